//! The table of extensions. It is ordered by year, so that a program that copies the list into a
//! small buffer can be given only the old part.

use super::{Api, Version};

/// Only the compatibility profile.
const LEGACY: u8 = 1;
/// Both desktop profiles.
const GL: u8 = LEGACY | 2;
const ES1: u8 = 4;
/// ES 2.0 and later.
const ES20: u8 = 8 | ES30;
const ES30: u8 = 16 | ES31;
const ES31: u8 = 32;

pub struct Extension {
    pub feature: Feature,
    /// With its `GL_` prefix.
    pub name: &'static str,
    pub year: u16,
    apis: u8,
    /// The first ES version, times ten, that has the same thing in its core or under another name.
    in_es: Option<u16>,
    /// Fields of `gpu::Capabilities`.
    pub needs: &'static [&'static str],
}

impl Extension {
    /// Whether such a context advertises the extension, where the device allows.
    pub fn is_offered(&self, api: Api, version: Version) -> bool {
        let wanted = match (api, version.number()) {
            (Api::Compatibility, _) => LEGACY,
            (Api::Core, _) => GL,
            (Api::Es1, _) => ES1,
            (Api::Es2, ..30) => ES20,
            (Api::Es2, 30) => ES30,
            (Api::Es2, _) => ES31,
        };
        self.apis & wanted == wanted
    }

    pub(super) fn is_implied(&self, api: Api, version: Version) -> bool {
        let es = matches!(api, Api::Es1 | Api::Es2);
        es && self.in_es.is_some_and(|first| version.number() >= first)
    }
}

macro_rules! extensions {
    ($($name:ident: $year:literal, $($api:ident)|+ $(, es $es:literal)? $(, [$($need:ident),+])?;)+) => {
        /// Something that a context may have: a kind of API, a version at least, or an extension.
        #[allow(non_camel_case_types)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            Desktop,
            /// What core profiles removed from desktop GL.
            Compatibility,
            /// Desktop GL without it.
            Core,
            /// Any version of OpenGL ES.
            Es,
            Es1,
            /// `Compatibility` or `Es1`.
            FixedFunction,
            /// Anything but `Es1`.
            Shaders,
            Gl21, Gl30, Gl31, Gl32, Gl33, Gl40, Gl41, Gl42, Gl43, Gl44, Gl45, Gl46,
            Es20, Es30, Es31, Es32,
            $($name),+
        }

        pub static EXTENSIONS: &[Extension] = &[$(Extension {
            feature: Feature::$name,
            name: concat!("GL_", stringify!($name)),
            year: $year,
            apis: $($api)|+,
            in_es: <[u16]>::first(&[$($es)?]).copied(),
            needs: &[$($(stringify!($need)),+)?],
        }),+];
    };
}

