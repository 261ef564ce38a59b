//! `glGetTexImage` and `glGetCompressedTexImage`, with their bounded and partial forms.

use super::object::{Clipped, TextureImage};
use super::target::Part;
use super::{Subject, Target};
use crate::client::Out;
use crate::format::{ClientFormat, PixelClass};
use crate::gl::{Context, GlResult};

/// An image to read, and the box that the program asked for.
struct Reading {
    target: Target,
    image: TextureImage,
    clipped: Clipped,
    /// The size of the program's image, as the command counts it.
    size: [u32; 3],
    dimensions: usize,
}

impl Reading {
    fn new(target: Target, part: Part, image: TextureImage) -> Self {
        let dimensions =
            if (target, part) == (Target::Cube, Part::Whole) { 3 } else { target.dimensions() };
        let size = target.arrange(image.size_with_border());
        Self { target, clipped: image.everything(), image, size, dimensions }
    }
}

impl Context {
    /// `None` if the level is undefined.
    fn whole_reading(&mut self, subject: Subject, level: u32) -> GlResult<Option<Reading>> {
        let (texture, part) =
            self.select_texture(subject, &|target, part| match (target, part) {
                (_, Part::Proxy) => false,
                (Target::Cube, Part::Whole) => subject.is_named(),
                _ => target.has_pixels(),
            })?;
        let target = texture.target();
        self.check_level(target, level)?;
        let image = texture.lock().part(level, part);
        let is_whole_cube = (target, part) == (Target::Cube, Part::Whole);
        ensure!(
            image.is_some() || !is_whole_cube,
            InvalidOperation,
            "the faces of level {level} differ"
        );
        Ok(image.map(|image| Reading::new(target, part, image)))
    }

    fn partial_reading(
        &mut self,
        name: u32,
        level: u32,
        offset: [i32; 3],
        size: [u32; 3],
    ) -> GlResult<Option<Reading>> {
        let Some(whole) = self.whole_reading(Subject::Named { name }, level)? else {
            ensure!(size.contains(&0), InvalidValue, "level {level} is empty");
            return Ok(None);
        };
        ensure!(
            offset.iter().all(|&start| start >= 0),
            InvalidValue,
            "the offset {offset:?} is negative"
        );
        let clipped = whole.image.clip(whole.target.arrange(offset), whole.target.arrange(size))?;
        Ok(Some(Reading { clipped, size, ..whole }))
    }

    #[doc(alias = "glGetTexImage", alias = "glGet{Texture,MultiTex}ImageEXT")]
    pub fn get_tex_image(
        &mut self,
        texture: Subject,
        level: u32,
        format: u32,
        kind: u32,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = self.whole_reading(texture, level)?;
        self.read_texture(reading, [format, kind], None, pixels)
    }

    #[doc(alias = "glGetnTexImage{,ARB}", alias = "glGetTextureImage")]
    pub fn get_tex_image_bounded(
        &mut self,
        texture: Subject,
        level: u32,
        format: u32,
        kind: u32,
        capacity: i32,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = self.whole_reading(texture, level)?;
        self.read_texture(reading, [format, kind], Some(capacity.max(0) as usize), pixels)
    }

    #[doc(alias = "glGetTextureSubImage")]
    pub fn get_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        kind: u32,
        capacity: i32,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = self.partial_reading(name, level, [x, y, z], [width, height, depth])?;
        self.read_texture(reading, [format, kind], Some(capacity.max(0) as usize), pixels)
    }

    fn read_texture(
        &mut self,
        reading: Option<Reading>,
        [format, kind]: [u32; 2],
        capacity: Option<usize>,
        pixels: Out<u8>,
    ) -> GlResult {
        let client = ClientFormat::new(format, kind, self.dialect())?;
        ensure!(
            client.class() != PixelClass::ColorIndex,
            InvalidEnum,
            "a texture cannot be read as indices"
        );
        let Some(Reading { target, image, clipped, size, dimensions }) = reading else {
            return Ok(());
        };
        let (format, base) = (image.format, image.format.base());
        let suits = match client.class() {
            PixelClass::Depth => base.has_depth(),
            PixelClass::Stencil => base.has_stencil(),
            PixelClass::DepthStencil => base.has_depth() && base.has_stencil(),
            class => {
                base.is_color() && format.internal.is_integer() == (class == PixelClass::Integer)
            }
        };
        ensure!(suits, InvalidOperation, "the format does not suit the texture");
        let destination = self.pack_destination(client, size, dimensions, pixels, capacity)?;
        let (Some(destination), Some((device_image, region))) =
            (destination, image.locate(clipped.volume))
        else {
            return Ok(());
        };
        let destination = destination
            .cropped(target.arrange(clipped.skipped), target.arrange(clipped.volume.size));
        if format.blocks().is_none() && format.storage == device_image.description().format {
            return self.download_pixels(&destination, device_image, &region, base);
        }
        let texels = self.read_texels(&image, clipped.volume)?;
        self.pack_from_bytes(&destination, &texels, format.plain(), base)
    }

    #[doc(alias = "glGetCompressedTexImage", alias = "glGetCompressed{Texture,MultiTex}ImageEXT")]
    pub fn get_compressed_tex_image(
        &mut self,
        texture: Subject,
        level: u32,
        data: Out<u8>,
    ) -> GlResult {
        let reading = self.whole_reading(texture, level)?;
        self.read_compressed(reading, None, data)
    }

    #[doc(alias = "glGetnCompressedTexImage{,ARB}", alias = "glGetCompressedTextureImage")]
    pub fn get_compressed_tex_image_bounded(
        &mut self,
        texture: Subject,
        level: u32,
        capacity: i32,
        data: Out<u8>,
    ) -> GlResult {
        let reading = self.whole_reading(texture, level)?;
        self.read_compressed(reading, Some(capacity.max(0) as usize), data)
    }

    #[doc(alias = "glGetCompressedTextureSubImage")]
    pub fn get_compressed_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        capacity: i32,
        data: Out<u8>,
    ) -> GlResult {
        let reading = self.partial_reading(name, level, [x, y, z], [width, height, depth])?;
        self.read_compressed(reading, Some(capacity.max(0) as usize), data)
    }

    fn read_compressed(
        &mut self,
        reading: Option<Reading>,
        capacity: Option<usize>,
        data: Out<u8>,
    ) -> GlResult {
        let compressed =
            reading.and_then(|reading| Some((reading.image.format.blocks()?, reading)));
        let Some((encoding, Reading { image, clipped, size, dimensions, .. })) = compressed else {
            bail!(InvalidOperation, "the image is not compressed");
        };
        ensure!(
            image.is_block_aligned(clipped.volume),
            InvalidValue,
            "the box cuts through compressed blocks"
        );
        let blocks = self.read_blocks(&image, clipped.volume)?;
        self.pack_compressed(encoding, size, dimensions, &blocks, data, capacity)
    }
}
