//! Draws and dispatches.

use super::{Dirty, MOST_COMMANDS_IN_A_PASS, Recorder};
use crate::gpu::plan::{Access, Command, Shape};
use crate::gpu::{Buffer, Error, InputAssembly, Result};
use ash::vk;
use std::sync::Arc;

/// A run of vertices, or of indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Draw {
    pub first: u32,
    pub count: u32,
    /// Only indexed draws read it.
    pub base_vertex: i32,
    pub first_instance: u32,
    pub instances: u32,
}

impl Draw {
    pub const fn new(first: u32, count: u32) -> Self {
        Self { first, count, base_vertex: 0, first_instance: 0, instances: 1 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct IndirectDraw<'a> {
    pub indexed: bool,
    pub buffer: &'a Arc<Buffer>,
    pub offset: usize,
    pub stride: u32,
    /// The number of draws, or the most when `count_buffer` holds the number.
    pub count: u32,
    pub count_buffer: Option<(&'a Arc<Buffer>, usize)>,
}

/// The end of `size` bytes of parameters, if they are whole words inside the buffer.
pub fn parameters_end(buffer: &Buffer, offset: usize, size: usize) -> Result<usize> {
    let end = offset.checked_add(size).filter(|&end| end <= buffer.size());
    end.filter(|_| offset.is_multiple_of(4))
        .ok_or(Error::Unsupported("parameters outside a buffer"))
}

impl Recorder {
    #[inline(always)]
    pub fn draw(&mut self, draw: Draw) -> Result {
        self.add_draw(Draw { base_vertex: 0, ..draw }, false)
    }

    /// Indices beyond the index buffer are not drawn.
    #[inline]
    pub fn draw_indexed(&mut self, draw: Draw) -> Result {
        let count = draw.count.min(self.vertices.index_count.saturating_sub(draw.first));
        self.add_draw(Draw { count, ..draw }, true)
    }

    #[inline(always)]
    fn add_draw(&mut self, draw: Draw, indexed: bool) -> Result {
        if draw.count == 0 || draw.instances == 0 {
            return Ok(());
        }
        let shape =
            Shape { indexed, first_instance: draw.first_instance, instances: draw.instances };
        let run = vk::MultiDrawIndexedInfoEXT {
            first_index: draw.first,
            index_count: draw.count,
            vertex_offset: draw.base_vertex,
        };
        if self.dirty.is_empty() && self.join(shape, run) {
            return Ok(());
        }
        if !self.dirty.is_empty() || self.may_be_large() {
            self.prepare_draw()?;
        }
        self.counters.draws += 1;
        let first = self.plan.runs.len() as u32;
        self.plan.runs.push(run);
        self.plan.commands.push(Command::Draw { shape, first, count: 1 });
        Ok(())
    }

    /// Adds a draw to the plan's last command, if that is a draw of the same shape and has room.
    #[inline(always)]
    fn join(&mut self, shape: Shape, run: vk::MultiDrawIndexedInfoEXT) -> bool {
        let (Some(Command::Draw { shape: last_shape, count, .. }), Some(last)) =
            (self.plan.commands.last_mut(), self.plan.runs.last_mut())
        else {
            return false;
        };
        // Merging instanced draws would change the order of their primitives.
        if *last_shape != shape || shape.instances > 1 || *count >= self.state.most_merged {
            return false;
        }
        let InputAssembly { topology, restart, .. } = self.state.assembly;
        if last.first_index.wrapping_add(last.index_count) == run.first_index
            && last.vertex_offset == run.vertex_offset
            && !(shape.indexed && restart)
            && last.index_count.is_multiple_of(topology.list_size())
            && let Some(count) = last.index_count.checked_add(run.index_count)
        {
            last.index_count = count;
        } else {
            *count += 1;
            self.counters.draws += u64::from(!self.device.capabilities().multi_draw);
            self.plan.runs.push(run);
        }
        true
    }

    /// Plans all that a draw needs. After a failure everything stays dirty.
    #[inline(never)]
    fn prepare_draw(&mut self) -> Result {
        const BUFFERS: Dirty = Dirty::VERTEX_BUFFERS.union(Dirty::INDEX_BUFFER);
        if self.may_be_large() {
            return self.prepare_any_draw();
        } else if self.dirty == Dirty::PROGRAM && self.may_switch_freely() {
            let pipeline = self.graphics_pipeline()?;
            self.bind_pipeline(vk::PipelineBindPoint::GRAPHICS, pipeline);
        } else if BUFFERS.contains(self.dirty) {
            self.send_vertex_state()?;
        } else if self.dirty == Dirty::TARGET_BLENDS && self.pipelines.blends_dynamically() {
            self.send_target_blends();
        } else {
            return self.prepare_any_draw();
        }
        self.dirty = Dirty::empty();
        Ok(())
    }

    /// Whether another program needs nothing but its pipeline.
    #[inline(always)]
    fn may_switch_freely(&self) -> bool {
        self.state.inputs == 0 && self.pass.present != 0 && !self.feedback.is_capturing()
    }

    /// A quick look, inside a pass, whether `submit_if_large` could have work to do.
    #[inline(always)]
    fn may_be_large(&self) -> bool {
        self.plan.commands.len() + self.plan.runs.len() / 2 > MOST_COMMANDS_IN_A_PASS
            || self.is_heavy()
    }

    #[inline(never)]
    fn prepare_any_draw(&mut self) -> Result {
        const FIXED_FUNCTION: Dirty = Dirty::ASSEMBLY
            .union(Dirty::RASTER)
            .union(Dirty::VIEWPORTS)
            .union(Dirty::DEPTH_STENCIL)
            .union(Dirty::BLEND)
            .union(Dirty::MULTISAMPLE);
        self.submit_if_large()?;
        if self.pipelines.blends_alike {
            self.submit_if_targets_blend_differently()?;
        }
        let mut pipeline = self.pipelines.bound;
        if self.dirty.intersects(self.pipelines.inputs()) {
            pipeline = self.graphics_pipeline()?;
            if pipeline != self.pipelines.bound && self.feedback.is_capturing() {
                self.end_pass();
            }
        }
        if self.dirty.contains(Dirty::FEEDBACK) {
            self.prepare_capture();
        }
        loop {
            if self.dirty.intersects(Dirty::PASS | Dirty::DEPTH_STENCIL) && !self.note_drawing()? {
                return self.prepare_any_draw();
            }
            if !self.dirty.contains(Dirty::DESCRIPTORS) || self.send_descriptors()? {
                break;
            }
            self.end_pass();
        }
        self.bind_pipeline(vk::PipelineBindPoint::GRAPHICS, pipeline);
        if self.dirty.contains(Dirty::CONSTANTS) {
            self.send_constants();
        }
        if self.dirty.intersects(FIXED_FUNCTION) {
            self.send_fixed_state();
        }
        if self.dirty.intersects(Dirty::VERTEX_LAYOUT | Dirty::VERTEX_BUFFERS | Dirty::INDEX_BUFFER)
        {
            self.send_vertex_state()?;
        }
        if self.dirty.contains(Dirty::QUERIES) {
            self.open_segments(false)?;
        }
        if self.dirty.contains(Dirty::FEEDBACK) {
            self.begin_capture();
        }
        (self.dirty, self.pass.has_drawn) = (Dirty::empty(), true);
        Ok(())
    }

    /// `prepare_draw` for the rarer kinds of draw, which are not merged.
    pub(super) fn prepare_single_draw(&mut self) -> Result {
        self.prepare_any_draw()?;
        self.counters.draws += 1;
        Ok(())
    }

    /// Notes that the next command reads its parameters from a buffer, and says where.
    pub(super) fn use_parameters(
        &mut self,
        buffer: &Arc<Buffer>,
        bytes: std::ops::Range<usize>,
        access: Access,
    ) -> (vk::Buffer, u64) {
        let held = self.held.buffers.hold(buffer);
        let place = self.use_buffer(held, access, bytes.end);
        (place.handle, place.offset + bytes.start as u64)
    }

    pub fn draw_indirect(&mut self, draw: &IndirectDraw) -> Result {
        if draw.count == 0 || draw.indexed && self.vertices.index_count == 0 {
            return Ok(());
        }
        match draw.indexed {
            true => self.with_indices_at_start(|recorder| recorder.plan_indirect(draw)),
            false => self.plan_indirect(draw),
        }
    }

    fn plan_indirect(&mut self, draw: &IndirectDraw) -> Result {
        let (has, IndirectDraw { indexed, count, .. }) = (self.device.capabilities(), *draw);
        let packed = match indexed {
            true => size_of::<vk::DrawIndexedIndirectCommand>(),
            false => size_of::<vk::DrawIndirectCommand>(),
        };
        let stride = if draw.stride == 0 { packed as u32 } else { draw.stride };
        let size = (count as usize - 1).saturating_mul(stride as usize).saturating_add(packed);
        let end = parameters_end(draw.buffer, draw.offset, size)?;
        let together = has.multi_draw_indirect && stride as usize >= packed;
        let mut most = if together {
            self.device.adapter.properties.limits.max_draw_indirect_count
        } else {
            1
        };
        if let Some((counts, at)) = draw.count_buffer {
            parameters_end(counts, at, 4)?;
            if !has.indirect_count {
                return Err(Error::Unsupported("a count of draws in a buffer"));
            }
        }
        self.prepare_single_draw()?;
        let (handle, offset) = self.use_parameters(draw.buffer, draw.offset..end, Access::INDIRECT);
        if let Some((counts, at)) = draw.count_buffer {
            let (handle, offset) = self.use_parameters(counts, at..at + 4, Access::INDIRECT);
            self.push(Command::DrawCount { handle, offset });
            most = count;
        }
        for first in (0..count).step_by(most as usize) {
            let offset = offset + u64::from(first) * u64::from(stride);
            let count = most.min(count - first);
            self.push(Command::DrawIndirect { indexed, handle, offset, count, stride });
        }
        Ok(())
    }

    pub fn dispatch(&mut self, groups: [u32; 3]) -> Result {
        if groups.contains(&0) {
            return Ok(());
        }
        self.plan_dispatch(|_| Command::Dispatch(groups))
    }

    pub fn dispatch_indirect(&mut self, buffer: &Arc<Buffer>, offset: usize) -> Result {
        let end = parameters_end(buffer, offset, size_of::<vk::DispatchIndirectCommand>())?;
        self.plan_dispatch(|recorder| {
            let (handle, offset) = recorder.use_parameters(buffer, offset..end, Access::INDIRECT);
            Command::DispatchIndirect { handle, offset }
        })
    }

    /// Each dispatch is a work of its own, so it waits for whatever wrote what it uses.
    fn plan_dispatch(&mut self, command: impl FnOnce(&mut Self) -> Command) -> Result {
        self.submit_if_large()?;
        let pipeline = self.compute_pipeline()?;
        self.end_pass();
        self.bind_pipeline(vk::PipelineBindPoint::COMPUTE, pipeline);
        let result = self.send_descriptors().and_then(|_| self.open_segments(true));
        if result.is_ok() {
            let command = command(self);
            self.push(command);
            self.counters.draws += 1;
        }
        self.close_segments();
        self.close_work(None);
        result
    }
}
