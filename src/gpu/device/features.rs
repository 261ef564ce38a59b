//! Reads a device's optional features into [`Capabilities`], and enables exactly those.

use super::capabilities::Capabilities;
use super::instance::{Adapter, Instance};
use super::limits::Properties;
use super::mask::Mask;
use super::quirks::Quirks;
use crate::gpu::{MAX_COLOR_TARGETS, MAX_SAMPLE_LOCATIONS};
use crate::shader::generate::handle::Shelf;
use ash::{arm, ext, khr, vk};
use std::ffi::CStr;

/// In place of the version that absorbed an extension.
const NEVER: u32 = u32::MAX;

macro_rules! feature_structures {
    ($($field:ident: $structure:ident, $extension:expr, $absorbed:expr;)*) => {
        #[derive(Default)]
        struct Features {
            core: vk::PhysicalDeviceFeatures,
            $($field: vk::$structure<'static>,)*
        }

        impl Features {
            /// Links the structures that the version or an extension brings.
            fn chain(
                &mut self,
                version: u32,
                has: &dyn Fn(&CStr) -> bool,
            ) -> vk::PhysicalDeviceFeatures2<'_> {
                let mut chain = vk::PhysicalDeviceFeatures2::default().features(self.core);
                $(if version.cmp(&$absorbed).is_ge() || has($extension) {
                    chain = chain.push_next(&mut self.$field);
                })*
                chain
            }
        }

        /// The extension that brings a field of `Features`, and the version that absorbed it.
        fn source_of(field: &str) -> Option<(&'static CStr, u32)> {
            match field {
                $(stringify!($field) => Some(($extension, $absorbed)),)*
                _ => None,
            }
        }
    };
}

