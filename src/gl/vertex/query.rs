//! The queries of vertex arrays.

use super::client_state::{ClientArray, checked_unit};
use super::generic::slot;
use super::{ArraySubject, Attribute, Conversion, VertexArray};
use super::{MAX_GENERIC, MAX_RELATIVE_OFFSET, MAX_STRIDE};
use crate::client::Out;
use crate::enums::*;
use crate::gl::buffer::name_of;
use crate::gl::get::Query;
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult, ParamsOut, Value};

gl_enum! {
    pub enum Property {
        Enabled = VERTEX_ATTRIB_ARRAY_ENABLED,
        Size = VERTEX_ATTRIB_ARRAY_SIZE,
        Stride = VERTEX_ATTRIB_ARRAY_STRIDE,
        Type = VERTEX_ATTRIB_ARRAY_TYPE,
        Normalized = VERTEX_ATTRIB_ARRAY_NORMALIZED,
        Buffer = VERTEX_ATTRIB_ARRAY_BUFFER_BINDING,
        Integer = VERTEX_ATTRIB_ARRAY_INTEGER if Desktop | Es30,
        Wide = VERTEX_ATTRIB_ARRAY_LONG if ARB_vertex_attrib_64bit,
        Divisor = VERTEX_ATTRIB_ARRAY_DIVISOR if ARB_instanced_arrays | EXT_instanced_arrays,
        Binding = VERTEX_ATTRIB_BINDING if ARB_vertex_attrib_binding,
        RelativeOffset = VERTEX_ATTRIB_RELATIVE_OFFSET if ARB_vertex_attrib_binding,
    }
}

/// For each legacy array, in the order of `ClientArray`: its pointer, size, type, stride and buffer.
#[rustfmt::skip]
const LEGACY_NAMES: [[u32; 5]; 9] = [
    [VERTEX_ARRAY_POINTER, VERTEX_ARRAY_SIZE, VERTEX_ARRAY_TYPE, VERTEX_ARRAY_STRIDE, VERTEX_ARRAY_BUFFER_BINDING],
    [EDGE_FLAG_ARRAY_POINTER, NONE, NONE, EDGE_FLAG_ARRAY_STRIDE, EDGE_FLAG_ARRAY_BUFFER_BINDING],
    [NORMAL_ARRAY_POINTER, NONE, NORMAL_ARRAY_TYPE, NORMAL_ARRAY_STRIDE, NORMAL_ARRAY_BUFFER_BINDING],
    [COLOR_ARRAY_POINTER, COLOR_ARRAY_SIZE, COLOR_ARRAY_TYPE, COLOR_ARRAY_STRIDE, COLOR_ARRAY_BUFFER_BINDING],
    [SECONDARY_COLOR_ARRAY_POINTER, SECONDARY_COLOR_ARRAY_SIZE, SECONDARY_COLOR_ARRAY_TYPE, SECONDARY_COLOR_ARRAY_STRIDE, SECONDARY_COLOR_ARRAY_BUFFER_BINDING],
    [FOG_COORD_ARRAY_POINTER, NONE, FOG_COORD_ARRAY_TYPE, FOG_COORD_ARRAY_STRIDE, FOG_COORD_ARRAY_BUFFER_BINDING],
    [POINT_SIZE_ARRAY_POINTER_OES, NONE, POINT_SIZE_ARRAY_TYPE_OES, POINT_SIZE_ARRAY_STRIDE_OES, POINT_SIZE_ARRAY_BUFFER_BINDING_OES],
    [INDEX_ARRAY_POINTER, NONE, INDEX_ARRAY_TYPE, INDEX_ARRAY_STRIDE, INDEX_ARRAY_BUFFER_BINDING],
    [TEXTURE_COORD_ARRAY_POINTER, TEXTURE_COORD_ARRAY_SIZE, TEXTURE_COORD_ARRAY_TYPE, TEXTURE_COORD_ARRAY_STRIDE, TEXTURE_COORD_ARRAY_BUFFER_BINDING],
];

/// The array that a legacy name asks about, and the property, or `None` for the pointer.
fn legacy_name(name: u32) -> Option<(ClientArray, Option<Property>)> {
    use Property::*;
    let properties = [None, Some(Size), Some(Type), Some(Stride), Some(Buffer)];
    let listed = ClientArray::ALL.iter().zip(LEGACY_NAMES).find_map(|(array, names)| {
        Some((*array, properties[names.iter().position(|listed| *listed == name && name != NONE)?]))
    });
    listed.or(ClientArray::from_gl(name).map(|array| (array, Some(Enabled))))
}

