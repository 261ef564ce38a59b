//! Choosing configs by an attribute list, which GLX and EGL do by the same rules.

use super::{Attributes, attribute};

/// `GLX_DONT_CARE` and `EGL_DONT_CARE`.
pub const DONT_CARE: i32 = -1;

#[derive(Clone, Copy, Debug)]
pub enum Match {
    AtLeast,
    Exact,
    /// The config has every bit that was asked for.
    Mask,
    Ignored,
}

/// An attribute, what it is when a list does not name it, and how it is compared.
pub struct Rule(pub i32, pub i32, pub Match);

/// Whether a config, whose attributes `value_of` gives, satisfies a list.
pub fn satisfies(
    rules: &[Rule],
    wanted: &Attributes,
    value_of: impl Fn(i32) -> Option<i32>,
) -> bool {
    rules.iter().all(|&Rule(name, default, comparison)| {
        let (wanted, value) =
            (attribute(wanted, name).unwrap_or(default), value_of(name).unwrap_or(0));
        wanted == DONT_CARE
            || match comparison {
                Match::AtLeast => value >= wanted,
                Match::Exact => value == wanted,
                Match::Mask => value & wanted == wanted,
                Match::Ignored => true,
            }
    })
}

/// The total bits of those `channels` that the list asks for. Configs with more sort first.
pub fn wanted_bits(
    channels: &[i32],
    wanted: &Attributes,
    value_of: impl Fn(i32) -> Option<i32>,
) -> i32 {
    let asked_for = |name: &&i32| attribute(wanted, **name).is_some_and(|bits| bits > 0);
    channels.iter().filter(asked_for).filter_map(|name| value_of(*name)).sum()
}

/// The id that a list names in the attribute `name`. It alone then decides.
pub fn wanted_id(wanted: &Attributes, name: i32) -> Option<i32> {
    attribute(wanted, name).filter(|id| *id != DONT_CARE)
}
