//! GBM's buffers: allocating, importing and mapping them.

use super::node::Handle;
use super::{Device, refusal};
use crate::gpu::external::{DmaBuf, IMPLICIT, LINEAR, Mapping, Plane};
use crate::gpu::{self, Image, ImageRegion, Recorder};
use crate::winsys::dma_buf::DrmFormat;
use std::io;
use std::sync::{Arc, OnceLock};

/// Pixels. Vulkan devices want the rows of a linear image aligned, and may draw whole tiles.
const DUMB_ALIGNMENT: u32 = 64;

bitflags::bitflags! {
    /// `enum gbm_bo_flags`, as far as it matters here.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Usage: u32 {
        const CURSOR = 1 << 1;
        const RENDERING = 1 << 2;
        const WRITE = 1 << 3;
        const LINEAR = 1 << 4;
        const PROTECTED = 1 << 5;
    }
}

pub struct Buffer {
    pub device: Arc<Device>,
    pub format: &'static DrmFormat,
    pub dma_buf: DmaBuf,
    /// One for each plane, where the node knows the memory.
    handles: Vec<Option<Handle>>,
    image: OnceLock<Arc<Image>>,
}

impl Device {
    /// The format, and those of the program's modifiers that suit the usage. Without any, the layout
    /// is linear: Vulkan cannot tell the kernel of another.
    pub fn choose_layouts(
        &self,
        code: u32,
        usage: Usage,
        wanted: &[u64],
    ) -> Option<(&'static DrmFormat, Vec<u64>)> {
        let format =
            DrmFormat::find(self.vulkan, code).filter(|format| format.as_rgb().is_some())?;
        let is_implicit = wanted.iter().all(|value| *value == IMPLICIT);
        let must_be_linear =
            is_implicit || usage.intersects(Usage::CURSOR | Usage::WRITE | Usage::LINEAR);
        let mut modifiers = format.modifiers(self.vulkan);
        modifiers.retain(|modifier| {
            (is_implicit || wanted.contains(&modifier.value))
                && (modifier.value == LINEAR || !must_be_linear)
                && (modifier.renderable || !usage.contains(Usage::RENDERING))
        });
        let is_possible = !modifiers.is_empty() && !usage.contains(Usage::PROTECTED);
        is_possible.then(|| (format, modifiers.iter().map(|modifier| modifier.value).collect()))
    }

    pub fn create_buffer(
        self: &Arc<Self>,
        size: [u32; 2],
        code: u32,
        usage: Usage,
        modifiers: &[u64],
    ) -> io::Result<Buffer> {
        let unsupported = || {
            refusal(libc::EINVAL, format_args!("no layout of the format {code:#x} suits {usage:?}"))
        };
        let (format, modifiers) =
            self.choose_layouts(code, usage, modifiers).ok_or_else(unsupported)?;
        let (stored, _) = format.as_rgb().ok_or_else(unsupported)?;
        self.check_size(size)?;
        let prefers_dumb = !self.is_own_node || usage.intersects(Usage::CURSOR | Usage::WRITE);
        if prefers_dumb && modifiers.contains(&LINEAR) {
            let is_exact =
                usage.intersects(Usage::CURSOR | Usage::WRITE) && !usage.contains(Usage::RENDERING);
            let padded =
                size.map(|side| side.next_multiple_of(if is_exact { 1 } else { DUMB_ALIGNMENT }));
            if let Ok((file, stride, _held)) =
                self.node.create_dumb(padded, stored.block_bytes() as u32)
            {
                let planes = vec![Plane { file: Arc::new(file), offset: 0, stride }];
                return Ok(self.wrap(format, DmaBuf { size, modifier: LINEAR, planes }));
            }
        }
        let image = Image::new_dma_buf(self.vulkan, stored, size, &modifiers);
        let image = image.map_err(|error| refusal(libc::ENOMEM, error))?;
        let buffer = self.wrap(format, image.dma_buf().ok_or_else(unsupported)?);
        _ = buffer.image.set(image);
        Ok(buffer)
    }

    pub(super) fn check_size(&self, size: [u32; 2]) -> io::Result<()> {
        let sides = 1..=self.vulkan.capabilities().limits.image_size_2d;
        match size.iter().all(|side| sides.contains(side)) {
            true => Ok(()),
            false => Err(refusal(libc::EINVAL, format_args!("the size {size:?} is not supported"))),
        }
    }

