//! The border texels of GL 1.0, which no Vulkan device has.
//!
//! The device image holds only what lies inside the border, so that such a texture can be drawn to,
//! copied and repeated like any other. The border stays here. A sampler that can reach it gets a
//! second image, twice as long on that axis, which it addresses with half the coordinate and repeats:
//!
//! ```text
//! | the texels inside | the far border, repeated | the near border, repeated |
//! ```
//!
//! Each level of that image is half of the one before, as a mipmap needs and a border would not give.

use parking_lot::Mutex;

use super::object::{TextureImage, TextureState, Volume};
use super::sampler::SamplerState;
use super::storage::{crop, paste};
use crate::format::compressed::image_size;
use crate::gpu::AddressMode;

/// An image with its border, of which only the border is kept up to date. It is empty until the
/// program gives a texel, and so is that of a generated level.
#[derive(Default)]
pub struct Rim(Mutex<Vec<u8>>);

impl TextureImage {
    /// Keeps the texels of a box that is counted from the corner of the border.
    pub fn keep_rim(&self, volume: Volume, texels: &[u8]) {
        let Some(rim) = &self.rim else { return };
        let (format, size, mut kept) = (self.format.storage, self.size_with_border(), rim.0.lock());
        kept.resize(image_size(format, size), 0);
        paste(format, size, &mut kept, volume, texels);
    }

    /// A box that is counted from the corner of the border, given all the texels inside the border.
    pub fn crop_with_rim(&self, inside: &[u8], volume: Volume) -> Vec<u8> {
        let (format, size) = (self.format.storage, self.size_with_border());
        let mut texels = self.rim.as_ref().map_or_else(Vec::new, |rim| rim.0.lock().clone());
        texels.resize(image_size(format, size), 0);
        paste(format, size, &mut texels, Volume { offset: self.border, size: self.size }, inside);
        crop(format, size, &texels, volume)
    }

    pub fn has_rim_texels(&self) -> bool {
        self.rim.as_ref().is_some_and(|rim| !rim.0.lock().is_empty())
    }

    /// Fills a level of the doubled image, of this `size`, from the border of any level. What it
    /// writes to the part that stands for the inside is meant to be overwritten.
    pub fn spread_rim(&self, doubled: [bool; 3], size: [u32; 3], texels: &mut [u8]) {
        let Some(rim) = &self.rim else { return };
        let (kept, bytes) = (rim.0.lock(), self.format.storage.block_bytes());
        let source = |axis: usize, at: u32| {
            let (inside, border) = (self.size[axis], self.border[axis]);
            let span = if doubled[axis] { 2.0 } else { 1.0 };
            let coordinate = (f64::from(at) + 0.5) / f64::from(size[axis]) * span;
            let index = match coordinate {
                ..=1.0 => border + ((coordinate * f64::from(inside)) as u32).min(inside - 1),
                ..1.5 => border + inside,
                _ => 0,
            };
            index as usize
        };
        let [width, height, _] = self.size_with_border().map(|side| side as usize);
        for (at, texel) in (0..).zip(texels.chunks_exact_mut(bytes)) {
            let (x, y, z) = (at % size[0], at / size[0] % size[1], at / size[0] / size[1]);
            let start = ((source(2, z) * height + source(1, y)) * width + source(0, x)) * bytes;
            match kept.get(start..start + bytes) {
                Some(kept) => texel.copy_from_slice(kept),
                None => texel.fill(0),
            }
        }
    }
}

impl TextureState {
    /// The axes on which a sampler reaches the border texels, if an image of `limit` can hold them.
    pub fn doubled_axes(&self, sampler: &SamplerState, limit: [u32; 3]) -> [bool; 3] {
        let base = self.base_and_levels().map(|(base, _)| base);
        let Some(base) = base.filter(|base| base.rim.is_some() && !self.target.is_cube()) else {
            return [false; 3];
        };
        [0, 1, 2].map(|axis| {
            sampler.address_mode(self.target, axis) == AddressMode::ClampToBorder
                && 2 * base.size[axis] <= limit[axis]
        })
    }
}
