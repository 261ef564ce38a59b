//! The queries of vertex arrays.

use super::{ArraySubject, MAX_RELATIVE_OFFSET, MAX_STRIDE};
use crate::client::Out;
use crate::enums::*;
use crate::gl::command::table::Query;
use crate::gl::state::buffer::{BufferTarget, name_of};
use crate::gl::state::vertex::{Attribute, MAX_GENERIC, Property, checked_unit, legacy_name, slot};
use crate::gl::{Context, Feature, GlEnum, GlResult, ParamsOut, Value};

impl Context {
    #[doc(alias = "glGetPointer{i_,Indexed}vEXT")]
    pub fn get_indexed_pointer(&mut self, name: u32, unit: u32, result: Out<usize>) -> GlResult {
        let has_indices = name == TEXTURE_COORD_ARRAY_POINTER;
        ensure!(has_indices, InvalidEnum, "only texture coordinates have indices");
        result.write(
            self.vertex.array_pointer(name, Some(checked_unit(unit)?), &self.setup).unwrap_or(0),
        );
        Ok(())
    }

    /// Writes a property, or what `current` makes of the attribute's current value.
    fn get_attribute_as(
        &self,
        index: u32,
        name: u32,
        result: ParamsOut,
        current: impl FnOnce([u32; 4]) -> Value,
    ) -> GlResult {
        let slot = slot(index)?;
        if name != CURRENT_VERTEX_ATTRIB {
            return result.write(
                self.vertex.array.property(slot, Property::parse(name, &self.setup.features)?),
            );
        }
        let exists = index > 0 || !self.has(Feature::Compatibility);
        ensure!(exists, InvalidOperation, "attribute 0 is the position, and has no current value");
        result.write(current(self.vertex.current[Attribute::generic(index).index()]))
    }

    #[doc(alias = "glGetVertexAttrib{f,d,i}v")]
    pub fn get_attribute(&self, index: u32, name: u32, result: ParamsOut) -> GlResult {
        self.get_attribute_as(index, name, result, |bits| bits.map(f32::from_bits).into())
    }

    #[doc(alias = "glGetVertexAttribI{i,ui}v")]
    pub fn get_integer_attribute(&self, index: u32, name: u32, result: ParamsOut) -> GlResult {
        self.get_attribute_as(index, name, result, Value::from)
    }

    #[doc(alias = "glGetVertexAttribLdv")]
    pub fn get_wide_attribute(&self, index: u32, name: u32, result: ParamsOut) -> GlResult {
        self.get_attribute_as(index, name, result, |_| {
            self.vertex.current_wide[index as usize].into()
        })
    }

    #[doc(alias = "glGetVertexAttribLui64vARB")]
    pub fn get_handle_attribute(&self, index: u32, name: u32, result: ParamsOut) -> GlResult {
        self.get_attribute_as(index, name, result, |_| {
            self.vertex.current_wide[index as usize][0].to_bits().cast_signed().into()
        })
    }

    #[doc(alias = "glGetVertexAttribPointerv")]
    pub fn get_attribute_pointer(&self, index: u32, name: u32, result: Out<usize>) -> GlResult {
        let slot = slot(index)?;
        ensure!(name == VERTEX_ATTRIB_ARRAY_POINTER, InvalidEnum, "an attribute has one pointer");
        result.write(self.vertex.array.arrays[slot].given.1);
        Ok(())
    }

    #[doc(alias = "glGetVertexArrayiv")]
    pub fn get_vertex_array(
        &mut self,
        subject: ArraySubject,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let array = self.vertex_array(subject)?;
        let is_known = name == ELEMENT_ARRAY_BUFFER_BINDING;
        ensure!(is_known, InvalidEnum, "only the element buffer can be asked for");
        result.write(name_of(&array.elements))
    }

    #[doc(alias = "glGetVertexArrayIndexediv")]
    pub fn get_vertex_array_indexed(
        &mut self,
        subject: ArraySubject,
        index: u32,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let features = self.setup.features;
        let array = self.vertex_array(subject)?;
        let slot = slot(index)?;
        match array.binding_value(slot, name) {
            Some(value) => result.write(value),
            None => result.write(array.property(slot, Property::parse(name, &features)?)),
        }
    }

    #[doc(alias = "glGetVertexArrayIndexed64iv")]
    pub fn get_vertex_array_offset(
        &mut self,
        subject: ArraySubject,
        index: u32,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let array = self.vertex_array(subject)?;
        ensure!(name == VERTEX_BINDING_OFFSET, InvalidEnum, "only the offset has 64 bits");
        result.write(array.bindings[slot(index)?].offset)
    }

    fn get_array_ext(
        &mut self,
        subject: ArraySubject,
        index: Option<u32>,
        name: u32,
    ) -> GlResult<Value> {
        let unit = self.vertex.client_unit;
        self.vertex_array(subject)?;
        match name {
            CLIENT_ACTIVE_TEXTURE if index.is_none() => Ok((TEXTURE0 + unit).into()),
            ARRAY_BUFFER_BINDING if index.is_none() => {
                Ok(self.bound_name(BufferTarget::Array).into())
            }
            _ => self.vertex_array(subject)?.ext_value(name, unit, index),
        }
    }

    #[doc(alias = "glGetVertexArrayIntegervEXT")]
    pub fn get_array_integer(
        &mut self,
        subject: ArraySubject,
        name: u32,
        result: Out<i32>,
    ) -> GlResult {
        result.write(self.get_array_ext(subject, None, name)?.int64(0) as i32);
        Ok(())
    }

