//! Copies that keep a pass open when something that it has read is overwritten.
//!
//! The old contents go to a snapshot, the draws so far are pointed at that, and the write then runs
//! ahead of the pass. The resource itself never moves, so no other context or view can tell. A
//! snapshot is taken only where it moves fewer bytes than ending the pass would.

use super::Recorder;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::holdings::WorkNumber;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Bound, Command, Step, Texels, Transfer};
use crate::gpu::resource::backing::Abilities;
use crate::gpu::{Buffer, Image, ImageRegion, Result};
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

/// Ending a pass has a fixed cost too, which is worth about this many bytes.
const ALWAYS_WORTH_COPYING: usize = 1 << 20;
const NEVER_WORTH_COPYING: usize = 16 << 20;
/// The most that one recorder keeps in snapshots of images, and for how many submits unused.
const MOST_BYTES: usize = 64 << 20;
const MOST_IMAGES: usize = 256;
const MOST_IDLE_BATCHES: u32 = 64;

/// Snapshots of images are kept, so that the next one need copy only what has changed since.
#[derive(Default)]
pub struct Snapshots {
    /// By the address of the image, which its `Weak` keeps from being used again.
    of_images: FxHashMap<usize, Copies>,
    bytes: usize,
    count: usize,
}

/// The snapshots of one image.
struct Copies {
    source: Weak<Image>,
    bytes: usize,
    /// Each with the source's version when it was taken.
    copies: Vec<(Arc<Image>, Option<u64>)>,
    /// The last work that took any, and how many it took.
    taken: (WorkNumber, usize),
    /// The source's version after the last write that `changes` knows of.
    version: u64,
    /// For the previous batch that wrote it and for this one: the version before, and a box around
    /// all that was written.
    changes: [(u64, Option<ImageRegion>); 2],
    idle_batches: u32,
}

/// A box around two that lie in one level.
fn around(first: Option<ImageRegion>, second: Option<ImageRegion>) -> Option<ImageRegion> {
    let (Some(a), Some(b)) = (first, second) else { return first.or(second) };
    let offset = [0, 1, 2].map(|axis| a.offset[axis].min(b.offset[axis]));
    let end = |axis: usize| (a.offset[axis] + a.size[axis]).max(b.offset[axis] + b.size[axis]);
    Some(ImageRegion { offset, size: [0, 1, 2].map(|axis| end(axis) - offset[axis]), ..a })
}

impl Snapshots {
    pub fn begin_batch(&mut self) {
        self.of_images.retain(|_, kept| {
            if kept.changes[1].1.is_some() {
                kept.changes = [kept.changes[1], (kept.version, None)];
            }
            (kept.taken, kept.idle_batches) = ((0, 0), kept.idle_batches + 1);
            let stays = kept.idle_batches < MOST_IDLE_BATCHES && kept.source.strong_count() > 0;
            if !stays {
                self.bytes -= kept.bytes * kept.copies.len();
                self.count -= kept.copies.len();
            }
            stays
        });
    }

    pub fn note_write(&mut self, image: &Arc<Image>, region: &ImageRegion) {
        let before = image.version.fetch_add(1, Relaxed);
        let Some(kept) = self.of_images.get_mut(&Arc::as_ptr(image).addr()) else { return };
        let is_elsewhere =
            kept.changes.iter().flat_map(|change| change.1).any(|old| old.level != region.level);
        if kept.version != before || is_elsewhere {
            kept.changes = [(before, None); 2];
        }
        kept.changes[1].1 =
            around(kept.changes[1].1, Some(ImageRegion { aspects: image.aspects(), ..*region }));
        kept.version = before + 1;
    }

    /// Whether a work can take one more snapshot of the image, within the budget.
    fn has_room(&self, image: &Arc<Image>, bytes: usize, work: WorkNumber) -> bool {
        let kept = self.of_images.get(&Arc::as_ptr(image).addr());
        self.bytes + bytes <= MOST_BYTES && self.count < MOST_IMAGES
            || kept.is_some_and(|kept| kept.next(work) < kept.copies.len())
    }
}

impl Copies {
    /// The first that a work has not taken.
    fn next(&self, work: WorkNumber) -> usize {
        if self.taken.0 == work { self.taken.1 } else { 0 }
    }
}

impl Recorder {
    fn is_worth_copying(&self, bytes: usize) -> bool {
        let most = || self.pass.target_bytes().min(NEVER_WORTH_COPYING);
        (bytes <= ALWAYS_WORTH_COPYING || bytes <= most()) && self.device.tuning.reorder_uploads
    }

