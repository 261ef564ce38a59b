//! Shaders and programs as bytes, for the disk cache and for program binaries.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use super::ir::{ExpressionKind, Shader, Type};
use super::link::Program;

/// A compiled shader with its log. The cache that holds it has a checksum of its own.
pub fn encode_shader(mut shader: Shader, log: &str) -> Option<Vec<u8>> {
    strip_types(&mut shader);
    postcard::to_stdvec(&(shader, log)).ok()
}

pub fn decode_shader(bytes: &[u8]) -> Option<(Shader, String)> {
    let (mut shader, log): (Shader, String) = postcard::from_bytes(bytes).ok()?;
    shader.refresh_types();
    Some((shader, log))
}

/// A checksum, and then the program and its `digest`. The checksum also covers `origin`, so one
/// comparison refuses a stale binary and a damaged one.
pub fn encode_program(mut program: Program, digest: u128, origin: u128) -> Option<Vec<u8>> {
    shaders(&mut program).for_each(strip_types);
    let contents = postcard::to_stdvec(&(digest, program)).ok()?;
    Some([&checksum(origin, &contents)[..], &contents].concat())
}

pub fn decode_program(binary: &[u8], origin: u128) -> Option<(Program, u128)> {
    let (stored, contents) = binary.split_first_chunk()?;
    (*stored == checksum(origin, contents)).then_some(())?;
    let (digest, mut program): (u128, Program) = postcard::from_bytes(contents).ok()?;
    program.share_layout();
    shaders(&mut program).for_each(Shader::refresh_types);
    Some((program, digest))
}

fn checksum(origin: u128, contents: &[u8]) -> [u8; 16] {
    (xxh3_128(contents) ^ origin).to_le_bytes()
}

fn shaders(program: &mut Program) -> impl Iterator<Item = &mut Shader> {
    program.stages.iter_mut().flatten().map(|stage| &mut Arc::make_mut(stage).shader)
}

/// Drops the types that `Shader::refresh_types` works out again. Serialised, each use of a block's
/// member would otherwise repeat the whole block.
fn strip_types(shader: &mut Shader) {
    use ExpressionKind::{Field, Index, Variable};
    for statement in shader.statements_mut() {
        statement.walk_mut(&mut |expression| {
            if matches!(expression.kind, Variable(_) | Field(..) | Index(..)) {
                expression.ty = Type::Void;
            }
        });
    }
}
