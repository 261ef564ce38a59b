//! `glTexParameter` and `glGetTexParameter`.

use super::sampler::may_emulate_wrapping;
use crate::enums::*;
use crate::gl::state::texture::{BorderForm, Subject, Swizzle, Target, Texture};
use crate::gl::{Context, Feature, Features, GlEnum, GlError, GlResult, Params, ParamsOut, Value};

fn check_name(name: u32, features: &Features) -> GlResult {
    use Feature::*;
    let needs: &[Feature] = match name {
        TEXTURE_BASE_LEVEL | TEXTURE_IMMUTABLE_LEVELS => &[Desktop, Es30],
        TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A => &[ARB_texture_swizzle],
        TEXTURE_SWIZZLE_RGBA | TEXTURE_TARGET => &[Desktop],
        DEPTH_TEXTURE_MODE | TEXTURE_PRIORITY | TEXTURE_RESIDENT => &[Compatibility],
        DEPTH_STENCIL_TEXTURE_MODE => &[ARB_stencil_texturing],
        GENERATE_MIPMAP => &[FixedFunction],
        TEXTURE_CROP_RECT_OES => &[OES_draw_texture],
        TEXTURE_TILING_EXT => &[EXT_memory_object],
        TEXTURE_SPARSE_ARB | VIRTUAL_PAGE_SIZE_INDEX_ARB | NUM_SPARSE_LEVELS_ARB => {
            &[ARB_sparse_texture]
        }
        TEXTURE_IMMUTABLE_FORMAT => &[ARB_texture_storage],
        TEXTURE_VIEW_MIN_LEVEL..=TEXTURE_VIEW_NUM_LAYERS => &[ARB_texture_view],
        IMAGE_FORMAT_COMPATIBILITY_TYPE => &[ARB_shader_image_load_store],
        _ => &[],
    };
    if features.has_any(needs) { Ok(()) } else { Err(GlError::bad_enum(name, "parameter")) }
}

fn read(texture: &Texture, name: u32, form: BorderForm, features: &Features) -> GlResult<Value> {
    check_name(name, features)?;
    let state = texture.lock();
    let (parameters, extent) = (&state.parameters, state.immutable.unwrap_or_default());
    Ok(match name {
        TEXTURE_BASE_LEVEL => parameters.base_level.into(),
        TEXTURE_MAX_LEVEL => parameters.max_level.into(),
        TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A => {
            parameters.swizzle[(name - TEXTURE_SWIZZLE_R) as usize].into()
        }
        TEXTURE_SWIZZLE_RGBA => parameters.swizzle.map(Swizzle::to_gl).into(),
        DEPTH_TEXTURE_MODE => parameters.depth_mode.into(),
        DEPTH_STENCIL_TEXTURE_MODE => parameters.depth_stencil_mode.into(),
        GENERATE_MIPMAP => parameters.generate_mipmap.into(),
        TEXTURE_PRIORITY => Value::normalized(&[parameters.priority]),
        TEXTURE_TILING_EXT => parameters.tiling.into(),
        TEXTURE_SPARSE_ARB => parameters.is_sparse.into(),
        VIRTUAL_PAGE_SIZE_INDEX_ARB => parameters.page_size_index.into(),
        NUM_SPARSE_LEVELS_ARB => {
            let place = state.image(0, 0).and_then(|image| image.place.as_ref());
            let paged = place
                .map_or(0, |place| place.storage.image.paged_levels().saturating_sub(place.level));
            paged.min(extent.levels).into()
        }
        TEXTURE_RESIDENT => true.into(),
        REQUIRED_TEXTURE_IMAGE_UNITS_OES if texture.target() == Target::External => 1.into(),
        TEXTURE_CROP_RECT_OES => parameters.crop.into(),
        TEXTURE_TARGET => texture.target().into(),
        TEXTURE_IMMUTABLE_FORMAT => state.immutable.is_some().into(),
        TEXTURE_IMMUTABLE_LEVELS => extent.storage_levels.into(),
        TEXTURE_VIEW_MIN_LEVEL => extent.first_level.into(),
        TEXTURE_VIEW_NUM_LEVELS => extent.levels.into(),
        TEXTURE_VIEW_MIN_LAYER => extent.first_layer.into(),
        TEXTURE_VIEW_NUM_LAYERS => extent.layers.into(),
        IMAGE_FORMAT_COMPATIBILITY_TYPE => IMAGE_FORMAT_COMPATIBILITY_BY_SIZE.into(),
        _ => parameters.sampler.get(name, form, features)?,
    })
}

