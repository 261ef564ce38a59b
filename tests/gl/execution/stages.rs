//! Values cross from stage to stage.

use super::*;

const VERTEX_400: &str = "#version 400
    in vec4 position; out vec2 corner;
    void main() { gl_Position = position; corner = position.xy; }";

#[test]
fn varyings_of_three_components_fill_every_location() {
    let _gl = Gl::compatibility();
    let count = integer(MAX_VARYING_FLOATS) / 3;
    let declaration = format!("varying vec3 v[{count}];");
    use_program(
        &format!(
            "attribute vec4 position; {declaration}
            void main() {{ gl_Position = position; for (int i = 0; i < {count}; i++) v[i] = vec3(i, -i, 1); }}"
        ),
        &format!(
            "{declaration}
            void main() {{
                float error = 0.0;
                for (int i = 0; i < {count}; i++) error += distance(v[i], vec3(i, -i, 1));
                gl_FragColor = vec4(error, 1, 0, 1);
            }}"
        ),
    );
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_geometry_shader_passes_structures_of_mixed_types() {
    let Some(_gl) = Gl::core(4, 0) else { return };
    let mixed = "#version 400\nstruct Mixed { int i; dvec3 d; float f[2]; };";
    let geometry = format!(
        "{mixed}
        layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
        in vec2 corner[]; flat out Mixed mixed;
        void main() {{
            for (int i = 0; i < 3; i++) {{
                gl_Position = vec4(corner[i], 0, gl_in[i].gl_Position.w);
                mixed = Mixed(-7, dvec3(1e100lf, 2, 3), float[](4, 5));
                EmitVertex();
            }}
        }}"
    );
    let fragment = format!(
        "{mixed} flat in Mixed mixed; out vec4 color;
        void main() {{ color = vec4(0, mixed == Mixed(-7, dvec3(1e100lf, 2, 3), float[](4, 5)), 0, 1); }}"
    );
    let stages =
        [(VERTEX_SHADER, VERTEX_400), (GEOMETRY_SHADER, &geometry), (FRAGMENT_SHADER, &fragment)];
    link_and_use(unlinked_program(&stages));
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn an_evaluation_shader_needs_no_control_shader_and_keeps_its_winding() {
    let Some(_gl) = Gl::core(4, 0) else { return };
    let evaluation = "#version 400
        layout(quads, ccw) in; in vec2 corner[];
        void main() { gl_Position = vec4(mix(corner[0], corner[1], gl_TessCoord.xy), 0, 1); }";
    let fragment =
        "#version 400\nout vec4 color; void main() { color = vec4(0, gl_FrontFacing, 0, 1); }";
    let stages = [
        (VERTEX_SHADER, VERTEX_400),
        (TESS_EVALUATION_SHADER, evaluation),
        (FRAGMENT_SHADER, fragment),
    ];
    link_and_use(unlinked_program(&stages));
    unsafe {
        glBindVertexArray(generate(glGenVertexArrays));
        buffer(ARRAY_BUFFER, &[-1f32, -1.0, 1.0, 1.0]);
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        glPatchParameteri(PATCH_VERTICES, 2);
        glDrawArrays(PATCHES, 0, 2);
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn feedback_captures_one_element_and_the_unchanged_position() {
    let Some(_gl) = Gl::es(3, 0) else { return };
    let vertex = "#version 300 es
        out float row[3];
        void main() {
            row = float[](1.0, 2.0 + float(gl_VertexID), 3.0);
            gl_Position = vec4(0, gl_InstanceID, -0.5, 1);
        }";
    let fragment = "#version 300 es
        precision highp float; in float row[3]; out vec4 color;
        void main() { color = vec4(row[0], row[1], row[2], 1); }";
    let program = unlinked_program(&[(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, fragment)]);
    let names = [c"row[1]".as_ptr(), c"gl_Position".as_ptr()];
    let captured = unsafe {
        glTransformFeedbackVaryings(program, 2, names.as_ptr(), INTERLEAVED_ATTRIBS);
        link_and_use(program);
        glBindBufferBase(
            TRANSFORM_FEEDBACK_BUFFER,
            0,
            buffer(TRANSFORM_FEEDBACK_BUFFER, &[0f32; 10]),
        );
        glBeginTransformFeedback(POINTS);
        glDrawArraysInstanced(POINTS, 5, 1, 2);
        glEndTransformFeedback();
        *glMapBufferRange(TRANSFORM_FEEDBACK_BUFFER, 0, 40, MAP_READ_BIT).cast::<[f32; 10]>()
    };
    assert_eq!(captured, [7.0, 0.0, 0.0, -0.5, 1.0, 7.0, 0.0, 1.0, -0.5, 1.0]);
}

/// The validation layer is the judge: Vulkan wants a size wherever a stage makes points.
#[test]
fn stages_that_make_points_need_not_size_them() {
    let Some(_gl) = Gl::core(4, 0) else { return };
    let fragment = "#version 400\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }";
    let centre = "gl_Position = vec4(0.0625, 0.0625, 0, 1);";
    let geometry = format!(
        "#version 400\nlayout(triangles) in; layout(points, max_vertices = 1) out;
        void main() {{ {centre} EmitVertex(); }}"
    );
    let evaluation =
        format!("#version 400\nlayout(triangles, point_mode) in; void main() {{ {centre} }}");
    for (kind, source, mode) in
        [(GEOMETRY_SHADER, geometry, TRIANGLES), (TESS_EVALUATION_SHADER, evaluation, PATCHES)]
    {
        let stages = [(VERTEX_SHADER, VERTEX_400), (kind, &source), (FRAGMENT_SHADER, fragment)];
        link_and_use(unlinked_program(&stages));
        unsafe {
            glClear(COLOR_BUFFER_BIT);
            glBindVertexArray(generate(glGenVertexArrays));
            glDrawArrays(mode, 0, 3);
        }
        expect_pixel(8, 8, GREEN_PIXEL);
        expect_pixel(9, 8, BLACK);
    }
}

#[test]
fn a_patch_carries_a_large_array() {
    let Some(_gl) = Gl::core(4, 0) else { return };
    // One vector fewer than the limit: validation layer 1.3.239 counts the patch's components and
    // the tessellation levels against the limit for one vertex.
    let count = integer(MAX_TESS_PATCH_COMPONENTS) / 4 - 1;
    let control = format!(
        "#version 400\nlayout(vertices = 1) out; patch out vec4 data[{count}];
        void main() {{
            for (int i = 0; i < {count}; i++) data[i] = vec4(i);
            gl_out[gl_InvocationID].gl_Position = vec4(0, 0, 0, 1);
            gl_TessLevelOuter = float[](1, 1, 1, 1); gl_TessLevelInner = float[](1, 1);
        }}"
    );
    let evaluation = format!(
        "#version 400\nlayout(quads) in; patch in vec4 data[{count}]; out float error;
        void main() {{
            error = 0.0;
            for (int i = 0; i < {count}; i++) error += distance(data[i], vec4(i));
            gl_Position = gl_in[0].gl_Position + vec4(gl_TessCoord.xy * 2.0 - 1.0, 0, 0);
        }}"
    );
    link_and_use(unlinked_program(&[
        (VERTEX_SHADER, VERTEX_400),
        (TESS_CONTROL_SHADER, &control),
        (TESS_EVALUATION_SHADER, &evaluation),
        (
            FRAGMENT_SHADER,
            "#version 400\nin float error; out vec4 c; void main() { c = vec4(error, 1, 0, 1); }",
        ),
    ]));
    unsafe {
        glBindVertexArray(generate(glGenVertexArrays));
        glDrawArrays(PATCHES, 0, 3);
    }
    expect_all(GREEN_PIXEL);
}
