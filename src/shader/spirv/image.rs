//! Instructions on samplers and images.

use rspirv::spirv::{ImageOperands, Op};

use super::operation::{call, convert, index, select_part};
use super::{Operands, Reader, Result, invalid, require};
use crate::shader::ir::ImageFormat::{self, *};
use crate::shader::ir::{
    BuiltinFunction, Dimension, Expression, ExpressionKind, Level, Scalar, Texture,
    TextureOperation, TextureType, Type,
};

#[rustfmt::skip]
pub(super) const FORMATS: [ImageFormat; 39] = [
    Rgba32f, Rgba16f, R32f, Rgba8, Rgba8Snorm, Rg32f, Rg16f, R11fG11fB10f, R16f, Rgba16, Rgb10A2, Rg16, Rg8,
    R16, R8, Rgba16Snorm, Rg16Snorm, Rg8Snorm, R16Snorm, R8Snorm, Rgba32i, Rgba16i, Rgba8i, R32i, Rg32i, Rg16i,
    Rg8i, R16i, R8i, Rgba32ui, Rgba16ui, Rgba8ui, R32ui, Rgb10A2ui, Rg32ui, Rg16ui, Rg8ui, R16ui, R8ui,
];

/// The optional operands of an instruction.
struct Optional {
    level: Level,
    offset: Option<Expression>,
    sample: Option<Expression>,
}

/// The first `count` components of a coordinate, which may have more.
fn leading(coordinate: &Expression, count: u8, scalar: Scalar) -> Result<Expression> {
    let given = coordinate.ty.components();
    require(given >= count && !coordinate.ty.is_matrix(), "a coordinate is too short")?;
    let whole = convert(coordinate.clone(), scalar)?;
    let cut = |whole: Expression| ExpressionKind::Swizzle(whole.into(), (0..count).collect());
    Ok(if given == count {
        whole
    } else {
        Expression::new(Type::vector(scalar, count), cut(whole))
    })
}

impl Reader<'_> {
    /// `None` if `op` is not such an instruction.
    pub(super) fn image_operation(
        &self,
        op: Op,
        ty: &Type,
        operands: Operands,
    ) -> Result<Option<Expression>> {
        let is_image_operation = (Op::ImageSampleImplicitLod as u32..=Op::ImageQuerySamples as u32)
            .contains(&(op as u32));
        if !is_image_operation {
            return Ok(None);
        }
        let image = self.operand(operands, 0)?;
        match image.ty {
            Type::Sampler(texture) => {
                self.sampler_operation(op, ty, image, texture, operands).map(Some)
            }
            Type::Image(texture) => {
                self.storage_operation(op, ty, image, texture, operands).map(Some)
            }
            _ => invalid("an image instruction has no image"),
        }
    }

    fn optional_operands(&self, operands: Operands) -> Result<Optional> {
        let mask = ImageOperands::from_bits_truncate(operands.word(0).unwrap_or(0));
        let mut values = self.operand_list(operands.from(1))?.into_iter();
        let mut take = |kind| if mask.intersects(kind) { values.next() } else { None };
        let (bias, level) = (take(ImageOperands::BIAS), take(ImageOperands::LOD));
        let level = match (bias, level, take(ImageOperands::GRAD).zip(take(ImageOperands::GRAD))) {
            (Some(bias), ..) => Level::Bias(bias),
            (_, Some(level), _) => Level::Explicit(level),
            (.., Some((x, y))) => Level::Gradient(x, y),
            _ => Level::Implicit,
        };
        let offset = take(
            ImageOperands::CONST_OFFSET | ImageOperands::OFFSET | ImageOperands::CONST_OFFSETS,
        );
        Ok(Optional { level, offset, sample: take(ImageOperands::SAMPLE) })
    }

    fn sampler_operation(
        &self,
        op: Op,
        ty: &Type,
        sampler: Expression,
        texture: TextureType,
        operands: Operands,
    ) -> Result<Expression> {
        use Op::*;
        let operand = |index| self.operand(operands, index);
        let compares = matches!(
            op,
            ImageSampleDrefImplicitLod
                | ImageSampleDrefExplicitLod
                | ImageDrefGather
                | ImageSampleProjDrefImplicitLod
                | ImageSampleProjDrefExplicitLod
        );
        let projects = matches!(
            op,
            ImageSampleProjImplicitLod
                | ImageSampleProjExplicitLod
                | ImageSampleProjDrefImplicitLod
                | ImageSampleProjDrefExplicitLod
        );
        let count = texture.coordinates() + u8::from(texture.array && op != ImageQueryLod);
        let (operation, scalar) = match op {
            ImageQuerySize | ImageQuerySizeLod => (TextureOperation::Size, None),
            ImageQueryLevels => (TextureOperation::QueryLevels, None),
            ImageQuerySamples => (TextureOperation::Samples, None),
            ImageFetch => (TextureOperation::Fetch, Some(Scalar::Int)),
            ImageQueryLod => (TextureOperation::QueryLod, Some(Scalar::Float)),
            ImageGather | ImageDrefGather => {
                let component = if compares { None } else { operand(2)?.as_integer() };
                (TextureOperation::Gather(component.unwrap_or(0) as u8 % 4), Some(Scalar::Float))
            }
            ImageRead | ImageWrite | ImageQueryFormat | ImageQueryOrder => {
                return invalid("an image has a sampler");
            }
            _ => (TextureOperation::Sample, Some(Scalar::Float)),
        };
        let mut optional = self
            .optional_operands(operands.from(if compares || op == ImageGather { 3 } else { 2 }))?;
        if op == ImageQuerySizeLod {
            optional.level = Level::Explicit(operand(1)?);
        }
        let texture = Texture {
            operation,
            sampler,
            coordinate: scalar.map(|scalar| leading(&operand(1)?, count, scalar)).transpose()?,
            projector: projects
                .then(|| select_part(operand(1)?, index(count.into())))
                .transpose()?,
            reference: compares.then(|| operand(2)).transpose()?,
            level: optional.level,
            offset: optional.offset,
            sample: optional.sample,
        };
        Ok(Expression::new(ty.clone(), ExpressionKind::Texture(texture.into())))
    }

    fn storage_operation(
        &self,
        op: Op,
        ty: &Type,
        image: Expression,
        texture: TextureType,
        operands: Operands,
    ) -> Result<Expression> {
        let (function, required) = match op {
            Op::ImageQuerySize | Op::ImageQuerySizeLod => {
                return Ok(call(BuiltinFunction::ImageSize, vec![image], ty));
            }
            Op::ImageQuerySamples => {
                return Ok(call(BuiltinFunction::ImageSamples, vec![image], ty));
            }
            Op::ImageRead => (BuiltinFunction::ImageLoad, 2),
            Op::ImageWrite => (BuiltinFunction::ImageStore, 3),
            _ => return invalid("an image has no sampler"),
        };
        let count =
            texture.coordinates() + u8::from(texture.array && texture.dimension != Dimension::Cube);
        let mut arguments = vec![image, leading(&self.operand(operands, 1)?, count, Scalar::Int)?];
        let sample = self.optional_operands(operands.from(required))?.sample;
        require(sample.is_some() == texture.multisample, "a sample is missing or not wanted")?;
        arguments.extend(sample);
        if op == Op::ImageWrite {
            arguments.push(self.operand(operands, 2)?);
            return Ok(call(function, arguments, ty));
        }
        let texel = call(function, arguments, &Type::Vector(texture.scalar, 4));
        leading(&texel, ty.components().max(1), texture.scalar)
    }
}
