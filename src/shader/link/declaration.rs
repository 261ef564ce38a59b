//! Joining two declarations of one global, from shaders of one stage or of two.

use std::sync::Arc;

use super::LinkResult;
use crate::shader::ir::{
    Field, Interpolation, Name, Qualifiers, Storage, Struct, Type, Usage, Variable,
};

/// The name under which shaders share a global: for a block, not its instance name.
pub(super) fn shared_name(variable: &Variable) -> &Name {
    match variable.ty.innermost() {
        Type::Struct(block) if variable.block => &block.name,
        _ => &variable.name,
    }
}

/// What to call the variable in a message.
pub(super) fn describe(variable: &Variable) -> String {
    let kind = match variable.storage {
        Storage::Input => "input",
        Storage::Output => "output",
        Storage::Uniform => "uniform",
        Storage::Buffer => "buffer",
        _ => "global",
    };
    format!("{kind}{} `{}`", if variable.block { " block" } else { "" }, shared_name(variable))
}

/// The names that the variable puts at global scope.
pub(super) fn global_names(variable: &Variable) -> Vec<&Name> {
    if variable.block && variable.name.is_empty() {
        variable.ty.fields().iter().map(|field| &field.name).collect()
    } else if variable.block {
        Vec::new()
    } else {
        vec![&variable.name]
    }
}

/// Adds what `other` says to `into`, or fails if they disagree.
pub(super) fn join(into: &mut Variable, other: &Variable) -> LinkResult {
    let what = describe(other);
    require!(into.storage == other.storage, "{what} is also declared as {}", describe(into));
    if into.block {
        let same_instance = match into.storage {
            Storage::Input | Storage::Output => into.name == other.name,
            _ => into.name.is_empty() == other.name.is_empty(),
        };
        require!(same_instance, "the declarations of {what} differ in their instance names");
    }
    let Some(ty) = join_types(&into.ty, &other.ty, into.block) else {
        let (first, second) = (into.ty.to_string(), other.ty.to_string());
        require!(first != second, "the declarations of {what} differ in their members");
        return Err(super::LinkError(format!("{what} is declared as {first} and as {second}")));
    };
    into.ty = ty;

    if into.builtin.is_some() && !(into.usage.redeclared && other.usage.redeclared) {
        let invariant = into.qualifiers.invariant || other.qualifiers.invariant;
        if other.usage.redeclared {
            into.qualifiers = other.qualifiers;
        }
        into.qualifiers.invariant = invariant;
    } else if let Err(qualifier) = join_qualifiers(&mut into.qualifiers, &other.qualifiers) {
        require!(false, "the declarations of {what} differ in their {qualifier} qualifiers");
    }

    require!(
        join_optional(&mut into.initializer, &other.initializer),
        "{what} has initialisers with different values"
    );
    join_usage(&mut into.usage, &other.usage);
    let members = into.member_usage.len().max(other.member_usage.len());
    into.member_usage.resize(members, Usage::default());
    into.member_usage.iter_mut().zip(&other.member_usage).for_each(|(a, b)| join_usage(a, b));
    Ok(())
}

/// Takes a value that only `other` gives; false if both give one and they differ.
pub(super) fn join_optional<T: Clone + PartialEq>(into: &mut Option<T>, other: &Option<T>) -> bool {
    match (&*into, other) {
        (Some(first), Some(second)) => return first == second,
        (None, _) => into.clone_from(other),
        (Some(_), None) => {}
    }
    true
}

fn join_usage(into: &mut Usage, other: &Usage) {
    into.used |= other.used;
    into.written |= other.written;
    into.redeclared |= other.redeclared;
    into.highest_index = into.highest_index.max(other.highest_index);
}

/// An array with no length takes the other's. The precision of a block's members may differ.
fn join_types(first: &Type, second: &Type, block: bool) -> Option<Type> {
    match (first, second) {
        _ if first == second => Some(first.clone()),
        (Type::Array(a, length), Type::Array(b, other_length)) => {
            let mut length = *length;
            join_optional(&mut length, other_length).then_some(())?;
            Some(join_types(a, b, block)?.array(length))
        }
        (Type::Struct(a), Type::Struct(b))
            if block && a.name == b.name && a.fields.len() == b.fields.len() =>
        {
            let fields = a.fields.iter().zip(&b.fields).map(|(a, b)| {
                let qualifiers = Qualifiers { precision: a.qualifiers.precision, ..b.qualifiers };
                (a.name == b.name && a.qualifiers == qualifiers).then_some(())?;
                Some(Field { ty: join_types(&a.ty, &b.ty, block)?, ..a.clone() })
            });
            let fields = fields.collect::<Option<_>>()?;
            Some(Type::Struct(Arc::new(Struct { name: a.name.clone(), fields })))
        }
        _ => None,
    }
}

pub(super) fn interpolation(qualifiers: &Qualifiers) -> Interpolation {
    qualifiers.interpolation.unwrap_or(Interpolation::Smooth)
}

/// The error names the qualifier that differs.
fn join_qualifiers(into: &mut Qualifiers, other: &Qualifiers) -> Result<(), &'static str> {
    let both_located = into.location.is_some() && other.location.is_some();
    let same_component = into.component.unwrap_or(0) == other.component.unwrap_or(0);
    let declares_invariant = |of: &Qualifiers| of.invariant && !of.invariant_by_pragma;
    let agreements = [
        ("location", join_optional(&mut into.location, &other.location)),
        ("component", join_optional(&mut into.component, &other.component)),
        ("component", same_component || !both_located),
        ("index", join_optional(&mut into.index, &other.index)),
        ("binding", join_optional(&mut into.binding, &other.binding)),
        ("offset", join_optional(&mut into.offset, &other.offset)),
        ("xfb_offset", join_optional(&mut into.xfb_offset, &other.xfb_offset)),
        ("xfb_buffer", join_optional(&mut into.xfb_buffer, &other.xfb_buffer)),
        ("interpolation", interpolation(into) == interpolation(other)),
        ("centroid", into.centroid == other.centroid),
        ("sample", into.sample == other.sample),
        ("patch", into.patch == other.patch),
        ("invariant", declares_invariant(into) == declares_invariant(other)),
        ("packing", into.packing == other.packing),
        ("format", into.format == other.format),
        ("stream", into.stream == other.stream),
    ];
    into.precise |= other.precise;
    into.handles = into.handles.max(other.handles);
    into.invariant_by_pragma |= other.invariant_by_pragma;
    into.invariant |= other.invariant;
    agreements.iter().find(|agreement| !agreement.1).map_or(Ok(()), |agreement| Err(agreement.0))
}
