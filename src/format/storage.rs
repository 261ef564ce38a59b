//! The formats in which a device stores texels, named and numbered as in Vulkan.

use crate::enums;

/// How the bits of a channel are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numeric {
    Unorm,
    Snorm,
    Uint,
    Sint,
    Float,
}

impl Numeric {
    /// The token by which queries name it.
    pub const fn token(self) -> u32 {
        match self {
            Self::Unorm => enums::UNSIGNED_NORMALIZED,
            Self::Snorm => enums::SIGNED_NORMALIZED,
            Self::Uint => enums::UNSIGNED_INT,
            Self::Sint => enums::INT,
            Self::Float => enums::FLOAT,
        }
    }

    pub const fn is_integer(self) -> bool {
        matches!(self, Self::Uint | Self::Sint)
    }
}

/// Where the channels of a texel lie in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrangement {
    /// One whole number of bytes for each channel, red first.
    Rgba,
    /// One byte for each channel, blue first.
    Bgra,
    /// Bit fields of one word, with the shifts of red, green, blue and alpha.
    Packed([u8; 4]),
    /// Nine-bit mantissas that share a five-bit exponent.
    SharedExponent,
    DepthStencil,
    Compressed,
}

/// The facts of a [`Format`].
#[derive(Clone, Copy, Debug)]
pub struct FormatInfo {
    pub name: &'static str,
    /// The `VkFormat` value.
    pub vulkan_code: i32,
    /// Bytes in a texel, or in a block of a compressed format.
    pub block_bytes: u8,
    /// Width and height of a block in texels.
    pub block_extent: [u8; 2],
    /// Bits of red, green, blue and alpha; the nominal precision for a compressed format.
    pub color_bits: [u8; 4],
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// Of the colour channels, or else of depth, or else of stencil.
    pub numeric: Numeric,
    pub srgb: bool,
    pub arrangement: Arrangement,
}

const fn texel(
    block_bytes: u8,
    color_bits: [u8; 4],
    numeric: Numeric,
    arrangement: Arrangement,
) -> FormatInfo {
    FormatInfo {
        name: "",
        vulkan_code: 0,
        block_bytes,
        block_extent: [1, 1],
        color_bits,
        depth_bits: 0,
        stencil_bits: 0,
        numeric,
        srgb: false,
        arrangement,
    }
}

const fn channel_bits(channels: u8, bits: u8) -> [u8; 4] {
    let mut color_bits = [0; 4];
    let mut channel = 0;
    while channel < channels as usize {
        color_bits[channel] = bits;
        channel += 1;
    }
    color_bits
}

const fn array(channels: u8, bits: u8, numeric: Numeric) -> FormatInfo {
    texel(channels * (bits / 8), channel_bits(channels, bits), numeric, Arrangement::Rgba)
}

const fn packed(bits: [u8; 4], shifts: [u8; 4], numeric: Numeric) -> FormatInfo {
    texel((bits[0] + bits[1] + bits[2] + bits[3]) / 8, bits, numeric, Arrangement::Packed(shifts))
}

const fn depth_stencil(
    bytes: u8,
    depth_bits: u8,
    stencil_bits: u8,
    numeric: Numeric,
) -> FormatInfo {
    FormatInfo {
        depth_bits,
        stencil_bits,
        ..texel(bytes, [0; 4], numeric, Arrangement::DepthStencil)
    }
}

const fn block(bytes: u8, color_bits: [u8; 4], numeric: Numeric) -> FormatInfo {
    FormatInfo {
        block_extent: [4, 4],
        ..texel(bytes, color_bits, numeric, Arrangement::Compressed)
    }
}

const fn astc(width: u8, height: u8) -> FormatInfo {
    FormatInfo { block_extent: [width, height], ..block(16, [8; 4], Numeric::Unorm) }
}

const fn srgb(linear: FormatInfo) -> FormatInfo {
    FormatInfo { srgb: true, ..linear }
}

