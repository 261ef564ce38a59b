//! GL state that Vulkan lacks, and that the generated shaders provide.

use super::*;

const GREEN_FRAGMENT: &str = "void main() { gl_FragColor = vec4(0, 1, 0, 1); }";

#[test]
fn a_clip_plane_cuts_at_the_clip_vertex() {
    let _gl = Gl::compatibility();
    let vertex = "attribute vec4 position;
        void main() { gl_Position = position; gl_ClipVertex = position.yxzw; }";
    use_program(vertex, GREEN_FRAGMENT);
    unsafe {
        glClipPlane(CLIP_PLANE3, [1.0, 0.0, 0.0, 0.0].as_ptr());
        glEnable(CLIP_PLANE3);
    }
    draw_quad();
    expect_area(0..SIZE, 0..SIZE / 2, BLACK);
    expect_area(0..SIZE, SIZE / 2..SIZE, GREEN_PIXEL);
}

#[test]
fn only_enabled_clip_distances_clip() {
    let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
    let vertex = "#version 130
        in vec4 position;
        void main() { gl_Position = position; gl_ClipDistance[0] = -1.0; gl_ClipDistance[1] = position.x; }";
    use_program(vertex, GREEN_FRAGMENT);
    unsafe { glEnable(CLIP_DISTANCE1) };
    draw_quad();
    expect_area(0..SIZE / 2, 0..SIZE, BLACK);
    expect_area(SIZE / 2..SIZE, 0..SIZE, GREEN_PIXEL);
}

#[test]
fn the_alpha_test_follows_the_shader() {
    let _gl = Gl::compatibility();
    use_program(
        PLAIN_VERTEX,
        "void main() { gl_FragColor = vec4(0, 1, 0, gl_FragCoord.x / 16.0); }",
    );
    unsafe {
        glAlphaFunc(GREATER, 0.25);
        glEnable(ALPHA_TEST);
    }
    draw_quad();
    expect_area(0..4, 0..SIZE, BLACK);
    expect_area(4..SIZE, 0..SIZE, GREEN_PIXEL);
}

#[test]
fn back_faces_take_the_clamped_back_colour() {
    let _gl = Gl::compatibility();
    let vertex = "attribute vec4 position;
        void main() { gl_Position = position; gl_FrontColor = vec4(1); gl_BackColor = vec4(-1, 2, 0, 1); }";
    use_program(vertex, "void main() { gl_FragColor = gl_Color * 0.25 + 0.25; }");
    unsafe {
        glEnable(VERTEX_PROGRAM_TWO_SIDE);
        glFrontFace(CW);
    }
    draw_quad();
    expect_all([64, 128, 64]);
}

#[test]
fn depth_runs_from_minus_one_to_one() {
    let _gl = Gl::compatibility();
    let vertex =
        "attribute vec4 position; void main() { gl_Position = vec4(position.xy, -0.5, 1); }";
    use_program(vertex, "void main() { gl_FragColor = gl_FragCoord.zzzz; }");
    draw_quad();
    expect_all([64; 4]);
}

#[test]
fn the_fragment_coordinate_follows_its_layout() {
    let Some(_gl) = Gl::compatibility_from(3, 2) else { return };
    let fragment = "#version 150 compatibility
        layout(origin_upper_left, pixel_center_integer) in vec4 gl_FragCoord;
        void main() { gl_FragColor = vec4(gl_FragCoord.xy / 15.0, 0, 1); }";
    use_program(PLAIN_VERTEX, fragment);
    draw_quad();
    expect_pixel(0, 0, [0, 255, 0]);
    expect_pixel(SIZE - 1, SIZE - 1, [255, 0, 0]);
}

#[test]
fn a_point_sprite_starts_at_its_upper_left() {
    let _gl = Gl::compatibility();
    use_program(
        PLAIN_VERTEX,
        "#version 120\nvoid main() { gl_FragColor = vec4(gl_PointCoord, 0, 1); }",
    );
    unsafe {
        glEnable(POINT_SPRITE);
        glPointSize(SIZE as f32);
        glBegin(POINTS);
        glVertex2f(0.0, 0.0);
        glEnd();
    }
    expect_pixel(0, SIZE - 1, [8, 8, 0]);
    expect_pixel(SIZE - 1, 0, [247, 247, 0]);
}

