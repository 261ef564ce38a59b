//! Clipping of processed vertices against the view volume and the user's planes.

use arrayvec::ArrayVec;
use glam::Vec4;

use super::ProcessedVertex;
use crate::gl::state::legacy::MAX_CLIP_PLANES;

/// One half-space, as the way to find a vertex's signed distance from its boundary.
#[derive(Clone, Copy)]
enum Boundary {
    View(Vec4),
    User(usize),
}

impl Boundary {
    fn distance(self, vertex: &ProcessedVertex) -> f32 {
        match self {
            Self::View(plane) => plane.dot(vertex.position),
            Self::User(index) => vertex.clip_distances[index],
        }
    }
}

/// The volume that primitives are clipped to.
pub struct ClipVolume(ArrayVec<Boundary, { 6 + MAX_CLIP_PLANES }>);

impl ClipVolume {
    /// `near` is the depth of the near plane in normalised coordinates, or `None` when depth is
    /// clamped and not clipped. `user_planes` has a bit for each enabled plane.
    pub fn new(near: Option<f32>, user_planes: u8) -> Self {
        let sides = [Vec4::X, -Vec4::X, Vec4::Y, -Vec4::Y].map(|axis| axis + Vec4::W);
        let ends = near.into_iter().flat_map(|near| [Vec4::Z - Vec4::W * near, Vec4::W - Vec4::Z]);
        let user = (0..MAX_CLIP_PLANES).filter(|plane| user_planes & 1 << plane != 0);
        let view = sides.into_iter().chain(ends).map(Boundary::View);
        Self(view.chain(user.map(Boundary::User)).collect())
    }

    /// Leaves only the near, far and user planes.
    pub fn remove_sides(&mut self) {
        self.0.drain(..4);
    }

    pub fn contains(&self, vertex: &ProcessedVertex) -> bool {
        self.0.iter().all(|boundary| boundary.distance(vertex) >= 0.0)
    }

    pub fn clip_line(&self, mut ends: [ProcessedVertex; 2]) -> Option<[ProcessedVertex; 2]> {
        for boundary in &self.0 {
            let [from, to] = [0, 1].map(|end| boundary.distance(&ends[end]));
            match (from >= 0.0, to >= 0.0) {
                (true, true) => {}
                (false, false) => return None,
                (keeps_first, _) => {
                    ends[usize::from(keeps_first)] = ends[0].towards(&ends[1], from / (from - to));
                }
            }
        }
        Some(ends)
    }

    /// Clips a convex polygon. The result is empty when nothing is left.
    pub fn clip_polygon(&self, mut polygon: Vec<ProcessedVertex>) -> Vec<ProcessedVertex> {
        for boundary in &self.0 {
            if polygon.iter().all(|vertex| boundary.distance(vertex) >= 0.0) {
                continue;
            }
            let mut clipped = Vec::with_capacity(polygon.len() + 1);
            for (index, vertex) in polygon.iter().enumerate() {
                let next = &polygon[(index + 1) % polygon.len()];
                let (from, to) = (boundary.distance(vertex), boundary.distance(next));
                if from >= 0.0 {
                    clipped.push(*vertex);
                }
                if (from >= 0.0) != (to >= 0.0) {
                    let mut crossing = vertex.towards(next, from / (from - to));
                    // An edge that clipping makes is a boundary edge.
                    crossing.edge_flag = from >= 0.0 || vertex.edge_flag;
                    clipped.push(crossing);
                }
            }
            polygon = clipped;
        }
        polygon
    }
}
