//! Shader and program objects.
//!
//! Compiles and links run on worker threads, and a call waits only when it needs the result. A
//! successful link makes an [`Executable`], which is all that a draw sees.

mod binary;
mod cache;
mod compiler;
mod current;
mod executable;
mod include;
mod interface;
mod limits;
mod linking;
mod objects;
mod pipeline;
mod query;
mod shader;
mod spirv;
mod subroutine;
mod types;
mod uniform;
mod variables;
mod workers;

use std::sync::Arc;

pub use compiler::generate_cached;
pub use executable::{Executable, Values};
pub use objects::Shared;

use super::get::Tables;
use super::{Names, Setup};
use crate::shader::Options;
use crate::shader::link::LinkLimits;
use objects::Program;
use pipeline::Pipeline;

pub struct State {
    /// From `glUseProgram`.
    current: Option<Arc<Program>>,
    /// What `glUniform…` changes.
    active: Option<Arc<Executable>>,
    pub(super) pipelines: Names<Pipeline>,
    bound_pipeline: u32,
    /// From `glMaxShaderCompilerThreadsKHR`.
    compiler_threads: u32,
    options: Arc<Options>,
    link_limits: LinkLimits,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {
            current: None,
            active: None,
            pipelines: Names::default(),
            bound_pipeline: 0,
            compiler_threads: u32::MAX,
            options: Arc::new(compiler::options(setup)),
            link_limits: limits::link_limits(&setup.device.capabilities().limits),
        }
    }
}

pub static TABLES: Tables =
    Tables { queries: &[current::QUERIES, limits::QUERIES, limits::STAGE_QUERIES], switches: &[] };
