//! What a framebuffer object has attached: renderbuffers, and images of textures.

use std::sync::Arc;

use parking_lot::Mutex;

use super::{MAX_COLOR_ATTACHMENTS, Role, Shared, State};
use crate::format::InternalFormat;
use crate::gl::state::surface::Surface;
use crate::gl::state::texture::{Target, Texture};
use crate::gl::{Dirty, GlResult};

/// The attachment points are numbered: the colour ones, then these.
pub const DEPTH_SLOT: usize = MAX_COLOR_ATTACHMENTS;

pub const STENCIL_SLOT: usize = DEPTH_SLOT + 1;

pub const SLOTS: usize = STENCIL_SLOT + 1;

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(Arc<Renderbuffer>),
    Texture {
        texture: Arc<Texture>,
        level: u32,
        /// A slice, an array layer or a cube face; `None` attaches all of them.
        layer: Option<u32>,
        /// How many layers from that one are views of `OVR_multiview`, or zero.
        views: u32,
        /// Those of `EXT_multisampled_render_to_texture`, or zero.
        implicit_samples: u32,
    },
}

/// The image behind an attachment, with what completeness asks about it.
pub struct Attached {
    pub surface: Surface,
    pub may_be_target: bool,
    pub fixed_sample_locations: bool,
    /// The texture's target, if all its layers are attached.
    pub layered: Option<Target>,
    pub views: u32,
    /// The samples that it is drawn with and that reads never see, or zero.
    pub implicit_samples: u32,
}

impl Attached {
    pub fn samples(&self) -> u32 {
        self.surface.samples().max(self.implicit_samples)
    }
}

impl Attachment {
    /// `None` if the attachment names no texels.
    pub fn image(&self) -> Option<Attached> {
        let (texture, level, layer, views, implicit_samples) = match self {
            Self::Renderbuffer(renderbuffer) => {
                let storage = renderbuffer.storage.lock();
                return Some(Attached {
                    surface: storage.surface.clone()?,
                    implicit_samples: storage.implicit_samples,
                    may_be_target: true,
                    fixed_sample_locations: true,
                    layered: None,
                    views: 0,
                });
            }
            Self::Texture { texture, level, layer, views, implicit_samples } => {
                (texture, *level, *layer, *views, *implicit_samples)
            }
        };
        let image = texture.attachment(level, layer)?;
        let mut surface = image.surface()?;
        if let Some(layer) = layer.filter(|_| texture.target() != Target::Cube) {
            let layers = views.max(1);
            if layer + layers > surface.layers {
                return None;
            }
            surface = Surface { layers, ..surface.layer(layer) };
        }
        Some(Attached {
            surface,
            may_be_target: image.may_be_target(),
            fixed_sample_locations: image.fixed_sample_locations,
            implicit_samples,
            layered: layer.is_none().then(|| texture.target()),
            views,
        })
    }

    pub fn is_same_object(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Renderbuffer(first), Self::Renderbuffer(second)) => Arc::ptr_eq(first, second),
            (Self::Texture { texture: first, .. }, Self::Texture { texture: second, .. }) => {
                Arc::ptr_eq(first, second)
            }
            _ => false,
        }
    }
}

impl State {
    /// Empties the attachment points of the bound framebuffers that hold a deleted object.
    pub fn detach(&mut self, deleted: &Attachment, dirty: &mut Dirty) {
        for name in [Role::Draw, Role::Read].map(|role| self.bound(role)) {
            for slot in 0..SLOTS {
                let attachment = &self.get(name).attachments[slot];
                if attachment.as_ref().is_some_and(|attachment| attachment.is_same_object(deleted))
                {
                    self.edit(name, dirty).attachments[slot] = None;
                }
            }
        }
    }

    /// For `glDeleteTextures`.
    pub fn detach_texture(&mut self, texture: &Arc<Texture>, dirty: &mut Dirty) {
        self.detach(
            &Attachment::Texture {
                texture: texture.clone(),
                level: 0,
                layer: None,
                views: 0,
                implicit_samples: 0,
            },
            dirty,
        );
    }
}

#[derive(Clone, Default)]
pub struct Storage {
    pub internal: Option<&'static InternalFormat>,
    pub size: [u32; 2],
    /// Absent while either side is zero.
    pub surface: Option<Surface>,
    /// Those of `EXT_multisampled_render_to_texture`, or zero. Only depth and stencil store them.
    pub implicit_samples: u32,
}

pub struct Renderbuffer {
    name: u32,
    pub storage: Mutex<Storage>,
}

impl Renderbuffer {
    pub fn new(name: u32) -> Arc<Self> {
        Arc::new(Self { name, storage: Mutex::default() })
    }

    pub fn name(&self) -> u32 {
        self.name
    }

    pub fn surface(&self) -> Option<Surface> {
        self.storage.lock().surface.clone()
    }
}

impl Shared {
    pub fn renderbuffer_or_new(
        &self,
        name: u32,
        generated_only: bool,
    ) -> GlResult<Arc<Renderbuffer>> {
        let mut names = self.renderbuffers.lock();
        names.get_or_make(name, generated_only, || Renderbuffer::new(name)).cloned()
    }
}
