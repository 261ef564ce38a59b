//! Texture names, and the units that they are bound to.

use std::sync::Arc;

use super::image_unit::ImageUnit;
use super::parameter::Parameters;
use super::sampler::Sampler;
use super::{Target, Texture};
use crate::client::{In, Out};
use crate::enums;
use crate::gl::argument::Boolean;
use crate::gl::{Context, Dirty, Feature, GlEnum, GlResult};

/// `None` stands for a target's default texture.
#[derive(Clone, Default)]
pub(super) struct Unit {
    pub textures: [Option<Arc<Texture>>; Target::COUNT],
    pub sampler: Option<Arc<Sampler>>,
}

/// What `glPushAttrib` keeps for `GL_TEXTURE_BIT`.
pub struct SavedTextures {
    active_unit: usize,
    /// For each fixed-function unit and each target: the bound texture and its parameters.
    bindings: Vec<(usize, Arc<Texture>, Parameters)>,
}

impl Context {
    pub fn find_texture(&self, name: u32) -> Option<Arc<Texture>> {
        self.shared.textures.textures.lock().get(name).cloned()
    }

    pub(super) fn existing_texture(&self, name: u32) -> GlResult<Arc<Texture>> {
        self.find_texture(name).ok_or_else(|| error!(InvalidOperation, "{name} names no texture"))
    }

    /// The texture of a name other than 0, made if this is its first use.
    pub(super) fn texture_for_binding(&self, name: u32, target: Target) -> GlResult<Arc<Texture>> {
        let mut names = self.shared.textures.textures.lock();
        let make = || Texture::new(name, target, &self.features);
        let texture = names.get_or_make(name, self.has(Feature::Core), make)?;
        let actual = texture.target();
        ensure!(actual == target, InvalidOperation, "texture {name} is {actual:?}, not {target:?}");
        Ok(texture.clone())
    }

    pub(super) fn checked_texture_unit(&self, unit: u32) -> GlResult<usize> {
        let units = self.textures.units.len();
        ensure!((unit as usize) < units, InvalidEnum, "there are only {units} texture units");
        Ok(unit as usize)
    }

    #[doc(alias = "glGenTextures")]
    pub fn gen_textures(&mut self, count: usize, names: Out<u32>) {
        self.shared.textures.textures.lock().generate(count, names);
    }

    #[doc(alias = "glCreateTextures")]
    pub fn create_textures(&mut self, target: Target, count: usize, names: Out<u32>) {
        let make = |name| Texture::new(name, target, &self.features);
        self.shared.textures.textures.lock().create(count, names, make);
    }

    #[doc(alias = "glDeleteTextures")]
    pub fn delete_textures(&mut self, count: usize, names: In<u32>) -> GlResult {
        for index in 0..count {
            let removed = self.shared.textures.textures.lock().remove(names.get(index)?);
            let Some(texture) = removed.filter(|texture| Arc::strong_count(texture) > 1) else {
                continue;
            };
            for unit in &mut self.textures.units {
                unit.textures[texture.target() as usize]
                    .take_if(|bound| Arc::ptr_eq(bound, &texture));
            }
            for unit in self.textures.image_units.iter_mut().filter(|unit| unit.holds(&texture)) {
                *unit = ImageUnit::new(&self.features);
            }
            self.detach_texture(&texture);
            self.dirty |= Dirty::TEXTURES | Dirty::FIXED_FUNCTION;
        }
        Ok(())
    }

    #[doc(alias = "glIsTexture")]
    pub fn is_texture(&mut self, name: u32) -> bool {
        self.find_texture(name).is_some()
    }

    #[doc(alias = "glActiveTexture")]
    pub fn active_texture(&mut self, unit: u32) -> GlResult {
        self.textures.active_unit =
            self.checked_texture_unit(unit.wrapping_sub(enums::TEXTURE0))?;
        Ok(())
    }

    #[doc(alias = "glBindTexture")]
    pub fn bind_texture(&mut self, target: Target, name: u32) -> GlResult {
        self.bind_texture_name(self.textures.active_unit, target, name)
    }

    #[doc(alias = "glBindMultiTextureEXT")]
    pub fn bind_multi_texture(&mut self, unit: u32, target: Target, name: u32) -> GlResult {
        let unit = self.checked_texture_unit(unit.wrapping_sub(enums::TEXTURE0))?;
        self.bind_texture_name(unit, target, name)
    }

