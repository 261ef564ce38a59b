//! What `--lenient` accepts.

use tachylite::shader::ir::{ExpressionKind, Literal, Statement};

use super::*;

fn lenient() -> Options {
    Options { lenient: true, compatibility: false, ..Options::default() }
}

#[test]
fn each_broken_rule_names_the_flag_and_is_accepted_with_it() {
    for source in [
        "void main() { float g = .5; g *= 2; }",
        "float a[2] = float[](1., 2.); mat2x3 m;",
        "uniform float a;\n#extension GL_ARB_shader_texture_lod : enable\nvoid main() {}",
        "#version 130\nin vec4 gl_FragCoord; out vec4 gl_FragColor;",
        "uniform sampler2DArray s; float sample; void main() { gl_FragColor = texture2DArray(s, vec3(sample)); }",
        "#version 150\nvoid main() { gl_FragColor = gl_Color * gl_Fog.color; }",
        "#version 150 compatibility\nvoid main() {}",
        "#ifdef A junk\n#endif junk\nvoid main() {}",
        "#version 420\n// C:\\shaders\\\nfloat a;\nvoid main() { a = 1; }",
        "uniform int i; void main() { gl_FragColor = gl_TexCoord[i]; }",
    ] {
        let log = refusal(Stage::Fragment, source, &Options { lenient: false, ..lenient() });
        assert!(
            log.as_ref().is_some_and(|log| log.contains("--lenient")),
            "{log:?} for:\n{source}"
        );
        assert_eq!(refusal(Stage::Fragment, source, &lenient()), None, "for:\n{source}");
    }
}

#[test]
fn an_integer_becomes_the_float_that_it_stands_for() {
    let (shader, _) =
        shader::compile(b"void main() { float g = .5; g *= 2; }", Stage::Fragment, &lenient());
    let body = shader.and_then(|mut shader| shader.functions.remove(0).body).expect("a body");
    let Statement::Expression(product) = &body[1] else { panic!("{body:?}") };
    let ExpressionKind::Assign(_, _, factor) = &product.kind else { panic!("{product:?}") };
    assert_eq!(
        factor.as_constant().map(|constant| constant.components()),
        Some(&[Literal::Float(2.0)][..])
    );
}

#[test]
fn a_shader_that_the_flag_cannot_help_does_not_name_it() {
    let source = "void main() { float g = 2; g = missing; }";
    assert!(
        refusal(Stage::Fragment, source, &Options::default())
            .is_some_and(|log| !log.contains("--lenient"))
    );
    assert_eq!(
        refusal(Stage::Fragment, source, &lenient()).as_deref(),
        Some("0:1(32): error: `missing` is not declared\n")
    );
}
