//! Which levels of a texture can be sampled.

use std::ops::Range;

use super::State;
use super::object::{TextureImage, TextureState};
use super::palette::Palette;
use super::parameter::{DepthMode, DepthStencilMode};
use super::sampler::{CompareMode, MagFilter, MinFilter, SamplerState};
use super::target::Target;
use crate::format::{BaseFormat, Dialect};

/// What fixed function needs to know of a complete texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CompleteTexture {
    /// For a depth texture, the format that its depth mode names.
    pub base: BaseFormat,
    /// Whether a lookup compares depths.
    pub shadow: bool,
    /// Of the base level.
    pub size: [u32; 2],
    pub crop: [i32; 4],
}

impl DepthMode {
    pub fn base_format(self) -> BaseFormat {
        match self {
            Self::Luminance => BaseFormat::Luminance,
            Self::Intensity => BaseFormat::Intensity,
            Self::Alpha => BaseFormat::Alpha,
            Self::Red => BaseFormat::Red,
        }
    }
}

impl TextureState {
    /// The base level, if it has texels, and the levels of the mipmap that starts there.
    pub fn base_and_levels(&self) -> Option<(&TextureImage, Range<u32>)> {
        let (mut first, mut last) = (self.parameters.base_level, self.parameters.max_level);
        if let Some(immutable) = self.immutable {
            first = first.min(immutable.levels - 1);
            last = last.clamp(first, immutable.levels - 1);
        }
        let base = self.level(first).filter(|base| base.place.is_some())?;
        Some((base, first..(first + self.target.levels_from(base.size)).min(last + 1)))
    }

    /// Whether `levels` are all there and follow from `base`.
    pub fn is_mipmap_complete(&self, base: &TextureImage, levels: Range<u32>) -> bool {
        let follows = |(step, level)| {
            self.level(level).is_some_and(|image| {
                // Old programs mix `3`, `GL_RGB` and `GL_RGB8`, which name one effective format.
                (image.format.storage, image.format.base(), image.format.blocks(), image.border)
                    == (base.format.storage, base.format.base(), base.format.blocks(), base.border)
                    && image.index_bits() == base.index_bits()
                    && image.size == self.target.shrink(base.size, step)
            })
        };
        !levels.is_empty() && (self.immutable.is_some() || (0..).zip(levels).all(follows))
    }

    /// ES 3 draws to a level above the base only if the mipmap is complete. Desktop GL says the same,
    /// but its drivers have let programs do otherwise.
    pub fn may_attach(&self, level: u32) -> bool {
        if !self.is_es3 || self.immutable.is_some() || level <= self.parameters.base_level {
            return true;
        }
        let mipmap = self.base_and_levels();
        mipmap.is_some_and(|(base, levels)| self.is_mipmap_complete(base, levels))
            || crate::config::settings().lenient
    }

    pub fn samples_stencil(&self, base: BaseFormat) -> bool {
        base.has_stencil()
            && (!base.has_depth()
                || self.parameters.depth_stencil_mode == DepthStencilMode::Stencil)
    }

    /// The base level and the levels to sample, if the texture is complete with this sampler.
    pub fn complete_levels(&self, sampler: &SamplerState) -> Option<(&TextureImage, Range<u32>)> {
        let (base, levels) = self.base_and_levels()?;
        let only_base = levels.start..levels.start + 1;
        if self.target.is_multisample() {
            return Some((base, only_base));
        }
        let internal = base.format.internal;
        let is_nearest = sampler.mag_filter == MagFilter::Nearest
            && matches!(sampler.min_filter, MinFilter::Nearest | MinFilter::NearestMipmapNearest);
        let is_plain_depth = internal.base.has_depth()
            && !base.is_unsized
            && sampler.compare_mode == CompareMode::None;
        let needs_nearest = internal.is_integer()
            || self.samples_stencil(internal.base)
            || (!self.filters_floats && internal.is_float32())
            || (self.is_es3 && is_plain_depth && !internal.is_filterable(Dialect::Es));
        if needs_nearest && !is_nearest && !crate::config::settings().lenient {
            return None;
        }
        let is_complete = self.is_mipmap_complete(base, levels.clone());
        if sampler.min_filter.uses_mipmaps() {
            is_complete.then_some((base, levels))
        } else {
            // `texelFetch` and `textureSize` may still name the other levels.
            Some((base, if is_complete { levels } else { only_base }))
        }
    }

    pub fn for_fixed_function(
        &self,
        sampler: &SamplerState,
        shared_palette: Option<&Palette>,
    ) -> Option<CompleteTexture> {
        let (image, _) = self.complete_levels(sampler)?;
        let palette =
            shared_palette.or(self.palette.as_deref()).filter(|_| image.indices.is_some());
        let base = palette.map_or(image.format.base(), |palette| palette.base);
        let compares = sampler.compare_mode == CompareMode::Reference;
        Some(CompleteTexture {
            base: if base.is_color() { base } else { self.parameters.depth_mode.base_format() },
            shadow: compares && base.has_depth() && !self.samples_stencil(base),
            size: [image.size[0], image.size[1]],
            crop: self.parameters.crop,
        })
    }
}

impl State {
    /// The sampler state that applies to a texture in a unit.
    pub fn sampler_state(&self, unit: usize, texture: &TextureState) -> SamplerState {
        let object = self.units[unit].sampler.as_ref();
        object.map_or(texture.parameters.sampler, |object| *object.state.lock())
    }

    /// The texture that is bound to a unit's target, if it is complete.
    pub fn complete(&self, unit: usize, target: Target) -> Option<CompleteTexture> {
        let state = self.bound(unit, target).lock();
        state.for_fixed_function(&self.sampler_state(unit, &state), self.palette_in_force())
    }
}
