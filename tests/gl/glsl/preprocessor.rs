//! Macros, conditionals, versions and includes.

use std::sync::Arc;

use tachylite::shader::{Extension, Includes};

use super::*;

/// Checks that after `directives` the integer expression has the value.
#[track_caller]
fn expands(directives: &str, expression: &str, value: i32) {
    accepts(
        Stage::Vertex,
        &format!("#version 330\n{directives}\nint check[({expression}) == {value} ? 1 : -1];"),
    );
}

#[test]
fn macros_expand_as_in_c() {
    expands("#define ADD(a, b) a + b", "ADD(1, ADD(2, 3)) * 2", 9);
    expands("#define F(x) x\n#define G F", "G\n(4)", 4);
    expands("const int N = 1;\n#define N (N + 1)", "N", 2);
    expands(
        "#define GLUE(a, b) a ## b\n#define TEN 10",
        "GLUE(T, EN) + GLUE(1, 2) + GLUE(, 3)",
        25,
    );
    expands("#define NONE() 7\nconst int NONE = 1;", "NONE() + NONE", 8);
    expands("#define LONG 1 + \\\n 2", "LONG", 3);
    expands("#undef __VERSION__\n#ifndef __VERSION__\n#define GONE 1\n#endif", "GONE", 1);
    expands("#line 20 3", "__LINE__ + __FILE__ + __VERSION__", 353);
}

#[test]
fn conditions_follow_c_precedence_and_short_circuit() {
    let branches = "#if 1 + 2 * 3 == 7 && (1 || 1 / 0) && !defined(B) && -1 < 0\n#define A 1\n#elif 1 / 0\n#else\n#error\n#endif";
    expands(branches, "A", 1);
    expands(
        "#if 0\n#if junk (\n#nonsense \"\n#endif\n#elif UNDEFINED == 0\n#define A 2\n#endif",
        "A",
        2,
    );
    refuses(Stage::Vertex, "#version 100\n#if UNDEFINED\n#endif", "`UNDEFINED` is not defined");
}

#[test]
fn malformed_directives_are_refused() {
    for (source, words) in [
        ("#if 1", "has no `#endif`"),
        ("#else", "has no `#if`"),
        ("#if 1\n#else\n#elif 1\n#endif", "comes after `#else`"),
        ("#if 1 / 0\n#endif", "divides by zero"),
        ("#define A 1\n#define A 2", "another definition"),
        ("#define GL_MINE", "reserved"),
        ("#version 300 es\n#undef __LINE__", "reserved"),
        ("#define F(a, a) a", "different names"),
        ("#define F(a) a\nF(1, 2)", "takes 1 arguments, not 2"),
        ("#define F(a) a\nF(1", "no closing parenthesis"),
        ("#define P + ## -\nP", "not one token"),
        ("/* open", "never ends"),
        ("int a;\n#version 120", "must come before"),
        ("#version 300", "not supported"),
        ("#extension all : enable", "cannot enable all"),
        ("#include \"/a\"", "GL_ARB_shading_language_include"),
    ] {
        refuses(Stage::Vertex, source, words);
    }
}

#[test]
fn only_what_the_context_supports_is_announced() {
    let source = "#version 150\n#ifdef GL_ARB_gpu_shader5\n#error announced\n#endif";
    refuses(Stage::Vertex, source, "announced");
    let mut options = Options { desktop_version: 330, compatibility: false, ..Options::default() };
    options.extensions.remove(Extension::ARB_gpu_shader5);
    assert_eq!(refusal(Stage::Vertex, source, &options), None);
    assert!(refusal(Stage::Vertex, "#version 400", &options).is_some());
    assert!(refusal(Stage::Vertex, "#version 330 compatibility", &options).is_some());
}

#[test]
fn every_extension_is_found_by_its_name() {
    for extension in Extension::all() {
        assert_eq!(Extension::from_name(extension.name()), Some(extension));
    }
}

#[test]
fn includes_are_sought_beside_the_includer_and_then_on_the_search_path() {
    let strings = [
        ("/lib/a", "#include \"b\"\n#include \"../top\""),
        ("/lib/b", "const int b = 1;"),
        ("/top", "const int top = b;"),
        ("/self", "#include \"/self\""),
    ];
    let strings =
        Arc::new(strings.map(|(path, text)| (path.to_string(), Arc::from(text.as_bytes()))).into());
    let options = Options {
        includes: Includes { strings, search_paths: vec!["/lib".into()] },
        ..Options::default()
    };
    let log = |text: &str| {
        refusal(
            Stage::Vertex,
            &format!("#extension GL_ARB_shading_language_include : require\n{text}"),
            &options,
        )
    };
    assert_eq!(log("#include <a>\nint x[top];"), None);
    assert!(log("#include <top>").is_some_and(|log| log.contains("no named string")));
    assert!(log("#include \"/self\"").is_some_and(|log| log.contains("limit")));
}
