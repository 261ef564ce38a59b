//! Transfers. Neighbours that do not disturb one another form a wave, which shares one barrier.

use super::Encoder;
use super::tracker::Contents;
use crate::gpu::plan::{Access, End, Span, Texels, Transfer};
use crate::gpu::resource::image::Located;
use crate::gpu::{
    Aspects, BufferLayout, ClearValue, Device, Filter, FormatFeatures, Image, ImageRegion, Result,
};
use ash::vk;

/// Finding conflicts in a wave takes quadratic time.
const MOST_IN_A_WAVE: usize = 1024;

/// A Vulkan image, and the layout of the level in question.
type Laid = (vk::Image, vk::ImageLayout);

impl Encoder<'_> {
    pub(super) fn add_transfer(&mut self, transfer: &Transfer) -> Result {
        let (source, destination) = transfer.ends();
        let ends = [source.map(|end| (end, false)), Some((destination, true))];
        let conflicts = |&(end, writes): &(End, bool)| self.conflicts_with_wave(end, writes);
        if self.wave.len() >= MOST_IN_A_WAVE || ends.iter().flatten().any(conflicts) {
            self.send_wave()?;
        }
        for (end, writes) in ends.into_iter().flatten() {
            let access = if writes { Access::TRANSFER_WRITE } else { Access::TRANSFER_READ };
            match end {
                End::Bytes(span) => self.tracker.want_slab(span.slab, access),
                End::Texels(Texels { image, region }) => {
                    let replaced =
                        self.replaced_by(end).filter(|_| writes).unwrap_or(Aspects::empty());
                    let level = self.tracker.level(image, region.level);
                    level.set_contents(replaced, Contents::Undefined);
                    self.tracker.want_levels(image, 1 << region.level, access, !replaced);
                }
            }
        }
        self.wave.push(*transfer);
        Ok(())
    }

    /// The aspects of which a destination is the whole level.
    pub(super) fn replaced_by(&self, end: End) -> Option<Aspects> {
        let End::Texels(Texels { image, region }) = end else { return None };
        let whole = self.held.images[image].resource.level_region(region.level);
        let covers = region.offset == [0; 3] && (0..3).all(|a| region.size[a] >= whole.size[a]);
        covers.then_some(region.aspects)
    }

    fn conflicts_with_wave(&self, end: End, writes: bool) -> bool {
        let earlier = match end {
            End::Bytes(span) => self.tracker.slab_wish(span.slab),
            End::Texels(texels) => self.tracker.level_wish(texels.image, texels.region.level),
        };
        if earlier.is_empty() || !(writes || earlier.writes()) {
            return false;
        }
        if let End::Texels(texels) = end {
            // A level has one layout. And the validation layer cannot tell compressed boxes apart.
            let format = self.held.images[texels.image].resource.description().format;
            if !writes || earlier != Access::TRANSFER_WRITE || format.is_compressed() {
                return true;
            }
        }
        self.wave.iter().map(Transfer::ends).any(|(source, destination)| {
            overlap(end, destination) || writes && source.is_some_and(|from| overlap(end, from))
        })
    }

    pub(super) fn send_wave(&mut self) -> Result {
        if !self.wave.is_empty() {
            self.tracker.synchronize()?;
            for index in 0..self.wave.len() {
                self.send_transfer(self.wave[index])?;
            }
            self.wave.clear();
        }
        Ok(())
    }

    fn laid(&mut self, texels: Texels) -> (Laid, Located) {
        let located = self.held.images[texels.image].resource.locate(&texels.region);
        let state = self.tracker.image(texels.image);
        ((state.backing.handle, state.levels[texels.region.level as usize].layout), located)
    }

    fn send_transfer(&mut self, transfer: Transfer) -> Result {
        let (device, commands, held) = (self.device, self.commands, self.held);
        let (raw, buffer) = (&device.raw, |span: Span| held.slabs[span.slab].resource.handle);
        // SAFETY: the command buffer is recording outside any pass, the recorder checked both ends,
        // and the tracker has readied them.
        unsafe {
            match transfer {
                Transfer::CopyBuffer(from, to) => {
                    let (src_offset, dst_offset) = (from.offset, to.offset);
                    let region = vk::BufferCopy { src_offset, dst_offset, size: to.size };
                    raw.cmd_copy_buffer(commands, buffer(from), buffer(to), &[region]);
                }
                Transfer::FillBuffer(word, to) => {
                    raw.cmd_fill_buffer(commands, buffer(to), to.offset, to.size, word);
                }
                Transfer::QueryResult { pool, slot, to } => {
                    let mut flags = vk::QueryResultFlags::WAIT;
                    if to.size == 8 {
                        flags |= vk::QueryResultFlags::TYPE_64;
                    }
                    let (handle, Span { offset, size, .. }) = (buffer(to), to);
                    raw.cmd_copy_query_pool_results(
                        commands, pool, slot, 1, handle, offset, size, flags,
                    );
                }
                Transfer::Upload(from, layout, to) => {
                    let ((image, laid), located) = self.laid(to);
                    let copy = describe(layout, &located, from.offset);
                    raw.cmd_copy_buffer_to_image(commands, buffer(from), image, laid, &[copy]);
                }
                Transfer::Download(from, layout, to) => {
                    let ((image, laid), located) = self.laid(from);
                    let copy = describe(layout, &located, to.offset);
                    raw.cmd_copy_image_to_buffer(commands, image, laid, buffer(to), &[copy]);
                }
                Transfer::DownloadFlipped(from, to) => {
                    let ((image, laid), located) = self.laid(from);
                    let rows = flipped_rows(&located, to);
                    raw.cmd_copy_image_to_buffer(commands, image, laid, buffer(to), &rows);
                }
                Transfer::ClearImage(value, to) => {
                    let image = &held.images[to.image].resource;
                    clear(device, commands, image, self.laid(to).0, &to.region, value)?;
                }
                Transfer::CopyImage(from, to) => {
                    let (from, to) = (self.laid(from), self.laid(to));
                    copy(device, commands, (from.0, &from.1), (to.0, &to.1));
                }
                Transfer::Resolve(from, to) => {
                    let ((source, from), (destination, to)) = (self.laid(from), self.laid(to));
                    let regions = [vk::ImageResolve {
                        src_subresource: from.layers,
                        src_offset: from.offset,
                        dst_subresource: to.layers,
                        dst_offset: to.offset,
                        extent: from.extent,
                    }];
                    raw.cmd_resolve_image(
                        commands,
                        source.0,
                        source.1,
                        destination.0,
                        destination.1,
                        &regions,
                    );
                }
                Transfer::Blit { from, to, flip, filter } => self.send_blit(from, to, flip, filter),
            }
        }
        Ok(())
    }

    fn send_blit(&mut self, from: Texels, to: Texels, flip: [bool; 2], filter: Filter) {
        let format = self.held.images[from.image].resource.description().format;
        let features = self.device.format_support(format).features;
        let is_smooth = filter == Filter::Linear
            && format.is_color()
            && features.contains(FormatFeatures::LINEAR_FILTER);
        let ((source, from), (destination, to)) = (self.laid(from), self.laid(to));
        let blit = vk::ImageBlit {
            src_subresource: from.layers,
            src_offsets: corners(&from, [false; 2]),
            dst_subresource: to.layers,
            dst_offsets: corners(&to, flip),
        };
        // SAFETY: as in `send_transfer`.
        unsafe {
            self.device.raw.cmd_blit_image(
                self.commands,
                source.0,
                source.1,
                destination.0,
                destination.1,
                &[blit],
                if is_smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST },
            );
        }
    }
}

