//! Matches outputs with inputs.

use super::{BACK_COLOR_WORD, Class, Run, vertex_type, word_count};
use crate::shader::generate::{VariantKey, is_relaxed};
use crate::shader::ir::{
    BuiltinVariable, Interpolation, Qualifiers, Scalar, Shader, Storage, Type, VariableId,
};

/// The unit of matching: a variable, a member of one block, or an element of `gl_TexCoord`.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    variable: VariableId,
    first_word: u32,
    pub ty: &'a Type,
    pub builtin: Option<BuiltinVariable>,
    /// The name of the block, if any, and of the variable or member.
    name: (&'a str, &'a str),
    /// The index within an array of blocks or within `gl_TexCoord`.
    pub element: u32,
    location: Option<u32>,
    qualifiers: &'a Qualifiers,
    pub used: bool,
}

/// The inputs or the outputs of a shader.
pub fn list(shader: &Shader, storage: Storage) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    let variables = (0..).map(VariableId).zip(&shader.variables);
    for (id, variable) in variables.filter(|(_, variable)| variable.storage == storage) {
        let ty = vertex_type(variable);
        let mut entry = Entry {
            variable: id,
            first_word: 0,
            ty,
            builtin: variable.builtin,
            name: ("", &variable.name),
            element: 0,
            location: variable.qualifiers.location,
            qualifiers: &variable.qualifiers,
            used: variable.usage.used,
        };
        match (ty.innermost(), variable.builtin) {
            (_, Some(builtin)) if !is_varying(builtin, storage) => {}
            (Type::Struct(block), _) if variable.block => {
                for element in 0..ty.element_count() {
                    for field in &block.fields {
                        entry = Entry {
                            ty: &field.ty,
                            name: (&block.name, &field.name),
                            element,
                            location: field
                                .qualifiers
                                .location
                                .filter(|_| element == 0)
                                .or(entry.location),
                            qualifiers: &field.qualifiers,
                            ..entry
                        };
                        entries.push(entry);
                        entry.first_word += word_count(&field.ty);
                        entry.location = entry.location.map(|at| at + location_count(&field.ty));
                    }
                }
            }
            (inner, Some(BuiltinVariable::TexCoord)) => {
                entries.extend((0..ty.element_count()).map(|element| Entry {
                    first_word: 4 * element,
                    ty: inner,
                    element,
                    ..entry
                }))
            }
            _ => entries.push(entry),
        }
    }
    entries
}

/// Pairs the variables of separate programs in order of declaration, if none match otherwise. GL
/// leaves their values undefined, but other drivers pair them so and programs rely on it.
pub fn pair_strangers<'a>(outputs: &[Entry<'a>], inputs: &mut [Entry<'a>], key: &VariantKey) {
    let outputs = outputs.iter().filter(|output| output.builtin.is_none());
    if outputs.clone().any(|output| inputs.iter().any(|input| output.feeds(input, key))) {
        return;
    }
    let inputs = inputs.iter_mut().filter(|input| input.builtin.is_none());
    for (output, input) in outputs.zip(inputs).filter(|(output, input)| output.ty == input.ty) {
        (input.name, input.element) = (output.name, output.element);
    }
}

/// Whether a built-in can travel as an ordinary varying, to the next stage or to transform feedback.
fn is_varying(builtin: BuiltinVariable, storage: Storage) -> bool {
    use BuiltinVariable::*;
    match builtin {
        Position | PointSize | ClipDistance | CullDistance | ClipVertex | TexCoord
        | FogFragCoord => true,
        Color | SecondaryColor | FrontColor | BackColor => true,
        FrontSecondaryColor | BackSecondaryColor => true,
        PrimitiveId | Layer | ViewportIndex => storage == Storage::Output,
        _ => false,
    }
}

fn location_count(ty: &Type) -> u32 {
    let each = match ty.innermost().shape() {
        Some((scalar, columns, rows)) => {
            u32::from(columns) * (u32::from(rows) * scalar.size()).div_ceil(16)
        }
        None => ty.innermost().fields().iter().map(|field| location_count(&field.ty)).sum(),
    };
    ty.element_count() * each
}

impl Entry<'_> {
    pub fn feeds(&self, input: &Entry, key: &VariantKey) -> bool {
        use BuiltinVariable::*;
        let place =
            |entry: &Entry| Some((entry.location?, entry.qualifiers.component.unwrap_or(0)));
        match (self.builtin, input.builtin) {
            (Some(FrontColor), Some(Color)) | (Some(FrontSecondaryColor), Some(SecondaryColor)) => {
                true
            }
            (Some(BackColor), Some(Color)) | (Some(BackSecondaryColor), Some(SecondaryColor)) => {
                key.two_sided
            }
            (None, None) if self.qualifiers.patch != input.qualifiers.patch => false,
            (None, None) => match (place(self), place(input)) {
                (Some(written), Some(read)) => written == read,
                _ => (self.name, self.element) == (input.name, input.element),
            },
            (written, read) => written == read && self.element == input.element,
        }
    }

    /// The words of this output that go to `input`, or all of them if there is none.
    pub(super) fn run(&self, input: Option<&Entry>, rasterised: bool, key: &VariantKey) -> Run {
        use BuiltinVariable::{BackColor, BackSecondaryColor};
        let back = rasterised && matches!(self.builtin, Some(BackColor | BackSecondaryColor));
        let shift = if back { BACK_COLOR_WORD } else { 0 };
        let plain =
            Class { patch: self.qualifiers.patch, stream: self.qualifiers.stream, ..Class::PLAIN };
        let flat = Class { scalar: Scalar::Uint, interpolation: Interpolation::Flat, ..plain };
        let class = match input.filter(|_| rasterised) {
            _ if self.ty.contains(&|ty| ty.scalar().is_some_and(|s| s != Scalar::Float)) => flat,
            None => plain,
            Some(input) => match self.interpolation(input, key) {
                Interpolation::Flat => flat,
                interpolation => Class {
                    interpolation,
                    centroid: input.qualifiers.centroid && !key.shades_samples,
                    sample: key.shades_samples || (input.qualifiers.sample && key.multisample),
                    ..plain
                },
            },
        };
        Run {
            output: (self.variable, self.first_word),
            input: input.map(|input| (input.variable, input.first_word + shift)),
            words: word_count(self.ty).min(input.map_or(u32::MAX, |input| word_count(input.ty))),
            class,
            capture: None,
            relaxed: rasterised
                && class.scalar == Scalar::Float
                && input.is_some_and(|input| is_relaxed(input.qualifiers, input.ty)),
        }
    }

    fn interpolation(&self, input: &Entry, key: &VariantKey) -> Interpolation {
        let written = input.qualifiers.interpolation;
        if !matches!(input.builtin, Some(BuiltinVariable::Color | BuiltinVariable::SecondaryColor))
        {
            return written.unwrap_or(Interpolation::Smooth);
        }
        let shade_model =
            if key.flat_shading { Interpolation::Flat } else { Interpolation::Smooth };
        written.or(self.qualifiers.interpolation).unwrap_or(shade_model)
    }
}
