//! Block-compressed and paletted images. Each block format has a plain twin, which it decodes to
//! and encodes from. Images on both sides are tightly packed, slice after slice.

mod astc;
mod encode;
mod etc;
pub mod paletted;

use super::{Format, Numeric};

/// The bytes of the largest decoded block: 12×12 RGBA texels.
const MAX_TILE_BYTES: usize = 12 * 12 * 4;
/// Below this many texels for each thread, starting one costs more than it saves.
const TEXELS_PER_THREAD: usize = 1 << 17;

/// The plain format that holds the texels of `format`, which is itself unless it is compressed.
pub fn decoded_format(format: Format) -> Format {
    match format {
        Format::Bc4Unorm => Format::R8Unorm,
        Format::Bc4Snorm => Format::R8Snorm,
        Format::Bc5Unorm => Format::R8G8Unorm,
        Format::Bc5Snorm => Format::R8G8Snorm,
        Format::Bc6hUfloat | Format::Bc6hSfloat => Format::R16G16B16A16Sfloat,
        Format::EacR11Unorm => Format::R16Unorm,
        Format::EacR11Snorm => Format::R16Snorm,
        Format::EacR11G11Unorm => Format::R16G16Unorm,
        Format::EacR11G11Snorm => Format::R16G16Snorm,
        _ if !format.is_compressed() => format,
        _ if format.is_srgb() => Format::R8G8B8A8Srgb,
        _ => Format::R8G8B8A8Unorm,
    }
}

/// How many blocks cover an image, in each direction.
pub fn block_counts(format: Format, [width, height, depth]: [u32; 3]) -> [u32; 3] {
    let [block_width, block_height] = format.block_extent();
    [width.div_ceil(block_width), height.div_ceil(block_height), depth]
}

/// The bytes of a tightly packed image, or `usize::MAX` if they are more.
pub fn image_size(format: Format, size: [u32; 3]) -> usize {
    let counts = block_counts(format, size).into_iter();
    counts.fold(format.block_bytes(), |bytes, count| bytes.saturating_mul(count as usize))
}

/// Decodes the `blocks` of an image to `texels` of its [`decoded_format`].
pub fn decode(format: Format, size: [u32; 3], blocks: &[u8], texels: &mut [u8]) {
    let Some(shape) = Shape::new(format, size) else { return };
    let slices = texels.chunks_exact_mut(shape.slice_bytes);
    let strips = slices.flat_map(|slice| slice.chunks_mut(shape.strip_bytes));
    let jobs = blocks.chunks_exact(shape.block_row_bytes).zip(strips).collect();
    run_strips(jobs, size, &|blocks, strip| {
        let mut tile = [0; MAX_TILE_BYTES];
        let tile = &mut tile[..shape.tile_bytes];
        for (column, block) in blocks.chunks_exact(format.block_bytes()).enumerate() {
            decode_block(format, block, tile);
            let start = column * shape.tile_row_bytes;
            let length = shape.tile_row_bytes.min(shape.row_bytes - start);
            let rows = strip.chunks_exact_mut(shape.row_bytes);
            for (row, tile_row) in rows.zip(tile.chunks_exact(shape.tile_row_bytes)) {
                row[start..start + length].copy_from_slice(&tile_row[..length]);
            }
        }
    });
}

/// Whether [`encode`] takes the format. GL asks for no online compression to ETC or ASTC.
pub fn can_encode(format: Format) -> bool {
    (Format::Bc1RgbUnorm..=Format::Bc7Srgb).contains(&format)
}

/// Encodes `texels` of the [`decoded_format`] to `blocks` of a format that [`can_encode`].
pub fn encode(format: Format, size: [u32; 3], texels: &[u8], blocks: &mut [u8]) {
    let Some(shape) = Shape::new(format, size) else { return };
    let slices = texels.chunks_exact(shape.slice_bytes);
    let strips = slices.flat_map(|slice| slice.chunks(shape.strip_bytes));
    let jobs = strips.zip(blocks.chunks_exact_mut(shape.block_row_bytes)).collect();
    let texel_bytes = decoded_format(format).block_bytes();
    run_strips(jobs, size, &|strip, blocks| {
        let mut tile = [0; MAX_TILE_BYTES];
        let tile = &mut tile[..shape.tile_bytes];
        let (last_x, last_y) = (size[0] as usize - 1, strip.len() / shape.row_bytes - 1);
        for (column, block) in blocks.chunks_exact_mut(format.block_bytes()).enumerate() {
            // Blocks that overhang the image repeat its edge.
            for (index, texel) in tile.chunks_exact_mut(texel_bytes).enumerate() {
                let (x, y) = ((column * 4 + index % 4).min(last_x), (index / 4).min(last_y));
                texel.copy_from_slice(
                    &strip[y * shape.row_bytes + x * texel_bytes..][..texel_bytes],
                );
            }
            encode_block(format, tile, block);
        }
    });
}

