//! Making, attaching and deleting shaders and programs.

use std::sync::Arc;

use super::types::ShaderType;
use crate::client::Out;
use crate::enums::*;
use crate::gl::state::program::{Object, Program, Shader};
use crate::gl::{Context, GlError, GlResult};

impl Context {
    #[doc(alias = "glCreateShader")]
    pub fn create_shader(&mut self, kind: ShaderType) -> u32 {
        let (deleted, state) = Default::default();
        let stage = kind.stage();
        self.shared
            .programs
            .add(|name| Object::Shader(Arc::new(Shader { name, stage, deleted, state })))
    }

    #[doc(alias = "glCreateProgram")]
    pub fn create_program(&mut self) -> u32 {
        let (deleted, state) = Default::default();
        self.shared.programs.add(|name| Object::Program(Arc::new(Program { name, deleted, state })))
    }

    #[doc(alias = "glDeleteShader")]
    pub fn delete_shader(&mut self, name: u32) -> GlResult {
        if name != 0 {
            self.shared.programs.shader(name)?;
        }
        self.delete_shader_or_program(name)
    }

    #[doc(alias = "glDeleteProgram")]
    pub fn delete_program(&mut self, name: u32) -> GlResult {
        if name != 0 {
            self.shared.programs.program(name)?;
        }
        self.delete_shader_or_program(name)
    }

    #[doc(alias = "glDeleteObjectARB")]
    pub fn delete_shader_or_program(&mut self, name: u32) -> GlResult {
        if name == 0 {
            return Ok(());
        }
        self.shared.programs.delete(name)
    }

    #[doc(alias = "glIsShader")]
    pub fn is_shader(&self, name: u32) -> bool {
        matches!(self.shared.programs.find(name), Some(Object::Shader(_)))
    }

    #[doc(alias = "glIsProgram")]
    pub fn is_program(&self, name: u32) -> bool {
        matches!(self.shared.programs.find(name), Some(Object::Program(_)))
    }

    #[doc(alias = "glAttachShader")]
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let (program, shader) =
            (self.shared.programs.program(program)?, self.shared.programs.shader(shader)?);
        let attached = &mut program.state.lock().attached;
        for other in attached.iter() {
            ensure!(other.name != shader.name, InvalidOperation, "the shader is already attached");
            ensure!(
                other.stage != shader.stage || !self.setup.features.is_es(),
                InvalidOperation,
                "a {} shader is already attached",
                shader.stage
            );
        }
        attached.push(shader);
        Ok(())
    }

    #[doc(alias = "glDetachShader")]
    pub fn detach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let program = self.shared.programs.program(program)?;
        self.shared.programs.shader(shader)?;
        let mut state = program.state.lock();
        let at = state.attached.iter().position(|attached| attached.name == shader);
        state
            .attached
            .remove(at.ok_or_else(|| error!(InvalidOperation, "{shader} is not attached"))?);
        drop(state);
        self.shared.programs.release(shader);
        Ok(())
    }

    #[doc(alias = "glGetAttached{Shaders,ObjectsARB}")]
    pub fn attached_shaders(
        &self,
        program: u32,
        capacity: usize,
        count: Out<i32>,
        shaders: Out<u32>,
    ) -> GlResult {
        let program = self.shared.programs.program(program)?;
        let state = program.state.lock();
        let names: Vec<u32> =
            state.attached.iter().take(capacity).map(|shader| shader.name).collect();
        shaders.write_slice(&names);
        count.write(names.len() as i32);
        Ok(())
    }

    #[doc(alias = "glGetHandleARB")]
    pub fn current_handle(&self, name: u32) -> GlResult<u32> {
        match name {
            PROGRAM_OBJECT_ARB => Ok(self.programs.current_name()),
            _ => Err(GlError::bad_enum(name, "handle name")),
        }
    }
}
