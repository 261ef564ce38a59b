//! Mutable levels: defining them in any order, changing parts of them and generating them.

use super::*;

fn draw_level(level: i32) {
    unsafe {
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_LOD, level);
        glTexParameteri(TEXTURE_2D, TEXTURE_MAX_LOD, level);
    }
    draw_texture();
}

#[test]
fn levels_may_arrive_in_any_order_and_disagree_meanwhile() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_2D);
    define_square(2, 1, BLUE_TEXEL);
    define_square(1, 9, RED_TEXEL);
    define_square(0, 5, RED_TEXEL);
    draw_level(0);
    expect_all(BLACK);
    define_square(1, 2, GREEN_TEXEL);
    for (level, color) in (0..).zip([RED_TEXEL, GREEN_TEXEL, BLUE_TEXEL]) {
        draw_level(level);
        expect_all(color);
    }
}

#[test]
fn a_draw_sees_the_texels_of_its_own_time() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    define_square(0, 2, RED_TEXEL);
    unsafe {
        glViewport(0, 0, 8, 16);
        draw_texture();
        glTexSubImage2D(
            TEXTURE_2D,
            0,
            0,
            1,
            1,
            1,
            RGBA,
            UNSIGNED_BYTE,
            GREEN_TEXEL.as_ptr().cast(),
        );
        glViewport(8, 0, 8, 16);
        draw_quad();
    }
    expect_area(0..8, 0..16, RED_TEXEL);
    expect_area(8..12, 8..16, GREEN_TEXEL);
    expect_area(12..16, 0..16, RED_TEXEL);
}

#[test]
fn generated_mipmaps_average_the_base_level() {
    let _gl = Gl::compatibility();
    for internal in [RGBA8, RGB9_E5, COMPRESSED_RG_RGTC2] {
        unfiltered_texture();
        define(0, internal, 2, &[RED_TEXEL, GREEN_TEXEL, RED_TEXEL, GREEN_TEXEL]);
        unsafe { glGenerateMipmap(TEXTURE_2D) };
        set(TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST);
        draw_level(1);
        expect_all([128, 128, 0]);
    }
}

#[test]
fn automatic_mipmaps_follow_every_change() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_2D);
    set(GENERATE_MIPMAP, 1);
    define_square(0, 4, RED_TEXEL);
    assert_eq!(read_level(TEXTURE_2D, 2), [RED_TEXEL]);
    unsafe {
        glClearColor(0.0, 0.0, 1.0, 1.0);
        glClear(COLOR_BUFFER_BIT);
        glCopyTexSubImage2D(TEXTURE_2D, 0, 0, 0, 0, 0, 4, 4);
    }
    assert_eq!(read_level(TEXTURE_2D, 2), [BLUE_TEXEL]);
}

#[test]
fn a_border_counts_in_the_size_and_is_not_repeated() {
    let _gl = Gl::compatibility();
    unfiltered_texture();
    let mut texels = [RED_TEXEL; 9];
    texels[4] = GREEN_TEXEL;
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            0,
            RGBA as i32,
            3,
            3,
            1,
            RGBA,
            UNSIGNED_BYTE,
            texels.as_ptr().cast(),
        )
    };
    assert_eq!(
        [TEXTURE_WIDTH, TEXTURE_BORDER].map(|name| level_parameter(TEXTURE_2D, 0, name)),
        [3, 1]
    );
    draw_texture();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_cube_map_needs_all_its_faces() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_CUBE_MAP);
    for face in (0..6).rev() {
        draw_lookup(120, "samplerCube", "textureCube(image, vec3(0.0, -1.0, 0.0))");
        expect_all(BLACK);
        let (target, texel) = (TEXTURE_CUBE_MAP_POSITIVE_X + face, [face as u8 * 40, 0, 0, 255]);
        unsafe {
            glTexImage2D(
                target,
                0,
                RGBA as i32,
                1,
                1,
                0,
                RGBA,
                UNSIGNED_BYTE,
                texel.as_ptr().cast(),
            )
        };
    }
    draw_quad();
    expect_all([120, 0, 0]);
}

#[test]
fn an_oversized_texture_is_refused_and_its_proxy_is_empty() {
    let _gl = Gl::compatibility();
    let define_wide = |target, width| unsafe {
        glTexImage2D(target, 0, RGBA as i32, width, 1, 0, RGBA, UNSIGNED_BYTE, null())
    };
    define_square(0, 1, GREEN_TEXEL);
    define_wide(TEXTURE_2D, 1 << 30);
    expect_error(INVALID_VALUE);
    for (width, reported) in [(64, 64), (1 << 30, 0)] {
        define_wide(PROXY_TEXTURE_2D, width);
        assert_eq!(level_parameter(PROXY_TEXTURE_2D, 0, TEXTURE_WIDTH), reported);
    }
    draw_texture();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_sub_image_must_lie_in_a_defined_level() {
    let _gl = Gl::compatibility();
    define_square(0, 2, RED_TEXEL);
    for (level, x, error) in [
        (0, 2, INVALID_VALUE),
        (0, i32::MAX, INVALID_VALUE),
        (1, 0, INVALID_OPERATION),
        (99, 0, INVALID_VALUE),
    ] {
        unsafe {
            glTexSubImage2D(
                TEXTURE_2D,
                level,
                x,
                0,
                1,
                1,
                RGBA,
                UNSIGNED_BYTE,
                GREEN_TEXEL.as_ptr().cast(),
            )
        };
        expect_error(error);
    }
    assert_eq!(read_level(TEXTURE_2D, 0), [RED_TEXEL; 4]);
}
