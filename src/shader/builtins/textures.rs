//! The built-in functions on samplers and images.
//!
//! There are about two thousand overloads, and they follow a few rules. So a name is taken apart, and the overloads
//! are made for the one sampler type that the call passes.

use arrayvec::ArrayVec;

use super::functions::{Action, Overload};
use super::types;
use crate::shader::Extension::*;
use crate::shader::Stage;
use crate::shader::ir::{
    AtomicOperation, BuiltinFunction, Dimension, Level, Scalar, Texture, TextureOperation,
    TextureType, Type,
};
use crate::shader::language::*;

/// What an argument after the sampler means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// Starts with `size` coordinates, and may hold the depth reference and end with the divisor.
    Coordinate {
        size: u8,
        reference: Option<u8>,
        projective: bool,
    },
    Reference,
    Level,
    Bias,
    /// Each of the two derivatives.
    Gradient,
    Offset,
    Offsets,
    Component,
    Sample,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lookup {
    pub operation: TextureOperation,
    pub operands: ArrayVec<Operand, 5>,
}

/// A function name, taken apart.
#[derive(Clone, Copy)]
struct Form<'a> {
    operation: TextureOperation,
    /// The sampler's shape in an old name such as `shadow2DRectProj`; empty in a modern one.
    shape: &'a str,
    shadow: bool,
    projective: bool,
    level: bool,
    gradient: bool,
    offset: bool,
    offsets: bool,
    suffix: &'a str,
}

const GATHER: Gate = Gate::new(400, 310, &[ARB_texture_gather, ARB_gpu_shader5]);
/// Gathering any component, or from shadow and rectangle textures.
const FULL_GATHER: Gate = Gate::new(400, 310, &[ARB_gpu_shader5]);
const OLD_NAMES: Gate = ALWAYS.removed_in(420);

const STEMS: [(&str, TextureOperation); 10] = [
    ("textureSize", TextureOperation::Size),
    ("textureGather", TextureOperation::Gather(0)),
    ("textureQueryLod", TextureOperation::QueryLod),
    ("textureQueryLOD", TextureOperation::QueryLod),
    ("textureQueryLevels", TextureOperation::QueryLevels),
    ("textureSamples", TextureOperation::Samples),
    ("texture4", TextureOperation::Gather(0)),
    ("texture", TextureOperation::Sample),
    ("shadow", TextureOperation::Sample),
    ("texelFetch", TextureOperation::Fetch),
];

