//! The modules of `glShaderBinary`, which must be refused or linked without a crash.

#![no_main]

use std::sync::Arc;

use tachylite::shader::Stage;
use tachylite::shader::spirv::Module;
use tachylite_fuzz::link_all;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(module) = Module::parse(bytes) else { return };
    for shader in
        Stage::ALL.into_iter().filter_map(|stage| module.specialize(stage, "main", &[]).ok())
    {
        link_all(&[Arc::new(shader)]);
    }
});
