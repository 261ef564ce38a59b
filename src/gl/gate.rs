//! The conditions under which a command cannot simply run.

use super::{Api, Context, GlResult};

bitflags::bitflags! {
    /// A context has the bits that hold, and a command the bits that concern it. If they share
    /// none, the entry point calls the method at once.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Gate: u8 {
        const COMPATIBILITY = 1;
        const CORE = 2;
        const ES1 = 4;
        const ES2 = 8;
        /// Between `glBegin` and `glEnd`.
        const INSIDE_BEGIN = 16;
        /// Finished `glBegin` blocks wait to be drawn together.
        const PENDING_VERTICES = 32;
        /// Between `glNewList` and `glEndList`.
        const COMPILING = 64;
        const LOST = 128;
    }
}

/// The classes of commands in `build/lists.rs`.
impl Gate {
    pub const ANY_API: Self = Self::from_bits_retain(0xF);
    pub const VERTEX: Self = Self::LOST;
    pub const NESTED: Self = Self::VERTEX.union(Self::COMPILING);
    pub const IMMEDIATE: Self = Self::LOST.union(Self::INSIDE_BEGIN).union(Self::PENDING_VERTICES);
    pub const RECORDED: Self = Self::IMMEDIATE.union(Self::COMPILING);

    /// The gate of a command that only these kinds of context have.
    pub const fn only_in(self, apis: u8) -> Self {
        self.union(Self::ANY_API.difference(Self::from_bits_retain(apis)))
    }
}

/// What a program may still ask of a lost context.
const AFTER_LOSS: [&str; 5] = [
    "glGetError",
    "glGetGraphicsResetStatus",
    "glGetSynciv",
    "glClientWaitSync",
    "glGetQueryObjectuiv",
];

impl Context {
    /// Refuses a command that the context's API lacks, or any after the device was lost.
    pub fn check_api(&self, shared_bits: Gate, command: &str) -> GlResult {
        let api = self.features.api;
        let hint = if api == Api::Core { "; --lenient accepts it" } else { "" };
        let known = !shared_bits.intersects(Gate::ANY_API);
        ensure!(known, InvalidOperation, "{api} has no such command{hint}");
        let usable = !shared_bits.contains(Gate::LOST)
            || AFTER_LOSS.iter().any(|name| command.starts_with(name));
        ensure!(usable, ContextLost, "the Vulkan device was lost");
        Ok(())
    }

    /// Draws waiting vertices before a command that could change how they look.
    pub fn leave_immediate_mode(&mut self, command: Gate) -> GlResult {
        let gate = self.gate & command;
        let outside = !gate.contains(Gate::INSIDE_BEGIN);
        ensure!(outside, InvalidOperation, "not allowed between glBegin and glEnd");
        if gate.contains(Gate::PENDING_VERTICES) { self.flush_vertices() } else { Ok(()) }
    }
}
