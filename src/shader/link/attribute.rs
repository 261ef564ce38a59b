//! The locations of vertex attributes and fragment outputs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::leaf::words;
use super::location::{Occupancy, attribute_locations, varying_locations};
use super::{LinkError, LinkOptions, LinkResult, Unit};
use crate::shader::Extension;
use crate::shader::ir::{BuiltinVariable, Stage, Storage, Variable, VariableId, Version};

pub(super) fn assign(unit: &mut Unit, version: Version, options: &LinkOptions) -> LinkResult {
    match unit.shader.stage {
        Stage::Vertex => assign_attributes(unit, version, options),
        Stage::Fragment => assign_outputs(unit, version, options),
        _ => Ok(()),
    }
}

/// The location of a built-in attribute, unless the application gave that to a generic one.
pub fn legacy_location(builtin: BuiltinVariable) -> Option<u32> {
    Some(match builtin {
        BuiltinVariable::Vertex => 0,
        BuiltinVariable::Normal => 2,
        BuiltinVariable::Color => 3,
        BuiltinVariable::SecondaryColor => 4,
        BuiltinVariable::FogCoord => 5,
        BuiltinVariable::MultiTexCoord(unit) => 8 + u32::from(unit),
        _ => return None,
    })
}

/// What the application bound to a variable, by its name or by that of its first element.
fn requested<T: Copy>(bindings: &BTreeMap<String, T>, variable: &Variable) -> Option<T> {
    let first_element =
        || variable.ty.is_array().then(|| bindings.get(&format!("{}[0]", variable.name))).flatten();
    bindings.get(&*variable.name).or_else(first_element).copied()
}

/// The bits of `count` locations from `first`, if they are all below `limit`.
fn span(first: u32, count: u32, limit: u32) -> Option<u64> {
    (first.checked_add(count)? <= limit.min(63)).then(|| ((1 << count) - 1) << first)
}

/// Gives each variable the lowest free run of locations, the longest runs first.
fn place_remaining(
    unit: &mut Unit,
    mut remaining: Vec<VariableId>,
    taken: &mut u64,
    limit: u32,
) -> LinkResult {
    remaining.sort_by_key(|&id| Reverse(attribute_locations(&unit.shader[id].ty)));
    for id in remaining {
        let variable = &mut unit.shader[id];
        let count = attribute_locations(&variable.ty);
        let mut runs = (0..limit).filter_map(|first| Some((first, span(first, count, limit)?)));
        let (first, bits) = runs.find(|(_, bits)| bits & *taken == 0).ok_or_else(|| {
            LinkError(format!("there is no room for `{}` in the {limit} locations", variable.name))
        })?;
        variable.qualifiers.location = Some(first);
        *taken |= bits;
    }
    Ok(())
}

fn assign_attributes(unit: &mut Unit, version: Version, options: &LinkOptions) -> LinkResult {
    let limit = options.limits.max_vertex_attribs;
    // GLSL ES 3.00 forbids aliasing even between attributes that are not active.
    let no_aliasing = version.at_least(0, 300);
    let (mut generic, mut declared) = (0u64, 0u64);
    let (mut builtins, mut remaining) = (Vec::new(), Vec::new());
    let mut wide = 0u32;
    for id in (0..unit.shader.variables.len() as u32).map(VariableId) {
        let active = unit.is_active(id);
        let variable = &mut unit.shader[id];
        if variable.storage != Storage::Input || !(active || no_aliasing) {
            continue;
        }
        if let Some(builtin) = variable.builtin {
            builtins.extend(legacy_location(builtin).map(|location| (id, location)));
            continue;
        }
        let count = attribute_locations(&variable.ty);
        if active && words(&variable.ty) > count.saturating_mul(4) {
            wide = wide.saturating_add(varying_locations(&variable.ty) - count);
        }
        let bound = requested(&options.requests.attributes, variable);
        let Some(first) = variable.qualifiers.location.or(bound) else {
            remaining.extend(active.then_some(id));
            continue;
        };
        let name = &variable.name;
        let bits = span(first, count, limit).ok_or_else(|| {
            LinkError(format!("attribute `{name}` at {first} does not fit in {limit} locations"))
        })?;
        require!(!no_aliasing || bits & declared == 0, "attribute `{name}` overlaps another");
        declared |= bits;
        generic |= if active { bits } else { 0 };
        variable.qualifiers.location = Some(first);
    }
    let mut taken = generic;
    for (id, location) in builtins {
        // Only `gl_Vertex` and generic attribute 0 are really one attribute.
        if location != 0 && generic >> location & 1 == 1 {
            remaining.push(id);
        } else {
            unit.shader[id].qualifiers.location = Some(location);
            taken |= 1 << location;
        }
    }
    place_remaining(unit, remaining, &mut taken, limit)?;
    require!(
        taken.count_ones().saturating_add(wide) <= limit,
        "the vertex shader has more than {limit} attributes, counting a wide 64-bit one as two"
    );
    Ok(())
}

fn assign_outputs(unit: &mut Unit, version: Version, options: &LinkOptions) -> LinkResult {
    let limits = &options.limits;
    let is_output = |found: &Variable| found.storage == Storage::Output && found.builtin.is_none();
    let outputs: Vec<_> = unit.variables().filter(|v| is_output(v.1)).map(|v| v.0).collect();
    let places_outputs = !version.is_es()
        || options.lenient
        || unit.shader.extensions.contains(Extension::EXT_blend_func_extended);
    let mut occupancy = Occupancy::new(limits.max_draw_buffers);
    let (mut taken, mut dual_source) = (0, false);
    let mut remaining = Vec::new();
    for &id in &outputs {
        let active = unit.is_active(id);
        let variable = &mut unit.shader[id];
        if variable.qualifiers.location.is_none()
            && let Some((location, index)) = requested(&options.requests.fragment_outputs, variable)
            && active
        {
            variable.qualifiers.location = Some(location);
            variable.qualifiers.index = Some(index);
        }
        let name = &variable.name;
        let Some(first) = variable.qualifiers.location else {
            require!(
                places_outputs || outputs.len() == 1,
                "output `{name}` needs a location, since it is not the only one"
            );
            remaining.extend(active.then_some(id));
            continue;
        };
        if let Err(fault) = occupancy.claim(first, &variable.ty, &variable.qualifiers) {
            require!(false, "output `{name}` {fault}");
        }
        let bits = span(first, variable.ty.element_count(), limits.max_draw_buffers);
        taken |= bits.unwrap_or(0);
        dual_source |= active && variable.qualifiers.index == Some(1);
    }
    place_remaining(unit, remaining, &mut taken, limits.max_draw_buffers)?;
    let limit = limits.max_dual_source_draw_buffers;
    require!(
        !dual_source || taken >> limit == 0,
        "with an output of index 1, only {limit} draw buffer(s) can be written"
    );
    Ok(())
}
