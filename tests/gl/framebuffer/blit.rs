//! `glBlitFramebuffer`.

use super::*;

const WHOLE: [i32; 4] = [0, 0, SIZE, SIZE];

/// Blits to the default framebuffer, and binds that for reading.
fn blit_to_default(from: [i32; 4], to: [i32; 4], mask: u32) {
    unsafe {
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(
            from[0], from[1], from[2], from[3], to[0], to[1], to[2], to[3], mask, NEAREST,
        );
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
    }
}

#[test]
fn a_blit_mirrors_and_scales() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGBA8, 0);
    scissored([0, 0, 2, 1], || clear_to([0.0, 1.0, 0.0, 1.0]));
    blit_to_default([0, 0, 4, 4], [SIZE, 0, 0, SIZE], COLOR_BUFFER_BIT);
    expect_area(8..SIZE, 0..4, GREEN_PIXEL);
    expect_area(0..8, 0..SIZE, BLACK);
    expect_area(0..SIZE, 4..SIZE, BLACK);
}

#[test]
fn pixels_with_no_source_are_left_alone() {
    let _gl = Gl::compatibility();
    clear_to([1.0, 0.0, 0.0, 1.0]);
    color_framebuffer(RGBA8, 0);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    blit_to_default([-SIZE, 0, SIZE, SIZE], WHOLE, COLOR_BUFFER_BIT);
    expect_area(0..8, 0..SIZE, [255, 0, 0]);
    expect_area(8..SIZE, 0..SIZE, GREEN_PIXEL);
}

#[test]
fn the_largest_rectangles_do_not_overflow() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGBA8, 0);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    let largest = [i32::MIN, i32::MIN, i32::MAX, i32::MAX];
    blit_to_default(largest, largest, COLOR_BUFFER_BIT);
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_source_without_alpha_gives_one() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGB8, 0);
    blit_to_default(WHOLE, WHOLE, COLOR_BUFFER_BIT);
    expect_all([0, 0, 0, 255]);
}

#[test]
fn a_resolve_averages_the_samples() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    color_framebuffer(RGBA8, 4);
    use_program(
        "#version 150\nin vec4 position; void main() { gl_Position = position; }",
        "#version 150\nout vec4 color; void main() { color = vec4(1.0); }",
    );
    unsafe {
        glEnable(SAMPLE_MASK);
        glSampleMaski(0, 0b0101);
    }
    draw_quad();
    pixel(0, 0);
    expect_error(INVALID_OPERATION);
    blit_to_default(WHOLE, WHOLE, COLOR_BUFFER_BIT);
    expect_all([128; 4]);
}

#[test]
fn depth_and_stencil_survive_a_mirrored_blit() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGBA8, 0);
    attach_renderbuffer(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, 0);
    scissored([0, 0, SIZE, 4], || unsafe { glClearBufferfi(DEPTH_STENCIL, 0, 0.75, 0x96) });
    blit_to_default(WHOLE, [0, SIZE, SIZE, 0], DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT);
    expect_depth(0, SIZE - 1, 0.75);
    assert_eq!([stencil_at(0, SIZE - 1), stencil_at(0, 0)], [0x96, 0]);
}

#[test]
fn a_depth_blit_leaves_stencil_alone() {
    let _gl = Gl::compatibility();
    unsafe { glClearBufferfi(DEPTH_STENCIL, 0, 0.0, 7) };
    color_framebuffer(RGBA8, 0);
    attach_renderbuffer(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, 0);
    unsafe { glClearBufferfi(DEPTH_STENCIL, 0, 0.5, 9) };
    blit_to_default(WHOLE, WHOLE, DEPTH_BUFFER_BIT);
    expect_depth(1, 1, 0.5);
    assert_eq!(stencil_at(1, 1), 7);
}

#[test]
fn only_the_scaled_filters_stretch_a_resolve() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGBA8, 4);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    unsafe {
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, 4, 4, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, LINEAR);
        expect_error(INVALID_OPERATION);
        glBlitFramebuffer(
            0,
            0,
            4,
            4,
            0,
            0,
            SIZE,
            SIZE,
            COLOR_BUFFER_BIT,
            SCALED_RESOLVE_NICEST_EXT,
        );
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_framebuffer_can_be_stretched_onto_itself() {
    let _gl = Gl::compatibility();
    scissored([0, 0, 1, 1], || clear_to([0.0, 1.0, 0.0, 1.0]));
    blit_to_default([0, 0, 1, 1], [8, 8, SIZE, SIZE], COLOR_BUFFER_BIT);
    expect_area(8..SIZE, 8..SIZE, GREEN_PIXEL);
}
