//! The stencil test.

use super::{Comparison, Face};
use crate::gl::get::{Query, Switch};
use crate::gl::{Context, Dirty, GlResult};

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

    fn active(&self) -> &StencilFace {
        &self.faces[if self.active_face == Face::Back { 2 } else { 0 }]
    }
}

impl Context {
    /// Changes the named faces, or those that `glActiveStencilFaceEXT` chose.
    fn change_stencil(&mut self, face: Option<Face>, change: impl Fn(&mut StencilFace)) {
        let active = if self.stencil.active_face == Face::Back { 2..3 } else { 0..2 };
        for state in &mut self.stencil.faces[face.map_or(active, Face::sides)] {
            let mut changed = *state;
            change(&mut changed);
            self.dirty.store(state, changed, Dirty::DEPTH_STENCIL);
        }
    }

    #[doc(alias = "glStencilFunc{,Separate}")]
    pub fn stencil_function(
        &mut self,
        face: Option<Face>,
        function: Comparison,
        reference: i32,
        value_mask: u32,
    ) {
        self.change_stencil(face, |s| *s = StencilFace { function, reference, value_mask, ..*s });
    }

    #[doc(alias = "glStencilFuncSeparateATI")]
    pub fn stencil_functions(
        &mut self,
        front: Comparison,
        back: Comparison,
        reference: i32,
        mask: u32,
    ) {
        self.stencil_function(Some(Face::Front), front, reference, mask);
        self.stencil_function(Some(Face::Back), back, reference, mask);
    }

    #[doc(alias = "glStencilOp{,Separate}")]
    pub fn stencil_operation(
        &mut self,
        face: Option<Face>,
        fail: StencilOp,
        depth_fail: StencilOp,
        pass: StencilOp,
    ) {
        self.change_stencil(face, |state| state.operations = [fail, depth_fail, pass]);
    }

    #[doc(alias = "glStencilMask{,Separate}")]
    pub fn stencil_mask(&mut self, face: Option<Face>, mask: u32) {
        self.change_stencil(face, |state| state.write_mask = mask);
    }

    #[doc(alias = "glActiveStencilFaceEXT")]
    pub fn active_stencil_face(&mut self, face: Face) -> GlResult {
        ensure!(face != Face::FrontAndBack, InvalidEnum, "only one face can be active");
        self.stencil.active_face = face;
        Ok(())
    }

    #[doc(alias = "glClearStencil")]
    pub fn clear_stencil(&mut self, value: i32) {
        self.stencil.clear = value;
    }
}

pub static SWITCHES: &[Switch] = switches! {
    STENCIL_TEST => stencil.test, DEPTH_STENCIL;
    STENCIL_TEST_TWO_SIDE_EXT if EXT_stencil_two_side => stencil.two_side, DEPTH_STENCIL;
};

pub static QUERIES: &[Query] = queries! {
    STENCIL_FUNC => |c| c.stencil.active().function,
    STENCIL_REF => |c| c.stencil.active().reference.clamp(0, 255),
    STENCIL_VALUE_MASK => |c| c.stencil.active().value_mask,
    STENCIL_WRITEMASK => |c| c.stencil.active().write_mask,
    STENCIL_FAIL => |c| c.stencil.active().operations[0],
    STENCIL_PASS_DEPTH_FAIL => |c| c.stencil.active().operations[1],
    STENCIL_PASS_DEPTH_PASS => |c| c.stencil.active().operations[2],
    STENCIL_BACK_FUNC if Shaders => |c| c.stencil.faces[1].function,
    STENCIL_BACK_REF if Shaders => |c| c.stencil.faces[1].reference.clamp(0, 255),
    STENCIL_BACK_VALUE_MASK if Shaders => |c| c.stencil.faces[1].value_mask,
    STENCIL_BACK_WRITEMASK if Shaders => |c| c.stencil.faces[1].write_mask,
    STENCIL_BACK_FAIL if Shaders => |c| c.stencil.faces[1].operations[0],
    STENCIL_BACK_PASS_DEPTH_FAIL if Shaders => |c| c.stencil.faces[1].operations[1],
    STENCIL_BACK_PASS_DEPTH_PASS if Shaders => |c| c.stencil.faces[1].operations[2],
    STENCIL_CLEAR_VALUE => |c| c.stencil.clear,
    ACTIVE_STENCIL_FACE_EXT if EXT_stencil_two_side => |c| c.stencil.active_face,
};