impl<'a> Form<'a> {
    /// The form of `name`, if this language has such a function.
    fn of(name: &'a str, language: &Language) -> Option<Form<'a>> {
        let &(stem, operation) = STEMS.iter().find(|stem| name.starts_with(stem.0))?;
        let mut rest = &name[stem.len()..];
        let mut take = |part: &str| rest.strip_prefix(part).map(|shorter| rest = shorter).is_some();
        let shapes = ["1DArray", "2DArray", "2DRect", "1D", "2D", "3D", "Cube", "Buffer"];
        let shape = shapes.into_iter().find(|shape| take(shape)).unwrap_or("");
        let [projective, level] = ["Proj", "Lod"].map(&mut take);
        let gradient = !level && take("Grad");
        let offsets = take("Offsets");
        let offset = !offsets && take("Offset");
        let form = Form {
            operation,
            shape,
            shadow: stem == "shadow",
            projective,
            level,
            gradient,
            offset,
            offsets,
            suffix: rest,
        };
        form.is_available(stem, language).then_some(form)
    }

    fn is_available(&self, stem: &str, language: &Language) -> bool {
        let sampling_only = self.projective || self.level || self.gradient;
        let modern = self.shape.is_empty();
        if self.operation == TextureOperation::Sample {
            // Cube map arrays have no old names, so their extension brings the modern ones.
            let named = language.has(&GLSL_130) || language.enables(ARB_texture_cube_map_array);
            let modern_exists = !self.shadow && self.suffix.is_empty() && named;
            return !self.offsets
                && if modern { modern_exists } else { self.old_name_exists(language) };
        }
        let gate = match (stem, modern, self.offset, self.offsets) {
            ("textureSize", true, false, false) | ("texelFetch", true, _, false) => GLSL_130,
            ("textureSize", false, false, false) | ("texelFetch", false, _, false) => {
                Gate::only(&[EXT_gpu_shader4])
            }
            ("textureGather", true, _, false) => GATHER,
            ("textureGather", true, _, true) => GPU_SHADER5,
            ("texture4", true, false, false) => Gate::only(&[AMD_texture_texture4]),
            ("textureQueryLod", true, false, false) => Gate::new(400, 0, &[ARB_texture_query_lod]),
            ("textureQueryLOD", true, false, false) => {
                Gate::only(&[ARB_texture_query_lod, EXT_texture_query_lod])
            }
            ("textureQueryLevels", true, false, false) => {
                Gate::new(430, 0, &[ARB_texture_query_levels])
            }
            ("textureSamples", true, false, false) => {
                Gate::new(450, 0, &[ARB_shader_texture_image_samples])
            }
            _ => NEVER,
        };
        let in_stage =
            self.operation != TextureOperation::QueryLod || language.stage == Stage::Fragment;
        !sampling_only && self.suffix.is_empty() && in_stage && language.has(&gate)
    }

    fn old_name_exists(&self, language: &Language) -> bool {
        let plain = !self.gradient && !self.offset;
        let has_level = language.stage == Stage::Vertex
            || language.at_least(130, 0)
            || language.enables(ARB_shader_texture_lod);
        match self.suffix {
            "" if language.enables(EXT_gpu_shader4) => true,
            "" if !plain || (self.level && !has_level) => false,
            "" if self.shape.ends_with("Array") => language.enables(EXT_texture_array),
            "" if self.shape == "2DRect" => !language.is_es(),
            "" if self.shadow && (self.shape == "Cube" || language.is_es()) => false,
            "" if self.shape == "3D" && language.is_es() => {
                language.has(&OLD_NAMES) && language.enables(OES_texture_3D)
            }
            "" => language.has(&OLD_NAMES) && !(language.is_es() && self.shape == "1D"),
            "ARB" => self.gradient && !self.offset && language.enables(ARB_shader_texture_lod),
            "EXT" if self.shadow => plain && !self.level && language.enables(EXT_shadow_samplers),
            "EXT" => {
                (self.level || self.gradient)
                    && !self.offset
                    && language.enables(EXT_shader_texture_lod)
            }
            _ => false,
        }
    }

    /// Whether an old name is the one for this sampler.
    fn names(&self, sampler: &TextureType, language: &Language) -> bool {
        let dimension = if sampler.dimension == Dimension::External {
            Dimension::D2
        } else {
            sampler.dimension
        };
        let named = types::named(&format!("sampler{}", self.shape));
        let shadow_matches =
            sampler.shadow == self.shadow || self.operation == TextureOperation::Size;
        named
            == Some(Type::Sampler(TextureType {
                scalar: Scalar::Float,
                dimension,
                shadow: false,
                ..*sampler
            }))
            && shadow_matches
            && (sampler.scalar == Scalar::Float || language.enables(EXT_gpu_shader4))
    }
}

/// Collects the overloads of one form for one sampler.
struct Builder {
    sampler: TextureType,
    operation: TextureOperation,
    overloads: Vec<Overload>,
}

impl Builder {
    /// Adds the overload that has the operands which are present.
    fn add(&mut self, result: Type, operands: &[Option<(Operand, Type)>]) {
        let present = operands.iter().flatten();
        let parameters = std::iter::once(Type::Sampler(self.sampler))
            .chain(present.clone().map(|operand| operand.1.clone()));
        let lookup = Lookup {
            operation: self.operation,
            operands: present.map(|operand| operand.0).collect(),
        };
        self.overloads.push(Overload {
            result,
            parameters: parameters.collect(),
            action: Action::Texture(lookup),
        });
    }

    fn plain_coordinate(&self, scalar: Scalar, with_layer: bool) -> Option<(Operand, Type)> {
        let size = self.sampler.coordinates() + u8::from(self.sampler.array && with_layer);
        Some((
            Operand::Coordinate { size, reference: None, projective: false },
            Type::vector(scalar, size),
        ))
    }

    fn offset(&self, form: &Form) -> Option<(Operand, Type)> {
        form.offset
            .then(|| (Operand::Offset, Type::vector(Scalar::Int, self.sampler.coordinates())))
    }

