//! Compiler results in the disk cache, which is already keyed by the build.

use super::workers::in_background;
use crate::config;
use crate::config::cache::Store;

/// A dump must show every shader, so it turns the cache off.
fn store() -> Option<&'static Store> {
    config::cache::store().filter(|_| config::settings().dump_shaders.is_none())
}

pub fn recall(kind: &str, digest: u128) -> Option<Vec<u8>> {
    store()?.get(kind, &digest.to_le_bytes())
}

/// Encodes and writes on a worker, so that nobody waits for the disk.
pub fn remember(
    kind: &'static str,
    digest: u128,
    encode: impl FnOnce() -> Option<Vec<u8>> + Send + 'static,
) {
    let Some(store) = store() else { return };
    in_background(move || {
        if let Some(bytes) = encode() {
            store.put(kind, &digest.to_le_bytes(), &bytes);
        }
    });
}
