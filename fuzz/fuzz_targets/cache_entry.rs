//! Files in the disk cache. No entry may be taken for two keys.

#![no_main]

use tachylite::config::cache::decode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert!(decode(0, bytes).is_none() || decode(1, bytes).is_none());
});
