//! Framebuffer objects: their names, bindings, parameters and status.

use super::samples::sample_switch;
use crate::client::{In, Out};
use crate::enums;
use crate::gl::operation::targets::{Incomplete, Targeting};
use crate::gl::state::framebuffer::{FramebufferDefault, FramebufferRef};
use crate::gl::state::framebuffer::{FramebufferTarget, Role};
use crate::gl::{Context, Dirty, Feature, GlEnum, GlResult, Setup};

impl Context {
    #[doc(alias = "glGenFramebuffers{,OES}")]
    pub fn gen_framebuffers(&mut self, count: usize, names: Out<u32>) {
        if !names.is_null() {
            (0..count).for_each(|index| names.set(index, self.framebuffers.reserve()));
        }
    }

    #[doc(alias = "glCreateFramebuffers")]
    pub fn create_framebuffers(&mut self, count: usize, names: Out<u32>) -> GlResult {
        for index in 0..if names.is_null() { 0 } else { count } {
            let name = self.framebuffers.reserve();
            self.framebuffers.make(name, false, false)?;
            names.set(index, name);
        }
        Ok(())
    }

    #[doc(alias = "glDeleteFramebuffers{,OES}")]
    pub fn delete_framebuffers(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter().filter(|&&name| name != 0) {
            self.framebuffers.delete(name, &mut self.dirty);
        }
        Ok(())
    }

    #[doc(alias = "glIsFramebuffer{,OES}")]
    pub fn is_framebuffer(&mut self, name: u32) -> bool {
        self.framebuffers.refresh(name);
        self.framebuffers.objects.get(name).is_some()
    }

    #[doc(alias = "glBindFramebuffer{,OES}")]
    pub fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> GlResult {
        self.bind_framebuffer_as(target, name, false)
    }

    /// A framebuffer that this form makes belongs to the share group.
    #[doc(alias = "glBindFramebufferEXT")]
    pub fn bind_shared_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> GlResult {
        self.bind_framebuffer_as(target, name, true)
    }

    fn bind_framebuffer_as(
        &mut self,
        target: FramebufferTarget,
        name: u32,
        shares: bool,
    ) -> GlResult {
        if name != 0 {
            self.framebuffers.make(name, self.has(Feature::Core), shares)?;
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
        parameter: u32,
        value: i32,
    ) -> GlResult {
        if let Some(switch) = sample_switch(&self.setup, parameter) {
            let name = self.framebuffers.name_of(framebuffer)?;
            *switch(&mut self.framebuffers.edit(name, &mut self.dirty).samples) = value != 0;
            return Ok(());
        }
        let parameter = FramebufferDefault::parse(parameter, &self.setup.features)?;
        let name = self.framebuffers.object_name_of(framebuffer)?;
        let limits = &self.capabilities().limits;
        let (value, limit) = match parameter {
            FramebufferDefault::Width => (value, limits.framebuffer_size[0]),
            FramebufferDefault::Height => (value, limits.framebuffer_size[1]),
            FramebufferDefault::Layers => (value, limits.framebuffer_layers),
            FramebufferDefault::Samples => (value, max_framebuffer_samples(&self.setup)),
            FramebufferDefault::FixedSampleLocations => (i32::from(value != 0), 1),
        };
        let is_within = value >= 0 && value as u32 <= limit;
        ensure!(is_within, InvalidValue, "{value} is not between 0 and {limit}");
        self.framebuffers.edit(name, &mut self.dirty).defaults[parameter as usize] = value as u32;
        Ok(())
    }

    #[doc(alias = "glCheckFramebufferStatus{,OES}")]
    pub fn check_framebuffer_status(&mut self, framebuffer: FramebufferRef) -> GlResult<u32> {
        let target = if framebuffer.role() == Role::Read {
            FramebufferTarget::Read
        } else {
            FramebufferTarget::Draw
        };
        self.check_named_framebuffer_status(framebuffer, target)
    }

    #[doc(alias = "glCheckNamedFramebufferStatus{,EXT}")]
    pub fn check_named_framebuffer_status(
        &mut self,
        framebuffer: FramebufferRef,
        target: FramebufferTarget,
    ) -> GlResult<u32> {
        let name = self.framebuffers.name_of(framebuffer)?;
        let role = if target == FramebufferTarget::Read { Role::Read } else { Role::Draw };
        Ok(match Targeting!(self).judge(name, role)? {
            Ok(_) => enums::FRAMEBUFFER_COMPLETE,
            Err(Incomplete(status, cause)) => {
                crate::log::info!("framebuffer {name} is incomplete: {cause}");
                status
            }
        })
    }
}

pub(super) fn max_framebuffer_samples(setup: &Setup) -> u32 {
    let counts = setup.capabilities().limits.no_attachment_samples;
    (1 << counts.max(1).ilog2()).min(setup.limits.max_samples)
}
