//! Decorations, types and constants.

use std::sync::Arc;

use rspirv::dr::{self, Instruction};
use rspirv::spirv::{BuiltIn, Decoration, Dim, Op, StorageClass, Word};
use rustc_hash::FxHashMap;

use super::{Error, Operands, Reader, Result, invalid, require};
use crate::shader::fold;
use crate::shader::ir::{
    Constant, Dimension, Expression, ExpressionKind, Field, ImageFormat, Interpolation, Literal,
    Memory, Qualifiers, Scalar, Struct, TextureType, Type,
};

/// Bounds the work that walking a type takes, and the size of a value outside a buffer.
const MOST_TYPE_NODES: u32 = 1 << 12;
const MOST_COMPONENTS: u32 = 1 << 20;

/// An id, and perhaps a member of the structure that it names.
pub(super) type Target = (Word, Option<u32>);

/// Each target's decorations, with their first operands.
pub(super) struct Decorations(FxHashMap<Target, Vec<(Word, Word)>>);

#[derive(Clone)]
pub(super) struct Declared {
    pub ty: Type,
    /// The id of the type without its array dimensions.
    pub innermost: Word,
    /// The strides of those dimensions, outermost first.
    strides: Vec<u32>,
    pub format: Option<ImageFormat>,
    nodes: u32,
    components: u32,
}

impl Decorations {
    pub fn new(module: &dr::Module) -> Decorations {
        let mut all: FxHashMap<Target, Vec<_>> = FxHashMap::default();
        for annotation in &module.annotations {
            let words = Operands(&annotation.operands).words();
            let (target, decoration, rest) = match (annotation.class.opcode, &words[..]) {
                (Op::Decorate, &[id, decoration, ref rest @ ..]) => ((id, None), decoration, rest),
                (Op::MemberDecorate, &[id, member, decoration, ref rest @ ..]) => {
                    ((id, Some(member)), decoration, rest)
                }
                (
                    op @ (Op::GroupDecorate | Op::GroupMemberDecorate),
                    &[group, ref targets @ ..],
                ) => {
                    let shared = all.get(&(group, None)).cloned().unwrap_or_default();
                    for target in targets.chunks(if op == Op::GroupDecorate { 1 } else { 2 }) {
                        let own = all.entry((target[0], target.get(1).copied())).or_default();
                        own.extend(shared.iter().take(32));
                    }
                    continue;
                }
                _ => continue,
            };
            all.entry(target).or_default().push((decoration, rest.first().copied().unwrap_or(0)));
        }
        Decorations(all)
    }

    pub fn get(&self, target: Target, decoration: Decoration) -> Option<u32> {
        self.0.get(&target)?.iter().find(|found| found.0 == decoration as u32).map(|found| found.1)
    }

    pub fn has(&self, target: Target, decoration: Decoration) -> bool {
        self.get(target, decoration).is_some()
    }

    pub fn builtin(&self, target: Target) -> Option<BuiltIn> {
        BuiltIn::from_u32(self.get(target, Decoration::BuiltIn)?)
    }

    pub fn qualifiers(&self, target: Target) -> Qualifiers {
        let (get, has) = (|d| self.get(target, d), |d| self.has(target, d));
        let memory = [
            (Decoration::Coherent, Memory::COHERENT),
            (Decoration::Volatile, Memory::VOLATILE),
            (Decoration::Restrict, Memory::RESTRICT),
            (Decoration::NonWritable, Memory::READ_ONLY),
            (Decoration::NonReadable, Memory::WRITE_ONLY),
        ];
        let interpolation = [
            (Decoration::Flat, Interpolation::Flat),
            (Decoration::NoPerspective, Interpolation::NoPerspective),
        ];
        Qualifiers {
            interpolation: interpolation.into_iter().find(|row| has(row.0)).map(|row| row.1),
            centroid: has(Decoration::Centroid),
            sample: has(Decoration::Sample),
            patch: has(Decoration::Patch),
            invariant: has(Decoration::Invariant),
            precise: has(Decoration::NoContraction),
            memory: memory.into_iter().filter(|row| has(row.0)).map(|row| row.1).collect(),
            location: get(Decoration::Location),
            component: get(Decoration::Component),
            index: get(Decoration::Index),
            binding: get(Decoration::Binding),
            offset: get(Decoration::Offset),
            row_major: has(Decoration::RowMajor),
            stream: get(Decoration::Stream).unwrap_or(0),
            xfb_buffer: get(Decoration::XfbBuffer),
            ..Qualifiers::default()
        }
    }
}

