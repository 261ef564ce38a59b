//! `ARB_vertex_program` and `ARB_fragment_program`.
//!
//! [`translate`] checks a program against the grammar and the limits of those extensions and, in
//! the same pass, restates it in GLSL, which then takes the path of every other shader. Registers
//! become `vec4` variables and bound state becomes GLSL's built-in uniforms.

mod binding;
mod declaration;
mod instruction;
mod lexer;
mod state;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;

pub use instruction::substitute;

use declaration::Symbol;
use lexer::{Lexer, Token};

/// The `vec4` array uniform that [`Program::parameters`] describes.
pub const PARAMETER_UNIFORM: &str = "gl_TachyliteParameters";
/// Both environment and local parameters.
pub const MAX_PROGRAM_PARAMETERS: u32 = 1024;
pub const MAX_PROGRAM_MATRICES: u32 = 8;
pub const MAX_TEXTURE_IMAGE_UNITS: u32 = 16;
/// Lights, clip planes, texture coordinate sets and draw buffers each number this many.
const FIXED_FUNCTION_UNITS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Vertex,
    Fragment,
}

/// The resources that a program uses, or may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub instructions: u32,
    pub alu_instructions: u32,
    pub texture_instructions: u32,
    pub texture_indirections: u32,
    pub temporaries: u32,
    pub parameters: u32,
    pub attributes: u32,
    pub address_registers: u32,
}

impl Counts {
    pub const fn limits(kind: Kind) -> Counts {
        let (fragment_instructions, address_registers) = match kind {
            Kind::Vertex => (0, 1),
            Kind::Fragment => (16384, 0),
        };
        Counts {
            instructions: 16384,
            alu_instructions: fragment_instructions,
            texture_instructions: fragment_instructions,
            texture_indirections: fragment_instructions,
            temporaries: 256,
            parameters: 2048,
            attributes: 16,
            address_registers,
        }
    }
}

/// What feeds one element of [`PARAMETER_UNIFORM`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Environment(u32),
    Local(u32),
    Constant([f32; 4]),
    /// In x and y, the bounds to which the colour is clamped before fog.
    ColorBounds,
}

#[derive(Debug)]
pub struct Program {
    pub glsl: String,
    pub parameters: Vec<Parameter>,
    pub counts: Counts,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
pub struct Error {
    /// The byte offset, which is `GL_PROGRAM_ERROR_POSITION_ARB`.
    pub position: usize,
    pub line: usize,
    pub column: usize,
    pub message: String,
}

type Result<T> = std::result::Result<T, Error>;

pub fn translate(source: &[u8], kind: Kind) -> Result<Program> {
    let header = if kind == Kind::Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" };
    let mut translator = Translator {
        lexer: Lexer::new(source, header)?,
        kind,
        options: Options::default(),
        symbols: FxHashMap::default(),
        arrays: Vec::new(),
        parameters: Vec::new(),
        counted_parameters: Vec::new(),
        conventional_attributes: 0,
        generic_attributes: 0,
        outputs: BTreeMap::new(),
        samplers: BTreeMap::new(),
        written_in_indirection: Vec::new(),
        counts: Counts::default(),
        locals: String::new(),
        body: String::new(),
    };
    while translator.lexer.eat_word("OPTION")? {
        translator.option()?;
    }
    while translator.lexer.token != Token::Word("END") {
        if !translator.declaration()? {
            translator.instruction()?;
        }
        translator.check_limits()?;
        translator.lexer.expect(b';')?;
    }
    Ok(translator.finish())
}

/// How fog thins a colour with distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fog {
    Linear,
    Exp,
    Exp2,
}

impl Fog {
    /// A GLSL statement that applies the fog to the `vec4` variable `color`.
    pub fn statement(self, color: &str) -> String {
        let factor = match self {
            Fog::Linear => "(gl_Fog.end - gl_FogFragCoord) * gl_Fog.scale",
            Fog::Exp => "exp(-gl_Fog.density * gl_FogFragCoord)",
            Fog::Exp2 => {
                "exp(-gl_Fog.density * gl_Fog.density * gl_FogFragCoord * gl_FogFragCoord)"
            }
        };
        format!("{color}.rgb = mix(gl_Fog.color.rgb, {color}.rgb, clamp({factor}, 0.0, 1.0));\n")
    }
}

#[derive(Default)]
struct Options {
    position_invariant: bool,
    fog: Option<Fog>,
    nicest: Option<bool>,
    draw_buffers: bool,
    shadow: bool,
    origin_upper_left: bool,
    pixel_center_integer: bool,
}

struct Translator<'a> {
    lexer: Lexer<'a>,
    kind: Kind,
    options: Options,
    symbols: FxHashMap<&'a str, Symbol>,
    arrays: Vec<declaration::Array>,
    parameters: Vec<Parameter>,
    /// The distinct bindings outside arrays, which count once however often they are named.
    counted_parameters: Vec<state::Binding>,
    /// Masks of attribute numbers. A vertex program may not use one number in both ways.
    conventional_attributes: u32,
    generic_attributes: u32,
    /// The variable that stands for each result, by the GLSL output that it is copied to.
    outputs: BTreeMap<String, binding::Output>,
    samplers: BTreeMap<u32, &'static instruction::Target>,
    /// For each temporary, the texture indirection that last wrote it.
    written_in_indirection: Vec<Option<u32>>,
    counts: Counts,
    /// GLSL that declares registers, and GLSL that executes instructions.
    locals: String,
    body: String,
}

