//! Quick conversion of 32-bit float pixels to normalised bytes and to halves, with the results of the
//! general way.

use half::f16;
use half::slice::HalfFloatSliceExt;

use super::layout::{ABSENT, Encoding, Field};
use super::{Layout, vectorized};

/// Floats converted at a time: a multiple of every channel count.
const BATCH: usize = 240;

#[derive(Clone, Copy, Debug)]
pub(super) struct Narrowing {
    from_channels: usize,
    to_channels: usize,
    /// For each element of the destination: the element of the source, or else a constant.
    sources: [Result<u8, f32>; 4],
    to_halves: bool,
}

/// Whether a pixel is an array of such elements.
fn is_array(layout: &Layout, encoding: Encoding, bits: u8) -> bool {
    let fits = |field: &Field| (field.encoding, field.bits) == (encoding, bits);
    layout.fields.iter().all(fits)
        && layout.pixel_bytes() * 8 == layout.fields.len() * usize::from(bits)
}

impl Narrowing {
    pub fn find(from: &Layout, to: &Layout) -> Option<Self> {
        let to_halves = is_array(to, Encoding::Float, 16);
        if !is_array(from, Encoding::Float, 32) || !(to_halves || is_array(to, Encoding::Unorm, 8))
        {
            return None;
        }
        let mut sources = [Err(0.0); 4];
        for field in &to.fields {
            let absent = field.channel.map_or(1.0, |channel| ABSENT[usize::from(channel)] as f32);
            let source = field.channel.and_then(|channel| from.source_of(channel));
            sources[(field.position() / u32::from(field.bits)) as usize] =
                source.map(|source| source.offset / 4).ok_or(absent);
        }
        let (from_channels, to_channels) = (from.fields.len(), to.fields.len());
        Some(Self { from_channels, to_channels, sources, to_halves })
    }

    pub fn run(&self, source: &[u8], destination: &mut [u8]) {
        let (pixels, element) = (BATCH / self.to_channels, if self.to_halves { 2 } else { 1 });
        let mut floats = [0.0; BATCH];
        let batches = source.chunks(pixels * self.from_channels * 4);
        for (from, to) in batches.zip(destination.chunks_mut(BATCH * element)) {
            let floats = &mut floats[..from.len() / (4 * self.from_channels) * self.to_channels];
            self.gather(from, floats);
            if self.to_halves { to_halves(floats, to) } else { to_bytes(floats, to) }
        }
    }

    /// Reads pixels into the order of the destination.
    fn gather(&self, source: &[u8], floats: &mut [f32]) {
        let sources = &self.sources[..self.to_channels];
        if self.from_channels == self.to_channels
            && (0..).zip(sources).all(|(at, from)| *from == Ok(at))
        {
            return bytemuck::cast_slice_mut(floats).copy_from_slice(source);
        }
        let pixels = source.as_chunks().0.chunks_exact(self.from_channels);
        for (pixel, floats) in pixels.zip(floats.chunks_exact_mut(self.to_channels)) {
            for (float, from) in floats.iter_mut().zip(sources) {
                *float = from.map_or_else(
                    |constant| constant,
                    |at| f32::from_le_bytes(pixel[usize::from(at)]),
                );
            }
        }
    }
}

fn to_bytes(floats: &[f32], bytes: &mut [u8]) {
    // Adding this leaves the rounded number in the low bits, with no conversion that must saturate.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    vectorized(
        #[inline(always)]
        || {
            for (&float, byte) in floats.iter().zip(bytes) {
                // NaN becomes zero.
                let fraction = if float > 0.0 { float.min(1.0) } else { 0.0 };
                *byte = (f64::from(fraction) * 255.0 + ROUNDER).to_bits() as u8;
            }
        },
    );
}

fn to_halves(floats: &mut [f32], bytes: &mut [u8]) {
    let largest = f16::MAX.to_f32();
    for float in floats.iter_mut() {
        *float = if float.is_finite() { float.clamp(-largest, largest) } else { *float };
    }
    let halves = &mut [f16::ZERO; BATCH][..floats.len()];
    halves.convert_from_f32_slice(floats);
    bytes[..2 * floats.len()].copy_from_slice(bytemuck::cast_slice(halves.reinterpret_cast()));
}
