//! Pixel rectangles, bitmaps and transfer operations.

use crate::framebuffer::{clear_to, expect_depth, scissored, stencil_at};
use crate::support::*;

const RED_PIXEL: [u8; 3] = [255, 0, 0];

fn draw_row(x: i32, y: i32, colors: &[[u8; 3]]) {
    unsafe {
        glWindowPos2i(x, y);
        glDrawPixels(colors.len() as i32, 1, RGB, UNSIGNED_BYTE, colors.as_ptr().cast());
    }
}

/// A rectangle is copied, drawn from an image or drawn as boxes, and all three must agree. Each of
/// these capabilities picks one way and changes no pixel.
fn in_every_way(test: impl Fn()) {
    for capability in [DITHER, ALPHA_TEST, COLOR_SUM] {
        let _gl = Gl::compatibility();
        unsafe { glEnable(capability) };
        test();
    }
}

#[test]
fn zoom_stretches_and_mirrors() {
    in_every_way(|| {
        unsafe { glPixelZoom(-2.0, 3.0) };
        draw_row(8, 1, &[RED_PIXEL, GREEN_PIXEL]);
        expect_area(6..8, 1..4, RED_PIXEL);
        expect_area(4..6, 1..4, GREEN_PIXEL);
        expect_area(8..SIZE, 0..SIZE, BLACK);
        expect_area(0..SIZE, 4..SIZE, BLACK);
    });
}

#[test]
fn drawn_pixels_are_depth_tested_and_blended() {
    in_every_way(|| unsafe {
        clear_to([1.0, 0.0, 0.0, 1.0]);
        scissored([1, 0, 1, 1], || glClear(DEPTH_BUFFER_BIT));
        glEnable(DEPTH_TEST);
        glEnable(BLEND);
        glBlendFunc(ONE, ONE);
        glWindowPos3f(0.0, 0.0, 0.5);
        glDrawPixels(2, 1, RGB, UNSIGNED_BYTE, [GREEN_PIXEL; 2].as_ptr().cast());
        expect_pixel(0, 0, RED_PIXEL);
        expect_pixel(1, 0, [255, 255, 0]);
        expect_depth(1, 0, 0.5);
    });
}

#[test]
fn drawn_pixels_are_clipped_and_alpha_tested() {
    in_every_way(|| unsafe {
        glBitmap(0, 0, 0.0, 0.0, -1.0, 0.0, null());
        let pixels = [[255u8; 4], [0, 255, 0, 200], [255, 0, 0, 100]];
        glDrawPixels(3, 1, RGBA, UNSIGNED_BYTE, pixels.as_ptr().cast());
        expect_pixel(0, 0, GREEN_PIXEL);
        expect_pixel(1, 0, RED_PIXEL);
        clear_to([0.0; 4]);
        glEnable(ALPHA_TEST);
        glAlphaFunc(GEQUAL, 0.5);
        glDrawPixels(3, 1, RGBA, UNSIGNED_BYTE, pixels.as_ptr().cast());
        expect_pixel(0, 0, GREEN_PIXEL);
        expect_pixel(1, 0, BLACK);
    });
}

#[test]
fn depth_and_stencil_can_be_copied_to_colour() {
    let _gl = Gl::compatibility();
    unsafe {
        glClearBufferfi(DEPTH_STENCIL, 0, 1.0, 0x42);
        glCopyPixels(0, 0, SIZE, SIZE, DEPTH_STENCIL_TO_RGBA_NV);
    }
    expect_all([255, 255, 255, 0x42]);
}

#[test]
fn drawn_depths_take_the_raster_colour() {
    in_every_way(|| unsafe {
        glClear(DEPTH_BUFFER_BIT);
        glEnable(DEPTH_TEST);
        glColor3f(0.0, 1.0, 0.0);
        glWindowPos2i(2, 2);
        glDrawPixels(1, 1, DEPTH_COMPONENT, FLOAT, [0.25f32].as_ptr().cast());
        expect_pixel(2, 2, GREEN_PIXEL);
        expect_depth(2, 2, 0.25);
    });
}

#[test]
fn a_fragment_shader_sees_drawn_pixels_as_its_colour() {
    let _gl = Gl::compatibility();
    link_and_use(unlinked_program(&[(
        FRAGMENT_SHADER,
        "void main() { gl_FragColor = gl_Color.grba; }",
    )]));
    draw_row(0, 0, &[RED_PIXEL]);
    expect_pixel(0, 0, GREEN_PIXEL);
}

