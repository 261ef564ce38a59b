//! Frames that a known driver draws wrongly unless a quirk is in force.

use super::*;

#[test]
fn colour_is_drawn_after_a_pass_with_only_depth() {
    let _gl = Gl::compatibility();
    columns_buffer();
    textured_program();
    let colored = framebuffer(texture(SIZE, [0; 4]));
    let (shadow, depth) = (generate(glGenFramebuffers), generate(glGenRenderbuffers));
    unsafe {
        glBindRenderbuffer(RENDERBUFFER, depth);
        glRenderbufferStorage(RENDERBUFFER, DEPTH_COMPONENT16, SIZE, SIZE);
        glBindFramebuffer(FRAMEBUFFER, shadow);
        glFramebufferRenderbuffer(FRAMEBUFFER, DEPTH_ATTACHMENT, RENDERBUFFER, depth);
        glDrawBuffer(NONE);
        glReadBuffer(NONE);
        glEnable(BLEND);
        for (target, color) in
            [(colored, OPAQUE_RED), (shadow, OPAQUE_RED), (colored, OPAQUE_GREEN)]
        {
            glBindFramebuffer(FRAMEBUFFER, target);
            texture(1, color);
            draw_column(0);
        }
    }
    expect_pixel(0, 0, OPAQUE_GREEN);
}
