//! Shader text as it is really written, drawn through GL.

use tachylite::shader::{self, Options, Severity, Stage};

use crate::support::*;

const VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";

/// Compiles the bytes as a fragment shader, and gives its name, its status and its log.
pub fn compile(source: &[u8]) -> (u32, bool, String) {
    let (mut status, mut length, mut log) = (0, 0, [0u8; 4096]);
    unsafe {
        let shader = glCreateShader(FRAGMENT_SHADER);
        glShaderSource(shader, 1, &source.as_ptr().cast(), &(source.len() as i32));
        glCompileShader(shader);
        glGetShaderiv(shader, COMPILE_STATUS, &mut status);
        glGetShaderInfoLog(shader, log.len() as i32, &mut length, log.as_mut_ptr().cast());
        (shader, status != 0, String::from_utf8_lossy(&log[..length as usize]).into())
    }
}

/// Covers the target with a fragment shader.
#[track_caller]
pub fn draw(source: &[u8]) {
    let (shader, compiled, log) = compile(source);
    assert!(compiled, "{log}");
    let program = unlinked_program(&[(VERTEX_SHADER, VERTEX)]);
    unsafe {
        glAttachShader(program, shader);
        glClear(COLOR_BUFFER_BIT);
    }
    link_and_use(program);
    draw_quad();
}

#[test]
fn keywords_of_later_versions_are_names() {
    let _gl = Gl::compatibility();
    draw(
        b"#version 120
        uniform sampler2D buffer;
        void main() {
            vec4 sample = texture2D(buffer, vec2(0));
            float patch = 1.0, precise = 0.0, layout = 0.0;
            gl_FragColor = sample + vec4(precise, patch, layout, 0);
        }",
    );
    expect_all(GREEN_PIXEL);
}

#[test]
fn an_unknown_extension_that_is_only_enabled_is_a_warning() {
    let _gl = Gl::compatibility();
    let (_, compiled, log) = compile(b"#extension GL_FOO_bar : enable\nvoid main() {}");
    assert!(
        compiled && log.starts_with("0:1(1): warning: ") && log.contains("GL_FOO_bar"),
        "{log}"
    );
    assert!(!compile(b"#extension GL_FOO_bar : require\nvoid main() {}").1);
}

#[test]
fn line_ends_encodings_and_suffixes_change_nothing() {
    let _gl = Gl::compatibility();
    for source in [
        &b"#version 120\r\n// caf\xE9\r\nvoid main() { gl_FragColor = vec4(0, 1.0f, 0, 1); }\r\n"[..],
        b"#version 120\r#define G 1\rvoid main() { /* \xFF */ gl_FragColor = vec4(0, G, 0, 1); }",
        b"\xEF\xBB\xBF#version 120\nvoid main() { gl_FragColor = vec4(0, 1, 0, 1); }",
        b"#version 120\nvoid main() { gl_FragColor = vec4(0, 1, 0, 1); }\0",
    ] {
        draw(source);
        expect_all(GREEN_PIXEL);
    }
}

#[test]
fn numbers_are_read_exactly() {
    let _gl = Gl::compatibility();
    draw(b"void main() { gl_FragColor = vec4(-1.55009923e-6 * -5e5); }");
    expect_all([198; 3]);
}

#[test]
fn an_out_argument_of_another_type_is_converted() {
    let _gl = Gl::compatibility();
    draw(b"#version 120
        int index = 1;
        int give(out int one) { one = 1; index = 2; return 0; }
        void main() { vec4 color = vec4(1, 0, 0, 1); color.r = give(color[index]); gl_FragColor = color; }");
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_projective_coordinate_is_evaluated_once() {
    let _gl = Gl::compatibility();
    draw(
        b"uniform sampler2D image;
        void main() {
            float calls = 0.0;
            gl_FragColor = texture2DProj(image, vec3(calls += 0.5));
            gl_FragColor.g = calls;
        }",
    );
    expect_all([0, 128, 0]);
}

#[test]
fn each_error_is_logged_once_with_its_line_and_column() {
    let _gl = Gl::compatibility();
    let (_, compiled, log) =
        compile(b"void main() {\n  vec2 a = missing;\n  a.x = 1.0;\n  a = vec3(0);\n  break;\n}");
    let expected = "0:2(12): error: `missing` is not declared\n0:5(3): error: `break` must be within a loop or a `switch`\n";
    assert_eq!((compiled, log.as_str()), (false, expected));
}

#[test]
fn a_diagnostic_keeps_the_physical_line_beside_the_renumbered_one() {
    let source = b"#version 330\n#line 40 7\nint x = y;";
    let (_, diagnostics) = shader::compile(source, Stage::Vertex, &Options::default());
    let [shader::Diagnostic { severity: Severity::Error, position, .. }] = &diagnostics.list[..]
    else {
        panic!("{diagnostics}")
    };
    assert_eq!(
        (position.string, position.line, position.column, position.physical_line),
        (7, 40, 9, 3)
    );
}

#[test]
fn control_characters_never_reach_the_log() {
    let (_, diagnostics) =
        shader::compile(b"#error \x1B[2J\xE9", Stage::Vertex, &Options::default());
    assert_eq!(diagnostics.to_string(), "0:1(1): error: #error \\x1b[2J\\xe9\n");
}
