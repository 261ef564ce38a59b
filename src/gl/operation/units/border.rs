//! Border colours, which the device's sampler gives where it can, and else the shader.
//!
//! A filtered value is linear in the border colour. So the shader samples once with a border of
//! zeros and once with one of ones, and the difference is the weight of the real colour.

use crate::format::Numeric;
use crate::gl::Setup;
use crate::gl::state::texture::{SamplerState, TextureFormat};
use crate::gpu::{ColorBits, Swizzle};

/// Who gives a sampler its border.
#[derive(Clone, Copy)]
pub enum Border {
    /// The sampler, as a texel of the storage format.
    Native(ColorBits),
    /// The shader, from this entry of `Emulation::border_colors`.
    Emulated(ColorBits),
}

pub(super) fn white(numeric: Numeric) -> ColorBits {
    ColorBits([if numeric.is_integer() { 1 } else { 1f32.to_bits() }; 4])
}

pub fn has_every_border(setup: &Setup) -> bool {
    setup.capabilities().custom_border_color && setup.capabilities().border_color_swizzle
}

pub(super) fn choose_border(
    setup: &Setup,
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
    let is_offered = setup.capabilities().custom_border_color || is_opaque_black;
    if has_every_border(setup) || (is_offered && swizzle == STORED) {
        Border::Native(stored)
    } else if is_shadow {
        let threshold = sampler.border_threshold(f32::from_bits(stored.0[0]));
        Border::Emulated(ColorBits::from_floats([threshold; 4]))
    } else {
        Border::Emulated(ColorBits(shown(stored)))
    }
}
