//! The GLSL front end: what it accepts, what it refuses and how it says so.

mod constants;
mod lenient;
mod mutations;
mod oversized;
mod preprocessor;
mod rules;
mod text;

use tachylite::shader::{self, Options, Stage};

/// The info log of a shader that fails to compile, and `None` for one that compiles.
fn refusal(stage: Stage, source: &str, options: &Options) -> Option<String> {
    let (shader, diagnostics) = shader::compile(source.as_bytes(), stage, options);
    assert_eq!(shader.is_none(), diagnostics.has_errors());
    shader.is_none().then(|| diagnostics.to_string())
}

#[track_caller]
fn accepts(stage: Stage, source: &str) {
    assert_eq!(refusal(stage, source, &Options::default()), None, "for:\n{source}");
}

/// Checks that the shader is refused, and for the reason that `words` are part of.
#[track_caller]
fn refuses(stage: Stage, source: &str, words: &str) {
    let log = refusal(stage, source, &Options::default()).unwrap_or_default();
    assert!(log.contains(words), "expected `{words}` in:\n{log}\nfor:\n{source}");
}
