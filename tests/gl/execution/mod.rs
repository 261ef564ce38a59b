//! Shaders compute what GLSL says, whatever the code generator had to emulate.

mod activity;
mod corpus;
mod emulation;
mod invocations;
mod language;
mod memory;
mod modules;
mod spirv;
mod stages;

use std::ffi::CStr;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::*;

const PLAIN_VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";

/// Draws with a fragment shader whose function `bool holds()` must give true. In it, the uniform
/// `one` is 1, which keeps the compiler from folding.
#[track_caller]
fn expect_holds(version: u32, source: &str) {
    use_test_program(version, source);
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[track_caller]
fn use_test_program(version: u32, source: &str) -> u32 {
    let profile = if version >= 150 { "compatibility" } else { "" };
    let fragment = format!(
        "#version {version} {profile}
        uniform int one = 1;
        {source}
        void main() {{ gl_FragColor = holds() ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }}"
    );
    use_program(PLAIN_VERTEX, &fragment)
}

fn location(program: u32, name: &CStr) -> i32 {
    unsafe { glGetUniformLocation(program, name.as_ptr()) }
}

/// The start of the buffer that is bound to `target`.
fn read_buffer<T: Copy + Default, const N: usize>(target: u32) -> [T; N] {
    let mut values = [T::default(); N];
    unsafe {
        glGetBufferSubData(target, 0, size_of_val(&values) as isize, values.as_mut_ptr().cast())
    };
    values
}

/// Binds a new texture of one row of RGBA texels to a unit.
fn row_texture(unit: u32, target: u32, texels: &[[u8; 4]]) {
    unsafe {
        glActiveTexture(TEXTURE0 + unit);
        glBindTexture(target, generate(glGenTextures));
        glTexParameteri(target, TEXTURE_MIN_FILTER, LINEAR as i32);
        let (width, data) = (texels.len() as i32, texels.as_ptr().cast());
        glTexImage2D(target, 0, RGBA as i32, width, 1, 0, RGBA, UNSIGNED_BYTE, data);
    }
}

/// Runs one of the SPIRV-Tools on `input`, and gives its output.
#[track_caller]
fn spirv_tool(command: &[&str], input: &[u8]) -> Vec<u8> {
    let mut tool = Command::new(command[0]);
    tool.args(&command[1..])
        .arg("-")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = tool.spawn().expect("spirv-tools is installed");
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
