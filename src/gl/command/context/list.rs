//! Where display lists are kept. They hold commands, so they belong to this row.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::list_compiler::Compiler;
use crate::gl::operation::draw::Mesh;
use crate::gl::state::legacy::{Batch, Step};
use crate::gl::{Context, Gate, GlError, Names};

/// A part of a list.
pub enum Node {
    Call(Box<dyn RecordedCall>),
    Step(Step),
    Mesh(Box<Mesh>),
    /// A command whose arguments were bad, which raises its error whenever the list runs.
    Refused(&'static str, GlError),
}

#[derive(Clone, Default)]
pub struct List(pub Option<Arc<[Node]>>);

/// The lists of a share group.
#[derive(Default)]
pub struct Lists {
    pub names: Names<List>,
    /// The same names in order, since GL makes and deletes lists by range.
    used: BTreeSet<u32>,
}

impl Lists {
    pub fn insert(&mut self, name: u32, list: List) {
        self.names.insert(name, list);
        self.used.insert(name);
    }

    /// Makes `count` empty lists in a row: after the last name, or failing that in the first gap.
    pub fn reserve(&mut self, count: u32) -> Option<u32> {
        let is_free = |first: &u32| {
            first
                .checked_add(count)
                .is_some_and(|end| self.used.range(*first..end).next().is_none())
        };
        let before = self.used.last().into_iter().chain(&[0]).chain(&self.used);
        let first = before.filter_map(|name| name.checked_add(1)).find(is_free)?;
        (first..first + count).for_each(|name| self.insert(name, List::default()));
        Some(first)
    }

    pub fn remove(&mut self, first: u32, count: u32) {
        let Some(last) = count.checked_sub(1).map(|more| first.saturating_add(more)) else {
            return;
        };
        for name in self.used.extract_if(first..=last, |_| true) {
            self.names.remove(name);
        }
    }
}

#[derive(Default)]
pub struct Listing {
    pub compiler: Option<Box<Compiler>>,
    pub base: u32,
    /// How many lists are running.
    pub depth: u32,
    /// How many calls were too deep since the outermost list began.
    pub overruns: u32,
}

impl Listing {
    /// Lets `add` extend the list being compiled. Returns whether the command is to run now too.
    pub fn compile(&mut self, add: impl FnOnce(&mut Compiler), gate: &Gate) -> bool {
        match &mut self.compiler {
            Some(compiler) if gate.contains(Gate::COMPILING) => {
                add(compiler);
                compiler.executes
            }
            _ => true,
        }
    }

    #[inline(never)]
    pub fn compile_step(&mut self, step: Step, gate: &Gate) -> bool {
        self.compile(|compiler| compiler.add_step(step), gate)
    }

    pub fn compile_arrays(&mut self, arrays: &Batch, gate: &Gate) -> bool {
        self.compile(
            |compiler| match compiler.is_inside_block() {
                true => compiler.add_node(Node::Refused("glDrawArrays", inside_block())),
                false => compiler.add_arrays(arrays),
            },
            gate,
        )
    }
}

fn inside_block() -> GlError {
    error!(InvalidOperation, "not allowed between glBegin and glEnd")
}

/// A command with its arguments, made by the generated entry points.
pub trait RecordedCall: Send + Sync {
    /// The command's name, such as `glEnable`.
    fn name(&self) -> &'static str;

    /// Runs the command as if the program had called it, and reports its error.
    fn replay(&self, context: &mut Context);
}
