//! Storage for buffers: blocks of a few sizes, cut from large Vulkan buffers and reused.
//!
//! Programs replace the storage of small buffers thousands of times a frame. Taking a block is a
//! lock and a pop, with no call to Vulkan.

use super::Device;
use super::memory::Heap;
pub use super::slab::Slab;
use crate::gpu::{Error, Result};
use parking_lot::Mutex;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::Arc;

/// No device asks for a greater alignment of any offset into a buffer, or of a flush.
pub const ALIGNMENT: usize = 256;
/// A block of this size or more has a Vulkan buffer to itself.
pub const SLAB_SIZE: usize = 128 << 10;
/// Larger blocks have their exact size, and are freed at once.
const LARGEST_POOLED: usize = 16 << 20;
const CLASSES: usize = size_class(LARGEST_POOLED).0 + 1;
/// How many bytes of free blocks are kept for reuse.
const IDLE_BYTES: usize = 48 << 20;

/// The class that holds `size` bytes, and its size. There are four classes to each doubling.
const fn size_class(size: usize) -> (usize, usize) {
    let last_unit = size.saturating_sub(1) / ALIGNMENT;
    let shift = (last_unit | 4).ilog2() as usize - 2;
    let steps = last_unit >> shift;
    (4 * shift + steps, ((steps + 1) << shift) * ALIGNMENT)
}

/// A part of a slab, which returns to the pool when dropped. Its contents start undefined.
#[derive(Debug)]
pub struct Block {
    slab: ManuallyDrop<Arc<Slab>>,
    pub offset: usize,
    /// Zero for a block that is not to be reused.
    pooled_size: usize,
}

impl Block {
    #[inline]
    pub fn new(device: &'static Device, size: usize, heap: Heap) -> Result<Self> {
        device.may_allocate()?;
        let heap = if device.capabilities.unified_memory { Heap::Coherent } else { heap };
        if size > LARGEST_POOLED {
            if size as u64 > device.capabilities.limits.buffer_size {
                return Err(Error::OutOfMemory);
            }
            return Ok(Self::whole(Slab::new(device, size.next_multiple_of(ALIGNMENT), heap)?));
        }
        let (class, pooled_size) = size_class(size);
        let reused = device.pool.lists.lock().take(heap, class, pooled_size);
        let (slab, offset) = reused.map_or_else(|| Self::from_new_slab(device, size, heap), Ok)?;
        Ok(Self { slab: ManuallyDrop::new(slab), offset, pooled_size })
    }

    #[cold]
    fn from_new_slab(
        device: &'static Device,
        size: usize,
        heap: Heap,
    ) -> Result<(Arc<Slab>, usize)> {
        let (class, size) = size_class(size);
        let count = (SLAB_SIZE / size).max(1);
        let slab = Arc::new(Slab::new(device, size * count, heap)?);
        let mut lists = device.pool.lists.lock();
        let others = (1..count).rev().map(|index| (slab.clone(), index * size));
        lists.free[heap as usize][class].blocks.extend(others);
        lists.free[heap as usize][class].size = size;
        lists.idle_bytes += size * (count - 1);
        Ok((slab, 0))
    }

    pub fn whole(slab: Slab) -> Self {
        Self { slab: ManuallyDrop::new(Arc::new(slab)), offset: 0, pooled_size: 0 }
    }

    /// Drops the blocks under one lock.
    pub fn free_all(device: &Device, blocks: &mut Vec<Self>) {
        blocks.retain(|block| block.pooled_size != 0);
        let mut lists = device.pool.lists.lock();
        for mut block in blocks.drain(..).map(ManuallyDrop::new) {
            // SAFETY: the block is neither used nor dropped after this.
            let slab = unsafe { ManuallyDrop::take(&mut block.slab) };
            lists.put(slab, block.offset, block.pooled_size);
        }
    }

    #[inline]
    pub fn slab(&self) -> &Arc<Slab> {
        &self.slab
    }

    #[inline]
    pub fn heap(&self) -> Heap {
        self.slab.heap
    }

