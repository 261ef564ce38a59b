//! The name space that shaders and programs share, and their deferred deletion.
//!
//! Whatever uses an object holds an `Arc` of it. A deleted object keeps its name until the table
//! holds the only one, which the table checks when the name is next used, and at each deletion.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Mutex, MutexGuard};

use super::Executable;
use super::compiler::Compiled;
use super::types::ShaderType;
use super::workers::Task;
use crate::client::Out;
use crate::enums::*;
use crate::gl::{Context, GlError, GlResult, Names};
use crate::shader::Stage;
use crate::shader::link::Requests;

#[derive(Default)]
pub struct Shared {
    objects: Mutex<Objects>,
    pub(super) named_strings: Mutex<Arc<BTreeMap<String, Arc<[u8]>>>>,
}

#[derive(Default)]
struct Objects {
    names: Names<Object>,
    /// Flagged for deletion, and still in use.
    doomed_programs: Vec<u32>,
}

#[derive(Clone)]
pub(super) enum Object {
    Shader(Arc<Shader>),
    Program(Arc<Program>),
}

pub(super) struct Shader {
    pub name: u32,
    pub stage: Stage,
    deleted: AtomicBool,
    pub state: Mutex<ShaderState>,
}

#[derive(Default)]
pub(super) struct ShaderState {
    pub source: Option<Arc<[u8]>>,
    pub spirv: Option<super::spirv::Binary>,
    /// The last compile or specialisation.
    pub compile: Option<Arc<Task<Compiled>>>,
}

pub(super) struct Program {
    pub name: u32,
    deleted: AtomicBool,
    pub state: Mutex<ProgramState>,
}

#[derive(Default)]
pub(super) struct ProgramState {
    pub attached: Vec<Arc<Shader>>,
    pub requests: Requests,
    pub wants_binary: bool,
    /// `wants_binary` as it was at the last link.
    pub binary_retrievable: bool,
    /// A link whose outcome the fields below do not show yet.
    pub pending: Option<Arc<Task<Arc<Executable>>>>,
    /// Whether the last link succeeded.
    pub linked: bool,
    /// From the last link that succeeded; a program in use keeps running it after one that fails.
    pub executable: Option<Arc<Executable>>,
    pub log: String,
    pub validated: bool,
}

impl Object {
    fn deleted(&self) -> &AtomicBool {
        match self {
            Self::Shader(shader) => &shader.deleted,
            Self::Program(program) => &program.deleted,
        }
    }

    pub fn is_doomed(&self) -> bool {
        self.deleted().load(Ordering::Relaxed)
    }

    fn is_unused(&self) -> bool {
        match self {
            Self::Shader(shader) => Arc::strong_count(shader) == 1,
            Self::Program(program) => Arc::strong_count(program) == 1,
        }
    }
}

impl Objects {
    /// Frees a deleted object if nothing uses it. A program's end may be that of its shaders.
    fn collect(&mut self, name: u32) {
        if !self.names.get(name).is_some_and(|object| object.is_doomed() && object.is_unused()) {
            return;
        }
        if let Some(Object::Program(program)) = self.names.remove(name) {
            let attached = std::mem::take(&mut program.state.lock().attached);
            let names: Vec<u32> = attached.into_iter().map(|shader| shader.name).collect();
            names.into_iter().for_each(|name| self.collect(name));
        }
    }

    #[cold]
    fn sweep(&mut self, name: u32) {
        let mut programs = std::mem::take(&mut self.doomed_programs);
        programs.iter().chain([&name]).for_each(|&name| self.collect(name));
        programs.retain(|&name| self.names.get(name).is_some());
        self.doomed_programs = programs;
    }
}

impl Shared {
    /// Locks the table to look at one name. Only a doomed name needs a sweep first.
    fn lock_for(&self, name: u32) -> MutexGuard<'_, Objects> {
        let mut objects = self.objects.lock();
        if objects.names.get(name).is_some_and(Object::is_doomed) {
            objects.sweep(name);
        }
        objects
    }

    /// Runs `access` on the label of a shader, or else of a program; `None` if there is none such.
    pub fn with_label<R>(
        &self,
        name: u32,
        shader: bool,
        access: impl FnOnce(&mut Vec<u8>) -> R,
    ) -> Option<R> {
        let names = &mut self.lock_for(name).names;
        let is_shader = matches!(names.get(name)?, Object::Shader(_));
        names.label(name).filter(|_| is_shader == shader).map(access)
    }
}

