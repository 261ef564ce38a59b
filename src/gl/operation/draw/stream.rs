//! Drawing the vertices of `glBegin` blocks and display lists.

use std::sync::Arc;

use super::indices::{IndexKind, decode};
use super::input::VertexFetch;

use super::resources::Numbers;
use super::submit::Batch;
use super::{Drawing, Feed, Pass, Shape};
use crate::gl::GlResult;
use crate::gl::state::vertex::{Attribute, Mode};
use crate::gpu::{self, Draw, IndexType};

/// Interleaved vertices, in which each attribute takes four words.
#[derive(Clone, Copy)]
pub struct Stream<'a> {
    pub mode: Mode,
    /// A bit for each `Attribute` that the vertices have, in the order that they have them.
    pub attributes: u64,
    pub vertices: StreamVertices<'a>,
    /// The range to draw: of the indices if there are any, and else of the vertices.
    pub first: u32,
    pub count: u32,
    pub indices: Option<StreamIndices<'a>>,
}

#[derive(Clone, Copy)]
pub enum StreamVertices<'a> {
    Bytes(&'a [u8]),
    /// A buffer, and the offset of vertex 0 in it.
    Buffer(&'a Arc<gpu::Buffer>, usize),
}

#[derive(Clone, Copy)]
pub enum StreamIndices<'a> {
    Slice(&'a [u32]),
    /// A buffer of `u32`.
    Buffer(&'a Arc<gpu::Buffer>),
}

impl Stream<'_> {
    pub(super) fn stride(&self) -> usize {
        16 * self.attributes.count_ones() as usize
    }
}

impl Drawing<'_> {
    pub(super) fn draw_stream(&mut self, stream: &Stream) -> GlResult {
        let feed = Feed::Stream(stream.attributes);
        let route = self.prepare(Shape { mode: stream.mode, feed, pass: Pass::Whole })?;
        if route.skip || stream.count == 0 {
            return Ok(());
        }
        let mut draw = Draw::new(stream.first, stream.count);
        if route.keeps_order() && !matches!(stream.indices, Some(StreamIndices::Slice(_))) {
            let moved = VertexFetch!(self).bind_stream(stream)?;
            self.set_draw_numbers(Numbers {
                vertex_id_offset: moved.wrapping_neg(),
                ..Numbers::default()
            })?;
            self.recorder.set_input_assembly(route.assembly);
            if let Some(StreamIndices::Buffer(indices)) = stream.indices {
                self.recorder.set_index_buffer(indices, IndexType::U32);
                return self.record(Draw { base_vertex: moved, ..draw }, true);
            }
            draw.first = draw.first.wrapping_add_signed(moved);
            return self.record(draw, false);
        }
        let range = stream.first as usize..(stream.first + stream.count) as usize;
        let mut list = std::mem::take(&mut self.draw.scratch[0]);
        list.clear();
        match stream.indices {
            None => list.extend(stream.first..stream.first + stream.count),
            Some(StreamIndices::Slice(indices)) => list.extend(&indices[range]),
            Some(StreamIndices::Buffer(indices)) => {
                let bytes = self.recorder.read_buffer(indices, 4 * range.start..4 * range.end)?;
                decode(IndexKind::Int, bytes, None, &mut list);
            }
        }
        let result = self.draw_decoded(
            &mut list,
            Batch { stream: Some(stream), draw, numbers: Numbers::default() },
        );
        self.draw.scratch[0] = list;
        result
    }
}

impl VertexFetch<'_> {
    /// Binds a stream's vertices, and returns the number that its vertex 0 then has.
    pub(super) fn bind_stream(&mut self, stream: &Stream) -> GlResult<i32> {
        let stride = stream.stride();
        match stream.vertices {
            StreamVertices::Buffer(buffer, offset) => {
                self.recorder.set_vertex_buffer(0, buffer, offset);
                Ok(0)
            }
            StreamVertices::Bytes(bytes) => {
                let (first, count) = match stream.indices {
                    Some(_) => (0, bytes.len() / stride),
                    None => (stream.first as usize, stream.count as usize),
                };
                let used = &bytes[first * stride..][..count * stride];
                let start = self
                    .recorder
                    .stream_vertices(0, stride, count, |out| out.copy_from_slice(used))?;
                Ok(start.wrapping_sub(first as u32) as i32)
            }
        }
    }

    /// An attribute's value at one vertex of a batch.
    pub(super) fn batch_attribute(
        &mut self,
        batch: &Batch,
        attribute: Attribute,
        index: u32,
    ) -> GlResult<[f32; 4]> {
        let Some(stream) = batch.stream else {
            let element = index.wrapping_add_signed(batch.draw.base_vertex);
            return self.fetch_attribute(attribute, element).map(bytemuck::cast);
        };
        if stream.attributes & attribute.bit() == 0 {
            return Ok(bytemuck::cast(self.vertex.current[attribute.index()]));
        }
        let before = (stream.attributes & (attribute.bit() - 1)).count_ones() as usize;
        let at = index as usize * stream.stride() + 16 * before;
        Ok(bytemuck::pod_read_unaligned(match stream.vertices {
            StreamVertices::Bytes(bytes) => &bytes[at..at + 16],
            StreamVertices::Buffer(buffer, start) => {
                self.recorder.read_buffer(buffer, start + at..start + at + 16)?
            }
        }))
    }

    /// Streams some vertices of a stream, and returns the number of the first.
    pub(super) fn stream_listed(
        &mut self,
        stream: &Stream,
        indices: &[u32],
        greatest: u32,
    ) -> GlResult<u32> {
        let stride = stream.stride();
        let length = (greatest as usize + 1) * stride;
        let bytes = match stream.vertices {
            StreamVertices::Bytes(bytes) => bytes[..length].to_vec(),
            StreamVertices::Buffer(buffer, start) => {
                self.recorder.read_buffer(buffer, start..start + length)?.to_vec()
            }
        };
        Ok(self.recorder.stream_vertices(0, stride, indices.len(), |out| {
            for (place, &index) in out.chunks_exact_mut(stride).zip(indices) {
                place.copy_from_slice(&bytes[index as usize * stride..][..stride]);
            }
        })?)
    }
}
