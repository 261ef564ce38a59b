//! What happens to a fragment's colour: the alpha test, clamping, logic operations and masks.

use super::blend::Blend;
use super::depth_stencil::Comparison;
use crate::gl::{Feature, Setup};
use crate::gpu::MAX_COLOR_TARGETS;

gl_enum! {
    pub enum LogicOp {
        Clear = CLEAR,
        And = AND,
        AndReverse = AND_REVERSE,
        Copy = COPY,
        AndInverted = AND_INVERTED,
        NoOp = NOOP,
        Xor = XOR,
        Or = OR,
        Nor = NOR,
        Equivalent = EQUIV,
        Invert = INVERT,
        OrReverse = OR_REVERSE,
        CopyInverted = COPY_INVERTED,
        OrInverted = OR_INVERTED,
        Nand = NAND,
        Set = SET,
    }

    pub enum Clamp {
        Never = FALSE,
        Always = TRUE,
        FixedOnly = FIXED_ONLY,
    }
}

convert_by_name!(LogicOp => crate::gpu::LogicOp:
    Clear, And, AndReverse, Copy, AndInverted, NoOp, Xor, Or, Nor, Equivalent, Invert, OrReverse,
    CopyInverted, OrInverted, Nand, Set);

impl Clamp {
    /// Whether colours are clamped, given whether every buffer concerned is fixed-point.
    pub fn applies(self, fixed_point: bool) -> bool {
        self == Self::Always || (self == Self::FixedOnly && fixed_point)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Color {
    pub alpha_test: bool,
    pub alpha_function: Comparison,
    pub alpha_reference: f32,
    /// A bit for each draw buffer.
    pub blend_enabled: u16,
    pub blends: [Blend; MAX_COLOR_TARGETS],
    pub blend_color: [f32; 4],
    /// `GL_BLEND_ADVANCED_COHERENT_KHR`. Where it can be asked for, order costs nothing and is kept.
    pub blend_coherent: bool,
    pub dither: bool,
    pub logic_op_enabled: bool,
    pub index_logic_op_enabled: bool,
    pub logic_op: LogicOp,
    /// Bits 0 to 3 of each are red, green, blue and alpha.
    pub write_masks: [u8; MAX_COLOR_TARGETS],
    /// Not clamped. An integer buffer is cleared to the bits of these.
    pub clear: [f32; 4],
    /// `GL_FRAMEBUFFER_SRGB`.
    pub srgb: bool,
    pub clamp_vertex: Clamp,
    pub clamp_fragment: Clamp,
    pub clamp_read: Clamp,
}

impl Color {
    pub fn new(setup: &Setup) -> Self {
        let legacy = setup.features.has(Feature::FixedFunction);
        Self {
            alpha_test: false,
            alpha_function: Comparison::Always,
            alpha_reference: 0.0,
            blend_enabled: 0,
            blends: Default::default(),
            blend_color: [0.0; 4],
            blend_coherent: true,
            dither: true,
            logic_op_enabled: false,
            index_logic_op_enabled: false,
            logic_op: LogicOp::Copy,
            write_masks: [0xF; MAX_COLOR_TARGETS],
            clear: [0.0; 4],
            srgb: setup.features.is_es(),
            clamp_vertex: if legacy { Clamp::Always } else { Clamp::Never },
            clamp_fragment: if legacy { Clamp::FixedOnly } else { Clamp::Never },
            clamp_read: Clamp::FixedOnly,
        }
    }
}
