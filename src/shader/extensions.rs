//! The extensions that `#extension` can name.

use serde::{Deserialize, Serialize};

use super::ir::Version;

/// The languages in which an extension exists.
#[derive(Clone, Copy)]
enum Languages {
    Desktop,
    /// GLSL ES from this version on.
    Es(u16),
    Both,
    /// From this desktop and this ES version on.
    Since(u16, u16),
}

macro_rules! extensions {
    ($($name:ident: $languages:expr,)*) => {
        /// A shading-language extension that the compiler understands, spelled as in the registry.
        #[allow(non_camel_case_types)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Extension { $($name,)* }

        /// Sorted by name, and indexed by `Extension`.
        static TABLE: &[(&str, Extension, Languages)] = {
            use Languages::*;
            &[$((concat!("GL_", stringify!($name)), Extension::$name, $languages),)*]
        };
    };
}

extensions! {
    AMD_conservative_depth: Desktop,
    AMD_gpu_shader_int64: Desktop,
    AMD_shader_stencil_export: Desktop,
    AMD_shader_trinary_minmax: Desktop,
    AMD_texture_texture4: Desktop,
    AMD_vertex_shader_layer: Desktop,
    AMD_vertex_shader_viewport_index: Desktop,
    ANDROID_extension_pack_es31a: Es(310),
    APPLE_clip_distance: Es(100),
    ARB_ES3_1_compatibility: Desktop,
    ARB_ES3_2_compatibility: Desktop,
    ARB_arrays_of_arrays: Desktop,
    ARB_bindless_texture: Desktop,
    ARB_compatibility: Desktop,
    ARB_compute_shader: Desktop,
    ARB_compute_variable_group_size: Desktop,
    ARB_conservative_depth: Desktop,
    ARB_cull_distance: Desktop,
    ARB_derivative_control: Desktop,
    ARB_draw_buffers: Desktop,
    ARB_draw_instanced: Desktop,
    ARB_enhanced_layouts: Desktop,
    ARB_explicit_attrib_location: Desktop,
    ARB_explicit_uniform_location: Desktop,
    ARB_fragment_coord_conventions: Desktop,
    ARB_fragment_layer_viewport: Desktop,
    ARB_fragment_shader_interlock: Desktop,
    ARB_gpu_shader5: Desktop,
    ARB_gpu_shader_fp64: Desktop,
    ARB_gpu_shader_int64: Desktop,
    ARB_post_depth_coverage: Desktop,
    ARB_sample_shading: Desktop,
    ARB_separate_shader_objects: Desktop,
    ARB_shader_atomic_counter_ops: Desktop,
    ARB_shader_atomic_counters: Desktop,
    ARB_shader_ballot: Desktop,
    ARB_shader_bit_encoding: Desktop,
    ARB_shader_clock: Desktop,
    ARB_shader_draw_parameters: Desktop,
    ARB_shader_group_vote: Desktop,
    ARB_shader_image_load_store: Desktop,
    ARB_shader_image_size: Desktop,
    ARB_shader_precision: Desktop,
    ARB_shader_stencil_export: Desktop,
    ARB_shader_storage_buffer_object: Desktop,
    ARB_shader_subroutine: Desktop,
    ARB_shader_texture_image_samples: Desktop,
    ARB_shader_texture_lod: Desktop,
    ARB_shader_viewport_layer_array: Desktop,
    ARB_shading_language_420pack: Desktop,
    ARB_shading_language_include: Desktop,
    ARB_shading_language_packing: Desktop,
    ARB_tessellation_shader: Desktop,
    ARB_texture_cube_map_array: Desktop,
    ARB_texture_gather: Desktop,
    ARB_texture_multisample: Desktop,
    ARB_texture_query_levels: Desktop,
    ARB_texture_query_lod: Desktop,
    ARB_texture_rectangle: Desktop,
    ARB_uniform_buffer_object: Desktop,
    ARB_vertex_attrib_64bit: Desktop,
    ARB_viewport_array: Desktop,
    EXT_blend_func_extended: Es(100),
    EXT_clip_cull_distance: Es(300),
    EXT_conservative_depth: Es(300),
    EXT_demote_to_helper_invocation: Both,
    EXT_draw_buffers: Es(100),
    EXT_draw_instanced: Both,
    EXT_frag_depth: Es(100),
    EXT_geometry_point_size: Es(310),
    EXT_geometry_shader: Es(310),
    EXT_gpu_shader4: Desktop,
    EXT_gpu_shader5: Es(310),
    EXT_primitive_bounding_box: Es(310),
    EXT_separate_shader_objects: Es(100),
    EXT_shader_clock: Es(300),
    EXT_shader_framebuffer_fetch: Both,
    EXT_shader_framebuffer_fetch_non_coherent: Both,
    EXT_shader_group_vote: Es(300),
    EXT_shader_image_load_formatted: Both,
    EXT_shader_implicit_conversions: Es(310),
    EXT_shader_integer_mix: Both,
    EXT_shader_io_blocks: Es(310),
    EXT_shader_non_constant_global_initializers: Es(100),
    EXT_shader_texture_lod: Es(100),
    EXT_shadow_samplers: Es(100),
    EXT_tessellation_point_size: Es(310),
    EXT_tessellation_shader: Es(310),
    EXT_texture_array: Desktop,
    EXT_texture_buffer: Es(310),
    EXT_texture_cube_map_array: Es(310),
    EXT_texture_norm16: Es(310),
    EXT_texture_query_lod: Es(300),
    EXT_texture_shadow_lod: Both,
    KHR_blend_equation_advanced: Both,
    KHR_shader_subgroup_arithmetic: Since(140, 310),
    KHR_shader_subgroup_ballot: Since(140, 310),
    KHR_shader_subgroup_basic: Since(140, 310),
    KHR_shader_subgroup_clustered: Since(140, 310),
    KHR_shader_subgroup_quad: Since(140, 310),
    KHR_shader_subgroup_shuffle: Since(140, 310),
    KHR_shader_subgroup_shuffle_relative: Since(140, 310),
    KHR_shader_subgroup_vote: Since(140, 310),
    MESA_shader_integer_functions: Desktop,
    NV_fragment_shader_interlock: Since(420, 310),
    NV_image_formats: Es(310),
    NV_shader_atomic_float: Desktop,
    NV_shader_atomic_int64: Desktop,
    NV_shader_noperspective_interpolation: Es(300),
    OES_EGL_image_external: Es(100),
    OES_EGL_image_external_essl3: Es(300),
    OES_geometry_point_size: Es(310),
    OES_geometry_shader: Es(310),
    OES_gpu_shader5: Es(310),
    OES_primitive_bounding_box: Es(310),
    OES_sample_variables: Es(300),
    OES_shader_image_atomic: Es(310),
    OES_shader_io_blocks: Es(310),
    OES_shader_multisample_interpolation: Es(300),
    OES_standard_derivatives: Es(100),
    OES_tessellation_point_size: Es(310),
    OES_tessellation_shader: Es(310),
    OES_texture_3D: Es(100),
    OES_texture_buffer: Es(310),
    OES_texture_cube_map_array: Es(310),
    OES_texture_storage_multisample_2d_array: Es(310),
    OES_viewport_array: Es(310),
    OVR_multiview: Since(130, 300),
    OVR_multiview2: Since(130, 300),
}

