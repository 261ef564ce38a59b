//! Image units: single levels that shaders load from and store to.

use std::sync::Arc;

use super::format::TextureFormat;
use super::object::TextureState;
use super::sampling::shader_scalar;
use super::target::Part;
use super::{Target, Texture};
use crate::client::In;
use crate::enums::*;
use crate::format::{Format, InternalFormat};
use crate::gl::get::Query;
use crate::gl::{Context, Dirty, Features, GlEnum, GlResult};
use crate::gpu::{self, FormatFeatures};
use crate::shader::ir::TextureType;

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
fn effective_image_format(format: TextureFormat) -> Option<&'static InternalFormat> {
    let is_same = |sized: &&InternalFormat| {
        (sized.base, sized.storage) == (format.base(), format.internal.storage)
    };
    image_format(format.internal.token)
        .or_else(|| IMAGE_FORMATS.into_iter().filter_map(image_format).find(is_same))
}

#[derive(Clone)]
pub struct ImageUnit {
    texture: Option<Arc<Texture>>,
    level: u32,
    layered: bool,
    layer: u32,
    access: Access,
    token: u32,
    /// How the device holds texels of that format.
    format: Format,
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
    fn seen_target(&self, target: Target) -> Target {
        match target {
            _ if self.layered || !target.is_layered() => target,
            Target::D1Array => Target::D1,
            Target::D2MultisampleArray => Target::D2Multisample,
            _ => Target::D2,
        }
    }

    /// `None` where section 8.26 of OpenGL 4.6 makes accesses invalid.
    fn view(&self, state: &TextureState, declared: Target) -> Option<gpu::Result<gpu::ImageView>> {
        let seen = self.seen_target(state.target);
        // Programs count on filters playing no part, as in every driver.
        let (base, levels) = state.base_and_levels()?;
        let has_level = levels.contains(&self.level)
            && (self.level == levels.start || state.is_mipmap_complete(base, levels));
        let image = state.part(self.level, Part::Whole).filter(|_| has_level)?;
        let layer = if seen == state.target { 0 } else { self.layer };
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
            layers: if seen.is_layered() && seen != Target::D3 { image.size[2] } else { 1 },
            swizzle: gpu::Swizzle::IDENTITY,
        }))
    }
}

impl Context {
    fn image_unit(&self, index: u32) -> GlResult<&ImageUnit> {
        let unit = self.textures.image_units.get(index as usize);
        unit.ok_or_else(|| error!(InvalidValue, "there is no image unit {index}"))
    }

    #[doc(alias = "glBindImageTexture")]
    pub fn bind_image_texture(
        &mut self,
        unit: u32,
        name: u32,
        level: u32,
        layered: bool,
        layer: u32,
        access: u32,
        token: u32,
    ) -> GlResult {
        self.image_unit(unit)?;
        let (Some(access), Some(internal)) = (Access::from_gl(access), image_format(token)) else {
            bail!(
                InvalidValue,
                "an image cannot be {} and {}",
                crate::enums::name(access),
                crate::enums::name(token)
            );
        };
        let texture = self.find_texture(name);
        ensure!(name == 0 || texture.is_some(), InvalidValue, "{name} names no texture");
        let is_mutable = |texture: &Arc<Texture>| {
            !matches!(texture.target(), Target::Buffer | Target::External)
                && texture.immutable_levels().is_none()
        };
        let is_refused = self.features.is_es() && texture.as_ref().is_some_and(is_mutable);
        ensure!(!is_refused, InvalidOperation, "texture {name} is not immutable");
        let format = internal.storage[0];
        self.textures.image_units[unit as usize] =
            ImageUnit { texture, level, layered, layer, access, token, format };
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    #[doc(alias = "glBindImageTextures")]
    pub fn bind_image_textures(&mut self, first: usize, count: usize, names: In<u32>) -> GlResult {
        self.bind_many(
            first,
            count,
            self.textures.image_units.len(),
            names,
            |context, unit, name| {
                if name == 0 {
                    return context.bind_image_texture(unit as u32, 0, 0, false, 0, READ_ONLY, R8);
                }
                let texture = context.existing_texture(name)?;
                let state = texture.lock();
                let internal = match texture.target() {
                    Target::Buffer => image_format(state.buffer.token),
                    _ => state
                        .image(0, 0)
                        .filter(|image| image.place.is_some())
                        .and_then(|image| effective_image_format(image.format)),
                };
                drop(state);
                let internal = internal.ok_or_else(|| {
                    error!(InvalidOperation, "texture {name} has no level 0 of an image format")
                })?;
                context.bind_image_texture(
                    unit as u32,
                    name,
                    0,
                    texture.target().is_layered(),
                    0,
                    READ_WRITE,
                    internal.token,
                )
            },
        )
    }

    /// Gives the recorder what an image of `shader_type` accesses through `unit`.
    pub fn bind_image_unit_for_draw(
        &mut self,
        binding: usize,
        unit: usize,
        shader_type: TextureType,
    ) -> GlResult {
        let (unit, declared) =
            (self.image_unit(unit as u32)?.clone(), Target::of_shader_type(shader_type));
        let is_buffer = declared == Target::Buffer;
        let needed =
            if is_buffer { FormatFeatures::STORAGE_TEXEL_BUFFER } else { FormatFeatures::STORAGE };
        let suits = shader_scalar(unit.format.numeric()) == shader_type.scalar
            && self.format_features(unit.format).contains(needed);
        let texture = unit
            .texture
            .as_ref()
            .filter(|texture| suits && (texture.target() == Target::Buffer) == is_buffer);
        if is_buffer {
            let limits = &self.capabilities().limits;
            let view = texture
                .map(|texture| texture.lock().buffer.view(unit.format, limits))
                .transpose()?;
            self.recorder.set_texel_buffer(binding, view.flatten().as_ref());
            return Ok(());
        }
        let mut view = None;
        if let Some(texture) = texture {
            let mut state = texture.lock();
            // A sampler in the same draw must not move the level afterwards.
            if let Some((_, levels)) = state.complete_levels(&state.parameters.sampler) {
                self.gather_levels(texture, &mut state, levels)?;
            }
            view = unit.view(&state, declared).transpose()?;
        }
        self.recorder.set_storage_image(binding, view.as_ref());
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    IMAGE_BINDING_NAME if ARB_shader_image_load_store => |c, i| c.image_unit(i)?.texture.as_ref().map_or(0, |texture| texture.name()),
    IMAGE_BINDING_LEVEL if ARB_shader_image_load_store => |c, i| c.image_unit(i)?.level,
    IMAGE_BINDING_LAYERED if ARB_shader_image_load_store => |c, i| c.image_unit(i)?.layered,
    IMAGE_BINDING_LAYER if ARB_shader_image_load_store => |c, i| c.image_unit(i)?.layer,
    IMAGE_BINDING_ACCESS if ARB_shader_image_load_store => |c, i| c.image_unit(i)?.access,
    IMAGE_BINDING_FORMAT if ARB_shader_image_load_store => |c, i| c.image_unit(i)?.token,
};
