//! The handles of `ARB_bindless_texture`, and the table of descriptors that they index.
//!
//! The low word of a handle is a place in one [`Shelf`] of the table. The high word has the texture's
//! [`form`], which a shader compares with its own, so that no handle makes it read a descriptor of
//! another kind or outside the table.

use serde::{Deserialize, Serialize};

use crate::shader::ir::{Dimension, TextureType};

/// The descriptor set of the table.
pub const TABLE_SET: u32 = 1;
/// The bits of the high word that hold the form. Shaders ignore those above [`CLAMPS_REFERENCE`].
pub const FORM_BITS: u32 = 0xFF;
/// The texture holds fixed-point depth as floats, so the shader must clamp what it compares.
pub const CLAMPS_REFERENCE: u32 = 0x100;

/// A binding of the table. Place 0 of each stays empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shelf {
    Textures,
    TextureBuffers,
    Images,
    ImageBuffers,
}

impl Shelf {
    pub const ALL: [Self; 4] =
        [Self::Textures, Self::TextureBuffers, Self::Images, Self::ImageBuffers];

    pub fn of(ty: TextureType, is_image: bool) -> Self {
        Self::ALL[2 * usize::from(is_image) + usize::from(ty.dimension == Dimension::Buffer)]
    }

    pub fn of_form(form: u32) -> Self {
        Self::ALL[form as usize & 3]
    }

    /// A power of two.
    pub const fn length(self) -> u32 {
        if matches!(self, Self::Textures) { 1 << 14 } else { 1 << 11 }
    }

    /// The places below this are lent to textures that shaders reach through units.
    pub const fn first_for_handles(self) -> u32 {
        self.length() / 8
    }

    pub fn holds_images(self) -> bool {
        matches!(self, Self::Images | Self::ImageBuffers)
    }
}

/// Never zero.
pub fn form(ty: TextureType, is_image: bool) -> u32 {
    let dimension = match ty.dimension {
        Dimension::D1 | Dimension::Buffer => 0,
        Dimension::D2 | Dimension::Rectangle | Dimension::External => 1,
        Dimension::D3 => 2,
        Dimension::Cube => 3,
    };
    let flags = u32::from(ty.array) | u32::from(ty.multisample) << 1 | 4;
    Shelf::of(ty, is_image) as u32 | dimension << 2 | flags << 4
}

/// What a pipeline does with one shelf.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ShelfUse {
    /// A bit for each stage that uses it.
    pub visibility: u8,
    pub written: bool,
}
