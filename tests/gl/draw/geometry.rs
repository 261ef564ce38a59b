//! Geometry shaders, which run as compute shaders where the device lacks them.

use super::contents;
use crate::support::*;

const NUMBERED: &str = "#version 150
    in vec4 position; out int number;
    void main() { number = gl_VertexID + 100 * gl_InstanceID; gl_Position = position; }";
const COLORED: &str =
    "#version 150\nflat in vec4 tint; out vec4 color; void main() { color = tint; }";

/// Records the output `result` of what `draw` draws, and gives the first integers of the buffer.
fn recorded<const N: usize>(stages: &[(u32, &str)], mode: u32, draw: impl FnOnce()) -> [i32; N] {
    let program = unlinked_program(stages);
    unsafe {
        glTransformFeedbackVaryings(program, 1, &c"result".as_ptr(), INTERLEAVED_ATTRIBS);
        link_and_use(program);
        glBindVertexArray(generate(glGenVertexArrays));
        glBindBufferBase(TRANSFORM_FEEDBACK_BUFFER, 0, buffer(TRANSFORM_FEEDBACK_BUFFER, &[-1; N]));
        glEnable(RASTERIZER_DISCARD);
        glBeginTransformFeedback(mode);
        draw();
        glEndTransformFeedback();
    }
    contents(TRANSFORM_FEEDBACK_BUFFER)
}

fn generated(draw: impl FnOnce()) -> u32 {
    let (query, mut count) = (generate(glGenQueries), 0);
    unsafe {
        glBeginQuery(PRIMITIVES_GENERATED, query);
        draw();
        glEndQuery(PRIMITIVES_GENERATED);
        glGetQueryObjectuiv(query, QUERY_RESULT, &mut count);
    }
    count
}

#[test]
fn a_strip_with_adjacency_gives_each_triangle_its_neighbours() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let geometry = "#version 150
        layout(triangles_adjacency) in; layout(points, max_vertices = 6) out;
        in int number[]; flat out int result;
        void main() { for (int i = 0; i < 6; i++) { result = number[i]; EmitVertex(); } }";
    let stages = [(VERTEX_SHADER, NUMBERED), (GEOMETRY_SHADER, geometry)];
    let draw = || unsafe { glDrawArrays(TRIANGLE_STRIP_ADJACENCY, 0, 8) };
    assert_eq!(recorded(&stages, POINTS, draw), [0, 1, 2, 6, 4, 3, 4, 0, 2, 5, 6, 7]);
}

#[test]
fn invocations_that_emit_different_amounts_keep_their_order() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let geometry = "#version 150
        layout(points) in; layout(line_strip, max_vertices = 3) out;
        in int number[]; flat out int result;
        void main() {
            for (int i = 0; i <= gl_PrimitiveIDIn; i++) { result = 10 * number[0] + i; EmitVertex(); }
        }";
    let stages = [(VERTEX_SHADER, NUMBERED), (GEOMETRY_SHADER, geometry)];
    let draw = || unsafe {
        buffer(ELEMENT_ARRAY_BUFFER, &[7u8, 5, 3]);
        assert_eq!(generated(|| glDrawElementsInstanced(POINTS, 3, UNSIGNED_BYTE, null(), 2)), 6);
    };
    // The buffer has no room for the last line.
    assert_eq!(
        recorded(&stages, LINES, draw),
        [50, 51, 30, 31, 31, 32, 1050, 1051, 1030, 1031, -1]
    );
}

#[test]
fn attributes_of_every_size_reach_the_recording() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    let vertex = "#version 330
        layout(location = 0) in vec4 scaled; layout(location = 1) in ivec2 whole; layout(location = 2) in vec4 current;
        flat out ivec4 result;
        void main() { result = ivec4(round(scaled.xw * 127.0), whole.y, current.y); }";
    let draw = || unsafe {
        buffer(ARRAY_BUFFER, &[0i8, -128, 64, 0]);
        glVertexAttribPointer(0, 1, BYTE, 1, 0, 1 as _);
        buffer(ARRAY_BUFFER, &[0i16, -300, 0]);
        glVertexAttribIPointer(1, 2, SHORT, 0, null());
        glVertexAttribDivisor(1, 1);
        glVertexAttrib2f(2, 0.0, 9.0);
        (0..2).for_each(|index| glEnableVertexAttribArray(index));
        glDrawArrays(POINTS, 0, 2);
    };
    assert_eq!(
        recorded(&[(VERTEX_SHADER, vertex)], POINTS, draw),
        [-127, 127, -300, 9, 64, 127, -300, 9]
    );
}