feature_structures! {
    draw_parameters: PhysicalDeviceShaderDrawParametersFeatures, khr::shader_draw_parameters::NAME, vk::API_VERSION_1_1;
    multiview: PhysicalDeviceMultiviewFeatures, khr::multiview::NAME, vk::API_VERSION_1_1;
    ordered: PhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT, ext::rasterization_order_attachment_access::NAME, NEVER;
    rendering: PhysicalDeviceDynamicRenderingFeatures, khr::dynamic_rendering::NAME, vk::API_VERSION_1_3;
    portability: PhysicalDevicePortabilitySubsetFeaturesKHR, khr::portability_subset::NAME, NEVER;
    conditional: PhysicalDeviceConditionalRenderingFeaturesEXT, ext::conditional_rendering::NAME, NEVER;
    demote: PhysicalDeviceShaderDemoteToHelperInvocationFeatures, ext::shader_demote_to_helper_invocation::NAME, vk::API_VERSION_1_3;
    image_robustness: PhysicalDeviceImageRobustnessFeatures, ext::image_robustness::NAME, vk::API_VERSION_1_3;
    maintenance4: PhysicalDeviceMaintenance4Features, khr::maintenance4::NAME, vk::API_VERSION_1_3;
    indexing: PhysicalDeviceDescriptorIndexingFeatures, ext::descriptor_indexing::NAME, vk::API_VERSION_1_2;
    atomic_int64: PhysicalDeviceShaderAtomicInt64Features, khr::shader_atomic_int64::NAME, vk::API_VERSION_1_2;
    atomic_float: PhysicalDeviceShaderAtomicFloatFeaturesEXT, ext::shader_atomic_float::NAME, NEVER;
    dynamic1: PhysicalDeviceExtendedDynamicStateFeaturesEXT, ext::extended_dynamic_state::NAME, NEVER;
    dynamic2: PhysicalDeviceExtendedDynamicState2FeaturesEXT, ext::extended_dynamic_state2::NAME, NEVER;
    dynamic3: PhysicalDeviceExtendedDynamicState3FeaturesEXT, ext::extended_dynamic_state3::NAME, NEVER;
    vertex_input: PhysicalDeviceVertexInputDynamicStateFeaturesEXT, ext::vertex_input_dynamic_state::NAME, NEVER;
    divisor: PhysicalDeviceVertexAttributeDivisorFeaturesEXT, ext::vertex_attribute_divisor::NAME, NEVER;
    robustness2: PhysicalDeviceRobustness2FeaturesEXT, ext::robustness2::NAME, NEVER;
    pipeline_robustness: PhysicalDevicePipelineRobustnessFeaturesEXT, ext::pipeline_robustness::NAME, NEVER;
    index_u8: PhysicalDeviceIndexTypeUint8FeaturesEXT, ext::index_type_uint8::NAME, NEVER;
    restart: PhysicalDevicePrimitiveTopologyListRestartFeaturesEXT, ext::primitive_topology_list_restart::NAME, NEVER;
    clip_control: PhysicalDeviceDepthClipControlFeaturesEXT, ext::depth_clip_control::NAME, NEVER;
    clip_enable: PhysicalDeviceDepthClipEnableFeaturesEXT, ext::depth_clip_enable::NAME, NEVER;
    lines: PhysicalDeviceLineRasterizationFeaturesEXT, ext::line_rasterization::NAME, NEVER;
    provoking: PhysicalDeviceProvokingVertexFeaturesEXT, ext::provoking_vertex::NAME, NEVER;
    border: PhysicalDeviceCustomBorderColorFeaturesEXT, ext::custom_border_color::NAME, NEVER;
    border_swizzle: PhysicalDeviceBorderColorSwizzleFeaturesEXT, ext::border_color_swizzle::NAME, NEVER;
    non_seamless: PhysicalDeviceNonSeamlessCubeMapFeaturesEXT, ext::non_seamless_cube_map::NAME, NEVER;
    view_of_3d: PhysicalDeviceImage2DViewOf3DFeaturesEXT, ext::image_2d_view_of_3d::NAME, NEVER;
    feedback: PhysicalDeviceTransformFeedbackFeaturesEXT, ext::transform_feedback::NAME, NEVER;
    generated: PhysicalDevicePrimitivesGeneratedQueryFeaturesEXT, ext::primitives_generated_query::NAME, NEVER;
    clock: PhysicalDeviceShaderClockFeaturesKHR, khr::shader_clock::NAME, NEVER;
    interlock: PhysicalDeviceFragmentShaderInterlockFeaturesEXT, ext::fragment_shader_interlock::NAME, NEVER;
    multi_draw: PhysicalDeviceMultiDrawFeaturesEXT, ext::multi_draw::NAME, NEVER;
    libraries: PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT, ext::graphics_pipeline_library::NAME, NEVER;
}

/// The name under which a device lists an extension. This one began as Arm's, and may still be so.
fn listed_name<'a>(adapter: &Adapter, name: &'a CStr) -> &'a CStr {
    if name == ext::rasterization_order_attachment_access::NAME && !adapter.has_extension(name) {
        return arm::rasterization_order_attachment_access::NAME;
    }
    name
}

/// What to ask of a device.
pub struct Request<'a> {
    pub capabilities: Capabilities,
    adapter: &'a Adapter,
    mask: &'a Mask,
    available: Features,
    enabled: Features,
    extensions: Vec<&'static CStr>,
}

/// Grants a capability if all its features are there, none is masked and the condition holds.
macro_rules! offer {
    ($request:ident, $capability:ident: $structure:ident.[$($feature:ident),+] $(, if $condition:expr)?) => {
        let names = [stringify!($capability), $(stringify!($feature)),+];
        let present = $($request.available.$structure.$feature != 0)&&+ $(&& $condition)?;
        if $request.admit(&names, source_of(stringify!($structure)), present) {
            $request.capabilities.$capability = true;
            $($request.enabled.$structure.$feature = vk::TRUE;)+
        }
    };
    ($request:ident, $capability:ident: $extension:expr $(, if $condition:expr)?) => {
        let present = $request.adapter.has_extension($extension) $(&& $condition)?;
        $request.capabilities.$capability =
            $request.admit(&[stringify!($capability)], Some(($extension, NEVER)), present);
    };
}

