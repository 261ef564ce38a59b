//! Defining and querying the maps and grids of evaluators.

mod mesh;

use glam::Vec4;

use crate::client::In;
use crate::enums;
use crate::gl::argument::Component;
use crate::gl::argument::{Capacity, check_capacity};
use crate::gl::command::table::{Query, Switch};
use crate::gl::state::legacy::{Axis, Grid, MAX_ORDER, Map, Shape, YIELDS, parse_target};
use crate::gl::{Context, Dirty, Feature, GlResult, ParamsOut};

/// What a map yields, in the order of the constants from `GL_MAP1_COLOR_4` and `GL_MAP2_COLOR_4`.
#[derive(Clone, Copy)]
enum Yield {
    Color,
    Index,
    Normal,
    Coordinates1,
    Coordinates2,
    Coordinates3,
    Coordinates4,
    Position3,
    Position4,
}

/// The program's control points.
#[derive(Clone, Copy)]
pub enum ControlPoints {
    Floats(In<f32>),
    Doubles(In<f64>),
}

conversions! {
    In<f32> => ControlPoints: |raw| Ok(Self::Floats(raw));
    In<f64> => ControlPoints: |raw| Ok(Self::Doubles(raw));
}

impl ControlPoints {
    fn point(self, first: usize, components: usize) -> GlResult<Vec4> {
        let mut point = Vec4::W;
        for index in 0..components {
            point[index] = match self {
                Self::Floats(numbers) => numbers.get(first + index)?,
                Self::Doubles(numbers) => numbers.get(first + index)?.to_f64() as f32,
            };
        }
        Ok(point)
    }
}

impl Context {
    /// Each direction is an axis and the distance between its control points.
    fn define_map(
        &mut self,
        shape: Shape,
        target: u32,
        directions: [(Axis, usize); 2],
        source: ControlPoints,
    ) -> GlResult {
        let (target_shape, index) = parse_target(target)?;
        ensure!(target_shape == shape, InvalidEnum, "{} is of the other kind", enums::name(target));
        let components = YIELDS[index].0;
        for (Axis { order, domain }, stride) in directions {
            ensure!(domain[0] != domain[1], InvalidValue, "the domain is empty");
            ensure!((1..=MAX_ORDER).contains(&order), InvalidValue, "the order is {order}");
            ensure!(stride >= components, InvalidValue, "the stride {stride} is less than a point");
        }
        ensure!(self.textures.active_unit() == 0, InvalidOperation, "texture unit 0 is not active");
        let [(u, u_stride), (v, v_stride)] = directions;
        let firsts =
            (0..u.order).flat_map(|i| (0..v.order).map(move |j| i * u_stride + j * v_stride));
        let points =
            firsts.map(|first| source.point(first, components)).collect::<GlResult<_>>()?;
        self.legacy.maps.0[shape as usize][index] = Map { u, v, points };
        Ok(())
    }

    #[doc(alias = "glMap1{f,d}")]
    pub fn map1(
        &mut self,
        target: u32,
        domain: [f32; 2],
        [stride, order]: [usize; 2],
        points: ControlPoints,
    ) -> GlResult {
        let directions = [(Axis { order, domain }, stride), (Axis::CONSTANT, stride)];
        self.define_map(Shape::Curve, target, directions, points)
    }

    #[doc(alias = "glMap2{f,d}")]
    pub fn map2(
        &mut self,
        target: u32,
        u_domain: [f32; 2],
        [u_stride, u_order]: [usize; 2],
        v_domain: [f32; 2],
        [v_stride, v_order]: [usize; 2],
        points: ControlPoints,
    ) -> GlResult {
        let u = Axis { order: u_order, domain: u_domain };
        let v = Axis { order: v_order, domain: v_domain };
        self.define_map(Shape::Surface, target, [(u, u_stride), (v, v_stride)], points)
    }

    #[doc(alias = "glGet{,n}Map{f,d,i}v{,ARB}")]
    pub fn get_map(
        &self,
        target: u32,
        name: u32,
        buf_size: Option<Capacity>,
        result: ParamsOut,
    ) -> GlResult {
        let value = self.legacy.map_value(target, name)?;
        let each = if matches!(result, ParamsOut::Doubles(_)) { 8 } else { 4 };
        check_capacity(buf_size, value.len() * each)?;
        result.write(value)
    }

    #[doc(alias = "glMapGrid1{f,d}")]
    pub fn map_grid1(&mut self, segments: i32, u1: f32, u2: f32) -> GlResult {
        self.legacy.evaluation.curve_grid = Grid::new(segments, [u1, u2])?;
        Ok(())
    }

    #[doc(alias = "glMapGrid2{f,d}")]
    pub fn map_grid2(&mut self, un: i32, u1: f32, u2: f32, vn: i32, v1: f32, v2: f32) -> GlResult {
        self.legacy.evaluation.surface_grid = [Grid::new(un, [u1, u2])?, Grid::new(vn, [v1, v2])?];
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    MAX_EVAL_ORDER if Compatibility => |_| MAX_ORDER,
    MAP1_GRID_DOMAIN if Compatibility => |gl| gl.legacy.evaluation.curve_grid.domain,
    MAP1_GRID_SEGMENTS if Compatibility => |gl| gl.legacy.evaluation.curve_grid.segments,
    MAP2_GRID_DOMAIN if Compatibility =>
        |gl| gl.legacy.evaluation.surface_grid.map(|grid| grid.domain).as_flattened(),
    MAP2_GRID_SEGMENTS if Compatibility =>
        |gl| gl.legacy.evaluation.surface_grid.map(|grid| grid.segments),
};

/// The row that enables the maps of one [`Shape`].
const fn map_switch<const SHAPE: usize>(name: u32) -> Switch {
    Switch {
        name,
        count: YIELDS.len() as u32,
        needs: &[Feature::Compatibility],
        dirty: Dirty::empty(),
        indices: |_| 0,
        get: |gl, index| Ok(gl.legacy.evaluation.enabled[SHAPE][index.unwrap_or(0) as usize]),
        set: |gl, index, on| {
            let enabled = &mut gl.legacy.evaluation.enabled[SHAPE][index.unwrap_or(0) as usize];
            Ok(std::mem::replace(enabled, on) != on)
        },
    }
}

pub static MAP_SWITCHES: &[Switch] =
    &[map_switch::<0>(enums::MAP1_COLOR_4), map_switch::<1>(enums::MAP2_COLOR_4)];

pub static SWITCHES: &[Switch] = switches! {
    AUTO_NORMAL if Compatibility => legacy.evaluation.auto_normal;
};
