//! The environment and local parameters of ARB programs.

use super::program::Subject;
use crate::client::In;
use crate::gl::argument::Floats;
use crate::gl::state::assembly::{Bank, Target};
use crate::gl::{Context, Dirty, GlResult, ParamsOut};

impl Context {
    #[doc(alias = "glProgramEnvParameter#{f,d}{,v}ARB")]
    pub fn program_env_parameter(&mut self, target: Target, index: u32, value: Floats) -> GlResult {
        Bank::check(index, 1).map(|()| {
            self.assembly.set_environment(target, index, &[value.values], &mut self.dirty)
        })
    }

    #[doc(alias = "glProgramEnvParameters#fvEXT")]
    pub fn program_env_parameters(
        &mut self,
        target: Target,
        first: u32,
        count: usize,
        values: In<[f32; 4]>,
    ) -> GlResult {
        Bank::check(first, count)?;
        self.assembly.set_environment(target, first, &values.slice(count)?, &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "gl{,Named}ProgramLocalParameter#{f,d}{,v}{ARB,EXT}")]
    pub fn program_local_parameter(
        &mut self,
        program: Subject,
        index: u32,
        value: Floats,
    ) -> GlResult {
        Bank::check(index, 1)?;
        self.set_locals(program, index, &[value.values])
    }

    #[doc(alias = "gl{,Named}ProgramLocalParameters#fvEXT")]
    pub fn program_local_parameters(
        &mut self,
        program: Subject,
        first: u32,
        count: usize,
        values: In<[f32; 4]>,
    ) -> GlResult {
        Bank::check(first, count)?;
        self.set_locals(program, first, &values.slice(count)?)
    }

    fn set_locals(&mut self, program: Subject, first: u32, values: &[[f32; 4]]) -> GlResult {
        if self.select_assembly_program(program)?.contents.lock().locals.set(first, values) {
            self.dirty |= Dirty::UNIFORMS;
        }
        Ok(())
    }

    #[doc(alias = "glGetProgramEnvParameter{f,d}vARB")]
    pub fn get_program_env_parameter(
        &mut self,
        target: Target,
        index: u32,
        out: ParamsOut,
    ) -> GlResult {
        Bank::check(index, 1)?;
        out.write(self.assembly.binding(target).environment.get(index))
    }

    #[doc(alias = "glGet{,Named}ProgramLocalParameter{f,d}v{ARB,EXT}")]
    pub fn get_program_local_parameter(
        &mut self,
        program: Subject,
        index: u32,
        out: ParamsOut,
    ) -> GlResult {
        Bank::check(index, 1)?;
        out.write(self.select_assembly_program(program)?.contents.lock().locals.get(index))
    }
}