impl Reader<'_> {
    pub(super) fn read_declarations(
        &mut self,
        constants: &[(u32, u32)],
        interface: &[Word],
    ) -> Result {
        let module = self.module;
        let specialised = |found: &Instruction| {
            self.decorations.get((found.result_id?, None), Decoration::SpecId)
        };
        let known: Vec<u32> = module.types_global_values.iter().filter_map(specialised).collect();
        if let Some(&(id, _)) = constants.iter().find(|constant| !known.contains(&constant.0)) {
            return Err(Error::NoConstant(id));
        }
        for declaration in &module.types_global_values {
            let (op, operands) = (declaration.class.opcode, Operands(&declaration.operands));
            match (op, declaration.result_id, declaration.result_type) {
                (Op::TypeFunction, ..) | (_, None, _) => {}
                (Op::TypePointer, Some(id), _) => self.read_pointer_type(id, operands)?,
                (_, Some(id), None) => {
                    let declared = self.read_type(op, id, operands)?;
                    require(declared.nodes <= MOST_TYPE_NODES, "a type is too complex")?;
                    self.types.insert(id, declared);
                }
                (Op::Variable, Some(id), Some(ty)) => {
                    self.read_global(id, ty, operands, interface)?
                }
                (_, Some(id), Some(ty)) => {
                    let given = self.decorations.get((id, None), Decoration::SpecId);
                    let given = constants.iter().rfind(|constant| Some(constant.0) == given);
                    let value =
                        self.read_constant(op, ty, operands, given.map(|constant| constant.1))?;
                    self.define_constant(id, value)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn declared(&self, id: Word) -> Result<&Declared> {
        self.types.get(&id).map_or_else(|| invalid(format!("%{id} is not a type")), Ok)
    }

    /// A type that values can have, and so one of modest size.
    pub(super) fn value_type(&self, id: Word) -> Result<Type> {
        require(self.declared(id)?.components <= MOST_COMPONENTS, "a value is too large")?;
        self.ty(id)
    }

    /// A pointer type is known by what it points to, as its values are.
    fn read_pointer_type(&mut self, id: Word, operands: Operands) -> Result {
        let class = StorageClass::from_u32(operands.word(0)?).unwrap_or(StorageClass::Generic);
        let mut declared = self.declared(operands.word(1)?)?.clone();
        if class == StorageClass::AtomicCounter {
            declared.ty = with_innermost(&declared.ty, Type::AtomicCounter);
        }
        self.pointers.insert(id, (class, operands.word(1)?));
        self.types.insert(id, declared);
        Ok(())
    }

    fn read_type(&self, op: Op, id: Word, operands: Operands) -> Result<Declared> {
        let first = || self.ty(operands.word(0)?);
        let ty = match (op, &operands.words()[..]) {
            (Op::TypeVoid, _) => Type::Void,
            (Op::TypeBool, _) => Type::BOOL,
            (Op::TypeInt, [32, 0]) => Type::UINT,
            (Op::TypeInt, [32, _]) => Type::INT,
            (Op::TypeInt, [64, 0]) => Type::Scalar(Scalar::Uint64),
            (Op::TypeInt, [64, _]) => Type::Scalar(Scalar::Int64),
            (Op::TypeFloat, [32]) => Type::FLOAT,
            (Op::TypeFloat, [64]) => Type::Scalar(Scalar::Double),
            (Op::TypeVector | Op::TypeMatrix, &[_, count @ 2..=4]) => match (op, first()?) {
                (Op::TypeVector, Type::Scalar(scalar)) => Type::Vector(scalar, count as u8),
                (Op::TypeMatrix, Type::Vector(scalar, rows)) if scalar.is_float() => {
                    Type::Matrix { scalar, columns: count as u8, rows }
                }
                _ => return invalid("a vector or a matrix has the wrong kind of part"),
            },
            (Op::TypeSampledImage, _) => first()?,
            (Op::TypeImage, words) => return self.read_image_type(id, words),
            (Op::TypeArray | Op::TypeRuntimeArray, words) => {
                return self.read_array_type(id, words);
            }
            (Op::TypeStruct, members) if !members.is_empty() => {
                return self.read_structure(id, members);
            }
            _ => return invalid(format!("this form of Op{op:?} is not supported")),
        };
        let components = ty.components().into();
        Ok(Declared { ty, innermost: id, strides: Vec::new(), format: None, nodes: 1, components })
    }

    fn read_image_type(&self, id: Word, words: &[Word]) -> Result<Declared> {
        let &[scalar, dimension, depth, array, multisample, sampled, format, ..] = words else {
            return invalid("an image type lacks an operand");
        };
        let dimension = match Dim::from_u32(dimension) {
            Some(Dim::Dim1D) => Dimension::D1,
            Some(Dim::Dim2D) => Dimension::D2,
            Some(Dim::Dim3D) => Dimension::D3,
            Some(Dim::DimCube) => Dimension::Cube,
            Some(Dim::DimRect) => Dimension::Rectangle,
            Some(Dim::DimBuffer) => Dimension::Buffer,
            _ => return invalid("an image has a dimension that GL lacks"),
        };
        let Type::Scalar(scalar @ (Scalar::Float | Scalar::Int | Scalar::Uint)) =
            self.ty(scalar)?
        else {
            return invalid("an image's texels are not 32-bit numbers");
        };
        let (array, multisample, shadow) =
            (array == 1, multisample == 1, depth == 1 && sampled != 2);
        let exists = match dimension {
            Dimension::D2 => !(multisample && shadow),
            Dimension::D1 | Dimension::Cube => !multisample,
            Dimension::Rectangle => !(multisample || array),
            _ => !(multisample || array || shadow),
        };
        require(exists, "an image has a shape that GL lacks")?;
        let texture = TextureType { scalar, dimension, array, multisample, shadow };
        let ty = if sampled == 2 { Type::Image(texture) } else { Type::Sampler(texture) };
        let format = super::image::FORMATS.iter().copied().find(|known| *known as u32 == format);
        require(format.is_none_or(|format| format.scalar() == scalar), "a format suits no texel")?;
        Ok(Declared { ty, innermost: id, strides: Vec::new(), format, nodes: 1, components: 1 })
    }

    fn read_array_type(&self, id: Word, words: &[Word]) -> Result<Declared> {
        let mut declared = self.declared(words.first().copied().unwrap_or(0))?.clone();
        let length = words.get(1).map(|&length| self.value(length)).transpose()?;
        let length = length
            .map(|length| length.as_integer().and_then(|n| u32::try_from(n).ok()).unwrap_or(0));
        require(length != Some(0) && declared.ty != Type::Void, "an array has no elements")?;
        require(declared.strides.len() < 16, "an array has too many dimensions")?;
        declared.ty = declared.ty.array(length);
        declared
            .strides
            .insert(0, self.decorations.get((id, None), Decoration::ArrayStride).unwrap_or(0));
        declared.nodes += 1;
        declared.components = declared.components.saturating_mul(length.unwrap_or(u32::MAX));
        Ok(declared)
    }

    fn read_structure(&self, id: Word, members: &[Word]) -> Result<Declared> {
        let (mut fields, mut nodes, mut components) = (Vec::new(), 16u32, 0u32);
        for (index, &member) in (0..).zip(members) {
            let (declared, target) = (self.declared(member)?, (id, Some(index)));
            require(declared.ty != Type::Void, "a structure has a member with no type")?;
            let mut qualifiers = self.decorations.qualifiers(target);
            qualifiers.format = declared.format;
            qualifiers.strides.matrix =
                self.decorations.get(target, Decoration::MatrixStride).unwrap_or(0);
            qualifiers
                .strides
                .arrays
                .iter_mut()
                .zip(&declared.strides)
                .for_each(|(to, from)| *to = *from);
            fields.push(Field {
                name: format!("m{index}").into(),
                ty: declared.ty.clone(),
                qualifiers,
            });
            nodes = nodes.saturating_add(declared.nodes);
            components = components.saturating_add(declared.components);
        }
        let ty = Type::Struct(Arc::new(Struct { name: "".into(), fields }));
        Ok(Declared { ty, innermost: id, strides: Vec::new(), format: None, nodes, components })
    }

    /// `given` is the value that the application specialises the constant to.
    fn read_constant(
        &self,
        op: Op,
        ty: Word,
        operands: Operands,
        given: Option<u32>,
    ) -> Result<Expression> {
        let ty = self.value_type(ty)?;
        let boolean =
            |default| Expression::literal(Literal::Bool(given.map_or(default, |value| value != 0)));
        Ok(match (op, &ty) {
            (Op::ConstantTrue | Op::SpecConstantTrue, &Type::BOOL) => boolean(true),
            (Op::ConstantFalse | Op::SpecConstantFalse, &Type::BOOL) => boolean(false),
            (Op::Constant | Op::SpecConstant, &Type::Scalar(scalar)) => {
                let words = given.map_or_else(|| operands.words(), |value| vec![value]);
                let bits = words.iter().rev().fold(0, |bits, &word| bits << 32 | u64::from(word));
                Expression::literal(match scalar {
                    Scalar::Float => Literal::Float(f32::from_bits(bits as u32)),
                    Scalar::Double => Literal::Double(f64::from_bits(bits)),
                    _ => Literal::from_integer(scalar, bits.into()),
                })
            }
            (Op::ConstantComposite | Op::SpecConstantComposite, _) => {
                self.operation(Op::CompositeConstruct, &ty, operands)?
            }
            (Op::ConstantNull | Op::Undef, _) => zero(ty),
            (Op::SpecConstantOp, _) => self.operation(
                Op::from_u32(operands.word(0)?).unwrap_or(Op::Nop),
                &ty,
                operands.from(1),
            )?,
            _ => return invalid(format!("Op{op:?} cannot make a constant of type {ty}")),
        })
    }

    fn define_constant(&mut self, id: Word, mut value: Expression) -> Result {
        value.walk_mut(&mut |part| {
            if let Some(constant) = fold::evaluate(part) {
                part.kind = ExpressionKind::Constant(constant);
            }
        });
        let Some(constant) = value.as_constant() else {
            return invalid(format!("%{id} is not constant"));
        };
        if let (Some(BuiltIn::WorkgroupSize), &[x, y, z]) =
            (self.decorations.builtin((id, None)), constant.components())
        {
            self.shader.layout.local_size = Some([x, y, z].map(|size| size.bits() as u32));
        }
        self.values.insert(id, value);
        Ok(())
    }
}

pub(super) fn zero(ty: Type) -> Expression {
    let constant = Constant::zero(&ty);
    Expression::new(ty, ExpressionKind::Constant(constant))
}

/// The same array dimensions around another type.
pub(super) fn with_innermost(ty: &Type, innermost: Type) -> Type {
    match ty {
        Type::Array(element, length) => with_innermost(element, innermost).array(*length),
        _ => innermost,
    }
}
