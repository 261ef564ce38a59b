//! Notes what the open work uses, and decides whether a transfer can go ahead of it.

use super::{Dirty, Recorder};
use crate::gpu::plan::holdings::{Holdings, ImageNotes, Place, WorkNumber};
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Access, Span, Step, Texels, Transfer, Use};
use crate::gpu::{Buffer, Error, Image, ImageRegion, Result};
use std::ops::Range;
use std::sync::Arc;

/// The pass or dispatch that commands go into. While no pass is open, it is empty between operations.
pub struct Work {
    pub number: WorkNumber,
    first_command: usize,
    first_use: usize,
}

impl Default for Work {
    fn default() -> Self {
        Self { number: 1, first_command: 0, first_use: 0 }
    }
}

/// What a transfer puts in a buffer.
#[derive(Clone, Copy, PartialEq)]
pub enum Filling {
    /// Something that only the GPU knows.
    Computed,
    /// The CPU's data.
    Data,
    /// The same, where the caller promises that no earlier command cares.
    DataInUnusedBytes,
}

impl Holdings {
    /// Where a buffer is. From now until the batch is submitted, no other context moves it.
    #[inline]
    pub(super) fn claim(&mut self, buffer: Held<Buffer>) -> Place {
        self.buffers[buffer].notes.place.unwrap_or_else(|| self.claim_first(buffer))
    }

    #[inline(never)]
    fn claim_first(&mut self, buffer: Held<Buffer>) -> Place {
        let entry = &mut self.buffers[buffer];
        let mut storage = entry.resource.lock();
        storage.open_users += 1;
        let (slab, offset) = (storage.block.slab(), storage.block.offset as u64);
        *entry.notes.place.insert(Place {
            slab: self.slabs.hold(slab),
            handle: slab.handle,
            offset,
        })
    }

    /// The same, for a command that writes it up to `end`.
    fn claim_for_writing(&mut self, buffer: Held<Buffer>, end: usize, is_computed: bool) -> Place {
        let place = self.claim(buffer);
        let entry = &mut self.buffers[buffer];
        let mut storage = entry.resource.lock();
        storage.open_writers += u32::from(!std::mem::replace(&mut entry.notes.writes, true));
        storage.touch_by_gpu(end, is_computed);
        place
    }
}

impl Recorder {
    /// Adds the open work to the plan. The next one has to note all that it uses afresh.
    pub(super) fn close_work(&mut self, pass: Option<usize>) {
        let (commands, uses) = (self.plan.commands.len(), self.plan.uses.len());
        let next = Work { number: self.work.number + 1, first_command: commands, first_use: uses };
        let Work { first_command, first_use, .. } = std::mem::replace(&mut self.work, next);
        let (commands, uses) = (first_command..commands, first_use..uses);
        self.plan.steps.push(Step::Work { pass, commands, uses });
        self.vertices.forget_all();
        self.descriptors.forget_all();
        self.dirty |= Dirty::PASS
            | Dirty::VERTEX_BUFFERS
            | Dirty::INDEX_BUFFER
            | Dirty::DESCRIPTORS
            | Dirty::FEEDBACK;
    }

    pub(super) fn has_commands(&self) -> bool {
        self.plan.commands.len() > self.work.first_command
    }

    /// Notes that the next command of the open work uses a buffer, no further than `until`.
    #[inline]
    pub(super) fn use_buffer(
        &mut self,
        buffer: Held<Buffer>,
        access: Access,
        until: usize,
    ) -> Place {
        let notes = &mut self.held.buffers[buffer].notes;
        match notes.place {
            Some(place)
                if notes.work == self.work.number
                    && notes.access.contains(access)
                    && !access.writes() =>
            {
                notes.used_until = notes.used_until.max(until);
                place
            }
            _ => self.use_buffer_anew(buffer, access, until),
        }
    }

