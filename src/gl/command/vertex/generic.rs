//! Generic arrays and their bindings.

use std::sync::Arc;

use super::{ArraySubject, MAX_RELATIVE_OFFSET, MAX_STRIDE};
use crate::client::In;
use crate::gl::argument::Doubles;
use crate::gl::argument::{Enum, decode};
use crate::gl::state::buffer::{Buffer, BufferTarget};
use crate::gl::state::vertex::{Array, ArrayFormat, Attribute, ComponentKind, Conversion};
use crate::gl::state::vertex::{MAX_GENERIC, VertexArray, slot};
use crate::gl::{Argument, Context, Dirty, ExtName, Feature, GlResult};

fn scaling(normalized: bool) -> Conversion {
    if normalized { Conversion::Normalized } else { Conversion::Float }
}

/// Whose array a `gl…Pointer` command sets: the bound object's from the bound buffer, or with
/// `glVertexArray…OffsetEXT` a named object's from a named buffer.
#[derive(Clone, Copy)]
pub struct PointerSubject(Option<(u32, u32)>);

impl PointerSubject {
    pub(super) const BOUND: Self = Self(None);
}

conversions! {
    () => PointerSubject: |()| Ok(Self::BOUND);
    (ExtName, u32) => PointerSubject: |(array, buffer)| Ok(Self(Some((array.0, buffer))));
}

/// The last argument of such a command.
#[derive(Clone, Copy)]
pub struct Pointer {
    memory: In<u8>,
    address: usize,
}

impl Pointer {
    pub fn skip_bytes(self, bytes: usize) -> Self {
        Self { memory: self.memory.skip_bytes(bytes), address: self.address.wrapping_add(bytes) }
    }
}

impl From<In<u8>> for Pointer {
    #[inline]
    fn from(memory: In<u8>) -> Self {
        Self { memory, address: memory.address() }
    }
}

conversions! {
    In<u8> => Pointer: |memory| Ok(memory.into());
    isize => Pointer: |offset, features| {
        Ok(Self { memory: In::NULL, address: Argument::decode(offset, features)? })
    };
}

/// The type of an array's components, its stride and its start.
#[derive(Clone, Copy)]
pub struct ArraySource {
    pub kind: ComponentKind,
    pub stride: u32,
    pub pointer: Pointer,
}

conversions! {
    (Enum, i32, In<u8>), (Enum, i32, isize) => ArraySource: |(kind, stride, pointer), features| {
        let (kind, stride) = (decode(kind, features)?, decode(stride, features)?);
        Ok(Self { kind, stride, pointer: decode(pointer, features)? })
    };
    // The forms of `EXT_vertex_array` also take a count of static elements, which is only a hint.
    (Enum, i32, i32, In<u8>) => ArraySource: |(kind, stride, count, pointer), features| {
        let source = decode((kind, stride, pointer), features)?;
        u32::decode(count, features).map(|_| source)
    };
}

impl Context {
    /// What every `gl…Pointer` command does: sets an array's format and gives it its own binding.
    pub(super) fn set_pointer(
        &mut self,
        subject: PointerSubject,
        slot: usize,
        format: ArrayFormat,
        stride: u32,
        pointer: Pointer,
    ) -> GlResult {
        let limited = self.has(Feature::Gl44) || self.has(Feature::Es31);
        ensure!(stride <= MAX_STRIDE || !limited, InvalidValue, "the stride is above {MAX_STRIDE}");
        let (subject, buffer) = match subject.0 {
            Some((array, buffer)) => (
                ArraySubject::NamedExt(array),
                self.shared.buffers.for_binding(buffer, false, &self.setup)?,
            ),
            None => (ArraySubject::Bound, self.bound_buffer(BufferTarget::Array).cloned()),
        };
        let client_allowed =
            self.vertex.bound == 0 || !(self.has(Feature::Core) || self.has(Feature::Es30));
        let allowed = buffer.is_some() || pointer.address == 0 || client_allowed;
        ensure!(allowed, InvalidOperation, "a vertex array object cannot use client memory");
        let object = self.vertex_array(subject)?;
        let given = (stride, pointer.address);
        object.arrays[slot] = Array { format, relative_offset: 0, binding: slot as u8, given };
        let binding = &mut object.bindings[slot];
        binding.memory = if buffer.is_some() { In::NULL } else { pointer.memory };
        binding.offset = pointer.address;
        binding.stride = if stride == 0 { format.bytes() as u32 } else { stride };
        binding.buffer = buffer;
        Ok(())
    }

    #[doc(alias = "glVertexAttribPointer", alias = "glVertexArrayVertexAttribOffsetEXT")]
    pub fn attribute_pointer(
        &mut self,
        subject: PointerSubject,
        index: u32,
        size: i32,
        kind: ComponentKind,
        normalized: bool,
        stride: u32,
        pointer: Pointer,
    ) -> GlResult {
        let format = ArrayFormat::new(size, kind, scaling(normalized), &self.setup.features);
        self.set_pointer(subject, slot(index)?, format?, stride, pointer)
    }

