//! The name space that shaders and programs share, and their deferred deletion.
//!
//! Whatever uses an object holds an `Arc` of it. A deleted object keeps its name until the table
//! holds the only one, which the table checks when the name is next used, and at each deletion.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Mutex, MutexGuard};

use super::compiler::Compiled;
use super::executable::Executable;
use super::workers::Task;
use crate::gl::{GlResult, Names};
use crate::shader::Stage;
use crate::shader::link::Requests;
use crate::shader::spirv::Module;

#[derive(Default)]
pub struct Shared {
    objects: Mutex<Objects>,
    pub named_strings: Mutex<Arc<BTreeMap<String, Arc<[u8]>>>>,
}

#[derive(Default)]
struct Objects {
    names: Names<Object>,
    /// Flagged for deletion, and still in use.
    doomed_programs: Vec<u32>,
}

#[derive(Clone)]
pub enum Object {
    Shader(Arc<Shader>),
    Program(Arc<Program>),
}

pub struct Shader {
    pub name: u32,
    pub stage: Stage,
    pub deleted: AtomicBool,
    pub state: Mutex<ShaderState>,
}

#[derive(Default)]
pub struct ShaderState {
    pub source: Option<Arc<[u8]>>,
    pub spirv: Option<Binary>,
    /// The last compile or specialisation.
    pub compile: Option<Arc<Task<Compiled>>>,
}

pub struct Program {
    pub name: u32,
    pub deleted: AtomicBool,
    pub state: Mutex<ProgramState>,
}

#[derive(Default)]
pub struct ProgramState {
    pub attached: Vec<Arc<Shader>>,
    pub requests: Requests,
    pub wants_binary: bool,
    /// `wants_binary` as it was at the last link.
    pub binary_retrievable: bool,
    /// What was asked for at the last link.
    pub linked_separable: bool,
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
    #[inline]
    fn lock_for(&self, name: u32) -> MutexGuard<'_, Objects> {
        let mut objects = self.objects.lock();
        if objects.names.get(name).is_some_and(Object::is_doomed) {
            objects.sweep(name);
        }
        objects
    }

    /// Flags an object for deletion, and frees it if nothing uses it.
    pub fn delete(&self, name: u32) -> GlResult {
        let object = self.object(name)?;
        let is_new = !object.deleted().swap(true, Ordering::Relaxed);
        let mut objects = self.objects.lock();
        if is_new && matches!(object, Object::Program(_)) {
            objects.doomed_programs.push(name);
        }
        drop(object);
        objects.sweep(name);
        Ok(())
    }

    /// Frees a deleted object whose last user has just let it go.
    pub fn release(&self, name: u32) {
        self.objects.lock().collect(name);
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

    pub fn is_empty(&self) -> bool {
        self.objects.lock().names.is_empty()
    }

    pub fn find(&self, name: u32) -> Option<Object> {
        self.lock_for(name).names.get(name).cloned()
    }

    pub fn object(&self, name: u32) -> GlResult<Object> {
        self.find(name).ok_or_else(|| error!(InvalidValue, "{name} is no shader or program"))
    }

    pub fn shader(&self, name: u32) -> GlResult<Arc<Shader>> {
        match self.object(name)? {
            Object::Shader(shader) => Ok(shader),
            Object::Program(_) => bail!(InvalidOperation, "{name} is a program, not a shader"),
        }
    }

    #[inline]
    pub fn program(&self, name: u32) -> GlResult<Arc<Program>> {
        match self.lock_for(name).names.get(name) {
            Some(Object::Program(program)) => Ok(program.clone()),
            Some(Object::Shader(_)) => bail!(InvalidOperation, "{name} is a shader, not a program"),
            None => bail!(InvalidValue, "{name} is no shader or program"),
        }
    }

    pub fn add(&self, make: impl FnOnce(u32) -> Object) -> u32 {
        let names = &mut self.objects.lock().names;
        let name = names.reserve();
        names.insert(name, make(name));
        name
    }

    pub fn named_string(&self, name: &str) -> GlResult<Arc<[u8]>> {
        let found = self.named_strings.lock().get(name).cloned();
        found.ok_or_else(|| error!(InvalidOperation, "no string is named {name:?}"))
    }
}

impl Shader {
    /// Whether the last compile succeeded, and its log.
    pub fn status(&self) -> (bool, String) {
        let compile = self.state.lock().compile.clone();
        let outcome = compile.as_ref().map(|task| task.wait());
        outcome
            .map_or_else(Default::default, |outcome| (outcome.value.is_some(), outcome.log.clone()))
    }
}

#[derive(Clone)]
pub struct Binary {
    pub module: Module,
    pub digest: u128,
}
