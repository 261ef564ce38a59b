//! Turns a seed into a sequence: a series of passes, each a framebuffer and some random actions.
//!
//! A sequence never depends on what GL leaves undefined. A *portable* one also keeps away from all
//! that GL leaves to rounding: its colour channels are 0 or 1, which every format holds and every
//! blend preserves; its shapes cover whole pixels; its texels lie on pixels; and the depths of
//! clears, quads and comparisons come from three separate sets.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use crate::actions::{ACTIONS, Action, Reach};
use crate::scene::{Image, SNAPSHOTS, Scene, Target};
use crate::sequence::{Sequence, Step};

/// Adds lines, with both the arguments of `format!` and the choices of [`Generator::say`].
macro_rules! say {
    ($generator:expr, $($text:tt)+) => {{
        let text = format!($($text)+);
        $generator.say(&text)
    }};
}

pub struct Generator {
    pub random: fastrand::Rng,
    pub portable: bool,
    pub scene: Scene,
    /// Extensions without `GL_`, versions such as `3.0`, and `ours` if both sides are Tachylite.
    features: BTreeSet<String>,
    sequence: Sequence,
    /// The actions that this sequence draws from, each as often as its weight.
    repertoire: Vec<&'static Action>,
    /// How many actions and how many snapshots there have been.
    taken: usize,
    snapshots: u32,
    /// The step that lines go to, and the one that new steps need.
    step: usize,
    parent: Option<usize>,
    pub scope: Scope,
    pub lists: Vec<String>,
    /// For each context, the queries whose results are still to be shown.
    pub queries: [Vec<String>; 2],
}

/// What holds wherever the next step is taken, whichever of the steps before it are dropped.
#[derive(Clone, Default)]
pub struct Scope {
    pub context: usize,
    pub target: Target,
    /// The target's textures are not on the units, so any program may be used.
    pub sampling: bool,
    pub reach: Reach,
    /// The names of the enclosing actions, none of which may begin again.
    pub within: Vec<&'static str>,
}

pub fn generate(seed: u64, portable: bool, features: BTreeSet<String>, actions: usize) -> Sequence {
    let mut g = Generator {
        random: fastrand::Rng::with_seed(seed),
        portable,
        scene: Scene::default(),
        features,
        sequence: Sequence { portable, ..Sequence::default() },
        repertoire: Vec::new(),
        taken: 0,
        snapshots: 0,
        step: 0,
        parent: None,
        scope: Scope::default(),
        lists: Vec::new(),
        queries: Default::default(),
    };
    // Each sequence leaves out some actions, so that the others meet one another more often.
    for action in ACTIONS {
        if g.has(action.needs) && (action.weight >= 10 || g.chance(60)) {
            g.repertoire.extend(std::iter::repeat_n(action, action.weight));
        }
    }
    g.make_scene();
    while g.taken < actions {
        // Mesa 22.3's llvmpipe can give stale pictures when two contexts draw to one texture.
        if g.chance(8) && g.has("ours") {
            g.in_other_context(|g| (0..3).for_each(|_| g.pass()));
        } else if g.chance(3) {
            g.show_everything();
        } else {
            g.pass();
        }
    }
    if g.has("ours") {
        g.in_other_context(|g| {
            g.show_queries();
            let window = g.scene.targets[1][0].clone();
            g.show_target(&window);
        });
    }
    g.show_everything();
    g.sequence
}

