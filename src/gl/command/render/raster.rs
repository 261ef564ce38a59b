//! The commands that say how points, lines and polygons are rasterised and sampled.

use crate::gl::command::table::{Query, Switch};
use crate::gl::state::render::{Face, PolygonMode, Winding};
use crate::gl::{Api, Context, Dirty, Feature, GlEnum, GlResult, Params, at};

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
                let origin = value.enumerant(&self.setup.features)?;
                self.dirty.store(&mut point.sprite_origin, origin, Dirty::VARIANT);
                return Ok(());
            }
        };
        let size = value.float()?;
        ensure!(size >= 0.0, InvalidValue, "the size {size} is negative");
        self.dirty.store(field, size, NUMBERS | Dirty::VARIANT);
        Ok(())
    }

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

    #[doc(alias = "glPolygonOffset{,x,Clamp}")]
    pub fn polygon_offset(&mut self, factor: f32, units: f32, clamp: Option<f32>) {
        self.dirty.store(&mut self.polygon.offset_factor, factor, Dirty::RASTER);
        self.dirty.store(&mut self.polygon.offset_units, units, Dirty::RASTER);
        self.dirty.store(&mut self.polygon.offset_clamp, clamp.unwrap_or(0.0), Dirty::RASTER);
    }

    #[doc(alias = "glSampleCoverage{,x}")]
    pub fn sample_coverage(&mut self, value: f32, invert: bool) {
        let state = &mut self.multisample;
        self.dirty.store(&mut state.coverage_value, value.clamp(0.0, 1.0), Dirty::MULTISAMPLE);
        self.dirty.store(&mut state.coverage_invert, invert, Dirty::MULTISAMPLE);
    }

    #[doc(alias = "glSampleMaski")]
    pub fn sample_mask(&mut self, word: u32, mask: u32) -> GlResult {
        ensure!(word == 0, InvalidValue, "the sample mask has one word");
        self.dirty.store(&mut self.multisample.mask_value, mask, Dirty::MULTISAMPLE);
        Ok(())
    }

    #[doc(alias = "glMinSampleShading")]
    pub fn min_sample_shading(&mut self, share: f32) {
        let state = &mut self.multisample;
        self.dirty.store(
            &mut state.min_shading,
            share.clamp(0.0, 1.0),
            Dirty::MULTISAMPLE | Dirty::VARIANT,
        );
    }

    #[doc(alias = "glLineWidth{,x}")]
    pub fn line_width(&mut self, width: f32) -> GlResult {
        ensure!(width > 0.0, InvalidValue, "the width {width} is not positive");
        let thin_only =
            self.setup.description.forward_compatible && self.setup.features.api == Api::Core;
        let is_allowed = width <= 1.0 || !thin_only;
        ensure!(is_allowed, InvalidValue, "forward-compatible lines cannot be wide");
        self.dirty.store(&mut self.line.width, width, Dirty::RASTER);
        Ok(())
    }

    #[doc(alias = "glLineStipple")]
    pub fn line_stipple(&mut self, factor: i32, pattern: u16) {
        self.dirty.store(&mut self.line.stipple_factor, factor.clamp(1, 256) as u16, Dirty::RASTER);
        self.dirty.store(&mut self.line.stipple_pattern, pattern, Dirty::RASTER);
    }
}

