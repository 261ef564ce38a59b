//! Shader and program objects.

mod cache;
mod lenient;
mod linking;
mod objects;
mod reflection;
mod separate;
mod text;
mod uniforms;

use std::ffi::{CStr, c_char};

use crate::support::*;

const VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";
const GREEN_FRAGMENT: &str = "void main() { gl_FragColor = vec4(0.0, 1.0, 0.0, 1.0); }";

fn set_source(shader: u32, source: impl AsRef<[u8]>) {
    let source = source.as_ref();
    unsafe { glShaderSource(shader, 1, &source.as_ptr().cast(), &(source.len() as i32)) };
}

fn compile(stage: u32, source: impl AsRef<[u8]>) -> u32 {
    let shader = unsafe { glCreateShader(stage) };
    set_source(shader, source);
    unsafe { glCompileShader(shader) };
    shader
}

/// Links shader objects, whether or not that succeeds.
fn link(shaders: &[u32]) -> u32 {
    unsafe {
        let program = glCreateProgram();
        shaders.iter().for_each(|&shader| glAttachShader(program, shader));
        glBindAttribLocation(program, 0, c"position".as_ptr());
        glLinkProgram(program);
        program
    }
}

fn parameter(get: unsafe extern "C" fn(u32, u32, *mut i32), object: u32, name: u32) -> i32 {
    let mut value = -7;
    unsafe { get(object, name, &mut value) };
    value
}

fn compiles(shader: u32) -> bool {
    parameter(glGetShaderiv, shader, COMPILE_STATUS) == 1
}

fn links(program: u32) -> bool {
    parameter(glGetProgramiv, program, LINK_STATUS) == 1
}

/// The log of a shader or a program.
fn log(object: u32) -> String {
    let (mut length, mut text) = (0, [0u8; 4096]);
    let is_shader = unsafe { glIsShader(object) } == 1;
    let get = if is_shader { glGetShaderInfoLog } else { glGetProgramInfoLog };
    unsafe { get(object, text.len() as i32, &mut length, text.as_mut_ptr().cast::<c_char>()) };
    String::from_utf8_lossy(&text[..length as usize]).into_owned()
}

fn location(program: u32, name: &CStr) -> i32 {
    unsafe { glGetUniformLocation(program, name.as_ptr()) }
}

/// Fills the target with a fragment shader object, which must have compiled.
#[track_caller]
fn draw_with(fragment: u32) -> u32 {
    assert!(compiles(fragment), "{}", log(fragment));
    let program = link_and_use(link(&[compile(VERTEX_SHADER, VERTEX), fragment]));
    draw_quad();
    program
}

/// Runs one test again in a process of its own, since settings are read once.
#[track_caller]
fn run_again_with(variables: &[(&str, &std::ffi::OsStr)]) {
    let test = std::thread::current().name().expect("a test's name").to_owned();
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    let output = command.args(["--exact", &test]).envs(variables.iter().copied()).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
}
