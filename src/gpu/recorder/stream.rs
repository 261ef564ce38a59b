//! Rings for data that is used once: uniforms, client arrays and staging.
//!
//! A ring fills one pooled buffer and then takes another. The full one returns to the pool when the
//! last batch that holds it has finished, so a ring never waits and never wraps.

use super::Recorder;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::Span;
use crate::gpu::plan::holdings::{Holdings, Place};
use crate::gpu::plan::table::Held;
use crate::gpu::{Buffer, Device, Error, IndexType, Result};
use std::sync::Arc;

const CHUNK_SIZE: usize = 256 << 10;

/// Each kind of data has its own, so that one draw's data follows that of the draw before.
pub struct Rings {
    pub uniforms: Ring,
    staging: Ring,
    vertices: Ring,
    indices: Ring,
}

impl Default for Rings {
    fn default() -> Self {
        let [uniforms, vertices, indices, staging] =
            [Heap::Stream, Heap::Stream, Heap::Stream, Heap::Staging].map(|heap| Ring {
                heap,
                chunk: None,
                open: None,
                used: 0,
            });
        Self { uniforms, staging, vertices, indices }
    }
}

impl Rings {
    pub fn begin_batch(&mut self) {
        for ring in [&mut self.uniforms, &mut self.staging, &mut self.vertices, &mut self.indices] {
            ring.open = None;
        }
    }
}

pub struct Ring {
    heap: Heap,
    /// Nothing else has it, so it never moves.
    chunk: Option<Arc<Buffer>>,
    /// The same, once the open batch holds it.
    open: Option<Chunk>,
    used: usize,
}

/// A buffer of a ring, in the open batch.
#[derive(Clone, Copy)]
pub struct Chunk {
    pub buffer: Held<Buffer>,
    pub place: Place,
    address: usize,
}

impl Chunk {
    fn new(held: &mut Holdings, buffer: &Arc<Buffer>) -> Self {
        let address = buffer.lock().block.address() as usize;
        let buffer = held.buffers.hold(buffer);
        Self { buffer, place: held.claim(buffer), address }
    }
}

impl Ring {
    /// Has `fill` write `size` bytes at a multiple of `alignment`, which may be any number.
    #[inline(always)]
    pub fn push(
        &mut self,
        device: &'static Device,
        held: &mut Holdings,
        size: usize,
        alignment: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<(Chunk, usize)> {
        let offset = match alignment & (alignment - 1) {
            0 => (self.used + alignment - 1) & !(alignment - 1),
            _ => (self.used as u32).next_multiple_of(alignment as u32) as usize,
        };
        let (chunk, offset) = match self.open {
            Some(chunk) if size <= CHUNK_SIZE && offset + size <= CHUNK_SIZE => {
                self.used = offset + size;
                (chunk, offset)
            }
            _ => self.find_room(device, held, offset, size)?,
        };
        // SAFETY: the range is inside a visible buffer, and has not been handed out before.
        fill(unsafe { std::slice::from_raw_parts_mut((chunk.address + offset) as *mut u8, size) });
        Ok((chunk, offset))
    }

    #[cold]
    fn find_room(
        &mut self,
        device: &'static Device,
        held: &mut Holdings,
        offset: usize,
        size: usize,
    ) -> Result<(Chunk, usize)> {
        if let Some(buffer) = &self.chunk
            && offset.saturating_add(size) <= CHUNK_SIZE
        {
            self.used = offset + size;
            return Ok((*self.open.insert(Chunk::new(held, buffer)), offset));
        }
        let buffer = Buffer::scratch(device, size.max(CHUNK_SIZE), self.heap)?;
        let chunk = Chunk::new(held, &buffer);
        held.weight += buffer.size() as u64;
        if size < CHUNK_SIZE {
            (self.chunk, self.open, self.used) = (Some(buffer), Some(chunk), size);
        }
        Ok((chunk, 0))
    }
}

impl Recorder {
    /// Has `fill` write `size` bytes for a transfer to read.
    pub(super) fn stage(&mut self, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<Span> {
        let (chunk, offset) =
            self.rings.staging.push(self.device, &mut self.held, size, 16, fill)?;
        self.counters.uploads += 1;
        Ok(chunk.place.span(offset, size))
    }

    /// Streams `count` vertices, binds the ring to `slot` and returns the first vertex's number.
    /// Consecutive calls with one stride leave the binding alone, so their draws merge.
    #[inline]
    pub fn stream_vertices(
        &mut self,
        slot: usize,
        stride: usize,
        count: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<u32> {
        let size = stride.checked_mul(count).ok_or(Error::OutOfMemory)?;
        let stride = stride.clamp(1, u16::MAX.into());
        let (Chunk { buffer, .. }, offset) =
            self.rings.vertices.push(self.device, &mut self.held, size, stride, fill)?;
        self.bind_vertex_buffer(slot, buffer, 0);
        Ok(offset as u32 / stride as u32)
    }

    /// Streams bytes and binds them to `slot`, with vertex 0 at their start.
    #[inline]
    pub fn stream_vertex_buffer(
        &mut self,
        slot: usize,
        size: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result {
        let (Chunk { buffer, .. }, offset) =
            self.rings.uniforms.push(self.device, &mut self.held, size, 16, fill)?;
        self.bind_vertex_buffer(slot, buffer, offset);
        Ok(())
    }

    /// Streams indices, binds the ring and returns the first index's position.
    #[inline]
    pub fn stream_indices(
        &mut self,
        index_type: IndexType,
        count: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<u32> {
        let size = index_type.size().checked_mul(count).ok_or(Error::OutOfMemory)?;
        let (Chunk { buffer, .. }, offset) =
            self.rings.indices.push(self.device, &mut self.held, size, index_type.size(), fill)?;
        self.bind_index_buffer(buffer, index_type);
        Ok((offset >> index_type as usize) as u32)
    }
}
