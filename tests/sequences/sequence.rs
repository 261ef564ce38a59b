//! A sequence of calls as lines of C, and the search for its smallest failing part.
//!
//! Each line belongs to a step. Any choice of steps is a valid GL program, once the steps that lack
//! what they need are dropped and the objects that the rest need are added.

use std::fmt::Write;
use std::time::Instant;

#[derive(Default)]
pub struct Sequence {
    pub portable: bool,
    pub steps: Vec<Step>,
    /// Statements, each with the index of its step.
    pub lines: Vec<(usize, String)>,
    /// C types and names, each with the step that assigns it.
    pub variables: Vec<(usize, &'static str, String)>,
}

#[derive(Default)]
pub struct Step {
    /// The steps that enclose this one or assign its variables.
    pub needs: Vec<usize>,
    /// The step only makes an object, so it is taken exactly when another needs it.
    pub on_demand: bool,
}

/// For each step, whether it is taken.
pub type Choice = Vec<bool>;

impl Sequence {
    /// The valid choice that is nearest to `wanted`.
    pub fn complete(&self, wanted: impl Fn(usize) -> bool) -> Choice {
        let mut taken = vec![false; self.steps.len()];
        for (index, step) in self.steps.iter().enumerate() {
            let is_met = |&need: &usize| self.steps[need].on_demand || taken[need];
            taken[index] = !step.on_demand && wanted(index) && step.needs.iter().all(is_met);
        }
        let mut waiting: Vec<usize> = (0..taken.len()).filter(|&index| taken[index]).collect();
        while let Some(index) = waiting.pop() {
            for &need in &self.steps[index].needs {
                if !std::mem::replace(&mut taken[need], true) {
                    waiting.push(need);
                }
            }
        }
        taken
    }

    /// Drops ever smaller runs of steps, from the last backwards, for as long as the rest `fails`.
    pub fn shrink(&self, deadline: Instant, mut fails: impl FnMut(&Choice) -> bool) -> Choice {
        let mut best = self.complete(|_| true);
        let mut run = self.steps.len();
        loop {
            let is_free = |&index: &usize| best[index] && !self.steps[index].on_demand;
            let free: Vec<usize> = (0..best.len()).filter(is_free).collect();
            run = run.min(free.len()).div_ceil(2).max(1);
            let before = best.clone();
            for dropped in free.rchunks(run) {
                let smaller = self.complete(|index| best[index] && !dropped.contains(&index));
                if smaller != best && Instant::now() < deadline && fails(&smaller) {
                    best = smaller;
                }
            }
            if run == 1 && best == before {
                return best;
            }
        }
    }

    /// A program that takes the steps which its argument chooses.
    pub fn runner(&self) -> String {
        let mut body = String::from("    chosen_steps = argv[1];\n    stepwise = argc > 2;\n");
        for (step, line) in &self.lines {
            _ = writeln!(body, "    LINE({step}, {line})");
        }
        self.program(&vec![true; self.steps.len()], &body)
    }

    /// A program of only the chosen steps, for people to read.
    pub fn listing(&self, taken: &Choice) -> String {
        let mut body = String::new();
        for (_, line) in self.lines.iter().filter(|(step, _)| taken[*step]) {
            _ = writeln!(body, "    {line};");
        }
        self.program(taken, &body)
    }

    fn program(&self, taken: &Choice, body: &str) -> String {
        let mut text = String::from("#include \"harness.h\"\n\n");
        for (_, kind, name) in self.variables.iter().filter(|(step, ..)| taken[*step]) {
            _ = writeln!(text, "static {kind} {name};");
        }
        let portable = u8::from(self.portable);
        text + &format!("\nint main(int argc, char **argv) {{\n    start({portable});\n{body}}}\n")
    }
}
