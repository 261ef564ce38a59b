//! Image loads, stores, queries and atomics.

use rspirv::spirv::{Capability, ImageFormat, ImageOperands, Op, Scope};

use super::Lowering;
use super::expression::Values;
use super::memory::{Memory, emulation};
use super::texture::Access;
use super::{handle::Reached, texture::Declared};
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::{Intrinsic, TextureKind};
use crate::shader::generate::key::has_bit;
use crate::shader::generate::{Descriptor, Source};
use crate::shader::ir::{self, BuiltinFunction, Dimension, Expression, Scalar, TextureType, Type};

impl<'a> Lowering<'a> {
    pub(super) fn image(
        &mut self,
        function: BuiltinFunction,
        arguments: &'a [Expression],
        result: &Type,
    ) -> Option<Value<'a>> {
        let Type::Image(ty) = arguments[0].ty else { return None };
        let (reached, own) = (self.reach(&arguments[0]), self.qualifiers_of(&arguments[0]));
        let arguments = self.values(&arguments[1..]);
        let format = if let Reached::Bound(memory) = &reached { memory.format } else { own.format };
        match (function, format) {
            (BuiltinFunction::ImageStore, None) => {
                self.code.require(Capability::StorageImageWriteWithoutFormat)
            }
            (BuiltinFunction::ImageLoad, None) if !self.target.read_without_format => return None,
            (BuiltinFunction::ImageLoad, None) => {
                self.code.require(Capability::StorageImageReadWithoutFormat)
            }
            _ => {}
        }
        match reached {
            Reached::Bound(memory) => memory.image.dispatch(self.code, &mut |index| {
                self.use_image(function, index, ty, &memory, arguments.clone(), result)
            }),
            Reached::Handle(handle) => {
                let kind = TextureKind::Image(declared_format(format, ty, function), own.memory);
                let texture = self.take_from_table(handle, ty, kind, writes(function));
                self.access_image(function, texture, ty, &arguments, self.code.shape_of(result))
            }
        }
    }

    /// Translates between the image that the program declared and the one that the device can bind.
    fn use_image(
        &mut self,
        function: BuiltinFunction,
        index: u32,
        declared: TextureType,
        memory: &Memory,
        mut arguments: Values<'a>,
        result: &Type,
    ) -> Option<Value<'a>> {
        let (code, mut ty, mut shape) = (self.code, declared, self.code.shape_of(result));
        let is_flat = ty.dimension == Dimension::D2 && !ty.array && !ty.multisample;
        let as_volume = is_flat && has_bit(self.sampler_key().slices.into(), index);
        let as_bits = !self.target.atomic_float && memory.format == Some(ir::ImageFormat::R32f);
        let (loads, measures) =
            (function == BuiltinFunction::ImageLoad, function == BuiltinFunction::ImageSize);
        let is_atomic = matches!(function, BuiltinFunction::ImageAtomic(_));
        if as_volume {
            ty.dimension = Dimension::D3;
            if let Some(place) = arguments.first_mut() {
                let slice = emulation!(self, image_slices + index, Shape::vector(Scalar::Int, 1));
                *place = code.vector(&[place.member(0), place.member(1), slice]);
            } else if measures {
                shape = Shape::vector(Scalar::Int, 3);
            }
        }
        if as_bits {
            ty.scalar = Scalar::Uint;
            if let Some(data) = arguments.last_mut().filter(|_| !loads) {
                *data = data.cast(Scalar::Uint);
            }
            if loads || is_atomic {
                shape = Shape::vector(Scalar::Uint, if loads { 4 } else { 1 });
            }
        }
        let (binding, texture) = self.declare_image(index, ty, memory, function);
        let binding = &mut self.generated.bindings[binding as usize];
        (binding.as_bits, binding.as_volume) = (as_bits, as_volume);
        let value = self.access_image(function, texture, ty, &arguments, shape)?;
        Some(match () {
            _ if as_volume && measures => value.swizzle(&[0, 1]),
            _ if as_bits && is_atomic => value.cast(Scalar::Float),
            _ if as_bits && loads => {
                let [red, alpha] =
                    [value.member(0).cast(Scalar::Float), value.member(3).convert(Scalar::Float)];
                code.vector(&[red, code.float(0.0), code.float(0.0), alpha])
            }
            _ => value,
        })
    }

    fn declare_image(
        &mut self,
        index: u32,
        ty: TextureType,
        memory: &Memory,
        function: BuiltinFunction,
    ) -> (u32, Declared<'a>) {
        let atomic = matches!(function, BuiltinFunction::ImageAtomic(_));
        let descriptor = match ty.dimension {
            Dimension::Buffer => Descriptor::StorageTexelBuffer,
            _ => Descriptor::StorageImage,
        };
        let binding = self.bind(Source::Image(index), descriptor);
        self.generated.bindings[binding as usize].written |= writes(function);
        let kind = TextureKind::Image(declared_format(memory.format, ty, function), memory.access);
        (binding, Declared::bound(self.code, binding, ty, kind, atomic))
    }

    fn access_image(
        &self,
        function: BuiltinFunction,
        texture: Declared<'a>,
        ty: TextureType,
        arguments: &[Value<'a>],
        shape: Shape,
    ) -> Option<Value<'a>> {
        let code = self.code;
        let query = |op| Some(Access::new(op, &[]).value(code, texture, shape));
        let (&coordinate, rest) = match function {
            BuiltinFunction::ImageSize => return query(Op::ImageQuerySize),
            BuiltinFunction::ImageSamples => return query(Op::ImageQuerySamples),
            _ => arguments.split_first()?,
        };
        let (sample, data) =
            if ty.multisample { (Some(rest[0]), &rest[1..]) } else { (None, rest) };
        match function {
            BuiltinFunction::ImageAtomic(operation) => {
                let (op, rest) = self.atomic_instruction(operation, Scope::Device, data);
                let texel = [coordinate, sample.unwrap_or_else(|| code.int(0))];
                let operands: Values = texel.into_iter().chain(rest).collect();
                Some(code.intrinsic(
                    Intrinsic::TexelAtomic { op, texture: texture.number },
                    &texture.with(&operands),
                    shape,
                ))
            }
            BuiltinFunction::ImageStore => {
                let store = Access::new(Op::ImageWrite, &[coordinate, data[0]]);
                store.with(ImageOperands::SAMPLE, sample).effect(code, texture);
                None
            }
            _ => {
                let load = Access::new(Op::ImageRead, &[coordinate]);
                Some(load.with(ImageOperands::SAMPLE, sample).value(code, texture, shape))
            }
        }
    }
}

fn writes(function: BuiltinFunction) -> bool {
    matches!(function, BuiltinFunction::ImageAtomic(_) | BuiltinFunction::ImageStore)
}

fn declared_format(
    format: Option<ir::ImageFormat>,
    ty: TextureType,
    function: BuiltinFunction,
) -> ImageFormat {
    let atomic = matches!(function, BuiltinFunction::ImageAtomic(_));
    let format = match ty.scalar {
        Scalar::Uint if format == Some(ir::ImageFormat::R32f) => Some(ImageFormat::R32ui),
        _ if !atomic => format.and_then(|format| ImageFormat::from_u32(format as u32)),
        Scalar::Float => Some(ImageFormat::R32f),
        Scalar::Int => Some(ImageFormat::R32i),
        _ => Some(ImageFormat::R32ui),
    };
    format.unwrap_or(ImageFormat::Unknown)
}
