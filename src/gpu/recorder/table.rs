//! The texture table: what shaders reach by handles, without a binding.
//!
//! A batch has one set of descriptors for the table, with all that was resident at any of its draws.
//! So a place keeps its entry until the batch ends. Nothing tells which entries a draw reads, so each
//! pass or dispatch that uses a shelf counts as using all that is resident on it.

use super::{Dirty, Recorder};
use crate::gpu::plan::holdings::WorkNumber;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Access, Bound, TablePlace};
use crate::gpu::resource::view::{Role, ViewKey};
use crate::gpu::{BufferView, Error, FormatFeatures, Image, ImageView, Result, Sampler};
use crate::shader::generate::handle::Shelf;
use ash::vk;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct TableEntry(Entry);

#[derive(Clone, Debug)]
enum Entry {
    /// Without a sampler it is a storage image.
    Image(ImageView, Option<Arc<Sampler>>),
    Texels(Arc<BufferView>),
}

impl TableEntry {
    /// `None` if the device cannot use the view so, and likewise below.
    pub fn texture(view: &ImageView, sampler: &Arc<Sampler>) -> Option<Self> {
        view.image().note_handle();
        (view.role == Some(Role::Sampled))
            .then(|| Self(Entry::Image(view.clone(), Some(sampler.clone()))))
    }

    pub fn image(view: &ImageView) -> Result<Option<Self>> {
        view.image().note_handle();
        match view
            .image()
            .find_view(ViewKey { description: *view.description(), role: Role::Storage })
        {
            Err(Error::Unsupported(_)) => Ok(None),
            found => Ok(Some(Self(Entry::Image(found?, None)))),
        }
    }

    pub fn texels(view: Arc<BufferView>, features: FormatFeatures, is_image: bool) -> Option<Self> {
        let is_usable = !is_image || features.contains(FormatFeatures::STORAGE_TEXEL_BUFFER);
        (is_usable && view.handle != vk::BufferView::null()).then_some(Self(Entry::Texels(view)))
    }

    /// Equal only for equal entries, while both live.
    fn identity(&self) -> Identity {
        match &self.0 {
            Entry::Image(view, sampler) => {
                let sampler = sampler.as_ref().map_or(0, |sampler| Arc::as_ptr(sampler).addr());
                (Arc::as_ptr(view.image()).addr(), view.number, sampler)
            }
            Entry::Texels(view) => (Arc::as_ptr(view).addr(), 0, 0),
        }
    }
}

type Identity = (usize, u32, usize);

struct Member {
    place: TablePlace,
    entry: TableEntry,
    is_resident: bool,
    is_writable: bool,
    /// The batch's set has it.
    is_published: bool,
    image: Option<Held<Image>>,
}

#[derive(Default)]
pub struct Table {
    members: Vec<Member>,
    positions: FxHashMap<TablePlace, usize>,
    /// The members that have become resident since the current work last used the table.
    arrivals: Vec<usize>,
    /// The work that last used the table, and how.
    used: (WorkNumber, [Access; 4]),
    /// The members that stand for units.
    lent: FxHashMap<(Shelf, Identity), u32>,
    lent_now: Vec<usize>,
    last_lent: [u32; 4],
}

impl Table {
    pub fn begin_batch(&mut self) {
        if self.members.is_empty() {
            return;
        }
        let count = self.members.len();
        self.members.retain(|member| member.is_resident);
        self.members
            .iter_mut()
            .for_each(|member| (member.is_published, member.image) = (false, None));
        if self.members.len() != count {
            self.positions =
                self.members.iter().enumerate().map(|(at, member)| (member.place, at)).collect();
            self.lent
                .retain(|&(shelf, _), &mut index| self.positions.contains_key(&(shelf, index)));
            self.lent_now = self
                .lent
                .iter()
                .map(|(&(shelf, _), &index)| self.positions[&(shelf, index)])
                .collect();
        }
        self.arrivals.clear();
        self.used = Default::default();
    }
}

