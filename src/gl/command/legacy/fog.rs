//! `glFog`.

use crate::enums;
use crate::gl::command::table::{Query, Switch};
use crate::gl::state::legacy::{FogDistance, Group};
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Params};

impl Context {
    #[doc(alias = "glFog{f,i,x}{,v}")]
    pub fn fog(&mut self, name: u32, value: Params) -> GlResult {
        let old = self.legacy.fog;
        let mut fog = old;
        let desktop = self.has(Feature::Compatibility);
        match name {
            enums::FOG_MODE => fog.mode = value.enumerant(&self.setup.features)?,
            enums::FOG_COLOR => fog.color = value.color()?.into(),
            enums::FOG_START => fog.start = value.float()?,
            enums::FOG_END => fog.end = value.float()?,
            enums::FOG_DENSITY => {
                fog.density = value.float()?;
                ensure!(fog.density >= 0.0, InvalidValue, "the density is negative");
            }
            enums::FOG_INDEX if desktop => fog.index = value.float()?,
            enums::FOG_COORD_SRC if desktop => {
                fog.source = value.enumerant(&self.setup.features)?
            }
            enums::FOG_DISTANCE_MODE_NV if desktop => {
                fog.eye_distance = value.enumerant(&self.setup.features)?;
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
            self.legacy.touch(Group::Fog, &mut self.dirty);
        }
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    FOG_MODE if FixedFunction => |gl| gl.legacy.fog.mode,
    FOG_COLOR if FixedFunction => |gl| gl.queried_color(gl.legacy.fog.color.into()),
    FOG_DENSITY if FixedFunction => |gl| gl.legacy.fog.density,
    FOG_START if FixedFunction => |gl| gl.legacy.fog.start,
    FOG_END if FixedFunction => |gl| gl.legacy.fog.end,
    FOG_INDEX if Compatibility => |gl| gl.legacy.fog.index,
    FOG_COORD_SRC if Compatibility => |gl| gl.legacy.fog.source,
    FOG_DISTANCE_MODE_NV if Compatibility => |gl| gl.legacy.fog.eye_distance,
};

pub static SWITCHES: &[Switch] = switches! {
    FOG if FixedFunction => legacy.fog.enabled, FIXED_FUNCTION;
    COLOR_SUM if Compatibility => legacy.fog.color_sum, FIXED_FUNCTION;
};
