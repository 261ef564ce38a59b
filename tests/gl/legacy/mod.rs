//! Tests of what core profiles removed.

mod cases;
mod es;
mod evaluators;
mod immediate;
mod lists;
mod merging;
mod palettes;
mod render_modes;
mod state;
mod texturing;
mod vertex_stage;

use crate::support::*;

const RED_PIXEL: [u8; 3] = [255, 0, 0];
const WHITE: [u8; 3] = [255; 3];
const HALF: i32 = SIZE / 2;

/// The corners of the viewport, counter-clockwise.
const SQUARE: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// Covers the viewport.
fn fill() {
    unsafe { glRectf(-1.0, -1.0, 1.0, 1.0) };
}

fn block(mode: u32, vertices: &[[f32; 2]]) {
    unsafe {
        glBegin(mode);
        vertices.iter().for_each(|vertex| glVertex2fv(vertex.as_ptr()));
        glEnd();
    }
}

/// Binds a new texture of these RGBA texels in a row to the active unit, and enables it.
fn enable_texture(internal_format: u32, texels: &[[u8; 4]]) {
    let (format, width) = (internal_format as i32, texels.len() as i32);
    unsafe {
        glBindTexture(TEXTURE_2D, generate(glGenTextures));
        glTexImage2D(
            TEXTURE_2D,
            0,
            format,
            width,
            1,
            0,
            RGBA,
            UNSIGNED_BYTE,
            texels.as_ptr().cast(),
        );
        glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST as i32);
        glTexParameteri(TEXTURE_2D, TEXTURE_MAG_FILTER, NEAREST as i32);
        glEnable(TEXTURE_2D);
    }
}

fn environment(name: u32, value: u32) {
    unsafe { glTexEnvi(TEXTURE_ENV, name, value as i32) };
}

fn floats<const N: usize>(name: u32) -> [f32; N] {
    let mut values = [0.0; 16];
    unsafe { glGetFloatv(name, values.as_mut_ptr()) };
    std::array::from_fn(|index| values[index])
}

fn list(commands: impl FnOnce()) -> u32 {
    unsafe {
        let name = glGenLists(1);
        glNewList(name, COMPILE);
        commands();
        glEndList();
        name
    }
}

/// How many draws reach Vulkan for these commands.
fn draws_of(commands: impl FnOnce()) -> u64 {
    unsafe { glFinish() };
    let before = counters().draws;
    commands();
    unsafe { glFinish() };
    counters().draws - before
}

#[track_caller]
fn expect_halves(left: [u8; 3], right: [u8; 3]) {
    expect_area(0..HALF, 0..SIZE, left);
    expect_area(HALF..SIZE, 0..SIZE, right);
}
