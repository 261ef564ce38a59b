//! `ATI_fragment_shader`: its objects, and the executable of the bound one.

mod definition;
mod operation;

use std::fmt::Write;
use std::sync::Arc;

use parking_lot::Mutex;

pub use definition::{Coordinates, Definition, number};
pub use operation::Operation;

use super::{Bank, Loaded};
use crate::gl::GlResult;
use crate::gl::state::legacy::{self, FogMode};
use crate::gl::state::program::Executable;
use crate::gl::state::texture::Target;
use crate::shader::Stage;
use crate::shader::assembly::{Fog, PARAMETER_UNIFORM, Parameter};

pub const REGISTERS: usize = 6;

pub const CONSTANTS: usize = 8;

pub const INSTRUCTIONS_PER_PASS: usize = 8;

/// The state outside a shader that its GLSL depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    targets: [Option<Target>; REGISTERS],
    fog: Option<Fog>,
}

#[derive(Default)]
pub struct Contents {
    /// `None` until a valid definition has ended.
    pub definition: Option<Definition>,
    pub variants: Vec<(Key, Arc<Loaded>)>,
}

#[derive(Default)]
pub struct Shader {
    pub name: u32,
    pub contents: Mutex<Contents>,
}

#[derive(Default)]
pub struct State {
    pub enabled: bool,
    /// `None` stands for `default`, which is shader 0.
    pub bound: Option<Arc<Shader>>,
    default: Arc<Shader>,
    /// Between `glBeginFragmentShaderATI` and `glEndFragmentShaderATI`.
    pub open: Option<Definition>,
    pub constants: Bank,
    drawn: Option<Arc<Loaded>>,
}

impl State {
    pub fn shader(&self) -> &Shader {
        self.bound.as_ref().unwrap_or(&self.default)
    }

    pub fn check_closed(&self) -> GlResult {
        ensure!(self.open.is_none(), InvalidOperation, "a fragment shader is being defined");
        Ok(())
    }

    pub fn definition(&mut self) -> GlResult<&mut Definition> {
        self.open
            .as_mut()
            .ok_or_else(|| error!(InvalidOperation, "no fragment shader is being defined"))
    }

    pub fn write_parameters(&self, clamps_color: bool) {
        if let Some(loaded) = &self.drawn {
            loaded.write_parameters(&self.constants, &Bank::default(), clamps_color);
        }
    }
}

fn load(definition: &Definition, key: Key) -> GlResult<Loaded> {
    let constant = |(index, own): (u32, Option<[f32; 4]>)| {
        own.map_or(Parameter::Environment(index), Parameter::Constant)
    };
    let parameters: Vec<_> = (0..).zip(definition.constants).map(constant).collect();
    let mut glsl =
        format!("#version 420 compatibility\nuniform vec4 {PARAMETER_UNIFORM}[{CONSTANTS}];\n");
    for (unit, target) in key.targets.iter().enumerate() {
        let (kind, coordinates) = match target {
            Some(Target::D1) => ("1D", "x"),
            Some(Target::D3) => ("3D", "xyz"),
            Some(Target::Cube) => ("Cube", "xyz"),
            Some(Target::Rectangle) => ("2DRect", "xy"),
            _ => ("2D", "xy"),
        };
        let texel = if target.is_some() {
            format!("texture(unit{unit}, at.{coordinates})")
        } else {
            "vec4(0.0, 0.0, 0.0, 1.0)".into()
        };
        _ = writeln!(glsl, "layout(binding = {unit}) uniform sampler{kind} unit{unit};");
        _ = writeln!(glsl, "vec4 sample{unit}(vec4 at) {{ return {texel}; }}");
        _ = writeln!(glsl, "vec4 register{unit} = vec4(0.0), earlier{unit};");
    }
    let fog = key.fog.map(|fog| {
        format!("register0 = clamp(register0, 0.0, 1.0);\n{}", fog.statement("register0"))
    });
    _ = write!(
        glsl,
        "void main() {{\n{}{}gl_FragColor = register0;\n}}\n",
        definition.glsl,
        fog.unwrap_or_default()
    );
    Loaded::new(Stage::Fragment, &glsl, &parameters)
}

impl super::State {
    /// `None` leaves the stage to fixed function, as drivers do when the shader is not valid.
    pub(super) fn ati_executable(
        &mut self,
        legacy: &legacy::State,
    ) -> GlResult<Option<Arc<Executable>>> {
        let fog = legacy.fog.enabled.then_some(match legacy.fog.mode {
            FogMode::Linear => Fog::Linear,
            FogMode::Exp => Fog::Exp,
            FogMode::Exp2 => Fog::Exp2,
        });
        let key =
            Key { targets: std::array::from_fn(|unit| legacy.enabled_texture_target(unit)), fog };
        let mut contents = self.ati.shader().contents.lock();
        let Contents { definition: Some(definition), variants } = &mut *contents else {
            return Ok(None);
        };
        let loaded = match variants.iter().find(|variant| variant.0 == key) {
            Some((_, loaded)) => loaded.clone(),
            None => {
                let loaded = Arc::new(load(definition, key)?);
                variants.push((key, loaded.clone()));
                loaded
            }
        };
        drop(contents);
        Ok(Some(self.ati.drawn.insert(loaded).executable.clone()))
    }
}
