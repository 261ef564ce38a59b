//! The types of values.

use std::num::NonZeroU32;

use naga::{ArraySize, Handle, ScalarKind, Span, TypeInner, VectorSize};

use super::Builder;
use crate::shader::ir::{Scalar, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A scalar, a vector (one column) or a matrix.
    Numeric { scalar: Scalar, columns: u8, rows: u8 },
    /// An array or a structure.
    Aggregate(Handle<naga::Type>),
}

impl Shape {
    pub const BOOL: Shape = Shape::scalar(Scalar::Bool);
    pub const INT: Shape = Shape::scalar(Scalar::Int);
    pub const UINT: Shape = Shape::scalar(Scalar::Uint);
    pub const FLOAT: Shape = Shape::scalar(Scalar::Float);
    pub const VEC2: Shape = Shape::vector(Scalar::Float, 2);
    pub const VEC4: Shape = Shape::vector(Scalar::Float, 4);

    pub const fn scalar(scalar: Scalar) -> Shape {
        Shape::vector(scalar, 1)
    }

    /// A vector, or a scalar if `rows` is 1.
    pub const fn vector(scalar: Scalar, rows: u8) -> Shape {
        Shape::Numeric { scalar, columns: 1, rows }
    }

    /// The component type, columns and rows. An aggregate has no columns or rows.
    pub fn numeric(self) -> (Scalar, u8, u8) {
        match self {
            Shape::Numeric { scalar, columns, rows } => (scalar, columns, rows),
            Shape::Aggregate(_) => (Scalar::Uint, 0, 0),
        }
    }

    pub fn with_scalar(self, scalar: Scalar) -> Shape {
        let (_, columns, rows) = self.numeric();
        Shape::Numeric { scalar, columns, rows }
    }
}

const SCALARS: [(Scalar, ScalarKind, u8); 7] = [
    (Scalar::Bool, ScalarKind::Bool, naga::BOOL_WIDTH),
    (Scalar::Int, ScalarKind::Sint, 4),
    (Scalar::Uint, ScalarKind::Uint, 4),
    (Scalar::Float, ScalarKind::Float, 4),
    (Scalar::Double, ScalarKind::Float, 8),
    (Scalar::Int64, ScalarKind::Sint, 8),
    (Scalar::Uint64, ScalarKind::Uint, 8),
];

pub(super) fn naga_scalar(scalar: Scalar) -> naga::Scalar {
    let (_, kind, width) = SCALARS[scalar as usize];
    naga::Scalar { kind, width }
}

pub(super) fn vector_size(size: u8) -> VectorSize {
    match size {
        2 => VectorSize::Bi,
        3 => VectorSize::Tri,
        _ => VectorSize::Quad,
    }
}

/// Types outside buffers have no layout, but naga wants every member to fit in its structure.
/// With no offsets and no strides, the largest member is a `dmat4`.
const STRUCTURE_SPAN: u32 = 128;

impl Builder {
    fn intern(&self, inner: TypeInner) -> Handle<naga::Type> {
        self.state().module.types.insert(naga::Type { name: None, inner }, Span::UNDEFINED)
    }

    pub(super) fn naga_type(&self, shape: Shape) -> Handle<naga::Type> {
        let (scalar, columns, rows) = match shape {
            Shape::Aggregate(handle) => return handle,
            Shape::Numeric { scalar, columns, rows } => (naga_scalar(scalar), columns, rows),
        };
        self.intern(match (columns, rows) {
            (1, 1) => TypeInner::Scalar(scalar),
            (1, _) => TypeInner::Vector { size: vector_size(rows), scalar },
            _ => {
                TypeInner::Matrix { columns: vector_size(columns), rows: vector_size(rows), scalar }
            }
        })
    }

    pub(super) fn pointer_type(&self, shape: Shape) -> Handle<naga::Type> {
        let base = self.naga_type(shape);
        self.intern(TypeInner::Pointer { base, space: naga::AddressSpace::Function })
    }

    /// The shape of a GLSL type. A sampler or an image is its handle, and other opaque values are words.
    pub fn shape_of(&self, ty: &Type) -> Shape {
        match ty {
            Type::Array(element, length) => self.array(self.shape_of(element), length.unwrap_or(1)),
            Type::Struct(structure) => {
                let fields = structure.fields.iter().map(|field| self.shape_of(&field.ty));
                self.structure(&fields.collect::<Vec<_>>())
            }
            Type::Sampler(_) | Type::Image(_) => self.shape_of(&Type::HANDLE),
            _ => ty.shape().map_or(Shape::UINT, |(scalar, columns, rows)| Shape::Numeric {
                scalar,
                columns,
                rows,
            }),
        }
    }

