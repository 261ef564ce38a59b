//! What the fuzz targets share: taking shader text through to valid SPIR-V.

pub mod mutate;
mod validate;
mod variant;

use std::cell::RefCell;
use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use tachylite::shader::generate::{Error, Generated, generate};
use tachylite::shader::link::{LinkOptions, Program, link};
use tachylite::shader::{Options, Stage, compile, ir};

/// The same in every run, so that a finding can be run again.
pub fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// Compiles a text in which each shader follows a line such as `@4`, whose digit is its stage.
pub fn compile_all(text: &[u8], options: &Options) -> Option<Vec<Arc<ir::Shader>>> {
    let shader = |part: &[u8]| {
        let (digit, source) = part.split_first()?;
        let stage = Stage::ALL[usize::from(digit % 6)];
        compile(source.trim_ascii_start(), stage, options).0.map(Arc::new)
    };
    text.split(|&byte| byte == b'@').skip(1).map(shader).collect()
}

pub fn link_all(shaders: &[Arc<ir::Shader>]) -> Option<Program> {
    let depth = shaders.iter().map(|shader| shader.depth).max()?;
    tachylite::shader::with_stack(depth, || link(shaders, &LinkOptions::internal()).ok())?
}

/// The SPIR-V for a device and a state that `seed` chooses, or `None` if a stated limit is passed.
pub fn generate_variant(program: &Program, seed: u64) -> Option<Generated> {
    let stages = Stage::ALL.map(|stage| program.stage(stage));
    let (key, target) = variant::choose(stages, seed);
    match generate(stages, &key, &target) {
        Ok(generated) => Some(generated),
        Err(Error::TooLarge(_)) => None,
        Err(error) => panic!("{error}"),
    }
}

/// Whatever links must give SPIR-V, and that must be valid.
pub fn check_generated(program: &Program, seed: u64) {
    thread_local!(static VALID: RefCell<HashSet<u64>> = RefCell::default());
    let Some(generated) = generate_variant(program, seed) else { return };
    for module in generated.spirv.iter().flatten() {
        if VALID.with_borrow_mut(|valid| valid.insert(hash(module))) {
            validate::validate(module);
        }
    }
}

/// Copies of `whole` with one bit changed, cut short and made longer, at places that `seed` chooses.
pub fn damaged(whole: &[u8], seed: u64) -> [Vec<u8>; 3] {
    let at = (seed >> 3) as usize % whole.len();
    let mut flipped = whole.to_vec();
    flipped[at] ^= 1 << (seed & 7);
    [flipped, whole[..at].to_vec(), [whole, &whole[at..]].concat()]
}