    pub fn import_buffer(self: &Arc<Self>, code: u32, dma_buf: DmaBuf) -> io::Result<Buffer> {
        let format = DrmFormat::find(self.vulkan, code);
        let format = format.ok_or_else(|| {
            refusal(libc::EINVAL, format_args!("the format {code:#x} is unknown"))
        })?;
        self.check_size(dma_buf.size)?;
        let buffer = self.wrap(format, dma_buf);
        // What the node cannot name is of use only if Vulkan can read it.
        if buffer.handle(0).is_none() {
            buffer.image().map_err(|error| refusal(libc::EINVAL, error))?;
        }
        Ok(buffer)
    }

    fn wrap(self: &Arc<Self>, format: &'static DrmFormat, dma_buf: DmaBuf) -> Buffer {
        let handles =
            dma_buf.planes.iter().map(|plane| self.node.handle_of(&plane.file).ok()).collect();
        Buffer { device: self.clone(), format, dma_buf, handles, image: OnceLock::new() }
    }
}

/// A rectangle of a buffer in the program's reach. What was written arrives when it is dropped.
pub struct View {
    pub address: *mut u8,
    pub stride: u32,
    source: Source,
}

enum Source {
    Direct {
        _mapping: Mapping,
    },
    /// With the image and region to write the bytes back to.
    Copy(Vec<u8>, Option<(Arc<Image>, ImageRegion)>, &'static gpu::Device),
}

impl Drop for View {
    fn drop(&mut self) {
        if let Source::Copy(bytes, Some((image, region)), device) = &self.source {
            let written = Recorder::new(device).and_then(|mut recorder| {
                recorder.write_image(image, region, |texels| texels.copy_from_slice(bytes))?;
                recorder.flush()
            });
            written.unwrap_or_else(|error| {
                crate::log::warning!("GBM: cannot write a mapped buffer: {error}")
            });
        }
    }
}

impl Buffer {
    pub fn handle(&self, plane: usize) -> Option<u32> {
        Some(self.handles.get(plane)?.as_ref()?.value)
    }

    pub fn image(&self) -> gpu::Result<Arc<Image>> {
        if let Some(image) = self.image.get() {
            return Ok(image.clone());
        }
        let imported = self.format.import_rgb(self.device.vulkan, &self.dma_buf)?;
        Ok(self.image.get_or_init(|| imported.image).clone())
    }

    /// Maps the rectangle of `size` at `corner`: itself if it is linear, or else a copy.
    pub fn map(&self, corner: [u32; 2], size: [u32; 2], writes: bool) -> io::Result<View> {
        let fits = |axis: usize| {
            size[axis] > 0 && corner[axis].saturating_add(size[axis]) <= self.dma_buf.size[axis]
        };
        let stored = self.format.as_rgb().filter(|_| fits(0) && fits(1));
        let (stored, _) = stored
            .ok_or_else(|| refusal(libc::EINVAL, "that part of the buffer cannot be mapped"))?;
        let (plane, pixel_bytes) = (&self.dma_buf.planes[0], stored.block_bytes());
        if self.dma_buf.is_linear()
            && let Ok(length) = self.dma_buf.linear_length(stored)
            && let Ok(mapping) = Mapping::new(&plane.file, length, writes)
        {
            let row = plane.offset as usize + corner[1] as usize * plane.stride as usize;
            let address = mapping.address().wrapping_add(row + corner[0] as usize * pixel_bytes);
            return Ok(View {
                address,
                stride: plane.stride,
                source: Source::Direct { _mapping: mapping },
            });
        }
        let copy = || {
            let (image, device) = (self.image()?, self.device.vulkan);
            let (offset, size) = ([corner[0], corner[1], 0], [size[0], size[1], 1]);
            let region = ImageRegion { offset, size, ..image.level_region(0) };
            let mut bytes = Recorder::new(device)?.read_image(&image, &region, <[u8]>::to_vec)?;
            let (address, stride) = (bytes.as_mut_ptr(), size[0] * pixel_bytes as u32);
            Ok(View {
                address,
                stride,
                source: Source::Copy(bytes, writes.then_some((image, region)), device),
            })
        };
        copy().map_err(|error: gpu::Error| refusal(libc::ENOMEM, error))
    }

    /// `gbm_bo_write`: replaces the first bytes of a linear buffer.
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let plane = &self.dma_buf.planes[0];
        let room = plane.length().saturating_sub(plane.offset.into());
        if !self.dma_buf.is_linear() || bytes.len() as u64 > room {
            return Err(refusal(libc::EINVAL, "the buffer is not linear, or is too small"));
        }
        let mapping = Mapping::new(&plane.file, plane.offset as usize + bytes.len(), true)?;
        // SAFETY: the mapping is writable and that long, and the buffer is no shorter.
        unsafe {
            mapping.address().add(plane.offset as usize).copy_from(bytes.as_ptr(), bytes.len())
        };
        Ok(())
    }
}
