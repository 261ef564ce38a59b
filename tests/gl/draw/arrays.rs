use super::{CORNERS, show_attribute};
use crate::support::*;

#[test]
fn a_disabled_array_gives_the_current_value() {
    let _gl = Gl::compatibility();
    show_attribute();
    unsafe { glDrawArrays(TRIANGLE_STRIP, 0, 4) };
    expect_all(GREEN_PIXEL);
}

#[test]
fn every_component_type_reaches_the_shader() {
    let _gl = Gl::compatibility();
    show_attribute();
    let cases: [(u32, i32, u8, Vec<u8>); 7] = [
        (UNSIGNED_BYTE, 3, 1, vec![255, 128, 0]),
        (UNSIGNED_BYTE, BGRA as i32, 1, vec![0, 128, 255, 255]),
        (SHORT, 2, 1, [32767i16, 16384].map(i16::to_ne_bytes).concat()),
        (UNSIGNED_INT, 2, 1, [u32::MAX, 1 << 31].map(u32::to_ne_bytes).concat()),
        (DOUBLE, 2, 0, [1.0, 0.5].map(f64::to_ne_bytes).concat()),
        (FIXED, 2, 0, [0x10000, 0x8000].map(i32::to_ne_bytes).concat()),
        (UNSIGNED_INT_2_10_10_10_REV, 4, 1, (1023u32 | 512 << 10).to_ne_bytes().into()),
    ];
    for (kind, size, normalized, element) in cases {
        let elements = element.repeat(4);
        for in_buffer in [false, true] {
            unsafe {
                glBindBuffer(
                    ARRAY_BUFFER,
                    if in_buffer { buffer(ARRAY_BUFFER, &elements) } else { 0 },
                );
                let pointer = if in_buffer { null() } else { elements.as_ptr().cast() };
                glVertexAttribPointer(1, size, kind, normalized, 0, pointer);
                glEnableVertexAttribArray(1);
                glClear(COLOR_BUFFER_BIT);
                glDrawArrays(TRIANGLE_STRIP, 0, 4);
            }
            expect_all([255, 128, 0]);
        }
    }
}

#[test]
fn client_memory_is_read_at_the_draw() {
    let _gl = Gl::compatibility();
    let mut corners = CORNERS;
    unsafe {
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, corners.as_ptr().cast());
        glDrawElements(TRIANGLES, 6, UNSIGNED_BYTE, [0u8, 1, 2, 2, 1, 3].as_ptr().cast());
    }
    std::hint::black_box(&mut corners).fill([0.0; 2]);
    expect_all([255, 255, 255]);
}

#[test]
fn any_index_restarts_a_primitive() {
    let _gl = Gl::compatibility();
    let corners: [[f32; 2]; 8] =
        std::array::from_fn(|at| [(at / 2) as f32 / 1.5 - 1.0, (at % 2 * 2) as f32 - 1.0]);
    unsafe {
        glEnableClientState(VERTEX_ARRAY);
        glVertexPointer(2, FLOAT, 0, corners.as_ptr().cast());
        buffer(ELEMENT_ARRAY_BUFFER, &[0u16, 1, 2, 3, 77, 4, 5, 6, 7]);
        glEnableClientState(PRIMITIVE_RESTART_NV);
        glPrimitiveRestartIndexNV(77);
        glDrawElements(TRIANGLE_STRIP, 9, UNSIGNED_SHORT, null());
    }
    expect_area(0..5, 0..SIZE, [255, 255, 255]);
    expect_area(6..10, 0..SIZE, BLACK);
    expect_area(11..SIZE, 0..SIZE, [255, 255, 255]);
}

#[test]
fn a_divisor_steps_client_memory_by_instance() {
    let _gl = Gl::compatibility();
    show_attribute();
    let tints = [[0u8, 10, 0, 0], [0, 0, 100, 0]];
    unsafe {
        glVertexAttribPointer(1, 4, UNSIGNED_BYTE, 1, 0, tints.as_ptr().cast());
        glEnableVertexAttribArray(1);
        glVertexAttribDivisor(1, 2);
        glEnable(BLEND);
        glBlendFunc(ONE, ONE);
        glDrawArraysInstanced(TRIANGLE_STRIP, 0, 4, 3);
    }
    expect_all([0, 20, 100]);
}

#[test]
fn indices_and_ranges_past_the_end_do_no_harm() {
    let _gl = Gl::compatibility();
    show_attribute();
    unsafe {
        buffer(ELEMENT_ARRAY_BUFFER, &[0u32, 1, 0x7FFF_FFF0]);
        glDrawElements(TRIANGLES, 3_000_000, UNSIGNED_INT, null());
        glDrawElements(TRIANGLES, 3, UNSIGNED_INT, std::ptr::without_provenance(1 << 30));
        glDrawElements(QUADS, 400, UNSIGNED_INT, null());
        glDrawArrays(TRIANGLES, i32::MAX - 8, 3);
        glDrawArrays(TRIANGLE_STRIP, 0, 4);
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_core_profile_draws_only_from_a_vertex_array_object() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    use_program(
        "#version 330\nvoid main() { gl_Position = vec4(0); }",
        "#version 330\nvoid main() {}",
    );
    unsafe {
        glDrawArrays(TRIANGLES, 0, 3);
        expect_error(INVALID_OPERATION);
        glBindVertexArray(generate(glGenVertexArrays));
        glDrawArrays(QUADS, 0, 4);
        expect_error(INVALID_ENUM);
        glBegin(TRIANGLES);
        expect_error(INVALID_OPERATION);
        glDrawArrays(TRIANGLES, 0, -1);
        expect_error(INVALID_VALUE);
    }
}

#[test]
fn an_indirect_draw_reads_its_arguments_from_a_buffer() {
    let _gl = Gl::compatibility();
    show_attribute();
    buffer(DRAW_INDIRECT_BUFFER, &[3u32, 1, 0, 0, 3, 1, 1, 0]);
    unsafe {
        glMultiDrawArraysIndirect(TRIANGLES, null(), 2, 0);
        expect_all(GREEN_PIXEL);
        glMultiDrawArraysIndirect(TRIANGLES, null(), 3, 0);
    }
    expect_error(INVALID_OPERATION);
}
