//! Blending.

use std::ops::Range;

use super::color::Color;
use crate::gl::{Dirty, GlResult, Setup, at};
use crate::gpu::{self, MAX_COLOR_TARGETS};
use crate::shader::generate::{self, AdvancedBlend};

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

convert_by_name!(BlendFactor => generate::BlendFactor:
    Zero, One, SourceColor, OneMinusSourceColor, DestinationColor, OneMinusDestinationColor,
    SourceAlpha, OneMinusSourceAlpha, DestinationAlpha, OneMinusDestinationAlpha, ConstantColor,
    OneMinusConstantColor, ConstantAlpha, OneMinusConstantAlpha, SourceAlphaSaturate, Source1Color,
    OneMinusSource1Color, Source1Alpha, OneMinusSource1Alpha);

convert_by_name!(BlendEquation => generate::BlendOp: Add, Subtract, ReverseSubtract, Min, Max, ..);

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

/// The draw buffer with this index, or with none all of them.
pub fn draw_buffer_range(setup: &Setup, index: Option<u32>) -> GlResult<Range<usize>> {
    let Some(index) = index else { return Ok(0..MAX_COLOR_TARGETS) };
    let count = setup.limits.max_draw_buffers;
    ensure!(index < count, InvalidValue, "there are only {count} draw buffers");
    Ok(index as usize..index as usize + 1)
}

impl Color {
    pub fn change_blend(
        &mut self,
        buffer: Option<u32>,
        change: impl Fn(&mut Blend),
        setup: &Setup,
        dirty: &mut Dirty,
    ) -> GlResult {
        let buffers = draw_buffer_range(setup, buffer)?;
        let before = self.blends;
        self.blends[buffers].iter_mut().for_each(change);
        if before != self.blends {
            *dirty |= Dirty::BLEND;
        }
        Ok(())
    }

    pub fn blend_of(&self, buffer: u32, setup: &Setup) -> GlResult<&Blend> {
        at(&self.blends[..setup.limits.max_draw_buffers as usize], buffer)
    }
}
