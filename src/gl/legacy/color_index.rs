//! The state of colour-index mode. Every framebuffer holds RGBA, so it is only stored.

use crate::gl::Context;
use crate::gl::get::Query;

#[derive(Clone, Copy)]
pub struct ColorIndex {
    clear: f32,
    write_mask: u32,
}

impl Default for ColorIndex {
    fn default() -> Self {
        Self { clear: 0.0, write_mask: u32::MAX }
    }
}

impl Context {
    #[doc(alias = "glClearIndex")]
    pub fn clear_index(&mut self, index: f32) {
        self.legacy.color_index.clear = index;
    }

    #[doc(alias = "glIndexMask")]
    pub fn index_mask(&mut self, mask: u32) {
        self.legacy.color_index.write_mask = mask;
    }
}

pub const QUERIES: &[Query] = queries! {
    INDEX_CLEAR_VALUE if Compatibility => |gl| gl.legacy.color_index.clear,
    INDEX_WRITEMASK if Compatibility => |gl| gl.legacy.color_index.write_mask,
};
