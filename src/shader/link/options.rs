//! What linking depends on besides the shaders.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::shader::{Limits, StageLimits};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct LinkOptions {
    pub limits: Limits,
    pub link_limits: LinkLimits,
    /// The context is OpenGL ES, which needs both a vertex and a fragment shader.
    pub es: bool,
    /// Accept the rule-breaking that shipped programs rely on.
    pub lenient: bool,
    pub requests: Requests,
}

impl LinkOptions {
    /// The options for one of our own shaders, which is linked alone.
    pub fn internal() -> LinkOptions {
        let requests = Requests { separable: true, ..Requests::default() };
        // Fixed function has more inputs than an application's shader may.
        let limits = Limits { max_vertex_attribs: 32, ..Limits::default() };
        LinkOptions { limits, lenient: true, requests, ..LinkOptions::default() }
    }
}

/// What the application set on the program object before linking.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Requests {
    pub separable: bool,
    /// From `glBindAttribLocation`.
    pub attributes: BTreeMap<String, u32>,
    /// From `glBindFragDataLocationIndexed`: the colour number and the index.
    pub fragment_outputs: BTreeMap<String, (u32, u32)>,
    /// From `glTransformFeedbackVaryings`.
    pub feedback_varyings: Vec<String>,
    /// `GL_SEPARATE_ATTRIBS`, and not `GL_INTERLEAVED_ATTRIBS`.
    pub feedback_separate: bool,
}

/// The context's limits that only the linker checks, each named after its `glGet` query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct LinkLimits {
    /// For each stage.
    pub max_uniform_blocks: u32,
    /// For each stage.
    pub max_shader_storage_blocks: u32,
    pub max_combined_uniform_blocks: u32,
    pub max_combined_shader_storage_blocks: u32,
    pub max_uniform_block_size: u32,
    pub max_shader_storage_block_size: u32,
    pub max_subroutine_uniform_locations: u32,
    pub max_transform_feedback_separate_attribs: u32,
    pub max_transform_feedback_separate_components: u32,
}

impl LinkLimits {
    /// A stage that may have no images cannot write memory, and so has no storage blocks either.
    pub fn storage_blocks(&self, stage: &StageLimits) -> u32 {
        if stage.max_image_uniforms == 0 { 0 } else { self.max_shader_storage_blocks }
    }
}

impl Default for LinkLimits {
    /// The limits of a typical desktop device, for linking with no context.
    fn default() -> LinkLimits {
        LinkLimits {
            max_uniform_blocks: 14,
            max_shader_storage_blocks: 16,
            max_combined_uniform_blocks: 84,
            max_combined_shader_storage_blocks: 48,
            max_uniform_block_size: 65536,
            max_shader_storage_block_size: 1 << 27,
            max_subroutine_uniform_locations: 1024,
            max_transform_feedback_separate_attribs: 4,
            max_transform_feedback_separate_components: 4,
        }
    }
}
