//! GL's internal formats: what they hold and how they may be used. `table` lists them.

use super::table::{ES_UPLOADS, INTERNAL_FORMATS};
use super::{Aspect, ClientFormat, Format, FormatError, Numeric, PixelClass};
use crate::enums as gl;

/// The family of specifications whose rules apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Compatibility,
    Core,
    Es,
}

/// The channels that an internal format has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BaseFormat {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Red,
    Rg,
    Rgb,
    Rgba,
    Depth,
    Stencil,
    DepthStencil,
}

/// Where a sampled channel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Channel {
    pub const RGBA: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}

impl BaseFormat {
    pub const fn token(self) -> u32 {
        match self {
            Self::Alpha => gl::ALPHA,
            Self::Luminance => gl::LUMINANCE,
            Self::LuminanceAlpha => gl::LUMINANCE_ALPHA,
            Self::Intensity => gl::INTENSITY,
            Self::Red => gl::RED,
            Self::Rg => gl::RG,
            Self::Rgb => gl::RGB,
            Self::Rgba => gl::RGBA,
            Self::Depth => gl::DEPTH_COMPONENT,
            Self::Stencil => gl::STENCIL_INDEX,
            Self::DepthStencil => gl::DEPTH_STENCIL,
        }
    }

    pub const fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    pub const fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub const fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    pub const fn aspects(self) -> &'static [Aspect] {
        match self {
            Self::Depth => &[Aspect::Depth],
            Self::Stencil => &[Aspect::Stencil],
            Self::DepthStencil => &[Aspect::Depth, Aspect::Stencil],
            _ => &[Aspect::Color],
        }
    }

    /// Whether core profiles removed it.
    pub const fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }

    /// The channels of a colour that it keeps, with red in bit 0. Luminance and intensity keep red.
    pub const fn channel_mask(self) -> u8 {
        match self {
            Self::Alpha => 0b1000,
            Self::Luminance | Self::Intensity | Self::Red => 0b0001,
            Self::LuminanceAlpha => 0b1001,
            Self::Rg => 0b0011,
            Self::Rgb => 0b0111,
            Self::Rgba => 0b1111,
            Self::Depth | Self::Stencil | Self::DepthStencil => 0,
        }
    }

    /// How to sample an image of `storage` that holds this format.
    ///
    /// Each channel is stored under its own name wherever `storage` has it, so that rendering,
    /// blending and blits need no shuffle. Only compressed and buffer textures move alpha down.
    pub fn swizzle(self, storage: Format) -> [Channel; 4] {
        use Channel::{Alpha, Blue, Green, One, Red, Zero};
        let last = Channel::RGBA[storage.channels().max(1) - 1];
        match self {
            Self::Alpha => [Zero, Zero, Zero, last],
            Self::Luminance => [Red, Red, Red, One],
            Self::LuminanceAlpha => [Red, Red, Red, last],
            Self::Intensity => [Red; 4],
            Self::Red | Self::Depth | Self::Stencil | Self::DepthStencil => [Red, Zero, Zero, One],
            Self::Rg => [Red, Green, Zero, One],
            Self::Rgb => [Red, Green, Blue, One],
            Self::Rgba => [Red, Green, Blue, Alpha],
        }
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Traits: u8 {
        const UNSIZED = 1;
        const GENERIC_COMPRESSED = 1 << 1;
        /// Known to desktop GL; to core profiles only unless the base format is a legacy one.
        const DESKTOP = 1 << 2;
        const COMPATIBILITY_ONLY = 1 << 3;
        const ES = 1 << 4;
        const ES_RENDERABLE = 1 << 5;
        const NEVER_RENDERABLE = 1 << 6;
    }
}

/// The sizes that queries report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelBits {
    pub red: u8,
    pub green: u8,
    pub blue: u8,
    pub alpha: u8,
    pub luminance: u8,
    pub intensity: u8,
    pub depth: u8,
    pub stencil: u8,
    pub shared: u8,
}

/// One value of an `internalformat` parameter.
#[derive(Debug)]
pub struct InternalFormat {
    pub token: u32,
    pub base: BaseFormat,
    /// The formats that can hold it, best first. A compressed format lists its own blocks, then
    /// what they are decoded to on a device that lacks them.
    pub storage: &'static [Format],
    /// A `GL_VIEW_CLASS_*` token, or zero.
    pub view_class: u32,
    pub(super) traits: Traits,
}

