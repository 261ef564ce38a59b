//! `glCopyTexImage` and `glCopyTexSubImage`.

use super::compressed::zeroed;
use super::format::TextureFormat;
use super::object::{Clipped, TextureImage, Volume};
use super::target::Part;
use super::upload::pad;
use super::{Subject, Target};
use crate::enums;
use crate::format::{Aspect, Converter, Format, Layout, compressed};
use crate::gl::{Context, GlError, GlResult};

impl Context {
    #[doc(alias = "glCopy{Tex,Texture,MultiTex}Image1D{,EXT}")]
    pub fn copy_tex_image_1d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: u32,
        x: i32,
        y: i32,
        width: u32,
        border: u32,
    ) -> GlResult {
        self.copy_tex_image(texture, level, internal, [x, y], &[width], border)
    }

    #[doc(alias = "glCopy{Tex,Texture,MultiTex}Image2D{,EXT}")]
    pub fn copy_tex_image_2d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        border: u32,
    ) -> GlResult {
        self.copy_tex_image(texture, level, internal, [x, y], &[width, height], border)
    }

    fn copy_tex_image(
        &mut self,
        subject: Subject,
        level: u32,
        token: u32,
        corner: [i32; 2],
        sides: &[u32],
        border: u32,
    ) -> GlResult {
        let (texture, part) = self.select_new_image(subject, sides.len(), level)?;
        ensure!(part != Part::Proxy, InvalidEnum, "nothing can be copied to a proxy");
        // The numbers of components that `glTexImage` takes are no formats here, nor is ETC1.
        let internal =
            self.find_internal_format(token).filter(|_| token > 4 && token != enums::ETC1_RGB8_OES);
        let internal = internal.ok_or_else(|| GlError::bad_enum(token, "internal format"))?;
        let target = texture.target();
        let image =
            self.new_image(target, self.choose_format(internal, target), pad(sides, 1), border)?;
        self.check_copy(image.format)?;
        self.check_copy_sizes(internal)?;
        let image = self.define_image(&texture, part, level, image)?;
        self.copy_read_buffer_to(target, &image, image.everything(), corner)?;
        self.follow_base_level(&texture, part, level)
    }

    #[doc(alias = "glCopy{Tex,Texture,MultiTex}SubImage1D{,EXT}")]
    pub fn copy_tex_sub_image_1d(
        &mut self,
        texture: Subject,
        level: u32,
        to_x: i32,
        x: i32,
        y: i32,
        width: u32,
    ) -> GlResult {
        self.copy_tex_sub_image(texture, level, &[to_x], [x, y], [width, 1, 1])
    }

    #[doc(alias = "glCopy{Tex,Texture,MultiTex}SubImage2D{,EXT}")]
    pub fn copy_tex_sub_image_2d(
        &mut self,
        texture: Subject,
        level: u32,
        to_x: i32,
        to_y: i32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> GlResult {
        self.copy_tex_sub_image(texture, level, &[to_x, to_y], [x, y], [width, height, 1])
    }

    #[doc(alias = "glCopy{Tex,Texture,MultiTex}SubImage3D{,EXT}")]
    pub fn copy_tex_sub_image_3d(
        &mut self,
        texture: Subject,
        level: u32,
        to_x: i32,
        to_y: i32,
        to_z: i32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> GlResult {
        self.copy_tex_sub_image(texture, level, &[to_x, to_y, to_z], [x, y], [width, height, 1])
    }

    fn copy_tex_sub_image(
        &mut self,
        subject: Subject,
        level: u32,
        offset: &[i32],
        corner: [i32; 2],
        size: [u32; 3],
    ) -> GlResult {
        let (texture, part) = self.select_sub_image(subject, offset.len())?;
        let (target, image) = (texture.target(), self.defined_image(&texture, part, level)?);
        let clipped = image.clip_to_blocks(target.arrange(pad(offset, 0)), target.arrange(size))?;
        self.check_copy(image.format)?;
        self.copy_read_buffer_to(target, &image, clipped, corner)?;
        self.follow_base_level(&texture, part, level)
    }

    fn check_copy(&mut self, format: TextureFormat) -> GlResult {
        self.check_copy_source(format.internal)?;
        let is_refused = self.features.is_es() && format.blocks().is_some();
        ensure!(!is_refused, InvalidOperation, "nothing can be copied to a compressed image");
        format.check_encodable()
    }

    fn copy_read_buffer_to(
        &mut self,
        target: Target,
        image: &TextureImage,
        Clipped { volume, skipped }: Clipped,
        [x, y]: [i32; 2],
    ) -> GlResult {
        let Some((device_image, region)) = image.locate(volume) else { return Ok(()) };
        let [width, height, _] = target.arrange(volume.size);
        let (x, y) = (x.saturating_add_unsigned(skipped[0]), y.saturating_add_unsigned(skipped[1]));
        let format = image.format;
        if format.blocks().is_some() || format.storage != device_image.description().format {
            return self.copy_through_memory(image, volume, [x, y], [width, height]);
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

    /// For an image that the device cannot write in its own format.
    fn copy_through_memory(
        &mut self,
        image: &TextureImage,
        volume: Volume,
        corner: [i32; 2],
        [width, height]: [u32; 2],
    ) -> GlResult {
        let wide = match super::sampling::shader_scalar(image.format.internal.numeric()) {
            crate::shader::ir::Scalar::Uint => (enums::RGBA32UI, Format::R32G32B32A32Uint),
            crate::shader::ir::Scalar::Int => (enums::RGBA32I, Format::R32G32B32A32Sint),
            _ => (enums::RGBA32F, Format::R32G32B32A32Sfloat),
        };
        let wide = TextureFormat { internal: self.known_format(wide.0)?, storage: wide.1 };
        let mut scratch = TextureImage::new(wide, [width, height, 1]);
        scratch.place = Some(self.allocate_storage(Target::D2, &scratch, 1)?);
        self.copy_read_buffer_to(Target::D2, &scratch, scratch.everything(), corner)?;
        let colors = self.read_texels(&scratch, Volume::whole(scratch.size))?;
        let layout =
            |format: TextureFormat| Layout::stored(format.plain(), format.base(), Aspect::Color);
        let mut texels = zeroed(compressed::image_size(image.format.plain(), volume.size))?;
        Converter::new(layout(wide), layout(image.format)).row(&colors, &mut texels);
        self.write_texels(image, volume, &texels)
    }
}
