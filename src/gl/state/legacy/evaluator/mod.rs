//! Evaluators: maps from one or two parameters to vertices, and grids over them.

mod map;

use glam::Vec4;

pub use map::{Axis, MAX_ORDER, Map};

use super::State;
use crate::enums;
use crate::gl::{GlError, GlResult, Value};

/// The number of components and the initial value of each [`Yield`].
pub const YIELDS: [(usize, Vec4); 9] = [
    (4, Vec4::ONE),
    (1, Vec4::new(1.0, 0.0, 0.0, 1.0)),
    (3, Vec4::new(0.0, 0.0, 1.0, 1.0)),
    (1, Vec4::W),
    (2, Vec4::W),
    (3, Vec4::W),
    (4, Vec4::W),
    (3, Vec4::W),
    (4, Vec4::W),
];

/// The maps of curves come first in every pair, then those of surfaces.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Curve,
    Surface,
}

/// Evenly spaced values of one parameter.
#[derive(Clone, Copy)]
pub struct Grid {
    pub segments: i32,
    pub domain: [f32; 2],
}

impl Default for Grid {
    fn default() -> Self {
        Self { segments: 1, domain: [0.0, 1.0] }
    }
}

impl Grid {
    pub fn new(segments: i32, domain: [f32; 2]) -> GlResult<Self> {
        ensure!(segments > 0, InvalidValue, "a grid cannot have {segments} segments");
        Ok(Self { segments, domain })
    }

    /// The last step is the end of the domain exactly, so that neighbouring patches meet.
    pub fn at(&self, step: i32) -> f32 {
        let [start, end] = self.domain;
        if step == self.segments {
            end
        } else {
            start + step as f32 * (end - start) / self.segments as f32
        }
    }
}

/// The state of `GL_EVAL_BIT`.
#[derive(Clone, Default)]
pub struct Evaluation {
    pub enabled: [[bool; YIELDS.len()]; 2],
    pub auto_normal: bool,
    pub curve_grid: Grid,
    pub surface_grid: [Grid; 2],
}

pub struct Maps(pub [[Map; YIELDS.len()]; 2]);

impl Default for Maps {
    fn default() -> Self {
        Self([(); 2].map(|()| YIELDS.map(|(_, value)| Map::constant(value))))
    }
}

pub fn parse_target(target: u32) -> GlResult<(Shape, usize)> {
    match target {
        enums::MAP1_COLOR_4..=enums::MAP1_VERTEX_4 => {
            Ok((Shape::Curve, (target - enums::MAP1_COLOR_4) as usize))
        }
        enums::MAP2_COLOR_4..=enums::MAP2_VERTEX_4 => {
            Ok((Shape::Surface, (target - enums::MAP2_COLOR_4) as usize))
        }
        _ => Err(GlError::bad_enum(target, "map")),
    }
}

impl State {
    pub fn map_value(&self, target: u32, name: u32) -> GlResult<Value> {
        let (shape, index) = parse_target(target)?;
        let map = &self.maps.0[shape as usize][index];
        let axes = [map.u, map.v].into_iter().take(shape as usize + 1);
        let numbers: Vec<f32> = match name {
            enums::ORDER => axes.map(|axis| axis.order as f32).collect(),
            enums::DOMAIN => axes.flat_map(|axis| axis.domain).collect(),
            enums::COEFF => map
                .points
                .iter()
                .flat_map(|point| point.to_array().into_iter().take(YIELDS[index].0))
                .collect(),
            _ => return Err(GlError::bad_enum(name, "map query")),
        };
        Ok(numbers[..].into())
    }
}
