//! `glReadPixels`, the pack modes and pixel buffers.

use crate::framebuffer::{clear_to, color_framebuffer, read};
use crate::support::*;

#[test]
fn pack_modes_place_the_rows_and_leave_the_gaps() {
    let _gl = Gl::compatibility();
    clear_to([1.0, 0.0, 0.2, 1.0]);
    let mut bytes = [9u8; 22];
    unsafe {
        glPixelStorei(PACK_ROW_LENGTH, 2);
        glPixelStorei(PACK_SKIP_PIXELS, 1);
        glPixelStorei(PACK_SKIP_ROWS, 1);
        glReadPixels(0, 0, 1, 2, BGR, UNSIGNED_BYTE, bytes.as_mut_ptr().cast());
    }
    assert_eq!(bytes[..11], [9; 11]);
    assert_eq!(bytes[11..], [51, 0, 255, 9, 9, 9, 9, 9, 51, 0, 255]);
}

#[test]
fn pixels_outside_the_framebuffer_are_not_written() {
    let _gl = Gl::compatibility();
    let mut reds = [9u8; 4];
    unsafe { glReadPixels(-2, 0, 4, 1, RED, UNSIGNED_BYTE, reds.as_mut_ptr().cast()) };
    assert_eq!(reds, [9, 9, 0, 0]);
}

#[test]
fn luminance_is_the_sum_of_the_colours() {
    let _gl = Gl::compatibility();
    clear_to([0.2, 0.2, 0.4, 1.0]);
    assert_eq!(read::<u8>(0, 0, LUMINANCE, UNSIGNED_BYTE), 204);
}

#[test]
fn floats_are_clamped_only_on_request() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    color_framebuffer(RGBA32F, 0);
    clear_to([-2.0, 0.5, 3.0, 1.0]);
    assert_eq!(read::<[f32; 4]>(0, 0, RGBA, FLOAT), [-2.0, 0.5, 3.0, 1.0]);
    unsafe { glClampColor(CLAMP_READ_COLOR, TRUE) };
    assert_eq!(read::<[f32; 4]>(0, 0, RGBA, FLOAT), [0.0, 0.5, 1.0, 1.0]);
}

#[test]
fn depth_and_stencil_are_packed_together() {
    let _gl = Gl::compatibility();
    unsafe { glClearBufferfi(DEPTH_STENCIL, 0, 1.0, 0x42) };
    assert_eq!(read::<u32>(0, 0, DEPTH_STENCIL, UNSIGNED_INT_24_8), 0xFFFF_FF42);
}

#[test]
fn reading_into_a_pixel_buffer_does_not_wait() {
    let _gl = Gl::compatibility();
    clear_to([1.0, 0.0, 0.2, 1.0]);
    buffer(PIXEL_PACK_BUFFER, &[0u8; 8]);
    let (before, mut bytes) = (counters().waits, [0u8; 8]);
    unsafe {
        glReadPixels(0, 0, 1, 1, RGBA, UNSIGNED_BYTE, null_mut());
        glReadPixels(0, 0, 1, 1, BGRA, UNSIGNED_BYTE, 4 as _);
        assert_eq!(counters().waits, before);
        glGetBufferSubData(PIXEL_PACK_BUFFER, 0, 8, bytes.as_mut_ptr().cast());
    }
    assert_eq!(bytes, [255, 0, 51, 255, 51, 0, 255, 255]);
}

#[test]
fn a_result_that_does_not_fit_is_refused() {
    let _gl = Gl::compatibility();
    let mut bytes = [9u8; 8];
    unsafe {
        glReadnPixels(0, 0, 2, 1, RGBA, UNSIGNED_BYTE, 7, bytes.as_mut_ptr().cast());
        expect_error(INVALID_OPERATION);
        assert_eq!(bytes, [9; 8]);
        buffer(PIXEL_PACK_BUFFER, &bytes);
        glReadPixels(0, 0, 2, 1, RGBA, UNSIGNED_BYTE, 4 as _);
        expect_error(INVALID_OPERATION);
        glReadPixels(0, 0, i32::MAX, i32::MAX, RGBA, FLOAT, null_mut());
        expect_error(INVALID_OPERATION);
    }
}

#[test]
fn es_reads_only_the_pairs_that_it_promises() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    color_framebuffer(RGB565, 0);
    clear_to([1.0, 0.0, 0.0, 1.0]);
    let [format, kind] = [IMPLEMENTATION_COLOR_READ_FORMAT, IMPLEMENTATION_COLOR_READ_TYPE]
        .map(|name| integer(name) as u32);
    assert_ne!(read::<u32>(0, 0, format, kind), 0);
    read::<[f32; 4]>(0, 0, RGBA, FLOAT);
    expect_error(INVALID_OPERATION);
}
