//! `glTexImage` and `glTexSubImage`.

use super::format::{TextureFormat, check_target};
use super::object::{Clipped, TextureImage};
use super::target::{CUBE_FACES, Part};
use super::{Subject, Target, Texture};
use crate::client::In;
use crate::enums;
use crate::format::{ClientFormat, Dialect, InternalFormat};
use crate::gl::pixel::PixelSource;
use crate::gl::{Context, Feature, GlResult};
use std::sync::Arc;

/// Checks the rules of cube maps, which a proxy does not soften.
pub fn check_shape(target: Target, [width, height, layers]: [u32; 3]) -> GlResult {
    ensure!(!target.is_cube() || width == height, InvalidValue, "cube map faces must be square");
    let has_whole_cubes = target != Target::CubeArray || layers % CUBE_FACES == 0;
    ensure!(has_whole_cubes, InvalidValue, "{layers} layers are not whole cubes");
    Ok(())
}

impl Context {
    /// The subject of a command that defines one image.
    pub(super) fn select_new_image(
        &mut self,
        subject: Subject,
        dimensions: usize,
        level: u32,
    ) -> GlResult<(Arc<Texture>, Part)> {
        let (texture, part) = self.select_texture(subject, &|target, part| {
            target.has_pixels()
                && target.dimensions() == dimensions
                && (target, part) != (Target::Cube, Part::Whole)
        })?;
        self.check_level(texture.target(), level)?;
        Ok((texture, part))
    }

    /// The subject of a command that changes a part of an image. By name, a cube map has six layers.
    #[inline]
    pub(super) fn select_sub_image(
        &mut self,
        subject: Subject,
        dimensions: usize,
    ) -> GlResult<(Arc<Texture>, Part)> {
        self.select_texture(subject, &|target, part| match (target, part) {
            (_, Part::Proxy) => false,
            (Target::Cube, Part::Whole) => subject.is_named() && dimensions == 3,
            _ => target.has_pixels() && target.dimensions() == dimensions,
        })
    }

