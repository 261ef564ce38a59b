//! Which executable serves each stage, and whether they can run together.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::binary::BINARY_FORMAT;
use super::executable::{clashing_unit, used_samplers};
use super::linking::not_linked;
use super::{Executable, State};
use crate::gl::get::Query;
use crate::gl::{Context, Dirty, Feature, GlResult};
use crate::shader::Stage;

/// Indexed by [`Stage`].
pub type Executables = [Option<Arc<Executable>>; 6];

impl State {
    pub(super) fn current_name(&self) -> u32 {
        self.current.as_ref().map_or(0, |program| program.name)
    }

    /// The executable of the current program or pipeline that has code for `stage`.
    pub(in crate::gl) fn executable(&self, stage: Stage) -> Option<Arc<Executable>> {
        match &self.current {
            Some(_) => self.active.as_ref().filter(|active| active.stage(stage).is_some()).cloned(),
            None => self.pipelines.get(self.bound_pipeline)?.executable(stage),
        }
    }

    /// Why the executable's samplers cannot be used, if they cannot.
    pub(super) fn sampler_fault(&self, executables: &[&Executable]) -> Option<String> {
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
}

impl Context {
    #[doc(alias = "glUseProgram")]
    pub fn use_program(&mut self, name: u32) -> GlResult {
        self.check_feedback_allows_change()?;
        if name == 0 {
            if self.programs.current.take().is_some() {
                self.programs_changed();
            }
            return Ok(());
        }
        let program = self.program_object(name)?;
        let executable = self.finish_link(&program).ok_or_else(|| not_linked(name))?;
        let is_active =
            self.programs.active.as_ref().is_some_and(|active| active.id == executable.id);
        if !is_active || self.programs.current.is_none() || self.shares_objects() {
            self.dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
        }
        let has_subroutines = executable.has_subroutines;
        self.programs.current = Some(program);
        self.programs.active = Some(executable);
        if has_subroutines {
            self.reset_subroutines();
        }
        Ok(())
    }

    pub(super) fn check_feedback_allows_change(&self) -> GlResult {
        ensure!(!self.feedback_active_unpaused(), InvalidOperation, "transform feedback is active");
        Ok(())
    }

    /// Follows a change of the current program, of the bound pipeline, or of their executables.
    pub(super) fn programs_changed(&mut self) {
        self.find_active_program();
        self.reset_subroutines();
        self.dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
    }

    pub(super) fn find_active_program(&mut self) {
        let state = &mut self.programs;
        let of_pipeline = || state.pipelines.get(state.bound_pipeline)?.active.as_ref();
        let program = state.current.as_ref().or_else(of_pipeline);
        state.active = program.and_then(|program| program.state.lock().executable.clone());
    }

    /// The executable of each stage for a draw, or the error that the draw raises.
    pub(in crate::gl) fn stage_executables(&self) -> GlResult<Executables> {
        let es = self.features.is_es();
        self.programs.validate(es)?;
        let graphics =
            |stage| if stage == Stage::Compute { None } else { self.programs.executable(stage) };
        let stages = Stage::ALL.map(graphics);
        let [vertex, control, evaluation, geometry, fragment, _] =
            stages.each_ref().map(Option::is_some);
        let complete = if es { control == evaluation } else { evaluation || !control };
        ensure!(complete, InvalidOperation, "one of the two tessellation stages has no shader");
        ensure!(
            vertex || !(control || evaluation || geometry),
            InvalidOperation,
            "tessellation and geometry shaders need a vertex shader"
        );
        ensure!(
            !es || vertex == fragment,
            InvalidOperation,
            "a draw needs a vertex and a fragment shader"
        );
        Ok(stages)
    }

    /// The executable for a dispatch, or the error that the dispatch raises.
    pub(in crate::gl) fn compute_executable(&self) -> GlResult<Arc<Executable>> {
        self.programs.validate(self.features.is_es())?;
        let executable = self.programs.executable(Stage::Compute);
        executable.ok_or_else(|| error!(InvalidOperation, "no compute shader is in use"))
    }

    #[doc(alias = "glValidateProgram")]
    pub fn validate_program(&mut self, name: u32) -> GlResult {
        let program = self.program_object(name)?;
        let executable = self.finish_link(&program);
        let fault = executable.as_ref().and_then(|linked| self.programs.sampler_fault(&[linked]));
        let mut state = program.state.lock();
        state.validated = executable.is_some() && fault.is_none();
        if executable.is_some() {
            state.log = fault.map_or_else(String::new, |fault| format!("error: {fault}\n"));
        }
        Ok(())
    }
}

fn shader_binary_formats(context: &Context) -> &'static [u32] {
    if context.has(Feature::ARB_gl_spirv) {
        &[crate::enums::SHADER_BINARY_FORMAT_SPIR_V]
    } else {
        &[]
    }
}

pub static QUERIES: &[Query] = queries! {
    CURRENT_PROGRAM if Shaders => |c| c.programs.current_name(),
    PROGRAM_PIPELINE_BINDING if ARB_separate_shader_objects => |c| c.programs.bound_pipeline,
    SHADER_COMPILER if ARB_ES2_compatibility => |_| true,
    NUM_SHADER_BINARY_FORMATS if ARB_ES2_compatibility => |c| shader_binary_formats(c).len(),
    SHADER_BINARY_FORMATS if ARB_ES2_compatibility => |c| shader_binary_formats(c),
    NUM_PROGRAM_BINARY_FORMATS if ARB_get_program_binary => |_| 1,
    PROGRAM_BINARY_FORMATS if ARB_get_program_binary => |_| BINARY_FORMAT,
    MAX_SHADER_COMPILER_THREADS_KHR if KHR_parallel_shader_compile => |c| {
        c.programs.compiler_threads
    },
};
