//! Immutable storage, views, buffer textures and direct state access.

use super::*;

#[test]
fn immutable_storage_starts_as_zero_and_cannot_be_redefined() {
    let _gl = Gl::compatibility();
    new_texture(TEXTURE_2D);
    unsafe {
        glTexStorage2D(TEXTURE_2D, 4, RGBA8, 4, 2);
        expect_error(INVALID_OPERATION);
        glTexStorage2D(TEXTURE_2D, 3, RGBA8, 4, 2);
    }
    define_square(1, 2, RED_TEXEL);
    expect_error(INVALID_OPERATION);
    assert_eq!(read_level(TEXTURE_2D, 1), [[0; 4]; 2]);
}

#[test]
fn a_view_shares_one_level_and_layer_in_another_format() {
    let Some(_gl) = Gl::compatibility_from(4, 4) else { return };
    let (original, view) = (new_texture(TEXTURE_2D_ARRAY), generate(glGenTextures));
    let word = u32::from_ne_bytes(GREEN_TEXEL);
    unsafe {
        glTexStorage3D(TEXTURE_2D_ARRAY, 2, R32UI, 2, 2, 3);
        glTextureView(view, TEXTURE_2D, original, RGBA16, 1, 1, 2, 1);
        expect_error(INVALID_OPERATION);
        glTextureView(view, TEXTURE_2D, original, RGBA8, 1, 1, 2, 1);
        glClearTexSubImage(
            original,
            1,
            0,
            0,
            2,
            1,
            1,
            1,
            RED_INTEGER,
            UNSIGNED_INT,
            (&raw const word).cast(),
        );
        glDeleteTextures(1, &original);
        glBindTexture(TEXTURE_2D, view);
    }
    draw_texture();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_named_cube_map_has_six_layers() {
    let Some(_gl) = Gl::core(4, 5) else { return };
    let (mut cube, mut texels) = (0, [[0u8; 4]; 3]);
    unsafe {
        glCreateTextures(TEXTURE_CUBE_MAP, 1, &mut cube);
        glTextureStorage2D(cube, 1, RGBA8, 1, 1);
        glTextureSubImage3D(
            cube,
            0,
            0,
            0,
            3,
            1,
            1,
            2,
            RGBA,
            UNSIGNED_BYTE,
            [RED_TEXEL, BLUE_TEXEL].as_ptr().cast(),
        );
        glGetTextureSubImage(
            cube,
            0,
            0,
            0,
            2,
            1,
            1,
            3,
            RGBA,
            UNSIGNED_BYTE,
            11,
            texels.as_mut_ptr().cast(),
        );
        expect_error(INVALID_OPERATION);
        glGetTextureSubImage(
            cube,
            0,
            0,
            0,
            2,
            1,
            1,
            3,
            RGBA,
            UNSIGNED_BYTE,
            12,
            texels.as_mut_ptr().cast(),
        );
    }
    assert_eq!(texels, [[0; 4], RED_TEXEL, BLUE_TEXEL]);
}

#[test]
fn a_buffer_texture_follows_its_buffer_to_a_new_store() {
    let Some(_gl) = Gl::compatibility_from(3, 2) else { return };
    new_texture(TEXTURE_BUFFER);
    unsafe { glTexBuffer(TEXTURE_BUFFER, RGBA8, buffer(TEXTURE_BUFFER, &[RED_TEXEL])) };
    draw_lookup(140, "samplerBuffer", "texelFetch(image, textureSize(image) - 1)");
    expect_all(RED_TEXEL);
    unsafe {
        glBufferData(TEXTURE_BUFFER, 8, [RED_TEXEL, GREEN_TEXEL].as_ptr().cast(), STATIC_DRAW)
    };
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn stencil_texturing_reads_the_other_aspect() {
    let Some(_gl) = Gl::compatibility_from(4, 3) else { return };
    unfiltered_texture();
    let word = [0xFFFF_FF33u32];
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            0,
            DEPTH24_STENCIL8 as i32,
            1,
            1,
            0,
            DEPTH_STENCIL,
            UNSIGNED_INT_24_8,
            word.as_ptr().cast(),
        )
    };
    set(DEPTH_STENCIL_TEXTURE_MODE, STENCIL_INDEX);
    draw_lookup(130, "usampler2D", "float(texture(image, at).r) / 255.0");
    expect_all([0x33; 3]);
}

#[test]
fn a_signed_sampler_reads_an_unsigned_texture() {
    let Some(_gl) = Gl::compatibility_from(3, 2) else { return };
    unfiltered_texture();
    let texel = [100u8];
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            0,
            R8UI as i32,
            1,
            1,
            0,
            RED_INTEGER,
            UNSIGNED_BYTE,
            texel.as_ptr().cast(),
        )
    };
    draw_lookup(130, "isampler2D", "float(texture(image, at).r) / 255.0");
    expect_all([100; 3]);
}

#[test]
fn an_external_texture_takes_no_pixels_and_never_repeats() {
    let Some(_gl) = Gl::es(2, 0) else { return };
    let name = new_texture(TEXTURE_EXTERNAL_OES);
    assert_eq!(integer(TEXTURE_BINDING_EXTERNAL_OES) as u32, name);
    unsafe {
        glTexParameteri(TEXTURE_EXTERNAL_OES, TEXTURE_WRAP_S, REPEAT as i32);
        expect_error(INVALID_ENUM);
        glTexImage2D(TEXTURE_EXTERNAL_OES, 0, RGBA as i32, 1, 1, 0, RGBA, UNSIGNED_BYTE, null());
        expect_error(INVALID_ENUM);
    }
}

#[test]
fn format_queries_agree_with_the_texture() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let query = |target, internal, name| {
        let mut value = -1;
        unsafe { glGetInternalformativ(target, internal, name, 1, &mut value) };
        value
    };
    new_texture(TEXTURE_2D_MULTISAMPLE);
    let most = query(TEXTURE_2D_MULTISAMPLE, RGB10_A2, SAMPLES);
    unsafe { glTexStorage2DMultisample(TEXTURE_2D_MULTISAMPLE, most, RGB10_A2, 4, 4, 1) };
    assert_eq!(level_parameter(TEXTURE_2D_MULTISAMPLE, 0, TEXTURE_SAMPLES), most);
    assert_eq!(query(TEXTURE_2D, RGB10_A2, INTERNALFORMAT_ALPHA_SIZE), 2);
    assert_eq!(query(TEXTURE_2D, RG16F, IMAGE_COMPATIBILITY_CLASS) as u32, IMAGE_CLASS_2_X_16);
    assert_eq!(query(TEXTURE_3D, DEPTH_COMPONENT24, INTERNALFORMAT_SUPPORTED), 0);
}
