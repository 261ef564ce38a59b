//! Texture combiners. Every environment mode reduces to a pair of them.

use crate::enums;
use crate::gl::state::legacy::MAX_TEXTURE_UNITS;

gl_enum! {
    /// `GL_TEXTURE_ENV_MODE`.
    pub enum EnvironmentMode {
        Replace = REPLACE,
        Modulate = MODULATE,
        Decal = DECAL,
        Blend = BLEND,
        Add = ADD,
        Combine = COMBINE,
        Combine4 = COMBINE4_NV if Compatibility,
    }

    /// `GL_COMBINE_RGB` and `GL_COMBINE_ALPHA`.
    pub enum Function {
        Replace = REPLACE,
        Modulate = MODULATE,
        Add = ADD,
        AddSigned = ADD_SIGNED,
        Interpolate = INTERPOLATE,
        Subtract = SUBTRACT,
        Dot3Rgb = DOT3_RGB,
        Dot3Rgba = DOT3_RGBA,
        Dot3RgbUnscaled = DOT3_RGB_EXT if Compatibility,
        Dot3RgbaUnscaled = DOT3_RGBA_EXT if Compatibility,
        ModulateAdd = MODULATE_ADD_ATI if Compatibility,
        ModulateSignedAdd = MODULATE_SIGNED_ADD_ATI if Compatibility,
        ModulateSubtract = MODULATE_SUBTRACT_ATI if Compatibility,
    }
}

impl Function {
    pub fn is_dot3(self) -> bool {
        self.replaces_alpha() || matches!(self, Self::Dot3Rgb | Self::Dot3RgbUnscaled)
    }

    /// Whether the colour function gives alpha too, in place of the alpha combiner.
    pub fn replaces_alpha(self) -> bool {
        matches!(self, Self::Dot3Rgba | Self::Dot3RgbaUnscaled)
    }
}

gl_enum! {
    /// The part of a source that an argument takes.
    pub enum Operand {
        Color = SRC_COLOR,
        OneMinusColor = ONE_MINUS_SRC_COLOR,
        Alpha = SRC_ALPHA,
        OneMinusAlpha = ONE_MINUS_SRC_ALPHA,
    }
}

/// Where an argument comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Texture,
    /// Another unit's texture, through the crossbar.
    Unit(u8),
    Constant,
    Primary,
    Previous,
    Zero,
    One,
}

impl Source {
    const NAMED: [(Self, u32); 6] = [
        (Self::Texture, enums::TEXTURE),
        (Self::Constant, enums::CONSTANT),
        (Self::Primary, enums::PRIMARY_COLOR),
        (Self::Previous, enums::PREVIOUS),
        (Self::Zero, enums::ZERO),
        (Self::One, enums::ONE),
    ];

    pub fn from_gl(value: u32) -> Option<Self> {
        let unit = value.wrapping_sub(enums::TEXTURE0);
        if (unit as usize) < MAX_TEXTURE_UNITS {
            return Some(Self::Unit(unit as u8));
        }
        Self::NAMED.iter().find(|entry| entry.1 == value).map(|entry| entry.0)
    }

    pub fn to_gl(self) -> u32 {
        match self {
            Self::Unit(unit) => enums::TEXTURE0 + u32::from(unit),
            _ => Self::NAMED.iter().find(|entry| entry.0 == self).map_or(0, |entry| entry.1),
        }
    }
}

/// The function for either colour or alpha, with its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Combiner {
    pub function: Function,
    pub sources: [Source; 4],
    pub operands: [Operand; 4],
    /// 1, 2 or 4.
    pub scale: u8,
    /// Whether the sums are of two products, as `GL_COMBINE4_NV` has them.
    pub sums_products: bool,
}

impl Combiner {
    pub const INITIAL_COLOR: Self = Self {
        function: Function::Modulate,
        sources: [Source::Texture, Source::Previous, Source::Constant, Source::Zero],
        operands: [Operand::Color, Operand::Color, Operand::Alpha, Operand::OneMinusColor],
        scale: 1,
        sums_products: false,
    };

    pub const INITIAL_ALPHA: Self = Self {
        operands: [Operand::Alpha, Operand::Alpha, Operand::Alpha, Operand::OneMinusAlpha],
        ..Self::INITIAL_COLOR
    };

    /// The sources that the function reads.
    pub fn used_sources(&self) -> &[Source] {
        let count = match self.function {
            Function::Replace => 1,
            Function::Add | Function::AddSigned if self.sums_products => 4,
            Function::Interpolate
            | Function::ModulateAdd
            | Function::ModulateSignedAdd
            | Function::ModulateSubtract => 3,
            _ => 2,
        };
        &self.sources[..count]
    }

    /// The combiner with this function and these sources, each taking `operand`.
    fn simple(function: Function, [a, b, c]: [Source; 3], operand: Operand) -> Self {
        let sources = [a, b, c, Source::Zero];
        Self { function, sources, operands: [operand; 4], ..Self::INITIAL_COLOR }
    }
}

/// What a texture's base format supplies to the environment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supply {
    Alpha,
    Color,
    ColorAndAlpha,
    Intensity,
}

/// The colour and alpha combiners that equal one of the five classic modes.
pub fn classic(mode: EnvironmentMode, supply: Supply) -> [Combiner; 2] {
    use Source::{Constant, Previous, Texture};
    const KEEP: (Function, [Source; 3]) = (Function::Replace, [Previous; 3]);
    const REPLACE: (Function, [Source; 3]) = (Function::Replace, [Texture; 3]);
    const MODULATE: (Function, [Source; 3]) = (Function::Modulate, [Previous, Texture, Texture]);
    const ADD: (Function, [Source; 3]) = (Function::Add, [Previous, Texture, Texture]);
    const BLEND: (Function, [Source; 3]) = (Function::Interpolate, [Constant, Previous, Texture]);
    const DECAL: (Function, [Source; 3]) = (Function::Interpolate, [Texture, Previous, Texture]);

    let (color, alpha) = match (mode, supply) {
        (EnvironmentMode::Replace, _) => (REPLACE, REPLACE),
        (EnvironmentMode::Decal, Supply::ColorAndAlpha) => (DECAL, KEEP),
        (EnvironmentMode::Decal, Supply::Color) => (REPLACE, KEEP),
        (EnvironmentMode::Decal, _) => (KEEP, KEEP),
        (EnvironmentMode::Blend, Supply::Intensity) => (BLEND, BLEND),
        (EnvironmentMode::Blend, _) => (BLEND, MODULATE),
        (EnvironmentMode::Add, Supply::Intensity) => (ADD, ADD),
        (EnvironmentMode::Add, _) => (ADD, MODULATE),
        _ => (MODULATE, MODULATE),
    };
    let color = if supply == Supply::Alpha { KEEP } else { color };
    // A texture without alpha samples as opaque, so modulating by it is harmless, and one shader
    // then serves RGB and RGBA textures.
    let alpha = if supply == Supply::Color && alpha != MODULATE { KEEP } else { alpha };
    let mut combiners = [
        Combiner::simple(color.0, color.1, Operand::Color),
        Combiner::simple(alpha.0, alpha.1, Operand::Alpha),
    ];
    if color == DECAL {
        combiners[0].operands[2] = Operand::Alpha;
    }
    combiners
}