    #[doc(alias = "glVertexAttribIPointer", alias = "glVertexArrayVertexAttribIOffsetEXT")]
    pub fn integer_attribute_pointer(
        &mut self,
        subject: PointerSubject,
        index: u32,
        size: i32,
        ArraySource { kind, stride, pointer }: ArraySource,
    ) -> GlResult {
        let format = ArrayFormat::new(size, kind, Conversion::Integer, &self.setup.features);
        self.set_pointer(subject, slot(index)?, format?, stride, pointer)
    }

    #[doc(alias = "glVertexAttribLPointer", alias = "glVertexArrayVertexAttribLOffsetEXT")]
    pub fn wide_attribute_pointer(
        &mut self,
        subject: PointerSubject,
        index: u32,
        size: i32,
        ArraySource { kind, stride, pointer }: ArraySource,
    ) -> GlResult {
        let format = ArrayFormat::new(size, kind, Conversion::Wide, &self.setup.features);
        self.set_pointer(subject, slot(index)?, format?, stride, pointer)
    }

    pub(super) fn enable_array(
        &mut self,
        subject: ArraySubject,
        slot: usize,
        on: bool,
    ) -> GlResult {
        // Programs enable arrays of the default object before they have bound one of their own.
        let array = match subject {
            ArraySubject::Bound => self.vertex.array_mut(),
            _ => self.vertex_array(subject)?,
        };
        let enabled = array.enabled & !(1 << slot) | u32::from(on) << slot;
        if std::mem::replace(&mut array.enabled, enabled) != enabled {
            // The fixed-function vertex stage reads a point size only if there is such an array.
            let sized = slot == Attribute::POINT_SIZE.index();
            self.dirty |= if sized { Dirty::all() } else { Dirty::VERTEX_ARRAYS };
        }
        Ok(())
    }

    #[doc(alias = "glEnableVertex{AttribArray,ArrayAttrib,ArrayAttribEXT}")]
    pub fn enable_attribute(&mut self, subject: ArraySubject, index: u32) -> GlResult {
        self.enable_array(subject, slot(index)?, true)
    }

    #[doc(alias = "glDisableVertex{AttribArray,ArrayAttrib,ArrayAttribEXT}")]
    pub fn disable_attribute(&mut self, subject: ArraySubject, index: u32) -> GlResult {
        self.enable_array(subject, slot(index)?, false)
    }

    /// An object for the commands of `ARB_vertex_attrib_binding`, which ES keeps from the default one.
    fn binding_object(&mut self, subject: ArraySubject) -> GlResult<&mut VertexArray> {
        let allowed = !self.setup.features.is_es() || self.vertex.bound != 0;
        ensure!(allowed, InvalidOperation, "no vertex array object is bound");
        self.vertex_array(subject)
    }

    fn set_format(
        &mut self,
        subject: ArraySubject,
        index: u32,
        (size, kind, conversion): (i32, ComponentKind, Conversion),
        offset: u32,
    ) -> GlResult {
        let format = ArrayFormat::new(size, kind, conversion, &self.setup.features);
        let array = &mut self.binding_object(subject)?.arrays[slot(index)?];
        let is_within = offset <= MAX_RELATIVE_OFFSET;
        ensure!(is_within, InvalidValue, "the offset is above {MAX_RELATIVE_OFFSET}");
        (array.format, array.relative_offset) = (format?, offset);
        Ok(())
    }

    #[doc(alias = "glVertex{,Array,ArrayVertex}AttribFormat{,EXT}")]
    pub fn attribute_format(
        &mut self,
        subject: ArraySubject,
        index: u32,
        size: i32,
        kind: ComponentKind,
        normalized: bool,
        offset: u32,
    ) -> GlResult {
        self.set_format(subject, index, (size, kind, scaling(normalized)), offset)
    }

    #[doc(alias = "glVertex{,Array,ArrayVertex}AttribIFormat{,EXT}")]
    pub fn integer_attribute_format(
        &mut self,
        subject: ArraySubject,
        index: u32,
        size: i32,
        kind: ComponentKind,
        offset: u32,
    ) -> GlResult {
        self.set_format(subject, index, (size, kind, Conversion::Integer), offset)
    }

    #[doc(alias = "glVertex{,Array,ArrayVertex}AttribLFormat{,EXT}")]
    pub fn wide_attribute_format(
        &mut self,
        subject: ArraySubject,
        index: u32,
        size: i32,
        kind: ComponentKind,
        offset: u32,
    ) -> GlResult {
        self.set_format(subject, index, (size, kind, Conversion::Wide), offset)
    }

