//! `glXUseXFont`. It goes through GL's entry points, which are what display lists capture.

use std::ffi::c_int;

use crate::abi::entry::{
    glBindBuffer, glBitmap, glEndList, glNewList, glPixelStorei, glPopClientAttrib,
    glPushClientAttrib,
};
use crate::enums::*;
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
    // SAFETY: each bitmap has the size that is given for it, in the layout that is set here.
    unsafe {
        glPushClientAttrib(CLIENT_PIXEL_STORE_BIT);
        glBindBuffer(PIXEL_UNPACK_BUFFER, 0);
        glPixelStorei(UNPACK_ALIGNMENT, 1);
        for mode in [UNPACK_LSB_FIRST, UNPACK_ROW_LENGTH, UNPACK_SKIP_ROWS, UNPACK_SKIP_PIXELS] {
            glPixelStorei(mode, 0);
        }
        for offset in 0..count {
            let glyph = font.glyph(first.wrapping_add(offset) as u32);
            let ([width, height], [x, y]) =
                (glyph.size.map(|length| length as c_int), glyph.origin);
            glNewList(first_list.wrapping_add(offset) as u32, COMPILE);
            glBitmap(width, height, x, y, glyph.advance, 0.0, glyph.bits.as_ptr().cast());
            glEndList();
        }
        glPopClientAttrib();
    }
    Ok(())
}
