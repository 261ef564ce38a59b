//! The conditions under which a command cannot simply run.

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
