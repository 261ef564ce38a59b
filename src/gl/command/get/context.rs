//! The queries about the context itself.

use super::strings::strings;
use crate::enums::*;
use crate::gl::command::table::{Query, Tables};
use crate::gl::{Api, Context, at, video_memory};

pub static TABLES: Tables = Tables {
    queries: &[
        queries! {
        MAJOR_VERSION if Desktop | Es30 => |c| c.setup.features.version.0,
        MINOR_VERSION if Desktop | Es30 => |c| c.setup.features.version.1,
        NUM_EXTENSIONS if Desktop | Es30 => |c| strings(&c.setup).extensions.len(),
        NUM_SHADING_LANGUAGE_VERSIONS if Gl43 => |c| strings(&c.setup).languages.len(),
        NUM_SPIR_V_EXTENSIONS if ARB_spirv_extensions => |c| strings(&c.setup).spirv_extensions.len(),
        NUM_DEVICE_UUIDS_EXT if EXT_memory_object | EXT_semaphore => |_| 1,
        CONTEXT_FLAGS if Desktop | Es20 => |c| flags(c),
        CONTEXT_PROFILE_MASK if Gl32 => |c| match c.setup.features.api {
            Api::Core => CONTEXT_CORE_PROFILE_BIT,
            _ => CONTEXT_COMPATIBILITY_PROFILE_BIT,
        },
        CONTEXT_RELEASE_BEHAVIOR if KHR_context_flush_control => |c| {
            if c.setup.description.flush_on_release { CONTEXT_RELEASE_BEHAVIOR_FLUSH } else { NONE }
        },
        CONTEXT_ROBUST_ACCESS if KHR_robustness => |c| c.setup.description.robust_access,
        RESET_NOTIFICATION_STRATEGY if ARB_robustness | KHR_robustness => |c| {
            if c.setup.description.lose_on_reset { LOSE_CONTEXT_ON_RESET } else { NO_RESET_NOTIFICATION }
        }},
        LIMITS,
        MEMORY,
    ],
    switches: &[],
};

static LIMITS: &[Query] = queries! {
    MAX_DRAW_BUFFERS if Shaders => |c| c.setup.limits.max_draw_buffers,
    MAX_DUAL_SOURCE_DRAW_BUFFERS if ARB_blend_func_extended => |c| c.setup.limits.max_dual_source_draw_buffers,
    MAX_SAMPLES if EXT_framebuffer_multisample | EXT_multisampled_render_to_texture => |c| c.setup.limits.max_samples,
    MAX_UNIFORM_BUFFER_BINDINGS if ARB_uniform_buffer_object => |c| c.setup.limits.max_uniform_buffer_bindings,
    MAX_SHADER_STORAGE_BUFFER_BINDINGS if ARB_shader_storage_buffer_object | Es31 => |c| {
        c.setup.limits.max_shader_storage_buffer_bindings
    },
    MAX_ATOMIC_COUNTER_BUFFER_BINDINGS if ARB_shader_atomic_counters | Es31 => |c| {
        c.setup.limits.max_atomic_counter_buffer_bindings
    },
    MAX_TRANSFORM_FEEDBACK_BUFFERS if ARB_transform_feedback3 => |c| c.setup.limits.max_transform_feedback_buffers,
    MAX_IMAGE_UNITS if ARB_shader_image_load_store | Es31 => |c| c.setup.limits.max_image_units,
    MAX_IMAGE_SAMPLES if ARB_shader_image_load_store => |c| c.setup.limits.max_image_samples,
    MAX_COMPUTE_VARIABLE_GROUP_INVOCATIONS_ARB if ARB_compute_variable_group_size => |c| {
        c.setup.limits.max_compute_work_group_invocations
    },
    MAX_COMPUTE_VARIABLE_GROUP_SIZE_ARB if ARB_compute_variable_group_size => |c, axis| {
        *at(&c.setup.limits.max_compute_work_group_size, axis)?
    },
    MAX_SHININESS_NV if NV_light_max_exponent => |_| 128,
    MAX_SPOT_EXPONENT_NV if NV_light_max_exponent => |_| 128,
};

/// Sizes in KiB. Nothing is ever evicted, and there is no second pool.
static MEMORY: &[Query] = queries! {
    GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX if NVX_gpu_memory_info => |c| total_memory(c),
    GPU_MEMORY_INFO_TOTAL_AVAILABLE_MEMORY_NVX if NVX_gpu_memory_info => |c| total_memory(c),
    GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX if NVX_gpu_memory_info => |c| free_memory(c)[0],
    GPU_MEMORY_INFO_EVICTION_COUNT_NVX if NVX_gpu_memory_info => |_| 0,
    GPU_MEMORY_INFO_EVICTED_MEMORY_NVX if NVX_gpu_memory_info => |_| 0,
    VBO_FREE_MEMORY_ATI if ATI_meminfo => |c| free_memory(c),
    TEXTURE_FREE_MEMORY_ATI if ATI_meminfo => |c| free_memory(c),
    RENDERBUFFER_FREE_MEMORY_ATI if ATI_meminfo => |c| free_memory(c),
};

fn total_memory(context: &Context) -> i32 {
    (video_memory(context.setup.device) >> 10).min(i32::MAX as u64) as i32
}

/// What this process has left, the largest block of it, and the same for the second pool.
fn free_memory(context: &Context) -> [i32; 4] {
    let used = i32::try_from(context.setup.device.memory_in_use() >> 10).unwrap_or(i32::MAX);
    let free = (total_memory(context) - used).max(0);
    let largest = context.capabilities().limits.buffer_size >> 10;
    [free, largest.min(free as u64) as i32, 0, 0]
}

fn flags(context: &Context) -> u32 {
    let description = &context.setup.description;
    let bits = [
        (description.forward_compatible, CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
        (description.debug, CONTEXT_FLAG_DEBUG_BIT),
        (description.robust_access, CONTEXT_FLAG_ROBUST_ACCESS_BIT),
        (description.no_error, CONTEXT_FLAG_NO_ERROR_BIT),
    ];
    bits.iter().filter(|(set, _)| *set).map(|(_, bit)| bit).sum()
}
