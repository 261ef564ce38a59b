//! Compute dispatches, and the barriers that order what shaders write.

use crate::enums::*;
use crate::gl::operation::draw::Drawing;
use crate::gl::state::buffer::BufferTarget;
use crate::gl::{Context, Gate, GlResult};
use crate::gpu::Recorder;

fn within(counts: [u32; 3], limits: [u32; 3]) -> bool {
    counts.iter().zip(limits).all(|(count, limit)| *count <= limit)
}

fn barrier_among(recorder: &mut Recorder, bits: u32, known: u32) -> GlResult {
    let are_known = bits == ALL_BARRIER_BITS || bits & !known == 0;
    ensure!(are_known, InvalidValue, "the barriers {bits:#x} have an unknown bit");
    recorder.barrier();
    Ok(())
}

impl Context {
    fn dispatch_groups(&mut self, groups: [u32; 3], group_size: Option<[u16; 3]>) -> GlResult {
        let most = self.setup.limits.max_compute_work_group_count;
        let wanted = Drawing!(self).prepare_dispatch(group_size)?;
        ensure!(within(groups, most), InvalidValue, "there are more than {most:?} groups");
        if wanted { Ok(self.recorder.dispatch(groups)?) } else { Ok(()) }
    }

    #[doc(alias = "glDispatchCompute")]
    pub fn dispatch(&mut self, groups: [u32; 3]) -> GlResult {
        self.dispatch_groups(groups, None)
    }

    #[doc(alias = "glDispatchComputeGroupSizeARB")]
    pub fn dispatch_sized(&mut self, groups: [u32; 3], size: [u32; 3]) -> GlResult {
        let limits = self.setup.limits;
        let invocations = 1..=limits.max_compute_work_group_invocations;
        let fits = within(size, limits.max_compute_work_group_size)
            && invocations.contains(&size.iter().product());
        ensure!(fits, InvalidValue, "a group cannot have the size {size:?}");
        self.dispatch_groups(groups, Some(size.map(|side| side as u16)))
    }

    #[doc(alias = "glDispatchComputeIndirect")]
    pub fn dispatch_indirect(&mut self, offset: usize) -> GlResult {
        let is_immediate = !self.gate.contains(Gate::COMPILING);
        ensure!(is_immediate, InvalidOperation, "a list cannot hold an indirect dispatch");
        let buffer = self.buffers.arguments(BufferTarget::DispatchIndirect, offset, 12)?;
        if Drawing!(self).prepare_dispatch(None)? {
            self.recorder.dispatch_indirect(&buffer, offset)?;
        }
        Ok(())
    }

    #[doc(alias = "glMemoryBarrier")]
    pub fn memory_barrier(&mut self, bits: u32) -> GlResult {
        // The bits run up to `GL_QUERY_BUFFER_BARRIER_BIT`, with a gap for one of NVIDIA's.
        barrier_among(
            &mut self.recorder,
            bits,
            (2 * QUERY_BUFFER_BARRIER_BIT - 1) & !SHADER_GLOBAL_ACCESS_BARRIER_BIT_NV,
        )
    }

    #[doc(alias = "glMemoryBarrierByRegion")]
    pub fn memory_barrier_by_region(&mut self, bits: u32) -> GlResult {
        let images =
            FRAMEBUFFER_BARRIER_BIT | SHADER_IMAGE_ACCESS_BARRIER_BIT | TEXTURE_FETCH_BARRIER_BIT;
        barrier_among(
            &mut self.recorder,
            bits,
            images | ATOMIC_COUNTER_BARRIER_BIT | SHADER_STORAGE_BARRIER_BIT | UNIFORM_BARRIER_BIT,
        )
    }

    #[doc(alias = "glBlendBarrier{,NV}")]
    #[doc(alias = "glFramebufferFetchBarrierEXT")]
    pub fn blend_barrier(&mut self) {
        self.recorder.target_barrier();
    }

    #[doc(alias = "glTextureBarrier{,NV}")]
    pub fn texture_barrier(&mut self) {
        self.recorder.barrier();
    }
}
