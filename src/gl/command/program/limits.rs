//! The `glGet` rows of the limits on shaders.

use super::pipeline::STAGE_BITS;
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
    let stages = context.setup.limits.subgroups.stages;
    (0..6).filter(|stage| stages >> stage & 1 == 1).map(|stage| STAGE_BITS[stage]).sum()
}

/// Rows that each read something of the one group of limits that the first line names.
macro_rules! limits {
    (|$c:ident| $group:expr; $($name:ident if $($feature:ident)|+ => $($step:ident $(($argument:expr))?).+,)+) => {
        queries! { $($name if $($feature)|+ => |$c| $group$(.$step$(($argument))?)+),+ }
    };
}

/// Limits that every stage has, with their six names in the order of `Stage`. The features are those
/// that bring the limit to vertex and fragment shaders; the other stages bring their own.
macro_rules! stage_limits {
    ($(if $($feature:ident)|+ => |$c:ident, $stage:pat_param| $read:expr,
        $vertex:ident $control:ident $evaluation:ident $geometry:ident $fragment:ident $compute:ident;)+
    ) => {
        queries! {$(
            $vertex if $($feature)|+ => |$c| { let $stage = Vertex; $read },
            $control if ARB_tessellation_shader => |$c| { let $stage = TessControl; $read },
            $evaluation if ARB_tessellation_shader => |$c| { let $stage = TessEvaluation; $read },
            $geometry if Gl32 | OES_geometry_shader => |$c| { let $stage = Geometry; $read },
            $fragment if $($feature)|+ => |$c| { let $stage = Fragment; $read },
            $compute if ARB_compute_shader => |$c| { let $stage = Compute; $read },
        )+}
    };
}

pub static OF_COMPILER: &[Query] = limits! {
    |c| c.setup.limits;
    MAX_VARYING_COMPONENTS if Desktop | Es30 => max_varying_components,
    MAX_COMBINED_TEXTURE_IMAGE_UNITS if Shaders => max_combined_texture_image_units,
    MIN_PROGRAM_TEXEL_OFFSET if Gl30 | Es30 | EXT_gpu_shader4 => min_program_texel_offset,
    MAX_PROGRAM_TEXEL_OFFSET if Gl30 | Es30 | EXT_gpu_shader4 => max_program_texel_offset,
    MIN_PROGRAM_TEXTURE_GATHER_OFFSET if ARB_texture_gather => min_program_texture_gather_offset,
    MAX_PROGRAM_TEXTURE_GATHER_OFFSET if ARB_texture_gather => max_program_texture_gather_offset,
    MAX_CULL_DISTANCES if ARB_cull_distance => max_cull_distances,
    MAX_COMBINED_CLIP_AND_CULL_DISTANCES if ARB_cull_distance => max_combined_clip_and_cull_distances,
    MAX_GEOMETRY_OUTPUT_VERTICES if Gl32 | OES_geometry_shader => max_geometry_output_vertices,
    MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS if Gl32 | OES_geometry_shader => max_geometry_total_output_components,
    MAX_GEOMETRY_SHADER_INVOCATIONS if ARB_gpu_shader5 | OES_geometry_shader => max_geometry_shader_invocations,
    MAX_VERTEX_STREAMS if ARB_gpu_shader5 | ARB_transform_feedback3 => max_vertex_streams,
    MAX_PATCH_VERTICES if ARB_tessellation_shader => max_patch_vertices,
    MAX_TESS_GEN_LEVEL if ARB_tessellation_shader => max_tess_gen_level,
    MAX_TESS_PATCH_COMPONENTS if ARB_tessellation_shader => max_tess_patch_components,
    MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS if ARB_tessellation_shader => max_tess_control_total_output_components,
    MAX_COMBINED_ATOMIC_COUNTERS if ARB_shader_atomic_counters => max_combined_atomic_counters,
    MAX_COMBINED_ATOMIC_COUNTER_BUFFERS if ARB_shader_atomic_counters => max_combined_atomic_counter_buffers,
    MAX_ATOMIC_COUNTER_BUFFER_SIZE if ARB_shader_atomic_counters => max_atomic_counter_buffer_size,
    MAX_COMBINED_IMAGE_UNIFORMS if ARB_shader_image_load_store => max_combined_image_uniforms,
    MAX_UNIFORM_LOCATIONS if ARB_explicit_uniform_location => max_uniform_locations,
    SUBGROUP_SIZE_KHR if KHR_shader_subgroup => subgroups.size,
    SUBGROUP_SUPPORTED_FEATURES_KHR if KHR_shader_subgroup => subgroups.features,
    SUBGROUP_QUAD_ALL_STAGES_KHR if KHR_shader_subgroup => subgroups.quad_all_stages,
    MAX_SUBROUTINES if ARB_shader_subroutine => max_subroutines,
    MAX_COMPUTE_SHARED_MEMORY_SIZE if ARB_compute_shader => max_compute_shared_memory_size,
    MAX_COMPUTE_WORK_GROUP_INVOCATIONS if ARB_compute_shader => max_compute_work_group_invocations,
    MAX_VERTEX_OUTPUT_COMPONENTS if Gl32 | Es30 => stage(Vertex).max_output_components,
    MAX_TESS_CONTROL_INPUT_COMPONENTS if ARB_tessellation_shader => stage(TessControl).max_input_components,
    MAX_TESS_CONTROL_OUTPUT_COMPONENTS if ARB_tessellation_shader => stage(TessControl).max_output_components,
    MAX_TESS_EVALUATION_INPUT_COMPONENTS if ARB_tessellation_shader => stage(TessEvaluation).max_input_components,
    MAX_TESS_EVALUATION_OUTPUT_COMPONENTS if ARB_tessellation_shader => stage(TessEvaluation).max_output_components,
    MAX_GEOMETRY_INPUT_COMPONENTS if Gl32 | OES_geometry_shader => stage(Geometry).max_input_components,
    MAX_GEOMETRY_OUTPUT_COMPONENTS if Gl32 | OES_geometry_shader => stage(Geometry).max_output_components,
    MAX_FRAGMENT_INPUT_COMPONENTS if Gl32 | Es30 => stage(Fragment).max_input_components,
};