/// Byte counts of an image. A tile is a decoded block, and a strip is a decoded row of blocks.
struct Shape {
    block_row_bytes: usize,
    tile_row_bytes: usize,
    tile_bytes: usize,
    row_bytes: usize,
    strip_bytes: usize,
    slice_bytes: usize,
}

impl Shape {
    /// `None` for an empty image.
    fn new(format: Format, size: [u32; 3]) -> Option<Shape> {
        let [block_width, block_height] = format.block_extent().map(|extent| extent as usize);
        let texel_bytes = decoded_format(format).block_bytes();
        let row_bytes = size[0] as usize * texel_bytes;
        (!size.contains(&0)).then(|| Shape {
            block_row_bytes: image_size(format, [size[0], 1, 1]),
            tile_row_bytes: block_width * texel_bytes,
            tile_bytes: block_width * block_height * texel_bytes,
            row_bytes,
            strip_bytes: row_bytes * block_height,
            slice_bytes: row_bytes * size[1] as usize,
        })
    }
}

/// Calls `work` on each pair of input and output, on several threads if the image is large.
fn run_strips(
    jobs: Vec<(&[u8], &mut [u8])>,
    size: [u32; 3],
    work: &(dyn Fn(&[u8], &mut [u8]) + Sync),
) {
    let jobs = parking_lot::Mutex::new(jobs);
    let next = || jobs.lock().pop();
    let drain = || std::iter::from_fn(next).for_each(|(input, output)| work(input, output));
    let wanted = size.iter().map(|&extent| extent as usize).product::<usize>() / TEXELS_PER_THREAD;
    if wanted < 2 {
        return drain();
    }
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(wanted);
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the others take its share.
            std::thread::Builder::new().spawn_scoped(scope, drain).ok();
        }
        drain();
    });
}

fn decode_block(format: Format, block: &[u8], tile: &mut [u8]) {
    let signed = format.numeric() == Numeric::Snorm || format == Format::Bc6hSfloat;
    match format {
        Format::Bc1RgbUnorm | Format::Bc1RgbSrgb => {
            bcdec_rs::bc1(block, tile, 16);
            tile.chunks_exact_mut(4).for_each(|texel| texel[3] = 255);
        }
        Format::Bc1RgbaUnorm | Format::Bc1RgbaSrgb => bcdec_rs::bc1(block, tile, 16),
        Format::Bc2Unorm | Format::Bc2Srgb => bcdec_rs::bc2(block, tile, 16),
        Format::Bc3Unorm | Format::Bc3Srgb => bcdec_rs::bc3(block, tile, 16),
        Format::Bc4Unorm | Format::Bc4Snorm => bcdec_rs::bc4(block, tile, 4, signed),
        Format::Bc5Unorm | Format::Bc5Snorm => bcdec_rs::bc5(block, tile, 8, signed),
        Format::Bc6hUfloat | Format::Bc6hSfloat => {
            let mut colors = [[0; 3]; 16];
            bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 12, signed);
            let texels = colors.map(|[r, g, b]| [r, g, b, half::f16::ONE.to_bits()]);
            tile.copy_from_slice(bytemuck::cast_slice(&texels));
        }
        Format::Bc7Unorm | Format::Bc7Srgb => bcdec_rs::bc7(block, tile, 16),
        Format::Etc2R8G8B8Unorm | Format::Etc2R8G8B8Srgb => etc::decode_color(block, false, tile),
        Format::Etc2R8G8B8A1Unorm | Format::Etc2R8G8B8A1Srgb => {
            etc::decode_color(block, true, tile)
        }
        Format::Etc2R8G8B8A8Unorm | Format::Etc2R8G8B8A8Srgb => {
            etc::decode_color(&block[8..], false, tile);
            etc::decode_alpha(block, tile);
        }
        Format::EacR11Unorm
        | Format::EacR11Snorm
        | Format::EacR11G11Unorm
        | Format::EacR11G11Snorm => {
            etc::decode_channels(block, signed, tile);
        }
        _ => {
            let [width, height] = format.block_extent();
            let bits = u128::from_le(bytemuck::pod_read_unaligned(block));
            astc::decode_block(
                bits,
                width,
                height,
                format.is_srgb(),
                bytemuck::cast_slice_mut(tile),
            );
        }
    }
}

