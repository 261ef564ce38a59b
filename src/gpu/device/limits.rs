//! Reads a device's limits.

use super::capabilities::{Capabilities, Limits};
use super::instance::{Adapter, Instance};
use crate::gpu::{MAX_COLOR_TARGETS, MAX_PUSHED_BYTES, MAX_VERTEX_BUFFERS, MAX_VIEWPORTS};
use ash::{ext, khr, vk};

/// The properties beyond Vulkan 1.0's. Those of a missing extension are zero.
#[derive(Default)]
pub struct Properties {
    pub maintenance3: vk::PhysicalDeviceMaintenance3Properties<'static>,
    pub subgroups: vk::PhysicalDeviceSubgroupProperties<'static>,
    pub feedback: vk::PhysicalDeviceTransformFeedbackPropertiesEXT<'static>,
    pub push: vk::PhysicalDevicePushDescriptorPropertiesKHR<'static>,
    pub provoking: vk::PhysicalDeviceProvokingVertexPropertiesEXT<'static>,
    pub host_memory: vk::PhysicalDeviceExternalMemoryHostPropertiesEXT<'static>,
    pub portability: vk::PhysicalDevicePortabilitySubsetPropertiesKHR<'static>,
    pub locations: vk::PhysicalDeviceSampleLocationsPropertiesEXT<'static>,
    pub indexing: vk::PhysicalDeviceDescriptorIndexingProperties<'static>,
    pub libraries: vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT<'static>,
}

impl Properties {
    pub fn read(instance: &Instance, adapter: &Adapter) -> Self {
        let mut this = Self::default();
        let mut chain = vk::PhysicalDeviceProperties2::default()
            .push_next(&mut this.maintenance3)
            .push_next(&mut this.subgroups);
        let optional: [(_, &mut dyn vk::ExtendsPhysicalDeviceProperties2); _] = [
            (khr::portability_subset::NAME, &mut this.portability),
            (ext::transform_feedback::NAME, &mut this.feedback),
            (khr::push_descriptor::NAME, &mut this.push),
            (ext::provoking_vertex::NAME, &mut this.provoking),
            (ext::external_memory_host::NAME, &mut this.host_memory),
            (ext::sample_locations::NAME, &mut this.locations),
            (ext::descriptor_indexing::NAME, &mut this.indexing),
            (ext::graphics_pipeline_library::NAME, &mut this.libraries),
        ];
        for (extension, structure) in optional {
            if adapter.has_extension(extension) {
                chain = chain.push_next(structure);
            }
        }
        // SAFETY: the chain holds only structures that the device knows.
        unsafe { instance.raw.get_physical_device_properties2(adapter.handle, &mut chain) };
        this
    }

