//! Storage for buffers: blocks of a few sizes, cut from large Vulkan buffers and reused.
//!
//! Programs replace the storage of small buffers thousands of times a frame. Taking a block is a
//! lock and a pop, with no call to Vulkan.

use super::Device;
use super::memory::{Heap, Memory};
use crate::gpu::{Error, Result};
use ash::vk;
use parking_lot::Mutex;
use std::mem::ManuallyDrop;
use std::sync::Arc;

/// No device asks for a greater alignment of any offset into a buffer.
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

#[derive(Debug)]
enum Backing {
    Missing,
    Allocated(Memory),
    Imported(vk::DeviceMemory),
}

/// One Vulkan buffer, which any number of blocks share.
#[derive(Debug)]
pub struct Slab {
    device: &'static Device,
    pub handle: vk::Buffer,
    /// Zero if the CPU cannot see it.
    address: usize,
    size: usize,
    heap: Heap,
    backing: Backing,
    /// See [`Slab::sampled_alias`].
    alias: Mutex<vk::Buffer>,
}

impl Slab {
    fn unbacked(device: &'static Device, size: usize, heap: Heap, imported: bool) -> Result<Self> {
        use vk::BufferUsageFlags as Usage;
        let mut usage = Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST
            | Usage::UNIFORM_TEXEL_BUFFER
            | Usage::STORAGE_TEXEL_BUFFER
            | Usage::UNIFORM_BUFFER
            | Usage::STORAGE_BUFFER
            | Usage::INDEX_BUFFER
            | Usage::VERTEX_BUFFER
            | Usage::INDIRECT_BUFFER;
        if device.capabilities.transform_feedback {
            usage |=
                Usage::TRANSFORM_FEEDBACK_BUFFER_EXT | Usage::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT;
        }
        let mut external = vk::ExternalMemoryBufferCreateInfo::default()
            .handle_types(vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT);
        let mut info = vk::BufferCreateInfo::default().size(size as u64).usage(usage);
        if imported {
            info = info.usage(Usage::TRANSFER_SRC | Usage::TRANSFER_DST).push_next(&mut external);
        }
        // SAFETY: the size is neither zero nor over the limit, and each usage is enabled.
        let handle = unsafe { device.raw.create_buffer(&info, None) }?;
        Ok(Self {
            device,
            handle,
            address: 0,
            heap,
            backing: Backing::Missing,
            size,
            alias: Mutex::default(),
        })
    }

    /// The same memory as a buffer that can only be sampled. Vulkan allows a view of `handle` only in
    /// formats that shaders could also write.
    pub fn sampled_alias(&self) -> Result<vk::Buffer> {
        let Backing::Allocated(memory) = &self.backing else { return Ok(self.handle) };
        let (raw, mut alias) = (&self.device.raw, self.alias.lock());
        if *alias == vk::Buffer::null() {
            let info = vk::BufferCreateInfo::default()
                .size(self.size as u64)
                .usage(vk::BufferUsageFlags::UNIFORM_TEXEL_BUFFER);
            let (object, offset) = memory.place();
            // SAFETY: a buffer with fewer usages fits any memory that `handle` does.
            unsafe {
                let handle = raw.create_buffer(&info, None)?;
                raw.bind_buffer_memory(handle, object, offset)
                    .inspect_err(|_| raw.destroy_buffer(handle, None))?;
                *alias = handle;
            }
        }
        Ok(*alias)
    }

    fn new(device: &'static Device, size: usize, heap: Heap) -> Result<Self> {
        let mut slab = Self::unbacked(device, size, heap, false)?;
        // SAFETY: the buffer was just made.
        let mut requirements = unsafe { device.raw.get_buffer_memory_requirements(slab.handle) };
        // GL promises that mapped buffers are aligned to 64 bytes.
        requirements.alignment = requirements.alignment.max(64);
        let memory = Memory::new(device, requirements, heap, true)?;
        let (object, offset) = memory.place();
        // SAFETY: the memory meets the buffer's requirements.
        unsafe { device.raw.bind_buffer_memory(slab.handle, object, offset) }?;
        slab.address = if heap == Heap::Device { 0 } else { memory.address() as usize };
        slab.backing = Backing::Allocated(memory);
        Ok(slab)
    }
}

impl Drop for Slab {
    fn drop(&mut self) {
        // SAFETY: batches keep the blocks that they use, and blocks keep their slab.
        unsafe {
            self.device.raw.destroy_buffer(self.handle, None);
            self.device.raw.destroy_buffer(*self.alias.get_mut(), None);
            if let Backing::Imported(memory) = self.backing {
                self.device.raw.free_memory(memory, None);
            }
        }
    }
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

    fn whole(slab: Slab) -> Self {
        Self { slab: ManuallyDrop::new(Arc::new(slab)), offset: 0, pooled_size: 0 }
    }

    /// A block over the caller's memory, which only transfers may use.
    ///
    /// # Safety
    /// The address and the size are multiples of `Limits::host_memory_alignment`, and the memory
    /// stays valid while the GPU uses it.
    pub unsafe fn import(device: &'static Device, address: *mut u8, size: usize) -> Result<Self> {
        const UNSUPPORTED: Error = Error::Unsupported("importing this host memory");
        const KIND: vk::ExternalMemoryHandleTypeFlags =
            vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT;
        if !device.capabilities.host_memory_import || size == 0 {
            return Err(UNSUPPORTED);
        }
        let mut slab = Slab::unbacked(device, size, Heap::Cached, true)?;
        let host = ash::ext::external_memory_host::Device::new(&device.instance.raw, &device.raw);
        let mut importable = vk::MemoryHostPointerPropertiesEXT::default();
        // SAFETY: the extension is enabled, and the caller vouches for the address.
        let requirements = unsafe {
            let read = host.fp().get_memory_host_pointer_properties_ext;
            read(device.raw.handle(), KIND, address.cast(), &mut importable).result()?;
            device.raw.get_buffer_memory_requirements(slab.handle)
        };
        let allowed = importable.memory_type_bits & requirements.memory_type_bits;
        let mut types = (0..).zip(device.adapter.memory.memory_types_as_slice());
        let found = types.find(|(index, memory)| {
            allowed >> index & 1 != 0
                && memory.property_flags.contains(vk::MemoryPropertyFlags::HOST_COHERENT)
        });
        let (index, _) = found.filter(|_| requirements.size <= size as u64).ok_or(UNSUPPORTED)?;
        let mut import = vk::ImportMemoryHostPointerInfoEXT::default()
            .handle_type(KIND)
            .host_pointer(address.cast());
        let info =
            vk::MemoryAllocateInfo::default().allocation_size(size as u64).memory_type_index(index);
        // SAFETY: the type suits both the address and the buffer, and the memory is large enough.
        unsafe {
            let memory = device.raw.allocate_memory(&info.push_next(&mut import), None)?;
            slab.backing = Backing::Imported(memory);
            device.raw.bind_buffer_memory(slab.handle, memory, 0)?;
        }
        slab.address = address as usize;
        Ok(Self::whole(slab))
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
    free: [[FreeList; CLASSES]; 3],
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
