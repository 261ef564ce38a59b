//! Breaks the runs of a batch into single primitives, so that runs of different modes can share a draw.

use std::ops::Range;

use super::Run;
use crate::gl::draw::Mode;

impl Run {
    /// Calls `each` with the vertices of every point, line, triangle or quad. The last vertex is the
    /// one that provokes by GL's initial convention. A polygon comes as triangles.
    pub fn for_each_primitive(&self, mut each: impl FnMut(&[u32])) {
        let Range { start: first, end } = self.vertices();
        // The first vertex of every `size` in a row, `step` apart.
        let starts = |size: u32, step: usize| (first..(end + 1).saturating_sub(size)).step_by(step);
        match self.mode {
            Mode::Points => starts(1, 1).for_each(|i| each(&[i])),
            Mode::Lines => starts(2, 2).for_each(|i| each(&[i, i + 1])),
            Mode::LineStrip | Mode::LineLoop => {
                starts(2, 1).for_each(|i| each(&[i, i + 1]));
                if self.mode == Mode::LineLoop && self.count > 1 {
                    each(&[end - 1, first]);
                }
            }
            Mode::Triangles => starts(3, 3).for_each(|i| each(&[i, i + 1, i + 2])),
            Mode::TriangleStrip => starts(3, 1).for_each(|i| {
                let odd = (i - first) % 2;
                each(&[i + odd, i + 1 - odd, i + 2]);
            }),
            Mode::TriangleFan => starts(3, 1).for_each(|i| each(&[first, i + 1, i + 2])),
            Mode::Polygon => starts(3, 1).for_each(|i| each(&[i + 1, i + 2, first])),
            Mode::Quads => starts(4, 4).for_each(|i| each(&[i, i + 1, i + 2, i + 3])),
            Mode::QuadStrip => starts(4, 2).for_each(|i| each(&[i + 2, i, i + 1, i + 3])),
            Mode::LinesAdjacency => starts(4, 4).for_each(|i| each(&[i + 1, i + 2])),
            Mode::LineStripAdjacency => starts(4, 1).for_each(|i| each(&[i + 1, i + 2])),
            Mode::TrianglesAdjacency => starts(6, 6).for_each(|i| each(&[i, i + 2, i + 4])),
            Mode::TriangleStripAdjacency => starts(6, 2).for_each(|i| {
                let odd = (i - first) % 4;
                each(&[i + odd, i + 2 - odd, i + 4]);
            }),
            Mode::Patches => {}
        }
    }
}

/// Neighbouring primitives of one kind.
#[derive(Clone)]
pub struct Part {
    /// Points, lines or triangles.
    pub mode: Mode,
    pub indices: Range<u32>,
    /// The vertices that the indices refer to.
    pub vertices: Range<u32>,
}

/// Runs as indexed lists of points, lines and triangles.
#[derive(Default)]
pub struct Simplified {
    pub indices: Vec<u32>,
    pub parts: Vec<Part>,
}

impl Simplified {
    pub fn rebuild(&mut self, runs: &[Run]) {
        self.indices.clear();
        self.parts.clear();
        for run in runs {
            let start = self.indices.len() as u32;
            let mut mode = None;
            run.for_each_primitive(|vertices| {
                mode = Some(match *vertices {
                    [_] => Mode::Points,
                    [_, _] => Mode::Lines,
                    _ => Mode::Triangles,
                });
                match *vertices {
                    [a, b, c, d] => self.indices.extend_from_slice(&[a, b, d, b, c, d]),
                    _ => self.indices.extend_from_slice(vertices),
                }
            });
            let end = self.indices.len() as u32;
            match (mode, self.parts.last_mut()) {
                (Some(mode), Some(last)) if last.mode == mode => {
                    (last.indices.end, last.vertices.end) = (end, run.vertices().end);
                }
                (Some(mode), _) => {
                    self.parts.push(Part { mode, indices: start..end, vertices: run.vertices() })
                }
                (None, _) => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_and_a_polygon_share_a_part_and_drop_spare_vertices() {
        let mut simplified = Simplified::default();
        simplified.rebuild(&[
            Run { mode: Mode::TriangleStrip, first: 0, count: 4 },
            Run { mode: Mode::Lines, first: 4, count: 1 },
            Run { mode: Mode::Polygon, first: 5, count: 3 },
        ]);
        assert_eq!(simplified.indices, [0, 1, 2, 2, 1, 3, 6, 7, 5]);
        assert_eq!(simplified.parts.len(), 1);
    }
}
