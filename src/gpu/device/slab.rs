//! One Vulkan buffer and its memory, which any number of blocks share.

use super::Device;
use super::memory::{Heap, Memory};
use super::pool::ALIGNMENT;
use super::sparse::{Pages, SPARSE_PAGE_SIZE};
use crate::gpu::plan::holdings::SlabNotes;
use crate::gpu::plan::table::{Hint, resource};
use crate::gpu::{Error, Result};
use ash::vk;
use parking_lot::Mutex;
use std::any::Any;
use std::ops::Range;
use std::sync::atomic::AtomicU64;

#[derive(Debug)]
enum Backing {
    Missing,
    Allocated(Memory),
    Sparse(Pages),
    /// Dropping it frees the memory, which is coherent if it is mapped.
    Adopted {
        _owner: Box<dyn Any + Send + Sync>,
    },
}

/// Hazards are tracked by slab, not by block: without sizes in its bindings, a draw may read past
/// the end of its own.
#[derive(Debug)]
pub struct Slab {
    hint: Hint,
    pub(super) device: &'static Device,
    pub handle: vk::Buffer,
    /// The bits of a `History`. Only the tracker touches it.
    pub history: AtomicU64,
    /// Zero if the CPU cannot see it.
    pub(super) address: usize,
    pub(super) heap: Heap,
    is_coherent: bool,
    size: usize,
    backing: Backing,
    /// See [`Slab::sampled_alias`].
    alias: Mutex<vk::Buffer>,
}

resource!(Slab, SlabNotes);

impl Device {
    /// Every way in which a buffer can be used.
    pub(in crate::gpu) fn buffer_usage(&self) -> vk::BufferUsageFlags {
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
        if self.capabilities.transform_feedback {
            usage |=
                Usage::TRANSFORM_FEEDBACK_BUFFER_EXT | Usage::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT;
        }
        if self.capabilities.conditional_rendering {
            usage |= Usage::CONDITIONAL_RENDERING_EXT;
        }
        usage
    }
}

