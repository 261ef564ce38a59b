//! Image loads, stores, queries and atomics.

use rspirv::spirv::{Capability, ImageFormat, ImageOperands, Op, Scope};

use super::expression::Values;
use super::memory::Memory;
use super::texture::Access;
use super::{Lowering, Place};
use crate::shader::generate::build::Value;
use crate::shader::generate::finish::{Intrinsic, TextureKind, TextureVariable};
use crate::shader::generate::{Descriptor, Source};
use crate::shader::ir::{BuiltinFunction, Dimension, Expression, Scalar, TextureType, Type};

impl<'a> Lowering<'a> {
    pub(super) fn image(
        &mut self,
        function: BuiltinFunction,
        arguments: &'a [Expression],
        result: &Type,
    ) -> Option<Value<'a>> {
        let (Place::Memory(memory), &Type::Image(ty)) =
            (self.place(&arguments[0]), &arguments[0].ty)
        else {
            return None;
        };
        let arguments = self.values(&arguments[1..]);

        match (function, memory.format) {
            (BuiltinFunction::ImageStore, None) => {
                self.code.require(Capability::StorageImageWriteWithoutFormat)
            }
            (BuiltinFunction::ImageLoad, None) if !self.target.read_without_format => return None,
            (BuiltinFunction::ImageLoad, None) => {
                self.code.require(Capability::StorageImageReadWithoutFormat)
            }
            _ => {}
        }
        memory.image.dispatch(self.code, &mut |index| {
            let texture = self.declare_image(index, ty, &memory, function);
            self.access_image(function, texture, ty, &arguments, result)
        })
    }

    fn declare_image(
        &mut self,
        index: u32,
        ty: TextureType,
        memory: &Memory,
        function: BuiltinFunction,
    ) -> usize {
        let atomic = matches!(function, BuiltinFunction::ImageAtomic(_));
        let descriptor = match ty.dimension {
            Dimension::Buffer => Descriptor::StorageTexelBuffer,
            _ => Descriptor::StorageImage,
        };
        let binding = self.bind(Source::Image(index), descriptor);
        self.generated.bindings[binding as usize].written |=
            atomic || function == BuiltinFunction::ImageStore;
        let format = match ty.scalar {
            _ if !atomic => memory.format.and_then(|format| ImageFormat::from_u32(format as u32)),
            Scalar::Float => Some(ImageFormat::R32f),
            Scalar::Int => Some(ImageFormat::R32i),
            _ => Some(ImageFormat::R32ui),
        };
        let kind = TextureKind::Image(format.unwrap_or(ImageFormat::Unknown), memory.access);
        self.code.texture(TextureVariable { binding, ty, kind, atomic })
    }

    fn access_image(
        &self,
        function: BuiltinFunction,
        texture: usize,
        ty: TextureType,
        arguments: &[Value<'a>],
        result: &Type,
    ) -> Option<Value<'a>> {
        let (code, shape) = (self.code, self.code.shape_of(result));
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
                Some(code.intrinsic(Intrinsic::TexelAtomic { op, texture }, &operands, shape))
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
