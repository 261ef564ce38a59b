//! The indices of a draw, in the element buffer or in client memory.

use std::sync::Arc;

use super::input::VertexFetch;
use super::submit::{Call, MAX_VERTICES};
use crate::client::In;
use crate::format::vectorized_if_long;
use crate::gl::state::vertex::{self, Mode, RESTART};
use crate::gl::{Feature, GlResult};
use crate::gpu::{self, Draw, IndexType};

gl_enum! {
    pub enum IndexKind {
        Byte = UNSIGNED_BYTE,
        Short = UNSIGNED_SHORT,
        Int = UNSIGNED_INT,
    }
}

impl IndexKind {
    #[inline]
    pub fn native(self) -> IndexType {
        [IndexType::U8, IndexType::U16, IndexType::U32][self as usize]
    }

    #[inline]
    pub fn size(self) -> usize {
        self.native().size()
    }

    #[inline]
    fn largest(self) -> u32 {
        u32::MAX >> (32 - 8 * self.size())
    }
}

#[derive(Clone, Copy)]
pub struct Indices {
    pub kind: IndexKind,
    pub pointer: In<u8>,
}

/// Appends indices as words, with `restart` replaced by [`RESTART`].
pub fn decode(kind: IndexKind, bytes: &[u8], restart: Option<u32>, out: &mut Vec<u32>) {
    let start = out.len();
    match kind {
        IndexKind::Byte => out.extend(bytes.iter().map(|&index| u32::from(index))),
        IndexKind::Short => out
            .extend(bytes.as_chunks().0.iter().map(|&index| u32::from(u16::from_ne_bytes(index)))),
        IndexKind::Int => {
            out.extend(bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index)))
        }
    }
    if let Some(restart) = restart {
        // Storing every index, and not only those that match, lets the loop use vectors.
        for index in &mut out[start..] {
            *index = if *index == restart { RESTART } else { *index };
        }
    }
}

/// Finds the element buffer's storage once, so that later draws take no lock.
#[inline]
fn element_storage<'a>(
    cached: &'a mut Option<Arc<gpu::Buffer>>,
    arrays: &vertex::State,
) -> GlResult<Option<&'a Arc<gpu::Buffer>>> {
    if let (None, Some(buffer)) = (&cached, &arrays.array().elements) {
        buffer.store().check_drawable(buffer.name)?;
        *cached = Some(buffer.storage());
    }
    Ok(cached.as_ref())
}

