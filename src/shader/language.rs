//! Which version or extension brings each feature of the language.

use super::Extension::{self, *};
use super::{ExtensionSet, Profile, Stage, Version};

/// How far a compile bends the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tolerance {
    Strict,
    /// Accepts what shipped programs get wrong.
    Lenient,
    /// Also acts as if every extension were enabled.
    AnyExtension,
}

/// A feature: the first desktop and ES versions that have it (0 for none), and the extensions that add it.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    desktop: u16,
    es: u16,
    extensions: ExtensionSet,
    /// The core profile version that removed the feature. ES 3.00 removed all such features.
    removed: Option<u16>,
}

impl Gate {
    pub const fn new(desktop: u16, es: u16, extensions: &[Extension]) -> Gate {
        Gate { desktop, es, extensions: ExtensionSet::of(extensions), removed: None }
    }

    pub const fn only(extensions: &[Extension]) -> Gate {
        Gate::new(0, 0, extensions)
    }

    pub const fn removed_in(self, version: u16) -> Gate {
        Gate { removed: Some(version), ..self }
    }
}

/// The language as it stands at one place in a shader.
#[derive(Clone, Copy, Debug)]
pub struct Language {
    pub version: Version,
    pub stage: Stage,
    pub enabled: ExtensionSet,
    pub tolerance: Tolerance,
}

impl Language {
    pub fn is_es(&self) -> bool {
        self.version.is_es()
    }

    pub fn is_lenient(&self) -> bool {
        self.tolerance != Tolerance::Strict
    }

    pub fn at_least(&self, desktop: u16, es: u16) -> bool {
        self.version.at_least(desktop, es)
    }

    pub fn enables(&self, extension: Extension) -> bool {
        self.enabled.contains(extension)
    }

    pub fn has(&self, gate: &Gate) -> bool {
        let removed = gate.removed.is_some_and(|version| match self.version.profile {
            Profile::Core => {
                self.version.number >= version
                    && !self.is_lenient()
                    && !self.enables(ARB_compatibility)
            }
            Profile::Compatibility => false,
            Profile::Es => self.version.number > 100 && self.tolerance != Tolerance::AnyExtension,
        });
        let desktop = if gate.desktop == 120 && self.is_lenient() { 110 } else { gate.desktop };
        !removed && (self.at_least(desktop, gate.es) || self.enabled.intersects(gate.extensions))
    }

    /// Says what a shader must ask for to have `feature`.
    pub fn explain(&self, feature: &str, gate: &Gate) -> String {
        let number = if self.is_es() { gate.es } else { gate.desktop };
        let version =
            (number > self.version.number).then(|| Version { number, ..self.version }.to_string());
        let extensions =
            gate.extensions.iter().filter(|extension| extension.exists_in(self.version));
        let ways: Vec<String> = version
            .into_iter()
            .chain(extensions.map(|extension| extension.name().into()))
            .collect();
        if ways.is_empty() {
            format!("{feature} is not available in {}", self.version)
        } else {
            format!("{feature} needs {}, and this shader is {}", ways.join(" or "), self.version)
        }
    }
}

pub const ALWAYS: Gate = Gate::new(110, 100, &[]);
pub const NEVER: Gate = Gate::only(&[]);
pub const DESKTOP: Gate = Gate::new(110, 0, &[]);
pub const COMPATIBILITY: Gate = DESKTOP.removed_in(140);
pub const GLSL_120: Gate = Gate::new(120, 300, &[]);
pub const GLSL_130: Gate = Gate::new(130, 300, &[]);
pub const INTEGERS: Gate = Gate::new(130, 300, &[EXT_gpu_shader4]);
pub const PRECISION: Gate = Gate::new(130, 100, &[]);
pub const INVARIANT: Gate = Gate::new(120, 100, &[]);
pub const IMPLICIT_CONVERSIONS: Gate = Gate::new(120, 0, &[EXT_shader_implicit_conversions]);
pub const INT_TO_UINT: Gate = Gate::new(
    400,
    0,
    &[ARB_gpu_shader5, MESA_shader_integer_functions, EXT_shader_implicit_conversions],
);
pub const UNIFORM_BLOCKS: Gate = Gate::new(140, 300, &[ARB_uniform_buffer_object]);
pub const IO_BLOCKS: Gate = Gate::new(150, 320, &[EXT_shader_io_blocks, OES_shader_io_blocks]);
pub const GEOMETRY: Gate = Gate::new(150, 320, &[EXT_geometry_shader, OES_geometry_shader]);
pub const TESSELLATION: Gate = Gate::new(
    400,
    320,
    &[ARB_tessellation_shader, EXT_tessellation_shader, OES_tessellation_shader],
);
pub const COMPUTE: Gate = Gate::new(430, 310, &[ARB_compute_shader]);
pub const DOUBLES: Gate = Gate::new(400, 0, &[ARB_gpu_shader_fp64]);
pub const INT64: Gate = Gate::only(&[ARB_gpu_shader_int64, AMD_gpu_shader_int64]);
pub const GPU_SHADER5: Gate =
    Gate::new(400, 320, &[ARB_gpu_shader5, EXT_gpu_shader5, OES_gpu_shader5]);
