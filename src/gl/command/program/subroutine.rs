//! Subroutines. The choice for each subroutine uniform is a number in the default block.

use super::types::ShaderType;
use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::state::program::{Selector, selectors, uniforms};
use crate::gl::{Context, Dirty, GlError, GlResult, ParamsOut};
use crate::shader::link::{Interface, Resource};

fn location_count(uniforms: &[Resource]) -> usize {
    selectors(uniforms).map(|selector| selector.location + 1).max().unwrap_or(0)
}

impl Context {
    #[doc(alias = "glUniformSubroutinesuiv")]
    pub fn select_subroutines(
        &mut self,
        kind: ShaderType,
        count: usize,
        indices: In<u32>,
    ) -> GlResult {
        let executable = self.programs.executable_in_use(kind.stage())?;
        let uniforms = uniforms(&executable, kind.stage());
        let expected = location_count(uniforms);
        ensure!(count == expected, InvalidValue, "the stage has {expected} locations, not {count}");
        let indices = indices.slice(count)?;
        let functions = &executable.program.resources[Interface::Subroutine(kind.stage())];
        for Selector { location, compatible, .. } in selectors(uniforms) {
            let index = indices[location];
            let exists = functions.iter().any(|function| function.location == Some(index));
            ensure!(exists, InvalidValue, "{index} is not the index of a subroutine");
            ensure!(
                compatible.contains(&index),
                InvalidOperation,
                "subroutine {index} does not fit location {location}"
            );
        }
        let block = &mut executable.values.lock().block;
        for selector in selectors(uniforms) {
            block[selector.bytes].copy_from_slice(&indices[selector.location].to_ne_bytes());
        }
        self.dirty |= Dirty::UNIFORMS;
        Ok(())
    }

    #[doc(alias = "glGetUniformSubroutineuiv")]
    pub fn selected_subroutine(
        &self,
        kind: ShaderType,
        location: usize,
        result: Out<u32>,
    ) -> GlResult {
        let executable = self.programs.executable_in_use(kind.stage())?;
        let uniforms = uniforms(&executable, kind.stage());
        let count = location_count(uniforms);
        ensure!(location < count, InvalidValue, "location {location} is not below {count}");
        let selector = selectors(uniforms).find(|selector| selector.location == location);
        let block = &executable.values.lock().block;
        result.write(
            selector
                .map_or(INVALID_INDEX, |found| bytemuck::pod_read_unaligned(&block[found.bytes])),
        );
        Ok(())
    }

    #[doc(alias = "glGetSubroutineUniformLocation")]
    pub fn subroutine_uniform_location(
        &mut self,
        program: u32,
        kind: ShaderType,
        name: In<u8>,
    ) -> GlResult<i32> {
        self.resource_location(program, Interface::SubroutineUniform(kind.stage()), name)
    }

    #[doc(alias = "glGetSubroutineIndex")]
    pub fn subroutine_index(
        &mut self,
        program: u32,
        kind: ShaderType,
        name: In<u8>,
    ) -> GlResult<u32> {
        self.resource_index(program, Interface::Subroutine(kind.stage()), name)
    }

    #[doc(alias = "glGetActiveSubroutineName")]
    pub fn subroutine_name(
        &mut self,
        program: u32,
        kind: ShaderType,
        index: u32,
        name: Text,
    ) -> GlResult {
        self.resource_name(program, Interface::Subroutine(kind.stage()), index, name)
    }

    #[doc(alias = "glGetActiveSubroutineUniformName")]
    pub fn subroutine_uniform_name(
        &mut self,
        program: u32,
        kind: ShaderType,
        index: u32,
        name: Text,
    ) -> GlResult {
        let interface = Interface::SubroutineUniform(kind.stage());
        self.resource_name(program, interface, index, name)
    }

    #[doc(alias = "glGetActiveSubroutineUniformiv")]
    pub fn subroutine_uniform_property(
        &mut self,
        program: u32,
        kind: ShaderType,
        index: u32,
        name: u32,
        results: Out<i32>,
    ) -> GlResult {
        let synonyms = [
            (NUM_COMPATIBLE_SUBROUTINES, NUM_COMPATIBLE_SUBROUTINES),
            (COMPATIBLE_SUBROUTINES, COMPATIBLE_SUBROUTINES),
            (UNIFORM_SIZE, ARRAY_SIZE),
            (UNIFORM_NAME_LENGTH, NAME_LENGTH),
        ];
        let uniform = (program, Interface::SubroutineUniform(kind.stage()), index);
        self.older_property(uniform, &synonyms, name, results)
    }

    #[doc(alias = "glGetProgramStageiv")]
    pub fn get_program_stage(
        &mut self,
        program: u32,
        kind: ShaderType,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let functions = self.resource_list(program, Interface::Subroutine(kind.stage()))?;
        let uniforms = self.resource_list(program, Interface::SubroutineUniform(kind.stage()))?;
        result.write(match name {
            ACTIVE_SUBROUTINES => functions.count(),
            ACTIVE_SUBROUTINE_MAX_LENGTH => functions.longest_name(),
            ACTIVE_SUBROUTINE_UNIFORMS => uniforms.count(),
            ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => uniforms.longest_name(),
            ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => location_count(uniforms.resources()) as u32,
            _ => return Err(GlError::bad_enum(name, "stage property")),
        })
    }
}
