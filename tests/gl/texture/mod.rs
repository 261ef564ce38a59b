//! Textures, samplers and image units.

mod bindless;
mod compressed;
mod es;
mod images;
mod levels;
mod sampling;
mod sparse;
mod storage;

use crate::support::*;

const RED_TEXEL: [u8; 4] = [255, 0, 0, 255];
const GREEN_TEXEL: [u8; 4] = [0, 255, 0, 255];
const BLUE_TEXEL: [u8; 4] = [0, 0, 255, 255];

/// A new texture, bound to `target`.
fn new_texture(target: u32) -> u32 {
    let name = generate(glGenTextures);
    unsafe { glBindTexture(target, name) };
    name
}

fn set(name: u32, value: u32) {
    unsafe { glTexParameteri(TEXTURE_2D, name, value as i32) };
}

/// A new 2D texture with nearest filters and no mipmaps.
fn unfiltered_texture() -> u32 {
    let name = new_texture(TEXTURE_2D);
    set(TEXTURE_MIN_FILTER, NEAREST);
    set(TEXTURE_MAG_FILTER, NEAREST);
    name
}

/// Defines a level of the 2D texture from rows of RGBA bytes.
fn define(level: i32, internal: u32, width: i32, texels: &[[u8; 4]]) {
    let (height, pixels) = (texels.len() as i32 / width, texels.as_ptr().cast());
    unsafe {
        glTexImage2D(
            TEXTURE_2D,
            level,
            internal as i32,
            width,
            height,
            0,
            RGBA,
            UNSIGNED_BYTE,
            pixels,
        )
    };
}

fn define_square(level: i32, side: i32, color: [u8; 4]) {
    define(level, RGBA8, side, &vec![color; (side * side) as usize]);
}

fn level_parameter(target: u32, level: i32, name: u32) -> i32 {
    let mut value = -1;
    unsafe { glGetTexLevelParameteriv(target, level, name, &mut value) };
    value
}

fn read_level(target: u32, level: i32) -> Vec<[u8; 4]> {
    let sides = [TEXTURE_WIDTH, TEXTURE_HEIGHT, TEXTURE_DEPTH]
        .map(|name| level_parameter(target, level, name));
    let mut texels = vec![[0; 4]; sides.iter().product::<i32>() as usize];
    unsafe { glGetTexImage(target, level, RGBA, UNSIGNED_BYTE, texels.as_mut_ptr().cast()) };
    texels
}

/// Fills the target with a GLSL expression of `image`, a `sampler`, and `at`, which runs from 0 to 1.
fn draw_lookup(version: u32, sampler: &str, lookup: &str) {
    let vertex = format!(
        "#version {version}\nattribute vec4 position; varying vec2 at;
        void main() {{ gl_Position = position; at = position.xy * 0.5 + 0.5; }}"
    );
    let fragment = format!(
        "#version {version}\nuniform {sampler} image; varying vec2 at;
        void main() {{ gl_FragColor = vec4({lookup}); }}"
    );
    use_program(&vertex, &fragment);
    draw_quad();
}

fn draw_texture() {
    draw_lookup(120, "sampler2D", "texture2D(image, at)");
}
