//! The `format` and `type` pairs that describe pixels in a program's memory.

use super::layout::{DEPTH, Encoding, Field, STENCIL};
use super::{BaseFormat, Dialect, Layout};
use crate::enums as gl;

/// Why a format is refused. The variants are named for the GL errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FormatError {
    #[error("{0}")]
    InvalidEnum(&'static str),
    #[error("{0}")]
    InvalidOperation(&'static str),
}

/// What the numbers of a pixel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelClass {
    Color,
    Integer,
    ColorIndex,
    Depth,
    Stencil,
    DepthStencil,
}

const R: u8 = 0;
const G: u8 = 1;
const B: u8 = 2;
const A: u8 = 3;
const D: u8 = DEPTH as u8;
const S: u8 = STENCIL as u8;

const COMPATIBILITY: u8 = 1 << Dialect::Compatibility as u8;
const ES: u8 = 1 << Dialect::Es as u8;
const DESKTOP: u8 = COMPATIBILITY | 1 << Dialect::Core as u8;
const ALL: u8 = DESKTOP | ES;

#[derive(Debug, PartialEq, Eq)]
struct PixelFormat {
    token: u32,
    class: PixelClass,
    channels: &'static [u8],
    base: BaseFormat,
    dialects: u8,
}

#[rustfmt::skip]
static FORMATS: &[PixelFormat] = {
    use PixelClass::{Color, ColorIndex, Depth, DepthStencil, Integer, Stencil};
    use BaseFormat as Base;
    const fn row(token: u32, class: PixelClass, channels: &'static [u8], base: Base, dialects: u8) -> PixelFormat {
        PixelFormat { token, class, channels, base, dialects }
    }
    &[
        row(gl::RGBA, Color, &[R, G, B, A], Base::Rgba, ALL),
        row(gl::BGRA, Color, &[B, G, R, A], Base::Rgba, ALL),
        row(gl::RGB, Color, &[R, G, B], Base::Rgb, ALL),
        row(gl::BGR, Color, &[B, G, R], Base::Rgb, ALL),
        row(gl::RG, Color, &[R, G], Base::Rg, ALL),
        row(gl::RED, Color, &[R], Base::Red, ALL),
        row(gl::GREEN, Color, &[G], Base::Rg, DESKTOP),
        row(gl::BLUE, Color, &[B], Base::Rgb, DESKTOP),
        row(gl::ALPHA, Color, &[A], Base::Alpha, ALL),
        row(gl::LUMINANCE, Color, &[R], Base::Luminance, COMPATIBILITY | ES),
        row(gl::LUMINANCE_ALPHA, Color, &[R, A], Base::LuminanceAlpha, COMPATIBILITY | ES),
        row(gl::ABGR_EXT, Color, &[A, B, G, R], Base::Rgba, DESKTOP),
        row(gl::SRGB, Color, &[R, G, B], Base::Rgb, ES),
        row(gl::SRGB_ALPHA, Color, &[R, G, B, A], Base::Rgba, ES),
        row(gl::RGBA_INTEGER, Integer, &[R, G, B, A], Base::Rgba, ALL),
        row(gl::BGRA_INTEGER, Integer, &[B, G, R, A], Base::Rgba, DESKTOP),
        row(gl::RGB_INTEGER, Integer, &[R, G, B], Base::Rgb, ALL),
        row(gl::BGR_INTEGER, Integer, &[B, G, R], Base::Rgb, DESKTOP),
        row(gl::RG_INTEGER, Integer, &[R, G], Base::Rg, ALL),
        row(gl::RED_INTEGER, Integer, &[R], Base::Red, ALL),
        row(gl::GREEN_INTEGER, Integer, &[G], Base::Rg, DESKTOP),
        row(gl::BLUE_INTEGER, Integer, &[B], Base::Rgb, DESKTOP),
        row(gl::ALPHA_INTEGER, Integer, &[A], Base::Alpha, COMPATIBILITY),
        row(gl::LUMINANCE_INTEGER_EXT, Integer, &[R], Base::Luminance, COMPATIBILITY),
        row(gl::LUMINANCE_ALPHA_INTEGER_EXT, Integer, &[R, A], Base::LuminanceAlpha, COMPATIBILITY),
        row(gl::COLOR_INDEX, ColorIndex, &[R], Base::Rgba, COMPATIBILITY),
        row(gl::DEPTH_COMPONENT, Depth, &[D], Base::Depth, ALL),
        row(gl::STENCIL_INDEX, Stencil, &[S], Base::Stencil, ALL),
        row(gl::DEPTH_STENCIL, DepthStencil, &[D, S], Base::DepthStencil, ALL),
    ]
};

