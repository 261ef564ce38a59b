//! `glTexEnv`, and the capabilities that enable texture targets.

use super::{Subject, coordinate_unit, unit_below};
use crate::enums;
use crate::gl::command::table::Switch;
use crate::gl::state::legacy::{EnabledTarget, Environment, EnvironmentMode, Function, Group};
use crate::gl::state::legacy::{Operand, Source};
use crate::gl::state::texture;
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Params, ParamsOut, Setup};

const COLOR: usize = 0;

const ALPHA: usize = 1;

/// A parameter of `glTexEnv`. The first number is [`COLOR`] or [`ALPHA`], and the second an argument.
#[derive(Clone, Copy)]
enum Parameter {
    Mode,
    Color,
    Function(usize),
    Scale(usize),
    Source(usize, usize),
    Operand(usize, usize),
    LodBias,
    CoordinateReplacement,
}

impl Parameter {
    fn parse(target: u32, name: u32, desktop: bool) -> GlResult<Self> {
        let arguments = if desktop { 4 } else { 3 };
        let argument =
            |first: u32| Some(name.wrapping_sub(first) as usize).filter(|at| *at < arguments);
        let parameter = match (target, name) {
            (enums::TEXTURE_FILTER_CONTROL, enums::TEXTURE_LOD_BIAS) => Some(Self::LodBias),
            (enums::POINT_SPRITE, enums::COORD_REPLACE) => Some(Self::CoordinateReplacement),
            (enums::TEXTURE_ENV, enums::TEXTURE_ENV_MODE) => Some(Self::Mode),
            (enums::TEXTURE_ENV, enums::TEXTURE_ENV_COLOR) => Some(Self::Color),
            (enums::TEXTURE_ENV, enums::COMBINE_RGB) => Some(Self::Function(COLOR)),
            (enums::TEXTURE_ENV, enums::COMBINE_ALPHA) => Some(Self::Function(ALPHA)),
            (enums::TEXTURE_ENV, enums::RGB_SCALE) => Some(Self::Scale(COLOR)),
            (enums::TEXTURE_ENV, enums::ALPHA_SCALE) => Some(Self::Scale(ALPHA)),
            (enums::TEXTURE_ENV, _) => (argument(enums::SRC0_RGB)
                .map(|at| Self::Source(COLOR, at)))
            .or(argument(enums::SRC0_ALPHA).map(|at| Self::Source(ALPHA, at)))
            .or(argument(enums::OPERAND0_RGB).map(|at| Self::Operand(COLOR, at)))
            .or(argument(enums::OPERAND0_ALPHA).map(|at| Self::Operand(ALPHA, at))),
            _ => None,
        };
        parameter.ok_or_else(|| {
            error!(InvalidEnum, "{} has no {}", enums::name(target), enums::name(name))
        })
    }
}

/// The unit and the parameter that a `glTexEnv` or `glGetTexEnv` names.
fn environment_parameter(
    setup: &Setup,
    textures: &texture::State,
    unit: Subject,
    target: u32,
    name: u32,
) -> GlResult<(usize, Parameter)> {
    let parameter = Parameter::parse(target, name, setup.has(Feature::Compatibility))?;
    let unit = match parameter {
        Parameter::CoordinateReplacement => coordinate_unit(textures, unit)?,
        _ => unit_below(textures, unit, setup.limits.max_combined_texture_image_units as usize)?,
    };
    Ok((unit, parameter))
}

