//! Binding buffers.

use std::sync::Arc;

use crate::client::In;
use crate::gl::command::table::{Query, Tables};
use crate::gl::state::buffer::{Buffer, BufferTarget, IndexedBinding, name_of};
use crate::gl::{Context, Dirty, GlResult, Setup, at};

impl Context {
    #[inline]
    pub(in crate::gl) fn bound_buffer(&self, target: BufferTarget) -> Option<&Arc<Buffer>> {
        match target {
            BufferTarget::ElementArray => self.vertex.array().elements.as_ref(),
            _ => self.buffers.bound[target as usize].as_ref(),
        }
    }

    pub(in crate::gl) fn set_bound_buffer(
        &mut self,
        target: BufferTarget,
        buffer: Option<Arc<Buffer>>,
    ) {
        if target == BufferTarget::ElementArray {
            self.vertex.array_mut().elements = buffer;
            self.draw.forget_elements();
        } else {
            self.buffers.bound[target as usize] = buffer;
        }
    }

    #[doc(alias = "glBindBuffer")]
    pub fn bind_buffer(&mut self, target: BufferTarget, name: u32) -> GlResult {
        let bound = self.bound_buffer(target);
        let same = bound.map_or(name == 0, |buffer| buffer.name == name && !buffer.is_deleted());
        if !same || self.shares_objects() {
            self.set_bound_buffer(
                target,
                self.shared.buffers.for_binding(name, false, &self.setup)?,
            );
            if self.shares_objects() {
                // Another context may have given the buffer a new store.
                self.dirty |= Dirty::VERTEX_ARRAYS | Dirty::BLOCKS;
            }
        }
        Ok(())
    }

    /// The bindings of a target that has many, ready to be changed.
    fn indexed_bindings(&mut self, target: BufferTarget) -> GlResult<&mut [IndexedBinding]> {
        self.dirty |= Dirty::BLOCKS;
        Ok(match target {
            BufferTarget::Uniform => &mut self.buffers.uniform,
            BufferTarget::ShaderStorage => &mut self.buffers.storage,
            BufferTarget::AtomicCounter => {
                self.dirty |= Dirty::EMULATION;
                &mut self.buffers.atomic
            }
            BufferTarget::TransformFeedback => self.feedback.bound_mut().idle_bindings()?,
            _ => bail!(InvalidEnum, "the target {target:?} has no indexed bindings"),
        })
    }

    fn bind_indexed(
        &mut self,
        target: BufferTarget,
        index: u32,
        name: u32,
        offset: usize,
        size: usize,
    ) -> GlResult {
        at(self.indexed_bindings(target)?, index)?;
        let buffer = self.shared.buffers.for_binding(name, false, &self.setup)?;
        let binding = IndexedBinding { buffer: buffer.clone(), offset, size };
        self.indexed_bindings(target)?[index as usize] = binding;
        self.set_bound_buffer(target, buffer);
        Ok(())
    }

    #[doc(alias = "glBindBufferBase")]
    pub fn bind_buffer_base(&mut self, target: BufferTarget, index: u32, name: u32) -> GlResult {
        self.bind_indexed(target, index, name, 0, 0)
    }

    #[doc(alias = "glBindBufferRange")]
    pub fn bind_buffer_range(
        &mut self,
        target: BufferTarget,
        index: u32,
        name: u32,
        offset: isize,
        size: isize,
    ) -> GlResult {
        self.indexed_bindings(target)?;
        if name == 0 {
            // Of the range of no buffer, only the alignment counts.
            check_binding_range(&self.setup, target, offset.max(0), 4)?;
            return self.bind_buffer_base(target, index, 0);
        }
        check_binding_range(&self.setup, target, offset, size)?;
        self.bind_indexed(target, index, name, offset as usize, size as usize)
    }