/// The parts of `KHR_shader_subgroup`, in the order of their bits in GL's and Vulkan's masks.
pub const SUBGROUP_FEATURES: [Extension; 8] = [
    Extension::KHR_shader_subgroup_basic,
    Extension::KHR_shader_subgroup_vote,
    Extension::KHR_shader_subgroup_arithmetic,
    Extension::KHR_shader_subgroup_ballot,
    Extension::KHR_shader_subgroup_shuffle,
    Extension::KHR_shader_subgroup_shuffle_relative,
    Extension::KHR_shader_subgroup_clustered,
    Extension::KHR_shader_subgroup_quad,
];

impl Extension {
    pub fn all() -> impl Iterator<Item = Extension> {
        TABLE.iter().map(|row| row.1)
    }

    /// The name with its `GL_` prefix.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].0
    }

    pub fn from_name(name: &str) -> Option<Extension> {
        TABLE.binary_search_by_key(&name, |row| row.0).ok().map(|index| TABLE[index].1)
    }

    /// Whether a shader of this version can use the extension, where the context supports it.
    pub fn exists_in(self, version: Version) -> bool {
        match TABLE[self as usize].2 {
            Languages::Desktop => !version.is_es(),
            Languages::Es(first) => version.is_es() && version.number >= first,
            Languages::Both => true,
            Languages::Since(desktop, es) => version.at_least(desktop, es),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ExtensionSet([u64; 3]);

impl ExtensionSet {
    pub const EMPTY: ExtensionSet = ExtensionSet([0; 3]);

    pub fn all() -> ExtensionSet {
        Extension::all().collect()
    }

    pub const fn of(mut extensions: &[Extension]) -> ExtensionSet {
        let mut set = ExtensionSet::EMPTY;
        while let [first, rest @ ..] = extensions {
            set.insert(*first);
            extensions = rest;
        }
        set
    }

    /// The shading-language extensions among a context's `GL_...` extension names.
    pub fn from_names<'a>(names: impl IntoIterator<Item = &'a str>) -> ExtensionSet {
        let mut set = ExtensionSet::EMPTY;
        for name in names {
            if name == "GL_KHR_shader_subgroup" {
                set = set.union(ExtensionSet::of(&SUBGROUP_FEATURES));
            } else if let Some(extension) = Extension::from_name(name) {
                set.insert(extension);
            }
        }
        set
    }

    pub const fn insert(&mut self, extension: Extension) {
        self.0[extension as usize / 64] |= 1 << (extension as usize % 64);
    }

    pub fn remove(&mut self, extension: Extension) {
        self.0[extension as usize / 64] &= !(1 << (extension as usize % 64));
    }

    pub fn contains(self, extension: Extension) -> bool {
        self.0[extension as usize / 64] >> (extension as usize % 64) & 1 != 0
    }

    pub fn intersects(self, other: ExtensionSet) -> bool {
        self.0.iter().zip(other.0).any(|(a, b)| a & b != 0)
    }

    pub fn union(self, other: ExtensionSet) -> ExtensionSet {
        ExtensionSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn iter(self) -> impl Iterator<Item = Extension> {
        Extension::all().filter(move |&extension| self.contains(extension))
    }
}

impl FromIterator<Extension> for ExtensionSet {
    fn from_iter<I: IntoIterator<Item = Extension>>(extensions: I) -> ExtensionSet {
        let mut set = ExtensionSet::EMPTY;
        extensions.into_iter().for_each(|extension| set.insert(extension));
        set
    }
}
