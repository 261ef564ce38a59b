//! Shader and program objects.
//!
//! Compiles and links run on worker threads, and a call waits only when it needs the result. A
//! successful link makes an [`Executable`], which is all that a draw sees.

mod bindings;
mod cache;
mod compiler;
mod current;
mod executable;
mod input;
mod objects;
mod pipeline;
mod variant;
mod workers;

use std::sync::Arc;

pub use bindings::Bindings;
pub use compiler::{Compiled, compile, digest_of, generate_cached, link};
pub use current::{Executables, Selector, selectors, uniforms};
pub use executable::{BY_HANDLE, Executable, Values, clashing_unit, used_samplers};
pub use input::Input;
pub use objects::{Binary, Object, Program, Shader, ShaderState, Shared};
pub use pipeline::ProgramPipeline;
pub use variant::{Pipeline, Variant, ids, shader_target};
pub use workers::{Outcome, Task};

use crate::gl::{GlResult, Names, Setup};
use crate::shader::link::LinkLimits;
use crate::shader::{Options, Stage, stored};
use crate::{config, gpu};
use compiler::options;

pub struct State {
    /// From `glUseProgram`.
    pub current: Option<Arc<Program>>,
    /// What `glUniform…` changes.
    pub active: Option<Arc<Executable>>,
    pub pipelines: Names<ProgramPipeline>,
    pub bound_pipeline: u32,
    /// From `glMaxShaderCompilerThreadsKHR`.
    pub compiler_threads: u32,
    pub options: Arc<Options>,
    pub link_limits: LinkLimits,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {
            current: None,
            active: None,
            pipelines: Names::default(),
            bound_pipeline: 0,
            compiler_threads: u32::MAX,
            options: Arc::new(options(setup)),
            link_limits: link_limits(&setup.device.capabilities().limits),
        }
    }

    /// Stands for all that must be the same where a binary is loaded: the build, the context's
    /// features and the device's limits.
    pub fn binary_origin(&self) -> u128 {
        digest_of((config::cache::build_id(), &self.options, self.link_limits))
    }

    pub fn binary_of(&self, executable: &Arc<Executable>) -> Arc<[u8]> {
        let encode = || {
            let (own, origin) = (executable.clone(), self.binary_origin());
            let outcome = Task::run(move || {
                let binary = stored::encode_program(own.program.clone(), own.digest, origin);
                binary.map(Arc::from).ok_or("the program cannot be stored").into()
            });
            outcome.value.unwrap_or_default()
        };
        executable.binary.get_or_init(encode).clone()
    }

    /// The executable of the last stage before the rasteriser.
    pub fn feedback_source(&self, setup: &Setup) -> GlResult<Option<Arc<Executable>>> {
        Ok(self
            .stage_executables(setup)?
            .into_iter()
            .take(Stage::Fragment as usize)
            .flatten()
            .next_back())
    }
}

fn link_limits(device: &gpu::Limits) -> LinkLimits {
    let typical = LinkLimits::default();
    // Atomic counter buffers are storage buffers too, so GL's blocks get only half of them.
    let max_shader_storage_blocks = (device.stage_storage_buffers / 2).clamp(4, 16);
    LinkLimits {
        max_shader_storage_blocks,
        max_combined_shader_storage_blocks: (device.total_storage_buffers / 2)
            .clamp(8, typical.max_combined_shader_storage_blocks),
        max_uniform_block_size: device.uniform_buffer_range.min(typical.max_uniform_block_size),
        max_shader_storage_block_size: device.storage_buffer_range.min(1 << 30),
        ..typical
    }
}
