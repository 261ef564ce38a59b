//! Conversion of rows of pixels from one layout to another.
//!
//! Most conversions only move bits or widen small fields. Those become a copy, a shuffle of one word that the compiler
//! vectorises, or a gather of whole elements. The rest go through [`Texel`]s.

use super::layout::{ABSENT, Encoding, Field};
use super::narrow::Narrowing;
use super::{Layout, Texel, vectorized};

/// Changes texels between reading and writing them.
pub type TexelOperation<'a> = &'a dyn Fn(&mut [Texel]);

/// Texels converted at a time: few enough to stay in the first-level cache.
const BATCH: usize = 64;

/// Normalised fields of up to this many bits are rescaled exactly by a factor with this many
/// bits after the point, and the product fits in a word.
const RESCALED_BITS: u8 = 10;
const FACTOR_POINT: u32 = 21;

/// Moves up to four bit fields within a word, and sets constant bits.
#[derive(Clone, Copy, Debug, Default)]
struct Shuffle {
    from: [u32; 4],
    mask: [u32; 4],
    factor: [u32; 4],
    to: [u32; 4],
    constant: u32,
}

impl Shuffle {
    fn run<const FROM: usize, const TO: usize, const RESCALE: bool>(
        self,
        source: &[u8],
        destination: &mut [u8],
    ) {
        vectorized(
            #[inline(always)]
            || self.each_pixel::<FROM, TO, RESCALE>(source, destination),
        );
    }

    #[inline(always)]
    fn each_pixel<const FROM: usize, const TO: usize, const RESCALE: bool>(
        self,
        source: &[u8],
        destination: &mut [u8],
    ) {
        let pixels = source.as_chunks::<FROM>().0.iter().zip(destination.as_chunks_mut::<TO>().0);
        for (from, to) in pixels {
            let mut word = [0; 4];
            word[..FROM].copy_from_slice(from);
            let word = u32::from_le_bytes(word);
            let field = |index: usize| {
                let mut bits = (word >> self.from[index]) & self.mask[index];
                if RESCALE {
                    bits = (bits * self.factor[index] + (1 << (FACTOR_POINT - 1))) >> FACTOR_POINT;
                }
                bits << self.to[index]
            };
            let word = self.constant | field(0) | field(1) | field(2) | field(3);
            to.copy_from_slice(&word.to_le_bytes()[..TO]);
        }
    }

    /// The loop for pixels of these sizes, where the pair is common enough to have one.
    fn find_loop(from_bytes: u8, to_bytes: u8, rescale: bool) -> Option<ShuffleLoop> {
        Some(match (from_bytes, to_bytes, rescale) {
            (1, 4, false) => Self::run::<1, 4, false>,
            (2, 1, false) => Self::run::<2, 1, false>,
            (2, 2, false) => Self::run::<2, 2, false>,
            (2, 4, false) => Self::run::<2, 4, false>,
            (3, 1, false) => Self::run::<3, 1, false>,
            (3, 4, false) => Self::run::<3, 4, false>,
            (4, 1, false) => Self::run::<4, 1, false>,
            (4, 2, false) => Self::run::<4, 2, false>,
            (4, 3, false) => Self::run::<4, 3, false>,
            (4, 4, false) => Self::run::<4, 4, false>,
            (2, 4, true) => Self::run::<2, 4, true>,
            (3, 2, true) => Self::run::<3, 2, true>,
            (4, 2, true) => Self::run::<4, 2, true>,
            (4, 4, true) => Self::run::<4, 4, true>,
            _ => return None,
        })
    }
}

type ShuffleLoop = fn(Shuffle, &[u8], &mut [u8]);

#[derive(Clone, Copy, Debug)]
enum Method {
    Copy,
    Shuffle(Shuffle, ShuffleLoop),
    /// Three bytes become four, in the same order.
    Widen {
        padding: u8,
    },
    /// Copies the start of each pixel and fills the rest from a constant one.
    Resize {
        kept: usize,
        constant: [u8; 16],
    },
    /// Normalised bytes become words, each from the byte at its offset or else a constant.
    BytesToWords {
        offsets: [Option<u8>; 4],
        constant: [u32; 4],
        floats: bool,
    },
    Narrow(Narrowing),
    General,
}

