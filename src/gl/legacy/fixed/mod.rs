//! Fixed function as GLSL: the keys that the state gives, and the stages built from them.

mod fragment;
mod vertex;

use std::fmt::Display;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use fragment::FragmentKey;
use fragment::UnitKey;
use vertex::{CoordinateKey, LightKey, LightingKey, NormalLength, VertexKey};

use super::MAX_TEXTURE_UNITS;
use super::immediate::slot;
use super::texenv::{EnabledTarget, Supply};
use super::texgen::Generator;
use crate::format::BaseFormat;
use crate::gl::program::Executable;
use crate::gl::texture::Target;
use crate::gl::{Context, GlResult};
use crate::shader::Stage;
use crate::shader::ir::{BuiltinVariable, Storage, Type};

/// The outputs of the vertex stage that the next stage reads, besides the primary colour.
#[derive(Clone, Copy, Default)]
struct Varyings {
    /// A bit for each set.
    coordinates: u8,
    secondary_color: bool,
    fog: bool,
    /// A geometry or tessellation stage follows, and may pass on anything.
    has_vertex_consumer: bool,
}

impl Varyings {
    fn read_by(executable: &Executable) -> Self {
        let mut varyings = Self::default();
        let stages = executable.program.stages.iter().skip(Stage::Vertex as usize + 1);
        let Some(next) = stages.flatten().next() else { return varyings };
        varyings.has_vertex_consumer = next.shader.stage != Stage::Fragment;
        let variables = next.shader.variables.iter();
        for input in variables.filter(|input| input.storage == Storage::Input && input.usage.used) {
            match input.builtin {
                Some(BuiltinVariable::TexCoord) => {
                    let sets = match input.ty {
                        Type::Array(_, Some(length)) if !input.qualifiers.per_vertex => length,
                        _ => MAX_TEXTURE_UNITS as u32,
                    };
                    varyings.coordinates = ((1u32 << sets) - 1) as u8;
                }
                Some(BuiltinVariable::FogFragCoord) => varyings.fog = true,
                Some(
                    BuiltinVariable::SecondaryColor
                    | BuiltinVariable::FrontSecondaryColor
                    | BuiltinVariable::BackSecondaryColor,
                ) => varyings.secondary_color = true,
                _ => {}
            }
        }
        varyings
    }
}

/// The executables of one stage by key, with the last one at hand.
struct Cache<Key> {
    last: Option<(Key, Arc<Executable>)>,
    built: FxHashMap<Key, Arc<Executable>>,
}

impl<Key> Default for Cache<Key> {
    fn default() -> Self {
        Self { last: None, built: FxHashMap::default() }
    }
}

impl<Key: Clone + Eq + Hash + Display> Cache<Key> {
    fn get(&mut self, stage: Stage, key: Key) -> GlResult<Arc<Executable>> {
        if let Some((_, executable)) = self.last.as_ref().filter(|(last, _)| *last == key) {
            return Ok(executable.clone());
        }
        let executable = match self.built.get(&key) {
            Some(executable) => executable.clone(),
            None => {
                let executable = Executable::internal(&[(stage, &key.to_string())])?;
                self.built.insert(key.clone(), executable.clone());
                executable
            }
        };
        self.last = Some((key, executable.clone()));
        Ok(executable)
    }
}

#[derive(Default)]
pub struct Stages {
    vertex: Cache<VertexKey>,
    fragment: Cache<FragmentKey>,
    /// What the executable with this id reads.
    consumer: Option<(u64, Varyings)>,
}

impl Stages {
    fn varyings(&mut self, next: &Executable) -> Varyings {
        if let Some((_, varyings)) = self.consumer.filter(|(id, _)| *id == next.id) {
            return varyings;
        }
        let mut varyings = Varyings::read_by(next);
        // The key also knows which sets below the highest are skipped.
        if let Some((key, _)) = self.fragment.last.as_ref().filter(|(_, fixed)| fixed.id == next.id)
        {
            varyings.coordinates = key.textures_read();
        }
        self.consumer = Some((next.id, varyings));
        varyings
    }
}

impl From<EnabledTarget> for Target {
    fn from(target: EnabledTarget) -> Self {
        match target {
            EnabledTarget::D1 => Self::D1,
            EnabledTarget::D2 => Self::D2,
            EnabledTarget::Rectangle => Self::Rectangle,
            EnabledTarget::D3 => Self::D3,
            EnabledTarget::Cube => Self::Cube,
        }
    }
}

impl Context {
    /// The target of the highest precedence that `glEnable` turned on in a unit.
    pub(in crate::gl) fn enabled_texture_target(&self, unit: usize) -> Option<Target> {
        self.legacy.texturing.enabled_target(unit).map(Target::from)
    }

