//! From image to image: copies, blits, resolves and mipmaps; and frames on their way to a window.

use super::Recorder;
use super::images::{GENERAL, check_region};
use super::pass::attachment;
use super::transfer::Part;
use crate::format::Format;
use crate::gpu::device::memory::Heap;
use crate::gpu::{
    Buffer, BufferLayout, Error, Fence, Filter, FormatFeatures, Image, ImageDescription, ImageKind,
    ImageRegion, Result,
};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

const KEPT_SCRATCH_IMAGES: usize = 3;

/// Two opposite corners of a region. Swapping their coordinates mirrors a blit.
pub fn corners(image: &Image, region: &ImageRegion, flip: [bool; 2]) -> [vk::Offset3D; 2] {
    let located = image.locate(region);
    let (mut low, size) = (located.offset, located.extent);
    let mut high = vk::Offset3D {
        x: low.x + size.width as i32,
        y: low.y + size.height as i32,
        z: low.z + size.depth as i32,
    };
    if flip[0] {
        std::mem::swap(&mut low.x, &mut high.x);
    }
    if flip[1] {
        std::mem::swap(&mut low.y, &mut high.y);
    }
    [low, high]
}

impl Recorder {
    /// The command buffer for a transfer between images, or `None` if there is nothing to move.
    fn between_images(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
    ) -> Result<Option<vk::CommandBuffer>> {
        self.submit_if_large()?;
        if !check_region(source, from)? || !check_region(destination, to)? {
            return Ok(None);
        }
        self.transfer_to_image(Some(Part::Image(source, from)), destination, to).map(Some)
    }