#[test]
fn a_rectangle_texture_is_addressed_in_texels() {
    let _gl = Gl::compatibility();
    row_texture(0, TEXTURE_RECTANGLE, &[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]]);
    let fragment = "#extension GL_ARB_texture_rectangle : enable
        uniform sampler2DRect image;
        void main() { gl_FragColor = texture2DRectProj(image, vec3(3, 1, 2)); }";
    use_program(PLAIN_VERTEX, fragment);
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn the_clamp_wrap_mode_blends_half_of_the_border() {
    let _gl = Gl::compatibility();
    row_texture(0, TEXTURE_2D, &[[255; 4]]);
    unsafe { glTexParameteri(TEXTURE_2D, TEXTURE_WRAP_S, CLAMP as i32) };
    let fragment =
        "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(5, 0.5)); }";
    use_program(PLAIN_VERTEX, fragment);
    draw_quad();
    expect_all([128; 3]);
}

fn draw_line(from: [f32; 2], to: [f32; 2]) {
    unsafe {
        glColor3f(0.0, 1.0, 0.0);
        glBegin(LINES);
        glVertex2fv(from.as_ptr());
        glVertex2fv(to.as_ptr());
        glEnd();
    }
}

#[test]
fn a_wide_line_grows_along_its_minor_axis() {
    let _gl = Gl::compatibility();
    unsafe { glLineWidth(4.0) };
    draw_line([-0.5, 0.0], [0.5, 0.0]);
    expect_area(4..12, 6..10, GREEN_PIXEL);
    for (xs, ys) in [(0..SIZE, 0..6), (0..SIZE, 10..SIZE), (0..3, 0..SIZE), (13..SIZE, 0..SIZE)] {
        expect_area(xs, ys, BLACK);
    }
}

#[test]
fn a_stipple_repeats_each_bit_from_the_start_of_the_line() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(LINE_STIPPLE);
        glLineStipple(3, 0b1101);
    }
    draw_line([-1.0, 0.0625], [1.0, 0.0625]);
    for (xs, color) in [(0..3, GREEN_PIXEL), (3..6, BLACK), (6..12, GREEN_PIXEL), (12..SIZE, BLACK)]
    {
        expect_area(xs, 8..9, color);
    }
}

#[test]
fn a_logic_op_sees_what_earlier_draws_left() {
    let _gl = Gl::compatibility();
    unsafe {
        glClearColor(15.0 / 255.0, 0.0, 1.0, 1.0);
        glClear(COLOR_BUFFER_BIT);
        glEnable(COLOR_LOGIC_OP);
        glLogicOp(XOR);
    }
    for color in [[240, 255, 0], [15, 0, 255]] {
        draw_quad();
        expect_all(color);
    }
}

#[test]
fn a_logic_op_sees_earlier_primitives_of_its_own_draw() {
    let _gl = Gl::compatibility();
    unsafe {
        glClear(COLOR_BUFFER_BIT);
        glEnable(COLOR_LOGIC_OP);
        glLogicOp(XOR);
        glBegin(TRIANGLES);
        for red in [1.0, 0.0, 1.0] {
            glColor3f(red, 1.0, 0.0);
            for [x, y] in [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]] {
                glVertex2f(x, y);
            }
        }
        glEnd();
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn the_second_source_weights_what_earlier_draws_left() {
    let Some(_gl) = Gl::compatibility_from(3, 3) else { return };
    let fragment = "#version 330
        layout(location = 0) out vec4 color; layout(location = 0, index = 1) out vec4 kept;
        void main() { color = vec4(2, 1, 1, 1); kept = vec4(0, 0.5, 1, 0); }";
    use_program(
        "#version 330\nin vec4 position; void main() { gl_Position = position; }",
        fragment,
    );
    unsafe {
        glClearColor(1.0, 0.8, 0.0, 1.0);
        glClear(COLOR_BUFFER_BIT);
        glEnable(BLEND);
        glBlendFunc(CONSTANT_COLOR, SRC1_COLOR);
    }
    for (constant, color) in [(0.2, [51, 102, 51]), (0.4, [102, 51, 153])] {
        unsafe { glBlendColor(constant, 0.0, constant, 1.0) };
        draw_quad();
        expect_all(color);
    }
    unsafe { glBlendFunc(ZERO, ONE) };
    draw_quad();
    expect_all([102, 51, 153]);
}

#[test]
fn floats_of_32_bits_blend_without_clamping() {
    let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
    let vertex = "attribute vec4 position; void main() { gl_Position = position; }";
    use_program(vertex, "void main() { gl_FragColor = vec4(3, -2, 0.5, 2); }");
    let mut pixel = [0.0f32; 4];
    unsafe {
        let storage = generate(glGenRenderbuffers);
        glBindRenderbuffer(RENDERBUFFER, storage);
        glRenderbufferStorage(RENDERBUFFER, RGBA32F, SIZE as _, SIZE as _);
        glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, storage);
        glClear(COLOR_BUFFER_BIT);
        draw_quad();
        glEnable(BLEND);
        glBlendFunc(SRC_ALPHA, ONE);
        draw_quad();
        glReadPixels(0, 0, 1, 1, RGBA, FLOAT, pixel.as_mut_ptr().cast());
    }
    assert_eq!(pixel, [9.0, -6.0, 1.5, 6.0]);
}

