//! The handles of `ARB_bindless_texture`. `shader::generate::handle` says what their bits mean.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use crate::gl::GlResult;
use crate::gpu;
use crate::shader::generate::handle::Shelf;

/// What tells the handles of one texture apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// With this sampler object, or 0 for the texture's own state.
    Sampling(u32),
    /// The handle with this value, which was resident when its sampler object was deleted.
    Orphan(u64),
    /// The layer is `None` for all of them.
    Image { level: u32, layer: Option<u32>, format: u32 },
}

/// A texture as shaders find it in the table.
pub struct Shown {
    /// `None` reads as zeros.
    pub entry: Option<gpu::TableEntry>,
    /// The part of a handle's high word that shaders read.
    pub flags: u32,
}

pub struct Handle {
    pub value: u64,
    pub shown: Shown,
    /// Keeps the buffer of a buffer texture from getting new storage.
    _buffer: Option<Arc<()>>,
}

impl Handle {
    pub fn place(&self) -> (Shelf, u32) {
        (Shelf::of_form(self.shown.flags), self.value as u32)
    }
}

/// A handle lives until its texture or its sampler is deleted, and it is resident nowhere.
#[derive(Default)]
pub struct Handles {
    by_texture: BTreeMap<(u32, Purpose), Arc<Handle>>,
    /// By shelf, from its first place for handles on.
    places: [Vec<Weak<Handle>>; 4],
    next: [usize; 4],
    /// Counts them, so that one that is gone does not pass for the next in its place.
    made: u16,
}

impl Handles {
    pub fn of(&self, texture: u32, purpose: Purpose) -> Option<u64> {
        self.by_texture.get(&(texture, purpose)).map(|handle| handle.value)
    }

    pub fn find(&self, value: u64) -> Option<Arc<Handle>> {
        let shelf = Shelf::of_form((value >> 32) as u32);
        let at = (value as u32).checked_sub(shelf.first_for_handles())?;
        self.places[shelf as usize]
            .get(at as usize)?
            .upgrade()
            .filter(|handle| handle.value == value)
    }

    pub fn add(
        &mut self,
        texture: u32,
        purpose: Purpose,
        shown: Shown,
        buffer: Option<Arc<()>>,
    ) -> GlResult<u64> {
        let shelf = Shelf::of_form(shown.flags);
        let (places, next) = (&mut self.places[shelf as usize], &mut self.next[shelf as usize]);
        let most = (shelf.length() - shelf.first_for_handles()) as usize;
        places.resize(most, Weak::new());
        let free =
            (0..most).map(|step| (*next + step) % most).find(|&at| places[at].strong_count() == 0);
        let at = free
            .ok_or_else(|| error!(OutOfMemory, "there can be only {most} handles of this kind"))?;
        (*next, self.made) = (at + 1, self.made.wrapping_add(1));
        let high = u64::from(self.made) << 16 | u64::from(shown.flags);
        let value = high << 32 | (at as u64 + u64::from(shelf.first_for_handles()));
        let handle = Arc::new(Handle { value, shown, _buffer: buffer });
        places[at] = Arc::downgrade(&handle);
        self.by_texture.insert((texture, purpose), handle);
        Ok(value)
    }

    /// Returns the handles that the texture had.
    pub fn forget_texture(&mut self, name: u32) -> Vec<Arc<Handle>> {
        let last = Purpose::Image { level: u32::MAX, layer: None, format: 0 };
        let own = (name, Purpose::Sampling(0))..(name, last);
        self.by_texture.extract_if(own, |_, _| true).map(|entry| entry.1).collect()
    }

    pub fn forget_sampler(&mut self, name: u32) {
        let own = self.by_texture.extract_if(.., |key, _| key.1 == Purpose::Sampling(name));
        let resident: Vec<_> = own.filter(|(_, handle)| Arc::strong_count(handle) > 1).collect();
        for ((texture, _), handle) in resident {
            self.by_texture.insert((texture, Purpose::Orphan(handle.value)), handle);
        }
    }
}

impl super::State {
    /// Returns whether it was resident.
    pub fn make_non_resident(&mut self, handle: &Handle, recorder: &mut gpu::Recorder) -> bool {
        recorder.make_non_resident(handle.place());
        self.resident.remove(&handle.value).is_some()
    }
}