/// A memory object that `gpu-allocator` does not know.
struct Imported(&'static Device, vk::DeviceMemory);

impl Drop for Imported {
    fn drop(&mut self) {
        // SAFETY: the slab that was bound to it is gone.
        unsafe { self.0.raw.free_memory(self.1, None) };
    }
}

impl Slab {
    fn around(device: &'static Device, handle: vk::Buffer, size: usize, heap: Heap) -> Self {
        Self {
            hint: Hint::default(),
            device,
            handle,
            history: 0.into(),
            address: 0,
            heap,
            is_coherent: true,
            size,
            backing: Backing::Missing,
            alias: Mutex::default(),
        }
    }

    /// `size` is a multiple of [`ALIGNMENT`], and within the device's limit.
    pub(super) fn new(device: &'static Device, size: usize, heap: Heap) -> Result<Self> {
        let info = vk::BufferCreateInfo::default().size(size as u64).usage(device.buffer_usage());
        // SAFETY: the size is neither zero nor over the limit, and each usage is enabled.
        let handle = unsafe { device.raw.create_buffer(&info, None) }?;
        let mut slab = Self::around(device, handle, size, heap);
        // SAFETY: the buffer was just made.
        let mut requirements = unsafe { device.raw.get_buffer_memory_requirements(handle) };
        // This aligns mappings as GL promises, and flushes as Vulkan requires.
        requirements.alignment = requirements.alignment.max(ALIGNMENT as u64);
        let memory = Memory::new(device, requirements, heap, true)?;
        let (object, offset) = memory.place();
        // SAFETY: the memory meets the buffer's requirements.
        unsafe { device.raw.bind_buffer_memory(handle, object, offset) }?;
        if heap != Heap::Device {
            (slab.address, slab.is_coherent) = (memory.address() as usize, memory.is_coherent());
        }
        slab.backing = Backing::Allocated(memory);
        Ok(slab)
    }

    /// A slab none of whose pages has memory yet. It needs `sparse_buffers`.
    pub fn sparse(device: &'static Device, size: usize) -> Result<Self> {
        let size = size.max(1).next_multiple_of(SPARSE_PAGE_SIZE);
        if size as u64 > device.adapter.properties.limits.sparse_address_space_size {
            return Err(Error::OutOfMemory);
        }
        device.may_allocate()?;
        let info = vk::BufferCreateInfo::default()
            .flags(vk::BufferCreateFlags::SPARSE_BINDING | vk::BufferCreateFlags::SPARSE_RESIDENCY)
            .size(size as u64)
            .usage(device.buffer_usage());
        // SAFETY: the size is neither zero nor over the limit, and the features are enabled.
        let handle = unsafe { device.raw.create_buffer(&info, None) }?;
        let mut slab = Self::around(device, handle, size, Heap::Device);
        slab.backing = Backing::Sparse(Pages::new(device, handle)?);
        Ok(slab)
    }

    pub fn pages(&self) -> Option<&Pages> {
        if let Backing::Sparse(pages) = &self.backing { Some(pages) } else { None }
    }

    /// # Safety
    /// The buffer is bound, of this size and has `Device::buffer_usage`. `address` is null or its
    /// coherent mapping. Both stay valid until `owner` is dropped, and only the slab destroys it.
    pub unsafe fn adopt(
        device: &'static Device,
        handle: vk::Buffer,
        size: usize,
        address: *mut u8,
        owner: Box<dyn Any + Send + Sync>,
    ) -> Self {
        let mut slab = Self::around(device, handle, size, Heap::Coherent);
        (slab.address, slab.backing) = (address as usize, Backing::Adopted { _owner: owner });
        slab
    }

    /// A slab over the caller's memory.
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
        let mut external = vk::ExternalMemoryBufferCreateInfo::default().handle_types(KIND);
        let info = vk::BufferCreateInfo::default().size(size as u64).usage(device.buffer_usage());
        // SAFETY: the extension and each usage are enabled, and the size is not zero.
        let handle = unsafe { device.raw.create_buffer(&info.push_next(&mut external), None) }?;
        let mut slab = Self::around(device, handle, size, Heap::Coherent);
        let host = ash::ext::external_memory_host::Device::new(&device.instance.raw, &device.raw);
        let mut importable = vk::MemoryHostPointerPropertiesEXT::default();
        // SAFETY: the extension is enabled, and the caller vouches for the address.
        let requirements = unsafe {
            let read = host.fp().get_memory_host_pointer_properties_ext;
            read(device.raw.handle(), KIND, address.cast(), &mut importable).result()?;
            device.raw.get_buffer_memory_requirements(handle)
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
            slab.backing = Backing::Adopted { _owner: Box::new(Imported(device, memory)) };
            device.raw.bind_buffer_memory(handle, memory, 0)?;
        }
        slab.address = address as usize;
        Ok(slab)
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

    #[inline]
    pub fn is_visible(&self) -> bool {
        self.address != 0
    }

    #[inline]
    pub fn is_coherent(&self) -> bool {
        self.is_coherent
    }

    /// Shows the CPU's writes to the GPU, or else the GPU's to the CPU, where that is not automatic.
    #[inline]
    pub(super) fn synchronize(&self, range: Range<usize>, to_gpu: bool) {
        if let (false, Backing::Allocated(memory)) = (self.is_coherent, &self.backing) {
            let (object, base) = memory.place();
            let start = range.start.min(self.size) / ALIGNMENT * ALIGNMENT;
            let end = range.end.min(self.size).next_multiple_of(ALIGNMENT);
            let ranges = [vk::MappedMemoryRange::default()
                .memory(object)
                .offset(base + start as u64)
                .size(end.saturating_sub(start) as u64)];
            // SAFETY: the range is whole atoms of mapped memory.
            _ = unsafe {
                match to_gpu {
                    true => self.device.raw.flush_mapped_memory_ranges(&ranges),
                    false => self.device.raw.invalidate_mapped_memory_ranges(&ranges),
                }
            };
        }
    }
}

impl Drop for Slab {
    fn drop(&mut self) {
        // SAFETY: batches keep the slabs that they use.
        unsafe {
            self.device.raw.destroy_buffer(self.handle, None);
            self.device.raw.destroy_buffer(*self.alias.get_mut(), None);
        }
    }
}