    fn sample(&mut self, form: &Form, language: &Language) {
        let sampler = self.sampler;
        let (cube, rectangle) =
            (sampler.dimension == Dimension::Cube, sampler.dimension == Dimension::Rectangle);
        let size = sampler.coordinates() + u8::from(sampler.array);
        let shadow_levels = language.enables(EXT_texture_shadow_lod);
        let wide_shadow = sampler.shadow && size >= 3;
        let external = sampler.dimension == Dimension::External;
        if sampler.multisample
            || sampler.dimension == Dimension::Buffer
            || (form.projective && (cube || sampler.array))
            || (form.offset && cube)
            || (form.level && (rectangle || (wide_shadow && !shadow_levels)))
            || (form.gradient && sampler.shadow && size == 4)
            || (form.offset && !form.gradient && wide_shadow && language.is_es() && !shadow_levels)
            || (external && (form.level || form.gradient || form.offset))
        {
            return;
        }
        let old_shadow = form.shadow && form.suffix != "EXT";
        let result = if sampler.shadow && !old_shadow {
            Type::FLOAT
        } else {
            Type::Vector(sampler.scalar, 4)
        };
        let reference = (sampler.shadow && size < 4).then_some(size.max(2));
        let narrowest = reference.map_or(size, |index| index + 1) + u8::from(form.projective);
        let takes_bias = language.stage == Stage::Fragment
            && !(form.level || form.gradient || rectangle)
            && (shadow_levels || !(wide_shadow && sampler.array));
        let gradient = form
            .gradient
            .then(|| (Operand::Gradient, Type::vector(Scalar::Float, sampler.coordinates())));
        for width in
            (narrowest..=4).filter(|&width| width == narrowest || (form.projective && width == 4))
        {
            let coordinate = Operand::Coordinate { size, reference, projective: form.projective };
            for bias in [false, true].into_iter().filter(|&bias| takes_bias || !bias) {
                self.add(
                    result.clone(),
                    &[
                        Some((coordinate, Type::vector(Scalar::Float, width))),
                        (sampler.shadow && size == 4).then_some((Operand::Reference, Type::FLOAT)),
                        form.level.then_some((Operand::Level, Type::FLOAT)),
                        gradient.clone(),
                        gradient.clone(),
                        self.offset(form),
                        bias.then_some((Operand::Bias, Type::FLOAT)),
                    ],
                );
            }
        }
    }

