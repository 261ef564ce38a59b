//! `glBindImageTexture`.

use std::sync::Arc;

use crate::client::In;
use crate::enums::*;
use crate::gl::command::table::Query;
use crate::gl::state::texture::image_format;
use crate::gl::state::texture::{Access, ImageUnit, Target, Texture, effective_image_format};
use crate::gl::{Context, Dirty, GlEnum, GlResult};

impl Context {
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
        self.textures.image_unit(unit)?;
        let (Some(access), Some(internal)) = (Access::from_gl(access), image_format(token)) else {
            bail!(
                InvalidValue,
                "an image cannot be {} and {}",
                crate::enums::name(access),
                crate::enums::name(token)
            );
        };
        let texture = self.textures.find(name);
        ensure!(name == 0 || texture.is_some(), InvalidValue, "{name} names no texture");
        let is_mutable = |texture: &Arc<Texture>| {
            !matches!(texture.target(), Target::Buffer | Target::External)
                && texture.immutable_levels().is_none()
        };
        let is_refused = self.setup.features.is_es() && texture.as_ref().is_some_and(is_mutable);
        ensure!(!is_refused, InvalidOperation, "texture {name} is not immutable");
        let format = internal.storage[0];
        let bound = ImageUnit { texture, level, layered, layer, access, token, format };
        self.textures.shared.note_emulation(bound.emulated_slice(&self.setup).is_some());
        self.textures.image_units[unit as usize] = bound;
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
                let texture = context.textures.existing(name)?;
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
}

pub static QUERIES: &[Query] = queries! {
    IMAGE_BINDING_NAME if ARB_shader_image_load_store => |c, i| c.textures.image_unit(i)?.texture.as_ref().map_or(0, |texture| texture.name()),
    IMAGE_BINDING_LEVEL if ARB_shader_image_load_store => |c, i| c.textures.image_unit(i)?.level,
    IMAGE_BINDING_LAYERED if ARB_shader_image_load_store => |c, i| c.textures.image_unit(i)?.layered,
    IMAGE_BINDING_LAYER if ARB_shader_image_load_store => |c, i| c.textures.image_unit(i)?.layer,
    IMAGE_BINDING_ACCESS if ARB_shader_image_load_store => |c, i| c.textures.image_unit(i)?.access,
    IMAGE_BINDING_FORMAT if ARB_shader_image_load_store => |c, i| c.textures.image_unit(i)?.token,
};
