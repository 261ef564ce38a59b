//! The vertex layout, the vertex buffers and the index buffer.

use super::batch::{Batch, Held};
use super::{Dirty, Recorder};
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::SLAB_SIZE;
use crate::gpu::pipeline::convert::{VertexLayout, vertex_bindings};
use crate::gpu::resource::Reach;
use crate::gpu::{Buffer, IndexType, MAX_VERTEX_BUFFERS, Result, VertexAttribute};
use arrayvec::ArrayVec;
use ash::vk;
use std::sync::{Arc, Weak};

#[derive(Default)]
pub struct Vertices {
    pub layout: VertexLayout,
    buffers: [Option<(Held<Buffer>, usize)>; MAX_VERTEX_BUFFERS],
    /// Masks of slots: those that the layout reads, those that have a buffer, and those that the
    /// command buffer has.
    read: u32,
    filled: u32,
    sent: u32,
    indices: Option<(Held<Buffer>, IndexType)>,
    /// How many indices the index buffer holds.
    pub index_count: u32,
    /// An index buffer, its version, and its copy at the start of a Vulkan buffer.
    moved_indices: Option<(Weak<Buffer>, u64, Arc<Buffer>)>,
}

/// The positions of the bits that are set.
#[inline]
pub fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

impl Vertices {
    pub fn carry_over(&mut self, batch: &mut Batch) {
        let vertices = self.buffers.iter().flatten().map(|(buffer, _)| buffer);
        for &buffer in vertices.chain(self.indices.iter().map(|(buffer, _)| buffer)) {
            batch.carry_over(buffer);
        }
        self.sent = 0;
    }

    /// Notes that a buffer's storage has moved, and says what must be sent again.
    #[inline]
    pub(super) fn forget(&mut self, moved: &Buffer) -> Dirty {
        let mut dirty = Dirty::empty();
        for slot in bits(self.sent & self.filled) {
            if self.buffers[slot].is_some_and(|(buffer, _)| buffer.is(moved)) {
                self.sent &= !(1 << slot);
                dirty |= Dirty::VERTEX_BUFFERS;
            }
        }
        dirty.set(Dirty::INDEX_BUFFER, self.indices.is_some_and(|(buffer, _)| buffer.is(moved)));
        dirty
    }
}

impl Recorder {
    /// Must cover every input of the program.
    #[inline]
    pub fn set_vertex_layout(&mut self, attributes: &[VertexAttribute]) {
        let vertices = &mut self.vertices;
        if vertices.layout[..] != *attributes {
            vertices.layout.clear();
            vertices.layout.extend(attributes.iter().copied());
            vertices.read =
                attributes.iter().fold(0, |mask, attribute| mask | 1 << attribute.binding);
            self.dirty |= Dirty::VERTEX_LAYOUT | Dirty::VERTEX_BUFFERS;
        }
    }

    #[inline]
    pub fn set_vertex_buffer(&mut self, slot: usize, buffer: &Arc<Buffer>, offset: usize) {
        let buffer = self.batch.hold(buffer);
        self.bind_vertex_buffer(slot, buffer, offset);
    }

    #[inline]
    pub(super) fn bind_vertex_buffer(&mut self, slot: usize, buffer: Held<Buffer>, offset: usize) {
        let vertices = &mut self.vertices;
        if !vertices.buffers[slot].is_some_and(|old| old.0.is(&buffer) && old.1 == offset) {
            vertices.buffers[slot] = Some((buffer, offset));
            vertices.filled |= 1 << slot;
            vertices.sent &= !(1 << slot);
            self.dirty |= Dirty::VERTEX_BUFFERS;
        }
    }

    /// Binds the whole buffer: put any byte offset into `Draw::first`.
    #[inline]
    pub fn set_index_buffer(&mut self, buffer: &Arc<Buffer>, index_type: IndexType) {
        let buffer = self.batch.hold(buffer);
        self.bind_index_buffer(buffer, index_type);
    }

    #[inline]
    pub(super) fn bind_index_buffer(&mut self, buffer: Held<Buffer>, index_type: IndexType) {
        if !self.vertices.indices.is_some_and(|old| old.0.is(&buffer) && old.1 == index_type) {
            self.vertices.indices = Some((buffer, index_type));
            self.vertices.index_count =
                u32::try_from(buffer.size() / index_type.size()).unwrap_or(u32::MAX);
            self.dirty |= Dirty::INDEX_BUFFER;
        }
    }

