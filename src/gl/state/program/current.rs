//! Which executable serves each stage, and whether they can run together.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::State;
use super::executable::{Executable, clashing_unit, used_samplers};
use crate::gl::{Dirty, GlResult, Setup};
use crate::shader::Stage;
use crate::shader::link::{Interface, Resource};

/// Indexed by [`Stage`].
pub type Executables = [Option<Arc<Executable>>; 6];

impl State {
    pub fn current_name(&self) -> u32 {
        self.current.as_ref().map_or(0, |program| program.name)
    }

    /// The executable of the current program or pipeline that has code for `stage`.
    pub fn executable(&self, stage: Stage) -> Option<Arc<Executable>> {
        match &self.current {
            Some(_) => self.active.as_ref().filter(|active| active.stage(stage).is_some()).cloned(),
            None => self.pipelines.get(self.bound_pipeline)?.executable(stage),
        }
    }

    /// Why the executable's samplers cannot be used, if they cannot.
    pub fn sampler_fault(&self, executables: &[&Executable]) -> Option<String> {
        let mut samplers = Vec::new();
        for executable in executables {
            samplers.extend(used_samplers(&executable.program, &executable.values.lock()));
        }
        let unit = clashing_unit(samplers.into_iter()).filter(|_| !self.options.lenient)?;
        Some(format!("samplers of different types use texture unit {unit}"))
    }

    #[inline]
    fn validate(&self, es: bool) -> GlResult {
        let fault = match (&self.current, &self.active) {
            (Some(_), Some(active)) if active.samplers_clash.load(Ordering::Relaxed) => {
                self.sampler_fault(&[active])
            }
            (Some(_), _) => None,
            (None, _) => {
                self.pipelines.get(self.bound_pipeline).and_then(|bound| bound.fault(self, es))
            }
        };
        fault.map_or(Ok(()), |fault| Err(error!(InvalidOperation, "{fault}")))
    }

    /// Follows a change of the current program, of the bound pipeline, or of their executables.
    pub fn changed(&mut self, stages: &[Stage], dirty: &mut Dirty) {
        self.find_active();
        self.reset_subroutines(stages, dirty);
        *dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
    }

    pub fn find_active(&mut self) {
        let state = self;
        let of_pipeline = || state.pipelines.get(state.bound_pipeline)?.active.as_ref();
        let program = state.current.as_ref().or_else(of_pipeline);
        state.active = program.and_then(|program| program.state.lock().executable.clone());
    }

    /// The executable of each stage for a draw, or the error that the draw raises.
    pub fn stage_executables(&self, setup: &Setup) -> GlResult<Executables> {
        let es = setup.features.is_es();
        self.validate(es)?;
        let graphics = |stage| if stage == Stage::Compute { None } else { self.executable(stage) };
        let stages = Stage::ALL.map(graphics);
        let [vertex, control, evaluation, geometry, ..] = stages.each_ref().map(Option::is_some);
        let complete = if es { control == evaluation } else { evaluation || !control };
        ensure!(complete, InvalidOperation, "one of the two tessellation stages has no shader");
        ensure!(
            vertex || !(control || evaluation || geometry),
            InvalidOperation,
            "tessellation and geometry shaders need a vertex shader"
        );
        Ok(stages)
    }

    /// The executable for a dispatch, or the error that the dispatch raises.
    pub fn compute_executable(&self, setup: &Setup) -> GlResult<Arc<Executable>> {
        self.validate(setup.features.is_es())?;
        let executable = self.executable(Stage::Compute);
        executable.ok_or_else(|| error!(InvalidOperation, "no compute shader is in use"))
    }

    /// Choices last only until the program of their stage changes.
    pub fn reset_subroutines(&self, stages: &[Stage], dirty: &mut Dirty) {
        for &stage in stages {
            let Some(executable) = self.executable(stage) else { continue };
            for selector in selectors(uniforms(&executable, stage)) {
                let first = selector.compatible[0].to_ne_bytes();
                executable.values.lock().block[selector.bytes].copy_from_slice(&first);
                *dirty |= Dirty::UNIFORMS;
            }
        }
    }

    pub fn executable_in_use(&self, stage: Stage) -> GlResult<Arc<Executable>> {
        let executable = self.executable(stage);
        executable.ok_or_else(|| error!(InvalidOperation, "no {stage} shader is in use"))
    }
}

/// One subroutine uniform location.
pub struct Selector<'a> {
    pub location: usize,
    /// Where in the default block.
    pub bytes: std::ops::Range<usize>,
    pub compatible: &'a [u32],
}

pub fn selectors(uniforms: &[Resource]) -> impl Iterator<Item = Selector<'_>> {
    uniforms.iter().flat_map(|uniform| {
        (0..uniform.array_size.unwrap_or(1)).filter_map(|element| {
            let offset = (uniform.offset? + element * uniform.array_stride?) as usize;
            let location = (uniform.location? + element) as usize;
            Some(Selector { location, bytes: offset..offset + 4, compatible: &uniform.members })
        })
    })
}

pub fn uniforms(executable: &Executable, stage: Stage) -> &[Resource] {
    &executable.program.resources[Interface::SubroutineUniform(stage)]
}
