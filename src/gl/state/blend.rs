//! Blending.

use std::ops::Range;

use super::{bit, set_bits};
use crate::enums;
use crate::gl::get::{Query, Switch, at};
use crate::gl::{Context, Dirty, Feature, GlResult};
use crate::gpu::{self, MAX_COLOR_TARGETS};
use crate::shader::generate::AdvancedBlend;

gl_enum! {
    /// The factors that read the second source come last.
    pub enum BlendFactor {
        Zero = ZERO,
        One = ONE,
        SourceColor = SRC_COLOR,
        OneMinusSourceColor = ONE_MINUS_SRC_COLOR,
        DestinationColor = DST_COLOR,
        OneMinusDestinationColor = ONE_MINUS_DST_COLOR,
        SourceAlpha = SRC_ALPHA,
        OneMinusSourceAlpha = ONE_MINUS_SRC_ALPHA,
        DestinationAlpha = DST_ALPHA,
        OneMinusDestinationAlpha = ONE_MINUS_DST_ALPHA,
        ConstantColor = CONSTANT_COLOR if Shaders,
        OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR if Shaders,
        ConstantAlpha = CONSTANT_ALPHA if Shaders,
        OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA if Shaders,
        SourceAlphaSaturate = SRC_ALPHA_SATURATE,
        Source1Color = SRC1_COLOR if ARB_blend_func_extended,
        OneMinusSource1Color = ONE_MINUS_SRC1_COLOR if ARB_blend_func_extended,
        Source1Alpha = SRC1_ALPHA if ARB_blend_func_extended,
        OneMinusSource1Alpha = ONE_MINUS_SRC1_ALPHA if ARB_blend_func_extended,
    }

    pub enum BlendEquation {
        Add = FUNC_ADD,
        Subtract = FUNC_SUBTRACT,
        ReverseSubtract = FUNC_REVERSE_SUBTRACT,
        Min = MIN,
        Max = MAX,
        Multiply = MULTIPLY if KHR_blend_equation_advanced,
        Screen = SCREEN if KHR_blend_equation_advanced,
        Overlay = OVERLAY if KHR_blend_equation_advanced,
        Darken = DARKEN if KHR_blend_equation_advanced,
        Lighten = LIGHTEN if KHR_blend_equation_advanced,
        ColorDodge = COLORDODGE if KHR_blend_equation_advanced,
        ColorBurn = COLORBURN if KHR_blend_equation_advanced,
        HardLight = HARDLIGHT if KHR_blend_equation_advanced,
        SoftLight = SOFTLIGHT if KHR_blend_equation_advanced,
        Difference = DIFFERENCE if KHR_blend_equation_advanced,
        Exclusion = EXCLUSION if KHR_blend_equation_advanced,
        HslHue = HSL_HUE if KHR_blend_equation_advanced,
        HslSaturation = HSL_SATURATION if KHR_blend_equation_advanced,
        HslColor = HSL_COLOR if KHR_blend_equation_advanced,
        HslLuminosity = HSL_LUMINOSITY if KHR_blend_equation_advanced,
    }
}

convert_by_name!(BlendFactor => gpu::BlendFactor:
    Zero, One, SourceColor, OneMinusSourceColor, DestinationColor, OneMinusDestinationColor,
    SourceAlpha, OneMinusSourceAlpha, DestinationAlpha, OneMinusDestinationAlpha, ConstantColor,
    OneMinusConstantColor, ConstantAlpha, OneMinusConstantAlpha, SourceAlphaSaturate, Source1Color,
    OneMinusSource1Color, Source1Alpha, OneMinusSource1Alpha);
convert_by_name!(BlendEquation => gpu::BlendOp: Add, Subtract, ReverseSubtract, Min, Max, ..);
convert_by_name!(BlendEquation => AdvancedBlend:
    Multiply, Screen, Overlay, Darken, Lighten, ColorDodge, ColorBurn, HardLight, SoftLight,
    Difference, Exclusion, HslHue, HslSaturation, HslColor, HslLuminosity, ..);

impl Blend {
    #[inline]
    pub fn reads_second_source(&self) -> bool {
        let factors = self.sources.iter().chain(&self.destinations);
        factors.map(|factor| *factor as u8).max() >= Some(BlendFactor::Source1Color as u8)
    }
}

impl BlendEquation {
    /// The equation of `KHR_blend_equation_advanced` that this is, if any.
    #[inline]
    pub fn advanced(self) -> Option<AdvancedBlend> {
        self.into()
    }
}

/// The blending of one draw buffer. Each pair is for colour and for alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    pub sources: [BlendFactor; 2],
    pub destinations: [BlendFactor; 2],
    pub equations: [BlendEquation; 2],
}