fn overlap(first: End, second: End) -> bool {
    match (first, second) {
        (End::Bytes(a), End::Bytes(b)) => {
            a.slab == b.slab && a.offset < b.offset + b.size && b.offset < a.offset + a.size
        }
        (End::Texels(a), End::Texels(b)) => a.image == b.image && a.region.overlaps(&b.region),
        _ => false,
    }
}

/// Two opposite corners. Swapping their coordinates mirrors a blit.
fn corners(located: &Located, flip: [bool; 2]) -> [vk::Offset3D; 2] {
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

fn describe(layout: BufferLayout, located: &Located, offset: u64) -> vk::BufferImageCopy {
    vk::BufferImageCopy {
        buffer_offset: offset,
        buffer_row_length: layout.row_length,
        buffer_image_height: layout.image_height,
        image_subresource: located.layers,
        image_offset: located.offset,
        image_extent: located.extent,
    }
}

fn flipped_rows(located: &Located, to: Span) -> Vec<vk::BufferImageCopy> {
    let height = located.extent.height;
    let row = |y: u32| {
        let offset = to.offset + u64::from(y) * (to.size / u64::from(height));
        let mut copy = describe(BufferLayout::default(), located, offset);
        (copy.image_offset.y, copy.image_extent.height) = ((height - 1 - y) as i32, 1);
        copy
    };
    (0..height).map(row).collect()
}

/// The tracker has readied both ends.
pub(super) fn copy(
    device: &Device,
    commands: vk::CommandBuffer,
    (source, from): (Laid, &Located),
    (destination, to): (Laid, &Located),
) {
    let regions = [vk::ImageCopy {
        src_subresource: from.layers,
        src_offset: from.offset,
        dst_subresource: to.layers,
        dst_offset: to.offset,
        // Between a 3D image and layers, the depth counts both.
        extent: from.extent.depth(from.extent.depth.max(to.extent.depth)),
    }];
    // SAFETY: the command buffer is recording outside any pass, and both regions were checked.
    unsafe {
        device.raw.cmd_copy_image(
            commands,
            source.0,
            source.1,
            destination.0,
            destination.1,
            &regions,
        )
    };
}

/// Clears whole layers, which the tracker has readied. A compressed image can only get zeros.
pub(super) fn clear(
    device: &'static Device,
    commands: vk::CommandBuffer,
    image: &Image,
    (handle, layout): Laid,
    region: &ImageRegion,
    value: ClearValue,
) -> Result {
    let (raw, ranges) = (&device.raw, [image.subresources(region)]);
    // SAFETY: the command buffer is recording outside any pass, the range is in the image, and the
    // value is of the image's kind.
    unsafe {
        match value {
            _ if image.description().format.is_compressed() => {
                let zeros = device.dummy_buffer(false)?;
                let (buffer, offset) = zeros.location();
                let strips = strips_of_zeros(image, region, offset, zeros.size());
                raw.cmd_copy_buffer_to_image(commands, buffer, handle, layout, &strips);
            }
            ClearValue::Color(_) => {
                raw.cmd_clear_color_image(
                    commands,
                    handle,
                    layout,
                    &value.to_vulkan().color,
                    &ranges,
                );
            }
            ClearValue::DepthStencil(..) => {
                let value = value.to_vulkan().depth_stencil;
                raw.cmd_clear_depth_stencil_image(commands, handle, layout, &value, &ranges);
            }
        }
    }
    Ok(())
}

/// Copies that fill a region from `size` bytes at `offset`, as many rows at a time as they hold.
fn strips_of_zeros(
    image: &Image,
    region: &ImageRegion,
    offset: u64,
    size: usize,
) -> Vec<vk::BufferImageCopy> {
    let (format, [width, height, depth]) = (image.description().format, region.size);
    let row_bytes = ImageRegion { size: [width, 1, 1], ..*region }.bytes(format);
    let rows = (size / row_bytes).max(1) as u32 * format.block_extent()[1];
    let mut strips = Vec::new();
    for z in region.offset[2]..region.offset[2] + depth {
        for y in (0..height).step_by(rows as usize) {
            let size = [width, rows.min(height - y), 1];
            let strip = ImageRegion { offset: [0, y, z], size, ..*region };
            strips.push(describe(BufferLayout::default(), &image.locate(&strip), offset));
        }
    }
    strips
}
