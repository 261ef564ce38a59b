//! How points, lines and polygons are rasterised and sampled.

use super::viewport::Origin;
use crate::gl::Setup;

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

#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub size: f32,
    pub smooth: bool,
    pub sprite: bool,
    /// `GL_PROGRAM_POINT_SIZE`.
    pub program_size: bool,
    pub size_min: f32,
    pub size_max: f32,
    pub fade_threshold: f32,
    pub attenuation: [f32; 3],
    pub sprite_origin: Origin,
}

impl Point {
    pub fn is_attenuated(&self) -> bool {
        self.attenuation != [1.0, 0.0, 0.0]
    }

    pub fn new(setup: &Setup) -> Self {
        Self {
            size: 1.0,
            smooth: false,
            sprite: false,
            program_size: false,
            size_min: 0.0,
            size_max: setup.point_size_range()[1],
            fade_threshold: 1.0,
            attenuation: [1.0, 0.0, 0.0],
            sprite_origin: Origin::UpperLeft,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: bool,
    pub coverage_value: f32,
    pub coverage_invert: bool,
    pub mask: bool,
    pub mask_value: u32,
    pub shading: bool,
    pub min_shading: f32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self {
            enabled: true,
            alpha_to_coverage: false,
            alpha_to_one: false,
            coverage: false,
            coverage_value: 1.0,
            coverage_invert: false,
            mask: false,
            mask_value: !0,
            shading: false,
            min_shading: 0.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub width: f32,
    pub smooth: bool,
    pub stipple: bool,
    pub stipple_factor: u16,
    pub stipple_pattern: u16,
}

impl Default for Line {
    fn default() -> Self {
        Self { width: 1.0, smooth: false, stipple: false, stipple_factor: 1, stipple_pattern: !0 }
    }
}