    pub fn array(&self, element: Shape, length: u32) -> Shape {
        let size = ArraySize::Constant(NonZeroU32::new(length).unwrap_or(NonZeroU32::MIN));
        let base = self.naga_type(element);
        Shape::Aggregate(self.intern(TypeInner::Array { base, size, stride: 0 }))
    }

    /// A tightly packed array of scalars or vectors.
    pub(super) fn buffer_array(&self, element: Shape, length: Option<u32>) -> Shape {
        let (scalar, _, rows) = element.numeric();
        let size = length.and_then(NonZeroU32::new).map_or(ArraySize::Dynamic, ArraySize::Constant);
        let base = self.naga_type(element);
        let stride = scalar.size() * u32::from(rows);
        Shape::Aggregate(self.intern(TypeInner::Array { base, size, stride }))
    }

    /// A structure of `uvec4`, packed tightly.
    pub(super) fn slot_structure(&self, slots: u32) -> Shape {
        let ty = self.naga_type(Shape::vector(Scalar::Uint, 4));
        let member = |slot| naga::StructMember { name: None, ty, binding: None, offset: 16 * slot };
        let members = (0..slots).map(member).collect();
        Shape::Aggregate(self.intern(TypeInner::Struct { members, span: 16 * slots }))
    }

    /// What naga's `Modf` or `Frexp` gives for a value of this shape.
    pub fn split_result(&self, function: naga::MathFunction, shape: Shape) -> Shape {
        let (scalar, _, rows) = shape.numeric();
        let (scalar, size) = (naga_scalar(scalar), (rows > 1).then(|| vector_size(rows)));
        Shape::Aggregate(self.state().module.generate_predeclared_type(match function {
            naga::MathFunction::Modf => naga::PredeclaredType::ModfResult { size, scalar },
            _ => naga::PredeclaredType::FrexpResult { size, scalar },
        }))
    }

    pub fn structure(&self, fields: &[Shape]) -> Shape {
        let member = |&field: &Shape| naga::StructMember {
            name: None,
            ty: self.naga_type(field),
            binding: None,
            offset: 0,
        };
        let members = fields.iter().map(member).collect();
        Shape::Aggregate(self.intern(TypeInner::Struct { members, span: STRUCTURE_SPAN }))
    }

    /// The number of components, columns, elements or fields.
    pub fn member_count(&self, shape: Shape) -> u32 {
        match shape {
            Shape::Numeric { columns: 1, rows, .. } => rows.into(),
            Shape::Numeric { columns, .. } => columns.into(),
            Shape::Aggregate(handle) => match &self.state().module.types[handle].inner {
                TypeInner::Struct { members, .. } => members.len() as u32,
                TypeInner::Array { size: ArraySize::Constant(length), .. } => length.get(),
                _ => u32::MAX,
            },
        }
    }

    pub(super) fn member_shape(&self, shape: Shape, index: u32) -> Shape {
        let handle = match shape {
            Shape::Numeric { scalar, columns: 1, .. } => return Shape::scalar(scalar),
            Shape::Numeric { scalar, rows, .. } => return Shape::vector(scalar, rows),
            Shape::Aggregate(handle) => handle,
        };
        let types = &self.state().module.types;
        let member = match &types[handle].inner {
            TypeInner::Struct { members, .. } => members[index as usize].ty,
            TypeInner::Array { base, .. } => *base,
            _ => handle,
        };
        let (scalar, columns, rows) = match types[member].inner {
            TypeInner::Scalar(scalar) => (scalar, 1, 1),
            TypeInner::Vector { size, scalar } => (scalar, 1, size as u8),
            TypeInner::Matrix { columns, rows, scalar } => (scalar, columns as u8, rows as u8),
            _ => return Shape::Aggregate(member),
        };
        let row = SCALARS.iter().find(|row| (row.1, row.2) == (scalar.kind, scalar.width));
        Shape::Numeric { scalar: row.map_or(Scalar::Uint, |row| row.0), columns, rows }
    }
}
