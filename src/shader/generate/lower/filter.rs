//! Linear filtering of textures that the device can only sample with the nearest filter.

use naga::{DerivativeAxis, DerivativeControl, MathFunction};
use rspirv::spirv::Op;

use super::Lowering;
use super::expression::Values;
use super::texture::{Access, Declared, Lookup};
use crate::shader::Stage;
use crate::shader::generate::Filters;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::ir::Scalar;

fn mix<'a>(from: Value<'a>, to: Value<'a>, weight: Value<'a>) -> Value<'a> {
    // An infinite texel that has no weight must have no effect.
    weight.equal(0.0).select(from, weight.equal(1.0).select(to, from + (to - from) * weight))
}

impl<'a> Lowering<'a> {
    /// The result of a lookup whose coordinates are normalised, in anything but a cube map.
    pub(super) fn filtered(
        &self,
        lookup: Lookup<'a>,
        texture: Declared<'a>,
        filters: Filters,
    ) -> Option<Value<'a>> {
        let (code, lod) = (self.code, self.level_of_detail(lookup, texture)?);
        let weighs = |is_linear: bool| code.float(is_linear.into());
        let is_linear = lod
            .less_equal(0.0)
            .select(weighs(filters.magnifies), weighs(filters.minifies))
            .not_equal(0.0);
        let at_level = |level| self.filtered_level(lookup, texture, level, is_linear);
        if !filters.has_mipmaps {
            return at_level(code.float(0.0));
        }
        let last = Access::new(Op::ImageQueryLevels, &[])
            .value(code, texture, Shape::INT)
            .convert(Scalar::Float)
            - 1.0;
        let lod = lod.clamp(0.0, last);
        if !filters.blends_levels {
            return at_level((lod - 0.5).math(MathFunction::Ceil, &[]).max(0.0));
        }
        let finer = lod.math(MathFunction::Floor, &[]);
        Some(mix(at_level(finer)?, at_level((finer + 1.0).min(last))?, lod - finer))
    }

    fn level_size(&self, lookup: Lookup<'a>, texture: Declared<'a>, level: Value<'a>) -> Value<'a> {
        let axes = lookup.ty.coordinates();
        let shape = Shape::vector(Scalar::Int, axes + u8::from(lookup.ty.array));
        let size = Access::new(Op::ImageQuerySizeLod, &[level.convert(Scalar::Int)]);
        size.value(self.code, texture, shape).slice(0, axes).convert(Scalar::Float)
    }

    fn level_of_detail(&self, lookup: Lookup<'a>, texture: Declared<'a>) -> Option<Value<'a>> {
        let (code, place) = (self.code, lookup.coordinate?.slice(0, lookup.ty.coordinates()));
        let gradients = match (lookup.level, lookup.gradients) {
            (Some(level), _) => return Some(level),
            (None, [Some(x), Some(y)]) => [x, y],
            _ if self.shader.stage != Stage::Fragment => return Some(code.float(0.0)),
            _ => [DerivativeAxis::X, DerivativeAxis::Y]
                .map(|axis| place.derivative(axis, DerivativeControl::None)),
        };
        let size = self.level_size(lookup, texture, code.float(0.0));
        let [x, y] = gradients.map(|gradient| (gradient * size).dot(gradient * size));
        let lod = x.max(y).math(MathFunction::Log2, &[]) * 0.5;
        Some(lookup.bias.map_or(lod, |bias| lod + bias))
    }

    /// Looks up the centres of the texels around the coordinate, so that the sampler wraps each.
    fn filtered_level(
        &self,
        lookup: Lookup<'a>,
        texture: Declared<'a>,
        level: Value<'a>,
        is_linear: Value<'a>,
    ) -> Option<Value<'a>> {
        let (code, axes, coordinate) = (self.code, lookup.ty.coordinates(), lookup.coordinate?);
        let size = self.level_size(lookup, texture, level);
        let place = coordinate.slice(0, axes) * size - 0.5;
        let first = place.math(MathFunction::Floor, &[]);
        let fraction = place - first;
        let weights = is_linear.select(fraction, (fraction + 0.5).math(MathFunction::Floor, &[]));
        let layer = lookup.ty.array.then(|| coordinate.slice(axes, 1));
        let texel = |corner: u8| {
            let steps: Values =
                (0..axes).map(|axis| code.float(f32::from(corner >> axis & 1) + 0.5)).collect();
            let parts: Values =
                [(first + code.vector(&steps)) / size].into_iter().chain(layer).collect();
            let tap = Lookup {
                coordinate: Some(code.vector(&parts)),
                level: Some(level),
                bias: None,
                gradients: [None; 2],
                ..lookup
            };
            Some(self.sampling(tap)?.value(code, texture, lookup.result))
        };
        let mut texels = (0..1 << axes).map(texel).collect::<Option<Vec<_>>>()?;
        for axis in 0..axes {
            texels = texels
                .chunks_exact(2)
                .map(|pair| mix(pair[0], pair[1], weights.slice(axis, 1)))
                .collect();
        }
        texels.pop()
    }
}
