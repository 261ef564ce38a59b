//! Attachment, completeness, and the choice of buffers.

use super::*;

#[track_caller]
fn expect_status(expected: u32) {
    assert_eq!(name(unsafe { glCheckFramebufferStatus(FRAMEBUFFER) }), name(expected));
}

fn attachment_parameter(attachment: u32, parameter: u32) -> u32 {
    let mut value = -1;
    unsafe {
        glGetFramebufferAttachmentParameteriv(FRAMEBUFFER, attachment, parameter, &mut value)
    };
    value as u32
}

#[test]
fn each_kind_of_incompleteness_has_its_status() {
    let _gl = Gl::compatibility();
    bind_new_framebuffer();
    expect_status(FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    attach_renderbuffer(COLOR_ATTACHMENT0, DEPTH_COMPONENT16, 0);
    expect_status(FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    attach_renderbuffer(COLOR_ATTACHMENT0, RGBA8, 0);
    expect_status(FRAMEBUFFER_COMPLETE);
    attach_renderbuffer(DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 4);
    expect_status(FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    clear_to([1.0; 4]);
    expect_error(INVALID_FRAMEBUFFER_OPERATION);
}

#[test]
fn a_texture_that_is_redefined_stays_attached() {
    let _gl = Gl::compatibility();
    let texture = generate(glGenTextures);
    let define = |side| unsafe {
        glTexImage2D(TEXTURE_2D, 0, RGBA8 as i32, side, side, 0, RGBA, UNSIGNED_BYTE, null())
    };
    unsafe {
        glBindTexture(TEXTURE_2D, texture);
        define(4);
        bind_new_framebuffer();
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, texture, 0);
    }
    clear_to([1.0, 0.0, 0.0, 1.0]);
    define(SIZE);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    expect_all(GREEN_PIXEL);
}

#[test]
fn deleting_detaches_only_from_the_bound_framebuffer() {
    let _gl = Gl::compatibility();
    let other = bind_new_framebuffer();
    let renderbuffer = attach_renderbuffer(COLOR_ATTACHMENT0, RGBA8, 0);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    bind_new_framebuffer();
    unsafe {
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, renderbuffer);
        glDeleteRenderbuffers(1, &renderbuffer);
        assert_eq!(
            attachment_parameter(COLOR_ATTACHMENT0, FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE),
            NONE
        );
        glBindFramebuffer(FRAMEBUFFER, other);
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn queries_describe_the_attached_format() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGB8, 0);
    assert_eq!([RED_BITS, ALPHA_BITS, DEPTH_BITS].map(integer), [8, 0, 0]);
    attach_renderbuffer(COLOR_ATTACHMENT1, SRGB8_ALPHA8, 0);
    assert_eq!(
        attachment_parameter(COLOR_ATTACHMENT1, FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING),
        SRGB
    );
    attachment_parameter(COLOR_ATTACHMENT2, FRAMEBUFFER_ATTACHMENT_RED_SIZE);
    expect_error(INVALID_OPERATION);
}

#[test]
fn a_refused_list_of_draw_buffers_changes_nothing() {
    let _gl = Gl::compatibility();
    bind_new_framebuffer();
    for (buffers, error) in [
        ([COLOR_ATTACHMENT1, COLOR_ATTACHMENT1], INVALID_OPERATION),
        ([COLOR_ATTACHMENT1, BACK_LEFT], INVALID_OPERATION),
        ([COLOR_ATTACHMENT1, FRONT_AND_BACK], INVALID_ENUM),
    ] {
        unsafe { glDrawBuffers(2, buffers.as_ptr()) };
        expect_error(error);
        assert_eq!(integer(DRAW_BUFFER0) as u32, COLOR_ATTACHMENT0);
    }
}

#[test]
fn an_oversized_renderbuffer_is_refused() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGBA8, 0);
    unsafe { glRenderbufferStorage(RENDERBUFFER, RGBA8, 1 << 30, 1) };
    expect_error(INVALID_VALUE);
    expect_status(FRAMEBUFFER_COMPLETE);
}

