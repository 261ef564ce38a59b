//! Paletted textures, which no Vulkan device has.
//!
//! The indices stay here, and the device image holds colours. Those are worked out when the texture is
//! first used after its indices or its palette have changed, so filtering needs no shader.

use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use super::State;
use super::object::{TextureImage, TextureState, Volume};
use super::storage::{crop, paste};
use crate::enums;
use crate::format::compressed::image_size;
use crate::format::{BaseFormat, Format};

/// The internal formats of paletted images, with their bits.
const INDEX_FORMATS: [(u32, u8); 6] = [
    (enums::COLOR_INDEX1_EXT, 1),
    (enums::COLOR_INDEX2_EXT, 2),
    (enums::COLOR_INDEX4_EXT, 4),
    (enums::COLOR_INDEX8_EXT, 8),
    (enums::COLOR_INDEX12_EXT, 12),
    (enums::COLOR_INDEX16_EXT, 16),
];

/// The indices of one image, border included.
pub struct Indices {
    pub token: u32,
    pub bits: u8,
    /// Empty until the program gives some.
    texels: Mutex<Vec<u8>>,
}

impl Indices {
    pub const FORMAT: Format = Format::R16Uint;

    /// `None` if the token is no paletted format. `GL_COLOR_INDEX` leaves the choice to us.
    pub fn of_format(token: u32) -> Option<Self> {
        let wanted = if token == enums::COLOR_INDEX { enums::COLOR_INDEX8_EXT } else { token };
        let &(token, bits) = INDEX_FORMATS.iter().find(|(known, _)| *known == wanted)?;
        Some(Self { token, bits, texels: Mutex::default() })
    }
}

impl TextureImage {
    /// 0 unless the image is paletted.
    pub fn index_bits(&self) -> u8 {
        self.indices.as_ref().map_or(0, |indices| indices.bits)
    }

    fn with_indices<T: Default>(&self, access: impl FnOnce([u32; 3], &mut [u8]) -> T) -> T {
        let Some(indices) = &self.indices else { return T::default() };
        let (size, mut texels) = (self.size_with_border(), indices.texels.lock());
        texels.resize(image_size(Indices::FORMAT, size), 0);
        access(size, &mut texels)
    }

    /// Stores a box that is counted from the corner of the border. Excess bits are dropped.
    pub fn keep_indices(&self, volume: Volume, given: impl Iterator<Item = u32>) {
        let mask = (1 << self.index_bits()) - 1;
        let given: Vec<_> = given.flat_map(|index| ((index & mask) as u16).to_le_bytes()).collect();
        self.with_indices(|size, kept| paste(Indices::FORMAT, size, kept, volume, &given));
    }

    pub fn kept_indices(&self, volume: Volume) -> Vec<u8> {
        self.with_indices(|size, kept| crop(Indices::FORMAT, size, kept, volume))
    }
}

#[derive(Clone)]
pub struct Palette {
    /// The internal format that the program asked for.
    pub token: u32,
    pub base: BaseFormat,
    /// As texels of [`Self::FORMAT`]. There is a power of two of them, or none.
    entries: Vec<[u8; 4]>,
    /// Unique to these entries, so that a texture can tell whether its colours are from them.
    stamp: u64,
}

impl Default for Palette {
    fn default() -> Self {
        Self::new(enums::RGBA, BaseFormat::Rgba, Vec::new())
    }
}

fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Palette {
    pub const FORMAT: Format = Format::R8G8B8A8Unorm;
    pub const MOST_ENTRIES: u32 = 1 << 16;

    pub fn new(token: u32, base: BaseFormat, entries: Vec<[u8; 4]>) -> Self {
        Self { token, base, entries, stamp: new_stamp() }
    }

    /// The palette that a texture starts with.
    pub fn white() -> Self {
        Self::new(enums::RGBA, BaseFormat::Rgba, vec![[255; 4]])
    }

    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    pub fn entries(&self) -> &[[u8; 4]] {
        &self.entries
    }

    /// Entries beyond the end are dropped.
    pub fn replace(&mut self, first: usize, given: &[[u8; 4]]) {
        self.entries.iter_mut().skip(first).zip(given).for_each(|(entry, given)| *entry = *given);
        self.stamp = new_stamp();
    }

    /// The colours of indices, as a shader must see them.
    pub fn look_up(&self, indices: &[u8]) -> Vec<u8> {
        let swizzle = self.base.swizzle(Self::FORMAT);
        let shown =
            |&[r, g, b, a]: &[u8; 4]| swizzle.map(|channel| [r, g, b, a, 0, 255][channel as usize]);
        let colors: Vec<_> = self.entries.iter().map(shown).collect();
        let mask = colors.len().saturating_sub(1);
        let color = |&index| {
            *colors.get(usize::from(u16::from_le_bytes(index)) & mask).unwrap_or(&[255; 4])
        };
        indices.as_chunks().0.iter().flat_map(color).collect()
    }
}

impl State {
    /// The palette of all paletted textures, while they do not use their own.
    #[inline]
    pub fn palette_in_force(&self) -> Option<&Palette> {
        self.shares_palette.then_some(&self.shared_palette)
    }
}

impl TextureState {
    pub fn is_paletted(&self) -> bool {
        self.images.iter().flatten().any(|image| image.indices.is_some())
    }

    pub fn own_palette(&mut self) -> &mut Palette {
        self.palette.get_or_insert_with(|| Box::new(Palette::white()))
    }
}
