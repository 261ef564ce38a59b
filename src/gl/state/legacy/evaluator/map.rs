//! Bézier patches. A curve is a patch of order 1 in `v`.

use arrayvec::ArrayVec;
use glam::Vec4;

/// `GL_MAX_EVAL_ORDER`.
pub const MAX_ORDER: usize = 30;

/// One parameter of a map.
#[derive(Clone, Copy)]
pub struct Axis {
    pub order: usize,
    pub domain: [f32; 2],
}

impl Axis {
    pub const CONSTANT: Self = Self { order: 1, domain: [0.0, 1.0] };

    fn normalize(&self, value: f32) -> f32 {
        (value - self.domain[0]) / (self.domain[1] - self.domain[0])
    }
}

#[derive(Clone)]
pub struct Map {
    pub u: Axis,
    pub v: Axis,
    /// Control points with `v` running fastest, filled to four components.
    pub points: Vec<Vec4>,
}

/// A point of a patch, and the partial derivatives there.
pub struct Sample {
    pub value: Vec4,
    pub along_u: Vec4,
    pub along_v: Vec4,
}

impl Map {
    pub fn constant(value: Vec4) -> Self {
        Self { u: Axis::CONSTANT, v: Axis::CONSTANT, points: vec![value] }
    }

    pub fn evaluate(&self, u: f32, v: f32) -> Sample {
        let (u, v) = (self.u.normalize(u), self.v.normalize(v));
        let mut values = ArrayVec::<Vec4, MAX_ORDER>::new();
        let mut slopes = ArrayVec::<Vec4, MAX_ORDER>::new();
        for row in self.points.chunks_exact(self.v.order) {
            let (value, slope) = bezier(row, v);
            values.push(value);
            slopes.push(slope);
        }
        let (value, along_u) = bezier(&values, u);
        Sample { value, along_u, along_v: bezier(&slopes, u).0 }
    }
}

impl Sample {
    /// The normal of `GL_AUTO_NORMAL`, for a sample of homogeneous positions.
    pub fn normal(&self) -> Vec4 {
        // The quotient rule, without the denominator that normalising would remove.
        let projected = |slope: Vec4| (slope * self.value.w - self.value * slope.w).truncate();
        projected(self.along_u).cross(projected(self.along_v)).normalize_or_zero().extend(1.0)
    }
}

/// The value and the derivative of a curve, by de Casteljau's construction.
fn bezier(points: &[Vec4], t: f32) -> (Vec4, Vec4) {
    let blend = |a: Vec4, b: Vec4| a * (1.0 - t) + b * t;
    let mut level: ArrayVec<Vec4, MAX_ORDER> = points.iter().copied().collect();
    let degree = points.len() - 1;
    if degree == 0 {
        return (points[0], Vec4::ZERO);
    }
    for length in (2..=degree).rev() {
        for index in 0..length {
            level[index] = blend(level[index], level[index + 1]);
        }
    }
    (blend(level[0], level[1]), (level[1] - level[0]) * degree as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_has_the_value_and_slope_of_its_polynomial() {
        // These control points give t².
        let (value, slope) = bezier(&[Vec4::ZERO, Vec4::ZERO, Vec4::ONE], 0.25);
        assert_eq!((value.x, slope.x), (0.0625, 0.5));
    }
}
