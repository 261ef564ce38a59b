//! ASTC's integer sequence encoding, and the unquantising of what it holds.

/// The most values that one sequence holds: a block has at most 64 weights.
pub const MAX_VALUES: usize = 64;

/// How the values of a range are stored: `bits` low bits under a digit of base 1, 3 or 5.
#[derive(Clone, Copy)]
pub struct Range {
    base: u32,
    bits: u32,
}

const fn range(base: u32, bits: u32) -> Range {
    Range { base, bits }
}

/// Every range, from 2 values to 256.
#[rustfmt::skip]
pub static RANGES: [Range; 21] = [
    range(1, 1), range(3, 0), range(1, 2), range(5, 0), range(3, 1), range(1, 3), range(5, 1),
    range(3, 2), range(1, 4), range(5, 2), range(3, 3), range(1, 5), range(5, 3), range(3, 4),
    range(1, 6), range(5, 4), range(3, 5), range(1, 7), range(5, 5), range(3, 6), range(1, 8),
];

/// `count` bits of `value`, from bit `first` up.
pub fn field(value: u128, first: u32, count: u32) -> u32 {
    (value >> first) as u32 & ((1 << count) - 1)
}

impl Range {
    /// The bits that `count` values take.
    pub fn length(self, count: u32) -> u32 {
        count * self.bits
            + match self.base {
                3 => (8 * count).div_ceil(5),
                5 => (7 * count).div_ceil(3),
                _ => 0,
            }
    }

    /// Reads `count` values from the low bits of `stream` and maps each through `unquantize`.
    pub fn read(
        self,
        stream: u128,
        count: u32,
        unquantize: fn(Range, u32, u32) -> u32,
    ) -> [u8; MAX_VALUES] {
        // The missing bits of a partial last group read as zero.
        let mut stream = stream & ((1 << self.length(count)) - 1);
        let mut take = |bits: u32| {
            let value = field(stream, 0, bits);
            stream >>= bits;
            value
        };
        let digit_bits: &[u32] = match self.base {
            3 => &[2, 2, 1, 2, 1],
            5 => &[3, 2, 2],
            _ => &[0],
        };
        let mut values = [0; MAX_VALUES];
        for group in values[..count as usize].chunks_mut(digit_bits.len()) {
            let (mut low, mut packed, mut filled) = ([0; 5], 0, 0);
            for (low, &bits) in low.iter_mut().zip(digit_bits) {
                *low = take(self.bits);
                packed |= take(bits) << filled;
                filled += bits;
            }
            let digits = match self.base {
                3 => trits(packed),
                5 => quints(packed),
                _ => [0; 5],
            };
            for (index, value) in group.iter_mut().enumerate() {
                *value = unquantize(self, digits[index], low[index]) as u8;
            }
        }
        values
    }

    /// Scales an endpoint value to 0..=255.
    pub fn unquantize_color(self, digit: u32, low: u32) -> u32 {
        let upper = low >> 1;
        let (offset, scale) = match (self.base, self.bits) {
            (1, bits) => return replicate(low, bits, 8),
            (3, 1) => (0, 204),
            (3, 2) => (upper * 0b1_0001_0110, 93),
            (3, 3) => (upper << 7 | upper << 2 | upper, 44),
            (3, 4) => (upper << 6 | upper, 22),
            (3, 5) => (upper << 5 | upper >> 2, 11),
            (3, _) => (upper << 4 | upper >> 4, 5),
            (_, 1) => (0, 113),
            (_, 2) => (upper * 0b1_0000_1100, 54),
            (_, 3) => (upper << 7 | upper << 1 | upper >> 1, 26),
            (_, 4) => (upper << 6 | upper >> 1, 13),
            _ => (upper << 5 | upper >> 3, 6),
        };
        let mirror = (low & 1) * 0x1FF;
        mirror & 0x80 | ((digit * scale + offset) ^ mirror) >> 2
    }

    /// Scales a weight to 0..=64.
    pub fn unquantize_weight(self, digit: u32, low: u32) -> u32 {
        let (upper, mirror) = (low >> 1, (low & 1) * 0x7F);
        let spread = |offset, scale| mirror & 0x20 | ((digit * scale + offset) ^ mirror) >> 2;
        let weight = match (self.base, self.bits) {
            (1, bits) => replicate(low, bits, 6),
            (3, 0) => [0, 32, 63][digit as usize],
            (3, 1) => spread(0, 50),
            (3, 2) => spread(upper * 0b100_0101, 23),
            (3, _) => spread(upper << 5 | upper, 11),
            (_, 0) => [0, 16, 32, 47, 63][digit as usize],
            (_, 1) => spread(0, 28),
            _ => spread(upper * 0b100_0010, 13),
        };
        weight + u32::from(weight > 32)
    }
}

/// Widens `value` by repeating its bits.
fn replicate(value: u32, from: u32, to: u32) -> u32 {
    let copies = to.div_ceil(from);
    (0..copies).fold(0, |wide, _| wide << from | value) >> (copies * from - to)
}

/// The five base-3 digits that eight bits hold.
fn trits(packed: u32) -> [u32; 5] {
    let (rest, fourth, fifth) = if packed >> 2 & 7 == 7 {
        (packed >> 5 << 2 | packed & 3, 2, 2)
    } else if packed >> 5 & 3 == 3 {
        (packed & 31, packed >> 7, 2)
    } else {
        (packed & 31, packed >> 5 & 3, packed >> 7)
    };
    let (low, middle, high) = (rest & 3, rest >> 2 & 3, rest >> 4);
    match (low, middle) {
        (3, _) => [middle.min(2), high, 2, fourth, fifth],
        (_, 3) => [low, 2, 2, fourth, fifth],
        _ => [low, middle, high, fourth, fifth],
    }
}

/// The three base-5 digits that seven bits hold.
fn quints(packed: u32) -> [u32; 5] {
    let (rest, third) = match (packed >> 1 & 3, packed >> 5) {
        (3, 0) => return [4, 4, if packed & 1 == 1 { 4 } else { packed >> 3 & 3 }, 0, 0],
        (3, top) => (packed & 0b11001 | (!top & 3) << 1, 4),
        (_, top) => (packed & 31, top),
    };
    if rest & 7 == 5 { [rest >> 3, 4, third, 0, 0] } else { [rest & 7, rest >> 3, third, 0, 0] }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn packed_digits_cover_every_combination() {
        assert_eq!((0..256).map(trits).collect::<HashSet<_>>().len(), 243);
        assert_eq!((0..128).map(quints).collect::<HashSet<_>>().len(), 125);
    }

    #[test]
    fn unquantised_colours_are_evenly_spread() {
        for range in &RANGES[4..] {
            let count = range.base << range.bits;
            let mut colors: Vec<u32> = (0..count)
                .map(|value| range.unquantize_color(value >> range.bits, value % (1 << range.bits)))
                .collect();
            colors.sort_unstable();
            for (index, color) in (0..).zip(colors) {
                assert!(color.abs_diff(index * 255 / (count - 1)) <= 2, "range of {count}");
            }
        }
    }
}
