//! Breaks the runs of a batch into single primitives, so that runs of different modes can share a draw.

use std::ops::Range;

use super::batch::{Batch, Run};
use crate::gl::state::vertex::{Mode, Provoking};
use crate::gpu::Topology;

impl Run {
    /// The mode that draws this run's primitives one by one, if there is one.
    pub fn simple_mode(&self) -> Option<Mode> {
        match self.mode {
            Mode::Points => Some(Mode::Points),
            Mode::Lines | Mode::LineLoop | Mode::LineStrip => Some(Mode::Lines),
            mode => mode.can_reorder().then_some(Mode::Triangles),
        }
    }

    /// Appends the indices for [`Self::simple_mode`], in which each primitive's last vertex provokes.
    /// `numbers` holds the index of each vertex of the batch.
    pub fn assemble(&self, numbers: &[u32], out: &mut Vec<u32>) {
        let run = &numbers[self.first as usize..][..self.count as usize];
        let last = Provoking { last_in_gl: true, last_on_device: true };
        match self.simple_mode().and_then(Mode::topology) {
            Some(Topology::Points) => out.extend_from_slice(run),
            Some(topology) => self.mode.assemble(run, topology, last, out),
            None => {}
        }
    }
}

/// Neighbouring primitives of one kind.
pub struct Part {
    /// Points, lines or triangles.
    pub mode: Mode,
    pub indices: Range<u32>,
    /// The vertices of the batch that it is made of.
    pub vertices: Range<u32>,
}

/// A batch as indexed lists of points, lines and triangles.
#[derive(Default)]
pub struct Simplified {
    /// The index that stands for each vertex of the batch.
    pub numbers: Vec<u32>,
    pub indices: Vec<u32>,
    pub parts: Vec<Part>,
}

impl Simplified {
    /// Vertices beyond those in `numbers` stand for themselves. Returns whether every run had a
    /// simple form.
    pub fn rebuild(&mut self, batch: &Batch) -> bool {
        self.indices.clear();
        self.parts.clear();
        self.numbers.extend(self.numbers.len() as u32..batch.vertices().end);
        let continues = |run: &Run, next: &Run| {
            run.mode == next.mode
                && run
                    .mode
                    .list_stride(1)
                    .is_some_and(|size| (run.count as usize).is_multiple_of(size))
        };
        for like in batch.runs().chunk_by(continues) {
            let run = Run { count: like[like.len() - 1].vertices().end - like[0].first, ..like[0] };
            let Some(mode) = run.simple_mode() else { return false };
            let start = self.indices.len() as u32;
            run.assemble(&self.numbers, &mut self.indices);
            let (end, vertices) = (self.indices.len() as u32, run.vertices());
            match self.parts.last_mut() {
                Some(last) if last.mode == mode => {
                    (last.indices.end, last.vertices.end) = (end, vertices.end)
                }
                _ => self.parts.push(Part { mode, indices: start..end, vertices }),
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_and_a_polygon_share_a_part_and_drop_spare_vertices() {
        let mut batch = Batch::default();
        for (mode, count) in [(Mode::TriangleStrip, 4), (Mode::Quads, 1), (Mode::Polygon, 3)] {
            (0..count).for_each(|_| batch.push(&[[0; 4]]));
            batch.finish_run(mode);
        }
        let mut simplified = Simplified::default();
        assert!(simplified.rebuild(&batch));
        assert_eq!(simplified.indices, [0, 1, 2, 2, 1, 3, 6, 7, 5]);
        assert_eq!(simplified.parts.len(), 1);
    }
}
