//! Parameter bindings: constants, `program.*` and `state.*`.

use super::lexer::Token;
use super::{
    FIXED_FUNCTION_UNITS, Kind, MAX_PROGRAM_MATRICES, MAX_PROGRAM_PARAMETERS, PARAMETER_UNIFORM,
    Parameter, Result, Translator,
};

/// The only state that GLSL has no name for.
pub const PROGRAM_MATRICES: [&str; 4] = [
    "gl_TachyliteProgramMatrix",
    "gl_TachyliteProgramMatrixInverse",
    "gl_TachyliteProgramMatrixTranspose",
    "gl_TachyliteProgramMatrixInverseTranspose",
];

/// One vector that a program can read.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    Parameter(Parameter),
    /// A GLSL expression over built-in uniforms.
    State(String),
}

impl Binding {
    pub fn is_constant(&self) -> bool {
        matches!(self, Binding::Parameter(Parameter::Constant(_)))
    }
}

impl Translator<'_> {
    /// The GLSL expression for a binding.
    pub(super) fn expression(&mut self, binding: &Binding) -> String {
        match binding {
            Binding::Parameter(Parameter::Constant([x, y, z, w])) => {
                format!("vec4({x:?}, {y:?}, {z:?}, {w:?})")
            }
            Binding::Parameter(parameter) => self.uniform(*parameter),
            Binding::State(expression) => expression.clone(),
        }
    }

    pub(super) fn uniform(&mut self, parameter: Parameter) -> String {
        let index = self.parameters.iter().position(|&known| known == parameter);
        let index = index.unwrap_or_else(|| {
            self.parameters.push(parameter);
            self.parameters.len() - 1
        });
        format!("{PARAMETER_UNIFORM}[{index}]")
    }

    /// Reads a binding of one vector, counts it and gives its expression.
    pub(super) fn single_parameter(&mut self) -> Result<String> {
        let binding = self.parameter_bindings(false)?.swap_remove(0);
        let expression = self.expression(&binding);
        if !self.counted_parameters.contains(&binding) {
            self.counted_parameters.push(binding);
            self.counts.parameters += 1;
        }
        Ok(expression)
    }

    /// Reads a binding. It has one vector, or with `allow_many` at least one.
    pub(super) fn parameter_bindings(&mut self, allow_many: bool) -> Result<Vec<Binding>> {
        if self.lexer.eat_word("program")? {
            let parameter = match self.lexer.member(&["env", "local"])? {
                "env" => Parameter::Environment,
                _ => Parameter::Local,
            };
            let indices = self.lexer.indices(MAX_PROGRAM_PARAMETERS, allow_many)?;
            Ok(indices.map(parameter).map(Binding::Parameter).collect())
        } else if !self.lexer.eat_word("state")? {
            Ok(vec![Binding::Parameter(Parameter::Constant(self.constant()?))])
        } else if self.lexer.optional_member(&["matrix"])?.is_some() {
            self.matrix_rows(allow_many)
        } else {
            Ok(vec![Binding::State(self.state_vector()?)])
        }
    }

    fn constant(&mut self) -> Result<[f32; 4]> {
        if !self.lexer.eat(b'{')? {
            return Ok([self.lexer.float()?; 4]);
        }
        let mut vector = [self.lexer.float()?, 0.0, 0.0, 1.0];
        for component in &mut vector[1..] {
            if self.lexer.eat(b',')? {
                *component = self.lexer.float()?;
            }
        }
        self.lexer.expect(b'}')?;
        Ok(vector)
    }

    fn matrix_rows(&mut self, allow_many: bool) -> Result<Vec<Binding>> {
        let lexer = &mut self.lexer;
        let names = ["modelview", "projection", "mvp", "texture", "program"];
        let (name, index) = match lexer.member(&names)? {
            "modelview" => lexer.optional_index(1).map(|_| ("ModelView", None))?,
            "projection" => ("Projection", None),
            "mvp" => ("ModelViewProjection", None),
            "texture" => ("Texture", Some(lexer.optional_index(FIXED_FUNCTION_UNITS)?)),
            _ => ("TachyliteProgram", Some(lexer.index(MAX_PROGRAM_MATRICES)?)),
        };
        // GLSL indexes columns, so each row comes from the transpose of the matrix asked for.
        let form = match lexer.optional_member(&["inverse", "transpose", "invtrans"])? {
            None => "Transpose",
            Some(modifier) => ["InverseTranspose", "", "Inverse"][modifier],
        };
        let rows = if allow_many && lexer.token != Token::Symbol(b'.') {
            0..=3
        } else {
            lexer.member(&["row"])?;
            lexer.indices(4, allow_many)?
        };
        let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
        Ok(rows.map(|row| Binding::State(format!("gl_{name}Matrix{form}{index}[{row}]"))).collect())
    }

    fn state_vector(&mut self) -> Result<String> {
        let mut groups = vec!["material", "light", "lightmodel", "lightprod", "fog"];
        match self.kind {
            Kind::Vertex => groups.extend(["texgen", "clip", "point"]),
            Kind::Fragment => groups.extend(["texenv", "depth"]),
        }
        Ok(match self.lexer.member(&groups)? {
            "material" => {
                let face = self.face()?;
                let names = ["ambient", "diffuse", "specular", "emission", "shininess"];
                match self.lexer.member(&names)? {
                    "shininess" => format!("vec4(gl_{face}Material.shininess, 0.0, 0.0, 1.0)"),
                    color => format!("gl_{face}Material.{color}"),
                }
            }
            "light" => self.light()?,
            "lightmodel" if self.lexer.optional_member(&["ambient"])?.is_some() => {
                "gl_LightModel.ambient".into()
            }
            "lightmodel" => {
                let face = self.face()?;
                self.lexer.member(&["scenecolor"])?;
                let color = format!("gl_{face}LightModelProduct.sceneColor");
                format!("vec4({color}.rgb, gl_{face}Material.diffuse.a)")
            }
            "lightprod" => {
                let (light, face) = (self.lexer.index(FIXED_FUNCTION_UNITS)?, self.face()?);
                let color = self.lexer.member(&["ambient", "diffuse", "specular"])?;
                let product = format!("gl_{face}LightProduct[{light}].{color}");
                format!("vec4({product}.rgb, gl_{face}Material.{color}.a)")
            }
            "fog" => match self.lexer.member(&["color", "params"])? {
                "color" => "gl_Fog.color".into(),
                _ => members("gl_Fog.", ["density", "start", "end", "scale"]),
            },
            "texgen" => {
                let unit = self.lexer.optional_index(FIXED_FUNCTION_UNITS)?;
                let is_eye = self.lexer.member(&["eye", "object"])? == "eye";
                let coordinate = self.lexer.member(&["s", "t", "r", "q"])?.to_uppercase();
                format!("gl_{}Plane{coordinate}[{unit}]", if is_eye { "Eye" } else { "Object" })
            }
            "clip" => {
                let plane = self.lexer.index(FIXED_FUNCTION_UNITS)?;
                self.lexer.member(&["plane"]).map(|_| format!("gl_ClipPlane[{plane}]"))?
            }
            "point" => match self.lexer.member(&["size", "attenuation"])? {
                "size" => members("gl_Point.", ["size", "sizeMin", "sizeMax", "fadeThresholdSize"]),
                _ => "vec4(gl_Point.distanceConstantAttenuation, \
                    gl_Point.distanceLinearAttenuation, gl_Point.distanceQuadraticAttenuation, 1.0)"
                    .into(),
            },
            "texenv" => {
                let unit = self.lexer.optional_index(FIXED_FUNCTION_UNITS)?;
                self.lexer.member(&["color"]).map(|_| format!("gl_TextureEnvColor[{unit}]"))?
            }
            _ => {
                self.lexer.member(&["range"])?;
                "vec4(gl_DepthRange.near, gl_DepthRange.far, gl_DepthRange.diff, 1.0)".into()
            }
        })
    }

    fn light(&mut self) -> Result<String> {
        let index = self.lexer.index(FIXED_FUNCTION_UNITS)?;
        let light = format!("gl_LightSource[{index}].");
        let names = ["ambient", "diffuse", "specular", "position", "attenuation", "spot", "half"];
        Ok(match self.lexer.member(&names)? {
            "attenuation" => members(
                &light,
                [
                    "constantAttenuation",
                    "linearAttenuation",
                    "quadraticAttenuation",
                    "spotExponent",
                ],
            ),
            "spot" => self
                .lexer
                .member(&["direction"])
                .map(|_| format!("vec4({light}spotDirection, {light}spotCosCutoff)"))?,
            "half" => format!("vec4({light}halfVector.xyz, 1.0)"),
            name => light + name,
        })
    }
}

/// A vector made of four scalar members of one structure.
fn members(prefix: &str, [x, y, z, w]: [&str; 4]) -> String {
    format!("vec4({prefix}{x}, {prefix}{y}, {prefix}{z}, {prefix}{w})")
}
