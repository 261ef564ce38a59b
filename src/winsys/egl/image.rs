//! `EGLImage`s: from textures, renderbuffers, pixmaps and dma-bufs.

use super::display::WindowSystem;
use super::enums::*;
use super::{Display, Error, Result, dma_buf, require};
use crate::enums as gl_enums;
use crate::gl::{Context, EglImage, ExportError, SharedImage, Surface};
use crate::winsys::yuv::Encoding;
use crate::winsys::{Attributes, attribute, binding, gbm, new_handle, x11};

fn export(gl: &mut Context, target: i32, name: u32, attributes: &Attributes) -> Result<Surface> {
    let texture_target = match target {
        GL_TEXTURE_2D => gl_enums::TEXTURE_2D,
        GL_TEXTURE_3D => gl_enums::TEXTURE_3D,
        GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            gl_enums::TEXTURE_CUBE_MAP_POSITIVE_X + (target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32
        }
        _ => {
            let surface = gl
                .renderbuffer(name)
                .and_then(|buffer| buffer.surface())
                .filter(|surface| surface.samples() == 0);
            return surface.ok_or_else(|| {
                Error::new(BAD_PARAMETER, "that is not a single-sampled renderbuffer")
            });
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
    fn image_of_gl(
        &self,
        context: usize,
        target: i32,
        name: u32,
        attributes: &Attributes,
    ) -> Result<SharedImage> {
        // A size is an attribute of other kinds of image, and is ignored here.
        let known = |(name, _): &(i32, i32)| {
            matches!(
                *name,
                GL_TEXTURE_LEVEL | GL_TEXTURE_ZOFFSET | IMAGE_PRESERVED | WIDTH | HEIGHT
            )
        };
        require(attributes.iter().all(known), BAD_PARAMETER, "an attribute is unknown")?;
        let context = self.context(context)?;
        require(name != 0, BAD_PARAMETER, "a default object cannot be shared")?;
        let image = binding::borrow_gl(&context, |gl| {
            let surface = export(gl, target, name, attributes)?;
            gl.recorder().flush()?;
            Ok(SharedImage::Itself(surface))
        });
        image.map_err(|_| Error::new(BAD_ACCESS, "the context is current in another thread"))?
    }

    /// A pixmap's top row is the image's first, as on every window system.
    fn image_of_pixmap(&self, pixmap: usize) -> Result<SharedImage> {
        let objects = self.objects()?;
        let (device, system) = (objects.device, objects.system.clone());
        drop(objects);
        let image = match system {
            WindowSystem::X11 { server, .. } => {
                x11::Pixmap::new(&server, pixmap as u32, device).map(x11::Pixmap::into_image)
            }
            WindowSystem::Gbm(_) => {
                let import = |buffer: &gbm::Buffer| {
                    buffer.format.import(device, &buffer.dma_buf, Encoding::default())
                };
                gbm::BUFFERS.get(pixmap).and_then(|buffer| import(&buffer).ok())
            }
            _ => None,
        };
        image.ok_or_else(|| Error::new(BAD_PARAMETER, "that is not a pixmap that can be an image"))
    }

    pub fn create_image(
        &self,
        context: usize,
        target: i32,
        source: usize,
        attributes: &Attributes,
    ) -> Result<usize> {
        let device = self.objects()?.device;
        let image = match target {
            GL_TEXTURE_2D..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z | GL_RENDERBUFFER => {
                self.image_of_gl(context, target, source as u32, attributes)?
            }
            NATIVE_PIXMAP_KHR if context == 0 => self.image_of_pixmap(source)?,
            LINUX_DMA_BUF_EXT if (context, source) == (0, 0) && device.capabilities().dma_buf => {
                dma_buf::import(device, attributes)?
            }
            _ => {
                return Err(Error::new(
                    BAD_PARAMETER,
                    "the target is unknown, or takes no context or buffer",
                ));
            }
        };
        let handle = new_handle();
        let image = EglImage::new(handle, image)
            .ok_or_else(|| Error::new(BAD_ACCESS, "it is already part of an image"))?;
        Ok(self.objects()?.images.insert(handle, image))
    }

    pub fn destroy_image(&self, handle: usize) -> Result {
        self.objects()?.images.remove(handle).map(drop)
    }
}
