//! The modules of `glShaderBinary`, which must be refused, or linked and generated, without a crash.

#![no_main]

use std::sync::Arc;

use tachylite::shader::spirv::Module;
use tachylite::shader::{Options, Stage};
use tachylite_fuzz::{check_generated, hash, link_all};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(module) = Module::parse(bytes) else { return };
    let shaders = Stage::ALL
        .into_iter()
        .filter_map(|stage| module.specialize(stage, "main", &[], &Options::default()).ok());
    for program in shaders.filter_map(|shader| link_all(&[Arc::new(shader)])) {
        check_generated(&program, hash(bytes));
    }
});