impl VertexFetch<'_> {
    /// The index that restarts primitives, if indices of this kind can have it.
    #[inline]
    fn restart_index(&self, kind: IndexKind) -> Option<u32> {
        let state = self.primitives;
        match (state.restart_fixed, state.restart) {
            (true, _) => Some(kind.largest()),
            (false, on) => Some(state.restart_index).filter(|index| on && *index <= kind.largest()),
        }
    }

    /// Whether Vulkan can restart primitives of the prepared mode.
    #[inline]
    pub(super) fn restarts_natively(&self) -> bool {
        match self.draw.shape.mode {
            Mode::Patches => self.setup.capabilities().patch_restart,
            mode => self.setup.capabilities().list_restart || mode.list_stride(0).is_none(),
        }
    }

    /// Binds the element buffer and sets the input assembly, if Vulkan can read the indices as they
    /// are. Returns how many the buffer holds.
    #[inline]
    pub fn bind_elements(&mut self, kind: IndexKind) -> GlResult<Option<usize>> {
        let restart = self.restart_index(kind);
        let readable = (kind != IndexKind::Byte || self.setup.capabilities().index_u8)
            && restart.is_none_or(|index| index == kind.largest() && self.restarts_natively());
        let Some(storage) =
            element_storage(&mut self.draw.elements, self.vertex)?.filter(|_| readable)
        else {
            return Ok(None);
        };
        self.recorder.set_index_buffer(storage, kind.native());
        self.recorder.set_input_assembly(gpu::InputAssembly {
            restart: restart.is_some(),
            ..self.draw.route.assembly
        });
        Ok(Some(storage.size() / kind.size()))
    }

    /// Replaces `out` by a draw's indices. Those past the end of the element buffer are left out.
    fn read_indices(
        &mut self,
        indices: Indices,
        first: u32,
        count: u32,
        out: &mut Vec<u32>,
    ) -> GlResult {
        let Indices { kind, pointer } = indices;
        let (restart, length) =
            (self.restart_index(kind), (count as usize).saturating_mul(kind.size()));
        let skipped = (first as usize).saturating_mul(kind.size());
        out.clear();
        if let Some(buffer) = &self.vertex.array().elements {
            buffer.store().check_drawable(buffer.name)?;
            let storage = buffer.storage();
            let [start, end] = [0, length].map(|at| {
                pointer.address().saturating_add(skipped).saturating_add(at).min(storage.size())
            });
            decode(kind, self.recorder.read_buffer(&storage, start..end)?, restart, out);
        } else if let Ok(bytes) = pointer.skip_bytes(skipped).bytes(length) {
            decode(kind, bytes, restart, out);
        } else {
            ensure!(!self.setup.has(Feature::Core), InvalidOperation, "no element buffer is bound");
        }
        Ok(())
    }

    /// Binds a draw's indices if Vulkan can read them in place, and gives the draw that then does.
    #[inline]
    pub fn bind_indices(&mut self, indices: Indices, draw: Draw) -> GlResult<Option<Draw>> {
        let (offset, size) = (indices.pointer.address(), indices.kind.size());
        let Some(held) = self.bind_elements(indices.kind)? else { return Ok(None) };
        if !offset.is_multiple_of(size) {
            return Ok(None);
        }
        let first = (offset / size).saturating_add(draw.first as usize).min(held);
        let count = (draw.count as usize).min(held - first);
        Ok(Some(Draw { first: first as u32, count: count as u32, ..draw }))
    }

    /// Streams the indices and the vertices of a draw that has both in client memory, and gives the
    /// draw that reads them. `None` if it may restart, or names few of the vertices that it spans.
    #[inline(never)]
    pub fn stream_client_draw(&mut self, indices: Indices, draw: Draw) -> GlResult<Option<Draw>> {
        let Indices { kind, pointer } = indices;
        let is_plain = self.vertex.array().elements.is_none() && self.restart_index(kind).is_none();
        let (true, Ok(bytes)) = (
            is_plain && draw.count as usize <= MAX_VERTICES,
            pointer.bytes((draw.count as usize).saturating_mul(kind.size())),
        ) else {
            return Ok(None);
        };
        match kind {
            IndexKind::Byte => {
                self.stream_indexed(bytes.as_chunks().0, |[index]| index.into(), draw)
            }
            IndexKind::Short => self.stream_indexed(
                bytes.as_chunks().0,
                |index| u16::from_ne_bytes(index).into(),
                draw,
            ),
            IndexKind::Int => self.stream_indexed(bytes.as_chunks().0, u32::from_ne_bytes, draw),
        }
    }

    #[inline(always)]
    fn stream_indexed<const SIZE: usize>(
        &mut self,
        indices: &[[u8; SIZE]],
        widen: impl Fn([u8; SIZE]) -> u32 + Copy,
        draw: Draw,
    ) -> GlResult<Option<Draw>> {
        let wider = |[least, greatest]: [u32; 2], index: &[u8; SIZE]| {
            [least.min(widen(*index)), greatest.max(widen(*index))]
        };
        let [least, greatest] = vectorized_if_long(
            indices.len(),
            #[inline(always)]
            || indices.iter().fold([u32::MAX, 0], wider),
        );
        let span = greatest.checked_sub(least).filter(|span| *span < draw.count);
        let (Some(span), Some(first)) = (span, least.checked_add_signed(draw.base_vertex)) else {
            return Ok(None);
        };
        let Some(moved) = self.stream_client_vertices(first, span + 1)? else { return Ok(None) };
        // With the base vertex in the indices, neighbouring draws become one.
        let added = moved.wrapping_sub(least);
        let first = self.recorder.stream_indices(IndexType::U32, indices.len(), |out| {
            for (place, index) in out.as_chunks_mut().0.iter_mut().zip(indices) {
                *place = widen(*index).wrapping_add(added).to_ne_bytes();
            }
        })?;
        self.recorder.set_input_assembly(self.draw.route.assembly);
        Ok(Some(Draw { first, base_vertex: 0, ..draw }))
    }

    /// Replaces `list` by a draw's indices, or by the numbers of its vertices if it has none.
    pub fn list_vertices(&mut self, call: Call, list: &mut Vec<u32>) -> GlResult {
        let Draw { first, count, .. } = call.draw;
        ensure!(count as usize <= MAX_VERTICES, OutOfMemory, "the draw has too many vertices");
        if let Some(indices) = call.indices {
            return self.read_indices(indices, first, count, list);
        }
        list.clear();
        list.extend(first..first.saturating_add(count));
        Ok(())
    }
}
