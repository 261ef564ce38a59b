//! Texture names, and the units that they are bound to.

use std::sync::Arc;

use crate::client::{In, Out};
use crate::enums;
use crate::gl::argument::Boolean;
use crate::gl::state::texture::{ImageUnit, SavedTextures, Target, Texture};
use crate::gl::{Context, Dirty, GlEnum, GlResult};

impl Context {
    #[doc(alias = "glGenTextures")]
    pub fn gen_textures(&mut self, count: usize, names: Out<u32>) {
        self.textures.shared.textures.lock().generate(count, names);
    }

    #[doc(alias = "glCreateTextures")]
    pub fn create_textures(&mut self, target: Target, count: usize, names: Out<u32>) {
        let make = |name| Texture::new(name, target, &self.setup.features);
        self.textures.shared.textures.lock().create(count, names, make);
    }

    #[doc(alias = "glDeleteTextures")]
    pub fn delete_textures(&mut self, count: usize, names: In<u32>) -> GlResult {
        for index in 0..count {
            let name = names.get(index)?;
            // Before the name is free for another thread to take.
            let handles = self.textures.shared.handles.lock().forget_texture(name);
            for handle in handles {
                self.textures.make_non_resident(&handle, &mut self.recorder);
            }
            let removed = self.textures.shared.textures.lock().remove(name);
            let Some(texture) = removed.filter(|texture| Arc::strong_count(texture) > 1) else {
                continue;
            };
            for unit in &mut self.textures.units {
                unit.textures[texture.target() as usize]
                    .take_if(|bound| Arc::ptr_eq(bound, &texture));
            }
            for unit in self.textures.image_units.iter_mut().filter(|unit| unit.holds(&texture)) {
                *unit = ImageUnit::new(&self.setup.features);
            }
            self.framebuffers.detach_texture(&texture, &mut self.dirty);
            self.dirty |= Dirty::TEXTURES | Dirty::FIXED_FUNCTION;
        }
        Ok(())
    }

    #[doc(alias = "glIsTexture")]
    pub fn is_texture(&mut self, name: u32) -> bool {
        self.textures.find(name).is_some()
    }

    #[doc(alias = "glActiveTexture")]
    pub fn active_texture(&mut self, unit: u32) -> GlResult {
        self.textures.active_unit =
            self.textures.checked_unit(unit.wrapping_sub(enums::TEXTURE0))?;
        Ok(())
    }

    #[doc(alias = "glBindTexture")]
    pub fn bind_texture(&mut self, target: Target, name: u32) -> GlResult {
        self.bind_texture_name(self.textures.active_unit, target, name)
    }

    #[doc(alias = "glBindMultiTextureEXT")]
    pub fn bind_multi_texture(&mut self, unit: u32, target: Target, name: u32) -> GlResult {
        let unit = self.textures.checked_unit(unit.wrapping_sub(enums::TEXTURE0))?;
        self.bind_texture_name(unit, target, name)
    }

    #[inline(always)]
    fn bind_texture_name(&mut self, unit: usize, target: Target, name: u32) -> GlResult {
        if self.textures.bound(unit, target).name() != name || self.shares_objects() {
            let texture = (name != 0)
                .then(|| self.textures.for_binding(name, target, &self.setup))
                .transpose()?;
            self.set_bound_texture(unit, target, texture);
        }
        if self.textures.shared.has_origins() {
            self.refresh_bound_texture(unit, target)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn set_bound_texture(&mut self, unit: usize, target: Target, texture: Option<Arc<Texture>>) {
        // Programs bind one texture to see what another context did to several.
        let is_shared = self.shares_objects();
        self.dirty |= if is_shared { Dirty::TEXTURES } else { Dirty::SOME_TEXTURES };
        self.draw.changed_units |= 1 << (unit % 64);
        let textures = &mut self.textures;
        let before =
            std::mem::replace(&mut textures.units[unit].textures[target as usize], texture);
        if !textures.fixed_function_bit.is_empty() {
            // Games switch between like textures all the time, and that needs no new shader key.
            let before = before.as_ref().unwrap_or(&textures.defaults[target as usize]);
            let is_alike = before.look() == textures.bound(unit, target).look();
            if !is_alike || textures.units[unit].sampler.is_some() || is_shared {
                self.dirty |= Dirty::FIXED_FUNCTION;
            }
        }
    }

    /// Binding a texture that is a copy of something outside GL copies that again.
    #[cold]
    fn refresh_bound_texture(&mut self, unit: usize, target: Target) -> GlResult {
        let Some(image) = self.textures.bound(unit, target).lock().image(0, 0).cloned() else {
            return Ok(());
        };
        image.refresh(&mut self.recorder, &mut self.dirty)
    }

    #[doc(alias = "glBindTextureUnit")]
    pub fn bind_texture_unit(&mut self, unit: usize, name: u32) -> GlResult {
        ensure!(unit < self.textures.units.len(), InvalidValue, "there is no texture unit {unit}");
        if name == 0 {
            Target::ALL.iter().for_each(|&target| self.set_bound_texture(unit, target, None));
        } else {
            let texture = self.textures.existing(name)?;
            let target = texture.target();
            self.set_bound_texture(unit, target, Some(texture));
            if self.textures.shared.has_origins() {
                self.refresh_bound_texture(unit, target)?;
            }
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
            if let Some(texture) = self.textures.find(names.get(index)?) {
                texture.lock().parameters.priority = values.get(index)?.clamp(0.0, 1.0);
            }
        }
        Ok(())
    }

    pub fn restore_textures(&mut self, saved: &SavedTextures) {
        self.textures.active_unit = saved.active_unit;
        for (unit, texture, parameters) in &saved.bindings {
            if texture.lock().parameters != *parameters {
                self.textures.change(texture, &mut self.dirty).parameters = *parameters;
            }
            let is_alive = |found: &Arc<Texture>| Arc::ptr_eq(found, texture);
            if !Arc::ptr_eq(self.textures.bound(*unit, texture.target()), texture) {
                let found = self.textures.find(texture.name()).filter(is_alive);
                self.set_bound_texture(*unit, texture.target(), found);
            }
        }
    }
}
