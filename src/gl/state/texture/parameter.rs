//! The parameters of a texture.

use super::sampler::{SamplerState, Wrap};
use super::target::Target;
use crate::enums::*;
use crate::gl::{Feature, Features, GlEnum, GlResult, Params};

gl_enum! {
    pub enum Swizzle {
        Red = RED,
        Green = GREEN,
        Blue = BLUE,
        Alpha = ALPHA,
        Zero = ZERO,
        One = ONE,
    }

    pub enum DepthMode {
        Luminance = LUMINANCE,
        Intensity = INTENSITY,
        Alpha = ALPHA,
        Red = RED,
    }

    pub enum Tiling {
        Optimal = OPTIMAL_TILING_EXT,
        Linear = LINEAR_TILING_EXT,
    }

    pub enum DepthStencilMode {
        Depth = DEPTH_COMPONENT,
        Stencil = STENCIL_INDEX,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    pub sampler: SamplerState,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Swizzle; 4],
    pub depth_mode: DepthMode,
    pub depth_stencil_mode: DepthStencilMode,
    pub generate_mipmap: bool,
    pub priority: f32,
    pub crop: [i32; 4],
    /// Of storage in a memory object.
    pub tiling: Tiling,
    /// `glTexStorage` makes sparse storage, with this choice among the sizes of page.
    pub is_sparse: bool,
    pub page_size_index: u32,
}

impl Parameters {
    pub fn new(target: Target, features: &Features) -> Self {
        let is_red = features.has(Feature::Core) || features.has(Feature::Es30);
        Self {
            sampler: SamplerState::new(target),
            base_level: 0,
            max_level: 1000,
            swizzle: [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha],
            depth_mode: if is_red { DepthMode::Red } else { DepthMode::Luminance },
            depth_stencil_mode: DepthStencilMode::Depth,
            generate_mipmap: false,
            priority: 1.0,
            crop: [0; 4],
            tiling: Tiling::Optimal,
            is_sparse: false,
            page_size_index: 0,
        }
    }

    /// Returns whether `name` is the texture's own, and not sampler state.
    pub fn set(&mut self, name: u32, value: Params, features: &Features) -> GlResult<bool> {
        let level = || {
            let level = value.int()?;
            u32::try_from(level).map_err(|_| error!(InvalidValue, "level {level} is negative"))
        };
        match name {
            TEXTURE_BASE_LEVEL => self.base_level = level()?,
            TEXTURE_MAX_LEVEL => self.max_level = level()?,
            TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A => {
                self.swizzle[(name - TEXTURE_SWIZZLE_R) as usize] = value.enumerant(features)?;
            }
            TEXTURE_SWIZZLE_RGBA => {
                for (swizzle, word) in self.swizzle.iter_mut().zip(value.words()?) {
                    *swizzle = Swizzle::parse(word, features)?;
                }
            }
            DEPTH_TEXTURE_MODE => self.depth_mode = value.enumerant(features)?,
            DEPTH_STENCIL_TEXTURE_MODE => self.depth_stencil_mode = value.enumerant(features)?,
            TEXTURE_TILING_EXT => self.tiling = value.enumerant(features)?,
            TEXTURE_SPARSE_ARB => self.is_sparse = value.boolean()?,
            VIRTUAL_PAGE_SIZE_INDEX_ARB => self.page_size_index = level()?,
            GENERATE_MIPMAP => self.generate_mipmap = value.boolean()?,
            TEXTURE_PRIORITY => self.priority = value.float()?.clamp(0.0, 1.0),
            TEXTURE_CROP_RECT_OES => self.crop = value.words()?.map(u32::cast_signed),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn check_target(&self, target: Target) -> GlResult {
        if matches!(target, Target::Rectangle | Target::External) {
            let clamps = |wrap| match wrap {
                Wrap::Clamp | Wrap::ClampToBorder => target == Target::Rectangle,
                _ => wrap == Wrap::ClampToEdge,
            };

            let can_wrap = self.sampler.wrap.into_iter().all(clamps);
            ensure!(can_wrap, InvalidEnum, "a {target:?} texture has no such wrap mode");
            let uses_mipmaps = self.sampler.min_filter.uses_mipmaps();
            ensure!(!uses_mipmaps, InvalidEnum, "a {target:?} texture has no mipmaps");
        }
        let has_pages = !self.is_sparse || target.may_be_sparse();
        ensure!(has_pages, InvalidValue, "a {target:?} texture cannot be sparse");
        let is_legal = self.base_level == 0 || target.has_mipmaps();
        ensure!(is_legal, InvalidOperation, "a {target:?} texture has only level 0");
        Ok(())
    }
}