impl PartialEq for InternalFormat {
    fn eq(&self, other: &Self) -> bool {
        self.token == other.token
    }
}

impl Eq for InternalFormat {}

impl InternalFormat {
    pub fn all() -> &'static [Self] {
        INTERNAL_FORMATS
    }

    /// The format of any dialect.
    pub fn get(token: u32) -> Option<&'static Self> {
        INTERNAL_FORMATS.iter().find(|format| format.token == token)
    }

    pub fn find(token: u32, dialect: Dialect) -> Option<&'static Self> {
        Self::get(token).filter(|format| format.exists_in(dialect))
    }

    pub fn exists_in(&self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::Compatibility => self.traits.contains(Traits::DESKTOP),
            Dialect::Core => {
                self.traits.contains(Traits::DESKTOP)
                    && !self.traits.contains(Traits::COMPATIBILITY_ONLY)
                    && !self.base.is_legacy()
            }
            Dialect::Es => self.traits.contains(Traits::ES),
        }
    }

    pub fn is_sized(&self) -> bool {
        !self.traits.intersects(Traits::UNSIZED | Traits::GENERIC_COMPRESSED)
    }

    /// Whether it names a specific block encoding.
    pub fn is_compressed(&self) -> bool {
        self.storage[0].is_compressed()
    }

    /// Whether it only asks for some compression. Such formats are stored uncompressed.
    pub fn is_generic_compressed(&self) -> bool {
        self.traits.contains(Traits::GENERIC_COMPRESSED)
    }

    pub fn numeric(&self) -> Numeric {
        self.storage[0].numeric()
    }

    /// Whether it holds unnormalised integer colours.
    pub fn is_integer(&self) -> bool {
        self.base.is_color() && self.numeric().is_integer()
    }

    pub fn is_srgb(&self) -> bool {
        self.storage[0].is_srgb()
    }

    /// Whether the specification lets it be attached to a framebuffer. A device may still refuse.
    pub fn is_renderable(&self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::Es => self.traits.contains(Traits::ES_RENDERABLE),
            Dialect::Core if self.base.is_legacy() => false,
            _ => {
                !self.is_compressed()
                    && !self
                        .traits
                        .intersects(Traits::NEVER_RENDERABLE | Traits::GENERIC_COMPRESSED)
            }
        }
    }

    /// Whether it holds colours as 32-bit floats, which ES filters and blends only by extension.
    pub fn is_float32(&self) -> bool {
        self.numeric() == Numeric::Float && self.storage[0].info().color_bits.contains(&32)
    }

    /// Whether the specification allows linear filters without a depth comparison.
    pub fn is_filterable(&self, dialect: Dialect) -> bool {
        let es_depth = dialect == Dialect::Es && self.base.has_depth() && self.is_sized();
        !self.numeric().is_integer() && !es_depth
    }

    pub fn swizzle(&self, storage: Format) -> [Channel; 4] {
        self.base.swizzle(storage)
    }

    /// The size of each channel when the format is held in `storage`.
    pub fn bits(&self, storage: Format) -> ChannelBits {
        // A fallback for compressed or depth data adds no precision that a program could use.
        let storage =
            if self.is_compressed() || !self.base.is_color() { self.storage[0] } else { storage };
        let info = storage.info();
        let [red, green, blue, alpha] = self
            .swizzle(storage)
            .map(|channel| info.color_bits.get(channel as usize).copied().unwrap_or(0));
        let none = ChannelBits::default();
        match self.base {
            BaseFormat::Luminance | BaseFormat::LuminanceAlpha => {
                ChannelBits { luminance: red, alpha, ..none }
            }
            BaseFormat::Intensity => ChannelBits { intensity: red, ..none },
            BaseFormat::Depth => ChannelBits { depth: info.depth_bits, ..none },
            BaseFormat::Stencil => ChannelBits { stencil: 8, ..none },
            BaseFormat::DepthStencil => ChannelBits { depth: info.depth_bits, stencil: 8, ..none },
            _ => {
                let shared = if self.token == gl::RGB9_E5 { 5 } else { 0 };
                ChannelBits { red, green, blue, alpha, shared, ..none }
            }
        }
    }

    /// Checks that pixels of `client` may define or update a texture of this format, and returns
    /// the effective format: in ES, the sized one that an unsized format and the type select.
    pub fn for_upload(
        &'static self,
        client: ClientFormat,
        dialect: Dialect,
    ) -> Result<&'static Self, FormatError> {
        let mismatch =
            FormatError::InvalidOperation("the format and type do not suit the internal format");
        // The extensions that bring S3TC, RGTC and BPTC to ES let it compress as desktop GL does.
        let compresses = (Format::Bc1RgbUnorm..=Format::Bc7Srgb).contains(&self.storage[0]);
        if dialect == Dialect::Es && !compresses {
            let (format, given) = client.tokens();
            let kind = if given == gl::HALF_FLOAT_OES { gl::HALF_FLOAT } else { given };
            let &(_, _, sized) =
                ES_UPLOADS.iter().find(|row| (row.0, row.1) == (format, kind)).ok_or(mismatch)?;
            return if self.token == format {
                // Some types exist only for sized formats.
                let sized_only = if self.base.has_depth() {
                    matches!(kind, gl::FLOAT | gl::FLOAT_32_UNSIGNED_INT_24_8_REV)
                } else {
                    matches!(
                        given,
                        gl::HALF_FLOAT
                            | gl::BYTE
                            | gl::SHORT
                            | gl::UNSIGNED_SHORT
                            | gl::UNSIGNED_INT_10F_11F_11F_REV
                            | gl::UNSIGNED_INT_5_9_9_9_REV
                    )
                };
                if sized_only {
                    return Err(mismatch);
                }
                let plain = matches!(
                    sized[0],
                    gl::RGBA8
                        | gl::RGB8
                        | gl::BGRA8_EXT
                        | gl::ALPHA8
                        | gl::LUMINANCE8
                        | gl::LUMINANCE8_ALPHA8
                );
                if plain { Ok(self) } else { Self::get(sized[0]).ok_or(mismatch) }
            } else if sized.contains(&self.token) {
                Ok(self)
            } else {
                Err(mismatch)
            };
        }
        let suits = match client.class() {
            PixelClass::Color | PixelClass::ColorIndex => {
                self.base.is_color() && !self.is_integer()
            }
            PixelClass::Integer => self.is_integer(),
            PixelClass::Depth | PixelClass::DepthStencil => self.base.has_depth(),
            PixelClass::Stencil => self.base == BaseFormat::Stencil,
        };
        if suits { Ok(self) } else { Err(mismatch) }
    }

    /// The `format` and `type` that transfer its pixels most directly.
    pub fn natural_client_tokens(&self) -> (u32, u32) {
        let listed = |places: usize| {
            let rows = ES_UPLOADS
                .iter()
                .filter(|row| row.2.iter().take(places).any(|&sized| sized == self.token));
            rows.map(|row| (row.0, row.1)).find(|&(format, kind)| {
                ClientFormat::new(format, kind, Dialect::Compatibility).is_ok()
            })
        };
        let direct = listed(1).or_else(|| listed(usize::MAX));
        direct.unwrap_or_else(|| {
            let integer = self.is_integer();
            let format = match self.base {
                BaseFormat::Alpha if integer => gl::ALPHA_INTEGER,
                BaseFormat::Luminance | BaseFormat::Intensity if integer => gl::RED_INTEGER,
                BaseFormat::LuminanceAlpha if integer => gl::RGBA_INTEGER,
                BaseFormat::Intensity => gl::RED,
                base => base.token(),
            };
            let kind = match (self.numeric(), self.storage[0].info().color_bits[0]) {
                _ if self.base == BaseFormat::DepthStencil => gl::UNSIGNED_INT_24_8,
                _ if self.base == BaseFormat::Depth => gl::UNSIGNED_INT,
                (Numeric::Float, _) => gl::FLOAT,
                (Numeric::Unorm | Numeric::Uint, 0..=8) => gl::UNSIGNED_BYTE,
                (Numeric::Unorm | Numeric::Uint, 9..=16) => gl::UNSIGNED_SHORT,
                (Numeric::Unorm | Numeric::Uint, _) => gl::UNSIGNED_INT,
                (_, 0..=8) => gl::BYTE,
                (_, 9..=16) => gl::SHORT,
                _ => gl::INT,
            };
            (format, kind)
        })
    }
}
