//! Copies that keep a pass open when something that it has read is overwritten.
//!
//! The old contents go to a snapshot, the draws so far are pointed at that, and the write then runs
//! ahead of the pass. The resource itself never moves, so no other context or view can tell. A
//! snapshot is taken only where it moves fewer bytes than ending the pass would.

use super::Recorder;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Bound, Command, Step, Texels, Transfer};
use crate::gpu::{Buffer, Image, ImageRegion, Result};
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
pub struct Snapshots(Vec<Snapshot>);

struct Snapshot {
    copy: Arc<Image>,
    source: Weak<Image>,
    /// At this version, the source differs from the copy only in `stale`.
    version: Option<u64>,
    stale: Option<ImageRegion>,
    idle_batches: u32,
}

impl Snapshots {
    pub fn begin_batch(&mut self) {
        self.0.retain_mut(|snapshot| {
            snapshot.idle_batches += 1;
            snapshot.idle_batches < MOST_IDLE_BATCHES && snapshot.source.strong_count() > 0
        });
    }

    pub fn note_write(&mut self, image: &Arc<Image>, region: &ImageRegion) {
        let before = image.version.fetch_add(1, Relaxed);
        for snapshot in self.0.iter_mut().filter(|s| s.source.as_ptr() == Arc::as_ptr(image)) {
            let stale = snapshot.stale.unwrap_or(*region);
            let follows = snapshot.version == Some(before) && stale.level == region.level;
            snapshot.version = follows.then_some(before + 1);
            let offset = [0, 1, 2].map(|axis| stale.offset[axis].min(region.offset[axis]));
            let end = |region: &ImageRegion, axis: usize| region.offset[axis] + region.size[axis];
            let size =
                [0, 1, 2].map(|axis| end(&stale, axis).max(end(region, axis)) - offset[axis]);
            snapshot.stale = Some(ImageRegion { offset, size, aspects: image.aspects(), ..stale });
        }
    }
}

impl Recorder {
    fn is_worth_copying(&self, bytes: usize) -> bool {
        let most = self.pass.target_bytes().clamp(ALWAYS_WORTH_COPYING, NEVER_WORTH_COPYING);
        bytes <= most && self.device.tuning.reorder_uploads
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
        if notes.attached_levels != 0 || access.writes() || !self.is_worth_copying(image.bytes()) {
            return false;
        }
        // A read-only storage image would need a snapshot with that usage.
        let is_storage =
            image.lock().newest().abilities.usage.contains(ash::vk::ImageUsageFlags::STORAGE);
        let kept: usize = self.snapshots.0.iter().map(|snapshot| snapshot.copy.bytes()).sum();
        let may_grow = kept + image.bytes() <= MOST_BYTES && self.snapshots.0.len() < MOST_IMAGES;
        if is_storage || !may_grow && self.free_snapshot(&image).is_none() {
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

    /// A kept snapshot of the image that the open pass does not use.
    fn free_snapshot(&mut self, image: &Arc<Image>) -> Option<usize> {
        let (images, work) = (&mut self.held.images, self.work.number);
        self.snapshots.0.iter().position(|snapshot| {
            snapshot.source.as_ptr() == Arc::as_ptr(image)
                && images.find(&snapshot.copy).is_none_or(|copy| images[copy].notes.work != work)
        })
    }

    /// Copies the image as it is before the open pass.
    pub(super) fn take_snapshot(&mut self, held: Held<Image>) -> Result<Held<Image>> {
        let image = self.held.images[held].resource.clone();
        let index = match self.free_snapshot(&image) {
            Some(index) => index,
            None => {
                let (copy, source) =
                    (Image::new(self.device, image.description())?, Arc::downgrade(&image));
                self.snapshots.0.push(Snapshot {
                    copy,
                    source,
                    version: None,
                    stale: None,
                    idle_batches: 0,
                });
                self.snapshots.0.len() - 1
            }
        };
        let (snapshot, version) = (&mut self.snapshots.0[index], image.version.load(Relaxed));
        let copy = self.held.images.hold(&snapshot.copy);
        let mut add = |region| {
            let [from, to] = [held, copy].map(|image| Texels { image, region });
            self.plan.steps.push(Step::Transfer(Transfer::CopyImage(from, to)));
        };
        // Others may write a shared image at any time.
        match snapshot.version == Some(version) && image.owner().is_none() {
            true => snapshot.stale.into_iter().for_each(add),
            false => {
                (0..image.description().levels).for_each(|level| add(image.level_region(level)))
            }
        }
        (snapshot.version, snapshot.stale, snapshot.idle_batches) = (Some(version), None, 0);
        Ok(copy)
    }
}