    #[inline(never)]
    fn use_buffer_anew(&mut self, buffer: Held<Buffer>, access: Access, until: usize) -> Place {
        let place = match access.writes() {
            true => self.held.claim_for_writing(buffer, until, true),
            false => self.held.claim(buffer),
        };
        let notes = &mut self.held.buffers[buffer].notes;
        if notes.work != self.work.number {
            (notes.work, notes.first_command) = (self.work.number, self.plan.commands.len());
            (notes.access, notes.used_until) = (Access::empty(), 0);
        }
        notes.access |= access;
        notes.used_until = notes.used_until.max(until);
        let notes = &mut self.held.slabs[place.slab].notes;
        if notes.work != self.work.number {
            (notes.work, notes.use_index) = (self.work.number, self.plan.uses.len());
            self.plan.uses.push(Use::Slab(place.slab, access));
        } else if let Use::Slab(_, earlier) = &mut self.plan.uses[notes.use_index] {
            *earlier |= access;
        }
        place
    }

    /// The notes of the open work on an image.
    #[inline]
    pub(super) fn image_notes(&mut self, image: Held<Image>) -> &mut ImageNotes {
        let notes = &mut self.held.images[image].notes;
        if notes.work != self.work.number {
            let first_command = self.plan.commands.len();
            *notes = ImageNotes { work: self.work.number, first_command, ..Default::default() };
        }
        notes
    }

    /// Notes that shaders of the open work use a mask of an image's levels.
    #[inline]
    pub(super) fn use_image(&mut self, image: Held<Image>, levels: u32, access: Access) {
        let notes = self.image_notes(image);
        if notes.levels & levels != levels || !notes.access.contains(access) {
            notes.levels |= levels;
            notes.access |= access;
            let (levels, access) = (notes.levels, notes.access);
            self.plan.uses.push(Use::Image { image, levels, access });
            if access.writes() {
                self.held.images[image].resource.touch();
            }
        }
    }

    /// Adds a transfer whose ends came from the functions below, ahead of any pass that they left open.
    pub(super) fn transfer(&mut self, transfer: Transfer) -> Result {
        if !self.device.tuning.reorder_uploads {
            self.end_pass();
        }
        self.plan.steps.push(Step::Transfer(transfer));
        self.submit_if_large()
    }

    pub(super) fn bytes_to_read(&mut self, buffer: &Arc<Buffer>, range: Range<usize>) -> Span {
        let held = self.held.buffers.hold(buffer);
        let notes = &self.held.buffers[held].notes;
        if notes.work == self.work.number && notes.access.writes() {
            self.end_pass();
        }
        self.held.claim(held).span(range.start, range.len())
    }

    pub(super) fn bytes_to_write(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        filling: Filling,
    ) -> Span {
        let held = self.held.buffers.hold(buffer);
        let notes = &self.held.buffers[held].notes;
        if notes.work == self.work.number {
            let is_unused = filling == Filling::DataInUnusedBytes
                || range.start >= notes.used_until.min(buffer.lock().touched);
            if notes.access.writes() || !(is_unused || self.snapshot_buffer(held)) {
                self.end_pass();
            }
        }
        let place = self.held.claim_for_writing(held, range.end, filling == Filling::Computed);
        place.span(range.start, range.len())
    }

    /// `None` if the region is empty.
    pub(super) fn texels_to_read(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
    ) -> Result<Option<Texels>> {
        if region.is_empty() {
            return Ok(None);
        }
        if !image.contains(region) || image.is_transient {
            return Err(Error::Unsupported("a transfer of this region of an image"));
        }
        let held = self.held.images.hold(image);
        let notes = &self.held.images[held].notes;
        let written = notes.attached_levels | if notes.access.writes() { notes.levels } else { 0 };
        if notes.work == self.work.number && written >> region.level & 1 != 0 {
            self.end_pass();
        }
        Ok(Some(Texels { image: held, region: *region }))
    }

    pub(super) fn texels_to_write(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
    ) -> Result<Option<Texels>> {
        let Some(texels) = self.texels_to_read(image, region)? else { return Ok(None) };
        let notes = &self.held.images[texels.image].notes;
        if notes.work == self.work.number {
            let is_sampled = notes.levels >> region.level & 1 != 0;
            if self.pass.samples_a_copy_of(texels.image)
                || is_sampled && !self.snapshot_image(texels.image)
            {
                self.end_pass();
            }
        }
        self.pass.keep(texels.image);
        self.snapshots.note_write(image, region);
        Ok(Some(texels))
    }
}
