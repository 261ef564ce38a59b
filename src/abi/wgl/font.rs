//! `wglUseFontBitmaps` and `wglUseFontOutlines`.

use glam::Vec2;
use windows_sys::Win32::Graphics::OpenGL::{GLYPHMETRICSFLOAT, POINTFLOAT};

use super::{require_context, settle};
use crate::abi::boundary::Place;
use crate::abi::entry::*;
use crate::enums::*;
use crate::winsys::wgl::enums::{FONT_LINES, FONT_POLYGONS};
use crate::winsys::wgl::font::{Font, Outline};
use crate::winsys::wgl::{Dc, ErrorCode, Result};

type Metrics = Place<GLYPHMETRICSFLOAT>;

/// There are no more characters than this.
const MOST_GLYPHS: u32 = 1 << 16;

fn codes(first: u32, count: u32) -> Result<impl Iterator<Item = u32>> {
    require_context()?;
    if count > MOST_GLYPHS {
        return Err(ErrorCode::InvalidParameter.because(format!("no font has {count} characters")));
    }
    Ok((0..count).map(move |offset| first.wrapping_add(offset)))
}

fn bitmaps(font: Font, first: u32, count: u32, first_list: u32) -> Result<i32> {
    let glyphs: Vec<_> =
        codes(first, count)?.map(|code| font.glyph(code)).collect::<Result<_>>()?;
    crate::abi::font::make_lists(first_list, glyphs.into_iter());
    Ok(1)
}

fn outlines(
    font: Font,
    [first, count, first_list]: [u32; 3],
    [deviation, depth]: [f32; 2],
    format: i32,
    metrics: Metrics,
) -> Result<i32> {
    if ![FONT_LINES, FONT_POLYGONS].contains(&format) {
        return Err(
            ErrorCode::InvalidParameter.because(format!("{format} is no format of outlines"))
        );
    }
    let codes = codes(first, count)?;
    let outlines: Vec<_> =
        font.enlarged(|| codes.map(|code| font.outline(code, deviation)).collect::<Result<_>>())?;
    for (outline, offset) in outlines.iter().zip(0..) {
        make_list(first_list.wrapping_add(offset), outline, format == FONT_POLYGONS, depth);
    }
    let measure = |outline: &Outline| GLYPHMETRICSFLOAT {
        gmfBlackBoxX: outline.size.x,
        gmfBlackBoxY: outline.size.y,
        gmfptGlyphOrigin: POINTFLOAT { x: outline.upper_left.x, y: outline.upper_left.y },
        gmfCellIncX: outline.advance.x,
        gmfCellIncY: outline.advance.y,
    };
    metrics.store_all(&Vec::from_iter(outlines.iter().map(measure)));
    Ok(1)
}

/// The glyph lies at z = 0 and reaches back by `depth`. The list ends by moving to the next one.
fn make_list(list: u32, outline: &Outline, is_solid: bool, depth: f32) {
    let faces: &[f32] = if depth == 0.0 { &[0.0] } else { &[0.0, -depth] };
    // SAFETY: none of these commands takes a pointer.
    unsafe {
        let vertex = |point: Vec2, z| glVertex3f(point.x, point.y, z);
        glNewList(list, COMPILE);
        glBegin(if is_solid { QUADS } else { LINES });
        for &z in faces {
            if is_solid {
                glNormal3f(0.0, 0.0, if z == 0.0 { 1.0 } else { -1.0 });
                for [a, b, c, d] in outline.trapezoids() {
                    let corners = if z == 0.0 { [a, b, c, d] } else { [d, c, b, a] };
                    corners.into_iter().for_each(|corner| vertex(corner, z));
                }
            } else {
                outline.edges().flatten().for_each(|end| vertex(end, z));
            }
        }
        // Contours run clockwise round what is filled, so the outside is on their left.
        for [from, to] in outline.edges().filter(|_| depth != 0.0) {
            if is_solid {
                let normal = (to - from).perp().normalize_or_zero();
                glNormal3f(normal.x, normal.y, 0.0);
                vertex(to, 0.0);
                vertex(to, -depth);
            }
            vertex(from, -depth);
            vertex(from, 0.0);
        }
        glEnd();
        glTranslatef(outline.advance.x, outline.advance.y, 0.0);
        glEndList();
    }
}

entry_points! {
    through settle;

    fn wglUseFontBitmapsA(dc: Dc, first: u32, count: u32, first_list: u32) -> i32 {
        bitmaps(Font { dc, is_wide: false }, first, count, first_list)
    }

    fn wglUseFontBitmapsW(dc: Dc, first: u32, count: u32, first_list: u32) -> i32 {
        bitmaps(Font { dc, is_wide: true }, first, count, first_list)
    }

    fn wglUseFontOutlinesA(dc: Dc, first: u32, count: u32, first_list: u32, deviation: f32, depth: f32, format: i32, metrics: Metrics) -> i32 {
        outlines(Font { dc, is_wide: false }, [first, count, first_list], [deviation, depth], format, metrics)
    }

    fn wglUseFontOutlinesW(dc: Dc, first: u32, count: u32, first_list: u32, deviation: f32, depth: f32, format: i32, metrics: Metrics) -> i32 {
        outlines(Font { dc, is_wide: true }, [first, count, first_list], [deviation, depth], format, metrics)
    }
}
