//! The `glGet` rows of the limits on shaders.

use crate::gl::command::table::Query;
use crate::gl::{Context, at};
use crate::shader::Stage::{self, *};

/// The words in the default block and in as many uniform blocks as a stage may have.
fn combined_components(context: &Context, stage: Stage) -> u32 {
    let limits = &context.programs.link_limits;
    let in_blocks = limits.max_uniform_blocks * (limits.max_uniform_block_size / 4);
    in_blocks + context.setup.limits.stage(stage).max_uniform_components
}

fn subgroup_stages(context: &Context) -> u32 {
    use crate::enums::*;
    let bits = [
        VERTEX_SHADER_BIT,
        TESS_CONTROL_SHADER_BIT,
        TESS_EVALUATION_SHADER_BIT,
        GEOMETRY_SHADER_BIT,
        FRAGMENT_SHADER_BIT,
        COMPUTE_SHADER_BIT,
    ];
    let stages = context.setup.limits.subgroups.stages;
    (0..bits.len()).filter(|stage| stages >> stage & 1 == 1).map(|stage| bits[stage]).sum()
}

pub static QUERIES: &[Query] = queries! {
    MAX_VERTEX_UNIFORM_VECTORS if ARB_ES2_compatibility => |c| {
        c.setup.limits.stage(Vertex).max_uniform_components / 4
    },
    MAX_FRAGMENT_UNIFORM_VECTORS if ARB_ES2_compatibility => |c| {
        c.setup.limits.stage(Fragment).max_uniform_components / 4
    },
    MAX_VARYING_VECTORS if ARB_ES2_compatibility => |c| c.setup.limits.max_varying_components / 4,
    MAX_VARYING_COMPONENTS if Desktop | Es30 => |c| c.setup.limits.max_varying_components,
    MAX_COMBINED_TEXTURE_IMAGE_UNITS if Shaders => |c| c.setup.limits.max_combined_texture_image_units,
    MIN_PROGRAM_TEXEL_OFFSET if Gl30 | Es30 | EXT_gpu_shader4 => |c| {
        c.setup.limits.min_program_texel_offset
    },
    MAX_PROGRAM_TEXEL_OFFSET if Gl30 | Es30 | EXT_gpu_shader4 => |c| {
        c.setup.limits.max_program_texel_offset
    },
    MIN_PROGRAM_TEXTURE_GATHER_OFFSET if ARB_texture_gather => |c| {
        c.setup.limits.min_program_texture_gather_offset
    },
    MAX_PROGRAM_TEXTURE_GATHER_OFFSET if ARB_texture_gather => |c| {
        c.setup.limits.max_program_texture_gather_offset
    },
    MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB if ARB_texture_gather => |_| 4,
    MIN_FRAGMENT_INTERPOLATION_OFFSET
        if ARB_gpu_shader5 | OES_shader_multisample_interpolation => |c| {
        c.capabilities().limits.interpolation_offset[0]
    },
    MAX_FRAGMENT_INTERPOLATION_OFFSET
        if ARB_gpu_shader5 | OES_shader_multisample_interpolation => |c| {
        c.capabilities().limits.interpolation_offset[1]
    },
    FRAGMENT_INTERPOLATION_OFFSET_BITS
        if ARB_gpu_shader5 | OES_shader_multisample_interpolation => |c| {
        c.capabilities().limits.interpolation_offset_bits
    },
    MAX_CULL_DISTANCES if ARB_cull_distance => |c| c.setup.limits.max_cull_distances,
    MAX_COMBINED_CLIP_AND_CULL_DISTANCES if ARB_cull_distance => |c| {
        c.setup.limits.max_combined_clip_and_cull_distances
    },
    MAX_GEOMETRY_OUTPUT_VERTICES if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.max_geometry_output_vertices
    },
    MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.max_geometry_total_output_components
    },
    MAX_GEOMETRY_SHADER_INVOCATIONS if ARB_gpu_shader5 | OES_geometry_shader => |c| {
        c.setup.limits.max_geometry_shader_invocations
    },
    MAX_VERTEX_STREAMS if ARB_gpu_shader5 | ARB_transform_feedback3 => |c| {
        c.setup.limits.max_vertex_streams
    },
    MAX_PATCH_VERTICES if ARB_tessellation_shader => |c| c.setup.limits.max_patch_vertices,
    MAX_TESS_GEN_LEVEL if ARB_tessellation_shader => |c| c.setup.limits.max_tess_gen_level,
    MAX_TESS_PATCH_COMPONENTS if ARB_tessellation_shader => |c| c.setup.limits.max_tess_patch_components,
    MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.max_tess_control_total_output_components
    },
    MAX_COMBINED_UNIFORM_BLOCKS if ARB_uniform_buffer_object => |c| {
        c.programs.link_limits.max_combined_uniform_blocks
    },
    MAX_UNIFORM_BLOCK_SIZE if ARB_uniform_buffer_object => |c| {
        c.programs.link_limits.max_uniform_block_size
    },
    MAX_COMBINED_SHADER_STORAGE_BLOCKS if ARB_shader_storage_buffer_object => |c| {
        c.programs.link_limits.max_combined_shader_storage_blocks
    },
    MAX_SHADER_STORAGE_BLOCK_SIZE if ARB_shader_storage_buffer_object => |c| {
        c.programs.link_limits.max_shader_storage_block_size
    },
    MAX_COMBINED_ATOMIC_COUNTERS if ARB_shader_atomic_counters => |c| {
        c.setup.limits.max_combined_atomic_counters
    },
    MAX_COMBINED_ATOMIC_COUNTER_BUFFERS if ARB_shader_atomic_counters => |c| {
        c.setup.limits.max_combined_atomic_counter_buffers
    },
    MAX_ATOMIC_COUNTER_BUFFER_SIZE if ARB_shader_atomic_counters => |c| {
        c.setup.limits.max_atomic_counter_buffer_size
    },
    MAX_COMBINED_IMAGE_UNIFORMS if ARB_shader_image_load_store => |c| {
        c.setup.limits.max_combined_image_uniforms
    },
    MAX_COMBINED_SHADER_OUTPUT_RESOURCES
        if ARB_shader_image_load_store | ARB_shader_storage_buffer_object => |c| {
        c.setup.limits.max_combined_shader_output_resources
    },
    MAX_UNIFORM_LOCATIONS if ARB_explicit_uniform_location => |c| c.setup.limits.max_uniform_locations,
    SUBGROUP_SIZE_KHR if KHR_shader_subgroup => |c| c.setup.limits.subgroups.size,
    SUBGROUP_SUPPORTED_STAGES_KHR if KHR_shader_subgroup => |c| subgroup_stages(c),
    SUBGROUP_SUPPORTED_FEATURES_KHR if KHR_shader_subgroup => |c| c.setup.limits.subgroups.features,
    SUBGROUP_QUAD_ALL_STAGES_KHR if KHR_shader_subgroup => |c| {
        c.setup.limits.subgroups.quad_all_stages
    },
    MAX_SUBROUTINES if ARB_shader_subroutine => |c| c.setup.limits.max_subroutines,
    MAX_SUBROUTINE_UNIFORM_LOCATIONS if ARB_shader_subroutine => |c| {
        c.programs.link_limits.max_subroutine_uniform_locations
    },
    MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS if EXT_transform_feedback => |c| {
        c.setup.limits.max_transform_feedback_interleaved_components
    },
    MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS if EXT_transform_feedback => |c| {
        c.programs.link_limits.max_transform_feedback_separate_attribs
    },
    MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS if EXT_transform_feedback => |c| {
        c.programs.link_limits.max_transform_feedback_separate_components
    },
    MAX_COMPUTE_SHARED_MEMORY_SIZE if ARB_compute_shader => |c| {
        c.setup.limits.max_compute_shared_memory_size
    },
    MAX_COMPUTE_WORK_GROUP_INVOCATIONS if ARB_compute_shader => |c| {
        c.setup.limits.max_compute_work_group_invocations
    },
    MAX_COMPUTE_WORK_GROUP_COUNT if ARB_compute_shader => |c, index| {
        *at(&c.setup.limits.max_compute_work_group_count, index)?
    },
    MAX_COMPUTE_WORK_GROUP_SIZE if ARB_compute_shader => |c, index| {
        *at(&c.setup.limits.max_compute_work_group_size, index)?
    },
};

