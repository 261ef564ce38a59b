//! The shading languages from before GLSL: `ARB_vertex_program`, `ARB_fragment_program` and
//! `ATI_fragment_shader`. Each becomes a one-stage executable, as fixed function does.

mod ati;
mod program;

use std::ffi::CString;
use std::sync::Arc;

use parking_lot::Mutex;

pub use ati::{CONSTANTS, Contents, Coordinates, Definition, INSTRUCTIONS_PER_PASS, Operation};
pub use ati::{REGISTERS, Shader, number};
pub use program::{Program, Target};

use crate::gl::state::program::Executable;
use crate::gl::state::render::Color;
use crate::gl::state::{framebuffer, legacy};
use crate::gl::{Dirty, GlResult, Names, Setup};
use crate::shader::Stage;
use crate::shader::assembly::{MAX_PROGRAM_PARAMETERS, PARAMETER_UNIFORM, Parameter};

/// An executable, and where its parameters lie in its uniform block.
pub struct Loaded {
    executable: Arc<Executable>,
    slots: Vec<(usize, Parameter)>,
}

impl Loaded {
    pub fn new(stage: Stage, glsl: &str, parameters: &[Parameter]) -> GlResult<Self> {
        let executable = Executable::internal(&[(stage, glsl)])?;
        let slot = |(name, offset): &(String, u32)| {
            let index = name.strip_prefix(PARAMETER_UNIFORM)?.trim_matches(['[', ']']);
            Some((*offset as usize, *parameters.get(index.parse::<usize>().ok()?)?))
        };
        let slots = executable.program.layout.state_uniforms.iter().filter_map(slot).collect();
        Ok(Self { executable, slots })
    }

    fn write_parameters(&self, environment: &Bank, locals: &Bank, clamps_color: bool) {
        let block = &mut self.executable.values.lock().block;
        for &(offset, parameter) in &self.slots {
            let value = match parameter {
                Parameter::Environment(index) => environment.get(index),
                Parameter::Local(index) => locals.get(index),
                Parameter::Constant(value) => value,
                Parameter::ColorBounds if clamps_color => [0.0, 1.0, 0.0, 0.0],
                Parameter::ColorBounds => [f32::MIN, f32::MAX, 0.0, 0.0],
            };
            block[offset..][..size_of_val(&value)].copy_from_slice(bytemuck::bytes_of(&value));
        }
    }
}

/// Numbered vectors, which are zero and take no memory until they are set.
#[derive(Default)]
pub struct Bank(Vec<[f32; 4]>);

impl Bank {
    pub fn check(first: u32, count: usize) -> GlResult {
        let is_inside = (first as usize).saturating_add(count) <= MAX_PROGRAM_PARAMETERS as usize;
        ensure!(is_inside, InvalidValue, "there are only {MAX_PROGRAM_PARAMETERS} parameters");
        Ok(())
    }

    pub fn get(&self, index: u32) -> [f32; 4] {
        self.0.get(index as usize).copied().unwrap_or_default()
    }

    /// Returns whether anything changed.
    pub fn set(&mut self, first: u32, values: &[[f32; 4]]) -> bool {
        let end = first as usize + values.len();
        self.0.resize(self.0.len().max(end), [0.0; 4]);
        let stored = &mut self.0[first as usize..end];
        let is_change = stored != values;
        stored.copy_from_slice(values);
        is_change
    }
}

/// The state of one ARB program target.
pub struct Binding {
    pub enabled: bool,
    /// `None` stands for `default`, which is program 0.
    pub bound: Option<Arc<Program>>,
    pub default: Arc<Program>,
    pub environment: Bank,
}

impl Binding {
    fn new(target: Target) -> Self {
        Self {
            enabled: false,
            bound: None,
            default: Program::new(0, target),
            environment: Bank::default(),
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        self.bound.as_ref().unwrap_or(&self.default)
    }
}

pub struct State {
    pub vertex: Binding,
    pub fragment: Binding,
    pub error_position: i32,
    pub error_string: CString,
    pub ati: ati::State,
}

impl State {
    pub fn new(_: &Setup) -> Self {
        Self {
            vertex: Binding::new(Target::Vertex),
            fragment: Binding::new(Target::Fragment),
            error_position: -1,
            error_string: CString::default(),
            ati: ati::State::default(),
        }
    }

    pub fn binding(&mut self, target: Target) -> &mut Binding {
        match target {
            Target::Vertex => &mut self.vertex,
            Target::Fragment => &mut self.fragment,
        }
    }

    fn enabled(&self, stage: Stage) -> Option<&Binding> {
        let binding = if stage == Stage::Vertex { &self.vertex } else { &self.fragment };
        binding.enabled.then_some(binding)
    }

    pub fn error_string(&self) -> &std::ffi::CStr {
        &self.error_string
    }

    /// The enabled program of the vertex or fragment stage. Drawing with an invalid one is an error.
    pub fn executable(
        &mut self,
        stage: Stage,
        legacy: &legacy::State,
    ) -> GlResult<Option<Arc<Executable>>> {
        match self.enabled(stage) {
            Some(binding) => binding.program().executable().map(Some),
            None if stage == Stage::Fragment && self.ati.enabled => self.ati_executable(legacy),
            None => Ok(None),
        }
    }

    /// Writes the current parameters into the block of the stage's executable.
    pub fn refresh_parameters(
        &self,
        stage: Stage,
        color: &Color,
        framebuffers: &framebuffer::State,
    ) {
        let clamps_color = framebuffers.clamps_fragment_color(color);
        match self.enabled(stage) {
            Some(binding) => binding.program().write_parameters(&binding.environment, clamps_color),
            None => self.ati.write_parameters(clamps_color),
        }
    }

    pub fn set_environment(
        &mut self,
        target: Target,
        first: u32,
        values: &[[f32; 4]],
        dirty: &mut Dirty,
    ) {
        if self.binding(target).environment.set(first, values) {
            *dirty |= Dirty::UNIFORMS;
        }
    }
}

#[derive(Default)]
pub struct Shared {
    pub programs: Mutex<Names<Arc<Program>>>,
    pub ati_shaders: Mutex<Names<Arc<Shader>>>,
}
