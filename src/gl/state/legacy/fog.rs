//! Fog and the colour sum.

use glam::Vec4;

gl_enum! {
    pub enum FogMode { Linear = LINEAR, Exp = EXP, Exp2 = EXP2 }

    pub enum FogSource { Coordinate = FOG_COORD, Depth = FRAGMENT_DEPTH }

    /// How far a vertex is taken to be. All but the first are modes of `NV_fog_distance`.
    pub enum FogDistance {
        Coordinate = FOG_COORD,
        EyePlane = EYE_PLANE,
        EyePlaneAbsolute = EYE_PLANE_ABSOLUTE_NV,
        EyeRadial = EYE_RADIAL_NV,
    }
}

/// The state of `GL_FOG_BIT`.
#[derive(Clone, Copy, PartialEq)]
pub struct Fog {
    pub enabled: bool,
    pub color_sum: bool,
    pub mode: FogMode,
    pub color: Vec4,
    pub density: f32,
    pub start: f32,
    pub end: f32,
    pub index: f32,
    pub source: FogSource,
    pub eye_distance: FogDistance,
}

impl Default for Fog {
    fn default() -> Self {
        Self {
            enabled: false,
            color_sum: false,
            mode: FogMode::Exp,
            color: Vec4::ZERO,
            density: 1.0,
            start: 0.0,
            end: 1.0,
            index: 0.0,
            source: FogSource::Depth,
            eye_distance: FogDistance::EyePlaneAbsolute,
        }
    }
}

impl Fog {
    /// `gl_Fog.scale`. A start equal to the end makes a step, which an infinite scale would spoil
    /// with a NaN at the very distance.
    pub fn scale(&self) -> f32 {
        (self.end - self.start).recip().min(1e30)
    }

    pub fn distance(&self) -> FogDistance {
        match self.source {
            FogSource::Coordinate => FogDistance::Coordinate,
            FogSource::Depth => self.eye_distance,
        }
    }
}
