//! GL's constants for shader stages and GLSL types.

use crate::enums::*;
use crate::gl::GlEnum;
use crate::shader::Stage;
use crate::shader::ir::{Dimension, Scalar, TextureType, Type};

gl_enum! {
    /// In the order of [`Stage`].
    pub enum ShaderType {
        Vertex = VERTEX_SHADER,
        TessControl = TESS_CONTROL_SHADER if ARB_tessellation_shader,
        TessEvaluation = TESS_EVALUATION_SHADER if ARB_tessellation_shader,
        Geometry = GEOMETRY_SHADER if Gl32 | OES_geometry_shader,
        Fragment = FRAGMENT_SHADER,
        Compute = COMPUTE_SHADER if ARB_compute_shader,
    }
}

impl ShaderType {
    pub fn of(stage: Stage) -> Self {
        Self::ALL[stage as usize]
    }

    pub fn stage(self) -> Stage {
        Stage::ALL[self as usize]
    }
}

/// By `Scalar`, then by size.
static VECTORS: [[u32; 4]; 7] = [
    [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4],
    [INT, INT_VEC2, INT_VEC3, INT_VEC4],
    [UNSIGNED_INT, UNSIGNED_INT_VEC2, UNSIGNED_INT_VEC3, UNSIGNED_INT_VEC4],
    [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4],
    [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4],
    [INT64_ARB, INT64_VEC2_ARB, INT64_VEC3_ARB, INT64_VEC4_ARB],
    [UNSIGNED_INT64_ARB, UNSIGNED_INT64_VEC2_ARB, UNSIGNED_INT64_VEC3_ARB, UNSIGNED_INT64_VEC4_ARB],
];

/// Of floats and of doubles, then by columns and rows from 2.
static MATRICES: [[[u32; 3]; 3]; 2] = [
    [
        [FLOAT_MAT2, FLOAT_MAT2x3, FLOAT_MAT2x4],
        [FLOAT_MAT3x2, FLOAT_MAT3, FLOAT_MAT3x4],
        [FLOAT_MAT4x2, FLOAT_MAT4x3, FLOAT_MAT4],
    ],
    [
        [DOUBLE_MAT2, DOUBLE_MAT2x3, DOUBLE_MAT2x4],
        [DOUBLE_MAT3x2, DOUBLE_MAT3, DOUBLE_MAT3x4],
        [DOUBLE_MAT4x2, DOUBLE_MAT4x3, DOUBLE_MAT4],
    ],
];

/// By shape, in the order in which GL numbers the image types: float, signed, unsigned, shadow.
#[rustfmt::skip]
static SAMPLERS: [[u32; 4]; 11] = [
    [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D, SAMPLER_1D_SHADOW],
    [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D, SAMPLER_2D_SHADOW],
    [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D, NONE],
    [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT, SAMPLER_2D_RECT_SHADOW],
    [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE, SAMPLER_CUBE_SHADOW],
    [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER, NONE],
    [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY, SAMPLER_1D_ARRAY_SHADOW],
    [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY, SAMPLER_2D_ARRAY_SHADOW],
    [SAMPLER_CUBE_MAP_ARRAY, INT_SAMPLER_CUBE_MAP_ARRAY, UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY, SAMPLER_CUBE_MAP_ARRAY_SHADOW],
    [SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE, NONE],
    [SAMPLER_2D_MULTISAMPLE_ARRAY, INT_SAMPLER_2D_MULTISAMPLE_ARRAY, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY, NONE],
];

/// The row and column of [`SAMPLERS`].
fn texture_position(ty: TextureType) -> (usize, usize) {
    let shape = match (ty.dimension, ty.array) {
        (_, array) if ty.multisample => 9 + usize::from(array),
        (Dimension::D1, false) => 0,
        (Dimension::D2 | Dimension::External, false) => 1,
        (Dimension::D3, _) => 2,
        (Dimension::Rectangle, _) => 3,
        (Dimension::Cube, false) => 4,
        (Dimension::Buffer, _) => 5,
        (Dimension::D1, true) => 6,
        (Dimension::D2 | Dimension::External, true) => 7,
        (Dimension::Cube, true) => 8,
    };
    let kind = match ty.scalar {
        _ if ty.shadow => 3,
        Scalar::Int => 1,
        Scalar::Uint => 2,
        _ => 0,
    };
    (shape, kind)
}

/// What `GL_TYPE` gives.
pub fn gl_type(ty: &Type) -> u32 {
    match *ty {
        Type::Scalar(scalar) => VECTORS[scalar as usize][0],
        Type::Vector(scalar, size) => VECTORS[scalar as usize][usize::from(size) - 1],
        Type::Matrix { scalar, columns, rows } => {
            let of_scalar = &MATRICES[usize::from(scalar == Scalar::Double)];
            of_scalar[usize::from(columns) - 2][usize::from(rows) - 2]
        }
        Type::Sampler(TextureType { dimension: Dimension::External, .. }) => SAMPLER_EXTERNAL_OES,
        Type::Sampler(texture) => {
            let (shape, kind) = texture_position(texture);
            SAMPLERS[shape][kind]
        }
        Type::Image(texture) => {
            let (shape, kind) = texture_position(texture);
            IMAGE_1D + (kind * SAMPLERS.len() + shape) as u32
        }
        Type::AtomicCounter => UNSIGNED_INT_ATOMIC_COUNTER,
        Type::Void | Type::Array(..) | Type::Struct(_) | Type::Subroutine(_) => NONE,
    }
}
