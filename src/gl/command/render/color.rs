//! The commands of the alpha test, clamping, logic operations and colour masks.

use crate::gl::command::table::{Query, Switch};
use crate::gl::state::render::{Clamp, Comparison, LogicOp, draw_buffer_range};
use crate::gl::{Context, Dirty, Feature, GlResult, Value, at};

gl_enum! {
    pub enum ClampTarget {
        Vertex = CLAMP_VERTEX_COLOR if Compatibility,
        Fragment = CLAMP_FRAGMENT_COLOR if Compatibility,
        Read = CLAMP_READ_COLOR,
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
    pub fn color_mask(&mut self, buffer: Option<u32>, channels: [bool; 4]) -> GlResult {
        let mask = channels.iter().rev().fold(0, |mask, &on| mask << 1 | u8::from(on));
        let mut masks = self.color.write_masks;
        masks[draw_buffer_range(&self.setup, buffer)?].fill(mask);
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

    /// A constant colour as a query shows it.
    pub(in crate::gl) fn queried_color(&self, color: [f32; 4]) -> Value {
        let clamp = self.framebuffers.clamps_fragment_color(&self.color)
            || (self.setup.features.is_es() && !self.has(Feature::Es30));
        Value::normalized(&if clamp { color.map(|value| value.clamp(0.0, 1.0)) } else { color })
    }
}

pub static SWITCHES: &[Switch] = switches! {
    ALPHA_TEST if FixedFunction => color.alpha_test, VARIANT;
    BLEND_ADVANCED_COHERENT_KHR if KHR_blend_equation_advanced_coherent => color.blend_coherent;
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
        let mask = at(&c.color.write_masks[..c.setup.limits.max_draw_buffers as usize], buffer)?;
        [1, 2, 4, 8].map(|bit| mask & bit != 0)
    },
    COLOR_CLEAR_VALUE => |c| c.queried_color(c.color.clear),
    CLAMP_VERTEX_COLOR if Compatibility => |c| c.color.clamp_vertex,
    CLAMP_FRAGMENT_COLOR if Compatibility => |c| c.color.clamp_fragment,
    CLAMP_READ_COLOR if Desktop => |c| c.color.clamp_read,
};
