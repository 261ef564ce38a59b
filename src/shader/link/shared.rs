//! The uniforms and buffers of a program, each of which several stages may declare.

use rustc_hash::FxHashMap;

use super::declaration::{describe, global_names, join, shared_name};
use super::{LinkResult, Place, StageSet, Unit};
use crate::shader::ir::{Shader, Storage, Type, Variable, VariableId};

/// The declarations of one uniform, uniform block or storage block: a stage's position in the
/// program, and its variable.
pub(super) struct Shared(Vec<(usize, VariableId)>);

impl Shared {
    pub fn declarations(&self) -> impl Iterator<Item = (usize, VariableId)> {
        self.0.iter().copied()
    }

    /// Any of the declarations, which all say the same.
    pub fn variable<'a>(&self, units: &'a [Unit]) -> &'a Variable {
        &units[self.0[0].0].shader[self.0[0].1]
    }

    /// The stages whose reachable code names the part at `path`.
    pub fn referenced_by(&self, units: &[Unit], path: &[u32]) -> StageSet {
        let users = self.declarations().filter(|&(unit, id)| units[unit].reach(id).includes(path));
        users.map(|(unit, _)| units[unit].shader.stage).collect()
    }

    pub fn set_place(&self, units: &mut [Unit], place: &Place) {
        for (unit, id) in self.declarations() {
            if units[unit].is_active(id) {
                units[unit].places[id.0 as usize] = place.clone();
            }
        }
    }
}

/// Checks that the stages agree, and gives each what only another declares, such as a binding.
pub(super) fn unify(shaders: &mut [Shader]) -> LinkResult<Vec<Shared>> {
    let mut joined: Vec<(Variable, Shared)> = Vec::new();
    let mut by_name = FxHashMap::default();
    for (unit, shader) in shaders.iter().enumerate() {
        for (id, variable) in shader.variables.iter().enumerate() {
            let of_one_stage = matches!(variable.ty.innermost(), Type::Subroutine(_));
            if !matches!(variable.storage, Storage::Uniform | Storage::Buffer) || of_one_stage {
                continue;
            }
            let key = (variable.storage, variable.block, shared_name(variable));
            let index = *by_name.entry(key).or_insert(joined.len());
            if let Some((known, _)) = joined.get_mut(index) {
                check_precision(known, variable, shader)?;
                check_last_members(known, variable, shader)?;
                join(known, variable)?;
            } else {
                joined.push((variable.clone(), Shared(Vec::new())));
            }
            joined[index].1.0.push((unit, VariableId(id as u32)));
        }
    }

    let mut owners = FxHashMap::default();
    for (variable, shared) in &joined {
        for name in global_names(variable) {
            if let Some(other) = owners.insert(name, variable) {
                require!(
                    false,
                    "`{name}` is both in {} and {}",
                    describe(other),
                    describe(variable)
                );
            }
        }
        for (unit, id) in shared.declarations().filter(|_| shared.0.len() > 1) {
            let own = &mut shaders[unit][id];
            let memory = own.qualifiers.memory;
            *own = Variable { name: own.name.clone(), ..variable.clone() };
            own.qualifiers.memory = memory;
        }
    }
    Ok(joined.into_iter().map(|(_, shared)| shared).collect())
}

/// GLSL ES 1.00 asks for equal precision only if both stages use the uniform.
fn check_precision(known: &Variable, other: &Variable, shader: &Shader) -> LinkResult {
    let matters = shader.version.at_least(0, 300) || (known.usage.used && other.usage.used);
    require!(
        !matters || known.block || known.qualifiers.precision == other.qualifiers.precision,
        "the declarations of {} differ in their precision",
        describe(other)
    );
    Ok(())
}

/// In GLSL ES an array with no length does not take that of another declaration.
fn check_last_members(known: &Variable, other: &Variable, shader: &Shader) -> LinkResult {
    let is_open = |block: &Variable| {
        block
            .ty
            .innermost()
            .fields()
            .last()
            .is_some_and(|last| matches!(last.ty, Type::Array(_, None)))
    };
    require!(
        !shader.version.is_es() || is_open(known) == is_open(other),
        "only one declaration of {} ends in an array with no length",
        describe(other)
    );
    Ok(())
}
