//! Completeness, parameters and sampler objects, as a shader sees them.

use super::*;

#[test]
fn an_incomplete_texture_samples_as_opaque_black() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_2D);
    define_square(0, 2, [9, 99, 199, 9]);
    draw_texture();
    expect_all([0, 0, 0, 255]);
    set(TEXTURE_MIN_FILTER, LINEAR);
    draw_texture();
    expect_all([9, 99, 199, 9]);
}

#[test]
fn legacy_base_formats_spread_their_channels() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    for (internal, expected) in [
        (ALPHA, [0, 0, 0, 40]),
        (LUMINANCE, [10, 10, 10, 255]),
        (LUMINANCE_ALPHA, [10, 10, 10, 40]),
        (INTENSITY, [10; 4]),
        (RGB, [10, 20, 30, 255]),
    ] {
        define(0, internal, 1, &[[10, 20, 30, 40]]);
        draw_texture();
        expect_all(expected);
    }
}

#[test]
fn a_packed_word_is_read_from_its_highest_byte() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    let word = [0x1122_3344u32];
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            0,
            RGBA8 as i32,
            1,
            1,
            0,
            BGRA,
            UNSIGNED_INT_8_8_8_8,
            word.as_ptr().cast(),
        )
    };
    draw_texture();
    expect_all([0x33, 0x22, 0x11]);
}

#[test]
fn the_swizzle_applies_after_the_base_format() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    define(0, LUMINANCE_ALPHA, 1, &[[10, 20, 30, 40]]);
    set(TEXTURE_SWIZZLE_R, ALPHA);
    set(TEXTURE_SWIZZLE_B, ONE);
    draw_texture();
    expect_all([40, 10, 255, 40]);
}

#[test]
fn legacy_clamping_blends_half_of_the_border() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_2D);
    define_square(0, 4, [255; 4]);
    set(TEXTURE_MIN_FILTER, LINEAR);
    set(TEXTURE_WRAP_S, CLAMP);
    draw_lookup(120, "sampler2D", "texture2D(image, vec2(3.0, 0.5))");
    expect_all([128; 3]);
}

fn set_border(color: [f32; 4]) {
    set(TEXTURE_WRAP_S, CLAMP_TO_BORDER);
    unsafe { glTexParameterfv(TEXTURE_2D, TEXTURE_BORDER_COLOR, color.as_ptr()) };
}

/// A new texture of one texel, which is compared with `GL_LEQUAL`.
fn shadow_texture(depth: f32) {
    let (internal, texel) = (DEPTH_COMPONENT24 as i32, (&raw const depth).cast());
    unfiltered_texture();
    set(TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE);
    unsafe { glTexImage2D(TEXTURE_2D, 0, internal, 1, 1, 0, DEPTH_COMPONENT, FLOAT, texel) };
}

#[test]
fn any_border_colour_is_filtered_and_follows_the_base_format() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_2D);
    set(TEXTURE_MIN_FILTER, LINEAR);
    define_square(0, 1, [100; 4]);
    set_border([0.2, 0.4, 0.6, 0.8]);
    draw_lookup(120, "sampler2D", "texture2D(image, vec2(1.0, 0.5))");
    expect_all([75, 101, 126, 152]);
    set_border([1.0, 0.0, 0.2, 0.0]);
    draw_quad();
    expect_all([177, 50, 75, 50]);
    define(0, LUMINANCE, 1, &[[100; 4]]);
    set_border([0.2, 1.0, 1.0, 0.0]);
    draw_quad();
    expect_all([75, 75, 75, 255]);
}

#[test]
fn a_comparison_sees_the_depth_of_the_border() {
    let _gl = Gl::compatibility();
    shadow_texture(0.0);
    set_border([0.5; 4]);
    draw_lookup(120, "sampler2DShadow", "shadow2D(image, vec3(9.0, 0.5, at.x))");
    expect_area(0..SIZE / 2, 0..SIZE, [255; 3]);
    expect_area(SIZE / 2..SIZE, 0..SIZE, BLACK);
}

#[test]
fn a_fixed_point_texture_clamps_the_reference_value() {
    let _gl = Gl::compatibility();
    shadow_texture(1.0);
    draw_lookup(120, "sampler2DShadow", "shadow2D(image, vec3(at, 1.5))");
    expect_all([255; 3]);
}

#[test]
fn the_depth_mode_places_the_result_of_a_comparison() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    let depth = [0.5f32];
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            0,
            DEPTH_COMPONENT as i32,
            1,
            1,
            0,
            DEPTH_COMPONENT,
            FLOAT,
            depth.as_ptr().cast(),
        )
    };
    set(TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE);
    set(DEPTH_TEXTURE_MODE, INTENSITY);
    draw_lookup(120, "sampler2DShadow", "shadow2D(image, vec3(at, at.x))");
    expect_pixel(2, 0, [255; 4]);
    expect_pixel(13, 0, [0; 4]);
}

#[test]
fn a_sampler_object_overrides_the_texture_until_it_is_deleted() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    define(0, SRGB8_ALPHA8, 1, &[[188, 0, 0, 255]]);
    let sampler = generate(glGenSamplers);
    unsafe { glBindSampler(0, sampler) };
    draw_texture();
    expect_all([128, 0, 0]);
    unsafe { glSamplerParameteri(sampler, TEXTURE_SRGB_DECODE_EXT, SKIP_DECODE_EXT as i32) };
    draw_texture();
    expect_all([188, 0, 0]);
    unsafe { glDeleteSamplers(1, &sampler) };
    draw_texture();
    expect_all([128, 0, 0]);
}

