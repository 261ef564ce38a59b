//! The plain state of rasterising and of per-fragment operations. Each group is what one bit of
//! `glPushAttrib` saves, or a part of that.

mod blend;
mod color;
mod depth_stencil;
mod primitives;
mod raster;
mod viewport;

pub use blend::{Blend, BlendEquation, BlendFactor, draw_buffer_range};
pub use color::{Clamp, Color, LogicOp};
pub use depth_stencil::{Comparison, Depth, Stencil, StencilFace, StencilOp};
pub use primitives::{Primitives, ProvokingVertex, ShadeModel};
pub use raster::{Face, Line, Multisample, Point, Polygon, PolygonMode, Winding};
pub use viewport::{Clip, ClipDepth, Origin, Scissors, Viewports};

use crate::gl::GlEnum;

pub fn bit(mask: u16, index: Option<u32>) -> bool {
    mask >> index.unwrap_or(0) & 1 != 0
}

gl_enum! {
    pub enum HintTarget {
        Perspective = PERSPECTIVE_CORRECTION_HINT if FixedFunction,
        PointSmooth = POINT_SMOOTH_HINT if FixedFunction,
        LineSmooth = LINE_SMOOTH_HINT if Desktop | Es1,
        PolygonSmooth = POLYGON_SMOOTH_HINT if Desktop,
        Fog = FOG_HINT if FixedFunction,
        Mipmap = GENERATE_MIPMAP_HINT if Compatibility | Es,
        Compression = TEXTURE_COMPRESSION_HINT if Desktop,
        Derivative = FRAGMENT_SHADER_DERIVATIVE_HINT if Shaders,
    }

    #[derive(Default)]
    pub enum Hint {
        Fastest = FASTEST,
        Nicest = NICEST,
        #[default]
        DontCare = DONT_CARE,
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints(pub [Hint; HintTarget::ALL.len()]);

impl Hints {
    pub fn of(&self, target: HintTarget) -> Hint {
        self.0[target as usize]
    }
}
