//! The monitors of `AMD_performance_monitor`, which show what a context has asked of Vulkan.

use crate::gpu::Counters;

type Counter = (&'static str, fn(&Counters) -> u64);

/// The counters of the only group. The number of each is its place here.
pub static COUNTERS: [Counter; 8] = [
    ("draws", |all| all.draws),
    ("passes", |all| all.passes),
    ("barriers", |all| all.barriers),
    ("submits", |all| all.submits),
    ("waits", |all| all.waits),
    ("uploads", |all| all.uploads),
    ("pipeline_compiles", |all| all.pipeline_compiles),
    ("target_bytes", |all| all.target_bytes),
];

#[derive(Default)]
pub struct Monitor {
    /// A bit for each counter.
    pub selected: u32,
    /// While it is active, the totals at its beginning.
    pub start: Option<Counters>,
    /// The words of its last session's result, if that is still valid.
    pub result: Option<Vec<u32>>,
}

impl Monitor {
    /// Ends a session that began with the totals `start`.
    pub fn end(&mut self, start: &Counters, now: &Counters) {
        let mut words = Vec::new();
        for (number, (_, read)) in (0..).zip(&COUNTERS) {
            if self.selected >> number & 1 != 0 {
                words.extend([0, number]);
                words.extend(bytemuck::cast::<u64, [u32; 2]>(read(now) - read(start)));
            }
        }
        (self.start, self.result) = (None, Some(words));
    }
}
