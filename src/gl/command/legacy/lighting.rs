//! The commands and queries of lighting.

use glam::{Vec3, Vec4};

use crate::enums;
use crate::gl::command::table::{Query, Switch};
use crate::gl::state::legacy::{Group, Light, MAX_LIGHTS, MaterialMask, Property, Side, Step};
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Params, ParamsOut, Value};

/// The greatest shininess and spotlight exponent.
const MAX_EXPONENT: f32 = 128.0;

gl_enum! {
    enum ColorControl { Single = SINGLE_COLOR, Separate = SEPARATE_SPECULAR_COLOR }
}

fn light_index(name: u32) -> GlResult<usize> {
    let index = name.wrapping_sub(enums::LIGHT0) as usize;
    if index < MAX_LIGHTS { Ok(index) } else { Err(GlError::bad_enum(name, "light")) }
}

fn number_up_to(value: Params, limit: f32) -> GlResult<f32> {
    let number = value.float()?;
    ensure!((0.0..=limit).contains(&number), InvalidValue, "{number} is not from 0 to {limit}");
    Ok(number)
}

fn color_value(color: Vec4) -> Value {
    Value::normalized(color.as_ref())
}

impl Context {
    #[doc(alias = "glLight{f,i,x}{,v}")]
    pub fn light(&mut self, light: u32, name: u32, value: Params) -> GlResult {
        let modelview = &self.legacy.matrices.modelview.top;
        let light = &mut self.legacy.lighting.lights[light_index(light)?];
        let old = *light;
        match name {
            enums::AMBIENT => light.ambient = value.color()?.into(),
            enums::DIFFUSE => light.diffuse = value.color()?.into(),
            enums::SPECULAR => light.specular = value.color()?.into(),
            enums::POSITION => light.position = *modelview * Vec4::from(value.floats()?),
            enums::SPOT_DIRECTION => {
                let direction = Vec3::from(value.floats()?).extend(0.0);
                light.spot_direction = (*modelview * direction).truncate();
            }
            enums::SPOT_EXPONENT => light.spot_exponent = number_up_to(value, MAX_EXPONENT)?,
            enums::SPOT_CUTOFF if value.float()? == Light::NO_CUTOFF => {
                light.spot_cutoff = Light::NO_CUTOFF;
            }
            enums::SPOT_CUTOFF => light.spot_cutoff = number_up_to(value, 90.0)?,
            enums::CONSTANT_ATTENUATION..=enums::QUADRATIC_ATTENUATION => {
                let power = (name - enums::CONSTANT_ATTENUATION) as usize;
                light.attenuation[power] = number_up_to(value, f32::INFINITY)?;
            }
            _ => return Err(GlError::bad_enum(name, "light parameter")),
        }
        if (light.is_positional(), light.is_spot()) != (old.is_positional(), old.is_spot()) {
            self.dirty |= Dirty::FIXED_FUNCTION;
        }
        if *light != old {
            self.legacy.touch(Group::Lights, &mut self.dirty);
        }
        Ok(())
    }

    #[doc(alias = "glGetLight{f,i,x}v")]
    pub fn get_light(&self, light: u32, name: u32, result: ParamsOut) -> GlResult {
        let light = &self.legacy.lighting.lights[light_index(light)?];
        result.write(match name {
            enums::AMBIENT => color_value(light.ambient),
            enums::DIFFUSE => color_value(light.diffuse),
            enums::SPECULAR => color_value(light.specular),
            enums::POSITION => light.position.to_array().into(),
            enums::SPOT_DIRECTION => light.spot_direction.to_array().into(),
            enums::SPOT_EXPONENT => light.spot_exponent.into(),
            enums::SPOT_CUTOFF => light.spot_cutoff.into(),
            enums::CONSTANT_ATTENUATION => light.attenuation.x.into(),
            enums::LINEAR_ATTENUATION => light.attenuation.y.into(),
            enums::QUADRATIC_ATTENUATION => light.attenuation.z.into(),
            _ => return Err(GlError::bad_enum(name, "light parameter")),
        })
    }

    #[doc(alias = "glLightModel{f,i,x}{,v}")]
    pub fn light_model(&mut self, name: u32, value: Params) -> GlResult {
        let desktop = self.has(Feature::Compatibility);
        let lighting = &mut self.legacy.lighting;
        let (field, on) = match name {
            enums::LIGHT_MODEL_AMBIENT => {
                lighting.ambient = value.color()?.into();
                self.legacy.touch(Group::Lights, &mut self.dirty);
                return Ok(());
            }
            enums::LIGHT_MODEL_TWO_SIDE => (&mut lighting.two_sided, value.boolean()?),
            enums::LIGHT_MODEL_LOCAL_VIEWER if desktop => {
                (&mut lighting.local_viewer, value.boolean()?)
            }
            enums::LIGHT_MODEL_COLOR_CONTROL if desktop => {
                let control: ColorControl = value.enumerant(&self.setup.features)?;
                (&mut lighting.separate_specular, control == ColorControl::Separate)
            }
            _ => return Err(GlError::bad_enum(name, "light model parameter")),
        };
        self.dirty.store(field, on, Dirty::FIXED_FUNCTION | Dirty::VARIANT);
        Ok(())
    }

