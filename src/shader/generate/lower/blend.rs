//! Reading the framebuffer, and the logic ops and blend equations that a device lacks, which do so.

use naga::MathFunction;
use rspirv::spirv::{BuiltIn, ImageOperands, Op};

use super::Lowering;
use super::memory::emulation;
use super::texture::{Access, Declared};
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::TextureKind;
use crate::shader::generate::{
    AdvancedBlend, BlendFactor, BlendOp, Blending, BufferKind, Descriptor, Destination, Source,
};
use crate::shader::ir::{Dimension, Literal, Scalar, TextureType};

impl<'a> Lowering<'a> {
    fn buffer_kind(&self, buffer: u8) -> BufferKind {
        self.key
            .color_buffers
            .kinds
            .get(usize::from(buffer))
            .copied()
            .unwrap_or(BufferKind::Missing)
    }

    /// What a colour buffer holds at this pixel. One that is missing or of another type gives zero.
    pub(super) fn destination(&mut self, buffer: u8, scalar: Scalar) -> Value<'a> {
        let stored = match self.buffer_kind(buffer) {
            BufferKind::Missing => None,
            BufferKind::Unorm | BufferKind::Snorm | BufferKind::Float => Some(Scalar::Float),
            BufferKind::Int => Some(Scalar::Int),
            BufferKind::Uint => Some(Scalar::Uint),
        };
        if stored != Some(scalar) {
            return self.code.zero(Shape::vector(scalar, 4));
        }
        let (dimension, multisample) =
            (Dimension::D2, self.key.destination != Destination::SingleSampled);
        let ty = TextureType { scalar, dimension, array: false, multisample, shadow: false };
        let binding = self.bind(Source::Framebuffer(buffer), Descriptor::InputAttachment);
        let texture = Declared::bound(self.code, binding, ty, TextureKind::Target(buffer), false);
        let sample = match self.key.destination {
            Destination::SingleSampled => None,
            Destination::EachSample => Some(self.read(BuiltIn::SampleId, Shape::INT)),
            // The neighbouring triangle may already have changed the samples that this one misses.
            Destination::FirstSample => {
                let covered = self.read(BuiltIn::SampleMask, self.code.array(Shape::INT, 1));
                Some(covered.member(0).math(MathFunction::FirstTrailingBit, &[]).max(0))
            }
        };
        let here = self.code.zero(Shape::vector(Scalar::Int, 2));
        let read = Access::new(Op::ImageRead, &[here]).with(ImageOperands::SAMPLE, sample);
        let color = read.value(self.code, texture, Shape::vector(scalar, 4));
        if self.key.color_buffers.opaque >> buffer & 1 == 0 {
            return color;
        }
        self.code.vector(&[color.slice(0, 3), self.code.literal(Literal::from_integer(scalar, 1))])
    }

    /// Bits 0 to 3 of `table` give the result where the source and destination bits are 11, 10, 01
    /// and 00.
    pub(super) fn logic_op(&mut self, table: u8, source: Value<'a>) -> Value<'a> {
        let normalized = source.scalar() == Scalar::Float;
        let maximum = normalized.then(|| emulation!(self, channel_maximum, Shape::VEC4).max(1.0));
        let [s, d] = [source, self.destination(0, source.scalar())].map(|color| match maximum {
            Some(maximum) => (color.clamp(0.0, 1.0) * maximum + 0.5).convert(Scalar::Uint),
            None => color,
        });
        let terms = (0..).zip([s & d, s & !d, !s & d, !s & !d]);
        let chosen = terms.filter(|(bit, _)| table >> bit & 1 == 1);
        let bits = chosen.fold(self.code.zero(s.shape), |bits, (_, term)| bits | term);
        maximum.map_or(bits, |maximum| {
            (bits & maximum.convert(Scalar::Uint)).convert(Scalar::Float) / maximum
        })
    }

    pub(super) fn blend_with_factors(
        &mut self,
        buffer: u8,
        equations: [Blending; 2],
        source: Value<'a>,
        second: Option<Value<'a>>,
    ) -> Value<'a> {
        use BlendFactor::*;
        let code = self.code;
        let kind = self.buffer_kind(buffer);
        let clamp = |color: Value<'a>| match kind {
            BufferKind::Unorm => color.clamp(0.0, 1.0),
            BufferKind::Snorm => color.clamp(-1.0, 1.0),
            _ => color,
        };
        let constant = emulation!(self, blend_color, Shape::VEC4);
        let zero = code.zero(Shape::VEC4);
        let [s, second, constant] = [source, second.unwrap_or(zero), constant].map(clamp);
        let d = self.destination(buffer, Scalar::Float);
        let alpha = |color: Value<'a>| color.member(3).splat(4);
        let weight = |factor| {
            let (value, inverted) = match factor {
                Zero | One => (zero, One),
                SourceColor | OneMinusSourceColor => (s, OneMinusSourceColor),
                DestinationColor | OneMinusDestinationColor => (d, OneMinusDestinationColor),
                SourceAlpha | OneMinusSourceAlpha => (alpha(s), OneMinusSourceAlpha),
                DestinationAlpha | OneMinusDestinationAlpha => (alpha(d), OneMinusDestinationAlpha),
                ConstantColor | OneMinusConstantColor => (constant, OneMinusConstantColor),
                ConstantAlpha | OneMinusConstantAlpha => (alpha(constant), OneMinusConstantAlpha),
                Source1Color | OneMinusSource1Color => (second, OneMinusSource1Color),
                Source1Alpha | OneMinusSource1Alpha => (alpha(second), OneMinusSource1Alpha),
                SourceAlphaSaturate => {
                    let room = s.member(3).min(d.member(3).subtracted_from(1.0));
                    return code.vector(&[room.splat(3), code.float(1.0)]);
                }
            };
            if factor == inverted { value.subtracted_from(1.0) } else { value }
        };
        let [color, opacity] = equations.map(|(of_source, of_destination, op)| {
            let (first, last) = (s * weight(of_source), d * weight(of_destination));
            match op {
                BlendOp::Add => first + last,
                BlendOp::Subtract => first - last,
                BlendOp::ReverseSubtract => last - first,
                BlendOp::Min => s.min(d),
                BlendOp::Max => s.max(d),
            }
        });
        clamp(code.vector(&[color.slice(0, 3), opacity.member(3)]))
    }

    /// Both colours, and the result, are premultiplied by their alphas.
    pub(super) fn blend(&mut self, equation: AdvancedBlend, source: Value<'a>) -> Value<'a> {
        let [(source, source_alpha), (destination, destination_alpha)] =
            [source.clamp(0.0, 1.0), self.destination(0, Scalar::Float)].map(|color| {
                let alpha = color.member(3);
                ((!alpha.equal(0.0)).select(color.slice(0, 3) / alpha, 0.0), alpha)
            });
        let both = source_alpha * destination_alpha;
        let (source_only, destination_only) = (source_alpha - both, destination_alpha - both);
        let color = overlap(equation, source, destination) * both
            + source * source_only
            + destination * destination_only;
        self.code.vector(&[color, both + source_only + destination_only])
    }
}

