//! `ARB_bindless_texture`.

use super::*;

const HEAD: &str = "#version 420\n#extension GL_ARB_bindless_texture : require\n";

fn context() -> Option<Gl> {
    Gl::core(4, 2).filter(|_| offers("GL_ARB_bindless_texture"))
}

/// Uses a program whose stages have these declarations and statements. The fragment stage sets `color`.
fn use_shaders(vertex: [&str; 2], fragment: [&str; 2]) -> u32 {
    let ([declarations, body], [own, statements]) = (vertex, fragment);
    use_program(
        &format!(
            "{HEAD}in vec4 position; {declarations} void main() {{ gl_Position = position; {body} }}"
        ),
        &format!(
            "{HEAD}out vec4 color; const vec2 at = vec2(0.5); {own} void main() {{ {statements} }}"
        ),
    )
}

fn use_fragment_shader(declarations: &str, statements: &str) -> u32 {
    use_shaders(["", ""], [declarations, statements])
}

/// Uses a program that shows the texture of the uniform at location 0.
fn use_plain_lookup() -> u32 {
    use_fragment_shader(
        "layout(bindless_sampler) uniform sampler2D image;",
        "color = texture(image, at);",
    )
}

fn solid_texture(color: [u8; 4]) -> u32 {
    let name = unfiltered_texture();
    define_square(0, SIZE, color);
    name
}

fn resident_handle(texture: u32) -> u64 {
    unsafe {
        let handle = glGetTextureHandleARB(texture);
        glMakeTextureHandleResidentARB(handle);
        handle
    }
}

fn draw_with(handle: u64) {
    unsafe { glUniformHandleui64ARB(0, handle) };
    draw_quad();
}

#[test]
fn thousands_of_textures_in_a_uniform_block_are_drawn_in_one_pass() {
    let Some(_gl) = context() else { return };
    let texel = |number: i32| [number as u8, (number >> 8) as u8 * 16, 0, 255];
    let handles: Vec<_> =
        (0..2048).map(|number| [resident_handle(solid_texture(texel(number))), 0]).collect();
    use_fragment_shader(
        "layout(std140) uniform All { sampler2D images[2048]; }; uniform int chosen;",
        "color = texture(images[chosen], at);",
    );
    unsafe {
        glBindBufferBase(UNIFORM_BUFFER, 0, buffer(UNIFORM_BUFFER, &handles));
        glFinish();
        let before = counters().passes;
        for row in 0..SIZE {
            glViewport(0, row, SIZE, 1);
            glUniform1i(0, row * 131);
            draw_quad();
        }
        glFinish();
        assert_eq!(counters().passes - before, 1);
    }
    (0..SIZE).for_each(|row| expect_pixel(0, row, texel(row * 131)));
}

#[test]
fn a_bindless_uniform_takes_handles_and_units_in_turn() {
    let Some(_gl) = context() else { return };
    let handle = resident_handle(solid_texture(RED_TEXEL));
    let [green, blue] = [GREEN_TEXEL, BLUE_TEXEL].map(solid_texture);
    let program = use_plain_lookup();
    unsafe {
        for (row, texture) in (0..).zip([blue, 0, green, blue]) {
            glViewport(0, row, SIZE, 1);
            if texture == 0 {
                draw_with(handle);
                let mut held = 0;
                glGetUniformui64vARB(program, 0, &mut held);
                assert_eq!(held, handle);
                glUniform1i(0, 0);
            } else {
                glBindTexture(TEXTURE_2D, texture);
                draw_quad();
            }
        }
    }
    for (row, expected) in (0..).zip([BLUE_TEXEL, RED_TEXEL, GREEN_TEXEL, BLUE_TEXEL]) {
        expect_pixel(0, row, expected);
    }
}

#[test]
fn a_batch_may_bind_more_textures_than_the_table_lends_places() {
    let Some(_gl) = context() else { return };
    use_plain_lookup();
    for number in 0..2100 {
        unsafe { glViewport(0, i32::from(number > 0), SIZE, 1) };
        solid_texture(if number == 0 { BLUE_TEXEL } else { RED_TEXEL });
        draw_quad();
    }
    expect_pixel(0, 0, BLUE_TEXEL);
    expect_pixel(0, 1, RED_TEXEL);
}

#[test]
fn handles_pass_through_attributes_varyings_structures_and_functions() {
    let Some(_gl) = context() else { return };
    let handle = resident_handle(solid_texture(GREEN_TEXEL));
    solid_texture(BLUE_TEXEL);
    use_shaders(
        ["layout(location = 1) in sampler2D given; flat out sampler2D passed;", "passed = given;"],
        [
            "flat in sampler2D passed; uniform sampler2D bound; struct Pair { sampler2D first, second; };
            void swap(inout Pair pair) { pair = Pair(pair.second, pair.first); }
            vec4 look(sampler2D image) { return texture(image, at); }",
            "Pair pair = Pair(passed, sampler2D(uvec2(bound))); swap(pair);
            color = 0.4 * look(pair.first) + look(pair.second) + 0.2 * look(bound);",
        ],
    );
    unsafe { glVertexAttribL1ui64ARB(1, handle) };
    draw_quad();
    expect_all([0, 255, 153]);
}

