//! The limits that shaders see, from those of the device.

use parking_lot::Mutex;

use crate::gpu;
use crate::shader::{Limits, Stage, StageLimits, Subgroups};

/// Worked out once for each device, which lives as long as the process.
pub fn shader_limits(device: &'static gpu::Device) -> &'static Limits {
    static KNOWN: Mutex<Vec<(&gpu::Device, &Limits)>> = Mutex::new(Vec::new());
    let mut known = KNOWN.lock();
    if let Some((_, limits)) = known.iter().find(|(other, _)| std::ptr::eq(*other, device)) {
        return limits;
    }
    let limits = Box::leak(Box::new(derive(device.capabilities())));
    known.push((device, limits));
    limits
}

/// The largest count in a mask of sample counts.
fn most_samples(mask: u32) -> u32 {
    1 << mask.max(1).ilog2()
}

fn derive(capabilities: &gpu::Capabilities) -> Limits {
    let (mut device, typical) = (capabilities.limits.clone(), Limits::default());
    if !capabilities.geometry_shader {
        // A computed geometry shader is bound only by memory, which grows with these.
        device.geometry_input_components = device.vertex_output_components;
        device.geometry_output_components = 128;
        device.geometry_output_vertices = 256;
        device.geometry_total_output_components = 1024;
        device.geometry_invocations = 32;
    }
    let stage = |inputs: u32, outputs: u32| StageLimits {
        max_uniform_components: device.uniform_buffer_range.min(65536) / 4,
        max_input_components: inputs.min(128),
        max_output_components: outputs.min(128),
        max_texture_image_units: device.stage_samplers.min(32),
        max_image_uniforms: device.stage_storage_images.min(16),
        ..typical.stages[0]
    };
    let mut stages = [stage(128, 128); 6];
    stages[Stage::Vertex as usize] = stage(64, device.vertex_output_components);
    stages[Stage::TessControl as usize] =
        stage(device.control_input_components, device.control_output_components);
    stages[Stage::TessEvaluation as usize] =
        stage(device.evaluation_input_components, device.evaluation_output_components);
    stages[Stage::Geometry as usize] =
        stage(device.geometry_input_components, device.geometry_output_components);
    stages[Stage::Fragment as usize] = stage(device.fragment_input_components, 128);
    // The position and the point size count against Vulkan's limit.
    let varying =
        device.vertex_output_components.min(device.fragment_input_components).min(128) - 8;
    let images = device.total_storage_images.min(6 * stages[0].max_image_uniforms);
    for (stage, limits) in Stage::ALL.into_iter().zip(&mut stages) {
        let stores = match stage {
            Stage::Compute => true,
            Stage::Fragment => capabilities.fragment_stores,
            _ => capabilities.vertex_stores,
        };
        if !stores {
            (
                limits.max_image_uniforms,
                limits.max_atomic_counters,
                limits.max_atomic_counter_buffers,
            ) = (0, 0, 0);
        }
    }
    Limits {
        stages,
        // GL demands these 60 and 64 even of a device that has no more in all.
        max_varying_components: varying.max(60),
        max_transform_feedback_interleaved_components: varying.max(64),
        max_combined_texture_image_units: 6 * stages[0].max_texture_image_units,
        max_draw_buffers: device.color_targets.min(gpu::MAX_COLOR_TARGETS as u32),
        max_cull_distances: device.cull_distances.min(8),
        min_program_texel_offset: device.texel_offset[0],
        max_program_texel_offset: device.texel_offset[1] as u32,
        min_program_texture_gather_offset: device.gather_offset[0],
        max_program_texture_gather_offset: device.gather_offset[1] as u32,
        max_geometry_output_vertices: device.geometry_output_vertices.min(256),
        max_geometry_total_output_components: device.geometry_total_output_components,
        max_geometry_shader_invocations: device.geometry_invocations.min(32),
        max_vertex_streams: device.feedback_streams.clamp(1, 4),
        max_viewports: device.viewports.clamp(1, gpu::MAX_VIEWPORTS as u32),
        max_views: gpu::MAX_VIEWS as u32,
        max_patch_vertices: device.patch_size.min(32),
        max_tess_gen_level: device.tessellation_level,
        max_tess_patch_components: device.control_patch_components.min(120),
        max_tess_control_total_output_components: device.control_total_output_components,
        max_samples: most_samples(device.color_samples & device.depth_samples),
        max_image_samples: Some(most_samples(device.storage_samples))
            .filter(|n| *n > 1)
            .unwrap_or(0),
        max_combined_image_uniforms: images,
        max_combined_shader_output_resources: images
            + typical.max_shader_storage_buffer_bindings
            + typical.max_draw_buffers,
        max_compute_work_group_invocations: device.compute_invocations,
        max_compute_shared_memory_size: device.compute_shared_memory,
        max_compute_work_group_count: device.compute_group_count.map(|n| n.min(i32::MAX as u32)),
        max_compute_work_group_size: device.compute_group_size,
        subgroups: Subgroups {
            size: device.subgroup_size,
            stages: device.subgroup_stages,
            features: device.subgroup_operations,
            quad_all_stages: capabilities.subgroup_quad_all_stages,
        },
        ..typical
    }
}
