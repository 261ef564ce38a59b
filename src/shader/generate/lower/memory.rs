//! Uniforms, blocks and atomic counters.
//!
//! Buffers are untyped arrays, read and written at the offsets that the linker computed. So
//! std140, std430 and row-major matrices need no types of their own.

use std::ops::Range;

use naga::MemoryDecorations;
use rspirv::spirv::Decoration;

use super::Lowering;
use super::expression::Values;
use super::place::{Offset, Place, Step, part_count, part_type};
use crate::shader::Stage;
use crate::shader::generate::build::{Global, Pointer, Shape, Value};
use crate::shader::generate::{Descriptor, Source, bindings};
use crate::shader::ir::{self, Expression, ImageFormat, Scalar, Type, VariableId};
use crate::shader::link::{self, Layout};

/// Reads a field of [`Emulation`](crate::shader::generate::Emulation), or a part of one that starts
/// some words further on.
macro_rules! emulation {
    ($lowering:expr, $($field:ident).+ $(+ $words:expr)?, $shape:expr) => {{
        let word = std::mem::offset_of!($crate::shader::generate::Emulation, $($field).+) as u32 / 4;
        $lowering.emulation(word $(+ $words)?, $shape)
    }};
}
pub(super) use emulation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    DefaultBlock,
    UniformBlock,
    StorageBlock,
    AtomicBuffer,
}

/// A uniform or buffer variable, or a part of one.
#[derive(Clone)]
pub(super) struct Memory<'a> {
    pub space: Space,
    pub ty: Type,
    /// `None` for atomic counters.
    pub layout: Option<&'a Layout>,
    /// No member has been selected yet, so an index selects a block.
    whole_block: bool,
    /// The words between the components of a column of a row-major matrix.
    component_stride: Option<u32>,
    pub access: ir::Memory,
    pub format: Option<ImageFormat>,
    /// Its samplers and images have no bindings, only handles.
    pub is_bindless: bool,
    pub buffer: Offset<'a>,
    /// In words.
    pub offset: Offset<'a>,
    /// The first sampler and the first image within.
    pub sampler: Offset<'a>,
    pub image: Offset<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Buffer {
    global: Global,
    binding: u32,
    /// A uniform buffer, whose elements are four words each.
    slots: bool,
}

/// A buffer with the part of an offset that is not constant.
#[derive(Clone, Copy)]
struct Address<'a> {
    buffer: Pointer<'a>,
    slots: bool,
    dynamic: Option<Value<'a>>,
    /// `dynamic` counts the buffer's elements, and not words.
    aligned: bool,
    /// The slots are the members of a structure.
    pushed: bool,
}

fn count_within(ty: &Type, wanted: fn(&Type) -> bool) -> u32 {
    let inner = ty.innermost();
    let fields = inner.fields().iter().map(|field| count_within(&field.ty, wanted));
    ty.element_count().saturating_mul(u32::from(wanted(inner)) + fields.sum::<u32>())
}

fn is_sampler(ty: &Type) -> bool {
    matches!(ty, Type::Sampler(_))
}

fn is_image(ty: &Type) -> bool {
    matches!(ty, Type::Image(_))
}

impl<'a> Memory<'a> {
    pub fn offsets(&mut self) -> [&mut Offset<'a>; 4] {
        [&mut self.buffer, &mut self.offset, &mut self.sampler, &mut self.image]
    }

    pub fn source(&self, buffer: u32) -> Source {
        match self.space {
            Space::DefaultBlock => Source::DefaultBlock,
            Space::UniformBlock => Source::UniformBlock(buffer),
            Space::StorageBlock => Source::StorageBlock(buffer),
            Space::AtomicBuffer => Source::AtomicBuffer(buffer),
        }
    }