/// The colour where source `s` and destination `d` overlap.
fn overlap<'a>(equation: AdvancedBlend, s: Value<'a>, d: Value<'a>) -> Value<'a> {
    let (not_s, not_d) = (s.subtracted_from(1.0), d.subtracted_from(1.0));
    let one = s.code.float(1.0);
    let light =
        |dark: Value<'a>| dark.select(s * d * 2.0, (not_s * not_d * 2.0).subtracted_from(1.0));
    match equation {
        AdvancedBlend::Multiply => s * d,
        AdvancedBlend::Screen => s + d - s * d,
        AdvancedBlend::Overlay => light(d.less_equal(0.5)),
        AdvancedBlend::Darken => s.min(d),
        AdvancedBlend::Lighten => s.max(d),
        AdvancedBlend::ColorDodge => {
            (!d.less_equal(0.0)).select(s.less(1.0).select((d / not_s).min(1.0), one), 0.0)
        }
        AdvancedBlend::ColorBurn => {
            let burnt = (not_d / s).min(1.0).subtracted_from(1.0);
            d.less(1.0).select((!s.less_equal(0.0)).select(burnt, 0.0), one)
        }
        AdvancedBlend::HardLight => light(s.less_equal(0.5)),
        AdvancedBlend::SoftLight => {
            let polynomial = d * ((d * 16.0 - 12.0) * d + 3.0);
            let lighter =
                d.less_equal(0.25).select(polynomial, d.math(MathFunction::Sqrt, &[]) - d);
            d + (s * 2.0 - 1.0) * s.less_equal(0.5).select(d * not_d, lighter)
        }
        AdvancedBlend::Difference => (d - s).math(MathFunction::Abs, &[]),
        AdvancedBlend::Exclusion => s + d - s * d * 2.0,
        AdvancedBlend::HslHue => with_luminosity(with_saturation(s, d), d),
        AdvancedBlend::HslSaturation => with_luminosity(with_saturation(d, s), d),
        AdvancedBlend::HslColor => with_luminosity(s, d),
        AdvancedBlend::HslLuminosity => with_luminosity(d, s),
    }
}

/// The least and the greatest component.
fn extremes(color: Value) -> (Value, Value) {
    let [r, g, b] = [0, 1, 2].map(|index| color.member(index));
    (r.min(g).min(b), r.max(g).max(b))
}

fn luminosity(color: Value) -> Value {
    color.dot(color.code.vector(&[0.30, 0.59, 0.11].map(|weight| color.code.float(weight))))
}

fn with_saturation<'a>(color: Value<'a>, model: Value<'a>) -> Value<'a> {
    let ((least, most), (model_least, model_most)) = (extremes(color), extremes(model));
    least.less(most).select((color - least) * (model_most - model_least) / (most - least), 0.0)
}

/// Shifts `color` to the luminosity of `model`, and then pulls it back into range.
fn with_luminosity<'a>(color: Value<'a>, model: Value<'a>) -> Value<'a> {
    let wanted = luminosity(model);
    let color = color + (wanted - luminosity(color));
    let (least, most) = extremes(color);
    let color =
        least.less(0.0).select((color - wanted) * wanted / (wanted - least) + wanted, color);
    let lowered = (color - wanted) * wanted.subtracted_from(1.0) / (most - wanted) + wanted;
    most.less_equal(1.0).select(color, lowered)
}
