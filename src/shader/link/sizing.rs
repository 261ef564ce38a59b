//! The lengths of arrays that were declared without one, or with more than is used.

use std::sync::Arc;

use super::declaration::describe;
use super::shared::Shared;
use super::{LinkOptions, LinkResult, Unit};
use crate::shader::ir::{Primitive, Shader, Stage, Storage, Type, Usage, Variable};

pub(super) fn size_arrays(shader: &mut Shader, options: &LinkOptions) -> LinkResult {
    let input_vertices = match shader.stage {
        Stage::Geometry => shader.layout.input_primitive.map(Primitive::vertices),
        _ => Some(options.limits.max_patch_vertices),
    };
    let output_vertices = shader.layout.patch_vertices;
    for variable in &mut shader.variables {
        let is_sizable =
            !matches!(variable.ty, Type::Array(_, None)) || variable.usage.highest_index.is_some();
        require!(
            is_sizable || !variable.block || variable.storage != Storage::Uniform,
            "the array of {} has no length",
            describe(variable)
        );
        if variable.storage == Storage::Buffer {
            check_buffer_members(variable)?;
        }
        if variable.qualifiers.per_vertex {
            let is_input = variable.storage == Storage::Input;
            count_vertices(variable, if is_input { input_vertices } else { output_vertices })?;
        }
        match sized_type(variable) {
            Ok(ty) => variable.ty = ty,
            Err((index, length)) => require!(
                false,
                "{} is indexed with {index} but has only {length} elements",
                describe(variable)
            ),
        }
    }
    // Merging may have sized an array too.
    shader.refresh_types();
    Ok(())
}

/// Only the last member of a storage block can do without a length or a constant index.
fn check_buffer_members(block: &Variable) -> LinkResult {
    let members = block.ty.innermost().fields().iter().zip(&block.member_usage);
    for (member, usage) in members.rev().skip(1) {
        require!(
            !matches!(member.ty, Type::Array(_, None)) || usage.highest_index.is_some(),
            "`{}` has no length, and is not the last member of its block",
            member.name
        );
    }
    Ok(())
}

fn count_vertices(variable: &mut Variable, vertices: Option<u32>) -> LinkResult {
    let what = describe(variable);
    if let (Type::Array(_, length), Some(vertices)) = (&mut variable.ty, vertices) {
        let declared = *length.get_or_insert(vertices);
        require!(declared == vertices, "{what} has {declared} elements for {vertices} vertices");
    }
    Ok(())
}

/// An index, and the length that it is beyond.
type Overrun = (u32, u32);

fn sized_type(variable: &Variable) -> Result<Type, Overrun> {
    let ty = sized(&variable.ty, &variable.usage)?;
    match (&ty, variable.member_usage.first()) {
        _ if variable.block => sized_members(&ty, variable),
        (Type::Array(element, length), inner) if variable.qualifiers.per_vertex => {
            Ok(sized(element, &inner.copied().unwrap_or_default())?.array(*length))
        }
        _ => Ok(ty),
    }
}

fn sized(ty: &Type, usage: &Usage) -> Result<Type, Overrun> {
    let index = usage.highest_index.unwrap_or(0);
    match ty {
        Type::Array(_, Some(length)) if index >= *length => Err((index, *length)),
        Type::Array(element, None) => {
            Ok(Type::Array(element.clone(), Some(index.saturating_add(1))))
        }
        _ => Ok(ty.clone()),
    }
}

fn sized_members(ty: &Type, block: &Variable) -> Result<Type, Overrun> {
    match ty {
        Type::Array(element, length) => Ok(sized_members(element, block)?.array(*length)),
        Type::Struct(members) => {
            let mut members = (**members).clone();
            let fixed = members.fields.len() - usize::from(block.storage == Storage::Buffer);
            for (field, usage) in members.fields[..fixed].iter_mut().zip(&block.member_usage) {
                field.ty = sized(&field.ty, usage)?;
            }
            Ok(Type::Struct(Arc::new(members)))
        }
        _ => Ok(ty.clone()),
    }
}

/// Drops the elements of a uniform array after the last that any stage can index. GL reports the
/// shorter length, and draws copy fewer bytes.
pub(super) fn trim_uniform_arrays(units: &mut [Unit], uniforms: &[Shared]) {
    let mut changed = vec![false; units.len()];
    for shared in uniforms {
        let variable = shared.variable(units);
        let Type::Array(element, Some(length)) = &variable.ty else { continue };
        let keeps_length = variable.block
            || variable.initializer.is_some()
            || variable.qualifiers.location.is_some()
            || *element.innermost() == Type::AtomicCounter;
        let reached = shared.declarations().map(|(unit, id)| units[unit].reach(id).extent());
        let named = variable.usage.highest_index.map_or(1, |index| index + 1);
        let needed = reached.fold(named, u32::max);
        if keeps_length || needed >= *length || shared.referenced_by(units, &[]).is_empty() {
            continue;
        }
        let ty = Type::Array(element.clone(), Some(needed));
        for (unit, id) in shared.declarations() {
            units[unit].shader[id].ty = ty.clone();
            changed[unit] = true;
        }
    }
    for (unit, _) in units.iter_mut().zip(changed).filter(|pair| pair.1) {
        unit.shader.refresh_types();
    }
}
