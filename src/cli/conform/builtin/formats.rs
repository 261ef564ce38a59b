//! Texture formats: random texels are sampled, and rendered, and compared with their decoding.

use super::scene::{Color, SIDE, SIZE, Scene, TextureFormat, noise, pixels};
use super::{Case, Comparison, Outcome};
use tachylite::abi::probe::Probe;
use tachylite::enums::*;

#[derive(Clone, Copy, PartialEq)]
enum Number {
    Unorm,
    Srgb,
    Snorm,
    Unsigned,
    Signed,
    Float,
}
use Number::*;

struct Row {
    name: &'static str,
    format: TextureFormat,
    number: Number,
    /// The bits of each channel, in the order of red, green, blue and alpha.
    bits: &'static [u32],
    /// Whether ES 3.0 requires that it can be drawn to.
    renderable: bool,
}

macro_rules! rows {
    ($($internal:ident, $format:ident, $kind:ident, $number:ident $bits:expr, $renderable:literal;)+) => {
        &[$(Row { name: stringify!($internal), format: [$internal, $format, $kind], number: $number, bits: &$bits, renderable: $renderable }),+]
    };
}

static ROWS: &[Row] = rows! {
    R8, RED, UNSIGNED_BYTE, Unorm [8], true;
    RG8, RG, UNSIGNED_BYTE, Unorm [8; 2], true;
    RGB8, RGB, UNSIGNED_BYTE, Unorm [8; 3], true;
    RGBA8, RGBA, UNSIGNED_BYTE, Unorm [8; 4], true;
    SRGB8, RGB, UNSIGNED_BYTE, Srgb [8; 3], false;
    SRGB8_ALPHA8, RGBA, UNSIGNED_BYTE, Srgb [8; 4], true;
    RGB565, RGB, UNSIGNED_SHORT_5_6_5, Unorm [5, 6, 5], true;
    RGBA4, RGBA, UNSIGNED_SHORT_4_4_4_4, Unorm [4; 4], true;
    RGB5_A1, RGBA, UNSIGNED_SHORT_5_5_5_1, Unorm [5, 5, 5, 1], true;
    RGB10_A2, RGBA, UNSIGNED_INT_2_10_10_10_REV, Unorm [10, 10, 10, 2], true;
    R8_SNORM, RED, BYTE, Snorm [8], false;
    RGB8_SNORM, RGB, BYTE, Snorm [8; 3], false;
    RGBA8_SNORM, RGBA, BYTE, Snorm [8; 4], false;
    R8UI, RED_INTEGER, UNSIGNED_BYTE, Unsigned [8], true;
    RG16UI, RG_INTEGER, UNSIGNED_SHORT, Unsigned [16; 2], true;
    RGB32UI, RGB_INTEGER, UNSIGNED_INT, Unsigned [32; 3], false;
    RGBA32UI, RGBA_INTEGER, UNSIGNED_INT, Unsigned [32; 4], true;
    RGB10_A2UI, RGBA_INTEGER, UNSIGNED_INT_2_10_10_10_REV, Unsigned [10, 10, 10, 2], true;
    RGBA8I, RGBA_INTEGER, BYTE, Signed [8; 4], true;
    RGB16I, RGB_INTEGER, SHORT, Signed [16; 3], false;
    R32I, RED_INTEGER, INT, Signed [32], true;
    R16F, RED, HALF_FLOAT, Float [16], false;
    RGBA16F, RGBA, HALF_FLOAT, Float [16; 4], false;
    RG32F, RG, FLOAT, Float [32; 2], false;
    RGB32F, RGB, FLOAT, Float [32; 3], false;
    R11F_G11F_B10F, RGB, UNSIGNED_INT_10F_11F_11F_REV, Float [11, 11, 10], false;
    DEPTH_COMPONENT16, DEPTH_COMPONENT, UNSIGNED_SHORT, Unorm [16], false;
};

