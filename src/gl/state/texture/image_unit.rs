//! Image units: single levels that shaders load from and store to.

use std::sync::Arc;

use super::State;
use super::format::TextureFormat;
use super::object::{Texture, TextureState};
use super::target::{Part, Target};
use crate::enums::*;
use crate::format::{Format, InternalFormat};
use crate::gl::Setup;
use crate::gl::{Features, GlResult};
use crate::gpu;

gl_enum! {
    pub enum Access {
        ReadOnly = READ_ONLY,
        WriteOnly = WRITE_ONLY,
        ReadWrite = READ_WRITE,
    }
}

/// Table 8.26 of OpenGL 4.6.
#[rustfmt::skip]
static IMAGE_FORMATS: [u32; 39] = [
    RGBA32F, RGBA16F, RG32F, RG16F, R11F_G11F_B10F, R32F, R16F,
    RGBA32UI, RGBA16UI, RGB10_A2UI, RGBA8UI, RG32UI, RG16UI, RG8UI, R32UI, R16UI, R8UI,
    RGBA32I, RGBA16I, RGBA8I, RG32I, RG16I, RG8I, R32I, R16I, R8I,
    RGBA16, RGB10_A2, RGBA8, RG16, RG8, R16, R8,
    RGBA16_SNORM, RGBA8_SNORM, RG16_SNORM, RG8_SNORM, R16_SNORM, R8_SNORM,
];

pub fn image_format(token: u32) -> Option<&'static InternalFormat> {
    InternalFormat::get(token).filter(|_| IMAGE_FORMATS.contains(&token))
}

/// The image format that a texture's format is, or as an unsized one stands for.
pub fn effective_image_format(format: TextureFormat) -> Option<&'static InternalFormat> {
    let is_same = |sized: &&InternalFormat| {
        (sized.base, sized.storage) == (format.base(), format.internal.storage)
    };
    image_format(format.internal.token)
        .or_else(|| IMAGE_FORMATS.into_iter().filter_map(image_format).find(is_same))
}

#[derive(Clone)]
pub struct ImageUnit {
    pub texture: Option<Arc<Texture>>,
    pub level: u32,
    pub layered: bool,
    pub layer: u32,
    pub access: Access,
    pub token: u32,
    /// How the device holds texels of that format.
    pub format: Format,
}

impl ImageUnit {
    pub fn new(features: &Features) -> Self {
        let (token, format) =
            if features.is_es() { (R32UI, Format::R32Uint) } else { (R8, Format::R8Unorm) };
        Self {
            texture: None,
            level: 0,
            layered: false,
            layer: 0,
            access: Access::ReadOnly,
            token,
            format,
        }
    }

    pub fn holds(&self, texture: &Arc<Texture>) -> bool {
        self.texture.as_ref().is_some_and(|held| Arc::ptr_eq(held, texture))
    }

    /// The target that a shader must declare for this binding of a texture.
    pub fn seen_target(&self, target: Target) -> Target {
        match target {
            _ if self.layered || !target.is_layered() => target,
            Target::D1Array => Target::D1,
            Target::D2MultisampleArray => Target::D2Multisample,
            _ => Target::D2,
        }
    }

    /// The slice, if the unit holds one slice of a 3D texture.
    pub fn slice(&self) -> Option<u32> {
        let is_3d = self.texture.as_ref().is_some_and(|texture| texture.target() == Target::D3);
        (is_3d && !self.layered).then_some(self.layer)
    }

    /// The slice, if the device has no view of it, so that shaders must pick it from the whole volume.
    pub fn emulated_slice(&self, setup: &Setup) -> Option<u32> {
        let is_sparse =
            || self.texture.as_ref().is_some_and(|texture| texture.lock().parameters.is_sparse);
        self.slice().filter(|_| !setup.capabilities().view_2d_of_3d || is_sparse())
    }

    /// `None` where section 8.26 of OpenGL 4.6 makes accesses invalid.
    pub fn view(
        &self,
        state: &TextureState,
        declared: Target,
    ) -> Option<gpu::Result<gpu::ImageView>> {
        let bound = self.seen_target(state.target);
        // An array that is declared for one layer has that layer, as in other drivers.
        let seen = match (bound, declared) {
            (Target::D1, Target::D1Array) | (Target::D2Multisample, Target::D2MultisampleArray) => {
                declared
            }
            (Target::D2, Target::D2Array) if state.target != Target::D3 => declared,
            _ => bound,
        };
        // Programs count on filters playing no part, as in every driver.
        let (base, levels) = state.base_and_levels()?;
        let has_level = levels.contains(&self.level)
            && (self.level == levels.start || state.is_mipmap_complete(base, levels));
        let image = state.part(self.level, Part::Whole).filter(|_| has_level)?;
        let layer = if bound == state.target { 0 } else { self.layer };
        let is_valid = (seen.view_kind(), seen.is_multisample())
            == (declared.view_kind(), declared.is_multisample())
            && layer < image.size[2]
            && effective_image_format(image.format).is_some()
            && image.format.storage.block_bytes() == self.format.block_bytes();
        let place = image.place.filter(|_| is_valid)?;
        Some(place.storage.image.view(&gpu::ViewDescription {
            kind: seen.view_kind(),
            format: self.format,
            aspects: gpu::Aspects::COLOR,
            base_level: place.level,
            levels: 1,
            base_layer: place.layer + layer,
            layers: if bound.is_layered() && bound != Target::D3 { image.size[2] } else { 1 },
            swizzle: gpu::Swizzle::IDENTITY,
        }))
    }
}

impl State {
    pub fn image_unit(&self, index: u32) -> GlResult<&ImageUnit> {
        let unit = self.image_units.get(index as usize);
        unit.ok_or_else(|| error!(InvalidValue, "there is no image unit {index}"))
    }
}
