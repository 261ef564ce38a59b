//! Texture functions, with the sampler state that Vulkan lacks.

use std::sync::Arc;

use naga::MathFunction;
use rspirv::spirv::{Capability, ImageOperands, Op};

use super::Lowering;
use super::expression::Values;
use super::handle::Reached;
use super::memory::emulation;
use crate::shader::Stage;
use crate::shader::generate::build::{Builder, Shape, Value};
use crate::shader::generate::finish::{Intrinsic, TextureKind, TextureVariable};
use crate::shader::generate::handle::CLAMPS_REFERENCE;
use crate::shader::generate::key::has_bit;
use crate::shader::generate::{BufferSwizzle, DepthMode, Descriptor, SamplerKey, Source};
use crate::shader::ir::{
    Dimension, Expression, Level, Literal, Scalar, Texture, TextureOperation, TextureType, Type,
};

/// An instruction on a texture, with its operands.
pub(super) struct Access<'a> {
    op: Op,
    operands: Values<'a>,
    required: u8,
    optional: ImageOperands,
    /// The result needs only half precision.
    relaxed: bool,
}

/// A variable that `finish` declares, and the place in it if it is a shelf of the table.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub number: usize,
    pub place: Option<Value<'a>>,
}

impl<'a> Declared<'a> {
    pub fn bound(
        code: &Builder,
        binding: u32,
        ty: TextureType,
        kind: TextureKind,
        atomic: bool,
    ) -> Self {
        Self {
            number: code.texture(TextureVariable { binding, shelf: None, ty, kind, atomic }),
            place: None,
        }
    }

