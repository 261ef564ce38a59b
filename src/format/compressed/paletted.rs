//! `OES_compressed_paletted_texture`: one palette, then the indices of each mipmap level.

/// The form of a paletted image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Paletted {
    index_bits: usize,
    /// The bits of red, green, blue and alpha in a palette entry.
    channel_bits: [u32; 4],
}

impl Paletted {
    /// The ten formats are consecutive from `GL_PALETTE4_RGB8_OES`; `index` counts from there.
    pub fn from_index(index: u32) -> Option<Paletted> {
        const ENTRIES: [[u32; 4]; 5] = [[8, 8, 8, 0], [8; 4], [5, 6, 5, 0], [4; 4], [5, 5, 5, 1]];
        let index_bits = *[4, 8].get(index as usize / ENTRIES.len())?;
        Some(Paletted { index_bits, channel_bits: ENTRIES[index as usize % ENTRIES.len()] })
    }

    pub fn has_alpha(self) -> bool {
        self.channel_bits[3] != 0
    }

    fn entry_bytes(self) -> usize {
        self.channel_bits.iter().sum::<u32>() as usize / 8
    }

    pub fn palette_bytes(self) -> usize {
        self.entry_bytes() << self.index_bits
    }

    /// The bytes that the indices of a level of so many texels take.
    pub fn index_bytes(self, texels: usize) -> usize {
        (texels * self.index_bits).div_ceil(8)
    }

    /// Looks up the first `texels` of `indices`, and gives 8-bit RGBA.
    pub fn decode(self, palette: &[u8], indices: &[u8], texels: usize) -> Vec<u8> {
        let colors: Vec<_> =
            palette.chunks_exact(self.entry_bytes()).map(|entry| self.color(entry)).collect();
        let index = |texel: usize| match self.index_bits {
            8 => indices[texel],
            _ => indices[texel / 2] >> (4 - texel % 2 * 4) & 15,
        };
        (0..texels).flat_map(|texel| colors[usize::from(index(texel))]).collect()
    }

    fn color(self, entry: &[u8]) -> [u8; 4] {
        let &[first, second] = entry else {
            return std::array::from_fn(|channel| entry.get(channel).copied().unwrap_or(255));
        };
        let (word, mut shift) = (u32::from(u16::from_ne_bytes([first, second])), 16);
        self.channel_bits.map(|bits| {
            shift -= bits;
            let maximum = (1 << bits) - 1;
            ((word >> shift & maximum) * 255 + maximum / 2).checked_div(maximum).unwrap_or(255)
                as u8
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_high_nibble_comes_first() {
        let palette4_r5_g6_b5 = Paletted::from_index(2).unwrap();
        let mut palette = [0u16; 16];
        (palette[1], palette[2]) = (0xF800, 0x07E0);
        let texels = palette4_r5_g6_b5.decode(bytemuck::cast_slice(&palette), &[0x12], 2);
        assert_eq!(texels, [255, 0, 0, 255, 0, 255, 0, 255]);
    }
}
