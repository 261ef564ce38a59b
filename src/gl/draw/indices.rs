//! The indices of a draw, in the element buffer or in client memory.

use std::sync::Arc;

use super::mode::RESTART;
use crate::client::In;
use crate::gl::{Context, Feature, GlResult};
use crate::gpu::{self, IndexType};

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
        out[start..]
            .iter_mut()
            .filter(|index| **index == restart)
            .for_each(|index| *index = RESTART);
    }
}

/// Finds the element buffer's storage once, so that later draws take no lock.
#[inline]
fn element_storage<'a>(
    cached: &'a mut Option<Arc<gpu::Buffer>>,
    arrays: &crate::gl::vertex::State,
) -> GlResult<Option<&'a Arc<gpu::Buffer>>> {
    if let (None, Some(buffer)) = (&cached, &arrays.array().elements) {
        buffer.check_unmapped()?;
        *cached = Some(buffer.storage());
    }
    Ok(cached.as_ref())
}

impl Context {
    /// The index that restarts primitives, if indices of this kind can have it.
    #[inline]
    pub(super) fn restart_index(&self, kind: IndexKind) -> Option<u32> {
        let state = &self.primitives;
        match (state.restart_fixed, state.restart) {
            (true, _) => Some(kind.largest()),
            (false, on) => Some(state.restart_index).filter(|index| on && *index <= kind.largest()),
        }
    }

    /// Whether Vulkan can restart primitives of the prepared mode.
    #[inline]
    pub(super) fn restarts_natively(&self) -> bool {
        match self.draw.shape.mode {
            super::Mode::Patches => self.capabilities().patch_restart,
            mode => self.capabilities().list_restart || mode.list_stride(0).is_none(),
        }
    }

    /// Binds the element buffer and sets the input assembly, if Vulkan can read the indices as they
    /// are. Returns how many the buffer holds.
    #[inline]
    pub(super) fn bind_elements(&mut self, kind: IndexKind) -> GlResult<Option<usize>> {
        let restart = self.restart_index(kind);
        let readable = (kind != IndexKind::Byte || self.capabilities().index_u8)
            && restart.is_none_or(|index| index == kind.largest() && self.restarts_natively());
        let Some(storage) =
            element_storage(&mut self.draw.elements, &self.vertex)?.filter(|_| readable)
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
    pub(super) fn read_indices(
        &mut self,
        indices: Indices,
        first: u32,
        count: u32,
        out: &mut Vec<u32>,
    ) -> GlResult {
        let Indices { kind, pointer } = indices;
        let (restart, length) =
            (self.restart_index(kind), (count as usize).saturating_mul(kind.size()));
        let pointer = pointer.skip_bytes((first as usize).saturating_mul(kind.size()));
        out.clear();
        if let Some(buffer) = &self.vertex.array().elements {
            buffer.check_unmapped()?;
            let storage = buffer.storage();
            let [start, end] =
                [0, length].map(|at| pointer.address().saturating_add(at).min(storage.size()));
            decode(kind, self.recorder.read_buffer(&storage, start..end)?, restart, out);
        } else if let Ok(bytes) = pointer.bytes(length) {
            decode(kind, bytes, restart, out);
        } else {
            ensure!(!self.has(Feature::Core), InvalidOperation, "no element buffer is bound");
        }
        Ok(())
    }
}
