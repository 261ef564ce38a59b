//! Writing and copying buffers. None of it waits.
//!
//! A write takes the first of these that is safe: straight into storage that no command needs,
//! into new storage, or through a copy that is ordered with the draws.

use super::Recorder;
use super::uses::Filling;
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::Block;
use crate::gpu::plan::Transfer;
use crate::gpu::plan::table::Held;
use crate::gpu::resource::storage::Storage;
use crate::gpu::{Buffer, Error, Result, SPARSE_PAGE_SIZE};
use std::ops::Range;
use std::sync::Arc;

/// How many bytes the CPU may copy to new storage, to spare the GPU a copy.
pub const WORTH_COPYING: usize = 64 << 10;

#[inline]
pub fn checked_range(buffer: &Buffer, offset: usize, size: usize) -> Result<Range<usize>> {
    let end = offset.checked_add(size).filter(|&end| end <= buffer.size());
    end.map(|end| offset..end).ok_or(Error::Unsupported("a range outside a buffer"))
}

impl Recorder {
    #[inline]
    pub fn write_buffer(&mut self, buffer: &Arc<Buffer>, offset: usize, data: &[u8]) -> Result {
        let range = checked_range(buffer, offset, data.len())?;
        if range.is_empty() {
            return Ok(());
        }
        let mut storage = buffer.lock();
        if self.free_for_writing(buffer, &mut storage, &range, range.clone(), WORTH_COPYING)? {
            storage.write(offset, data);
            drop(storage);
            return self.submit_if_large();
        }
        let from = self.stage(data.len(), |bytes| bytes.copy_from_slice(data))?;
        if let Some(shadow) = storage.shadow.as_mut().filter(|shadow| shadow.is_current) {
            shadow.bytes(range.clone()).copy_from_slice(data);
        }
        drop(storage);
        let to = self.bytes_to_write(buffer, range, Filling::Data);
        self.transfer(Transfer::CopyBuffer(from, to))
    }

    /// Whether the CPU may write a range of the buffer's block now, after moving to a new block if
    /// that helps. A move loses the bytes in `replaced`, and copies at most `worth_copying` others.
    #[inline]
    pub(super) fn free_for_writing(
        &mut self,
        buffer: &Buffer,
        storage: &mut Storage,
        range: &Range<usize>,
        replaced: Range<usize>,
        worth_copying: usize,
    ) -> Result<bool> {
        let (device, kept) = (self.device, buffer.size() - replaced.len());
        if storage.is_visible()
            && (storage.is_untouched_from(range.start, device)
                || !storage.is_busy(device, kept > 4096))
        {
            return Ok(true);
        }
        let can_move = if storage.is_visible() {
            kept == 0 || !storage.is_being_written(device)
        } else {
            // One that changes between the draws of a pass is not static, whatever the program said.
            let has_bytes =
                kept == 0 || storage.shadow.as_ref().is_some_and(|shadow| shadow.is_current);
            let held = self.held.buffers.find(buffer);
            let is_drawn_with =
                held.is_some_and(|held| self.held.buffers[held].notes.work == self.work.number);
            has_bytes
                && is_drawn_with
                && buffer.size() <= WORTH_COPYING
                && range.start < storage.touched
        };
        if !can_move || kept > worth_copying {
            return Ok(false);
        }
        let heap = if storage.is_visible() { storage.block.heap() } else { Heap::Cached };
        self.move_buffer(buffer, storage, replaced, heap)
    }

    /// Gives the buffer a new, visible block, unless something depends on the old one.
    #[inline]
    pub(super) fn move_buffer(
        &mut self,
        buffer: &Buffer,
        storage: &mut Storage,
        replaced: Range<usize>,
        heap: Heap,
    ) -> Result<bool> {
        let held = self.held.buffers.find(buffer);
        let own =
            held.map(|held| &self.held.buffers[held].notes).filter(|notes| notes.place.is_some());
        // Another context's open batch would be left with storage that this one frees.
        let is_shared = storage.open_users > u32::from(own.is_some());
        let is_captured = own.is_some_and(|notes| notes.writes) && self.feedback.is_capturing();
        if is_shared || is_captured || storage.is_pinned() {
            return Ok(false);
        }
        let old = storage.move_to(Block::new(self.device, buffer.size(), heap)?, replaced);
        self.held.keep_block(old, buffer.size());
        if let Some(held) = held {
            self.held.buffers[held].notes = Default::default();
            self.rebind(held);
        }
        Ok(true)
    }

