//! Compressed textures, whether the device or the library decodes them.

use super::*;

/// ASTC's block of one opaque green.
const GREEN_ASTC: [u8; 16] = 0xFFFF_0000_FFFF_0000_FFFF_FFFF_FFFF_FDFCu128.to_le_bytes();

fn define_blocks(internal: u32, width: i32, height: i32, blocks: &[u8]) {
    unsafe {
        glCompressedTexImage2D(
            TEXTURE_2D,
            0,
            internal,
            width,
            height,
            0,
            blocks.len() as i32,
            blocks.as_ptr().cast(),
        )
    };
}

#[test]
fn the_fourth_dxt1_colour_is_transparent_only_with_alpha() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    for (internal, alpha) in
        [(COMPRESSED_RGB_S3TC_DXT1_EXT, 255), (COMPRESSED_RGBA_S3TC_DXT1_EXT, 0)]
    {
        define_blocks(internal, 4, 4, &[0, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF]);
        draw_texture();
        expect_all([0, 0, 0, alpha]);
    }
}

#[test]
fn blocks_are_sampled_and_read_back_unchanged() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    let internal = COMPRESSED_RGBA_ASTC_6x5;
    define_blocks(internal, 8, 5, &[0; 32]);
    let mut blocks = [1u8; 32];
    unsafe {
        glCompressedTexSubImage2D(
            TEXTURE_2D,
            0,
            6,
            0,
            2,
            5,
            internal,
            16,
            GREEN_ASTC.as_ptr().cast(),
        );
        glGetCompressedTexImage(TEXTURE_2D, 0, blocks.as_mut_ptr().cast());
    }
    assert_eq!(blocks, [[0; 16], GREEN_ASTC].as_flattened());
    draw_texture();
    // A block of zeros is illegal, and decodes to the error colour.
    expect_area(0..12, 0..16, [255, 0, 255]);
    expect_area(12..16, 0..16, GREEN_PIXEL);
}

#[test]
fn plain_pixels_are_encoded() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    define(0, COMPRESSED_RGBA_S3TC_DXT5_EXT, 2, &[RED_TEXEL, GREEN_TEXEL]);
    assert_eq!(level_parameter(TEXTURE_2D, 0, TEXTURE_COMPRESSED_IMAGE_SIZE), 16);
    assert_eq!(read_level(TEXTURE_2D, 0), [RED_TEXEL, GREEN_TEXEL]);
}

#[test]
fn sizes_and_boxes_must_suit_the_blocks() {
    let _gl = Gl::compatibility();
    let (internal, blocks) = (COMPRESSED_RGB_S3TC_DXT1_EXT, [0; 32]);
    define_blocks(internal, 8, 8, &blocks[..24]);
    expect_error(INVALID_VALUE);
    define_blocks(internal, 8, 8, &blocks);
    unsafe {
        glCompressedTexSubImage2D(TEXTURE_2D, 0, 2, 0, 4, 4, internal, 8, blocks.as_ptr().cast())
    };
    expect_error(INVALID_OPERATION);
}

#[test]
fn a_copy_turns_texels_into_blocks() {
    let Some(_gl) = Gl::compatibility_from(4, 3) else { return };
    let source = unfiltered_texture();
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            0,
            RGBA32UI as i32,
            1,
            1,
            0,
            RGBA_INTEGER,
            UNSIGNED_INT,
            GREEN_ASTC.as_ptr().cast(),
        );
        let destination = unfiltered_texture();
        glTexStorage2D(TEXTURE_2D, 1, COMPRESSED_RGBA_ASTC_8x8, 8, 8);
        glCopyImageSubData(
            source,
            TEXTURE_2D,
            0,
            0,
            0,
            0,
            destination,
            TEXTURE_2D,
            0,
            0,
            0,
            0,
            1,
            1,
            1,
        );
    }
    draw_texture();
    expect_all(GREEN_PIXEL);
}
