//! Framebuffer objects, clears and blits.

mod blit;
mod clear;
mod fetch;
mod multiview;
mod objects;
mod samples;

use crate::support::*;

/// A new renderbuffer of the default framebuffer's size, attached to the bound framebuffer.
pub fn attach_renderbuffer(attachment: u32, format: u32, samples: i32) -> u32 {
    let name = generate(glGenRenderbuffers);
    unsafe {
        glBindRenderbuffer(RENDERBUFFER, name);
        glRenderbufferStorageMultisample(RENDERBUFFER, samples, format, SIZE, SIZE);
        glFramebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, name);
    }
    name
}

/// An ES 3 context, unless the device cannot back the extension.
pub fn es_with(extension: &str) -> Option<Gl> {
    Gl::es(3, 0).filter(|_| offers(extension))
}

pub fn bind_new_framebuffer() -> u32 {
    let name = generate(glGenFramebuffers);
    unsafe { glBindFramebuffer(FRAMEBUFFER, name) };
    name
}

/// A new bound framebuffer with one colour buffer.
pub fn color_framebuffer(format: u32, samples: i32) -> u32 {
    let name = bind_new_framebuffer();
    attach_renderbuffer(COLOR_ATTACHMENT0, format, samples);
    name
}

pub fn clear_to([red, green, blue, alpha]: [f32; 4]) {
    unsafe {
        glClearColor(red, green, blue, alpha);
        glClear(COLOR_BUFFER_BIT);
    }
}

/// Runs `draw` under a scissor box of x, y, width and height.
pub fn scissored([x, y, width, height]: [i32; 4], draw: impl FnOnce()) {
    unsafe {
        glEnable(SCISSOR_TEST);
        glScissor(x, y, width, height);
        draw();
        glDisable(SCISSOR_TEST);
    }
}

/// One pixel of the read framebuffer, in any format and type.
pub fn read<T: Default>(x: i32, y: i32, format: u32, kind: u32) -> T {
    let mut value = T::default();
    unsafe { glReadPixels(x, y, 1, 1, format, kind, (&raw mut value).cast()) };
    value
}

pub fn stencil_at(x: i32, y: i32) -> u8 {
    read(x, y, STENCIL_INDEX, UNSIGNED_BYTE)
}

#[track_caller]
pub fn expect_depth(x: i32, y: i32, expected: f32) {
    let depth: f32 = read(x, y, DEPTH_COMPONENT, FLOAT);
    assert!((depth - expected).abs() < 1e-4, "the depth at ({x}, {y}) is {depth}, not {expected}");
}
