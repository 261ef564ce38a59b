//! Linking a program object, and what the application sets beforehand.

use std::sync::Arc;

use super::shader::{for_each_string, text};
use super::types::ShaderType;
use crate::client::In;
use crate::enums::*;
use crate::gl::operation::draw::Drawing;
use crate::gl::state::feedback;
use crate::gl::state::program::{Executable, Outcome, Program, Task, link};
use crate::gl::{Context, Feature, GlError, GlResult};
use crate::shader::Stage;
use crate::shader::link::LinkOptions;

gl_enum! {
    pub enum BufferMode {
        Interleaved = INTERLEAVED_ATTRIBS,
        Separate = SEPARATE_ATTRIBS,
    }
}

fn bindable_name(name: In<u8>) -> GlResult<String> {
    let name = text(name)?;
    ensure!(!name.starts_with("gl_"), InvalidOperation, "names that start with gl_ are reserved");
    Ok(name)
}

impl Context {
    #[doc(alias = "glLinkProgram")]
    pub fn link_program(&mut self, program: u32) -> GlResult {
        let program = self.shared.programs.program(program)?;
        check_not_recording(&self.feedback, &program)?;
        let state = program.state.lock();
        let options = LinkOptions {
            limits: self.setup.limits.clone(),
            link_limits: self.programs.link_limits,
            es: self.setup.features.is_es(),
            lenient: self.programs.options.lenient,
            requests: state.requests.clone(),
        };
        let compiles: Vec<_> = state
            .attached
            .iter()
            .map(|shader| (shader.name, shader.state.lock().compile.clone()))
            .collect();
        drop(state);
        let may_be_empty = self.has(Feature::Compatibility);
        self.begin_link(&program, move || {
            let mut shaders = Vec::new();
            for (name, compile) in &compiles {
                match compile.as_ref().and_then(|task| task.wait().value.clone()) {
                    Some(compiled) => shaders.push(compiled),
                    None => {
                        return Outcome::failure(format!("error: shader {name} is not compiled\n"));
                    }
                }
            }
            if shaders.is_empty() && !may_be_empty {
                return Outcome::failure("error: no shaders are attached\n");
            }
            link(&shaders, &options)
        });
        Ok(())
    }

    pub(super) fn begin_link(
        &mut self,
        program: &Arc<Program>,
        work: impl Fn() -> Outcome<Arc<Executable>> + Send + Sync + 'static,
    ) {
        let preparer = Drawing!(self).program_preparer();
        let mut state = program.state.lock();
        state.binary_retrievable = state.wants_binary;
        state.linked_separable = state.requests.separable;
        state.pending = Some(Task::spawn(move || {
            let outcome = work();
            outcome.value.iter().for_each(|executable| preparer.prepare(executable));
            outcome
        }));
        drop(state);
        // The table and the caller hold the program; any other holder draws with it.
        let in_use = Arc::strong_count(program) > 2;
        if in_use || self.compiles_at_once() {
            self.finish_link(program);
        }
        if in_use {
            self.programs.changed(&Stage::ALL, &mut self.dirty);
        }
    }

    /// Waits for a pending link, and gives the executable if the last link succeeded.
    #[inline]
    pub(super) fn finish_link(&mut self, program: &Program) -> Option<Arc<Executable>> {
        let state = program.state.lock();
        let Some(task) = state.pending.clone() else {
            return state.executable.clone().filter(|_| state.linked);
        };
        drop(state);
        self.adopt_link(program, &task)
    }

    #[cold]
    fn adopt_link(
        &mut self,
        program: &Program,
        task: &Arc<Task<Arc<Executable>>>,
    ) -> Option<Arc<Executable>> {
        let (executable, log) = (task.wait().value.clone(), task.wait().log.clone());
        if executable.is_none() {
            self.debug.report_compiler_log(&log);
        }
        let mut state = program.state.lock();
        state.pending.take_if(|pending| Arc::ptr_eq(pending, task));
        (state.linked, state.validated, state.log) = (executable.is_some(), false, log);
        state.executable = executable.clone().or(state.executable.take());
        executable
    }

    /// The executable of a program, if its last link succeeded.
    pub(super) fn executable_if_linked(&mut self, name: u32) -> GlResult<Option<Arc<Executable>>> {
        let program = self.shared.programs.program(name)?;
        Ok(self.finish_link(&program))
    }

    pub(super) fn linked_executable(&mut self, name: u32) -> GlResult<Arc<Executable>> {
        self.executable_if_linked(name)?.ok_or_else(|| not_linked(name))
    }

