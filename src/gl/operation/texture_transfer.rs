//! Pixel transfers to and from textures.

use std::sync::Arc;

use crate::client::Out;
use crate::enums;
use crate::format::{Aspect, ClientFormat, Converter, Format, InternalFormat, Layout, PixelClass};
use crate::format::{BaseFormat, compressed};
use crate::gl::argument::Capacity;
use crate::gl::operation::blit::{Blitter, Sampling};
use crate::gl::operation::targets::Targeting;
use crate::gl::operation::texels::{Texels, allocate_storage, zeroed};
use crate::gl::operation::transfer::{PixelSource, PixelTransfer};
use crate::gl::state::render::Color;
use crate::gl::state::surface::{Mapping, Surface, intersect, is_target_format};
use crate::gl::state::texture::{self, Clipped, Part, Target, TextureFormat, TextureImage, Volume};
use crate::gl::state::texture::{Indices, Texture, shader_scalar};
use crate::gl::state::{buffer, debug, framebuffer, pixel};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu::{self, Filter, Rect};

/// An image to read, and the box that the program asked for.
pub struct Reading {
    pub target: Target,
    pub image: TextureImage,
    pub clipped: Clipped,
    /// The size of the program's image, as the command counts it.
    pub size: [u32; 3],
    pub dimensions: usize,
}

impl Reading {
    pub fn new(target: Target, part: Part, image: TextureImage) -> Self {
        let dimensions =
            if (target, part) == (Target::Cube, Part::Whole) { 3 } else { target.dimensions() };
        let size = target.arrange(image.size_with_border());
        Self { target, clipped: image.everything(), image, size, dimensions }
    }
}

borrowing! {
    /// Fills textures from the program's pixels or the read buffer, and reads them back.
    pub struct TextureTransfer {
        reads {
            setup: Setup,
            color: Color,
            buffers: buffer::State,
            textures: texture::State,
            pixel: pixel::State,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
            debug: debug::State,
            framebuffers: framebuffer::State,
        }
    }
}

