//! The depth and stencil tests.

use super::raster::Face;
use crate::gl::Dirty;
use crate::gpu;
use crate::shader::generate::AlphaTest;

gl_enum! {
    pub enum StencilOp {
        Keep = KEEP,
        Zero = ZERO,
        Replace = REPLACE,
        IncrementClamp = INCR,
        DecrementClamp = DECR,
        Invert = INVERT,
        IncrementWrap = INCR_WRAP,
        DecrementWrap = DECR_WRAP,
    }
}

convert_by_name!(StencilOp => crate::gpu::StencilOp:
    Keep, Zero, Replace, IncrementClamp, DecrementClamp, Invert, IncrementWrap, DecrementWrap);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StencilFace {
    pub function: Comparison,
    pub reference: i32,
    pub value_mask: u32,
    pub write_mask: u32,
    /// For when the stencil test fails, the depth test fails, and both pass.
    pub operations: [StencilOp; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stencil {
    pub test: bool,
    /// Front, back, and the separate back of `EXT_stencil_two_side`.
    pub faces: [StencilFace; 3],
    pub two_side: bool,
    pub active_face: Face,
    pub clear: i32,
}

impl Default for Stencil {
    fn default() -> Self {
        let face = StencilFace {
            function: Comparison::Always,
            reference: 0,
            value_mask: !0,
            write_mask: !0,
            operations: [StencilOp::Keep; 3],
        };
        Self { test: false, faces: [face; 3], two_side: false, active_face: Face::Front, clear: 0 }
    }
}

impl Stencil {
    /// What back-facing polygons use.
    pub fn back(&self) -> &StencilFace {
        &self.faces[if self.two_side { 2 } else { 1 }]
    }

    pub fn active(&self) -> &StencilFace {
        &self.faces[if self.active_face == Face::Back { 2 } else { 0 }]
    }

    /// Changes the named faces, or those that `glActiveStencilFaceEXT` chose.
    pub fn change(
        &mut self,
        face: Option<Face>,
        change: impl Fn(&mut StencilFace),
        dirty: &mut Dirty,
    ) {
        let active = if self.active_face == Face::Back { 2..3 } else { 0..2 };
        for state in &mut self.faces[face.map_or(active, Face::sides)] {
            let mut changed = *state;
            change(&mut changed);
            dirty.store(state, changed, Dirty::DEPTH_STENCIL);
        }
    }
}

gl_enum! {
    /// The function of the alpha, stencil and depth tests, and of shadow samplers.
    pub enum Comparison {
        Never = NEVER,
        Less = LESS,
        Equal = EQUAL,
        LessOrEqual = LEQUAL,
        Greater = GREATER,
        NotEqual = NOTEQUAL,
        GreaterOrEqual = GEQUAL,
        Always = ALWAYS,
    }
}

convert_by_name!(Comparison => gpu::CompareOp:
    Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always);

convert_by_name!(Comparison => AlphaTest:
    Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always);

#[derive(Clone, Debug, PartialEq)]
pub struct Depth {
    pub test: bool,
    pub write: bool,
    pub function: Comparison,
    pub clear: f64,
    pub bounds_test: bool,
    pub bounds: [f64; 2],
}

impl Default for Depth {
    fn default() -> Self {
        Self {
            test: false,
            write: true,
            function: Comparison::Less,
            clear: 1.0,
            bounds_test: false,
            bounds: [0.0, 1.0],
        }
    }
}
