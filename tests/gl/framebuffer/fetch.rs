//! Shaders that read the framebuffer: to fetch from it, or to blend where the device cannot.

use super::*;

const VERTEX: &str = "#version 300 es
    in vec4 position;
    void main() { gl_Position = position; }";

fn use_fragment(extension: &str, text: &str) {
    let start =
        format!("#version 300 es\n#extension {extension} : require\nprecision highp float;");
    use_program(VERTEX, &format!("{start}\n{text}"));
}

/// Covers the viewport four times with one strip, which no barrier can come between.
fn draw_overlapping_strip() {
    let cover = [-1f32, -1.0, 3.0, -1.0, -1.0, 3.0];
    buffer(ARRAY_BUFFER, &[cover; 2]);
    unsafe {
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        glDrawArrays(TRIANGLE_STRIP, 0, 6);
    }
}

fn draw_to(buffers: &[u32]) {
    unsafe { glDrawBuffers(buffers.len() as i32, buffers.as_ptr()) };
}

#[test]
fn a_fetch_sees_the_primitives_before_it() {
    const EXTENSION: &str = "GL_EXT_shader_framebuffer_fetch";
    let Some(_gl) = es_with(EXTENSION) else { return };
    use_fragment(EXTENSION, "inout vec4 color; void main() { color.g += 0.125; }");
    clear_to([1.0, 0.25, 0.0, 1.0]);
    draw_overlapping_strip();
    expect_all([255, 192, 0]);
}

#[test]
fn each_buffer_is_fetched_in_its_own_type_after_a_barrier() {
    const EXTENSION: &str = "GL_EXT_shader_framebuffer_fetch_non_coherent";
    let Some(_gl) = es_with(EXTENSION) else { return };
    color_framebuffer(RGB8, 0);
    attach_renderbuffer(COLOR_ATTACHMENT2, RGBA32UI, 0);
    draw_to(&[COLOR_ATTACHMENT0, NONE, COLOR_ATTACHMENT2]);
    use_fragment(
        EXTENSION,
        "layout(location = 0, noncoherent) inout vec4 opaque;
        layout(location = 1, noncoherent) inout vec4 missing;
        layout(location = 2, noncoherent) inout highp uvec2 count;
        void main() {
            count += uvec2(1, 2);
            missing += 1.0;
            opaque = vec4(opaque.a, opaque.g + 0.25, float(count.y) / 8.0, 0);
        }",
    );
    let before = counters().passes;
    for _ in 0..3 {
        draw_quad();
        unsafe { glFramebufferFetchBarrierEXT() };
    }
    expect_all([255, 191, 191]);
    assert_eq!(counters().passes - before, 1);
    unsafe { glReadBuffer(COLOR_ATTACHMENT2) };
    assert_eq!(read::<[u32; 4]>(1, 1, RGBA_INTEGER, UNSIGNED_INT)[..2], [3, 6]);
}

#[test]
fn a_slice_of_a_3d_texture_can_be_fetched() {
    const EXTENSION: &str = "GL_EXT_shader_framebuffer_fetch";
    let Some(_gl) = es_with(EXTENSION) else { return };
    let texture = generate(glGenTextures);
    bind_new_framebuffer();
    unsafe {
        glBindTexture(TEXTURE_3D, texture);
        glTexStorage3D(TEXTURE_3D, 1, RGBA8, SIZE, SIZE, 3);
        glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, 1);
    }
    clear_to([1.0, 0.0, 0.0, 1.0]);
    use_fragment(EXTENSION, "inout vec4 color; void main() { color = color.grba; }");
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn old_shaders_fetch_from_last_frag_data() {
    let Some(_gl) = es_with("GL_EXT_shader_framebuffer_fetch") else { return };
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "#extension GL_EXT_shader_framebuffer_fetch : require
        void main() { gl_FragColor = gl_LastFragData[0].gbra; }",
    );
    draw_quad();
    scissored([0, 0, SIZE / 2, SIZE], || clear_to([0.0, 0.0, 1.0, 1.0]));
    draw_quad();
    expect_area(0..SIZE / 2, 0..SIZE, GREEN_PIXEL);
    expect_area(SIZE / 2..SIZE, 0..SIZE, BLACK);
}

#[test]
fn each_sample_fetches_its_own_colour() {
    const EXTENSION: &str = "GL_EXT_shader_framebuffer_fetch";
    let Some(_gl) = es_with(EXTENSION) else { return };
    color_framebuffer(RGBA8, 4);
    clear_to([0.0; 4]);
    use_fragment(EXTENSION, "out vec4 color; void main() { color = vec4(1, 0, 0, 1); }");
    unsafe {
        glEnable(SAMPLE_COVERAGE);
        glSampleCoverage(0.25, 0);
        draw_quad();
        glDisable(SAMPLE_COVERAGE);
    }
    use_fragment(EXTENSION, "inout vec4 color; void main() { color.g = 1.0 - color.r; }");
    draw_quad();
    unsafe {
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(FRAMEBUFFER, 0);
    }
    expect_all([64, 191, 0]);
}

#[test]
fn coherent_advanced_blending_needs_no_barrier() {
    let Some(_gl) = es_with("GL_KHR_blend_equation_advanced_coherent") else { return };
    use_fragment(
        "GL_KHR_blend_equation_advanced",
        "layout(blend_support_multiply) out;
        out vec4 color;
        void main() { color = vec4(1, 0.5, 0, 1); }",
    );
    clear_to([1.0; 4]);
    unsafe {
        assert_eq!(glIsEnabled(BLEND_ADVANCED_COHERENT_KHR), 1);
        glEnable(BLEND);
        glBlendEquation(MULTIPLY_KHR);
    }
    draw_overlapping_strip();
    expect_all([255, 16, 0]);
}

#[test]
fn signed_colours_blend_in_every_buffer() {
    let Some(_gl) = es_with("GL_EXT_render_snorm") else { return };
    color_framebuffer(RGBA8_SNORM, 0);
    attach_renderbuffer(COLOR_ATTACHMENT1, RGBA8_SNORM, 0);
    draw_to(&[COLOR_ATTACHMENT0, COLOR_ATTACHMENT1]);
    use_program(
        VERTEX,
        "#version 300 es
        layout(location = 0) out highp vec4 colors[2];
        void main() { colors[0] = vec4(-20, 10, -300, 0) / 127.0; colors[1] = -colors[0]; }",
    );
    clear_to([0.0, 0.0, 0.0, -1.0]);
    unsafe {
        glEnable(BLEND);
        glBlendFunc(ONE, ONE);
    }
    draw_overlapping_strip();
    assert_eq!(read::<[i8; 4]>(1, 1, RGBA, BYTE), [-80, 40, -127, -127]);
    unsafe { glReadBuffer(COLOR_ATTACHMENT1) };
    assert_eq!(read::<[i8; 4]>(1, 1, RGBA, BYTE), [80, -40, 127, -127]);
}

#[test]
fn pixel_rectangles_blend_where_shaders_must() {
    let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
    color_framebuffer(RGBA32F, 0);
    clear_to([0.25; 4]);
    unsafe {
        glEnable(BLEND);
        glBlendFunc(ONE, ONE);
        glWindowPos2i(1, 1);
        glDrawPixels(1, 1, RGBA, FLOAT, [0.5f32; 4].as_ptr().cast());
    }
    assert_eq!(read::<[f32; 4]>(1, 1, RGBA, FLOAT), [0.75; 4]);
}
