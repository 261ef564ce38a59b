//! The views and samplers that a draw binds for texture units and image units.

mod border;
mod handles;

use std::ops::Range;

pub use border::has_every_border;

use crate::format::{Format, Numeric};
use crate::gl::operation::texels::Texels;
use crate::gl::state::legacy;
use crate::gl::state::program::{Bindings, Executables};
use crate::gl::state::texture::ImageUnit;
use crate::gl::state::texture::{
    self, CachedSampling, DepthMode, Palette, Reading, Reduction, Resources, SamplerState,
    SrgbDecode, Target, Texture, TextureFormat, TextureImage, TextureState, Usage, Wrap,
    max_texture_size, shader_scalar,
};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu::{self, AddressMode, Aspects, ColorBits, Filter, FormatFeatures};
use crate::shader::generate::{self, SamplerKey};
use crate::shader::ir::{Dimension, Scalar, TextureType};
use border::{Border, choose_border, white};

/// A texture remembers how it was sampled with this many sampler objects.
const CACHED_SAMPLINGS: usize = 4;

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

borrowing! {
    /// Gives the recorder what shaders read through texture and image units.
    pub struct UnitBinder {
        reads {
            setup: Setup,
            textures: texture::State,
            legacy: legacy::State,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
        }
    }
}

impl UnitBinder<'_> {
    /// Adds to `key` what the shader must do for its sampler number `index`, which is below 32 and
    /// reads `unit`. The border colour is left to `emulated_border`.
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
        let sampler = self.textures.sampler_state(unit, &state);
        let doubled = state.doubled_axes(&sampler, max_texture_size(self.setup, target));
        for (axis, doubled) in doubled.into_iter().enumerate().take(target.axes()) {
            key.doubled[axis] |= u32::from(doubled) << index;
            if sampler.wrap[axis] == Wrap::Clamp && sampler.blends_border(target) {
                key.clamp[axis] |= 1 << index;
            }
        }
        if is_filtered_by_shaders(self.setup, &state) {
            let (min_filter, mipmap_filter) = sampler.min_filter.parts();
            let filters = generate::Filters {
                magnifies: sampler.mag_filter as usize == 1,
                minifies: min_filter == Filter::Linear,
                blends_levels: mipmap_filter == Some(Filter::Linear),
                has_mipmaps: mipmap_filter.is_some(),
            };
            key.set_filters(index, filters);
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

    /// The bias of `unit`'s level of detail if the shader must add it, and otherwise zero.
    pub fn emulated_lod_bias(&self, unit: usize, shader_type: TextureType) -> f32 {
        let capabilities = self.setup.capabilities();
        if capabilities.sampler_lod_bias && capabilities.float32_filter {
            return 0.0;
        }
        let state = self.textures.bound(unit, Target::of_shader_type(shader_type)).lock();
        if capabilities.sampler_lod_bias && !is_filtered_by_shaders(self.setup, &state) {
            return 0.0;
        }
        let bias = self.textures.sampler_state(unit, &state).lod_bias;
        let most = capabilities.limits.lod_bias;
        (bias + self.legacy.texture_lod_bias(unit)).clamp(-most, most)
    }

    /// The border colour of `unit`, if the shader must apply it.
    pub fn emulated_border(
        &mut self,
        unit: usize,
        shader_type: TextureType,
    ) -> GlResult<Option<ColorBits>> {
        if shader_type.dimension == Dimension::Buffer || has_every_border(self.setup) {
            return Ok(None);
        }
        self.with_resources(unit, &Reading::new(shader_type, false, false), |_, found| {
            Some(found?.emulated_border.as_ref()?.0)
        })
    }

    /// Binds `unit` once more, with a white border.
    pub fn bind_white_border(
        &mut self,
        binding: usize,
        unit: usize,
        reading: &Reading,
    ) -> GlResult {
        self.with_resources(unit, reading, |recorder, found| {
            let white =
                found.and_then(|found| Some((&found.view, &found.emulated_border.as_ref()?.1)));
            recorder.set_texture(binding, white)
        })
    }

    /// Gives the recorder what each sampler of a variant reads, if its unit, modulo 64, is in `mask`.
    #[inline(never)]
    pub fn bind_samplers(
        &mut self,
        stages: &Executables,
        bindings: &Bindings,
        mask: u64,
    ) -> GlResult {
        for samplers in &bindings.samplers {
            let Some(executable) = &stages[samplers.stage as usize] else { continue };
            let units = &executable.values.lock().sampler_units;
            for binding in &samplers.each {
                let unit = units[binding.sampler] as usize;
                if mask >> (unit % 64) & 1 != 0 {
                    self.bind_texture_unit(binding.index, unit, &binding.reading)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn bind_texture_unit(&mut self, binding: usize, unit: usize, reading: &Reading) -> GlResult {
        if reading.target == Target::Buffer {
            return UnitBinder!(self).bind_buffer_texture(
                binding,
                unit,
                reading.shader_type.scalar,
            );
        }
        self.with_resources(unit, reading, |recorder, found| {
            recorder.set_texture(binding, found.map(|found| (&found.view, &found.sampler)))
        })
    }

    #[inline(never)]
    fn bind_buffer_texture(&mut self, binding: usize, unit: usize, scalar: Scalar) -> GlResult {
        let (texture, limits) =
            (self.textures.bound(unit, Target::Buffer), &self.setup.capabilities().limits);
        let view = texture.lock().buffer.sampled_view(scalar, limits)?;
        self.recorder.set_texel_buffer(binding, view.as_ref());
        Ok(())
    }

    /// Runs `user` on what a sampler reads from `unit`.
    #[inline(always)]
    fn with_resources<T>(
        &mut self,
        unit: usize,
        reading: &Reading,
        user: impl FnOnce(&mut gpu::Recorder, Option<&Resources>) -> T,
    ) -> GlResult<T> {
        let (texture, usage) =
            (self.textures.bound(unit, reading.target), self.usage(unit, reading));
        let mut state = texture.lock();
        let at = match state.samplings.iter().position(|cached| cached.usage == usage) {
            Some(at) => at,
            None => {
                UnitBinder!(self).add_sampling(unit, texture, &mut state, reading).map(|()| 0)?
            }
        };
        Ok(user(self.recorder, state.samplings[at].resources.as_ref()))
    }

    #[inline(always)]
    fn usage(&self, unit: usize, reading: &Reading) -> Usage {
        let sampler = self.textures.units[unit].sampler.as_ref();
        Usage {
            reading: *reading,
            sampler_stamp: sampler.map_or(0, |sampler| sampler.stamp()),
            palette_stamp: self.textures.palette_in_force().map_or(0, Palette::stamp),
            unit_lod_bias: self.legacy.texture_lod_bias(unit),
            seamless: self.textures.seamless_cube_maps,
        }
    }

    /// Puts a new sampling first in the texture's list.
    #[cold]
    fn add_sampling(
        &mut self,
        unit: usize,
        texture: &Texture,
        state: &mut TextureState,
        reading: &Reading,
    ) -> GlResult {
        let usage = self.usage(unit, reading);
        let mut sampler = self.textures.sampler_state(unit, state);
        let mut resources = None;
        Texels!(self).apply_palette(state)?;
        if let Some((_, levels)) = state.complete_levels(&sampler) {
            Texels!(self).gather_levels(texture, state, levels.clone())?;
            let doubled = state.doubled_axes(&sampler, max_texture_size(self.setup, state.target));
            if let Some(mut base) = state.image(levels.start, 0).cloned() {
                if doubled.contains(&true) {
                    base.place = Texels!(self).doubled_copy(state, levels.clone(), doubled)?;
                }
                for axis in (0..3).filter(|&axis| doubled[axis]) {
                    sampler.wrap[axis] = Wrap::Repeat;
                }
                resources = sampling_resources(self.setup, state, &base, levels, &sampler, usage)?;
            }
        }
        state.samplings.truncate(CACHED_SAMPLINGS - 1);
        state.samplings.insert(0, CachedSampling { usage, resources });
        Ok(())
    }

    /// Gives the recorder what an image of `shader_type` accesses through `unit`.
    pub fn bind_image_unit(
        &mut self,
        binding: usize,
        unit: usize,
        shader_type: TextureType,
        form: &generate::Binding,
    ) -> GlResult {
        let (mut unit, mut declared) =
            (self.textures.image_unit(unit as u32)?.clone(), Target::of_shader_type(shader_type));
        let is_buffer = declared == Target::Buffer;
        let needed =
            if is_buffer { FormatFeatures::STORAGE_TEXEL_BUFFER } else { FormatFeatures::STORAGE };
        let suits = shader_scalar(unit.format.numeric()) == shader_type.scalar
            && self.setup.format_features(unit.format).contains(needed);
        if form.as_bits && unit.format == Format::R32Sfloat {
            unit.format = Format::R32Uint;
        }
        if form.as_volume {
            (unit.layered, declared) = (true, Target::D3);
        }
        let texture = unit
            .texture
            .as_ref()
            .filter(|texture| suits && (texture.target() == Target::Buffer) == is_buffer);
        if is_buffer {
            let limits = &self.setup.capabilities().limits;
            let view = texture
                .map(|texture| texture.lock().buffer.view(unit.format, limits))
                .transpose()?;
            self.recorder.set_texel_buffer(binding, view.flatten().as_ref());
            return Ok(());
        }
        let view = texture.map(|texture| self.image_view(texture, &unit, declared)).transpose()?;
        self.recorder.set_storage_image(binding, view.flatten().as_ref());
        Ok(())
    }

    fn image_view(
        &mut self,
        texture: &Texture,
        unit: &ImageUnit,
        declared: Target,
    ) -> GlResult<Option<gpu::ImageView>> {
        let mut state = texture.lock();
        // A sampler in the same draw must not move the level afterwards.
        if let Some((_, levels)) = state.complete_levels(&state.parameters.sampler) {
            Texels!(self).gather_levels(texture, &mut state, levels)?;
        }
        Ok(unit.view(&state, declared).transpose()?)
    }
}

fn is_filtered_by_shaders(setup: &Setup, state: &TextureState) -> bool {
    state.base_and_levels().is_some_and(|(base, _)| base.format.is_filtered_by_shaders(setup))
}

fn sampling_resources(
    setup: &Setup,
    state: &TextureState,
    base: &TextureImage,
    levels: Range<u32>,
    sampler: &SamplerState,
    usage: Usage,
) -> GlResult<Option<Resources>> {
    let (target, shader_type) = (state.target, usage.reading.shader_type);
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
    let skips_decode = sampler.srgb_decode == SrgbDecode::Skip && !usage.reading.fetches;
    let swizzle = state.view_swizzle(base, format, shader_type.shadow);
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
        false => describe_sampler(setup, sampler, target, format, numeric, usage),
    };
    if format.is_filtered_by_shaders(setup) {
        description.lod_bias = 0.0;
    }
    if !usage.reading.queries_lod {
        description.simplify_for(levels.len() as u32);
    }
    let with_border =
        |border| setup.device.sampler(&gpu::SamplerDescription { border, ..description });
    let border = match description.address.contains(&AddressMode::ClampToBorder) {
        true => choose_border(setup, sampler, (format, numeric), swizzle, shader_type.shadow),
        false => Border::Native(ColorBits::default()),
    };
    let (native, emulated_border) = match border {
        Border::Native(color) => (color, None),
        Border::Emulated(color) => {
            (ColorBits::default(), Some((color, with_border(white(numeric))?)))
        }
    };
    Ok(Some(Resources { view, sampler: with_border(native)?, emulated_border }))
}

fn describe_sampler(
    setup: &Setup,
    sampler: &SamplerState,
    target: Target,
    format: TextureFormat,
    numeric: Numeric,
    usage: Usage,
) -> gpu::SamplerDescription {
    let limits = &setup.capabilities().limits;
    let is_shadow = usage.reading.shader_type.shadow;
    let can_filter = !numeric.is_integer()
        && !format.is_filtered_by_shaders(setup)
        && (is_shadow
            || setup.format_features(format.storage).contains(FormatFeatures::LINEAR_FILTER));
    let allowed = |filter| if can_filter { filter } else { Filter::Nearest };
    let (min_filter, mipmap_filter) = sampler.min_filter.parts();
    let is_smooth = can_filter && min_filter == Filter::Linear;
    // The player's setting is for surfaces, and would blur the pixels of menus and shadow maps.
    let is_surface = mipmap_filter.is_some() && !is_shadow;
    let forced = crate::config::settings().anisotropy.filter(|_| is_surface).unwrap_or(1);
    let anisotropy = sampler.anisotropy.max(forced.into()).min(limits.anisotropy);
    gpu::SamplerDescription {
        mag_filter: allowed([Filter::Nearest, Filter::Linear][sampler.mag_filter as usize]),
        min_filter: allowed(min_filter),
        mipmap_filter: mipmap_filter.map(allowed),
        address: [0, 1, 2].map(|axis| sampler.address_mode(target, axis)),
        lod_bias: (sampler.lod_bias + usage.unit_lod_bias).clamp(-limits.lod_bias, limits.lod_bias),
        min_lod: sampler.min_lod.min(sampler.max_lod),
        max_lod: sampler.max_lod.max(sampler.min_lod),
        max_anisotropy: if is_smooth { anisotropy } else { 1.0 },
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
