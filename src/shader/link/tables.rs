//! Moves large constant arrays that are indexed at run time into the default block.
//!
//! SPIR-V can index only a variable. Many drivers fill such a variable anew in every invocation, or
//! turn each access into a search that takes seconds to compile.

use super::leaf::words;
use super::uniform::{allocate, write_constant};
use super::{Layout, Place, Unit};
use crate::shader::ir::{
    Constant, Expression, ExpressionKind, Packing, Shader, Statement, Storage, Type, Variable,
    VariableId,
};

/// A smaller table is left to the driver, which may unroll the loop that reads it.
const LEAST_WORDS: u32 = 65;
/// A draw copies the default block whenever a uniform has changed, so tables do not grow it past this.
const MOST_BLOCK_BYTES: usize = 256 << 10;

/// The value of each variable that starts as a constant and is never written.
fn fixed_values(shader: &Shader) -> Vec<Option<Constant>> {
    let global = |variable: &Variable| {
        variable.initializer.clone().filter(|_| variable.storage == Storage::Global)
    };
    let mut values: Vec<_> = shader.variables.iter().map(global).collect();
    let mut written = Vec::new();
    for statement in shader.statements() {
        statement.for_each_part(
            &mut |inner| {
                if let Statement::Declare(id, Some(value)) = inner {
                    values[id.0 as usize] = value.as_constant().cloned();
                }
            },
            &mut |outer| outer.walk(&mut |e| e.for_each_target(shader, &mut |id| written.push(id))),
        );
    }
    written.into_iter().for_each(|id| values[id.0 as usize] = None);
    values
}

/// What a chain of indices and fields selects from.
fn root(expression: &mut Expression) -> &mut Expression {
    match expression.kind {
        ExpressionKind::Index(ref mut base, _) | ExpressionKind::Field(ref mut base, _) => {
            root(base)
        }
        _ => expression,
    }
}

pub(super) fn assign(unit: &mut Unit, block: &mut Vec<u8>) {
    if !unit.shader.statements().any(indexes_large_array) {
        return;
    }
    let values = fixed_values(&unit.shader);
    let mut tables: Vec<(Type, Constant, Place)> = Vec::new();
    let mut place = |ty: &Type, value: &Constant| {
        let same =
            |known: &Constant| std::ptr::eq(known.members(), value.members()) || known == value;
        if let Some(index) = tables.iter().position(|known| known.0 == *ty && same(&known.1)) {
            return Some(index);
        }
        let layout = Layout { alignment: 16, ..Layout::new(ty, Packing::Std430, false) };
        if block.len() + layout.size as usize > MOST_BLOCK_BYTES {
            return None;
        }
        let offset = allocate(block, &layout);
        write_constant(&mut block[offset as usize..], value, ty, &layout);
        let place = Place::Uniform { offset, layout, sampler: 0, image: 0 };
        tables.push((ty.clone(), value.clone(), place));
        Some(tables.len() - 1)
    };
    for statement in unit.shader.statements_mut() {
        statement.walk_mut(&mut |expression| {
            if !is_large_lookup(expression) {
                return;
            }
            let table = root(expression);
            let value = match &table.kind {
                ExpressionKind::Variable(id) => values.get(id.0 as usize).and_then(Option::as_ref),
                _ => table.as_constant(),
            };
            if let Some(index) = value.and_then(|value| place(&table.ty, value)) {
                table.kind = ExpressionKind::Variable(VariableId((values.len() + index) as u32));
            }
        });
    }
    for (ty, _, place) in tables {
        unit.add_variable(Variable::new("", ty, Storage::Uniform), place);
    }
    // A variable that held a table is now dead.
    super::dead::remove(&mut unit.shader, &[]);
}

fn is_large_lookup(expression: &Expression) -> bool {
    let ExpressionKind::Index(array, index) = &expression.kind else { return false };
    index.as_constant().is_none() && words(&array.ty) >= LEAST_WORDS
}

fn indexes_large_array(statement: &Statement) -> bool {
    let mut found = false;
    statement.walk(&mut |expression| found |= is_large_lookup(expression));
    found
}
