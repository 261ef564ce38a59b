//! Compiler results in the disk cache, which is already keyed by the build.

use serde::de::DeserializeOwned;

use super::workers::in_background;
use crate::config::{self, cache::Store};
use crate::shader::ir::{ExpressionKind, Shader, Type};

/// A dump must show every shader, so it turns the cache off.
fn store() -> Option<&'static Store> {
    config::cache::store().filter(|_| config::settings().dump_shaders.is_none())
}

pub fn recall<T: DeserializeOwned>(kind: &str, digest: u128) -> Option<T> {
    postcard::from_bytes(&store()?.get(kind, &digest.to_le_bytes())?).ok()
}

/// Encodes and writes on a worker, so that nobody waits for the disk.
pub fn remember(
    kind: &'static str,
    digest: u128,
    encode: impl FnOnce() -> postcard::Result<Vec<u8>> + Send + 'static,
) {
    let Some(store) = store() else { return };
    in_background(move || {
        if let Ok(bytes) = encode() {
            store.put(kind, &digest.to_le_bytes(), &bytes);
        }
    });
}

/// Drops the types that `Shader::refresh_types` works out again. Serialised, each use of a block's
/// member would otherwise repeat the whole block.
pub fn strip_types(shader: &mut Shader) {
    use ExpressionKind::{Field, Index, Variable};
    let bodies = shader.functions.iter_mut().filter_map(|function| function.body.as_mut());
    for statement in bodies.flatten() {
        statement.walk_mut(&mut |expression| {
            if matches!(expression.kind, Variable(_) | Field(..) | Index(..)) {
                expression.ty = Type::Void;
            }
        });
    }
}
