//! The commands of sampler objects.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use crate::client::{In, Out};
use crate::gl::operation::units::has_every_border;
use crate::gl::state::texture::{BorderForm, Sampler, SamplerState, Target, Wrap};
use crate::gl::{Context, Dirty, GlResult, Params, ParamsOut, Setup};
use crate::gpu::ColorBits;

fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

impl Context {
    #[doc(alias = "gl{Gen,Create}Samplers")]
    pub fn create_samplers(&mut self, count: usize, names: Out<u32>) {
        self.textures.shared.samplers.lock().create(count, names, |name| {
            let state = Mutex::new(SamplerState::new(Target::D2));
            Arc::new(Sampler { name, state, stamp: new_stamp().into(), has_handles: false.into() })
        });
    }

    #[doc(alias = "glDeleteSamplers")]
    pub fn delete_samplers(&mut self, count: usize, names: In<u32>) -> GlResult {
        for index in 0..count {
            let removed = self.textures.shared.samplers.lock().remove(names.get(index)?);
            if let Some(sampler) = removed {
                if sampler.has_handles.load(Relaxed) {
                    self.textures.shared.handles.lock().forget_sampler(sampler.name);
                }
                for unit in &mut self.textures.units {
                    unit.sampler.take_if(|bound| Arc::ptr_eq(bound, &sampler));
                }
                self.dirty |= Dirty::TEXTURES | self.textures.fixed_function_bit;
            }
        }
        Ok(())
    }

    #[doc(alias = "glIsSampler")]
    pub fn is_sampler(&mut self, name: u32) -> bool {
        self.textures.shared.samplers.lock().get(name).is_some()
    }

    #[doc(alias = "glBindSampler")]
    pub fn bind_sampler(&mut self, unit: usize, name: u32) -> GlResult {
        ensure!(unit < self.textures.units.len(), InvalidValue, "there is no texture unit {unit}");
        if self.textures.sampler_name(unit) != name || self.shares_objects() {
            let sampler = (name != 0).then(|| self.textures.existing_sampler(name)).transpose()?;
            self.textures.units[unit].sampler = sampler;
            self.dirty |= Dirty::TEXTURES | self.textures.fixed_function_bit;
        }
        Ok(())
    }

    #[doc(alias = "glBindSamplers")]
    pub fn bind_samplers(&mut self, first: usize, count: usize, names: In<u32>) -> GlResult {
        self.bind_many(first, count, self.textures.units.len(), names, Self::bind_sampler)
    }

    #[doc(alias = "glSamplerParameter{i,f}{,v}")]
    pub fn sampler_parameter(&mut self, sampler: u32, name: u32, value: Params) -> GlResult {
        self.set_sampler_parameter(sampler, name, value, BorderForm::Fractions)
    }

    #[doc(alias = "glSamplerParameterI{i,ui}v")]
    pub fn sampler_parameter_integer(
        &mut self,
        sampler: u32,
        name: u32,
        value: Params,
    ) -> GlResult {
        self.set_sampler_parameter(sampler, name, value, BorderForm::Integers)
    }

    fn set_sampler_parameter(
        &mut self,
        sampler: u32,
        name: u32,
        value: Params,
        form: BorderForm,
    ) -> GlResult {
        let sampler = self.textures.existing_sampler(sampler)?;
        ensure!(
            !sampler.has_handles.load(Relaxed),
            InvalidOperation,
            "sampler {} has a handle",
            sampler.name
        );
        let mut state = sampler.state.lock();
        let before = *state;
        state.set(name, value, form, &self.setup.features)?;
        if *state != before {
            sampler.stamp.store(new_stamp(), Relaxed);
            self.textures.shared.note_emulation(may_emulate_wrapping(&self.setup, &state));
            self.dirty |= Dirty::TEXTURES | self.textures.fixed_function_bit;
        }
        Ok(())
    }

    #[doc(alias = "glGetSamplerParameter{i,f}v")]
    pub fn get_sampler_parameter(&mut self, sampler: u32, name: u32, out: ParamsOut) -> GlResult {
        let state = *self.textures.existing_sampler(sampler)?.state.lock();
        out.write(state.get(name, BorderForm::Fractions, &self.setup.features)?)
    }

    #[doc(alias = "glGetSamplerParameterI{i,ui}v")]
    pub fn get_sampler_parameter_integer(
        &mut self,
        sampler: u32,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let state = *self.textures.existing_sampler(sampler)?.state.lock();
        out.write(state.get(name, BorderForm::Integers, &self.setup.features)?)
    }
}

/// Whether a shader may have to do a part of this sampler's work.
pub(super) fn may_emulate_wrapping(setup: &Setup, sampler: &SamplerState) -> bool {
    sampler.wrap.contains(&Wrap::Clamp)
        || (sampler.lod_bias != 0.0 && !setup.capabilities().sampler_lod_bias)
        || (sampler.border != ColorBits::default() && !has_every_border(setup))
}
