//! The polygon stipple pattern, which travels as a bitmap.

use crate::client::{In, Out};
use crate::gl::{Context, Dirty, GlResult};

const SIZE: [u32; 3] = [32, 32, 1];

impl Context {
    #[doc(alias = "glPolygonStipple")]
    pub fn polygon_stipple(&mut self, mask: In<u8>) -> GlResult {
        let client = self.bitmap_format()?;
        let Some(source) = self.unpack_source(client, SIZE, 2, mask)? else { return Ok(()) };
        let bits = self.unpack_as(&source, client.layout(), false)?;
        let pattern = std::array::from_fn(|row| {
            bits[row * 32..][..32].iter().fold(0, |word, &bit| word << 1 | u32::from(bit))
        });
        self.dirty.store(&mut self.polygon.stipple_pattern, pattern, Dirty::EMULATION);
        Ok(())
    }

    #[doc(alias = "glGetPolygonStipple")]
    pub fn get_polygon_stipple(&mut self, mask: Out<u8>) -> GlResult {
        self.get_polygon_stipple_bounded(i32::MAX, mask)
    }

    #[doc(alias = "glGetnPolygonStipple{,ARB}")]
    pub fn get_polygon_stipple_bounded(&mut self, capacity: i32, mask: Out<u8>) -> GlResult {
        let client = self.bitmap_format()?;
        let destination =
            self.pack_destination(client, SIZE, 2, mask, Some(capacity.max(0) as usize))?;
        let bits: [u8; 32 * 32] = std::array::from_fn(|bit| {
            (self.polygon.stipple_pattern[bit / 32] >> (31 - bit % 32)) as u8 & 1
        });
        destination.map_or(Ok(()), |destination| {
            destination.store(&mut self.recorder, &bits, client.layout(), None)
        })
    }
}
