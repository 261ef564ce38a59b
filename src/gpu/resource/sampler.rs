//! Samplers, shared by everyone who asks for the same one.

use crate::gpu::plan::table::{Hint, resource};
use crate::gpu::{Capabilities, ColorBits, CompareOp, Device, Result};
use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Unused samplers are dropped beyond this many. Devices may allow as few as 4,000.
const KEPT_SAMPLERS: usize = 1024;
/// As the greatest level of detail, this reads only the base level, yet keeps the choice of filters.
const BASE_LEVEL_LOD: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    #[default]
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum AddressMode {
    #[default]
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    MirrorClampToEdge,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reduction {
    #[default]
    Average,
    Min,
    Max,
}

/// The default samples the nearest texel of the base level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SamplerDescription {
    pub mag_filter: Filter,
    pub min_filter: Filter,
    /// `None` samples only the view's base level.
    pub mipmap_filter: Option<Filter>,
    pub address: [AddressMode; 3],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    /// Off at 1 or less.
    pub max_anisotropy: f32,
    pub compare: Option<CompareOp>,
    pub reduction: Reduction,
    /// Without `custom_border_color`, any but Vulkan's three is transparent black.
    pub border: ColorBits,
    pub integer_border: bool,
    pub non_seamless_cube: bool,
}

impl SamplerDescription {
    /// Resets what cannot change a texel read from a view of this many levels, though a query of the
    /// level of detail could tell. Some drivers compile code for every different sampler.
    pub fn simplify_for(&mut self, levels: u32) {
        if levels == 1 {
            self.mipmap_filter = None;
        }
        // With one level to read, the level of detail only chooses between the two filters.
        let last = match self.mipmap_filter {
            Some(_) => (levels - 1) as f32,
            None if self.min_filter == self.mag_filter && self.max_anisotropy <= 1.0 => 0.0,
            None => BASE_LEVEL_LOD,
        };
        let [least, most] = [self.min_lod, self.max_lod].map(|lod| lod.max(0.0).min(last));
        if least == most {
            self.lod_bias = 0.0;
        }
        self.min_lod = least;
        self.max_lod = if most == last { vk::LOD_CLAMP_NONE } else { most };
    }
}

/// A description that the device accepts, with no NaN and nothing that has no effect.
#[derive(PartialEq)]
struct Key(SamplerDescription);

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let s = &self.0;
        (s.mag_filter, s.min_filter, s.mipmap_filter, s.address, s.compare, s.border).hash(state);
        [s.lod_bias, s.min_lod, s.max_lod, s.max_anisotropy]
            .map(|value| (value + 0.0).to_bits())
            .hash(state);
    }
}

impl Key {
    fn new(mut s: SamplerDescription, has: &Capabilities) -> Self {
        let lod_limit = if s.mipmap_filter.is_some() { vk::LOD_CLAMP_NONE } else { BASE_LEVEL_LOD };
        let clamp = |value: f32, low: f32, high: f32| value.max(low).min(high);
        s.max_lod = clamp(s.max_lod, 0.0, lod_limit);
        s.min_lod = clamp(s.min_lod, 0.0, s.max_lod);
        let most_bias = if has.sampler_lod_bias { has.limits.lod_bias } else { 0.0 };
        s.lod_bias = clamp(s.lod_bias, -most_bias, most_bias);
        s.max_anisotropy = clamp(s.max_anisotropy, 1.0, has.limits.anisotropy);
        s.non_seamless_cube &= has.non_seamless_cube;
        if !has.filter_min_max || s.compare.is_some() {
            s.reduction = Reduction::Average;
        }
        for mode in &mut s.address {
            if *mode == AddressMode::MirrorClampToEdge && !has.mirror_clamp_to_edge {
                *mode = AddressMode::MirroredRepeat;
            }
        }
        if !s.address.contains(&AddressMode::ClampToBorder) {
            s.border = ColorBits::default();
        }
        Self(s)
    }

