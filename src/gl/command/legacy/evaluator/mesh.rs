//! The commands that make vertices from the enabled maps.

use arrayvec::ArrayVec;
use glam::Vec4;

use super::Yield;
use crate::gl::argument::Floats;
use crate::gl::state::legacy::{Shape, slot};
use crate::gl::state::render::PolygonMode;
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, GlResult};

/// The maps that can give each attribute. The first that is enabled does.
const SOURCES: [(usize, &[Yield]); 4] = {
    use Yield::{Coordinates1, Coordinates2, Coordinates3, Coordinates4};
    [
        (slot::COLOR, &[Yield::Color]),
        (slot::INDEX, &[Yield::Index]),
        (slot::NORMAL, &[Yield::Normal]),
        (slot::COORDINATES, &[Coordinates4, Coordinates3, Coordinates2, Coordinates1]),
    ]
};

/// Refuses a mesh whose vertices would not fit in memory. Each pair is the first and last step.
fn check_size(spans: &[[i32; 2]]) -> GlResult {
    const MAX_POINTS: f64 = (1 << 22) as f64;
    let steps =
        spans.iter().map(|&[first, last]| (f64::from(last) - f64::from(first)).max(0.0) + 1.0);
    let points: f64 = steps.product();
    ensure!(points <= MAX_POINTS, OutOfMemory, "a mesh has at most {MAX_POINTS} points");
    Ok(())
}

impl Context {
    /// Makes one vertex, and leaves the current values as they were.
    fn evaluate(&mut self, shape: Shape, u: f32, v: f32) {
        let evaluation = &self.legacy.evaluation;
        let sample = |maps: &[Yield]| {
            let map = maps.iter().find(|map| evaluation.enabled[shape as usize][**map as usize])?;
            Some(self.legacy.maps.0[shape as usize][*map as usize].evaluate(u, v))
        };
        let Some(position) = sample(&[Yield::Position4, Yield::Position3]) else { return };
        let auto_normal = evaluation.auto_normal && shape == Shape::Surface;
        let attribute = |&(slot, maps): &(usize, &[Yield])| match slot {
            slot::NORMAL if auto_normal => Some((slot, position.normal())),
            _ => Some((slot, sample(maps)?.value)),
        };
        let attributes: ArrayVec<(usize, Vec4), 4> = SOURCES.iter().filter_map(attribute).collect();
        let saved = SOURCES.map(|(slot, _)| (slot, self.vertex.current[slot]));
        for (slot, value) in attributes.into_iter().chain([(slot::POSITION, position.value)]) {
            self.set_attribute(slot, value.to_array().map(f32::to_bits));
        }
        for (slot, value) in saved {
            self.set_attribute(slot, value);
        }
    }

    #[doc(alias = "glEvalCoord#{f,d}{,v}")]
    pub fn eval_coord(&mut self, parameters: Floats) {
        let shape = if parameters.count == 1 { Shape::Curve } else { Shape::Surface };
        self.evaluate(shape, parameters.values[0], parameters.values[1]);
    }

    #[doc(alias = "glEvalPoint1")]
    pub fn eval_point1(&mut self, i: i32) {
        self.evaluate(Shape::Curve, self.legacy.evaluation.curve_grid.at(i), 0.0);
    }

    #[doc(alias = "glEvalPoint2")]
    pub fn eval_point2(&mut self, i: i32, j: i32) {
        let [u, v] = self.legacy.evaluation.surface_grid;
        self.evaluate(Shape::Surface, u.at(i), v.at(j));
    }

    #[doc(alias = "glEvalMesh1")]
    pub fn eval_mesh1(&mut self, mode: PolygonMode, i1: i32, i2: i32) -> GlResult {
        ensure!(mode != PolygonMode::Fill, InvalidEnum, "a curve cannot be filled");
        check_size(&[[i1, i2]])?;
        self.open_block(if mode == PolygonMode::Point { Mode::Points } else { Mode::LineStrip })?;
        (i1..=i2).for_each(|i| self.eval_point1(i));
        self.close_block()
    }

    fn grid_block(&mut self, mode: Mode, points: &mut dyn Iterator<Item = [i32; 2]>) -> GlResult {
        self.open_block(mode)?;
        points.for_each(|[i, j]| self.eval_point2(i, j));
        self.close_block()
    }

    #[doc(alias = "glEvalMesh2")]
    pub fn eval_mesh2(&mut self, mode: PolygonMode, [i1, i2, j1, j2]: [i32; 4]) -> GlResult {
        check_size(&[[i1, i2], [j1, j2]])?;
        let row = |j| (i1..=i2).map(move |i| [i, j]);
        let column = |i| (j1..=j2).map(move |j| [i, j]);
        match mode {
            PolygonMode::Point => self.grid_block(Mode::Points, &mut (j1..=j2).flat_map(row)),
            PolygonMode::Line => {
                (j1..=j2).try_for_each(|j| self.grid_block(Mode::LineStrip, &mut row(j)))?;
                (i1..=i2).try_for_each(|i| self.grid_block(Mode::LineStrip, &mut column(i)))
            }
            PolygonMode::Fill => (j1..j2).try_for_each(|j| {
                let mut pairs = row(j).flat_map(|[i, j]| [[i, j], [i, j + 1]]);
                self.grid_block(Mode::QuadStrip, &mut pairs)
            }),
        }
    }
}