    /// Null if the CPU cannot see it.
    #[inline]
    pub fn address(&self) -> *mut u8 {
        (if self.slab.address == 0 { 0 } else { self.slab.address + self.offset }) as *mut u8
    }

    /// Comes after the CPU has written these bytes.
    #[inline]
    pub fn flush(&self, range: Range<usize>) {
        self.slab.synchronize(self.offset + range.start..self.offset + range.end, true);
    }

    /// Comes before the CPU touches bytes that the GPU has written.
    #[inline]
    pub fn invalidate(&self, range: Range<usize>) {
        self.slab.synchronize(self.offset + range.start..self.offset + range.end, false);
    }
}

impl Drop for Block {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let slab = unsafe { ManuallyDrop::take(&mut self.slab) };
        if self.pooled_size != 0 {
            let device = slab.device;
            device.pool.lists.lock().put(slab, self.offset, self.pooled_size);
        }
    }
}

#[derive(Default)]
struct FreeList {
    size: usize,
    blocks: Vec<(Arc<Slab>, usize)>,
}

struct Lists {
    free: [[FreeList; CLASSES]; Heap::COUNT],
    idle_bytes: usize,
    /// What the last trim could not free, because its slabs were partly in use.
    stuck_bytes: usize,
}

impl Lists {
    #[inline]
    fn take(&mut self, heap: Heap, class: usize, size: usize) -> Option<(Arc<Slab>, usize)> {
        let block = self.free[heap as usize][class].blocks.pop()?;
        self.idle_bytes -= size;
        Some(block)
    }

    #[inline]
    fn put(&mut self, slab: Arc<Slab>, offset: usize, size: usize) {
        self.idle_bytes += size;
        self.free[slab.heap as usize][size_class(size).0].blocks.push((slab, offset));
    }
}

pub struct Pool {
    lists: Mutex<Lists>,
}

impl Default for Pool {
    fn default() -> Self {
        let free = std::array::from_fn(|_| std::array::from_fn(|_| FreeList::default()));
        Self { lists: Mutex::new(Lists { free, idle_bytes: 0, stuck_bytes: 0 }) }
    }
}

impl Pool {
    /// Frees unused slabs if many bytes lie idle.
    pub fn trim_if_large(&self) {
        let lists = self.lists.lock();
        if lists.idle_bytes > IDLE_BYTES + lists.stuck_bytes {
            drop(lists);
            self.trim(IDLE_BYTES / 2);
        }
    }

    /// Frees slabs that are wholly unused, largest blocks first, until at most `keep` bytes lie idle.
    pub fn trim(&self, keep: usize) {
        let lists = &mut *self.lists.lock();
        for list in lists.free.iter_mut().flat_map(|heap| heap.iter_mut().rev()) {
            let mut blocks = std::mem::take(&mut list.blocks);
            blocks.sort_unstable_by_key(|(slab, _)| Arc::as_ptr(slab));
            for of_one_slab in blocks.chunk_by(|a, b| Arc::ptr_eq(&a.0, &b.0)) {
                if lists.idle_bytes > keep
                    && Arc::strong_count(&of_one_slab[0].0) == of_one_slab.len()
                {
                    lists.idle_bytes -= list.size * of_one_slab.len();
                } else {
                    list.blocks.extend_from_slice(of_one_slab);
                }
            }
        }
        lists.stuck_bytes = lists.idle_bytes.saturating_sub(keep);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn size_classes_are_dense_aligned_and_tight() {
        let mut previous = size_class(0);
        for size in (1..=LARGEST_POOLED).step_by(251) {
            let (class, rounded) = size_class(size);
            assert!(
                rounded >= size
                    && rounded % ALIGNMENT == 0
                    && rounded <= size + size / 4 + ALIGNMENT
            );
            assert_eq!(size_class(rounded), (class, rounded));
            assert_eq!(class, previous.0 + usize::from(rounded != previous.1));
            previous = (class, rounded);
        }
    }
}
