//! Finds the types of a shader's images, so that a missing or unfit one can be replaced.

use crate::format::{Format, Numeric};
use crate::gpu::ViewKind;
use rspirv::spirv::{Decoration, Dim, Op};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Float,
    Int,
    Uint,
}

impl Scalar {
    #[inline]
    pub fn of(format: Format) -> Self {
        match format.numeric() {
            Numeric::Sint => Self::Int,
            Numeric::Uint => Self::Uint,
            _ => Self::Float,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageShape {
    pub kind: ViewKind,
    pub scalar: Scalar,
    pub multisampled: bool,
    pub shadow: bool,
    /// The format that a storage image declares.
    pub format: Option<Format>,
}

impl Default for ImageShape {
    fn default() -> Self {
        Self {
            kind: ViewKind::D2,
            scalar: Scalar::Float,
            multisampled: false,
            shadow: false,
            format: None,
        }
    }
}

/// SPIR-V's image formats in order, from number 1.
static STORAGE_FORMATS: [Format; 39] = {
    use Format::*;
    [
        R32G32B32A32Sfloat,
        R16G16B16A16Sfloat,
        R32Sfloat,
        R8G8B8A8Unorm,
        R8G8B8A8Snorm,
        R32G32Sfloat,
        R16G16Sfloat,
        B10G11R11Ufloat,
        R16Sfloat,
        R16G16B16A16Unorm,
        A2B10G10R10Unorm,
        R16G16Unorm,
        R8G8Unorm,
        R16Unorm,
        R8Unorm,
        R16G16B16A16Snorm,
        R16G16Snorm,
        R8G8Snorm,
        R16Snorm,
        R8Snorm,
        R32G32B32A32Sint,
        R16G16B16A16Sint,
        R8G8B8A8Sint,
        R32Sint,
        R32G32Sint,
        R16G16Sint,
        R8G8Sint,
        R16Sint,
        R8Sint,
        R32G32B32A32Uint,
        R16G16B16A16Uint,
        R8G8B8A8Uint,
        R32Uint,
        A2B10G10R10Uint,
        R32G32Uint,
        R16G16Uint,
        R8G8Uint,
        R16Uint,
        R8Uint,
    ]
};

/// Each instruction before the first function: its opcode and its operands.
fn declarations(spirv: &[u32]) -> impl Iterator<Item = (Op, &[u32])> {
    const HEADER_WORDS: usize = 5;
    let mut rest = spirv.get(HEADER_WORDS..).unwrap_or_default();
    let all = std::iter::from_fn(move || {
        let (instruction, after) = rest.split_at_checked((*rest.first()? >> 16) as usize)?;
        rest = after;
        let (first, operands) = instruction.split_first()?;
        Some((Op::from_u32(first & 0xFFFF).unwrap_or(Op::Nop), operands))
    });
    all.take_while(|&(op, _)| op != Op::Function)
}

/// Calls `found` with the binding number and the shape of each image variable.
pub fn image_shapes(spirv: &[u32], mut found: impl FnMut(usize, ImageShape)) {
    let mut bindings = FxHashMap::default();
    let mut integers = FxHashMap::default();
    let mut shapes = FxHashMap::default();
    for instruction in declarations(spirv) {
        match instruction {
            (Op::Decorate, &[id, decoration, number])
                if decoration == Decoration::Binding as u32 =>
            {
                bindings.insert(id, number as usize);
            }
            (Op::TypeInt, &[id, _, signed]) => {
                integers.insert(id, if signed == 0 { Scalar::Uint } else { Scalar::Int });
            }
            (
                Op::TypeImage,
                &[id, scalar, dimension, depth, arrayed, multisampled, _, format, ..],
            ) => {
                let kind = match (Dim::from_u32(dimension), arrayed != 0) {
                    (Some(Dim::Dim1D), false) => ViewKind::D1,
                    (Some(Dim::Dim1D), true) => ViewKind::D1Array,
                    (Some(Dim::Dim3D), _) => ViewKind::D3,
                    (Some(Dim::DimCube), false) => ViewKind::Cube,
                    (Some(Dim::DimCube), true) => ViewKind::CubeArray,
                    (_, false) => ViewKind::D2,
                    (_, true) => ViewKind::D2Array,
                };
                shapes.insert(
                    id,
                    ImageShape {
                        kind,
                        scalar: integers.get(&scalar).copied().unwrap_or(Scalar::Float),
                        multisampled: multisampled != 0,
                        shadow: depth == 1,
                        format: STORAGE_FORMATS.get((format as usize).wrapping_sub(1)).copied(),
                    },
                );
            }
            (Op::TypeSampledImage, &[id, inner]) | (Op::TypePointer, &[id, _, inner]) => {
                if let Some(&shape) = shapes.get(&inner) {
                    shapes.insert(id, shape);
                }
            }
            (Op::Variable, &[pointer, id, ..]) => {
                if let (Some(&binding), Some(&shape)) = (bindings.get(&id), shapes.get(&pointer)) {
                    found(binding, shape);
                }
            }
            _ => {}
        }
    }
}
