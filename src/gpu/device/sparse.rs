//! The pages of sparse buffers, and the binding of pages to any resource. Each page has an allocation of
//! its own, so any can be given back.

use super::Device;
use super::memory::{Heap, Memory};
use crate::gpu::{Error, Result};
use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The most that GL allows, and the size of sparse blocks that Vulkan calls standard.
pub const SPARSE_PAGE_SIZE: usize = 1 << 16;

#[derive(Debug)]
pub struct Pages {
    device: &'static Device,
    buffer: vk::Buffer,
    /// Those of one page.
    requirements: vk::MemoryRequirements,
    committed: Mutex<FxHashMap<usize, Memory>>,
}

/// Whether two ranges can be bound as one.
fn continues(first: &vk::SparseMemoryBind, next: &vk::SparseMemoryBind) -> bool {
    let unbinds = next.memory == vk::DeviceMemory::null();
    first.memory == next.memory
        && first.resource_offset + first.size == next.resource_offset
        && (unbinds || first.memory_offset + first.size == next.memory_offset)
}

impl Pages {
    /// For a sparse buffer of whole pages, which must outlast every call of `commit`.
    pub(super) fn new(device: &'static Device, buffer: vk::Buffer) -> Result<Self> {
        // SAFETY: the buffer is alive.
        let whole = unsafe { device.raw.get_buffer_memory_requirements(buffer) };
        if !(SPARSE_PAGE_SIZE as u64).is_multiple_of(whole.alignment) {
            return Err(Error::Unsupported("sparse pages of 64 KiB"));
        }
        let requirements = whole.size(SPARSE_PAGE_SIZE as u64);
        Ok(Self { device, buffer, requirements, committed: Mutex::default() })
    }

    /// Gives memory to pages, or takes it from pages that no command uses. Returns those that
    /// changed, in order. If memory runs out, none does.
    pub fn commit(&self, pages: Range<usize>, commit: bool) -> Result<Vec<usize>> {
        let mut committed = self.committed.lock();
        let changed: Vec<_> = pages.filter(|page| committed.contains_key(page) != commit).collect();
        let (mut binds, mut added) = (Vec::<vk::SparseMemoryBind>::new(), Vec::new());
        for &page in &changed {
            let mut bind = vk::SparseMemoryBind::default()
                .resource_offset((page * SPARSE_PAGE_SIZE) as u64)
                .size(SPARSE_PAGE_SIZE as u64);
            if commit {
                self.device.may_allocate()?;
                let memory = Memory::new(self.device, self.requirements, Heap::Device, true)?;
                (bind.memory, bind.memory_offset) = memory.place();
                added.push((page, memory));
            }
            match binds.last_mut() {
                Some(last) if continues(last, &bind) => last.size += bind.size,
                _ => binds.push(bind),
            }
        }
        if !binds.is_empty() {
            let buffers =
                [vk::SparseBufferMemoryBindInfo::default().buffer(self.buffer).binds(&binds)];
            // SAFETY: each range is whole pages of the buffer, with memory that suits it.
            unsafe {
                self.device.bind_pages(vk::BindSparseInfo::default().buffer_binds(&buffers))
            }?;
        }
        changed.iter().for_each(|page| drop(committed.remove(page)));
        committed.extend(added);
        Ok(changed)
    }
}

impl Device {
    /// Waits until it is done, since Vulkan does not order binding with later submissions.
    ///
    /// # Safety
    ///
    /// The ranges must be whole pages of living resources, with memory that suits them.
    pub(in crate::gpu) unsafe fn bind_pages(&self, info: vk::BindSparseInfo) -> Result {
        let (device, raw) = (self, &self.raw);
        if device.is_lost() || device.is_inherited() {
            return Err(Error::DeviceLost);
        }

        // SAFETY: the queue is locked and can bind, and the fence is destroyed after the wait.
        unsafe {
            let fence = raw.create_fence(&Default::default(), None)?;
            let sent = device.with_queue(|queue| raw.queue_bind_sparse(queue, &[info], fence));
            let done = sent.and_then(|()| raw.wait_for_fences(&[fence], true, u64::MAX));
            raw.destroy_fence(fence, None);
            if done == Err(vk::Result::ERROR_DEVICE_LOST) {
                device.lose();
            }
            Ok(done?)
        }
    }
}