impl Generator {
    /// Whether every word of `needs` is a feature, or says which kind of sequence this is.
    pub fn has(&self, needs: &str) -> bool {
        needs.split_whitespace().all(|need| match need {
            "portable" => self.portable,
            "free" => !self.portable,
            _ => self.features.contains(need),
        })
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(0..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    /// Runs `body` as a step. The steps that it makes are dropped with it.
    pub fn step(&mut self, body: impl FnOnce(&mut Self)) {
        let outer = (self.step, self.parent, self.scope.clone());
        self.step = self.sequence.steps.len();
        self.sequence.steps.push(Step { needs: Vec::from_iter(self.parent), on_demand: false });
        self.parent = Some(self.step);
        body(self);
        (self.step, self.parent, self.scope) = outer;
    }

    /// Runs `body` as a step that makes the object `name`.
    pub fn object(&mut self, kind: &'static str, name: &str, body: impl FnOnce(&mut Self)) {
        self.step(|g| {
            g.sequence.steps[g.step].on_demand = true;
            g.sequence.variables.push((g.step, kind, name.to_owned()));
            body(g);
        });
    }

    /// Makes every later step need the present one.
    pub fn root(&mut self) {
        self.sequence.steps.push(Step { needs: Vec::new(), on_demand: true });
        self.step = self.sequence.steps.len() - 1;
        self.parent = Some(self.step);
    }

    /// Declares a variable that this step assigns.
    pub fn variable(&mut self, kind: &'static str, stem: &str) -> String {
        let name = format!("{stem}_{}", self.step);
        self.sequence.variables.push((self.step, kind, name.clone()));
        name
    }

    /// Adds a line as it is. Its step comes to need those that assign the variables in it.
    pub fn say_plainly(&mut self, line: String) {
        for word in line.split(|c: char| !c.is_alphanumeric() && c != '_') {
            let found = self.sequence.variables.iter().find(|(.., name)| name == word);
            if let Some(&(owner, ..)) = found.filter(|(owner, ..)| *owner != self.step) {
                self.sequence.steps[self.step].needs.push(owner);
            }
        }
        self.sequence.lines.push((self.step, line));
    }

    pub fn say(&mut self, text: &str) {
        for line in self.expand(text).lines() {
            self.say_plainly(line.trim().to_owned());
        }
    }

    /// Replaces `<a|b>` by one of its parts, `<2..5>` by 2, 3 or 4, and `<name>` by such a value.
    /// Inner brackets go first.
    pub fn expand(&mut self, text: &str) -> String {
        let mut text = text.to_owned();
        while let Some(close) = text.find('>') {
            let open = text[..close].rfind('<').expect("an opening bracket");
            let inner = &text[open + 1..close];
            let value = match inner {
                "level" if self.portable => "<0|1>".to_owned(),
                "level" => "<0..256>/255.".to_owned(),
                "color" => "<level>, <level>, <level>, <level>".to_owned(),
                "seed" => "<0..10000>".to_owned(),
                "box" => "<0..16>, <0..16>, <1..17>, <1..17>".to_owned(),
                "switch" => "<glEnable|glDisable>".to_owned(),
                "rarely" => "<glEnable|glDisable|glDisable>".to_owned(),
                "factor" => {
                    let alpha =
                        if self.has("independent_blend") { "DST_ALPHA" } else { "SRC_ALPHA" };
                    format!("GL_<ONE|SRC_ALPHA|DST_COLOR|ONE_MINUS_{alpha}|CONSTANT_COLOR>")
                }
                "test" => "GL_<LESS|LEQUAL|GREATER|GEQUAL|NOTEQUAL|ALWAYS|EQUAL>".to_owned(),
                _ if inner.contains('|') => self.pick(&Vec::from_iter(inner.split('|'))).to_owned(),
                _ => {
                    let (low, high) = inner.split_once("..").expect(inner);
                    let [low, high] = [low, high].map(|end| end.parse::<i32>().expect(inner));
                    self.random.i32(low..high).to_string()
                }
            };
            text.replace_range(open..=close, &value);
        }
        text
    }

    /// Takes up to `most` actions, each as a step, that reach no further than `reach`.
    pub fn actions(&mut self, reach: Reach, most: usize) {
        let outer = self.scope.reach;
        self.scope.reach = reach.min(outer);
        for _ in 0..self.random.usize(1..=most) {
            let action = loop {
                let action = self.repertoire[self.random.usize(..self.repertoire.len())];
                if action.reach <= self.scope.reach && !self.scope.within.contains(&action.name) {
                    break action;
                }
            };
            self.taken += 1;
            self.step(|g| {
                g.scope.within.push(action.name);
                (action.run)(g);
            });
        }
        self.scope.reach = outer;
    }

    /// Takes actions that stay valid when the lines of this step around them are dropped.
    pub fn loose_actions(&mut self, reach: Reach, most: usize) {
        let enclosing = self.sequence.steps[self.step].needs.first().copied();
        let own = std::mem::replace(&mut self.parent, enclosing);
        self.actions(reach, most);
        self.parent = own;
    }

    pub fn pass(&mut self) {
        self.step(|g| {
            g.scope.target = g.any_target();
            g.scope.sampling = g.chance(80);
            g.enter_target();
            // Many passes are short, so that state carries over from one target to the next.
            let most = g.pick(&[2, 12]);
            g.actions(Reach::Anything, most);
            if g.chance(50) {
                g.step(Self::snapshot);
            }
        });
    }

    /// Keeps the target's picture before later passes erase it, and does not wait for the device.
    fn snapshot(&mut self) {
        let target = &self.scope.target;
        if let Some(Image { size, samples: 0, .. }) = target.colors.first() {
            let (name, offset) = (&target.name, self.snapshots % SNAPSHOTS * 4096);
            self.snapshots += 1;
            say!(
                self,
                "glBindFramebuffer(GL_READ_FRAMEBUFFER, {name})\nglBindBuffer(GL_PIXEL_PACK_BUFFER, album)\n\
                glReadPixels(0, 0, {size}, {size}, GL_RGBA, GL_UNSIGNED_BYTE, AT({offset}))\nglBindBuffer(GL_PIXEL_PACK_BUFFER, 0)"
            );
        }
    }

    fn in_other_context(&mut self, body: impl FnOnce(&mut Self)) {
        self.step(|g| {
            g.say("hand_over(other_context, fence(), <0|1>)");
            g.scope.context = 1;
            body(g);
            g.say("hand_over(first_context, fence(), <0|1>)");
        });
    }
}

#[test]
fn shrinking_keeps_only_what_a_fault_needs() {
    let sequence = generate(1, true, BTreeSet::new(), 300);
    let deadline = Instant::now() + Duration::from_secs(600);
    let fails = |taken: &Vec<bool>| sequence.listing(taken).contains("glUseProgram(holed)");
    let listing = sequence.listing(&sequence.shrink(deadline, fails));
    assert_eq!(listing.matches("glUseProgram").count(), 1, "{listing}");
    assert!(listing.contains("holed = new_program") && listing.lines().count() < 50, "{listing}");
}
