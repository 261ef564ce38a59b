//! Moving texels between images and buffers, and clearing images.
//!
//! Transfers with buffers take one aspect. Depth is 2 bytes (D16) or 4 (D24 in the low bits, or a
//! float), and stencil is 1 byte.

use super::Recorder;
use super::batch::Held;
use super::dynamic::clamp_depth;
use super::transfer::{Lane, Part};
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::Block;
use crate::gpu::{
    Aspects, Buffer, Clear, ColorBits, Device, Error, Image, ImageKind, ImageRegion, Rect,
    RenderTargets, Result,
};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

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

impl BufferLayout {
    /// The bytes from the region's first texel to its last.
    fn span(&self, image: &Image, region: &ImageRegion, buffer: &Buffer) -> Result<Range<usize>> {
        let [width, height, depth] = region.size;
        let bytes = |size| ImageRegion { size, ..*region }.bytes(image.description().format);
        let row_length = self.row_length.max(width);
        let rows_but_last = height.saturating_sub(image.description().format.block_extent()[1]);
        let parts = [
            bytes([row_length, self.image_height.max(height), depth - 1]),
            bytes([row_length, rows_but_last, 1]),
            bytes([width, 1, 1]),
        ];
        let end = parts
            .into_iter()
            .try_fold(self.offset, usize::checked_add)
            .filter(|&end| end <= buffer.size());
        end.map(|end| self.offset..end).ok_or(Error::Unsupported("texels outside a buffer"))
    }

    pub(super) fn describe(
        &self,
        image: &Image,
        region: &ImageRegion,
        offset: u64,
    ) -> vk::BufferImageCopy {
        let located = image.locate(region);
        vk::BufferImageCopy {
            buffer_offset: offset,
            buffer_row_length: self.row_length,
            buffer_image_height: self.image_height,
            image_subresource: located.layers,
            image_offset: located.offset,
            image_extent: located.extent,
        }
    }
}

/// Whether there is anything to do. Vulkan would crash on a region outside its image.
pub fn check_region(image: &Image, region: &ImageRegion) -> Result<bool> {
    match region.is_empty() || image.contains(region) {
        true => Ok(!region.is_empty()),
        false => Err(Error::Unsupported("a region outside an image")),
    }
}

