//! Every constant of the Khronos registry, without its `GL_` prefix. A name that would start with a
//! digit starts with an underscore (`_2D`).

#![allow(non_upper_case_globals)]

include!(concat!(env!("OUT_DIR"), "/enums.rs"));

/// A constant's name for a message, such as `GL_TEXTURE_2D`, or else its number.
#[cold]
pub fn name(value: u32) -> String {
    match PLACES.binary_search_by_key(&value, |place| place.0).map(|at| PLACES[at]) {
        Ok((_, start, length)) => format!("GL_{}", &NAMES[start as usize..][..length.into()]),
        Err(_) => format!("0x{value:04X}"),
    }
}
