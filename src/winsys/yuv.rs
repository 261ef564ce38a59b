//! YUV frames as RGB, by the matrices of ITU-R BT.601, BT.709 and BT.2020.

use crate::enums;
use crate::format::InternalFormat;
use crate::gl::{self, Component, GlResult, Origin, Recoloring};
use crate::gpu::{Device, Recorder, Swizzle};

/// How much red and how much blue make up luma.
pub const BT601: [f32; 2] = [0.299, 0.114];
pub const BT709: [f32; 2] = [0.2126, 0.0722];
pub const BT2020: [f32; 2] = [0.2627, 0.0593];

/// What the numbers of a frame mean.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub weights: [f32; 2],
    /// Otherwise luma runs from 16 to 235 and chroma from 16 to 240, at 8 bits.
    pub is_full_range: bool,
    /// As in [`Component`].
    pub siting: [f32; 2],
}

impl Default for Encoding {
    fn default() -> Self {
        Self { weights: BT601, is_full_range: false, siting: [0.0; 2] }
    }
}

impl Encoding {
    /// What makes red, green and blue of Y, Cb, Cr and one. Samples of more than 8 bits lie at the
    /// top of 16.
    fn rows(&self, bits: u8) -> [[f32; 4]; 3] {
        // What sampling gives for one more than the largest number.
        let whole: f32 = if bits == 8 { 256.0 / 255.0 } else { 65536.0 / 65535.0 };
        let full_span = 1.0 - 0.5f32.powi(bits.into());
        let [black, luma_span, chroma_span] = match self.is_full_range {
            true => [0.0, full_span, full_span],
            false => [16.0 / 256.0, 219.0 / 256.0, 224.0 / 256.0],
        };
        let [red, blue] = self.weights;
        let (from_cr, from_cb, green) = (2.0 * (1.0 - red), 2.0 * (1.0 - blue), 1.0 - red - blue);
        [[0.0, from_cr], [-from_cb * blue / green, -from_cr * red / green], [from_cb, 0.0]].map(
            |[cb, cr]| {
                let constant = -black / luma_span - (cb + cr) * 0.5 / chroma_span;
                [
                    1.0 / (luma_span * whole),
                    cb / (chroma_span * whole),
                    cr / (chroma_span * whole),
                    constant,
                ]
            },
        )
    }
}

pub struct Frame {
    device: &'static Device,
    internal: &'static InternalFormat,
    size: [u32; 2],
    conversion: Recoloring,
}

impl Frame {
    /// `components` are Y, Cb and Cr.
    pub fn new(
        device: &'static Device,
        components: [Component; 3],
        bits: u8,
        encoding: Encoding,
    ) -> Option<Self> {
        let [width, height, _] = components[0].image.description().size;
        let internal = InternalFormat::get(match bits {
            8 => enums::RGBA8,
            10 => enums::RGB10_A2,
            _ => enums::RGBA16F,
        })?;
        let conversion = Recoloring {
            components,
            rows: encoding.rows(bits),
            exponent: 1.0,
            alpha: Swizzle::One,
        };
        Some(Self { device, internal, size: [width, height], conversion })
    }
}

impl Origin for Frame {
    fn device(&self) -> &'static Device {
        self.device
    }

    fn shape(&self) -> (&'static InternalFormat, [u32; 2]) {
        (self.internal, self.size)
    }

    fn is_external_only(&self) -> bool {
        true
    }

    fn is_on_device(&self) -> bool {
        true
    }

    fn copy_to(&self, recorder: &mut Recorder, copy: &gl::Surface) -> GlResult {
        self.conversion.draw(recorder, copy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The colour bars of each standard, as its tables give them.
    #[test]
    fn published_codes_give_their_colours() {
        let cases = [
            (BT601, false, 8, [81, 90, 240], [1.0, 0.0, 0.0]),
            (BT601, false, 8, [235, 128, 128], [1.0; 3]),
            (BT601, true, 8, [29, 255, 107], [0.0, 0.0, 1.0]),
            (BT709, false, 8, [173, 42, 26], [0.0, 1.0, 0.0]),
            (BT709, false, 10, [250, 409, 960], [1.0, 0.0, 0.0]),
            (BT2020, false, 10, [658, 189, 100], [0.0, 1.0, 0.0]),
        ];
        for (weights, is_full_range, bits, codes, expected) in cases {
            let sampled = codes.map(|code| {
                if bits == 8 { code as f32 / 255.0 } else { (code << 6) as f32 / 65535.0 }
            });
            let rows = Encoding { weights, is_full_range, siting: [0.0; 2] }.rows(bits);
            for (row, expected) in rows.iter().zip::<[f32; 3]>(expected) {
                let value =
                    row[0] * sampled[0] + row[1] * sampled[1] + row[2] * sampled[2] + row[3];
                assert!((value - expected).abs() < 0.01, "{codes:?} gives {value}, not {expected}");
            }
        }
    }
}