pub static OF_LINKER: &[Query] = limits! {
    |c| c.programs.link_limits;
    MAX_COMBINED_UNIFORM_BLOCKS if ARB_uniform_buffer_object => max_combined_uniform_blocks,
    MAX_UNIFORM_BLOCK_SIZE if ARB_uniform_buffer_object => max_uniform_block_size,
    MAX_COMBINED_SHADER_STORAGE_BLOCKS if ARB_shader_storage_buffer_object => max_combined_shader_storage_blocks,
    MAX_SHADER_STORAGE_BLOCK_SIZE if ARB_shader_storage_buffer_object => max_shader_storage_block_size,
    MAX_SUBROUTINE_UNIFORM_LOCATIONS if ARB_shader_subroutine => max_subroutine_uniform_locations,
    MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS if EXT_transform_feedback => max_transform_feedback_separate_attribs,
    MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS if EXT_transform_feedback => max_transform_feedback_separate_components,
};

pub static OF_STAGES: &[Query] = stage_limits! {
    if Desktop | Es30 => |c, stage| c.setup.limits.stage(stage).max_uniform_components,
        MAX_VERTEX_UNIFORM_COMPONENTS MAX_TESS_CONTROL_UNIFORM_COMPONENTS
        MAX_TESS_EVALUATION_UNIFORM_COMPONENTS MAX_GEOMETRY_UNIFORM_COMPONENTS
        MAX_FRAGMENT_UNIFORM_COMPONENTS MAX_COMPUTE_UNIFORM_COMPONENTS;
    if ARB_uniform_buffer_object => |c, stage| combined_components(c, stage),
        MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS
        MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS
        MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS;
    if ARB_uniform_buffer_object => |c, _| c.programs.link_limits.max_uniform_blocks,
        MAX_VERTEX_UNIFORM_BLOCKS MAX_TESS_CONTROL_UNIFORM_BLOCKS
        MAX_TESS_EVALUATION_UNIFORM_BLOCKS MAX_GEOMETRY_UNIFORM_BLOCKS
        MAX_FRAGMENT_UNIFORM_BLOCKS MAX_COMPUTE_UNIFORM_BLOCKS;
    if ARB_shader_storage_buffer_object => |c, stage| c.programs.link_limits.storage_blocks(c.setup.limits.stage(stage)),
        MAX_VERTEX_SHADER_STORAGE_BLOCKS MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS
        MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS MAX_GEOMETRY_SHADER_STORAGE_BLOCKS
        MAX_FRAGMENT_SHADER_STORAGE_BLOCKS MAX_COMPUTE_SHADER_STORAGE_BLOCKS;
    if Shaders => |c, stage| c.setup.limits.stage(stage).max_texture_image_units,
        MAX_VERTEX_TEXTURE_IMAGE_UNITS MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS
        MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS MAX_GEOMETRY_TEXTURE_IMAGE_UNITS
        MAX_TEXTURE_IMAGE_UNITS MAX_COMPUTE_TEXTURE_IMAGE_UNITS;
    if ARB_shader_image_load_store | Es31 => |c, stage| c.setup.limits.stage(stage).max_image_uniforms,
        MAX_VERTEX_IMAGE_UNIFORMS MAX_TESS_CONTROL_IMAGE_UNIFORMS
        MAX_TESS_EVALUATION_IMAGE_UNIFORMS MAX_GEOMETRY_IMAGE_UNIFORMS
        MAX_FRAGMENT_IMAGE_UNIFORMS MAX_COMPUTE_IMAGE_UNIFORMS;
    if ARB_shader_atomic_counters => |c, stage| c.setup.limits.stage(stage).max_atomic_counters,
        MAX_VERTEX_ATOMIC_COUNTERS MAX_TESS_CONTROL_ATOMIC_COUNTERS
        MAX_TESS_EVALUATION_ATOMIC_COUNTERS MAX_GEOMETRY_ATOMIC_COUNTERS
        MAX_FRAGMENT_ATOMIC_COUNTERS MAX_COMPUTE_ATOMIC_COUNTERS;
    if ARB_shader_atomic_counters => |c, stage| c.setup.limits.stage(stage).max_atomic_counter_buffers,
        MAX_VERTEX_ATOMIC_COUNTER_BUFFERS MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS
        MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS
        MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS;
};