#[test]
fn a_resident_texture_shows_what_is_drawn_and_uploaded_between_draws() {
    let Some(_gl) = context() else { return };
    let [target, source] = [RED_TEXEL, GREEN_TEXEL].map(solid_texture);
    let [of_target, of_source] = [target, source].map(resident_handle);
    use_plain_lookup();
    let draw_row = |row| {
        unsafe { glViewport(0, row, SIZE, 1) };
        draw_with(of_target);
    };
    draw_row(0);
    unsafe {
        glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
        glFramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, target, 0);
        glViewport(0, 0, SIZE, SIZE);
        draw_with(of_source);
        glBindFramebuffer(FRAMEBUFFER, 0);
        draw_row(1);
        glBindTexture(TEXTURE_2D, target);
        let blue = [BLUE_TEXEL; (SIZE * SIZE) as usize];
        glTexSubImage2D(TEXTURE_2D, 0, 0, 0, SIZE, SIZE, RGBA, UNSIGNED_BYTE, blue.as_ptr().cast());
        draw_row(2);
    }
    for (row, expected) in (0..).zip([RED_TEXEL, GREEN_TEXEL, BLUE_TEXEL]) {
        expect_pixel(0, row, expected);
    }
}

#[test]
fn images_and_buffer_textures_have_handles() {
    let Some(_gl) = context() else { return };
    let image = solid_texture(RED_TEXEL);
    let texels = new_texture(TEXTURE_BUFFER);
    let program = use_fragment_shader(
        "layout(bindless_image, rgba8) uniform image2D image; layout(bindless_sampler) uniform samplerBuffer texels;",
        "imageStore(image, ivec2(gl_FragCoord), texelFetch(texels, 1));",
    );
    unsafe {
        glTexBuffer(TEXTURE_BUFFER, RGBA8, buffer(TEXTURE_BUFFER, &[BLUE_TEXEL, GREEN_TEXEL]));
        let handle = glGetImageHandleARB(image, 0, 0, 0, RGBA8);
        glMakeImageHandleResidentARB(handle, WRITE_ONLY);
        glUniformHandleui64ARB(glGetUniformLocation(program, c"image".as_ptr()), handle);
        glUniformHandleui64ARB(
            glGetUniformLocation(program, c"texels".as_ptr()),
            resident_handle(texels),
        );
        draw_quad();
        glMemoryBarrier(ALL_BARRIER_BITS);
        glBufferData(TEXTURE_BUFFER, 4, null(), STATIC_DRAW);
    }
    expect_error(INVALID_OPERATION);
    assert_eq!(read_level(TEXTURE_2D, 0), [GREEN_TEXEL; (SIZE * SIZE) as usize]);
}

#[test]
fn a_wrong_or_stale_handle_reads_zeros() {
    let Some(_gl) = context() else { return };
    let texture = solid_texture(GREEN_TEXEL);
    let handle = resident_handle(texture);
    use_plain_lookup();
    draw_with(handle);
    unsafe { glDeleteTextures(1, &texture) };
    expect_all(GREEN_PIXEL);
    for wrong in [handle, 0, u64::MAX, handle | 0xFFFF_FFFF, handle ^ 4 << 32].repeat(3) {
        draw_with(wrong);
        expect_all(BLACK);
    }
    unsafe { glMakeTextureHandleResidentARB(handle) };
    expect_error(INVALID_OPERATION);
}

#[test]
fn a_handle_needs_a_complete_texture_and_makes_its_state_final() {
    let Some(_gl) = context() else { return };
    let (texture, sampler) = (solid_texture(RED_TEXEL), generate(glGenSamplers));
    unsafe {
        glSamplerParameterfv(sampler, TEXTURE_BORDER_COLOR, [0.5; 4].as_ptr());
        assert_eq!(glGetTextureSamplerHandleARB(texture, sampler), 0);
        expect_error(INVALID_OPERATION);
        assert_eq!(glGetTextureHandleARB(0), 0);
        expect_error(INVALID_VALUE);
        assert_eq!(glGetTextureHandleARB(texture), glGetTextureHandleARB(texture));
        set(TEXTURE_WRAP_S, CLAMP_TO_EDGE);
        expect_error(INVALID_OPERATION);
        define_square(0, SIZE, GREEN_TEXEL);
        expect_error(INVALID_OPERATION);
        use_fragment_shader("uniform sampler2D image;", "color = texture(image, at);");
        glUniformHandleui64ARB(0, resident_handle(texture));
        expect_error(INVALID_OPERATION);
    }
}
