use super::{contents, show_attribute};
use crate::support::*;

#[test]
fn an_update_does_not_reach_earlier_draws() {
    let _gl = Gl::compatibility();
    show_attribute();
    buffer(ARRAY_BUFFER, &[[255u8, 0, 0, 0]; 4]);
    unsafe {
        glVertexAttribPointer(1, 4, UNSIGNED_BYTE, 1, 0, null());
        glEnableVertexAttribArray(1);
        glDrawArrays(TRIANGLE_STRIP, 0, 4);
        glBufferSubData(ARRAY_BUFFER, 0, 16, [[0u8, 0, 255, 0]; 4].as_ptr().cast());
        glViewport(0, 0, SIZE / 2, SIZE);
        glDrawArrays(TRIANGLE_STRIP, 0, 4);
    }
    expect_area(0..SIZE / 2, 0..SIZE, [0, 0, 255]);
    expect_area(SIZE / 2..SIZE, 0..SIZE, [255, 0, 0]);
}

#[test]
fn a_mapped_buffer_is_the_programs_alone() {
    let _gl = Gl::compatibility();
    buffer(ARRAY_BUFFER, &[1u8, 2, 3, 4]);
    unsafe {
        glMapBufferRange(ARRAY_BUFFER, 1, 2, MAP_WRITE_BIT).cast::<[u8; 2]>().write([8, 9]);
        glBufferSubData(ARRAY_BUFFER, 0, 4, [0u8; 4].as_ptr().cast());
        expect_error(INVALID_OPERATION);
        assert!(glMapBuffer(ARRAY_BUFFER, READ_ONLY).is_null());
        expect_error(INVALID_OPERATION);
        assert_eq!(glUnmapBuffer(ARRAY_BUFFER), 1);
    }
    assert_eq!(contents::<u8, 4>(ARRAY_BUFFER), [1, 8, 9, 4]);
}

#[test]
fn a_failed_allocation_keeps_the_old_store() {
    let _gl = Gl::compatibility();
    buffer(ARRAY_BUFFER, &[5u8, 6]);
    unsafe { glBufferData(ARRAY_BUFFER, 64 << 40, null(), STATIC_DRAW) };
    expect_error(OUT_OF_MEMORY);
    assert_eq!(contents::<u8, 2>(ARRAY_BUFFER), [5, 6]);
}

#[test]
fn new_stores_read_as_zero_and_can_be_cleared_and_copied() {
    let _gl = Gl::compatibility();
    unsafe {
        glBindBuffer(COPY_READ_BUFFER, generate(glGenBuffers));
        glBufferData(COPY_READ_BUFFER, 8, null(), STATIC_COPY);
        glClearBufferSubData(COPY_READ_BUFFER, R16, 0, 2, RED, FLOAT, [1f32].as_ptr().cast());
        glCopyBufferSubData(COPY_READ_BUFFER, COPY_READ_BUFFER, 0, 4, 2);
        glCopyBufferSubData(COPY_READ_BUFFER, COPY_READ_BUFFER, 0, 1, 2);
    }
    expect_error(INVALID_VALUE);
    assert_eq!(contents::<u16, 4>(COPY_READ_BUFFER), [0xFFFF, 0, 0xFFFF, 0]);
}

#[test]
fn deleting_a_buffer_unbinds_it() {
    let _gl = Gl::compatibility();
    let name = buffer(ARRAY_BUFFER, &[0u8; 16]);
    unsafe {
        glVertexPointer(2, FLOAT, 0, null());
        glDeleteBuffers(1, &name);
        assert_eq!(glIsBuffer(name), 0);
    }
    assert_eq!([ARRAY_BUFFER_BINDING, VERTEX_ARRAY_BUFFER_BINDING].map(integer), [0, 0]);
}