impl Context {
    #[doc(alias = "glTexParameter{i,f,x}{,v}")]
    #[doc(alias = "gl{Texture,MultiTex}Parameter{i,f}{,v}{,EXT}")]
    pub fn tex_parameter(&mut self, texture: Subject, name: u32, value: Params) -> GlResult {
        self.set_tex_parameter(texture, name, value, BorderForm::Fractions)
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}ParameterI{i,ui}v{,EXT}")]
    pub fn tex_parameter_integer(
        &mut self,
        texture: Subject,
        name: u32,
        value: Params,
    ) -> GlResult {
        self.set_tex_parameter(texture, name, value, BorderForm::Integers)
    }

    fn set_tex_parameter(
        &mut self,
        subject: Subject,
        name: u32,
        value: Params,
        form: BorderForm,
    ) -> GlResult {
        let texture =
            self.textures.select_whole(subject, |target| target != Target::Buffer, &self.setup)?;
        check_name(name, &self.setup.features)?;
        texture.check_no_handles()?;
        let shapes_storage =
            matches!(name, TEXTURE_TILING_EXT | TEXTURE_SPARSE_ARB | VIRTUAL_PAGE_SIZE_INDEX_ARB);
        let is_settled = shapes_storage && texture.immutable_levels().is_some();
        ensure!(!is_settled, InvalidOperation, "texture {} has its storage", texture.name());
        let before = texture.lock().parameters;
        let mut parameters = before;
        if !parameters.set(name, value, &self.setup.features)? {
            if texture.target().is_multisample() {
                parameters.sampler.get(name, form, &self.setup.features)?;
                let message = "a multisample texture has no sampler state";
                ensure!(subject.is_named(), InvalidEnum, "{message}");
                bail!(InvalidOperation, "{message}");
            }
            parameters.sampler.set(name, value, form, &self.setup.features)?;
        }
        parameters.check_target(texture.target())?;
        // Desktop drivers show the clamped levels of an immutable texture in queries too.
        if let Some(levels) = texture.immutable_levels().filter(|_| !self.setup.features.is_es()) {
            let base = parameters.base_level.min(levels - 1);
            match name {
                TEXTURE_BASE_LEVEL => parameters.base_level = base,
                TEXTURE_MAX_LEVEL => {
                    parameters.max_level = parameters.max_level.clamp(base, levels - 1)
                }
                _ => {}
            }
        }
        if parameters != before {
            let wraps = may_emulate_wrapping(&self.setup, &parameters.sampler);
            self.textures.shared.note_emulation(wraps || name == DEPTH_TEXTURE_MODE);
            self.textures.change(&texture, &mut self.dirty).parameters = parameters;
            if matches!(name, TEXTURE_BASE_LEVEL | TEXTURE_MAX_LEVEL) {
                texture.note_new_images(&mut self.dirty);
            }
        }
        Ok(())
    }

    #[doc(alias = "glGetTexParameter{i,f,x}v")]
    #[doc(alias = "glGet{Texture,MultiTex}Parameter{i,f}v{,EXT}")]
    pub fn get_tex_parameter(&mut self, texture: Subject, name: u32, out: ParamsOut) -> GlResult {
        let texture =
            self.textures.select_whole(texture, |target| target != Target::Buffer, &self.setup)?;
        if name == TEXTURE_BORDER_COLOR && self.has(Feature::Compatibility) {
            let border = texture.lock().parameters.sampler.border;
            return out.write(self.queried_color(border.0.map(f32::from_bits)));
        }
        out.write(read(&texture, name, BorderForm::Fractions, &self.setup.features)?)
    }

    #[doc(alias = "glGet{Tex,Texture,MultiTex}ParameterI{i,ui}v{,EXT}")]
    pub fn get_tex_parameter_integer(
        &mut self,
        texture: Subject,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let texture =
            self.textures.select_whole(texture, |target| target != Target::Buffer, &self.setup)?;
        out.write(read(&texture, name, BorderForm::Integers, &self.setup.features)?)
    }
}
