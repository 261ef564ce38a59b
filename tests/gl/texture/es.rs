//! What OpenGL ES and its extensions allow of formats, which is less than desktop GL does.

use super::*;
use crate::framebuffer::{bind_new_framebuffer, clear_to, color_framebuffer};

/// The status of a framebuffer that has a new 1×1 texture.
fn status_with(internal: u32, format: u32, kind: u32, texel: &[u8]) -> u32 {
    let name = new_texture(TEXTURE_2D);
    bind_new_framebuffer();
    unsafe {
        glTexImage2D(TEXTURE_2D, 0, internal as i32, 1, 1, 0, format, kind, texel.as_ptr().cast());
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, name, 0);
        glCheckFramebufferStatus(FRAMEBUFFER)
    }
}

#[test]
fn blue_may_come_first() {
    let Some(_gl) = Gl::es(2, 0) else { return };
    for (internal, format) in [(BGRA, BGRA), (RGBA, BGRA), (RGBA8, BGRA), (RGB, BGR)] {
        assert_eq!(
            status_with(internal, format, UNSIGNED_BYTE, &[10, 20, 30, 255]),
            FRAMEBUFFER_COMPLETE
        );
        expect_pixel(0, 0, [30, 20, 10]);
    }
    color_framebuffer(BGRA, 0);
    clear_to([1.0, 0.0, 0.0, 1.0]);
    expect_all([255, 0, 0]);
}

#[test]
fn unsized_wide_formats_are_only_textures() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    for (sized, kind) in [(RGBA32F, FLOAT), (RGB10_A2, UNSIGNED_INT_2_10_10_10_REV)] {
        assert_eq!(status_with(sized, RGBA, kind, &[0; 16]), FRAMEBUFFER_COMPLETE);
        assert_eq!(status_with(RGBA, RGBA, kind, &[0; 16]), FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    }
    assert_eq!(status_with(RGBA, RGBA, HALF_FLOAT_OES, &[0; 8]), FRAMEBUFFER_COMPLETE);
    status_with(RGBA, RGBA, HALF_FLOAT, &[0; 8]);
    expect_error(INVALID_OPERATION);
}

#[test]
fn the_format_of_an_empty_image_may_forbid_mipmaps() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    new_texture(TEXTURE_2D);
    for (internal, format, error) in [
        (R8I, RED_INTEGER, INVALID_OPERATION),
        (R8UI, RED_INTEGER, INVALID_OPERATION),
        (R8, RED, NO_ERROR),
    ] {
        let kind = if internal == R8I { BYTE } else { UNSIGNED_BYTE };
        unsafe {
            glTexImage2D(TEXTURE_2D, 0, internal as i32, 0, 0, 0, format, kind, null());
            glGenerateMipmap(TEXTURE_2D);
        }
        expect_error(error);
    }
}

#[test]
fn only_levels_that_an_immutable_texture_has_may_be_attached() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    let name = new_texture(TEXTURE_2D);
    bind_new_framebuffer();
    unsafe { glTexStorage2D(TEXTURE_2D, 2, RGBA8, 8, 8) };
    for (level, error) in [(1, NO_ERROR), (2, INVALID_VALUE)] {
        unsafe { glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, name, level) };
        expect_error(error);
    }
}

#[test]
fn a_block_of_etc1_may_be_replaced() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    unfiltered_texture();
    // Both halves have the base colour 0, 15, 0, and every texel adds 2.
    let green: [u8; 8] = [0, 0xFF, 0, 0, 0, 0, 0, 0];
    unsafe {
        glTexStorage2D(TEXTURE_2D, 1, ETC1_RGB8_OES, 8, 4);
        glCompressedTexSubImage2D(
            TEXTURE_2D,
            0,
            4,
            0,
            4,
            4,
            ETC1_RGB8_OES,
            8,
            green.as_ptr().cast(),
        );
    }
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0.75)); }",
    );
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn floats_are_filtered_and_blended_only_with_the_extensions() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    let extensions = unsafe { std::ffi::CStr::from_ptr(glGetString(EXTENSIONS).cast()) };
    let offered = ["GL_OES_texture_float_linear", "GL_EXT_float_blend"]
        .map(|name| extensions.to_string_lossy().split(' ').any(|offered| offered == name));
    let has = device().capabilities();
    assert_eq!(offered, [has.float32_filter, has.float32_blend]);

    new_texture(TEXTURE_2D);
    set(TEXTURE_MIN_FILTER, LINEAR);
    unsafe {
        glTexImage2D(TEXTURE_2D, 0, RGBA32F as i32, 1, 1, 0, RGBA, FLOAT, [1f32; 4].as_ptr().cast())
    };
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0.5)); }",
    );
    draw_quad();
    expect_all(if has.float32_filter { [255; 3] } else { BLACK });

    color_framebuffer(RGBA32F, 0);
    unsafe { glEnable(BLEND) };
    draw_quad();
    expect_error(if has.float32_blend { NO_ERROR } else { INVALID_OPERATION });
}

#[test]
fn a_smaller_level_is_a_target_once_the_mipmap_is_complete() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    let name = new_texture(TEXTURE_2D);
    bind_new_framebuffer();
    define_square(0, 4, RED_TEXEL);
    unsafe { glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, name, 1) };
    for (level, status) in [(1, FRAMEBUFFER_INCOMPLETE_ATTACHMENT), (2, FRAMEBUFFER_COMPLETE)] {
        define_square(level, 4 >> level, RED_TEXEL);
        assert_eq!(unsafe { glCheckFramebufferStatus(FRAMEBUFFER) }, status);
    }
}
