//! The resources that one batch keeps alive, by number.
//!
//! A [`Held`] is copied and compared without atomic operations, and what a batch knows about a
//! resource lies in its own table, where no other context can disturb it.

use rustc_hash::FxHashMap;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub trait Resource {
    /// What a batch remembers about it.
    type Notes: Default;

    fn hint(&self) -> &Hint;
}

/// Implements [`Resource`] for a type that has a `hint` field.
macro_rules! resource {
    ($type:ty, $notes:ty) => {
        impl $crate::gpu::plan::table::Resource for $type {
            type Notes = $notes;

            #[inline]
            fn hint(&self) -> &$crate::gpu::plan::table::Hint {
                &self.hint
            }
        }
    };
}
pub(in crate::gpu) use resource;

/// One more than a resource's number in the table that last took it, or zero if none ever did. A
/// table checks it before believing it.
#[derive(Debug, Default)]
pub struct Hint(AtomicU32);

/// A number in one [`Table`]. In any other it names the wrong resource, or panics.
#[derive(Debug)]
pub struct Held<T>(u32, PhantomData<fn() -> T>);

impl<T> Held<T> {
    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

impl<T> Clone for Held<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Held<T> {}

impl<T> PartialEq for Held<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

pub struct Entry<T: Resource> {
    pub resource: Arc<T>,
    pub notes: T::Notes,
}

pub struct Table<T: Resource> {
    entries: Vec<Entry<T>>,
    /// The numbers of the first entries by address. It catches up only when a hint misleads.
    numbers: FxHashMap<usize, u32>,
}

impl<T: Resource> Default for Table<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Resource> Table<T> {
    #[inline]
    pub fn hold(&mut self, resource: &Arc<T>) -> Held<T> {
        self.find(resource).unwrap_or_else(|| self.add(resource))
    }

    #[inline]
    pub fn find(&mut self, resource: &T) -> Option<Held<T>> {
        let number = resource.hint().0.load(Relaxed).checked_sub(1)?;
        match self.entries.get(number as usize) {
            Some(entry) if std::ptr::eq(&*entry.resource, resource) => {
                Some(Held(number, PhantomData))
            }
            _ => self.search(resource),
        }
    }

    #[inline(never)]
    fn search(&mut self, resource: &T) -> Option<Held<T>> {
        for number in self.numbers.len()..self.entries.len() {
            self.numbers.insert(Arc::as_ptr(&self.entries[number].resource).addr(), number as u32);
        }
        let number = *self.numbers.get(&std::ptr::from_ref(resource).addr())?;
        resource.hint().0.store(number + 1, Relaxed);
        Some(Held(number, PhantomData))
    }

    #[inline(never)]
    fn add(&mut self, resource: &Arc<T>) -> Held<T> {
        let number = self.entries.len() as u32;
        resource.hint().0.store(number + 1, Relaxed);
        self.entries.push(Entry { resource: resource.clone(), notes: Default::default() });
        Held(number, PhantomData)
    }

    /// Holds what `held` names in the table of the previous batch, and renumbers it.
    pub fn carry_over(&mut self, previous: &Self, held: &mut Held<T>) {
        *held = self.hold(&previous[*held].resource);
    }

    pub fn entries(&self) -> &[Entry<T>] {
        &self.entries
    }

    pub fn all(&self) -> impl Iterator<Item = Held<T>> + use<T> {
        (0..self.entries.len() as u32).map(|number| Held(number, PhantomData))
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.numbers.clear();
    }
}

impl<T: Resource> Index<Held<T>> for Table<T> {
    type Output = Entry<T>;

    #[inline]
    fn index(&self, held: Held<T>) -> &Entry<T> {
        &self.entries[held.number()]
    }
}

impl<T: Resource> IndexMut<Held<T>> for Table<T> {
    #[inline]
    fn index_mut(&mut self, held: Held<T>) -> &mut Entry<T> {
        &mut self.entries[held.number()]
    }
}