pub static STAGE_QUERIES: &[Query] = queries! {
    MAX_VERTEX_UNIFORM_COMPONENTS if Desktop | Es30 => |c| {
        c.setup.limits.stage(Vertex).max_uniform_components
    },
    MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS if ARB_uniform_buffer_object => |c| {
        combined_components(c, Vertex)
    },
    MAX_VERTEX_UNIFORM_BLOCKS if ARB_uniform_buffer_object => |c| {
        c.programs.link_limits.max_uniform_blocks
    },
    MAX_VERTEX_SHADER_STORAGE_BLOCKS if ARB_shader_storage_buffer_object => |c| {
        c.programs.link_limits.storage_blocks(c.setup.limits.stage(Vertex))
    },
    MAX_VERTEX_TEXTURE_IMAGE_UNITS if Shaders => |c| c.setup.limits.stage(Vertex).max_texture_image_units,
    MAX_VERTEX_IMAGE_UNIFORMS if ARB_shader_image_load_store | Es31 => |c| {
        c.setup.limits.stage(Vertex).max_image_uniforms
    },
    MAX_VERTEX_ATOMIC_COUNTERS if ARB_shader_atomic_counters => |c| {
        c.setup.limits.stage(Vertex).max_atomic_counters
    },
    MAX_VERTEX_ATOMIC_COUNTER_BUFFERS if ARB_shader_atomic_counters => |c| {
        c.setup.limits.stage(Vertex).max_atomic_counter_buffers
    },
    MAX_VERTEX_OUTPUT_COMPONENTS if Gl32 | Es30 => |c| c.setup.limits.stage(Vertex).max_output_components,

    MAX_TESS_CONTROL_UNIFORM_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_uniform_components
    },
    MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS if ARB_tessellation_shader => |c| {
        combined_components(c, TessControl)
    },
    MAX_TESS_CONTROL_UNIFORM_BLOCKS if ARB_tessellation_shader => |c| {
        c.programs.link_limits.max_uniform_blocks
    },
    MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS if ARB_tessellation_shader => |c| {
        c.programs.link_limits.storage_blocks(c.setup.limits.stage(TessControl))
    },
    MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_texture_image_units
    },
    MAX_TESS_CONTROL_IMAGE_UNIFORMS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_image_uniforms
    },
    MAX_TESS_CONTROL_ATOMIC_COUNTERS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_atomic_counters
    },
    MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_atomic_counter_buffers
    },
    MAX_TESS_CONTROL_INPUT_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_input_components
    },
    MAX_TESS_CONTROL_OUTPUT_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessControl).max_output_components
    },

    MAX_TESS_EVALUATION_UNIFORM_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_uniform_components
    },
    MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS if ARB_tessellation_shader => |c| {
        combined_components(c, TessEvaluation)
    },
    MAX_TESS_EVALUATION_UNIFORM_BLOCKS if ARB_tessellation_shader => |c| {
        c.programs.link_limits.max_uniform_blocks
    },
    MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS if ARB_tessellation_shader => |c| {
        c.programs.link_limits.storage_blocks(c.setup.limits.stage(TessEvaluation))
    },
    MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_texture_image_units
    },
    MAX_TESS_EVALUATION_IMAGE_UNIFORMS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_image_uniforms
    },
    MAX_TESS_EVALUATION_ATOMIC_COUNTERS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_atomic_counters
    },
    MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_atomic_counter_buffers
    },
    MAX_TESS_EVALUATION_INPUT_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_input_components
    },
    MAX_TESS_EVALUATION_OUTPUT_COMPONENTS if ARB_tessellation_shader => |c| {
        c.setup.limits.stage(TessEvaluation).max_output_components
    },

    MAX_GEOMETRY_UNIFORM_COMPONENTS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_uniform_components
    },
    MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS if Gl32 | OES_geometry_shader => |c| {
        combined_components(c, Geometry)
    },
    MAX_GEOMETRY_UNIFORM_BLOCKS if Gl32 | OES_geometry_shader => |c| {
        c.programs.link_limits.max_uniform_blocks
    },
    MAX_GEOMETRY_SHADER_STORAGE_BLOCKS if Gl32 | OES_geometry_shader => |c| {
        c.programs.link_limits.storage_blocks(c.setup.limits.stage(Geometry))
    },
    MAX_GEOMETRY_TEXTURE_IMAGE_UNITS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_texture_image_units
    },
    MAX_GEOMETRY_IMAGE_UNIFORMS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_image_uniforms
    },
    MAX_GEOMETRY_ATOMIC_COUNTERS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_atomic_counters
    },
    MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_atomic_counter_buffers
    },
    MAX_GEOMETRY_INPUT_COMPONENTS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_input_components
    },
    MAX_GEOMETRY_OUTPUT_COMPONENTS if Gl32 | OES_geometry_shader => |c| {
        c.setup.limits.stage(Geometry).max_output_components
    },

    MAX_FRAGMENT_UNIFORM_COMPONENTS if Desktop | Es30 => |c| {
        c.setup.limits.stage(Fragment).max_uniform_components
    },
    MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS if ARB_uniform_buffer_object => |c| {
        combined_components(c, Fragment)
    },
    MAX_FRAGMENT_UNIFORM_BLOCKS if ARB_uniform_buffer_object => |c| {
        c.programs.link_limits.max_uniform_blocks
    },
    MAX_FRAGMENT_SHADER_STORAGE_BLOCKS if ARB_shader_storage_buffer_object => |c| {
        c.programs.link_limits.storage_blocks(c.setup.limits.stage(Fragment))
    },
    MAX_TEXTURE_IMAGE_UNITS if Shaders => |c| c.setup.limits.stage(Fragment).max_texture_image_units,
    MAX_FRAGMENT_IMAGE_UNIFORMS if ARB_shader_image_load_store | Es31 => |c| {
        c.setup.limits.stage(Fragment).max_image_uniforms
    },
    MAX_FRAGMENT_ATOMIC_COUNTERS if ARB_shader_atomic_counters => |c| {
        c.setup.limits.stage(Fragment).max_atomic_counters
    },
    MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS if ARB_shader_atomic_counters => |c| {
        c.setup.limits.stage(Fragment).max_atomic_counter_buffers
    },
    MAX_FRAGMENT_INPUT_COMPONENTS if Gl32 | Es30 => |c| {
        c.setup.limits.stage(Fragment).max_input_components
    },

    MAX_COMPUTE_UNIFORM_COMPONENTS if ARB_compute_shader => |c| {
        c.setup.limits.stage(Compute).max_uniform_components
    },
    MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS if ARB_compute_shader => |c| {
        combined_components(c, Compute)
    },
    MAX_COMPUTE_UNIFORM_BLOCKS if ARB_compute_shader => |c| {
        c.programs.link_limits.max_uniform_blocks
    },
    MAX_COMPUTE_SHADER_STORAGE_BLOCKS if ARB_compute_shader => |c| {
        c.programs.link_limits.storage_blocks(c.setup.limits.stage(Compute))
    },
    MAX_COMPUTE_TEXTURE_IMAGE_UNITS if ARB_compute_shader => |c| {
        c.setup.limits.stage(Compute).max_texture_image_units
    },
    MAX_COMPUTE_IMAGE_UNIFORMS if ARB_compute_shader => |c| {
        c.setup.limits.stage(Compute).max_image_uniforms
    },
    MAX_COMPUTE_ATOMIC_COUNTERS if ARB_compute_shader => |c| {
        c.setup.limits.stage(Compute).max_atomic_counters
    },
    MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS if ARB_compute_shader => |c| {
        c.setup.limits.stage(Compute).max_atomic_counter_buffers
    },
};
