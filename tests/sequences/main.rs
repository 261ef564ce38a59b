//! Long, seeded, valid sequences of GL calls, which must give the same results however they are run.
//!
//! No test here knows a right value. Each seed gives a C program and two GLs to run it on, and a
//! difference is shrunk to a few calls and printed. `docs/sequences.md` lists the variables.

#[macro_use]
mod generator;
mod actions;
mod player;
mod scene;
mod sequence;
mod transfers;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use player::{Driver, Fault, Player, Program};
use sequence::Choice;
use tachylite::gl::features::VERSIONS;
use tachylite::gpu::Capabilities;

/// The mask that makes a CPU driver take the paths of a discrete GPU.
const LIKE_A_GPU: &str = "runs_on_cpu,unified_memory";

fn variable(name: &str) -> Option<String> {
    std::env::var(format!("SEQUENCE_{name}")).ok()
}

fn number(name: &str, default: u64) -> u64 {
    variable(name).map_or(default, |text| text.parse().expect("a whole number"))
}

/// Two GLs that must agree.
struct Trial {
    subject: Player,
    reference: Player,
}

impl Trial {
    /// Eight neighbouring seeds cover every kind of trial, and later ones other masks.
    fn of(seed: u64) -> Self {
        let capabilities = Capabilities::default().features();
        let mut names: Vec<_> = capabilities.iter().map(|(name, _)| *name).collect();
        names.retain(|name| !["swapchain", "robust_buffer_access"].contains(name));
        names.extend(["D24_UNORM_S8_UINT", "X8_D24_UNORM_PACK32", "optional_vertex_formats"]);
        let one = names[(seed / 8) as usize % names.len()];
        // A feature that a version needs is seldom masked, since the modern calls go with it.
        let mut random = fastrand::Rng::with_seed(seed);
        names.retain(|name| {
            let is_needed = VERSIONS.iter().any(|row| row.needs.contains(name));
            random.u32(0..100) < if is_needed { 3 } else { 40 }
        });
        let several = names.join(",");

        let extra = variable("MASK").unwrap_or_default();
        let player = |driver, mask: &str, stepwise| {
            let mask = format!("{mask},{extra}").trim_matches(',').to_owned();
            Player { driver, mask, stepwise, validated: !stepwise }
        };
        let ours = |mask| player(Driver::Tachylite, mask, false);
        let stepwise = |mask| player(Driver::Tachylite, mask, true);
        let (subject, reference) = match seed % 8 {
            0 => (ours(""), stepwise("")),
            1 => (ours(LIKE_A_GPU), stepwise(LIKE_A_GPU)),
            2 => (ours(&several), stepwise(&several)),
            3 => (ours(one), stepwise("")),
            4 => (ours(&several), stepwise("")),
            5 => (ours("all"), stepwise("")),
            6 => (player(Driver::SwiftShader, "", false), stepwise("")),
            _ => (ours(""), player(Driver::Llvmpipe, "", true)),
        };
        Self { subject, reference }
    }

    /// Whether the two may round and rasterize differently.
    fn is_portable(&self) -> bool {
        let Self { subject, reference } = self;
        (subject.driver, &subject.mask) != (reference.driver, &reference.mask)
    }

    fn judge(&self, program: &Program, taken: &Choice) -> Result<(), Fault> {
        let actual = self.subject.play(program, taken)?;
        match self.reference.play(program, taken) {
            Err(fault) if self.reference.driver == Driver::Llvmpipe => {
                eprintln!("nothing is compared, as {}", fault.details);
                Ok(())
            }
            expected => {
                // A merged draw may start a triangle at another corner, and so round otherwise.
                player::compare(&actual, &expected?, if self.is_portable() { 0 } else { 1 })
            }
        }
    }

    /// Runs the seed's sequence, and describes its smallest failing part if it fails.
    fn run(&self, seed: u64, mut features: BTreeSet<String>) -> Option<String> {
        let Self { subject, reference } = self;
        // What stands in for these two has limits, which `docs/devices.md` states.
        let masks = |feature| subject.mask.split(',').any(|name| ["all", feature].contains(&name));
        if !masks("independent_blend") {
            features.insert("independent_blend".to_owned());
        }
        if !masks("logic_op") && subject.driver != Driver::SwiftShader {
            features.insert("logic_op".to_owned());
        }
        if reference.driver != Driver::Llvmpipe {
            features.insert("ours".to_owned());
        }
        // In a multisampled target, lavapipe 22.3 covers a sample beyond the scissor's edge.
        if subject.driver != Driver::SwiftShader {
            features.insert("one_rasterizer".to_owned());
        }
        let sequence =
            generator::generate(seed, self.is_portable(), features, number("STEPS", 400) as usize);
        let program = Program::compile(&sequence.runner());
        let mut fault = self.judge(&program, &sequence.complete(|_| true)).err()?;
        eprintln!("seed {seed} fails, and is being shrunk: {}", fault.kind);
        let deadline = Instant::now() + Duration::from_secs(number("SHRINK_SECONDS", 300));
        let subject = Player { validated: fault.kind != player::DIFFERENT, ..subject.clone() };
        let quicker = Self { subject, reference: reference.clone() };
        let taken = sequence.shrink(deadline, |taken| match quicker.judge(&program, taken) {
            Err(smaller) if smaller.kind == fault.kind => {
                fault = smaller;
                true
            }
            _ => false,
        });
        let (details, listing) = (fault.details, sequence.listing(&taken));
        let title = format!("Seed {seed}: {} against {reference}", self.subject);
        Some(format!("/* {title}.\n{details} */\n{listing}"))
    }
}

#[test]
fn seeded_sequences_give_the_same_results_everywhere() {
    let probe = Program::compile(player::PROBE);
    let mut known = BTreeMap::new();
    let mut features = |player: &Player| {
        let player = Player { stepwise: true, validated: false, ..player.clone() };
        known.entry(player).or_insert_with_key(|player| player.features(&probe)).clone()
    };
    let first = number("SEED", 0);
    let start = Instant::now();
    let (mut runs, mut failed) = (0, Vec::new());
    for seed in first..first + number("COUNT", 8) {
        let trial = Trial::of(seed);
        let (Some(ours), Some(theirs)) = (features(&trial.subject), features(&trial.reference))
        else {
            eprintln!("seed {seed} is skipped, as its driver is not installed");
            continue;
        };
        runs += 1;
        if let Some(report) = trial.run(seed, &ours & &theirs) {
            eprintln!("{report}");
            failed.push(seed);
        }
        eprintln!("seed {seed} is done: {runs} sequences in {} s", start.elapsed().as_secs());
    }
    assert!(runs > 0, "no sequence ran");
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}
