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

/// Both ways of drawing a rectangle must agree, and an alpha test that always passes picks the other.
fn with_and_without_fragment_work(test: impl Fn()) {
    for alpha_test in [glDisable, glEnable] {
        let _gl = Gl::compatibility();
        unsafe { alpha_test(ALPHA_TEST) };
        test();
    }
}

#[test]
fn zoom_stretches_and_mirrors() {
    with_and_without_fragment_work(|| {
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
    with_and_without_fragment_work(|| unsafe {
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
fn drawn_depths_take_the_raster_colour() {
    with_and_without_fragment_work(|| unsafe {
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
    with_and_without_fragment_work(|| unsafe {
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
fn the_polygon_stipple_reads_back_as_it_was_set() {
    let _gl = Gl::compatibility();
    let (pattern, mut read): ([u8; 128], _) = (std::array::from_fn(|index| index as u8), [0; 128]);
    unsafe {
        glPolygonStipple(pattern.as_ptr());
        glGetPolygonStipple(read.as_mut_ptr());
    }
    assert_eq!(read, pattern);
}
