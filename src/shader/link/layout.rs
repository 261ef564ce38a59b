//! The std140 and std430 rules.
//!
//! Sizes saturate, so that a type too large for any buffer meets a limit and not an overflow.

use serde::{Deserialize, Serialize};

use crate::shader::ir::{Packing, Scalar, Strides, Type};

/// How a value of some type lies in a buffer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// An array with no length counts as one element.
    pub size: u32,
    pub alignment: u32,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// A scalar or a vector, or a sampler or an image, whose size is 0.
    Plain,
    /// `stride` is the distance between columns, or between rows if `row_major`.
    Matrix {
        stride: u32,
        row_major: bool,
    },
    Array {
        stride: u32,
        element: Box<Layout>,
    },
    /// The offset and layout of each field.
    Struct(Vec<(u32, Layout)>),
}

pub(super) fn align(offset: u32, alignment: u32) -> u32 {
    offset.checked_next_multiple_of(alignment.max(1)).unwrap_or(u32::MAX)
}

impl Layout {
    /// `shared` and `packed` are laid out as `std140`.
    pub fn new(ty: &Type, packing: Packing, row_major: bool) -> Layout {
        Layout::without_handles(&ty.with_handles(), packing, row_major)
    }

    /// Samplers and images take no room.
    pub fn without_handles(ty: &Type, packing: Packing, row_major: bool) -> Layout {
        let least_alignment = if packing == Packing::Std430 { 4 } else { 16 };
        match *ty {
            Type::Scalar(scalar) => Layout::vector(scalar, 1),
            Type::Vector(scalar, size) => Layout::vector(scalar, size),
            Type::Subroutine(_) => Layout::vector(Scalar::Uint, 1),
            Type::Matrix { scalar, columns, rows } => {
                let (count, size) = if row_major { (rows, columns) } else { (columns, rows) };
                let stride = Layout::vector(scalar, size).alignment.max(least_alignment);
                let shape = Shape::Matrix { stride, row_major };
                Layout { size: stride * u32::from(count), alignment: stride, shape }
            }
            Type::Array(ref element, length) => {
                let element = Box::new(Layout::without_handles(element, packing, row_major));
                let alignment = element.alignment.max(least_alignment);
                let stride = align(element.size, alignment);
                let size = stride.saturating_mul(length.unwrap_or(1));
                Layout { size, alignment, shape: Shape::Array { stride, element } }
            }
            Type::Struct(_) => Layout::structure(ty, packing, row_major, least_alignment),
            Type::Void | Type::Sampler(_) | Type::Image(_) | Type::AtomicCounter => {
                Layout { size: 0, alignment: 4, shape: Shape::Plain }
            }
        }
    }

    fn vector(scalar: Scalar, size: u8) -> Layout {
        let size = u32::from(size) * scalar.size();
        Layout { size, alignment: size.next_power_of_two(), shape: Shape::Plain }
    }

    fn structure(ty: &Type, packing: Packing, row_major: bool, mut alignment: u32) -> Layout {
        let mut end = 0;
        let mut fields = Vec::new();
        for field in ty.fields() {
            let qualifiers = &field.qualifiers;
            let mut layout =
                Layout::without_handles(&field.ty, packing, row_major || qualifiers.row_major);
            layout.restride(&qualifiers.strides.arrays, &qualifiers.strides);
            // The compiler has checked GLSL's offsets, and those of SPIR-V stand as they are.
            let natural = if qualifiers.offset.is_some() { 1 } else { layout.alignment };
            let wanted = natural.max(qualifiers.align.unwrap_or(1));
            let offset = align(qualifiers.offset.unwrap_or(end), wanted);
            end = end.max(offset.saturating_add(layout.size));
            alignment = alignment.max(layout.alignment);
            fields.push((offset, layout));
        }
        Layout { size: align(end, alignment), alignment, shape: Shape::Struct(fields) }
    }

    /// Takes the strides that SPIR-V gives; `arrays` starts with that of this dimension.
    fn restride(&mut self, arrays: &[u32], strides: &Strides) {
        let (stride, wanted, last) = match &mut self.shape {
            Shape::Matrix { stride, .. } => {
                let last = *stride;
                (stride, strides.matrix, last)
            }
            Shape::Array { stride, element } => {
                element.restride(arrays.get(1..).unwrap_or_default(), strides);
                (stride, arrays.first().copied().unwrap_or(0), align(element.size, self.alignment))
            }
            Shape::Plain | Shape::Struct(_) => return,
        };
        if wanted != 0 && *stride != 0 {
            // The wider stride need not follow the last column or element.
            let others = (self.size / *stride).saturating_sub(1);
            self.size = others.saturating_mul(wanted).saturating_add(last);
            *stride = wanted;
        }
    }

    /// The offset and layout of an array's element or a structure's field.
    pub fn part(&self, index: u32) -> (u32, &Layout) {
        match &self.shape {
            Shape::Array { stride, element } => (stride.saturating_mul(index), element),
            Shape::Struct(fields) => (fields[index as usize].0, &fields[index as usize].1),
            Shape::Plain | Shape::Matrix { .. } => (0, self),
        }
    }

    /// The distance between an array's elements; 0 for any other shape.
    pub fn array_stride(&self) -> u32 {
        match self.shape {
            Shape::Array { stride, .. } => stride,
            _ => 0,
        }
    }
}
