//! Where the channels of a pixel lie in memory, and the general way to read and write them.

use super::{Arrangement, Aspect, BaseFormat, Channel, Format, Numeric, float};
use arrayvec::ArrayVec;
use half::f16;

/// Red, green, blue and alpha; or depth and stencil; or a colour index.
///
/// Doubles hold every 32-bit integer and float exactly, so one type serves all formats.
pub type Texel = [f64; 4];

/// The place of depth, and of a colour index, in a [`Texel`].
pub const DEPTH: usize = 0;
/// The place of stencil in a [`Texel`].
pub const STENCIL: usize = 1;

/// What a channel reads as when a pixel lacks it.
pub(super) const ABSENT: Texel = [0.0, 0.0, 0.0, 1.0];

/// How the bits of a field become a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Unorm,
    Snorm,
    Uint,
    Sint,
    /// An integer that is masked where others are clamped.
    Index,
    SignedIndex,
    /// Of 10, 11, 16 or 32 bits.
    Float,
    /// A 32-bit float that is clamped to the range of depth.
    DepthFloat,
    /// One mantissa of `RGB9_E5`.
    SharedExponent,
}

impl From<Numeric> for Encoding {
    fn from(numeric: Numeric) -> Self {
        match numeric {
            Numeric::Unorm => Self::Unorm,
            Numeric::Snorm => Self::Snorm,
            Numeric::Uint => Self::Uint,
            Numeric::Sint => Self::Sint,
            Numeric::Float => Self::Float,
        }
    }
}

/// One run of bits in one word of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field {
    /// The place in a [`Texel`], or `None` for padding.
    pub channel: Option<u8>,
    /// Of the word, in bytes from the start of the pixel.
    pub offset: u8,
    pub word_bytes: u8,
    pub shift: u8,
    pub bits: u8,
    pub encoding: Encoding,
}

impl Field {
    /// Element `index` of an array.
    pub fn element(channel: Option<u8>, index: usize, bytes: u8, encoding: Encoding) -> Self {
        let offset = index as u8 * bytes;
        Self { channel, offset, word_bytes: bytes, shift: 0, bits: bytes * 8, encoding }
    }

    /// Bits of a pixel's only word.
    pub fn packed(
        channel: Option<u8>,
        word_bytes: u8,
        shift: u8,
        bits: u8,
        encoding: Encoding,
    ) -> Self {
        Self { channel, offset: 0, word_bytes, shift, bits, encoding }
    }

    pub fn mask(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// The position of the lowest bit in a little-endian pixel.
    pub fn position(self) -> u32 {
        u32::from(self.offset) * 8 + u32::from(self.shift)
    }

    #[inline(always)]
    fn decode(self, word: u32) -> f64 {
        let mask = self.mask();
        let bits = (word >> self.shift) & mask;
        let signed = ((bits << (32 - self.bits)) as i32) >> (32 - self.bits);
        match self.encoding {
            Encoding::Unorm => f64::from(bits) / f64::from(mask),
            Encoding::Snorm => (f64::from(signed) / f64::from(mask >> 1)).max(-1.0),
            Encoding::Uint | Encoding::Index => f64::from(bits),
            Encoding::Sint | Encoding::SignedIndex => f64::from(signed),
            Encoding::Float | Encoding::DepthFloat => match self.bits {
                32 => f32::from_bits(bits).into(),
                16 => f16::from_bits(bits as u16).to_f64(),
                _ => float::decode_unsigned(bits, self.bits),
            },
            Encoding::SharedExponent => float::decode_shared(bits, word),
        }
    }

    /// The field's bits, not yet shifted.
    #[inline(always)]
    pub fn encode(self, value: f64) -> u32 {
        let mask = self.mask();
        let (largest, largest_signed) = (f64::from(mask), f64::from(mask >> 1));
        let bits = match self.encoding {
            Encoding::Unorm => (value.clamp(0.0, 1.0) * largest + 0.5) as u32,
            Encoding::Snorm => {
                (value.clamp(-1.0, 1.0) * largest_signed + 0.5f64.copysign(value)) as i32 as u32
            }
            Encoding::Uint => value.min(largest) as u32,
            Encoding::Sint => value.clamp(-largest_signed - 1.0, largest_signed) as i32 as u32,
            Encoding::Index => value as i64 as u32,
            Encoding::SignedIndex => value as i64 as u32 & (mask >> 1),
            Encoding::Float => match self.bits {
                32 => (value as f32).to_bits(),
                // A finite number stays finite, or filtering would spread NaN from it.
                16 if value.is_finite() => {
                    f16::from_f64(value.clamp(-65504.0, 65504.0)).to_bits().into()
                }
                16 => f16::from_f32(value as f32).to_bits().into(),
                _ => float::encode_unsigned(value, self.bits),
            },
            Encoding::DepthFloat => (value.clamp(0.0, 1.0) as f32).to_bits(),
            // The channels depend on each other, so `Layout::encode` writes them together.
            Encoding::SharedExponent => 0,
        };
        bits & mask
    }

    #[inline(always)]
    fn load(self, pixel: &[u8], swap: bool) -> u32 {
        let word = &pixel[usize::from(self.offset)..];
        match (self.word_bytes, swap) {
            (1, _) => word[0].into(),
            (2, false) => u16::from_le_bytes([word[0], word[1]]).into(),
            (2, true) => u16::from_be_bytes([word[0], word[1]]).into(),
            (_, false) => u32::from_le_bytes([word[0], word[1], word[2], word[3]]),
            (_, true) => u32::from_be_bytes([word[0], word[1], word[2], word[3]]),
        }
    }

    /// Sets `bits` in the field's word.
    #[inline(always)]
    fn merge(self, pixel: &mut [u8], bits: u32, swap: bool) {
        let merged = self.load(pixel, swap) | bits;
        let word = &mut pixel[usize::from(self.offset)..];
        match (self.word_bytes, swap) {
            (1, _) => word[0] = merged as u8,
            (2, false) => word[..2].copy_from_slice(&(merged as u16).to_le_bytes()),
            (2, true) => word[..2].copy_from_slice(&(merged as u16).to_be_bytes()),
            (_, false) => word[..4].copy_from_slice(&merged.to_le_bytes()),
            (_, true) => word[..4].copy_from_slice(&merged.to_be_bytes()),
        }
    }
}

/// The bits of one pixel, in a program's memory or in an image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(super) bytes: u8,
    pub(super) fields: ArrayVec<Field, 4>,
    /// Red is read into green and blue too.
    pub(super) luminance: bool,
    pub(super) swap_bytes: bool,
}

