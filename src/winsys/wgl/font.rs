//! The glyphs of a device context's font, as bitmaps and as outlines.

use super::ErrorCode::InvalidData;
use super::{Dc, Result};
use crate::winsys::Glyph;
use glam::Vec2;
use std::ptr::null_mut;
use windows_sys::Win32::Graphics::Gdi::{self, FIXED, GLYPHMETRICS, HGDIOBJ, LOGFONTW, MAT2};

/// Outlines are taken from the font at this many units to the em, where hinting does not show.
const EM: i32 = 2048;

#[derive(Clone, Copy)]
pub struct Font {
    pub dc: Dc,
    /// Whether characters are numbered by Unicode, and not by the code page.
    pub is_wide: bool,
}

/// A glyph's closed contours and its metrics, in ems.
pub struct Outline {
    pub contours: Vec<Vec<Vec2>>,
    pub size: Vec2,
    pub upper_left: Vec2,
    pub advance: Vec2,
}

impl Font {
    fn glyph_data(self, code: u32, format: u32) -> Option<(GLYPHMETRICS, Vec<u8>)> {
        let one = FIXED { fract: 0, value: 1 };
        let identity = MAT2 { eM11: one, eM22: one, ..Default::default() };
        let get = if self.is_wide { Gdi::GetGlyphOutlineW } else { Gdi::GetGlyphOutlineA };
        let (dc, mut metrics) = (self.dc.raw(), GLYPHMETRICS::default());
        // SAFETY: there is as much room as is said.
        unsafe {
            let size = get(dc, code, format, &mut metrics, 0, null_mut(), &identity);
            let mut data = vec![0u8; (size != Gdi::GDI_ERROR as u32).then_some(size as usize)?];
            if size > 0 {
                get(dc, code, format, &mut metrics, size, data.as_mut_ptr().cast(), &identity);
            }
            Some((metrics, data))
        }
    }

    /// GDI draws the character into a bitmap, which works for raster fonts too.
    pub fn glyph(self, code: u32) -> Result<Glyph> {
        let (mut font, mut extent) = (Gdi::TEXTMETRICW::default(), Default::default());
        let (wide, narrow) = ([code as u16], [code as u8]);
        // SAFETY: the texts have one character, and the rows are as many as the bitmap's.
        unsafe {
            let measured = match self.is_wide {
                true => Gdi::GetTextExtentPoint32W(self.dc.raw(), wide.as_ptr(), 1, &mut extent),
                false => Gdi::GetTextExtentPoint32A(self.dc.raw(), narrow.as_ptr(), 1, &mut extent),
            };
            if measured == 0 || Gdi::GetTextMetricsW(self.dc.raw(), &mut font) == 0 {
                return Err(InvalidData.because("the device context has no font"));
            }
            // Italics lean out of their cells. Rows of a multiple of 16 bits have no padding.
            let margin = font.tmHeight / 2;
            let (width, height) = ((extent.cx + 2 * margin + 15) / 16 * 16, font.tmHeight.max(1));
            let (paper, bitmap) = (
                Gdi::CreateCompatibleDC(null_mut()),
                Gdi::CreateBitmap(width, height, 1, 1, null_mut()),
            );
            Gdi::SelectObject(paper, bitmap);
            Gdi::SelectObject(paper, Gdi::GetCurrentObject(self.dc.raw(), Gdi::OBJ_FONT as u32));
            Gdi::PatBlt(paper, 0, 0, width, height, Gdi::BLACKNESS);
            Gdi::SetTextColor(paper, 0xFF_FFFF);
            Gdi::SetBkMode(paper, Gdi::TRANSPARENT as i32);
            match self.is_wide {
                true => Gdi::TextOutW(paper, margin, 0, wide.as_ptr(), 1),
                false => Gdi::TextOutA(paper, margin, 0, narrow.as_ptr(), 1),
            };
            let stride = width.max(16) as usize / 8;
            let mut rows = vec![0u8; stride * height as usize];
            Gdi::GetBitmapBits(bitmap, rows.len() as i32, rows.as_mut_ptr().cast());
            Gdi::DeleteDC(paper);
            Gdi::DeleteObject(bitmap);
            Ok(Glyph {
                size: [stride as u32 * 8, height as u32],
                origin: [margin as f32, font.tmDescent as f32],
                advance: extent.cx as f32,
                bits: rows.chunks(stride).rev().flatten().copied().collect(),
            })
        }
    }

