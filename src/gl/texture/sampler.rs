//! Sampler state, which every texture has, and sampler objects, which override it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::Target;
use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::state::Comparison;
use crate::gl::{Context, Dirty, Feature, Features, GlError, GlResult, Params, ParamsOut, Value};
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
    pub(super) name: u32,
    pub(super) state: Mutex<SamplerState>,
    /// Unique to this sampler in its present state, and never 0, so that textures can cache by it.
    stamp: AtomicU64,
}

fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

impl Sampler {
    #[inline]
    pub(super) fn stamp(&self) -> u64 {
        self.stamp.load(Relaxed)
    }
}

impl Context {
    fn existing_sampler(&self, name: u32) -> GlResult<Arc<Sampler>> {
        let sampler = self.shared.textures.samplers.lock().get(name).cloned();
        sampler.ok_or_else(|| error!(InvalidOperation, "{name} names no sampler"))
    }

    #[doc(alias = "gl{Gen,Create}Samplers")]
    pub fn create_samplers(&mut self, count: usize, names: Out<u32>) {
        self.shared.textures.samplers.lock().create(count, names, |name| {
            let state = Mutex::new(SamplerState::new(Target::D2));
            Arc::new(Sampler { name, state, stamp: new_stamp().into() })
        });
    }

    #[doc(alias = "glDeleteSamplers")]
    pub fn delete_samplers(&mut self, count: usize, names: In<u32>) -> GlResult {
        for index in 0..count {
            if let Some(sampler) = self.shared.textures.samplers.lock().remove(names.get(index)?) {
                for unit in &mut self.textures.units {
                    unit.sampler.take_if(|bound| Arc::ptr_eq(bound, &sampler));
                }
                self.dirty |= Dirty::TEXTURES | self.textures.fixed_function_bit;
            }
        }
        Ok(())
    }

    #[doc(alias = "glIsSampler")]
    pub fn is_sampler(&mut self, name: u32) -> bool {
        self.shared.textures.samplers.lock().get(name).is_some()
    }

    #[doc(alias = "glBindSampler")]
    pub fn bind_sampler(&mut self, unit: usize, name: u32) -> GlResult {
        ensure!(unit < self.textures.units.len(), InvalidValue, "there is no texture unit {unit}");
        if self.textures.sampler_name(unit) != name || self.shares_objects() {
            let sampler = (name != 0).then(|| self.existing_sampler(name)).transpose()?;
            self.textures.units[unit].sampler = sampler;
            self.dirty |= Dirty::TEXTURES | self.textures.fixed_function_bit;
        }
        Ok(())
    }

    #[doc(alias = "glBindSamplers")]
    pub fn bind_samplers(&mut self, first: usize, count: usize, names: In<u32>) -> GlResult {
        self.bind_many(first, count, self.textures.units.len(), names, Self::bind_sampler)
    }

    #[doc(alias = "glSamplerParameter{i,f}{,v}")]
    pub fn sampler_parameter(&mut self, sampler: u32, name: u32, value: Params) -> GlResult {
        self.set_sampler_parameter(sampler, name, value, BorderForm::Fractions)
    }

    #[doc(alias = "glSamplerParameterI{i,ui}v")]
    pub fn sampler_parameter_integer(
        &mut self,
        sampler: u32,
        name: u32,
        value: Params,
    ) -> GlResult {
        self.set_sampler_parameter(sampler, name, value, BorderForm::Integers)
    }

    fn set_sampler_parameter(
        &mut self,
        sampler: u32,
        name: u32,
        value: Params,
        form: BorderForm,
    ) -> GlResult {
        let sampler = self.existing_sampler(sampler)?;
        let mut state = sampler.state.lock();
        let before = *state;
        state.set(name, value, form, &self.features)?;
        if *state != before {
            sampler.stamp.store(new_stamp(), Relaxed);
            self.shared.textures.note_emulation(self.may_emulate_wrapping(&state));
            self.dirty |= Dirty::TEXTURES | self.textures.fixed_function_bit;
        }
        Ok(())
    }

    #[doc(alias = "glGetSamplerParameter{i,f}v")]
    pub fn get_sampler_parameter(&mut self, sampler: u32, name: u32, out: ParamsOut) -> GlResult {
        let state = *self.existing_sampler(sampler)?.state.lock();
        out.write(state.get(name, BorderForm::Fractions, &self.features)?)
    }

    #[doc(alias = "glGetSamplerParameterI{i,ui}v")]
    pub fn get_sampler_parameter_integer(
        &mut self,
        sampler: u32,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let state = *self.existing_sampler(sampler)?.state.lock();
        out.write(state.get(name, BorderForm::Integers, &self.features)?)
    }
}