pub const STREAMS: Gate = Gate::new(400, 0, &[ARB_gpu_shader5]);
pub const SAMPLE_INTERPOLATION: Gate =
    Gate::new(400, 320, &[ARB_gpu_shader5, OES_shader_multisample_interpolation]);
pub const SAMPLE_VARIABLES: Gate = Gate::new(400, 320, &[ARB_sample_shading, OES_sample_variables]);
pub const SUBROUTINES: Gate = Gate::new(400, 0, &[ARB_shader_subroutine]);
pub const ATTRIBUTE_LOCATIONS: Gate = Gate::new(330, 300, &[ARB_explicit_attrib_location]);
pub const SEPARATE_SHADERS: Gate =
    Gate::new(410, 310, &[ARB_separate_shader_objects, EXT_separate_shader_objects]);
pub const UNIFORM_LOCATIONS: Gate = Gate::new(430, 310, &[ARB_explicit_uniform_location]);
pub const PACK_420: Gate = Gate::new(420, 0, &[ARB_shading_language_420pack]);
/// The parts of `ARB_shading_language_420pack` that ES 3.10 took: bindings and qualifiers in any order.
pub const BINDINGS: Gate = Gate::new(420, 310, &[ARB_shading_language_420pack]);
pub const LINE_CONTINUATION: Gate = Gate::new(420, 300, &[ARB_shading_language_420pack]);
pub const ATOMIC_COUNTERS: Gate = Gate::new(420, 310, &[ARB_shader_atomic_counters]);
pub const IMAGES: Gate = Gate::new(420, 310, &[ARB_shader_image_load_store]);
pub const STORAGE_BLOCKS: Gate = Gate::new(430, 310, &[ARB_shader_storage_buffer_object]);
pub const ARRAYS_OF_ARRAYS: Gate = Gate::new(430, 310, &[ARB_arrays_of_arrays]);
pub const ENHANCED_LAYOUTS: Gate = Gate::new(440, 0, &[ARB_enhanced_layouts]);
pub const CLIP_DISTANCE: Gate = Gate::new(130, 0, &[APPLE_clip_distance, EXT_clip_cull_distance]);
pub const CLIP_DISTANCE_INPUT: Gate = Gate::new(130, 0, &[EXT_clip_cull_distance]);
pub const CULL_DISTANCE: Gate = Gate::new(450, 0, &[ARB_cull_distance, EXT_clip_cull_distance]);
pub const VIEWPORT_ARRAY: Gate = Gate::new(410, 0, &[ARB_viewport_array, OES_viewport_array]);
pub const BINDLESS: Gate = Gate::only(&[ARB_bindless_texture]);
pub const FRAMEBUFFER_FETCH: Gate =
    Gate::only(&[EXT_shader_framebuffer_fetch, EXT_shader_framebuffer_fetch_non_coherent]);
pub const MULTIVIEW: Gate = Gate::only(&[OVR_multiview, OVR_multiview2]);
pub const INTERLOCK: Gate =
    Gate::only(&[ARB_fragment_shader_interlock, NV_fragment_shader_interlock]);
pub const SUBGROUPS: Gate = Gate::only(&[KHR_shader_subgroup_basic]);
pub const SUBGROUP_BALLOT: Gate = Gate::only(&[KHR_shader_subgroup_ballot]);