    #[doc(alias = "glVertex{,Array,ArrayVertex}AttribBinding{,EXT}")]
    pub fn attribute_binding(
        &mut self,
        subject: ArraySubject,
        index: u32,
        binding: u32,
    ) -> GlResult {
        let array = &mut self.binding_object(subject)?.arrays[slot(index)?];
        array.binding = slot(binding)? as u8;
        Ok(())
    }

    #[doc(alias = "glVertex{,Array,ArrayVertex}BindingDivisor{,EXT}")]
    pub fn binding_divisor(
        &mut self,
        subject: ArraySubject,
        binding: u32,
        divisor: u32,
    ) -> GlResult {
        self.binding_object(subject)?.bindings[slot(binding)?].divisor = divisor;
        Ok(())
    }

    #[doc(
        alias = "glVertex{,ArrayVertex}AttribDivisor",
        alias = "glVertexArrayVertexAttribDivisorEXT"
    )]
    pub fn attribute_divisor(
        &mut self,
        subject: ArraySubject,
        index: u32,
        divisor: u32,
    ) -> GlResult {
        let slot = slot(index)?;
        let object = self.vertex_array(subject)?;
        object.arrays[slot].binding = slot as u8;
        object.bindings[slot].divisor = divisor;
        Ok(())
    }

    fn set_vertex_buffer(
        &mut self,
        subject: ArraySubject,
        index: u32,
        buffer: GlResult<Option<Arc<Buffer>>>,
        offset: isize,
        stride: i32,
    ) -> GlResult {
        let binding = &mut self.binding_object(subject)?.bindings[slot(index)?];
        ensure!(offset >= 0, InvalidValue, "the offset {offset} is negative");
        let is_within = stride as u32 <= MAX_STRIDE;
        ensure!(is_within, InvalidValue, "the stride is not from 0 to {MAX_STRIDE}");
        binding.buffer = buffer?;
        (binding.memory, binding.offset, binding.stride) =
            (In::NULL, offset as usize, stride as u32);
        Ok(())
    }

    #[doc(alias = "glBindVertexBuffer", alias = "glVertexArray{,Bind}VertexBuffer{,EXT}")]
    pub fn bind_vertex_buffer(
        &mut self,
        subject: ArraySubject,
        binding: u32,
        name: u32,
        offset: isize,
        stride: i32,
    ) -> GlResult {
        let buffer =
            self.shared.buffers.for_binding(name, self.setup.features.is_es(), &self.setup);
        self.set_vertex_buffer(subject, binding, buffer, offset, stride)
    }

    /// A bad entry leaves its own binding alone, and the others are still made.
    #[doc(alias = "gl{Bind,VertexArray}VertexBuffers")]
    pub fn bind_vertex_buffers(
        &mut self,
        subject: ArraySubject,
        first: u32,
        count: u32,
        names: In<u32>,
        offsets: In<isize>,
        strides: In<i32>,
    ) -> GlResult {
        self.binding_object(subject)?;
        let fits = first.saturating_add(count) <= MAX_GENERIC;
        ensure!(fits, InvalidOperation, "there are only {MAX_GENERIC} bindings");
        let bind = |entry: usize| {
            let index = first + entry as u32;
            let Ok(name) = names.get(entry) else {
                return self.bind_vertex_buffer(subject, index, 0, 0, 16);
            };
            let buffer = (name != 0).then(|| self.shared.buffers.named(name)).transpose();
            self.set_vertex_buffer(subject, index, buffer, offsets.get(entry)?, strides.get(entry)?)
        };
        (0..count as usize).map(bind).collect::<Vec<_>>().into_iter().collect()
    }

    #[doc(alias = "glVertexArrayElementBuffer")]
    pub fn element_buffer(&mut self, subject: ArraySubject, name: u32) -> GlResult {
        let buffer = (name != 0).then(|| self.shared.buffers.named(name)).transpose();
        self.vertex_array(subject)?.elements = buffer?;
        Ok(())
    }

    #[doc(alias = "glVertexAttribL#d{,v}")]
    pub fn wide_attribute(&mut self, index: u32, value: Doubles) -> GlResult {
        slot(index)?;
        self.vertex.current_wide[index as usize] = value.values;
        self.dirty |= Dirty::CURRENT_ATTRIBUTES;
        Ok(())
    }

    #[doc(alias = "glVertexAttribL1ui64ARB")]
    pub fn handle_attribute(&mut self, index: u32, handle: u64) -> GlResult {
        slot(index)?;
        self.vertex.current_wide[index as usize] = [f64::from_bits(handle), 0.0, 0.0, 0.0];
        self.dirty |= Dirty::CURRENT_ATTRIBUTES;
        Ok(())
    }

    #[doc(alias = "glVertexAttribL1ui64vARB")]
    pub fn handle_attribute_from(&mut self, index: u32, handle: In<u64>) -> GlResult {
        self.handle_attribute(index, handle.get(0)?)
    }
}