    #[inline]
    pub(super) fn rebind(&mut self, moved: Held<Buffer>) {
        self.dirty |= self.vertices.forget(moved) | self.descriptors.forget(moved);
    }

    /// Within one buffer, the two ranges must not overlap.
    pub fn copy_buffer(
        &mut self,
        source: &Arc<Buffer>,
        source_offset: usize,
        destination: &Arc<Buffer>,
        destination_offset: usize,
        size: usize,
    ) -> Result {
        let from = checked_range(source, source_offset, size)?;
        let to = checked_range(destination, destination_offset, size)?;
        if Arc::ptr_eq(source, destination) && from.start < to.end && to.start < from.end {
            return Err(Error::Unsupported("a copy of bytes over themselves"));
        }
        if size == 0 {
            return Ok(());
        }
        let from = self.bytes_to_read(source, from);
        let to = self.bytes_to_write(destination, to, Filling::Computed);
        self.transfer(Transfer::CopyBuffer(from, to))
    }

    /// Gives zeroed memory to the pages of a sparse buffer that a range touches, or takes it away.
    /// Unlike all else here, it waits.
    pub fn commit(&mut self, buffer: &Arc<Buffer>, range: Range<usize>, commit: bool) -> Result {
        const PAGE: usize = SPARSE_PAGE_SIZE;
        let range = checked_range(buffer, range.start, range.len())?;
        let slab = buffer.lock().block.slab().clone();
        let pages =
            slab.pages().ok_or(Error::Unsupported("pages of a buffer that is not sparse"))?;
        if range.is_empty() {
            return Ok(());
        }
        if !commit {
            self.wait_for_buffer(buffer, true)?;
        }
        let changed = pages.commit(range.start / PAGE..range.end.div_ceil(PAGE), commit)?;
        self.counters.waits += u64::from(!changed.is_empty());
        for run in changed.chunk_by(|page, next| page + 1 == *next).filter(|_| commit) {
            let end = buffer.size().min((run[0] + run.len()) * PAGE);
            self.fill_buffer(buffer, run[0] * PAGE..end, &[0])?;
        }
        Ok(())
    }

    /// Repeats `pattern`, whose length divides the range's.
    pub fn fill_buffer(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        pattern: &[u8],
    ) -> Result {
        // The GPU can fill with one word. That pays when the CPU would need much staging memory.
        const SMALLEST_GPU_FILL: usize = 4096;
        const MOST_AT_ONCE: usize = 1 << 20;
        let mut range = checked_range(buffer, range.start, range.len())?;
        if pattern.is_empty() {
            return Ok(());
        }
        let storage = buffer.lock();
        let is_free = storage.is_visible() && !storage.is_busy(self.device, true);
        drop(storage);
        let is_words = 4usize.is_multiple_of(pattern.len()) && range.start.is_multiple_of(4);
        if is_words && range.len() >= SMALLEST_GPU_FILL && !is_free {
            let word = u32::from_ne_bytes(std::array::from_fn(|at| pattern[at % pattern.len()]));
            let words = range.start..range.end & !3;
            range.start = words.end;
            let to = self.bytes_to_write(buffer, words, Filling::Computed);
            self.transfer(Transfer::FillBuffer(word, to))?;
        }
        let repeated = pattern.repeat(range.len().min(MOST_AT_ONCE).div_ceil(pattern.len()));
        while !range.is_empty() {
            let part = &repeated[..repeated.len().min(range.len())];
            self.write_buffer(buffer, range.start, part)?;
            range.start += part.len();
        }
        Ok(())
    }
}
