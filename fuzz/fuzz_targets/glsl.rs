//! GLSL text through the compiler and the linker to SPIR-V.

#![no_main]

use tachylite::shader::Options;
use tachylite_fuzz::{check_generated, compile_all, hash, link_all};

tachylite_fuzz::mutate_as_text!();

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let options = Options { lenient: true, ..Options::default() };
    if let Some(program) = compile_all(text, &options).and_then(|shaders| link_all(&shaders)) {
        check_generated(&program, hash(text));
    }
});
