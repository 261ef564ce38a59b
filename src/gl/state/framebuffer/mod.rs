//! Framebuffers, the window system's and the program's own, and what is attached to them.
//!
//! A [`Framebuffer`] only remembers what was attached. The images behind it are looked up, and its
//! completeness judged, each time that it is put to use, so nothing here can be stale.

mod attachment;
mod buffers;
mod drawable;
mod formats;
mod object;
mod sharing;
mod targets;

use std::sync::Arc;

use parking_lot::Mutex;

pub use attachment::{
    Attached, Attachment, DEPTH_SLOT, Renderbuffer, SLOTS, STENCIL_SLOT, Storage,
};
pub use buffers::{BACK_LEFT, FRONT_LEFT, color_attachment_index, drawable_buffers};
pub use drawable::{Drawable, DrawableBuffer, DrawableConfig, Swap, Window};
pub use formats::{Formats, rendered_bits};
pub use object::{
    Framebuffer, FramebufferDefault, FramebufferRef, FramebufferTarget, MovedSamples,
};
pub use targets::{ColorTarget, Targets};

use crate::gl::state::render::Color;
use crate::gl::state::surface::Surface;
use crate::gl::{Feature, GlResult, Names, Setup};
use crate::{enums, gpu};

pub const MAX_COLOR_ATTACHMENTS: usize = gpu::MAX_COLOR_TARGETS;

#[derive(Default)]
pub struct Shared {
    pub renderbuffers: Mutex<Names<Arc<Renderbuffer>>>,
    /// The latest state of each shared framebuffer, and the names of the others.
    framebuffers: Mutex<Names<Box<Framebuffer>>>,
}

/// Which of the two framebuffer bindings is meant. They differ for the default framebuffer, whose
/// images may belong to two windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Draw,
    Read,
}

pub struct State {
    /// How many an object has.
    color_attachments: u32,
    shared: Arc<Shared>,
    /// Whether the context has `EXT_framebuffer_object`.
    shares_names: bool,
    pub objects: Names<Framebuffer>,
    /// Holds only the draw and read buffers: the images are the drawables'.
    pub default: Framebuffer,
    /// The bound names, indexed by [`Role`].
    pub bound: [u32; 2],
    pub drawables: [Option<Arc<Drawable>>; 2],
    /// What the last drawable is drawn to unless the program chooses; `GL_NONE` before the first.
    pub usual_buffer: u32,
    /// The front buffer has been a target since it was last shown.
    pub front_drawn: bool,
    pub renderbuffer: Option<Arc<Renderbuffer>>,
    /// What draws write to, as of the last `update_render_targets`.
    pub targets: Targets,
}

impl State {
    pub fn new(setup: &Setup, shared: Arc<Shared>) -> Self {
        Self {
            shared,
            shares_names: setup.has(Feature::EXT_framebuffer_object),
            color_attachments: setup.limits.max_draw_buffers,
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

    pub fn bound(&self, role: Role) -> u32 {
        self.bound[role as usize]
    }

    pub fn drawable(&self, role: Role) -> Option<&Arc<Drawable>> {
        self.drawables[role as usize].as_ref()
    }

    /// The framebuffer of a name that is known to be valid. Zero is the default one.
    pub fn get(&self, name: u32) -> &Framebuffer {
        self.objects.get(name).unwrap_or(&self.default)
    }

    /// Whether the role's framebuffer is a window with samples that the program did not ask for.
    pub fn hides_samples(&self, name: u32, role: Role) -> bool {
        name == 0
            && self.drawable(role).is_some_and(|drawable| drawable.config().samples_are_hidden)
    }

    /// Only the default framebuffer can have one.
    pub fn accumulation_buffer(&self) -> GlResult<Option<Surface>> {
        let drawable = self.drawable(Role::Draw).filter(|_| self.bound(Role::Draw) == 0);
        Ok(drawable.map(|drawable| drawable.accumulation()).transpose()?.flatten())
    }

    /// Whether fragment colours, and the constants that are mixed with them, are clamped.
    pub fn clamps_fragment_color(&self, color: &Color) -> bool {
        color.clamp_fragment.applies(self.draws_fixed_point())
    }
}
