//! What the compiler needs to know about the context that compiles.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::extensions::SUBGROUP_FEATURES;
use super::{Extension, ExtensionSet, Stage};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Options {
    /// The highest desktop GLSL version accepted, such as 460; 0 in an ES context.
    pub desktop_version: u16,
    /// The highest GLSL ES version accepted, such as 320; 0 for none.
    pub es_version: u16,
    /// Whether the context has the compatibility profile's features.
    pub compatibility: bool,
    pub extensions: ExtensionSet,
    pub limits: Limits,
    /// Accept the rule-breaking that shipped programs rely on.
    pub lenient: bool,
    /// For our own shaders: names that start with `gl_Tachylite` may be declared, as uniforms (of any type, which
    /// become state uniforms like `gl_Fog`), structures, varyings or functions.
    pub internal: bool,
    pub includes: Includes,
}

impl Default for Options {
    /// A 4.6 compatibility context with every extension.
    fn default() -> Options {
        Options {
            desktop_version: 460,
            es_version: 320,
            compatibility: true,
            extensions: ExtensionSet::all(),
            limits: Limits::default(),
            lenient: false,
            internal: false,
            includes: Includes::default(),
        }
    }
}

impl Options {
    /// The options for our own shaders, which do not depend on what a context advertises.
    pub fn internal() -> Options {
        Options { internal: true, ..Options::default() }
    }

    /// Whether shaders of this stage may use the extension.
    pub fn offers(&self, extension: Extension, stage: Stage) -> bool {
        let Subgroups { stages, features, quad_all_stages, .. } = self.limits.subgroups;
        let has_quads = quad_all_stages || matches!(stage, Stage::Fragment | Stage::Compute);
        let backed = match SUBGROUP_FEATURES.iter().position(|feature| *feature == extension) {
            Some(_) if extension == Extension::KHR_shader_subgroup_quad && !has_quads => false,
            Some(bit) => features >> bit & 1 == 1 && stages >> stage as u32 & 1 == 1,
            None => true,
        };
        backed && self.extensions.contains(extension)
    }
}

/// The named strings of `ARB_shading_language_include`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Includes {
    /// Texts by absolute path, without `.` or `..` components.
    pub strings: Arc<BTreeMap<String, Arc<[u8]>>>,
    /// Absolute paths under which relative names are tried, in order.
    pub search_paths: Vec<String>,
}

/// The limits that each stage has its own value of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StageLimits {
    pub max_uniform_components: u32,
    pub max_input_components: u32,
    pub max_output_components: u32,
    pub max_texture_image_units: u32,
    pub max_image_uniforms: u32,
    pub max_atomic_counters: u32,
    pub max_atomic_counter_buffers: u32,
}

/// What the device's subgroups can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Subgroups {
    pub size: u32,
    /// Bit `stage as u32` for each stage that has them.
    pub stages: u32,
    /// The value of `GL_SUBGROUP_SUPPORTED_FEATURES_KHR`.
    pub features: u32,
    pub quad_all_stages: bool,
}