pub static SWITCHES: &[Switch] = switches! {
    POINT_SMOOTH if FixedFunction => point.smooth, VARIANT;
    POINT_SPRITE if FixedFunction => point.sprite, VARIANT | FIXED_FUNCTION;
    PROGRAM_POINT_SIZE if Desktop => point.program_size, VARIANT;
    CULL_FACE => polygon.cull, RASTER;
    POLYGON_SMOOTH if Desktop => polygon.smooth;
    POLYGON_STIPPLE if Compatibility => polygon.stipple, VARIANT;
    POLYGON_OFFSET_POINT if Desktop => polygon.offset_point, RASTER;
    POLYGON_OFFSET_LINE if Desktop => polygon.offset_line, RASTER;
    POLYGON_OFFSET_FILL => polygon.offset_fill, RASTER;
    MULTISAMPLE if Desktop | Es1 => multisample.enabled, MULTISAMPLE | RASTER | VARIANT;
    SAMPLE_ALPHA_TO_COVERAGE => multisample.alpha_to_coverage, MULTISAMPLE;
    SAMPLE_ALPHA_TO_ONE if Desktop | Es1 => multisample.alpha_to_one, MULTISAMPLE;
    SAMPLE_COVERAGE => multisample.coverage, MULTISAMPLE;
    SAMPLE_MASK if ARB_texture_multisample => multisample.mask, MULTISAMPLE;
    SAMPLE_SHADING if ARB_sample_shading => multisample.shading, MULTISAMPLE | VARIANT;
    LINE_SMOOTH if Desktop | Es1 => line.smooth, RASTER;
    LINE_STIPPLE if Compatibility => line.stipple, RASTER;
};

pub static QUERIES: &[Query] = queries! {
    POINT_SIZE if Desktop | Es1 => |c| c.point.size,
    POINT_SIZE_MIN if FixedFunction => |c| c.point.size_min,
    POINT_SIZE_MAX if FixedFunction => |c| c.point.size_max,
    POINT_FADE_THRESHOLD_SIZE if Desktop | Es1 => |c| c.point.fade_threshold,
    POINT_DISTANCE_ATTENUATION if FixedFunction => |c| c.point.attenuation,
    POINT_SPRITE_COORD_ORIGIN if Desktop => |c| c.point.sprite_origin,
    POINT_SIZE_RANGE if Desktop | Es1 => |c| c.setup.point_size_range(),
    ALIASED_POINT_SIZE_RANGE => |c| c.setup.point_size_range(),
    POINT_SIZE_GRANULARITY if Desktop => |c| c.capabilities().limits.point_size_granularity,
    CULL_FACE_MODE => |c| c.polygon.cull_face,
    FRONT_FACE => |c| c.polygon.front_face,
    POLYGON_MODE if Desktop => |c| c.polygon.modes.map(GlEnum::to_gl),
    POLYGON_OFFSET_FACTOR => |c| c.polygon.offset_factor,
    POLYGON_OFFSET_UNITS => |c| c.polygon.offset_units,
    POLYGON_OFFSET_CLAMP if ARB_polygon_offset_clamp => |c| c.polygon.offset_clamp,
    SUBPIXEL_BITS => |c| c.capabilities().limits.subpixel_bits,
    SAMPLE_COVERAGE_VALUE => |c| c.multisample.coverage_value,
    SAMPLE_COVERAGE_INVERT => |c| c.multisample.coverage_invert,
    SAMPLE_MASK_VALUE if ARB_texture_multisample => |c, word| *at(&[c.multisample.mask_value as i32], word)?,
    MAX_SAMPLE_MASK_WORDS if ARB_texture_multisample => |_| 1,
    MIN_SAMPLE_SHADING_VALUE if ARB_sample_shading => |c| c.multisample.min_shading,
    LINE_WIDTH => |c| c.line.width,
    LINE_STIPPLE_REPEAT if Compatibility => |c| c.line.stipple_factor,
    LINE_STIPPLE_PATTERN if Compatibility => |c| c.line.stipple_pattern,
    LINE_WIDTH_RANGE if Desktop | Es1 => |c| c.setup.line_width_range(),
    ALIASED_LINE_WIDTH_RANGE => |c| c.setup.line_width_range(),
    MULTISAMPLE_LINE_WIDTH_RANGE if Es32 | ARB_ES3_2_compatibility => |c| c.setup.line_width_range(),
    LINE_WIDTH_GRANULARITY if Desktop => |c| c.capabilities().limits.line_width_granularity,
    MULTISAMPLE_LINE_WIDTH_GRANULARITY if Es32 | ARB_ES3_2_compatibility => |c| {
        c.capabilities().limits.line_width_granularity
    },
};
