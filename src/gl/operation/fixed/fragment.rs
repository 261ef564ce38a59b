//! The fixed-function fragment stage: its key, and the GLSL made from it.

use std::fmt::{self, Write};

use arrayvec::ArrayVec;

use crate::gl::state::legacy::{Combiner, EnabledTarget, FogMode, Function, MAX_TEXTURE_UNITS};
use crate::gl::state::legacy::{Operand, Source};

/// All the state that changes the text of the fragment stage.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    /// The enabled units with complete textures, in order.
    pub units: ArrayVec<UnitKey, MAX_TEXTURE_UNITS>,
    pub color_sum: bool,
    pub fog: Option<FogMode>,
    /// Whether results between stages stay within [0, 1].
    pub clamped: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct UnitKey {
    pub unit: u8,
    pub target: EnabledTarget,
    pub shadow: bool,
    /// For colour and for alpha.
    pub combiners: [Combiner; 2],
}

/// Whether the colour, and the alpha, can reach the picture.
type Parts = [bool; 2];

/// What the units from some unit on read, besides textures and constants.
#[derive(Default)]
struct Wanted {
    previous: Parts,
    primary: bool,
}

/// Stands for a combiner whose result nothing reads.
const UNCHANGED: Combiner = Combiner {
    function: Function::Replace,
    sources: [Source::Previous; 4],
    ..Combiner::INITIAL_COLOR
};

impl UnitKey {
    /// This unit with only the parts of its result that are `wanted`, and what those then want.
    fn reduced_to(mut self, wanted: Parts) -> (Self, Wanted) {
        let whole = self.combiners[0].function.replaces_alpha();
        let mut inputs = Wanted::default();
        for (part, combiner) in self.combiners.iter_mut().enumerate() {
            let is_live = if whole { part == 0 && wanted != [false; 2] } else { wanted[part] };
            if !is_live {
                *combiner = UNCHANGED;
                continue;
            }
            for (source, operand) in combiner.used_sources().iter().zip(combiner.operands) {
                let reads_alpha =
                    part == 1 || matches!(operand, Operand::Alpha | Operand::OneMinusAlpha);
                inputs.previous[usize::from(reads_alpha)] |= *source == Source::Previous;
                inputs.primary |= *source == Source::Primary;
            }
        }
        (self, inputs)
    }

    fn active_combiners(&self) -> &[Combiner] {
        &self.combiners[..if self.combiners[0].function.replaces_alpha() { 1 } else { 2 }]
    }

    /// The units whose textures this one's combiners read, a bit for each.
    fn textures_read(&self) -> u8 {
        let sources = self.active_combiners().iter().flat_map(Combiner::used_sources);
        sources.fold(0, |mask, source| match *source {
            Source::Texture => mask | 1 << self.unit,
            Source::Unit(unit) => mask | 1 << unit,
            _ => mask,
        })
    }

    fn write_sampler(&self, out: &mut impl Write) -> fmt::Result {
        let dimension = match self.target {
            EnabledTarget::D1 => "1D",
            EnabledTarget::D2 => "2D",
            EnabledTarget::Rectangle => "2DRect",
            EnabledTarget::D3 => "3D",
            EnabledTarget::Cube => "Cube",
        };
        let (unit, shadow) = (self.unit, if self.shadow { "Shadow" } else { "" });
        writeln!(out, "layout(binding = {unit}) uniform sampler{dimension}{shadow} image{unit};")
    }

    fn write_lookup(&self, out: &mut impl Write) -> fmt::Result {
        let unit = self.unit;
        let (function, swizzle) = match (self.target, self.shadow) {
            (EnabledTarget::Cube, false) => ("texture", ".xyz"),
            (EnabledTarget::Cube, true) => ("shadowCube", ""),
            (EnabledTarget::D1, true) => ("shadow1DProj", ""),
            (EnabledTarget::Rectangle, true) => ("shadow2DRectProj", ""),
            (_, true) => ("shadow2DProj", ""),
            (_, false) => ("textureProj", ""),
        };
        writeln!(out, "vec4 texel{unit} = {function}(image{unit}, gl_TexCoord[{unit}]{swizzle});")
    }

    /// The expression for an argument, as a `vec4` of which the caller keeps a part.
    fn argument(&self, combiner: &Combiner, index: usize) -> String {
        let source = match combiner.sources[index] {
            Source::Texture => format!("texel{}", self.unit),
            Source::Unit(unit) => format!("texel{unit}"),
            Source::Constant => format!("gl_TextureEnvColor[{}]", self.unit),
            Source::Primary => "gl_Color".to_owned(),
            Source::Previous => "color".to_owned(),
            Source::Zero => "vec4(0.0)".to_owned(),
            Source::One => "vec4(1.0)".to_owned(),
        };
        match combiner.operands[index] {
            Operand::Color => source,
            Operand::OneMinusColor => format!("(1.0 - {source})"),
            Operand::Alpha => format!("{source}.aaaa"),
            Operand::OneMinusAlpha => format!("(1.0 - {source}.aaaa)"),
        }
    }

