//! Display lists of a font's bitmaps. They go through GL's entry points, which are what lists capture.

use super::entry::{
    glBindBuffer, glBitmap, glEndList, glNewList, glPixelStorei, glPopClientAttrib,
    glPushClientAttrib,
};
use crate::enums::*;
use crate::winsys::Glyph;

/// Makes a list for each glyph, from `first_list` on.
pub fn make_lists(first_list: u32, glyphs: impl Iterator<Item = Glyph>) {
    // SAFETY: each bitmap has the size that is given for it, in the layout that is set here.
    unsafe {
        glPushClientAttrib(CLIENT_PIXEL_STORE_BIT);
        glBindBuffer(PIXEL_UNPACK_BUFFER, 0);
        glPixelStorei(UNPACK_ALIGNMENT, 1);
        for mode in [UNPACK_LSB_FIRST, UNPACK_ROW_LENGTH, UNPACK_SKIP_ROWS, UNPACK_SKIP_PIXELS] {
            glPixelStorei(mode, 0);
        }
        for (glyph, offset) in glyphs.zip(0..) {
            let ([width, height], [x, y]) = (glyph.size.map(|length| length as i32), glyph.origin);
            glNewList(first_list.wrapping_add(offset), COMPILE);
            glBitmap(width, height, x, y, glyph.advance, 0.0, glyph.bits.as_ptr().cast());
            glEndList();
        }
        glPopClientAttrib();
    }
}
