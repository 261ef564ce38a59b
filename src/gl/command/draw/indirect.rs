//! Draws whose arguments the GPU holds. Where the route needs them, they are read back.

use crate::client::In;
use crate::gl::operation::draw::{Call, Drawing, IndexKind, Indices, VertexFetch};
use crate::gl::state::buffer::BufferTarget;
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, Feature, Gate, GlResult};
use crate::gpu::{self, Draw};

/// Where a list of draws lies.
#[derive(Clone, Copy)]
struct Commands {
    pointer: In<u8>,
    count: u32,
    stride: u32,
    /// Where the parameter buffer holds a lower count.
    count_offset: Option<usize>,
}

impl Context {
    fn draw_commands(
        &mut self,
        mode: Mode,
        kind: Option<IndexKind>,
        commands: Commands,
    ) -> GlResult {
        let Commands { pointer, count, stride, count_offset } = commands;
        ensure!(stride.is_multiple_of(4), InvalidValue, "the stride {stride} is no multiple of 4");
        let size = if kind.is_some() { 20 } else { 16 };
        let stride = if stride == 0 { size } else { stride as usize };
        let total = count
            .checked_sub(1)
            .map_or(0, |last| stride.saturating_mul(last as usize).saturating_add(size));
        let array = self.vertex.array();
        let has_indices = kind.is_none() || array.elements.is_some();
        ensure!(has_indices, InvalidOperation, "no element buffer is bound");
        if self.setup.features.is_es() {
            let enabled =
                array.arrays.iter().enumerate().filter(|(slot, _)| array.enabled >> slot & 1 != 0);
            let resident = enabled
                .into_iter()
                .all(|(_, a)| array.bindings[usize::from(a.binding)].buffer.is_some());
            ensure!(
                resident && !self.vertex.is_default_bound(),
                InvalidOperation,
                "indirect draws need buffers in a vertex array object"
            );
            self.feedback.reserve(mode, None, 1)?;
        }
        let in_memory = self.has(Feature::Compatibility)
            && self.bound_buffer(BufferTarget::DrawIndirect).is_none()
            && count_offset.is_none();
        let offset = pointer.address();
        let buffer = (!in_memory)
            .then(|| self.buffers.arguments(BufferTarget::DrawIndirect, offset, total))
            .transpose()?;
        let counter = count_offset
            .map(|at| self.buffers.arguments(BufferTarget::Parameter, at, 4))
            .transpose()?
            .zip(count_offset);

        let capabilities = self.capabilities();
        let able = (count <= 1 || capabilities.multi_draw_indirect)
            && (counter.is_none() || capabilities.indirect_count);
        if Drawing!(self).prepare_unknown_counts(mode, kind.is_some())?
            && !self.gate.contains(Gate::COMPILING)
            && let Some(buffer) = buffer.as_ref().filter(|_| able && stride >= size)
            && kind.map_or(Ok(true), |kind| {
                VertexFetch!(self).bind_elements(kind).map(|held| held.is_some())
            })?
        {
            let count_buffer = counter.as_ref().map(|(buffer, at)| (buffer, *at));
            let draw = gpu::IndirectDraw {
                indexed: kind.is_some(),
                buffer,
                offset,
                stride: stride as u32,
                count,
                count_buffer,
            };
            return Ok(self.recorder.draw_indirect(&draw)?);
        }

        self.debug.slow_path("indirect arguments are read back");
        let count = match counter {
            Some((buffer, at)) => count
                .min(bytemuck::pod_read_unaligned(self.recorder.read_buffer(&buffer, at..at + 4)?)),
            None => count,
        };
        let bytes = match &buffer {
            Some(buffer) => self.recorder.read_buffer(buffer, offset..offset + total)?.to_vec(),
            None => pointer.bytes(total)?.to_vec(),
        };
        (0..count).try_for_each(|id| {
            let words: Vec<u32> =
                bytemuck::pod_collect_to_vec(&bytes[id as usize * stride..][..size]);
            let base_vertex = if kind.is_some() { words[3] as i32 } else { 0 };
            let draw = Draw {
                count: words[0],
                instances: words[1],
                first: words[2],
                base_vertex,
                first_instance: words[size / 4 - 1],
            };
            self.draw_call(Call {
                mode,
                indices: kind.map(|kind| Indices { kind, pointer: In::NULL }),
                draw,
                id,
            })
        })
    }

    #[doc(alias = "gl{,Multi}Draw{Arrays,Elements}Indirect")]
    pub fn draw_indirect(
        &mut self,
        mode: Mode,
        r#type: Option<IndexKind>,
        pointer: In<u8>,
        draw_count: Option<u32>,
        stride: Option<u32>,
    ) -> GlResult {
        let (count, stride) = (draw_count.unwrap_or(1), stride.unwrap_or(0));
        self.draw_commands(mode, r#type, Commands { pointer, count, stride, count_offset: None })
    }

    #[doc(alias = "glMultiDraw{Arrays,Elements}IndirectCount")]
    pub fn draw_counted(
        &mut self,
        mode: Mode,
        r#type: Option<IndexKind>,
        pointer: In<u8>,
        count_offset: usize,
        [count, stride]: [u32; 2],
    ) -> GlResult {
        let count_offset = Some(count_offset);
        self.draw_commands(mode, r#type, Commands { pointer, count, stride, count_offset })
    }

    #[doc(alias = "glDrawTransformFeedback{,Stream}{,Instanced}")]
    pub fn draw_feedback(
        &mut self,
        mode: Mode,
        name: u32,
        stream: Option<u32>,
        instance_count: Option<u32>,
    ) -> GlResult {
        let (stream, instances) = (stream.unwrap_or(0), instance_count.unwrap_or(1));
        let recorded = self.feedback.recorded_vertices(name, stream, &self.setup)?;
        let on_gpu = Drawing!(self).prepare_unknown_counts(mode, false)?;
        let Some((counters, buffer, stride)) = recorded else { return Ok(()) };
        if on_gpu && !self.gate.contains(Gate::COMPILING) {
            return Ok(self.recorder.draw_feedback(&counters, buffer, stride, instances)?);
        }
        let bytes: u32 = bytemuck::pod_read_unaligned(
            self.recorder.read_buffer(&counters, 4 * buffer..4 * buffer + 4)?,
        );
        self.draw_arrays(mode, 0, bytes / stride, instance_count, None)
    }
}