impl Layout {
    pub(super) fn new(bytes: u8, fields: impl IntoIterator<Item = Field>) -> Self {
        Self { bytes, fields: fields.into_iter().collect(), luminance: false, swap_bytes: false }
    }

    /// One aspect of an uncompressed image, as a copy to or from a buffer holds it.
    ///
    /// Channels that `base` lacks are padding. Luminance and intensity read as red alone, as
    /// `glGetTexImage` returns them.
    pub fn stored(format: Format, base: BaseFormat, aspect: Aspect) -> Self {
        let info = format.info();
        let bytes = format.aspect_bytes(aspect) as u8;
        let encoding = Encoding::from(info.numeric);
        match aspect {
            Aspect::Depth => {
                let encoding =
                    if encoding == Encoding::Float { Encoding::DepthFloat } else { encoding };
                Self::new(
                    bytes,
                    [Field::packed(Some(DEPTH as u8), bytes, 0, info.depth_bits, encoding)],
                )
            }
            Aspect::Stencil => {
                Self::new(1, [Field::element(Some(STENCIL as u8), 0, 1, Encoding::Index)])
            }
            Aspect::Color => {
                let swizzle = base.swizzle(format);
                let field = |index: usize| {
                    // A stored channel holds the first of GL's channels that it is sampled as.
                    let stored = Channel::RGBA[index];
                    let channel =
                        swizzle.iter().position(|&source| source == stored).map(|at| at as u8);
                    let bits = info.color_bits[index];
                    match info.arrangement {
                        Arrangement::Packed(shifts) => {
                            Field::packed(channel, 4.min(bytes), shifts[index], bits, encoding)
                        }
                        Arrangement::SharedExponent => {
                            Field::packed(channel, 4, index as u8 * 9, 9, Encoding::SharedExponent)
                        }
                        Arrangement::Bgra => {
                            Field::element(channel, [2, 1, 0, 3][index], 1, encoding)
                        }
                        _ => Field::element(channel, index, bits / 8, encoding),
                    }
                };
                Self::new(bytes, (0..format.channels()).map(field))
            }
        }
    }

    /// The same layout with the bytes of each word reversed, if `swap` is true.
    pub fn with_swapped_bytes(mut self, swap: bool) -> Self {
        self.swap_bytes = swap && self.fields.iter().any(|field| field.word_bytes > 1);
        self
    }

    /// A layout of depth, widened to eight bytes with stencil in the fifth.
    pub fn with_stencil_word(mut self) -> Self {
        self.bytes = 8;
        self.fields.push(Field::element(Some(STENCIL as u8), 4, 1, Encoding::Index));
        self
    }

    pub fn pixel_bytes(&self) -> usize {
        self.bytes.into()
    }

    /// The field that `channel` is read from.
    pub(super) fn source_of(&self, channel: u8) -> Option<Field> {
        let channel = if self.luminance && channel < 3 { 0 } else { channel };
        self.fields.iter().copied().find(|field| field.channel == Some(channel))
    }

    /// Reads as many pixels as both slices hold.
    pub fn decode(&self, pixels: &[u8], texels: &mut [Texel]) {
        texels.fill(ABSENT);
        for &field in &self.fields {
            let Some(channel) = field.channel else { continue };
            for (pixel, texel) in pixels.chunks_exact(self.pixel_bytes()).zip(&mut *texels) {
                texel[usize::from(channel & 3)] = field.decode(field.load(pixel, self.swap_bytes));
            }
        }
        if self.luminance {
            for texel in texels {
                (texel[1], texel[2]) = (texel[0], texel[0]);
            }
        }
    }

    /// Writes one pixel for each texel, clamping to the range of each field. Padding is set to one.
    pub fn encode(&self, texels: &[Texel], pixels: &mut [u8]) {
        let pixels = &mut pixels[..texels.len() * self.pixel_bytes()];
        pixels.fill(0);
        for &field in &self.fields {
            let pairs = pixels.chunks_exact_mut(self.pixel_bytes()).zip(texels);
            if field.encoding == Encoding::SharedExponent {
                pairs.for_each(|(pixel, texel)| {
                    field.merge(pixel, float::encode_shared(texel), self.swap_bytes)
                });
                return;
            }
            for (pixel, texel) in pairs {
                let value = field.channel.map_or(1.0, |channel| texel[usize::from(channel & 3)]);
                field.merge(pixel, field.encode(value) << field.shift, self.swap_bytes);
            }
        }
    }
}
