//! The commands of the depth and stencil tests.

use crate::gl::command::table::{Query, Switch};
use crate::gl::state::render::{Comparison, Face, StencilFace, StencilOp};
use crate::gl::{Context, Dirty, GlResult, Value};

impl Context {
    #[doc(alias = "glStencilFunc{,Separate}")]
    pub fn stencil_function(
        &mut self,
        face: Option<Face>,
        function: Comparison,
        reference: i32,
        value_mask: u32,
    ) {
        self.stencil.change(
            face,
            |s| *s = StencilFace { function, reference, value_mask, ..*s },
            &mut self.dirty,
        );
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
    pub fn stencil_operation(&mut self, face: Option<Face>, operations: [StencilOp; 3]) {
        self.stencil.change(face, |state| state.operations = operations, &mut self.dirty);
    }

    #[doc(alias = "glStencilMask{,Separate}")]
    pub fn stencil_mask(&mut self, face: Option<Face>, mask: u32) {
        self.stencil.change(face, |state| state.write_mask = mask, &mut self.dirty);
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

    #[doc(alias = "glDepthFunc")]
    pub fn depth_function(&mut self, function: Comparison) {
        self.dirty.store(&mut self.depth.function, function, Dirty::DEPTH_STENCIL);
    }

    #[doc(alias = "glDepthMask")]
    pub fn depth_mask(&mut self, write: bool) {
        self.dirty.store(&mut self.depth.write, write, Dirty::DEPTH_STENCIL);
    }

    #[doc(alias = "glClearDepth{,f,x}")]
    pub fn clear_depth(&mut self, depth: f64) {
        self.depth.clear = depth.clamp(0.0, 1.0);
    }

    #[doc(alias = "glDepthBoundsEXT")]
    pub fn depth_bounds(&mut self, least: f64, greatest: f64) -> GlResult {
        ensure!(least <= greatest, InvalidValue, "{least} is above {greatest}");
        let bounds = [least.clamp(0.0, 1.0), greatest.clamp(0.0, 1.0)];
        self.dirty.store(&mut self.depth.bounds, bounds, Dirty::DEPTH_STENCIL);
        Ok(())
    }
}

pub static SWITCHES: &[Switch] = switches! {
    STENCIL_TEST => stencil.test, DEPTH_STENCIL;
    STENCIL_TEST_TWO_SIDE_EXT if EXT_stencil_two_side => stencil.two_side, DEPTH_STENCIL;
    DEPTH_TEST => depth.test, DEPTH_STENCIL;
    DEPTH_BOUNDS_TEST_EXT if EXT_depth_bounds_test => depth.bounds_test, DEPTH_STENCIL;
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
    DEPTH_FUNC => |c| c.depth.function,
    DEPTH_WRITEMASK => |c| c.depth.write,
    DEPTH_BOUNDS_EXT if EXT_depth_bounds_test => |c| Value::Normalized(c.depth.bounds[..].into()),
    DEPTH_CLEAR_VALUE => |c| Value::Normalized([c.depth.clear][..].into()),
};
