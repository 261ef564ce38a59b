//! The commands that set the plain state of rasterising and of per-fragment operations.

mod blend;
mod color;
mod depth_stencil;
mod primitives;
mod raster;
mod viewport;

use crate::gl::Context;
use crate::gl::command::table::{Query, Tables};
use crate::gl::state::render::{Hint, HintTarget};

/// Sets one bit of a mask, or with no index all of them. Returns whether the mask changed.
fn set_bits(mask: &mut u16, index: Option<u32>, on: bool) -> bool {
    let bits = index.map_or(u16::MAX, |index| 1 << index);
    let new = if on { *mask | bits } else { *mask & !bits };
    std::mem::replace(mask, new) != new
}

impl Context {
    #[doc(alias = "glHint")]
    pub fn hint(&mut self, target: HintTarget, hint: Hint) {
        self.hints.0[target as usize] = hint;
    }
}

pub static TABLES: Tables = Tables {
    queries: &[
        blend::QUERIES,
        viewport::QUERIES,
        color::QUERIES,
        depth_stencil::QUERIES,
        QUERIES,
        raster::QUERIES,
        primitives::QUERIES,
    ],
    switches: &[
        blend::SWITCHES,
        viewport::SWITCHES,
        viewport::CLIP_SWITCHES,
        viewport::DISTANCE_SWITCHES,
        color::SWITCHES,
        depth_stencil::SWITCHES,
        raster::SWITCHES,
        primitives::SWITCHES,
    ],
};

static QUERIES: &[Query] = queries! {
    PERSPECTIVE_CORRECTION_HINT if FixedFunction => |c| c.hints.of(HintTarget::Perspective),
    POINT_SMOOTH_HINT if FixedFunction => |c| c.hints.of(HintTarget::PointSmooth),
    LINE_SMOOTH_HINT if Desktop | Es1 => |c| c.hints.of(HintTarget::LineSmooth),
    POLYGON_SMOOTH_HINT if Desktop => |c| c.hints.of(HintTarget::PolygonSmooth),
    FOG_HINT if FixedFunction => |c| c.hints.of(HintTarget::Fog),
    GENERATE_MIPMAP_HINT if Compatibility | Es => |c| c.hints.of(HintTarget::Mipmap),
    TEXTURE_COMPRESSION_HINT if Desktop => |c| c.hints.of(HintTarget::Compression),
    FRAGMENT_SHADER_DERIVATIVE_HINT if Shaders => |c| c.hints.of(HintTarget::Derivative),
};