    /// Runs `action` while the device context has its font at the size of [`EM`].
    pub fn enlarged<T>(self, action: impl FnOnce() -> T) -> T {
        let (dc, mut font) = (self.dc.raw(), LOGFONTW::default());
        // SAFETY: there is as much room as is said, and Windows checks the handles.
        let (usual, large): (HGDIOBJ, HGDIOBJ) = unsafe {
            let usual = Gdi::GetCurrentObject(dc, Gdi::OBJ_FONT as u32);
            Gdi::GetObjectW(usual, size_of::<LOGFONTW>() as i32, (&raw mut font).cast());
            (font.lfHeight, font.lfWidth, font.lfEscapement, font.lfOrientation) = (-EM, 0, 0, 0);
            let large = Gdi::CreateFontIndirectW(&font);
            Gdi::SelectObject(dc, large);
            (usual, large)
        };
        let outcome = action();
        // SAFETY: Windows checks the handles.
        unsafe {
            Gdi::SelectObject(dc, usual);
            Gdi::DeleteObject(large);
        }
        outcome
    }

    /// For use within [`Self::enlarged`]. No line strays more than `deviation` ems from its curve.
    pub fn outline(self, code: u32, deviation: f32) -> Result<Outline> {
        let data = self.glyph_data(code, Gdi::GGO_NATIVE | Gdi::GGO_UNHINTED);
        let (metrics, data) =
            data.ok_or_else(|| InvalidData.because("the font has no outlines"))?;
        let in_ems = |x: i32, y: i32| Vec2::new(x as f32, y as f32) / EM as f32;
        let words: Vec<i32> = bytemuck::pod_collect_to_vec(&data);
        Ok(Outline {
            contours: contours(&words, deviation.max(1.0 / EM as f32)).unwrap_or_default(),
            size: in_ems(metrics.gmBlackBoxX as i32, metrics.gmBlackBoxY as i32),
            upper_left: in_ems(metrics.gmptGlyphOrigin.x, metrics.gmptGlyphOrigin.y),
            advance: in_ems(metrics.gmCellIncX.into(), metrics.gmCellIncY.into()),
        })
    }
}

/// Reads GDI's polygons. Each is its size in bytes, a type and a first point, and then curves; each
/// curve is a type and a count in one word, and then its points in 16.16 fixed point.
fn contours(mut words: &[i32], deviation: f32) -> Option<Vec<Vec<Vec2>>> {
    let point = |pair: &[i32]| Vec2::new(pair[0] as f32, pair[1] as f32) / 65536.0 / EM as f32;
    let mut contours = Vec::new();
    while let Some(&bytes) = words.first() {
        let polygon;
        (polygon, words) = words.split_at_checked(bytes as usize / 4)?;
        let (mut contour, mut curves) = (vec![point(polygon.get(2..4)?)], &polygon[4..]);
        while let Some((&head, rest)) = curves.split_first() {
            let numbers;
            (numbers, curves) = rest.split_at_checked((head as usize >> 16 & 0xFFFF) * 2)?;
            let points: Vec<Vec2> = numbers.chunks(2).map(point).collect();
            if head as u32 & 0xFFFF == Gdi::TT_PRIM_LINE {
                contour.extend(points);
                continue;
            }
            // Between two control points of a spline, the curve passes through their middle.
            for (index, pair) in points.windows(2).enumerate() {
                let (start, control) = (*contour.last()?, pair[0]);
                let end =
                    if index + 2 == points.len() { pair[1] } else { control.midpoint(pair[1]) };
                let bulge = (start - 2.0 * control + end).length() / 4.0;
                let steps = (bulge / deviation).sqrt().ceil().max(1.0) as u32;
                let at = |t: f32| start.lerp(control, t).lerp(control.lerp(end, t), t);
                contour.extend((1..=steps).map(|step| at(step as f32 / steps as f32)));
            }
        }
        contours.push(contour);
    }
    Some(contours)
}

impl Outline {
    /// The start and end of every edge that has a length.
    pub fn edges(&self) -> impl Iterator<Item = [Vec2; 2]> {
        let edges = self.contours.iter().flat_map(|contour| {
            contour.iter().zip(contour.iter().cycle().skip(1)).map(|(from, to)| [*from, *to])
        });
        edges.filter(|[from, to]| from != to)
    }

    /// The inside, by the nonzero rule, as anticlockwise trapezoids between the heights of corners.
    pub fn trapezoids(&self) -> Vec<[Vec2; 4]> {
        let mut heights: Vec<f32> = self.contours.iter().flatten().map(|point| point.y).collect();
        heights.sort_by(f32::total_cmp);
        heights.dedup();
        let mut trapezoids = Vec::new();
        for &[low, high] in heights.array_windows() {
            let mut sides = Vec::new();
            for [from, to] in self.edges() {
                if from.y.min(to.y) <= low && from.y.max(to.y) >= high {
                    let at = |y: f32| {
                        Vec2::new(from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y), y)
                    };
                    sides.push((at(low), at(high), if to.y > from.y { 1 } else { -1 }));
                }
            }
            sides.sort_by(|a, b| (a.0.x + a.1.x).total_cmp(&(b.0.x + b.1.x)));
            let mut winding = 0;
            for [left, right] in sides.array_windows() {
                winding += left.2;
                if winding != 0 {
                    trapezoids.push([left.0, right.0, right.1, left.1]);
                }
            }
        }
        trapezoids
    }
}