#[test]
fn a_fetch_decodes_srgb_whatever_the_texture_says() {
    let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
    unfiltered_texture();
    define(0, SRGB8_ALPHA8, 1, &[[188, 0, 0, 255]]);
    set(TEXTURE_SRGB_DECODE_EXT, SKIP_DECODE_EXT);
    draw_lookup(130, "sampler2D", "texelFetch(image, ivec2(0), 0)");
    expect_all([128, 0, 0]);
    draw_texture();
    expect_all([188, 0, 0]);
}

#[test]
fn deleting_a_texture_binds_the_default_one() {
    let _gl = Gl::compatibility();
    define_square(0, 1, GREEN_TEXEL);
    let name = new_texture(TEXTURE_2D);
    define_square(0, 1, RED_TEXEL);
    draw_texture();
    unsafe { glDeleteTextures(1, &name) };
    draw_quad();
    expect_all(GREEN_PIXEL);
    assert_eq!(integer(TEXTURE_BINDING_2D), 0);
}

#[test]
fn a_refused_parameter_changes_nothing() {
    let _gl = Gl::compatibility();
    let name = new_texture(TEXTURE_RECTANGLE);
    let mut wrap = 0;
    unsafe {
        glTexParameteri(TEXTURE_RECTANGLE, TEXTURE_WRAP_S, REPEAT as i32);
        expect_error(INVALID_ENUM);
        glGetTexParameteriv(TEXTURE_RECTANGLE, TEXTURE_WRAP_S, &mut wrap);
        glTexParameteri(TEXTURE_RECTANGLE, TEXTURE_BASE_LEVEL, 1);
        expect_error(INVALID_OPERATION);
        glBindTexture(TEXTURE_2D, name);
        expect_error(INVALID_OPERATION);
    }
    assert_eq!(wrap as u32, CLAMP_TO_EDGE);
}

#[test]
fn uploads_to_new_textures_leave_the_render_pass_open() {
    let _gl = Gl::compatibility();
    define_square(0, 1, RED_TEXEL);
    draw_texture();
    let before = counters().passes;
    for _ in 0..4 {
        unfiltered_texture();
        define_square(0, 8, GREEN_TEXEL);
        draw_quad();
    }
    assert_eq!(counters().passes, before);
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_query_sees_the_bias_of_a_texture_with_one_level() {
    let Some(_gl) = Gl::compatibility_from(4, 0) else { return };
    unfiltered_texture();
    define_square(0, SIZE, GREEN_TEXEL);
    set(TEXTURE_LOD_BIAS, 2);
    draw_texture();
    expect_all(GREEN_TEXEL);
    draw_lookup(400, "sampler2D", "textureQueryLod(image, at).y / 4.0");
    expect_all([128; 3]);
}

/// A green texture of `side` texels inside a border that is red on the left and blue elsewhere.
fn define_bordered(level: i32, side: i32) {
    let full = side + 2;
    let texel = |at: i32| match [at % full, at / full] {
        [0, _] => RED_TEXEL,
        inside if inside.iter().all(|at| (1..=side).contains(at)) => GREEN_TEXEL,
        _ => BLUE_TEXEL,
    };
    let texels: Vec<_> = (0..full * full).map(texel).collect();
    let pixels = texels.as_ptr().cast();
    unsafe {
        glTexImage2D(TEXTURE_2D, level, RGBA as i32, full, full, 1, RGBA, UNSIGNED_BYTE, pixels)
    };
    assert_eq!(read_level(TEXTURE_2D, level), texels);
}

#[test]
fn border_texels_are_sampled_in_place_of_the_border_colour() {
    let _gl = Gl::compatibility();
    let expect_at = |arguments: &str, color: [u8; 3]| {
        draw_lookup(120, "sampler2D", &format!("texture2D(image, {arguments})"));
        expect_all(color);
    };
    new_texture(TEXTURE_2D);
    (0..4).for_each(|level| define_bordered(level, 8 >> level));
    set(TEXTURE_MIN_FILTER, LINEAR_MIPMAP_NEAREST);
    set(TEXTURE_WRAP_S, CLAMP);
    expect_at("vec2(-3.0, 0.5)", [128, 128, 0]);
    expect_at("vec2(1.0, 0.0)", [0, 128, 128]);
    expect_at("vec2(0.5, 0.0)", GREEN_PIXEL);
    set(TEXTURE_MIN_LOD, 2);
    expect_at("vec2(0.0, 0.5)", [128, 128, 0]);
    set(TEXTURE_MIN_LOD, 0);

    set(TEXTURE_WRAP_T, CLAMP_TO_BORDER);
    expect_at("vec2(0.5, 9.0)", [0, 0, 255]);
    let white = [[255u8; 4]; 8];
    unsafe {
        glTexSubImage2D(TEXTURE_2D, 0, 0, 8, 8, 1, RGBA, UNSIGNED_BYTE, white.as_ptr().cast())
    };
    expect_at("vec2(0.5, 9.0)", [255; 3]);
    unsafe { glCopyTexSubImage2D(TEXTURE_2D, 0, -1, -1, 0, 0, 10, 1) };
    expect_at("vec2(0.5, -9.0)", [255; 3]);
}

#[test]
fn an_unsized_depth_texture_of_es_2_may_be_filtered() {
    let Some(_gl) = Gl::es(2, 0) else { return };
    new_texture(TEXTURE_2D);
    set(TEXTURE_MIN_FILTER, LINEAR);
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0.5)); }",
    );
    let far = [u16::MAX];
    for (internal, color) in [(DEPTH_COMPONENT, [255; 3]), (DEPTH_COMPONENT16, BLACK)] {
        unsafe {
            glTexImage2D(
                TEXTURE_2D,
                0,
                internal as i32,
                1,
                1,
                0,
                DEPTH_COMPONENT,
                UNSIGNED_SHORT,
                far.as_ptr().cast(),
            )
        };
        draw_quad();
        expect_all(color);
    }
}
