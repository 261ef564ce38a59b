//! Profile files.

#![no_main]

use std::path::Path;

use tachylite::config::{Settings, profile};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    profile::apply(&mut Settings::default(), Path::new("profiles.toml"), bytes, &["game".into()]);
});