/// The context's limits that shaders can read or break, each named after its `glGet` query.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Limits {
    /// Indexed by `Stage`.
    pub stages: [StageLimits; 6],
    pub max_lights: u32,
    pub max_clip_planes: u32,
    pub max_texture_units: u32,
    pub max_texture_coords: u32,
    pub max_vertex_attribs: u32,
    pub max_varying_components: u32,
    pub max_combined_texture_image_units: u32,
    pub max_draw_buffers: u32,
    pub max_dual_source_draw_buffers: u32,
    pub max_clip_distances: u32,
    pub max_cull_distances: u32,
    pub max_combined_clip_and_cull_distances: u32,
    pub max_program_texel_offset: u32,
    pub max_program_texture_gather_offset: u32,
    pub max_geometry_output_vertices: u32,
    pub max_geometry_total_output_components: u32,
    pub max_geometry_shader_invocations: u32,
    pub max_vertex_streams: u32,
    pub max_viewports: u32,
    pub max_views: u32,
    pub max_patch_vertices: u32,
    pub max_tess_gen_level: u32,
    pub max_tess_patch_components: u32,
    pub max_tess_control_total_output_components: u32,
    pub max_samples: u32,
    pub max_image_units: u32,
    pub max_image_samples: u32,
    pub max_combined_image_uniforms: u32,
    pub max_combined_shader_output_resources: u32,
    pub max_combined_atomic_counters: u32,
    pub max_combined_atomic_counter_buffers: u32,
    pub max_atomic_counter_buffer_bindings: u32,
    pub max_atomic_counter_buffer_size: u32,
    pub max_uniform_buffer_bindings: u32,
    pub max_shader_storage_buffer_bindings: u32,
    pub max_uniform_locations: u32,
    pub max_subroutines: u32,
    pub max_transform_feedback_buffers: u32,
    pub max_transform_feedback_interleaved_components: u32,
    pub max_compute_work_group_invocations: u32,
    pub max_compute_shared_memory_size: u32,
    pub max_compute_work_group_count: [u32; 3],
    pub max_compute_work_group_size: [u32; 3],
    pub min_program_texel_offset: i32,
    pub min_program_texture_gather_offset: i32,
    pub subgroups: Subgroups,
}

impl Limits {
    pub fn stage(&self, stage: Stage) -> &StageLimits {
        &self.stages[stage as usize]
    }
}

impl Default for Limits {
    /// The limits of a typical desktop device, for compiling with no context.
    fn default() -> Limits {
        let stage = StageLimits {
            max_uniform_components: 16384,
            max_input_components: 128,
            max_output_components: 128,
            max_texture_image_units: 32,
            max_image_uniforms: 8,
            max_atomic_counters: 4096,
            max_atomic_counter_buffers: 8,
        };
        Limits {
            stages: [stage; 6],
            max_lights: 8,
            max_clip_planes: 8,
            max_texture_units: 8,
            max_texture_coords: 8,
            max_vertex_attribs: 16,
            max_varying_components: 128,
            max_combined_texture_image_units: 192,
            max_draw_buffers: 8,
            max_dual_source_draw_buffers: 1,
            max_clip_distances: 8,
            max_cull_distances: 8,
            max_combined_clip_and_cull_distances: 8,
            max_program_texel_offset: 7,
            max_program_texture_gather_offset: 31,
            max_geometry_output_vertices: 256,
            max_geometry_total_output_components: 1024,
            max_geometry_shader_invocations: 32,
            max_vertex_streams: 4,
            max_viewports: 16,
            max_views: 6,
            max_patch_vertices: 32,
            max_tess_gen_level: 64,
            max_tess_patch_components: 120,
            max_tess_control_total_output_components: 4096,
            max_samples: 4,
            max_image_units: 32,
            max_image_samples: 0,
            max_combined_image_uniforms: 48,
            max_combined_shader_output_resources: 48,
            max_combined_atomic_counters: 4096,
            max_combined_atomic_counter_buffers: 48,
            max_atomic_counter_buffer_bindings: 8,
            max_atomic_counter_buffer_size: 16384,
            max_uniform_buffer_bindings: 84,
            max_shader_storage_buffer_bindings: 48,
            max_uniform_locations: 4096,
            max_subroutines: 256,
            max_transform_feedback_buffers: 4,
            max_transform_feedback_interleaved_components: 128,
            max_compute_work_group_invocations: 1024,
            max_compute_shared_memory_size: 32768,
            max_compute_work_group_count: [65535; 3],
            max_compute_work_group_size: [1024, 1024, 64],
            min_program_texel_offset: -8,
            min_program_texture_gather_offset: -32,
            subgroups: Subgroups { size: 32, stages: 0x3F, features: 0xFF, quad_all_stages: true },
        }
    }
}