    fn gather(&mut self, form: &Form, language: &Language) {
        let sampler = self.sampler;
        let full = language.has(&FULL_GATHER);
        let exists = match sampler.dimension {
            Dimension::D2 => !sampler.multisample,
            Dimension::Cube => !form.offset && !form.offsets,
            Dimension::Rectangle => full,
            _ => false,
        };
        let forms = if !exists || (sampler.shadow && !full) {
            0
        } else {
            1 + usize::from(full && !sampler.shadow)
        };
        for component in [false, true].into_iter().take(forms) {
            self.add(
                Type::Vector(sampler.scalar, 4),
                &[
                    self.plain_coordinate(Scalar::Float, true),
                    sampler.shadow.then_some((Operand::Reference, Type::FLOAT)),
                    self.offset(form),
                    form.offsets
                        .then(|| (Operand::Offsets, Type::Vector(Scalar::Int, 2).array(Some(4)))),
                    component.then_some((Operand::Component, Type::INT)),
                ],
            );
        }
    }
}

/// The type of a texture's or an image's size.
fn size_type(texture: &TextureType) -> Type {
    let sides = if texture.dimension == Dimension::Cube { 2 } else { texture.coordinates() };
    Type::vector(Scalar::Int, sides + u8::from(texture.array))
}

fn sampler_overloads(form: Form, sampler: TextureType, language: &Language) -> Vec<Overload> {
    let mut builder = Builder { sampler, operation: form.operation, overloads: Vec::new() };
    let buffer = sampler.dimension == Dimension::Buffer;
    let has_levels = !(sampler.multisample || buffer || sampler.dimension == Dimension::Rectangle);
    let level = has_levels.then_some((Operand::Level, Type::INT));
    match form.operation {
        _ if !form.shape.is_empty() && !form.names(&sampler, language) => {}
        TextureOperation::Sample => builder.sample(&form, language),
        TextureOperation::Gather(_) => builder.gather(&form, language),
        TextureOperation::Size => builder.add(size_type(&sampler), &[level]),
        TextureOperation::Fetch if sampler.shadow || sampler.dimension == Dimension::Cube => {}
        TextureOperation::Fetch if form.offset && (sampler.multisample || buffer) => {}
        TextureOperation::Fetch => {
            let sample = sampler.multisample.then_some((Operand::Sample, Type::INT));
            let operands =
                [builder.plain_coordinate(Scalar::Int, true), level, sample, builder.offset(&form)];
            builder.add(Type::Vector(sampler.scalar, 4), &operands);
        }
        TextureOperation::QueryLod if has_levels => {
            builder.add(Type::VEC2, &[builder.plain_coordinate(Scalar::Float, false)])
        }
        TextureOperation::QueryLevels if has_levels => builder.add(Type::INT, &[]),
        TextureOperation::Samples if sampler.multisample => builder.add(Type::INT, &[]),
        _ => {}
    }
    builder.overloads
}

fn image_function(name: &str, language: &Language) -> Option<BuiltinFunction> {
    let atomic = |operation| {
        let gate = Gate::new(420, 320, &[ARB_shader_image_load_store, OES_shader_image_atomic]);
        (BuiltinFunction::ImageAtomic(operation), gate)
    };
    let (function, gate) = match name.strip_prefix("image")? {
        "Load" => (BuiltinFunction::ImageLoad, IMAGES),
        "Store" => (BuiltinFunction::ImageStore, IMAGES),
        "Size" => (BuiltinFunction::ImageSize, Gate::new(430, 310, &[ARB_shader_image_size])),
        "Samples" => {
            (BuiltinFunction::ImageSamples, Gate::new(450, 0, &[ARB_shader_texture_image_samples]))
        }
        "AtomicAdd" => atomic(AtomicOperation::Add),
        "AtomicMin" => atomic(AtomicOperation::Min),
        "AtomicMax" => atomic(AtomicOperation::Max),
        "AtomicAnd" => atomic(AtomicOperation::And),
        "AtomicOr" => atomic(AtomicOperation::Or),
        "AtomicXor" => atomic(AtomicOperation::Xor),
        "AtomicExchange" => atomic(AtomicOperation::Exchange),
        "AtomicCompSwap" => atomic(AtomicOperation::CompareSwap),
        _ => return None,
    };
    language.has(&gate).then_some(function)
}

pub fn image_overload(
    function: BuiltinFunction,
    image: TextureType,
    language: &Language,
) -> Option<Overload> {
    // A cube's face and layer share the third coordinate.
    let coordinate =
        Type::vector(Scalar::Int, (image.coordinates() + u8::from(image.array)).min(3));
    let address = [coordinate, Type::INT].into_iter().take(1 + usize::from(image.multisample));
    let (texel, scalar) = (Type::Vector(image.scalar, 4), Type::Scalar(image.scalar));
    let float_exchange = Gate::new(
        450,
        320,
        &[ARB_ES3_1_compatibility, OES_shader_image_atomic, NV_shader_atomic_float],
    );
    let takes_floats = |operation| match operation {
        AtomicOperation::Add => language.enables(NV_shader_atomic_float),
        AtomicOperation::Exchange => language.has(&float_exchange),
        _ => false,
    };
    let (result, rest): (_, Vec<Type>) = match function {
        BuiltinFunction::ImageLoad => (texel, address.collect()),
        BuiltinFunction::ImageStore => (Type::Void, address.chain([texel]).collect()),
        BuiltinFunction::ImageSize => (size_type(&image), Vec::new()),
        BuiltinFunction::ImageSamples if image.multisample => (Type::INT, Vec::new()),
        BuiltinFunction::ImageAtomic(operation)
            if image.scalar != Scalar::Float || takes_floats(operation) =>
        {
            let values = 1 + usize::from(operation == AtomicOperation::CompareSwap);
            (scalar.clone(), address.chain(std::iter::repeat_n(scalar, values)).collect())
        }
        _ => return None,
    };
    let parameters = std::iter::once(Type::Image(image)).chain(rest).collect();
    Some(Overload { result, parameters, action: Action::Call(function) })
}

/// The overloads of `name` whose first parameter is `first`, a sampler or an image.
pub fn overloads(name: &str, first: &Type, language: &Language) -> Vec<Overload> {
    match *first {
        Type::Sampler(sampler) => {
            Form::of(name, language).map(|form| sampler_overloads(form, sampler, language))
        }
        Type::Image(image) => image_function(name, language)
            .map(|function| Vec::from_iter(image_overload(function, image, language))),
        _ => None,
    }
    .unwrap_or_default()
}

/// The overloads of the function that would become an operation like `texture`.
pub fn overloads_like(texture: &Texture, language: &Language) -> Vec<Overload> {
    let Type::Sampler(sampler) = texture.sampler.ty else { return Vec::new() };
    let offsets = texture.offset.as_ref().map(|offset| offset.ty.is_array());
    let form = Form {
        operation: texture.operation,
        shape: "",
        shadow: false,
        projective: texture.projector.is_some(),
        level: matches!(texture.level, Level::Explicit(_)),
        gradient: matches!(texture.level, Level::Gradient(..)),
        offset: offsets == Some(false),
        offsets: offsets == Some(true),
        suffix: "",
    };
    let compares = texture.reference.is_some();
    let in_stage =
        texture.operation != TextureOperation::QueryLod || language.stage == Stage::Fragment;
    if !in_stage
        || (compares && (sampler.scalar != Scalar::Float || sampler.dimension == Dimension::D3))
    {
        return Vec::new();
    }
    sampler_overloads(form, TextureType { shadow: compares, ..sampler }, language)
}

pub fn exists(name: &str, language: &Language) -> bool {
    Form::of(name, language).is_some() || image_function(name, language).is_some()
}
