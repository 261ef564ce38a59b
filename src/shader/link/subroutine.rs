//! The subroutines and subroutine uniforms of one stage.

use std::collections::{BTreeMap, BTreeSet};

use super::leaf::leaves;
use super::uniform::allocate;
use super::{Interface, Layout, LinkOptions, LinkResult, Place, Resource, StageSet, Tables, Unit};
use crate::shader::ir::{FunctionId, Packing, Shader, Type, VariableId};

pub(super) fn assign(unit: &mut Unit, options: &LinkOptions, tables: &mut Tables) -> LinkResult {
    let shader = &unit.shader;
    let stage = shader.stage;
    let referenced_by = StageSet::from_iter([stage]);
    let functions = number_functions(shader, options.limits.max_subroutines)?;
    for (&index, &id) in &functions {
        let name = shader[id].name.to_string();
        let resource =
            Resource { name, location: Some(index), referenced_by, ..Resource::default() };
        tables.resources[Interface::Subroutine(stage)].push(resource);
        unit.subroutines.extend(shader[id].body.as_ref().map(|_| (id, index)));
    }

    for (id, first) in locate_uniforms(unit, options.link_limits.max_subroutine_uniform_locations)?
    {
        let (shader, variable) = (&unit.shader, &unit.shader[id]);
        let Type::Subroutine(ty) = variable.ty.innermost() else { continue };
        let fitting = functions.iter().filter(|(_, id)| shader[**id].subroutine_types.contains(ty));
        let members: Vec<u32> = fitting.map(|(&index, _)| index).collect();
        require!(!members.is_empty(), "no subroutine fits uniform `{}`", variable.name);

        let layout = Layout::new(&variable.ty, Packing::Std140, false);
        let block = &mut tables.layout.default_block;
        let offset = allocate(block, &layout);
        for word in block[offset as usize..].chunks_exact_mut(4) {
            word.copy_from_slice(&members[0].to_le_bytes());
        }
        for (index, leaf) in (0..).zip(leaves(&variable.name, &variable.ty)?) {
            let (start, part) = leaf.locate(&layout);
            tables.resources[Interface::SubroutineUniform(stage)].push(Resource {
                location: Some(first + index * leaf.count()),
                location_stride: 1,
                offset: Some(offset + start),
                array_stride: Some(part.array_stride()),
                members: members.clone(),
                referenced_by,
                ..leaf.resource()
            });
        }
        unit.places[id.0 as usize] = Place::Uniform { offset, layout, sampler: 0, image: 0 };
    }
    Ok(())
}

/// The subroutines by index: the explicit one, or else the lowest that is free.
fn number_functions(shader: &Shader, limit: u32) -> LinkResult<BTreeMap<u32, FunctionId>> {
    let ids = (0..shader.functions.len() as u32).map(FunctionId);
    let mut subroutines: Vec<_> =
        ids.filter(|&id| !shader[id].subroutine_types.is_empty()).collect();
    subroutines.sort_by_key(|&id| shader[id].subroutine_index.is_none());
    let mut numbered = BTreeMap::new();
    for id in subroutines {
        let name = &shader[id].name;
        let namesakes = shader.functions.iter().filter(|function| function.name == *name);
        require!(namesakes.count() == 1, "subroutine `{name}` is overloaded");
        let free = || (0..limit).find(|index| !numbered.contains_key(index));
        let index = shader[id].subroutine_index.or_else(free).unwrap_or(limit);
        require!(index < limit, "subroutine `{name}` is beyond the limit of {limit}");
        require!(numbered.insert(index, id).is_none(), "two subroutines have index {index}");
    }
    Ok(numbered)
}

/// The first location of each subroutine uniform that is used or has an explicit one.
fn locate_uniforms(unit: &Unit, limit: u32) -> LinkResult<Vec<(VariableId, u32)>> {
    let mut uniforms: Vec<_> = (unit.variables())
        .filter(|(_, variable)| matches!(variable.ty.innermost(), Type::Subroutine(_)))
        .filter(|(id, variable)| unit.is_active(*id) || variable.qualifiers.location.is_some())
        .collect();
    uniforms.sort_by_key(|(_, variable)| variable.qualifiers.location.is_none());
    let mut taken = BTreeSet::new();
    let mut located = Vec::new();
    for (id, variable) in uniforms {
        let name = &variable.name;
        let run = |first: u32| first..first.saturating_add(variable.ty.element_count());
        let is_free = |first: &u32| taken.range(run(*first)).next().is_none();
        let first =
            variable.qualifiers.location.or_else(|| (0..limit).find(is_free)).unwrap_or(limit);
        require!(run(first).end <= limit, "`{name}` does not fit in {limit} subroutine locations");
        require!(is_free(&first), "subroutine uniform `{name}` has the location of another");
        taken.extend(run(first));
        located.push((id, first));
    }
    located.sort_unstable();
    Ok(located)
}