    /// Copies bits between formats of one block size, with equal sample counts. The size is in
    /// source texels. The two ends may overlap.
    pub fn copy_image(
        &mut self,
        source: &Arc<Image>,
        region: &ImageRegion,
        destination: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result {
        let [from_block, to_block] =
            [source, destination].map(|image| image.description().format.block_extent());
        let [width, height] = [0, 1].map(|axis| match from_block[axis] == to_block[axis] {
            true => region.size[axis],
            false => region.size[axis].div_ceil(from_block[axis]) * to_block[axis],
        });
        let to = ImageRegion {
            level,
            offset,
            size: [width, height, region.size[2]],
            aspects: region.aspects,
        };
        let overlaps = Arc::ptr_eq(source, destination)
            && level == region.level
            && (0..3).all(|axis| offset[axis].abs_diff(region.offset[axis]) < region.size[axis]);
        let [from_1d, to_1d] =
            [source, destination].map(|image| image.description().kind == ImageKind::D1);
        let one_of_two = self.device.capabilities().quirks.transfers_both_aspects
            && region.aspects != destination.aspects();
        if (overlaps || one_of_two || from_1d != to_1d) && source.description().samples == 1 {
            return self.copy_through_buffer(source, region, destination, &to);
        }
        let Some(commands) = self.between_images(source, region, destination, &to)? else {
            return Ok(());
        };
        let (from, to) = (source.locate(region), destination.locate(&to));
        let copy = vk::ImageCopy {
            src_subresource: from.layers,
            src_offset: from.offset,
            dst_subresource: to.layers,
            dst_offset: to.offset,
            // Between a 3D image and layers, the depth counts both.
            extent: from.extent.depth(from.extent.depth.max(to.extent.depth)),
        };
        // SAFETY: the command buffer is recording outside any pass, and both regions were checked.
        unsafe {
            self.device.raw.cmd_copy_image(
                commands,
                source.handle,
                GENERAL,
                destination.handle,
                GENERAL,
                &[copy],
            )
        };
        Ok(())
    }

    fn copy_through_buffer(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
    ) -> Result {
        for aspects in from.aspects {
            let (from, to) = (ImageRegion { aspects, ..*from }, ImageRegion { aspects, ..*to });
            let buffer = self.copy_to_new_buffer(source, &from, Heap::Device)?;
            self.copy_buffer_to_image(&buffer, BufferLayout::default(), destination, &to)?;
        }
        Ok(())
    }

    /// Scales and converts between single-sampled images with the BLIT features. `flip` mirrors x and y.
    pub fn blit_image(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
        flip: [bool; 2],
        filter: Filter,
    ) -> Result {
        // Where the driver would blit both aspects, the one that must stay is put back.
        let kept = ImageRegion { aspects: destination.aspects() - to.aspects, ..*to };
        if kept.aspects.is_empty() || !self.device.capabilities().quirks.transfers_both_aspects {
            return self.record_blit(source, from, destination, to, flip, filter);
        }
        let saved = self.copy_to_new_buffer(destination, &kept, Heap::Device)?;
        self.record_blit(source, from, destination, to, flip, filter)?;
        self.copy_buffer_to_image(&saved, BufferLayout::default(), destination, &kept)
    }

    fn record_blit(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
        flip: [bool; 2],
        filter: Filter,
    ) -> Result {
        let Some(commands) = self.between_images(source, from, destination, to)? else {
            return Ok(());
        };
        let blit = vk::ImageBlit {
            src_subresource: source.locate(from).layers,
            src_offsets: corners(source, from, [false; 2]),
            dst_subresource: destination.locate(to).layers,
            dst_offsets: corners(destination, to, flip),
        };
        let filter = self.blit_filter(source, filter);
        // SAFETY: the command buffer is recording outside any pass, and both regions were checked.
        unsafe {
            self.device.raw.cmd_blit_image(
                commands,
                source.handle,
                GENERAL,
                destination.handle,
                GENERAL,
                &[blit],
                filter,
            )
        };
        Ok(())
    }

    pub(in crate::gpu) fn blit_filter(&self, source: &Image, filter: Filter) -> vk::Filter {
        let format = source.description().format;
        let can_filter = format.is_color()
            && self.device.format_support(format).features.contains(FormatFeatures::LINEAR_FILTER);
        if filter == Filter::Linear && can_filter {
            vk::Filter::LINEAR
        } else {
            vk::Filter::NEAREST
        }
    }

    /// Fills the rest of `levels` from the first. Needs both BLIT features.
    pub fn generate_mipmaps(
        &mut self,
        image: &Arc<Image>,
        levels: Range<u32>,
        layers: Range<u32>,
    ) -> Result {
        let region = |level| {
            let mut region = image.level_region(level);
            if image.description().kind != ImageKind::D3 {
                (region.offset[2], region.size[2]) = (layers.start, layers.len() as u32);
            }
            region
        };
        levels.skip(1).try_for_each(|level| {
            self.blit_image(
                image,
                &region(level - 1),
                image,
                &region(level),
                [false; 2],
                Filter::Linear,
            )
        })
    }

    /// Between images of one format. Depth and stencil take sample 0.
    pub fn resolve_image(
        &mut self,
        source: &Arc<Image>,
        region: &ImageRegion,
        destination: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result {
        if !source.description().format.is_color() {
            for layer in 0..region.size[2] {
                let resolved = self.resolve_depth_stencil(source, region.offset[2] + layer)?;
                let ([x, y, _], [width, height, _]) = (region.offset, region.size);
                let from = ImageRegion { offset: [x, y, 0], size: [width, height, 1], ..*region };
                self.copy_image(
                    &resolved,
                    &from,
                    destination,
                    level,
                    [offset[0], offset[1], offset[2] + layer],
                )?;
            }
            return Ok(());
        }
        let to = ImageRegion { level, offset, ..*region };
        let Some(commands) = self.between_images(source, region, destination, &to)? else {
            return Ok(());
        };
        let (from, to) = (source.locate(region), destination.locate(&to));
        let resolve = vk::ImageResolve {
            src_subresource: from.layers,
            src_offset: from.offset,
            dst_subresource: to.layers,
            dst_offset: to.offset,
            extent: from.extent,
        };
        // SAFETY: the command buffer is recording outside any pass, and both regions were checked.
        unsafe {
            self.device.raw.cmd_resolve_image(
                commands,
                source.handle,
                GENERAL,
                destination.handle,
                GENERAL,
                &[resolve],
            )
        };
        Ok(())
    }

    /// Only the end of a pass can resolve depth and stencil, and it cannot move or pick from them.
    fn resolve_depth_stencil(&mut self, source: &Arc<Image>, layer: u32) -> Result<Arc<Image>> {
        let ImageDescription { format, size: [width, height, _], .. } = *source.description();
        let resolved = self.scratch_image(format, source)?;
        let target = attachment(Some(&source.target_view(format, 0, layer..layer + 1)?), None)
            .resolve_mode(vk::ResolveModeFlags::SAMPLE_ZERO)
            .resolve_image_view(resolved.target_view(format, 0, 0..1)?.handle)
            .resolve_image_layout(GENERAL);
        let mut info = vk::RenderingInfo::default()
            .render_area(vk::Extent2D { width, height }.into())
            .layer_count(1);
        if format.has_depth() {
            info = info.depth_attachment(&target);
        }
        if format.has_stencil() {
            info = info.stencil_attachment(&target);
        }
        let commands = self.exclusive_commands(&[source, &resolved]);
        // SAFETY: the command buffer is recording outside any pass, and the batch holds both images.
        unsafe {
            self.device.raw.cmd_begin_rendering(commands, &info);
            self.device.raw.cmd_end_rendering(commands);
        }
        self.counters.passes += 1;
        Ok(resolved)
    }

    /// A single-sampled image of the size of `like`, with any contents.
    fn scratch_image(&mut self, format: Format, like: &Image) -> Result<Arc<Image>> {
        let [width, height, _] = like.description().size;
        let wanted = ImageDescription::plain(format, width, height, 1);
        if let Some(image) = self.scratch_images.iter().find(|image| *image.description() == wanted)
        {
            return Ok(image.clone());
        }
        let image = Image::new(self.device, &wanted)?;
        self.scratch_images.truncate(KEPT_SCRATCH_IMAGES - 1);
        self.scratch_images.insert(0, image.clone());
        Ok(image)
    }

    /// The image itself, or its resolved copy if it is multisampled.
    pub(in crate::gpu) fn single_sampled(&mut self, image: &Arc<Image>) -> Result<Arc<Image>> {
        if image.description().samples == 1 {
            return Ok(image.clone());
        }
        let resolved = self.scratch_image(image.description().format, image)?;
        self.resolve_image(image, &resolved.level_region(0), &resolved, 0, [0; 3])?;
        Ok(resolved)
    }

    /// Flushes, and copies a colour image into `buffer` as tight rows of B, G, R, A bytes, top row
    /// first. Does not wait.
    pub fn capture_frame(&mut self, image: &Arc<Image>, buffer: &Arc<Buffer>) -> Result<Fence> {
        let mut image = self.single_sampled(image)?;
        let (format, whole) = (image.description().format, image.level_region(0));
        let bgra = if format.is_srgb() { Format::B8G8R8A8Srgb } else { Format::B8G8R8A8Unorm };
        if format != bgra {
            let converted = self.scratch_image(bgra, &image)?;
            self.blit_image(&image, &whole, &converted, &whole, [false; 2], Filter::Nearest)?;
            image = converted;
        }
        let ([width, height, _], size) = (whole.size, whole.bytes(bgra));
        if size > buffer.size() {
            return Err(Error::Unsupported("a frame that is larger than its buffer"));
        }
        let commands =
            self.transfer(Some(Part::Image(&image, &whole)), Part::Buffer(buffer, 0..size))?;
        let (handle, start) = buffer.locate(0);
        let row = |y: u32| {
            let region =
                ImageRegion { offset: [0, height - 1 - y, 0], size: [width, 1, 1], ..whole };
            BufferLayout::default().describe(
                &image,
                &region,
                start + u64::from(y) * region.bytes(bgra) as u64,
            )
        };
        let rows: Vec<_> = (0..height).map(row).collect();
        // SAFETY: the command buffer is recording outside any pass, and the buffer holds every row.
        unsafe {
            self.device.raw.cmd_copy_image_to_buffer(commands, image.handle, GENERAL, handle, &rows)
        };
        self.fence()
    }
}
