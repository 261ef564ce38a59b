//! The source of a shader object, and compiling it.

use std::sync::Arc;

use super::types::ShaderType;
use crate::client::{In, Out};
use crate::config;
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::state::program::{Outcome, Task, compile};
use crate::gl::{Context, GlError, GlResult};
use crate::shader::{Includes, Options};

/// A name that the program passed. GLSL names are ASCII, so no other bytes can match one.
pub(super) fn text(name: In<u8>) -> GlResult<String> {
    Ok(String::from_utf8_lossy(name.string()?).into_owned())
}

/// Calls `visit` on each string of a list. With no `lengths`, or a negative one, a zero ends it.
pub(super) fn for_each_string(
    count: usize,
    strings: In<In<u8>>,
    lengths: In<i32>,
    mut visit: impl FnMut(&[u8]),
) -> GlResult {
    for index in 0..count {
        let length = if lengths.is_null() { -1 } else { lengths.get(index)? };
        visit(strings.pointer(index)?.string_of_length(length)?);
    }
    Ok(())
}

impl Context {
    #[doc(alias = "glShaderSource")]
    pub fn shader_source(
        &mut self,
        shader: u32,
        count: usize,
        strings: In<In<u8>>,
        lengths: In<i32>,
    ) -> GlResult {
        let shader = self.shared.programs.shader(shader)?;
        let mut source = Vec::new();
        for_each_string(count, strings, lengths, |string| source.extend_from_slice(string))?;
        let mut state = shader.state.lock();
        state.source = Some(source.into());
        if state.spirv.take().is_some() {
            state.compile = None;
        }
        Ok(())
    }

    #[doc(alias = "glGetShaderSource")]
    pub fn get_shader_source(&self, shader: u32, text: Text) -> GlResult {
        let source = self.shared.programs.shader(shader)?.state.lock().source.clone();
        text.write(source.as_deref().unwrap_or_default())
    }

    #[doc(alias = "glCompileShader")]
    pub fn compile_shader(&mut self, shader: u32) -> GlResult {
        self.compile_with_paths(shader, Vec::new())
    }

    pub(super) fn compile_with_paths(
        &mut self,
        shader: u32,
        search_paths: Vec<String>,
    ) -> GlResult {
        let shader = self.shared.programs.shader(shader)?;
        ensure!(shader.state.lock().spirv.is_none(), InvalidOperation, "the shader holds SPIR-V");
        let mut options = self.programs.options.clone();
        let strings = self.shared.programs.named_strings.lock().clone();
        if !strings.is_empty() {
            let includes = Includes { strings, search_paths };
            options = Arc::new(Options { includes, ..Options::clone(&options) });
        }
        let (source, stage) = (shader.state.lock().source.clone(), shader.stage);
        let task = Task::spawn(move || match &source {
            Some(source) => compile(source, stage, &options),
            None => Outcome::failure("0:0(0): error: the shader has no source\n"),
        });
        shader.state.lock().compile = Some(task.clone());
        if self.compiles_at_once() && task.wait().value.is_none() {
            self.debug.report_compiler_log(&task.wait().log);
        }
        Ok(())
    }

    /// Whether a compile or link must end within its call, so that its log can reach the debug
    /// output there, or because the program or the user asked for no threads.
    pub(super) fn compiles_at_once(&self) -> bool {
        self.debug.output
            || self.programs.compiler_threads == 0
            || config::settings().compile_threads == Some(0)
    }

    #[doc(alias = "glMaxShaderCompilerThreads{KHR,ARB}")]
    pub fn max_shader_compiler_threads(&mut self, count: u32) {
        self.programs.compiler_threads = count;
    }

    /// A hint, and the compiler holds nothing that is worth releasing.
    #[doc(alias = "glReleaseShaderCompiler")]
    pub fn release_shader_compiler(&mut self) {}

    /// Every precision is that of a 32-bit number.
    #[doc(alias = "glGetShaderPrecisionFormat")]
    pub fn shader_precision_format(
        &self,
        kind: ShaderType,
        precision_type: u32,
        range: Out<i32>,
        precision: Out<i32>,
    ) -> GlResult {
        let known = matches!(kind, ShaderType::Vertex | ShaderType::Fragment);
        ensure!(known, InvalidEnum, "only vertex and fragment shaders have precision formats");
        let (limits, bits) = match precision_type {
            LOW_FLOAT | MEDIUM_FLOAT | HIGH_FLOAT => ([127, 127], 23),
            LOW_INT | MEDIUM_INT | HIGH_INT => ([31, 30], 0),
            _ => return Err(GlError::bad_enum(precision_type, "precision type")),
        };
        range.write_slice(&limits);
        precision.write(bits);
        Ok(())
    }
}
