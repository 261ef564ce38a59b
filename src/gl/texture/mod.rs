//! Textures, samplers and image units.
//!
//! A [`Texture`] holds one [`TextureImage`] for each level and face. Each image lives somewhere in
//! a device image, which is chosen so that a texture that is built in the usual way ends up in
//! one. Levels that GL lets disagree live apart, and are gathered when a draw needs the mipmap.

mod binding;
mod border;
mod buffer;
mod clear;
mod completeness;
mod compressed;
mod copy;
mod copy_image;
mod external;
mod format;
mod format_query;
mod image_unit;
mod immutable;
mod level_query;
mod mipmap;
mod object;
mod parameter;
mod read_back;
mod sampler;
mod sampling;
mod storage;
mod subject;
mod target;
mod upload;
mod view;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

pub use binding::SavedTextures;
pub use buffer::texel_format;
pub use completeness::CompleteTexture;
pub use external::ExportError;
pub use object::Texture;
pub use subject::Subject;
pub use target::Target;

use super::get::{Query, Tables};
use super::{Context, Dirty, Feature, Features, GlEnum, GlResult, Names, Setup};
use crate::enums;
use binding::Unit;
use image_unit::ImageUnit;
use sampler::Sampler;

pub struct State {
    active_unit: usize,
    units: Vec<Unit>,
    image_units: Vec<ImageUnit>,
    /// Texture 0 of each target, and each target's proxy.
    defaults: Vec<Arc<Texture>>,
    proxies: Vec<Arc<Texture>>,
    seamless_cube_maps: bool,
    /// The shaders in use ask for levels of detail.
    pub queries_lod: bool,
    /// `Dirty::FIXED_FUNCTION`, if the context has fixed function.
    fixed_function_bit: Dirty,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        let Setup { features, limits, .. } = setup;
        let is_es1 = features.has(Feature::Es1);
        let units =
            if is_es1 { limits.max_texture_units } else { limits.max_combined_texture_image_units };
        let mut fixed_function_bit = Dirty::empty();
        fixed_function_bit.set(Dirty::FIXED_FUNCTION, features.has(Feature::FixedFunction));
        Self {
            active_unit: 0,
            units: vec![Unit::default(); units as usize],
            image_units: vec![ImageUnit::new(features); limits.max_image_units as usize],
            defaults: nameless_textures(features),
            proxies: nameless_textures(features),
            seamless_cube_maps: features.has(Feature::Es30),
            queries_lod: false,
            fixed_function_bit,
        }
    }

    #[inline]
    pub fn active_unit(&self) -> usize {
        self.active_unit
    }

    #[inline]
    fn bound(&self, unit: usize, target: Target) -> &Arc<Texture> {
        self.units[unit].textures[target as usize]
            .as_ref()
            .unwrap_or(&self.defaults[target as usize])
    }

    fn sampler_name(&self, unit: usize) -> u32 {
        self.units[unit].sampler.as_ref().map_or(0, |sampler| sampler.name)
    }

    fn indexed_unit(&self, index: u32) -> GlResult<usize> {
        ensure!(
            (index as usize) < self.units.len(),
            InvalidValue,
            "there is no texture unit {index}"
        );
        Ok(index as usize)
    }
}

fn nameless_textures(features: &Features) -> Vec<Arc<Texture>> {
    Target::ALL.iter().map(|&target| Texture::new(0, target, features)).collect()
}

#[derive(Default)]
pub struct Shared {
    pub textures: Mutex<Names<Arc<Texture>>>,
    pub samplers: Mutex<Names<Arc<Sampler>>>,
    /// Whether any texture or sampler has ever had state that shaders must emulate.
    needs_emulation: AtomicBool,
}

impl Shared {
    fn note_emulation(&self, is_needed: bool) {
        if is_needed {
            self.needs_emulation.store(true, Relaxed);
        }
    }
}

