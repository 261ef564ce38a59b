//! A context: its state groups, and the objects that it shares.

mod list;
mod list_compiler;

use parking_lot::Mutex;
use std::sync::Arc;

pub use list::{List, Listing, Lists, Node, RecordedCall};
pub use list_compiler::Compiler;

use crate::gl::operation::{draw, fixed::Stages};
use crate::gl::state::{assembly, buffer, debug, feedback, framebuffer, legacy, pixel, program};
use crate::gl::state::{external, query, render, texture, vertex};
use crate::gl::{Api, ContextDescription, Dirty, Feature, Features, Gate, GlResult, Setup};
use crate::gl::{Version, shader_limits, versions};
use crate::{config, gpu};

#[derive(Debug, thiserror::Error)]
pub enum CreationError {
    #[error("{0}")]
    NoDevice(&'static str),
    #[error("the program asked for {0} {1}, which is not offered on this Vulkan device")]
    Version(Api, Version),
    #[error(transparent)]
    Gpu(#[from] gpu::Error),
}

/// The objects of a share group.
#[derive(Default)]
pub struct Shared {
    pub(super) buffers: buffer::Shared,
    pub(super) syncs: query::Syncs,
    pub(super) programs: program::Shared,
    pub(super) textures: Arc<texture::Shared>,
    pub(super) framebuffers: Arc<framebuffer::Shared>,
    pub(super) assembly: assembly::Shared,
    pub(super) external: external::Shared,
    pub(super) lists: Mutex<Lists>,
}

impl Shared {
    /// Whether the program has made none of the objects that contexts commonly share.
    pub fn is_empty(&self) -> bool {
        self.lists.lock().names.is_empty()
            && self.textures.textures.lock().is_empty()
            && self.buffers.names.lock().is_empty()
            && self.framebuffers.renderbuffers.lock().is_empty()
            && self.assembly.programs.lock().is_empty()
            && self.programs.is_empty()
    }
}

/// All the state of a context, as groups that operations borrow.
pub struct Context {
    pub(crate) gate: Gate,
    pub(super) setup: Setup,
    pub(super) dirty: Dirty,
    pub(super) recorder: gpu::Recorder,
    pub(super) shared: Arc<Shared>,
    pub(super) debug: debug::State,

    pub(super) point: render::Point,
    pub(super) line: render::Line,
    pub(super) polygon: render::Polygon,
    pub(super) primitives: render::Primitives,
    pub(super) clip: render::Clip,
    pub(super) viewport: render::Viewports,
    pub(super) scissor: render::Scissors,
    pub(super) multisample: render::Multisample,
    pub(super) depth: render::Depth,
    pub(super) stencil: render::Stencil,
    pub(super) color: render::Color,
    pub(super) hints: render::Hints,

    pub(super) buffers: buffer::State,
    pub(super) vertex: vertex::State,
    pub(super) programs: program::State,
    pub(super) textures: texture::State,
    pub(super) framebuffers: framebuffer::State,
    pub(super) pixel: pixel::State,
    pub(super) queries: query::State,
    pub(super) feedback: feedback::State,
    pub(super) assembly: assembly::State,
    pub(super) legacy: legacy::State,

    pub(super) draw: draw::State,
    pub(super) fixed: Stages,
    pub(super) listing: Listing,
    pub(super) attribute_stacks: Stacks,
    /// The names that `glEnable` and `glDisable` were last given, each with the number of its row.
    pub(super) recent_switches: [Option<(u32, u16)>; 32],
}

impl Context {
    /// Makes a context, in the share group `shared` if one is given.
    pub fn new(
        device: &'static gpu::Device,
        description: ContextDescription,
        shared: Option<Arc<Shared>>,
    ) -> Result<Box<Self>, CreationError> {
        let ContextDescription { api, version: wanted, .. } = description;
        let offered = versions(device).of(api).filter(|offered| *offered >= wanted);
        let version = offered.ok_or(CreationError::Version(api, wanted))?;
        let features = Features::new(api, version, device.capabilities());
        let limits = shader_limits(device);
        let setup = Setup { description, features, limits, device };
        let shared = shared.unwrap_or_default();
        Ok(Box::new(Self {
            gate: match api {
                Api::Core if !config::settings().lenient => Gate::CORE,
                Api::Core | Api::Compatibility => Gate::COMPATIBILITY,
                Api::Es1 => Gate::ES1,
                Api::Es2 => Gate::ES2,
            },
            dirty: Dirty::all(),
            recorder: gpu::Recorder::new(device)?,
            debug: debug::State::new(&setup),
            point: render::Point::new(&setup),
            line: Default::default(),
            polygon: Default::default(),
            primitives: Default::default(),
            clip: Default::default(),
            viewport: Default::default(),
            scissor: Default::default(),
            multisample: Default::default(),
            depth: Default::default(),
            stencil: Default::default(),
            color: render::Color::new(&setup),
            hints: Default::default(),
            buffers: buffer::State::new(&setup),
            vertex: vertex::State::new(&setup),
            programs: program::State::new(&setup),
            textures: texture::State::new(&setup, shared.textures.clone()),
            framebuffers: framebuffer::State::new(&setup, shared.framebuffers.clone()),
            pixel: pixel::State::new(&setup),
            queries: Default::default(),
            feedback: Default::default(),
            assembly: assembly::State::new(&setup),
            legacy: legacy::State::new(&setup),
            draw: Default::default(),
            fixed: Default::default(),
            listing: Default::default(),
            attribute_stacks: Default::default(),
            recent_switches: Default::default(),
            setup,
            shared,
        }))
    }

    pub fn share_group(&self) -> Arc<Shared> {
        self.shared.clone()
    }

    pub fn description(&self) -> &ContextDescription {
        &self.setup.description
    }

    #[inline]
    pub fn features(&self) -> &Features {
        &self.setup.features
    }

    pub fn counters(&self) -> gpu::Counters {
        self.recorder.counters()
    }

    /// The recorder with every earlier command in it, for the window system to present with.
    pub fn recorder(&mut self) -> &mut gpu::Recorder {
        if self.gate.contains(Gate::PENDING_VERTICES) && !self.gate.contains(Gate::INSIDE_BEGIN) {
            let drawn = self.flush_vertices();
            drawn.unwrap_or_else(|error| self.report("glEnd", &error));
        }
        &mut self.recorder
    }

    /// Makes the next draw look at every object again, as another context may have changed one.
    pub fn refresh_shared_objects(&mut self) {
        if self.shares_objects() {
            self.dirty = Dirty::all();
        }
    }

    /// Whether another context may change our objects, so that binding one again is no no-op.
    #[inline]
    pub(super) fn shares_objects(&self) -> bool {
        Arc::strong_count(&self.shared) > 1
    }

    #[inline]
    pub(super) fn has(&self, feature: Feature) -> bool {
        self.setup.features.has(feature)
    }

    #[inline]
    pub(super) fn capabilities(&self) -> &'static gpu::Capabilities {
        self.setup.device.capabilities()
    }
}

/// What a program may still ask of a lost context.
const AFTER_LOSS: [&str; 5] = [
    "glGetError",
    "glGetGraphicsResetStatus",
    "glGetSynciv",
    "glClientWaitSync",
    "glGetQueryObjectuiv",
];

impl Context {
    /// Refuses a command that the context's API lacks, or any after the device was lost.
    pub fn check_api(&self, shared_bits: Gate, command: &str) -> GlResult {
        let api = self.setup.features.api;
        let hint = if api == Api::Core { "; --lenient accepts it" } else { "" };
        let known = !shared_bits.intersects(Gate::ANY_API);
        ensure!(known, InvalidOperation, "{api} has no such command{hint}");
        let usable = !shared_bits.contains(Gate::LOST)
            || AFTER_LOSS.iter().any(|name| command.starts_with(name));
        ensure!(usable, ContextLost, "the Vulkan device was lost");
        Ok(())
    }

    /// Draws waiting vertices before a command that could change how they look.
    pub fn leave_immediate_mode(&mut self, command: Gate) -> GlResult {
        let gate = self.gate & command;
        let outside = !gate.contains(Gate::INSIDE_BEGIN);
        ensure!(outside, InvalidOperation, "not allowed between glBegin and glEnd");
        if gate.contains(Gate::PENDING_VERTICES) { self.flush_vertices() } else { Ok(()) }
    }
}

/// Puts back what was saved.
pub type Restore = Box<dyn FnOnce(&mut Context) + Send>;

/// One entry of a stack.
pub struct SavedAttributes(pub Vec<(Restore, Dirty)>);

#[derive(Default)]
pub struct Stacks {
    pub server: Vec<SavedAttributes>,
    pub client: Vec<SavedAttributes>,
}
