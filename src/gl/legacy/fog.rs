//! Fog and the colour sum.

use glam::Vec4;

use super::Group;
use crate::enums;
use crate::gl::get::{Query, Switch};
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Params};

gl_enum! {
    pub enum FogMode { Linear = LINEAR, Exp = EXP, Exp2 = EXP2 }

    enum FogSource { Coordinate = FOG_COORD, Depth = FRAGMENT_DEPTH }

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
    index: f32,
    source: FogSource,
    eye_distance: FogDistance,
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

impl Context {
    #[doc(alias = "glFog{f,i,x}{,v}")]
    pub fn fog(&mut self, name: u32, value: Params) -> GlResult {
        let old = self.legacy.fog;
        let mut fog = old;
        let desktop = self.has(Feature::Compatibility);
        match name {
            enums::FOG_MODE => fog.mode = value.enumerant(&self.features)?,
            enums::FOG_COLOR => fog.color = value.color()?.into(),
            enums::FOG_START => fog.start = value.float()?,
            enums::FOG_END => fog.end = value.float()?,
            enums::FOG_DENSITY => {
                fog.density = value.float()?;
                ensure!(fog.density >= 0.0, InvalidValue, "the density is negative");
            }
            enums::FOG_INDEX if desktop => fog.index = value.float()?,
            enums::FOG_COORD_SRC if desktop => fog.source = value.enumerant(&self.features)?,
            enums::FOG_DISTANCE_MODE_NV if desktop => {
                fog.eye_distance = value.enumerant(&self.features)?;
                let from_eye = fog.eye_distance != FogDistance::Coordinate;
                ensure!(from_eye, InvalidEnum, "GL_FOG_COORD is no distance mode");
            }
            _ => return Err(GlError::bad_enum(name, "fog parameter")),
        }
        if (fog.mode, fog.distance()) != (old.mode, old.distance()) {
            self.dirty |= Dirty::FIXED_FUNCTION;
        }
        if fog != old {
            self.legacy.fog = fog;
            self.touch(Group::Fog);
        }
        Ok(())
    }
}

pub const QUERIES: &[Query] = queries! {
    FOG_MODE if FixedFunction => |gl| gl.legacy.fog.mode,
    FOG_COLOR if FixedFunction => |gl| gl.queried_color(gl.legacy.fog.color.into()),
    FOG_DENSITY if FixedFunction => |gl| gl.legacy.fog.density,
    FOG_START if FixedFunction => |gl| gl.legacy.fog.start,
    FOG_END if FixedFunction => |gl| gl.legacy.fog.end,
    FOG_INDEX if Compatibility => |gl| gl.legacy.fog.index,
    FOG_COORD_SRC if Compatibility => |gl| gl.legacy.fog.source,
    FOG_DISTANCE_MODE_NV if Compatibility => |gl| gl.legacy.fog.eye_distance,
};

pub const SWITCHES: &[Switch] = switches! {
    FOG if FixedFunction => legacy.fog.enabled, FIXED_FUNCTION;
    COLOR_SUM if Compatibility => legacy.fog.color_sum, FIXED_FUNCTION;
};
