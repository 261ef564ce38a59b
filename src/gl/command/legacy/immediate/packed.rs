//! The attribute commands that take their components packed into one word.

use super::attributes::coordinate_slot;
use crate::client::In;
use crate::enums;
use crate::gl::command::legacy::Subject;
use crate::gl::state::legacy::{Words, slot};
use crate::gl::{Argument, Context, Features, GlError, GlResult};

/// A packed value, or the one that a pointer led to.
#[derive(Clone, Copy)]
pub struct Packed(u32);

impl Argument<u32> for Packed {
    fn decode(raw: u32, _: &Features) -> GlResult<Self> {
        Ok(Self(raw))
    }
}

impl Argument<In<u32>> for Packed {
    fn decode(raw: In<u32>, _: &Features) -> GlResult<Self> {
        Ok(Self(raw.read()?))
    }
}

impl Packed {
    /// The first `count` components, filled to four.
    fn unpack(self, kind: u32, count: usize, normalized: bool) -> GlResult<Words> {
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
    fn submit_packed(&mut self, slot: usize, count: usize, kind: u32, value: Packed) -> GlResult {
        let generic_only = kind == enums::UNSIGNED_INT_10F_11F_11F_REV;
        ensure!(!generic_only, InvalidEnum, "only generic attributes take packed floats");
        let normalized = matches!(slot, slot::NORMAL | slot::COLOR | slot::SECONDARY_COLOR);
        self.submit_attribute(slot, value.unpack(kind, count, normalized)?);
        Ok(())
    }

    fn submit_packed_coordinates(
        &mut self,
        unit: Subject,
        count: usize,
        kind: u32,
        value: Packed,
    ) -> GlResult {
        self.submit_packed(unit.0.map_or(slot::COORDINATES, coordinate_slot), count, kind, value)
    }

    #[doc(alias = "glVertexP2ui{,v}")]
    pub fn vertex_packed2(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::POSITION, 2, kind, value)
    }

    #[doc(alias = "glVertexP3ui{,v}")]
    pub fn vertex_packed3(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::POSITION, 3, kind, value)
    }

    #[doc(alias = "glVertexP4ui{,v}")]
    pub fn vertex_packed4(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::POSITION, 4, kind, value)
    }

    #[doc(alias = "glNormalP3ui{,v}")]
    pub fn normal_packed3(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::NORMAL, 3, kind, value)
    }

    #[doc(alias = "glColorP3ui{,v}")]
    pub fn color_packed3(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::COLOR, 3, kind, value)
    }

    #[doc(alias = "glColorP4ui{,v}")]
    pub fn color_packed4(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::COLOR, 4, kind, value)
    }

    #[doc(alias = "glSecondaryColorP3ui{,v}")]
    pub fn secondary_color_packed3(&mut self, kind: u32, value: Packed) -> GlResult {
        self.submit_packed(slot::SECONDARY_COLOR, 3, kind, value)
    }

    #[doc(alias = "gl{,Multi}TexCoordP1ui{,v}")]
    pub fn tex_coord_packed1(&mut self, unit: Subject, kind: u32, value: Packed) -> GlResult {
        self.submit_packed_coordinates(unit, 1, kind, value)
    }

    #[doc(alias = "gl{,Multi}TexCoordP2ui{,v}")]
    pub fn tex_coord_packed2(&mut self, unit: Subject, kind: u32, value: Packed) -> GlResult {
        self.submit_packed_coordinates(unit, 2, kind, value)
    }

    #[doc(alias = "gl{,Multi}TexCoordP3ui{,v}")]
    pub fn tex_coord_packed3(&mut self, unit: Subject, kind: u32, value: Packed) -> GlResult {
        self.submit_packed_coordinates(unit, 3, kind, value)
    }

    #[doc(alias = "gl{,Multi}TexCoordP4ui{,v}")]
    pub fn tex_coord_packed4(&mut self, unit: Subject, kind: u32, value: Packed) -> GlResult {
        self.submit_packed_coordinates(unit, 4, kind, value)
    }

    #[doc(alias = "glVertexAttribP1ui{,v}")]
    pub fn generic_packed1(
        &mut self,
        index: usize,
        kind: u32,
        normalized: bool,
        value: Packed,
    ) -> GlResult {
        self.submit_generic(index, value.unpack(kind, 1, normalized)?)
    }

    #[doc(alias = "glVertexAttribP2ui{,v}")]
    pub fn generic_packed2(
        &mut self,
        index: usize,
        kind: u32,
        normalized: bool,
        value: Packed,
    ) -> GlResult {
        self.submit_generic(index, value.unpack(kind, 2, normalized)?)
    }

    #[doc(alias = "glVertexAttribP3ui{,v}")]
    pub fn generic_packed3(
        &mut self,
        index: usize,
        kind: u32,
        normalized: bool,
        value: Packed,
    ) -> GlResult {
        self.submit_generic(index, value.unpack(kind, 3, normalized)?)
    }

    #[doc(alias = "glVertexAttribP4ui{,v}")]
    pub fn generic_packed4(
        &mut self,
        index: usize,
        kind: u32,
        normalized: bool,
        value: Packed,
    ) -> GlResult {
        self.submit_generic(index, value.unpack(kind, 4, normalized)?)
    }
}
