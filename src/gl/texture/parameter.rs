//! `glTexParameter` and `glGetTexParameter`.

use super::sampler::{BorderForm, SamplerState, Wrap};
use super::{Subject, Target, Texture};
use crate::enums::*;
use crate::gl::{Context, Feature, Features, GlEnum, GlError, GlResult, Params, ParamsOut, Value};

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
        }
    }

    /// Returns whether `name` is the texture's own, and not sampler state.
    fn set(&mut self, name: u32, value: Params, features: &Features) -> GlResult<bool> {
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
            GENERATE_MIPMAP => self.generate_mipmap = value.boolean()?,
            TEXTURE_PRIORITY => self.priority = value.float()?.clamp(0.0, 1.0),
            TEXTURE_CROP_RECT_OES => self.crop = value.words()?.map(u32::cast_signed),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn check_target(&self, target: Target) -> GlResult {
        if matches!(target, Target::Rectangle | Target::External) {
            let clamps = |wrap| match wrap {
                Wrap::Clamp | Wrap::ClampToBorder => target == Target::Rectangle,
                _ => wrap == Wrap::ClampToEdge,
            };

            ensure!(
                self.sampler.wrap.into_iter().all(clamps),
                InvalidEnum,
                "a {target:?} texture has no such wrap mode"
            );
            let uses_mipmaps = self.sampler.min_filter.uses_mipmaps();
            ensure!(!uses_mipmaps, InvalidEnum, "a {target:?} texture has no mipmaps");
        }
        let is_legal = self.base_level == 0 || target.has_mipmaps();
        ensure!(is_legal, InvalidOperation, "a {target:?} texture has only level 0");
        Ok(())
    }
}

fn check_name(name: u32, features: &Features) -> GlResult {
    use Feature::*;
    let needs: &[Feature] = match name {
        TEXTURE_BASE_LEVEL | TEXTURE_MAX_LEVEL | TEXTURE_IMMUTABLE_LEVELS => &[Desktop, Es30],
        TEXTURE_SWIZZLE_R..=TEXTURE_SWIZZLE_A => &[ARB_texture_swizzle],
        TEXTURE_SWIZZLE_RGBA | TEXTURE_TARGET => &[Desktop],
        DEPTH_TEXTURE_MODE | TEXTURE_PRIORITY | TEXTURE_RESIDENT => &[Compatibility],
        DEPTH_STENCIL_TEXTURE_MODE => &[ARB_stencil_texturing],
        GENERATE_MIPMAP => &[FixedFunction],
        TEXTURE_CROP_RECT_OES => &[OES_draw_texture],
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
        let texture = self.select_whole_texture(subject, |target| target != Target::Buffer)?;
        check_name(name, &self.features)?;
        let before = texture.lock().parameters;
        let mut parameters = before;
        if !parameters.set(name, value, &self.features)? {
            if texture.target().is_multisample() {
                parameters.sampler.get(name, form, &self.features)?;
                let message = "a multisample texture has no sampler state";
                ensure!(subject.is_named(), InvalidEnum, "{message}");
                bail!(InvalidOperation, "{message}");
            }
            parameters.sampler.set(name, value, form, &self.features)?;
        }
        parameters.check_target(texture.target())?;
        // Desktop drivers show the clamped levels of an immutable texture in queries too.
        if let Some(levels) = texture.immutable_levels().filter(|_| !self.features.is_es()) {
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
            let wraps = self.may_emulate_wrapping(&parameters.sampler);
            self.shared.textures.note_emulation(wraps || name == DEPTH_TEXTURE_MODE);
            self.change_texture(&texture).parameters = parameters;
            if matches!(name, TEXTURE_BASE_LEVEL | TEXTURE_MAX_LEVEL) {
                self.note_new_images(&texture);
            }
        }
        Ok(())
    }

    #[doc(alias = "glGetTexParameter{i,f,x}v")]
    #[doc(alias = "glGet{Texture,MultiTex}Parameter{i,f}v{,EXT}")]
    pub fn get_tex_parameter(&mut self, texture: Subject, name: u32, out: ParamsOut) -> GlResult {
        let texture = self.select_whole_texture(texture, |target| target != Target::Buffer)?;
        if name == TEXTURE_BORDER_COLOR && self.has(Feature::Compatibility) {
            let border = texture.lock().parameters.sampler.border;
            return out.write(self.queried_color(border.0.map(f32::from_bits)));
        }
        out.write(read(&texture, name, BorderForm::Fractions, &self.features)?)
    }

    #[doc(alias = "glGet{Tex,Texture,MultiTex}ParameterI{i,ui}v{,EXT}")]
    pub fn get_tex_parameter_integer(
        &mut self,
        texture: Subject,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let texture = self.select_whole_texture(texture, |target| target != Target::Buffer)?;
        out.write(read(&texture, name, BorderForm::Integers, &self.features)?)
    }
}