#[derive(Debug, PartialEq, Eq)]
enum Shape {
    Unsigned,
    Signed,
    Float,
    Bitmap,
    /// The widths of the components, the first of which lies in the highest bits.
    Packed(&'static [u8]),
    /// The widths of the components, the first of which lies in the lowest bits.
    Reversed(&'static [u8]),
    PackedFloat,
    SharedExponent,
    Depth24Stencil8,
    DepthFloatStencil8,
}

#[derive(Debug, PartialEq, Eq)]
struct PixelType {
    token: u32,
    bytes: u8,
    shape: Shape,
    dialects: u8,
}

#[rustfmt::skip]
static TYPES: &[PixelType] = {
    use Shape::*;
    const fn row(token: u32, bytes: u8, shape: Shape, dialects: u8) -> PixelType {
        PixelType { token, bytes, shape, dialects }
    }
    &[
        row(gl::UNSIGNED_BYTE, 1, Unsigned, ALL),
        row(gl::FLOAT, 4, Float, ALL),
        row(gl::BYTE, 1, Signed, ALL),
        row(gl::UNSIGNED_SHORT, 2, Unsigned, ALL),
        row(gl::SHORT, 2, Signed, ALL),
        row(gl::UNSIGNED_INT, 4, Unsigned, ALL),
        row(gl::INT, 4, Signed, ALL),
        row(gl::HALF_FLOAT, 2, Float, ALL),
        row(gl::HALF_FLOAT_OES, 2, Float, ES),
        row(gl::BITMAP, 1, Bitmap, COMPATIBILITY),
        row(gl::UNSIGNED_BYTE_3_3_2, 1, Packed(&[3, 3, 2]), DESKTOP),
        row(gl::UNSIGNED_BYTE_2_3_3_REV, 1, Reversed(&[3, 3, 2]), DESKTOP),
        row(gl::UNSIGNED_SHORT_5_6_5, 2, Packed(&[5, 6, 5]), ALL),
        row(gl::UNSIGNED_SHORT_5_6_5_REV, 2, Reversed(&[5, 6, 5]), DESKTOP),
        row(gl::UNSIGNED_SHORT_4_4_4_4, 2, Packed(&[4, 4, 4, 4]), ALL),
        row(gl::UNSIGNED_SHORT_4_4_4_4_REV, 2, Reversed(&[4, 4, 4, 4]), ALL),
        row(gl::UNSIGNED_SHORT_5_5_5_1, 2, Packed(&[5, 5, 5, 1]), ALL),
        row(gl::UNSIGNED_SHORT_1_5_5_5_REV, 2, Reversed(&[5, 5, 5, 1]), ALL),
        row(gl::UNSIGNED_INT_8_8_8_8, 4, Packed(&[8, 8, 8, 8]), DESKTOP),
        row(gl::UNSIGNED_INT_8_8_8_8_REV, 4, Reversed(&[8, 8, 8, 8]), DESKTOP),
        row(gl::UNSIGNED_INT_10_10_10_2, 4, Packed(&[10, 10, 10, 2]), DESKTOP),
        row(gl::UNSIGNED_INT_2_10_10_10_REV, 4, Reversed(&[10, 10, 10, 2]), ALL),
        row(gl::UNSIGNED_INT_10F_11F_11F_REV, 4, PackedFloat, ALL),
        row(gl::UNSIGNED_INT_5_9_9_9_REV, 4, SharedExponent, ALL),
        row(gl::UNSIGNED_INT_24_8, 4, Depth24Stencil8, ALL),
        row(gl::FLOAT_32_UNSIGNED_INT_24_8_REV, 8, DepthFloatStencil8, ALL),
    ]
};

/// A legal pair of `format` and `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientFormat {
    format: &'static PixelFormat,
    kind: &'static PixelType,
}

impl ClientFormat {
    /// Applies section 8.4.4 of OpenGL 4.6. ES has further rules, which depend on the internal format.
    pub fn new(format: u32, kind: u32, dialect: Dialect) -> Result<Self, FormatError> {
        use FormatError::{InvalidEnum, InvalidOperation};
        let known = |dialects: u8| dialects & 1 << dialect as u8 != 0;
        let kind = TYPES.iter().find(|row| row.token == kind && known(row.dialects));
        let kind = kind.ok_or(InvalidEnum("the type is not a pixel type"))?;
        let format = FORMATS.iter().find(|row| row.token == format && known(row.dialects));
        let format = format.ok_or(InvalidEnum("the format is not a pixel format"))?;

        let es = dialect == Dialect::Es;
        let suits = match kind.shape {
            Shape::Bitmap
                if matches!(format.class, PixelClass::ColorIndex | PixelClass::Stencil) =>
            {
                true
            }
            Shape::Bitmap => return Err(InvalidEnum("GL_BITMAP needs a format of indices")),
            // `NV_read_depth` reads depth alone in this type.
            Shape::Depth24Stencil8 if es && format.class == PixelClass::Depth => true,
            Shape::Depth24Stencil8 | Shape::DepthFloatStencil8 => {
                format.class == PixelClass::DepthStencil
            }
            _ if format.class == PixelClass::DepthStencil && !es => {
                return Err(InvalidEnum("GL_DEPTH_STENCIL needs a type that packs both"));
            }
            Shape::Packed([_, _, _]) | Shape::Reversed([_, _, _]) => {
                matches!(format.token, gl::RGB | gl::RGB_INTEGER)
            }
            // EXT_texture_type_2_10_10_10_REV lets RGB ignore the two bits of alpha.
            Shape::Reversed([10, ..]) if es && format.token == gl::RGB => true,
            Shape::Packed(_) | Shape::Reversed(_) => format.channels.len() == 4,
            Shape::PackedFloat | Shape::SharedExponent => format.token == gl::RGB,
            // `EXT_texture_integer` and OpenGL 3.0 name another error than core profiles do.
            Shape::Float
                if format.class == PixelClass::Integer && dialect == Dialect::Compatibility =>
            {
                return Err(InvalidEnum("integer formats take no floating-point type"));
            }
            Shape::Float if format.class == PixelClass::Integer => false,
            Shape::Unsigned | Shape::Signed | Shape::Float => {
                format.class != PixelClass::DepthStencil
            }
        };
        if suits {
            Ok(Self { format, kind })
        } else {
            Err(InvalidOperation("the type does not suit the format"))
        }
    }

