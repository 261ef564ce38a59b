//! `EGLImage`s made from textures and renderbuffers.

use super::enums::*;
use super::{Display, Error, Result, require};
use crate::enums as gl_enums;
use crate::gl::Context;
use crate::gl::EglImage;
use crate::gl::ExportError;
use crate::gl::Surface;
use crate::winsys::{Attributes, attribute, binding, new_handle};

fn export(gl: &mut Context, target: i32, name: u32, attributes: &Attributes) -> Result<Surface> {
    let texture_target = match target {
        GL_TEXTURE_2D => gl_enums::TEXTURE_2D,
        GL_TEXTURE_3D => gl_enums::TEXTURE_3D,
        GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            gl_enums::TEXTURE_CUBE_MAP_POSITIVE_X + (target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32
        }
        GL_RENDERBUFFER => {
            let surface = gl
                .renderbuffer(name)
                .and_then(|buffer| buffer.surface())
                .filter(|surface| surface.samples() == 0);
            return surface.ok_or_else(|| {
                Error::new(BAD_PARAMETER, "that is not a single-sampled renderbuffer")
            });
        }
        _ => {
            return Err(Error::new(
                BAD_PARAMETER,
                "images come only from textures and renderbuffers",
            ));
        }
    };
    let [level, slice] = [GL_TEXTURE_LEVEL, GL_TEXTURE_ZOFFSET]
        .map(|name| attribute(attributes, name).unwrap_or(0) as u32);
    gl.export_texture_image(name, texture_target, level, slice).map_err(|error| match error {
        ExportError::BadLevel => Error::new(BAD_MATCH, error),
        ExportError::BadTexture => Error::new(BAD_PARAMETER, error),
    })
}

impl Display {
    pub fn create_image(
        &self,
        context: usize,
        target: i32,
        name: usize,
        attributes: &Attributes,
    ) -> Result<usize> {
        let known = |(name, _): &(i32, i32)| {
            matches!(*name, GL_TEXTURE_LEVEL | GL_TEXTURE_ZOFFSET | IMAGE_PRESERVED)
        };
        let from_gl = matches!(target, GL_TEXTURE_2D..=GL_RENDERBUFFER);
        require(
            from_gl && attributes.iter().all(known),
            BAD_PARAMETER,
            "the target or an attribute is unknown",
        )?;
        let context = self.context(context)?;
        require(name != 0, BAD_PARAMETER, "a default object cannot be shared")?;
        let surface = binding::borrow_gl(&context, |gl| {
            let surface = export(gl, target, name as u32, attributes)?;
            gl.recorder().flush()?;
            Ok::<_, Error>(surface)
        });
        let surface = surface
            .map_err(|_| Error::new(BAD_ACCESS, "the context is current in another thread"))??;
        let handle = new_handle();
        let image = EglImage::new(handle, surface)
            .ok_or_else(|| Error::new(BAD_ACCESS, "it is already part of an image"))?;
        Ok(self.objects()?.images.insert(handle, image))
    }

    pub fn destroy_image(&self, handle: usize) -> Result {
        self.objects()?.images.remove(handle).map(drop)
    }
}
