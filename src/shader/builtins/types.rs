//! The names of the built-in types, and where each exists.

use crate::shader::Extension::*;
use crate::shader::ir::{Dimension, Scalar, TextureType, Type};
use crate::shader::language::*;

const PREFIXES: [(&str, Scalar); 7] = [
    ("", Scalar::Float),
    ("i", Scalar::Int),
    ("u", Scalar::Uint),
    ("b", Scalar::Bool),
    ("d", Scalar::Double),
    ("i64", Scalar::Int64),
    ("u64", Scalar::Uint64),
];

const DIMENSIONS: [(&str, Dimension); 7] = [
    ("1D", Dimension::D1),
    ("2DRect", Dimension::Rectangle),
    ("2D", Dimension::D2),
    ("3D", Dimension::D3),
    ("Cube", Dimension::Cube),
    ("Buffer", Dimension::Buffer),
    ("ExternalOES", Dimension::External),
];

/// The type that `word` names in any version or extension.
pub fn named(word: &str) -> Option<Type> {
    let scalar = match word {
        "atomic_uint" => return Some(Type::AtomicCounter),
        "float" => Scalar::Float,
        "int" => Scalar::Int,
        "uint" => Scalar::Uint,
        "bool" => Scalar::Bool,
        "double" => Scalar::Double,
        "int64_t" => Scalar::Int64,
        "uint64_t" => Scalar::Uint64,
        _ => {
            return PREFIXES
                .iter()
                .find_map(|&(prefix, scalar)| prefixed(scalar, word.strip_prefix(prefix)?));
        }
    };
    Some(Type::Scalar(scalar))
}

fn prefixed(scalar: Scalar, rest: &str) -> Option<Type> {
    let matrix =
        |columns: u8, rows: u8| Type::Matrix { scalar, columns: columns - b'0', rows: rows - b'0' };
    match *rest.as_bytes() {
        [b'v', b'e', b'c', size @ b'2'..=b'4'] => Some(Type::Vector(scalar, size - b'0')),
        [b'm', b'a', b't', size @ b'2'..=b'4'] if scalar.is_float() => Some(matrix(size, size)),
        [b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4']
            if scalar.is_float() =>
        {
            Some(matrix(columns, rows))
        }
        _ if !matches!(scalar, Scalar::Float | Scalar::Int | Scalar::Uint) => None,
        [b's', ..] => texture(scalar, rest.strip_prefix("sampler")?).map(Type::Sampler),
        _ => {
            let image = texture(scalar, rest.strip_prefix("image")?)?;
            (!image.shadow && image.dimension != Dimension::External).then_some(Type::Image(image))
        }
    }
}

fn texture(scalar: Scalar, shape: &str) -> Option<TextureType> {
    let (dimension, mut rest) = DIMENSIONS
        .iter()
        .find_map(|&(name, dimension)| Some((dimension, shape.strip_prefix(name)?)))?;
    let [multisample, array, shadow] = ["MS", "Array", "Shadow"]
        .map(|suffix| rest.strip_prefix(suffix).map(|shorter| rest = shorter).is_some());
    let exists = match dimension {
        Dimension::D2 => !(multisample && shadow),
        Dimension::D1 | Dimension::Cube => !multisample,
        Dimension::Rectangle => !multisample && !array,
        Dimension::D3 | Dimension::Buffer | Dimension::External => {
            !multisample && !array && !shadow
        }
    };
    let float_only = shadow || dimension == Dimension::External;
    (rest.is_empty() && exists && (scalar == Scalar::Float || !float_only)).then_some(TextureType {
        scalar,
        dimension,
        array,
        multisample,
        shadow,
    })
}

/// Where the `word` that names `ty` is a keyword, and where it is reserved.
pub fn gates(ty: &Type, word: &str) -> (Gate, Gate) {
    match (ty, ty.scalar()) {
        (Type::Sampler(sampler), _) => sampler_gates(sampler),
        (Type::Image(image), _) => {
            let reserved = if image.multisample || image.dimension == Dimension::Rectangle {
                150
            } else {
                130
            };
            (image_gate(image), Gate::new(reserved, 300, &[]))
        }
        (Type::AtomicCounter, _) => (ATOMIC_COUNTERS, Gate::new(0, 300, &[])),
        (_, Some(Scalar::Double)) => (DOUBLES, if ty.is_matrix() { NEVER } else { ALWAYS }),
        (_, Some(Scalar::Int64 | Scalar::Uint64)) => (INT64, NEVER),
        (_, Some(Scalar::Uint)) => (INTEGERS, NEVER),
        (Type::Matrix { .. }, _) if word.contains('x') => (GLSL_120, NEVER),
        _ => (ALWAYS, NEVER),
    }
}

fn sampler_gates(sampler: &TextureType) -> (Gate, Gate) {
    let integer = sampler.scalar != Scalar::Float;
    let es_300 = Gate::new(0, 300, &[]);
    match (sampler.dimension, sampler.array) {
        (_, false) if sampler.multisample => {
            (Gate::new(150, 310, &[ARB_texture_multisample]), es_300)
        }
        (_, true) if sampler.multisample => (
            Gate::new(
                150,
                320,
                &[ARB_texture_multisample, OES_texture_storage_multisample_2d_array],
            ),
            es_300,
        ),
        (Dimension::External, _) => {
            (Gate::only(&[OES_EGL_image_external, OES_EGL_image_external_essl3]), NEVER)
        }
        (Dimension::Buffer, _) => (
            Gate::new(140, 320, &[EXT_gpu_shader4, EXT_texture_buffer, OES_texture_buffer]),
            GLSL_130,
        ),
        (Dimension::Rectangle, _) if integer => (Gate::new(140, 0, &[EXT_gpu_shader4]), es_300),
        (Dimension::Rectangle, _) => (Gate::new(140, 0, &[ARB_texture_rectangle]), ALWAYS),
        (Dimension::Cube, true) => {
            let extensions = [
                ARB_texture_cube_map_array,
                EXT_texture_cube_map_array,
                OES_texture_cube_map_array,
            ];
            (Gate::new(400, 320, &extensions), Gate::new(0, 310, &[]))
        }
        (Dimension::D1, _) if integer => (Gate::new(130, 0, &[EXT_gpu_shader4]), es_300),
        (Dimension::D1, true) => (Gate::new(130, 0, &[EXT_gpu_shader4, EXT_texture_array]), es_300),
        (Dimension::D1, false) => (DESKTOP, ALWAYS),
        _ if integer => (INTEGERS, NEVER),
        (_, true) => (Gate::new(130, 300, &[EXT_gpu_shader4, EXT_texture_array]), NEVER),
        (Dimension::D3, _) => (Gate::new(110, 300, &[OES_texture_3D]), ALWAYS),
        (Dimension::D2, _) if sampler.shadow => {
            (Gate::new(110, 300, &[EXT_shadow_samplers]), ALWAYS)
        }
        _ if sampler.shadow => (INTEGERS, NEVER),
        _ => (ALWAYS, NEVER),
    }
}

fn image_gate(image: &TextureType) -> Gate {
    let load_store = ARB_shader_image_load_store;
    match image.dimension {
        Dimension::Buffer => {
            Gate::new(420, 320, &[load_store, EXT_texture_buffer, OES_texture_buffer])
        }
        Dimension::Cube if image.array => Gate::new(
            420,
            320,
            &[load_store, EXT_texture_cube_map_array, OES_texture_cube_map_array],
        ),
        Dimension::D2 | Dimension::D3 | Dimension::Cube if !image.multisample => IMAGES,
        _ => Gate::new(420, 0, &[load_store]),
    }
}
