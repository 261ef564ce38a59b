//! The linker: typed shaders in, one merged shader for each stage and all reflection out.

mod layout;
mod options;
mod program;
mod resource;

use std::sync::Arc;

pub use layout::{Layout, Shape};
pub use options::{LinkLimits, LinkOptions, Requests};
pub use program::*;
pub use resource::{Interface, Resource, Resources};

use super::ir::Shader;

/// Why a program does not link. `Display` gives the info log's line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("error: {0}")]
pub struct LinkError(pub String);

pub fn link(shaders: &[Arc<Shader>], options: &LinkOptions) -> Result<Program, LinkError> {
    let _ = (shaders, options);
    todo!()
}
