//! The fixed-function vertex stage on the CPU, for the raster position, selection and feedback,
//! and for materials that change between vertices, which would take more inputs than a device has.

mod clip;
mod divert;
mod lighting;

use glam::{Mat3, Mat4, Vec3, Vec4};

pub use divert::Diversion;

use crate::gl::state::legacy::{self, Run, Side, TexGenMode, normal_matrix, normal_scale, slot};
use crate::gl::state::legacy::{
    Batch, Current, FogDistance, MAX_CLIP_PLANES, MAX_TEXTURE_UNITS, MaterialMask, Materials,
};
use lighting::shade;

/// The attributes of a vertex in object space.
pub struct InputVertex {
    pub attributes: Current,
    pub materials: Materials,
}

impl InputVertex {
    pub fn get(&self, slot: usize) -> Vec4 {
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
pub struct VertexStage<'a> {
    state: &'a legacy::State,
    to_clip_space: Mat4,
    normal_matrix: Mat3,
}

impl<'a> VertexStage<'a> {
    pub fn new(state: &'a legacy::State) -> Self {
        let modelview = &state.matrices.modelview.top;
        let scale = if state.transform.rescale_normal { normal_scale(modelview) } else { 1.0 };
        Self {
            state,
            to_clip_space: state.matrices.modelview_projection(),
            normal_matrix: normal_matrix(modelview) * scale,
        }
    }

    /// Calls `visit` with each vertex of a batch. Attributes that it lacks have their `current` values.
    pub fn for_each_input(
        &self,
        batch: &Batch,
        current: &Current,
        mut visit: impl FnMut(&InputVertex),
    ) {
        let varying = MaterialMask((batch.layout() >> slot::MATERIAL) as u16);
        let mut input = InputVertex { attributes: *current, materials: Materials::default() };
        for index in batch.vertices() {
            batch.vertex(index).for_each(|(slot, value)| input.attributes[slot] = value);
            input.materials = self.state.lighting.materials(input.get(slot::COLOR));
            for index in varying.indices() {
                input.materials.0[index] = input.get(slot::MATERIAL + index);
            }
            visit(&input);
        }
    }

    /// The batch with the colours that lighting gives it, in place of its materials.
    pub fn light(&self, batch: &Batch, current: &Current) -> Batch {
        const COLORS: [usize; 4] =
            [slot::COLOR, slot::SECONDARY_COLOR, slot::MATERIAL, slot::MATERIAL + 1];
        let kept = batch.layout() & ((1 << slot::MATERIAL) - 1);
        let mut lit =
            batch.with_same_runs(COLORS.iter().fold(kept, |layout, slot| layout | 1 << slot));
        self.for_each_input(batch, current, |input| {
            let (eye, normal) = self.in_eye_space(input);
            let mut attributes = input.attributes;
            for (slot, color) in
                COLORS.into_iter().zip(self.colors(input, eye, normal).as_flattened())
            {
                attributes[slot] = color.to_array().map(f32::to_bits);
            }
            lit.push(&attributes);
        });
        lit
    }

    /// The position and the normal.
    fn in_eye_space(&self, vertex: &InputVertex) -> (Vec4, Vec3) {
        let legacy::State { transform, matrices, .. } = self.state;
        let eye = matrices.modelview.top * vertex.get(slot::POSITION);
        let normal = self.normal_matrix * vertex.get(slot::NORMAL).truncate();
        (eye, if transform.normalize { normal.normalize_or_zero() } else { normal })
    }

    fn colors(&self, vertex: &InputVertex, eye: Vec4, normal: Vec3) -> [[Vec4; 2]; 2] {
        let lighting = &self.state.lighting;
        let shade = |side| shade(lighting, &vertex.materials, side, eye, normal);
        let front = if lighting.enabled {
            shade(Side::Front)
        } else {
            [slot::COLOR, slot::SECONDARY_COLOR].map(|slot| vertex.get(slot))
        };
        [front, if lighting.lights_both_sides() { shade(Side::Back) } else { front }]
    }

    pub fn process(&self, vertex: &InputVertex) -> ProcessedVertex {
        let legacy::State { transform, fog, .. } = self.state;
        let (eye, normal) = self.in_eye_space(vertex);
        ProcessedVertex {
            position: self.to_clip_space * vertex.get(slot::POSITION),
            clip_distances: transform.clip_planes.map(|plane| plane.dot(eye)),
            colors: self.colors(vertex, eye, normal),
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
