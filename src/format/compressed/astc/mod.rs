//! ASTC's low-dynamic-range profile, for two-dimensional blocks. Any 128 bits decode: an illegal
//! or high-dynamic-range encoding gives the error colour.
//!
//! Neither crate that decodes single blocks can stand in for this, as the tests show.

mod sequence;

use sequence::{MAX_VALUES, RANGES, Range, field};

const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];
const VOID_EXTENT_MODE: u32 = 0x1FC;
/// Endpoints need a range of at least six values, which is this entry of `RANGES`.
const SMALLEST_COLOR_RANGE: usize = 4;
const MAX_COLOR_VALUES: u32 = 18;

type Endpoints = [[i32; 4]; 2];

/// Decodes one block of `width` by `height` texels into rows of RGBA.
pub fn decode_block(block: u128, width: u32, height: u32, srgb: bool, texels: &mut [[u8; 4]]) {
    if field(block, 0, 9) == VOID_EXTENT_MODE {
        texels.fill(constant_color(block).unwrap_or(ERROR_COLOR));
    } else if let Some(block) = Block::parse(block, width, height) {
        block.paint(width, height, srgb, texels);
    } else {
        texels.fill(ERROR_COLOR);
    }
}

fn constant_color(block: u128) -> Option<[u8; 4]> {
    let extent = [12, 25, 38, 51].map(|first| field(block, first, 13));
    let is_legal = extent == [0x1FFF; 4] || (extent[0] < extent[1] && extent[2] < extent[3]);
    let is_low_range = field(block, 9, 1) == 0;
    (is_legal && is_low_range).then(|| [72, 88, 104, 120].map(|first| field(block, first, 8) as u8))
}

/// The shape of a block's weights, from its first eleven bits.
struct Grid {
    width: u32,
    height: u32,
    planes: u32,
    range: Range,
}

impl Grid {
    fn parse(mode: u32) -> Option<Grid> {
        let (a, b) = (mode >> 5 & 3, mode >> 7 & 3);
        let (mut precise, mut dual) = (mode >> 9 & 1, mode >> 10);
        let (range_high, (width, height)) = if mode & 3 != 0 {
            let size = match mode >> 2 & 3 {
                0 => (b + 4, a + 2),
                1 => (b + 8, a + 2),
                2 => (a + 2, b + 8),
                _ if b < 2 => (a + 2, b + 6),
                _ => (b, a + 2),
            };
            (mode & 3, size)
        } else {
            let size = match (b, a) {
                (0, _) => (12, a + 2),
                (1, _) => (a + 2, 12),
                (2, _) => {
                    (precise, dual) = (0, 0);
                    (a + 6, (mode >> 9) + 6)
                }
                (_, 0) => (6, 10),
                (_, 1) => (10, 6),
                _ => return None,
            };
            (mode >> 2 & 3, size)
        };
        let range = (range_high << 1 | mode >> 4 & 1).checked_sub(2)? + 6 * precise;
        Some(Grid { width, height, planes: dual + 1, range: RANGES[range as usize] })
    }
}

struct Block {
    grid: Grid,
    weights: [u8; MAX_VALUES],
    partitions: u32,
    partition_seed: u32,
    /// `None` where a partition's mode has a high dynamic range.
    endpoints: [Option<Endpoints>; 4],
    /// The channel that follows the second plane of weights.
    second_plane: Option<usize>,
}

impl Block {
    fn parse(block: u128, width: u32, height: u32) -> Option<Block> {
        let grid = Grid::parse(field(block, 0, 11))?;
        let partitions = field(block, 11, 2) + 1;
        let weight_count = grid.width * grid.height * grid.planes;
        let weight_bits = grid.range.length(weight_count);
        let fits = grid.width <= width && grid.height <= height && weight_count <= 64;
        if !fits || !(24..=96).contains(&weight_bits) || (partitions == 4 && grid.planes == 2) {
            return None;
        }

        // Weights grow down from the top, and the rest of the configuration lies under them.
        let mut color_end = 128 - weight_bits;
        let mut take_from_top = |bits| {
            color_end -= bits;
            field(block, color_end, bits)
        };
        let (color_start, modes) = match (partitions, field(block, 23, 2)) {
            (1, _) => (17, [field(block, 13, 4); 4]),
            (_, 0) => (29, [field(block, 25, 4); 4]),
            (_, selector) => {
                let packed = field(block, 25, 4) | take_from_top(3 * partitions - 4) << 4;
                let class = |index: u32| selector - 1 + (packed >> index & 1);
                let mode = |index| class(index) << 2 | packed >> (partitions + 2 * index) & 3;
                (29, [0, 1, 2, 3].map(mode))
            }
        };
        let second_plane = (grid.planes == 2).then(|| take_from_top(2) as usize);

        let modes = &modes[..partitions as usize];
        let value_count = |mode: u32| 2 * (mode >> 2) + 2;
        let count: u32 = modes.iter().copied().map(value_count).sum();
        let space = color_end.checked_sub(color_start).filter(|_| count <= MAX_COLOR_VALUES)?;
        let range = RANGES[SMALLEST_COLOR_RANGE..].iter().rfind(|r| r.length(count) <= space)?;
        let values = range.read(block >> color_start, count, Range::unquantize_color);
        let (mut endpoints, mut first) = ([None; 4], 0);
        for (endpoints, &mode) in endpoints.iter_mut().zip(modes) {
            *endpoints = decode_endpoints(mode, std::array::from_fn(|i| values[first + i].into()));
            first += value_count(mode) as usize;
        }

        let weights = grid.range.read(block.reverse_bits(), weight_count, Range::unquantize_weight);
        let partition_seed = field(block, 13, 10);
        Some(Block { grid, weights, partitions, partition_seed, endpoints, second_plane })
    }

