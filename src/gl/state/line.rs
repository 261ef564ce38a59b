//! Lines.

use crate::gl::get::{Query, Switch};
use crate::gl::{Api, Context, Dirty, GlResult};

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub width: f32,
    pub smooth: bool,
    pub stipple: bool,
    pub stipple_factor: u16,
    pub stipple_pattern: u16,
}

impl Default for Line {
    fn default() -> Self {
        Self { width: 1.0, smooth: false, stipple: false, stipple_factor: 1, stipple_pattern: !0 }
    }
}

impl Context {
    #[doc(alias = "glLineWidth{,x}")]
    pub fn line_width(&mut self, width: f32) -> GlResult {
        ensure!(width > 0.0, InvalidValue, "the width {width} is not positive");
        let thin_only = self.description.forward_compatible && self.features.api == Api::Core;
        ensure!(
            width <= 1.0 || !thin_only,
            InvalidValue,
            "forward-compatible lines cannot be wide"
        );
        self.dirty.store(&mut self.line.width, width, Dirty::RASTER);
        Ok(())
    }

    #[doc(alias = "glLineStipple")]
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) {
        self.dirty.store(&mut self.line.stipple_factor, factor.clamp(1, 256) as u16, Dirty::RASTER);
        self.dirty.store(&mut self.line.stipple_pattern, pattern, Dirty::RASTER);
    }

    pub(in crate::gl) fn line_width_range(&self) -> [f32; 2] {
        let device = self.capabilities();
        [
            1.0,
            if device.wide_lines {
                device.limits.line_width[1]
            } else {
                crate::gl::draw::EMULATED_SIZE
            },
        ]
    }
}

pub static SWITCHES: &[Switch] = switches! {
    LINE_SMOOTH if Desktop | Es1 => line.smooth, RASTER;
    LINE_STIPPLE if Compatibility => line.stipple, RASTER;
};

pub static QUERIES: &[Query] = queries! {
    LINE_WIDTH => |c| c.line.width,
    LINE_STIPPLE_REPEAT if Compatibility => |c| c.line.stipple_factor,
    LINE_STIPPLE_PATTERN if Compatibility => |c| c.line.stipple_pattern,
    LINE_WIDTH_RANGE if Desktop | Es1 => |c| c.line_width_range(),
    ALIASED_LINE_WIDTH_RANGE => |c| c.line_width_range(),
    MULTISAMPLE_LINE_WIDTH_RANGE if Es32 | ARB_ES3_2_compatibility => |c| c.line_width_range(),
    LINE_WIDTH_GRANULARITY if Desktop => |c| c.capabilities().limits.line_width_granularity,
    MULTISAMPLE_LINE_WIDTH_GRANULARITY if Es32 | ARB_ES3_2_compatibility => |c| {
        c.capabilities().limits.line_width_granularity
    },
};
