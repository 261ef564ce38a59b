//! Separable programs and pipelines.

use std::ffi::CString;

use super::*;

fn stage_program(stage: u32, source: &str) -> u32 {
    let source = CString::new(source).unwrap();
    let program = unsafe { glCreateShaderProgramv(stage, 1, &source.as_ptr()) };
    assert!(links(program), "{}", log(program));
    program
}

fn bound_pipeline(vertex: u32, fragment: u32) -> u32 {
    let pipeline = generate(glGenProgramPipelines);
    unsafe {
        glUseProgramStages(pipeline, VERTEX_SHADER_BIT, vertex);
        glUseProgramStages(pipeline, FRAGMENT_SHADER_BIT, fragment);
        glBindProgramPipeline(pipeline);
    }
    pipeline
}

#[test]
fn stages_meet_by_location_and_keep_their_own_uniforms() {
    let Some(_gl) = Gl::core(4, 1) else { return };
    let vertex = stage_program(
        VERTEX_SHADER,
        "#version 410\nin vec4 position; uniform float u; layout(location = 3) out float a;
        out gl_PerVertex { vec4 gl_Position; }; void main() { gl_Position = position; a = u; }",
    );
    let fragment = stage_program(
        FRAGMENT_SHADER,
        "#version 410\nuniform float u; layout(location = 3) in float b; out vec4 color;
        void main() { color = vec4(b, u, 0, 1); }",
    );
    let pipeline = bound_pipeline(vertex, fragment);
    unsafe {
        glProgramUniform1f(vertex, location(vertex, c"u"), 0.2);
        glActiveShaderProgram(pipeline, fragment);
        glUniform1f(location(fragment, c"u"), 0.8);
    }
    draw_quad();
    expect_all([51, 204, 0]);
}

#[test]
fn a_pipeline_must_use_every_stage_of_a_program() {
    let _gl = Gl::compatibility();
    let both = unlinked_program(&[(VERTEX_SHADER, VERTEX), (FRAGMENT_SHADER, GREEN_FRAGMENT)]);
    unsafe {
        glProgramParameteri(both, PROGRAM_SEPARABLE, 1);
        glLinkProgram(both);
    }
    let pipeline = bound_pipeline(both, stage_program(FRAGMENT_SHADER, GREEN_FRAGMENT));
    unsafe { glValidateProgramPipeline(pipeline) };
    assert_eq!(parameter(glGetProgramPipelineiv, pipeline, VALIDATE_STATUS), 0);
    draw_quad();
    expect_error(INVALID_OPERATION);
    unsafe { glUseProgramStages(pipeline, ALL_SHADER_BITS, both) };
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn opengl_es_wants_interfaces_to_match_exactly() {
    let Some(_gl) = Gl::es(3, 1) else { return };
    let start = "#version 310 es\nstruct A { highp float x; }; struct B { highp float x; };";
    let vertex = format!("{start} out highp vec4 v; out A a; void main() {{ v = vec4(1); }}");
    let vertex = stage_program(VERTEX_SHADER, &vertex);
    for (inputs, valid) in [
        ("centroid in highp vec4 v; in A a;", 1),
        ("in mediump vec4 v; in A a;", 0),
        ("flat in highp vec4 v; in A a;", 0),
        ("in highp vec4 v; in B a;", 0),
    ] {
        let source = format!("{start} {inputs} out lowp vec4 c; void main() {{ c = v; }}");
        let pipeline = bound_pipeline(vertex, stage_program(FRAGMENT_SHADER, &source));
        unsafe { glValidateProgramPipeline(pipeline) };
        assert_eq!(parameter(glGetProgramPipelineiv, pipeline, VALIDATE_STATUS), valid);
    }
}

#[test]
fn opengl_es_tells_how_a_program_was_linked_and_draws_with_a_stage_missing() {
    let Some(_gl) = Gl::es(3, 1) else { return };
    let unlinked = unlinked_program(&[]);
    unsafe { glProgramParameteri(unlinked, PROGRAM_SEPARABLE, 1) };
    assert_eq!(parameter(glGetProgramiv, unlinked, PROGRAM_SEPARABLE), 0);
    let empty = "#version 310 es\nvoid main() {}";
    let [vertex, fragment] =
        [VERTEX_SHADER, FRAGMENT_SHADER].map(|kind| stage_program(kind, empty));
    assert_eq!(parameter(glGetProgramiv, vertex, PROGRAM_SEPARABLE), 1);
    for (vertex, fragment) in [(vertex, 0), (0, fragment)] {
        bound_pipeline(vertex, fragment);
        draw_quad();
        expect_error(NO_ERROR);
    }
}

#[test]
fn opengl_es_counts_blocks_that_are_only_declared() {
    let Some(_gl) = Gl::es(3, 1) else { return };
    let limit = integer(MAX_COMPUTE_UNIFORM_BLOCKS);
    for count in [limit, limit + 1] {
        let source = format!(
            "#version 310 es\nlayout(local_size_x = 1) in;
            uniform Block {{ vec4 v; }} blocks[{count}]; void main() {{}}"
        );
        let program = unlinked_program(&[(COMPUTE_SHADER, &source)]);
        unsafe { glLinkProgram(program) };
        assert_eq!(links(program), count == limit, "{}", log(program));
    }
}

#[test]
fn a_new_program_for_one_stage_leaves_the_subroutines_of_the_others() {
    let Some(_gl) = Gl::core(4, 1) else { return };
    let fragment = stage_program(
        FRAGMENT_SHADER,
        "#version 410\nsubroutine float F(); subroutine uniform F f; out vec4 color;
        subroutine(F) float a() { return 0.0; } subroutine(F) float b() { return 1.0; }
        void main() { color = vec4(f()); }",
    );
    let pipeline = bound_pipeline(0, fragment);
    for (bit, program, expected) in [(VERTEX_SHADER_BIT, 0, 1), (FRAGMENT_SHADER_BIT, fragment, 0)]
    {
        let mut chosen = 9;
        unsafe {
            glUniformSubroutinesuiv(FRAGMENT_SHADER, 1, &1);
            glUseProgramStages(pipeline, bit, program);
            glGetUniformSubroutineuiv(FRAGMENT_SHADER, 0, &mut chosen);
        }
        assert_eq!(chosen, expected);
    }
}

#[test]
fn a_lone_control_shader_may_name_outputs_to_record() {
    let Some(_gl) = Gl::core(4, 1) else { return };
    let source = "#version 410\nlayout(vertices = 1) out; out float v[]; void main() {}";
    let program = unlinked_program(&[(TESS_CONTROL_SHADER, source)]);
    unsafe {
        glProgramParameteri(program, PROGRAM_SEPARABLE, 1);
        glTransformFeedbackVaryings(program, 1, &c"v".as_ptr(), SEPARATE_ATTRIBS);
        glLinkProgram(program);
    }
    assert!(links(program), "{}", log(program));
}