    #[doc(alias = "glMaterial{f,i,x}{,v}")]
    pub fn material(&mut self, face: u32, name: u32, value: Params) -> GlResult {
        let checked = self.apply_material(face, name, value);
        checked.or_else(|error| self.refuse("glMaterial", error))
    }

    fn apply_material(&mut self, face: u32, name: u32, value: Params) -> GlResult {
        let desktop = self.has(Feature::Compatibility);
        let is_allowed = desktop || face == enums::FRONT_AND_BACK;
        ensure!(is_allowed, InvalidEnum, "ES sets both faces at once");
        let indexes = desktop && name == enums::COLOR_INDEXES;
        let Some(properties) =
            MaterialMask::from_gl(face, if indexes { enums::AMBIENT } else { name })
        else {
            bail!(InvalidEnum, "{} has no {}", enums::name(face), enums::name(name))
        };
        match name {
            enums::COLOR_INDEXES => self.submit(Step::ColorIndexes(properties, value.floats()?)),
            enums::SHININESS => self.submit(Step::Material(
                properties,
                [number_up_to(value, MAX_EXPONENT)?, 0.0, 0.0, 1.0],
            )),
            _ => self.submit(Step::Material(properties, value.color()?)),
        }
    }

    #[doc(alias = "glGetMaterial{f,i,x}v")]
    pub fn get_material(&self, face: u32, name: u32, result: ParamsOut) -> GlResult {
        let side = match face {
            enums::FRONT => Side::Front,
            enums::BACK => Side::Back,
            _ => return Err(GlError::bad_enum(face, "face")),
        };
        let lighting = &self.legacy.lighting;
        let material = |property| lighting.material(side, property, self.vertex.current_color());
        result.write(match name {
            enums::AMBIENT => color_value(material(Property::Ambient)),
            enums::DIFFUSE => color_value(material(Property::Diffuse)),
            enums::SPECULAR => color_value(material(Property::Specular)),
            enums::EMISSION => color_value(material(Property::Emission)),
            enums::SHININESS => material(Property::Shininess).x.into(),
            enums::COLOR_INDEXES if self.has(Feature::Compatibility) => {
                lighting.color_indexes[side as usize].into()
            }
            _ => return Err(GlError::bad_enum(name, "material parameter")),
        })
    }

    /// Writes the current colour into the properties that follow it, before they stop doing so.
    pub(super) fn settle_materials(&mut self) {
        let color = self.vertex.current_color();
        self.legacy.lighting.stored_materials = self.legacy.lighting.materials(color);
        self.legacy.touch(Group::Materials, &mut self.dirty);
    }

    #[doc(alias = "glColorMaterial")]
    pub fn color_material(&mut self, face: u32, mode: u32) -> GlResult {
        let valid = mode != enums::SHININESS && MaterialMask::from_gl(face, mode).is_some();
        ensure!(valid, InvalidEnum, "{} has no colour {}", enums::name(face), enums::name(mode));
        self.settle_materials();
        let lighting = &mut self.legacy.lighting;
        self.dirty.store(&mut lighting.color_material_face, face, Dirty::FIXED_FUNCTION);
        self.dirty.store(&mut lighting.color_material_mode, mode, Dirty::FIXED_FUNCTION);
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    MAX_LIGHTS if FixedFunction => |_| MAX_LIGHTS,
    LIGHT_MODEL_AMBIENT if FixedFunction => |gl| color_value(gl.legacy.lighting.ambient),
    LIGHT_MODEL_TWO_SIDE if FixedFunction => |gl| gl.legacy.lighting.two_sided,
    LIGHT_MODEL_LOCAL_VIEWER if Compatibility => |gl| gl.legacy.lighting.local_viewer,
    LIGHT_MODEL_COLOR_CONTROL if Compatibility => |gl| match gl.legacy.lighting.separate_specular {
        true => ColorControl::Separate,
        false => ColorControl::Single,
    },
    COLOR_MATERIAL_FACE if Compatibility => |gl| gl.legacy.lighting.color_material_face,
    COLOR_MATERIAL_PARAMETER if Compatibility => |gl| gl.legacy.lighting.color_material_mode,
};

const LIGHTING: Switch = Switch {
    name: enums::LIGHTING,
    count: 1,
    needs: &[Feature::FixedFunction],
    dirty: Dirty::FIXED_FUNCTION.union(Dirty::VARIANT),
    indices: |_| 0,
    get: |gl, _| Ok(gl.legacy.lighting.enabled),
    set: |gl, _, on| Ok(std::mem::replace(&mut gl.legacy.lighting.enabled, on) != on),
};

pub static SWITCHES: &[Switch] = &[
    LIGHTING,
    Switch {
        name: enums::LIGHT0,
        count: MAX_LIGHTS as u32,
        get: |gl, light| Ok(gl.legacy.lighting.lights_enabled[light.unwrap_or(0) as usize]),
        set: |gl, light, on| {
            let enabled = &mut gl.legacy.lighting.lights_enabled[light.unwrap_or(0) as usize];
            Ok(std::mem::replace(enabled, on) != on)
        },
        ..LIGHTING
    },
    Switch {
        name: enums::COLOR_MATERIAL,
        get: |gl, _| Ok(gl.legacy.lighting.color_material),
        set: |gl, _, on| {
            let changes = gl.legacy.lighting.color_material != on;
            if changes {
                gl.settle_materials();
                gl.legacy.lighting.color_material = on;
            }
            Ok(changes)
        },
        ..LIGHTING
    },
];
