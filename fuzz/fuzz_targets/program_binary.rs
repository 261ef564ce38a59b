//! The contents of program binaries: every linked program must come back as it was stored.
//!
//! A checksum refuses a damaged binary before it is decoded, so the input here is shader text.

#![no_main]

use tachylite::shader::Options;
use tachylite::shader::link::Program;
use tachylite_fuzz::{compile_all, link_all};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let Some(program) =
        compile_all(text, &Options::default()).and_then(|shaders| link_all(&shaders))
    else {
        return;
    };
    let stored = postcard::to_stdvec(&program).expect("a program can be stored");
    let loaded: Program = postcard::from_bytes(&stored).expect("a stored program loads");
    assert!(postcard::to_stdvec(&loaded) == Ok(stored.clone()), "the program changed");
    assert!(
        postcard::from_bytes::<Program>(&stored[..text.len() % stored.len()]).is_err(),
        "a cut program loaded"
    );
});
