//! The fuzz seeds, and seeded changes to them, through to valid SPIR-V. `PROPTEST_CASES` makes the run longer.

#[path = "../../../fuzz/src/lib.rs"]
mod pipeline;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use tachylite::shader::{self, Options, Stage};

const SEEDS: [&str; 4] = [
    include_str!("../../../fuzz/seeds/glsl/legacy"),
    include_str!("../../../fuzz/seeds/glsl/embedded"),
    include_str!("../../../fuzz/seeds/glsl/tessellation"),
    include_str!("../../../fuzz/seeds/glsl/compute"),
];

/// Words, numbers and single marks, each with the space that follows it.
fn pieces(text: &str) -> Vec<&str> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let chunks =
        text.as_bytes().chunk_by(|a, b| (in_word(a) && in_word(b)) || b.is_ascii_whitespace());
    chunks.map(|chunk| std::str::from_utf8(chunk).unwrap()).collect()
}

fn class(piece: &str) -> (bool, bool) {
    (piece.starts_with(char::is_alphabetic), piece.starts_with(char::is_numeric))
}

#[test]
fn every_seed_compiles_links_and_gives_valid_spirv() {
    for seed in SEEDS {
        for part in seed.split('@').skip(1) {
            let stage = Stage::ALL[usize::from(part.as_bytes()[0] - b'0')];
            assert_eq!(
                shader::compile(&part.as_bytes()[2..], stage, &Options::default()).1.to_string(),
                ""
            );
        }
        let shaders =
            pipeline::compile_all(seed.as_bytes(), &Options::default()).expect("the seed compiles");
        pipeline::check_generated(&pipeline::link_all(&shaders).expect("the seed links"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn a_changed_seed_is_refused_or_gives_valid_spirv(seed: Index, changes in prop::collection::vec(any::<(Index, Index, u8)>(), 1..12)) {
        let options = Options { lenient: true, ..Options::default() };
        let original = pieces(seed.get::<&str>(&SEEDS));
        let (mut kept, mut shaders) = (original.clone(), None);
        // A change is kept only if the text still compiles, so that later steps see many of them together.
        for (place, source, kind) in changes {
            let (mut changed, place) = (kept.clone(), place.index(kept.len()));
            let alike: Vec<&str> = original.iter().copied().filter(|piece| class(piece) == class(kept[place])).collect();
            match kind % 8 {
                0 => drop(changed.drain(place..kept.len().min(place + 1 + source.index(6)))),
                1 => drop(changed.splice(place..place, original[source.index(original.len())..].iter().copied().take(usize::from(kind / 32) + 1))),
                _ => changed[place] = source.get::<&str>(&alike),
            }
            if let Some(compiled) = pipeline::compile_all(changed.concat().as_bytes(), &options) {
                (kept, shaders) = (changed, Some(compiled));
            }
        }
        if let Some(program) = shaders.and_then(|shaders| pipeline::link_all(&shaders)) {
            let valid = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| pipeline::check_generated(&program))).is_ok();
            prop_assert!(valid, "{}", kept.concat());
        }
    }
}
