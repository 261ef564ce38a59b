//! Compute dispatches, and the barriers that order what shaders write.

use super::pipeline::{ALL_BINDINGS, Active, Pipeline};
use crate::enums::*;
use crate::gl::buffer::BufferTarget;
use crate::gl::{Context, Dirty, Gate, GlResult};
use crate::shader::Stage;
use crate::shader::generate::VariantKey;

fn within(counts: [u32; 3], limits: [u32; 3]) -> bool {
    counts.iter().zip(limits).all(|(count, limit)| *count <= limit)
}

impl Context {
    /// Gives the recorder the compute program and its resources. Returns whether to dispatch.
    fn prepare_dispatch(&mut self, group_size: Option<[u16; 3]>) -> GlResult<bool> {
        let executable = self.compute_executable()?;
        let stage = executable.program.stage(Stage::Compute);
        let variable = stage.is_some_and(|stage| stage.shader.layout.local_size_variable);
        ensure!(
            variable == group_size.is_some(),
            InvalidOperation,
            "either the shader or the call gives the group size"
        );
        let mut key =
            VariantKey { local_size: group_size.unwrap_or_default(), ..VariantKey::default() };
        if self.samplers_need_emulation() {
            key.samplers = self.sampler_key(&executable)?;
        }
        let mut active = Active::default();
        active.stages[Stage::Compute as usize] = Some(executable);
        let Some(pipeline) = Pipeline::find(&active.stages, self.device) else { return Ok(false) };
        let variant = pipeline.variant(&active.stages, key, self.device)?;
        self.recorder.set_program(&variant.program);
        active.variant = Some(variant);
        self.dirty = Dirty::all();
        self.bind_resources(&active, ALL_BINDINGS)?;
        self.condition_passes()
    }

    fn dispatch_groups(&mut self, groups: [u32; 3], group_size: Option<[u16; 3]>) -> GlResult {
        let most = self.limits.max_compute_work_group_count;
        let wanted = self.prepare_dispatch(group_size)?;
        ensure!(within(groups, most), InvalidValue, "there are more than {most:?} groups");
        if wanted { Ok(self.recorder.dispatch(groups)?) } else { Ok(()) }
    }

    #[doc(alias = "glDispatchCompute")]
    pub fn dispatch(&mut self, x: u32, y: u32, z: u32) -> GlResult {
        self.dispatch_groups([x, y, z], None)
    }

    #[doc(alias = "glDispatchComputeGroupSizeARB")]
    pub fn dispatch_sized(
        &mut self,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> GlResult {
        let (size, limits) = ([width, height, depth], self.limits);
        let invocations = 1..=limits.max_compute_work_group_invocations;
        let fits = within(size, limits.max_compute_work_group_size)
            && invocations.contains(&size.iter().product());
        ensure!(fits, InvalidValue, "a group cannot have the size {size:?}");
        self.dispatch_groups([x, y, z], Some(size.map(|side| side as u16)))
    }

    #[doc(alias = "glDispatchComputeIndirect")]
    pub fn dispatch_indirect(&mut self, offset: usize) -> GlResult {
        ensure!(
            !self.gate.contains(Gate::COMPILING),
            InvalidOperation,
            "a list cannot hold an indirect dispatch"
        );
        let buffer = self.argument_buffer(BufferTarget::DispatchIndirect, offset, 12)?;
        if self.prepare_dispatch(None)? {
            self.recorder.dispatch_indirect(&buffer, offset)?;
        }
        Ok(())
    }

    fn barrier_among(&mut self, bits: u32, known: u32) -> GlResult {
        ensure!(
            bits == ALL_BARRIER_BITS || bits & !known == 0,
            InvalidValue,
            "the barriers {bits:#x} have an unknown bit"
        );
        self.recorder.barrier();
        Ok(())
    }

    #[doc(alias = "glMemoryBarrier")]
    pub fn memory_barrier(&mut self, bits: u32) -> GlResult {
        // The bits run up to `GL_QUERY_BUFFER_BARRIER_BIT`, with a gap for one of NVIDIA's.
        self.barrier_among(
            bits,
            (2 * QUERY_BUFFER_BARRIER_BIT - 1) & !SHADER_GLOBAL_ACCESS_BARRIER_BIT_NV,
        )
    }

    #[doc(alias = "glMemoryBarrierByRegion")]
    pub fn memory_barrier_by_region(&mut self, bits: u32) -> GlResult {
        let images =
            FRAMEBUFFER_BARRIER_BIT | SHADER_IMAGE_ACCESS_BARRIER_BIT | TEXTURE_FETCH_BARRIER_BIT;
        self.barrier_among(
            bits,
            images | ATOMIC_COUNTER_BARRIER_BIT | SHADER_STORAGE_BARRIER_BIT | UNIFORM_BARRIER_BIT,
        )
    }

    #[doc(alias = "gl{Texture,Blend}Barrier{,NV}")]
    pub fn texture_barrier(&mut self) {
        self.recorder.barrier();
    }
}