    fn expression(&self, combiner: &Combiner, clamped: bool) -> String {
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| self.argument(combiner, index));
        let sum = || match combiner.sums_products {
            true => format!("{a} * {b} + {c} * {d}"),
            false => format!("{a} + {b}"),
        };
        let function = combiner.function;
        let mut value = match function {
            Function::Replace => a.clone(),
            Function::Modulate => format!("{a} * {b}"),
            Function::Add => sum(),
            Function::AddSigned => format!("{} - 0.5", sum()),
            Function::Interpolate => format!("mix({b}, {a}, {c})"),
            Function::Subtract => format!("{a} - {b}"),
            Function::ModulateAdd => format!("{a} * {c} + {b}"),
            Function::ModulateSignedAdd => format!("{a} * {c} + {b} - 0.5"),
            Function::ModulateSubtract => format!("{a} * {c} - {b}"),
            Function::Dot3Rgb
            | Function::Dot3Rgba
            | Function::Dot3RgbUnscaled
            | Function::Dot3RgbaUnscaled => {
                format!("vec4(4.0 * dot({a}.rgb - 0.5, {b}.rgb - 0.5))")
            }
        };
        let scaled = combiner.scale != 1
            && !matches!(function, Function::Dot3RgbUnscaled | Function::Dot3RgbaUnscaled);
        if scaled {
            value = format!("({value}) * {}.0", combiner.scale);
        }
        let stays_in_range = !scaled
            && matches!(function, Function::Replace | Function::Modulate | Function::Interpolate);
        if clamped && !stays_in_range { format!("clamp({value}, 0.0, 1.0)") } else { value }
    }

    fn write_blend(&self, out: &mut impl Write, clamped: bool) -> fmt::Result {
        let color = self.expression(&self.combiners[0], clamped);
        match self.active_combiners().get(1) {
            Some(alpha) => {
                let alpha = self.expression(alpha, clamped);
                writeln!(out, "color = vec4(({color}).rgb, ({alpha}).a);")
            }
            None => writeln!(out, "color = {color};"),
        }
    }
}

impl FragmentKey {
    /// Whether the stage only passes on the primary colour.
    pub fn is_plain(&self) -> bool {
        self.units.is_empty() && !self.color_sum && self.fog.is_none()
    }

    /// The units that blend, without what a later one discards, and whether they read the primary
    /// colour. A program may leave a stale pointer in an array that cannot affect the picture.
    fn blending_units(&self) -> (ArrayVec<UnitKey, MAX_TEXTURE_UNITS>, bool) {
        let enabled = self.units.iter().fold(0, |mask, unit| mask | 1 << unit.unit);
        let (mut units, mut wanted, mut primary) = (ArrayVec::new(), [true; 2], false);
        // A unit that names a disabled one through the crossbar does not blend.
        for unit in self.units.iter().rev().filter(|unit| unit.textures_read() & !enabled == 0) {
            let (unit, inputs) = unit.reduced_to(wanted);
            units.insert(0, unit);
            wanted = inputs.previous;
            primary |= inputs.primary;
        }
        (units, primary || wanted != [false; 2])
    }

    /// The units that are sampled, a bit for each.
    pub fn textures_read(&self) -> u8 {
        self.blending_units().0.iter().fold(0, |mask, unit| mask | unit.textures_read())
    }
}

/// The shader's source text.
impl fmt::Display for FragmentKey {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let read = self.textures_read();
        let sampled = || self.units.iter().filter(|unit| read & 1 << unit.unit != 0);
        writeln!(out, "#version 330 compatibility")?;
        writeln!(out, "#extension GL_ARB_shading_language_420pack : enable")?;
        if sampled().any(|unit| unit.shadow && unit.target == EnabledTarget::Cube) {
            writeln!(out, "#extension GL_EXT_gpu_shader4 : enable")?;
        }
        sampled().try_for_each(|unit| unit.write_sampler(out))?;
        let (blending, reads_primary) = self.blending_units();
        let first = if reads_primary { "gl_Color" } else { "vec4(0.0)" };
        writeln!(out, "void main() {{\nvec4 color = {first};")?;
        sampled().try_for_each(|unit| unit.write_lookup(out))?;
        blending.iter().try_for_each(|unit| unit.write_blend(out, self.clamped))?;
        if self.color_sum {
            writeln!(out, "color.rgb += gl_SecondaryColor.rgb;")?;
        }
        if let Some(mode) = self.fog {
            if self.clamped && self.color_sum {
                writeln!(out, "color = clamp(color, 0.0, 1.0);")?;
            }
            let factor = match mode {
                FogMode::Linear => "(gl_Fog.end - gl_FogFragCoord) * gl_Fog.scale",
                FogMode::Exp => "exp(-gl_Fog.density * gl_FogFragCoord)",
                FogMode::Exp2 => {
                    "exp(-gl_Fog.density * gl_Fog.density * gl_FogFragCoord * gl_FogFragCoord)"
                }
            };
            writeln!(out, "float clearness = clamp({factor}, 0.0, 1.0);")?;
            writeln!(out, "color.rgb = mix(gl_Fog.color.rgb, color.rgb, clearness);")?;
        }
        writeln!(out, "gl_FragColor = color;\n}}")
    }
}
