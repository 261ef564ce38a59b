//! ETC2 and EAC blocks.

/// The first half of each EAC modifier table; the second half is its complement.
#[rustfmt::skip]
static MODIFIERS: [[i32; 4]; 16] = [
    [-3, -6, -9, -15], [-3, -7, -10, -13], [-2, -5, -8, -13], [-2, -4, -6, -13],
    [-3, -6, -8, -12], [-3, -7, -9, -11], [-4, -7, -8, -11], [-3, -5, -8, -11],
    [-2, -6, -8, -10], [-2, -5, -8, -10], [-2, -4, -8, -10], [-2, -5, -7, -10],
    [-3, -4, -7, -10], [-1, -2, -3, -10], [-4, -6, -8, -9], [-3, -5, -7, -9],
];

/// Decodes a colour block to RGBA. With `punch_through`, it has one bit of alpha.
pub fn decode_color(block: &[u8], punch_through: bool, texels: &mut [u8]) {
    let mut colors = [0; 16];
    if punch_through {
        texture2ddecoder::decode_etc2_rgba1_block(block, &mut colors);
    } else {
        texture2ddecoder::decode_etc2_rgb_block(block, &mut colors);
    }
    for (texel, color) in texels.chunks_exact_mut(4).zip(colors) {
        let [b, g, r, a] = color.to_le_bytes();
        texel.copy_from_slice(&if a == 0 { [0; 4] } else { [r, g, b, a] });
    }
}

/// Decodes an 8-bit EAC block into the alpha of RGBA texels.
pub fn decode_alpha(block: &[u8], texels: &mut [u8]) {
    let (base, multiplier) = (i32::from(block[0]), i32::from(block[1] >> 4));
    for (texel, modifier) in texels.chunks_exact_mut(4).zip(modifiers(block)) {
        texel[3] = (base + modifier * multiplier).clamp(0, 255) as u8;
    }
}

/// Decodes one 11-bit EAC block per channel to interleaved 16-bit channels.
pub fn decode_channels(blocks: &[u8], signed: bool, texels: &mut [u8]) {
    let texel_size = blocks.len() / 4;
    for (channel, block) in blocks.chunks_exact(8).enumerate() {
        let multiplier = (i32::from(block[1] >> 4) * 8).max(1);
        for (texel, modifier) in texels.chunks_exact_mut(texel_size).zip(modifiers(block)) {
            let step = modifier * multiplier;
            let wide = if signed {
                let value = (i32::from(block[0] as i8).max(-127) * 8 + step).clamp(-1023, 1023);
                value.signum() * (value.abs() << 5 | value.abs() >> 5)
            } else {
                let value = (i32::from(block[0]) * 8 + 4 + step).clamp(0, 2047);
                value << 5 | value >> 6
            };
            texel[2 * channel..][..2].copy_from_slice(&(wide as u16).to_ne_bytes());
        }
    }
}

/// Each texel's modifier, row by row. The block stores them column by column.
fn modifiers(block: &[u8]) -> [i32; 16] {
    let table = &MODIFIERS[usize::from(block[1] & 15)];
    let indices = block[2..8].iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    std::array::from_fn(|texel| {
        let index = (indices >> (45 - 3 * (texel % 4 * 4 + texel / 4))) as usize & 7;
        if index < 4 { table[index] } else { !table[index - 4] }
    })
}