impl Recorder {
    pub fn make_resident(
        &mut self,
        place: TablePlace,
        entry: &TableEntry,
        is_writable: bool,
    ) -> Result {
        let is_other = |member: &Member| member.entry.identity() != entry.identity();
        let former = self.table.positions.get(&place).map(|&at| &self.table.members[at]);
        if former.is_some_and(|member| member.is_published && is_other(member)) {
            self.submit(None)?;
        }
        let table = &mut self.table;
        let (entry, image) = (entry.clone(), None);
        let new =
            Member { place, entry, is_resident: true, is_writable, is_published: false, image };
        let at = *table.positions.entry(place).or_insert(table.members.len());
        match table.members.get_mut(at) {
            Some(member) => *member = Member { is_published: member.is_published, ..new },
            None => table.members.push(new),
        }
        // A program that never draws with the table must not make the list grow without end.
        if table.arrivals.len() > table.members.len() {
            table.arrivals.clear();
            table.used = Default::default();
        }
        table.arrivals.push(at);
        self.dirty |= Dirty::DESCRIPTORS;
        Ok(())
    }

    pub fn make_non_resident(&mut self, place: TablePlace) {
        if let Some(&at) = self.table.positions.get(&place) {
            self.table.members[at].is_resident = false;
        }
    }

    /// Makes an entry resident until [`Self::end_loans`], and returns its position on the shelf.
    pub fn lend_place(&mut self, shelf: Shelf, entry: &TableEntry) -> Result<u32> {
        let (table, key) = (&mut self.table, (shelf, entry.identity()));
        let index = match table.lent.get(&key) {
            Some(&index) => index,
            None => {
                let (last, count) =
                    (table.last_lent[shelf as usize], shelf.first_for_handles() - 1);
                let member =
                    |index| table.positions.get(&(shelf, index)).map(|&at| &table.members[at]);
                let mut in_turn = (0..count).map(|step| (last + step) % count + 1);
                let free =
                    in_turn.find(|&index| member(index).is_none_or(|member| !member.is_resident));
                let index = free.ok_or(Error::OutOfMemory)?;
                if let Some(former) = member(index) {
                    table.lent.remove(&(shelf, former.entry.identity()));
                }
                table.last_lent[shelf as usize] = index;
                index
            }
        };
        self.make_resident((shelf, index), entry, true)?;
        self.table.lent.insert(key, index);
        self.table.lent_now.push(self.table.positions[&(shelf, index)]);
        Ok(index)
    }

    pub fn end_loans(&mut self) {
        for at in self.table.lent_now.drain(..) {
            self.table.members[at].is_resident = false;
        }
    }

    /// Notes that the current work may use all that is resident.
    #[inline(never)]
    pub(super) fn use_table(&mut self, mut access: [Access; 4]) {
        let (work, before) = self.table.used;
        if work == self.work.number {
            access = std::array::from_fn(|shelf| access[shelf] | before[shelf]);
        }
        let arrivals = std::mem::take(&mut self.table.arrivals);
        if std::mem::replace(&mut self.table.used, (self.work.number, access)) == self.table.used {
            arrivals.into_iter().for_each(|at| self.use_member(at, access));
        } else {
            (0..self.table.members.len()).for_each(|at| self.use_member(at, access));
        }
    }

    fn use_member(&mut self, at: usize, access: [Access; 4]) {
        let (member, held) = (&mut self.table.members[at], &mut self.held);
        let mut access = access[member.place.0 as usize];
        if !member.is_resident || access.is_empty() {
            return;
        }
        if !member.is_writable {
            access = access.only_reading();
        }
        let is_new = !std::mem::replace(&mut member.is_published, true);
        match &member.entry.0 {
            Entry::Image(view, sampler) => {
                let image = *member.image.get_or_insert_with(|| held.images.hold(view.image()));
                if is_new {
                    sampler.iter().for_each(|sampler| _ = held.samplers.hold(sampler));
                    let sampler =
                        sampler.as_ref().map_or(vk::Sampler::null(), |sampler| sampler.handle);
                    self.plan
                        .table
                        .push((member.place, Bound::Image { image, view: view.number, sampler }));
                }
                let levels = view.levels();
                self.use_image(image, levels, access);
            }
            Entry::Texels(view) => {
                if is_new {
                    held.texel_views.hold(view);
                    self.plan.table.push((member.place, Bound::Texels(view.handle)));
                }
                let (buffer, size) = (held.buffers.hold(&view.buffer), view.buffer.size());
                self.use_buffer(buffer, access, size);
            }
        }
    }
}
