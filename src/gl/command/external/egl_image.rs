//! `EGLImage`s: images that any context of their device may use as a texture or a renderbuffer.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::client::In;
use crate::enums;
use crate::gl::state::surface::{Origin, Surface, target_storage};
use crate::gl::state::texture::{Subject, Target, TextureImage};
use crate::gl::{Context, Enum, GlEnum, GlError, GlResult};

#[derive(Clone)]
pub enum SharedImage {
    Itself(Surface),
    /// Each texture has a copy of its own, and nothing can be drawn to it.
    Copied(Arc<dyn Origin>),
}

/// By the handles that EGL gave them.
static IMAGES: Mutex<BTreeMap<usize, SharedImage>> = Mutex::new(BTreeMap::new());

/// Keeps a handle valid. Textures and renderbuffers that use the image outlive it.
pub struct EglImage(usize);

impl EglImage {
    /// `None` if the image already has a handle.
    pub fn new(handle: usize, image: SharedImage) -> Option<Self> {
        let mut images = IMAGES.lock();
        let is_same = |other: &SharedImage| match (&image, other) {
            (SharedImage::Itself(one), SharedImage::Itself(other)) => one.is_same_image(other),
            _ => false,
        };
        if images.values().any(is_same) {
            return None;
        }
        images.insert(handle, image);
        Some(Self(handle))
    }

    pub fn find(handle: usize) -> Option<SharedImage> {
        IMAGES.lock().get(&handle).cloned()
    }
}

impl Drop for EglImage {
    fn drop(&mut self) {
        let image = IMAGES.lock().remove(&self.0);
        drop(image);
    }
}

fn find(context: &Context, handle: usize) -> GlResult<SharedImage> {
    let image = EglImage::find(handle);
    let image = image.ok_or_else(|| error!(InvalidValue, "{handle:#x} is not an EGLImage"))?;
    let device = match &image {
        SharedImage::Itself(surface) => surface.image.device(),
        SharedImage::Copied(origin) => origin.device(),
    };
    let is_ours = std::ptr::eq(device, context.setup.device);
    ensure!(is_ours, InvalidOperation, "the EGLImage is on another device");
    Ok(image)
}

/// What a texture of `target` holds of an `EGLImage`.
fn texture_image(context: &mut Context, target: Target, handle: usize) -> GlResult<TextureImage> {
    let origin = match find(context, handle)? {
        SharedImage::Itself(surface) => return Ok(TextureImage::from_surface(surface)),
        SharedImage::Copied(origin) => origin,
    };
    let suits = target == Target::External || !origin.is_external_only();
    ensure!(suits, InvalidOperation, "a YUV image needs GL_TEXTURE_EXTERNAL_OES");
    let (device, (internal, size)) = (context.setup.device, origin.shape());
    let image = TextureImage::from_surface(Surface::new(
        device,
        internal,
        target_storage(device, internal),
        size,
        1,
    )?);
    if let Some(place) = &image.place {
        *place.storage.origin.lock() = Some((origin, None));
    }
    context.textures.shared.note_origin();
    image.refresh(&mut context.recorder, &mut context.dirty)?;
    Ok(image)
}

impl Context {
    #[doc(alias = "glEGLImageTargetTexture2DOES")]
    pub fn egl_image_target_texture(&mut self, Enum(target): Enum, image: usize) -> GlResult {
        match Target::parse(target, &self.setup.features)? {
            target @ (Target::D2 | Target::External) => {
                let image = texture_image(self, target, image)?;
                self.bind_external_image(target, image)
            }
            _ => Err(GlError::bad_enum(target, "target for an EGLImage")),
        }
    }

    #[doc(alias = "glEGLImageTargetRenderbufferStorageOES")]
    pub fn egl_image_target_renderbuffer(&mut self, Enum(target): Enum, image: usize) -> GlResult {
        if target != enums::RENDERBUFFER {
            return Err(GlError::bad_enum(target, "renderbuffer target"));
        }
        match find(self, image)? {
            SharedImage::Itself(surface) => self.set_renderbuffer_surface(surface),
            SharedImage::Copied(_) => bail!(InvalidOperation, "this EGLImage can only be sampled"),
        }
    }

    #[doc(alias = "glEGLImageTarget{Tex,Texture}StorageEXT")]
    pub fn egl_image_target_storage(
        &mut self,
        texture: Subject,
        image: usize,
        attributes: In<i32>,
    ) -> GlResult {
        ensure!(attributes.read().unwrap_or(0) == 0, InvalidValue, "no attributes are defined");
        let texture = self.textures.select_whole(texture, |_| true, &self.setup)?;
        let is_flat = matches!(texture.target(), Target::D2 | Target::External);
        ensure!(is_flat, InvalidOperation, "every EGLImage here is two-dimensional");
        ensure!(texture.name() != 0, InvalidOperation, "a default texture cannot be immutable");
        let image = texture_image(self, texture.target(), image)?;
        super::use_as_storage(self, &texture, &image)
    }
}
