//! GLSL types. `Display` spells them as GLSL does.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Name, Packing, Qualifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
    Double,
    Int64,
    Uint64,
}

impl Scalar {
    pub fn is_integer(self) -> bool {
        matches!(self, Scalar::Int | Scalar::Uint | Scalar::Int64 | Scalar::Uint64)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Scalar::Float | Scalar::Double)
    }

    /// The size in bytes, in a buffer.
    pub fn size(self) -> u32 {
        if matches!(self, Scalar::Double | Scalar::Int64 | Scalar::Uint64) { 8 } else { 4 }
    }

    fn name(self) -> &'static str {
        ["bool", "int", "uint", "float", "double", "int64_t", "uint64_t"][self as usize]
    }

    fn prefix(self) -> &'static str {
        ["b", "i", "u", "", "d", "i64", "u64"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dimension {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
    Buffer,
    /// `samplerExternalOES`, which samples like `D2`.
    External,
}

/// The shape of a sampler or an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextureType {
    /// `Float`, `Int` or `Uint`.
    pub scalar: Scalar,
    pub dimension: Dimension,
    pub array: bool,
    pub multisample: bool,
    pub shadow: bool,
}

impl TextureType {
    /// The number of coordinates, without the layer.
    pub fn coordinates(self) -> u8 {
        match self.dimension {
            Dimension::D1 | Dimension::Buffer => 1,
            Dimension::D2 | Dimension::Rectangle | Dimension::External => 2,
            Dimension::D3 | Dimension::Cube => 3,
        }
    }