macro_rules! formats {
    ($($name:ident = $code:literal: $info:expr,)*) => {
        /// A storage format. `format as usize` indexes [`Format::ALL`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        pub enum Format { $($name,)* }

        impl Format {
            pub const ALL: &'static [Self] = &[$(Self::$name,)*];
        }

        static INFO: [FormatInfo; Format::COUNT] = {
            use Numeric::{Float, Sint, Snorm, Uint, Unorm};
            [$(FormatInfo { name: stringify!($name), vulkan_code: $code, ..$info },)*]
        };
    };
}

formats! {
    R4G4B4A4Unorm = 2: packed([4; 4], [12, 8, 4, 0], Unorm),
    B4G4R4A4Unorm = 3: packed([4; 4], [4, 8, 12, 0], Unorm),
    R5G6B5Unorm = 4: packed([5, 6, 5, 0], [11, 5, 0, 0], Unorm),
    R5G5B5A1Unorm = 6: packed([5, 5, 5, 1], [11, 6, 1, 0], Unorm),
    A1R5G5B5Unorm = 8: packed([5, 5, 5, 1], [10, 5, 0, 15], Unorm),
    R8Unorm = 9: array(1, 8, Unorm),
    R8Snorm = 10: array(1, 8, Snorm),
    R8Uint = 13: array(1, 8, Uint),
    R8Sint = 14: array(1, 8, Sint),
    R8Srgb = 15: srgb(array(1, 8, Unorm)),
    R8G8Unorm = 16: array(2, 8, Unorm),
    R8G8Snorm = 17: array(2, 8, Snorm),
    R8G8Uint = 20: array(2, 8, Uint),
    R8G8Sint = 21: array(2, 8, Sint),
    R8G8Srgb = 22: srgb(array(2, 8, Unorm)),
    R8G8B8A8Unorm = 37: array(4, 8, Unorm),
    R8G8B8A8Snorm = 38: array(4, 8, Snorm),
    R8G8B8A8Uint = 41: array(4, 8, Uint),
    R8G8B8A8Sint = 42: array(4, 8, Sint),
    R8G8B8A8Srgb = 43: srgb(array(4, 8, Unorm)),
    B8G8R8A8Unorm = 44: texel(4, [8; 4], Unorm, Arrangement::Bgra),
    B8G8R8A8Srgb = 50: srgb(texel(4, [8; 4], Unorm, Arrangement::Bgra)),
    A2R10G10B10Unorm = 58: packed([10, 10, 10, 2], [20, 10, 0, 30], Unorm),
    A2B10G10R10Unorm = 64: packed([10, 10, 10, 2], [0, 10, 20, 30], Unorm),
    A2B10G10R10Uint = 68: packed([10, 10, 10, 2], [0, 10, 20, 30], Uint),
    R16Unorm = 70: array(1, 16, Unorm),
    R16Snorm = 71: array(1, 16, Snorm),
    R16Uint = 74: array(1, 16, Uint),
    R16Sint = 75: array(1, 16, Sint),
    R16Sfloat = 76: array(1, 16, Float),
    R16G16Unorm = 77: array(2, 16, Unorm),
    R16G16Snorm = 78: array(2, 16, Snorm),
    R16G16Uint = 81: array(2, 16, Uint),
    R16G16Sint = 82: array(2, 16, Sint),
    R16G16Sfloat = 83: array(2, 16, Float),
    R16G16B16A16Unorm = 91: array(4, 16, Unorm),
    R16G16B16A16Snorm = 92: array(4, 16, Snorm),
    R16G16B16A16Uint = 95: array(4, 16, Uint),
    R16G16B16A16Sint = 96: array(4, 16, Sint),
    R16G16B16A16Sfloat = 97: array(4, 16, Float),
    R32Uint = 98: array(1, 32, Uint),
    R32Sint = 99: array(1, 32, Sint),
    R32Sfloat = 100: array(1, 32, Float),
    R32G32Uint = 101: array(2, 32, Uint),
    R32G32Sint = 102: array(2, 32, Sint),
    R32G32Sfloat = 103: array(2, 32, Float),
    R32G32B32Uint = 104: array(3, 32, Uint),
    R32G32B32Sint = 105: array(3, 32, Sint),
    R32G32B32Sfloat = 106: array(3, 32, Float),
    R32G32B32A32Uint = 107: array(4, 32, Uint),
    R32G32B32A32Sint = 108: array(4, 32, Sint),
    R32G32B32A32Sfloat = 109: array(4, 32, Float),
    B10G11R11Ufloat = 122: packed([11, 11, 10, 0], [0, 11, 22, 0], Float),
    E5B9G9R9Ufloat = 123: texel(4, [9, 9, 9, 0], Float, Arrangement::SharedExponent),
    D16Unorm = 124: depth_stencil(2, 16, 0, Unorm),
    X8D24Unorm = 125: depth_stencil(4, 24, 0, Unorm),
    D32Sfloat = 126: depth_stencil(4, 32, 0, Float),
    S8Uint = 127: depth_stencil(1, 0, 8, Uint),
    D24UnormS8Uint = 129: depth_stencil(4, 24, 8, Unorm),
    D32SfloatS8Uint = 130: depth_stencil(8, 32, 8, Float),
    Bc1RgbUnorm = 131: block(8, [5, 6, 5, 0], Unorm),
    Bc1RgbSrgb = 132: srgb(block(8, [5, 6, 5, 0], Unorm)),
    Bc1RgbaUnorm = 133: block(8, [5, 6, 5, 1], Unorm),
    Bc1RgbaSrgb = 134: srgb(block(8, [5, 6, 5, 1], Unorm)),
    Bc2Unorm = 135: block(16, [5, 6, 5, 4], Unorm),
    Bc2Srgb = 136: srgb(block(16, [5, 6, 5, 4], Unorm)),
    Bc3Unorm = 137: block(16, [5, 6, 5, 8], Unorm),
    Bc3Srgb = 138: srgb(block(16, [5, 6, 5, 8], Unorm)),
    Bc4Unorm = 139: block(8, [8, 0, 0, 0], Unorm),
    Bc4Snorm = 140: block(8, [8, 0, 0, 0], Snorm),
    Bc5Unorm = 141: block(16, [8, 8, 0, 0], Unorm),
    Bc5Snorm = 142: block(16, [8, 8, 0, 0], Snorm),
    Bc6hUfloat = 143: block(16, [16, 16, 16, 0], Float),
    Bc6hSfloat = 144: block(16, [16, 16, 16, 0], Float),
    Bc7Unorm = 145: block(16, [8; 4], Unorm),
    Bc7Srgb = 146: srgb(block(16, [8; 4], Unorm)),
    Etc2R8G8B8Unorm = 147: block(8, [8, 8, 8, 0], Unorm),
    Etc2R8G8B8Srgb = 148: srgb(block(8, [8, 8, 8, 0], Unorm)),
    Etc2R8G8B8A1Unorm = 149: block(8, [8, 8, 8, 1], Unorm),
    Etc2R8G8B8A1Srgb = 150: srgb(block(8, [8, 8, 8, 1], Unorm)),
    Etc2R8G8B8A8Unorm = 151: block(16, [8; 4], Unorm),
    Etc2R8G8B8A8Srgb = 152: srgb(block(16, [8; 4], Unorm)),
    EacR11Unorm = 153: block(8, [11, 0, 0, 0], Unorm),
    EacR11Snorm = 154: block(8, [11, 0, 0, 0], Snorm),
    EacR11G11Unorm = 155: block(16, [11, 11, 0, 0], Unorm),
    EacR11G11Snorm = 156: block(16, [11, 11, 0, 0], Snorm),
    Astc4x4Unorm = 157: astc(4, 4),
    Astc4x4Srgb = 158: srgb(astc(4, 4)),
    Astc5x4Unorm = 159: astc(5, 4),
    Astc5x4Srgb = 160: srgb(astc(5, 4)),
    Astc5x5Unorm = 161: astc(5, 5),
    Astc5x5Srgb = 162: srgb(astc(5, 5)),
    Astc6x5Unorm = 163: astc(6, 5),
    Astc6x5Srgb = 164: srgb(astc(6, 5)),
    Astc6x6Unorm = 165: astc(6, 6),
    Astc6x6Srgb = 166: srgb(astc(6, 6)),
    Astc8x5Unorm = 167: astc(8, 5),
    Astc8x5Srgb = 168: srgb(astc(8, 5)),
    Astc8x6Unorm = 169: astc(8, 6),
    Astc8x6Srgb = 170: srgb(astc(8, 6)),
    Astc8x8Unorm = 171: astc(8, 8),
    Astc8x8Srgb = 172: srgb(astc(8, 8)),
    Astc10x5Unorm = 173: astc(10, 5),
    Astc10x5Srgb = 174: srgb(astc(10, 5)),
    Astc10x6Unorm = 175: astc(10, 6),
    Astc10x6Srgb = 176: srgb(astc(10, 6)),
    Astc10x8Unorm = 177: astc(10, 8),
    Astc10x8Srgb = 178: srgb(astc(10, 8)),
    Astc10x10Unorm = 179: astc(10, 10),
    Astc10x10Srgb = 180: srgb(astc(10, 10)),
    Astc12x10Unorm = 181: astc(12, 10),
    Astc12x10Srgb = 182: srgb(astc(12, 10)),
    Astc12x12Unorm = 183: astc(12, 12),
    Astc12x12Srgb = 184: srgb(astc(12, 12)),
}

