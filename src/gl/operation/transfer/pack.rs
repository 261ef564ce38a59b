//! Pixels that go to the program.

use std::sync::Arc;

use super::memory::{Memory, addressable, bit_place};
use super::{PixelTransfer, allocate, volume};
use crate::client::Out;
use crate::format::TexelOperation;
use crate::format::{Addressing, Aspect, BaseFormat, ClientFormat, Converter, Format, Layout};
use crate::gl::GlResult;
use crate::gl::argument::Capacity;
use crate::gl::state::surface::aspects_of;
use crate::gpu::{self, Recorder};

/// A box of pixels that may safely be written.
#[derive(Clone)]
pub struct PixelDestination {
    pub memory: Memory<Out<u8>>,
    pub rows: Addressing,
    pub client: ClientFormat,
    size: [u32; 3],
    swap_bytes: bool,
    lsb_first: bool,
    /// The top row comes first.
    pub inverted: bool,
}

/// A region of an image, which is read as `format` and holds `base`.
pub struct Stored<'a> {
    pub image: &'a Arc<gpu::Image>,
    pub region: gpu::ImageRegion,
    pub format: Format,
    pub base: BaseFormat,
}

impl Stored<'_> {
    fn read<R>(
        &self,
        recorder: &mut Recorder,
        aspect: Aspect,
        read: impl FnOnce(&[u8]) -> R,
    ) -> GlResult<R> {
        Ok(recorder.read_image(
            self.image,
            &gpu::ImageRegion { aspects: aspects_of(aspect), ..self.region },
            read,
        )?)
    }

    fn layout(&self, aspect: Aspect) -> Layout {
        Layout::stored(self.format, self.base, aspect)
    }

    /// Depth and stencil together, which Vulkan only gives apart. Each pixel is a depth as stored,
    /// widened to four bytes, then stencil.
    fn read_depth_stencil(&self, recorder: &mut Recorder) -> GlResult<(Vec<u8>, Layout)> {
        let mut pixels = allocate(volume(self.region.size, 8))?;
        self.read(recorder, Aspect::Depth, |depths| {
            let pairs = pixels
                .chunks_exact_mut(8)
                .zip(depths.chunks_exact(self.format.aspect_bytes(Aspect::Depth)));
            pairs.for_each(|(pixel, depth)| pixel[..depth.len()].copy_from_slice(depth));
        })?;
        self.read(recorder, Aspect::Stencil, |stencils| {
            pixels
                .chunks_exact_mut(8)
                .zip(stencils)
                .for_each(|(pixel, &stencil)| pixel[4] = stencil);
        })?;
        Ok((pixels, self.layout(Aspect::Depth).with_stencil_word()))
    }
}

impl PixelDestination {
    /// A box within it, which must not be empty.
    pub fn cropped(&self, [x, y, z]: [u32; 3], size: [u32; 3]) -> Self {
        let y = if self.inverted { self.size[1] - y - size[1] } else { y };
        Self { rows: self.rows.cropped(self.client, [x, y, z], size), size, ..self.clone() }
    }

    pub fn layout(&self) -> Layout {
        self.client.layout().with_swapped_bytes(self.swap_bytes)
    }

    /// Converts the tight rows of `pixels` into `bytes`, which are its memory.
    fn convert(&self, pixels: &[u8], converter: &Converter, bytes: &mut [u8]) {
        if self.rows.is_contiguous() && !self.inverted && !self.client.is_bitmap() {
            return converter.row(pixels, &mut bytes[self.rows.start..self.rows.end()]);
        }
        let mut bits = vec![0; if self.client.is_bitmap() { self.size[0] as usize } else { 0 }];
        for (index, from) in pixels.chunks_exact(pixels.len() / self.rows.row_count()).enumerate() {
            let row = &mut bytes[self.rows.row(if self.inverted {
                self.rows.row_count() - 1 - index
            } else {
                index
            })];
            converter.row(from, if self.client.is_bitmap() { &mut bits } else { row });
            for (column, bit) in bits.iter().enumerate() {
                let (byte, mask) = bit_place(self.rows.first_bit + column, self.lsb_first);
                row[byte] = if bit & 1 != 0 { row[byte] | mask } else { row[byte] & !mask };
            }
        }
    }