    /// The arguments of an intrinsic.
    pub fn with(self, operands: &[Value<'a>]) -> Values<'a> {
        self.place.into_iter().chain(operands.iter().copied()).collect()
    }
}

/// The number of a sampler that has no bit in any mask of the key.
const NOT_BOUND: u32 = u32::MAX;

impl<'a> Access<'a> {
    pub fn new(op: Op, required: &[Value<'a>]) -> Self {
        let optional = ImageOperands::empty();
        Access {
            op,
            operands: required.into(),
            required: required.len() as u8,
            optional,
            relaxed: false,
        }
    }

    /// Adds an optional operand. They must come in the order of their bits.
    pub fn with(mut self, kind: ImageOperands, operand: Option<Value<'a>>) -> Self {
        if let Some(operand) = operand {
            self.optional |= kind;
            self.operands.push(operand);
        }
        self
    }

    fn intrinsic(&self, texture: Declared<'a>) -> Intrinsic {
        Intrinsic::Texture {
            op: self.op,
            texture: texture.number,
            required: self.required,
            optional: self.optional,
            relaxed: self.relaxed,
        }
    }

    pub fn value(&self, code: &'a Builder, texture: Declared<'a>, shape: Shape) -> Value<'a> {
        use Op::{
            ImageQueryLevels, ImageQueryLod, ImageQuerySamples, ImageQuerySize, ImageQuerySizeLod,
        };
        if matches!(
            self.op,
            ImageQuerySize
                | ImageQuerySizeLod
                | ImageQueryLod
                | ImageQueryLevels
                | ImageQuerySamples
        ) {
            code.require(Capability::ImageQuery);
        }
        code.intrinsic(self.intrinsic(texture), &texture.with(&self.operands), shape)
    }

    pub fn effect(&self, code: &Builder, texture: Declared<'a>) {
        code.effect(self.intrinsic(texture), &texture.with(&self.operands));
    }
}

/// The evaluated arguments of a texture function.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub operation: TextureOperation,
    pub ty: TextureType,
    pub result: Shape,
    pub relaxed: bool,
    pub coordinate: Option<Value<'a>>,
    pub reference: Option<Value<'a>>,
    pub bias: Option<Value<'a>>,
    pub level: Option<Value<'a>>,
    pub gradients: [Option<Value<'a>>; 2],
    pub offset: Option<Value<'a>>,
    pub offset_kind: ImageOperands,
    pub sample: Option<Value<'a>>,
}

impl<'a> Lowering<'a> {
    pub(super) fn texture(&mut self, texture: &'a Texture, result: &Type) -> Option<Value<'a>> {
        let Type::Sampler(ty) = texture.sampler.ty else { return None };
        let (reached, mut lookup) =
            (self.reach(&texture.sampler), self.lookup(texture, ty, result));
        match reached {
            Reached::Bound(memory) => memory.sampler.dispatch(self.code, &mut |sampler| {
                let (source, fetches) =
                    (Source::Sampler(sampler), lookup.operation == TextureOperation::Fetch);
                let texture = self.declare_sampler(source, ty);
                if fetches && ty.dimension != Dimension::Buffer {
                    let binding = self.bind(source, Descriptor::CombinedImageSampler);
                    self.generated.bindings[binding as usize].fetched = true;
                }
                self.look_up(lookup, texture, sampler)
            }),
            Reached::Handle(handle) => {
                let clamped = |reference: Value<'a>| {
                    (handle.member(1) & CLAMPS_REFERENCE)
                        .equal(0)
                        .select(reference, reference.clamp(0.0, 1.0))
                };
                lookup.reference = lookup.reference.map(clamped);
                let texture = self.take_from_table(handle, ty, TextureKind::Sampler, false);
                self.look_up(lookup, texture, NOT_BOUND)
            }
        }
    }

    fn declare_sampler(&mut self, source: Source, ty: TextureType) -> Declared<'a> {
        let descriptor = match ty.dimension {
            Dimension::Buffer => Descriptor::UniformTexelBuffer,
            _ => Descriptor::CombinedImageSampler,
        };
        let binding = self.bind(source, descriptor);
        Declared::bound(self.code, binding, ty, TextureKind::Sampler, false)
    }

    fn lookup(&mut self, texture: &'a Texture, ty: TextureType, result: &Type) -> Lookup<'a> {
        let relaxed = self.is_relaxed(&texture.sampler, result);
        let result = self.code.shape_of(result);
        let (bias, level, gradients) = match &texture.level {
            Level::Implicit => (None, None, [None; 2]),
            Level::Bias(bias) => (Some(bias), None, [None; 2]),
            Level::Explicit(level) => (None, Some(level), [None; 2]),
            Level::Gradient(x, y) => (None, None, [Some(x), Some(y)]),
        };
        let mut value =
            |operand: Option<&'a Expression>| operand.map(|operand| self.value(operand));
        let [coordinate, projector, reference] =
            [&texture.coordinate, &texture.projector, &texture.reference]
                .map(|e| value(e.as_ref()));
        let project =
            |value: Option<Value<'a>>| value.map(|value| projector.map_or(value, |q| value / q));
        Lookup {
            operation: texture.operation,
            ty,
            result,
            relaxed,
            coordinate: project(coordinate),
            reference: project(reference),
            bias: value(bias),
            level: value(level),
            gradients: gradients.map(&mut value),
            offset: value(texture.offset.as_ref()),
            offset_kind: match &texture.offset {
                Some(offsets) if offsets.ty.is_array() => ImageOperands::CONST_OFFSETS,
                Some(offset) if offset.as_constant().is_none() => ImageOperands::OFFSET,
                _ => ImageOperands::CONST_OFFSET,
            },
            sample: value(texture.sample.as_ref()),
        }
    }

    /// The key describes the samplers of the last stage's program.
    pub(super) fn sampler_key(&self) -> SamplerKey {
        let last = self.job.pipeline.stages.into_iter().flatten().next_back();
        match last.is_some_and(|last| Arc::ptr_eq(&last.program, &self.job.linked.program)) {
            true => self.key.samplers,
            false => SamplerKey::default(),
        }
    }

    fn look_up(
        &mut self,
        mut lookup: Lookup<'a>,
        texture: Declared<'a>,
        sampler: u32,
    ) -> Option<Value<'a>> {
        let (code, ty) = (self.code, lookup.ty);

        if has_bit(self.sampler_key().lod_bias, sampler) {
            self.add_lod_bias(&mut lookup, sampler);
        }

        let has_levels = !ty.multisample && ty.dimension != Dimension::Buffer;
        let given_level = lookup.level;
        let level = || has_levels.then(|| given_level.unwrap_or_else(|| code.int(0)));
        let mut access = match lookup.operation {
            TextureOperation::Size => match level() {
                Some(level) => Access::new(Op::ImageQuerySizeLod, &[level]),
                None => Access::new(Op::ImageQuerySize, &[]),
            },
            TextureOperation::QueryLevels => Access::new(Op::ImageQueryLevels, &[]),
            TextureOperation::Samples => Access::new(Op::ImageQuerySamples, &[]),
            TextureOperation::QueryLod => {
                let doubled = self.sampler_key().doubled;
                for axis in
                    (0..ty.coordinates().into()).filter(|&axis| has_bit(doubled[axis], sampler))
                {
                    lookup.coordinate = Some(change(lookup.coordinate?, axis, |part| part * 0.5));
                }
                self.generated.queries_lod = true;
                Access::new(Op::ImageQueryLod, &[lookup.coordinate?])
            }
            TextureOperation::Fetch => Access::new(Op::ImageFetch, &[lookup.coordinate?])
                .with(ImageOperands::LOD, level())
                .with(lookup.offset_kind, lookup.offset)
                .with(ImageOperands::SAMPLE, lookup.sample),
            TextureOperation::Sample | TextureOperation::Gather(_) => {
                self.adjust_coordinates(&mut lookup, texture, sampler);
                self.sampling(lookup)?
            }
        };
        access.relaxed = lookup.relaxed && lookup.operation != TextureOperation::QueryLod;
        if lookup.offset_kind != ImageOperands::CONST_OFFSET {
            code.require(Capability::ImageGatherExtended);
        }
        let compares = lookup.operation == TextureOperation::Sample && lookup.reference.is_some();
        let shape = if compares { Shape::FLOAT } else { lookup.result };
        let key = self.sampler_key();
        let is_plain = lookup.operation == TextureOperation::Sample
            && !compares
            && ty.dimension != Dimension::Cube;
        let result = |lowering: &Self, texture| match key.filters(sampler).filter(|_| is_plain) {
            Some(filters) => lowering.filtered(lookup, texture, filters),
            None => Some(access.value(code, texture, shape)),
        };
        let mut value = result(self, texture)?;
        if matches!(lookup.operation, TextureOperation::Sample | TextureOperation::Gather(_))
            && has_bit(key.border, sampler)
        {
            let white = self.declare_sampler(Source::WhiteBorder(sampler), ty);
            value = self.with_border(lookup, sampler, value, result(self, white)?);
        }
        Some(match lookup.operation {
            _ if value.shape != lookup.result => spread(
                value,
                match key.depth_mode(sampler) {
                    DepthMode::Luminance => b"rrr1",
                    DepthMode::Intensity => b"rrrr",
                    DepthMode::Alpha => b"000r",
                    DepthMode::Red => b"r001",
                },
            ),
            TextureOperation::Size => {
                let axes =
                    (0..value.rows().into()).filter(|&axis| has_bit(key.doubled[axis], sampler));
                axes.fold(value, |size, axis| change(size, axis, |length| length >> 1))
            }
            TextureOperation::Fetch if ty.dimension == Dimension::Buffer => {
                match key.buffer_swizzle(sampler) {
                    BufferSwizzle::None => value,
                    BufferSwizzle::Alpha => spread(value, b"000r"),
                    BufferSwizzle::Luminance => spread(value, b"rrr1"),
                    BufferSwizzle::LuminanceAlpha => spread(value, b"rrrg"),
                    BufferSwizzle::Intensity => spread(value, b"rrrr"),
                }
            }
            _ => value,
        })
    }

    fn add_lod_bias(&mut self, lookup: &mut Lookup<'a>, sampler: u32) {
        let bias = emulation!(self, lod_biases + sampler, Shape::FLOAT);
        let scaled = |value: Value<'a>| value * bias.math(MathFunction::Exp2, &[]);
        let biased = |given: Option<Value<'a>>| Some(given.map_or(bias, |given| given + bias));
        match lookup.operation {
            TextureOperation::QueryLod => lookup.coordinate = lookup.coordinate.map(scaled),
            TextureOperation::Sample if lookup.gradients[0].is_some() => {
                lookup.gradients = lookup.gradients.map(|gradient| gradient.map(scaled));
            }
            TextureOperation::Sample
                if lookup.level.is_none() && self.shader.stage == Stage::Fragment =>
            {
                lookup.bias = biased(lookup.bias);
            }
            TextureOperation::Sample => lookup.level = biased(lookup.level),
            _ => {}
        }
    }

    /// The result for the real border colour, from those for a black and for a white border.
    fn with_border(
        &mut self,
        lookup: Lookup<'a>,
        sampler: u32,
        black: Value<'a>,
        white: Value<'a>,
    ) -> Value<'a> {
        let shape = Shape::vector(lookup.ty.scalar, 4);
        let border = emulation!(self, border_colors + 4 * sampler, shape);
        let color = match (lookup.reference, lookup.operation) {
            (Some(reference), _) => return reference.less(border.member(0)).select(white, black),
            (None, TextureOperation::Gather(component)) => border.member(component.into()),
            (None, _) => border,
        };
        // An infinite texel has no difference from itself.
        white.equal(black).select(black, black + (white - black) * color)
    }

