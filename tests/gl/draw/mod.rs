//! Buffers, vertex arrays, draws and what observes them.

mod arrays;
mod buffers;
mod debug;
mod feedback;
mod geometry;
mod monitors;
mod queries;
mod random;
mod sparse;
mod switching;

use crate::support::*;

/// A strip that covers the viewport.
const CORNERS: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];

/// Uses a program that shows attribute 1, and feeds attribute 0 from a buffer of `CORNERS`.
fn show_attribute() {
    let program = unlinked_program(&[
        (
            VERTEX_SHADER,
            "attribute vec4 position, tint; varying vec4 color; void main() { gl_Position = position; color = tint; }",
        ),
        (FRAGMENT_SHADER, "varying vec4 color; void main() { gl_FragColor = color; }"),
    ]);
    unsafe {
        glBindAttribLocation(program, 1, c"tint".as_ptr());
        link_and_use(program);
        buffer(ARRAY_BUFFER, &CORNERS);
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        glBindBuffer(ARRAY_BUFFER, 0);
        glVertexAttrib4f(1, 0.0, 1.0, 0.0, 1.0);
    }
}

fn contents<T: Copy + Default, const N: usize>(target: u32) -> [T; N] {
    let mut values = [T::default(); N];
    unsafe {
        glGetBufferSubData(target, 0, size_of_val(&values) as isize, values.as_mut_ptr().cast())
    };
    values
}
