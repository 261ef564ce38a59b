//! Program binaries. Mutated bytes would never pass the checksum, so the input is shader text, whose
//! binary is made, loaded and damaged.

#![no_main]

use tachylite::shader::Options;
use tachylite::shader::link::Program;
use tachylite::shader::stored::{decode_program, encode_program};
use tachylite_fuzz::{compile_all, damaged, generate_variant, hash, link_all};

tachylite_fuzz::mutate_as_text!();

const ORIGIN: u128 = 7;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    assert!(decode_program(text, ORIGIN).is_none(), "text loaded as a binary");
    let shaders = compile_all(text, &Options::default());
    let Some(program) = shaders.and_then(|shaders| link_all(&shaders)) else { return };
    let seed = hash(text);
    let binary = encode_program(program.clone(), 0, ORIGIN).expect("a program can be stored");
    let (loaded, _) = decode_program(&binary, ORIGIN).expect("a stored program loads");
    assert!(
        generate_variant(&loaded, seed) == generate_variant(&program, seed),
        "the code changed"
    );
    assert!(decode_program(&binary, ORIGIN + 1).is_none(), "a stale binary loaded");
    for bytes in damaged(&binary, seed) {
        assert!(decode_program(&bytes, ORIGIN).is_none(), "a damaged binary loaded");
        _ = postcard::from_bytes::<(u128, Program)>(bytes.get(16..).unwrap_or_default());
    }
});