#[test]
fn only_framebuffers_of_the_old_extension_are_shared() {
    let first = Gl::compatibility();
    let (private, shared) = (color_framebuffer(RGBA8, 0), generate(glGenFramebuffersEXT));
    unsafe { glBindFramebufferEXT(FRAMEBUFFER, shared) };
    attach_renderbuffer(COLOR_ATTACHMENT0, RGBA8, 0);
    clear_to([0.0, 1.0, 0.0, 1.0]);
    unsafe { glFinish() };

    let api = tachylite::winsys::egl::enums::OPENGL_API;
    let second = Gl::with(api, &[], first.context).expect("a sharing context");
    unsafe {
        assert_eq!([private, shared].map(|name| glIsFramebuffer(name)), [0, 1]);
        assert!(![private, shared].contains(&generate(glGenFramebuffersEXT)));
        glBindFramebufferEXT(FRAMEBUFFER, shared);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_COMPLETE);
        expect_all(GREEN_PIXEL);
        attach_renderbuffer(COLOR_ATTACHMENT0, RGBA8, 0);
        clear_to([0.0, 0.0, 1.0, 1.0]);
        glFinish();

        first.make_current();
        glBindFramebufferEXT(FRAMEBUFFER, shared);
        expect_all([0, 0, 255]);
        glBindFramebufferEXT(FRAMEBUFFER, 0);
        second.make_current();
        glDeleteFramebuffersEXT(1, &shared);
        first.make_current();
        assert_eq!([private, shared].map(|name| glIsFramebuffer(name)), [1, 0]);
    }
}

#[test]
fn a_renderbuffer_may_have_a_shared_exponent() {
    let _gl = Gl::compatibility();
    color_framebuffer(RGB9_E5, 0);
    clear_to([0.5, 4.0, 0.0, 1.0]);
    assert_eq!(read::<[f32; 3]>(0, 0, RGB, FLOAT), [0.5, 4.0, 0.0]);
}

#[test]
fn depth_and_stencil_may_be_separate_images() {
    let _gl = Gl::compatibility();
    let depth = generate(glGenTextures);
    color_framebuffer(RGBA8, 0);
    unsafe {
        glBindTexture(TEXTURE_2D, depth);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST as i32);
        let texels = [0.75f32; (SIZE * SIZE) as usize];
        let (format, pixels) = (DEPTH_COMPONENT16 as i32, texels.as_ptr().cast());
        glTexImage2D(TEXTURE_2D, 0, format, SIZE, SIZE, 0, DEPTH_COMPONENT, FLOAT, pixels);
        let first = attach_renderbuffer(STENCIL_ATTACHMENT, STENCIL_INDEX8, 0);
        glClearBufferiv(STENCIL, 0, &5);
        glFramebufferTexture2D(FRAMEBUFFER, DEPTH_ATTACHMENT, TEXTURE_2D, depth, 0);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_COMPLETE);
        expect_depth(1, 1, 0.75);

        glEnable(DEPTH_TEST);
        glEnable(STENCIL_TEST);
        glStencilFunc(EQUAL, 5, 0xFF);
        glStencilOp(KEEP, KEEP, INCR);
        glRectf(-1.0, -1.0, 1.0, 1.0);
        expect_all([255; 3]);

        // Each keeps its own contents when it gets another partner.
        attach_renderbuffer(STENCIL_ATTACHMENT, STENCIL_INDEX8, 0);
        glClearBufferiv(STENCIL, 0, &9);
        glFramebufferRenderbuffer(FRAMEBUFFER, STENCIL_ATTACHMENT, RENDERBUFFER, first);
        glStencilFunc(EQUAL, 6, 0xFF);
        glDepthFunc(LEQUAL);
        glRectf(-1.0, -1.0, 0.0, 1.0);
        assert_eq!([stencil_at(1, 1), stencil_at(SIZE - 1, 1)], [7, 6]);

        glBindFramebuffer(FRAMEBUFFER, 0);
        glDisable(STENCIL_TEST);
        glDisable(DEPTH_TEST);
        glEnable(TEXTURE_2D);
        glRectf(-1.0, -1.0, 1.0, 1.0);
    }
    expect_all([128; 3]);
}

#[test]
fn each_draw_buffer_has_its_own_blending_and_mask() {
    let _gl = Gl::compatibility();
    let buffers = [COLOR_ATTACHMENT0, COLOR_ATTACHMENT1, COLOR_ATTACHMENT2];
    bind_new_framebuffer();
    buffers.iter().for_each(|&buffer| _ = attach_renderbuffer(buffer, RGBA8, 0));
    unsafe {
        glDrawBuffers(3, buffers.as_ptr());
        clear_to([0.2, 0.2, 0.2, 1.0]);
        glBlendFunc(ONE, ONE);
        glEnablei(BLEND, 1);
        glColorMaski(2, 0, 1, 0, 1);
        glColor3f(0.4, 0.4, 0.0);
        // The second draw must see what the first left.
        (0..2).for_each(|_| glRectf(-1.0, -1.0, 1.0, 1.0));
        for (buffer, expected) in
            buffers.into_iter().zip([[102, 102, 0], [255, 255, 51], [51, 102, 51]])
        {
            glReadBuffer(buffer);
            expect_all(expected);
        }
    }
}