    /// Runs an indexed indirect draw. Under the quirk `ignores_index_offset`,
    /// a buffer that shares its slab is replaced by a copy that does not.
    pub(super) fn with_indices_at_start(
        &mut self,
        draw: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let ignored = self.device.capabilities().quirks.ignores_index_offset;
        let misplaced =
            self.vertices.indices.filter(|(buffer, _)| ignored && buffer.locate(0).1 != 0);
        let Some((original, index_type)) = misplaced else { return draw(self) };
        let original = original.to_arc();
        let copy = match &self.vertices.moved_indices {
            // A pinned buffer may have been written through its mapping.
            Some((source, version, copy))
                if source.as_ptr() == Arc::as_ptr(&original)
                    && *version == original.version()
                    && !original.is_pinned() =>
            {
                copy.clone()
            }
            _ => {
                let copy = Buffer::scratch(self.device, SLAB_SIZE, Heap::Device)?;
                self.copy_buffer(&original, 0, &copy, 0, original.size())?;
                self.batch.weight += SLAB_SIZE as u64;
                self.vertices.moved_indices =
                    Some((Arc::downgrade(&original), original.version(), copy.clone()));
                copy
            }
        };
        self.set_index_buffer(&copy, index_type);
        let result = draw(self);
        self.set_index_buffer(&original, index_type);
        result
    }

    pub(super) fn send_vertex_layout(&self, commands: vk::CommandBuffer) {
        let (layout, has) = (&self.vertices.layout, self.device.capabilities());
        let mut bindings = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        let mut attributes = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        bindings.extend(vertex_bindings(layout).map(|attribute| {
            vk::VertexInputBindingDescription2EXT::default()
                .binding(attribute.binding.into())
                .stride(attribute.stride.into())
                .input_rate(attribute.input_rate())
                .divisor(if has.vertex_divisor { attribute.divisor.max(1) } else { 1 })
        }));
        attributes.extend(layout.iter().map(|attribute| {
            vk::VertexInputAttributeDescription2EXT::default()
                .location(attribute.location.into())
                .binding(attribute.binding.into())
                .format(attribute.format.to_vulkan())
                .offset(attribute.offset.into())
        }));
        // SAFETY: the command buffer is recording, and the device has `dynamic_vertex_input`.
        unsafe {
            self.device.extensions.vertex_input.cmd_set_vertex_input(
                commands,
                &bindings,
                &attributes,
            )
        };
    }

    /// Sends each run of slots that the layout reads and the command buffer lacks.
    #[inline]
    pub(super) fn send_vertex_buffers(&mut self, commands: vk::CommandBuffer) -> Result {
        let missing = self.vertices.read & !self.vertices.sent;
        let mut handles = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        let mut offsets = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        let mut sizes = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        for slot in bits(missing) {
            let (buffer, offset) = match self.vertices.buffers[slot] {
                Some((buffer, offset)) if offset < buffer.size() => (buffer, offset),
                _ => (self.batch.hold(&self.device.dummy_buffer(false)?), 0),
            };
            self.batch.note_use(buffer, Reach::Main, false);
            let (handle, start) = buffer.locate(offset);
            handles.push(handle);
            offsets.push(start);
            sizes.push((buffer.size() - offset) as u64);
            if missing >> slot & 2 == 0 {
                let first = (slot + 1 - handles.len()) as u32;
                // SAFETY: the command buffer is recording, and each range is inside its buffer.
                unsafe {
                    self.device.raw.cmd_bind_vertex_buffers2(
                        commands,
                        first,
                        &handles,
                        &offsets,
                        Some(&sizes),
                        None,
                    )
                };
                handles.clear();
                offsets.clear();
                sizes.clear();
            }
        }
        self.vertices.sent |= missing;
        Ok(())
    }

    pub(super) fn send_index_buffer(&mut self, commands: vk::CommandBuffer) {
        let Some((buffer, index_type)) = self.vertices.indices else { return };
        self.batch.note_use(buffer, Reach::Main, false);
        let (handle, offset) = buffer.locate(0);
        let index_type = match index_type {
            IndexType::U8 => vk::IndexType::UINT8_EXT,
            IndexType::U16 => vk::IndexType::UINT16,
            IndexType::U32 => vk::IndexType::UINT32,
        };
        // SAFETY: the command buffer is recording, and blocks are aligned for any index.
        unsafe { self.device.raw.cmd_bind_index_buffer(commands, handle, offset, index_type) };
    }
}
