//! The fuzz seeds, and seeded changes to them, through to valid SPIR-V. `PROPTEST_CASES` makes the run longer.

// Only the fuzz targets use some of it.
#[allow(dead_code)]
#[path = "../../../fuzz/src/lib.rs"]
mod fuzz;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use std::panic::{AssertUnwindSafe, catch_unwind};
use tachylite::shader::{self, Options, Stage};

fn seeds() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/glsl"));
    let read = |entry: std::io::Result<std::fs::DirEntry>| std::fs::read_to_string(entry?.path());
    let mut seeds = folder.unwrap().map(read).collect::<Result<Vec<_>, _>>().unwrap();
    seeds.sort();
    seeds
}

#[test]
fn every_seed_compiles_links_and_gives_valid_spirv() {
    for seed in seeds() {
        for part in seed.split('@').skip(1) {
            let stage = Stage::ALL[usize::from(part.as_bytes()[0] - b'0')];
            let (compiled, log) =
                shader::compile(&part.as_bytes()[2..], stage, &Options::default());
            assert_eq!(log.to_string(), "");
            assert!(compiled.is_some());
        }
        let shaders = fuzz::compile_all(seed.as_bytes(), &Options::default()).unwrap();
        let program = fuzz::link_all(&shaders).expect("the seed links");
        (0..8).for_each(|variant| fuzz::check_generated(&program, variant));
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn a_changed_seed_is_refused_or_gives_valid_spirv(seed in select(seeds()), choice: u64) {
        let options = Options { lenient: true, ..Options::default() };
        let mut random = fastrand::Rng::with_seed(choice);
        let (mut kept, mut shaders) = (seed.into_bytes(), None);
        // A change is kept only if the text still compiles, so that later steps see many of them together.
        for _ in 0..12 {
            let Some(changed) = fuzz::mutate::mutated(&kept, &mut random) else { continue };
            if let Some(compiled) = fuzz::compile_all(&changed, &options) {
                (kept, shaders) = (changed, Some(compiled));
            }
        }
        if let Some(program) = shaders.and_then(|shaders| fuzz::link_all(&shaders)) {
            let check = AssertUnwindSafe(|| fuzz::check_generated(&program, choice));
            prop_assert!(catch_unwind(check).is_ok(), "{}", String::from_utf8_lossy(&kept));
        }
    }
}