    #[doc(alias = "glBindBufferOffsetEXT")]
    pub fn bind_buffer_offset(
        &mut self,
        target: BufferTarget,
        index: u32,
        name: u32,
        offset: isize,
    ) -> GlResult {
        let is_feedback = target == BufferTarget::TransformFeedback;
        ensure!(is_feedback, InvalidEnum, "only feedback buffers take an offset");
        check_binding_range(&self.setup, target, offset, 4)?;
        self.bind_indexed(target, index, name, offset as usize, 0)
    }

    /// A bad entry leaves its own binding alone, and the others are still made.
    #[doc(alias = "glBindBuffers{Base,Range}")]
    pub fn bind_buffers(
        &mut self,
        target: BufferTarget,
        first: u32,
        count: usize,
        names: In<u32>,
        offsets: Option<In<isize>>,
        sizes: Option<In<isize>>,
    ) -> GlResult {
        let available = self.indexed_bindings(target)?.len();
        let fits = count.saturating_add(first as usize) <= available;
        ensure!(fits, InvalidOperation, "the target has only {available} bindings");
        let bind = |entry: usize| -> GlResult {
            let mut binding = IndexedBinding::default();
            if let Ok(name @ 1..) = names.get(entry) {
                if let (Some(offsets), Some(sizes)) = (offsets, sizes) {
                    let (offset, size) = (offsets.get(entry)?, sizes.get(entry)?);
                    check_binding_range(&self.setup, target, offset, size)?;
                    (binding.offset, binding.size) = (offset as usize, size as usize);
                }
                binding.buffer = Some(self.shared.buffers.named(name)?);
            }
            self.indexed_bindings(target)?[first as usize + entry] = binding;
            Ok(())
        };
        (0..count).map(bind).collect::<Vec<_>>().into_iter().collect()
    }

    /// Takes a deleted buffer out of this context's bindings and bound containers.
    pub(super) fn unbind_buffer(&mut self, buffer: &Arc<Buffer>) {
        let is_it =
            |slot: &Option<Arc<Buffer>>| slot.as_ref().is_some_and(|b| Arc::ptr_eq(b, buffer));
        let (state, array) = (&mut self.buffers, self.vertex.array_mut());
        let vertex_buffers = array.bindings.iter_mut().map(|binding| &mut binding.buffer);
        let plain = state.bound.iter_mut().chain(vertex_buffers).chain([&mut array.elements]);
        plain.filter(|slot| is_it(slot)).for_each(|slot| *slot = None);
        let indexed = state.uniform.iter_mut().chain(&mut state.storage).chain(&mut state.atomic);
        let indexed = indexed.chain(&mut self.feedback.bound_mut().bindings);
        indexed.filter(|binding| is_it(&binding.buffer)).for_each(|b| *b = Default::default());
        self.dirty |= Dirty::VERTEX_ARRAYS | Dirty::BLOCKS;
    }

    pub(in crate::gl) fn bound_name(&self, target: BufferTarget) -> u32 {
        self.bound_buffer(target).map_or(0, |buffer| buffer.name)
    }
}

pub fn check_binding_range(
    setup: &Setup,
    target: BufferTarget,
    offset: isize,
    size: isize,
) -> GlResult {
    let is_valid = offset >= 0 && size > 0;
    ensure!(is_valid, InvalidValue, "the offset is negative or the size not positive");
    let limits = &setup.capabilities().limits;
    let (alignment, unit) = match target {
        BufferTarget::Uniform => (limits.uniform_buffer_alignment as isize, 1),
        BufferTarget::ShaderStorage => (limits.storage_buffer_alignment as isize, 1),
        BufferTarget::TransformFeedback => (4, 4),
        _ => (4, 1),
    };
    ensure!(offset % alignment == 0, InvalidValue, "the offset is no multiple of {alignment}");
    ensure!(size % unit == 0, InvalidValue, "the size is no multiple of {unit}");
    Ok(())
}

pub static TABLES: Tables = Tables { queries: &[QUERIES], switches: &[] };

