//! Where `glPixelStore` puts the rows of an image in a program's memory.

use super::{ClientFormat, Format};
use std::ops::Range;

/// The pixel store modes of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelStore {
    pub swap_bytes: bool,
    pub lsb_first: bool,
    pub row_length: u32,
    pub image_height: u32,
    /// Pixels, rows and images.
    pub skip: [u32; 3],
    pub alignment: u32,
    /// Width, height and depth of a compressed block.
    pub block_extent: [u32; 3],
    pub block_bytes: u32,
}

impl Default for PixelStore {
    fn default() -> Self {
        Self { alignment: 4, ..Self::TIGHT }
    }
}

/// The place of each row of an image, relative to the program's pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Addressing {
    /// Of the first row.
    pub start: usize,
    /// Bits of a bitmap to pass over in the first byte of each row.
    pub first_bit: usize,
    pub row_bytes: usize,
    pub row_stride: usize,
    pub image_stride: usize,
    /// In one image.
    pub rows: usize,
    pub images: usize,
}

impl PixelStore {
    /// Rows that follow each other with no padding.
    pub const TIGHT: Self = Self {
        swap_bytes: false,
        lsb_first: false,
        row_length: 0,
        image_height: 0,
        skip: [0; 3],
        alignment: 1,
        block_extent: [0; 3],
        block_bytes: 0,
    };

    /// Addresses an image of 1, 2 or 3 `dimensions`. `None` if it overflows the address space.
    pub fn address(
        &self,
        client: ClientFormat,
        size: [u32; 3],
        dimensions: usize,
    ) -> Option<Addressing> {
        let pixel_bits = if client.is_bitmap() { 1 } else { client.pixel_bytes() as u64 * 8 };
        let mut store = *self;
        if dimensions < 3 {
            (store.image_height, store.skip[2]) = (0, 0);
        }
        store.address_units(pixel_bits, size)
    }

    /// Addresses the rows of blocks of a compressed image. Each mode counts only once the program
    /// has described the blocks in that dimension.
    pub fn address_blocks(
        &self,
        format: Format,
        size: [u32; 3],
        dimensions: usize,
    ) -> Option<Addressing> {
        let [width, height] = format.block_extent();
        let described = |axis: usize| {
            self.block_bytes != 0 && axis < dimensions && self.block_extent[axis] != 0
        };
        let mut store = Self::TIGHT;
        if described(0) {
            (store.row_length, store.skip[0]) =
                (self.row_length.div_ceil(width), self.skip[0] / width);
        }
        if described(1) {
            (store.image_height, store.skip[1]) =
                (self.image_height.div_ceil(height), self.skip[1] / height);
        }
        if described(2) {
            store.skip[2] = self.skip[2];
        }
        let blocks = [size[0].div_ceil(width), size[1].div_ceil(height), size[2]];
        store.address_units(format.block_bytes() as u64 * 8, blocks)
    }

    /// Whether the skips are whole numbers of the described blocks.
    pub fn skips_whole_blocks(&self, dimensions: usize) -> bool {
        let mut axes = self.skip.iter().zip(self.block_extent).take(dimensions);
        self.block_bytes == 0 || axes.all(|(skip, extent)| extent == 0 || skip % extent == 0)
    }

    fn address_units(
        &self,
        unit_bits: u64,
        [width, height, depth]: [u32; 3],
    ) -> Option<Addressing> {
        let or = |mode: u32, default: u32| u128::from(if mode == 0 { default } else { mode });
        let unit_bits = u128::from(unit_bits);
        let [skip_units, skip_rows, skip_images] = self.skip.map(u128::from);
        let row_stride = (or(self.row_length, width) * unit_bits)
            .div_ceil(8)
            .next_multiple_of(self.alignment.into());
        let image_stride = row_stride * or(self.image_height, height);
        let first_bit = skip_units * unit_bits % 8;
        let start =
            skip_images * image_stride + skip_rows * row_stride + skip_units * unit_bits / 8;
        let row_bytes = (first_bit + u128::from(width) * unit_bits).div_ceil(8);
        let bound = start
            + u128::from(depth.max(1)) * image_stride
            + u128::from(height) * row_stride
            + row_bytes;
        isize::try_from(bound).ok()?;
        Some(Addressing {
            start: start as usize,
            first_bit: first_bit as usize,
            row_bytes: row_bytes as usize,
            row_stride: row_stride as usize,
            image_stride: image_stride as usize,
            rows: height as usize,
            images: depth as usize,
        })
    }
}

impl Addressing {
    pub fn is_empty(&self) -> bool {
        self.row_bytes == 0 || self.row_count() == 0
    }

    /// Rows in all images together.
    pub fn row_count(&self) -> usize {
        self.rows * self.images
    }

    /// The bytes of a row, counting through all images.
    pub fn row(&self, index: usize) -> Range<usize> {
        let start = self.start
            + index / self.rows * self.image_stride
            + index % self.rows * self.row_stride;
        start..start + self.row_bytes
    }

    /// The number of bytes from the pointer to the end of the last row.
    pub fn end(&self) -> usize {
        if self.is_empty() { 0 } else { self.row(self.row_count() - 1).end }
    }

    /// Whether the rows follow each other with nothing between.
    pub fn is_contiguous(&self) -> bool {
        (self.rows == 1 || self.row_stride == self.row_bytes)
            && (self.images == 1 || self.image_stride == self.rows * self.row_bytes)
    }

    /// Addresses a box within the image.
    pub fn cropped(&self, client: ClientFormat, offset: [u32; 3], size: [u32; 3]) -> Self {
        let pixel_bits = if client.is_bitmap() { 1 } else { client.pixel_bytes() * 8 };
        let [x, y, z] = offset.map(|coordinate| coordinate as usize);
        let skipped_bits = self.first_bit + x * pixel_bits;
        Self {
            start: self.start + z * self.image_stride + y * self.row_stride + skipped_bits / 8,
            first_bit: skipped_bits % 8,
            row_bytes: (skipped_bits % 8 + size[0] as usize * pixel_bits).div_ceil(8),
            rows: size[1] as usize,
            images: size[2] as usize,
            ..*self
        }
    }
}