    /// Whether the open pass, which only reads the buffer, now reads a snapshot instead.
    pub(super) fn snapshot_buffer(&mut self, held: Held<Buffer>) -> bool {
        let entry = &self.held.buffers[held];
        let (buffer, access, first) =
            (entry.resource.clone(), entry.notes.access, entry.notes.first_command);
        let size = buffer.size();
        if !self.is_worth_copying(size) || buffer.lock().is_pinned() {
            return false;
        }
        let Ok(copy) = Buffer::scratch(self.device, size, Heap::Device) else { return false };
        let copy = self.held.buffers.hold(&copy);
        let (from, to) = (self.held.claim(held), self.use_buffer(copy, access, size));
        self.plan
            .steps
            .push(Step::Transfer(Transfer::CopyBuffer(from.span(0, size), to.span(0, size))));
        self.held.weight += size as u64;
        for (handle, offset) in
            self.plan.commands[first..].iter_mut().filter_map(Command::buffer_mut)
        {
            let within = offset.wrapping_sub(from.offset);
            if *handle == from.handle && within < size as u64 {
                (*handle, *offset) = (to.handle, to.offset + within);
            }
        }
        self.held.buffers[held].notes.work = 0;
        self.rebind(held);
        true
    }

    /// Whether the open pass, which only samples the image, now samples a snapshot instead.
    pub(super) fn snapshot_image(&mut self, held: Held<Image>) -> bool {
        let entry = &self.held.images[held];
        let (image, notes) = (entry.resource.clone(), &entry.notes);
        let (levels, access, first) = (notes.levels, notes.access, notes.first_command);
        let bytes = image.bytes();
        if notes.attached_levels != 0 || access.writes() || !self.is_worth_copying(bytes) {
            return false;
        }
        // A read-only storage image would need a snapshot with that usage.
        let Abilities { usage, has_handles, .. } = image.lock().newest().abilities;
        if has_handles
            || usage.contains(ash::vk::ImageUsageFlags::STORAGE)
            || !self.snapshots.has_room(&image, bytes, self.work.number)
        {
            return false;
        }
        let Ok(copy) = self.take_snapshot(held) else { return false };
        self.use_image(copy, levels, access);
        for index in first..self.plan.commands.len() {
            if let Command::Descriptor(slot, Bound::Image { image, view, sampler }) =
                self.plan.commands[index]
                && image == held
            {
                let Ok(view) = self.same_view(held, view, copy) else { return false };
                let bound = Bound::Image { image: copy, view, sampler };
                self.plan.commands[index] = Command::Descriptor(slot, bound);
            }
        }
        self.held.images[held].notes.work = 0;
        self.dirty |= self.descriptors.forget_image(held);
        true
    }

    /// The number of the view of `copy` that is like one of `image`.
    pub(super) fn same_view(
        &self,
        image: Held<Image>,
        view: u32,
        copy: Held<Image>,
    ) -> Result<u32> {
        let key = self.held.images[image].resource.lock().views[view as usize];
        Ok(self.held.images[copy].resource.find_view(key)?.number)
    }

    /// Copies the image as it is before the open pass.
    pub(super) fn take_snapshot(&mut self, held: Held<Image>) -> Result<Held<Image>> {
        let (image, all) = (self.held.images[held].resource.clone(), &mut self.snapshots);
        let version = image.version.load(Relaxed);
        let kept = all.of_images.entry(Arc::as_ptr(&image).addr()).or_insert_with(|| Copies {
            source: Arc::downgrade(&image),
            bytes: image.bytes(),
            copies: Vec::new(),
            taken: (0, 0),
            version,
            changes: [(version, None); 2],
            idle_batches: 0,
        });
        let index = kept.next(self.work.number);
        if index == kept.copies.len() {
            kept.copies.push((Image::new(self.device, image.description())?, None));
            (all.bytes, all.count) = (all.bytes + kept.bytes, all.count + 1);
        }
        (kept.taken, kept.idle_batches) = ((self.work.number, index + 1), 0);
        let (copy, taken_at) = &mut kept.copies[index];
        let copy = self.held.images.hold(copy);
        let mut add = |region| {
            let [from, to] = [held, copy].map(|image| Texels { image, region });
            self.plan.steps.push(Step::Transfer(Transfer::CopyImage(from, to)));
        };
        let [(since, earlier), (_, later)] = kept.changes;
        let is_recent = taken_at.replace(version).is_some_and(|taken_at| taken_at >= since);
        // Others may write a shared image at any time.
        if is_recent && kept.version == version && image.owner().is_none() {
            around(earlier, later).into_iter().for_each(add);
        } else {
            (0..image.description().levels).for_each(|level| add(image.level_region(level)));
        }
        Ok(copy)
    }
}
