//! Textures, samplers and image units.
//!
//! A [`Texture`] holds one [`TextureImage`] for each level and face. Each image lives somewhere in
//! a device image, which is chosen so that a texture that is built in the usual way ends up in
//! one. Levels that GL lets disagree live apart, and are gathered when a draw needs the mipmap.

mod buffer;
mod completeness;
mod format;
mod handle;
mod image_unit;
mod object;
mod palette;
mod parameter;
mod rim;
mod sampler;
mod sampling;
mod storage;
mod subject;
mod target;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

pub use buffer::{BufferRange, max_texels, texel_format};
pub use format::{TextureFormat, check_target, choose_format, listed_compressed_formats};
pub use format::{max_texture_samples, sample_counts, suits_target};
pub use handle::{Handle, Purpose, Shown};
pub use image_unit::{Access, ImageUnit, effective_image_format, image_format};
pub use object::defined_image;
pub use object::{Clipped, Immutable, Texture, TextureImage, TextureState, Volume, check_level};
pub use palette::{Indices, Palette};
pub use parameter::{DepthMode, Swizzle, Tiling};
pub use sampler::{BorderForm, Reduction, Sampler, SamplerState, SrgbDecode, Wrap};
pub use sampling::{CachedSampling, Reading, Resources, Usage, shader_scalar};
pub use storage::{Place, Storage, crop};
pub use subject::Subject;
pub use target::{CUBE_FACES, Part, Target, max_texture_size};

use crate::gl::{Dirty, Feature, Features, GlEnum, GlResult, Names, Setup};
use parameter::Parameters;

pub struct State {
    pub shared: Arc<Shared>,
    pub active_unit: usize,
    pub units: Vec<Unit>,
    pub image_units: Vec<ImageUnit>,
    /// The handles that are resident in this context, by their values.
    pub resident: rustc_hash::FxHashMap<u64, Arc<Handle>>,
    /// Texture 0 of each target, and each target's proxy.
    pub defaults: Vec<Arc<Texture>>,
    proxies: Vec<Arc<Texture>>,
    pub seamless_cube_maps: bool,
    pub shared_palette: Palette,
    pub shares_palette: bool,

    /// `Dirty::FIXED_FUNCTION`, if the context has fixed function.
    pub fixed_function_bit: Dirty,
}

impl State {
    pub fn new(setup: &Setup, shared: Arc<Shared>) -> Self {
        let Setup { features, limits, .. } = setup;
        let is_es1 = features.has(Feature::Es1);
        let units =
            if is_es1 { limits.max_texture_units } else { limits.max_combined_texture_image_units };
        let mut fixed_function_bit = Dirty::empty();
        fixed_function_bit.set(Dirty::FIXED_FUNCTION, features.has(Feature::FixedFunction));
        Self {
            shared,
            active_unit: 0,
            units: vec![Unit::default(); units as usize],
            image_units: vec![ImageUnit::new(features); limits.max_image_units as usize],
            resident: Default::default(),
            defaults: nameless_textures(features),
            proxies: nameless_textures(features),
            seamless_cube_maps: features.has(Feature::Es30),
            shared_palette: Palette::default(),
            shares_palette: false,

            fixed_function_bit,
        }
    }

    #[inline]
    pub fn active_unit(&self) -> usize {
        self.active_unit
    }

    #[inline]
    pub fn bound(&self, unit: usize, target: Target) -> &Arc<Texture> {
        self.units[unit].textures[target as usize]
            .as_ref()
            .unwrap_or(&self.defaults[target as usize])
    }

    pub fn sampler_name(&self, unit: usize) -> u32 {
        self.units[unit].sampler.as_ref().map_or(0, |sampler| sampler.name)
    }

    pub fn indexed_unit(&self, index: u32) -> GlResult<usize> {
        let exists = (index as usize) < self.units.len();
        ensure!(exists, InvalidValue, "there is no texture unit {index}");
        Ok(index as usize)
    }

    pub fn find(&self, name: u32) -> Option<Arc<Texture>> {
        self.shared.textures.lock().get(name).cloned()
    }

    pub fn existing(&self, name: u32) -> GlResult<Arc<Texture>> {
        self.find(name).ok_or_else(|| error!(InvalidOperation, "{name} names no texture"))
    }

    /// The texture of a name other than 0, made if this is its first use.
    #[inline(always)]
    pub fn for_binding(&self, name: u32, target: Target, setup: &Setup) -> GlResult<Arc<Texture>> {
        let mut names = self.shared.textures.lock();
        let make = || Texture::new(name, target, &setup.features);
        let texture = names.get_or_make(name, setup.has(Feature::Core), make)?;
        let actual = texture.target();
        ensure!(actual == target, InvalidOperation, "texture {name} is {actual:?}, not {target:?}");
        Ok(texture.clone())
    }

    pub fn checked_unit(&self, unit: u32) -> GlResult<usize> {
        let units = self.units.len();
        ensure!((unit as usize) < units, InvalidEnum, "there are only {units} texture units");
        Ok(unit as usize)
    }

    pub fn save(&self, setup: &Setup) -> SavedTextures {
        let mut bindings = Vec::new();
        for unit in 0..setup.limits.max_texture_units as usize {
            for &target in Target::ALL {
                let texture = self.bound(unit, target);
                bindings.push((unit, texture.clone(), texture.lock().parameters));
            }
        }
        SavedTextures { active_unit: self.active_unit, bindings }
    }
}

fn nameless_textures(features: &Features) -> Vec<Arc<Texture>> {
    Target::ALL.iter().map(|&target| Texture::new(0, target, features)).collect()
}

#[derive(Default)]
pub struct Shared {
    pub textures: Mutex<Names<Arc<Texture>>>,
    pub samplers: Mutex<Names<Arc<Sampler>>>,
    pub handles: Mutex<handle::Handles>,
    /// Whether any texture or sampler has ever had state that shaders must emulate.
    needs_emulation: AtomicBool,
    /// Whether any texture has ever been a copy of an `Origin`.
    has_origins: AtomicBool,
}

impl Shared {
    pub fn note_origin(&self) {
        self.has_origins.store(true, Relaxed);
    }

    #[inline]
    pub fn has_origins(&self) -> bool {
        self.has_origins.load(Relaxed)
    }

    pub fn note_emulation(&self, is_needed: bool) {
        if is_needed {
            self.needs_emulation.store(true, Relaxed);
        }
    }
}

/// `None` stands for a target's default texture.
#[derive(Clone, Default)]
pub struct Unit {
    pub textures: [Option<Arc<Texture>>; Target::COUNT],
    pub sampler: Option<Arc<Sampler>>,
}

/// What `glPushAttrib` keeps for `GL_TEXTURE_BIT`.
pub struct SavedTextures {
    pub active_unit: usize,
    /// For each fixed-function unit and each target: the bound texture and its parameters.
    pub bindings: Vec<(usize, Arc<Texture>, Parameters)>,
}
