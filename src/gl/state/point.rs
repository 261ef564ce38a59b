//! Points.

use super::Origin;
use crate::gl::get::{Query, Switch};
use crate::gl::{Context, Dirty, GlResult, Params, Setup};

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
    pub fn new(setup: &Setup) -> Self {
        Self {
            size: 1.0,
            smooth: false,
            sprite: false,
            program_size: false,
            size_min: 0.0,
            size_max: largest_point(setup.device.capabilities()),
            fade_threshold: 1.0,
            attenuation: [1.0, 0.0, 0.0],
            sprite_origin: Origin::UpperLeft,
        }
    }
}

gl_enum! {
    pub enum PointParameter {
        SizeMin = POINT_SIZE_MIN if FixedFunction,
        SizeMax = POINT_SIZE_MAX if FixedFunction,
        FadeThreshold = POINT_FADE_THRESHOLD_SIZE,
        Attenuation = POINT_DISTANCE_ATTENUATION if FixedFunction,
        SpriteOrigin = POINT_SPRITE_COORD_ORIGIN if Desktop,
    }
}

const NUMBERS: Dirty = Dirty::EMULATION.union(Dirty::STATE_UNIFORMS);

impl Context {
    #[doc(alias = "glPointSize{,x}")]
    pub fn point_size(&mut self, size: f32) -> GlResult {
        ensure!(size > 0.0, InvalidValue, "the size {size} is not positive");
        self.dirty.store(&mut self.point.size, size, NUMBERS);
        Ok(())
    }

    #[doc(alias = "glPointParameter{f,i,x}{,v}")]
    pub fn point_parameter(&mut self, name: PointParameter, value: Params) -> GlResult {
        let point = &mut self.point;
        let field = match name {
            PointParameter::SizeMin => &mut point.size_min,
            PointParameter::SizeMax => &mut point.size_max,
            PointParameter::FadeThreshold => &mut point.fade_threshold,
            PointParameter::Attenuation => {
                let dirty = NUMBERS | Dirty::FIXED_FUNCTION | Dirty::VARIANT;
                self.dirty.store(&mut point.attenuation, value.floats()?, dirty);
                return Ok(());
            }
            PointParameter::SpriteOrigin => {
                let origin = value.enumerant(&self.features)?;
                self.dirty.store(&mut point.sprite_origin, origin, Dirty::VARIANT);
                return Ok(());
            }
        };
        let size = value.float()?;
        ensure!(size >= 0.0, InvalidValue, "the size {size} is negative");
        self.dirty.store(field, size, NUMBERS);
        Ok(())
    }
}

pub static SWITCHES: &[Switch] = switches! {
    POINT_SMOOTH if FixedFunction => point.smooth, VARIANT;
    POINT_SPRITE if FixedFunction => point.sprite, VARIANT | FIXED_FUNCTION;
    PROGRAM_POINT_SIZE if Desktop => point.program_size, VARIANT;
};

pub static QUERIES: &[Query] = queries! {
    POINT_SIZE if Desktop | Es1 => |c| c.point.size,
    POINT_SIZE_MIN if FixedFunction => |c| c.point.size_min,
    POINT_SIZE_MAX if FixedFunction => |c| c.point.size_max,
    POINT_FADE_THRESHOLD_SIZE if Desktop | Es1 => |c| c.point.fade_threshold,
    POINT_DISTANCE_ATTENUATION if FixedFunction => |c| c.point.attenuation,
    POINT_SPRITE_COORD_ORIGIN if Desktop => |c| c.point.sprite_origin,
    POINT_SIZE_RANGE if Desktop | Es1 => |c| c.point_size_range(),
    ALIASED_POINT_SIZE_RANGE => |c| c.point_size_range(),
    POINT_SIZE_GRANULARITY if Desktop => |c| c.capabilities().limits.point_size_granularity,
};

impl Context {
    pub(in crate::gl) fn point_size_range(&self) -> [f32; 2] {
        [1.0, largest_point(self.capabilities())]
    }
}

fn largest_point(device: &crate::gpu::Capabilities) -> f32 {
    if device.large_points { device.limits.point_size[1] } else { crate::gl::draw::EMULATED_SIZE }
}