    /// The effective format of an image that is given such pixels.
    fn uploaded_format(
        &self,
        internal: &'static InternalFormat,
        client: ClientFormat,
    ) -> GlResult<&'static InternalFormat> {
        // ES's table of combinations leaves out the formats that its extensions let us encode.
        let dialect = if internal.is_compressed() { Dialect::Core } else { self.dialect() };
        Ok(internal.for_upload(client, dialect)?)
    }

    /// Checks the size and border of a command, and describes the image that it defines.
    pub(super) fn new_image(
        &self,
        target: Target,
        format: TextureFormat,
        size: [u32; 3],
        border: u32,
    ) -> GlResult<TextureImage> {
        let allows_border = self.has(Feature::Compatibility) && target != Target::Rectangle;
        ensure!(
            border <= u32::from(allows_border),
            InvalidValue,
            "a border of {border} is not allowed"
        );
        let (size, border) = (target.arrange(size), target.on_axes(border));
        let holds_border = (0..3).all(|axis| size[axis] >= 2 * border[axis]);
        ensure!(holds_border, InvalidValue, "the size {size:?} has no room for a border");
        check_shape(target, size)?;
        check_target(format.internal, target)?;
        let is_plain = border[0] == 0 || format.blocks().is_none();
        ensure!(is_plain, InvalidOperation, "a compressed image has no border");
        let size = [0, 1, 2].map(|axis| size[axis] - 2 * border[axis]);
        Ok(TextureImage { border, ..TextureImage::new(format, size) })
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}Image1D{,EXT}")]
    pub fn tex_image_1d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: i32,
        width: u32,
        border: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        self.tex_image(texture, level, internal as u32, &[width], border, [format, kind], pixels)
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}Image2D{,EXT}")]
    pub fn tex_image_2d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: i32,
        width: u32,
        height: u32,
        border: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        self.tex_image(
            texture,
            level,
            internal as u32,
            &[width, height],
            border,
            [format, kind],
            pixels,
        )
    }

    #[doc(alias = "glTexImage3D", alias = "gl{Texture,MultiTex}Image3DEXT")]
    pub fn tex_image_3d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: i32,
        width: u32,
        height: u32,
        depth: u32,
        border: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        self.tex_image(
            texture,
            level,
            internal as u32,
            &[width, height, depth],
            border,
            [format, kind],
            pixels,
        )
    }

    fn tex_image(
        &mut self,
        subject: Subject,
        level: u32,
        token: u32,
        sides: &[u32],
        border: u32,
        [format, kind]: [u32; 2],
        pixels: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.select_new_image(subject, sides.len(), level)?;
        let (target, size) = (texture.target(), pad(sides, 1));
        let Some(internal) =
            self.find_internal_format(token).filter(|_| token != enums::ETC1_RGB8_OES)
        else {
            bail!(InvalidValue, "{} is not an internal format here", enums::name(token));
        };
        let client = ClientFormat::new(format, kind, self.dialect())?;
        let may_differ = self.has(Feature::Shaders);
        ensure!(
            may_differ || token == format,
            InvalidOperation,
            "the two formats must be the same"
        );
        let is_offered = may_differ || internal.base.is_color();
        ensure!(is_offered, InvalidValue, "ES 1.1 has no depth or stencil textures");
        let format = self.choose_format(self.uploaded_format(internal, client)?, target);
        let image = self.new_image(target, format, size, border)?;
        format.check_encodable()?;
        let mut source = None;
        if self.image_fits(target, part, level, &image)? && part != Part::Proxy {
            source = self.unpack_source(client, size, sides.len(), pixels)?;
        }

        let image = self.define_image(&texture, part, level, image)?;
        self.store_pixels(target, &image, image.everything(), source)?;
        self.follow_base_level(&texture, part, level)
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}SubImage1D{,EXT}")]
    pub fn tex_sub_image_1d(
        &mut self,
        texture: Subject,
        level: u32,
        x: i32,
        width: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        self.tex_sub_image(texture, level, &[x], &[width], [format, kind], pixels)
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}SubImage2D{,EXT}")]
    pub fn tex_sub_image_2d(
        &mut self,
        texture: Subject,
        level: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        self.tex_sub_image(texture, level, &[x, y], &[width, height], [format, kind], pixels)
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}SubImage3D{,EXT}")]
    pub fn tex_sub_image_3d(
        &mut self,
        texture: Subject,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        self.tex_sub_image(
            texture,
            level,
            &[x, y, z],
            &[width, height, depth],
            [format, kind],
            pixels,
        )
    }

    fn tex_sub_image(
        &mut self,
        subject: Subject,
        level: u32,
        offset: &[i32],
        sides: &[u32],
        [format, kind]: [u32; 2],
        pixels: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.select_sub_image(subject, sides.len())?;
        let (target, size) = (texture.target(), pad(sides, 1));
        let client = ClientFormat::new(format, kind, self.dialect())?;
        let image = self.defined_image(&texture, part, level)?;
        self.uploaded_format(image.format.internal, client)?;
        let clipped = image.clip_to_blocks(target.arrange(pad(offset, 0)), target.arrange(size))?;
        image.format.check_encodable()?;
        let source = self.unpack_source(client, size, sides.len(), pixels)?;
        self.store_pixels(target, &image, clipped, source)?;
        self.follow_base_level(&texture, part, level)
    }

    fn store_pixels(
        &mut self,
        target: Target,
        image: &TextureImage,
        Clipped { volume, skipped }: Clipped,
        source: Option<PixelSource>,
    ) -> GlResult {
        let (Some(source), Some((device_image, region))) = (source, image.locate(volume)) else {
            return Ok(());
        };
        let source = source.cropped(target.arrange(skipped), target.arrange(volume.size));
        let format = image.format;
        if format.blocks().is_none() && format.storage == device_image.description().format {
            return self.upload_pixels(&source, device_image, &region, format.base());
        }
        let texels = self.unpack_to_vec(&source, format.plain(), format.base())?;
        self.write_texels(image, volume, &texels)
    }
}

/// The three numbers of a command that gives fewer.
pub fn pad<T: Copy>(given: &[T], filler: T) -> [T; 3] {
    [0, 1, 2].map(|axis| given.get(axis).copied().unwrap_or(filler))
}
