//! A name space: the numbers by which a program knows one kind of object.

use rustc_hash::FxHashMap;

use super::GlResult;
use crate::client::Out;

/// Names below this index a vector. A program may also pick any number for itself.
const DENSE_NAMES: u32 = 1 << 20;

#[derive(Default)]
enum Slot<T> {
    #[default]
    Free,
    /// Returned by `glGen…` and not yet bound.
    Reserved,
    Object(T),
}

pub struct Names<T> {
    dense: Vec<Slot<T>>,
    sparse: FxHashMap<u32, Slot<T>>,
    /// No name below this is free.
    first_free: u32,
    labels: FxHashMap<u32, Vec<u8>>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        let (sparse, labels) = Default::default();
        Self { dense: Vec::new(), sparse, first_free: 1, labels }
    }
}

impl<T> Names<T> {
    #[inline]
    fn slot(&self, name: u32) -> Option<&Slot<T>> {
        self.dense.get(name as usize).or_else(|| self.sparse.get(&name))
    }

    fn slot_mut(&mut self, name: u32) -> &mut Slot<T> {
        if name >= DENSE_NAMES {
            return self.sparse.entry(name).or_default();
        }
        if self.dense.len() <= name as usize {
            self.dense.resize_with(name as usize + 1, Slot::default);
        }
        &mut self.dense[name as usize]
    }

    #[inline]
    pub fn get(&self, name: u32) -> Option<&T> {
        match self.slot(name) {
            Some(Slot::Object(object)) => Some(object),
            _ => None,
        }
    }

    #[inline]
    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        match self.dense.get_mut(name as usize).or_else(|| self.sparse.get_mut(&name)) {
            Some(Slot::Object(object)) => Some(object),
            _ => None,
        }
    }

    /// Whether the name was generated or has an object.
    pub fn is_used(&self, name: u32) -> bool {
        !matches!(self.slot(name), None | Some(Slot::Free))
    }

    /// Takes the lowest free name, without an object.
    pub fn reserve(&mut self) -> u32 {
        while self.is_used(self.first_free) {
            self.first_free += 1;
        }
        self.reserve_name(self.first_free);
        self.first_free
    }

    /// Takes a name that is known to be free, without an object.
    pub fn reserve_name(&mut self, name: u32) {
        *self.slot_mut(name) = Slot::Reserved;
    }

    pub fn is_empty(&self) -> bool {
        self.names().next().is_none()
    }

    /// The names that were generated or have an object.
    pub fn names(&self) -> impl Iterator<Item = u32> {
        let all = (0..self.dense.len() as u32).chain(self.sparse.keys().copied());
        all.filter(|&name| self.is_used(name))
    }

    /// `glGen…`.
    pub fn generate(&mut self, count: usize, names: Out<u32>) {
        if !names.is_null() {
            (0..count).for_each(|index| names.set(index, self.reserve()));
        }
    }

    /// `glCreate…`.
    pub fn create(&mut self, count: usize, names: Out<u32>, mut make: impl FnMut(u32) -> T) {
        for index in 0..if names.is_null() { 0 } else { count } {
            let name = self.reserve();
            self.insert(name, make(name));
            names.set(index, name);
        }
    }

    pub fn insert(&mut self, name: u32, object: T) {
        *self.slot_mut(name) = Slot::Object(object);
    }

    /// The object for a `glBind…`, made if need be. If `generated_only`, as in core profiles, a name
    /// that GL never returned is `GL_INVALID_OPERATION`.
    #[inline]
    pub fn get_or_make(
        &mut self,
        name: u32,
        generated_only: bool,
        make: impl FnOnce() -> T,
    ) -> GlResult<&mut T> {
        if self.get(name).is_none() {
            let allowed = !generated_only || self.is_used(name);
            ensure!(
                allowed,
                InvalidOperation,
                "the name {name} was never generated, or is deleted"
            );
            self.insert(name, make());
        }
        self.get_mut(name).ok_or_else(|| error!(InvalidOperation, "{name} names no object"))
    }

    /// Frees a name and returns its object.
    pub fn remove(&mut self, name: u32) -> Option<T> {
        let slot = match self.dense.get_mut(name as usize) {
            Some(slot) => std::mem::take(slot),
            None => self.sparse.remove(&name)?,
        };
        self.first_free = self.first_free.min(name.max(1));
        self.labels.remove(&name);
        match slot {
            Slot::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        self.dense.iter().chain(self.sparse.values()).filter_map(|slot| match slot {
            Slot::Object(object) => Some(object),
            _ => None,
        })
    }

    /// The `glObjectLabel` of an object.
    pub fn label(&mut self, name: u32) -> Option<&mut Vec<u8>> {
        self.get(name)?;
        Some(self.labels.entry(name).or_default())
    }
}
