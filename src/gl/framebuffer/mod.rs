//! Framebuffers: the window system's and the program's own, what is attached to them, and the
//! commands that act on whole rectangles of them.
//!
//! A [`Framebuffer`] only remembers what was attached. The images behind it are looked up, and its
//! completeness judged, each time that it is put to use, so nothing here can be stale.

mod attachment;
mod blit;
mod buffers;
mod clear;
mod completeness;
mod copy;
mod drawable;
mod meta;
mod object;
mod queries;
mod region;
mod renderbuffer;
mod surface;
mod targets;

use parking_lot::Mutex;
use std::sync::Arc;

pub(super) use drawable::DrawableBuffer;
pub use drawable::{Drawable, DrawableConfig, Window};
pub(super) use meta::{Cover, Paint, Sampling};
pub use object::{Framebuffer, FramebufferRef};
pub(super) use queries::TABLES;
pub(super) use region::{Mapping, intersect};
pub use renderbuffer::Renderbuffer;
pub use surface::Surface;
pub(super) use surface::aspects_of;
pub use targets::{ColorTarget, Sources, Targets};

use super::{Names, Setup};
use crate::{enums, gpu};

const MAX_COLOR_ATTACHMENTS: usize = gpu::MAX_COLOR_TARGETS;

#[derive(Default)]
pub struct Shared {
    pub(in crate::gl) renderbuffers: Mutex<Names<Arc<Renderbuffer>>>,
}

/// Which of the two framebuffer bindings is meant. They differ for the default framebuffer, whose
/// images may belong to two windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Draw,
    Read,
}

pub struct State {
    pub(super) objects: Names<Framebuffer>,
    /// Holds only the draw and read buffers: the images are the drawables'.
    default: Framebuffer,
    /// The bound names, indexed by [`Role`].
    bound: [u32; 2],
    drawables: [Option<Arc<Drawable>>; 2],
    /// What the last drawable is drawn to unless the program chooses; `GL_NONE` before the first.
    usual_buffer: u32,
    /// The front buffer has been a target since it was last shown.
    front_drawn: bool,
    renderbuffer: Option<Arc<Renderbuffer>>,
    /// What draws write to, as of the last `update_render_targets`.
    pub(super) targets: Targets,
}

impl State {
    pub(super) fn new(_: &Setup) -> Self {
        Self {
            objects: Names::default(),
            default: Framebuffer::with_buffer(enums::NONE),
            bound: [0; 2],
            drawables: [None, None],
            usual_buffer: enums::NONE,
            front_drawn: false,
            renderbuffer: None,
            targets: Targets::default(),
        }
    }

    pub(super) fn bound(&self, role: Role) -> u32 {
        self.bound[role as usize]
    }

    pub(super) fn drawable(&self, role: Role) -> Option<&Arc<Drawable>> {
        self.drawables[role as usize].as_ref()
    }

    /// The framebuffer of a name that is known to be valid. Zero is the default one.
    fn get(&self, name: u32) -> &Framebuffer {
        self.objects.get(name).unwrap_or(&self.default)
    }

    fn get_mut(&mut self, name: u32) -> &mut Framebuffer {
        self.objects.get_mut(name).unwrap_or(&mut self.default)
    }
}
