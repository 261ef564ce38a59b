//! What happens to a fragment's colour: the alpha test, clamping, logic operations and masks.

use super::{Blend, Comparison};
use crate::gl::get::{Query, Switch, at};
use crate::gl::{Context, Dirty, Feature, GlResult, Setup, Value};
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

    pub enum ClampTarget {
        Vertex = CLAMP_VERTEX_COLOR if Compatibility,
        Fragment = CLAMP_FRAGMENT_COLOR if Compatibility,
        Read = CLAMP_READ_COLOR,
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

impl Context {
    #[doc(alias = "glAlphaFunc{,x}")]
    pub fn alpha_function(&mut self, function: Comparison, reference: f32) {
        self.dirty.store(&mut self.color.alpha_function, function, Dirty::VARIANT);
        self.dirty.store(&mut self.color.alpha_reference, reference, Dirty::EMULATION);
    }

    #[doc(alias = "glLogicOp")]
    pub fn logic_op(&mut self, operation: LogicOp) {
        self.dirty.store(&mut self.color.logic_op, operation, Dirty::BLEND);
    }

    #[doc(alias = "glColorMask{,i}")]
    pub fn color_mask(
        &mut self,
        buffer: Option<u32>,
        red: bool,
        green: bool,
        blue: bool,
        alpha: bool,
    ) -> GlResult {
        let mask =
            u8::from(red) | u8::from(green) << 1 | u8::from(blue) << 2 | u8::from(alpha) << 3;
        let mut masks = self.color.write_masks;
        masks[self.draw_buffer_range(buffer)?].fill(mask);
        self.dirty.store(&mut self.color.write_masks, masks, Dirty::BLEND);
        Ok(())
    }

    #[doc(alias = "glClearColor{,x}")]
    pub fn clear_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.color.clear = [red, green, blue, alpha];
    }

    #[doc(alias = "glClearColorIuiEXT")]
    pub fn clear_color_unsigned(&mut self, red: u32, green: u32, blue: u32, alpha: u32) {
        self.color.clear = [red, green, blue, alpha].map(f32::from_bits);
    }

    #[doc(alias = "glClearColorIiEXT")]
    pub fn clear_color_signed(&mut self, red: i32, green: i32, blue: i32, alpha: i32) {
        self.clear_color_unsigned(red as u32, green as u32, blue as u32, alpha as u32);
    }

    #[doc(alias = "glClampColor")]
    pub fn clamp_color(&mut self, target: ClampTarget, clamp: Clamp) {
        let field = match target {
            ClampTarget::Vertex => &mut self.color.clamp_vertex,
            ClampTarget::Fragment => &mut self.color.clamp_fragment,
            ClampTarget::Read => &mut self.color.clamp_read,
        };
        // Clamping reaches as far as a change of the framebuffer's formats does.
        self.dirty.store(field, clamp, Dirty::FRAMEBUFFER);
    }

    /// Whether fragment colours, and the constants that are mixed with them, are clamped.
    pub(in crate::gl) fn clamps_fragment_color(&self) -> bool {
        self.color.clamp_fragment.applies(self.draw_buffers_are_fixed_point())
    }

    /// A constant colour as a query shows it.
    pub(in crate::gl) fn queried_color(&self, color: [f32; 4]) -> Value {
        let clamp =
            self.clamps_fragment_color() || (self.features.is_es() && !self.has(Feature::Es30));
        Value::normalized(&if clamp { color.map(|value| value.clamp(0.0, 1.0)) } else { color })
    }
}

pub static SWITCHES: &[Switch] = switches! {
    ALPHA_TEST if FixedFunction => color.alpha_test, VARIANT;
    DITHER => color.dither;
    COLOR_LOGIC_OP if Desktop | Es1 => color.logic_op_enabled, BLEND;
    INDEX_LOGIC_OP if Compatibility => color.index_logic_op_enabled;
    FRAMEBUFFER_SRGB if ARB_framebuffer_sRGB => color.srgb, FRAMEBUFFER;
};

pub static QUERIES: &[Query] = queries! {
    ALPHA_TEST_FUNC if FixedFunction => |c| c.color.alpha_function,
    ALPHA_TEST_REF if FixedFunction => |c| {
        Value::normalized(&[c.queried_color([c.color.alpha_reference; 4]).float(0) as f32])
    },
    LOGIC_OP_MODE if Desktop | Es1 => |c| c.color.logic_op,
    COLOR_WRITEMASK => |c, buffer| {
        let mask = at(&c.color.write_masks[..c.limits.max_draw_buffers as usize], buffer)?;
        [1, 2, 4, 8].map(|bit| mask & bit != 0)
    },
    COLOR_CLEAR_VALUE => |c| c.queried_color(c.color.clear),
    CLAMP_VERTEX_COLOR if Compatibility => |c| c.color.clamp_vertex,
    CLAMP_FRAGMENT_COLOR if Compatibility => |c| c.color.clamp_fragment,
    CLAMP_READ_COLOR if Desktop => |c| c.color.clamp_read,
};