    pub fn select(&mut self, step: Step<'a>) {
        let part = part_type(&self.ty, step);
        let scalar_words = self.ty.scalar().map_or(1, |scalar| scalar.size() / 4);
        match (&self.ty, self.layout.map(|layout| &layout.shape), step) {
            (Type::Array(..), _, _) if self.whole_block => {
                self.buffer.advance(step, part.element_count())
            }
            (Type::Array(..), Some(link::Shape::Array { stride, element }), _) => {
                self.offset.advance(step, stride / 4);
                self.sampler.advance(step, count_within(&part, is_sampler));
                self.image.advance(step, count_within(&part, is_image));
                self.layout = Some(element);
            }
            (Type::Array(..), _, _) => self.offset.advance(step, part.element_count()),
            (Type::Struct(structure), Some(link::Shape::Struct(fields)), Step::Constant(index)) => {
                let (offset, layout) = &fields[index as usize];
                self.offset.constant += offset / 4;
                if self.space == Space::DefaultBlock {
                    for earlier in &structure.fields[..index as usize] {
                        self.sampler.constant += count_within(&earlier.ty, is_sampler);
                        self.image.constant += count_within(&earlier.ty, is_image);
                    }
                }
                let qualifiers = &structure.fields[index as usize].qualifiers;
                self.access |= qualifiers.memory;
                self.format = qualifiers.format.or(self.format);
                (self.layout, self.whole_block) = (Some(layout), false);
            }
            (Type::Matrix { .. }, Some(&link::Shape::Matrix { stride, row_major }), _) => {
                self.offset.advance(step, if row_major { scalar_words } else { stride / 4 });
                self.component_stride = row_major.then_some(stride / 4);
            }
            _ => self.offset.advance(step, self.component_stride.unwrap_or(scalar_words)),
        }
        self.ty = part;
    }

    fn part(&self, index: u32) -> Memory<'a> {
        let mut part = self.clone();
        part.select(Step::Constant(index));
        part
    }

    /// The words of the default block that this may be.
    fn words(&self) -> Range<u32> {
        let size = match (self.packed_vector(), self.layout) {
            (Some((scalar, rows)), _) => scalar.size() * u32::from(rows),
            (None, layout) => layout.map_or(4, |layout| layout.size),
        };
        let reach: u32 = self.offset.terms.iter().map(|term| (term.count - 1) * term.stride).sum();
        self.offset.constant..self.offset.constant + reach + size / 4
    }

    /// The component type and size, if this is a scalar or a vector whose words are neighbours.
    fn packed_vector(&self) -> Option<(Scalar, u8)> {
        match self.ty {
            Type::Scalar(scalar) => Some((scalar, 1)),
            Type::Subroutine(_) => Some((Scalar::Uint, 1)),
            Type::Sampler(_) | Type::Image(_)
                if self.layout.is_some_and(|layout| layout.size != 0) =>
            {
                Some((Scalar::Uint, 2))
            }
            Type::Vector(scalar, size) if self.component_stride.is_none() => Some((scalar, size)),
            _ => None,
        }
    }
}

impl<'a> Address<'a> {
    fn index(self, constant: u32) -> Value<'a> {
        let code = self.buffer.as_argument().code;
        match self.dynamic {
            Some(dynamic) if constant == 0 => dynamic,
            Some(dynamic) => dynamic + constant,
            None => code.uint(constant),
        }
    }

    /// Up to four words, which do not straddle two slots if the address is aligned.
    fn load_words(self, word: u32, count: u8) -> Value<'a> {
        if self.slots && self.aligned {
            let slot = match self.pushed {
                true => self.buffer.member(word / 4),
                false => self.buffer.element(self.index(word / 4)),
            };
            let first = word % 4;
            return match count {
                1 => slot.member(first).load(),
                _ => slot.load().slice(first as u8, count),
            };
        }
        let load = |index: Value<'a>| match self.slots {
            true => self.buffer.element(index >> 2).load().element(index & 3),
            false => self.buffer.element(index).load(),
        };
        let words: Values =
            (0..count.into()).map(|i| load(self.index(word.wrapping_add(i)))).collect();
        words[0].code.vector(&words)
    }
}

