//! `glTexGen`.

use std::ops::Range;

use super::{Subject, coordinate_unit};
use crate::enums;
use crate::gl::command::table::Switch;
use crate::gl::state::legacy::{Group, MAX_TEXTURE_UNITS, TexGenMode};
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Params, ParamsOut, Setup};

/// The coordinates that a name selects. `OES_texture_cube_map` takes s, t and r together.
fn generated_coordinates(setup: &Setup, name: u32) -> GlResult<Range<usize>> {
    let index = name.wrapping_sub(enums::S) as usize;
    match name {
        enums::S..=enums::Q if setup.has(Feature::Compatibility) => Ok(index..index + 1),
        enums::TEXTURE_GEN_STR_OES if setup.has(Feature::Es1) => Ok(0..3),
        _ => Err(GlError::bad_enum(name, "texture coordinate")),
    }
}

impl Context {
    #[doc(alias = "glTexGen{f,i,d}{,v}")]
    #[doc(alias = "glTexGen{f,i,x}{,v}OES")]
    #[doc(alias = "glMultiTexGen{f,i,d}{,v}EXT")]
    pub fn tex_gen(
        &mut self,
        unit: Subject,
        coordinate: u32,
        name: u32,
        value: Params,
    ) -> GlResult {
        let unit = coordinate_unit(&self.textures, unit)?;
        let coordinates = generated_coordinates(&self.setup, coordinate)?;
        let first = coordinates.start;
        let desktop = self.has(Feature::Compatibility);
        match name {
            enums::TEXTURE_GEN_MODE => {
                let mode = value.enumerant(&self.setup.features)?;
                let components = match mode {
                    TexGenMode::SphereMap => 2,
                    TexGenMode::ReflectionMap | TexGenMode::NormalMap => 3,
                    TexGenMode::ObjectLinear | TexGenMode::EyeLinear => 4,
                };
                ensure!(first < components, InvalidEnum, "{mode:?} has {components} coordinates");
                for generator in &mut self.legacy.texturing.generators[unit][coordinates] {
                    self.dirty.store(&mut generator.mode, mode, Dirty::FIXED_FUNCTION);
                }
                return Ok(());
            }
            enums::OBJECT_PLANE if desktop => {
                self.legacy.texturing.generators[unit][first].object_plane = value.floats()?.into();
            }
            enums::EYE_PLANE if desktop => {
                let plane = self.legacy.eye_plane(value.floats()?);
                self.legacy.texturing.generators[unit][first].eye_plane = plane;
            }
            _ => return Err(GlError::bad_enum(name, "texture generation parameter")),
        }
        self.legacy.touch(Group::Planes, &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "glGetTexGen{f,i,d}v")]
    #[doc(alias = "glGetTexGen{f,i,x}vOES")]
    #[doc(alias = "glGetMultiTexGen{f,i,d}vEXT")]
    pub fn get_tex_gen(
        &self,
        unit: Subject,
        coordinate: u32,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let generators = &self.legacy.texturing.generators[coordinate_unit(&self.textures, unit)?];
        let generator = generators[generated_coordinates(&self.setup, coordinate)?.start];
        let desktop = self.has(Feature::Compatibility);
        match name {
            enums::TEXTURE_GEN_MODE => result.write(generator.mode),
            enums::OBJECT_PLANE if desktop => result.write(generator.object_plane.to_array()),
            enums::EYE_PLANE if desktop => result.write(generator.eye_plane.to_array()),
            _ => Err(GlError::bad_enum(name, "texture generation parameter")),
        }
    }

    fn enable_generators(
        &mut self,
        unit: Option<u32>,
        coordinates: Range<usize>,
        on: bool,
    ) -> GlResult<bool> {
        let unit = coordinate_unit(&self.textures, Subject::unit(unit))?;
        let generators = &mut self.legacy.texturing.generators[unit][coordinates];
        let changes = generators[0].enabled != on;
        generators.iter_mut().for_each(|generator| generator.enabled = on);
        Ok(changes)
    }
}

/// The row of the capability that covers coordinates `FIRST..END`.
const fn switch<const FIRST: usize, const END: usize>(
    name: u32,
    needs: &'static [Feature],
) -> Switch {
    Switch {
        name,
        count: 1,
        needs,
        dirty: Dirty::FIXED_FUNCTION,
        indices: |_| MAX_TEXTURE_UNITS as u32,
        get: |gl, unit| {
            Ok(gl.legacy.texturing.generators[coordinate_unit(&gl.textures, Subject::unit(unit))?]
                [FIRST]
                .enabled)
        },
        set: |gl, unit, on| gl.enable_generators(unit, FIRST..END, on),
    }
}

pub static SWITCHES: &[Switch] = &[
    switch::<0, 1>(enums::TEXTURE_GEN_S, &[Feature::Compatibility]),
    switch::<1, 2>(enums::TEXTURE_GEN_T, &[Feature::Compatibility]),
    switch::<2, 3>(enums::TEXTURE_GEN_R, &[Feature::Compatibility]),
    switch::<3, 4>(enums::TEXTURE_GEN_Q, &[Feature::Compatibility]),
    switch::<0, 3>(enums::TEXTURE_GEN_STR_OES, &[Feature::Es1]),
];
