//! Image units.

use super::*;

fn dispatch_store(image: &str, coordinates: &str) {
    let source = format!(
        "#version 430\nlayout(local_size_x = 1) in; layout(rgba8) uniform {image} image;
        void main() {{ imageStore(image, {coordinates}, vec4(0, 1, 0, 1)); }}"
    );
    link_and_use(unlinked_program(&[(COMPUTE_SHADER, &source)]));
    unsafe {
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(ALL_BARRIER_BITS);
    }
}

#[test]
fn a_binding_picks_one_layer_or_all() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let name = new_texture(TEXTURE_2D_ARRAY);
    unsafe {
        glTexStorage3D(TEXTURE_2D_ARRAY, 2, RGBA8, 2, 2, 3);
        glBindImageTexture(0, name, 1, 0, 2, WRITE_ONLY, RGBA8);
        dispatch_store("image2D", "ivec2(0)");
        glBindImageTexture(0, name, 1, 1, 2, WRITE_ONLY, RGBA8);
        dispatch_store("image2DArray", "ivec3(0)");
    }
    assert_eq!(read_level(TEXTURE_2D_ARRAY, 1), [GREEN_TEXEL, [0; 4], GREEN_TEXEL]);
}

#[test]
fn a_lone_level_is_an_image_whatever_the_filter() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let name = new_texture(TEXTURE_2D);
    define(0, RGBA8, 2, &[RED_TEXEL; 2]);
    unsafe { glBindImageTexture(0, name, 0, 0, 0, WRITE_ONLY, RGBA8) };
    dispatch_store("image2D", "ivec2(1, 0)");
    assert_eq!(read_level(TEXTURE_2D, 0), [RED_TEXEL, GREEN_TEXEL]);
}

#[test]
fn a_store_through_a_format_of_another_size_does_nothing() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let name = new_texture(TEXTURE_2D);
    define(0, RGBA16, 1, &[RED_TEXEL]);
    unsafe { glBindImageTexture(0, name, 0, 0, 0, WRITE_ONLY, RGBA8) };
    dispatch_store("image2D", "ivec2(0)");
    assert_eq!(read_level(TEXTURE_2D, 0), [RED_TEXEL]);
}