impl VertexArray {
    fn property(&self, slot: usize, property: Property) -> Value {
        let array = &self.arrays[slot];
        let binding = &self.bindings[usize::from(array.binding)];
        match property {
            Property::Enabled => (self.enabled >> slot & 1 != 0).into(),
            Property::Size => array.format.size().into(),
            Property::Stride => array.given.0.into(),
            Property::Type => array.format.kind.into(),
            Property::Normalized => (array.format.conversion == Conversion::Normalized).into(),
            Property::Buffer => name_of(&binding.buffer).into(),
            Property::Integer => (array.format.conversion == Conversion::Integer).into(),
            Property::Wide => (array.format.conversion == Conversion::Wide).into(),
            Property::Divisor => binding.divisor.into(),
            Property::Binding => (array.binding - super::FIRST_GENERIC as u8).into(),
            Property::RelativeOffset => array.relative_offset.into(),
        }
    }

    /// The answer to a legacy name, or to a generic one if an index is given.
    fn ext_value(&self, name: u32, unit: u32, index: Option<u32>) -> GlResult<Value> {
        if let (Some(index), Some(property)) = (index, Property::from_gl(name)) {
            return Ok(self.property(slot(index)?, property));
        }
        let (slot, property) = match (index, legacy_name(name)) {
            (Some(index), _) if name == VERTEX_ATTRIB_ARRAY_POINTER => (slot(index)?, None),
            (_, Some((array, property))) => {
                (array.slot(checked_unit(index.unwrap_or(unit))?), property)
            }
            _ => return Err(GlError::bad_enum(name, "array state")),
        };
        Ok(property
            .map_or(self.arrays[slot].given.1.into(), |property| self.property(slot, property)))
    }
}

impl Context {
    fn legacy_value(&self, name: u32, unit: Option<u32>) -> GlResult<Value> {
        self.vertex.array.ext_value(name, self.vertex.client_unit, unit)
    }

    /// A legacy array's pointer, for `glGetPointerv`.
    pub(in crate::gl) fn array_pointer(&self, name: u32, unit: Option<u32>) -> Option<usize> {
        let (_, None) = legacy_name(name).filter(|_| self.has(Feature::FixedFunction))? else {
            return None;
        };
        self.legacy_value(name, unit).ok().map(|address| address.int64(0) as usize)
    }

    #[doc(alias = "glGetPointer{i_,Indexed}vEXT")]
    pub fn get_indexed_pointer(&mut self, name: u32, unit: u32, result: Out<usize>) -> GlResult {
        ensure!(
            name == TEXTURE_COORD_ARRAY_POINTER,
            InvalidEnum,
            "only texture coordinates have indices"
        );
        result.write(self.array_pointer(name, Some(checked_unit(unit)?)).unwrap_or(0));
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
            return result
                .write(self.vertex.array.property(slot, Property::parse(name, &self.features)?));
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
        ensure!(
            name == ELEMENT_ARRAY_BUFFER_BINDING,
            InvalidEnum,
            "only the element buffer can be asked for"
        );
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
        let features = self.features;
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
            CLIENT_ACTIVE_TEXTURE | ARRAY_BUFFER_BINDING if index.is_none() => self.value(name),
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
        ensure!(
            matches!(legacy_name(name), Some((_, None))),
            InvalidEnum,
            "that is no array's pointer"
        );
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

    fn binding_query(&self, index: u32, name: u32) -> GlResult<Value> {
        Ok(self.vertex.array.binding_value(slot(index)?, name).unwrap_or(0.into()))
    }
}

impl VertexArray {
    fn binding_value(&self, slot: usize, name: u32) -> Option<Value> {
        let binding = &self.bindings[slot];
        Some(match name {
            VERTEX_BINDING_BUFFER => name_of(&binding.buffer).into(),
            VERTEX_BINDING_OFFSET => binding.offset.into(),
            VERTEX_BINDING_STRIDE => binding.stride.into(),
            VERTEX_BINDING_DIVISOR => binding.divisor.into(),
            _ => return None,
        })
    }
}

macro_rules! array_queries {
    (legacy: $($legacy:ident)+; units: $($unit:ident)+; bindings: $($binding:ident)+; $($rest:tt)+) => {
        queries! {
            $($legacy if FixedFunction => |c| c.legacy_value($legacy, None).unwrap_or(0.into()),)+
            $($unit if EXT_direct_state_access => |c, unit| c.legacy_value($unit, Some(unit))?,)+
            $($binding if ARB_vertex_attrib_binding => |c, index| c.binding_query(index, $binding)?,)+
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