    #[inline]
    fn bind_texture_name(&mut self, unit: usize, target: Target, name: u32) -> GlResult {
        if self.textures.bound(unit, target).name() != name || self.shares_objects() {
            let texture =
                (name != 0).then(|| self.texture_for_binding(name, target)).transpose()?;
            self.set_bound_texture(unit, target, texture);
        }
        Ok(())
    }

    #[inline]
    fn set_bound_texture(&mut self, unit: usize, target: Target, texture: Option<Arc<Texture>>) {
        let textures = &mut self.textures;
        let before =
            std::mem::replace(&mut textures.units[unit].textures[target as usize], texture);
        self.dirty |= Dirty::TEXTURES;
        if !textures.fixed_function_bit.is_empty() {
            // Games switch between like textures all the time, and that needs no new shader key.
            let before = before.as_ref().unwrap_or(&textures.defaults[target as usize]);
            let is_alike = before.look() == textures.bound(unit, target).look();
            if !is_alike || textures.units[unit].sampler.is_some() || self.shares_objects() {
                self.dirty |= Dirty::FIXED_FUNCTION;
            }
        }
    }

    #[doc(alias = "glBindTextureUnit")]
    pub fn bind_texture_unit(&mut self, unit: usize, name: u32) -> GlResult {
        ensure!(unit < self.textures.units.len(), InvalidValue, "there is no texture unit {unit}");
        if name == 0 {
            Target::ALL.iter().for_each(|&target| self.set_bound_texture(unit, target, None));
        } else {
            let texture = self.existing_texture(name)?;
            self.set_bound_texture(unit, texture.target(), Some(texture));
        }
        Ok(())
    }

    #[doc(alias = "glBindTextures")]
    pub fn bind_textures(&mut self, first: usize, count: usize, names: In<u32>) -> GlResult {
        self.bind_many(first, count, self.textures.units.len(), names, Self::bind_texture_unit)
    }

    /// The loop of `ARB_multi_bind`, in which a bad name spoils only its own unit.
    pub(super) fn bind_many(
        &mut self,
        first: usize,
        count: usize,
        units: usize,
        names: In<u32>,
        bind: fn(&mut Self, usize, u32) -> GlResult,
    ) -> GlResult {
        ensure!(first.saturating_add(count) <= units, InvalidOperation, "there are {units} units");
        let mut outcome = Ok(());
        for index in 0..count {
            outcome = outcome.and(bind(self, first + index, names.get(index).unwrap_or(0)));
        }
        outcome
    }

    /// Every texture is resident, so the array of results is never written.
    #[doc(alias = "glAreTexturesResident{,EXT}")]
    pub fn are_textures_resident(
        &mut self,
        count: usize,
        names: In<u32>,
        _residences: Out<Boolean>,
    ) -> GlResult<bool> {
        for index in 0..count {
            let name = names.get(index)?;
            ensure!(self.is_texture(name), InvalidValue, "{name} names no texture");
        }
        Ok(true)
    }

    #[doc(alias = "glPrioritizeTextures")]
    pub fn prioritize_textures(
        &mut self,
        count: usize,
        names: In<u32>,
        values: In<f32>,
    ) -> GlResult {
        for index in 0..count {
            if let Some(texture) = self.find_texture(names.get(index)?) {
                texture.lock().parameters.priority = values.get(index)?.clamp(0.0, 1.0);
            }
        }
        Ok(())
    }

    pub fn save_textures(&self) -> SavedTextures {
        let mut bindings = Vec::new();
        for unit in 0..self.limits.max_texture_units as usize {
            for &target in Target::ALL {
                let texture = self.textures.bound(unit, target);
                bindings.push((unit, texture.clone(), texture.lock().parameters));
            }
        }
        SavedTextures { active_unit: self.textures.active_unit, bindings }
    }

    pub fn restore_textures(&mut self, saved: &SavedTextures) {
        self.textures.active_unit = saved.active_unit;
        for (unit, texture, parameters) in &saved.bindings {
            if texture.lock().parameters != *parameters {
                self.change_texture(texture).parameters = *parameters;
            }
            let is_alive = |found: &Arc<Texture>| Arc::ptr_eq(found, texture);
            if !Arc::ptr_eq(self.textures.bound(*unit, texture.target()), texture) {
                let found = self.find_texture(texture.name()).filter(is_alive);
                self.set_bound_texture(*unit, texture.target(), found);
            }
        }
    }
}