    /// The one of Vulkan's fixed borders that has the colour, or else the first; and which it is.
    fn fixed_border(&self) -> (vk::BorderColor, bool) {
        let integer = self.0.integer_border;
        let one = if integer { 1 } else { 1f32.to_bits() };
        let found = [[0; 4], [0, 0, 0, one], [one; 4]].iter().position(|c| *c == self.0.border.0);
        let number = 2 * found.unwrap_or(0) as i32 + i32::from(integer);
        (vk::BorderColor::from_raw(number), found.is_some())
    }
}

#[derive(Debug)]
pub struct Sampler {
    hint: Hint,
    pub(in crate::gpu) handle: vk::Sampler,
    device: &'static Device,
}

resource!(Sampler, ());

#[derive(Default)]
pub struct Samplers(Mutex<FxHashMap<Key, Arc<Sampler>>>);

impl Device {
    /// Finding it takes a lock and a hash, so keep it on hot paths.
    pub fn sampler(&'static self, description: &SamplerDescription) -> Result<Arc<Sampler>> {
        let key = Key::new(*description, self.capabilities());
        let mut samplers = self.samplers.0.lock();
        if let Some(sampler) = samplers.get(&key) {
            return Ok(sampler.clone());
        }
        if samplers.len() >= KEPT_SAMPLERS {
            samplers.retain(|_, sampler| Arc::strong_count(sampler) > 1);
        }
        let sampler = Arc::new(Sampler {
            hint: Hint::default(),
            handle: self.create_sampler(&key)?,
            device: self,
        });
        samplers.insert(key, sampler.clone());
        Ok(sampler)
    }

    fn create_sampler(&self, key: &Key) -> Result<vk::Sampler> {
        let s = &key.0;
        let [u, v, w] = s.address.map(|mode| vk::SamplerAddressMode::from_raw(mode as i32));
        let (fixed_border, is_exact) = key.fixed_border();
        let mut info = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::from_raw(s.mag_filter as i32))
            .min_filter(vk::Filter::from_raw(s.min_filter as i32))
            .mipmap_mode(
                vk::SamplerMipmapMode::from_raw(s.mipmap_filter.unwrap_or_default() as i32),
            )
            .address_mode_u(u)
            .address_mode_v(v)
            .address_mode_w(w)
            .mip_lod_bias(s.lod_bias)
            .min_lod(s.min_lod)
            .max_lod(s.max_lod)
            .anisotropy_enable(s.max_anisotropy > 1.0)
            .max_anisotropy(s.max_anisotropy)
            .compare_enable(s.compare.is_some())
            .compare_op(vk::CompareOp::from_raw(s.compare.unwrap_or_default() as i32))
            .border_color(fixed_border);
        if s.non_seamless_cube {
            info.flags = vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT;
        }
        let mut border = vk::SamplerCustomBorderColorCreateInfoEXT::default()
            .custom_border_color(vk::ClearColorValue { uint32: s.border.0 });
        if !is_exact && self.capabilities().custom_border_color {
            let custom = match s.integer_border {
                true => vk::BorderColor::INT_CUSTOM_EXT,
                false => vk::BorderColor::FLOAT_CUSTOM_EXT,
            };
            info = info.border_color(custom).push_next(&mut border);
        }
        let mut reduction = vk::SamplerReductionModeCreateInfo::default()
            .reduction_mode(vk::SamplerReductionMode::from_raw(s.reduction as i32));
        if s.reduction != Reduction::Average {
            info = info.push_next(&mut reduction);
        }
        self.may_allocate()?;
        // SAFETY: a key holds only what the device accepts.
        Ok(unsafe { self.raw.create_sampler(&info, None) }?)
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        // SAFETY: no batch holds the sampler any more.
        unsafe { self.device.raw.destroy_sampler(self.handle, None) };
    }
}