fn encode_block(format: Format, tile: &[u8], block: &mut [u8]) {
    match format {
        Format::Bc1RgbUnorm | Format::Bc1RgbSrgb => encode::s3tc_color(false, tile, block),
        Format::Bc1RgbaUnorm | Format::Bc1RgbaSrgb => encode::s3tc_color(true, tile, block),
        Format::Bc2Unorm | Format::Bc2Srgb => encode::s3tc_with_alpha(false, tile, block),
        Format::Bc3Unorm | Format::Bc3Srgb => encode::s3tc_with_alpha(true, tile, block),
        Format::Bc4Unorm | Format::Bc5Unorm => encode::rgtc(false, tile, block),
        Format::Bc4Snorm | Format::Bc5Snorm => encode::rgtc(true, tile, block),
        Format::Bc6hUfloat => encode::bptc_float(false, tile, block),
        Format::Bc6hSfloat => encode::bptc_float(true, tile, block),
        _ => encode::bptc(tile, block),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(format: Format, size: [u32; 3], blocks: &[u8]) -> Vec<u8> {
        let mut texels = vec![0; image_size(decoded_format(format), size)];
        decode(format, size, blocks, &mut texels);
        texels
    }

    fn round_trip(format: Format, size: [u32; 3], texels: &[u8]) -> Vec<u8> {
        let mut blocks = vec![0; image_size(format, size)];
        encode(format, size, texels, &mut blocks);
        decoded(format, size, &blocks)
    }

    #[test]
    fn the_fourth_dxt1_colour_is_transparent_only_with_alpha() {
        let block = [0, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF];
        assert_eq!(decoded(Format::Bc1RgbUnorm, [1, 1, 1], &block), [0, 0, 0, 255]);
        assert_eq!(decoded(Format::Bc1RgbaUnorm, [1, 1, 1], &block), [0, 0, 0, 0]);
    }

    #[test]
    fn eac_keeps_eleven_bits() {
        // Base 100, multiplier 0, table 0, index 4: 100 * 8 + 4 + 2.
        let block = [100, 0, 0x80, 0, 0, 0, 0, 0];
        let expected: u16 = 806 << 5 | 806 >> 6;
        assert_eq!(decoded(Format::EacR11Unorm, [1, 1, 1], &block), expected.to_ne_bytes());
    }

    #[test]
    fn gradients_survive_encoding() {
        let size = [7, 5, 2];
        for format in [Format::Bc1RgbUnorm, Format::Bc3Unorm, Format::Bc5Unorm, Format::Bc7Unorm] {
            let channels = decoded_format(format).block_bytes();
            let texel = |index: u8| [index % 7 * 9, 200 - index % 7 * 9, 80, 255];
            let texels: Vec<u8> =
                (0..70).flat_map(|i| texel(i).into_iter().take(channels)).collect();
            let result = round_trip(format, size, &texels);
            assert!(result.iter().zip(&texels).all(|(a, b)| a.abs_diff(*b) <= 6), "{format:?}");
        }
    }

    #[test]
    fn signed_floats_survive_encoding() {
        let color = [-2.0, 0.5, 100.0, 1.0].map(half::f16::from_f32);
        let texels = color.map(half::f16::to_ne_bytes);
        let result = round_trip(Format::Bc6hSfloat, [1, 1, 1], texels.as_flattened());
        for (bytes, expected) in result.chunks_exact(2).zip(color) {
            let ratio = half::f16::from_ne_bytes([bytes[0], bytes[1]]) / expected;
            assert!((ratio.to_f32() - 1.0).abs() < 0.04);
        }
    }

    #[test]
    fn threads_fill_the_whole_of_a_large_image() {
        let size = [1024, 510, 1];
        let blocks = [77, 77, 0, 0, 0, 0, 0, 0].repeat(256 * 128);
        assert!(decoded(Format::Bc4Unorm, size, &blocks).iter().all(|&red| red == 77));
    }
}
