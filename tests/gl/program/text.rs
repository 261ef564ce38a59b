//! Shader text as it is really written.

use super::*;

#[track_caller]
fn expect_green(source: impl AsRef<[u8]>) -> u32 {
    let shader = compile(FRAGMENT_SHADER, source);
    draw_with(shader);
    expect_all(GREEN_PIXEL);
    shader
}

#[test]
fn later_keywords_are_names_in_old_versions() {
    let _gl = Gl::compatibility();
    expect_green(
        "#version 120\nuniform sampler2D buffer;
        void main() { vec4 sample = texture2D(buffer, vec2(0)); gl_FragColor = sample.xwxw; }",
    );
}

#[test]
fn enabling_an_unknown_extension_is_a_warning() {
    let _gl = Gl::compatibility();
    let shader = expect_green(format!("#extension GL_FOO_bar : enable\n{GREEN_FRAGMENT}"));
    assert!(log(shader).contains("warning"));
}

#[test]
fn crlf_latin1_comments_and_float_suffixes_are_accepted() {
    let _gl = Gl::compatibility();
    expect_green(b"#version 120\r\n// caf\xE9\r\nvoid main() {\r\n/* \xFF */ gl_FragColor = vec4(0, 1.0f, 0, 1);\r\n}\r\n");
}

#[test]
fn a_byte_order_mark_is_skipped() {
    let _gl = Gl::compatibility();
    expect_green(format!("\u{FEFF}#version 120\n{GREEN_FRAGMENT}"));
}

#[test]
fn a_counted_terminator_ends_the_text() {
    let _gl = Gl::compatibility();
    expect_green(format!("{GREEN_FRAGMENT}\0"));
}

#[test]
fn exponents_are_read_exactly() {
    let _gl = Gl::compatibility();
    draw_with(compile(
        FRAGMENT_SHADER,
        "void main() { gl_FragColor = vec4(-1.55009923e-6 * -5e5); }",
    ));
    expect_all([198; 3]);
}

#[test]
fn named_strings_can_be_included() {
    let _gl = Gl::compatibility();
    let source = "#version 120\n#extension GL_ARB_shading_language_include : require\n#include \"main.glsl\"\n";
    let (shader, length) =
        (unsafe { glCreateShader(FRAGMENT_SHADER) }, GREEN_FRAGMENT.len() as i32);
    set_source(shader, source);
    unsafe {
        glNamedStringARB(SHADER_INCLUDE_ARB, -1, c"relative".as_ptr(), 0, c"".as_ptr());
        expect_error(INVALID_VALUE);
        glNamedStringARB(
            SHADER_INCLUDE_ARB,
            -1,
            c"/a/../b/main.glsl".as_ptr(),
            length,
            GREEN_FRAGMENT.as_ptr().cast(),
        );
        assert_eq!(glIsNamedStringARB(-1, c"/b/main.glsl".as_ptr()), 1);
        glCompileShaderIncludeARB(shader, 1, &c"/b".as_ptr(), null());
        glDeleteNamedStringARB(-1, c"/b/main.glsl".as_ptr());
    }
    draw_with(shader);
    expect_all(GREEN_PIXEL);
}
