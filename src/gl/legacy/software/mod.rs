//! Processed vertices on the CPU, for the raster position, selection and feedback. Fixed function
//! is computed here; the results of programs are read back from the device.

mod clip;
mod lighting;
mod program;

use glam::{Mat3, Mat4, Vec3, Vec4};

pub use clip::ClipVolume;

use super::fog::FogDistance;
use super::immediate::{Batch, Current, Run, slot};
use super::lighting::{MaterialMask, Materials, Side};
use super::matrix::{normal_matrix, normal_scale};
use super::texgen::TexGenMode;
use super::{MAX_CLIP_PLANES, MAX_TEXTURE_UNITS, State};
use crate::gl::state::ClipDepth;
use crate::gl::{Context, GlResult};

/// The attributes of a vertex in object space.
struct InputVertex {
    attributes: Current,
    materials: Materials,
}

impl InputVertex {
    fn get(&self, slot: usize) -> Vec4 {
        self.attributes[slot].map(f32::from_bits).into()
    }
}

/// What a vertex stage makes of a vertex.
#[derive(Clone, Copy, Default)]
pub struct ProcessedVertex {
    /// In clip space.
    pub position: Vec4,
    pub clip_distances: [f32; MAX_CLIP_PLANES],
    /// The primary and the secondary colour of the front, then of the back.
    pub colors: [[Vec4; 2]; 2],
    pub coordinates: [Vec4; MAX_TEXTURE_UNITS],
    /// The distance for fog.
    pub distance: f32,
    pub edge_flag: bool,
}

impl ProcessedVertex {
    /// The vertex a fraction of the way to `other`.
    fn towards(&self, other: &Self, fraction: f32) -> Self {
        let mut vertex = *self;
        let vectors = vertex.colors.as_flattened_mut().iter_mut().chain(&mut vertex.coordinates);
        for (vector, end) in
            vectors.zip(other.colors.as_flattened().iter().chain(&other.coordinates))
        {
            *vector = vector.lerp(*end, fraction);
        }
        for (distance, end) in vertex.clip_distances.iter_mut().zip(other.clip_distances) {
            *distance += (end - *distance) * fraction;
        }
        vertex.position = self.position.lerp(other.position, fraction);
        vertex
    }
}

/// The primitives that leave the vertex stages.
#[derive(Default)]
pub struct Processed {
    pub vertices: Vec<ProcessedVertex>,
    pub runs: Vec<Run>,
}

/// The vertex stage for one state.
struct VertexStage<'a> {
    state: &'a State,
    to_clip_space: Mat4,
    normal_matrix: Mat3,
}

impl<'a> VertexStage<'a> {
    fn new(state: &'a State) -> Self {
        let modelview = &state.matrices.modelview.top;
        let scale = if state.transform.rescale_normal { normal_scale(modelview) } else { 1.0 };
        Self {
            state,
            to_clip_space: state.matrices.modelview_projection(),
            normal_matrix: normal_matrix(modelview) * scale,
        }
    }

    fn process(&self, vertex: &InputVertex) -> ProcessedVertex {
        let State { lighting, transform, fog, matrices, .. } = self.state;
        let eye = matrices.modelview.top * vertex.get(slot::POSITION);
        let normal = self.normal_matrix * vertex.get(slot::NORMAL).truncate();
        let normal = if transform.normalize { normal.normalize_or_zero() } else { normal };
        let shade = |side| lighting::shade(lighting, &vertex.materials, side, eye, normal);
        let front = if lighting.enabled {
            shade(Side::Front)
        } else {
            [slot::COLOR, slot::SECONDARY_COLOR].map(|slot| vertex.get(slot))
        };
        let back = if lighting.lights_both_sides() { shade(Side::Back) } else { front };
        ProcessedVertex {
            position: self.to_clip_space * vertex.get(slot::POSITION),
            clip_distances: transform.clip_planes.map(|plane| plane.dot(eye)),
            colors: [front, back],
            coordinates: std::array::from_fn(|unit| self.coordinates(unit, vertex, eye, normal)),
            distance: match fog.distance() {
                FogDistance::Coordinate => vertex.get(slot::FOG).x,
                FogDistance::EyePlane => eye.z,
                FogDistance::EyePlaneAbsolute => eye.z.abs(),
                FogDistance::EyeRadial => eye.truncate().length(),
            },
            edge_flag: vertex.get(slot::EDGE_FLAG).x != 0.0,
        }
    }

    fn coordinates(&self, unit: usize, vertex: &InputVertex, eye: Vec4, normal: Vec3) -> Vec4 {
        let reflection = || {
            let sight = eye.truncate().normalize_or_zero();
            sight - 2.0 * normal.dot(sight) * normal
        };
        let mut coordinates = vertex.get(slot::COORDINATES + unit);
        for (index, generator) in self.state.texturing.generators[unit].iter().enumerate() {
            coordinates[index] = match generator.active_mode() {
                None => continue,
                Some(TexGenMode::ObjectLinear) => {
                    generator.object_plane.dot(vertex.get(slot::POSITION))
                }
                Some(TexGenMode::EyeLinear) => generator.eye_plane.dot(eye),
                Some(TexGenMode::SphereMap) => {
                    0.5 * (reflection() + Vec3::Z).normalize_or_zero()[index] + 0.5
                }
                Some(TexGenMode::ReflectionMap) => reflection()[index],
                Some(TexGenMode::NormalMap) => normal[index],
            };
        }
        self.state.matrices.texture[unit].top * coordinates
    }
}

impl Context {
    pub(super) fn clip_volume(&self) -> ClipVolume {
        let near = if self.clip.depth == ClipDepth::ZeroToOne { 0.0 } else { -1.0 };
        ClipVolume::new((!self.clip.depth_clamp).then_some(near), self.clip.distances as u8)
    }

    /// A colour as it leaves the vertex stage.
    pub(super) fn vertex_color(&self, color: Vec4) -> Vec4 {
        let clamps = self.color.clamp_vertex.applies(self.draw_buffers_are_fixed_point());
        if clamps { color.clamp(Vec4::ZERO, Vec4::ONE) } else { color }
    }

    /// Runs the vertex stages on a batch.
    pub(super) fn process_vertices(&mut self, batch: &Batch) -> GlResult<Processed> {
        let mut processed = match self.last_vertex_program()? {
            Some((stage, executable)) => self.process_with_program(batch, stage, &executable)?,
            None => self.process_with_fixed_function(batch),
        };
        for color in
            processed.vertices.iter_mut().flat_map(|vertex| vertex.colors.as_flattened_mut())
        {
            *color = self.vertex_color(*color);
        }
        Ok(processed)
    }

    fn process_with_fixed_function(&self, batch: &Batch) -> Processed {
        let stage = VertexStage::new(&self.legacy);
        let lighting = &self.legacy.lighting;
        let varying = MaterialMask((batch.layout() >> slot::MATERIAL) as u16);
        let mut input =
            InputVertex { attributes: self.vertex.current, materials: Materials::default() };
        let process = |index| {
            batch.vertex(index).for_each(|(slot, value)| input.attributes[slot] = value);
            input.materials = lighting.materials(input.get(slot::COLOR));
            for index in varying.indices() {
                input.materials.0[index] = input.get(slot::MATERIAL + index);
            }
            stage.process(&input)
        };
        Processed { vertices: batch.vertices().map(process).collect(), runs: batch.runs().to_vec() }
    }
}