impl Default for Blend {
    fn default() -> Self {
        Self {
            sources: [BlendFactor::One; 2],
            destinations: [BlendFactor::Zero; 2],
            equations: [BlendEquation::Add; 2],
        }
    }
}

impl Context {
    /// The draw buffer with this index, or with none all of them.
    pub(super) fn draw_buffer_range(&self, index: Option<u32>) -> GlResult<Range<usize>> {
        let Some(index) = index else { return Ok(0..MAX_COLOR_TARGETS) };
        let count = self.limits.max_draw_buffers;
        ensure!(index < count, InvalidValue, "there are only {count} draw buffers");
        Ok(index as usize..index as usize + 1)
    }

    fn change_blend(&mut self, buffer: Option<u32>, change: impl Fn(&mut Blend)) -> GlResult {
        let buffers = self.draw_buffer_range(buffer)?;
        let before = self.color.blends;
        self.color.blends[buffers].iter_mut().for_each(change);
        if before != self.color.blends {
            self.dirty |= Dirty::BLEND;
        }
        Ok(())
    }

    #[doc(alias = "glBlendFunc{,i}")]
    pub fn blend_function(
        &mut self,
        buffer: Option<u32>,
        source: BlendFactor,
        destination: BlendFactor,
    ) -> GlResult {
        self.blend_function_separate(buffer, source, destination, source, destination)
    }

    #[doc(alias = "glBlendFuncSeparate{,i}")]
    pub fn blend_function_separate(
        &mut self,
        buffer: Option<u32>,
        source: BlendFactor,
        destination: BlendFactor,
        source_alpha: BlendFactor,
        destination_alpha: BlendFactor,
    ) -> GlResult {
        let (sources, destinations) = ([source, source_alpha], [destination, destination_alpha]);
        let saturates = destinations.contains(&BlendFactor::SourceAlphaSaturate);
        let allowed =
            !saturates || self.has(Feature::ARB_blend_func_extended) || self.has(Feature::Es30);
        ensure!(allowed, InvalidEnum, "GL_SRC_ALPHA_SATURATE is only a source factor here");
        self.change_blend(buffer, |blend| *blend = Blend { sources, destinations, ..*blend })
    }

    #[doc(alias = "glBlendEquation{,i}")]
    pub fn blend_equation(&mut self, buffer: Option<u32>, equation: BlendEquation) -> GlResult {
        self.change_blend(buffer, |blend| blend.equations = [equation; 2])
    }

    #[doc(alias = "glBlendEquationSeparate{,i}")]
    pub fn blend_equation_separate(
        &mut self,
        buffer: Option<u32>,
        color: BlendEquation,
        alpha: BlendEquation,
    ) -> GlResult {
        let plain = color.advanced().or(alpha.advanced()).is_none();
        ensure!(plain, InvalidEnum, "an advanced equation blends colour and alpha together");
        self.change_blend(buffer, |blend| blend.equations = [color, alpha])
    }

    #[doc(alias = "glBlendColor")]
    pub fn blend_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.dirty.store(&mut self.color.blend_color, [red, green, blue, alpha], Dirty::BLEND);
    }

    fn blend_of(&self, buffer: u32) -> GlResult<&Blend> {
        at(&self.color.blends[..self.limits.max_draw_buffers as usize], buffer)
    }
}

pub static SWITCHES: &[Switch] = &[Switch {
    name: enums::BLEND,
    count: 1,
    needs: &[],
    dirty: Dirty::BLEND,
    indices: |c| c.limits.max_draw_buffers,
    get: |c, index| Ok(bit(c.color.blend_enabled, index)),
    set: |c, index, on| Ok(set_bits(&mut c.color.blend_enabled, index, on)),
}];

pub static QUERIES: &[Query] = queries! {
    BLEND_SRC if Desktop | Es1 => |c, buffer| c.blend_of(buffer)?.sources[0],
    BLEND_DST if Desktop | Es1 => |c, buffer| c.blend_of(buffer)?.destinations[0],
    BLEND_SRC_RGB => |c, buffer| c.blend_of(buffer)?.sources[0],
    BLEND_SRC_ALPHA => |c, buffer| c.blend_of(buffer)?.sources[1],
    BLEND_DST_RGB => |c, buffer| c.blend_of(buffer)?.destinations[0],
    BLEND_DST_ALPHA => |c, buffer| c.blend_of(buffer)?.destinations[1],
    BLEND_EQUATION_RGB => |c, buffer| c.blend_of(buffer)?.equations[0],
    BLEND_EQUATION_ALPHA => |c, buffer| c.blend_of(buffer)?.equations[1],
    BLEND_COLOR if Shaders => |c| c.queried_color(c.color.blend_color),
};
