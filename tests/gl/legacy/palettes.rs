//! Paletted textures.

use super::*;

const BLUE: [u8; 3] = [0, 0, 255];

/// Enables a new texture of two indices.
fn enable_paletted(internal: u32, indices: [u8; 2]) {
    enable_texture(RGBA, &[[0; 4]]);
    let pixels = indices.as_ptr().cast();
    unsafe {
        glTexImage2D(TEXTURE_2D, 0, internal as i32, 2, 1, 0, COLOR_INDEX, UNSIGNED_BYTE, pixels)
    };
}

fn set_palette(target: u32, internal: u32, colors: &[[u8; 3]]) {
    unsafe {
        glColorTableEXT(
            target,
            internal,
            colors.len() as i32,
            RGB,
            UNSIGNED_BYTE,
            colors.as_ptr().cast(),
        )
    };
}

fn fill_textured() {
    unsafe {
        glBegin(QUADS);
        for [x, y] in SQUARE {
            glTexCoord1f(0.5 + 0.5 * x);
            glVertex2f(x, y);
        }
        glEnd();
    }
}

#[test]
fn the_picture_follows_the_indices_and_the_palette() {
    let _gl = Gl::compatibility();
    // Bits beyond the format's, and then beyond the palette's width, are dropped.
    enable_paletted(COLOR_INDEX4_EXT, [0xF0, 3]);
    fill_textured();
    expect_all(WHITE);
    set_palette(TEXTURE_2D, RGB8, &[RED_PIXEL, GREEN_PIXEL]);
    fill_textured();
    expect_halves(RED_PIXEL, GREEN_PIXEL);

    let recolor = list(|| unsafe {
        glColorSubTableEXT(TEXTURE_2D, 1, 1, RGB, UNSIGNED_BYTE, BLUE.as_ptr().cast())
    });
    unsafe { glCallList(recolor) };
    fill_textured();
    expect_halves(RED_PIXEL, BLUE);
    unsafe {
        glTexSubImage2D(
            TEXTURE_2D,
            0,
            0,
            0,
            1,
            1,
            COLOR_INDEX,
            UNSIGNED_BYTE,
            [1u8].as_ptr().cast(),
        )
    };
    fill_textured();
    expect_all(BLUE);
}

#[test]
fn the_shared_palette_stands_in_for_a_textures_own() {
    let _gl = Gl::compatibility();
    enable_paletted(COLOR_INDEX8_EXT, [0, 1]);
    set_palette(TEXTURE_2D, RGB, &[RED_PIXEL, BLUE]);
    set_palette(SHARED_TEXTURE_PALETTE_EXT, ALPHA, &[BLACK; 2]);
    environment(TEXTURE_ENV_MODE, REPLACE);
    unsafe { glColor3f(0.0, 1.0, 0.0) };
    for _ in 0..2 {
        unsafe { glEnable(SHARED_TEXTURE_PALETTE_EXT) };
        fill_textured();
        // A palette of alphas replaces no colour.
        expect_all(GREEN_PIXEL);
        unsafe { glDisable(SHARED_TEXTURE_PALETTE_EXT) };
        fill_textured();
        expect_halves(RED_PIXEL, BLUE);
    }
}

#[test]
fn indices_colours_and_palettes_can_be_read_back() {
    let _gl = Gl::compatibility();
    enable_paletted(COLOR_INDEX8_EXT, [1, 0]);
    set_palette(TEXTURE_2D, RGB8, &[RED_PIXEL, BLUE]);
    let (mut indices, mut colors, mut entries) = ([9u8; 2], [BLACK; 2], [BLACK; 2]);
    let (mut bits, mut width) = (0, 0);
    unsafe {
        glGetTexImage(TEXTURE_2D, 0, COLOR_INDEX, UNSIGNED_BYTE, indices.as_mut_ptr().cast());
        glGetTexImage(TEXTURE_2D, 0, RGB, UNSIGNED_BYTE, colors.as_mut_ptr().cast());
        glGetColorTableEXT(TEXTURE_2D, RGB, UNSIGNED_BYTE, entries.as_mut_ptr().cast());
        glGetTexLevelParameteriv(TEXTURE_2D, 0, TEXTURE_INDEX_SIZE_EXT, &mut bits);
        glGetColorTableParameterivEXT(TEXTURE_2D, COLOR_TABLE_WIDTH, &mut width);
    }
    assert_eq!((indices, colors, entries), ([1, 0], [BLUE, RED_PIXEL], [RED_PIXEL, BLUE]));
    assert_eq!((bits, width), (8, 2));

    set_palette(TEXTURE_2D, RGB8, &[BLUE; 3]);
    expect_error(INVALID_VALUE);
    unsafe { glCopyTexSubImage2D(TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1) };
    expect_error(INVALID_OPERATION);
}
