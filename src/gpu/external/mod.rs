//! Memory and semaphores that are shared with other programs and devices.
//!
//! A shared image is an [`Image`](super::Image) like any other. Between batches it belongs to the
//! outside, and the tracker takes it back at each batch's first use. A batch that uses a dma-buf also
//! waits for the kernel's fences on it and leaves one of its own, which is implicit synchronisation.

mod dma_buf;
#[cfg_attr(windows, path = "no_kernel.rs")]
mod kernel;
mod opaque;
mod semaphore;

pub use dma_buf::{DmaBuf, IMPLICIT, LINEAR, Modifier, Plane};
pub use kernel::SyncFile;
#[cfg(unix)]
pub use kernel::{Mapping, control};
pub use opaque::OpaqueMemory;
pub(super) use semaphore::Handshake;
pub use semaphore::{Layout, Semaphore};

use super::resource::backing::{Abilities, Backing, Handover};
use super::{Device, Error};
use crate::os::fd::{AsRawFd, IntoRawFd};
use ash::vk;
use std::fs::File;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ImportError {
    #[error("the device does not support this format in this layout")]
    Layout,
    #[error("a size, stride or offset does not suit the memory or the device")]
    Bounds,
    #[error("the descriptor is not memory that the device can use")]
    File,
    #[error(transparent)]
    Device(#[from] Error),
}

impl From<vk::Result> for ImportError {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_INVALID_EXTERNAL_HANDLE => Self::File,
            vk::Result::ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT => Self::Bounds,
            vk::Result::ERROR_FORMAT_NOT_SUPPORTED => Self::Layout,
            _ => Self::Device(result.into()),
        }
    }
}

impl From<ImportError> for Error {
    fn from(cause: ImportError) -> Self {
        match cause {
            ImportError::Device(cause) => cause,
            _ => Self::Unsupported("this shared memory"),
        }
    }
}

/// The memory of one shared image or buffer, which it keeps.
struct SharedMemory {
    device: &'static Device,
    handle: vk::DeviceMemory,
    dma_buf: Option<DmaBuf>,
}

impl SharedMemory {
    /// Takes the first of `types` that is local to the device, as the other side will have.
    fn choose_type(device: &Device, types: u32) -> Result<u32, ImportError> {
        let all = device.adapter.memory.memory_types_as_slice();
        let is_local = |index: &u32| {
            all[*index as usize].property_flags.contains(vk::MemoryPropertyFlags::DEVICE_LOCAL)
        };
        let allowed = (0..all.len() as u32).filter(|index| types >> index & 1 != 0);
        allowed.clone().find(is_local).or(allowed.min()).ok_or(ImportError::File)
    }

    /// # Safety
    /// `info` and what it leads to are valid for memory of this kind.
    unsafe fn import(
        device: &'static Device,
        file: &File,
        kind: vk::ExternalMemoryHandleTypeFlags,
        info: vk::MemoryAllocateInfo,
    ) -> Result<Self, ImportError> {
        device.may_allocate()?;
        let file = file.try_clone().map_err(|_| Error::OutOfMemory)?;
        let mut import =
            vk::ImportMemoryFdInfoKHR::default().handle_type(kind).fd(file.as_raw_fd());
        // SAFETY: the caller vouches for the rest.
        let handle = unsafe { device.raw.allocate_memory(&info.push_next(&mut import), None) }?;
        // The driver has taken the descriptor.
        _ = file.into_raw_fd();
        Ok(Self { device, handle, dma_buf: None })
    }
}

impl Drop for SharedMemory {
    fn drop(&mut self) {
        // SAFETY: what was bound to it is gone.
        unsafe { self.device.raw.free_memory(self.handle, None) };
    }
}

/// A Vulkan image that is destroyed unless it becomes a backing.
struct Unbound(&'static Device, vk::Image);

impl Unbound {
    /// # Safety
    /// The device can make this image.
    unsafe fn new(
        device: &'static Device,
        info: &vk::ImageCreateInfo,
    ) -> Result<Self, ImportError> {
        device.may_allocate()?;
        // SAFETY: the caller vouches for it.
        Ok(Self(device, unsafe { device.raw.create_image(info, None) }?))
    }

    fn requirements(&self) -> vk::MemoryRequirements {
        // SAFETY: the image is alive, and is not disjoint.
        unsafe { self.0.raw.get_image_memory_requirements(self.1) }
    }

    /// # Safety
    /// The image is bound to the memory, and was made with these abilities.
    unsafe fn into_backing(self, abilities: Abilities, memory: SharedMemory) -> Backing {
        let (device, handle) = (self.0, self.1);
        std::mem::forget(self);
        let is_foreign = memory.dma_buf.is_some() && device.capabilities().foreign_queue;
        let family =
            if is_foreign { vk::QUEUE_FAMILY_FOREIGN_EXT } else { vk::QUEUE_FAMILY_EXTERNAL };
        let handover = Handover { family, layout: vk::ImageLayout::GENERAL };
        // SAFETY: the caller vouches for the image, and the owner keeps its memory.
        unsafe { Backing::adopt(device, handle, abilities, handover, Some(Arc::new(memory))) }
    }
}

impl Drop for Unbound {
    fn drop(&mut self) {
        // SAFETY: no command has used it.
        unsafe { self.0.raw.destroy_image(self.1, None) };
    }
}

/// Fails unless the device can make such an image in shared memory of this kind.
fn check_image(
    device: &Device,
    info: &vk::ImageCreateInfo,
    kind: vk::ExternalMemoryHandleTypeFlags,
    modifier: Option<u64>,
    formats: &[vk::Format],
) -> Result<(), ImportError> {
    let mut external = vk::PhysicalDeviceExternalImageFormatInfo::default().handle_type(kind);
    let mut layout = vk::PhysicalDeviceImageDrmFormatModifierInfoEXT::default();
    let mut list = vk::ImageFormatListCreateInfo::default().view_formats(formats);
    let mut question = vk::PhysicalDeviceImageFormatInfo2::default()
        .format(info.format)
        .ty(info.image_type)
        .tiling(info.tiling)
        .usage(info.usage)
        .flags(info.flags)
        .push_next(&mut external);
    if let Some(modifier) = modifier {
        layout.drm_format_modifier = modifier;
        question = question.push_next(&mut layout).push_next(&mut list);
    }
    let mut sharing = vk::ExternalImageFormatProperties::default();
    let mut answer = vk::ImageFormatProperties2::default().push_next(&mut sharing);
    // SAFETY: the adapter belongs to the instance, and knows each structure of the chain.
    unsafe {
        let adapter = device.adapter.handle;
        device.instance.raw.get_physical_device_image_format_properties2(
            adapter,
            &question,
            &mut answer,
        )
    }?;
    let limits = answer.image_format_properties;
    let fits = info.extent.width <= limits.max_extent.width
        && info.extent.height <= limits.max_extent.height
        && info.extent.depth <= limits.max_extent.depth
        && info.mip_levels <= limits.max_mip_levels
        && info.array_layers <= limits.max_array_layers
        && limits.sample_counts.contains(info.samples);
    let is_shared = !sharing.external_memory_properties.external_memory_features.is_empty();
    if fits && is_shared { Ok(()) } else { Err(ImportError::Layout) }
}
