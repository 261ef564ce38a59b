//! `EGLImage`s: images that any context of the process may use as a texture or a renderbuffer.

use std::collections::BTreeMap;

use parking_lot::Mutex;

use crate::client::In;
use crate::enums;
use crate::gl::state::surface::Surface;
use crate::gl::state::texture::{Subject, Target};
use crate::gl::{Context, Enum, GlEnum, GlError, GlResult};

/// By the handles that EGL gave them.
static IMAGES: Mutex<BTreeMap<usize, Surface>> = Mutex::new(BTreeMap::new());

/// Keeps a handle valid. Textures and renderbuffers that use the image outlive it.
pub struct EglImage(usize);

impl EglImage {
    /// `None` if the image already has a handle.
    pub fn new(handle: usize, surface: Surface) -> Option<Self> {
        let mut images = IMAGES.lock();
        let is_new = !images.values().any(|other| other.is_same_image(&surface));
        is_new.then(|| images.insert(handle, surface)).map(|_| Self(handle))
    }
}

impl Drop for EglImage {
    fn drop(&mut self) {
        IMAGES.lock().remove(&self.0);
    }
}

fn find(image: usize) -> GlResult<Surface> {
    IMAGES
        .lock()
        .get(&image)
        .cloned()
        .ok_or_else(|| error!(InvalidValue, "{image:#x} is not an EGLImage"))
}

impl Context {
    #[doc(alias = "glEGLImageTargetTexture2DOES")]
    pub fn egl_image_target_texture(&mut self, Enum(target): Enum, image: usize) -> GlResult {
        match Target::parse(target, &self.setup.features)? {
            target @ (Target::D2 | Target::External) => {
                self.bind_external_image(target, Some(find(image)?))
            }
            _ => Err(GlError::bad_enum(target, "target for an EGLImage")),
        }
    }

    #[doc(alias = "glEGLImageTargetRenderbufferStorageOES")]
    pub fn egl_image_target_renderbuffer(&mut self, Enum(target): Enum, image: usize) -> GlResult {
        if target != enums::RENDERBUFFER {
            return Err(GlError::bad_enum(target, "renderbuffer target"));
        }
        self.set_renderbuffer_surface(find(image)?)
    }

    #[doc(alias = "glEGLImageTarget{Tex,Texture}StorageEXT")]
    pub fn egl_image_target_storage(
        &mut self,
        texture: Subject,
        image: usize,
        attributes: In<i32>,
    ) -> GlResult {
        ensure!(attributes.read().unwrap_or(0) == 0, InvalidValue, "no attributes are defined");
        let is_flat = !matches!(texture, Subject::Bound { target } if !matches!(target, enums::TEXTURE_2D | enums::TEXTURE_EXTERNAL_OES));
        ensure!(is_flat, InvalidOperation, "every EGLImage here is two-dimensional");
        self.use_external_storage(texture, find(image)?)
    }
}