static QUERIES: &[Query] = {
    use BufferTarget::*;
    queries! {
        SPARSE_BUFFER_PAGE_SIZE_ARB if ARB_sparse_buffer => |_| crate::gpu::SPARSE_PAGE_SIZE as u32,
        ARRAY_BUFFER_BINDING => |c| c.bound_name(Array),
        ELEMENT_ARRAY_BUFFER_BINDING => |c| c.bound_name(ElementArray),
        PIXEL_PACK_BUFFER_BINDING if ARB_pixel_buffer_object => |c| c.bound_name(PixelPack),
        PIXEL_UNPACK_BUFFER_BINDING if ARB_pixel_buffer_object => |c| c.bound_name(PixelUnpack),
        COPY_READ_BUFFER_BINDING if ARB_copy_buffer => |c| c.bound_name(CopyRead),
        COPY_WRITE_BUFFER_BINDING if ARB_copy_buffer => |c| c.bound_name(CopyWrite),
        TEXTURE_BUFFER_BINDING if ARB_texture_buffer_object => |c| c.bound_name(Texture),
        DRAW_INDIRECT_BUFFER_BINDING if ARB_draw_indirect => |c| c.bound_name(DrawIndirect),
        DISPATCH_INDIRECT_BUFFER_BINDING if ARB_compute_shader => |c| c.bound_name(DispatchIndirect),
        PARAMETER_BUFFER_BINDING if ARB_indirect_parameters => |c| c.bound_name(Parameter),
        QUERY_BUFFER_BINDING if ARB_query_buffer_object => |c| c.bound_name(Query),
        TRANSFORM_FEEDBACK_BUFFER_BINDING if EXT_transform_feedback => |c| c.bound_name(TransformFeedback),
        MIN_MAP_BUFFER_ALIGNMENT if Desktop => |_| 64,

        UNIFORM_BUFFER_BINDING if ARB_uniform_buffer_object => |c| c.bound_name(Uniform),
        UNIFORM_BUFFER_BINDING if ARB_uniform_buffer_object => |c, i| name_of(&at(&c.buffers.uniform, i)?.buffer),
        UNIFORM_BUFFER_START if ARB_uniform_buffer_object => |c, i| at(&c.buffers.uniform, i)?.offset,
        UNIFORM_BUFFER_SIZE if ARB_uniform_buffer_object => |c, i| at(&c.buffers.uniform, i)?.size,
        UNIFORM_BUFFER_OFFSET_ALIGNMENT if ARB_uniform_buffer_object => |c| {
            c.capabilities().limits.uniform_buffer_alignment
        },

        SHADER_STORAGE_BUFFER_BINDING if ARB_shader_storage_buffer_object | Es31 => |c| c.bound_name(ShaderStorage),
        SHADER_STORAGE_BUFFER_BINDING if ARB_shader_storage_buffer_object | Es31 => |c, i| {
            name_of(&at(&c.buffers.storage, i)?.buffer)
        },
        SHADER_STORAGE_BUFFER_START if ARB_shader_storage_buffer_object | Es31 => |c, i| at(&c.buffers.storage, i)?.offset,
        SHADER_STORAGE_BUFFER_SIZE if ARB_shader_storage_buffer_object | Es31 => |c, i| at(&c.buffers.storage, i)?.size,
        SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT if ARB_shader_storage_buffer_object | Es31 => |c| {
            c.capabilities().limits.storage_buffer_alignment
        },

        ATOMIC_COUNTER_BUFFER_BINDING if ARB_shader_atomic_counters | Es31 => |c| c.bound_name(AtomicCounter),
        ATOMIC_COUNTER_BUFFER_BINDING if ARB_shader_atomic_counters | Es31 => |c, i| {
            name_of(&at(&c.buffers.atomic, i)?.buffer)
        },
        ATOMIC_COUNTER_BUFFER_START if ARB_shader_atomic_counters | Es31 => |c, i| at(&c.buffers.atomic, i)?.offset,
        ATOMIC_COUNTER_BUFFER_SIZE if ARB_shader_atomic_counters | Es31 => |c, i| at(&c.buffers.atomic, i)?.size,
    }
};
