//! Moving texels between images and buffers, and clearing images.
//!
//! Transfers with buffers take one aspect. Depth is 2 bytes (D16) or 4 (D24 in the low bits, or a
//! float), and stencil is 1 byte.

use super::Recorder;
use super::state::clamp_depth;
use super::uses::Filling;
use crate::format::Format;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::Transfer;
use crate::gpu::{
    Aspects, Buffer, Clear, ColorBits, Error, Image, ImageKind, ImageRegion, Rect, RenderTargets,
    Result,
};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

/// Where texels lie in a buffer. Lengths are in texels, and zero means tightly packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BufferLayout {
    /// A multiple of 4 and of the texel size.
    pub offset: usize,
    pub row_length: u32,
    pub image_height: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClearValue {
    Color(ColorBits),
    DepthStencil(f32, u8),
}

impl ClearValue {
    pub(in crate::gpu) fn zero(format: Format) -> Self {
        if format.is_color() {
            Self::Color(ColorBits::default())
        } else {
            Self::DepthStencil(0.0, 0)
        }
    }

    /// With some aspects taken from another.
    pub(in crate::gpu) fn with(self, aspects: Aspects, other: Self) -> Self {
        match (self, other) {
            (Self::DepthStencil(depth, stencil), Self::DepthStencil(new_depth, new_stencil)) => {
                Self::DepthStencil(
                    if aspects.contains(Aspects::DEPTH) { new_depth } else { depth },
                    if aspects.contains(Aspects::STENCIL) { new_stencil } else { stencil },
                )
            }
            _ if aspects.is_empty() => self,
            _ => other,
        }
    }

    pub(in crate::gpu) fn to_vulkan(self) -> vk::ClearValue {
        match self {
            Self::Color(color) => vk::ClearValue { color: vk::ClearColorValue { uint32: color.0 } },
            Self::DepthStencil(depth, stencil) => vk::ClearValue {
                depth_stencil: vk::ClearDepthStencilValue { depth, stencil: stencil.into() },
            },
        }
    }
}

impl BufferLayout {
    /// The bytes from the first texel of a region that is not empty to its last.
    fn span(&self, image: &Image, region: &ImageRegion, buffer: &Buffer) -> Result<Range<usize>> {
        let [width, height, depth] = region.size;
        let bytes = |size| ImageRegion { size, ..*region }.bytes(image.description().format);
        let row_length = self.row_length.max(width);
        let block_height = image.description().format.block_extent()[1];
        let parts = [
            bytes([row_length, self.image_height.max(height), depth - 1]),
            bytes([row_length, height.saturating_sub(block_height), 1]),
            bytes([width, 1, 1]),
        ];
        let end = parts.into_iter().try_fold(self.offset, usize::checked_add);
        let end = end.filter(|&end| end <= buffer.size());
        end.map(|end| self.offset..end).ok_or(Error::Unsupported("texels outside a buffer"))
    }
}

/// Whether there is anything to move between the region and a buffer.
fn check_region(image: &Image, region: &ImageRegion) -> Result<bool> {
    let is_plain = image.description().samples == 1 && region.aspects.bits().is_power_of_two();
    match region.is_empty() || image.contains(region) && is_plain {
        true => Ok(!region.is_empty()),
        false => Err(Error::Unsupported("a transfer of this region of an image")),
    }
}

impl Recorder {
    /// Gives zeroed memory to the pages of a sparse image that a region touches, or takes it away. It waits.
    pub fn commit_image(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        commit: bool,
    ) -> Result {
        if !commit {
            self.flush()?;
            self.wait(self.device.last_serial())?;
        }
        let changed = image.commit(region, commit)?;
        self.counters.waits += u64::from(!changed.is_empty());
        let mut added = changed.iter().filter(|_| commit);
        added.try_for_each(|page| self.write_image(image, page, |bytes| bytes.fill(0)))
    }