/// Makes a vector from its words, which `words` gives up to four at a time.
pub(super) fn from_words<'a>(
    scalar: Scalar,
    rows: u8,
    words: &mut dyn FnMut(u32, u8) -> Value<'a>,
) -> Value<'a> {
    let total = rows * scalar.size() as u8 / 4;
    let half = |first: u8| match (words(first.into(), (total - first).min(4)), scalar) {
        (words, Scalar::Bool) => words.not_equal(0),
        (words, _) => words.cast(scalar),
    };
    let halves: Values = (0..total).step_by(4).map(half).collect();
    halves[0].code.vector(&halves)
}

/// Gives `words` the first word and the bits of each part of a vector, up to four words at a time.
pub(super) fn to_words<'a>(vector: Value<'a>, words: &mut dyn FnMut(u32, Value<'a>)) {
    match vector.scalar() {
        Scalar::Bool => words(0, vector.convert(Scalar::Uint)),
        scalar if scalar.size() == 4 => words(0, vector),
        _ => (0..vector.rows()).step_by(2).for_each(|first| {
            let half = vector.slice(first, (vector.rows() - first).min(2));
            words(2 * u32::from(first), half.cast(Scalar::Uint));
        }),
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn memory_variable(&mut self, id: VariableId) -> Place<'a> {
        let variable = &self.shader[id];
        let block = match variable.storage {
            ir::Storage::Buffer => Space::StorageBlock,
            _ => Space::UniformBlock,
        };
        let (space, layout, [buffer, offset, sampler, image]) = match *self.job.linked.place(id) {
            link::Place::None => {
                return Place::Value(self.code.zero(self.code.shape_of(&variable.ty)));
            }
            link::Place::Uniform { offset, ref layout, sampler, image } => {
                (Space::DefaultBlock, Some(layout), [0, offset / 4, sampler, image])
            }
            link::Place::AtomicCounter { buffer, offset } => {
                (Space::AtomicBuffer, None, [buffer, offset / 4, 0, 0])
            }
            link::Place::Block { index, ref layout } => (block, Some(layout), [index, 0, 0, 0]),
        };
        let mut offset = Offset::new(offset);
        if space == Space::AtomicBuffer {
            let point = self.job.linked.program.atomic_buffers[buffer as usize].binding % 8;
            let index = emulation!(self, atomic_skipped_words + point, Shape::UINT);
            // Vulkan's alignment is at most 256 bytes.
            offset.advance(Step::Dynamic { index, count: 64 }, 1);
        }
        Place::Memory(Box::new(Memory {
            space,
            ty: variable.ty.clone(),
            layout,
            whole_block: variable.block,
            component_stride: None,
            access: variable.qualifiers.memory,
            format: variable.qualifiers.format,
            is_bindless: variable.qualifiers.handles == ir::Handles::Bindless,
            buffer: Offset::new(buffer),
            offset,
            sampler: Offset::new(sampler),
            image: Offset::new(image),
        }))
    }

    pub(super) fn bind(&mut self, source: Source, descriptor: Descriptor) -> u32 {
        let (pipeline, linked) = (self.job.pipeline, self.job.linked);
        bindings::bind(&mut self.generated.bindings, pipeline, linked, source, descriptor)
    }

    fn buffer(&mut self, source: Source, element: Scalar) -> Buffer {
        if let Some(&buffer) = self.buffers.get(&(source, element)) {
            return buffer;
        }
        let buffer = match bindings::uniform_buffer_size(self.job.pipeline, self.job.linked, source)
        {
            Some(size) => {
                let binding = self.bind(source, Descriptor::UniformBuffer);
                Buffer { global: self.code.uniform_buffer(binding, size), binding, slots: true }
            }
            None => {
                let binding = self.bind(source, Descriptor::StorageBuffer);
                Buffer { global: self.code.storage_buffer(binding, element), binding, slots: false }
            }
        };
        for (_, alias) in self.buffers.iter().filter(|(key, _)| key.0 == source) {
            self.code.decorate(alias.global, Decoration::Aliased, None);
            self.code.decorate(buffer.global, Decoration::Aliased, None);
        }
        self.buffers.insert((source, element), buffer);
        buffer
    }

    fn note_read(&mut self, buffer: Buffer, words: Range<u32>) {
        let [start, end] = &mut self.generated.bindings[buffer.binding as usize].read_bytes;
        *start = (*start).min(words.start / 4 * 16);
        *end = (*end).max(words.end.div_ceil(4) * 16);
    }

    fn allow_stores(&mut self, buffer: Buffer) {
        self.code.allow_stores(buffer.global);
        self.generated.bindings[buffer.binding as usize].written = true;
    }

    /// The address of `memory` in one of its buffers, seen as an array of `element`.
    fn address(
        &mut self,
        memory: &Memory<'a>,
        index: u32,
        element: Scalar,
        write: bool,
    ) -> Address<'a> {
        let buffer @ Buffer { global, slots, .. } = self.buffer(memory.source(index), element);
        if write {
            self.allow_stores(buffer);
        }
        if memory.space == Space::DefaultBlock {
            self.note_read(buffer, memory.words());
        }
        if memory.access.contains(ir::Memory::VOLATILE) {
            self.code.qualify(global, MemoryDecorations::COHERENT | MemoryDecorations::VOLATILE);
        } else if memory.access.contains(ir::Memory::COHERENT) {
            self.code.qualify(global, MemoryDecorations::COHERENT);
        }
        let unit = if slots { 4 } else { element.size() / 4 };
        let aligned = memory.offset.terms.iter().all(|term| term.stride % unit == 0);
        let dynamic = memory.offset.dynamic(if aligned { unit } else { 1 });
        Address { buffer: self.code.pointer(global), slots, dynamic, aligned, pushed: false }
    }

    /// The address of `memory` among the push constants, if it is there. Only constant indices reach
    /// them, since nothing checks their bounds.
    fn pushed_address(&mut self, memory: &Memory<'a>) -> Option<Address<'a>> {
        let (stage, most) = (self.shader.stage, self.target.max_pushed_bytes);
        let is_vertex = stage == Stage::Vertex && self.key.role.runs(stage) == stage;
        if !is_vertex || memory.space != Space::DefaultBlock || !memory.offset.terms.is_empty() {
            return None;
        }
        let words = memory.words();
        let (start, end) = (words.start / 4 * 16, words.end.div_ceil(4) * 16);
        if start >= end || end > most {
            return None;
        }
        let [first, past] = self.generated.pushed_bytes.unwrap_or([start, end]);
        self.generated.pushed_bytes = Some([first.min(start), past.max(end)]);
        let global = *self.push_constants.get_or_insert_with(|| self.code.push_constants(most));
        Some(Address {
            buffer: self.code.pointer(global),
            slots: true,
            dynamic: None,
            aligned: true,
            pushed: true,
        })
    }

    pub(super) fn load_memory(&mut self, memory: &Memory<'a>) -> Value<'a> {
        let code = self.code;
        let is_bound = memory.space == Space::DefaultBlock && !memory.is_bindless;
        self.generated.reads_bound_handles |= is_bound && memory.ty.contains(&Type::is_texture);
        if let Some(address) = self.pushed_address(memory) {
            return self.load_at(address, memory);
        }
        let loaded = memory.buffer.dispatch(code, &mut |buffer| {
            let address = self.address(memory, buffer, Scalar::Uint, false);
            Some(self.load_at(address, memory))
        });
        loaded.unwrap_or_else(|| code.zero(code.shape_of(&memory.ty)))
    }

    fn load_at(&self, address: Address<'a>, memory: &Memory<'a>) -> Value<'a> {
        let code = self.code;
        if let Some((scalar, rows)) = memory.packed_vector() {
            let base = memory.offset.constant;
            return from_words(scalar, rows, &mut |word, count| {
                address.load_words(base.wrapping_add(word), count)
            });
        } else if memory.ty.is_opaque() || part_count(&memory.ty) == u32::MAX {
            return code.zero(code.shape_of(&memory.ty));
        }
        let parts =
            (0..part_count(&memory.ty)).map(|index| self.load_at(address, &memory.part(index)));
        code.compose(code.shape_of(&memory.ty), &parts.collect::<Values>())
    }

    pub(super) fn store_memory(&mut self, memory: &Memory<'a>, value: Value<'a>) {
        if memory.space == Space::StorageBlock {
            memory.buffer.dispatch(self.code, &mut |buffer| {
                store_at(self.address(memory, buffer, Scalar::Uint, true), memory, value);
                None
            });
        }
    }

    /// Runs `body` on a pointer to the scalar that `memory` names, seen as an `element`.
    pub(super) fn with_scalar_pointer(
        &mut self,
        memory: &Memory<'a>,
        element: Scalar,
        body: &dyn Fn(Pointer<'a>) -> Value<'a>,
    ) -> Option<Value<'a>> {
        memory.buffer.dispatch(self.code, &mut |buffer| {
            let address = self.address(memory, buffer, element, true);
            let index = address.index(memory.offset.constant / (element.size() / 4));
            Some(body(address.buffer.element(index)))
        })
    }

    /// The length of the array that ends a storage block.
    pub(super) fn array_length(&mut self, array: &'a Expression) -> Value<'a> {
        let (code, place) = (self.code, self.place(array));
        let (Place::Memory(memory), Type::Array(_, None)) = (&place, &array.ty) else {
            return code.int(part_count(&array.ty) as i32);
        };
        let (start, stride) =
            (memory.offset.constant, memory.layout.map_or(4, Layout::array_stride));
        let length = memory.buffer.dispatch(code, &mut |buffer| {
            let words = self.address(memory, buffer, Scalar::Uint, false).buffer.length();
            Some((words.max(start) - start) / (stride / 4).max(1))
        });
        length.map_or_else(|| code.int(0), |length| length.cast(Scalar::Int))
    }

    /// The words of [`Source::Work`].
    pub(super) fn work(&mut self, write: bool) -> Pointer<'a> {
        let buffer = self.buffer(Source::Work, Scalar::Uint);
        if write {
            self.allow_stores(buffer);
        }
        self.code.pointer(buffer.global)
    }

    fn emulation_address(&mut self, words: Range<u32>, dynamic: Option<Value<'a>>) -> Address<'a> {
        let buffer @ Buffer { global, slots, .. } = self.buffer(Source::Emulation, Scalar::Uint);
        self.note_read(buffer, words);
        Address {
            buffer: self.code.pointer(global),
            slots,
            dynamic,
            aligned: dynamic.is_none(),
            pushed: false,
        }
    }

    pub(super) fn emulation(&mut self, word: u32, shape: Shape) -> Value<'a> {
        let (scalar, _, rows) = shape.numeric();
        self.emulation_address(word..word + u32::from(rows), None)
            .load_words(word, rows)
            .cast(scalar)
    }

    /// An element of an array of words in the emulation block.
    pub(super) fn emulation_word(&mut self, array: Range<u32>, index: Value<'a>) -> Value<'a> {
        self.emulation_address(array.clone(), Some(index)).load_words(array.start, 1)
    }
}

fn store_at<'a>(address: Address<'a>, memory: &Memory<'a>, value: Value<'a>) {
    if memory.packed_vector().is_none() {
        for (index, member) in (0..).zip(value.members()) {
            store_at(address, &memory.part(index), member);
        }
        return;
    }
    to_words(value, &mut |first, words| {
        for (word, bits) in (first..).zip(words.cast(Scalar::Uint).members()) {
            address
                .buffer
                .element(address.index(memory.offset.constant.wrapping_add(word)))
                .store(bits);
        }
    });
}
