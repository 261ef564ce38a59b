//! Drawing the batches of immediate mode, and the meshes of display lists.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::input::VertexFetch;
use super::stream::{Stream, StreamIndices, StreamVertices};
use super::{Drawing, Feed, Pass, Shape};
use crate::gl::operation::software::VertexStage;
use crate::gl::state::legacy::slots;
use crate::gl::state::legacy::{Batch, Part, Run, Simplified, Step, Words, slot};
use crate::gl::state::render::ProvokingVertex;
use crate::gl::state::vertex::{Attribute, Mode};
use crate::gl::{Dirty, GlResult};
use crate::gpu::{self, MemoryUse};

impl Drawing<'_> {
    /// Whether nothing shows that blocks were broken into single primitives and joined.
    #[inline(always)]
    fn may_simplify(&self) -> bool {
        self.legacy.immediate.merges
            && self.primitives.provoking_vertex == ProvokingVertex::Last
            && !self.line.stipple
            && !self.outlines_polygons()
            && !self.draw.counts_primitives()
    }

    /// Draws a batch to the framebuffer, in as few draws as nothing can tell from one for each block.
    pub fn render_batch(&mut self, batch: &Batch) -> GlResult {
        if batch.layout() >> slot::MATERIAL == 0 || !self.legacy.lighting.enabled {
            return self.draw_runs(batch);
        }
        let lit = VertexStage::new(self.legacy).light(batch, &self.vertex.current);
        self.dirty.store(&mut self.fixed.is_lit, true, Dirty::FIXED_FUNCTION);
        let drawn = self.draw_runs(&lit);
        self.dirty.store(&mut self.fixed.is_lit, false, Dirty::FIXED_FUNCTION);
        drawn
    }

    fn draw_runs(&mut self, batch: &Batch) -> GlResult {
        let mut simplified = std::mem::take(&mut self.draw.simplified);
        let drawn = if batch.runs().len() > 1 && self.may_simplify() && simplified.rebuild(batch) {
            let Simplified { parts, indices, .. } = &mut simplified;
            parts.iter().try_for_each(|part| self.draw_part(batch, part, indices))
        } else {
            batch.runs().iter().try_for_each(|run| self.draw_run_of(batch, *run))
        };
        self.draw.simplified = simplified;
        drawn
    }

    pub(super) fn draw_run_of(&mut self, batch: &Batch, run: Run) -> GlResult {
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

    /// Whether a mesh has been drawn as one part, and the last draw had the shape of that.
    #[inline(always)]
    pub fn repeats_shape(&self, mesh: &Mesh) -> bool {
        let Some(Some(Resident { parts, .. })) = mesh.resident.get() else { return false };
        let feed = Feed::Stream(mesh.batch.layout());
        matches!(parts[..], [Part { mode, .. }] if self.draw.shape == Shape { mode, feed, pass: Pass::Whole })
    }

    /// Draws a mesh that `repeats_shape`, once the state is sent. Returns false if it needs `render_mesh`.
    #[inline(always)]
    pub fn render_mesh_directly(&mut self, mesh: &Mesh) -> GlResult<bool> {
        let Some(Some(resident)) = mesh.resident.get() else { return Ok(false) };
        if !(self.dirty.is_empty() && self.draw.route.direct && self.may_simplify())
            || self.legacy.diverts_draws()
        {
            return Ok(false);
        }
        self.recorder.set_input_assembly(self.draw.route.assembly);
        self.recorder.set_vertex_buffer(0, &resident.vertices, 0);
        self.recorder.set_index_buffer(&resident.indices, gpu::IndexType::U32);
        self.recorder.draw_indexed(gpu::Draw::new(0, resident.parts[0].indices.end))?;
        Ok(true)
    }

    pub fn render_mesh(&mut self, mesh: &Mesh) -> GlResult {
        let resident = if self.may_simplify() { mesh.resident(self.setup.device)? } else { None };
        let Some(resident) = resident else { return self.render_batch(&mesh.batch) };
        resident.parts.iter().try_for_each(|part| {
            self.draw_stream(&Stream {
                mode: part.mode,
                attributes: mesh.batch.layout(),
                vertices: StreamVertices::Buffer(&resident.vertices, 0),
                first: part.indices.start,
                count: part.indices.len() as u32,
                indices: Some(StreamIndices::Buffer(&resident.indices)),
            })
        })
    }
}

impl VertexFetch<'_> {
    pub fn fetch_vertices(&mut self, mode: Mode, vertices: &[u32]) -> GlResult<Batch> {
        let enabled = u64::from(self.vertex.enabled_arrays());
        let vertices = if enabled & Batch::POSITION == 0 { &[] } else { vertices };
        let mut batch = Batch::new(enabled);
        let stride = batch.layout().count_ones() as usize;
        let words = batch.add_vertices(vertices.len());
        for (at, slot) in slots(enabled).enumerate().filter(|_| !vertices.is_empty()) {
            let places = words[at..].iter_mut().step_by(stride);
            self.fetch_attributes(Attribute(slot as u8), vertices, places)?;
        }
        batch.finish_run(mode);
        Ok(batch)
    }
}

/// Indexed points, lines and triangles in which equal vertices are stored once.
struct Resident {
    vertices: Arc<gpu::Buffer>,
    indices: Arc<gpu::Buffer>,
    parts: Vec<Part>,
}

impl Resident {
    /// `None` if the batch has modes that only a geometry or tessellation shader understands.
    fn new(device: &'static gpu::Device, batch: &Batch) -> GlResult<Option<Self>> {
        let mut distinct = FxHashMap::<&[Words], u32>::default();
        let mut vertices = Vec::<Words>::new();
        let number = |index| {
            let (vertex, next) = (batch.words(index..index + 1), distinct.len() as u32);
            *distinct.entry(vertex).or_insert_with(|| {
                vertices.extend_from_slice(vertex);
                next
            })
        };
        let numbers = batch.vertices().map(number).collect();
        let mut simplified = Simplified { numbers, ..Simplified::default() };
        if !simplified.rebuild(batch) {
            return Ok(None);
        }
        let Simplified { indices, parts, .. } = simplified;
        let upload = |bytes| gpu::Buffer::with_data(device, bytes, MemoryUse::Static);
        let vertices = upload(bytemuck::cast_slice(&vertices))?;
        Ok(Some(Self { vertices, indices: upload(bytemuck::cast_slice(&indices))?, parts }))
    }
}

pub struct Mesh {
    /// The blocks as they were given, for the states that show where each begins and ends.
    pub batch: Batch,
    /// Materials set between `glBegin` and the first vertex, in a mesh of that one block.
    pub materials: Vec<Step>,
    /// Made by the first call, since many lists are never drawn.
    resident: OnceLock<Option<Resident>>,
}

impl Mesh {
    pub fn new(batch: Batch, materials: Vec<Step>) -> Self {
        Self { batch, materials, resident: OnceLock::new() }
    }

    fn resident(&self, device: &'static gpu::Device) -> GlResult<Option<&Resident>> {
        if let Some(resident) = self.resident.get() {
            return Ok(resident.as_ref());
        }
        let made = Resident::new(device, &self.batch)?;
        Ok(self.resident.get_or_init(|| made).as_ref())
    }
}
