//! Polygons: culling, modes, offset and stipple.

use crate::gl::get::{Query, Switch};
use crate::gl::{Context, Dirty, Feature, GlEnum, GlResult};

gl_enum! {
    pub enum Face {
        Front = FRONT,
        Back = BACK,
        FrontAndBack = FRONT_AND_BACK,
    }

    pub enum Winding {
        Clockwise = CW,
        CounterClockwise = CCW,
    }

    pub enum PolygonMode {
        Point = POINT,
        Line = LINE,
        Fill = FILL,
    }
}

impl Face {
    /// The places in a `[front, back]` pair.
    pub fn sides(self) -> std::ops::Range<usize> {
        match self {
            Self::Front => 0..1,
            Self::Back => 1..2,
            Self::FrontAndBack => 0..2,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    pub cull: bool,
    pub cull_face: Face,
    pub front_face: Winding,
    /// Front and back.
    pub modes: [PolygonMode; 2],
    pub smooth: bool,
    pub stipple: bool,
    /// One word for each row, from the bottom, with the leftmost pixel in bit 31. It has its own
    /// `glPushAttrib` bit.
    pub stipple_pattern: [u32; 32],
    pub offset_point: bool,
    pub offset_line: bool,
    pub offset_fill: bool,
    pub offset_factor: f32,
    pub offset_units: f32,
    pub offset_clamp: f32,
}

impl Default for Polygon {
    fn default() -> Self {
        Self {
            cull: false,
            cull_face: Face::Back,
            front_face: Winding::CounterClockwise,
            modes: [PolygonMode::Fill; 2],
            smooth: false,
            stipple: false,
            stipple_pattern: [!0; 32],
            offset_point: false,
            offset_line: false,
            offset_fill: false,
            offset_factor: 0.0,
            offset_units: 0.0,
            offset_clamp: 0.0,
        }
    }
}

impl Context {
    #[doc(alias = "glCullFace")]
    pub fn cull_face(&mut self, face: Face) {
        self.dirty.store(&mut self.polygon.cull_face, face, Dirty::RASTER);
    }

    #[doc(alias = "glFrontFace")]
    pub fn front_face(&mut self, winding: Winding) {
        self.dirty.store(&mut self.polygon.front_face, winding, Dirty::RASTER);
    }

    #[doc(alias = "glPolygonMode")]
    pub fn polygon_mode(&mut self, face: Face, mode: PolygonMode) -> GlResult {
        let allowed = face == Face::FrontAndBack || !self.has(Feature::Core);
        ensure!(allowed, InvalidEnum, "a core profile has one mode for both faces");
        for side in face.sides() {
            self.dirty.store(&mut self.polygon.modes[side], mode, Dirty::RASTER);
        }
        Ok(())
    }

    #[doc(alias = "glPolygonOffset{,x}")]
    pub fn polygon_offset(&mut self, factor: f32, units: f32) {
        self.polygon_offset_clamp(factor, units, 0.0);
    }

    #[doc(alias = "glPolygonOffsetClamp")]
    pub fn polygon_offset_clamp(&mut self, factor: f32, units: f32, clamp: f32) {
        self.dirty.store(&mut self.polygon.offset_factor, factor, Dirty::RASTER);
        self.dirty.store(&mut self.polygon.offset_units, units, Dirty::RASTER);
        self.dirty.store(&mut self.polygon.offset_clamp, clamp, Dirty::RASTER);
    }
}

pub static SWITCHES: &[Switch] = switches! {
    CULL_FACE => polygon.cull, RASTER;
    POLYGON_SMOOTH if Desktop => polygon.smooth;
    POLYGON_STIPPLE if Compatibility => polygon.stipple, VARIANT;
    POLYGON_OFFSET_POINT if Desktop => polygon.offset_point, RASTER;
    POLYGON_OFFSET_LINE if Desktop => polygon.offset_line, RASTER;
    POLYGON_OFFSET_FILL => polygon.offset_fill, RASTER;
};

pub static QUERIES: &[Query] = queries! {
    CULL_FACE_MODE => |c| c.polygon.cull_face,
    FRONT_FACE => |c| c.polygon.front_face,
    POLYGON_MODE if Desktop => |c| c.polygon.modes.map(GlEnum::to_gl),
    POLYGON_OFFSET_FACTOR => |c| c.polygon.offset_factor,
    POLYGON_OFFSET_UNITS => |c| c.polygon.offset_units,
    POLYGON_OFFSET_CLAMP if ARB_polygon_offset_clamp => |c| c.polygon.offset_clamp,
    SUBPIXEL_BITS => |c| c.capabilities().limits.subpixel_bits,
};
