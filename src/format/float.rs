//! The small floating-point encodings, and the sRGB curve.

use super::Texel;

/// All small floats have five bits of exponent with this bias.
const BIAS: i32 = 15;
const SHARED_MANTISSA_BITS: i32 = 9;

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The base-two logarithm of a positive number, rounded down.
fn exponent_of(value: f64) -> i32 {
    (value.to_bits() >> 52) as i32 - 1023
}

/// Reads an unsigned float of 10 or 11 bits, which is a half without its sign and lowest bits.
pub(super) fn decode_unsigned(bits: u32, width: u8) -> f64 {
    half::f16::from_bits((bits << (15 - width)) as u16).to_f64()
}

pub(super) fn encode_unsigned(value: f64, width: u8) -> u32 {
    let mantissa_bits = i32::from(width) - 5;
    let infinity = 31 << mantissa_bits;
    if value.is_nan() {
        infinity | 1
    } else if value == f64::INFINITY {
        infinity
    } else if value <= 0.0 {
        0
    } else {
        let exponent = exponent_of(value).clamp(1 - BIAS, BIAS + 1);
        // The mantissa keeps its leading one, which carries into the exponent.
        let mantissa = (value * power_of_two(mantissa_bits - exponent) + 0.5) as u32;
        (((exponent + BIAS - 1) as u32) << mantissa_bits).saturating_add(mantissa).min(infinity - 1)
    }
}

/// Scales a mantissa of `RGB9_E5` by the exponent in `word`.
pub(super) fn decode_shared(mantissa: u32, word: u32) -> f64 {
    f64::from(mantissa) * power_of_two((word >> 27) as i32 - BIAS - SHARED_MANTISSA_BITS)
}

/// Section 8.5.2 of OpenGL 4.6.
pub(super) fn encode_shared(texel: &Texel) -> u32 {
    const LARGEST: f64 = 65408.0;
    let clamp = |value: f64| if value > 0.0 { value.min(LARGEST) } else { 0.0 };
    let [red, green, blue, _] = texel.map(clamp);
    let largest = red.max(green).max(blue);
    let mantissa = |value: f64, exponent: i32| {
        (value * power_of_two(BIAS + SHARED_MANTISSA_BITS - exponent) + 0.5) as u32
    };
    let mut exponent = exponent_of(largest).max(-BIAS - 1) + 1 + BIAS;
    if mantissa(largest, exponent) == 1 << SHARED_MANTISSA_BITS {
        exponent += 1;
    }
    let [red, green, blue] = [red, green, blue].map(|value| mantissa(value, exponent));
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}

pub fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

pub fn linear_to_srgb(linear: f64) -> f64 {
    if linear < 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}
