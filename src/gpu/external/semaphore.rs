//! What a batch waits for outside the device, and what it signals there.

use super::kernel::{SyncFile, wait_for_dma_buf};
use super::{ImportError, SharedMemory};
use crate::gpu::resource::backing::Owner;
use crate::gpu::{Device, Error, Image, Recorder, Result};
use crate::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use ash::khr::external_semaphore_fd;
use ash::vk::{self, ExternalSemaphoreHandleTypeFlags as Kind};
use std::fs::File;
use std::sync::Arc;
use std::time::Duration;

/// The layout that the other side finds an image in, or has left it in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Layout {
    Undefined = 0,
    General,
    ColorAttachment,
    DepthStencilAttachment,
    DepthStencilReadOnly,
    ShaderReadOnly,
    TransferSource,
    TransferDestination,
    DepthReadOnlyStencilAttachment =
        vk::ImageLayout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL.as_raw(),
    DepthAttachmentStencilReadOnly =
        vk::ImageLayout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL.as_raw(),
}

impl Layout {
    /// `None` where nothing is asked of the contents.
    fn to_vulkan(self) -> Option<vk::ImageLayout> {
        (self != Self::Undefined).then(|| vk::ImageLayout::from_raw(self as i32))
    }
}

/// A binary semaphore. Batches keep those that they use.
pub struct Semaphore {
    device: &'static Device,
    handle: vk::Semaphore,
}

impl Semaphore {
    fn new(device: &'static Device, exported_as: Kind) -> Result<Self> {
        let mut export = vk::ExportSemaphoreCreateInfo::default().handle_types(exported_as);
        // SAFETY: callers name only a kind that the device exports.
        let handle = unsafe {
            device
                .raw
                .create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut export), None)
        }?;
        Ok(Self { device, handle })
    }

    fn functions(&self) -> external_semaphore_fd::Device {
        external_semaphore_fd::Device::new(&self.device.instance.raw, &self.device.raw)
    }

    fn from_file(device: &'static Device, file: OwnedFd, kind: Kind) -> Result<Self, ImportError> {
        let has = device.capabilities();
        if !(if kind == Kind::SYNC_FD { has.sync_file } else { has.semaphore_fd }) {
            return Err(ImportError::File);
        }
        let semaphore = Self::new(device, Kind::empty())?;
        let flags = if kind == Kind::SYNC_FD {
            vk::SemaphoreImportFlags::TEMPORARY
        } else {
            Default::default()
        };
        let info = vk::ImportSemaphoreFdInfoKHR::default()
            .semaphore(semaphore.handle)
            .flags(flags)
            .handle_type(kind)
            .fd(file.as_raw_fd());
        // SAFETY: the device imports this kind, and the semaphore is new.
        unsafe { semaphore.functions().import_semaphore_fd(&info) }?;
        // The driver has taken the descriptor.
        _ = file.into_raw_fd();
        Ok(semaphore)
    }

    /// One that another Vulkan program has exported.
    pub fn import(device: &'static Device, file: File) -> Result<Self, ImportError> {
        Self::from_file(device, OwnedFd::from(file), Kind::OPAQUE_FD)
    }

    /// For a semaphore that was made for this, and whose signal has been submitted. `None` means that it
    /// is signalled already.
    fn to_sync_file(&self) -> Result<Option<SyncFile>> {
        let info =
            vk::SemaphoreGetFdInfoKHR::default().semaphore(self.handle).handle_type(Kind::SYNC_FD);
        // SAFETY: as above. A new descriptor has no other owner.
        unsafe {
            let file = self.functions().get_semaphore_fd(&info)?;
            Ok((file >= 0).then(|| SyncFile(OwnedFd::from_raw_fd(file))))
        }
    }
}

impl Drop for Semaphore {
    fn drop(&mut self) {
        // SAFETY: no batch holds it any more.
        unsafe { self.device.raw.destroy_semaphore(self.handle, None) };
    }
}

/// One batch's dealings with the outside.
#[derive(Clone, Default)]
pub struct Handshake {
    waits: Vec<Arc<Semaphore>>,
    signals: Vec<Arc<Semaphore>>,
    /// The shared images that it uses, and whether it writes each.
    pub images: Vec<(Owner, bool)>,
    /// The signal that becomes a fence on its dma-bufs.
    implicit: Option<Arc<Semaphore>>,
}