/// Converts pixels from one layout to another, in the quickest way that is exact.
#[derive(Clone)]
pub struct Converter<'a> {
    from: Layout,
    to: Layout,
    method: Method,
    operation: Option<TexelOperation<'a>>,
}

impl<'a> Converter<'a> {
    pub fn new(from: Layout, to: Layout) -> Self {
        Self::with_operation(from, to, None)
    }

    pub fn with_operation(from: Layout, to: Layout, operation: Option<TexelOperation<'a>>) -> Self {
        let quick = if operation.is_none() && !from.swap_bytes && !to.swap_bytes {
            method_for_bits(&from, &to)
                .or_else(|| method_for_bytes(&from, &to))
                .or_else(|| Narrowing::find(&from, &to).map(Method::Narrow))
        } else {
            None
        };
        Self { from, to, method: quick.unwrap_or(Method::General), operation }
    }

    /// Whether the source's bytes serve as they are.
    pub fn is_copy(&self) -> bool {
        matches!(self.method, Method::Copy)
    }

    /// Converts every pixel of `source`. `destination` has room for as many.
    pub fn row(&self, source: &[u8], destination: &mut [u8]) {
        let (from_bytes, to_bytes) = (self.from.pixel_bytes(), self.to.pixel_bytes());
        match self.method {
            Method::Copy => destination[..source.len()].copy_from_slice(source),
            Method::Shuffle(shuffle, run) => run(shuffle, source, destination),
            Method::Widen { padding } => widen(source, destination, padding),
            Method::Resize { kept, constant } => {
                for (from, to) in
                    source.chunks_exact(from_bytes).zip(destination.chunks_exact_mut(to_bytes))
                {
                    to[..kept].copy_from_slice(&from[..kept]);
                    to[kept..].copy_from_slice(&constant[kept..to_bytes]);
                }
            }
            Method::BytesToWords { offsets, constant, floats } => {
                let table = if floats { &BYTE_AS_FLOAT } else { &BYTE_AS_WORD };
                for (from, to) in
                    source.chunks_exact(from_bytes).zip(destination.chunks_exact_mut(to_bytes))
                {
                    for (index, word) in to.as_chunks_mut::<4>().0.iter_mut().enumerate().take(4) {
                        *word = match offsets[index] {
                            Some(offset) => table[usize::from(from[usize::from(offset)])],
                            None => constant[index],
                        }
                        .to_le_bytes();
                    }
                }
            }
            Method::Narrow(narrowing) => narrowing.run(source, destination),
            Method::General => {
                let mut batch = [ABSENT; BATCH];
                let mut encoded = [0; BATCH * 16];
                for (from, to) in
                    source.chunks(BATCH * from_bytes).zip(destination.chunks_mut(BATCH * to_bytes))
                {
                    let texels = &mut batch[..from.len() / from_bytes];
                    self.from.decode(from, texels);
                    if let Some(operation) = self.operation {
                        operation(texels);
                    }
                    // Encoding reads back what it wrote, which is slow in write-combined memory.
                    self.to.encode(texels, &mut encoded);
                    let length = texels.len() * to_bytes;
                    to[..length].copy_from_slice(&encoded[..length]);
                }
            }
        }
    }
}

/// Turns three words into four at a time.
fn widen(source: &[u8], destination: &mut [u8], padding: u8) {
    let high = u32::from(padding) << 24;
    let (groups, rest) = source.as_chunks::<12>();
    let (whole, tail) = destination.split_at_mut(groups.len() * 16);
    for (from, to) in groups.iter().zip(whole.as_chunks_mut::<16>().0) {
        let [a, b, c] = bytemuck::cast::<_, [u32; 3]>(*from);
        let pad = |pixel: u32| pixel & 0x00FF_FFFF | high;
        *to = bytemuck::cast([pad(a), pad(a >> 24 | b << 8), pad(b >> 16 | c << 16), pad(c >> 8)]);
    }
    for (from, to) in rest.chunks_exact(3).zip(tail.chunks_exact_mut(4)) {
        to.copy_from_slice(&[from[0], from[1], from[2], padding]);
    }
}

