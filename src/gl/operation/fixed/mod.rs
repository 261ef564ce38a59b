//! Fixed function as GLSL: the keys that the state gives, and the stages built from them.

mod fragment;
mod vertex;

use std::fmt::Display;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::format::BaseFormat;
use crate::gl::GlResult;
use crate::gl::state::legacy::{self, Generator, MAX_TEXTURE_UNITS, Supply, slot};
use crate::gl::state::program::Executable;
use crate::gl::state::render::{Clip, Color, Point};
use crate::gl::state::{framebuffer, texture};
use crate::shader::Stage;
use crate::shader::ir::{BuiltinVariable, Storage, Type};
use fragment::{FragmentKey, UnitKey};
use vertex::{CoordinateKey, LightKey, LightingKey, NormalLength, VertexKey};

/// The outputs of the vertex stage that the next stage reads.
#[derive(Clone, Copy, Default)]
struct Varyings {
    /// A bit for each set.
    coordinates: u8,
    color: bool,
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
                    BuiltinVariable::Color
                    | BuiltinVariable::FrontColor
                    | BuiltinVariable::BackColor,
                ) => varyings.color = true,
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

/// The fixed-function stages that a context has built.
#[derive(Default)]
pub struct Stages {
    vertex: Cache<VertexKey>,
    fragment: Cache<FragmentKey>,
    /// What the executable with this id reads.
    consumer: Option<(u64, Varyings)>,
    /// Whether the batch being drawn was lit on the CPU.
    pub is_lit: bool,
}

impl Stages {
    /// Whether this is the fixed vertex stage that was last asked for.
    pub fn is_vertex_stage(&self, executable: &Executable) -> bool {
        self.vertex.last.as_ref().is_some_and(|(_, built)| built.id == executable.id)
    }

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

borrowing! {
    /// Finds or builds the stages that do what the fixed-function state says.
    pub struct FixedFunction {
        reads {
            point: Point,
            clip: Clip,
            color: Color,
            vertex: crate::gl::state::vertex::State,
            textures: texture::State,
            framebuffers: framebuffer::State,
            legacy: legacy::State,
        }
        changes {
            fixed: Stages,
        }
    }
}

impl FixedFunction<'_> {
    fn unit_key(&mut self, unit: usize) -> Option<UnitKey> {
        let target = self.legacy.texturing.enabled_target(unit)?;
        let texture = self.textures.complete(unit, target.into())?;
        let supply = match texture.base {
            BaseFormat::Alpha => Supply::Alpha,
            BaseFormat::Intensity => Supply::Intensity,
            BaseFormat::LuminanceAlpha | BaseFormat::Rgba => Supply::ColorAndAlpha,
            _ => Supply::Color,
        };
        let combiners = self.legacy.texturing.environments[unit].effective_combiners(supply);
        Some(UnitKey { unit: unit as u8, target, shadow: texture.shadow, combiners })
    }

    pub fn fixed_fragment_key(&mut self) -> FragmentKey {
        let units = (0..MAX_TEXTURE_UNITS).filter_map(|unit| self.unit_key(unit)).collect();
        let legacy::State { fog, lighting, .. } = self.legacy;
        FragmentKey {
            units,
            color_sum: fog.color_sum || (lighting.enabled && lighting.separate_specular),
            fog: fog.enabled.then_some(fog.mode),
            clamped: self.framebuffers.clamps_fragment_color(self.color),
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
        }
    }

    fn fixed_vertex_key(&self, read: Varyings) -> VertexKey {
        let legacy::State { lighting, transform, texturing, matrices, fog, .. } = self.legacy;
        let units = (0..MAX_TEXTURE_UNITS).filter(|unit| read.coordinates & 1 << unit != 0);
        let coordinates = units.map(|unit| CoordinateKey {
            unit: unit as u8,
            generated: texturing.generators[unit].map(Generator::active_mode),
            transformed: matrices.transformed_units & 1 << unit != 0,
        });
        let lights = lighting.enabled && !self.fixed.is_lit && (read.color || read.secondary_color);
        let mut key = VertexKey {
            lighting: lights.then(|| self.lighting_key()),
            color: read.color,
            back_colors: self.fixed.is_lit && lighting.two_sided,
            normal_length: NormalLength::Kept,
            secondary_color: read.secondary_color,
            fog: read.fog.then(|| fog.distance()),
            coordinates: coordinates.collect(),
            clip_vertex: self.clip.distances != 0 || read.has_vertex_consumer,
            point_size_array: self.vertex.enabled_arrays() & 1 << slot::POINT_SIZE != 0,
            point_attenuation: self.point.is_attenuated(),
        };
        if key.needs_normal() && transform.normalize {
            key.normal_length = NormalLength::Normalized;
        } else if key.needs_normal() && transform.rescale_normal {
            key.normal_length = NormalLength::Rescaled;
        }
        key
    }

    pub fn fixed_fragment_stage(&mut self) -> GlResult<Arc<Executable>> {
        let key = self.fixed_fragment_key();
        self.fixed.fragment.get(Stage::Fragment, key)
    }

    /// The vertex stage that feeds `next`.
    pub fn fixed_vertex_stage(&mut self, next: Option<&Executable>) -> GlResult<Arc<Executable>> {
        let read = next.map(|next| self.fixed.varyings(next)).unwrap_or_default();
        let key = self.fixed_vertex_key(read);
        self.fixed.vertex.get(Stage::Vertex, key)
    }
}