    fn write(self, f: &mut fmt::Formatter, kind: &str) -> fmt::Result {
        let dimension =
            ["1D", "2D", "3D", "Cube", "2DRect", "Buffer", "ExternalOES"][self.dimension as usize];
        write!(f, "{}{kind}{dimension}", self.scalar.prefix())?;
        let suffixes = [(self.multisample, "MS"), (self.array, "Array"), (self.shadow, "Shadow")];
        suffixes.iter().filter(|suffix| suffix.0).try_for_each(|suffix| f.write_str(suffix.1))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Void,
    Scalar(Scalar),
    /// Two to four components.
    Vector(Scalar, u8),
    Matrix {
        scalar: Scalar,
        columns: u8,
        rows: u8,
    },
    Sampler(TextureType),
    Image(TextureType),
    AtomicCounter,
    /// No length: the linker sizes it, or it ends a storage block. Only the outermost dimension of a variable or of a
    /// block member can lack one, and the second of a per-vertex built-in such as `gl_in[].gl_TexCoord[]`.
    Array(Arc<Type>, Option<u32>),
    /// A structure, or the members of an interface block.
    Struct(Arc<Struct>),
    /// The type of a subroutine uniform: the name of a `SubroutineType`.
    Subroutine(Name),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Struct {
    /// The structure's or block's name; empty for an anonymous structure.
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    /// A plain structure's fields have only a precision, and that only in ES. A block's members have their own
    /// qualifiers merged over those that they inherit (matrix order, `align`, interpolation, sampling, `patch`,
    /// `invariant`, memory, `stream`, `xfb_buffer`); `location`, `offset` and `xfb_offset` are there only if written.
    pub qualifiers: Qualifiers,
}

impl Type {
    pub const BOOL: Type = Type::Scalar(Scalar::Bool);
    pub const INT: Type = Type::Scalar(Scalar::Int);
    pub const UINT: Type = Type::Scalar(Scalar::Uint);
    pub const FLOAT: Type = Type::Scalar(Scalar::Float);
    pub const VEC2: Type = Type::Vector(Scalar::Float, 2);
    pub const VEC4: Type = Type::Vector(Scalar::Float, 4);
    pub const HANDLE: Type = Type::Vector(Scalar::Uint, 2);

    /// A vector, or a scalar if `size` is 1.
    pub const fn vector(scalar: Scalar, size: u8) -> Type {
        if size == 1 { Type::Scalar(scalar) } else { Type::Vector(scalar, size) }
    }

    pub fn array(self, length: Option<u32>) -> Type {
        Type::Array(Arc::new(self), length)
    }

    /// The component type of a scalar, vector or matrix.
    pub fn scalar(&self) -> Option<Scalar> {
        self.shape().map(|shape| shape.0)
    }

    /// The component type, columns and rows of a scalar, vector (one column) or matrix.
    pub fn shape(&self) -> Option<(Scalar, u8, u8)> {
        match *self {
            Type::Scalar(scalar) => Some((scalar, 1, 1)),
            Type::Vector(scalar, size) => Some((scalar, 1, size)),
            Type::Matrix { scalar, columns, rows } => Some((scalar, columns, rows)),
            _ => None,
        }
    }

    /// The number of components of a scalar, vector or matrix, and 0 for any other type.
    pub fn components(&self) -> u8 {
        self.shape().map_or(0, |(_, columns, rows)| columns * rows)
    }

    /// The same scalar, vector or matrix shape with another component type.
    pub fn with_scalar(&self, scalar: Scalar) -> Type {
        match *self {
            Type::Scalar(_) => Type::Scalar(scalar),
            Type::Vector(_, size) => Type::Vector(scalar, size),
            Type::Matrix { columns, rows, .. } => Type::Matrix { scalar, columns, rows },
            _ => self.clone(),
        }
    }

    /// What indexing gives: an array's element, a matrix's column or a vector's component.
    pub fn element(&self) -> Option<Type> {
        match self {
            Type::Array(element, _) => Some((**element).clone()),
            Type::Matrix { scalar, rows, .. } => Some(Type::Vector(*scalar, *rows)),
            Type::Vector(scalar, _) => Some(Type::Scalar(*scalar)),
            _ => None,
        }
    }

    /// The type with every array dimension removed.
    pub fn innermost(&self) -> &Type {
        match self {
            Type::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    /// The product of all array lengths, counting an unknown one as 1.
    pub fn element_count(&self) -> u32 {
        match self {
            Type::Array(element, length) => {
                length.unwrap_or(1).saturating_mul(element.element_count())
            }
            _ => 1,
        }
    }

    /// A structure's or block's fields; empty for any other type.
    pub fn fields(&self) -> &[Field] {
        match self {
            Type::Struct(structure) => &structure.fields,
            _ => &[],
        }
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Type::Array(..))
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Type::Matrix { .. })
    }

    pub fn is_opaque(&self) -> bool {
        self.is_texture() || *self == Type::AtomicCounter
    }

    /// A sampler or an image. With `ARB_bindless_texture` its value is a [`Type::HANDLE`].
    pub fn is_texture(&self) -> bool {
        matches!(self, Type::Sampler(_) | Type::Image(_))
    }

    /// The same type with handles in place of its samplers and images.
    pub fn with_handles(&self) -> Type {
        match self {
            _ if !self.contains(&Type::is_texture) => self.clone(),
            Type::Array(element, length) => element.with_handles().array(*length),
            Type::Struct(structure) => {
                let field = |field: &Field| Field { ty: field.ty.with_handles(), ..field.clone() };
                let fields = structure.fields.iter().map(field).collect();
                Type::Struct(Arc::new(Struct { name: structure.name.clone(), fields }))
            }
            _ => Type::HANDLE,
        }
    }

    /// The size and the alignment in bytes within a block. An array with no size counts as empty.
    pub fn buffer_extent(&self, packing: Packing, row_major: bool) -> (u64, u64) {
        let least = if packing == Packing::Std430 { 1 } else { 16 };
        let repeated = |element: &Type, count: u32| {
            let (size, alignment) = element.buffer_extent(packing, row_major);
            (size.next_multiple_of(alignment.max(least)) * u64::from(count), alignment.max(least))
        };
        match *self {
            Type::Array(ref element, length) => repeated(element, length.unwrap_or(0)),
            Type::Matrix { scalar, columns, rows } if row_major => {
                repeated(&Type::Vector(scalar, columns), rows.into())
            }
            Type::Matrix { scalar, columns, rows } => {
                repeated(&Type::Vector(scalar, rows), columns.into())
            }
            Type::Struct(ref structure) => {
                let extents =
                    structure.fields.iter().map(|field| field.ty.buffer_extent(packing, row_major));
                let (end, alignment) =
                    extents.fold((0u64, least), |(end, widest), (size, alignment)| {
                        (end.next_multiple_of(alignment) + size, widest.max(alignment))
                    });
                (end.next_multiple_of(alignment), alignment)
            }
            Type::Sampler(_) | Type::Image(_) => (8, 8),
            _ => {
                let (size, count) = (
                    u64::from(self.scalar().map_or(4, Scalar::size)),
                    u64::from(self.components().max(1)),
                );
                (size * count, size * count.next_power_of_two())
            }
        }
    }

    /// Whether `test` holds for this type or for any element or field within it.
    pub fn contains(&self, test: &dyn Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Array(element, _) => element.contains(test),
                _ => self.fields().iter().any(|field| field.ty.contains(test)),
            }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::Scalar(scalar) => f.write_str(scalar.name()),
            Type::Vector(scalar, size) => write!(f, "{}vec{size}", scalar.prefix()),
            Type::Matrix { scalar, columns, rows } if columns == rows => {
                write!(f, "{}mat{rows}", scalar.prefix())
            }
            Type::Matrix { scalar, columns, rows } => {
                write!(f, "{}mat{columns}x{rows}", scalar.prefix())
            }
            Type::Sampler(texture) => texture.write(f, "sampler"),
            Type::Image(texture) => texture.write(f, "image"),
            Type::AtomicCounter => f.write_str("atomic_uint"),
            Type::Struct(structure) if structure.name.is_empty() => f.write_str("struct"),
            Type::Struct(structure) => f.write_str(&structure.name),
            Type::Subroutine(name) => f.write_str(name),
            Type::Array(..) => {
                write!(f, "{}", self.innermost())?;
                let mut rest = self;
                while let Type::Array(element, length) = rest {
                    match length {
                        Some(length) => write!(f, "[{length}]")?,
                        None => f.write_str("[]")?,
                    }
                    rest = element;
                }
                Ok(())
            }
        }
    }
}
