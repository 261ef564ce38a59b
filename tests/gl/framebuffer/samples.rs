//! `ARB_sample_locations`.

use super::*;

/// Draws green over the left half of each pixel of column 0, and returns how green that became.
fn coverage(framebuffer: u32) -> u8 {
    clear_to([0.0; 4]);
    unsafe { glClear(DEPTH_BUFFER_BIT) };
    draw_quad();
    unsafe {
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
    }
    let green = pixel(0, 4)[1];
    unsafe { glBindFramebuffer(FRAMEBUFFER, framebuffer) };
    green
}

#[test]
fn coverage_follows_the_locations_while_they_are_enabled() {
    let Some(_gl) = Gl::core(3, 3).filter(|_| offers("GL_ARB_sample_locations")) else { return };
    let framebuffer = color_framebuffer(RGBA8, 4);
    attach_renderbuffer(DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 4);
    use_program(
        "#version 330
        in vec2 position;
        void main() { gl_Position = vec4(position.x / 16.0 - 1.0, position.y, 0, 1); }",
        "#version 330
        out vec4 color;
        void main() { color = vec4(0, 1, 0, 1); }",
    );
    let enable = |on| unsafe {
        glFramebufferParameteri(FRAMEBUFFER, FRAMEBUFFER_PROGRAMMABLE_SAMPLE_LOCATIONS_ARB, on)
    };
    unsafe { glEnable(DEPTH_TEST) };
    for (on, xs, green) in
        [(1, [0.25; 4], 255), (1, [0.25, 0.75, 0.75, 1.0], 64), (0, [0.25; 4], 128)]
    {
        enable(on);
        let locations = xs.map(|x: f32| [x, 0.5]);
        unsafe { glFramebufferSampleLocationsfvARB(FRAMEBUFFER, 0, 4, locations.as_ptr().cast()) };
        assert!(coverage(framebuffer).abs_diff(green) <= 1, "at {xs:?}");
    }
}

#[test]
fn the_table_starts_at_the_centre_and_has_an_end() {
    let Some(_gl) = Gl::core(3, 3).filter(|_| offers("GL_ARB_sample_locations")) else { return };
    let last = integer(PROGRAMMABLE_SAMPLE_LOCATION_TABLE_SIZE_ARB) as u32 - 1;
    let location = |index| {
        let mut place = [0.0; 2];
        unsafe { glGetMultisamplefv(PROGRAMMABLE_SAMPLE_LOCATION_ARB, index, place.as_mut_ptr()) };
        place
    };
    unsafe { glFramebufferSampleLocationsfvARB(FRAMEBUFFER, last, 2, [0.25; 4].as_ptr()) };
    expect_error(INVALID_VALUE);
    assert_eq!(location(last), [0.5; 2]);
    unsafe { glFramebufferSampleLocationsfvARB(FRAMEBUFFER, last, 1, [0.25, 0.75].as_ptr()) };
    assert_eq!([location(0), location(last)], [[0.5; 2], [0.25, 0.75]]);
    assert_eq!(integer(SAMPLE_LOCATION_SUBPIXEL_BITS_ARB), 4);
    bind_new_framebuffer();
    assert_eq!(integer(SAMPLE_LOCATION_SUBPIXEL_BITS_ARB), 0);
}
