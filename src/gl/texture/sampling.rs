//! The view and the sampler that a draw binds for a texture unit.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::border::{self, Border};
use super::format::TextureFormat;
use super::object::{TextureImage, TextureState};
use super::parameter::{DepthMode, Swizzle};
use super::sampler::{MagFilter, Reduction, SamplerState, SrgbDecode, Wrap};
use super::{Target, Texture};
use crate::format::{Format, Numeric};
use crate::gl::{Context, GlResult};
use crate::gpu::{self, AddressMode, Aspects, ColorBits, Filter, FormatFeatures};
use crate::shader::generate::{self, SamplerKey};
use crate::shader::ir::{Dimension, Scalar, TextureType};

/// A texture remembers how it was sampled with this many sampler objects.
const CACHED_SAMPLINGS: usize = 4;

/// Everything outside a texture that decides how it is sampled.
#[derive(Clone, Copy, PartialEq)]
struct Usage {
    /// 0 without a sampler object.
    sampler_stamp: u64,
    unit_lod_bias: f32,
    shader_type: TextureType,
    seamless: bool,
    queries_lod: bool,
}

pub struct CachedSampling {
    usage: Usage,
    /// `None` if the texture is incomplete, or not of the kind that the shader declares.
    resources: Option<Resources>,
}

struct Resources {
    view: gpu::ImageView,
    sampler: Arc<gpu::Sampler>,
    /// Where the shader gives the border its colour: that, and the sampler with a white border.
    emulated_border: Option<(ColorBits, Arc<gpu::Sampler>)>,
}

/// The type in which a shader reads such texels.
pub fn shader_scalar(numeric: Numeric) -> Scalar {
    match numeric {
        Numeric::Uint => Scalar::Uint,
        Numeric::Sint => Scalar::Int,
        _ => Scalar::Float,
    }
}

/// Programs read unsigned textures through signed samplers and the reverse, which GL leaves
/// undefined. A view of the sampler's sign keeps every value that both types can hold.
fn with_sign_of(scalar: Scalar, format: Format) -> Format {
    if !format.is_color() || !format.numeric().is_integer() || scalar == Scalar::Float {
        return format;
    }
    let is_twin = |twin: &Format| {
        twin.info().color_bits == format.info().color_bits
            && shader_scalar(twin.numeric()) == scalar
    };
    Format::ALL.iter().copied().find(is_twin).unwrap_or(format)
}

impl SamplerState {
    /// Whether `GL_CLAMP` blends with the border, which takes a clamp in the shader. With a nearest
    /// filter it never reaches the border.
    fn blends_border(&self, target: Target) -> bool {
        self.mag_filter == MagFilter::Linear
            && self.min_filter.parts().0 == Filter::Linear
            && !target.is_cube()
    }