    #[doc(alias = "glGetVertexArrayIntegeri_vEXT")]
    pub fn get_array_integer_at(
        &mut self,
        subject: ArraySubject,
        index: u32,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        result.write(self.get_array_ext(subject, Some(index), name)?)
    }

    #[doc(alias = "glGetVertexArrayPointervEXT")]
    pub fn get_array_pointer(
        &mut self,
        subject: ArraySubject,
        name: u32,
        result: Out<usize>,
    ) -> GlResult {
        let is_pointer = matches!(legacy_name(name), Some((_, None)));
        ensure!(is_pointer, InvalidEnum, "that is no array's pointer");
        result.write(self.get_array_ext(subject, None, name)?.int64(0) as usize);
        Ok(())
    }

    #[doc(alias = "glGetVertexArrayPointeri_vEXT")]
    pub fn get_array_pointer_at(
        &mut self,
        subject: ArraySubject,
        index: u32,
        name: u32,
        result: Out<usize>,
    ) -> GlResult {
        let indexed = matches!(name, VERTEX_ATTRIB_ARRAY_POINTER | TEXTURE_COORD_ARRAY_POINTER);
        ensure!(indexed, InvalidEnum, "that is no pointer with indices");
        result.write(self.get_array_ext(subject, Some(index), name)?.int64(0) as usize);
        Ok(())
    }
}

macro_rules! array_queries {
    (legacy: $($legacy:ident)+; units: $($unit:ident)+; bindings: $($binding:ident)+; $($rest:tt)+) => {
        queries! {
            $($legacy if FixedFunction => |c| c.vertex.legacy_value($legacy, None).unwrap_or(0.into()),)+
            $($unit if EXT_direct_state_access => |c, unit| c.vertex.legacy_value($unit, Some(unit))?,)+
            $($binding if ARB_vertex_attrib_binding => |c, index| c.vertex.binding_query(index, $binding)?,)+
            $($rest)+
        }
    };
}

pub static QUERIES: &[Query] = array_queries! {
    legacy: VERTEX_ARRAY_SIZE VERTEX_ARRAY_TYPE VERTEX_ARRAY_STRIDE VERTEX_ARRAY_BUFFER_BINDING
        EDGE_FLAG_ARRAY_STRIDE EDGE_FLAG_ARRAY_BUFFER_BINDING
        NORMAL_ARRAY_TYPE NORMAL_ARRAY_STRIDE NORMAL_ARRAY_BUFFER_BINDING
        COLOR_ARRAY_SIZE COLOR_ARRAY_TYPE COLOR_ARRAY_STRIDE COLOR_ARRAY_BUFFER_BINDING
        SECONDARY_COLOR_ARRAY_SIZE SECONDARY_COLOR_ARRAY_TYPE SECONDARY_COLOR_ARRAY_STRIDE
        SECONDARY_COLOR_ARRAY_BUFFER_BINDING
        FOG_COORD_ARRAY_TYPE FOG_COORD_ARRAY_STRIDE FOG_COORD_ARRAY_BUFFER_BINDING
        POINT_SIZE_ARRAY_TYPE_OES POINT_SIZE_ARRAY_STRIDE_OES POINT_SIZE_ARRAY_BUFFER_BINDING_OES
        INDEX_ARRAY_TYPE INDEX_ARRAY_STRIDE INDEX_ARRAY_BUFFER_BINDING
        TEXTURE_COORD_ARRAY_SIZE TEXTURE_COORD_ARRAY_TYPE TEXTURE_COORD_ARRAY_STRIDE
        TEXTURE_COORD_ARRAY_BUFFER_BINDING;
    units: TEXTURE_COORD_ARRAY_SIZE TEXTURE_COORD_ARRAY_TYPE TEXTURE_COORD_ARRAY_STRIDE
        TEXTURE_COORD_ARRAY_BUFFER_BINDING;
    bindings: VERTEX_BINDING_BUFFER VERTEX_BINDING_OFFSET VERTEX_BINDING_STRIDE VERTEX_BINDING_DIVISOR;
    VERTEX_ARRAY_BINDING => |c| c.vertex.bound,
    CLIENT_ACTIVE_TEXTURE if FixedFunction => |c| TEXTURE0 + c.vertex.client_unit,
    ARRAY_ELEMENT_LOCK_FIRST_EXT if Compatibility => |c| c.vertex.locked.0,
    ARRAY_ELEMENT_LOCK_COUNT_EXT if Compatibility => |c| c.vertex.locked.1,
    MAX_VERTEX_ATTRIBS if Shaders => |_| MAX_GENERIC,
    MAX_VERTEX_ATTRIB_BINDINGS if ARB_vertex_attrib_binding => |_| MAX_GENERIC,
    MAX_VERTEX_ATTRIB_RELATIVE_OFFSET if ARB_vertex_attrib_binding => |_| MAX_RELATIVE_OFFSET,
    MAX_VERTEX_ATTRIB_STRIDE if Gl44 | Es31 => |_| MAX_STRIDE,
    MAX_ELEMENTS_VERTICES if Desktop | Es30 => |_| 1 << 20,
    MAX_ELEMENTS_INDICES if Desktop | Es30 => |_| 1 << 20,
    MAX_ELEMENT_INDEX if ARB_ES3_compatibility => |c| i64::from(c.capabilities().limits.index_value),
};