    /// Normalises the coordinates of a rectangle texture, and applies the clamps that the key asks for.
    fn adjust_coordinates(&self, lookup: &mut Lookup<'a>, texture: Declared<'a>, sampler: u32) {
        let (code, ty) = (self.code, lookup.ty);
        if ty.dimension == Dimension::Rectangle {
            let size = Access::new(Op::ImageQuerySizeLod, &[code.int(0)]);
            let size =
                size.value(code, texture, Shape::vector(Scalar::Int, 2)).convert(Scalar::Float);
            for vector in lookup.gradients.iter_mut().chain([&mut lookup.coordinate]).flatten() {
                *vector = *vector / size;
            }
        }
        if has_bit(self.sampler_key().clamp_reference, sampler) {
            lookup.reference = lookup.reference.map(|reference| reference.clamp(0.0, 1.0));
        }
        let key = self.sampler_key();
        for axis in (0..ty.coordinates().into()).filter(|_| ty.dimension != Dimension::Cube) {
            let doubled = has_bit(key.doubled[axis], sampler);
            let [low, high] = match has_bit(key.clamp[axis], sampler) {
                true => [0.0, 1.0],
                // The border's texels fill a quarter of the image on each side.
                false if doubled => [-0.25, 1.25],
                false => continue,
            };
            lookup.coordinate = lookup.coordinate.map(|c| change(c, axis, |c| c.clamp(low, high)));
            for vector in lookup.gradients.iter_mut().chain([&mut lookup.coordinate]).flatten() {
                if doubled {
                    *vector = change(*vector, axis, |part| part * 0.5);
                }
            }
        }
    }

