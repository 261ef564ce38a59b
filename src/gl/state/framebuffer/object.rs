//! Framebuffer objects: their names, bindings and parameters.

use super::attachment::{Attachment, SLOTS};
use super::{MAX_COLOR_ATTACHMENTS, Role, State};
use crate::enums;
use crate::gl::{Argument, Enum, ExtName, Features, GlEnum, GlResult};
use crate::gpu::{MAX_SAMPLE_LOCATIONS, SampleLocations};

gl_enum! {
    pub enum FramebufferTarget {
        Both = FRAMEBUFFER,
        Draw = DRAW_FRAMEBUFFER if Desktop | Es30,
        Read = READ_FRAMEBUFFER if Desktop | Es30,
    }

    /// What a framebuffer with no attachments is taken to have.
    pub enum FramebufferDefault {
        Width = FRAMEBUFFER_DEFAULT_WIDTH,
        Height = FRAMEBUFFER_DEFAULT_HEIGHT,
        Layers = FRAMEBUFFER_DEFAULT_LAYERS if Desktop | OES_geometry_shader,
        Samples = FRAMEBUFFER_DEFAULT_SAMPLES,
        FixedSampleLocations = FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS,
    }
}

/// How a command names the framebuffer that it acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramebufferRef {
    Bound(Role),
    Named(u32),
    /// By `EXT_direct_state_access`, which makes the object if need be.
    NamedOrNew(u32),
}

impl FramebufferRef {
    pub fn role(self) -> Role {
        if let Self::Bound(role) = self { role } else { Role::Draw }
    }
}

impl Argument<Enum> for FramebufferRef {
    fn decode(target: Enum, features: &Features) -> GlResult<Self> {
        let read = FramebufferTarget::parse(target.0, features)? == FramebufferTarget::Read;
        Ok(Self::Bound(if read { Role::Read } else { Role::Draw }))
    }
}

/// Commands with no target, such as `glDrawBuffer`, act on the draw framebuffer.
impl Argument<()> for FramebufferRef {
    fn decode((): (), _: &Features) -> GlResult<Self> {
        Ok(Self::Bound(Role::Draw))
    }
}

conversions! {
    u32 => FramebufferRef: |name| Ok(Self::Named(name));
    ExtName => FramebufferRef: |name| Ok(Self::NamedOrNew(name.0));
}

/// The state of `ARB_sample_locations`.
#[derive(Clone, Default)]
pub struct MovedSamples {
    pub enabled: bool,
    /// It changes nothing, as our grid has one pixel.
    pub grid: bool,
    /// `None` until a program sets any, while all are at the centre.
    pub table: Option<Box<[[f32; 2]; MAX_SAMPLE_LOCATIONS]>>,
}

impl MovedSamples {
    pub fn table(&self) -> [[f32; 2]; MAX_SAMPLE_LOCATIONS] {
        self.table.as_deref().copied().unwrap_or([[0.5; 2]; MAX_SAMPLE_LOCATIONS])
    }

    /// What a framebuffer with so many samples is drawn with, if not the standard locations.
    pub fn locations(&self, samples: u32) -> Option<SampleLocations> {
        let sixteenths = |part: f32| ((part * 16.0).round() as u8).min(15);
        (self.enabled && samples > 1).then(|| self.table().map(|place| place.map(sixteenths)))
    }
}

#[derive(Clone)]
pub struct Framebuffer {
    /// Whether sharing contexts have it too.
    pub(super) is_shared: bool,
    pub attachments: [Option<Attachment>; SLOTS],
    pub draw_buffers: [u32; MAX_COLOR_ATTACHMENTS],
    pub read_buffer: u32,
    /// Indexed by [`FramebufferDefault`].
    pub defaults: [u32; 5],
    pub samples: MovedSamples,
}

impl Default for Framebuffer {
    fn default() -> Self {
        Self::with_buffer(enums::COLOR_ATTACHMENT0)
    }
}

impl Framebuffer {
    /// A framebuffer that draws to and reads from `buffer`.
    pub(super) fn with_buffer(buffer: u32) -> Self {
        let mut draw_buffers = [enums::NONE; MAX_COLOR_ATTACHMENTS];
        draw_buffers[0] = buffer;
        Self {
            is_shared: false,
            attachments: Default::default(),
            draw_buffers,
            read_buffer: buffer,
            defaults: [0; 5],
            samples: MovedSamples::default(),
        }
    }
}

impl State {
    /// The name of an existing framebuffer, or zero for the default one.
    pub fn name_of(&mut self, framebuffer: FramebufferRef) -> GlResult<u32> {
        match framebuffer {
            FramebufferRef::Bound(role) => Ok(self.bound(role)),
            FramebufferRef::Named(0) | FramebufferRef::NamedOrNew(0) => Ok(0),
            FramebufferRef::Named(name) => {
                self.refresh(name);
                let exists = self.objects.get(name).is_some();
                ensure!(exists, InvalidOperation, "{name} names no framebuffer");
                Ok(name)
            }
            FramebufferRef::NamedOrNew(name) => {
                self.make(name, false, false)?;
                Ok(name)
            }
        }
    }

    /// The name of a framebuffer that is not the default one.
    pub fn object_name_of(&mut self, framebuffer: FramebufferRef) -> GlResult<u32> {
        let name = self.name_of(framebuffer)?;
        ensure!(name != 0, InvalidOperation, "the default framebuffer cannot be changed");
        Ok(name)
    }
}
