//! A draw's way to the recorder, by each of the routes.

use super::elements::Elements;
use super::indices::Indices;
use super::input::VertexFetch;
use super::outline::Polygons;
use super::resources::Numbers;
use super::stream::Stream;
use super::{Drawing, Feed, Pass, Route, Shape};
use crate::format::vectorized_if_long;
use crate::gl::GlResult;
use crate::gl::state::render::ProvokingVertex;
use crate::gl::state::vertex::{Mode, Provoking, RESTART};
use crate::gpu::{self, Draw, IndexType};

/// One draw from the enabled arrays.
#[derive(Clone, Copy)]
pub struct Call {
    pub mode: Mode,
    /// With these, `draw.first` counts indices from their pointer.
    pub indices: Option<Indices>,
    pub draw: Draw,
    /// Its place in a multi-draw.
    pub id: u32,
}

/// Where the vertices of decoded indices are, and how often they are drawn.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    /// `None` for the enabled arrays.
    pub stream: Option<&'a Stream<'a>>,
    /// Its `first` and `count` are not read.
    pub draw: Draw,
    pub numbers: Numbers,
}

/// The most vertices for which indices are made or client memory is copied.
pub(super) const MAX_VERTICES: usize = 1 << 27;

impl Drawing<'_> {
    /// Makes the recorder ready for a draw from the enabled arrays.
    #[inline]
    pub fn prepare_arrays(&mut self, mode: Mode) -> GlResult<Route> {
        self.prepare(Shape { mode, feed: Feed::Arrays, pass: Pass::Whole })
    }

    pub fn draw_from_arrays(&mut self, call: Call) -> GlResult {
        let Call { mode, indices, draw, .. } = call;
        let route = self.prepare_arrays(mode)?;
        match indices {
            _ if !route.direct || route.skip => self.draw_indirectly(call),
            None => {
                self.recorder.set_input_assembly(route.assembly);
                Ok(self.recorder.draw(draw)?)
            }
            Some(indices) if self.draw_from_element_buffer(indices, draw)? => Ok(()),
            Some(_) => self.draw_indirectly(call),
        }
    }

    /// Returns whether Vulkan could read the indices in place.
    #[inline]
    fn draw_from_element_buffer(&mut self, indices: Indices, draw: Draw) -> GlResult<bool> {
        let Some(draw) = VertexFetch!(self).bind_indices(indices, draw)? else { return Ok(false) };
        self.record(draw, true)?;
        Ok(true)
    }

    #[inline(never)]
    fn draw_indirectly(&mut self, call: Call) -> GlResult {
        let (Call { indices, draw, id, .. }, route) = (call, self.draw.route);
        if route.skip || draw.count == 0 || draw.instances == 0 {
            return Ok(());
        }
        let numbers = Numbers {
            draw_id: id,
            indexed: indices.is_some(),
            base_instance: draw.first_instance,
            ..Numbers::default()
        };
        if route.keeps_order() {
            VertexFetch!(self).stream_instances(draw.first_instance, draw.instances)?;
            let Some(indices) = indices else { return self.draw_in_order(draw, numbers) };
            self.set_draw_numbers(numbers)?;
            if !self.draw.inputs.streams_vertices()
                && self.draw_from_element_buffer(indices, draw)?
            {
                return Ok(());
            }
        }
        let mut list = std::mem::take(&mut self.draw.scratch[0]);
        VertexFetch!(self).list_vertices(call, &mut list)?;
        let draw = Draw { base_vertex: if numbers.indexed { draw.base_vertex } else { 0 }, ..draw };
        let result = self.draw_decoded(&mut list, Batch { stream: None, draw, numbers });
        self.draw.scratch[0] = list;
        result
    }

    fn draw_in_order(&mut self, mut draw: Draw, mut numbers: Numbers) -> GlResult {
        if self.draw.inputs.streams_vertices() {
            let fits = draw.count as usize <= MAX_VERTICES;
            ensure!(fits, OutOfMemory, "the draw has too many vertices");
            let first = VertexFetch!(self)
                .stream_elements(Elements::Run(draw.first, draw.count as usize))?;
            numbers.vertex_id_offset =
                std::mem::replace(&mut draw.first, first).wrapping_sub(first) as i32;
        }
        self.set_draw_numbers(numbers)?;
        self.recorder.set_input_assembly(self.draw.route.assembly);
        self.record(draw, false)
    }

    /// Draws decoded indices in the prepared mode.
    pub(super) fn draw_decoded(&mut self, indices: &mut [u32], batch: Batch) -> GlResult {
        let shape = self.draw.shape;
        if self.draw.route.computes && !self.compute_draw(indices, batch)? {
            return Ok(());
        }
        match self.draw.route.polygons {
            Polygons::Native => self.assemble_and_draw(indices, batch),
            Polygons::Outlines => self.draw_outlines(indices, batch),
            Polygons::TwoSides => (0..2).try_for_each(|side| {
                self.prepare(Shape { pass: Pass::Side(side), ..shape })?;
                self.assemble_and_draw(&mut indices.to_vec(), batch)
            }),
        }
    }

    pub(super) fn provoking(&self) -> Provoking {
        let last_in_gl = self.primitives.provoking_vertex == ProvokingVertex::Last;
        Provoking {
            last_in_gl,
            last_on_device: last_in_gl && self.setup.capabilities().provoking_vertex_last,
        }
    }

    /// Rewrites indices that Vulkan would misread, and draws them.
    pub(super) fn assemble_and_draw(&mut self, indices: &mut [u32], batch: Batch) -> GlResult {
        if self.draw.detours.points {
            return self.draw_large_points(indices, batch);
        }
        let (mode, route) = (self.draw.shape.mode, self.draw.route);
        let restarts = batch.numbers.indexed && indices.contains(&RESTART);
        if !route.assemble && (!restarts || VertexFetch!(self).restarts_natively()) {
            return self.draw_list(indices, restarts, batch);
        }
        let mut list = std::mem::take(&mut self.draw.scratch[1]);
        list.clear();
        for run in indices.split(|index| restarts && *index == RESTART) {
            match mode.list_stride(route.assembly.patch_size).filter(|_| !route.assemble) {
                Some(stride) => list.extend(&run[..run.len() - run.len() % stride]),
                None => mode.assemble(run, route.assembly.topology, self.provoking(), &mut list),
            }
        }
        let result = self.draw_list(
            &mut list,
            restarts && route.assembly.topology == gpu::Topology::LineStrip,
            batch,
        );
        self.draw.scratch[1] = list;
        result
    }

    /// Streams indices that Vulkan can take, and the vertices that they name, and draws them.
    fn draw_list(&mut self, indices: &mut [u32], restarts: bool, batch: Batch) -> GlResult {
        let Batch { stream, mut draw, mut numbers } = batch;
        if indices.is_empty() {
            return Ok(());
        }
        draw.count = indices.len() as u32;
        self.recorder.set_input_assembly(gpu::InputAssembly {
            restart: restarts,
            ..self.draw.route.assembly
        });
        VertexFetch!(self).stream_instances(draw.first_instance, draw.instances)?;
        let numbered = self.draw.numbers_binding.is_some();
        let moved = match stream {
            Some(stream) => VertexFetch!(self).bind_stream(stream)?,
            None if self.draw.inputs.streams_vertices() => {
                let [least, greatest] = bounds(indices);
                let [least, greatest] = [
                    least.wrapping_add_signed(draw.base_vertex),
                    greatest.wrapping_add_signed(draw.base_vertex),
                ];
                let span = (greatest.wrapping_sub(least) as usize).saturating_add(1);
                if least > greatest {
                    return Ok(());
                }
                // Copying each vertex as often as it is named is cheaper than copying a wide span.
                if span > indices.len()
                    && self.draw.inputs.streams_all_vertices()
                    && !restarts
                    && !numbered
                {
                    indices
                        .iter_mut()
                        .for_each(|index| *index = index.wrapping_add_signed(draw.base_vertex));
                    draw.first = VertexFetch!(self)
                        .stream_elements(Elements::Listed(indices, [least, greatest]))?;
                    return self.record(draw, false);
                }
                ensure!(span <= MAX_VERTICES, OutOfMemory, "the indices span too many vertices");
                VertexFetch!(self).stream_elements(Elements::Run(least, span))?.wrapping_sub(least)
                    as i32
            }
            None => 0,
        };
        numbers.vertex_id_offset = moved.wrapping_neg();
        self.set_draw_numbers(numbers)?;
        draw.base_vertex = draw.base_vertex.wrapping_add(moved);
        // With the base vertex in the indices, neighbouring draws become one.
        let added = if numbered || restarts { 0 } else { std::mem::take(&mut draw.base_vertex) };
        draw.first = self.recorder.stream_indices(IndexType::U32, indices.len(), |out| {
            for (place, index) in out.as_chunks_mut().0.iter_mut().zip(indices.iter()) {
                *place = index.wrapping_add_signed(added).to_ne_bytes();
            }
        })?;
        self.record(draw, true)
    }

    /// Prepares a draw, and returns whether its counts can stay on the GPU.
    pub fn prepare_unknown_counts(&mut self, mode: Mode, indexed: bool) -> GlResult<bool> {
        let route = self.prepare_arrays(mode)?;
        let plain = route.keeps_order() && !self.draw.inputs.streams();
        if route.skip || !plain || self.legacy.diverts_draws() {
            return Ok(false);
        }
        self.set_draw_numbers(Numbers { indexed, ..Numbers::default() })?;
        self.recorder.set_input_assembly(route.assembly);
        Ok(true)
    }
}

/// The least and the greatest index, [`RESTART`] aside.
pub(super) fn bounds(indices: &[u32]) -> [u32; 2] {
    let wider =
        |[least, past]: [u32; 2], index: &u32| [least.min(*index), past.max(index.wrapping_add(1))];
    let [least, past] = vectorized_if_long(
        indices.len(),
        #[inline(always)]
        || indices.iter().fold([u32::MAX, 0], wider),
    );
    [least, past.saturating_sub(1)]
}