impl Handshake {
    pub fn is_empty(&self) -> bool {
        self.waits.is_empty() && self.signals.is_empty() && self.images.is_empty()
    }

    fn dma_bufs(images: &[(Owner, bool)]) -> impl Iterator<Item = (&File, bool)> {
        images.iter().filter_map(|(owner, writes)| {
            let buffer = owner.downcast_ref::<SharedMemory>()?.dma_buf.as_ref()?;
            Some((&*buffer.planes.first()?.file, *writes))
        })
    }

    /// Comes just before the batch is sent, and gives the semaphores to wait for and to signal. Where
    /// the kernel or the driver lacks sync files, it waits for the dma-bufs itself.
    pub fn begin(&mut self, device: &'static Device) -> [Vec<vk::Semaphore>; 2] {
        for (file, writes) in Self::dma_bufs(&self.images) {
            let fences = SyncFile::of_dma_buf(file, writes);
            if !fences.as_ref().is_some_and(|fences| fences.wait(Duration::ZERO)) {
                match fences
                    .and_then(|fences| Semaphore::from_file(device, fences.0, Kind::SYNC_FD).ok())
                {
                    Some(semaphore) => self.waits.push(Arc::new(semaphore)),
                    None => wait_for_dma_buf(file, writes),
                }
            }
        }
        if device.capabilities().sync_file && Self::dma_bufs(&self.images).next().is_some() {
            self.implicit = Semaphore::new(device, Kind::SYNC_FD).ok().map(Arc::new);
            self.signals.extend(self.implicit.clone());
        }
        [&self.waits, &self.signals]
            .map(|list| list.iter().map(|semaphore| semaphore.handle).collect())
    }

    /// Comes just after. Returns false if the dma-bufs could not be given the batch's fence, and the
    /// caller must wait for the batch before anyone else is told of it.
    pub fn end(&self) -> bool {
        let mut buffers = Self::dma_bufs(&self.images);
        match self.implicit.as_ref().map(|semaphore| semaphore.to_sync_file()) {
            Some(Ok(Some(fence))) => buffers.all(|(file, writes)| fence.attach_to(file, writes)),
            Some(Ok(None)) => true,
            Some(Err(_)) | None => buffers.next().is_none(),
        }
    }
}

impl Recorder {
    /// Later commands wait for the semaphore, and find the images in these layouts.
    pub fn wait_for_semaphore(
        &mut self,
        semaphore: &Arc<Semaphore>,
        images: &[(Arc<Image>, Layout)],
    ) -> Result {
        self.flush()?;
        images.iter().for_each(|(image, layout)| image.take_back(layout.to_vulkan()));
        self.submit_with(&[], Handshake { waits: vec![semaphore.clone()], ..Handshake::default() })
    }

    /// Flushes, leaves the images in these layouts, and then signals.
    pub fn signal_semaphore(
        &mut self,
        semaphore: &Arc<Semaphore>,
        images: &[(Arc<Image>, Layout)],
    ) -> Result {
        images.iter().for_each(|(image, layout)| image.leave_in(layout.to_vulkan()));
        let images: Vec<_> = images.iter().map(|(image, _)| image).collect();
        self.submit_with(
            &images,
            Handshake { signals: vec![semaphore.clone()], ..Handshake::default() },
        )
    }

    /// Later commands wait for the fence.
    pub fn wait_for_sync_file(&mut self, fence: &SyncFile) -> Result {
        if fence.wait(Duration::ZERO) {
            return Ok(());
        }
        let copy = fence.0.try_clone().map_err(|_| Error::OutOfMemory)?;
        let semaphore = Semaphore::from_file(self.device(), copy, Kind::SYNC_FD)?;
        self.wait_for_semaphore(&Arc::new(semaphore), &[])
    }

    /// Flushes, and gives a fence for all that has been recorded, or `None` if that has finished.
    pub fn sync_file(&mut self) -> Result<Option<SyncFile>> {
        if !self.device().capabilities().sync_file {
            return Err(Error::Unsupported("sync files"));
        }
        let semaphore = Arc::new(Semaphore::new(self.device(), Kind::SYNC_FD)?);
        self.signal_semaphore(&semaphore, &[])?;
        semaphore.to_sync_file()
    }
}