/// One of the planes that an image may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    Color,
    Depth,
    Stencil,
}

impl Format {
    pub const COUNT: usize = Self::ALL.len();

    pub fn info(self) -> &'static FormatInfo {
        &INFO[self as usize]
    }

    /// The `VkFormat` value.
    pub fn vulkan_code(self) -> i32 {
        self.info().vulkan_code
    }

    /// Bytes in a texel, or in a block of a compressed format.
    pub fn block_bytes(self) -> usize {
        self.info().block_bytes.into()
    }

    pub fn block_extent(self) -> [u32; 2] {
        self.info().block_extent.map(u32::from)
    }

    pub fn numeric(self) -> Numeric {
        self.info().numeric
    }

    pub fn is_color(self) -> bool {
        self.info().arrangement != Arrangement::DepthStencil
    }

    pub fn is_compressed(self) -> bool {
        self.info().arrangement == Arrangement::Compressed
    }

    pub fn is_srgb(self) -> bool {
        self.info().srgb
    }

    pub fn has_depth(self) -> bool {
        self.info().depth_bits != 0
    }

    pub fn has_stencil(self) -> bool {
        self.info().stencil_bits != 0
    }

    /// The number of colour channels.
    pub fn channels(self) -> usize {
        self.info().color_bits.iter().filter(|&&bits| bits != 0).count()
    }

    /// Bytes that a texel (or block) of one aspect takes in a copy between a buffer and an image.
    pub fn aspect_bytes(self, aspect: Aspect) -> usize {
        match aspect {
            Aspect::Color => self.block_bytes(),
            Aspect::Depth if self == Self::D16Unorm => 2,
            Aspect::Depth => 4,
            Aspect::Stencil => 1,
        }
    }

    /// The format with the same bits and no sRGB encoding.
    pub fn to_linear(self) -> Self {
        // Each sRGB format follows its normalised twin, with only other numeric forms between.
        let twins = Self::ALL[..self as usize].iter().rev();
        match twins.copied().find(|twin| twin.numeric() == Numeric::Unorm) {
            Some(twin) if self.is_srgb() => twin,
            _ => self,
        }
    }
}
