//! What a texture remembers of how it was sampled.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::State;
use super::format::TextureFormat;
use super::object::{TextureImage, TextureState};
use super::parameter::Swizzle;
use super::sampler::{MagFilter, SamplerState, Wrap};
use super::target::Target;
use crate::format::{BaseFormat, Numeric};
use crate::gpu::{self, AddressMode, ColorBits, Filter};
use crate::shader::ir::{Scalar, TextureType};

/// How a shader reads a texture.
#[derive(Clone, Copy)]
pub struct Reading {
    pub shader_type: TextureType,
    pub target: Target,
    pub queries_lod: bool,
    pub fetches: bool,
    /// All of the above as one number.
    code: u32,
}

impl Reading {
    pub fn new(shader_type: TextureType, queries_lod: bool, fetches: bool) -> Self {
        let target = Target::of_shader_type(shader_type);
        let flags = u8::from(shader_type.shadow) | u8::from(queries_lod) << 1;
        let code = [target as u8, shader_type.scalar as u8, flags, fetches.into()];
        Self { shader_type, target, queries_lod, fetches, code: u32::from_ne_bytes(code) }
    }
}

impl PartialEq for Reading {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

/// Everything outside a texture that decides how it is sampled.
#[derive(Clone, Copy, PartialEq)]
pub struct Usage {
    pub reading: Reading,
    /// 0 without a sampler object.
    pub sampler_stamp: u64,
    /// 0 without a shared palette.
    pub palette_stamp: u64,
    pub unit_lod_bias: f32,
    pub seamless: bool,
}

pub struct CachedSampling {
    pub usage: Usage,
    /// `None` if the texture is incomplete, or not of the kind that the shader declares.
    pub resources: Option<Resources>,
}

pub struct Resources {
    pub view: gpu::ImageView,
    pub sampler: Arc<gpu::Sampler>,
    /// Where the shader gives the border its colour: that, and the sampler with a white border.
    pub emulated_border: Option<(ColorBits, Arc<gpu::Sampler>)>,
}

/// The type in which a shader reads such texels.
pub fn shader_scalar(numeric: Numeric) -> Scalar {
    match numeric {
        Numeric::Uint => Scalar::Uint,
        Numeric::Sint => Scalar::Int,
        _ => Scalar::Float,
    }
}

impl SamplerState {
    /// Whether `GL_CLAMP` blends with the border, which takes a clamp in the shader. With a nearest
    /// filter it never reaches the border.
    pub fn blends_border(&self, target: Target) -> bool {
        self.mag_filter == MagFilter::Linear
            && self.min_filter.parts().0 == Filter::Linear
            && !target.is_cube()
    }

    pub fn address_mode(&self, target: Target, axis: usize) -> AddressMode {
        match self.wrap[axis] {
            _ if axis >= target.axes() => AddressMode::ClampToEdge,
            Wrap::Repeat => AddressMode::Repeat,
            Wrap::MirroredRepeat => AddressMode::MirroredRepeat,
            Wrap::Clamp if self.blends_border(target) => AddressMode::ClampToBorder,
            Wrap::Clamp | Wrap::ClampToEdge => AddressMode::ClampToEdge,
            Wrap::ClampToBorder => AddressMode::ClampToBorder,
            Wrap::MirrorClampToEdge => AddressMode::MirrorClampToEdge,
        }
    }
}

impl TextureState {
    /// The format's own swizzle or the depth mode, then the program's.
    pub fn view_swizzle(
        &self,
        image: &TextureImage,
        format: TextureFormat,
        is_shadow: bool,
    ) -> [gpu::Swizzle; 4] {
        use gpu::Swizzle::{Alpha, Blue, Green, One, Red, Zero};
        let is_depth = format.base().has_depth() && !self.samples_stencil(format.base());
        // The shader applies the depth mode to the result of a comparison.
        let shown = match is_depth && !is_shadow {
            true if image.is_unsized => BaseFormat::Luminance,
            true => self.parameters.depth_mode.base_format(),
            false => format.base(),
        };
        let stored = shown
            .swizzle(format.storage)
            .map(|channel| [Red, Green, Blue, Alpha, Zero, One][channel as usize]);
        self.parameters.swizzle.map(|swizzle| match swizzle {
            Swizzle::Zero => Zero,
            Swizzle::One => One,
            channel => stored[channel as usize],
        })
    }
}

impl State {
    /// Whether any draw of the share group may need `emulate_sampler`.
    #[inline]
    pub fn samplers_need_emulation(&self) -> bool {
        self.shared.needs_emulation.load(Relaxed)
    }
}