/// Whether `to` can take the bits of `from` unchanged.
fn same_bits(from: Field, to: Field) -> bool {
    let widens_range = (from.encoding, to.encoding) == (Encoding::DepthFloat, Encoding::Float);
    from.bits == to.bits && (from.encoding == to.encoding || widens_range)
}

/// What a field of the destination holds when the source has nothing for it.
fn absent_bits(field: Field) -> u32 {
    field.encode(field.channel.map_or(1.0, |channel| ABSENT[usize::from(channel)]))
}

const fn byte_table(floats: bool) -> [u32; 256] {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] =
            if floats { (byte as f32 / 255.0).to_bits() } else { byte as u32 * 0x0101_0101 };
        byte += 1;
    }
    table
}

static BYTE_AS_FLOAT: [u32; 256] = byte_table(true);
static BYTE_AS_WORD: [u32; 256] = byte_table(false);

/// Reading an ordinary colour buffer as floats or as words.
fn method_for_bytes(from: &Layout, to: &Layout) -> Option<Method> {
    let all_words =
        |encoding| to.fields.iter().all(|field| field.bits == 32 && field.encoding == encoding);
    let floats = all_words(Encoding::Float);
    let all_bytes = from
        .fields
        .iter()
        .all(|field| field.encoding == Encoding::Unorm && field.bits == 8 && field.shift % 8 == 0);
    if !all_bytes || !(floats || all_words(Encoding::Unorm)) {
        return None;
    }
    let (mut offsets, mut constant) = ([None; 4], [0; 4]);
    for (index, &field) in to.fields.iter().enumerate() {
        let source = field.channel.and_then(|channel| from.source_of(channel));
        (offsets[index], constant[index]) =
            (source.map(|source| (source.position() / 8) as u8), absent_bits(field));
    }
    Some(Method::BytesToWords { offsets, constant, floats })
}

fn method_for_bits(from: &Layout, to: &Layout) -> Option<Method> {
    if from == to {
        return Some(Method::Copy);
    }
    let mut shuffle = Shuffle::default();
    let mut constant = 0u128;
    // The end of the moved fields, and the start of the others.
    let (mut moved_end, mut constant_start) = (0, u32::from(to.bytes) * 8);
    let (mut in_place, mut complete) = (true, true);
    let (mut rescale, mut all_rescalable) = (false, true);
    for (index, &field) in to.fields.iter().enumerate() {
        if let Some(source) = field.channel.and_then(|channel| from.source_of(channel)) {
            let rescalable = [source, field]
                .iter()
                .all(|side| side.encoding == Encoding::Unorm && side.bits <= RESCALED_BITS);
            if rescalable {
                shuffle.factor[index] =
                    ((field.mask() << FACTOR_POINT) + source.mask() / 2) / source.mask();
            } else if !same_bits(source, field) {
                return None;
            }
            rescale |= source.bits != field.bits;
            all_rescalable &= rescalable;
            shuffle.from[index] = source.position();
            shuffle.mask[index] = source.mask();
            shuffle.to[index] = field.position();
            in_place &= (source.position(), source.bits) == (field.position(), field.bits);
            moved_end = moved_end.max(field.position() + u32::from(field.bits));
        } else {
            constant |= u128::from(absent_bits(field)) << field.position();
            constant_start = constant_start.min(field.position());
            complete &= field.channel.is_none();
        }
    }
    if in_place && complete && from.bytes == to.bytes {
        return Some(Method::Copy);
    }
    let keeps_prefix = in_place && moved_end == constant_start && moved_end % 8 == 0;
    if keeps_prefix && (from.bytes, to.bytes, moved_end) == (3, 4, 24) {
        return Some(Method::Widen { padding: (constant >> 24) as u8 });
    }
    shuffle.constant = constant as u32;
    if let Some(run) = Shuffle::find_loop(from.bytes, to.bytes, rescale) {
        return (!rescale || all_rescalable).then_some(Method::Shuffle(shuffle, run));
    }
    keeps_prefix.then_some(Method::Resize {
        kept: moved_end as usize / 8,
        constant: constant.to_le_bytes(),
    })
}
