//! The attribute commands that take their components packed into one word.

use super::attributes::coordinate_slot;
use crate::client::In;
use crate::enums;
use crate::gl::state::legacy::{Words, slot};
use crate::gl::{Context, GlError, GlResult};

/// A word, and the number of components that it gives.
#[derive(Clone, Copy)]
pub struct Packed(u32, usize);

conversions! {
    (u32, usize) => Packed: |(word, count)| Ok(Self(word, count));
    (In<u32>, usize) => Packed: |(word, count)| Ok(Self(word.read()?, count));
}

impl Packed {
    /// The components, filled to four.
    fn unpack(self, kind: u32, normalized: bool) -> GlResult<Words> {
        let count = self.1;
        let field = |shift: u32, width: u32| self.0 >> shift & ((1 << width) - 1);
        let fraction = |value: f32, bits: u32| match normalized {
            true => (value / ((1 << bits) - 1) as f32).max(-1.0),
            false => value,
        };
        let unsigned = |(shift, width)| fraction(field(shift, width) as f32, width);
        let signed = |(shift, width): (u32, u32)| {
            let value = (field(shift, width) << (32 - width)) as i32 >> (32 - width);
            fraction(value as f32, width - 1)
        };
        // A small float is a half without its sign and lowest bits.
        let float = |shift, width| {
            half::f16::from_bits((field(shift, width) << (15 - width)) as u16).to_f32()
        };
        let fields = [(0, 10), (10, 10), (20, 10), (30, 2)];
        let mut values = match kind {
            enums::UNSIGNED_INT_2_10_10_10_REV => fields.map(unsigned),
            enums::INT_2_10_10_10_REV => fields.map(signed),
            enums::UNSIGNED_INT_10F_11F_11F_REV if count < 4 => {
                [float(0, 11), float(11, 11), float(22, 10), 1.0]
            }
            _ => return Err(GlError::bad_enum(kind, "packed type")),
        };
        values[count..].copy_from_slice(&[0.0, 0.0, 0.0, 1.0][count..]);
        Ok(values.map(f32::to_bits))
    }
}

impl Context {
    fn submit_packed(&mut self, slot: usize, kind: u32, value: Packed) -> GlResult {
        let generic_only = kind == enums::UNSIGNED_INT_10F_11F_11F_REV;
        ensure!(!generic_only, InvalidEnum, "only generic attributes take packed floats");
        let normalized = matches!(slot, slot::NORMAL | slot::COLOR | slot::SECONDARY_COLOR);
        self.submit_attribute(slot, value.unpack(kind, normalized)?);
        Ok(())
    }

    #[doc(alias = "glVertexP#ui{,v}")]
    pub fn vertex_packed(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::POSITION, kind, value)
    }

    #[doc(alias = "glNormalP#ui{,v}")]
    pub fn normal_packed(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::NORMAL, kind, value)
    }

    #[doc(alias = "glColorP#ui{,v}")]
    pub fn color_packed(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::COLOR, kind, value)
    }

    #[doc(alias = "glSecondaryColorP#ui{,v}")]
    pub fn secondary_color_packed(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::SECONDARY_COLOR, kind, value)
    }

    #[doc(alias = "gl{,Multi}TexCoordP#ui{,v}")]
    pub fn tex_coord_packed(&mut self, unit: Option<u32>, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(unit.map_or(slot::COORDINATES, coordinate_slot), kind, value)
    }

    #[doc(alias = "glVertexAttribP#ui{,v}")]
    pub fn generic_packed(
        &mut self,
        index: usize,
        kind: u32,
        normalized: bool,
        value: Packed,
    ) -> GlResult {
        self.submit_generic(index, value.unpack(kind, normalized)?)
    }
}
