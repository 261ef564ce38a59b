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

#[test]
fn floats_are_exchanged_in_one_slice_of_a_volume() {
    let Some(_gl) = Gl::es(3, 1) else { return };
    if !offers("GL_OES_shader_image_atomic") {
        return;
    }
    let name = new_texture(TEXTURE_3D);
    let source = "#version 310 es\n#extension GL_OES_shader_image_atomic : require
        layout(local_size_x = 1) in; layout(r32f) coherent uniform highp image2D image;
        layout(binding = 0) buffer Results { vec4 results; };
        void main() {
            float old = imageAtomicExchange(image, ivec2(1, 0), 0.5);
            imageStore(image, ivec2(0), vec4(old + 0.25));
            results = vec4(old, imageLoad(image, ivec2(0)).ra, imageSize(image).x);
        }";
    link_and_use(unlinked_program(&[(COMPUTE_SHADER, source)]));
    let texels: [f32; 4] = [1.0, 2.0, 3.0, 4.0];
    unsafe {
        glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer(SHADER_STORAGE_BUFFER, &[0f32; 4]));
        glTexStorage3D(TEXTURE_3D, 1, R32F, 2, 1, 2);
        glTexSubImage3D(TEXTURE_3D, 0, 0, 0, 0, 2, 1, 2, RED, FLOAT, texels.as_ptr().cast());
        for (slice, old) in [(1, 4.0), (0, 2.0), (1, 0.5)] {
            glBindImageTexture(0, name, 0, 0, slice, READ_WRITE, R32F);
            glDispatchCompute(1, 1, 1);
            glMemoryBarrier(ALL_BARRIER_BITS);
            let results = glMapBufferRange(SHADER_STORAGE_BUFFER, 0, 16, MAP_READ_BIT);
            assert_eq!(*results.cast::<[f32; 4]>(), [old, old + 0.25, 1.0, 2.0]);
            glUnmapBuffer(SHADER_STORAGE_BUFFER);
        }
    }
}
