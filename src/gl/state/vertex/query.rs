//! The properties of vertex arrays, as queries name them.

use super::format::Conversion;
use super::{ClientArray, FIRST_GENERIC, State, VertexArray, checked_unit, slot};
use crate::enums::*;
use crate::gl::state::buffer::name_of;
use crate::gl::{Feature, GlEnum, GlError, GlResult, Setup, Value};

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
pub fn legacy_name(name: u32) -> Option<(ClientArray, Option<Property>)> {
    use Property::*;
    let properties = [None, Some(Size), Some(Type), Some(Stride), Some(Buffer)];
    let listed = ClientArray::ALL.iter().zip(LEGACY_NAMES).find_map(|(array, names)| {
        Some((*array, properties[names.iter().position(|listed| *listed == name && name != NONE)?]))
    });
    listed.or(ClientArray::from_gl(name).map(|array| (array, Some(Enabled))))
}

impl VertexArray {
    pub fn property(&self, slot: usize, property: Property) -> Value {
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
            Property::Binding => (array.binding - FIRST_GENERIC as u8).into(),
            Property::RelativeOffset => array.relative_offset.into(),
        }
    }

    /// The answer to a legacy name, or to a generic one if an index is given.
    pub fn ext_value(&self, name: u32, unit: u32, index: Option<u32>) -> GlResult<Value> {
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

impl State {
    pub fn legacy_value(&self, name: u32, unit: Option<u32>) -> GlResult<Value> {
        self.array.ext_value(name, self.client_unit, unit)
    }

    /// A legacy array's pointer, for `glGetPointerv`.
    pub fn array_pointer(&self, name: u32, unit: Option<u32>, setup: &Setup) -> Option<usize> {
        let (_, None) = legacy_name(name).filter(|_| setup.has(Feature::FixedFunction))? else {
            return None;
        };
        self.legacy_value(name, unit).ok().map(|address| address.int64(0) as usize)
    }

    pub fn binding_query(&self, index: u32, name: u32) -> GlResult<Value> {
        Ok(self.array.binding_value(slot(index)?, name).unwrap_or(0.into()))
    }
}

impl VertexArray {
    pub fn binding_value(&self, slot: usize, name: u32) -> Option<Value> {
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