    fn address_mode(&self, target: Target, axis: usize) -> AddressMode {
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
    fn view_swizzle(&self, format: TextureFormat, is_shadow: bool) -> [gpu::Swizzle; 4] {
        use gpu::Swizzle::{Alpha, Blue, Green, One, Red, Zero};
        let is_depth = format.base().has_depth() && !self.samples_stencil(format.base());
        // The shader applies the depth mode to the result of a comparison.
        let shown = if is_depth && !is_shadow {
            self.parameters.depth_mode.base_format()
        } else {
            format.base()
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

impl Context {
    /// Whether any draw of the share group may need [`Context::emulate_sampler`].
    #[inline]
    pub fn samplers_need_emulation(&self) -> bool {
        self.shared.textures.needs_emulation.load(Relaxed)
    }

    /// Adds to `key` what the shader must do for its sampler number `index`, which is below 32 and
    /// reads `unit`. The border colour is left to [`Context::emulated_border`].
    pub fn emulate_sampler(
        &self,
        unit: usize,
        shader_type: TextureType,
        index: u32,
        key: &mut SamplerKey,
    ) {
        let target = Target::of_shader_type(shader_type);
        let state = self.textures.bound(unit, target).lock();
        if target == Target::Buffer {
            return key.set_buffer_swizzle(index, state.buffer.swizzle());
        }
        let sampler = self.sampler_state(unit, &state);
        for axis in 0..target.axes() {
            if sampler.wrap[axis] == Wrap::Clamp && sampler.blends_border(target) {
                key.clamp[axis] |= 1 << index;
            }
        }
        if shader_type.shadow {
            let mode = match state.parameters.depth_mode {
                DepthMode::Luminance => generate::DepthMode::Luminance,
                DepthMode::Intensity => generate::DepthMode::Intensity,
                DepthMode::Alpha => generate::DepthMode::Alpha,
                DepthMode::Red => generate::DepthMode::Red,
            };
            key.set_depth_mode(index, mode);
            let base = state.base_and_levels();
            if base.is_some_and(|(base, _)| base.format.holds_depth_as_float()) {
                key.clamp_reference |= 1 << index;
            }
        }
    }

    /// The border colour of `unit`, if the shader must apply it.
    pub fn emulated_border(
        &mut self,
        unit: usize,
        shader_type: TextureType,
    ) -> GlResult<Option<ColorBits>> {
        if shader_type.dimension == Dimension::Buffer || self.has_every_border() {
            return Ok(None);
        }
        self.with_resources(unit, shader_type, |_, found| Some(found?.emulated_border.as_ref()?.0))
    }

    /// Binds `unit` once more, with a white border.
    pub fn bind_white_border(
        &mut self,
        binding: usize,
        unit: usize,
        shader_type: TextureType,
    ) -> GlResult {
        self.with_resources(unit, shader_type, |recorder, found| {
            let white =
                found.and_then(|found| Some((&found.view, &found.emulated_border.as_ref()?.1)));
            recorder.set_texture(binding, white)
        })
    }

    /// Gives the recorder what a sampler of `shader_type` reads from `unit`.
    #[inline]
    pub fn bind_texture_unit_for_draw(
        &mut self,
        binding: usize,
        unit: usize,
        shader_type: TextureType,
    ) -> GlResult {
        if shader_type.dimension == Dimension::Buffer {
            let view = self
                .textures
                .bound(unit, Target::Buffer)
                .lock()
                .buffer
                .sampled_view(shader_type.scalar, &self.capabilities().limits)?;
            self.recorder.set_texel_buffer(binding, view.as_ref());
            return Ok(());
        }
        self.with_resources(unit, shader_type, |recorder, found| {
            recorder.set_texture(binding, found.map(|found| (&found.view, &found.sampler)))
        })
    }

    /// Runs `user` on what a sampler of `shader_type` reads from `unit`.
    #[inline]
    fn with_resources<T>(
        &mut self,
        unit: usize,
        shader_type: TextureType,
        user: impl FnOnce(&mut gpu::Recorder, Option<&Resources>) -> T,
    ) -> GlResult<T> {
        let texture = self.textures.bound(unit, Target::of_shader_type(shader_type));
        let usage = Usage {
            sampler_stamp: self.textures.units[unit]
                .sampler
                .as_ref()
                .map_or(0, |sampler| sampler.stamp()),
            unit_lod_bias: self.legacy.texture_lod_bias(unit),
            shader_type,
            seamless: self.textures.seamless_cube_maps,
            queries_lod: self.textures.queries_lod,
        };
        if let Some(cached) = texture.lock().samplings.iter().find(|cached| cached.usage == usage) {
            return Ok(user(&mut self.recorder, cached.resources.as_ref()));
        }
        let texture = texture.clone();
        let mut state = texture.lock();
        self.add_sampling(unit, &texture, &mut state, usage)?;
        Ok(user(&mut self.recorder, state.samplings[0].resources.as_ref()))
    }

    /// Puts a new sampling first in the texture's list.
    #[cold]
    fn add_sampling(
        &mut self,
        unit: usize,
        texture: &Texture,
        state: &mut TextureState,
        usage: Usage,
    ) -> GlResult {
        let sampler = self.sampler_state(unit, state);
        let mut resources = None;
        if let Some((_, levels)) = state.complete_levels(&sampler) {
            self.gather_levels(texture, state, levels.clone())?;
            if let Some(base) = state.image(levels.start, 0) {
                resources = self.sampling_resources(state, base, levels, &sampler, usage)?;
            }
        }
        state.samplings.truncate(CACHED_SAMPLINGS - 1);
        state.samplings.insert(0, CachedSampling { usage, resources });
        Ok(())
    }

    fn sampling_resources(
        &self,
        state: &TextureState,
        base: &TextureImage,
        levels: Range<u32>,
        sampler: &SamplerState,
        usage: Usage,
    ) -> GlResult<Option<Resources>> {
        let (target, shader_type) = (state.target, usage.shader_type);
        let format = TextureFormat {
            storage: with_sign_of(shader_type.scalar, base.format.storage),
            ..base.format
        };
        let (aspects, numeric) = match state.samples_stencil(format.base()) {
            true => (Aspects::STENCIL, Numeric::Uint),
            false if format.internal.is_integer() => (Aspects::COLOR, format.storage.numeric()),
            false => (format.aspects() - Aspects::STENCIL, format.internal.numeric()),
        };
        // GL leaves a mismatch undefined, and Vulkan forbids it.
        let matches = shader_scalar(numeric) == shader_type.scalar
            && (!shader_type.shadow || aspects == Aspects::DEPTH);
        let Some(place) = base.place.as_ref().filter(|_| matches) else { return Ok(None) };
        let skips_decode = sampler.srgb_decode == SrgbDecode::Skip;
        let swizzle = state.view_swizzle(format, shader_type.shadow);
        let view = place.storage.image.view(&gpu::ViewDescription {
            kind: target.view_kind(),
            format: if skips_decode { format.storage.to_linear() } else { format.storage },
            aspects,
            base_level: place.level,
            levels: levels.len() as u32,
            base_layer: place.layer,
            layers: if target == Target::D3 { 1 } else { base.size[2] * target.faces() },
            swizzle,
        })?;
        let mut description = match target.is_multisample() {
            true => gpu::SamplerDescription::default(),
            false => self.describe_sampler(sampler, target, format, numeric, usage),
        };
        if !usage.queries_lod {
            description.simplify_for(levels.len() as u32);
        }
        let with_border =
            |border| self.device.sampler(&gpu::SamplerDescription { border, ..description });
        let border = match description.address.contains(&AddressMode::ClampToBorder) {
            true => self.choose_border(sampler, (format, numeric), swizzle, shader_type.shadow),
            false => Border::Native(ColorBits::default()),
        };
        let (native, emulated_border) = match border {
            Border::Native(color) => (color, None),
            Border::Emulated(color) => {
                (ColorBits::default(), Some((color, with_border(border::white(numeric))?)))
            }
        };
        Ok(Some(Resources { view, sampler: with_border(native)?, emulated_border }))
    }

    fn describe_sampler(
        &self,
        sampler: &SamplerState,
        target: Target,
        format: TextureFormat,
        numeric: Numeric,
        usage: Usage,
    ) -> gpu::SamplerDescription {
        let limits = &self.capabilities().limits;
        let is_shadow = usage.shader_type.shadow;
        let can_filter = !numeric.is_integer()
            && (is_shadow
                || self.format_features(format.storage).contains(FormatFeatures::LINEAR_FILTER));
        let allowed = |filter| if can_filter { filter } else { Filter::Nearest };
        let (min_filter, mipmap_filter) = sampler.min_filter.parts();
        let is_smooth = can_filter && min_filter == Filter::Linear;
        gpu::SamplerDescription {
            mag_filter: allowed([Filter::Nearest, Filter::Linear][sampler.mag_filter as usize]),
            min_filter: allowed(min_filter),
            mipmap_filter: mipmap_filter.map(allowed),
            address: [0, 1, 2].map(|axis| sampler.address_mode(target, axis)),
            lod_bias: (sampler.lod_bias + usage.unit_lod_bias)
                .clamp(-limits.lod_bias, limits.lod_bias),
            min_lod: sampler.min_lod.min(sampler.max_lod),
            max_lod: sampler.max_lod.max(sampler.min_lod),
            max_anisotropy: if is_smooth { sampler.anisotropy.min(limits.anisotropy) } else { 1.0 },
            compare: is_shadow.then(|| sampler.compare_function.into()),
            reduction: match sampler.reduction {
                Reduction::Min if !is_shadow => gpu::Reduction::Min,
                Reduction::Max if !is_shadow => gpu::Reduction::Max,
                _ => gpu::Reduction::Average,
            },
            border: ColorBits::default(),
            integer_border: numeric.is_integer(),
            non_seamless_cube: target.is_cube() && !usage.seamless && !sampler.seamless,
        }
    }
}