impl Row {
    /// A random value of a channel: its bits, and the number that they stand for.
    fn channel(&self, channel: usize, random: u32) -> (u32, f32) {
        let width = self.bits[channel];
        let (bits, largest) = (random >> (32 - width), (u32::MAX >> (32 - width)) as f32);
        let signed = (random as i32 >> (32 - width)) as f32;
        let unorm = bits as f32 / largest;
        let value = match self.number {
            Srgb if channel < 3 && unorm <= 0.04045 => unorm / 12.92,
            Srgb if channel < 3 => ((unorm + 0.055) / 1.055).powf(2.4),
            Unorm | Srgb => unorm,
            Snorm => (signed / (largest / 2.0).floor()).max(-1.0),
            Unsigned => bits as f32,
            Signed => signed,
            Float => return float(width, random),
        };
        (bits, value)
    }

    /// A random texel's bytes and colour.
    fn texel(&self, x: usize, y: usize) -> (Vec<u8>, Color) {
        let random: [u32; 4] = bytemuck::cast(noise(y * SIDE + x));
        let red_is_highest = matches!(
            self.format[2],
            UNSIGNED_SHORT_5_6_5 | UNSIGNED_SHORT_4_4_4_4 | UNSIGNED_SHORT_5_5_5_1
        );
        let (mut packed, mut used, mut color) = (0u128, 0, [0.0, 0.0, 0.0, 1.0]);
        for (channel, width) in self.bits.iter().enumerate() {
            let (bits, value) = self.channel(channel, random[channel]);
            packed = if red_is_highest {
                packed << width | u128::from(bits)
            } else {
                packed | u128::from(bits) << used
            };
            (used, color[channel]) = (used + width, value);
        }
        (packed.to_le_bytes()[..used as usize / 8].to_vec(), color)
    }

    fn check(&self, gl: &Probe, through_a_draw: bool) -> Outcome {
        let (prefix, tolerance) = match self.number {
            Unsigned => ("u", 1e-6),
            Signed => ("i", 1e-6),
            Float => ("", 0.0),
            Srgb => ("", 0.01),
            // A narrow format may be stored with 8 bits.
            Unorm | Snorm => ("", if self.bits[0] < 8 { 1.0 / 255.0 } else { 0.25 / 1023.0 }),
        };
        let mut texture = gl.texture(
            self.format,
            SIZE,
            &pixels().flat_map(|(x, y)| self.texel(x, y).0).collect::<Vec<_>>(),
        );
        if through_a_draw {
            let source = std::mem::replace(&mut texture, gl.target(self.format));
            gl.bind_texture(TEXTURE_2D, source);
            gl.disable(DITHER);
            gl.fragment_shader(&format!(
                "uniform {prefix}sampler2D source; out {prefix}vec4 result;
                void main() {{ result = texelFetch(source, ivec2(gl_FragCoord.xy), 0); }}"
            ))?;
            gl.cover();
        }
        let actual =
            gl.evaluate(texture, &format!("{prefix}sampler2D"), "texelFetch(source, pixel, 0)")?;
        Ok(Comparison::new(actual, tolerance, |x, y| self.texel(x, y).1))
    }
}

/// A float of this width with a size from 1/8 to 32.
fn float(width: u32, random: u32) -> (u32, f32) {
    let (mantissa_bits, bias) = match width {
        32 => (23, 127),
        16 => (10, 15),
        _ => (width - 5, 15),
    };
    let (mantissa, power, negative) = (
        random % (1 << mantissa_bits),
        (random >> 28 & 7) as i32 - 3,
        width >= 16 && random >> 31 == 1,
    );
    let size = (1.0 + mantissa as f32 / (1 << mantissa_bits) as f32) * 2f32.powi(power);
    let bits =
        u32::from(negative) << (width - 1) | ((bias + power) as u32) << mantissa_bits | mantissa;
    (bits, if negative { -size } else { size })
}

pub fn cases() -> Vec<Case> {
    let sampled = ROWS
        .iter()
        .map(|row| Case::new("sampled-formats", row.name, move |gl| row.check(gl, false)));
    let rendered = ROWS
        .iter()
        .filter(|row| row.renderable)
        .map(|row| Case::new("rendered-formats", row.name, move |gl| row.check(gl, true)));
    sampled.chain(rendered).collect()
}