pub static OTHERS: &[Query] = queries! {
    MAX_VERTEX_UNIFORM_VECTORS if ARB_ES2_compatibility => |c| c.setup.limits.stage(Vertex).max_uniform_components / 4,
    MAX_FRAGMENT_UNIFORM_VECTORS if ARB_ES2_compatibility => |c| {
        c.setup.limits.stage(Fragment).max_uniform_components / 4
    },
    MAX_VARYING_VECTORS if ARB_ES2_compatibility => |c| c.setup.limits.max_varying_components / 4,
    MAX_COMBINED_SHADER_OUTPUT_RESOURCES if ARB_shader_image_load_store | ARB_shader_storage_buffer_object => |c| {
        c.setup.limits.max_combined_shader_output_resources
    },
    MIN_FRAGMENT_INTERPOLATION_OFFSET if ARB_gpu_shader5 | OES_shader_multisample_interpolation => |c| {
        c.capabilities().limits.interpolation_offset[0]
    },
    MAX_FRAGMENT_INTERPOLATION_OFFSET if ARB_gpu_shader5 | OES_shader_multisample_interpolation => |c| {
        c.capabilities().limits.interpolation_offset[1]
    },
    FRAGMENT_INTERPOLATION_OFFSET_BITS if ARB_gpu_shader5 | OES_shader_multisample_interpolation => |c| {
        c.capabilities().limits.interpolation_offset_bits
    },
    MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB if ARB_texture_gather => |_| 4,
    SUBGROUP_SUPPORTED_STAGES_KHR if KHR_shader_subgroup => |c| subgroup_stages(c),
    MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS if EXT_transform_feedback => |c| {
        c.setup.limits.max_transform_feedback_interleaved_components
    },
    MAX_COMPUTE_WORK_GROUP_COUNT if ARB_compute_shader => |c, index| {
        *at(&c.setup.limits.max_compute_work_group_count, index)?
    },
    MAX_COMPUTE_WORK_GROUP_SIZE if ARB_compute_shader => |c, index| {
        *at(&c.setup.limits.max_compute_work_group_size, index)?
    },
};
