//! A context: its state groups, and the objects that it shares.

use std::sync::Arc;

use super::{Api, Dirty, Features, Gate, Version, state};
use super::{assembly, buffer, debug, draw, feedback, framebuffer, legacy, pixel, program};
use super::{query, texture, vertex};
use crate::{config, gpu, shader};

/// What a program asks of a new context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextDescription {
    pub api: Api,
    /// The least version that will do. The context gets the highest that the device has.
    pub version: Version,
    pub forward_compatible: bool,
    pub debug: bool,
    pub robust_access: bool,
    pub lose_on_reset: bool,
    pub no_error: bool,
    pub flush_on_release: bool,
}

impl ContextDescription {
    pub fn new(api: Api, version: Version) -> Self {
        Self {
            api,
            version,
            forward_compatible: false,
            debug: false,
            robust_access: false,
            lose_on_reset: false,
            no_error: false,
            flush_on_release: true,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum CreationError {
    #[error("{0}")]
    NoDevice(&'static str),
    #[error("the program asked for {0} {1}, which is not offered on this Vulkan device")]
    Version(Api, Version),
    #[error(transparent)]
    Gpu(#[from] gpu::Error),
}

/// What a state group may read while it is made.
pub struct Setup {
    pub description: ContextDescription,
    pub features: Features,
    pub limits: &'static shader::Limits,
    pub device: &'static gpu::Device,
}

/// The objects of a share group.
#[derive(Default)]
pub struct Shared {
    pub(super) buffers: buffer::Shared,
    pub(super) syncs: query::Syncs,
    pub(super) programs: program::Shared,
    pub(super) textures: texture::Shared,
    pub(super) framebuffers: framebuffer::Shared,
    pub(super) assembly: assembly::Shared,
    pub(super) legacy: legacy::Shared,
}

pub struct Context {
    pub(crate) gate: Gate,
    pub(crate) features: Features,
    pub(super) dirty: Dirty,
    pub(super) description: ContextDescription,
    pub(super) limits: &'static shader::Limits,
    pub(super) device: &'static gpu::Device,
    pub(super) recorder: gpu::Recorder,
    pub(super) shared: Arc<Shared>,
    pub(super) debug: debug::State,

    pub(super) point: state::Point,
    pub(super) line: state::Line,
    pub(super) polygon: state::Polygon,
    pub(super) primitives: state::Primitives,
    pub(super) clip: state::Clip,
    pub(super) viewport: state::Viewports,
    pub(super) scissor: state::Scissors,
    pub(super) multisample: state::Multisample,
    pub(super) depth: state::Depth,
    pub(super) stencil: state::Stencil,
    pub(super) color: state::Color,
    pub(super) hints: state::Hints,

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
}

impl Context {
    /// Makes a context, in the share group `shared` if one is given.
    pub fn new(
        description: ContextDescription,
        shared: Option<Arc<Shared>>,
    ) -> Result<Box<Self>, CreationError> {
        let device = gpu::Device::get().map_err(CreationError::NoDevice)?;
        let ContextDescription { api, version: wanted, .. } = description;
        let offered = super::versions(device).of(api).filter(|offered| *offered >= wanted);
        let version = offered.ok_or(CreationError::Version(api, wanted))?;
        let features = Features::new(api, version, device.capabilities());
        let limits = super::shader_limits(device);
        let setup = Setup { description, features, limits, device };
        Ok(Box::new(Self {
            gate: match api {
                Api::Core if !config::settings().lenient => Gate::CORE,
                Api::Core | Api::Compatibility => Gate::COMPATIBILITY,
                Api::Es1 => Gate::ES1,
                Api::Es2 => Gate::ES2,
            },
            features,
            dirty: Dirty::all(),
            description,
            limits,
            device,
            recorder: gpu::Recorder::new(device)?,
            shared: shared.unwrap_or_default(),
            debug: debug::State::new(&setup),
            point: state::Point::new(&setup),
            line: Default::default(),
            polygon: Default::default(),
            primitives: Default::default(),
            clip: Default::default(),
            viewport: Default::default(),
            scissor: Default::default(),
            multisample: Default::default(),
            depth: Default::default(),
            stencil: Default::default(),
            color: state::Color::new(&setup),
            hints: Default::default(),
            buffers: buffer::State::new(&setup),
            vertex: vertex::State::new(&setup),
            programs: program::State::new(&setup),
            textures: texture::State::new(&setup),
            framebuffers: framebuffer::State::new(&setup),
            pixel: pixel::State::new(&setup),
            queries: Default::default(),
            feedback: Default::default(),
            assembly: assembly::State::new(&setup),
            legacy: legacy::State::new(&setup),
            draw: Default::default(),
        }))
    }

    pub fn share_group(&self) -> Arc<Shared> {
        self.shared.clone()
    }

    pub fn description(&self) -> &ContextDescription {
        &self.description
    }

    pub fn features(&self) -> &Features {
        &self.features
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
    pub(super) fn has(&self, feature: super::Feature) -> bool {
        self.features.has(feature)
    }

    #[inline]
    pub(super) fn capabilities(&self) -> &'static gpu::Capabilities {
        self.device.capabilities()
    }
}
