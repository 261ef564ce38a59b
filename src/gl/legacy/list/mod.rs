//! Display lists: their names, compiling and calling.

mod compile;
mod mesh;

use std::collections::BTreeSet;
use std::sync::Arc;

use compile::Compiler;
use mesh::Mesh;

use super::immediate::{Batch, Step};
use crate::client::In;
use crate::enums;
use crate::gl::capture::RecordedCall;
use crate::gl::get::Query;
use crate::gl::{Context, Gate, GlError, GlResult, Names};

const MAX_NESTING: u32 = 64;
/// After this many calls that are too deep, the running lists call no others. A list that calls
/// itself twice would otherwise run 2⁶⁴ times.
const MAX_OVERRUNS: u32 = 4096;

/// The most names that one `glGenLists` reserves.
const MAX_RANGE: u32 = 1 << 22;

/// A part of a list.
enum Node {
    Call(Box<dyn RecordedCall>),
    Step(Step),
    Mesh(Box<Mesh>),
    /// A command whose arguments were bad, which raises its error whenever the list runs.
    Refused(&'static str, GlError),
}

#[derive(Clone, Default)]
pub struct List(Option<Arc<[Node]>>);

/// The lists of a share group.
#[derive(Default)]
pub struct Lists {
    pub names: Names<List>,
    /// The same names in order, since GL makes and deletes lists by range.
    used: BTreeSet<u32>,
}

impl Lists {
    fn insert(&mut self, name: u32, list: List) {
        self.names.insert(name, list);
        self.used.insert(name);
    }