    #[doc(alias = "glCreateShaderProgramv")]
    pub fn create_shader_program(
        &mut self,
        kind: ShaderType,
        count: usize,
        strings: In<In<u8>>,
    ) -> GlResult<u32> {
        for_each_string(count, strings, In::NULL, |_| {})?;
        let shader = self.create_shader(kind);
        self.shader_source(shader, count, strings, In::NULL)?;
        self.compile_shader(shader)?;
        let (compiled, log) = self.shared.programs.shader(shader)?.status();
        let name = self.create_program();
        self.program_parameter(name, PROGRAM_SEPARABLE, 1)?;
        if compiled {
            self.attach_shader(name, shader)?;
            self.link_program(name)?;
            self.detach_shader(name, shader)?;
        }
        self.delete_shader(shader)?;
        let program = self.shared.programs.program(name)?;
        self.finish_link(&program);
        program.state.lock().log += &log;
        Ok(name)
    }

    #[doc(alias = "glProgramParameteri")]
    pub fn program_parameter(&mut self, program: u32, name: u32, value: i32) -> GlResult {
        let program = self.shared.programs.program(program)?;
        let mut state = program.state.lock();
        let field = match name {
            PROGRAM_BINARY_RETRIEVABLE_HINT => &mut state.wants_binary,
            PROGRAM_SEPARABLE => &mut state.requests.separable,
            _ => return Err(GlError::bad_enum(name, "program parameter")),
        };
        ensure!(matches!(value, 0 | 1), InvalidValue, "{value} is neither GL_TRUE nor GL_FALSE");
        *field = value == 1;
        Ok(())
    }

    #[doc(alias = "glBindAttribLocation")]
    pub fn bind_attribute_location(&mut self, program: u32, index: u32, name: In<u8>) -> GlResult {
        let program = self.shared.programs.program(program)?;
        let name = bindable_name(name)?;
        let limit = self.setup.limits.max_vertex_attribs;
        ensure!(index < limit, InvalidValue, "attribute {index} is not below {limit}");
        program.state.lock().requests.attributes.insert(name, index);
        Ok(())
    }

    #[doc(alias = "glBindFragDataLocation{,Indexed}")]
    pub fn bind_fragment_output(
        &mut self,
        program: u32,
        color: u32,
        index: Option<u32>,
        name: In<u8>,
    ) -> GlResult {
        let index = index.unwrap_or(0);
        let program = self.shared.programs.program(program)?;
        let name = bindable_name(name)?;
        let limit = match index {
            0 => self.setup.limits.max_draw_buffers,
            1 => self.setup.limits.max_dual_source_draw_buffers,
            _ => bail!(InvalidValue, "the index {index} is neither 0 nor 1"),
        };
        ensure!(color < limit, InvalidValue, "colour {color} is not below {limit}");
        program.state.lock().requests.fragment_outputs.insert(name, (color, index));
        Ok(())
    }

    #[doc(alias = "glTransformFeedbackVaryings")]
    pub fn feedback_varyings(
        &mut self,
        program: u32,
        count: usize,
        strings: In<In<u8>>,
        mode: BufferMode,
    ) -> GlResult {
        let program = self.shared.programs.program(program)?;
        let separate = mode == BufferMode::Separate;
        let limit = self.programs.link_limits.max_transform_feedback_separate_attribs as usize;
        ensure!(!separate || count <= limit, InvalidValue, "at most {limit} can be separate");
        let names = (0..count).map(|index| text(strings.pointer(index)?));
        let names = names.collect::<GlResult<Vec<_>>>()?;
        if self.has(Feature::ARB_transform_feedback3) {
            let buffers = 1 + names.iter().filter(|name| *name == "gl_NextBuffer").count();
            let skips = names.iter().any(|name| name.starts_with("gl_SkipComponents"));
            let limit = self.setup.limits.max_transform_feedback_buffers as usize;
            ensure!(buffers <= limit, InvalidOperation, "there are only {limit} buffers");
            ensure!(
                !separate || (buffers == 1 && !skips),
                InvalidOperation,
                "gl_NextBuffer and gl_SkipComponents need GL_INTERLEAVED_ATTRIBS"
            );
        }
        let requests = &mut program.state.lock().requests;
        (requests.feedback_varyings, requests.feedback_separate) = (names, separate);
        Ok(())
    }
}

pub(super) fn check_not_recording(feedback: &feedback::State, program: &Program) -> GlResult {
    let executable = program.state.lock().executable.clone();
    let recording = executable.is_some_and(|executable| feedback.uses_program(&executable));
    ensure!(!recording, InvalidOperation, "active transform feedback uses the program");
    Ok(())
}

#[cold]
pub(super) fn not_linked(program: u32) -> GlError {
    error!(InvalidOperation, "program {program} is not linked")
}