impl Context {
    #[doc(alias = "glTexEnv{f,i,x}{,v}")]
    #[doc(alias = "glMultiTexEnv{f,i}{,v}EXT")]
    pub fn tex_env(&mut self, unit: Subject, target: u32, name: u32, value: Params) -> GlResult {
        let (unit, parameter) =
            environment_parameter(&self.setup, &self.textures, unit, target, name)?;
        let old = *self.legacy.texturing.environment(unit);
        let mut new = old;
        match parameter {
            Parameter::CoordinateReplacement => {
                return self.legacy.replace_coordinates(unit, value.int()?, &mut self.dirty);
            }
            Parameter::Mode => {
                new.mode = value.enumerant::<EnvironmentMode>(&self.setup.features)?
            }
            Parameter::Color => new.color = value.color()?.into(),
            Parameter::LodBias => {
                new.lod_bias = value.float()?;
                self.textures.shared.note_emulation(!self.setup.capabilities().sampler_lod_bias);
            }
            Parameter::Function(part) => {
                let function: Function = value.enumerant(&self.setup.features)?;
                let is_allowed = part == COLOR || !function.is_dot3();
                ensure!(is_allowed, InvalidEnum, "alpha has no dot product");
                new.combiners[part].function = function;
            }
            Parameter::Scale(part) => {
                let scale = value.float()?;
                ensure!([1.0, 2.0, 4.0].contains(&scale), InvalidValue, "{scale} is not 1, 2 or 4");
                new.combiners[part].scale = scale as u8;
            }
            Parameter::Source(part, argument) => {
                let source = value.int()? as u32;
                new.combiners[part].sources[argument] =
                    Source::from_gl(source).ok_or_else(|| GlError::bad_enum(source, "source"))?;
            }
            Parameter::Operand(part, argument) => {
                let operand = value.enumerant(&self.setup.features)?;
                let is_alpha = matches!(operand, Operand::Alpha | Operand::OneMinusAlpha);
                let is_allowed = part == COLOR || is_alpha;
                ensure!(is_allowed, InvalidEnum, "alpha cannot take a colour operand");
                new.combiners[part].operands[argument] = operand;
            }
        }
        if new == old {
            return Ok(());
        }
        let environments = &mut self.legacy.texturing.environments;
        environments.resize(environments.len().max(unit + 1), Environment::INITIAL);
        environments[unit] = new;
        match parameter {
            Parameter::Color => self.legacy.touch(Group::TextureEnvironment, &mut self.dirty),
            Parameter::LodBias => self.dirty |= Dirty::TEXTURES,
            _ => self.dirty |= Dirty::FIXED_FUNCTION,
        }
        Ok(())
    }

    #[doc(alias = "glGetTexEnv{f,i,x}v")]
    #[doc(alias = "glGetMultiTexEnv{f,i}vEXT")]
    pub fn get_tex_env(
        &self,
        unit: Subject,
        target: u32,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let (unit, parameter) =
            environment_parameter(&self.setup, &self.textures, unit, target, name)?;
        let environment = self.legacy.texturing.environment(unit);
        let combiners = &environment.combiners;
        result.write(match parameter {
            Parameter::Mode => environment.mode.into(),
            Parameter::Color => self.queried_color(environment.color.into()),
            Parameter::Function(part) => combiners[part].function.into(),
            Parameter::Scale(part) => combiners[part].scale.into(),
            Parameter::Source(part, argument) => combiners[part].sources[argument].to_gl().into(),
            Parameter::Operand(part, argument) => combiners[part].operands[argument].into(),
            Parameter::LodBias => environment.lod_bias.into(),
            Parameter::CoordinateReplacement => {
                u32::from(self.legacy.replaced_coordinates >> unit & 1).into()
            }
        })
    }
}

/// The row of the capability for one [`EnabledTarget`].
const fn switch<const TARGET: u8>(name: u32, needs: &'static [Feature]) -> Switch {
    Switch {
        name,
        count: 1,
        needs,
        dirty: Dirty::FIXED_FUNCTION,
        indices: |gl| gl.setup.limits.max_combined_texture_image_units,
        get: |gl, unit| {
            let unit = unit.map_or(gl.textures.active_unit(), |unit| unit as usize);
            Ok(gl.legacy.texturing.targets.get(unit).is_some_and(|bits| bits >> TARGET & 1 != 0))
        },
        set: |gl, unit, on| {
            let unit = coordinate_unit(&gl.textures, Subject::unit(unit))?;
            let targets = &mut gl.legacy.texturing.targets[unit];
            let new = *targets & !(1 << TARGET) | u8::from(on) << TARGET;
            Ok(std::mem::replace(targets, new) != new)
        },
    }
}

pub static SWITCHES: &[Switch] = {
    use EnabledTarget::{Cube, D1, D2, D3, Rectangle};
    use Feature::{Compatibility, FixedFunction};
    &[
        switch::<{ D1 as u8 }>(enums::TEXTURE_1D, &[Compatibility]),
        switch::<{ D2 as u8 }>(enums::TEXTURE_2D, &[FixedFunction]),
        switch::<{ Rectangle as u8 }>(enums::TEXTURE_RECTANGLE, &[Compatibility]),
        switch::<{ D3 as u8 }>(enums::TEXTURE_3D, &[Compatibility]),
        switch::<{ Cube as u8 }>(enums::TEXTURE_CUBE_MAP, &[FixedFunction]),
    ]
};