impl TextureTransfer<'_> {
    pub fn read_texture(
        &mut self,
        reading: Option<Reading>,
        [format, kind]: [u32; 2],
        capacity: Option<Capacity>,
        pixels: Out<u8>,
    ) -> GlResult {
        let client = ClientFormat::new(format, kind, self.setup.dialect())?;
        let is_paletted = reading.as_ref().is_some_and(|reading| reading.image.indices.is_some());
        let wants_indices = client.class() == PixelClass::ColorIndex;
        ensure!(is_paletted || !wants_indices, InvalidEnum, "the texture has no indices");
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
        let destination =
            PixelTransfer!(self).pack_destination(client, size, dimensions, pixels, capacity)?;
        if let Some(destination) = destination.as_ref().filter(|_| wants_indices) {
            let indices = image.kept_indices(clipped.with_border);
            return PixelTransfer!(self).pack_from_bytes(
                destination,
                &indices,
                Indices::FORMAT,
                BaseFormat::Red,
            );
        }
        if let Some(destination) = destination.as_ref().filter(|_| image.rim.is_some()) {
            let inside = Texels!(self).read_texels(&image, Volume::whole(image.size))?;
            let texels = image.crop_with_rim(&inside, clipped.with_border);
            return PixelTransfer!(self).pack_from_bytes(
                destination,
                &texels,
                format.plain(),
                base,
            );
        }
        let (Some(destination), Some((device_image, region))) =
            (destination, image.locate(clipped.volume))
        else {
            return Ok(());
        };
        let destination = destination
            .cropped(target.arrange(clipped.skipped), target.arrange(clipped.volume.size));
        if format.blocks().is_none() && format.storage == device_image.description().format {
            return PixelTransfer!(self).download_pixels(&destination, device_image, &region, base);
        }
        let texels = Texels!(self).read_texels(&image, clipped.volume)?;
        PixelTransfer!(self).pack_from_bytes(&destination, &texels, format.plain(), base)
    }

    pub fn read_compressed(
        &mut self,
        reading: Option<Reading>,
        capacity: Option<Capacity>,
        data: Out<u8>,
    ) -> GlResult {
        let compressed =
            reading.and_then(|reading| Some((reading.image.format.blocks()?, reading)));
        let Some((encoding, Reading { image, clipped, size, dimensions, .. })) = compressed else {
            bail!(InvalidOperation, "the image is not compressed");
        };
        let is_aligned = image.is_block_aligned(clipped.volume);
        ensure!(is_aligned, InvalidValue, "the box cuts through compressed blocks");
        let blocks = Texels!(self).read_blocks(&image, clipped.volume)?;
        PixelTransfer!(self).pack_compressed(encoding, size, dimensions, &blocks, data, capacity)
    }

    pub fn store_pixels(
        &mut self,
        texture: &Texture,
        image: &TextureImage,
        Clipped { volume, skipped, with_border }: Clipped,
        source: Option<PixelSource>,
    ) -> GlResult {
        let (target, format) = (texture.target(), image.format);
        if image.indices.is_some() {
            return source
                .map_or(Ok(()), |source| self.store_indices(texture, image, with_border, &source));
        }
        if let Some(source) = source.as_ref().filter(|_| image.rim.is_some()) {
            let texels =
                PixelTransfer!(self).unpack_to_vec(source, format.plain(), format.base())?;
            self.keep_rim(texture, image, with_border, &texels);
        }
        let (Some(source), Some((device_image, region))) = (source, image.locate(volume)) else {
            return Ok(());
        };
        let source = source.cropped(target.arrange(skipped), target.arrange(volume.size));
        if format.blocks().is_none() && format.storage == device_image.description().format {
            return PixelTransfer!(self).upload_pixels(
                &source,
                device_image,
                &region,
                format.base(),
            );
        }
        let texels = PixelTransfer!(self).unpack_to_vec(&source, format.plain(), format.base())?;
        Texels!(self).write_texels(image, volume, &texels)
    }

    fn store_indices(
        &mut self,
        texture: &Texture,
        image: &TextureImage,
        volume: Volume,
        source: &PixelSource,
    ) -> GlResult {
        let words = Layout::stored(Format::R32Sint, BaseFormat::Red, Aspect::Color);
        let given = PixelTransfer!(self).unpack_as(source, words, false)?;
        let transferred = |&word| self.pixel.transfer.index(i32::from_le_bytes(word));
        image.keep_indices(volume, given.as_chunks().0.iter().map(transferred));
        self.textures.change(texture, self.dirty).colored_by = 0;
        Ok(())
    }

    /// Keeps the border texels of a box, and drops the copies that samplers made of the texture.
    fn keep_rim(&mut self, texture: &Texture, image: &TextureImage, volume: Volume, texels: &[u8]) {
        image.keep_rim(volume, texels);
        drop(self.textures.change(texture, self.dirty));
    }

    pub fn copy_read_buffer_to(
        &mut self,
        texture: &Texture,
        image: &TextureImage,
        clipped: Clipped,
        corner: [i32; 2],
    ) -> GlResult {
        if image.rim.is_some() && !clipped.with_border.is_empty() {
            let [width, height, _] = texture.target().arrange(clipped.with_border.size);
            let texels = self.read_as_texels(image.format, corner, [width, height])?;
            self.keep_rim(texture, image, clipped.with_border, &texels);
        }
        self.copy_inside_border(texture.target(), image, clipped, corner)
    }

    fn copy_inside_border(
        &mut self,
        target: Target,
        image: &TextureImage,
        Clipped { volume, skipped, .. }: Clipped,
        [x, y]: [i32; 2],
    ) -> GlResult {
        let Some((device_image, region)) = image.locate(volume) else { return Ok(()) };
        let [width, height, _] = target.arrange(volume.size);
        let (x, y) = (x.saturating_add_unsigned(skipped[0]), y.saturating_add_unsigned(skipped[1]));
        let format = image.format;
        if format.blocks().is_some() || format.storage != device_image.description().format {
            // The device cannot write the image in its own format.
            let texels = self.read_as_texels(format, [x, y], [width, height])?;
            return Texels!(self).write_texels(image, volume, &texels);
        }
        // Each row of the framebuffer is a layer of a one-dimensional array.
        let [to_x, to_y, first_layer] = region.offset;
        for layer in 0..volume.size[2] {
            let (from, to) =
                ([x, y.saturating_add_unsigned(layer)], [to_x, to_y, first_layer + layer]);
            self.copy_from_read_buffer(
                from,
                [width, volume.size[1]],
                format.internal,
                device_image,
                region.level,
                to,
            )?;
        }
        Ok(())
    }

    /// A rectangle of the read buffer, as texels of a colour format.
    fn read_as_texels(
        &mut self,
        format: TextureFormat,
        corner: [i32; 2],
        [width, height]: [u32; 2],
    ) -> GlResult<Vec<u8>> {
        let wide = match shader_scalar(format.internal.numeric()) {
            crate::shader::ir::Scalar::Uint => (enums::RGBA32UI, Format::R32G32B32A32Uint),
            crate::shader::ir::Scalar::Int => (enums::RGBA32I, Format::R32G32B32A32Sint),
            _ => (enums::RGBA32F, Format::R32G32B32A32Sfloat),
        };
        let wide = TextureFormat { internal: self.setup.known_format(wide.0)?, storage: wide.1 };
        let mut scratch = TextureImage::new(wide, [width, height, 1]);
        scratch.place = Some(allocate_storage(self.setup, Target::D2, &scratch, 1)?);
        self.copy_inside_border(Target::D2, &scratch, scratch.everything(), corner)?;
        let colors = Texels!(self).read_texels(&scratch, Volume::whole(scratch.size))?;
        let layout =
            |format: TextureFormat| Layout::stored(format.plain(), format.base(), Aspect::Color);
        let mut texels = zeroed(compressed::image_size(format.plain(), scratch.size))?;
        Converter::new(layout(wide), layout(format)).row(&colors, &mut texels);
        Ok(texels)
    }

    /// Copies a rectangle of the read buffer to `offset` in one level of an image that holds
    /// `internal`. Texels whose pixels lie outside the read buffer are left alone.
    fn copy_from_read_buffer(
        &mut self,
        [x, y]: [i32; 2],
        [width, height]: [u32; 2],
        internal: &'static InternalFormat,
        image: &Arc<gpu::Image>,
        level: u32,
        offset: [u32; 3],
    ) -> GlResult {
        let sources = Targeting!(self).pixel_sources()?;
        let Some(from) = intersect(Rect { x, y, width, height }, sources.bounds) else {
            return Ok(());
        };
        let to =
            Rect { x: offset[0] as i32 + (from.x - x), y: offset[1] as i32 + (from.y - y), ..from };
        let format = image.description().format.to_linear();
        let destination = Surface {
            image: image.clone(),
            internal,
            format,
            level,
            first_layer: offset[2],
            layers: 1,
        };
        let aspects = internal.base.aspects();
        let surface = &sources.require(aspects[0])?.layer(0).with_srgb(false);
        let transformed =
            aspects.iter().any(|&aspect| self.pixel.transfer.changes(surface.class(aspect)));
        if !transformed && is_target_format(self.setup.device, format) {
            let mapping = Mapping::shift([from.x - to.x, from.y - to.y]);
            let sampling =
                Sampling { surface, aspect: aspects[0], mapping, filter: Filter::Nearest };
            return Blitter!(self).blit_aspects(sampling, aspects, &destination, to);
        }
        self.debug.slow_path("a copy to a texture goes through the CPU");
        for &aspect in aspects {
            let pixels = PixelTransfer!(self).read_transferred(
                surface,
                from,
                aspect,
                destination.layout(aspect),
            )?;
            self.recorder.write_image(image, &destination.region(to, aspect), |bytes| {
                bytes.copy_from_slice(&pixels)
            })?;
        }
        Ok(())
    }
}