    /// `fill` gets tightly packed texels or blocks.
    pub fn write_image(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result {
        if !check_region(image, region)? {
            return Ok(());
        }
        let from = self.stage(region.bytes(image.description().format), fill)?;
        let Some(to) = self.texels_to_write(image, region)? else { return Ok(()) };
        self.transfer(Transfer::Upload(from, BufferLayout::default(), to))
    }

    pub fn copy_buffer_to_image(
        &mut self,
        buffer: &Arc<Buffer>,
        layout: BufferLayout,
        image: &Arc<Image>,
        region: &ImageRegion,
    ) -> Result {
        if !check_region(image, region)? {
            return Ok(());
        }
        let from = self.bytes_to_read(buffer, layout.span(image, region, buffer)?);
        let Some(to) = self.texels_to_write(image, region)? else { return Ok(()) };
        self.transfer(Transfer::Upload(from, layout, to))
    }

    /// Waits, and hands tightly packed texels or blocks to `read`. Not for multisampled images.
    pub fn read_image<R>(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let staging = self.copy_to_new_buffer(image, region, Heap::Cached)?;
        self.flush()?;
        self.wait(self.serial)?;
        staging.with_bytes(read).ok_or(Error::DeviceLost)
    }

    pub(super) fn copy_to_new_buffer(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        heap: Heap,
    ) -> Result<Arc<Buffer>> {
        check_region(image, region)?;
        let size = region.bytes(image.description().format);
        let buffer = Buffer::scratch(self.device, size, heap)?;
        self.held.weight += size as u64 / 2;
        self.copy_image_to_buffer(image, region, &buffer, BufferLayout::default())?;
        Ok(buffer)
    }

    pub fn copy_image_to_buffer(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        buffer: &Arc<Buffer>,
        layout: BufferLayout,
    ) -> Result {
        if !check_region(image, region)? {
            return Ok(());
        }
        let bytes = layout.span(image, region, buffer)?;
        let Some(from) = self.texels_to_read(image, region)? else { return Ok(()) };
        let to = self.bytes_to_write(buffer, bytes, Filling::Computed);
        self.transfer(Transfer::Download(from, layout, to))
    }

    /// Any box of a renderable format; whole levels of any other uncompressed one.
    pub fn clear_image(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        value: ClearValue,
    ) -> Result {
        let format = image.description().format;
        let value = match value {
            ClearValue::Color(_) if format.is_color() && !format.is_compressed() => value,
            ClearValue::DepthStencil(depth, stencil) if !format.is_color() => {
                ClearValue::DepthStencil(clamp_depth(depth), stencil)
            }
            _ => return Err(Error::Unsupported("clearing an image to this kind of value")),
        };
        let axes = if image.description().kind == ImageKind::D3 { 3 } else { 2 };
        let is_box = region.size[..axes] != image.level_region(region.level).size[..axes];
        if is_box && !region.is_empty() && image.contains(region) {
            return self.clear_box(image, region, value);
        }
        let Some(to) = self.texels_to_write(image, region)? else { return Ok(()) };
        self.transfer(Transfer::ClearImage(value, to))
    }

    fn clear_box(&mut self, image: &Arc<Image>, region: &ImageRegion, value: ClearValue) -> Result {
        let ([x, y, z], [width, height, layers]) = (region.offset, region.size);
        let description = image.description();
        let view = image.target_view(description.format, region.level, z..z + layers)?;
        let [level_width, level_height, _] = description.level_size(region.level);
        let mut targets = RenderTargets {
            width: level_width,
            height: level_height,
            layers,
            samples: description.samples,
            ..Default::default()
        };
        let mut clear = Clear::default();
        match value {
            ClearValue::Color(color) => {
                (targets.colors[0], clear.colors[0]) = (Some(view), Some(color))
            }
            ClearValue::DepthStencil(depth, stencil) => {
                targets.depth = region.aspects.contains(Aspects::DEPTH).then(|| view.clone());
                targets.stencil = region.aspects.contains(Aspects::STENCIL).then_some(view);
                (clear.depth, clear.stencil) = (Some(depth), Some(stencil));
            }
        }
        let original = self.pass.targets.clone();
        self.set_render_targets(&targets);
        let result = self.clear(&clear, Rect { x: x as i32, y: y as i32, width, height });
        self.set_render_targets(&original);
        result
    }
}
