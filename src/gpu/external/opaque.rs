//! Memory that another Vulkan program has exported, and the program's own pinned memory.

use super::{ImportError, SharedMemory, Unbound, check_image};
use crate::client::In;
use crate::gpu::device::pool::Slab;
use crate::gpu::resource::backing::{Abilities, create_info};
use crate::gpu::{Buffer, Device, Error, Image, ImageDescription, Result};
use ash::vk::{self, ImageUsageFlags as Usage};
use std::fs::File;
use std::sync::Arc;

const KIND: vk::ExternalMemoryHandleTypeFlags = vk::ExternalMemoryHandleTypeFlags::OPAQUE_FD;

/// Vulkan must know what memory is for as it imports it, so each image or buffer imports it anew.
pub struct OpaqueMemory {
    device: &'static Device,
    file: File,
    size: u64,
    is_dedicated: bool,
}

impl OpaqueMemory {
    /// `size` and `is_dedicated` are what the exporter allocated with.
    pub fn new(device: &'static Device, file: File, size: u64, is_dedicated: bool) -> Self {
        Self { device, file, size, is_dedicated }
    }

    /// Imports the memory for something at `offset`, and gives the flags of its type too.
    fn import(
        &self,
        requirements: vk::MemoryRequirements,
        offset: u64,
        mut dedicated: vk::MemoryDedicatedAllocateInfo,
    ) -> Result<(SharedMemory, vk::MemoryPropertyFlags), ImportError> {
        let is_placed =
            offset.is_multiple_of(requirements.alignment) && (offset == 0 || !self.is_dedicated);
        if !is_placed || offset.saturating_add(requirements.size) > self.size {
            return Err(ImportError::Bounds);
        }
        let index = SharedMemory::choose_type(self.device, requirements.memory_type_bits)?;
        let mut info =
            vk::MemoryAllocateInfo::default().allocation_size(self.size).memory_type_index(index);
        if self.is_dedicated {
            info = info.push_next(&mut dedicated);
        }
        // SAFETY: the program vouches for the descriptor and for how it was allocated.
        let memory = unsafe { SharedMemory::import(self.device, &self.file, KIND, info) }?;
        Ok((memory, self.device.adapter.memory.memory_types[index as usize].property_flags))
    }

    /// Both sides must make the image alike, and GL's rule is: with every usage that its format has.
    pub fn image(
        &self,
        description: &ImageDescription,
        offset: u64,
        is_linear: bool,
    ) -> Result<Arc<Image>, ImportError> {
        let (device, format) = (self.device, description.format);
        let all = device.format_support(format).features.image_usage()
            | Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST;
        let other_formats = (!format.is_color()).then(Vec::new);
        let tiling = if is_linear { vk::ImageTiling::LINEAR } else { vk::ImageTiling::OPTIMAL };
        let attempt = |usage| {
            let abilities = Abilities::new(usage, other_formats.clone());
            let info = create_info(device, description, &abilities).ok()?.tiling(tiling);
            check_image(device, &info, KIND, None, &[]).is_ok().then_some((abilities, info))
        };
        let (abilities, info) =
            attempt(all).or_else(|| attempt(all & !Usage::STORAGE)).ok_or(ImportError::Layout)?;
        let mut external = vk::ExternalMemoryImageCreateInfo::default().handle_types(KIND);
        // SAFETY: the image was checked, and `import` checks that the memory meets its requirements.
        let backing = unsafe {
            let image = Unbound::new(device, &info.push_next(&mut external))?;
            let dedicated = vk::MemoryDedicatedAllocateInfo::default().image(image.1);
            let (memory, _) = self.import(image.requirements(), offset, dedicated)?;
            device.raw.bind_image_memory(image.1, memory.handle, offset)?;
            image.into_backing(abilities, memory)
        };
        Ok(Image::around(device, description, backing))
    }

    pub fn buffer(&self, size: usize, offset: u64) -> Result<Arc<Buffer>, ImportError> {
        let (device, raw) = (self.device, &self.device.raw);
        if size == 0 || size as u64 > self.size.min(device.capabilities().limits.buffer_size) {
            return Err(ImportError::Bounds);
        }
        let mut external = vk::ExternalMemoryBufferCreateInfo::default().handle_types(KIND);
        let info = vk::BufferCreateInfo::default().size(size as u64).usage(device.buffer_usage());
        let mappable =
            vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
        // SAFETY: the size is in range, and `import` checks that the memory meets the buffer's
        // requirements. The slab destroys the buffer, and the memory keeps its mapping.
        unsafe {
            let handle = raw.create_buffer(&info.push_next(&mut external), None)?;
            let bind = || {
                let dedicated = vk::MemoryDedicatedAllocateInfo::default().buffer(handle);
                let (memory, flags) =
                    self.import(raw.get_buffer_memory_requirements(handle), offset, dedicated)?;
                raw.bind_buffer_memory(handle, memory.handle, offset)?;
                let mut address = std::ptr::null_mut();
                if flags.contains(mappable) {
                    address =
                        raw.map_memory(memory.handle, offset, vk::WHOLE_SIZE, Default::default())?;
                }
                Ok::<_, ImportError>(Slab::adopt(
                    device,
                    handle,
                    size,
                    address.cast(),
                    Box::new(memory),
                ))
            };
            Ok(Buffer::adopt(
                device,
                bind().inspect_err(|_| raw.destroy_buffer(handle, None))?,
                size,
            ))
        }
    }
}

impl Buffer {
    /// A buffer in the program's own memory, which must start on a page. The program may free the
    /// memory once the buffer's last command has finished.
    pub fn pinned(device: &'static Device, memory: In<u8>, size: usize) -> Result<Arc<Self>> {
        const SMALLEST_PAGE: usize = 4096;
        let alignment = device.capabilities().limits.host_memory_alignment.max(1) as usize;
        let whole =
            size.checked_next_multiple_of(alignment).filter(|whole| *whole - size < SMALLEST_PAGE);
        let Some(whole) = whole
            .filter(|_| memory.bytes(size).is_ok() && memory.address().is_multiple_of(alignment))
        else {
            return Err(Error::Unsupported("pinning memory that is not whole pages"));
        };
        // SAFETY: both are aligned, the rest of the last page exists, and GL requires the program to
        // keep the memory.
        Ok(Self::adopt(
            device,
            unsafe { Slab::import(device, memory.address() as *mut u8, whole) }?,
            size,
        ))
    }
}