#[test]
fn the_raster_position_goes_through_the_vertex_shader() {
    let _gl = Gl::compatibility();
    use_program("void main() { gl_Position = gl_Vertex.yxzw; }", GREEN_FRAGMENT);
    let mut position = [0.0; 4];
    unsafe {
        glRasterPos2f(0.5, -0.5);
        glGetFloatv(CURRENT_RASTER_POSITION, position.as_mut_ptr());
    }
    assert_eq!(position, [4.0, 12.0, 0.5, 1.0]);
}

#[test]
fn an_advanced_equation_blends_with_the_target() {
    let Some(_gl) = Gl::es(3, 2) else { return };
    use_program(
        "#version 320 es\nin vec4 position; void main() { gl_Position = position; }",
        "#version 320 es
        layout(blend_support_all_equations) out; out mediump vec4 color;
        void main() { color = vec4(0.5, 1, 0.25, 1); }",
    );
    for (equation, color) in
        [(MULTIPLY, [64, 51, 64]), (DIFFERENCE, [0, 204, 191]), (SCREEN, [191, 255, 255])]
    {
        unsafe {
            glClearColor(0.5, 0.2, 1.0, 1.0);
            glClear(COLOR_BUFFER_BIT);
            glEnable(BLEND);
            glBlendEquation(equation);
        }
        draw_quad();
        expect_all(color);
    }
}

#[test]
fn the_second_source_colour_weighs_the_first() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    use_program(
        "#version 330\nin vec4 position; void main() { gl_Position = position; }",
        "#version 330
        layout(location = 0, index = 0) out vec4 color; layout(location = 0, index = 1) out vec4 weight;
        void main() { color = vec4(1); weight = vec4(0, 1, 0.5, 1); }",
    );
    unsafe {
        glEnable(BLEND);
        glBlendFunc(SRC1_COLOR, ZERO);
    }
    draw_quad();
    expect_all([0, 255, 128]);
}

#[test]
fn a_shader_sets_the_stencil_reference() {
    let Some(_gl) = Gl::compatibility_from(4, 6) else { return };
    let fragment = "#version 140
        #extension GL_ARB_shader_stencil_export : require
        void main() { gl_FragStencilRefARB = int(gl_FragCoord.x); }";
    use_program(
        "#version 140\nin vec4 position; void main() { gl_Position = position; }",
        fragment,
    );
    let mut stencil = 0u8;
    unsafe {
        glEnable(STENCIL_TEST);
        glStencilOp(KEEP, KEEP, REPLACE);
        draw_quad();
        glReadPixels(9, 3, 1, 1, STENCIL_INDEX, UNSIGNED_BYTE, (&raw mut stencil).cast());
    }
    assert_eq!(stencil, 9);
}

#[test]
fn a_single_sampled_target_has_one_sample() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    expect_holds(
        400,
        "bool holds() { return gl_NumSamples == 1 && gl_SampleID == 0 && gl_SamplePosition == vec2(0.5); }",
    );
}