// Name: year, APIs, the ES version that has the same thing, [needs].
extensions! {
    EXT_abgr: 1995, LEGACY;
    EXT_bgra: 1995, LEGACY;
    EXT_blend_color: 1995, LEGACY;
    EXT_blend_minmax: 1995, LEGACY | ES1 | ES20;
    EXT_blend_subtract: 1995, LEGACY;
    EXT_copy_texture: 1995, LEGACY;
    EXT_paletted_texture: 1995, LEGACY;
    EXT_subtexture: 1995, LEGACY;
    EXT_texture_object: 1995, LEGACY;
    EXT_vertex_array: 1995, LEGACY;
    EXT_compiled_vertex_array: 1996, LEGACY;
    EXT_texture: 1996, LEGACY;
    EXT_texture3D: 1996, LEGACY, es 20;
    IBM_rasterpos_clip: 1996, LEGACY;
    EXT_draw_range_elements: 1997, LEGACY;
    EXT_packed_pixels: 1997, LEGACY;
    EXT_point_parameters: 1997, LEGACY;
    EXT_rescale_normal: 1997, LEGACY;
    EXT_separate_specular_color: 1997, LEGACY;
    EXT_shared_texture_palette: 1997, LEGACY;
    EXT_texture_edge_clamp: 1997, LEGACY;
    SGIS_generate_mipmap: 1997, LEGACY;
    SGIS_texture_border_clamp: 1997, LEGACY;
    SGIS_texture_edge_clamp: 1997, LEGACY;
    SGIS_texture_lod: 1997, LEGACY;
    ARB_multitexture: 1998, LEGACY;
    IBM_multimode_draw_arrays: 1998, GL;
    IBM_texture_mirrored_repeat: 1998, LEGACY;
    ARB_multisample: 1999, LEGACY;
    ARB_texture_cube_map: 1999, LEGACY, es 20;
    ARB_texture_env_add: 1999, LEGACY;
    ARB_transpose_matrix: 1999, LEGACY;
    EXT_blend_func_separate: 1999, LEGACY;
    EXT_fog_coord: 1999, LEGACY;
    EXT_multi_draw_arrays: 1999, LEGACY | ES1 | ES20;
    EXT_secondary_color: 1999, LEGACY;
    EXT_texture_env_add: 1999, LEGACY;
    EXT_texture_filter_anisotropic: 1999, GL | ES1 | ES20, [anisotropy];
    EXT_texture_lod_bias: 1999, LEGACY | ES1;
    INGR_blend_func_separate: 1999, LEGACY;
    NV_blend_square: 1999, LEGACY;
    NV_light_max_exponent: 1999, LEGACY;
    NV_texgen_reflection: 1999, LEGACY;
    NV_texture_env_combine4: 1999, LEGACY;
    S3_s3tc: 1999, LEGACY;
    SUN_multi_draw_arrays: 1999, LEGACY;
    ARB_texture_border_clamp: 2000, LEGACY, es 20;
    ARB_texture_compression: 2000, LEGACY;
    EXT_texture_compression_s3tc: 2000, GL | ES20;
    EXT_texture_env_combine: 2000, LEGACY;
    EXT_texture_env_dot3: 2000, LEGACY;
    MESA_window_pos: 2000, LEGACY;
    NV_packed_depth_stencil: 2000, GL;
    NV_texture_rectangle: 2000, LEGACY;
    ARB_depth_texture: 2001, LEGACY, es 20;
    ARB_occlusion_query: 2001, LEGACY;
    ARB_point_parameters: 2001, LEGACY;
    ARB_shadow: 2001, LEGACY, es 30;
    ARB_texture_env_combine: 2001, LEGACY;
    ARB_texture_env_crossbar: 2001, LEGACY;
    ARB_texture_env_dot3: 2001, LEGACY;
    ARB_texture_mirrored_repeat: 2001, LEGACY;
    ARB_window_pos: 2001, LEGACY;
    ATI_fragment_shader: 2001, LEGACY;
    EXT_stencil_two_side: 2001, LEGACY;
    EXT_texture_cube_map: 2001, LEGACY;
    NV_copy_depth_to_color: 2001, LEGACY;
    NV_depth_clamp: 2001, GL;
    NV_fog_distance: 2001, LEGACY;
    APPLE_packed_pixels: 2002, LEGACY;
    ARB_draw_buffers: 2002, GL, es 20;
    ARB_fragment_program: 2002, LEGACY;
    ARB_fragment_shader: 2002, GL;
    ARB_shader_objects: 2002, GL;
    ARB_vertex_program: 2002, LEGACY;
    ARB_vertex_shader: 2002, GL;
    ATI_draw_buffers: 2002, LEGACY;
    ATI_texture_env_combine3: 2002, LEGACY;
    ATI_texture_float: 2002, GL;
    EXT_depth_bounds_test: 2002, GL, [depth_bounds];
    EXT_shadow_funcs: 2002, LEGACY;
    EXT_stencil_wrap: 2002, LEGACY;
    MESA_pack_invert: 2002, GL;
    NV_half_float: 2002, LEGACY;
    NV_primitive_restart: 2002, LEGACY;
    OES_byte_coordinates: 2002, ES1;
    OES_fixed_point: 2002, ES1;
    OES_single_precision: 2002, ES1;
    ARB_fragment_program_shadow: 2003, LEGACY;
    ARB_half_float_pixel: 2003, GL, es 20;
    ARB_occlusion_query2: 2003, GL, es 20;
    ARB_point_sprite: 2003, GL;
    ARB_shading_language_100: 2003, LEGACY;
    ARB_texture_non_power_of_two: 2003, GL, es 20;
    ARB_vertex_buffer_object: 2003, LEGACY;
    ATI_blend_equation_separate: 2003, GL;
    EXT_blend_equation_separate: 2003, GL;
    OES_compressed_paletted_texture: 2003, ES1;
    OES_query_matrix: 2003, ES1;
    OES_read_format: 2003, LEGACY | ES1;
    ARB_color_buffer_float: 2004, GL;
    ARB_pixel_buffer_object: 2004, GL, es 30;
    ARB_texture_float: 2004, GL, es 20;
    ARB_texture_rectangle: 2004, GL;
    ATI_texture_compression_3dc: 2004, LEGACY;
    EXT_packed_float: 2004, GL, es 30;
    EXT_pixel_buffer_object: 2004, GL;
    EXT_texture_compression_dxt1: 2004, GL | ES1 | ES20;
    EXT_texture_compression_rgtc: 2004, GL | ES30;
    EXT_texture_rectangle: 2004, LEGACY;
    EXT_texture_sRGB: 2004, GL, es 30;
    EXT_texture_shared_exponent: 2004, GL, es 30;
    OES_draw_texture: 2004, ES1;
    OES_matrix_get: 2004, ES1;
    OES_point_size_array: 2004, ES1;
    OES_point_sprite: 2004, ES1;
    ARB_framebuffer_object: 2005, GL, es 30;
    EXT_framebuffer_blit: 2005, GL, es 30;
    EXT_framebuffer_multisample: 2005, GL, es 30;
    EXT_framebuffer_object: 2005, LEGACY;
    EXT_packed_depth_stencil: 2005, GL, es 11;
    EXT_texture_format_BGRA8888: 2005, ES1 | ES20;
    OES_compressed_ETC1_RGB8_texture: 2005, ES1 | ES20;
    OES_depth24: 2005, ES1 | ES20;
    OES_element_index_uint: 2005, ES1 | ES20;
    OES_fbo_render_mipmap: 2005, ES1 | ES20;
    OES_framebuffer_object: 2005, ES1;
    OES_mapbuffer: 2005, ES1 | ES20;
    OES_rgb8_rgba8: 2005, ES1 | ES20;
    OES_standard_derivatives: 2005, ES20;
    OES_stencil8: 2005, ES1 | ES20;
    OES_stencil_wrap: 2005, ES1;
    OES_texture_3D: 2005, ES20;
    OES_texture_env_crossbar: 2005, ES1;
    OES_texture_float: 2005, ES20;
    OES_texture_float_linear: 2005, ES20, [float32_filter];
    OES_texture_half_float: 2005, ES20;
    OES_texture_half_float_linear: 2005, ES20;
    OES_texture_mirrored_repeat: 2005, ES1;
    OES_texture_npot: 2005, ES1 | ES20;
    OES_vertex_half_float: 2005, ES20;
    ARB_vertex_array_object: 2006, GL, es 11;
    ATI_separate_stencil: 2006, LEGACY;
    EXT_draw_buffers2: 2006, GL, es 30;
    EXT_draw_instanced: 2006, GL | ES20;
    EXT_framebuffer_sRGB: 2006, GL;
    EXT_gpu_program_parameters: 2006, LEGACY;
    EXT_gpu_shader4: 2006, LEGACY;
    EXT_texture_array: 2006, GL, es 30;
    EXT_texture_compression_latc: 2006, LEGACY;
    EXT_texture_integer: 2006, GL, es 30;
    EXT_texture_sRGB_decode: 2006, GL | ES30;
    EXT_timer_query: 2006, GL, [timestamps];
    OES_EGL_image: 2006, GL | ES1 | ES20;
    OES_depth_texture: 2006, ES20;
    EXT_texture_buffer_object: 2007, LEGACY;
    AMD_performance_monitor: 2007, GL | ES20;
    OES_packed_depth_stencil: 2007, ES1 | ES20;
    OES_texture_cube_map: 2007, ES1;
    ARB_copy_buffer: 2008, GL, es 30;
    ARB_depth_buffer_float: 2008, GL, es 30;
    ARB_draw_instanced: 2008, GL, es 30;
    ARB_framebuffer_sRGB: 2008, GL, es 30;
    ARB_half_float_vertex: 2008, GL, es 20;
    ARB_instanced_arrays: 2008, GL, es 30;
    ARB_map_buffer_range: 2008, GL, es 11;
    ARB_texture_buffer_object: 2008, GL, es 31;
    ARB_texture_compression_rgtc: 2008, GL, es 30;
    ARB_texture_rg: 2008, GL, es 20;
    ARB_texture_swizzle: 2008, GL, es 30;
    ARB_vertex_array_bgra: 2008, GL;
    EXT_texture_swizzle: 2008, GL;
    EXT_texture_type_2_10_10_10_REV: 2008, ES20;
    EXT_vertex_array_bgra: 2008, GL;
    NV_conditional_render: 2008, GL;
    OES_get_program_binary: 2008, ES20;
    AMD_conservative_depth: 2009, GL;
    AMD_draw_buffers_blend: 2009, GL, [independent_blend];
    AMD_seamless_cubemap_per_texture: 2009, GL, [non_seamless_cube];
    AMD_shader_stencil_export: 2009, GL, [stencil_export];
    AMD_texture_texture4: 2009, GL;
    APPLE_texture_max_level: 2009, ES1 | ES20;
    ARB_ES2_compatibility: 2009, GL, es 20;
    ARB_blend_func_extended: 2009, GL, es 20;
    ARB_compatibility: 2009, LEGACY;
    ARB_debug_output: 2009, GL;
    ARB_depth_clamp: 2009, GL, es 20;
    ARB_draw_buffers_blend: 2009, GL, es 30, [independent_blend];
    ARB_draw_elements_base_vertex: 2009, GL, es 20;
    ARB_explicit_attrib_location: 2009, GL, es 30;
    ARB_fragment_coord_conventions: 2009, GL;
    ARB_provoking_vertex: 2009, GL;
    ARB_sample_shading: 2009, GL, es 30, [sample_shading];
    ARB_sampler_objects: 2009, GL, es 30;
    ARB_seamless_cube_map: 2009, GL;
    ARB_shader_texture_lod: 2009, GL;
    ARB_sync: 2009, GL, es 30;
    ARB_texture_buffer_object_rgb32: 2009, GL, es 31, [texel_buffer_rgb32];
    ARB_texture_cube_map_array: 2009, GL, es 31, [cube_array];
    ARB_texture_gather: 2009, GL, es 31;
    ARB_texture_multisample: 2009, GL, es 31;
    ARB_texture_query_lod: 2009, GL;
    ARB_texture_rgb10_a2ui: 2009, GL, es 30;
    ARB_uniform_buffer_object: 2009, GL, es 30;
    ARB_vertex_type_2_10_10_10_rev: 2009, GL, es 30;
    ATI_meminfo: 2009, GL;
    EXT_discard_framebuffer: 2009, ES1 | ES20;
    EXT_provoking_vertex: 2009, GL;
    EXT_read_format_bgra: 2009, ES1 | ES20;
    EXT_texture_snorm: 2009, GL, es 30;
    EXT_transform_feedback: 2009, GL, es 30;
    NVX_gpu_memory_info: 2009, GL;
    NV_copy_image: 2009, GL;
    NV_texture_barrier: 2009, GL;
    OES_blend_equation_separate: 2009, ES1;
    OES_blend_func_separate: 2009, ES1;
    OES_blend_subtract: 2009, ES1;
    ARB_draw_indirect: 2010, GL, es 31;
    ARB_get_program_binary: 2010, GL, es 20;
    ARB_gpu_shader5: 2010, GL, [geometry_shader, geometry_streams, gather_extended, sample_shading];
    ARB_gpu_shader_fp64: 2010, GL, [float64];
    ARB_robustness: 2010, GL;
    ARB_separate_shader_objects: 2010, GL, es 20;
    ARB_shader_bit_encoding: 2010, GL;
    ARB_shader_precision: 2010, GL;
    ARB_shader_stencil_export: 2010, GL, [stencil_export];
    ARB_shader_subroutine: 2010, GL;
    ARB_tessellation_shader: 2010, GL, es 31, [tessellation_shader, transform_feedback];
    ARB_texture_compression_bptc: 2010, GL, es 30;
    ARB_timer_query: 2010, GL, es 20, [timestamps];
    ARB_transform_feedback2: 2010, GL, es 30;
    ARB_transform_feedback3: 2010, GL, [transform_feedback];
    ARB_vertex_attrib_64bit: 2010, GL, [float64];
    ARB_viewport_array: 2010, GL, es 31, [multi_viewport, geometry_shader];
    EXT_direct_state_access: 2010, LEGACY;
    EXT_frag_depth: 2010, ES20;
    EXT_shader_texture_lod: 2010, ES20;
    EXT_vertex_attrib_64bit: 2010, GL, [float64];
    NV_fbo_color_attachments: 2010, ES20;
    OES_EGL_image_external: 2010, ES20;
    OES_EGL_sync: 2010, ES1 | ES20;
    OES_vertex_array_object: 2010, ES1 | ES20;
    AMD_multi_draw_indirect: 2011, GL;
    AMD_pinned_memory: 2011, GL, [host_memory_import];
    ANGLE_pack_reverse_row_order: 2011, ES20;
    ARB_base_instance: 2011, GL, es 30, [indirect_first_instance];
    ARB_compressed_texture_pixel_storage: 2011, GL;
    ARB_conservative_depth: 2011, GL;
    ARB_internalformat_query: 2011, GL, es 30;
    ARB_map_buffer_alignment: 2011, GL;
    ARB_shader_atomic_counters: 2011, GL, es 31, [fragment_stores];
    ARB_shader_image_load_store: 2011, GL, es 31, [fragment_stores, storage_extended_formats, storage_write_without_format];
    ARB_shading_language_420pack: 2011, GL;
    ARB_shading_language_packing: 2011, GL;
    ARB_texture_storage: 2011, GL, es 20;
    ARB_transform_feedback_instanced: 2011, GL;
    EXT_multisampled_render_to_texture: 2011, ES20;
    EXT_occlusion_query_boolean: 2011, ES20;
    EXT_robustness: 2011, ES20, [robust_buffer_access];
    EXT_framebuffer_multisample_blit_scaled: 2011, GL;
    EXT_sRGB: 2011, ES20;
    EXT_shadow_samplers: 2011, ES20;
    EXT_texture_rg: 2011, ES20;
    EXT_texture_storage: 2011, ES20;
    EXT_unpack_subimage: 2011, ES20;
    NV_draw_buffers: 2011, ES20;
    NV_read_buffer: 2011, ES20;
    NV_read_depth: 2011, ES20;
    NV_read_depth_stencil: 2011, ES20;
    NV_read_stencil: 2011, ES20;
    AMD_query_buffer_object: 2012, GL;
    AMD_shader_trinary_minmax: 2012, GL;
    AMD_vertex_shader_layer: 2012, GL, [viewport_index_layer];
    AMD_vertex_shader_viewport_index: 2012, GL, [viewport_index_layer, multi_viewport];
    ANGLE_texture_compression_dxt3: 2012, GL | ES1 | ES20;
    ANGLE_texture_compression_dxt5: 2012, GL | ES1 | ES20;
    APPLE_sync: 2012, ES20;
    ARB_ES3_compatibility: 2012, GL, es 30;
    ARB_arrays_of_arrays: 2012, GL;
    ARB_clear_buffer_object: 2012, GL;
    ARB_compute_shader: 2012, GL, es 31;
    ARB_copy_image: 2012, GL, es 30;
    ARB_explicit_uniform_location: 2012, GL, es 31;
    ARB_fragment_layer_viewport: 2012, GL, [geometry_shader, multi_viewport];
    ARB_framebuffer_no_attachments: 2012, GL, es 31;
    ARB_internalformat_query2: 2012, GL;
    ARB_invalidate_subdata: 2012, GL, es 30;
    ARB_multi_draw_indirect: 2012, GL;
    ARB_program_interface_query: 2012, GL, es 31;
    ARB_robust_buffer_access_behavior: 2012, GL, [robust_buffer_access, dynamic_state];
    ARB_shader_image_size: 2012, GL, [fragment_stores];
    ARB_shader_storage_buffer_object: 2012, GL, es 31, [fragment_stores];
    ARB_stencil_texturing: 2012, GL, es 31;
    ARB_texture_buffer_range: 2012, GL, es 31;
    ARB_texture_query_levels: 2012, GL;
    ARB_texture_storage_multisample: 2012, GL, es 31;
    ARB_texture_view: 2012, GL, es 31;
    ARB_vertex_attrib_binding: 2012, GL, es 31;
    EXT_draw_buffers: 2012, ES20;
    EXT_instanced_arrays: 2012, ES20;
    EXT_map_buffer_range: 2012, ES1 | ES20;
    EXT_shader_framebuffer_fetch: 2012, GL | ES20, [readable_targets, ordered_target_reads, sample_shading];
    KHR_debug: 2012, GL | ES1 | ES20;
    NV_shader_atomic_float: 2012, GL, [atomic_float, fragment_stores];
    KHR_robustness: 2012, GL | ES20, [robust_buffer_access];
    KHR_texture_compression_astc_ldr: 2012, GL | ES20;
    NV_generate_mipmap_sRGB: 2012, ES20;
    NV_pack_subimage: 2012, ES20;
    NV_pixel_buffer_object: 2012, ES20;
    OES_depth_texture_cube_map: 2012, ES20;
    OES_required_internalformat: 2012, ES1 | ES20;
    OES_surfaceless_context: 2012, ES1 | ES20;
    ARB_bindless_texture: 2013, GL, [texture_table, float32_filter, fragment_stores];
    ARB_buffer_storage: 2013, GL, es 31;
    ARB_clear_texture: 2013, GL, es 31;
    ARB_compute_variable_group_size: 2013, GL;
    ARB_enhanced_layouts: 2013, GL;
    ARB_indirect_parameters: 2013, GL, [indirect_count];
    ARB_multi_bind: 2013, GL;
    ARB_query_buffer_object: 2013, GL;
    ARB_seamless_cubemap_per_texture: 2013, GL, [non_seamless_cube];
    ARB_sparse_texture: 2013, GL, [sparse_images];
    ARB_shader_draw_parameters: 2013, GL, [draw_parameters];
    ARB_shader_group_vote: 2013, GL, [subgroup_vote];
    ARB_shading_language_include: 2013, GL;
    ARB_texture_mirror_clamp_to_edge: 2013, GL, es 20, [mirror_clamp_to_edge];
    ARB_texture_stencil8: 2013, GL, es 31;
    ARB_vertex_type_10f_11f_11f_rev: 2013, GL;
    EXT_color_buffer_float: 2013, ES30;
    EXT_conservative_depth: 2013, ES30;
    EXT_debug_label: 2013, GL | ES20;
    EXT_sRGB_write_control: 2013, ES30;
    EXT_separate_shader_objects: 2013, ES20;
    EXT_shader_integer_mix: 2013, GL | ES30;
    AMD_gpu_shader_int64: 2014, GL, [int64, float64];
    ANDROID_extension_pack_es31a: 2014, ES31, [geometry_shader, tessellation_shader, transform_feedback, sample_shading, cube_array, independent_blend, gather_extended, fragment_stores];
    ARB_ES3_1_compatibility: 2014, GL, [fragment_stores];
    ARB_clip_control: 2014, GL, es 20;
    ARB_conditional_render_inverted: 2014, GL;
    ARB_cull_distance: 2014, GL, es 30, [cull_distance];
    ARB_derivative_control: 2014, GL;
    ARB_direct_state_access: 2014, GL;
    ARB_get_texture_sub_image: 2014, GL;
    ARB_pipeline_statistics_query: 2014, GL, [pipeline_statistics, transform_feedback];
    ARB_shader_texture_image_samples: 2014, GL;
    ARB_sparse_buffer: 2014, GL, [sparse_buffers];
    ARB_texture_barrier: 2014, GL;
    ARB_transform_feedback_overflow_query: 2014, GL, [transform_feedback, geometry_streams];
    EXT_base_instance: 2014, ES30, [indirect_first_instance];
    EXT_compressed_ETC1_RGB8_sub_texture: 2014, ES1 | ES20;
    EXT_copy_image: 2014, ES30;
    EXT_draw_buffers_indexed: 2014, ES30, [independent_blend];
    EXT_draw_elements_base_vertex: 2014, ES20;
    EXT_geometry_point_size: 2014, ES31, [geometry_shader, geometry_point_size];
    EXT_geometry_shader: 2014, ES31, [geometry_shader, transform_feedback];
    EXT_gpu_shader5: 2014, ES31, [gather_extended];
    EXT_multi_draw_indirect: 2014, ES31;
    EXT_polygon_offset_clamp: 2014, GL | ES20, [depth_bias_clamp];
    EXT_primitive_bounding_box: 2014, ES31;
    EXT_render_snorm: 2014, ES30, [render_snorm];
    EXT_shader_implicit_conversions: 2014, ES31;
    EXT_shader_io_blocks: 2014, ES31;
    EXT_tessellation_point_size: 2014, ES31, [tessellation_shader, transform_feedback, geometry_point_size];
    EXT_tessellation_shader: 2014, ES31, [tessellation_shader, transform_feedback];
    EXT_texture_border_clamp: 2014, ES20;
    EXT_texture_buffer: 2014, ES31, [texel_buffer_rgb32];
    EXT_texture_cube_map_array: 2014, ES31, [cube_array];
    EXT_texture_norm16: 2014, ES31;
    EXT_texture_view: 2014, ES31;
    KHR_blend_equation_advanced: 2014, GL | ES20;
    KHR_blend_equation_advanced_coherent: 2014, GL | ES20, [ordered_target_reads, sample_shading];
    KHR_context_flush_control: 2014, GL | ES20;
    KHR_robust_buffer_access_behavior: 2014, GL | ES20, [robust_buffer_access, dynamic_state];
    NV_shader_atomic_int64: 2014, GL, [atomic_int64, int64, fragment_stores];
    EXT_shader_image_load_formatted: 2014, GL, [storage_read_without_format, storage_write_without_format, fragment_stores];
    NV_fragment_shader_interlock: 2014, GL | ES31, [fragment_interlock, fragment_stores];
    NV_image_formats: 2014, ES31, [storage_extended_formats];
    NV_sample_locations: 2014, GL | ES31, [sample_locations];
    NV_shader_noperspective_interpolation: 2014, ES30;
    OES_copy_image: 2014, ES30;
    OES_draw_buffers_indexed: 2014, ES30, [independent_blend];
    OES_draw_elements_base_vertex: 2014, ES20;
    OES_geometry_point_size: 2014, ES31, [geometry_shader, geometry_point_size];
    OES_geometry_shader: 2014, ES31, [geometry_shader, transform_feedback];
    OES_gpu_shader5: 2014, ES31, [gather_extended];
    OES_primitive_bounding_box: 2014, ES31;
    OES_sample_shading: 2014, ES30, [sample_shading];
    OES_sample_variables: 2014, ES30, [sample_shading];
    OES_shader_image_atomic: 2014, ES31;
    OES_shader_io_blocks: 2014, ES31;
    OES_shader_multisample_interpolation: 2014, ES30, [sample_shading];
    OES_tessellation_point_size: 2014, ES31, [tessellation_shader, transform_feedback, geometry_point_size];
    OES_tessellation_shader: 2014, ES31, [tessellation_shader, transform_feedback];
    OES_texture_border_clamp: 2014, ES20;
    OES_texture_buffer: 2014, ES31, [texel_buffer_rgb32];
    OES_texture_cube_map_array: 2014, ES31, [cube_array];
    OES_texture_stencil8: 2014, ES31;
    OES_texture_storage_multisample_2d_array: 2014, ES31;
    OES_texture_view: 2014, ES31;
    ARB_ES3_2_compatibility: 2015, GL, [transform_feedback, tessellation_shader, sample_shading, cube_array];
    ARB_fragment_shader_interlock: 2015, GL, [fragment_interlock, fragment_stores];
    ARB_gpu_shader_int64: 2015, GL, [int64, float64];
    ARB_parallel_shader_compile: 2015, GL;
    ARB_post_depth_coverage: 2015, GL, [post_depth_coverage];
    ARB_sample_locations: 2015, GL, [sample_locations];
    ARB_shader_atomic_counter_ops: 2015, GL, [fragment_stores];
    ARB_shader_ballot: 2015, GL, [subgroup_ballot, int64];
    ARB_shader_clock: 2015, GL, [shader_clock];
    ARB_shader_viewport_layer_array: 2015, GL, [viewport_index_layer, multi_viewport];
    ARB_texture_filter_minmax: 2015, GL, [filter_min_max];
    EXT_blend_func_extended: 2015, ES20;
    EXT_buffer_storage: 2015, ES31;
    EXT_float_blend: 2015, ES30, [float32_blend];
    EXT_texture_sRGB_R8: 2015, GL | ES30;
    EXT_texture_sRGB_RG8: 2015, GL | ES30;
    OES_EGL_image_external_essl3: 2015, ES30;
    KHR_no_error: 2015, GL | ES20;
    KHR_texture_compression_astc_sliced_3d: 2015, GL | ES30;
    OVR_multiview: 2015, GL | ES30, [multiview];
    OVR_multiview2: 2015, GL | ES30, [multiview];
    OVR_multiview_multisampled_render_to_texture: 2015, ES30, [multiview];
    APPLE_clip_distance: 2016, ES20;
    ARB_gl_spirv: 2016, GL;
    ARB_spirv_extensions: 2016, GL;
    EXT_clear_texture: 2016, ES31;
    EXT_clip_cull_distance: 2016, ES30, [clip_distance, cull_distance];
    EXT_disjoint_timer_query: 2016, ES20, [timestamps];
    EXT_multisampled_render_to_texture2: 2016, ES20;
    EXT_texture_compression_s3tc_srgb: 2016, ES20;
    MESA_shader_integer_functions: 2016, GL;
    OES_viewport_array: 2016, ES31, [multi_viewport, geometry_shader];
    ARB_polygon_offset_clamp: 2017, GL, es 20, [depth_bias_clamp];
    ARB_texture_filter_anisotropic: 2017, GL, es 11, [anisotropy];
    EXT_clip_control: 2017, ES20;
    EXT_color_buffer_half_float: 2017, ES20;
    EXT_memory_object: 2017, GL | ES30, [memory_fd];
    EXT_memory_object_fd: 2017, GL | ES30, [memory_fd];
    EXT_semaphore: 2017, GL | ES30, [semaphore_fd];
    EXT_semaphore_fd: 2017, GL | ES30, [semaphore_fd];
    EXT_shader_framebuffer_fetch_non_coherent: 2017, GL | ES20, [readable_targets, sample_shading];
    EXT_texture_compression_bptc: 2017, ES30;
    EXT_texture_mirror_clamp_to_edge: 2017, ES20, [mirror_clamp_to_edge];
    KHR_parallel_shader_compile: 2017, GL | ES20;
    EXT_shader_group_vote: 2018, ES30, [subgroup_vote];
    EXT_EGL_image_storage: 2018, GL | ES30;
    EXT_EGL_sync: 2019, GL;
    EXT_demote_to_helper_invocation: 2019, GL | ES30, [demote_to_helper];
    EXT_depth_clamp: 2019, ES20;
    EXT_texture_query_lod: 2019, ES30;
    KHR_shader_subgroup: 2019, GL | ES31, [subgroups, fragment_stores];
    MESA_bgra: 2021, ES20;
    MESA_sampler_objects: 2021, ES20;
    EXT_shader_clock: 2025, ES31, [shader_clock];
}
