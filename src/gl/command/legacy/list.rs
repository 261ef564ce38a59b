//! Naming, compiling and calling display lists.

use crate::client::In;
use crate::enums;
use crate::gl::command::context::{Compiler, List, Node, RecordedCall};
use crate::gl::command::draw::send_state;
use crate::gl::command::table::Query;
use crate::gl::operation::draw::{Drawing, Mesh};
use crate::gl::state::legacy::Step;
use crate::gl::{Context, Gate, GlError, GlResult};

const MAX_NESTING: u32 = 64;

/// After this many calls that are too deep, the running lists call no others. A list that calls
/// itself twice would otherwise run 2⁶⁴ times.
const MAX_OVERRUNS: u32 = 4096;

/// The most names that one `glGenLists` reserves.
const MAX_RANGE: u32 = 1 << 22;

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
    /// Adds a call to the list being compiled. Returns whether it is to run now too.
    pub fn record_in_list(&mut self, call: Box<dyn RecordedCall>) -> GlResult<bool> {
        Ok(self.listing.compile(|compiler| compiler.add_call(call), &self.gate))
    }

    /// Raises the error of a command that records itself, now or whenever its list runs.
    #[cold]
    pub(super) fn refuse(&mut self, command: &'static str, error: GlError) -> GlResult {
        let runs = self.listing.compile(
            |compiler| compiler.add_node(Node::Refused(command, error.clone())),
            &self.gate,
        );
        if runs { Err(error) } else { Ok(()) }
    }

    #[doc(alias = "glNewList")]
    pub fn new_list(&mut self, name: u32, mode: ListMode) -> GlResult {
        ensure!(name != 0, InvalidValue, "a list cannot be named 0");
        let compiler = &mut self.listing.compiler;
        ensure!(compiler.is_none(), InvalidOperation, "a list is already being compiled");
        *compiler = Some(Box::new(Compiler::new(name, mode == ListMode::CompileAndExecute)));
        self.gate |= Gate::COMPILING;
        Ok(())
    }

    #[doc(alias = "glEndList")]
    pub fn end_list(&mut self) -> GlResult {
        let Some(compiler) = self.listing.compiler.take() else {
            bail!(InvalidOperation, "no list is being compiled")
        };
        self.gate.remove(Gate::COMPILING);
        let (name, list) = (compiler.name, List(Some(compiler.finish().into())));
        self.shared.lists.lock().insert(name, list);
        Ok(())
    }

    #[doc(alias = "glGenLists")]
    pub fn gen_lists(&mut self, count: u32) -> GlResult<u32> {
        ensure!(count <= MAX_RANGE, OutOfMemory, "at most {MAX_RANGE} lists can be made at once");
        let first = if count == 0 { None } else { self.shared.lists.lock().reserve(count) };
        Ok(first.unwrap_or(0))
    }

    #[doc(alias = "glDeleteLists")]
    pub fn delete_lists(&mut self, first: u32, count: u32) {
        self.shared.lists.lock().remove(first, count);
    }

    #[doc(alias = "glIsList")]
    pub fn is_list(&self, name: u32) -> bool {
        self.shared.lists.lock().names.get(name).is_some()
    }

    #[doc(alias = "glListBase")]
    pub fn list_base(&mut self, base: u32) {
        self.listing.base = base;
    }

    #[doc(alias = "glCallList")]
    pub fn call_list(&mut self, name: u32) {
        let listing = &mut self.listing;
        if listing.depth == 0 {
            listing.overruns = 0;
        } else if listing.depth == MAX_NESTING || listing.overruns == MAX_OVERRUNS {
            listing.overruns = MAX_OVERRUNS.min(listing.overruns + 1);
            return;
        }
        let list = self.shared.lists.lock().names.get(name).cloned();
        let Some(List(Some(nodes))) = list else { return };
        // A list that is being compiled holds this call, and not the commands that it runs.
        let compiling = self.gate & Gate::COMPILING;
        self.gate.remove(Gate::COMPILING);
        self.listing.depth += 1;
        nodes.iter().for_each(|node| self.run_node(node));
        self.listing.depth -= 1;
        self.gate |= compiling;
        if !compiling.is_empty() {
            self.legacy.immediate.allow_shortcuts(self.gate);
        }
    }

    fn run_node(&mut self, node: &Node) {
        let outcome = match node {
            Node::Call(call) => return call.replay(self),
            &Node::Step(Step::Attribute(slot, value)) => {
                return self.set_attribute(slot.into(), value);
            }
            Node::Step(step) => self.run_step(*step),
            Node::Mesh(mesh) => self.draw_mesh(mesh),
            Node::Refused(command, error) => return self.report(command, error),
        };
        outcome.unwrap_or_else(|error| self.report("glCallList", &error));
    }

    #[doc(alias = "glCallLists")]
    pub fn call_lists(&mut self, count: usize, kind: NameType, names: In<u8>) -> GlResult {
        let base = self.listing.base;
        for index in 0..if names.is_null() { 0 } else { count } {
            self.call_list(base.wrapping_add(kind.read(names, index)?));
        }
        Ok(())
    }

    fn draw_mesh(&mut self, mesh: &Mesh) -> GlResult {
        self.leave_immediate_mode(Gate::IMMEDIATE)?;
        if mesh.materials.is_empty() && Drawing!(self).repeats_shape(mesh) {
            if !self.dirty.is_empty() {
                send_state(self)?;
            }
            if Drawing!(self).render_mesh_directly(mesh)? {
                return Ok(());
            }
        }
        let checked =
            mesh.batch.runs().first().map_or(Ok(()), |run| Drawing!(self).check_draw(run.mode));
        // As in immediate mode, a vertex program sees a block's materials only after it.
        let deferred = !mesh.materials.is_empty() && self.draw.has_vertex_program(&self.fixed);
        let (before, after) =
            mesh.materials.split_at(if deferred { 0 } else { mesh.materials.len() });
        before.iter().try_for_each(|step| self.run_step(*step))?;
        let drawn = checked.and_then(|()| self.draw_geometry(mesh));
        after.iter().try_for_each(|step| self.run_step(*step))?;
        drawn
    }

    fn draw_geometry(&mut self, mesh: &Mesh) -> GlResult {
        if mesh.batch.is_empty() {
            return Ok(());
        }
        if self.legacy.diverts_draws() {
            return self.draw_batch(&mesh.batch);
        }
        Drawing!(self).render_mesh(mesh)
    }
}

pub static QUERIES: &[Query] = queries! {
    LIST_BASE if Compatibility => |gl| gl.listing.base,
    LIST_INDEX if Compatibility => |gl| gl.listing.compiler.as_ref().map_or(0, |list| list.name),
    LIST_MODE if Compatibility => |gl| match gl.listing.compiler.as_ref().map(|list| list.executes) {
        Some(true) => enums::COMPILE_AND_EXECUTE,
        Some(false) => enums::COMPILE,
        None => 0,
    },
    MAX_LIST_NESTING if Compatibility => |_| MAX_NESTING,
};
