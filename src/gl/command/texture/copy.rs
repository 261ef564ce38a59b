//! `glCopyTexImage` and `glCopyTexSubImage`.

use super::upload::new_image;
use crate::enums;
use crate::gl::argument::{Offset, Size};
use crate::gl::operation::targets::Targeting;
use crate::gl::operation::texels::Texels;
use crate::gl::operation::texture_transfer::TextureTransfer;
use crate::gl::state::texture::{Part, Subject, choose_format, defined_image};
use crate::gl::{Context, GlError, GlResult};

impl Context {
    #[doc(alias = "glCopy{Tex,Texture,MultiTex}Image{1,2}D{,EXT}")]
    pub fn copy_tex_image(
        &mut self,
        subject: Subject,
        level: u32,
        token: u32,
        corner: [i32; 2],
        Size { axes: size, dimensions }: Size,
        border: u32,
    ) -> GlResult {
        let (texture, part) =
            self.textures.select_new_image(subject, dimensions, level, &self.setup)?;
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
            size,
            border,
        )?;
        Targeting!(self).check_copy(image.format)?;
        Targeting!(self).check_copy_sizes(internal)?;
        let image = Texels!(self).define_image(&texture, part, level, image)?;
        TextureTransfer!(self).copy_read_buffer_to(&texture, &image, image.everything(), corner)?;
        Texels!(self).follow_base_level(&texture, part, level)
    }

    #[doc(alias = "glCopy{Tex,Texture,MultiTex}SubImage{1,2,3}D{,EXT}")]
    pub fn copy_tex_sub_image(
        &mut self,
        subject: Subject,
        level: u32,
        offset: Offset,
        corner: [i32; 2],
        Size { axes: size, .. }: Size,
    ) -> GlResult {
        let (texture, part) =
            self.textures.select_sub_image(subject, offset.dimensions, &self.setup)?;
        let (target, image) =
            (texture.target(), defined_image(&self.setup, &texture, part, level)?);
        ensure!(image.indices.is_none(), InvalidOperation, "the image is paletted");
        let clipped = image.clip_to_blocks(target.arrange(offset.axes), target.arrange(size))?;
        Targeting!(self).check_copy(image.format)?;
        TextureTransfer!(self).copy_read_buffer_to(&texture, &image, clipped, corner)?;
        Texels!(self).follow_base_level(&texture, part, level)
    }
}
