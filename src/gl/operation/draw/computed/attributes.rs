//! Where a computed draw reads its attributes.

use std::sync::Arc;

use crate::gl::operation::draw::elements::Elements;
use crate::gl::operation::draw::input::{VertexFetch, current_value};
use crate::gl::operation::draw::stream::{Stream, StreamVertices};
use crate::gl::operation::draw::submit::{Batch, MAX_VERTICES, bounds};
use crate::gl::state::program::Input;
use crate::gl::state::vertex::{ArrayFormat, ComponentKind, Conversion};
use crate::gl::{Feature, GlResult};
use crate::gpu::{self, MemoryUse};
use crate::shader::generate::InputKind;

/// The elements of one attribute, in a form that `fetch.comp` can read.
pub struct AttributeSource {
    pub buffer: Arc<gpu::Buffer>,
    /// The element `first` starts at the byte `offset`.
    pub offset: usize,
    pub first: u32,
    pub stride: u32,
    pub divisor: u32,
    /// The shader's parameters from `component_size` on.
    pub format: [u32; 6],
}

impl AttributeSource {
    /// Four words for each vertex, taken as they are.
    fn words(buffer: Arc<gpu::Buffer>, offset: usize, stride: u32) -> Self {
        Self { buffer, offset, first: 0, stride, divisor: 0, format: [4, 4, 0, 0, 0, 1] }
    }
}

/// `None` for the rarer formats, which the CPU decodes.
fn shader_format(format: ArrayFormat) -> Option<[u32; 6]> {
    let ArrayFormat { kind, count, bgra, conversion } = format;
    let is_rare =
        bgra || kind.is_packed() || matches!(kind, ComponentKind::Double | ComponentKind::Fixed);
    (!is_rare).then_some([
        kind.size() as u32,
        count.into(),
        (!kind.is_integer()).into(),
        kind.is_signed().into(),
        (conversion == Conversion::Normalized).into(),
        (conversion == Conversion::Integer).into(),
    ])
}

impl VertexFetch<'_> {
    /// One source for each input of a draw of these vertices.
    pub fn attribute_sources(
        &mut self,
        inputs: &[Input],
        corners: &[u32],
        batch: &Batch,
    ) -> GlResult<Vec<AttributeSource>> {
        if let Some(stream) = batch.stream {
            return self.stream_sources(inputs, stream);
        }
        let bound = !self.vertex.is_default_bound() || !self.setup.has(Feature::Core);
        ensure!(bound, InvalidOperation, "no vertex array object is bound");
        inputs.iter().map(|input| self.array_source(input, corners, batch.draw)).collect()
    }

    fn upload(&self, bytes: &[u8]) -> GlResult<Arc<gpu::Buffer>> {
        Ok(gpu::Buffer::with_data(self.setup.device, bytes, MemoryUse::Readback)?)
    }

    fn constant_source(&self, input: &Input) -> GlResult<AttributeSource> {
        Ok(AttributeSource::words(self.upload(current_value(self.vertex, input))?, 0, 0))
    }

    fn stream_sources(&self, inputs: &[Input], stream: &Stream) -> GlResult<Vec<AttributeSource>> {
        let (buffer, start) = match stream.vertices {
            StreamVertices::Bytes(bytes) => (self.upload(bytes)?, 0),
            StreamVertices::Buffer(buffer, start) => (buffer.clone(), start),
        };
        let source = |input: &Input| {
            let bit = input.attribute.bit();
            if stream.attributes & bit == 0
                || matches!(input.kind, InputKind::WideLow | InputKind::WideHigh)
            {
                return self.constant_source(input);
            }
            let offset = start + 16 * (stream.attributes & (bit - 1)).count_ones() as usize;
            Ok(AttributeSource::words(buffer.clone(), offset, stream.stride() as u32))
        };
        inputs.iter().map(source).collect()
    }

    fn array_source(
        &mut self,
        input: &Input,
        corners: &[u32],
        draw: gpu::Draw,
    ) -> GlResult<AttributeSource> {
        let Some((array, binding)) = self.vertex.array().source(input.attribute) else {
            return self.constant_source(input);
        };
        let (stride, divisor) = (binding.stride, binding.divisor);
        if let Some(buffer) = &binding.buffer {
            buffer.store().check_drawable(buffer.name)?;
            let buffer = buffer.storage();
            // A shader cannot reach a last word that is not whole.
            let is_readable = buffer.size().is_multiple_of(4)
                && buffer.size() <= self.setup.capabilities().limits.storage_buffer_range as usize;
            if let Some(format) = shader_format(array.format).filter(|_| is_readable) {
                let offset = binding.offset.saturating_add(array.relative_offset as usize);
                return Ok(AttributeSource { buffer, offset, first: 0, stride, divisor, format });
            }
        }
        let [first, last] = match divisor {
            0 => bounds(corners).map(|index| index.wrapping_add_signed(draw.base_vertex)),
            _ => [0, (draw.instances - 1) / divisor]
                .map(|step| draw.first_instance.saturating_add(step)),
        };
        let count = (last.saturating_sub(first) as usize).saturating_add(1);
        ensure!(count <= MAX_VERTICES / 16, OutOfMemory, "the indices span too many vertices");
        let words = self.decode_elements(input, (array, binding), Elements::Run(first, count))?;
        Ok(AttributeSource {
            first,
            divisor,
            ..AttributeSource::words(self.upload(&words)?, 0, 16)
        })
    }
}
