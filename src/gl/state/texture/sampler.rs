//! Sampler state, which every texture has, and sampler objects, which override it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::State;
use super::format::TextureFormat;
use super::target::Target;
use crate::enums::*;
use crate::format::{Channel, Numeric};
use crate::gl::state::render::Comparison;
use crate::gl::{Feature, Features, GlError, GlResult, Params, Value};
use crate::gpu::{ColorBits, Filter};

gl_enum! {
    pub enum Wrap {
        Repeat = REPEAT,
        MirroredRepeat = MIRRORED_REPEAT,
        Clamp = CLAMP if Compatibility,
        ClampToEdge = CLAMP_TO_EDGE,
        ClampToBorder = CLAMP_TO_BORDER if Shaders,
        MirrorClampToEdge = MIRROR_CLAMP_TO_EDGE if ARB_texture_mirror_clamp_to_edge,
    }

    pub enum MagFilter {
        Nearest = NEAREST,
        Linear = LINEAR,
    }

    pub enum MinFilter {
        Nearest = NEAREST,
        Linear = LINEAR,
        NearestMipmapNearest = NEAREST_MIPMAP_NEAREST,
        LinearMipmapNearest = LINEAR_MIPMAP_NEAREST,
        NearestMipmapLinear = NEAREST_MIPMAP_LINEAR,
        LinearMipmapLinear = LINEAR_MIPMAP_LINEAR,
    }

    pub enum CompareMode {
        None = NONE,
        Reference = COMPARE_REF_TO_TEXTURE,
    }

    pub enum SrgbDecode {
        Decode = DECODE_EXT,
        Skip = SKIP_DECODE_EXT,
    }

    pub enum Reduction {
        Average = WEIGHTED_AVERAGE_ARB,
        Min = MIN,
        Max = MAX,
    }
}

impl MinFilter {
    /// The filter within a level, and the one between levels.
    pub fn parts(self) -> (Filter, Option<Filter>) {
        use Filter::{Linear, Nearest};
        let number = self as usize;
        ([Nearest, Linear][number % 2], [None, Some(Nearest), Some(Linear)][number / 2])
    }

    pub fn uses_mipmaps(self) -> bool {
        self.parts().1.is_some()
    }
}

/// Whether a border colour is passed as fractions, or as the integers of `gl…ParameterI`.
#[derive(Clone, Copy, PartialEq)]
pub enum BorderForm {
    Fractions,
    Integers,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerState {
    pub wrap: [Wrap; 3],
    pub min_filter: MinFilter,
    pub mag_filter: MagFilter,
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    pub anisotropy: f32,
    pub compare_mode: CompareMode,
    pub compare_function: Comparison,
    pub border: ColorBits,
    pub srgb_decode: SrgbDecode,
    pub seamless: bool,
    pub reduction: Reduction,
}

impl SamplerState {
    pub fn new(target: Target) -> Self {
        let (wrap, min_filter) = match target {
            Target::Rectangle | Target::External => (Wrap::ClampToEdge, MinFilter::Linear),
            _ if target.is_multisample() => (Wrap::ClampToEdge, MinFilter::Nearest),
            _ => (Wrap::Repeat, MinFilter::NearestMipmapLinear),
        };
        Self {
            wrap: [wrap; 3],
            min_filter,
            mag_filter: if target.is_multisample() {
                MagFilter::Nearest
            } else {
                MagFilter::Linear
            },
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            anisotropy: 1.0,
            compare_mode: CompareMode::None,
            compare_function: Comparison::LessOrEqual,
            border: ColorBits::default(),
            srgb_decode: SrgbDecode::Decode,
            seamless: false,
            reduction: Reduction::Average,
        }
    }

    fn check_name(name: u32, features: &Features) -> GlResult {
        use Feature::*;
        let needs: &[Feature] = match name {
            TEXTURE_WRAP_R | TEXTURE_BORDER_COLOR => &[Shaders],
            TEXTURE_MIN_LOD | TEXTURE_MAX_LOD => &[Desktop, Es30],
            TEXTURE_COMPARE_MODE | TEXTURE_COMPARE_FUNC => &[Desktop, Es30, EXT_shadow_samplers],
            TEXTURE_LOD_BIAS => &[Desktop],
            TEXTURE_MAX_ANISOTROPY => &[ARB_texture_filter_anisotropic],
            TEXTURE_SRGB_DECODE_EXT => &[EXT_texture_sRGB_decode],
            TEXTURE_CUBE_MAP_SEAMLESS => &[ARB_seamless_cubemap_per_texture],
            TEXTURE_REDUCTION_MODE_ARB => &[ARB_texture_filter_minmax],
            _ => &[],
        };
        if features.has_any(needs) { Ok(()) } else { Err(GlError::bad_enum(name, "parameter")) }
    }

