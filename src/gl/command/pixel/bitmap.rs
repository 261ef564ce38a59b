//! `glBitmap`, and the polygon stipple, which travels as a bitmap.
//!
//! Runs of set bits become boxes, so a glyph needs no texture and a text is one draw.

use std::ops::Range;

use super::bitmap_format;
use crate::client::{In, Out};
use crate::enums;
use crate::gl::argument::{Capacity, Size};
use crate::gl::operation::draw::{Drawing, FragmentBox};
use crate::gl::operation::transfer::{PixelSource, PixelTransfer, bit_place};
use crate::gl::{Context, Dirty, GlResult};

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
        size: Size,
        [x_origin, y_origin]: [f32; 2],
        [x_move, y_move]: [f32; 2],
        bits: In<u8>,
    ) -> GlResult {
        let client = bitmap_format(&self.setup)?;
        let source = PixelTransfer!(self).unpack_source(client, size.axes, 2, bits)?;
        let drawn = Drawing!(self).prepare_fragments()?;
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
            Drawing!(self).draw_fragment_boxes(&boxes)?;
        }
        self.legacy.pixels_are_rendered(enums::BITMAP_TOKEN);
        if self.legacy.raster.valid {
            self.legacy.raster.window.x += x_move;
            self.legacy.raster.window.y += y_move;
        }
        Ok(())
    }

    #[doc(alias = "glPolygonStipple")]
    pub fn polygon_stipple(&mut self, mask: In<u8>) -> GlResult {
        let client = bitmap_format(&self.setup)?;
        let Some(source) = PixelTransfer!(self).unpack_source(client, SIZE, 2, mask)? else {
            return Ok(());
        };
        let bits = PixelTransfer!(self).unpack_as(&source, client.layout(), false)?;
        let pattern = std::array::from_fn(|row| {
            bits[row * 32..][..32].iter().fold(0, |word, &bit| word << 1 | u32::from(bit))
        });
        self.dirty.store(&mut self.polygon.stipple_pattern, pattern, Dirty::EMULATION);
        Ok(())
    }

    #[doc(alias = "glGet{,n}PolygonStipple{,ARB}")]
    pub fn get_polygon_stipple(&mut self, buf_size: Option<Capacity>, mask: Out<u8>) -> GlResult {
        let client = bitmap_format(&self.setup)?;
        let destination = PixelTransfer!(self).pack_destination(client, SIZE, 2, mask, buf_size)?;
        let bits: [u8; 32 * 32] = std::array::from_fn(|bit| {
            (self.polygon.stipple_pattern[bit / 32] >> (31 - bit % 32)) as u8 & 1
        });
        destination.map_or(Ok(()), |destination| {
            destination.store(&mut self.recorder, &bits, client.layout(), None)
        })
    }
}

const SIZE: [u32; 3] = [32, 32, 1];