impl Recorder {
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
        let size = region.bytes(image.description().format);
        let (staging, offset) =
            self.rings.staging.push(self.device, &mut self.batch, size, 16, fill)?;
        self.counters.uploads += 1;
        self.record_upload(None, staging.locate(offset), BufferLayout::default(), image, region)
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
        let source = Part::Buffer(buffer, layout.span(image, region, buffer)?);
        self.record_upload(Some(source), buffer.locate(layout.offset), layout, image, region)
    }

    fn record_upload(
        &mut self,
        source: Option<Part>,
        from: (vk::Buffer, u64),
        layout: BufferLayout,
        image: &Arc<Image>,
        region: &ImageRegion,
    ) -> Result {
        let commands = self.transfer_to_image(source, image, region)?;
        let copy = layout.describe(image, region, from.1);
        // SAFETY: the command buffer is recording outside any pass, and both ends were checked.
        unsafe {
            self.device.raw.cmd_copy_buffer_to_image(
                commands,
                from.0,
                image.handle,
                GENERAL,
                &[copy],
            )
        };
        self.submit_if_large()
    }

    /// `transfer`, which also spares a new image the zeros that are about to be overwritten.
    pub(super) fn transfer_to_image(
        &mut self,
        source: Option<Part>,
        image: &Arc<Image>,
        region: &ImageRegion,
    ) -> Result<vk::CommandBuffer> {
        let destination = Part::Image(image, region);
        let spares = !image.initialized.load(Relaxed)
            && *region == image.level_region(region.level)
            && self.can_run_early(&destination);
        let commands = self.transfer(source, destination)?;
        if spares {
            image.overwritten_levels.fetch_or(1 << region.level, Relaxed);
        }
        Ok(commands)
    }

    /// Waits, and hands tightly packed texels or blocks to `read`. Not for multisampled images.
    pub fn read_image<R>(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let staging = self.copy_to_new_buffer(image, region, Heap::Cached)?;
        Ok(read(self.read_buffer(&staging, 0..staging.size())?))
    }

    pub(super) fn copy_to_new_buffer(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        heap: Heap,
    ) -> Result<Arc<Buffer>> {
        check_region(image, region)?;
        let buffer = Buffer::scratch(self.device, region.bytes(image.description().format), heap)?;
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
        let destination = Part::Buffer(buffer, layout.span(image, region, buffer)?);
        let commands = self.transfer(Some(Part::Image(image, region)), destination)?;
        let (handle, offset) = buffer.locate(layout.offset);
        let copy = layout.describe(image, region, offset);
        // SAFETY: the command buffer is recording outside any pass, and both ends were checked.
        unsafe {
            self.device.raw.cmd_copy_image_to_buffer(
                commands,
                image.handle,
                GENERAL,
                handle,
                &[copy],
            )
        };
        self.submit_if_large()
    }

    /// Any box of a renderable format; whole levels of any other uncompressed one.
    pub fn clear_image(
        &mut self,
        image: &Arc<Image>,
        region: &ImageRegion,
        value: ClearValue,
    ) -> Result {
        if !check_region(image, region)? {
            return Ok(());
        }
        let axes = if image.description().kind == ImageKind::D3 { 3 } else { 2 };
        if region.size[..axes] != image.level_region(region.level).size[..axes] {
            return self.clear_box(image, region, value);
        }
        let value = match value {
            ClearValue::DepthStencil(depth, stencil) => {
                ClearValue::DepthStencil(clamp_depth(depth), stencil)
            }
            color => color,
        };
        let commands = self.transfer_to_image(None, image, region)?;
        record_clear(self.device, commands, image, region, value);
        self.submit_if_large()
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

fn record_clear(
    device: &Device,
    commands: vk::CommandBuffer,
    image: &Image,
    region: &ImageRegion,
    value: ClearValue,
) {
    let ranges = [image.subresources(region)];
    // SAFETY: the command buffer is recording outside any pass, and the range is in the image.
    unsafe {
        match value {
            ClearValue::Color(color) => {
                let color = vk::ClearColorValue { uint32: color.0 };
                device.raw.cmd_clear_color_image(commands, image.handle, GENERAL, &color, &ranges);
            }
            ClearValue::DepthStencil(depth, stencil) => {
                let value = vk::ClearDepthStencilValue { depth, stencil: stencil.into() };
                device.raw.cmd_clear_depth_stencil_image(
                    commands,
                    image.handle,
                    GENERAL,
                    &value,
                    &ranges,
                );
            }
        }
    }
}

/// The levels of a new image that must be zeroed.
fn undefined_levels(image: &Image) -> impl Iterator<Item = ImageRegion> {
    let overwritten = image.overwritten_levels.load(Relaxed);
    (0..image.description().levels)
        .filter(move |level| overwritten >> level & 1 == 0)
        .map(|level| image.level_region(level))
}

/// How many zero bytes `initialize` copies from. Compressed images cannot be cleared.
pub fn zeros_needed(image: &Image) -> usize {
    let format = image.description().format;
    undefined_levels(image)
        .next()
        .filter(|_| format.is_compressed())
        .map_or(0, |region| region.bytes(format))
}

/// Gives new images their layout and their zeros.
pub fn initialize(device: &Device, lane: &mut Lane, images: &[Held<Image>], zeros: Option<&Block>) {
    let transition = |image: &Held<Image>| {
        let everything = vk::ImageSubresourceRange {
            level_count: vk::REMAINING_MIP_LEVELS,
            ..image.subresources(&image.level_region(0))
        };
        vk::ImageMemoryBarrier::default()
            .image(image.handle)
            .subresource_range(everything)
            .new_layout(GENERAL)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
    };
    let transitions: Vec<_> = images.iter().map(transition).collect();
    let (commands, all) = (lane.commands, vk::PipelineStageFlags::ALL_COMMANDS);
    // SAFETY: the command buffer is recording, and no command has used these images.
    unsafe {
        device.raw.cmd_pipeline_barrier(
            commands,
            all,
            all,
            Default::default(),
            &[],
            &[],
            &transitions,
        )
    };
    for image in images {
        let format = image.description().format;
        for region in undefined_levels(image) {
            if let Some(zeros) = zeros.filter(|_| format.is_compressed()) {
                let copy = BufferLayout::default().describe(image, &region, zeros.offset as u64);
                // SAFETY: the block has the bytes that `zeros_needed` asked for.
                unsafe {
                    device.raw.cmd_copy_buffer_to_image(
                        commands,
                        zeros.slab().handle,
                        image.handle,
                        GENERAL,
                        &[copy],
                    )
                };
            } else {
                let zero = if format.is_color() {
                    ClearValue::Color(ColorBits::default())
                } else {
                    ClearValue::DepthStencil(0.0, 0)
                };
                record_clear(device, commands, image, &region, zero);
            }
        }
    }
    lane.has_untracked_work = true;
}
