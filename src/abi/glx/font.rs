//! `glXUseXFont`.

use std::ffi::c_int;

use crate::winsys::glx::{Display, ErrorCode, Result};
use crate::winsys::x11::font::Font;

pub fn make_lists(
    display: &Display,
    screen: usize,
    font: u32,
    first: c_int,
    count: c_int,
    first_list: c_int,
) -> Result {
    let server = display.server();
    let font = Font::new(&server.connection, server.screens[screen].root, font)
        .ok_or_else(|| ErrorCode::BadFont.about(font, "is not a font"))?;
    let glyphs = (0..count).map(|offset| font.glyph(first.wrapping_add(offset) as u32));
    crate::abi::font::make_lists(first_list as u32, glyphs);
    Ok(())
}
