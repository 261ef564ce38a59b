//! The handles of one kind of object that a display owns.

use super::debug::{self, Kind};
use super::enums::*;
use super::{Error, Result};
use rustc_hash::FxHashMap;

pub(super) struct Table<T> {
    kind: Kind,
    /// Each object, with the label that the program gave it.
    entries: FxHashMap<usize, (T, usize)>,
}

impl<T> Table<T> {
    pub fn new(kind: Kind) -> Self {
        Self { kind, entries: FxHashMap::default() }
    }

    fn entry(&mut self, handle: usize) -> Result<&mut (T, usize)> {
        let (code, name) = match self.kind {
            Kind::Context => (BAD_CONTEXT, "a context"),
            Kind::Surface => (BAD_SURFACE, "a surface"),
            Kind::Image => (BAD_PARAMETER, "an image"),
            _ => (BAD_PARAMETER, "a sync object"),
        };
        let entry = self.entries.get_mut(&handle);
        let entry = entry.ok_or_else(|| Error::new(code, format!("that is not {name}")))?;
        debug::note(self.kind, entry.1);
        Ok(entry)
    }

    pub fn get(&mut self, handle: usize) -> Result<&mut T> {
        Ok(&mut self.entry(handle)?.0)
    }

    pub fn set_label(&mut self, handle: usize, label: usize) -> Result {
        self.entry(handle).map(|entry| entry.1 = label)
    }

    pub fn insert(&mut self, handle: usize, object: T) -> usize {
        self.entries.insert(handle, (object, 0));
        handle
    }

    /// Gives the object back, so that it can be dropped after the display is unlocked.
    pub fn remove(&mut self, handle: usize) -> Result<Option<T>> {
        self.entry(handle)?;
        Ok(self.entries.remove(&handle).map(|(object, _)| object))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.entries.values().map(|(object, _)| object)
    }
}