    /// Stores tight rows of pixels.
    pub fn store(
        &self,
        recorder: &mut Recorder,
        pixels: &[u8],
        layout: Layout,
        operation: Option<TexelOperation>,
    ) -> GlResult {
        let memory = &self.memory;
        let converter = Converter::with_operation(layout, self.layout(), operation);
        memory.write(recorder, |bytes| self.convert(pixels, &converter, bytes))
    }

    /// Stores a region of an image. Into a pixel buffer of the same format, this does not wait.
    pub(super) fn download(
        &self,
        recorder: &mut Recorder,
        stored: &Stored,
        operation: Option<TexelOperation>,
    ) -> GlResult {
        let memory = &self.memory;
        let &[aspect] = self.client.base().aspects() else {
            let (pixels, layout) = stored.read_depth_stencil(recorder)?;
            return self.store(recorder, &pixels, layout, operation);
        };
        let converter = Converter::with_operation(stored.layout(aspect), self.layout(), operation);
        let direct = converter.is_copy()
            && !self.inverted
            && !self.client.is_bitmap()
            && stored.region.size == self.size;
        if let Some((buffer, layout)) =
            memory.for_device(&self.rows, stored.format, aspect).filter(|_| direct)
        {
            let region = gpu::ImageRegion { aspects: aspects_of(aspect), ..stored.region };
            return Ok(recorder.copy_image_to_buffer(stored.image, &region, buffer, layout)?);
        }
        if let Some((pointer, length)) = memory.client() {
            return pointer.fill(length, |bytes| {
                stored.read(recorder, aspect, |pixels| self.convert(pixels, &converter, bytes))
            })?;
        }
        let pixels = stored.read(recorder, aspect, <[u8]>::to_vec)?;
        memory.write(recorder, |bytes| self.convert(&pixels, &converter, bytes))
    }
}

impl PixelTransfer<'_> {
    /// Checks the room for an image of 1, 2 or 3 `dimensions`. `capacity` is a robust command's
    /// `bufSize`. `None` if there is nothing to write, or nowhere to write it.
    pub fn pack_destination(
        &self,
        client: ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        pixels: Out<u8>,
        capacity: Option<Capacity>,
    ) -> GlResult<Option<PixelDestination>> {
        let store = &self.pixel.store.pack;
        let rows = addressable(store.address(client, size, dimensions))?;
        let memory = self
            .pack_memory(pixels, rows.end(), client.element_bytes(), capacity)?
            .filter(|_| size[0] != 0);
        Ok(memory.map(|memory| PixelDestination {
            memory,
            rows,
            client,
            size,
            swap_bytes: store.swap_bytes,
            lsb_first: store.lsb_first,
            inverted: false,
        }))
    }

    /// Reads a region with as many rows as the destination, of an image that holds `base`.
    /// The region's aspects are ignored: those that the destination has are read.
    pub fn download_pixels(
        &mut self,
        destination: &PixelDestination,
        image: &Arc<gpu::Image>,
        region: &gpu::ImageRegion,
        base: BaseFormat,
    ) -> GlResult {
        let format = image.description().format;
        destination.download(self.recorder, &Stored { image, region: *region, format, base }, None)
    }

    /// Stores tight colour texels of `format`.
    pub fn pack_from_bytes(
        &mut self,
        destination: &PixelDestination,
        texels: &[u8],
        format: Format,
        base: BaseFormat,
    ) -> GlResult {
        destination.store(self.recorder, texels, Layout::stored(format, base, Aspect::Color), None)
    }

    /// Stores the tight blocks of a compressed image.
    pub fn pack_compressed(
        &mut self,
        format: Format,
        size: [u32; 3],
        dimensions: usize,
        blocks: &[u8],
        data: Out<u8>,
        capacity: Option<Capacity>,
    ) -> GlResult {
        let store = &self.pixel.store.pack;
        let is_aligned = store.skips_whole_blocks(dimensions);
        ensure!(is_aligned, InvalidOperation, "the pack modes skip part of a block");
        let rows = addressable(store.address_blocks(format, size, dimensions))?;
        let Some(memory) = self.pack_memory(data, rows.end(), 1, capacity)? else { return Ok(()) };
        memory.write(self.recorder, |bytes| {
            for (index, row) in
                blocks.chunks_exact(rows.row_bytes).take(rows.row_count()).enumerate()
            {
                bytes[rows.row(index)].copy_from_slice(row);
            }
        })
    }
}
