//! Fits varyings into locations of four components.

use std::cmp::Reverse;

use super::{Class, Run, Slot};

/// Every device has this many locations between any two stages.
const GUARANTEED_LOCATIONS: usize = 15;

/// No device has more.
const MOST_LOCATIONS: u32 = 32;

/// Cuts `runs` into parts of at most four words, and places each.
pub fn pack(runs: &[Run]) -> Vec<(Slot, Run)> {
    let mut parts = Vec::new();
    for mut run in runs.iter().copied() {
        while run.words != 0 {
            parts.push(run.take(4));
        }
    }
    parts.sort_by_key(|part| Reverse(part.words));
    let (patch, vertex): (Vec<Run>, Vec<Run>) = parts.iter().partition(|part| part.class.patch);
    let (mut placed, used) = place(&vertex);
    let (patch, patch_used) = place(&patch);
    // Patch variables have limits of their own, so they may reuse locations when they must.
    let first = if used + patch_used <= MOST_LOCATIONS { used } else { 0 };
    placed.extend(
        patch.into_iter().map(|(location, component, run)| (first + location, component, run)),
    );
    let slot = |(location, component, run)| (Slot::Varying { location, component }, run);
    placed.into_iter().map(slot).collect()
}

/// The location and component of each part, and the number of locations.
fn place(parts: &[Run]) -> (Vec<(u32, u8, Run)>, u32) {
    let whole = first_fit(parts, false);
    if whole.1 as usize <= GUARANTEED_LOCATIONS { whole } else { first_fit(parts, true) }
}

/// With `split`, a part may straddle two locations, which costs instructions but wastes no room.
fn first_fit(parts: &[Run], split: bool) -> (Vec<(u32, u8, Run)>, u32) {
    let mut locations: Vec<(Class, u32)> = Vec::new();
    let mut placed = Vec::new();
    for mut part in parts.iter().copied() {
        while part.words != 0 {
            let needed = if split { 1 } else { part.words };
            let fits =
                |&(class, filled): &(Class, u32)| class == part.class && filled + needed <= 4;
            let location = locations.iter().position(fits).unwrap_or_else(|| {
                locations.push((part.class, 0));
                locations.len() - 1
            });
            let filled = &mut locations[location].1;
            let head = part.take(4 - *filled);
            placed.push((location as u32, *filled as u8, head));
            *filled += head.words;
        }
    }
    (placed, locations.len() as u32)
}
