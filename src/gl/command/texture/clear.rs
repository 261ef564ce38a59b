//! `glClearTexImage` and `glInvalidateTexImage`.

use std::sync::Arc;

use crate::client::In;
use crate::gl::argument::{Offset, Size};
use crate::gl::operation::texels::Texels;
use crate::gl::state::texture::{self, defined_image};
use crate::gl::state::texture::{Part, Target, Texture, TextureImage, Volume, check_level};
use crate::gl::{Context, GlResult, Setup};

impl Context {
    #[doc(alias = "glClearTex{,Sub}Image")]
    pub fn clear_tex_image(
        &mut self,
        name: u32,
        level: u32,
        offset: Option<Offset>,
        size: Option<Size>,
        pixel_type: [u32; 2],
        data: In<u8>,
    ) -> GlResult {
        let (target, image) = cleared_image(&self.setup, &self.textures, name, level)?;
        let mut volume = Volume::whole(image.size);
        if let (Some(offset), Some(size)) = (offset, size) {
            let clipped = image.clip(target.arrange(offset.axes), target.arrange(size.axes));
            volume =
                clipped.map_err(|cause| error!(InvalidOperation, "{}", cause.message()))?.volume;
        }
        Texels!(self).clear_volume(&image, volume, pixel_type, data)
    }

    #[doc(alias = "glInvalidateTexImage")]
    pub fn invalidate_tex_image(&mut self, name: u32, level: u32) -> GlResult {
        let texture = invalidated_texture(&self.setup, &self.textures, name, level)?;
        // The faces of a mutable cube map may lie in different images.
        let is_one_image = texture.target() != Target::Cube;
        if let Some(image) = texture.lock().part(level, Part::Whole).filter(|_| is_one_image)
            && let Some((image, region)) = image.locate(Volume::whole(image.size))
        {
            self.recorder.invalidate(image, &region);
        }
        Ok(())
    }

    /// Only checks, since a part of a level is worth nothing to a GPU.
    #[doc(alias = "glInvalidateTexSubImage")]
    pub fn invalidate_tex_part(&self, name: u32, level: u32, at: Offset, size: Size) -> GlResult {
        let texture = invalidated_texture(&self.setup, &self.textures, name, level)?;
        let (target, image) = (texture.target(), texture.lock().part(level, Part::Whole));
        let clip =
            |image: TextureImage| image.clip(target.arrange(at.axes), target.arrange(size.axes));
        image.map(clip).transpose().map(drop)
    }
}

fn cleared_image(
    setup: &Setup,
    textures: &texture::State,
    name: u32,
    level: u32,
) -> GlResult<(Target, TextureImage)> {
    let texture = textures.existing(name)?;
    let is_image = texture.target() != Target::Buffer;
    ensure!(is_image, InvalidOperation, "a buffer texture cannot be cleared");
    let image = defined_image(setup, &texture, Part::Whole, level)?;
    let internal = image.format.internal;
    let is_compressed = internal.is_compressed() || internal.is_generic_compressed();
    ensure!(!is_compressed, InvalidOperation, "a compressed texture cannot be cleared");
    Ok((texture.target(), image))
}

fn invalidated_texture(
    setup: &Setup,
    textures: &texture::State,
    name: u32,
    level: u32,
) -> GlResult<Arc<Texture>> {
    let texture =
        textures.find(name).ok_or_else(|| error!(InvalidValue, "{name} names no texture"))?;
    check_level(setup, texture.target(), level).map(|()| texture)
}
