//! Framebuffer objects: their names, bindings and parameters.

use super::attachment::{Attachment, SLOTS};
use super::{MAX_COLOR_ATTACHMENTS, Role};
use crate::client::{In, Out};
use crate::enums;
use crate::gl::{Argument, Context, Dirty, Enum, ExtName, Feature, Features, GlEnum, GlResult};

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
    pub(super) fn role(self) -> Role {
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

impl Argument<u32> for FramebufferRef {
    fn decode(name: u32, _: &Features) -> GlResult<Self> {
        Ok(Self::Named(name))
    }
}

impl Argument<ExtName> for FramebufferRef {
    fn decode(name: ExtName, _: &Features) -> GlResult<Self> {
        Ok(Self::NamedOrNew(name.0))
    }
}

pub struct Framebuffer {
    pub(super) attachments: [Option<Attachment>; SLOTS],
    pub(super) draw_buffers: [u32; MAX_COLOR_ATTACHMENTS],
    pub(super) read_buffer: u32,
    /// Indexed by [`FramebufferDefault`].
    pub(super) defaults: [u32; 5],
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
            attachments: Default::default(),
            draw_buffers,
            read_buffer: buffer,
            defaults: [0; 5],
        }
    }
}

impl Context {
    /// The name of an existing framebuffer, or zero for the default one.
    pub(super) fn framebuffer_name(&mut self, framebuffer: FramebufferRef) -> GlResult<u32> {
        match framebuffer {
            FramebufferRef::Bound(role) => Ok(self.framebuffers.bound(role)),
            FramebufferRef::Named(0) | FramebufferRef::NamedOrNew(0) => Ok(0),
            FramebufferRef::Named(name) => {
                ensure!(self.is_framebuffer(name), InvalidOperation, "{name} names no framebuffer");
                Ok(name)
            }
            FramebufferRef::NamedOrNew(name) => {
                self.framebuffers.objects.get_or_make(name, false, Framebuffer::default)?;
                Ok(name)
            }
        }
    }

    /// The name of a framebuffer that is not the default one.
    pub(super) fn framebuffer_object_name(&mut self, framebuffer: FramebufferRef) -> GlResult<u32> {
        let name = self.framebuffer_name(framebuffer)?;
        ensure!(name != 0, InvalidOperation, "the default framebuffer cannot be changed");
        Ok(name)
    }

    /// A framebuffer that is about to change.
    pub(super) fn edit_framebuffer(&mut self, name: u32) -> &mut Framebuffer {
        if name == self.framebuffers.bound(Role::Draw) {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        self.framebuffers.get_mut(name)
    }

    #[doc(alias = "glGenFramebuffers{,OES}")]
    pub fn gen_framebuffers(&mut self, count: usize, names: Out<u32>) {
        self.framebuffers.objects.generate(count, names);
    }

    #[doc(alias = "glCreateFramebuffers")]
    pub fn create_framebuffers(&mut self, count: usize, names: Out<u32>) {
        self.framebuffers.objects.create(count, names, |_| Framebuffer::default());
    }

    #[doc(alias = "glDeleteFramebuffers{,OES}")]
    pub fn delete_framebuffers(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter().filter(|&&name| name != 0) {
            self.edit_framebuffer(name);
            self.framebuffers.objects.remove(name);
            self.framebuffers.bound =
                self.framebuffers.bound.map(|bound| if bound == name { 0 } else { bound });
        }
        Ok(())
    }

    #[doc(alias = "glIsFramebuffer{,OES}")]
    pub fn is_framebuffer(&self, name: u32) -> bool {
        self.framebuffers.objects.get(name).is_some()
    }

    #[doc(alias = "glBindFramebuffer{,EXT,OES}")]
    pub fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> GlResult {
        if name != 0 {
            let generated_only = self.has(Feature::Core);
            self.framebuffers.objects.get_or_make(name, generated_only, Framebuffer::default)?;
        }
        if target != FramebufferTarget::Read {
            if name != self.framebuffers.bound(Role::Draw) || self.shares_objects() {
                self.dirty |= Dirty::FRAMEBUFFER;
            }
            self.framebuffers.bound[Role::Draw as usize] = name;
        }
        if target != FramebufferTarget::Draw {
            self.framebuffers.bound[Role::Read as usize] = name;
        }
        Ok(())
    }

    #[doc(alias = "gl{,Named}FramebufferParameteri{,EXT}")]
    pub fn framebuffer_parameter(
        &mut self,
        framebuffer: FramebufferRef,
        parameter: FramebufferDefault,
        value: i32,
    ) -> GlResult {
        let name = self.framebuffer_object_name(framebuffer)?;
        let limits = &self.capabilities().limits;
        let (value, limit) = match parameter {
            FramebufferDefault::Width => (value, limits.framebuffer_size[0]),
            FramebufferDefault::Height => (value, limits.framebuffer_size[1]),
            FramebufferDefault::Layers => (value, limits.framebuffer_layers),
            FramebufferDefault::Samples => (value, self.max_framebuffer_samples()),
            FramebufferDefault::FixedSampleLocations => (i32::from(value != 0), 1),
        };
        ensure!(
            value >= 0 && value as u32 <= limit,
            InvalidValue,
            "{value} is not between 0 and {limit}"
        );
        self.edit_framebuffer(name).defaults[parameter as usize] = value as u32;
        Ok(())
    }

    pub(super) fn max_framebuffer_samples(&self) -> u32 {
        let counts = self.capabilities().limits.no_attachment_samples;
        (1 << counts.max(1).ilog2()).min(self.limits.max_samples)
    }
}
