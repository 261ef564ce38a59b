//! Rings for data that is used once: uniforms, client arrays and staging.
//!
//! A ring fills one pooled buffer and then takes another. The full one returns to the pool when the
//! last batch that holds it has finished, so a ring never waits and never wraps.

use super::Recorder;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::Span;
use crate::gpu::plan::holdings::Holdings;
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
                used: 0,
            });
        Self { uniforms, staging, vertices, indices }
    }
}

pub struct Ring {
    heap: Heap,
    /// With its address. Nothing else has it, so it never moves.
    chunk: Option<(Arc<Buffer>, usize)>,
    used: usize,
}

impl Ring {
    /// Has `fill` write `size` bytes at a multiple of `alignment`, which may be any number.
    #[inline]
    pub fn push(
        &mut self,
        device: &'static Device,
        held: &mut Holdings,
        size: usize,
        alignment: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<(Held<Buffer>, usize)> {
        let offset = match alignment.is_power_of_two() {
            true => (self.used + alignment - 1) & !(alignment - 1),
            false => self.used.next_multiple_of(alignment),
        };
        let ((buffer, address), offset) = match &self.chunk {
            Some((chunk, address)) if offset.saturating_add(size) <= CHUNK_SIZE => {
                self.used = offset + size;
                ((held.buffers.hold(chunk), *address), offset)
            }
            _ => (self.take_chunk(device, held, size)?, 0),
        };
        // SAFETY: the range is inside a visible buffer, and has not been handed out before.
        fill(unsafe { std::slice::from_raw_parts_mut((address + offset) as *mut u8, size) });
        Ok((buffer, offset))
    }

    #[cold]
    fn take_chunk(
        &mut self,
        device: &'static Device,
        held: &mut Holdings,
        size: usize,
    ) -> Result<(Held<Buffer>, usize)> {
        let chunk = Buffer::scratch(device, size.max(CHUNK_SIZE), self.heap)?;
        let (buffer, address) = (held.buffers.hold(&chunk), chunk.lock().block.address() as usize);
        held.weight += chunk.size() as u64;
        if size < CHUNK_SIZE {
            (self.chunk, self.used) = (Some((chunk, address)), size);
        }
        Ok((buffer, address))
    }
}

impl Recorder {
    /// Has `fill` write `size` bytes for a transfer to read.
    pub(super) fn stage(&mut self, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<Span> {
        let (buffer, offset) =
            self.rings.staging.push(self.device, &mut self.held, size, 16, fill)?;
        self.counters.uploads += 1;
        Ok(self.held.claim(buffer).span(offset, size))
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
        let stride = stride.max(1);
        let (buffer, offset) =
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
        let (buffer, offset) =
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
        let (buffer, offset) =
            self.rings.indices.push(self.device, &mut self.held, size, index_type.size(), fill)?;
        self.bind_index_buffer(buffer, index_type);
        Ok((offset >> index_type as usize) as u32)
    }
}