impl Context {
    fn max_texture_size(&self, target: Target) -> [u32; 3] {
        target.max_size(&self.capabilities().limits)
    }
}

/// The plain and the indexed row of each target's binding.
macro_rules! binding_queries {
    ($($name:ident if $($feature:ident)|+ => $target:ident,)*) => {
        queries! {$(
            $name if $($feature)|+ => |c| c.textures.bound(c.textures.active_unit, Target::$target).name(),
            $name if $($feature)|+ => |c, i| c.textures.bound(c.textures.indexed_unit(i)?, Target::$target).name(),
        )*}
    };
}

static BINDINGS: &[Query] = binding_queries! {
    TEXTURE_BINDING_1D if Desktop => D1,
    TEXTURE_BINDING_2D if Desktop | Es => D2,
    TEXTURE_BINDING_3D if Shaders => D3,
    TEXTURE_BINDING_CUBE_MAP if Desktop | Es => Cube,
    TEXTURE_BINDING_RECTANGLE if Desktop => Rectangle,
    TEXTURE_BINDING_1D_ARRAY if Desktop => D1Array,
    TEXTURE_BINDING_2D_ARRAY if EXT_texture_array => D2Array,
    TEXTURE_BINDING_CUBE_MAP_ARRAY if ARB_texture_cube_map_array => CubeArray,
    TEXTURE_BINDING_BUFFER if ARB_texture_buffer_object => Buffer,
    TEXTURE_BINDING_EXTERNAL_OES if OES_EGL_image_external => External,
    TEXTURE_BINDING_2D_MULTISAMPLE if ARB_texture_multisample => D2Multisample,
    TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY if ARB_texture_multisample => D2MultisampleArray,
};

static QUERIES: &[Query] = queries! {
    ACTIVE_TEXTURE => |c| enums::TEXTURE0 + c.textures.active_unit as u32,
    SAMPLER_BINDING if ARB_sampler_objects => |c| c.textures.sampler_name(c.textures.active_unit),
    SAMPLER_BINDING if ARB_sampler_objects => |c, i| c.textures.sampler_name(c.textures.indexed_unit(i)?),
    MAX_TEXTURE_SIZE => |c| c.max_texture_size(Target::D2)[0],
    MAX_3D_TEXTURE_SIZE if Shaders => |c| c.max_texture_size(Target::D3)[0],
    MAX_CUBE_MAP_TEXTURE_SIZE => |c| c.max_texture_size(Target::Cube)[0],
    MAX_RECTANGLE_TEXTURE_SIZE if Desktop => |c| c.max_texture_size(Target::Rectangle)[0],
    MAX_ARRAY_TEXTURE_LAYERS if EXT_texture_array => |c| c.max_texture_size(Target::D2Array)[2],
    MAX_TEXTURE_LOD_BIAS => |c| c.capabilities().limits.lod_bias,
    MAX_TEXTURE_MAX_ANISOTROPY if ARB_texture_filter_anisotropic => |c| c.capabilities().limits.anisotropy,
    MAX_COLOR_TEXTURE_SAMPLES if ARB_texture_multisample => |c| c.max_texture_samples(enums::RGBA8),
    MAX_DEPTH_TEXTURE_SAMPLES if ARB_texture_multisample => |c| c.max_texture_samples(enums::DEPTH24_STENCIL8),
    MAX_INTEGER_SAMPLES if ARB_texture_multisample => |c| c.max_texture_samples(enums::RGBA8UI),
    NUM_COMPRESSED_TEXTURE_FORMATS => |c| c.listed_compressed_formats().len(),
    COMPRESSED_TEXTURE_FORMATS => |c| &c.listed_compressed_formats()[..],
};

pub static TABLES: Tables = Tables {
    queries: &[BINDINGS, QUERIES, buffer::QUERIES, image_unit::QUERIES],
    switches: &[switches! {
        TEXTURE_CUBE_MAP_SEAMLESS if Desktop => textures.seamless_cube_maps, TEXTURES;
    }],
};
