//! Rectangles, and how one is stretched over another.

use crate::gpu::Rect;

/// The rectangle between two corners, or `None` if it is empty.
fn between(low: [i64; 2], high: [i64; 2]) -> Option<Rect> {
    let side = |axis: usize| u32::try_from(high[axis] - low[axis]).ok().filter(|&side| side > 0);
    Some(Rect {
        x: low[0].try_into().ok()?,
        y: low[1].try_into().ok()?,
        width: side(0)?,
        height: side(1)?,
    })
}

fn corners(rect: Rect) -> [[i64; 2]; 2] {
    let low = [i64::from(rect.x), i64::from(rect.y)];
    [low, [low[0] + i64::from(rect.width), low[1] + i64::from(rect.height)]]
}

/// The pixels that lie in both, if there are any.
pub fn intersect(first: Rect, second: Rect) -> Option<Rect> {
    let ([first_low, first_high], [second_low, second_high]) = (corners(first), corners(second));
    between(
        [0, 1].map(|axis| first_low[axis].max(second_low[axis])),
        [0, 1].map(|axis| first_high[axis].min(second_high[axis])),
    )
}

/// Where in a source each point of a destination reads: `destination * pitch + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub pitch: [f64; 2],
    pub offset: [f64; 2],
}

impl Mapping {
    pub const IDENTITY: Self = Self::shift([0, 0]);

    pub const fn shift([x, y]: [i32; 2]) -> Self {
        Self { pitch: [1.0; 2], offset: [x as f64, y as f64] }
    }

    /// Takes the corners of `destination` to those of `source`. Each is x0, y0, x1 and y1.
    pub fn stretch(source: [f64; 4], destination: [f64; 4]) -> Self {
        let pitch = [0, 1].map(|axis| {
            (source[axis + 2] - source[axis]) / (destination[axis + 2] - destination[axis])
        });
        Self { pitch, offset: [0, 1].map(|axis| source[axis] - destination[axis] * pitch[axis]) }
    }

    pub fn with_source_moved(self, distance: [i32; 2]) -> Self {
        Self { offset: [0, 1].map(|axis| self.offset[axis] + f64::from(distance[axis])), ..self }
    }

    pub fn source_of(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| point[axis] * self.pitch[axis] + self.offset[axis])
    }

    /// The pixels of `area` whose centres read within `source`.
    pub fn clip(&self, area: Rect, source: Rect) -> Option<Rect> {
        if self.pitch.iter().any(|pitch| !pitch.is_normal()) {
            return None;
        }
        let edges = corners(source).map(|corner| {
            [0, 1].map(|axis| {
                let edge = (corner[axis] as f64 - self.offset[axis]) / self.pitch[axis];
                (edge - 0.5).ceil().clamp(-1e9, 1e9) as i64
            })
        });
        let low = [0, 1].map(|axis| edges[0][axis].min(edges[1][axis]));
        let high = [0, 1].map(|axis| edges[0][axis].max(edges[1][axis]));
        intersect(area, between(low, high)?)
    }

    /// The pixels of the source that `area` overlaps.
    pub fn footprint(&self, area: Rect) -> Option<Rect> {
        let [first, second] =
            corners(area).map(|corner| self.source_of(corner.map(|at| at as f64)));
        let bounded = |at: f64| at.clamp(-1e9, 1e9) as i64;
        between(
            [0, 1].map(|axis| bounded(first[axis].min(second[axis]).floor())),
            [0, 1].map(|axis| bounded(first[axis].max(second[axis]).ceil())),
        )
    }

    /// The source of `area`, if the mapping only moves whole pixels.
    pub fn moved(&self, area: Rect) -> Option<Rect> {
        let whole =
            self.pitch == [1.0; 2] && self.offset.iter().all(|offset| offset.fract() == 0.0);
        whole.then(|| Rect {
            x: area.x + self.offset[0] as i32,
            y: area.y + self.offset[1] as i32,
            ..area
        })
    }
}