    pub(super) fn sampling(&self, lookup: Lookup<'a>) -> Option<Access<'a>> {
        let (code, [x, y]) = (self.code, lookup.gradients);
        let implicit = lookup.level.is_none() && x.is_none();
        let automatic = implicit && self.shader.stage == Stage::Fragment;
        let mut required: Values =
            [lookup.coordinate?].into_iter().chain(lookup.reference).collect();
        if let TextureOperation::Gather(component) = lookup.operation {
            required.extend(lookup.reference.is_none().then(|| code.int(component.into())));
            let op = if lookup.reference.is_some() { Op::ImageDrefGather } else { Op::ImageGather };
            return Some(Access::new(op, &required).with(lookup.offset_kind, lookup.offset));
        }
        let op = match (lookup.reference.is_some(), automatic) {
            (false, true) => Op::ImageSampleImplicitLod,
            (false, false) => Op::ImageSampleExplicitLod,
            (true, true) => Op::ImageSampleDrefImplicitLod,
            (true, false) => Op::ImageSampleDrefExplicitLod,
        };
        let level = if implicit && !automatic { Some(code.float(0.0)) } else { lookup.level };
        let access = Access::new(op, &required)
            .with(ImageOperands::BIAS, lookup.bias.filter(|_| automatic))
            .with(ImageOperands::LOD, level)
            .with(ImageOperands::GRAD, x)
            .with(ImageOperands::GRAD, y);
        Some(access.with(lookup.offset_kind, lookup.offset))
    }
}

/// The vector with one component changed.
fn change<'a>(vector: Value<'a>, index: usize, new: impl Fn(Value<'a>) -> Value<'a>) -> Value<'a> {
    let mut parts = vector.members();
    parts[index] = new(parts[index]);
    vector.code.vector(&parts)
}

/// Makes a colour from the red and green of `texel`, zeros and ones.
fn spread<'a>(texel: Value<'a>, pattern: &[u8; 4]) -> Value<'a> {
    texel.code.vector(&pattern.map(|channel| match channel {
        b'r' => texel.member(0),
        b'g' => texel.member(1),
        digit => texel.code.literal(Literal::from_integer(texel.scalar(), (digit - b'0').into())),
    }))
}