#[test]
fn a_point_grows_into_a_strip_whose_last_vertices_give_the_colours() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let geometry = "#version 150
        layout(points) in; layout(triangle_strip, max_vertices = 4) out; flat out vec4 tint;
        void main() {
            for (int i = 0; i < 4; i++) {
                gl_Position = vec4(vec2(i & 1, i >> 1) * 2.0 - 1.0, 0, 1);
                tint = vec4(i == 2, i == 3, 0, 1);
                EmitVertex();
            }
        }";
    let stages =
        [(VERTEX_SHADER, NUMBERED), (GEOMETRY_SHADER, geometry), (FRAGMENT_SHADER, COLORED)];
    link_and_use(unlinked_program(&stages));
    unsafe {
        glBindVertexArray(generate(glGenVertexArrays));
        glEnable(CULL_FACE);
        assert_eq!(generated(|| glDrawArrays(POINTS, 0, 1)), 2);
    }
    expect_pixel(2, 2, [255, 0, 0]);
    expect_pixel(13, 13, GREEN_PIXEL);
}

#[test]
fn each_primitive_goes_to_its_layer() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let geometry = "#version 150
        layout(triangles) in; layout(triangle_strip, max_vertices = 6) out; flat out vec4 tint;
        void main() {
            for (int i = 0; i < 6; i++) {
                gl_Layer = i / 3 * 2;
                gl_Position = gl_in[i % 3].gl_Position;
                tint = vec4(i < 3, i >= 3, 0, 1);
                EmitVertex();
                if (i == 2) EndPrimitive();
            }
        }";
    let stages =
        [(VERTEX_SHADER, NUMBERED), (GEOMETRY_SHADER, geometry), (FRAGMENT_SHADER, COLORED)];
    link_and_use(unlinked_program(&stages));
    let texture = generate(glGenTextures);
    unsafe {
        glBindTexture(TEXTURE_2D_ARRAY, texture);
        glTexStorage3D(TEXTURE_2D_ARRAY, 1, RGBA8, SIZE, SIZE, 3);
        glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
        glFramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0);
        glClear(COLOR_BUFFER_BIT);
        draw_quad();
        for (layer, color) in (0..).zip([[255, 0, 0], BLACK, GREEN_PIXEL]) {
            glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, layer);
            expect_all(color);
        }
    }
}

#[test]
fn a_fragment_knows_its_primitive_without_a_geometry_shader() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    use_program(
        NUMBERED,
        "#version 150\nout vec4 color; void main() { color = vec4(0, gl_PrimitiveID, 1, 1); }",
    );
    draw_quad();
    expect_pixel(2, 2, [0, 0, 255]);
    expect_pixel(13, 13, [0, 255, 255]);
}

#[test]
fn plain_draws_are_counted_and_adjacent_vertices_are_not_drawn() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    use_program(
        NUMBERED,
        "#version 150\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }",
    );
    unsafe {
        glBindVertexArray(generate(glGenVertexArrays));
        buffer(
            ARRAY_BUFFER,
            &[[-1f32, -1.0], [0.0; 2], [3.0, -1.0], [0.0; 2], [-1.0, 3.0], [0.0; 2]],
        );
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        assert_eq!(generated(|| glDrawArraysInstanced(TRIANGLES_ADJACENCY, 0, 6, 3)), 3);
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_long_draw_is_recorded_whole() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let geometry = "#version 150
        layout(points) in; layout(points, max_vertices = 100) out; in int number[]; flat out int result;
        void main() { if (number[0] % 10000 == 9999) { result = number[0]; EmitVertex(); } }";
    let stages = [(VERTEX_SHADER, NUMBERED), (GEOMETRY_SHADER, geometry)];
    let draw = || unsafe { glDrawArrays(POINTS, 0, 30_000) };
    assert_eq!(recorded(&stages, POINTS, draw), [9999, 19999, 29999, -1]);
}

#[test]
fn discarded_primitives_are_counted_and_leave_no_mark() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(RASTERIZER_DISCARD);
        assert_eq!(generated(|| glRectf(-1.0, -1.0, 1.0, 1.0)).min(1), 1);
        expect_all([0, 0, 0]);
        glDisable(RASTERIZER_DISCARD);
        generated(|| glRectf(-1.0, -1.0, 1.0, 1.0));
    }
    expect_all([255, 255, 255]);
}
