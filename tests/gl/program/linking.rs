//! Several shaders in one stage, and the programs that must not link.

use super::*;

#[test]
fn shaders_of_one_stage_share_globals_and_functions() {
    let _gl = Gl::compatibility();
    let sources = [
        "float shared_[]; void fill(); void main() { fill(); gl_FragColor = vec4(0.0, shared_[1], 0.0, 1.0); }",
        "float shared_[]; float one = 1.0; void fill() { shared_[3] = one; shared_[1] = shared_[3]; }",
    ];
    let [first, second] = sources.map(|source| compile(FRAGMENT_SHADER, source));
    link_and_use(link(&[compile(VERTEX_SHADER, VERTEX), second, first]));
    draw_quad();
    expect_all(GREEN_PIXEL);
}

/// Two vertex shaders, a fragment shader, and what the log must mention.
static FAULTS: &[[&str; 4]] = &[
    ["", "", "void main() {}", "`main`"],
    ["void main() {}", "void main() {}", "void main() {}", "twice"],
    ["void f(); void main() { f(); }", "", "void main() {}", "`f`"],
    [
        "void f(); void main() { f(); }",
        "void g(); void f() { g(); } void g() { f(); }",
        "void main() {}",
        "recursive",
    ],
    ["float g = 1.0; void main() {}", "float g = 2.0;", "void main() {}", "initialisers"],
    [
        "float a[2]; void main() {}",
        "float a[]; void f() { a[2] = 0.0; }",
        "void main() {}",
        "only 2",
    ],
    ["uniform vec2 u; void main() {}", "", "uniform vec3 u; void main() {}", "vec3"],
    ["uniform B { int i; }; void main() {}", "", "uniform B { int j; }; void main() {}", "members"],
    ["out vec2 v; void main() {}", "", "in vec3 v; void main() {}", "type"],
    ["void main() {}", "", "in vec4 v; out vec4 c; void main() { c = v; }", "not an output"],
    [
        "uniform vec4 u[5000]; void main() { gl_Position = u[gl_VertexID]; }",
        "",
        "void main() {}",
        "limit",
    ],
    [
        "in mat4 m[5]; void main() { gl_Position = m[gl_VertexID][0]; }",
        "",
        "void main() {}",
        "no room",
    ],
];

#[test]
fn a_program_that_breaks_a_rule_says_which() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    for [sources @ .., mention] in FAULTS {
        let stages = [VERTEX_SHADER, VERTEX_SHADER, FRAGMENT_SHADER].into_iter().zip(sources);
        let shaders =
            stages.map(|(stage, text)| compile(stage, format!("#version 330\nint filler; {text}")));
        let shaders: Vec<u32> = shaders.collect();
        let program = link(&shaders);
        let logs: String = shaders.into_iter().chain([program]).map(log).collect();
        assert!(!links(program) && logs.contains(mention), "{sources:?}: {logs}");
        unsafe { glUseProgram(program) };
        expect_error(INVALID_OPERATION);
    }
}

#[test]
fn feedback_varyings_must_exist_and_not_repeat() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    let program = unlinked_program(&[(
        VERTEX_SHADER,
        "#version 330\nout float a[2]; void main() { a[0] = 1.0; }",
    )]);
    let cases = [
        ([c"a[1]", c"a[0]"], true),
        ([c"a", c"a[1]"], false),
        ([c"a", c"b"], false),
        ([c"a[0]", c"a[2]"], false),
    ];
    for (names, valid) in cases {
        unsafe {
            glTransformFeedbackVaryings(
                program,
                2,
                names.map(CStr::as_ptr).as_ptr(),
                INTERLEAVED_ATTRIBS,
            );
            glLinkProgram(program);
        }
        assert_eq!(links(program), valid, "{names:?}");
    }
}

#[test]
fn opengl_es_needs_both_stages() {
    let Some(_gl) = Gl::es(2, 0) else { return };
    assert!(!links(link(&[compile(VERTEX_SHADER, VERTEX)])));
}

#[test]
fn generic_attributes_do_not_alias_built_in_ones() {
    let _gl = Gl::compatibility();
    let vertex = "attribute vec4 extra;
        void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color + extra; }";
    let program = unlinked_program(&[(VERTEX_SHADER, vertex)]);
    for index in [2, 3, 8] {
        unsafe {
            glBindAttribLocation(program, index, c"extra".as_ptr());
            link_and_use(program);
            glColor3f(0.2, 0.0, 0.0);
            glVertexAttrib3f(index, 0.0, 0.8, 0.0);
            glRectf(-1.0, -1.0, 1.0, 1.0);
        }
        expect_all([51, 204, 0]);
    }
}

#[test]
fn opengl_es_does_not_size_an_open_array_from_another_stage() {
    let Some(_gl) = Gl::es(3, 1) else { return };
    if integer(MAX_VERTEX_SHADER_STORAGE_BLOCKS) == 0 {
        return;
    }
    let text = |length| {
        format!("#version 310 es\nbuffer Data {{ int list[{length}]; }}; void main() {{}}")
    };
    for (length, fits) in [("", true), ("4", false)] {
        let shaders = [compile(VERTEX_SHADER, text("")), compile(FRAGMENT_SHADER, text(length))];
        assert_eq!(links(link(&shaders)), fits);
    }
}
