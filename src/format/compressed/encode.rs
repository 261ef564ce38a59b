//! Quick encoders for single 4×4 blocks. GL leaves the quality open, and programs that care
//! compress ahead of time.

/// The weights, out of 64, of BPTC's four-bit indices.
const BPTC_WEIGHTS: [i32; 16] = [0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64];
const LARGEST_FINITE_HALF: i32 = 0x7BFF;

/// Encodes the colours of RGBA texels in eight bytes of S3TC. With `punch_through`, texels that
/// are less than half opaque become transparent.
pub fn s3tc_color(punch_through: bool, texels: &[u8], block: &mut [u8]) {
    const BITS: [i32; 3] = [5, 6, 5];
    let is_hole = |texel: usize| punch_through && texels[texel * 4 + 3] < 128;
    let solid = (0..16).find(|&texel| !is_hole(texel)).unwrap_or(0);
    let colors = std::array::from_fn(|texel| {
        let texel = &texels[if is_hole(texel) { solid } else { texel } * 4..];
        [texel[0], texel[1], texel[2], 0].map(i32::from)
    });
    let pack = |color: [i32; 4]| {
        let fields = color.into_iter().zip(BITS);
        fields
            .fold(0, |word, (value, bits)| word << bits | ((value * ((1 << bits) - 1) + 127) / 255))
    };
    let line = Line::fit(&colors);
    let [from, to] = line.ends.map(pack);
    // The order of the endpoints chooses between four colours, and three with transparency.
    let has_holes = (0..16).any(is_hole);
    let is_reversed = (from < to) != has_holes;
    let codes: &[i32] = if has_holes { &[0, 2, 1] } else { &[0, 2, 3, 1] };
    let mut bits = BitWriter::default();
    bits.push(if is_reversed { from << 16 | to } else { to << 16 | from }, 32);
    for (texel, index) in line.indices.into_iter().enumerate() {
        let index = if is_reversed { 15 - index } else { index } as usize;
        let code = if from == to { 0 } else { codes[(index * (codes.len() - 1) + 7) / 15] };
        bits.push(if is_hole(texel) { 3 } else { code }, 2);
    }
    block.copy_from_slice(&bits.value.to_le_bytes()[..8]);
}

/// Encodes RGBA texels as DXT3, or with `interpolated` alpha as DXT5.
pub fn s3tc_with_alpha(interpolated: bool, texels: &[u8], block: &mut [u8]) {
    let (alpha_block, color_block) = block.split_at_mut(8);
    let alphas: [u8; 16] = std::array::from_fn(|texel| texels[texel * 4 + 3]);
    if interpolated {
        rgtc(false, &alphas, alpha_block);
    } else {
        let nibble = |alpha: u8| alpha.saturating_add(8) / 17;
        for (byte, pair) in alpha_block.iter_mut().zip(alphas.chunks_exact(2)) {
            *byte = nibble(pair[0]) | nibble(pair[1]) << 4;
        }
    }
    s3tc_color(false, texels, color_block);
}

/// Encodes one RGTC block per channel of interleaved 8-bit texels.
pub fn rgtc(signed: bool, texels: &[u8], blocks: &mut [u8]) {
    let channels = blocks.len() / 8;
    for (channel, block) in blocks.chunks_exact_mut(8).enumerate() {
        let values: [i32; 16] = std::array::from_fn(|texel| {
            let byte = texels[texel * channels + channel];
            if signed { i32::from(byte as i8).max(-127) } else { byte.into() }
        });
        let (low, high) = bounds(values);
        let mut bits = BitWriter::default();
        bits.push(high, 8);
        bits.push(low, 8);
        let span = (high - low).max(1);
        for value in values {
            let step = ((high - value) * 7 + span / 2) / span;
            bits.push([0, 2, 3, 4, 5, 6, 7, 1][step as usize], 3);
        }
        block.copy_from_slice(&bits.value.to_le_bytes()[..8]);
    }
}

/// Encodes RGBA texels in BC7's mode 6: one line through all four channels.
pub fn bptc(texels: &[u8], block: &mut [u8]) {
    let colors = std::array::from_fn(|texel| std::array::from_fn(|c| texels[texel * 4 + c].into()));
    let Line { ends, indices } = Line::fit(&colors);
    let mut bits = BitWriter::default();
    bits.push(1 << 6, 7);
    for channel in 0..4 {
        ends.iter().for_each(|end| bits.push(end[channel] >> 1, 7));
    }
    // The channels share their lowest bit. Taking alpha's keeps opaque texels opaque.
    ends.iter().for_each(|end| bits.push(end[3], 1));
    bits.finish_bptc(indices, block);
}

/// Encodes RGBA half-float texels in BC6H's mode with two plain 10-bit endpoints.
pub fn bptc_float(signed: bool, texels: &[u8], block: &mut [u8]) {
    // The format interpolates the bits of half floats as integers.
    let ordinal = |index: usize| {
        let half = i32::from(u16::from_ne_bytes([texels[2 * index], texels[2 * index + 1]]));
        let magnitude = (half & 0x7FFF).min(LARGEST_FINITE_HALF);
        if half < 0x8000 { magnitude } else { -magnitude * i32::from(signed) }
    };
    let colors =
        std::array::from_fn(|t| [ordinal(4 * t), ordinal(4 * t + 1), ordinal(4 * t + 2), 0]);
    let Line { ends, indices } = Line::fit(&colors);
    let mut bits = BitWriter::default();
    bits.push(0b00011, 5);
    for value in ends.iter().flat_map(|end| &end[..3]) {
        bits.push(value / if signed { 62 } else { 31 }, 10);
    }
    bits.finish_bptc(indices, block);
}

fn bounds(values: [i32; 16]) -> (i32, i32) {
    values.iter().fold((i32::MAX, i32::MIN), |(low, high), &v| (low.min(v), high.max(v)))
}

/// Two colours, and for each texel the nearest of 16 points between them.
struct Line {
    ends: [[i32; 4]; 2],
    indices: [i32; 16],
}

impl Line {
    fn fit(colors: &[[i32; 4]; 16]) -> Line {
        let dot = |origin: [i32; 4], a: [i32; 4], b: [i32; 4]| -> i64 {
            (0..4).map(|c| i64::from(a[c] - origin[c]) * i64::from(b[c] - origin[c])).sum()
        };
        let farthest_from = |origin| {
            colors.iter().copied().max_by_key(|&color| dot(origin, color, color)).unwrap_or(origin)
        };
        let from = farthest_from(colors[0]);
        let to = farthest_from(from);
        let length = dot(from, to, to).max(1);
        let indices = colors.map(|color| {
            let weight = (dot(from, to, color) * 64 / length) as i32;
            (0..16).min_by_key(|&index| (BPTC_WEIGHTS[index] - weight).abs()).unwrap_or(0) as i32
        });
        // The first texel's index has no top bit.
        if indices[0] < 8 {
            Line { ends: [from, to], indices }
        } else {
            Line { ends: [to, from], indices: indices.map(|index| 15 - index) }
        }
    }
}

#[derive(Default)]
struct BitWriter {
    value: u128,
    length: u32,
}

impl BitWriter {
    fn push(&mut self, value: i32, bits: u32) {
        self.value |= (value as u128 & ((1 << bits) - 1)) << self.length;
        self.length += bits;
    }

    fn finish_bptc(mut self, indices: [i32; 16], block: &mut [u8]) {
        self.push(indices[0], 3);
        indices[1..].iter().for_each(|&index| self.push(index, 4));
        block.copy_from_slice(&self.value.to_le_bytes());
    }
}