impl Context {
    pub(super) fn find_object(&self, name: u32) -> Option<Object> {
        self.shared.programs.lock_for(name).names.get(name).cloned()
    }

    pub(super) fn shader_or_program(&self, name: u32) -> GlResult<Object> {
        self.find_object(name).ok_or_else(|| error!(InvalidValue, "{name} is no shader or program"))
    }

    pub(super) fn shader_object(&self, name: u32) -> GlResult<Arc<Shader>> {
        match self.shader_or_program(name)? {
            Object::Shader(shader) => Ok(shader),
            Object::Program(_) => bail!(InvalidOperation, "{name} is a program, not a shader"),
        }
    }

    pub(super) fn program_object(&self, name: u32) -> GlResult<Arc<Program>> {
        match self.shader_or_program(name)? {
            Object::Program(program) => Ok(program),
            Object::Shader(_) => bail!(InvalidOperation, "{name} is a shader, not a program"),
        }
    }

    fn add_object(&mut self, make: impl FnOnce(u32) -> Object) -> u32 {
        let names = &mut self.shared.programs.objects.lock().names;
        let name = names.reserve();
        names.insert(name, make(name));
        name
    }

    #[doc(alias = "glCreateShader")]
    pub fn create_shader(&mut self, kind: ShaderType) -> u32 {
        let (deleted, state) = Default::default();
        let stage = kind.stage();
        self.add_object(|name| Object::Shader(Arc::new(Shader { name, stage, deleted, state })))
    }

    #[doc(alias = "glCreateProgram")]
    pub fn create_program(&mut self) -> u32 {
        let (deleted, state) = Default::default();
        self.add_object(|name| Object::Program(Arc::new(Program { name, deleted, state })))
    }

    #[doc(alias = "glDeleteShader")]
    pub fn delete_shader(&mut self, name: u32) -> GlResult {
        if name != 0 {
            self.shader_object(name)?;
        }
        self.delete_shader_or_program(name)
    }

    #[doc(alias = "glDeleteProgram")]
    pub fn delete_program(&mut self, name: u32) -> GlResult {
        if name != 0 {
            self.program_object(name)?;
        }
        self.delete_shader_or_program(name)
    }

    #[doc(alias = "glDeleteObjectARB")]
    pub fn delete_shader_or_program(&mut self, name: u32) -> GlResult {
        if name == 0 {
            return Ok(());
        }
        let object = self.shader_or_program(name)?;
        let is_new = !object.deleted().swap(true, Ordering::Relaxed);
        let mut objects = self.shared.programs.objects.lock();
        if is_new && matches!(object, Object::Program(_)) {
            objects.doomed_programs.push(name);
        }
        drop(object);
        objects.sweep(name);
        Ok(())
    }

    #[doc(alias = "glIsShader")]
    pub fn is_shader(&self, name: u32) -> bool {
        matches!(self.find_object(name), Some(Object::Shader(_)))
    }

    #[doc(alias = "glIsProgram")]
    pub fn is_program(&self, name: u32) -> bool {
        matches!(self.find_object(name), Some(Object::Program(_)))
    }

    #[doc(alias = "glAttachShader")]
    pub fn attach_shader(&mut self, program: u32, shader: u32) -> GlResult {
        let (program, shader) = (self.program_object(program)?, self.shader_object(shader)?);
        let attached = &mut program.state.lock().attached;
        for other in attached.iter() {
            ensure!(other.name != shader.name, InvalidOperation, "the shader is already attached");
            ensure!(
                other.stage != shader.stage || !self.features.is_es(),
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
        let program = self.program_object(program)?;
        self.shader_object(shader)?;
        let mut state = program.state.lock();
        let at = state.attached.iter().position(|attached| attached.name == shader);
        state
            .attached
            .remove(at.ok_or_else(|| error!(InvalidOperation, "{shader} is not attached"))?);
        drop(state);
        self.shared.programs.objects.lock().collect(shader);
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
        let program = self.program_object(program)?;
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