impl<'a> Request<'a> {
    pub fn new(
        instance: &Instance,
        adapter: &'a Adapter,
        properties: &Properties,
        mask: &'a Mask,
    ) -> Self {
        let mut available = Features::default();
        let is_listed = |name: &CStr| adapter.has_extension(listed_name(adapter, name));
        let mut chain = available.chain(adapter.version, &is_listed);
        // SAFETY: the chain holds only structures that the device knows.
        unsafe { instance.raw.get_physical_device_features2(adapter.handle, &mut chain) };
        available.core = chain.features;
        let mut request = Self {
            capabilities: Capabilities::default(),
            adapter,
            mask,
            available,
            enabled: Features::default(),
            extensions: Vec::new(),
        };
        request.capabilities.quirks = Quirks::new(adapter.info.driver_release, mask);
        request.floor(instance);
        request.vertices();
        request.rasterization();
        request.passes(&properties.locations);
        request.textures();
        request.shaders();
        request.texture_table(&properties.indexing);
        request.subgroups(&properties.subgroups);
        request.queries(properties);
        request.shortcuts(properties);
        request.sharing(instance);
        request.capabilities.limits = properties.limits(adapter, &request.capabilities);
        if mask.all {
            request.capabilities.limits.lower_to_floor();
        }
        request
    }

