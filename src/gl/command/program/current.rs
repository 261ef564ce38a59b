//! Using and validating a program.

use super::binary::BINARY_FORMAT;
use super::linking::not_linked;
use crate::gl::command::table::Query;
use crate::gl::{Context, Dirty, Feature, GlResult};
use crate::shader::Stage;

impl Context {
    #[doc(alias = "glUseProgram")]
    pub fn use_program(&mut self, name: u32) -> GlResult {
        self.feedback.check_not_capturing()?;
        if name == 0 {
            if self.programs.current.take().is_some() {
                self.programs.changed(&Stage::ALL, &mut self.dirty);
            }
            return Ok(());
        }
        let program = self.shared.programs.program(name)?;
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
            self.programs.reset_subroutines(&Stage::ALL, &mut self.dirty);
        }
        Ok(())
    }

    #[doc(alias = "glValidateProgram")]
    pub fn validate_program(&mut self, name: u32) -> GlResult {
        let program = self.shared.programs.program(name)?;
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
        c.programs.compiler_threads as i32 },
};
