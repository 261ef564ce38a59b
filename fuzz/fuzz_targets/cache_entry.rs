//! Files of the disk cache. The input is taken as a file, as the value inside one, and as shader text
//! whose entries are made, loaded and damaged.

#![no_main]

use std::sync::Arc;

use tachylite::config::cache::{decode, header};
use tachylite::shader::generate::Generated;
use tachylite::shader::stored::{decode_shader, encode_shader};
use tachylite::shader::{Options, ir};
use tachylite_fuzz::{compile_all, damaged, generate_variant, hash, link_all};

tachylite_fuzz::mutate_as_text!();

fn through_a_file(value: &[u8], seed: u64) -> Vec<u8> {
    let file = [&header(0, value), value].concat();
    assert!(decode(1, &file).is_none(), "an entry answered to another key");
    for bytes in damaged(&file, seed) {
        assert!(decode(0, &bytes).is_none(), "a damaged entry was taken");
    }
    decode(0, &file).expect("a whole entry is taken").to_vec()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let seed = hash(bytes);
    assert!(decode(0, bytes).is_none() || decode(1, bytes).is_none());
    assert!(through_a_file(bytes, seed) == bytes);
    _ = postcard::from_bytes::<Generated>(bytes);
    _ = postcard::from_bytes::<ir::Shader>(bytes);

    let Some(shaders) = compile_all(bytes, &Options::default()) else { return };
    let reload = |shader: &Arc<ir::Shader>| {
        let value = encode_shader((**shader).clone(), "").expect("a shader can be stored");
        Arc::new(decode_shader(&through_a_file(&value, seed)).expect("a stored shader loads").0)
    };
    let loaded: Vec<_> = shaders.iter().map(reload).collect();
    let code = |shaders| link_all(shaders).map(|program| generate_variant(&program, seed));
    assert!(code(&loaded) == code(&shaders), "the code changed");
});
