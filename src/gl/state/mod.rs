//! The plain state of rasterising and of per-fragment operations. Each group is what one bit of
//! `glPushAttrib` saves, or a part of that.

mod blend;
mod clip;
mod color;
mod depth;
mod hints;
mod line;
mod multisample;
mod point;
mod polygon;
mod primitives;
mod stencil;
mod viewport;

pub use blend::{Blend, BlendEquation, BlendFactor};
pub use clip::{Clip, ClipDepth, Origin};
pub use color::{Clamp, Color, LogicOp};
pub use depth::{Comparison, Depth};
pub use hints::Hints;
pub use line::Line;
pub use multisample::Multisample;
pub use point::Point;
pub use polygon::{Face, Polygon, PolygonMode, Winding};
pub use primitives::{Primitives, ProvokingVertex, ShadeModel};
pub use stencil::{Stencil, StencilFace, StencilOp};
pub use viewport::{Scissors, Viewports};

use super::get::Tables;

pub static TABLES: Tables = Tables {
    queries: &[
        blend::QUERIES,
        clip::QUERIES,
        color::QUERIES,
        depth::QUERIES,
        hints::QUERIES,
        line::QUERIES,
        multisample::QUERIES,
        point::QUERIES,
        polygon::QUERIES,
        primitives::QUERIES,
        stencil::QUERIES,
        viewport::QUERIES,
    ],
    switches: &[
        blend::SWITCHES,
        clip::SWITCHES,
        clip::DISTANCE_SWITCHES,
        color::SWITCHES,
        depth::SWITCHES,
        line::SWITCHES,
        multisample::SWITCHES,
        point::SWITCHES,
        polygon::SWITCHES,
        primitives::SWITCHES,
        stencil::SWITCHES,
        viewport::SWITCHES,
    ],
};

/// Sets one bit of a mask, or with no index all of them. Returns whether the mask changed.
fn set_bits(mask: &mut u16, index: Option<u32>, on: bool) -> bool {
    let bits = index.map_or(u16::MAX, |index| 1 << index);
    let new = if on { *mask | bits } else { *mask & !bits };
    std::mem::replace(mask, new) != new
}

fn bit(mask: u16, index: Option<u32>) -> bool {
    mask >> index.unwrap_or(0) & 1 != 0
}
