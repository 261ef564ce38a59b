//! The commands that set one attribute of the next vertex, and the queries of current values.

use crate::client::In;
use crate::enums;
use crate::gl::argument::{Boolean, Component, Floats, Half, Integers, Normalized};
use crate::gl::command::table::Query;
use crate::gl::state::legacy::{MAX_TEXTURE_UNITS, Words, slot};
use crate::gl::state::vertex::{Attribute, MAX_GENERIC};
use crate::gl::{Argument, Context, Features, GlResult, Value};

#[inline]
fn bits(values: [f32; 4]) -> Words {
    bytemuck::cast(values)
}

/// One number, or a pointer to it.
#[derive(Clone, Copy)]
pub struct Scalar(f32);

macro_rules! scalars {
    ($($type:ty),+) => {$(
        impl Argument<$type> for Scalar {
            #[inline]
            fn decode(raw: $type, features: &Features) -> GlResult<Self> {
                f32::decode(raw, features).map(Self)
            }
        }

        impl Argument<In<$type>> for Scalar {
            #[inline]
            fn decode(raw: In<$type>, features: &Features) -> GlResult<Self> {
                Self::decode(raw.read()?, features)
            }
        }
    )+};
}

scalars!(u8, i16, i32, f32, f64, Half);

impl Scalar {
    fn words(self) -> Words {
        bits([self.0, 0.0, 0.0, 1.0])
    }
}

/// The values of `glVertexAttribs*hvNV`, and how many components each attribute has.
#[derive(Clone, Copy)]
pub struct Halves(In<Half>, usize);

impl<const N: usize> Argument<In<[Half; N]>> for Halves {
    fn decode(raw: In<[Half; N]>, _: &Features) -> GlResult<Self> {
        Ok(Self(raw.cast(), N))
    }
}

/// The slot of a `GL_TEXTUREi`. A unit without coordinates is undefined, and old programs pass them.
#[inline]
pub(super) fn coordinate_slot(unit: u32) -> usize {
    slot::COORDINATES + unit.wrapping_sub(enums::TEXTURE0) as usize % MAX_TEXTURE_UNITS
}

impl Context {
    #[doc(alias = "glVertex#*{,v}", alias = "glVertex#h{,v}NV")]
    #[inline(always)]
    pub fn vertex(&mut self, position: Floats) {
        self.submit_attribute(slot::POSITION, bits(position.values));
    }

    #[doc(alias = "glColor#*{,v}", alias = "glColor#h{,v}NV")]
    #[inline(always)]
    pub fn color(&mut self, color: Normalized) {
        self.submit_attribute(slot::COLOR, bits(color.values));
    }

    #[doc(alias = "glSecondaryColor#*{,v}", alias = "glSecondaryColor#h{,v}NV")]
    pub fn secondary_color(&mut self, color: Normalized) {
        self.submit_attribute(slot::SECONDARY_COLOR, bits(color.values));
    }

    #[doc(alias = "glNormal#*{,v}", alias = "glNormal#h{,v}NV")]
    #[inline(always)]
    pub fn normal(&mut self, normal: Normalized) {
        self.submit_attribute(slot::NORMAL, bits(normal.values));
    }

    #[doc(alias = "glTexCoord#*{,v}", alias = "glTexCoord#h{,v}NV")]
    #[inline(always)]
    pub fn tex_coord(&mut self, coordinates: Floats) {
        self.submit_attribute(slot::COORDINATES, bits(coordinates.values));
    }

    #[doc(alias = "glMultiTexCoord#*{,v}", alias = "glMultiTexCoord#h{,v}NV")]
    #[inline(always)]
    pub fn multi_tex_coord(&mut self, unit: u32, coordinates: Floats) {
        self.submit_attribute(coordinate_slot(unit), bits(coordinates.values));
    }

    #[doc(alias = "glFogCoord{f,d}{,v}", alias = "glFogCoordh{,v}NV")]
    pub fn fog_coord(&mut self, coordinate: Scalar) {
        self.submit_attribute(slot::FOG, coordinate.words());
    }

    #[doc(alias = "glIndex{ub,s,i,f,d}{,v}")]
    pub fn index(&mut self, index: Scalar) {
        self.submit_attribute(slot::INDEX, index.words());
    }

    #[doc(alias = "glEdgeFlag")]
    pub fn edge_flag(&mut self, flag: bool) {
        self.submit_attribute(slot::EDGE_FLAG, Scalar(flag.into()).words());
    }

    #[doc(alias = "glEdgeFlagv")]
    pub fn edge_flag_from(&mut self, flag: In<Boolean>) -> GlResult {
        self.edge_flag(flag.read()?.0 != 0);
        Ok(())
    }

    #[inline]
    pub(super) fn submit_generic(&mut self, index: usize, words: Words) -> GlResult {
        if index >= MAX_GENERIC as usize {
            return self
                .refuse("glVertexAttrib", error!(InvalidValue, "there is no attribute {index}"));
        }
        self.submit_attribute(Attribute::generic(index as u32).index(), words);
        Ok(())
    }

    #[doc(alias = "glVertexAttrib#*{,v}", alias = "glVertexAttrib#h{,v}NV")]
    pub fn vertex_attrib(&mut self, index: usize, value: Floats) -> GlResult {
        self.submit_generic(index, bits(value.values))
    }

    #[doc(alias = "glVertexAttrib#N*{,v}")]
    pub fn vertex_attrib_normalized(&mut self, index: usize, value: Normalized) -> GlResult {
        self.submit_generic(index, bits(value.values))
    }

    #[doc(alias = "glVertexAttribI#*{,v}")]
    pub fn vertex_attrib_integer(&mut self, index: usize, value: Integers) -> GlResult {
        self.submit_generic(index, value.values)
    }

    /// Goes from the last attribute to the first, since attribute 0 makes the vertex.
    #[doc(alias = "glVertexAttribs#hvNV")]
    pub fn vertex_attribs(&mut self, first: usize, count: usize, halves: Halves) -> GlResult {
        let Halves(numbers, components) = halves;
        for index in (0..count.min(MAX_GENERIC as usize)).rev() {
            let mut values = [0.0, 0.0, 0.0, 1.0];
            for (component, value) in values[..components].iter_mut().enumerate() {
                *value = numbers.get(index * components + component)?.to_f64() as f32;
            }
            self.submit_generic(first.saturating_add(index), bits(values))?;
        }
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    CURRENT_COLOR if FixedFunction => |gl| Value::normalized(gl.vertex.current_color().as_ref()),
    CURRENT_SECONDARY_COLOR if Compatibility =>
        |gl| Value::normalized(gl.vertex.current(slot::SECONDARY_COLOR).as_ref()),
    CURRENT_NORMAL if FixedFunction => |gl| Value::normalized(gl.vertex.current(slot::NORMAL).truncate().as_ref()),
    CURRENT_FOG_COORD if Compatibility => |gl| gl.vertex.current(slot::FOG).x,
    CURRENT_INDEX if Compatibility => |gl| gl.vertex.current(slot::INDEX).x,
    EDGE_FLAG if Compatibility => |gl| gl.vertex.current(slot::EDGE_FLAG).x != 0.0,
};

pub static UNIT_QUERIES: &[Query] = unit_queries! {
    CURRENT_TEXTURE_COORDS if FixedFunction => |gl, unit| gl.vertex.current(slot::COORDINATES + unit).to_array(),
};