    fn paint(&self, width: u32, height: u32, srgb: bool, texels: &mut [[u8; 4]]) {
        let pattern = Pattern::new(self.partition_seed, self.partitions, width * height < 31);
        let to_grid = |position, size: u32, grid_size: u32| {
            ((1024 + size / 2) / (size - 1) * position * (grid_size - 1) + 32) >> 6
        };
        let widen = |value: i32| value << 8 | if srgb { 0x80 } else { value };
        for (y, row) in (0..).zip(texels.chunks_exact_mut(width as usize)) {
            let t = to_grid(y, height, self.grid.height);
            for (x, texel) in (0..).zip(row) {
                let Some([from, to]) = self.endpoints[pattern.partition(x, y)] else {
                    *texel = ERROR_COLOR;
                    continue;
                };
                let s = to_grid(x, width, self.grid.width);
                let mut weights = [self.weight(s, t, 0); 4];
                if let Some(channel) = self.second_plane {
                    weights[channel] = self.weight(s, t, 1);
                }
                *texel = std::array::from_fn(|c| {
                    let mixed = widen(from[c]) * (64 - weights[c]) + widen(to[c]) * weights[c];
                    ((mixed + 32) >> 14) as u8
                });
            }
        }
    }

    /// Interpolates the weight at a grid position given in sixteenths.
    fn weight(&self, s: u32, t: u32, plane: u32) -> i32 {
        let Grid { width, planes, .. } = self.grid;
        let first = (s >> 4) + (t >> 4) * width;
        let at = |offset: u32| {
            let index = (first + offset) * planes + plane;
            self.weights.get(index as usize).map_or(0, |&weight| i32::from(weight))
        };
        let (s, t) = (s as i32 & 15, t as i32 & 15);
        let both = (s * t + 8) >> 4;
        let near = at(0) * (16 - s - t + both) + at(1) * (s - both);
        (near + at(width) * (t - both) + at(width + 1) * both + 8) >> 4
    }
}

fn decode_endpoints(mode: u32, mut v: [i32; 8]) -> Option<Endpoints> {
    if matches!(mode, 5 | 9 | 13) {
        // Each pair is a base and a signed offset, and the offset lends the base its top bit.
        for pair in v.chunks_exact_mut(2) {
            pair[0] = pair[0] >> 1 | pair[1] & 0x80;
            pair[1] = pair[0] + (pair[1] << 25 >> 26);
        }
    }
    let grey = |luminance, alpha| [luminance, luminance, luminance, alpha];
    let scaled = |alpha| [(v[0] * v[3]) >> 8, (v[1] * v[3]) >> 8, (v[2] * v[3]) >> 8, alpha];
    let contract = |[r, g, b, a]: [i32; 4]| [(r + b) >> 1, (g + b) >> 1, b, a];
    let endpoints = match mode {
        0 => [grey(v[0], 255), grey(v[1], 255)],
        1 => {
            let base = v[0] >> 2 | v[1] & 0xC0;
            [grey(base, 255), grey(base + (v[1] & 0x3F), 255)]
        }
        4 | 5 => [grey(v[0], v[2]), grey(v[1], v[3])],
        6 => [scaled(255), [v[0], v[1], v[2], 255]],
        10 => [scaled(v[4]), [v[0], v[1], v[2], v[5]]],
        8 | 9 | 12 | 13 => {
            let alpha = if mode < 12 { [255; 2] } else { [v[6], v[7]] };
            let (from, to) = ([v[0], v[2], v[4], alpha[0]], [v[1], v[3], v[5], alpha[1]]);
            let ascends = v[1] + v[3] + v[5] >= v[0] + v[2] + v[4];
            if ascends { [from, to] } else { [contract(to), contract(from)] }
        }
        _ => return None,
    };
    Some(endpoints.map(|color| color.map(|channel| channel.clamp(0, 255))))
}

