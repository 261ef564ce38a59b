//! Border colours, which the device's sampler gives where it can, and else the shader.
//!
//! A filtered value is linear in the border colour. So the shader samples once with a border of
//! zeros and once with one of ones, and the difference is the weight of the real colour.

use super::format::TextureFormat;
use super::sampler::{SamplerState, Wrap};
use crate::format::{Channel, Numeric};
use crate::gl::Context;
use crate::gl::state::Comparison;
use crate::gpu::{ColorBits, Swizzle};

/// Who gives a sampler its border.
#[derive(Clone, Copy)]
pub(super) enum Border {
    /// The sampler, as a texel of the storage format.
    Native(ColorBits),
    /// The shader, from this entry of `Emulation::border_colors`.
    Emulated(ColorBits),
}

pub(super) fn white(numeric: Numeric) -> ColorBits {
    ColorBits([if numeric.is_integer() { 1 } else { 1f32.to_bits() }; 4])
}

impl SamplerState {
    /// The border colour as a texel of the storage format, which the view's swizzle then spreads.
    fn stored_border(&self, format: TextureFormat, numeric: Numeric) -> ColorBits {
        let swizzle = format.internal.swizzle(format.storage);
        let bits = format.storage.info().color_bits;
        ColorBits(Channel::RGBA.map(|stored| {
            let Some(source) = swizzle.iter().position(|&channel| channel == stored) else {
                return 0;
            };
            let value = self.border.0[source];
            let unused = 32 - u32::from(bits[stored as usize]).max(8);
            match numeric {
                Numeric::Unorm => f32::from_bits(value).clamp(0.0, 1.0).to_bits(),
                Numeric::Snorm => f32::from_bits(value).clamp(-1.0, 1.0).to_bits(),
                Numeric::Uint => value.min(u32::MAX >> unused),
                Numeric::Sint => {
                    (value as i32).clamp(i32::MIN >> unused, i32::MAX >> unused) as u32
                }
                Numeric::Float => value,
            }
        }))
    }

    /// The least reference value that compares with a border at `depth` as with a border of zero.
    fn border_threshold(&self, depth: f32) -> f32 {
        let ties_go_up = [Comparison::LessOrEqual, Comparison::Greater];
        if ties_go_up.contains(&self.compare_function) { depth.next_up() } else { depth }
    }
}

impl Context {
    pub(super) fn has_every_border(&self) -> bool {
        self.capabilities().custom_border_color && self.capabilities().border_color_swizzle
    }

    /// Whether a shader may have to do a part of this sampler's work.
    pub(super) fn may_emulate_wrapping(&self, sampler: &SamplerState) -> bool {
        sampler.wrap.contains(&Wrap::Clamp)
            || (sampler.border != ColorBits::default() && !self.has_every_border())
    }

    pub(super) fn choose_border(
        &self,
        sampler: &SamplerState,
        (format, numeric): (TextureFormat, Numeric),
        swizzle: [Swizzle; 4],
        is_shadow: bool,
    ) -> Border {
        use Swizzle::{Alpha, Blue, Green, Red};
        const STORED: [Swizzle; 4] = [Red, Green, Blue, Alpha];
        let shown = |texel: ColorBits| {
            swizzle.map(|source| {
                STORED.iter().position(|&stored| stored == source).map_or(0, |at| texel.0[at])
            })
        };
        let (stored, white) = (sampler.stored_border(format, numeric), white(numeric));
        // Only these two borders mean the same under every swizzle, on every device.
        let plain = [ColorBits::default(), white];
        if let Some(same) = plain.into_iter().find(|&plain| shown(plain) == shown(stored)) {
            return Border::Native(same);
        }
        let is_opaque_black = stored.0 == [0, 0, 0, white.0[3]];
        let is_offered = self.capabilities().custom_border_color || is_opaque_black;
        if self.has_every_border() || (is_offered && swizzle == STORED) {
            Border::Native(stored)
        } else if is_shadow {
            let threshold = sampler.border_threshold(f32::from_bits(stored.0[0]));
            Border::Emulated(ColorBits::from_floats([threshold; 4]))
        } else {
            Border::Emulated(ColorBits(shown(stored)))
        }
    }
}
