//! Device memory, from `gpu-allocator`.

use super::Device;
use super::instance::{Adapter, Instance};
use crate::gpu::{Error, Result};
use ash::vk;
use gpu_allocator::vulkan::{self, Allocation, AllocationCreateDesc, AllocationScheme};
use gpu_allocator::{AllocationSizes, MemoryLocation};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Where memory lives. What the CPU can see is always coherent, as Vulkan promises such a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heap {
    /// Out of the CPU's reach.
    Device,
    /// Quick for the CPU to write, and slow for it to read.
    Upload,
    /// Quick for the CPU to read and write.
    Cached,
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
        let attempt = |location| {
            device.memory.inner.lock().allocate(&AllocationCreateDesc {
                name: "",
                requirements,
                location,
                linear,
                allocation_scheme: AllocationScheme::GpuAllocatorManaged,
            })
        };
        // When the best memory is full, finished work may free some; failing that, any will do.
        let (best, fallback) = match heap {
            Heap::Device => (MemoryLocation::GpuOnly, MemoryLocation::GpuToCpu),
            Heap::Upload => (MemoryLocation::CpuToGpu, MemoryLocation::GpuToCpu),
            Heap::Cached => (MemoryLocation::GpuToCpu, MemoryLocation::CpuToGpu),
        };
        let allocation = attempt(best)
            .or_else(|_| {
                device.reclaim_memory();
                attempt(best)
            })
            .or_else(|_| attempt(fallback))
            .map_err(|_| Error::OutOfMemory)?;
        device.memory.ever_allocated.fetch_add(allocation.size(), Relaxed);
        device.memory.in_use.fetch_add(allocation.size(), Relaxed);
        Ok(Self { device, allocation })
    }

    /// The memory object and the offset in it, for binding a resource.
    pub fn place(&self) -> (vk::DeviceMemory, u64) {
        // SAFETY: callers only bind to the memory object; they neither free nor map it.
        (unsafe { self.allocation.memory() }, self.allocation.offset())
    }

    /// Null if the CPU cannot see it.
    pub fn address(&self) -> *mut u8 {
        self.allocation.mapped_ptr().map_or(std::ptr::null_mut(), |address| address.as_ptr().cast())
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
