//! ARB vertex and fragment programs through to SPIR-V.

#![no_main]

use std::sync::Arc;

use tachylite::shader::assembly::{Kind, translate};
use tachylite::shader::{Options, Stage, compile};
use tachylite_fuzz::{check_generated, hash, link_all};

tachylite_fuzz::mutate_as_text!();

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for (kind, stage) in [(Kind::Vertex, Stage::Vertex), (Kind::Fragment, Stage::Fragment)] {
        let Ok(program) = translate(text, kind) else { continue };
        let (shader, log) = compile(program.glsl.as_bytes(), stage, &Options::internal());
        let shader =
            shader.unwrap_or_else(|| panic!("an accepted program does not compile:\n{log}"));
        check_generated(
            &link_all(&[Arc::new(shader)]).expect("an accepted program links"),
            hash(text),
        );
    }
});
