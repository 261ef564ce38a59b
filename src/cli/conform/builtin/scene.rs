//! The pieces that cases are built from. Every picture is `SIDE` pixels square.

use super::Outcome;
use tachylite::abi::probe::Probe;
use tachylite::enums::*;

pub const SIDE: usize = 32;
pub const SIZE: [u16; 2] = [SIDE as u16; 2];

pub type Color = [f32; 4];
pub const BLACK: Color = [0.0; 4];
pub const WHITE: Color = [1.0; 4];
pub const GREEN: Color = [0.0, 1.0, 0.0, 1.0];

/// An internal format, with the client format and type of its texels.
pub type TextureFormat = [u32; 3];
pub const BYTES: TextureFormat = [RGBA8, RGBA, UNSIGNED_BYTE];

const PRELUDE: &str = "#version 300 es\nprecision highp float; precision highp int; precision highp sampler2D;\n\
    precision highp isampler2D; precision highp usampler2D; precision highp sampler2DShadow;\n";
const PLAIN_VERTEX: &str = "in vec4 position; void main() { gl_Position = position; }";

/// Every pixel's x and y, in the order of a picture.
pub fn pixels() -> impl Iterator<Item = (usize, usize)> {
    (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE))
}

/// Random bits that depend on nothing but `seed`.
pub fn noise(seed: usize) -> u128 {
    xxhash_rust::xxh3::xxh3_128(&(seed as u64).to_le_bytes())
}

/// A random colour for each pixel and `layer`.
pub fn noise_texel(x: usize, y: usize, layer: usize) -> [u8; 4] {
    (noise((layer * SIDE + y) * SIDE + x) as u32).to_le_bytes()
}

pub fn color_of(texel: [u8; 4]) -> Color {
    texel.map(|channel| f32::from(channel) / 255.0)
}

/// The clip-space position of a point that is given in pixels.
pub fn at(x: f32, y: f32) -> [f32; 4] {
    [x / SIDE as f32 * 2.0 - 1.0, y / SIDE as f32 * 2.0 - 1.0, 0.0, 1.0]
}

/// The strip that covers columns `left` to `right` at a clip-space depth.
pub fn columns(left: usize, right: usize, depth: f32) -> [[f32; 4]; 4] {
    [(left, 0), (right, 0), (left, SIDE), (right, SIDE)].map(|(x, y)| {
        let [x, y, ..] = at(x as f32, y as f32);
        [x, y, depth, 1.0]
    })
}

pub trait Scene {
    /// Makes and binds a texture that is read without filtering.
    fn texture(&self, format: TextureFormat, size: [u16; 2], texels: &[u8]) -> u32;
    /// Makes and binds a texture of `noise_texel`s.
    fn noise_texture(&self, layer: usize) -> u32;
    /// Draws to a texture from now on.
    fn draw_to(&self, texture: u32);
    /// Draws to a new black texture from now on, and leaves it bound.
    fn target(&self, format: TextureFormat) -> u32;
    fn attach_buffer(&self, attachment: u32, format: u32, samples: i32);
    /// A program of GLSL ES 3.00 that lacks its `#version`.
    fn shaders(&self, vertex: &str, fragment: &str) -> Outcome<u32>;
    /// A program that passes positions through.
    fn fragment_shader(&self, fragment: &str) -> Outcome<u32>;
    /// A program that draws in the colour of its uniform `color`, which is set here.
    fn paint(&self, color: Color) -> Outcome<u32>;
    fn draw(&self, mode: u32, positions: &[[f32; 4]]);
    fn cover(&self);
    fn read(&self) -> Vec<Color>;
    /// The exact value at each pixel of an expression, which may use `pixel` and `texture` as `source`.
    fn evaluate(&self, texture: u32, sampler_type: &str, expression: &str) -> Outcome<Vec<Color>>;
    /// Reads a target that holds the bits of floats.
    fn read_bits(&self) -> Vec<Color>;
}

pub const FLOAT_BITS: TextureFormat = [RGBA32UI, RGBA_INTEGER, UNSIGNED_INT];

impl Scene for Probe {
    fn texture(&self, format: TextureFormat, size: [u16; 2], texels: &[u8]) -> u32 {
        let texture = self.new_texture(TEXTURE_2D);
        self.texture_image(0, format, size, texels);
        self.texture_parameter(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST);
        self.texture_parameter(TEXTURE_2D, TEXTURE_MAG_FILTER, NEAREST);
        texture
    }

    fn noise_texture(&self, layer: usize) -> u32 {
        self.texture(
            BYTES,
            SIZE,
            &pixels().flat_map(|(x, y)| noise_texel(x, y, layer)).collect::<Vec<_>>(),
        )
    }

    fn draw_to(&self, texture: u32) {
        self.new_framebuffer(FRAMEBUFFER);
        self.attach_texture(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, texture, 0);
        self.viewport(0, 0, SIDE as i32, SIDE as i32);
    }

    fn target(&self, format: TextureFormat) -> u32 {
        let texture = self.texture(format, SIZE, &[]);
        self.draw_to(texture);
        texture
    }

    fn attach_buffer(&self, attachment: u32, format: u32, samples: i32) {
        let buffer = self.new_renderbuffer(RENDERBUFFER);
        self.renderbuffer_storage(RENDERBUFFER, samples, format, SIDE as i32, SIDE as i32);
        self.attach_renderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, buffer);
    }

    fn shaders(&self, vertex: &str, fragment: &str) -> Outcome<u32> {
        self.program(&format!("{PRELUDE}{vertex}"), &format!("{PRELUDE}{fragment}"))
    }

    fn fragment_shader(&self, fragment: &str) -> Outcome<u32> {
        self.shaders(PLAIN_VERTEX, fragment)
    }

    fn paint(&self, color: Color) -> Outcome<u32> {
        let program = self.fragment_shader(
            "uniform vec4 color; out vec4 result; void main() { result = color; }",
        )?;
        self.uniform(program, "color", color);
        Ok(program)
    }

    fn draw(&self, mode: u32, positions: &[[f32; 4]]) {
        self.attribute(0, positions);
        self.draw_arrays(mode, 0, positions.len());
    }

    fn cover(&self) {
        self.draw(TRIANGLE_STRIP, &columns(0, SIDE, 0.0));
    }

    fn read(&self) -> Vec<Color> {
        self.read_pixels(SIZE, RGBA, UNSIGNED_BYTE).into_iter().map(color_of).collect()
    }

    fn evaluate(&self, texture: u32, sampler_type: &str, expression: &str) -> Outcome<Vec<Color>> {
        self.target(FLOAT_BITS);
        self.bind_texture(TEXTURE_2D, texture);
        self.fragment_shader(&format!(
            "uniform {sampler_type} source; out uvec4 result;
            void main() {{ ivec2 pixel = ivec2(gl_FragCoord.xy); result = floatBitsToUint(vec4({expression})); }}"
        ))?;
        self.cover();
        Ok(self.read_bits())
    }

    fn read_bits(&self) -> Vec<Color> {
        self.read_pixels(SIZE, RGBA_INTEGER, UNSIGNED_INT)
    }
}