    fn unit_key(&mut self, unit: usize) -> Option<UnitKey> {
        let target = self.legacy.texturing.enabled_target(unit)?;
        let texture = self.complete_texture(unit, target.into())?;
        let supply = match texture.base {
            BaseFormat::Alpha => Supply::Alpha,
            BaseFormat::Intensity => Supply::Intensity,
            BaseFormat::LuminanceAlpha | BaseFormat::Rgba => Supply::ColorAndAlpha,
            _ => Supply::Color,
        };
        let combiners = self.legacy.texturing.environments[unit].effective_combiners(supply);
        Some(UnitKey { unit: unit as u8, target, shadow: texture.shadow, combiners })
    }

    pub(in crate::gl) fn fixed_fragment_key(&mut self) -> FragmentKey {
        let units = (0..MAX_TEXTURE_UNITS).filter_map(|unit| self.unit_key(unit)).collect();
        let super::State { fog, lighting, .. } = &self.legacy;
        FragmentKey {
            units,
            color_sum: fog.color_sum || (lighting.enabled && lighting.separate_specular),
            fog: fog.enabled.then_some(fog.mode),
            clamped: self.clamps_fragment_color(),
        }
    }

    fn lighting_key(&self) -> LightingKey {
        let lighting = &self.legacy.lighting;
        let lights = lighting.enabled_lights().map(|(index, light)| LightKey {
            index: index as u8,
            positional: light.is_positional(),
            spot: light.is_spot(),
        });
        LightingKey {
            lights: lights.collect(),
            local_viewer: lighting.local_viewer,
            two_sided: lighting.two_sided,
            separate_specular: lighting.separate_specular,
            from_color: lighting.tracked(),
            from_attributes: self.legacy.immediate.varying_materials,
        }
    }

    fn fixed_vertex_key(&self, read: Varyings) -> VertexKey {
        let super::State { lighting, transform, texturing, matrices, fog, .. } = &self.legacy;
        let units = (0..MAX_TEXTURE_UNITS).filter(|unit| read.coordinates & 1 << unit != 0);
        let coordinates = units.map(|unit| CoordinateKey {
            unit: unit as u8,
            generated: texturing.generators[unit].map(Generator::active_mode),
            transformed: matrices.transformed_units & 1 << unit != 0,
        });
        let mut key = VertexKey {
            lighting: lighting.enabled.then(|| self.lighting_key()),
            normal_length: NormalLength::Kept,
            secondary_color: read.secondary_color,
            fog: read.fog.then(|| fog.distance()),
            coordinates: coordinates.collect(),
            clip_vertex: self.clip.distances != 0 || read.has_vertex_consumer,
            point_size_array: self.has_point_size_array(),
            point_attenuation: self.attenuates_points(),
        };
        if key.needs_normal() && transform.normalize {
            key.normal_length = NormalLength::Normalized;
        } else if key.needs_normal() && transform.rescale_normal {
            key.normal_length = NormalLength::Rescaled;
        }
        key
    }

    fn has_point_size_array(&self) -> bool {
        self.enabled_arrays() & 1 << slot::POINT_SIZE != 0
    }

    fn attenuates_points(&self) -> bool {
        self.point.attenuation != [1.0, 0.0, 0.0]
    }

    /// Whether the fixed vertex stage writes `gl_PointSize`.
    pub(in crate::gl) fn fixed_stage_sizes_points(&self) -> bool {
        self.has_point_size_array() || self.attenuates_points()
    }

    pub(in crate::gl) fn fixed_fragment_stage(&mut self) -> GlResult<Arc<Executable>> {
        let key = self.fixed_fragment_key();
        self.legacy.stages.fragment.get(Stage::Fragment, key)
    }

    /// The vertex stage that feeds `next`.
    pub(in crate::gl) fn fixed_vertex_stage(
        &mut self,
        next: Option<&Executable>,
    ) -> GlResult<Arc<Executable>> {
        let read = next.map(|next| self.legacy.stages.varyings(next)).unwrap_or_default();
        let key = self.fixed_vertex_key(read);
        self.legacy.stages.vertex.get(Stage::Vertex, key)
    }

    /// Whether the last draw's vertex stage came from a program.
    pub(super) fn has_vertex_program(&self) -> bool {
        let fixed = self.legacy.stages.vertex.last.as_ref().map(|(_, executable)| executable.id);
        self.drawn_stage(Stage::Vertex).is_some_and(|executable| Some(executable.id) != fixed)
    }
}
