//! `glBitmap`. Runs of set bits become boxes, so a glyph needs no texture and a text is one draw.

use std::ops::Range;

use super::fragments::FragmentBox;
use crate::client::In;
use crate::enums;
use crate::gl::pixel::PixelSource;
use crate::gl::pixel::memory::bit_place;
use crate::gl::{Context, GlResult};

/// Programs aim the raster position at whole pixels, and its transformation may land just below one.
const ROUNDING_SLACK: f32 = 1.0 / 1024.0;

/// Calls `found` with the columns and rows of boxes that cover the set bits. Equal rows share boxes.
fn find_boxes(
    source: &PixelSource,
    bytes: &[u8],
    mut found: impl FnMut(Range<usize>, Range<usize>),
) {
    let (width, rows) = (source.size[0] as usize, &source.rows);
    let mut bottom = 0;
    while bottom < rows.rows {
        let row = &bytes[rows.row(bottom)];
        let top = (bottom + 1..rows.rows)
            .find(|&above| bytes[rows.row(above)] != *row)
            .unwrap_or(rows.rows);
        let is_set = |column: &usize| {
            let (byte, mask) = bit_place(rows.first_bit + column, source.lsb_first);
            row[byte] & mask != 0
        };
        let mut right = 0;
        while let Some(left) = (right..width).find(is_set) {
            right = (left..width).find(|column| !is_set(column)).unwrap_or(width);
            found(left..right, bottom..top);
        }
        bottom = top;
    }
}

impl Context {
    #[doc(alias = "glBitmap")]
    pub fn bitmap(
        &mut self,
        width: u32,
        height: u32,
        x_origin: f32,
        y_origin: f32,
        x_move: f32,
        y_move: f32,
        bits: In<u8>,
    ) -> GlResult {
        let source = self.unpack_source(self.bitmap_format()?, [width, height, 1], 2, bits)?;
        let drawn = self.prepare_fragments()?;
        if let Some(source) = source.filter(|_| drawn).filter(|_| self.legacy.raster.valid) {
            let raster = &self.legacy.raster;
            let [x, y] = [raster.window.x - x_origin, raster.window.y - y_origin]
                .map(|start| (start + ROUNDING_SLACK).floor());
            let mut boxes = Vec::with_capacity(32);
            source.memory.read(&mut self.recorder, |_, bytes| {
                find_boxes(&source, bytes, |columns, rows| {
                    let corners = [
                        x + columns.start as f32,
                        y + rows.start as f32,
                        x + columns.end as f32,
                        y + rows.end as f32,
                    ];
                    boxes.push(FragmentBox {
                        corners,
                        depth: raster.window.z,
                        color: raster.color.to_array(),
                    });
                });
                Ok(())
            })?;
            self.draw_fragment_boxes(&boxes)?;
        }
        self.pixels_are_rendered(enums::BITMAP_TOKEN);
        if self.legacy.raster.valid {
            self.legacy.raster.window.x += x_move;
            self.legacy.raster.window.y += y_move;
        }
        Ok(())
    }
}
