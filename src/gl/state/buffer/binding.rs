//! The binding points of buffers.

use std::ops::Range;
use std::sync::Arc;

use super::Buffer;
use crate::gl::{GlEnum, GlResult, Setup};
use crate::gpu;

gl_enum! {
    pub enum BufferTarget {
        Array = ARRAY_BUFFER,
        ElementArray = ELEMENT_ARRAY_BUFFER,
        PixelPack = PIXEL_PACK_BUFFER if ARB_pixel_buffer_object,
        PixelUnpack = PIXEL_UNPACK_BUFFER if ARB_pixel_buffer_object,
        CopyRead = COPY_READ_BUFFER if ARB_copy_buffer,
        CopyWrite = COPY_WRITE_BUFFER if ARB_copy_buffer,
        Texture = TEXTURE_BUFFER if ARB_texture_buffer_object,
        Uniform = UNIFORM_BUFFER if ARB_uniform_buffer_object,
        TransformFeedback = TRANSFORM_FEEDBACK_BUFFER if EXT_transform_feedback,
        AtomicCounter = ATOMIC_COUNTER_BUFFER if ARB_shader_atomic_counters | Es31,
        ShaderStorage = SHADER_STORAGE_BUFFER if ARB_shader_storage_buffer_object | Es31,
        DrawIndirect = DRAW_INDIRECT_BUFFER if ARB_draw_indirect,
        DispatchIndirect = DISPATCH_INDIRECT_BUFFER if ARB_compute_shader,
        Parameter = PARAMETER_BUFFER if ARB_indirect_parameters,
        Query = QUERY_BUFFER if ARB_query_buffer_object,
        Pinned = EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD if AMD_pinned_memory,
    }
}

/// One binding of a target that has many.
#[derive(Clone, Debug, Default)]
pub struct IndexedBinding {
    pub buffer: Option<Arc<Buffer>>,
    pub offset: usize,
    /// Zero for all of the buffer.
    pub size: usize,
}

impl IndexedBinding {
    /// The storage, and the part of the range that lies within it.
    pub fn resolve(&self) -> Option<(Arc<gpu::Buffer>, Range<usize>)> {
        let storage = self.buffer.as_ref()?.storage();
        let wanted =
            if self.size == 0 { usize::MAX } else { self.offset.saturating_add(self.size) };
        let range = self.offset..wanted.min(storage.size());
        (!range.is_empty()).then_some((storage, range))
    }
}

pub struct State {
    /// By target. The element array binding is the vertex array's instead.
    pub bound: [Option<Arc<Buffer>>; BufferTarget::ALL.len()],
    pub uniform: Vec<IndexedBinding>,
    pub storage: Vec<IndexedBinding>,
    pub atomic: Vec<IndexedBinding>,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        let empty = |count: u32| vec![IndexedBinding::default(); count as usize];
        Self {
            bound: Default::default(),
            uniform: empty(setup.limits.max_uniform_buffer_bindings),
            storage: empty(setup.limits.max_shader_storage_buffer_bindings),
            atomic: empty(setup.limits.max_atomic_counter_buffer_bindings),
        }
    }

    /// The buffer of a target, checked to hold `size` bytes of arguments at `offset`.
    pub fn arguments(
        &self,
        target: BufferTarget,
        offset: usize,
        size: usize,
    ) -> GlResult<Arc<gpu::Buffer>> {
        ensure!(offset.is_multiple_of(4), InvalidValue, "the offset {offset} is no multiple of 4");
        let Some(buffer) = &self.bound[target as usize] else {
            bail!(InvalidOperation, "no {target:?} buffer is bound")
        };
        buffer.store().check_drawable(buffer.name)?;
        let fits = offset.saturating_add(size) <= buffer.size();
        ensure!(fits, InvalidOperation, "the arguments pass the buffer's end");
        Ok(buffer.storage())
    }
}
