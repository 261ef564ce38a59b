use super::contents;
use crate::support::*;

const ROOTS: [f32; 5] = [1.0, std::f32::consts::SQRT_2, 1.732, 2.0, 2.236];

/// Draws the numbers 1 to 5 as points with rasterising off. Returns how many primitives were written.
fn record(stages: &[(u32, &str)], mode: u32, floats: usize) -> u32 {
    let (program, query, mut written) = (unlinked_program(stages), generate(glGenQueries), 0);
    unsafe {
        glTransformFeedbackVaryings(program, 1, &c"result".as_ptr(), INTERLEAVED_ATTRIBS);
        link_and_use(program);
        glBindVertexArray(generate(glGenVertexArrays));
        buffer(ARRAY_BUFFER, &[1f32, 2.0, 3.0, 4.0, 5.0]);
        glVertexAttribPointer(0, 1, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        glBindBufferBase(
            TRANSFORM_FEEDBACK_BUFFER,
            0,
            buffer(TRANSFORM_FEEDBACK_BUFFER, &vec![0f32; floats]),
        );
        glEnable(RASTERIZER_DISCARD);
        glBeginQuery(TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
        glBeginTransformFeedback(mode);
        glDrawArrays(POINTS, 0, 5);
        glEndTransformFeedback();
        glEndQuery(TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
        glGetQueryObjectuiv(query, QUERY_RESULT, &mut written);
    }
    written
}

fn expect_close(actual: &[f32], expected: &[f32]) {
    assert!(actual.iter().zip(expected).all(|(a, e)| (a - e).abs() < 1e-3), "{actual:?}");
}

#[test]
fn a_vertex_shader_takes_square_roots() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let vertex = "#version 150\nin float position; out float result; void main() { result = sqrt(position); }";
    assert_eq!(record(&[(VERTEX_SHADER, vertex)], POINTS, 5), 5);
    expect_close(&contents::<f32, 5>(TRANSFORM_FEEDBACK_BUFFER), &ROOTS);
}

#[test]
fn a_geometry_shader_triples_them_and_the_query_counts() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let vertex =
        "#version 150\nin float position; out float root; void main() { root = sqrt(position); }";
    let geometry = "#version 150
        layout(points) in; layout(triangle_strip, max_vertices = 3) out;
        in float root[]; out float result;
        void main() { for (int i = 0; i < 3; i++) { result = root[0] + i; EmitVertex(); } }";
    assert_eq!(record(&[(VERTEX_SHADER, vertex), (GEOMETRY_SHADER, geometry)], TRIANGLES, 15), 5);
    let expected = ROOTS.map(|root| [root, root + 1.0, root + 2.0]);
    expect_close(&contents::<f32, 15>(TRANSFORM_FEEDBACK_BUFFER), expected.as_flattened());
}

#[test]
fn recording_stops_where_the_buffer_ends() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let vertex =
        "#version 150\nin float position; out float result; void main() { result = position; }";
    assert_eq!(record(&[(VERTEX_SHADER, vertex)], POINTS, 2), 2);
    assert_eq!(contents::<f32, 2>(TRANSFORM_FEEDBACK_BUFFER), [1.0, 2.0]);
}

#[test]
fn a_buffer_below_the_one_in_use_may_be_unbound() {
    let Some(_gl) = Gl::core(4, 4) else { return };
    let vertex = "#version 440
        layout(xfb_buffer = 2, xfb_offset = 0) out int result;
        void main() { result = 7 + gl_VertexID; }";
    link_and_use(unlinked_program(&[(VERTEX_SHADER, vertex)]));
    unsafe {
        glBindVertexArray(generate(glGenVertexArrays));
        glBindBufferBase(TRANSFORM_FEEDBACK_BUFFER, 2, buffer(TRANSFORM_FEEDBACK_BUFFER, &[0; 2]));
        glEnable(RASTERIZER_DISCARD);
        glBeginTransformFeedback(POINTS);
        glDrawArrays(POINTS, 0, 2);
        glEndTransformFeedback();
    }
    assert_eq!(contents::<i32, 2>(TRANSFORM_FEEDBACK_BUFFER), [7, 8]);
}

#[test]
fn a_core_context_has_the_commands_of_the_extensions_that_it_lists() {
    let Some(_gl) = Gl::core(3, 2) else { return };
    let name = buffer(TRANSFORM_FEEDBACK_BUFFER, &[0u32; 4]);
    let mut start = 0;
    unsafe {
        glBindBufferOffsetEXT(TRANSFORM_FEEDBACK_BUFFER, 0, name, 8);
        glGetIntegeri_v(TRANSFORM_FEEDBACK_BUFFER_START, 0, &mut start);
    }
    assert_eq!(start, 8);
}
