//! Hands batches to the draw path.

use super::{Batch, Part, Run, Simplified, slot};
use crate::gl::draw::{Stream, StreamIndices, StreamVertices};
use crate::gl::legacy::lighting::MaterialMask;
use crate::gl::state::ProvokingVertex;
use crate::gl::{Context, Dirty, GlResult};

impl Context {
    /// Whether nothing shows that blocks were broken into single primitives and joined.
    pub(in crate::gl::legacy) fn may_simplify(&self) -> bool {
        self.legacy.immediate.merges
            && self.primitives.provoking_vertex == ProvokingVertex::Last
            && !self.line.stipple
            && !self.outlines_polygons()
            && !self.counts_primitives()
            && !self.diverts_draws()
    }

    /// Draws a batch for whose modes `check_draw` has passed.
    pub(in crate::gl::legacy) fn draw_batch(&mut self, batch: &Batch) -> GlResult {
        if self.diverts_draws() {
            return self.divert_batch(batch);
        }
        self.vary_materials(MaterialMask((batch.layout() >> slot::MATERIAL) as u16));
        let mut simplified = std::mem::take(&mut self.legacy.immediate.simplified);
        let drawn = if batch.runs().len() > 1 && self.may_simplify() && simplified.rebuild(batch) {
            let Simplified { parts, indices, .. } = &mut simplified;
            parts.iter().try_for_each(|part| self.draw_part(batch, part, indices))
        } else {
            batch.runs().iter().try_for_each(|run| self.draw_run_of(batch, *run))
        };
        self.legacy.immediate.simplified = simplified;
        self.vary_materials(MaterialMask::default());
        drawn
    }

    fn vary_materials(&mut self, properties: MaterialMask) {
        let varying = &mut self.legacy.immediate.varying_materials;
        self.dirty.store(varying, properties, Dirty::FIXED_FUNCTION);
    }

    pub(in crate::gl::legacy) fn draw_run_of(&mut self, batch: &Batch, run: Run) -> GlResult {
        self.draw_stream(&Stream {
            mode: run.mode,
            attributes: batch.layout(),
            vertices: StreamVertices::Bytes(bytemuck::cast_slice(batch.words(run.vertices()))),
            first: 0,
            count: run.count,
            indices: None,
        })
    }

    fn draw_part(&mut self, batch: &Batch, part: &Part, indices: &mut [u32]) -> GlResult {
        let indices = &mut indices[part.indices.start as usize..part.indices.end as usize];
        indices.iter_mut().for_each(|index| *index -= part.vertices.start);
        self.draw_stream(&Stream {
            mode: part.mode,
            attributes: batch.layout(),
            vertices: StreamVertices::Bytes(bytemuck::cast_slice(
                batch.words(part.vertices.clone()),
            )),
            first: 0,
            count: indices.len() as u32,
            indices: Some(StreamIndices::Slice(indices)),
        })
    }
}
