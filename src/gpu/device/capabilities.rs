//! What the device can do, after `TACHYLITE_MASK_VULKAN` has hidden what it names.

/// Declares the optional features once, so that the struct and the names of the mask agree.
macro_rules! capabilities {
    ($($(#[$doc:meta])* $feature:ident,)*) => {
        /// Every optional feature that the library reads. The mask takes these fields' names.
        #[derive(Clone, Debug, Default)]
        pub struct Capabilities {
            $($(#[$doc])* pub $feature: bool,)*
            pub limits: Limits,
            pub quirks: super::quirks::Quirks,
        }

        impl Capabilities {
            /// Each feature's name, and whether the device has it.
            pub fn features(&self) -> Vec<(&'static str, bool)> {
                vec![$((stringify!($feature), self.$feature)),*]
            }
        }
    };
}

capabilities! {
    robust_buffer_access,
    /// Reads outside a buffer or image give zero.
    robust_access2,
    /// A shader can do without the checks that robust access adds to it.
    pipeline_robustness,
    null_descriptor,
    full_index_u32,
    index_u8,
    /// Primitive restart with list topologies.
    list_restart,
    patch_restart,
    cube_array,
    independent_blend,
    dual_source_blend,
    logic_op,
    /// Every colour target can be a subpass input at once.
    readable_targets,
    /// A subpass input shows what the primitives before have written, with no barrier.
    ordered_target_reads,
    multiview,
    /// Every count of samples can be moved by sixteenths of a pixel, from one pass to the next.
    sample_locations,
    geometry_shader,
    tessellation_shader,
    /// Geometry and tessellation shaders may write the point size.
    geometry_point_size,
    sample_shading,
    alpha_to_one,
    multi_draw_indirect,
    indirect_first_instance,
    indirect_count,
    draw_parameters,
    /// Instance divisors above 1.
    vertex_divisor,
    depth_clamp,
    depth_bias_clamp,
    depth_bounds,
    /// Clip-space depth from -w to w.
    depth_clip_control,
    fill_mode_non_solid,
    wide_lines,
    large_points,
    rectangular_lines,
    bresenham_lines,
    smooth_lines,
    /// Stipple of Bresenham lines. The other modes fall back on those if they lack their own.
    line_stipple,
    stippled_rectangular_lines,
    stippled_smooth_lines,
    /// The next three are missing only from portability drivers.
    point_polygons,
    triangle_fans,
    render_to_3d,
    provoking_vertex_last,
    multi_viewport,
    /// Vertex and tessellation shaders may write the layer and viewport index.
    viewport_index_layer,
    clip_distance,
    cull_distance,
    anisotropy,
    /// Samplers may bias the level of detail. Only the portability subset lacks this.
    sampler_lod_bias,
    mirror_clamp_to_edge,
    filter_min_max,
    custom_border_color,
    /// Views swizzle border colours as they do texels.
    border_color_swizzle,
    non_seamless_cube,
    /// One slice of a 3D image may be a 2D storage image.
    view_2d_of_3d,
    /// Linear filtering of, and blending to, 32-bit floats in one, two and four channels.
    float32_filter,
    float32_blend,
    /// Buffer textures of three 32-bit channels.
    texel_buffer_rgb32,
    /// Signed normalised bytes can be drawn to, and blended in order by the device or by shaders.
    render_snorm,
    texture_bc,
    texture_etc2,
    texture_astc,
    precise_occlusion,
    pipeline_statistics,
    timestamps,
    transform_feedback,
    /// A draw can take its count from what transform feedback captured.
    feedback_draw,
    geometry_streams,
    primitives_generated_query,
    vertex_stores,
    fragment_stores,
    gather_extended,
    storage_extended_formats,
    storage_multisample,
    storage_read_without_format,
    storage_write_without_format,
    float64,
    int64,
    atomic_int64,
    /// Exchange and addition, in buffers, shared memory and images.
    atomic_float,
    demote_to_helper,
    stencil_export,
    shader_clock,
    post_depth_coverage,
    /// Pixel and sample interlock.
    fragment_interlock,
    /// `Limits` says which stages have them, and with which operations.
    subgroups,
    subgroup_vote,
    /// Ballots and shuffles, of subgroups of at most 64.
    subgroup_ballot,
    subgroup_quad_all_stages,
    swapchain,
    /// A present may say which parts of the frame changed.
    incremental_present,
    /// Memory can be shared with other Vulkan programs through file descriptors.
    memory_fd,
    /// Semaphores can be, too.
    semaphore_fd,
    /// Semaphores can become the kernel's sync files, and come from them.
    sync_file,
    /// Images can be dma-bufs, with format modifiers.
    dma_buf,
    /// Images can be handed to devices that are not Vulkan's.
    foreign_queue,
    /// A buffer may have memory for only some of its pages.
    sparse_buffers,
    /// 2D and 3D images whose memory is bound by pages.
    sparse_images,
    /// Large arrays of descriptors that shaders index freely, and samplers that need no help from a shader.
    texture_table,
    /// The GPU's own memory is as cheap for the CPU to read and write as any other.
    unified_memory,
    host_memory_import,
    push_descriptors,
    multi_draw,
    conditional_rendering,
    /// A pass can leave an attachment that it only read unstored.
    store_op_none,
    /// An image can list the formats of its views.
    format_list,
    /// Topology, culling, the depth and stencil tests and the viewport count are dynamic state.
    dynamic_state,
    dynamic_vertex_input,
    dynamic_logic_op,
    dynamic_patch_size,
    /// Blending, write masks, the sample mask and alpha to coverage are dynamic state.
    dynamic_blend,
    /// Polygon mode, depth clamp, line mode and provoking vertex are dynamic state.
    dynamic_raster,
    /// Pipeline libraries that link fast, and the dynamic rendering that they are used with.
    pipeline_libraries,
}

impl Capabilities {
    pub(in crate::gpu) fn has_line_modes(&self) -> bool {
        self.rectangular_lines || self.bresenham_lines || self.smooth_lines
    }
}

/// The device's limits. Sample counts are masks in which bit `n` of value `n` allows `n` samples.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub image_size_1d: u32,
    pub image_size_2d: u32,
    pub image_size_3d: u32,
    pub image_size_cube: u32,
    pub image_layers: u32,
    pub texel_buffer_elements: u32,
    pub uniform_buffer_range: u32,
    pub storage_buffer_range: u32,
    pub buffer_size: u64,
    pub uniform_buffer_alignment: u32,
    pub storage_buffer_alignment: u32,
    pub texel_buffer_alignment: u32,
    pub host_memory_alignment: u32,
    pub stage_samplers: u32,
    pub stage_uniform_buffers: u32,
    pub stage_storage_buffers: u32,
    pub stage_storage_images: u32,
    pub total_storage_buffers: u32,
    pub total_storage_images: u32,
    pub vertex_attributes: u32,
    pub vertex_bindings: u32,
    pub vertex_stride: u32,
    /// A power of two.
    pub vertex_stride_alignment: u32,
    pub vertex_output_components: u32,
    pub tessellation_level: u32,
    pub patch_size: u32,
    pub control_input_components: u32,
    pub control_output_components: u32,
    pub control_patch_components: u32,
    pub control_total_output_components: u32,
    pub evaluation_input_components: u32,
    pub evaluation_output_components: u32,
    pub geometry_invocations: u32,
    pub geometry_input_components: u32,
    pub geometry_output_components: u32,
    pub geometry_output_vertices: u32,
    pub geometry_total_output_components: u32,
    pub fragment_input_components: u32,
    pub color_targets: u32,
    pub subpass_inputs: u32,
    /// The driver's own wide lines are rectangles, and not parallelograms as GL's aliased ones are.
    pub strict_lines: bool,
    /// Whole slots of 16, which only vertex shaders read.
    pub push_constant_bytes: u32,
    pub compute_shared_memory: u32,
    pub compute_group_count: [u32; 3],
    pub compute_group_size: [u32; 3],
    pub compute_invocations: u32,
    pub subpixel_bits: u32,
    pub index_value: u32,
    pub lod_bias: f32,
    pub anisotropy: f32,
    pub viewports: u32,
    pub viewport_size: [u32; 2],
    pub viewport_bounds: [f32; 2],
    pub viewport_subpixel_bits: u32,
    pub texel_offset: [i32; 2],
    pub gather_offset: [i32; 2],
    pub interpolation_offset: [f32; 2],
    pub interpolation_offset_bits: u32,
    pub framebuffer_size: [u32; 2],
    pub framebuffer_layers: u32,
    pub color_samples: u32,
    pub depth_samples: u32,
    pub storage_samples: u32,
    pub no_attachment_samples: u32,
    pub clip_distances: u32,
    pub cull_distances: u32,
    pub point_size: [f32; 2],
    pub point_size_granularity: f32,
    pub line_width: [f32; 2],
    pub line_width_granularity: f32,
    pub feedback_streams: u32,
    pub timestamp_bits: u32,
    pub subgroup_size: u32,
    /// Vulkan's masks of stages and of operations; zero without `subgroups`.
    pub subgroup_stages: u32,
    pub subgroup_operations: u32,
}
