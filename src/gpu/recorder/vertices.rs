//! The vertex layout, the vertex buffers and the index buffer.

use super::{Dirty, Recorder};
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::SLAB_SIZE;
use crate::gpu::pipeline::convert::VertexLayout;
use crate::gpu::plan::holdings::{Holdings, Place};
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Access, Command, bits};
use crate::gpu::{Buffer, IndexType, MAX_VERTEX_BUFFERS, Result, VertexAttribute};
use std::sync::{Arc, Weak};

#[derive(Default)]
pub struct Vertices {
    pub layout: VertexLayout,
    buffers: [Option<(Held<Buffer>, usize)>; MAX_VERTEX_BUFFERS],
    /// Masks of slots: those that the layout reads, and those that the open pass has.
    read: u32,
    sent: u32,
    indices: Option<(Held<Buffer>, IndexType)>,
    /// How many indices the index buffer holds.
    pub index_count: u32,
    /// An index buffer, its version, and its copy at the start of a Vulkan buffer.
    moved_indices: Option<(Weak<Buffer>, u64, Arc<Buffer>)>,
}

impl Vertices {
    pub fn carry_over(&mut self, held: &mut Holdings, previous: &Holdings) {
        let vertices = self.buffers.iter_mut().flatten().map(|(buffer, _)| buffer);
        for buffer in vertices.chain(self.indices.iter_mut().map(|(buffer, _)| buffer)) {
            held.buffers.carry_over(&previous.buffers, buffer);
        }
        self.forget_all();
    }

    pub fn forget_all(&mut self) {
        self.sent = 0;
    }

    /// Notes that later draws must bind a buffer afresh, and says what must be sent again.
    #[inline]
    pub(super) fn forget(&mut self, moved: Held<Buffer>) -> Dirty {
        let mut dirty = Dirty::empty();
        for slot in bits(self.sent) {
            if self.buffers[slot].is_some_and(|(buffer, _)| buffer == moved) {
                self.sent &= !(1 << slot);
                dirty |= Dirty::VERTEX_BUFFERS;
            }
        }
        dirty.set(Dirty::INDEX_BUFFER, self.indices.is_some_and(|(buffer, _)| buffer == moved));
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
        let buffer = self.held.buffers.hold(buffer);
        self.bind_vertex_buffer(slot, buffer, offset);
    }

    #[inline(always)]
    pub(super) fn bind_vertex_buffer(&mut self, slot: usize, buffer: Held<Buffer>, offset: usize) {
        let vertices = &mut self.vertices;
        if vertices.buffers[slot] != Some((buffer, offset)) {
            vertices.buffers[slot] = Some((buffer, offset));
            let was_sent = vertices.sent >> slot & 1 != 0;
            if was_sent
                && !self.dirty.intersects(Dirty::PASS | Dirty::VERTEX_LAYOUT)
                && vertices.read >> slot & 1 != 0
                && offset < self.held.buffers[buffer].resource.size()
            {
                return self.send_vertex_buffer(slot, buffer, offset);
            }
            vertices.sent &= !(1 << slot);
            self.dirty |= Dirty::VERTEX_BUFFERS;
        }
    }

    /// The offset is inside the buffer.
    #[inline(always)]
    fn send_vertex_buffer(&mut self, slot: usize, buffer: Held<Buffer>, offset: usize) {
        let end = self.held.buffers[buffer].resource.size();
        let Place { handle, offset: start, .. } = self.use_buffer(buffer, Access::VERTICES, end);
        let (size, offset) = ((end - offset) as u64, start + offset as u64);
        self.push(Command::VertexBuffer { slot: slot as u8, handle, offset, size });
    }

    /// Binds the whole buffer: put any byte offset into `Draw::first`.
    #[inline]
    pub fn set_index_buffer(&mut self, buffer: &Arc<Buffer>, index_type: IndexType) {
        let buffer = self.held.buffers.hold(buffer);
        self.bind_index_buffer(buffer, index_type);
    }

    #[inline]
    pub(super) fn bind_index_buffer(&mut self, buffer: Held<Buffer>, index_type: IndexType) {
        if self.vertices.indices != Some((buffer, index_type)) {
            self.vertices.indices = Some((buffer, index_type));
            let count = self.held.buffers[buffer].resource.size() >> index_type as usize;
            self.vertices.index_count = u32::try_from(count).unwrap_or(u32::MAX);
            self.dirty |= Dirty::INDEX_BUFFER;
        }
    }

    /// Runs an indexed indirect draw. Under the quirk `ignores_index_offset`, a buffer that shares
    /// its slab is replaced by a copy that does not.
    pub(super) fn with_indices_at_start(
        &mut self,
        draw: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let is_ignored = self.device.capabilities().quirks.ignores_index_offset;
        let Some((held, index_type)) = self.vertices.indices.filter(|_| is_ignored) else {
            return draw(self);
        };
        let original = self.held.buffers[held].resource.clone();
        // Even one at the start of its slab could be given a snapshot that is not.
        if original.size() >= SLAB_SIZE {
            return draw(self);
        }
        let storage = original.lock();
        // Mappings and shaders write without a new version.
        let version = (!storage.is_pinned() && !storage.is_computed).then_some(storage.version);
        drop(storage);
        let copy = match &self.vertices.moved_indices {
            Some((source, copied, copy))
                if source.as_ptr() == Arc::as_ptr(&original) && Some(*copied) == version =>
            {
                copy.clone()
            }
            _ => {
                let copy = Buffer::scratch(self.device, SLAB_SIZE, Heap::Device)?;
                self.copy_buffer(&original, 0, &copy, 0, original.size())?;
                self.held.weight += SLAB_SIZE as u64;
                let source = Arc::downgrade(&original);
                self.vertices.moved_indices =
                    version.map(|version| (source, version, copy.clone()));
                copy
            }
        };
        self.set_index_buffer(&copy, index_type);
        let result = draw(self);
        self.set_index_buffer(&original, index_type);
        result
    }

    #[inline]
    pub(super) fn send_vertex_state(&mut self) -> Result {
        if self.dirty.contains(Dirty::VERTEX_LAYOUT)
            && self.device.capabilities().dynamic_vertex_input
        {
            let (first, count) = (self.plan.attributes.len(), self.vertices.layout.len());
            self.plan.attributes.extend_from_slice(&self.vertices.layout);
            self.plan.commands.push(Command::VertexLayout { first, count });
        }
        for slot in bits(self.vertices.read & !self.vertices.sent) {
            let size_of = |recorder: &Self, buffer| recorder.held.buffers[buffer].resource.size();
            let (buffer, offset) = match self.vertices.buffers[slot] {
                Some((buffer, offset)) if offset < size_of(self, buffer) => (buffer, offset),
                _ => (self.held.buffers.hold(&self.device.dummy_buffer(false)?), 0),
            };
            self.send_vertex_buffer(slot, buffer, offset);
        }
        self.vertices.sent |= self.vertices.read;
        if self.dirty.contains(Dirty::INDEX_BUFFER)
            && let Some((buffer, index_type)) = self.vertices.indices
        {
            let place = self.use_buffer(buffer, Access::INDICES, usize::MAX);
            let (handle, offset) = (place.handle, place.offset);
            self.plan.commands.push(Command::IndexBuffer { handle, offset, index_type });
        }
        Ok(())
    }
}
