//! Clears under masks and scissors, and in every type.

use super::*;

#[test]
fn the_colour_mask_and_the_scissor_both_limit_a_clear() {
    let _gl = Gl::compatibility();
    clear_to([1.0, 0.0, 0.0, 1.0]);
    unsafe { glColorMask(0, 1, 0, 0) };
    scissored([0, 0, 8, SIZE], || clear_to([0.0, 1.0, 1.0, 0.0]));
    expect_area(0..8, 0..SIZE, [255, 255, 0, 255]);
    expect_area(8..SIZE, 0..SIZE, [255, 0, 0, 255]);
}

#[test]
fn a_masked_stencil_clear_keeps_the_other_bits_and_depth() {
    let _gl = Gl::compatibility();
    unsafe {
        glClearStencil(0xA5);
        glClearDepth(0.25);
        glClear(STENCIL_BUFFER_BIT | DEPTH_BUFFER_BIT);
        glStencilMask(0x0F);
        glDepthMask(0);
        glClearStencil(0x3C);
        glClearDepth(1.0);
        glClear(STENCIL_BUFFER_BIT | DEPTH_BUFFER_BIT);
    }
    assert_eq!(stencil_at(3, 3), 0xAC);
    expect_depth(3, 3, 0.25);
}

#[test]
fn a_whole_clear_draws_nothing() {
    let _gl = Gl::compatibility();
    let before = counters().draws;
    unsafe { glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT) };
    expect_all(BLACK);
    assert_eq!(counters().draws, before);
}

#[test]
fn one_integer_buffer_among_several_is_cleared_alone() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    color_framebuffer(RGBA8, 0);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    attach_renderbuffer(COLOR_ATTACHMENT1, RGBA32I, 0);
    unsafe {
        glDrawBuffers(2, [COLOR_ATTACHMENT0, COLOR_ATTACHMENT1].as_ptr());
        glClearBufferiv(COLOR, 1, [i32::MIN, -1, 2, i32::MAX].as_ptr());
        glColorMask(0, 1, 0, 0);
        glClearBufferiv(COLOR, 1, [-7; 4].as_ptr());
        expect_all(GREEN_PIXEL);
        glReadBuffer(COLOR_ATTACHMENT1);
    }
    assert_eq!(read::<[i32; 4]>(1, 1, RGBA_INTEGER, INT), [i32::MIN, -7, 2, i32::MAX]);
}

#[test]
fn srgb_is_encoded_only_while_enabled() {
    let _gl = Gl::compatibility();
    color_framebuffer(SRGB8_ALPHA8, 0);
    clear_to([0.5; 4]);
    expect_all([128; 4]);
    unsafe { glEnable(FRAMEBUFFER_SRGB) };
    clear_to([0.5; 4]);
    expect_all([188, 188, 188, 128]);
}

#[test]
fn a_clear_reaches_layers_that_another_attachment_lacks() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    bind_new_framebuffer();
    let [deep, _] =
        [(COLOR_ATTACHMENT0, 3), (COLOR_ATTACHMENT1, 2)].map(|(attachment, layers)| unsafe {
            let texture = generate(glGenTextures);
            glBindTexture(TEXTURE_2D_ARRAY, texture);
            glTexStorage3D(TEXTURE_2D_ARRAY, 1, RGBA8, SIZE, SIZE, layers);
            glFramebufferTexture(FRAMEBUFFER, attachment, texture, 0);
            texture
        });
    clear_to([0.0, 1.0, 0.0, 1.0]);
    bind_new_framebuffer();
    unsafe { glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, deep, 0, 2) };
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_masked_clear_reaches_every_layer() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let texture = generate(glGenTextures);
    bind_new_framebuffer();
    unsafe {
        glBindTexture(TEXTURE_2D_ARRAY, texture);
        glTexStorage3D(TEXTURE_2D_ARRAY, 1, RGBA8, SIZE, SIZE, 3);
        glFramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0);
        glColorMask(0, 1, 0, 0);
        clear_to([1.0; 4]);
        glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, 2);
    }
    expect_all(GREEN_PIXEL);
}
