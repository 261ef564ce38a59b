//! `ATI_fragment_shader`: its objects, and the executable of the bound one.

mod definition;
mod operation;

use std::fmt::Write;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Bank, Loaded};
use crate::enums;
use crate::gl::get::Query;
use crate::gl::legacy::FogMode;
use crate::gl::program::Executable;
use crate::gl::texture::Target;
use crate::gl::{Context, Dirty, GlResult};
use crate::shader::Stage;
use crate::shader::assembly::{Fog, PARAMETER_UNIFORM, Parameter};
use definition::Definition;

const REGISTERS: usize = 6;
const CONSTANTS: usize = 8;
const PASSES: usize = 2;
const INSTRUCTIONS_PER_PASS: usize = 8;

/// The state outside a shader that its GLSL depends on.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    targets: [Option<Target>; REGISTERS],
    fog: Option<Fog>,
}

#[derive(Default)]
struct Contents {
    /// `None` until a valid definition has ended.
    definition: Option<Definition>,
    variants: Vec<(Key, Arc<Loaded>)>,
}

#[derive(Default)]
pub struct Shader {
    name: u32,
    contents: Mutex<Contents>,
}

#[derive(Default)]
pub struct State {
    pub enabled: bool,
    /// `None` stands for `default`, which is shader 0.
    bound: Option<Arc<Shader>>,
    default: Arc<Shader>,
    /// Between `glBeginFragmentShaderATI` and `glEndFragmentShaderATI`.
    open: Option<Definition>,
    constants: Bank,
    drawn: Option<Arc<Loaded>>,
}

impl State {
    fn shader(&self) -> &Shader {
        self.bound.as_ref().unwrap_or(&self.default)
    }

    fn check_closed(&self) -> GlResult {
        ensure!(self.open.is_none(), InvalidOperation, "a fragment shader is being defined");
        Ok(())
    }

    fn definition(&mut self) -> GlResult<&mut Definition> {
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

impl Context {
    /// `None` leaves the stage to fixed function, as drivers do when the shader is not valid.
    pub(super) fn ati_executable(&mut self) -> GlResult<Option<Arc<Executable>>> {
        let fog = self.legacy.fog.enabled.then_some(match self.legacy.fog.mode {
            FogMode::Linear => Fog::Linear,
            FogMode::Exp => Fog::Exp,
            FogMode::Exp2 => Fog::Exp2,
        });
        let key =
            Key { targets: std::array::from_fn(|unit| self.enabled_texture_target(unit)), fog };
        let mut contents = self.assembly.ati.shader().contents.lock();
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
        Ok(Some(self.assembly.ati.drawn.insert(loaded).executable.clone()))
    }

    #[doc(alias = "glGenFragmentShadersATI")]
    pub fn gen_fragment_shaders(&mut self, count: u32) -> GlResult<u32> {
        ensure!(count > 0, InvalidValue, "the range is empty");
        self.assembly.ati.check_closed()?;
        ensure!(count <= u16::MAX.into(), OutOfMemory, "there is no room for {count} shaders");
        let mut shaders = self.shared.assembly.ati_shaders.lock();
        let mut first = 1;
        while let Some(used) = (first..first + count).rfind(|&name| shaders.is_used(name)) {
            first = used + 1;
        }
        (first..first + count)
            .for_each(|name| shaders.insert(name, Arc::new(Shader { name, ..Shader::default() })));
        Ok(first)
    }

    #[doc(alias = "glBindFragmentShaderATI")]
    pub fn bind_fragment_shader(&mut self, name: u32) -> GlResult {
        self.assembly.ati.check_closed()?;
        let mut shaders = self.shared.assembly.ati_shaders.lock();
        let make = || Arc::new(Shader { name, ..Shader::default() });
        self.assembly.ati.bound =
            (name != 0).then(|| shaders.get_or_make(name, false, make).cloned()).transpose()?;
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    #[doc(alias = "glDeleteFragmentShaderATI")]
    pub fn delete_fragment_shader(&mut self, name: u32) -> GlResult {
        self.assembly.ati.check_closed()?;
        self.shared.assembly.ati_shaders.lock().remove(name);
        self.assembly.ati.bound.take_if(|bound| bound.name == name);
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    #[doc(alias = "glBeginFragmentShaderATI")]
    pub fn begin_fragment_shader(&mut self) -> GlResult {
        self.assembly.ati.check_closed()?;
        self.assembly.ati.open = Some(Definition::default());
        Ok(())
    }

    /// A broken definition still ends, and leaves the shader invalid.
    #[doc(alias = "glEndFragmentShaderATI")]
    pub fn end_fragment_shader(&mut self) -> GlResult {
        let outcome = self.assembly.ati.definition()?.check_finished();
        let definition = self.assembly.ati.open.take().filter(|_| outcome.is_ok());
        *self.assembly.ati.shader().contents.lock() = Contents { definition, variants: Vec::new() };
        self.dirty |= Dirty::PROGRAM;
        outcome
    }

    #[doc(alias = "glSetFragmentShaderConstantATI")]
    pub fn set_fragment_shader_constant(&mut self, constant: u32, value: [f32; 4]) -> GlResult {
        let index = definition::number(constant, enums::CON_0_ATI, CONSTANTS, "constant")?;

        match &mut self.assembly.ati.open {
            Some(definition) => definition.constants[index] = Some(value),
            None => _ = self.assembly.ati.constants.set(index as u32, &[value]),
        }
        self.dirty |= Dirty::UNIFORMS;
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    NUM_FRAGMENT_REGISTERS_ATI if ATI_fragment_shader => |_| REGISTERS,
    NUM_FRAGMENT_CONSTANTS_ATI if ATI_fragment_shader => |_| CONSTANTS,
    NUM_PASSES_ATI if ATI_fragment_shader => |_| PASSES,
    NUM_INSTRUCTIONS_PER_PASS_ATI if ATI_fragment_shader => |_| INSTRUCTIONS_PER_PASS,
    NUM_INSTRUCTIONS_TOTAL_ATI if ATI_fragment_shader => |_| PASSES * INSTRUCTIONS_PER_PASS,
    NUM_INPUT_INTERPOLATOR_COMPONENTS_ATI if ATI_fragment_shader => |_| 3,
    NUM_LOOPBACK_COMPONENTS_ATI if ATI_fragment_shader => |_| 3,
    COLOR_ALPHA_PAIRING_ATI if ATI_fragment_shader => |_| true,
};
