//! Our own compute shaders, which come before and after the program's in a computed draw.

use std::ops::Range;
use std::sync::Arc;

use crate::gl::GlResult;
use crate::gl::operation::draw::Drawing;
use crate::gl::state::program::{Executable, Executables, Pipeline, Variant};
use crate::gpu;
use crate::shader::Stage;
use crate::shader::generate::{Source, VariantKey};

/// The shaders in `shaders/geometry/`. Each says what its parameters are.
#[derive(Clone, Copy)]
pub enum Step {
    Number,
    Fetch,
    Settle,
    Capture,
}

macro_rules! source {
    ($name:literal) => {
        concat!(
            include_str!("../../../../../shaders/geometry/work.glsl"),
            include_str!(concat!("../../../../../shaders/geometry/", $name))
        )
    };
}

const SOURCES: [&str; 4] = [
    source!("number.comp"),
    source!("fetch.comp"),
    source!("settle.comp"),
    source!("capture.comp"),
];

pub type Bound<'a> = Option<(&'a Arc<gpu::Buffer>, Range<usize>)>;

pub fn whole(buffer: Option<&Arc<gpu::Buffer>>) -> Bound<'_> {
    buffer.map(|buffer| (buffer, 0..buffer.size()))
}

/// What a context keeps for computed draws.
#[derive(Default)]
pub struct Resources {
    /// The buffer of the draw that is being made.
    pub work: Option<Arc<gpu::Buffer>>,
    steps: [Option<(Arc<Executable>, Arc<Variant>)>; 4],
}

fn build(step: Step, device: &'static gpu::Device) -> GlResult<(Arc<Executable>, Arc<Variant>)> {
    let executable = Executable::internal(&[(Stage::Compute, SOURCES[step as usize])])?;
    let mut stages = Executables::default();
    stages[Stage::Compute as usize] = Some(executable.clone());
    let Some(pipeline) = Pipeline::find(&stages, device) else {
        bail!(InvalidOperation, "cannot build a shader")
    };
    Ok((executable, pipeline.variant(&stages, VariantKey::default(), device)?))
}

impl Drawing<'_> {
    /// `buffers` are the bindings from 1 on.
    pub(super) fn run_step(
        &mut self,
        step: Step,
        groups: u32,
        parameters: &[u32],
        buffers: &[Bound],
    ) -> GlResult {
        let Resources { work, steps } = &mut self.draw.computed;
        let (executable, variant) = match &mut steps[step as usize] {
            Some(built) => built,
            unbuilt => unbuilt.insert(build(step, self.setup.device)?),
        };
        self.recorder.set_program(&variant.program);

        for &(index, binding, _) in &variant.bindings.others {
            let Source::StorageBlock(block) = binding.source else {
                self.recorder.set_uniform_data(index, bytemuck::cast_slice(parameters))?;
                continue;
            };
            let buffer = match executable.program.layout.storage_blocks[block as usize].binding {
                0 => whole(work.as_ref()),
                point => buffers[point as usize - 1].clone(),
            };
            self.recorder.set_buffer(index, buffer);
        }
        Ok(self.recorder.dispatch([groups, 1, 1])?)
    }
}
