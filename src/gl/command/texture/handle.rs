//! `ARB_bindless_texture`: getting handles, and making them resident.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::gl::operation::units::UnitBinder;
use crate::gl::state::texture::{
    Access, Handle, ImageUnit, Part, Purpose, SamplerState, Shown, State, Target, Texture,
    image_format,
};
use crate::gl::{Context, GlResult};

fn named_texture(textures: &State, name: u32) -> GlResult<Arc<Texture>> {
    textures.find(name).ok_or_else(|| error!(InvalidValue, "{name} names no texture"))
}

/// Returns whether its texels are integers.
fn check_complete(texture: &Texture, sampler: &SamplerState) -> GlResult<bool> {
    let state = texture.lock();
    let format = match texture.target() {
        Target::Buffer => state.buffer.format,
        _ => state.complete_levels(sampler).map(|(base, _)| base.format),
    };
    let format = format
        .ok_or_else(|| error!(InvalidOperation, "texture {} is incomplete", texture.name()))?;
    Ok(format.internal.is_integer() || state.samples_stencil(format.base()))
}

fn add_handle(
    textures: &State,
    texture: &Texture,
    purpose: Purpose,
    shown: Shown,
) -> GlResult<u64> {
    let buffer = texture.lock().buffer.buffer.as_ref().map(|buffer| buffer.handles.clone());
    let mut handles = textures.shared.handles.lock();
    let value = match handles.of(texture.name(), purpose) {
        Some(value) => value,
        None => handles.add(texture.name(), purpose, shown, buffer)?,
    };
    drop(handles);
    texture.lock().has_handles = true;
    Ok(value)
}

fn valid_handle(textures: &State, value: u64, is_image: bool) -> GlResult<Arc<Handle>> {
    let handle = textures.shared.handles.lock().find(value);
    let kind = if is_image { "image" } else { "texture" };
    let handle = handle.filter(|handle| handle.place().0.holds_images() == is_image);
    handle.ok_or_else(|| error!(InvalidOperation, "{value:#x} is no {kind} handle"))
}

fn make_non_resident(context: &mut Context, value: u64, is_image: bool) -> GlResult {
    let handle = valid_handle(&context.textures, value, is_image)?;
    let was_resident = context.textures.make_non_resident(&handle, &mut context.recorder);
    ensure!(was_resident, InvalidOperation, "{:#x} is not resident", handle.value);

    Ok(())
}

impl Context {
    #[doc(alias = "glGetTexture{,Sampler}HandleARB")]
    pub fn get_texture_handle(&mut self, name: u32, sampler: Option<u32>) -> GlResult<u64> {
        let texture = named_texture(&self.textures, name)?;
        let find = |name| {
            self.textures
                .existing_sampler(name)
                .map_err(|_| error!(InvalidValue, "{name} names no sampler"))
        };
        let object = sampler.map(find).transpose()?;
        let purpose = Purpose::Sampling(sampler.unwrap_or(0));
        if let Some(value) = self.textures.shared.handles.lock().of(name, purpose) {
            return Ok(value);
        }
        let state = object
            .as_ref()
            .map_or_else(|| texture.lock().parameters.sampler, |object| *object.state.lock());
        let one = if check_complete(&texture, &state)? { 1 } else { 1f32.to_bits() };
        let [red, green, blue, alpha] = state.border.0;
        let is_plain =
            [green, blue] == [red; 2] && [red, alpha].iter().all(|part| [0, one].contains(part));
        ensure!(
            is_plain,
            InvalidOperation,
            "the border must be black or white, and opaque or transparent"
        );
        let shown = UnitBinder!(self).show_texture(&texture, state, None)?;
        let value = add_handle(&self.textures, &texture, purpose, shown)?;
        object.inspect(|object| object.has_handles.store(true, Relaxed));
        Ok(value)
    }

    #[doc(alias = "glGetImageHandleARB")]
    pub fn get_image_handle(
        &mut self,
        name: u32,
        level: u32,
        layered: bool,
        layer: i32,
        token: u32,
    ) -> GlResult<u64> {
        let texture = named_texture(&self.textures, name)?;
        let (target, state) = (texture.target(), texture.lock());
        let layers = match target {
            Target::Buffer => (level == 0).then_some(1),
            _ => state
                .part(level, Part::Whole)
                .filter(|image| image.place.is_some())
                .map(|image| image.size[2]),
        };
        let sampler = state.parameters.sampler;
        drop(state);
        check_complete(&texture, &sampler)?;
        let layers =
            layers.ok_or_else(|| error!(InvalidValue, "texture {name} has no level {level}"))?;
        let layer = if layered { 0 } else { layer.cast_unsigned() };
        ensure!(layer < layers, InvalidValue, "the level has only {layers} layers");
        let internal = image_format(token)
            .ok_or_else(|| error!(InvalidValue, "{token:#x} is no image format"))?;
        ensure!(
            !layered || target.is_layered(),
            InvalidOperation,
            "a {target:?} texture has no layers"
        );
        let (access, format) = (Access::ReadWrite, internal.storage[0]);
        let unit = ImageUnit {
            texture: Some(texture.clone()),
            level,
            layered,
            layer,
            access,
            token,
            format,
        };
        let shown = UnitBinder!(self).show_image(&unit)?;
        let purpose = Purpose::Image { level, layer: (!layered).then_some(layer), format: token };
        add_handle(&self.textures, &texture, purpose, shown)
    }

    #[doc(alias = "glMake{Texture,Image}HandleResidentARB")]
    pub fn make_handle_resident(&mut self, value: u64, access: Option<Access>) -> GlResult {
        let handle = valid_handle(&self.textures, value, access.is_some())?;
        ensure!(
            !self.textures.resident.contains_key(&value),
            InvalidOperation,
            "{value:#x} is resident already"
        );
        if let Some(entry) = &handle.shown.entry {
            self.recorder.make_resident(handle.place(), entry, access != Some(Access::ReadOnly))?;
        }
        self.textures.resident.insert(value, handle);
        Ok(())
    }

    #[doc(alias = "glMakeTextureHandleNonResidentARB")]
    pub fn make_texture_non_resident(&mut self, value: u64) -> GlResult {
        make_non_resident(self, value, false)
    }

    #[doc(alias = "glMakeImageHandleNonResidentARB")]
    pub fn make_image_non_resident(&mut self, value: u64) -> GlResult {
        make_non_resident(self, value, true)
    }

    #[doc(alias = "glIsTextureHandleResidentARB")]
    pub fn is_texture_resident(&mut self, value: u64) -> GlResult<bool> {
        valid_handle(&self.textures, value, false)
            .map(|_| self.textures.resident.contains_key(&value))
    }

    #[doc(alias = "glIsImageHandleResidentARB")]
    pub fn is_image_resident(&mut self, value: u64) -> GlResult<bool> {
        valid_handle(&self.textures, value, true)
            .map(|_| self.textures.resident.contains_key(&value))
    }
}
