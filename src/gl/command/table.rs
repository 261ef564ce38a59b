//! The rows of the tables behind `glGet` and `glEnable`, which each chapter declares and `get` collects.

use crate::gl::{Context, Dirty, Feature, GlResult, Value};

/// A row of the `glGet` table. See `queries!`.
pub struct Query {
    pub name: u32,
    /// The context must have one of these, if there are any.
    pub needs: &'static [Feature],
    pub read: Read,
}

pub enum Read {
    Plain(fn(&Context) -> Value),
    /// For state that a context may be unable to show, or must first work out.
    Fallible(fn(&mut Context) -> GlResult<Value>),
    Indexed(fn(&Context, u32) -> GlResult<Value>),
}

/// A row of the `glEnable` table. `glGet` reads these too. See `switches!`.
pub struct Switch {
    pub name: u32,
    /// How many consecutive constants the row covers, such as 8 for `GL_LIGHT0`.
    pub count: u32,
    pub needs: &'static [Feature],
    /// What a change makes dirty.
    pub dirty: Dirty,
    /// How many indices `glEnablei` takes, or 0.
    pub indices: fn(&Context) -> u32,
    /// The index is that of `glIsEnabledi`, or the distance from `name` where `count` is above 1.
    pub get: fn(&Context, Option<u32>) -> GlResult<bool>,
    /// Returns whether anything changed.
    pub set: fn(&mut Context, Option<u32>, bool) -> GlResult<bool>,
}

/// The rows of one chapter, in as many slices as it likes.
pub struct Tables {
    pub queries: &'static [&'static [Query]],
    pub switches: &'static [&'static [Switch]],
}