#[test]
fn stencil_is_shifted_offset_and_masked() {
    let _gl = Gl::compatibility();
    unsafe {
        glPixelTransferi(INDEX_SHIFT, 4);
        glPixelTransferi(INDEX_OFFSET, 3);
        glStencilMask(0x7F);
        glDrawPixels(1, 1, STENCIL_INDEX, UNSIGNED_BYTE, [0x0Du8].as_ptr().cast());
        glPixelTransferi(INDEX_SHIFT, 0);
        glPixelTransferi(INDEX_OFFSET, 0);
    }
    assert_eq!(stencil_at(0, 0), 0x53);
}

#[test]
fn colour_indices_go_through_the_maps() {
    let _gl = Gl::compatibility();
    unsafe {
        glPixelMapfv(PIXEL_MAP_I_TO_R, 2, [1.0, 0.0].as_ptr());
        glPixelMapusv(PIXEL_MAP_I_TO_G, 2, [0, u16::MAX].as_ptr());
        glDrawPixels(2, 1, COLOR_INDEX, UNSIGNED_BYTE, [2u8, 3].as_ptr().cast());
    }
    expect_pixel(0, 0, RED_PIXEL);
    expect_pixel(1, 0, GREEN_PIXEL);
}

#[test]
fn an_overlapping_copy_reads_before_it_writes() {
    in_every_way(|| unsafe {
        draw_row(0, 0, &[RED_PIXEL, GREEN_PIXEL]);
        glWindowPos2i(1, 0);
        glCopyPixels(0, 0, 2, 1, COLOR);
        expect_area(0..2, 0..1, RED_PIXEL);
        expect_pixel(2, 0, GREEN_PIXEL);
    });
}

#[test]
fn a_listed_bitmap_keeps_the_unpack_modes_of_its_compilation() {
    let _gl = Gl::compatibility();
    unsafe {
        glPixelStorei(UNPACK_LSB_FIRST, 1);
        glPixelStorei(UNPACK_SKIP_PIXELS, 3);
        glNewList(1, COMPILE);
        glBitmap(3, 1, 0.0, 0.0, 4.0, 0.0, [0b0001_0000].as_ptr());
        glEndList();
        glPixelStorei(UNPACK_LSB_FIRST, 0);
        glColor3f(0.0, 1.0, 0.0);
        glWindowPos2i(0, 0);
        glCallList(1);
        glCallList(1);
    }
    let greens: Vec<_> = (0..SIZE).filter(|&x| pixel(x, 0)[1] == 255).collect();
    assert_eq!(greens, [1, 5]);
}

#[test]
fn a_text_of_bitmaps_is_one_draw() {
    let _gl = Gl::compatibility();
    let before = counters().draws;
    unsafe {
        glWindowPos2i(0, 0);
        (0..8).for_each(|_| glBitmap(2, 2, 0.0, 0.0, 2.0, 0.0, [0xC0, 0, 0, 0, 0x80].as_ptr()));
    }
    expect_area(0..SIZE, 0..1, [255; 3]);
    assert_eq!(counters().draws - before, 1);
}

#[test]
fn the_accumulation_buffer_sums_scales_and_returns() {
    let _gl = Gl::compatibility();
    unsafe {
        clear_to([1.0, 0.0, 0.0, 1.0]);
        glAccum(LOAD, 0.5);
        clear_to([0.0, 1.0, 0.0, 1.0]);
        glAccum(ACCUM, -0.25);
        glAccum(ADD, 0.5);
        glAccum(MULT, 0.5);
        scissored([0, 0, 8, SIZE], || glClear(ACCUM_BUFFER_BIT));
        glAccum(RETURN, 2.0);
    }
    expect_area(0..8, 0..SIZE, BLACK);
    expect_area(8..SIZE, 0..SIZE, [255, 64, 128]);
}

#[test]
fn the_polygon_stipple_reads_back_as_it_was_set() {
    let _gl = Gl::compatibility();
    let (pattern, mut read): ([u8; 128], _) = (std::array::from_fn(|index| index as u8), [0; 128]);
    unsafe {
        glPolygonStipple(pattern.as_ptr());
        glGetPolygonStipple(read.as_mut_ptr());
    }
    assert_eq!(read, pattern);
}