/// The sawtooth waves, one per partition, of which the highest at a texel owns it.
struct Pattern {
    /// Each wave's slope in x and y, and its phase.
    waves: [[u32; 3]; 4],
}

impl Pattern {
    fn new(seed: u32, partitions: u32, is_small_block: bool) -> Pattern {
        let mut waves = [[0; 3]; 4];
        if partitions > 1 {
            let random = hash(seed + (partitions - 1) * 1024);
            let mut shifts =
                [if seed & 2 != 0 { 4 } else { 5 }, if partitions == 3 { 6 } else { 5 }];
            if seed & 1 == 0 {
                shifts.reverse();
            }
            for (index, wave) in (0..partitions).zip(&mut waves) {
                let slope = |axis: u32| {
                    let digit = random >> (8 * index + 4 * axis) & 15;
                    (digit * digit) >> shifts[axis as usize] << u32::from(is_small_block)
                };
                *wave = [slope(0), slope(1), random >> (14 - 4 * index) & 63];
            }
        }
        Pattern { waves }
    }

    fn partition(&self, x: u32, y: u32) -> usize {
        let heights = self.waves.map(|[dx, dy, phase]| (dx * x + dy * y + phase) & 63);
        (1..4).fold(0, |best, index| if heights[index] > heights[best] { index } else { best })
    }
}

fn hash(mut value: u32) -> u32 {
    value ^= value >> 15;
    value = value.wrapping_mul(0xEEDE_0891);
    value ^= value >> 5;
    value = value.wrapping_add(value << 16);
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    value ^ value >> 17
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_blocks() -> impl Iterator<Item = u128> {
        (0..20_000u32).map(|index| xxhash_rust::xxh3::xxh3_128(&index.to_le_bytes()))
    }

    #[test]
    fn a_void_extent_block_is_one_colour() {
        let mut texels = [[0; 4]; 16];
        decode_block(0x4000_3000_2000_1000_FFFF_FFFF_FFFF_FDFC, 4, 4, false, &mut texels);
        assert_eq!(texels, [[0x10, 0x20, 0x30, 0x40]; 16]);
    }

    #[test]
    fn legal_blocks_agree_with_another_decoder_and_the_rest_are_survived() {
        let mut compared = 0;
        for (block, (width, height)) in
            random_blocks().zip([(4, 4), (8, 6), (12, 12)].into_iter().cycle())
        {
            let mut texels = vec![[0; 4]; width * height];
            decode_block(block, width as u32, height as u32, false, &mut texels);
            if texels.contains(&ERROR_COLOR) {
                continue;
            }
            let mut expected = vec![0; width * height];
            texture2ddecoder::decode_astc_block(&block.to_le_bytes(), width, height, &mut expected);
            for (texel, [b, g, r, a]) in texels.iter().zip(expected.iter().map(|t| t.to_le_bytes()))
            {
                let is_close = texel.iter().zip([r, g, b, a]).all(|(x, y)| x.abs_diff(y) <= 1);
                assert!(is_close, "block {block:#x} of {width}x{height}");
            }
            compared += 1;
        }
        assert!(compared > 500);
    }

    /// Blocks are untrusted, and an illegal one must give the error colour.
    #[test]
    fn texture2ddecoder_does_not_give_the_error_colour() {
        let is_wrong = |block: u128| {
            let decoded = std::panic::catch_unwind(|| {
                let mut theirs = [0; 16];
                texture2ddecoder::decode_astc_block(&block.to_le_bytes(), 4, 4, &mut theirs);
                theirs
            });
            decoded.ok() != Some([u32::from_le_bytes(ERROR_COLOR); 16])
        };
        let mut illegal = random_blocks().filter(|&block| Block::parse(block, 4, 4).is_none());
        assert!(illegal.any(is_wrong));
    }

    /// On these same blocks, this decoder and `texture2ddecoder` agree.
    #[test]
    fn astc_decode_is_wrong_on_legal_blocks() {
        let is_wrong = |block: u128| {
            let (mut texels, mut differs) = ([[0; 4]; 144], false);
            decode_block(block, 12, 12, false, &mut texels);
            let footprint = astc_decode::Footprint::new(12, 12);
            astc_decode::astc_decode_block(&block.to_le_bytes(), footprint, |x, y, theirs| {
                let ours = texels[(y * 12 + x) as usize];
                differs |= ours.iter().zip(theirs).any(|(a, b)| a.abs_diff(b) > 8);
            });
            differs && !texels.contains(&ERROR_COLOR)
        };
        assert!(random_blocks().skip(2).step_by(3).any(is_wrong));
    }
}
