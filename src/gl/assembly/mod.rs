//! The shading languages from before GLSL: `ARB_vertex_program`, `ARB_fragment_program` and
//! `ATI_fragment_shader`. Each becomes a one-stage executable, as fixed function does.

mod ati;
mod parameter;
mod program;
mod query;

use std::ffi::CString;
use std::sync::Arc;

use parking_lot::Mutex;

use super::get::{Query, Tables};
use super::program::Executable;
use super::{Context, GlResult, Names, Setup};
use crate::shader::Stage;
use crate::shader::assembly::{self, MAX_PROGRAM_PARAMETERS, PARAMETER_UNIFORM, Parameter};
use program::{Program, Target};

/// An executable, and where its parameters lie in its uniform block.
struct Loaded {
    executable: Arc<Executable>,
    slots: Vec<(usize, Parameter)>,
}

impl Loaded {
    fn new(stage: Stage, glsl: &str, parameters: &[Parameter]) -> GlResult<Self> {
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
struct Bank(Vec<[f32; 4]>);

impl Bank {
    fn check(first: u32, count: usize) -> GlResult {
        let is_inside = (first as usize).saturating_add(count) <= MAX_PROGRAM_PARAMETERS as usize;
        ensure!(is_inside, InvalidValue, "there are only {MAX_PROGRAM_PARAMETERS} parameters");
        Ok(())
    }

    fn get(&self, index: u32) -> [f32; 4] {
        self.0.get(index as usize).copied().unwrap_or_default()
    }

    /// Returns whether anything changed.
    fn set(&mut self, first: u32, values: &[[f32; 4]]) -> bool {
        let end = first as usize + values.len();
        self.0.resize(self.0.len().max(end), [0.0; 4]);
        let stored = &mut self.0[first as usize..end];
        let is_change = stored != values;
        stored.copy_from_slice(values);
        is_change
    }
}

/// The state of one ARB program target.
struct Binding {
    enabled: bool,
    /// `None` stands for `default`, which is program 0.
    bound: Option<Arc<Program>>,
    default: Arc<Program>,
    environment: Bank,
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

    fn program(&self) -> &Arc<Program> {
        self.bound.as_ref().unwrap_or(&self.default)
    }
}

pub struct State {
    vertex: Binding,
    fragment: Binding,
    error_position: i32,
    error_string: CString,
    ati: ati::State,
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

    fn binding(&mut self, target: Target) -> &mut Binding {
        match target {
            Target::Vertex => &mut self.vertex,
            Target::Fragment => &mut self.fragment,
        }
    }

    fn enabled(&self, stage: Stage) -> Option<&Binding> {
        let binding = if stage == Stage::Vertex { &self.vertex } else { &self.fragment };
        binding.enabled.then_some(binding)
    }
}

#[derive(Default)]
pub struct Shared {
    programs: Mutex<Names<Arc<Program>>>,
    ati_shaders: Mutex<Names<Arc<ati::Shader>>>,
}

impl Context {
    pub(super) fn program_error_string(&self) -> &std::ffi::CStr {
        &self.assembly.error_string
    }

    /// The enabled program of the vertex or fragment stage. Drawing with an invalid one is an error.
    pub(super) fn assembly_executable(
        &mut self,
        stage: Stage,
    ) -> GlResult<Option<Arc<Executable>>> {
        match self.assembly.enabled(stage) {
            Some(binding) => binding.program().executable().map(Some),
            None if stage == Stage::Fragment && self.assembly.ati.enabled => self.ati_executable(),
            None => Ok(None),
        }
    }

    /// Writes the current parameters into the block of the stage's [`Context::assembly_executable`].
    pub(super) fn refresh_assembly_parameters(&mut self, stage: Stage) {
        let clamps_color = self.clamps_fragment_color();
        match self.assembly.enabled(stage) {
            Some(binding) => binding.program().write_parameters(&binding.environment, clamps_color),
            None => self.assembly.ati.write_parameters(clamps_color),
        }
    }
}

static QUERIES: &[Query] = queries! {
    PROGRAM_ERROR_POSITION_ARB if ARB_vertex_program => |c| c.assembly.error_position,
    MAX_PROGRAM_MATRICES_ARB if ARB_vertex_program => |_| assembly::MAX_PROGRAM_MATRICES,
};

pub static TABLES: Tables = Tables {
    queries: &[QUERIES, ati::QUERIES],
    switches: &[switches! {
        VERTEX_PROGRAM_ARB if ARB_vertex_program => assembly.vertex.enabled, PROGRAM;
        FRAGMENT_PROGRAM_ARB if ARB_fragment_program => assembly.fragment.enabled, PROGRAM;
        FRAGMENT_SHADER_ATI if ATI_fragment_shader => assembly.ati.enabled, PROGRAM;
    }],
};