#[test]
fn an_es_2_shader_clips_by_distance() {
    let _gl = Gl::es(2, 0).unwrap();
    let vertex = "#extension GL_APPLE_clip_distance : require
        attribute vec4 position;
        void main() { gl_Position = position; gl_ClipDistance[1] = position.x; }";
    use_program(vertex, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    unsafe { glEnable(CLIP_DISTANCE1) };
    draw_quad();
    expect_area(0..SIZE / 2, 0..SIZE, BLACK);
    expect_area(SIZE / 2..SIZE, 0..SIZE, GREEN_PIXEL);
}

#[test]
fn clamped_depth_is_not_clipped_and_stays_in_the_range() {
    let _gl = Gl::compatibility();
    let depth = |x| {
        let mut depth = 0f32;
        unsafe { glReadPixels(x, 8, 1, 1, DEPTH_COMPONENT, FLOAT, (&raw mut depth).cast()) };
        depth
    };
    use_program(
        "attribute vec4 position; void main() { gl_Position = vec4(position.xy, 2.0 * position.x, 1); }",
        "void main() { gl_FragColor = vec4(0, 1, 0, 1); }",
    );
    unsafe {
        glEnable(DEPTH_TEST);
        glDepthFunc(ALWAYS);
        glEnable(DEPTH_CLAMP);
        draw_quad();
        glDepthRange(0.25, 0.75);
        draw_quad();
    }
    expect_all(GREEN_PIXEL);
    // The centre of pixel 8 is at x = 1/16, and so at z = 1/8.
    for (x, expected) in [(0, 0.25), (8, 0.5 + 0.25 / 8.0), (15, 0.75)] {
        assert!((depth(x) - expected).abs() < 1e-4, "{x}: {}", depth(x));
    }
    unsafe {
        glEnable(POLYGON_OFFSET_FILL);
        glPolygonOffset(1.0, 0.0);
    }
    draw_quad();
    // Depth rises by 1/16 with each pixel.
    assert!((depth(8) - (0.5 + 0.25 / 8.0 + 1.0 / 16.0)).abs() < 1e-4, "{}", depth(8));
}

#[test]
fn a_texture_bias_moves_implicit_and_explicit_levels() {
    let _gl = Gl::compatibility();
    let (red, green) = ([255, 0, 0, 255], [0u8, 255, 0, 255]);
    row_texture(0, TEXTURE_2D, &[red; 2]);
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            1,
            RGBA as i32,
            1,
            1,
            0,
            RGBA,
            UNSIGNED_BYTE,
            green.as_ptr().cast(),
        );
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST as i32);
    }
    // Each of these is at level 0 with no bias.
    for lookup in [
        "texture2D(image, gl_FragCoord.xy / 2.0 * vec2(1, 0))",
        "texture2DLod(image, vec2(0), 0.0)",
        "texture2DGradARB(image, vec2(0), vec2(0.5, 0), vec2(0))",
    ] {
        let fragment = format!(
            "#extension GL_ARB_shader_texture_lod : require
            uniform sampler2D image; void main() {{ gl_FragColor = {lookup}; }}"
        );
        use_program(PLAIN_VERTEX, &fragment);
        for (bias, expected) in [(0.25, red), (1.0, green)] {
            unsafe { glTexParameterf(TEXTURE_2D, TEXTURE_LOD_BIAS, bias) };
            draw_quad();
            expect_all(expected);
        }
    }
}

#[test]
fn sample_shading_gives_each_sample_inputs_of_its_own() {
    let Some(_gl) = Gl::core(4, 0) else { return };
    use_program(
        "#version 400
        in vec4 position; out float x; void main() { gl_Position = position; x = position.x * 8 + 8; }",
        "#version 400
        in float x; out vec4 color; void main() { color = vec4(0, abs(fract(x) - 0.5) > 0.1, 0, 1); }",
    );
    unsafe {
        let target = generate(glGenRenderbuffers);
        glBindRenderbuffer(RENDERBUFFER, target);
        glRenderbufferStorageMultisample(RENDERBUFFER, 4, RGBA8, SIZE, SIZE);
        glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, target);
        glEnable(SAMPLE_SHADING);
        draw_quad();
        glMinSampleShading(1.0);
        draw_quad();
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(READ_FRAMEBUFFER, 0);
    }
    // None of the four standard positions is within 1/8 of the centre.
    expect_all(GREEN_PIXEL);
}

#[test]
fn floats_of_32_bits_are_filtered_within_and_between_levels() {
    let _gl = Gl::compatibility();
    let holds = "#extension GL_ARB_shader_texture_lod : require
        uniform sampler2D image;
        bool near(vec2 at, float level, float value) { return abs(texture2DLod(image, at, level).r - value) < 0.1; }
        bool holds() {
            return near(vec2(0.375, 0.25), 0.0, 2.0) && near(vec2(0.0, 0.5), 0.0, 12.0)
                && near(vec2(0.25), 0.5, 16.0) && abs(texture2D(image, vec2(0.5, 0.25)).r - 4.0) < 0.1;
        }";
    let fragment =
        format!("#version 120\n{holds}\nvoid main() {{ gl_FragColor = vec4(0, holds(), 0, 1); }}");
    use_program(PLAIN_VERTEX, &fragment);
    unsafe {
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR_MIPMAP_LINEAR as i32);
        for (level, texels) in [(0, &[0f32, 8.0, 16.0, 24.0][..]), (1, &[32.0])] {
            glTexImage2D(
                TEXTURE_2D,
                level,
                R32F as i32,
                2 - level,
                2 - level,
                0,
                RED,
                FLOAT,
                texels.as_ptr().cast(),
            );
        }
    }
    draw_quad();
    expect_all(GREEN_PIXEL);
}