    /// The limits, lowered to what a device without the masked features would report.
    pub fn limits(&self, adapter: &Adapter, has: &Capabilities) -> Limits {
        let core = &adapter.properties.limits;
        let when = |present: bool, limit: u32| if present { limit } else { 0 };
        let streams = self.feedback.max_transform_feedback_streams;
        let depth_samples =
            core.framebuffer_depth_sample_counts & core.framebuffer_stencil_sample_counts;
        let family = &adapter.queue_families[adapter.family as usize];
        Limits {
            image_size_1d: core.max_image_dimension1_d,
            image_size_2d: core.max_image_dimension2_d,
            image_size_3d: core.max_image_dimension3_d,
            image_size_cube: core.max_image_dimension_cube,
            image_layers: core.max_image_array_layers,
            texel_buffer_elements: core.max_texel_buffer_elements,
            uniform_buffer_range: core.max_uniform_buffer_range,
            storage_buffer_range: core.max_storage_buffer_range,
            uniform_buffer_alignment: core.min_uniform_buffer_offset_alignment as u32,
            storage_buffer_alignment: core.min_storage_buffer_offset_alignment as u32,
            texel_buffer_alignment: core.min_texel_buffer_offset_alignment as u32,
            stage_samplers: core
                .max_per_stage_descriptor_samplers
                .min(core.max_per_stage_descriptor_sampled_images),
            stage_uniform_buffers: core.max_per_stage_descriptor_uniform_buffers,
            stage_storage_buffers: core.max_per_stage_descriptor_storage_buffers,
            stage_storage_images: core.max_per_stage_descriptor_storage_images,
            total_storage_buffers: core.max_descriptor_set_storage_buffers,
            total_storage_images: core.max_descriptor_set_storage_images,
            vertex_attributes: core.max_vertex_input_attributes.min(MAX_VERTEX_BUFFERS as u32),
            vertex_bindings: core.max_vertex_input_bindings.min(MAX_VERTEX_BUFFERS as u32),
            vertex_stride: core.max_vertex_input_binding_stride.min(u16::MAX.into()),
            vertex_stride_alignment: self
                .portability
                .min_vertex_input_binding_stride_alignment
                .max(1),
            vertex_output_components: core.max_vertex_output_components,
            tessellation_level: core.max_tessellation_generation_level,
            patch_size: core.max_tessellation_patch_size,
            control_input_components: core.max_tessellation_control_per_vertex_input_components,
            control_output_components: core.max_tessellation_control_per_vertex_output_components,
            control_patch_components: core.max_tessellation_control_per_patch_output_components,
            control_total_output_components: core.max_tessellation_control_total_output_components,
            evaluation_input_components: core.max_tessellation_evaluation_input_components,
            evaluation_output_components: core.max_tessellation_evaluation_output_components,
            geometry_invocations: core.max_geometry_shader_invocations,
            geometry_input_components: core.max_geometry_input_components,
            geometry_output_components: core.max_geometry_output_components,
            geometry_output_vertices: core.max_geometry_output_vertices,
            geometry_total_output_components: core.max_geometry_total_output_components,
            fragment_input_components: core.max_fragment_input_components,
            color_targets: core.max_color_attachments.min(MAX_COLOR_TARGETS as u32),
            push_constant_bytes: core.max_push_constants_size.min(MAX_PUSHED_BYTES as u32) & !15,
            strict_lines: core.strict_lines != 0,
            subpass_inputs: core.max_per_stage_descriptor_input_attachments,
            compute_shared_memory: core.max_compute_shared_memory_size,
            compute_group_count: core.max_compute_work_group_count,
            compute_group_size: core.max_compute_work_group_size,
            compute_invocations: core.max_compute_work_group_invocations,
            subpixel_bits: core.sub_pixel_precision_bits,
            index_value: core.max_draw_indexed_index_value,
            subgroup_size: self.subgroups.subgroup_size,
            subgroup_stages: when(has.subgroups, self.subgroups.supported_stages.as_raw() & 0x3F),
            subgroup_operations: when(
                has.subgroups,
                self.subgroups.supported_operations.as_raw() & 0xFF,
            ),
            lod_bias: core.max_sampler_lod_bias,
            viewport_size: core.max_viewport_dimensions,
            viewport_bounds: core.viewport_bounds_range,
            viewport_subpixel_bits: core.viewport_sub_pixel_bits,
            interpolation_offset_bits: core.sub_pixel_interpolation_offset_bits,
            framebuffer_layers: core.max_framebuffer_layers,
            storage_samples: core.storage_image_sample_counts.as_raw(),
            no_attachment_samples: core.framebuffer_no_attachments_sample_counts.as_raw(),
            point_size_granularity: core.point_size_granularity,
            line_width_granularity: core.line_width_granularity,
            buffer_size: self.maintenance3.max_memory_allocation_size.min(isize::MAX as u64),
            host_memory_alignment: self.host_memory.min_imported_host_pointer_alignment as u32,
            anisotropy: if has.anisotropy { core.max_sampler_anisotropy } else { 1.0 },
            viewports: when(has.multi_viewport, core.max_viewports).clamp(1, MAX_VIEWPORTS as u32),
            texel_offset: [core.min_texel_offset, core.max_texel_offset as i32],
            gather_offset: [core.min_texel_gather_offset, core.max_texel_gather_offset as i32],
            interpolation_offset: [core.min_interpolation_offset, core.max_interpolation_offset],
            framebuffer_size: [core.max_framebuffer_width, core.max_framebuffer_height],
            color_samples: core.framebuffer_color_sample_counts.as_raw(),
            depth_samples: depth_samples.as_raw(),
            clip_distances: when(has.clip_distance, core.max_clip_distances),
            cull_distances: when(has.cull_distance, core.max_cull_distances),
            point_size: if has.large_points { core.point_size_range } else { [1.0; 2] },
            line_width: if has.wide_lines { core.line_width_range } else { [1.0; 2] },
            feedback_streams: when(
                has.transform_feedback,
                if has.geometry_streams { streams } else { 1 },
            ),
            timestamp_bits: when(has.timestamps, family.timestamp_valid_bits),
        }
    }
}

impl Limits {
    /// Lowers the limits that differ most between devices to the least that Vulkan allows.
    pub(super) fn lower_to_floor(&mut self) {
        let sizes = [
            (&mut self.image_size_1d, 4096),
            (&mut self.image_size_2d, 4096),
            (&mut self.image_size_3d, 256),
            (&mut self.image_size_cube, 4096),
            (&mut self.image_layers, 256),
            (&mut self.framebuffer_layers, 256),
            (&mut self.texel_buffer_elements, 65536),
            (&mut self.uniform_buffer_range, 16384),
            (&mut self.storage_buffer_range, 1 << 27),
            (&mut self.stage_samplers, 16),
            (&mut self.stage_uniform_buffers, 12),
            (&mut self.stage_storage_buffers, 4),
            (&mut self.stage_storage_images, 4),
            (&mut self.vertex_attributes, 16),
            (&mut self.vertex_bindings, 16),
            (&mut self.vertex_output_components, 64),
            (&mut self.fragment_input_components, 64),
            (&mut self.color_targets, 4),
            (&mut self.subpass_inputs, 4),
            (&mut self.push_constant_bytes, 128),
            (&mut self.compute_shared_memory, 16384),
            (&mut self.compute_invocations, 128),
        ];
        let sides = self.framebuffer_size.iter_mut().chain(&mut self.viewport_size);
        for (limit, least) in sizes.into_iter().chain(sides.map(|side| (side, 4096))) {
            *limit = least.min(*limit);
        }
        self.uniform_buffer_alignment = 256;
        self.storage_buffer_alignment = 256;
        self.texel_buffer_alignment = 256;
    }
}
