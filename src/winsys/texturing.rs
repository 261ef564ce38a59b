//! A surface's colour buffer as a texture: `eglBindTexImage` and `glXBindTexImageEXT`.

use super::{Surface, binding};
use crate::format::InternalFormat;
use crate::gl;
use crate::gl::Target;
use crate::{enums, gpu};

/// What a surface was made to be bound as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureUse {
    pub has_alpha: bool,
    pub is_rectangle: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum TextureError {
    #[error("the surface was not made to be a texture")]
    NotATexture,
    #[error("the bound texture cannot take the surface's image")]
    Refused,
    #[error(transparent)]
    Gpu(#[from] gpu::Error),
}

impl Surface {
    /// Gives the bound texture the colour buffer as its image. With no context it does nothing.
    pub fn bind_to_texture(&self) -> Result<(), TextureError> {
        let TextureUse { has_alpha, is_rectangle } =
            *self.texture_use.get().ok_or(TextureError::NotATexture)?;
        let bind = |gl: &mut crate::gl::Context| {
            self.take_native_changes();
            self.prepare(gl.recorder());
            let image = self.main_image(gl.recorder())?;
            let has_alpha = has_alpha && self.config.has_alpha();
            let internal = InternalFormat::get(if has_alpha { enums::RGBA8 } else { enums::RGB8 });
            let surface = gl::Surface::whole(image, internal.ok_or(TextureError::Refused)?);
            let target = if is_rectangle { Target::Rectangle } else { Target::D2 };
            gl.bind_external_image(target, surface).map_err(|_| TextureError::Refused)
        };
        binding::with_gl(bind).unwrap_or(Ok(()))
    }

    /// The texture keeps the image, which is allowed: what it holds after a release is undefined.
    /// Draws that read it must only come before whatever another context does to the surface next.
    pub fn release_from_texture(&self) {
        binding::with_gl(|gl| gl.recorder().flush());
    }
}
