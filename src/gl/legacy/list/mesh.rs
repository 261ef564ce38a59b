//! The geometry of a display list, resident on the device.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::gl::draw::{Stream, StreamIndices, StreamVertices};
use crate::gl::legacy::immediate::{Batch, Part, Simplified, Step, Words};
use crate::gl::{Context, Gate, GlResult};
use crate::gpu::{self, MemoryUse};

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
    batch: Batch,
    /// Materials set between `glBegin` and the first vertex, in a mesh of that one block.
    materials: Vec<Step>,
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

impl Context {
    pub(super) fn draw_mesh(&mut self, mesh: &Mesh) -> GlResult {
        self.leave_immediate_mode(Gate::IMMEDIATE)?;
        let checked = mesh.batch.runs().first().map_or(Ok(()), |run| self.check_draw(run.mode));
        // As in immediate mode, a vertex program sees a block's materials only after it.
        let deferred = !mesh.materials.is_empty() && self.has_vertex_program();
        let (before, after) =
            mesh.materials.split_at(if deferred { 0 } else { mesh.materials.len() });
        before.iter().try_for_each(|step| self.run_step(*step))?;
        let drawn = checked.and_then(|()| self.draw_geometry(mesh));
        after.iter().try_for_each(|step| self.run_step(*step))?;
        drawn
    }

    fn draw_geometry(&mut self, mesh: &Mesh) -> GlResult {
        if mesh.batch.is_empty() {
            return Ok(());
        }
        let resident = if self.may_simplify() { mesh.resident(self.device)? } else { None };
        let Some(resident) = resident else { return self.draw_batch(&mesh.batch) };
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
