//! Pixels that come from the program.

use std::sync::Arc;

use super::memory::{Memory, addressable, bit_place};
use super::{PixelTransfer, allocate, volume};
use crate::client::In;
use crate::format::{Addressing, Aspect, BaseFormat, ClientFormat, Converter, Format, Layout};
use crate::gl::GlResult;
use crate::gl::state::surface::aspects_of;
use crate::gpu;

/// A box of pixels that may safely be read.
#[derive(Clone)]
pub struct PixelSource {
    pub memory: Memory<In<u8>>,
    pub rows: Addressing,
    pub client: ClientFormat,
    pub size: [u32; 3],
    swap_bytes: bool,
    pub lsb_first: bool,
}

impl PixelSource {
    /// A box within it, which must not be empty.
    pub fn cropped(&self, offset: [u32; 3], size: [u32; 3]) -> Self {
        Self { rows: self.rows.cropped(self.client, offset, size), size, ..self.clone() }
    }

    pub fn layout(&self) -> Layout {
        self.client.layout().with_swapped_bytes(self.swap_bytes)
    }

    /// Converts every pixel of `bytes`, which are its memory, into the tight rows of `converted`.
    fn convert(&self, bytes: &[u8], converter: &Converter, converted: &mut [u8]) {
        if self.rows.is_contiguous() && !self.client.is_bitmap() {
            return converter.row(&bytes[self.rows.start..self.rows.end()], converted);
        }
        let mut bits = vec![0; if self.client.is_bitmap() { self.size[0] as usize } else { 0 }];
        for (index, to) in
            converted.chunks_exact_mut(converted.len() / self.rows.row_count()).enumerate()
        {
            let row = &bytes[self.rows.row(index)];
            for (column, bit) in bits.iter_mut().enumerate() {
                let (byte, mask) = bit_place(self.rows.first_bit + column, self.lsb_first);
                *bit = u8::from(row[byte] & mask != 0);
            }
            converter.row(if self.client.is_bitmap() { &bits } else { row }, to);
        }
    }
}

impl PixelTransfer<'_> {
    /// Checks the source of an image of 1, 2 or 3 `dimensions`. `None` if it has no pixels, or if
    /// the pointer is null and no unpack buffer is bound.
    pub fn unpack_source(
        &self,
        client: ClientFormat,
        size: [u32; 3],
        dimensions: usize,
        pixels: In<u8>,
    ) -> GlResult<Option<PixelSource>> {
        let store = &self.pixel.store.unpack;
        let rows = addressable(store.address(client, size, dimensions))?;
        let memory = self
            .unpack_memory(pixels, rows.end(), client.element_bytes())?
            .filter(|_| size[0] != 0);
        Ok(memory.map(|memory| PixelSource {
            memory,
            rows,
            client,
            size,
            swap_bytes: store.swap_bytes,
            lsb_first: store.lsb_first,
        }))
    }

    /// Writes to a region with as many rows as the source, of an image that holds `base`.
    /// The region's aspects are ignored: all that the source has are written.
    pub fn upload_pixels(
        &mut self,
        source: &PixelSource,
        image: &Arc<gpu::Image>,
        region: &gpu::ImageRegion,
        base: BaseFormat,
    ) -> GlResult {
        let format = image.description().format;
        let transfer = self.pixel.transfer.operation(source.client.class());
        for &aspect in
            base.aspects().iter().filter(|aspect| source.client.base().aspects().contains(aspect))
        {
            let region = gpu::ImageRegion { aspects: aspects_of(aspect), ..*region };
            let converter = Converter::with_operation(
                source.layout(),
                Layout::stored(format, base, aspect),
                transfer.as_deref(),
            );
            let direct =
                converter.is_copy() && region.size == source.size && !source.client.is_bitmap();
            if let Some((buffer, layout)) =
                source.memory.for_device(&source.rows, format, aspect).filter(|_| direct)
            {
                self.recorder.copy_buffer_to_image(buffer, layout, image, &region)?;
                continue;
            }
            source.memory.read(self.recorder, |recorder, bytes| {
                Ok(recorder.write_image(image, &region, |staging| {
                    source.convert(bytes, &converter, staging)
                })?)
            })?;
        }
        Ok(())
    }

    /// The source's colours as tight texels of `format`.
    pub fn unpack_to_vec(
        &mut self,
        source: &PixelSource,
        format: Format,
        base: BaseFormat,
    ) -> GlResult<Vec<u8>> {
        self.unpack_as(source, Layout::stored(format, base, Aspect::Color), true)
    }

    /// The source's pixels in tight rows, after the transfer operations if `transferred`.
    pub fn unpack_as(
        &mut self,
        source: &PixelSource,
        layout: Layout,
        transferred: bool,
    ) -> GlResult<Vec<u8>> {
        let mut pixels = allocate(volume(source.size, layout.pixel_bytes()))?;
        let transfer = self.pixel.transfer.operation(source.client.class()).filter(|_| transferred);
        let converter = Converter::with_operation(source.layout(), layout, transfer.as_deref());
        source.memory.read(self.recorder, |_, bytes| {
            source.convert(bytes, &converter, &mut pixels);
            Ok(())
        })?;
        Ok(pixels)
    }

    /// The tight blocks of a compressed image, which `image_size` must match. `None` as for `unpack_source`.
    pub fn unpack_compressed(
        &mut self,
        format: Format,
        size: [u32; 3],
        dimensions: usize,
        image_size: usize,
        data: In<u8>,
    ) -> GlResult<Option<Vec<u8>>> {
        let store = &self.pixel.store.unpack;
        let is_aligned = store.skips_whole_blocks(dimensions);
        ensure!(is_aligned, InvalidOperation, "the unpack modes skip part of a block");
        let rows = addressable(store.address_blocks(format, size, dimensions))?;
        let expected = rows.row_bytes * rows.row_count();
        let is_whole = image_size == expected;
        ensure!(is_whole, InvalidValue, "the image has {expected} bytes, not {image_size}");
        let Some(memory) = self.unpack_memory(data, rows.end(), 1)? else { return Ok(None) };
        memory.read(self.recorder, |_, bytes| {
            let mut blocks = Vec::with_capacity(expected);
            (0..rows.row_count())
                .for_each(|index| blocks.extend_from_slice(&bytes[rows.row(index)]));
            Ok(Some(blocks))
        })
    }

    /// Bytes that the unpack modes do not apply to, from the pointer or the unpack buffer.
    pub fn unpack_bytes(
        &mut self,
        length: usize,
        alignment: usize,
        data: In<u8>,
    ) -> GlResult<Option<Vec<u8>>> {
        self.unpack_memory(data, length, alignment)?
            .map(|memory| memory.to_vec(self.recorder))
            .transpose()
    }
}
