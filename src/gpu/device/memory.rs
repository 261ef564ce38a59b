//! Device memory. We choose the type, and `gpu-allocator` cuts it up.

use super::Device;
use super::instance::{Adapter, Instance};
use crate::gpu::{Error, Result};
use ash::vk::{self, MemoryPropertyFlags as Flags};
use gpu_allocator::vulkan::{self, Allocation, AllocationCreateDesc, AllocationScheme};
use gpu_allocator::{AllocationSizes, MemoryLocation};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What memory is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heap {
    /// The GPU's own, out of the CPU's reach.
    Device,
    /// The CPU writes it once for shaders to read, and never reads it. On a card, this alone uses
    /// the mappable window.
    Stream,
    /// The CPU writes it once for a transfer to read, and never reads it.
    Staging,
    /// The CPU reads and writes it, through caches that may need flushing.
    Cached,
    /// Cached if that needs no flushing.
    Coherent,
    /// For attachments that may never leave a tiled GPU's chip.
    Transient,
}

impl Heap {
    pub const COUNT: usize = Self::Transient as usize + 1;

    /// How well a type suits, where more is better. `None` if it will not do.
    fn rank(self, flags: Flags) -> Option<[bool; 3]> {
        let known = Flags::DEVICE_LOCAL
            | Flags::HOST_VISIBLE
            | Flags::HOST_COHERENT
            | Flags::HOST_CACHED
            | Flags::LAZILY_ALLOCATED;
        let [local, visible, coherent, cached, lazy] =
            std::array::from_fn(|bit| flags.as_raw() >> bit & 1 != 0);
        let (allowed, rank) = match self {
            Self::Device => (!lazy, [local, !visible, !cached]),
            Self::Transient => (true, [lazy, local, !visible]),
            Self::Stream => (coherent, [local, !cached, true]),
            Self::Staging => (coherent, [!local, !cached, true]),
            Self::Cached => (visible, [cached, coherent, local == cached]),
            Self::Coherent => (coherent, [cached, local == cached, true]),
        };
        (allowed && known.contains(flags)).then_some(rank)
    }
}

pub struct Allocator {
    inner: Mutex<vulkan::Allocator>,
    ever_allocated: AtomicU64,
    in_use: AtomicU64,
}

impl Allocator {
    pub fn new(
        instance: &Instance,
        adapter: &Adapter,
        device: &ash::Device,
    ) -> Result<Self, vk::Result> {
        // Blocks start small and double, so that a small program stays small.
        let sizes = AllocationSizes::new(8 << 20, 8 << 20)
            .with_max_device_memblock_size(128 << 20)
            .with_max_host_memblock_size(32 << 20);
        let inner = vulkan::Allocator::new(&vulkan::AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: device.clone(),
            physical_device: adapter.handle,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: sizes,
        });
        let inner = inner.map_err(|_| vk::Result::ERROR_INITIALIZATION_FAILED)?;
        Ok(Self { inner: Mutex::new(inner), ever_allocated: 0.into(), in_use: 0.into() })
    }
}

/// An allocation, freed when dropped.
#[derive(Debug)]
pub struct Memory {
    device: &'static Device,
    allocation: Allocation,
}

impl Memory {
    /// `linear` tells buffers from images, which some devices must keep apart.
    pub fn new(
        device: &'static Device,
        requirements: vk::MemoryRequirements,
        heap: Heap,
        linear: bool,
    ) -> Result<Self> {
        if requirements.size > device.capabilities.limits.buffer_size {
            return Err(Error::OutOfMemory);
        }
        let attempt = |index: u32| {
            let description = AllocationCreateDesc {
                name: "",
                requirements: requirements.memory_type_bits(1 << index),
                location: MemoryLocation::Unknown,
                linear,
                allocation_scheme: AllocationScheme::GpuAllocatorManaged,
            };
            device.memory.inner.lock().allocate(&description).ok()
        };
        let mut types = Vec::new();
        for (index, memory) in (0..).zip(device.adapter.memory.memory_types_as_slice()) {
            if requirements.memory_type_bits >> index & 1 != 0
                && let Some(rank) = heap.rank(memory.property_flags)
            {
                types.push((std::cmp::Reverse(rank), index));
            }
        }
        types.sort_unstable();
        let mut allocation = types.first().and_then(|&(_, best)| attempt(best));
        if allocation.is_none() {
            // Finished work may free some of the best memory. Failing that, any will do.
            device.reclaim_memory();
            allocation = types.iter().find_map(|&(_, index)| attempt(index));
        }
        let allocation = allocation.ok_or(Error::OutOfMemory)?;
        device.memory.ever_allocated.fetch_add(allocation.size(), Relaxed);
        device.memory.in_use.fetch_add(allocation.size(), Relaxed);
        Ok(Self { device, allocation })
    }

    /// The memory object and the offset in it, for binding a resource.
    pub fn place(&self) -> (vk::DeviceMemory, u64) {
        // SAFETY: callers only bind to the memory object and flush it; they neither free nor map it.
        (unsafe { self.allocation.memory() }, self.allocation.offset())
    }

    /// Null if the CPU cannot see it.
    pub fn address(&self) -> *mut u8 {
        self.allocation.mapped_ptr().map_or(std::ptr::null_mut(), |address| address.as_ptr().cast())
    }

    pub fn is_coherent(&self) -> bool {
        self.allocation.memory_properties().contains(Flags::HOST_COHERENT)
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.device.memory.in_use.fetch_sub(self.allocation.size(), Relaxed);
        _ = self.device.memory.inner.lock().free(std::mem::take(&mut self.allocation));
    }
}

impl Device {
    /// The bytes that buffers, images and pools hold now.
    pub fn memory_in_use(&self) -> u64 {
        self.memory.in_use.load(Relaxed)
    }

    /// A total that only grows.
    #[inline]
    pub(in crate::gpu) fn memory_ever_allocated(&self) -> u64 {
        self.memory.ever_allocated.load(Relaxed)
    }

    fn reclaim_memory(&self) {
        self.wait_for_serial(self.last_serial(), std::time::Duration::MAX);
        self.retire();
        self.pool.trim(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_streams_use_a_cards_window_and_only_cached_memory_is_read() {
        let best = |heap: Heap, types: &[Flags]| {
            *types.iter().rev().max_by_key(|&&flags| heap.rank(flags)).unwrap()
        };
        let combined = Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
        let (window, cached) = (combined | Flags::DEVICE_LOCAL, combined | Flags::HOST_CACHED);
        let card = [window, Flags::DEVICE_LOCAL, combined, cached];
        let heaps = [Heap::Device, Heap::Stream, Heap::Staging, Heap::Cached, Heap::Coherent];
        let chosen = heaps.map(|heap| best(heap, &card));
        assert_eq!(chosen, [Flags::DEVICE_LOCAL, window, combined, cached, cached]);
        let incoherent = Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE | Flags::HOST_CACHED;
        assert_eq!(best(Heap::Cached, &[window, incoherent]), incoherent);
        assert_eq!(best(Heap::Coherent, &[window, incoherent]), window);
    }
}
