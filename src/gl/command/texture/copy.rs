//! `glCopyTexImage` and `glCopyTexSubImage`.

use super::upload::{new_image, pad};
use crate::enums;
use crate::gl::operation::targets::Targeting;
use crate::gl::operation::texels::Texels;
use crate::gl::operation::texture_transfer::TextureTransfer;
use crate::gl::state::texture::{Part, Subject, choose_format, defined_image};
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
        let (texture, part) =
            self.textures.select_new_image(subject, sides.len(), level, &self.setup)?;
        ensure!(part != Part::Proxy, InvalidEnum, "nothing can be copied to a proxy");
        // The numbers of components that `glTexImage` takes are no formats here, nor is ETC1.
        let internal = self
            .setup
            .find_internal_format(token)
            .filter(|_| token > 4 && token != enums::ETC1_RGB8_OES);
        let internal = internal.ok_or_else(|| GlError::bad_enum(token, "internal format"))?;
        let target = texture.target();
        let image = new_image(
            &self.setup,
            target,
            choose_format(&self.setup, internal, target),
            pad(sides, 1),
            border,
        )?;
        Targeting!(self).check_copy(image.format)?;
        Targeting!(self).check_copy_sizes(internal)?;
        let image = Texels!(self).define_image(&texture, part, level, image)?;
        TextureTransfer!(self).copy_read_buffer_to(&texture, &image, image.everything(), corner)?;
        Texels!(self).follow_base_level(&texture, part, level)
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
        let (texture, part) = self.textures.select_sub_image(subject, offset.len(), &self.setup)?;
        let (target, image) =
            (texture.target(), defined_image(&self.setup, &texture, part, level)?);
        ensure!(image.indices.is_none(), InvalidOperation, "the image is paletted");
        let clipped = image.clip_to_blocks(target.arrange(pad(offset, 0)), target.arrange(size))?;
        Targeting!(self).check_copy(image.format)?;
        TextureTransfer!(self).copy_read_buffer_to(&texture, &image, clipped, corner)?;
        Texels!(self).follow_base_level(&texture, part, level)
    }
}
