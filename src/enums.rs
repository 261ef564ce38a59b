//! Every constant of the Khronos registry, without its `GL_` prefix. A name that would start with a
//! digit starts with an underscore (`_2D`).

#![allow(non_upper_case_globals)]

include!(concat!(env!("OUT_DIR"), "/enums.rs"));

/// A constant's name for a message, such as `GL_TEXTURE_2D`, or else its number.
#[cold]
pub fn name(value: u32) -> String {
    let digits = format!("{value:04X}");
    match NAMES.lines().find_map(|line| line.strip_prefix(&digits)).filter(|_| value < 0x10000) {
        Some(name) => format!("GL_{name}"),
        None => format!("0x{digits}"),
    }
}