    /// The `format` and `type` tokens.
    pub fn tokens(self) -> (u32, u32) {
        (self.format.token, self.kind.token)
    }

    pub fn class(self) -> PixelClass {
        self.format.class
    }

    /// The smallest base format that has all the channels.
    pub fn base(self) -> BaseFormat {
        self.format.base
    }

    pub fn is_bitmap(self) -> bool {
        self.kind.shape == Shape::Bitmap
    }

    pub fn is_luminance(self) -> bool {
        matches!(self.base(), BaseFormat::Luminance | BaseFormat::LuminanceAlpha)
    }

    /// The size of the type, of which an offset into a buffer must be a multiple.
    pub fn element_bytes(self) -> usize {
        self.kind.bytes.min(4).into()
    }

    /// A bitmap counts one byte: its size once the bits are spread out.
    pub fn pixel_bytes(self) -> usize {
        let array = matches!(self.kind.shape, Shape::Unsigned | Shape::Signed | Shape::Float);
        usize::from(self.kind.bytes) * if array { self.format.channels.len() } else { 1 }
    }

    /// The layout of a bitmap has one byte for each bit.
    pub fn layout(self) -> Layout {
        let (unsigned, signed) = match self.class() {
            PixelClass::Integer => (Encoding::Uint, Encoding::Sint),
            PixelClass::ColorIndex | PixelClass::Stencil => {
                (Encoding::Index, Encoding::SignedIndex)
            }
            _ => (Encoding::Unorm, Encoding::Snorm),
        };
        let (bytes, channels) = (self.kind.bytes, self.format.channels);
        let array = |encoding| {
            let element = |(index, &channel)| Field::element(Some(channel), index, bytes, encoding);
            Layout::new(self.pixel_bytes() as u8, channels.iter().enumerate().map(element))
        };
        let packed = |widths: &[u8], reversed: bool, encoding| {
            let field = |(index, &bits): (usize, &u8)| {
                let before: u8 = widths[..index].iter().sum();
                let shift = if reversed { before } else { bytes * 8 - before - bits };
                Field::packed(channels.get(index).copied(), bytes, shift, bits, encoding)
            };
            Layout::new(bytes, widths.iter().enumerate().map(field))
        };
        let stencil = Field::packed(Some(S), 4, 0, 8, Encoding::Index);
        let layout = match self.kind.shape {
            Shape::Unsigned | Shape::Bitmap => array(unsigned),
            Shape::Signed => array(signed),
            Shape::Float => array(Encoding::Float),
            Shape::Packed(widths) => packed(widths, false, unsigned),
            Shape::Reversed(widths) => packed(widths, true, unsigned),
            Shape::PackedFloat => packed(&[11, 11, 10], true, Encoding::Float),
            Shape::SharedExponent => packed(&[9, 9, 9], true, Encoding::SharedExponent),
            Shape::Depth24Stencil8 => {
                Layout::new(4, [Field::packed(Some(D), 4, 8, 24, Encoding::Unorm), stencil])
            }
            Shape::DepthFloatStencil8 => Layout::new(
                8,
                [Field::element(Some(D), 0, 4, Encoding::Float), Field { offset: 4, ..stencil }],
            ),
        };
        Layout { luminance: self.is_luminance(), ..layout }
    }
}