    pub fn set(
        &mut self,
        name: u32,
        value: Params,
        form: BorderForm,
        features: &Features,
    ) -> GlResult {
        Self::check_name(name, features)?;
        match name {
            TEXTURE_WRAP_S => self.wrap[0] = value.enumerant(features)?,
            TEXTURE_WRAP_T => self.wrap[1] = value.enumerant(features)?,
            TEXTURE_WRAP_R => self.wrap[2] = value.enumerant(features)?,
            TEXTURE_MIN_FILTER => self.min_filter = value.enumerant(features)?,
            TEXTURE_MAG_FILTER => self.mag_filter = value.enumerant(features)?,
            TEXTURE_MIN_LOD => self.min_lod = value.float()?,
            TEXTURE_MAX_LOD => self.max_lod = value.float()?,
            TEXTURE_LOD_BIAS => self.lod_bias = value.float()?,
            TEXTURE_MAX_ANISOTROPY => {
                let degree = value.float()?;
                ensure!(degree >= 1.0, InvalidValue, "an anisotropy of {degree} is below 1");
                self.anisotropy = degree;
            }
            TEXTURE_COMPARE_MODE => self.compare_mode = value.enumerant(features)?,
            TEXTURE_COMPARE_FUNC => self.compare_function = value.enumerant(features)?,
            TEXTURE_BORDER_COLOR if form == BorderForm::Integers => {
                self.border = ColorBits(value.words()?)
            }
            TEXTURE_BORDER_COLOR => self.border = ColorBits::from_floats(value.color()?),
            TEXTURE_SRGB_DECODE_EXT => self.srgb_decode = value.enumerant(features)?,
            TEXTURE_CUBE_MAP_SEAMLESS => {
                let flag = value.int()?;
                ensure!(matches!(flag, 0 | 1), InvalidValue, "{flag} is neither true nor false");
                self.seamless = flag == 1;
            }
            TEXTURE_REDUCTION_MODE_ARB => self.reduction = value.enumerant(features)?,
            _ => return Err(GlError::bad_enum(name, "parameter")),
        }
        Ok(())
    }

    pub fn get(&self, name: u32, form: BorderForm, features: &Features) -> GlResult<Value> {
        Self::check_name(name, features)?;
        Ok(match name {
            TEXTURE_WRAP_S => self.wrap[0].into(),
            TEXTURE_WRAP_T => self.wrap[1].into(),
            TEXTURE_WRAP_R => self.wrap[2].into(),
            TEXTURE_MIN_FILTER => self.min_filter.into(),
            TEXTURE_MAG_FILTER => self.mag_filter.into(),
            TEXTURE_MIN_LOD => self.min_lod.into(),
            TEXTURE_MAX_LOD => self.max_lod.into(),
            TEXTURE_LOD_BIAS => self.lod_bias.into(),
            TEXTURE_MAX_ANISOTROPY => self.anisotropy.into(),
            TEXTURE_COMPARE_MODE => self.compare_mode.into(),
            TEXTURE_COMPARE_FUNC => self.compare_function.into(),
            TEXTURE_BORDER_COLOR if form == BorderForm::Integers => self.border.0.into(),
            TEXTURE_BORDER_COLOR => Value::normalized(&self.border.0.map(f32::from_bits)),
            TEXTURE_SRGB_DECODE_EXT => self.srgb_decode.into(),
            TEXTURE_CUBE_MAP_SEAMLESS => self.seamless.into(),
            TEXTURE_REDUCTION_MODE_ARB => self.reduction.into(),
            _ => return Err(GlError::bad_enum(name, "parameter")),
        })
    }
}

pub struct Sampler {
    pub name: u32,
    pub state: Mutex<SamplerState>,
    /// Unique to this sampler in its present state, and never 0, so that textures can cache by it.
    pub stamp: AtomicU64,
    /// A handle refers to it, so its state is final.
    pub has_handles: std::sync::atomic::AtomicBool,
}

impl Sampler {
    #[inline]
    pub fn stamp(&self) -> u64 {
        self.stamp.load(Relaxed)
    }
}

impl State {
    pub fn existing_sampler(&self, name: u32) -> GlResult<Arc<Sampler>> {
        let sampler = self.shared.samplers.lock().get(name).cloned();
        sampler.ok_or_else(|| error!(InvalidOperation, "{name} names no sampler"))
    }
}

impl SamplerState {
    /// The border colour as a texel of the storage format, which the view's swizzle then spreads.
    pub fn stored_border(&self, format: TextureFormat, numeric: Numeric) -> ColorBits {
        let swizzle = format.internal.swizzle(format.storage);
        let bits = format.storage.info().color_bits;
        ColorBits(Channel::RGBA.map(|stored| {
            let Some(source) = swizzle.iter().position(|&channel| channel == stored) else {
                return 0;
            };
            let value = self.border.0[source];
            let unused = 32 - u32::from(bits[stored as usize]).max(8);
            match numeric {
                Numeric::Unorm => f32::from_bits(value).clamp(0.0, 1.0).to_bits(),
                Numeric::Snorm => f32::from_bits(value).clamp(-1.0, 1.0).to_bits(),
                Numeric::Uint => value.min(u32::MAX >> unused),
                Numeric::Sint => {
                    (value as i32).clamp(i32::MIN >> unused, i32::MAX >> unused) as u32
                }
                Numeric::Float => value,
            }
        }))
    }

    /// The least reference value that compares with a border at `depth` as with a border of zero.
    pub fn border_threshold(&self, depth: f32) -> f32 {
        let ties_go_up = [Comparison::LessOrEqual, Comparison::Greater];
        if ties_go_up.contains(&self.compare_function) { depth.next_up() } else { depth }
    }
}

impl SamplerState {
    pub fn compares(&self) -> bool {
        self.compare_mode == CompareMode::Reference
    }
}