impl Translator<'_> {
    fn option(&mut self) -> Result<()> {
        let position = self.lexer.position;
        let options = &mut self.options;
        let mut set_fog = |fog| options.fog.replace(fog).is_some_and(|earlier| earlier != fog);
        let mut set_nicest = |nicest| options.nicest.replace(nicest) == Some(!nicest);
        let enable = |flag: &mut bool| {
            *flag = true;
            false
        };
        let conflicts = match (self.kind, self.lexer.word()?) {
            (Kind::Vertex, "ARB_position_invariant") => enable(&mut options.position_invariant),
            (Kind::Fragment, "ARB_fog_linear") => set_fog(Fog::Linear),
            (Kind::Fragment, "ARB_fog_exp") => set_fog(Fog::Exp),
            (Kind::Fragment, "ARB_fog_exp2") => set_fog(Fog::Exp2),
            (Kind::Fragment, "ARB_precision_hint_fastest") => set_nicest(false),
            (Kind::Fragment, "ARB_precision_hint_nicest") => set_nicest(true),
            (Kind::Fragment, "ARB_draw_buffers" | "ATI_draw_buffers") => {
                enable(&mut options.draw_buffers)
            }
            (Kind::Fragment, "ARB_fragment_program_shadow") => enable(&mut options.shadow),
            (Kind::Fragment, "ARB_fragment_coord_origin_upper_left") => {
                enable(&mut options.origin_upper_left)
            }
            (Kind::Fragment, "ARB_fragment_coord_pixel_center_integer") => {
                enable(&mut options.pixel_center_integer)
            }
            (_, name) => return self.lexer.fail_at(position, format!("unknown option `{name}`")),
        };
        if conflicts {
            return self.lexer.fail_at(position, "this option contradicts an earlier one");
        }
        self.lexer.expect(b';')
    }

    fn check_limits(&self) -> Result<()> {
        let (counts, limits) = (self.counts, Counts::limits(self.kind));
        let resources = [
            ("instructions", counts.instructions, limits.instructions),
            ("temporaries", counts.temporaries, limits.temporaries),
            ("parameters", counts.parameters, limits.parameters),
            ("address registers", counts.address_registers, limits.address_registers),
        ];
        match resources.into_iter().find(|(_, used, limit)| used > limit) {
            Some((name, _, limit)) => self.lexer.fail(format!("more than {limit} {name}")),
            None => Ok(()),
        }
    }

    fn finish(mut self) -> Program {
        let epilogue = self.epilogue();
        let mut glsl = self.interface();
        glsl += instruction::FUNCTIONS;
        _ = write!(glsl, "void main() {{\n{}{}{epilogue}}}\n", self.locals, self.body);

        let mut counts = self.counts;
        counts.attributes = (self.conventional_attributes | self.generic_attributes).count_ones();
        if self.kind == Kind::Fragment {
            counts.alu_instructions = counts.instructions - counts.texture_instructions;
            counts.texture_indirections += 1;
        }
        Program { glsl, parameters: self.parameters, counts }
    }

    /// Applies the options and copies results to GLSL's outputs.
    fn epilogue(&mut self) -> String {
        let mut glsl = String::new();
        if self.options.position_invariant {
            glsl += "gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;\n";
            glsl += "gl_ClipVertex = gl_ModelViewMatrix * gl_Vertex;\n";
        }
        let bounds = self.options.fog.map(|fog| (fog, self.uniform(Parameter::ColorBounds)));
        for (target, binding::Output { variable, selector }) in &self.outputs {
            if let Some((fog, bounds)) = bounds.as_ref().filter(|_| selector.is_empty()) {
                _ = writeln!(glsl, "{variable} = clamp({variable}, {bounds}.x, {bounds}.y);");
                glsl += &fog.statement(variable);
            }
            _ = writeln!(glsl, "{target} = {variable}{selector};");
        }
        glsl
    }

    fn interface(&self) -> String {
        let mut glsl = String::from("#version 420 compatibility\n");
        let conventions = [
            self.options.origin_upper_left.then_some("origin_upper_left"),
            self.options.pixel_center_integer.then_some("pixel_center_integer"),
        ];
        let conventions: Vec<_> = conventions.into_iter().flatten().collect();
        if !conventions.is_empty() {
            _ = writeln!(glsl, "layout({}) in vec4 gl_FragCoord;", conventions.join(", "));
        }
        for index in (1..32).filter(|index| self.generic_attributes >> index & 1 == 1) {
            _ = writeln!(glsl, "layout(location = {index}) in vec4 attribute{index};");
        }
        for (unit, target) in &self.samplers {
            _ = writeln!(glsl, "layout(binding = {unit}) uniform {} unit{unit};", target.sampler);
        }
        if !self.parameters.is_empty() {
            _ = writeln!(glsl, "uniform vec4 {PARAMETER_UNIFORM}[{}];", self.parameters.len());
        }
        let is_used = |name: &str| self.body.contains(name) || self.locals.contains(name);
        for name in state::PROGRAM_MATRICES.into_iter().filter(|name| is_used(name)) {
            _ = writeln!(glsl, "uniform mat4 {name}[{MAX_PROGRAM_MATRICES}];");
        }
        glsl
    }
}