    /// Makes `count` empty lists in a row: after the last name, or failing that in the first gap.
    fn reserve(&mut self, count: u32) -> Option<u32> {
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

    fn remove(&mut self, first: u32, count: u32) {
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
    compiler: Option<Box<Compiler>>,
    pub base: u32,
    /// How many lists are running.
    depth: u32,
    /// How many calls were too deep since the outermost list began.
    overruns: u32,
}

gl_enum! {
    pub enum ListMode { Compile = COMPILE, CompileAndExecute = COMPILE_AND_EXECUTE }

    pub enum NameType {
        Byte = BYTE,
        UnsignedByte = UNSIGNED_BYTE,
        Short = SHORT,
        UnsignedShort = UNSIGNED_SHORT,
        Int = INT,
        UnsignedInt = UNSIGNED_INT,
        Float = FLOAT,
        TwoBytes = _2_BYTES,
        ThreeBytes = _3_BYTES,
        FourBytes = _4_BYTES,
    }
}

impl NameType {
    fn read(self, names: In<u8>, index: usize) -> GlResult<u32> {
        Ok(match self {
            Self::Byte => names.cast::<i8>().get(index)? as u32,
            Self::UnsignedByte => names.get(index)?.into(),
            Self::Short => names.cast::<i16>().get(index)? as u32,
            Self::UnsignedShort => names.cast::<u16>().get(index)?.into(),
            Self::Int | Self::UnsignedInt => names.cast().get(index)?,
            Self::Float => names.cast::<f32>().get(index)? as i64 as u32,
            Self::TwoBytes => u16::from_be_bytes(names.cast().get(index)?).into(),
            Self::ThreeBytes => {
                let [high, middle, low] = names.cast::<[u8; 3]>().get(index)?;
                u32::from_be_bytes([0, high, middle, low])
            }
            Self::FourBytes => u32::from_be_bytes(names.cast().get(index)?),
        })
    }
}

impl Context {
    /// Lets `add` extend the list being compiled. Returns whether the command is to run now too.
    fn compile(&mut self, add: impl FnOnce(&mut Compiler)) -> bool {
        match &mut self.legacy.listing.compiler {
            Some(compiler) if self.gate.contains(Gate::COMPILING) => {
                add(compiler);
                compiler.executes
            }
            _ => true,
        }
    }

    /// Adds a call to the list being compiled. Returns whether it is to run now too.
    pub fn record_in_list(&mut self, call: Box<dyn RecordedCall>) -> GlResult<bool> {
        Ok(self.compile(|compiler| compiler.add_call(call)))
    }

    #[inline(never)]
    pub(super) fn compile_step(&mut self, step: Step) -> bool {
        self.compile(|compiler| compiler.add_step(step))
    }

    pub(super) fn compile_arrays(&mut self, arrays: &Batch) -> bool {
        self.compile(|compiler| match compiler.is_inside_block() {
            true => compiler.add_node(Node::Refused("glDrawArrays", inside_block())),
            false => compiler.add_arrays(arrays),
        })
    }

    /// Raises the error of a command that records itself, now or whenever its list runs.
    #[cold]
    pub(super) fn refuse(&mut self, command: &'static str, error: GlError) -> GlResult {
        let runs =
            self.compile(|compiler| compiler.add_node(Node::Refused(command, error.clone())));
        if runs { Err(error) } else { Ok(()) }
    }

    #[doc(alias = "glNewList")]
    pub fn new_list(&mut self, name: u32, mode: ListMode) -> GlResult {
        ensure!(name != 0, InvalidValue, "a list cannot be named 0");
        let compiler = &mut self.legacy.listing.compiler;
        ensure!(compiler.is_none(), InvalidOperation, "a list is already being compiled");
        *compiler = Some(Box::new(Compiler::new(name, mode == ListMode::CompileAndExecute)));
        self.gate |= Gate::COMPILING;
        Ok(())
    }

    #[doc(alias = "glEndList")]
    pub fn end_list(&mut self) -> GlResult {
        let Some(compiler) = self.legacy.listing.compiler.take() else {
            bail!(InvalidOperation, "no list is being compiled")
        };
        self.gate.remove(Gate::COMPILING);
        let (name, list) = (compiler.name, List(Some(compiler.finish().into())));
        self.shared.legacy.lists.lock().insert(name, list);
        Ok(())
    }

    #[doc(alias = "glGenLists")]
    pub fn gen_lists(&mut self, count: u32) -> GlResult<u32> {
        ensure!(count <= MAX_RANGE, OutOfMemory, "at most {MAX_RANGE} lists can be made at once");
        let first = if count == 0 { None } else { self.shared.legacy.lists.lock().reserve(count) };
        Ok(first.unwrap_or(0))
    }

    #[doc(alias = "glDeleteLists")]
    pub fn delete_lists(&mut self, first: u32, count: u32) {
        self.shared.legacy.lists.lock().remove(first, count);
    }

    #[doc(alias = "glIsList")]
    pub fn is_list(&self, name: u32) -> bool {
        self.shared.legacy.lists.lock().names.get(name).is_some()
    }

    #[doc(alias = "glListBase")]
    pub fn list_base(&mut self, base: u32) {
        self.legacy.listing.base = base;
    }

    #[doc(alias = "glCallList")]
    pub fn call_list(&mut self, name: u32) {
        let listing = &mut self.legacy.listing;
        if listing.depth == 0 {
            listing.overruns = 0;
        } else if listing.depth == MAX_NESTING || listing.overruns == MAX_OVERRUNS {
            listing.overruns = MAX_OVERRUNS.min(listing.overruns + 1);
            return;
        }
        let list = self.shared.legacy.lists.lock().names.get(name).cloned();
        let Some(List(Some(nodes))) = list else { return };
        // A list that is being compiled holds this call, and not the commands that it runs.
        let compiling = self.gate & Gate::COMPILING;
        self.gate.remove(Gate::COMPILING);
        self.legacy.listing.depth += 1;
        nodes.iter().for_each(|node| self.run_node(node));
        self.legacy.listing.depth -= 1;
        self.gate |= compiling;
    }

    fn run_node(&mut self, node: &Node) {
        let outcome = match node {
            Node::Call(call) => return call.replay(self),
            Node::Step(step) => self.run_step(*step),
            Node::Mesh(mesh) => self.draw_mesh(mesh),
            Node::Refused(command, error) => return self.report(command, error),
        };
        outcome.unwrap_or_else(|error| self.report("glCallList", &error));
    }

    #[doc(alias = "glCallLists")]
    pub fn call_lists(&mut self, count: usize, kind: NameType, names: In<u8>) -> GlResult {
        let base = self.legacy.listing.base;
        for index in 0..if names.is_null() { 0 } else { count } {
            self.call_list(base.wrapping_add(kind.read(names, index)?));
        }
        Ok(())
    }
}

fn inside_block() -> GlError {
    error!(InvalidOperation, "not allowed between glBegin and glEnd")
}

pub const QUERIES: &[Query] = queries! {
    LIST_BASE if Compatibility => |gl| gl.legacy.listing.base,
    LIST_INDEX if Compatibility => |gl| gl.legacy.listing.compiler.as_ref().map_or(0, |list| list.name),
    LIST_MODE if Compatibility => |gl| match gl.legacy.listing.compiler.as_ref().map(|list| list.executes) {
        Some(true) => enums::COMPILE_AND_EXECUTE,
        Some(false) => enums::COMPILE,
        None => 0,
    },
    MAX_LIST_NESTING if Compatibility => |_| MAX_NESTING,
};