    /// Whether something that is `present` may be used. If so, its extension is enabled.
    fn admit(
        &mut self,
        names: &[&str],
        source: Option<(&'static CStr, u32)>,
        present: bool,
    ) -> bool {
        let extension = source.and_then(|(name, _)| name.to_str().ok()).unwrap_or_default();
        let admitted = !(self.mask.hides(names) | self.mask.hides(&[extension])) && present;
        if let Some((name, absorbed)) = source.filter(|_| admitted) {
            self.enable_extension(name, absorbed);
        }
        admitted
    }

    /// The same for an extension that has no features.
    fn admit_extension(&mut self, name: &str, extension: &'static CStr, absorbed: u32) -> bool {
        let present = self.adapter.version >= absorbed || self.adapter.has_extension(extension);
        self.admit(&[name], Some((extension, absorbed)), present)
    }

    fn enable_extension(&mut self, name: &'static CStr, absorbed: u32) {
        if self.adapter.version < absorbed && !self.extensions.contains(&name) {
            self.extensions.push(name);
        }
    }

    fn floor(&mut self, instance: &Instance) {
        // Vulkan requires it of every device. Only its own name hides it, as it keeps the process safe.
        self.capabilities.robust_buffer_access = self.available.core.robust_buffer_access != 0
            && !self.mask.names_it("robust_buffer_access");
        self.enabled.core.robust_buffer_access = self.capabilities.robust_buffer_access.into();
        let has = self.available.maintenance4.maintenance4 != 0;
        self.enabled.maintenance4.maintenance4 =
            self.admit(&["maintenance4"], source_of("maintenance4"), has).into();
        let has = self.available.image_robustness.robust_image_access != 0;
        self.enabled.image_robustness.robust_image_access =
            self.admit(&["robustImageAccess"], source_of("image_robustness"), has).into();
        self.portability();
        self.capabilities.swapchain = !self.mask.names_it("swapchain")
            && instance.extensions.contains(&khr::surface::NAME)
            && self.adapter.has_extension(khr::swapchain::NAME);
        if self.capabilities.swapchain {
            self.enable_extension(khr::swapchain::NAME, NEVER);
        }
    }

    /// A driver that lists the portability subset, as MoltenVK does, lacks parts of Vulkan itself.
    fn portability(&mut self) {
        let is_subset = self.adapter.has_extension(khr::portability_subset::NAME);
        let subset = self.available.portability;
        if is_subset {
            self.enable_extension(khr::portability_subset::NAME, NEVER);
            self.enabled.portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR {
                p_next: std::ptr::null_mut(),
                ..subset
            };
        }
        let has = |name, feature| !self.mask.names_it(name) && (!is_subset || feature != 0);
        self.capabilities.point_polygons = has("point_polygons", subset.point_polygons);
        self.capabilities.triangle_fans = has("triangle_fans", subset.triangle_fans);
        self.capabilities.render_to_3d = has("render_to_3d", subset.image_view2_d_on3_d_image);
    }

    fn vertices(&mut self) {
        offer!(self, full_index_u32: core.[full_draw_index_uint32]);
        let queue = self.adapter.queue_families[self.adapter.family as usize].queue_flags;
        offer!(self, sparse_buffers: core.[sparse_binding, sparse_residency_buffer],
            if queue.contains(vk::QueueFlags::SPARSE_BINDING));
        offer!(self, sparse_images: core.[sparse_binding, sparse_residency_image2_d, sparse_residency_image3_d],
            if queue.contains(vk::QueueFlags::SPARSE_BINDING));
        offer!(self, index_u8: index_u8.[index_type_uint8]);
        offer!(self, geometry_shader: core.[geometry_shader]);
        let subset = &self.available.portability;
        let is_whole = !self.adapter.has_extension(khr::portability_subset::NAME)
            || subset.tessellation_isolines != 0 && subset.tessellation_point_mode != 0;
        offer!(self, tessellation_shader: core.[tessellation_shader], if is_whole);
        offer!(self, geometry_point_size: core.[shader_tessellation_and_geometry_point_size]);
        offer!(self, list_restart: restart.[primitive_topology_list_restart]);
        offer!(self, patch_restart: restart.[primitive_topology_patch_list_restart]);
        offer!(self, multi_draw_indirect: core.[multi_draw_indirect]);
        offer!(self, indirect_first_instance: core.[draw_indirect_first_instance]);
        offer!(self, indirect_count: khr::draw_indirect_count::NAME);
        offer!(self, draw_parameters: draw_parameters.[shader_draw_parameters]);
        offer!(self, vertex_divisor: divisor.[vertex_attribute_instance_rate_divisor]);
        // What captures the work of computed geometry shaders then serves every draw.
        offer!(self, transform_feedback: feedback.[transform_feedback], if self.capabilities.geometry_shader);
        offer!(self, geometry_streams: feedback.[geometry_streams],
            if self.capabilities.transform_feedback);
    }

    fn rasterization(&mut self) {
        offer!(self, independent_blend: core.[independent_blend]);
        offer!(self, dual_source_blend: core.[dual_src_blend]);
        offer!(self, logic_op: core.[logic_op]);
        offer!(self, sample_shading: core.[sample_rate_shading]);
        offer!(self, alpha_to_one: core.[alpha_to_one]);
        offer!(self, depth_clamp: core.[depth_clamp]);
        offer!(self, depth_bias_clamp: core.[depth_bias_clamp]);
        offer!(self, depth_bounds: core.[depth_bounds]);
        offer!(self, depth_clip_control: clip_control.[depth_clip_control]);
        offer!(self, fill_mode_non_solid: core.[fill_mode_non_solid]);
        offer!(self, wide_lines: core.[wide_lines]);
        offer!(self, large_points: core.[large_points]);
        offer!(self, rectangular_lines: lines.[rectangular_lines]);
        offer!(self, bresenham_lines: lines.[bresenham_lines]);
        offer!(self, smooth_lines: lines.[smooth_lines]);
        offer!(self, line_stipple: lines.[stippled_bresenham_lines], if self.capabilities.bresenham_lines);
        offer!(self, stippled_rectangular_lines: lines.[stippled_rectangular_lines],
            if self.capabilities.line_stipple && self.capabilities.rectangular_lines);
        offer!(self, stippled_smooth_lines: lines.[stippled_smooth_lines],
            if self.capabilities.line_stipple && self.capabilities.smooth_lines);
        offer!(self, provoking_vertex_last: provoking.[provoking_vertex_last]);
        offer!(self, multi_viewport: core.[multi_viewport]);
        offer!(self, viewport_index_layer: ext::shader_viewport_index_layer::NAME);
        offer!(self, clip_distance: core.[shader_clip_distance]);
        offer!(self, cull_distance: core.[shader_cull_distance]);
        if self.capabilities.transform_feedback {
            self.enabled.provoking.transform_feedback_preserves_provoking_vertex =
                self.available.provoking.transform_feedback_preserves_provoking_vertex;
        }
    }

    fn passes(&mut self, locations: &vk::PhysicalDeviceSampleLocationsPropertiesEXT) {
        offer!(self, multiview: multiview.[multiview]);
        offer!(self, ordered_target_reads: ordered.[rasterization_order_color_attachment_access]);
        let limits = &self.adapter.properties.limits;
        let targets = limits.max_color_attachments.min(MAX_COLOR_TARGETS as u32);
        let are_readable = limits.max_per_stage_descriptor_input_attachments >= targets;
        self.capabilities.readable_targets = self.admit(&["readable_targets"], None, are_readable);
        let counts = limits.framebuffer_color_sample_counts & !vk::SampleCountFlags::TYPE_1;
        let can_move = locations.sample_location_sample_counts.contains(counts)
            && counts.as_raw() < 2 * MAX_SAMPLE_LOCATIONS as u32
            && locations.variable_sample_locations != 0;
        offer!(self, sample_locations: ext::sample_locations::NAME, if can_move);
    }

    fn textures(&mut self) {
        let biases = !self.adapter.has_extension(khr::portability_subset::NAME)
            || self.available.portability.sampler_mip_lod_bias != 0;
        self.capabilities.sampler_lod_bias =
            self.admit(&["sampler_lod_bias", "samplerMipLodBias"], None, biases);
        offer!(self, cube_array: core.[image_cube_array]);
        offer!(self, anisotropy: core.[sampler_anisotropy]);
        offer!(self, mirror_clamp_to_edge: khr::sampler_mirror_clamp_to_edge::NAME);
        offer!(self, filter_min_max: ext::sampler_filter_minmax::NAME);
        offer!(self, custom_border_color:
            border.[custom_border_colors, custom_border_color_without_format]);
        offer!(self, border_color_swizzle:
            border_swizzle.[border_color_swizzle, border_color_swizzle_from_image],
            if self.capabilities.custom_border_color);
        offer!(self, non_seamless_cube: non_seamless.[non_seamless_cube_map]);
        offer!(self, view_2d_of_3d: view_of_3d.[image2_d_view_of3_d]);
        offer!(self, texture_bc: core.[texture_compression_bc]);
        offer!(self, texture_etc2: core.[texture_compression_etc2]);
        offer!(self, texture_astc: core.[texture_compression_astc_ldr]);
    }

    fn subgroups(&mut self, device: &vk::PhysicalDeviceSubgroupProperties) {
        use vk::SubgroupFeatureFlags as Operations;
        let can = |operations| device.supported_operations.contains(operations);
        let basic = self.admit(&["subgroups"], None, can(Operations::BASIC));
        let ballots = can(Operations::BALLOT | Operations::SHUFFLE) && device.subgroup_size <= 64;
        self.capabilities.subgroups = basic;
        self.capabilities.subgroup_vote =
            self.admit(&["subgroup_vote"], None, basic && can(Operations::VOTE));
        self.capabilities.subgroup_ballot =
            self.admit(&["subgroup_ballot"], None, basic && ballots);
        let quads = basic && device.quad_operations_in_all_stages != 0;
        self.capabilities.subgroup_quad_all_stages =
            self.admit(&["subgroup_quad_all_stages"], None, quads);
    }

    fn shaders(&mut self) {
        offer!(self, robust_access2: robustness2.[robust_buffer_access2, robust_image_access2]);
        offer!(self, pipeline_robustness: pipeline_robustness.[pipeline_robustness]);
        offer!(self, null_descriptor: robustness2.[null_descriptor]);
        offer!(self, vertex_stores: core.[vertex_pipeline_stores_and_atomics]);
        offer!(self, fragment_stores: core.[fragment_stores_and_atomics]);
        offer!(self, gather_extended: core.[shader_image_gather_extended]);
        offer!(self, storage_extended_formats: core.[shader_storage_image_extended_formats]);
        offer!(self, storage_multisample: core.[shader_storage_image_multisample]);
        offer!(self, storage_read_without_format: core.[shader_storage_image_read_without_format]);
        offer!(self, storage_write_without_format: core.[shader_storage_image_write_without_format]);
        offer!(self, float64: core.[shader_float64]);
        offer!(self, int64: core.[shader_int64]);
        offer!(self, demote_to_helper: demote.[shader_demote_to_helper_invocation]);
        offer!(self, stencil_export: ext::shader_stencil_export::NAME);
        offer!(self, shader_clock: clock.[shader_subgroup_clock]);
        offer!(self, post_depth_coverage: ext::post_depth_coverage::NAME);
        offer!(self, fragment_interlock: interlock.[fragment_shader_pixel_interlock, fragment_shader_sample_interlock]);
        offer!(self, atomic_int64: atomic_int64.[shader_buffer_int64_atomics, shader_shared_int64_atomics],
            if self.capabilities.int64);
        offer!(self, atomic_float: atomic_float.[
            shader_buffer_float32_atomics,
            shader_buffer_float32_atomic_add,
            shader_shared_float32_atomics,
            shader_shared_float32_atomic_add,
            shader_image_float32_atomics,
            shader_image_float32_atomic_add
        ]);
    }

    /// A shader cannot be made to suit the texture behind a handle, so nothing about it may be emulated.
    fn texture_table(&mut self, limits: &vk::PhysicalDeviceDescriptorIndexingProperties) {
        let has = &self.capabilities;
        let is_native = has.null_descriptor
            && has.border_color_swizzle
            && has.sampler_lod_bias
            && has.view_2d_of_3d
            && has.storage_read_without_format
            && self.available.atomic_float.shader_image_float32_atomics != 0;
        let most = [
            limits.max_per_stage_descriptor_update_after_bind_samplers,
            limits.max_per_stage_descriptor_update_after_bind_sampled_images,
            limits.max_per_stage_descriptor_update_after_bind_storage_images,
            limits.max_per_stage_update_after_bind_resources,
        ];
        let has_room = most.into_iter().all(|most| most >= 2 * Shelf::Textures.length());
        offer!(self, texture_table: indexing.[
            descriptor_binding_partially_bound,
            shader_sampled_image_array_non_uniform_indexing,
            shader_uniform_texel_buffer_array_non_uniform_indexing,
            shader_storage_image_array_non_uniform_indexing,
            shader_storage_texel_buffer_array_non_uniform_indexing
        ], if is_native && has_room);
        if self.capabilities.texture_table {
            self.enabled.atomic_float.shader_image_float32_atomics = vk::TRUE;
            self.enable_extension(ext::shader_atomic_float::NAME, NEVER);
            // Vulkan 1.2 has absorbed it, but SPIR-V 1.3 has not.
            self.enable_extension(ext::descriptor_indexing::NAME, NEVER);
        }
    }

    fn queries(&mut self, properties: &Properties) {
        offer!(self, precise_occlusion: core.[occlusion_query_precise]);
        offer!(self, pipeline_statistics: core.[pipeline_statistics_query]);
        offer!(self, primitives_generated_query:
            generated.[primitives_generated_query, primitives_generated_query_with_rasterizer_discard],
            if self.capabilities.transform_feedback);
        self.enabled.generated.primitives_generated_query_with_non_zero_streams =
            self.available.generated.primitives_generated_query_with_non_zero_streams;
        let bits = self.adapter.queue_families[self.adapter.family as usize].timestamp_valid_bits;
        self.capabilities.timestamps = self.admit(&["timestamps"], None, bits > 0);
        self.capabilities.transform_feedback &= properties.feedback.transform_feedback_queries != 0;
        let draws = self.capabilities.transform_feedback
            && properties.feedback.transform_feedback_draw != 0;
        self.capabilities.feedback_draw =
            self.admit(&["feedback_draw", "transformFeedbackDraw"], None, draws);
        offer!(self, conditional_rendering: conditional.[conditional_rendering]);
    }

    /// What shares pictures with other programs and devices.
    fn sharing(&mut self, instance: &Instance) {
        use vk::ExternalSemaphoreHandleTypeFlags as Kind;
        let adapter = self.adapter;
        offer!(self, incremental_present: khr::incremental_present::NAME, if self.capabilities.swapchain);
        offer!(self, memory_fd: khr::external_memory_fd::NAME);
        offer!(self, foreign_queue: ext::queue_family_foreign::NAME);
        offer!(self, dma_buf: ext::image_drm_format_modifier::NAME,
            if self.capabilities.memory_fd && adapter.has_extension(ext::external_memory_dma_buf::NAME));
        if self.capabilities.dma_buf {
            self.enable_extension(ext::external_memory_dma_buf::NAME, NEVER);
            self.enable_extension(khr::image_format_list::NAME, vk::API_VERSION_1_2);
        }
        let features = |kind| {
            let info = vk::PhysicalDeviceExternalSemaphoreInfo::default().handle_type(kind);
            let mut answer = vk::ExternalSemaphoreProperties::default();
            // SAFETY: the adapter belongs to the instance, and has Vulkan 1.1.
            unsafe {
                instance.raw.get_physical_device_external_semaphore_properties(
                    adapter.handle,
                    &info,
                    &mut answer,
                )
            };
            answer.external_semaphore_features
        };
        let importable = vk::ExternalSemaphoreFeatureFlags::IMPORTABLE;
        let both_ways = importable | vk::ExternalSemaphoreFeatureFlags::EXPORTABLE;
        offer!(self, semaphore_fd: khr::external_semaphore_fd::NAME, if features(Kind::OPAQUE_FD).contains(importable));
        offer!(self, sync_file: khr::external_semaphore_fd::NAME, if features(Kind::SYNC_FD).contains(both_ways));
    }

    /// What only makes the library faster.
    fn shortcuts(&mut self, properties: &Properties) {
        let fast_for_both = vk::MemoryPropertyFlags::DEVICE_LOCAL
            | vk::MemoryPropertyFlags::HOST_COHERENT
            | vk::MemoryPropertyFlags::HOST_CACHED;
        let types =
            self.adapter.memory.memory_types_as_slice().iter().map(|kind| kind.property_flags);
        // A 32-bit process has too few addresses to keep mapped what need not be.
        let has_unmapped =
            types.clone().any(|flags| flags == vk::MemoryPropertyFlags::DEVICE_LOCAL);
        let unified = types.clone().any(|flags| flags.contains(fast_for_both))
            && !(usize::BITS == 32 && has_unmapped);
        self.capabilities.unified_memory = self.admit(&["unified_memory"], None, unified);
        offer!(self, host_memory_import: ext::external_memory_host::NAME);
        offer!(self, push_descriptors: khr::push_descriptor::NAME);
        offer!(self, multi_draw: multi_draw.[multi_draw]);
        self.capabilities.format_list =
            self.admit_extension("format_list", khr::image_format_list::NAME, vk::API_VERSION_1_2);
        self.capabilities.store_op_none = self.admit_extension(
            "store_op_none",
            ext::load_store_op_none::NAME,
            vk::API_VERSION_1_3,
        );
        self.dynamic_state();
        self.pipeline_libraries(&properties.libraries);
    }

    fn dynamic_state(&mut self) {
        // Vulkan 1.3 has both of these without their features.
        let is_core = self.adapter.version >= vk::API_VERSION_1_3;
        let has_both = self.available.dynamic1.extended_dynamic_state != 0
            && self.available.dynamic2.extended_dynamic_state2 != 0;
        let names = ["dynamic_state", "VK_EXT_extended_dynamic_state"];
        self.capabilities.dynamic_state = self.admit(&names, None, is_core || has_both);
        if self.capabilities.dynamic_state && !is_core {
            self.enable_extension(ext::extended_dynamic_state::NAME, NEVER);
            self.enable_extension(ext::extended_dynamic_state2::NAME, NEVER);
            self.enabled.dynamic1.extended_dynamic_state = vk::TRUE;
            self.enabled.dynamic2.extended_dynamic_state2 = vk::TRUE;
        }
        offer!(self, dynamic_vertex_input: vertex_input.[vertex_input_dynamic_state]);
        offer!(self, dynamic_logic_op: dynamic2.[extended_dynamic_state2_logic_op]);
        offer!(self, dynamic_patch_size: dynamic2.[extended_dynamic_state2_patch_control_points]);
        offer!(self, dynamic_blend: dynamic3.[
            extended_dynamic_state3_color_blend_enable,
            extended_dynamic_state3_color_blend_equation,
            extended_dynamic_state3_color_write_mask,
            extended_dynamic_state3_logic_op_enable,
            extended_dynamic_state3_sample_mask,
            extended_dynamic_state3_alpha_to_coverage_enable
        ]);
        // Each mode that the device has must be dynamic too.
        let (has, available) = (self.capabilities.clone(), self.available.dynamic3);
        let modes = [
            (
                has.depth_clip_control,
                available.extended_dynamic_state3_depth_clip_negative_one_to_one,
                "extendedDynamicState3DepthClipNegativeOneToOne",
            ),
            (
                has.provoking_vertex_last,
                available.extended_dynamic_state3_provoking_vertex_mode,
                "extendedDynamicState3ProvokingVertexMode",
            ),
            (
                has.has_line_modes(),
                available.extended_dynamic_state3_line_rasterization_mode,
                "extendedDynamicState3LineRasterizationMode",
            ),
            (
                has.line_stipple,
                available.extended_dynamic_state3_line_stipple_enable,
                "extendedDynamicState3LineStippleEnable",
            ),
        ];
        let lacking = modes
            .iter()
            .filter(|&&(needed, dynamic, name)| {
                (self.mask.names_it(name) || dynamic == 0) && needed
            })
            .count();
        offer!(self, dynamic_raster: dynamic3.[
            extended_dynamic_state3_polygon_mode,
            extended_dynamic_state3_depth_clamp_enable,
            extended_dynamic_state3_depth_clip_enable
        ], if lacking == 0 && has.dynamic_state && self.available.clip_enable.depth_clip_enable != 0);
        if self.capabilities.dynamic_raster {
            let enabled = &mut self.enabled.dynamic3;
            [
                enabled.extended_dynamic_state3_depth_clip_negative_one_to_one,
                enabled.extended_dynamic_state3_provoking_vertex_mode,
                enabled.extended_dynamic_state3_line_rasterization_mode,
                enabled.extended_dynamic_state3_line_stipple_enable,
            ] = modes.map(|(needed, ..)| needed.into());
            self.enabled.clip_enable.depth_clip_enable = vk::TRUE;
            self.enable_extension(ext::depth_clip_enable::NAME, NEVER);
        }
    }

    fn pipeline_libraries(
        &mut self,
        properties: &vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT,
    ) {
        // Without the second property, stages that are compiled apart must agree on interpolation,
        // which GL does not ask of them.
        let suits = properties.graphics_pipeline_library_fast_linking != 0
            && properties.graphics_pipeline_library_independent_interpolation_decoration != 0
            && self.capabilities.dynamic_state
            && self.available.rendering.dynamic_rendering != 0
            && self.adapter.version >= vk::API_VERSION_1_2;
        let suits = !self.mask.hides(&["dynamic_rendering", "VK_KHR_dynamic_rendering"]) && suits;
        offer!(self, pipeline_libraries: libraries.[graphics_pipeline_library], if suits);
        if self.capabilities.pipeline_libraries {
            self.enable_extension(khr::pipeline_library::NAME, NEVER);
            self.enable_extension(khr::dynamic_rendering::NAME, vk::API_VERSION_1_3);
            self.enabled.rendering.dynamic_rendering = vk::TRUE;
        }
    }

    /// Opens the device with one queue of each family, since any of them may be the one to present.
    pub fn open(&mut self, instance: &Instance) -> Result<vk::Device, vk::Result> {
        let queue = |family| {
            vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])
        };
        let queues: Vec<_> = (0..self.adapter.queue_families.len() as u32).map(queue).collect();
        let names: Vec<_> =
            self.extensions.iter().map(|name| listed_name(self.adapter, name).as_ptr()).collect();
        let extensions = &self.extensions;
        let mut features =
            self.enabled.chain(self.adapter.version, &|name| extensions.contains(&name));
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&names)
            .push_next(&mut features);
        // SAFETY: only features and extensions that the device reported are enabled.
        Ok(unsafe { instance.raw.create_device(self.adapter.handle, &info, None) }?.handle())
    }
}
