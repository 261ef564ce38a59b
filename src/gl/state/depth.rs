//! The depth test.

use crate::gl::get::{Query, Switch};
use crate::gl::{Context, Dirty, Value};
use crate::gpu;
use crate::shader::generate::AlphaTest;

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
}

impl Default for Depth {
    fn default() -> Self {
        Self { test: false, write: true, function: Comparison::Less, clear: 1.0 }
    }
}

impl Context {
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
}

pub static SWITCHES: &[Switch] = switches! {
    DEPTH_TEST => depth.test, DEPTH_STENCIL;
};

pub static QUERIES: &[Query] = queries! {
    DEPTH_FUNC => |c| c.depth.function,
    DEPTH_WRITEMASK => |c| c.depth.write,
    DEPTH_CLEAR_VALUE => |c| Value::Normalized([c.depth.clear][..].into()),
};
