//! Hints. They are kept for queries; the best quality is always given.

use crate::gl::get::Query;
use crate::gl::{Context, GlEnum};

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
pub struct Hints([Hint; HintTarget::ALL.len()]);

impl Hints {
    fn of(&self, target: HintTarget) -> Hint {
        self.0[target as usize]
    }
}

impl Context {
    #[doc(alias = "glHint")]
    pub fn hint(&mut self, target: HintTarget, hint: Hint) {
        self.hints.0[target as usize] = hint;
    }
}

pub static QUERIES: &[Query] = queries! {
    PERSPECTIVE_CORRECTION_HINT if FixedFunction => |c| c.hints.of(HintTarget::Perspective),
    POINT_SMOOTH_HINT if FixedFunction => |c| c.hints.of(HintTarget::PointSmooth),
    LINE_SMOOTH_HINT if Desktop | Es1 => |c| c.hints.of(HintTarget::LineSmooth),
    POLYGON_SMOOTH_HINT if Desktop => |c| c.hints.of(HintTarget::PolygonSmooth),
    FOG_HINT if FixedFunction => |c| c.hints.of(HintTarget::Fog),
    GENERATE_MIPMAP_HINT if Compatibility | Es => |c| c.hints.of(HintTarget::Mipmap),
    TEXTURE_COMPRESSION_HINT if Desktop => |c| c.hints.of(HintTarget::Compression),
    FRAGMENT_SHADER_DERIVATIVE_HINT if Shaders => |c| c.hints.of(HintTarget::Derivative),
};
