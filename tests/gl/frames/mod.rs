//! What whole frames ask of Vulkan, and what happens over many frames or when Vulkan fails.

mod faults;
mod hazards;
mod quirks;
mod shapes;
mod soak;
mod traffic;

use crate::support::*;
use std::process::Command;

/// Runs `body` in a process of its own, for tests that measure or break the whole device.
fn in_own_process(body: impl FnOnce()) {
    const MARKER: &str = "TEST_IS_ALONE";
    if std::env::var_os(MARKER).is_some() {
        return body();
    }
    let test = std::thread::current().name().expect("a test's thread").to_owned();
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output =
        command.args([&test, "--exact", "--include-ignored"]).env(MARKER, "1").output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    assert!(output.status.success() && out.contains("1 passed"), "{out}{errors}");
}

/// Two triangles over one column of the viewport.
fn column(x: i32) -> [f32; 12] {
    let [left, right] = [x, x + 1].map(|x| 2.0 * x as f32 / SIZE as f32 - 1.0);
    [left, -1.0, right, -1.0, right, 1.0, left, -1.0, right, 1.0, left, 1.0]
}

/// A bound texture with one colour in every texel.
fn texture(side: i32, color: [u8; 4]) -> u32 {
    let (name, texels) = (generate(glGenTextures), vec![color; (side * side) as usize]);
    unsafe {
        glBindTexture(TEXTURE_2D, name);
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST as i32);
        glTexImage2D(
            TEXTURE_2D,
            0,
            RGBA8 as i32,
            side,
            side,
            0,
            RGBA,
            UNSIGNED_BYTE,
            texels.as_ptr().cast(),
        );
    }
    name
}

fn framebuffer(texture: u32) -> u32 {
    let name = generate(glGenFramebuffers);
    unsafe {
        glBindFramebuffer(FRAMEBUFFER, name);
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, texture, 0);
    }
    name
}

/// Draws `tint` times the bound texture, and returns the program.
fn textured_program() -> u32 {
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "#version 120
        uniform sampler2D image;
        uniform vec4 tint = vec4(1);
        void main() { gl_FragColor = tint * texture2D(image, vec2(0.5)); }",
    )
}

/// Feeds attribute 0 from a new buffer that holds every column.
fn columns_buffer() -> u32 {
    let name = buffer(ARRAY_BUFFER, &(0..SIZE).map(column).collect::<Vec<_>>());
    unsafe {
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
    }
    name
}

fn draw_column(x: i32) {
    unsafe { glDrawArrays(TRIANGLES, 6 * x, 6) };
}

const OPAQUE_GREEN: [u8; 4] = [0, 255, 0, 255];
const OPAQUE_RED: [u8; 4] = [255, 0, 0, 255];
