//! Draws and dispatches.

use super::{Dirty, Recorder};
use crate::gpu::resource::Reach;
use crate::gpu::{Buffer, Result};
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

/// What the draws of one multi-draw share.
#[derive(Clone, Copy, Default, PartialEq)]
struct Shape {
    indexed: bool,
    first_instance: u32,
    instances: u32,
}

/// Draws with equal state, which go out together when something else is recorded.
#[derive(Default)]
pub struct Pending {
    shape: Shape,
    /// The first two fields are also those of a draw without indices.
    runs: Vec<vk::MultiDrawIndexedInfoEXT>,
    /// How many more draws may join.
    room: usize,
    /// A run whose length is a multiple of this may be extended. Zero if none may.
    primitive_size: u32,
}

impl Recorder {
    #[inline]
    pub fn draw(&mut self, draw: Draw) -> Result {
        self.add_draw(Draw { base_vertex: 0, ..draw }, false)
    }

    /// Indices beyond the index buffer are not drawn.
    #[inline]
    pub fn draw_indexed(&mut self, draw: Draw) -> Result {
        let count = draw.count.min(self.vertices.index_count.saturating_sub(draw.first));
        self.add_draw(Draw { count, ..draw }, true)
    }

    #[inline]
    fn add_draw(&mut self, draw: Draw, indexed: bool) -> Result {
        if draw.count == 0 || draw.instances == 0 {
            return Ok(());
        }
        let shape =
            Shape { indexed, first_instance: draw.first_instance, instances: draw.instances };
        if !self.dirty.is_empty() || self.pending.room == 0 || self.pending.shape != shape {
            self.begin_pending(shape)?;
        }
        let pending = &mut self.pending;
        pending.room -= 1;
        if let Some(last) = pending.runs.last_mut()
            && last.first_index.wrapping_add(last.index_count) == draw.first
            && last.vertex_offset == draw.base_vertex
            && last.index_count.is_multiple_of(pending.primitive_size)
            && let Some(count) = last.index_count.checked_add(draw.count)
        {
            last.index_count = count;
        } else {
            pending.runs.push(vk::MultiDrawIndexedInfoEXT {
                first_index: draw.first,
                index_count: draw.count,
                vertex_offset: draw.base_vertex,
            });
        }
        Ok(())
    }

    #[inline(never)]
    fn begin_pending(&mut self, shape: Shape) -> Result {
        self.prepare_draw()?;
        let assembly = self.state.assembly;
        // Merging instanced draws would change the order of their primitives.
        let alone = shape.instances > 1
            || self.state.program.is_some_and(|program| program.reads_draw_numbers);
        let joins = !(shape.indexed && assembly.restart);
        self.pending.shape = shape;
        self.pending.room = if alone { 1 } else { self.device.tuning.merged_draws };
        self.pending.primitive_size = if joins { assembly.topology.list_size() } else { 0 };
        Ok(())
    }

    #[inline]
    pub(super) fn send_pending_draws(&mut self) {
        let Pending { shape, runs, room, .. } = &mut self.pending;
        if runs.is_empty() {
            return;
        }
        let (device, commands) = (self.device, self.batch.main.commands);
        let Shape { indexed, first_instance, instances } = *shape;
        // SAFETY: `prepare_draw` gave the command buffer a pass and all its state, and nothing has
        // been recorded since.
        unsafe {
            if runs.len() > 1 && device.capabilities().multi_draw {
                let (multi, count) = (device.extensions.multi_draw.fp(), runs.len() as u32);
                let stride = size_of::<vk::MultiDrawIndexedInfoEXT>() as u32;
                if indexed {
                    (multi.cmd_draw_multi_indexed_ext)(
                        commands,
                        count,
                        runs.as_ptr(),
                        instances,
                        first_instance,
                        stride,
                        std::ptr::null(),
                    );
                } else {
                    (multi.cmd_draw_multi_ext)(
                        commands,
                        count,
                        runs.as_ptr().cast(),
                        instances,
                        first_instance,
                        stride,
                    );
                }
                self.counters.draws += 1;
                self.batch.command_count += count / 8;
            } else {
                for run in runs.iter() {
                    if indexed {
                        device.raw.cmd_draw_indexed(
                            commands,
                            run.index_count,
                            instances,
                            run.first_index,
                            run.vertex_offset,
                            first_instance,
                        );
                    } else {
                        device.raw.cmd_draw(
                            commands,
                            run.index_count,
                            instances,
                            run.first_index,
                            first_instance,
                        );
                    }
                }
                self.counters.draws += runs.len() as u64;
                self.batch.command_count += runs.len() as u32;
            }
        }
        runs.clear();
        *room = 0;
    }

    /// Gives the command buffer all that a draw needs. After a failure everything stays dirty.
    #[inline(always)]
    pub(super) fn prepare_draw(&mut self) -> Result<vk::CommandBuffer> {
        const FIXED_FUNCTION: Dirty = Dirty::ASSEMBLY
            .union(Dirty::RASTER)
            .union(Dirty::VIEWPORTS)
            .union(Dirty::DEPTH_STENCIL)
            .union(Dirty::BLEND)
            .union(Dirty::MULTISAMPLE);
        self.submit_if_large()?;
        let commands = self.commands();
        if self.dirty.intersects(self.pipelines.inputs()) {
            let pipeline = self.graphics_pipeline()?;
            if pipeline != self.pipelines.bound && self.feedback.is_capturing {
                self.interrupt_feedback();
            }
            self.bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
        }
        if self.dirty.contains(Dirty::PASS) {
            self.begin_pass();
        }
        if self.dirty.intersects(FIXED_FUNCTION) {
            self.send_dynamic_state(commands);
        }
        if self.dirty.contains(Dirty::VERTEX_LAYOUT)
            && self.device.capabilities().dynamic_vertex_input
        {
            self.send_vertex_layout(commands);
        }
        if self.dirty.contains(Dirty::VERTEX_BUFFERS) {
            self.send_vertex_buffers(commands)?;
        }
        if self.dirty.contains(Dirty::INDEX_BUFFER) {
            self.send_index_buffer(commands);
        }
        if self.dirty.contains(Dirty::DESCRIPTORS) {
            self.send_descriptors(commands, vk::PipelineBindPoint::GRAPHICS)?;
        }
        if self.dirty.contains(Dirty::QUERIES) {
            self.open_segments(commands, false)?;
        }
        if self.dirty.contains(Dirty::FEEDBACK) {
            self.begin_capture(commands);
        }
        self.dirty = Dirty::empty();
        Ok(commands)
    }

    /// `prepare_draw` for the rarer kinds of draw, which go out at once.
    #[inline(never)]
    pub(super) fn prepare_single_draw(&mut self) -> Result<vk::CommandBuffer> {
        let commands = self.prepare_draw()?;
        self.counters.draws += 1;
        self.batch.command_count += 1;
        Ok(commands)
    }

    /// Notes that the next command reads its parameters from a buffer, and says where.
    pub(super) fn use_parameters(
        &mut self,
        buffer: &Arc<Buffer>,
        offset: usize,
    ) -> (vk::Buffer, u64) {
        let held = self.batch.hold(buffer);
        self.batch.note_use(held, Reach::Main, false);
        buffer.locate(offset)
    }

    pub fn draw_indirect(&mut self, draw: &IndirectDraw) -> Result {
        if draw.count == 0 || draw.indexed && self.vertices.index_count == 0 {
            return Ok(());
        }
        match draw.indexed {
            true => self.with_indices_at_start(|recorder| recorder.record_indirect(draw)),
            false => self.record_indirect(draw),
        }
    }

    fn record_indirect(&mut self, draw: &IndirectDraw) -> Result {
        let (device, commands) = (self.device, self.prepare_single_draw()?);
        let (buffer, offset) = self.use_parameters(draw.buffer, draw.offset);
        let packed = if draw.indexed {
            size_of::<vk::DrawIndexedIndirectCommand>()
        } else {
            size_of::<vk::DrawIndirectCommand>()
        };
        let stride = if draw.stride == 0 { packed as u32 } else { draw.stride };
        if let Some((counts, count_offset)) = draw.count_buffer {
            let (counts, count_offset) = self.use_parameters(counts, count_offset);
            let counted = device.extensions.indirect_count.fp();
            let record = if draw.indexed {
                counted.cmd_draw_indexed_indirect_count_khr
            } else {
                counted.cmd_draw_indirect_count_khr
            };
            // SAFETY: the state is complete, and the caller checked the ranges and `indirect_count`.
            unsafe { record(commands, buffer, offset, counts, count_offset, draw.count, stride) };
            return Ok(());
        }
        let core = device.raw.fp_v1_0();
        let record =
            if draw.indexed { core.cmd_draw_indexed_indirect } else { core.cmd_draw_indirect };
        let together = device.capabilities().multi_draw_indirect && stride as usize >= packed;
        let most =
            if together { device.adapter.properties.limits.max_draw_indirect_count } else { 1 };
        for first in (0..draw.count).step_by(most as usize) {
            let offset = offset + u64::from(first) * u64::from(stride);
            // SAFETY: the state is complete, and the caller checked the range.
            unsafe { record(commands, buffer, offset, most.min(draw.count - first), stride) };
        }
        Ok(())
    }

    pub fn dispatch(&mut self, groups: [u32; 3]) -> Result {
        if !groups.contains(&0) {
            let commands = self.prepare_dispatch()?;
            // SAFETY: the pipeline and its descriptors are bound, outside any pass.
            unsafe { self.device.raw.cmd_dispatch(commands, groups[0], groups[1], groups[2]) };
            self.close_segments();
        }
        Ok(())
    }

    pub fn dispatch_indirect(&mut self, buffer: &Arc<Buffer>, offset: usize) -> Result {
        let commands = self.prepare_dispatch()?;
        let (buffer, offset) = self.use_parameters(buffer, offset);
        // SAFETY: the pipeline and its descriptors are bound, outside any pass.
        unsafe { self.device.raw.cmd_dispatch_indirect(commands, buffer, offset) };
        self.close_segments();
        Ok(())
    }

    fn prepare_dispatch(&mut self) -> Result<vk::CommandBuffer> {
        self.submit_if_large()?;
        let pipeline = self.compute_pipeline()?;
        self.end_pass();
        self.begin_untracked_work();
        let commands = self.commands();
        self.bind_pipeline(commands, vk::PipelineBindPoint::COMPUTE, pipeline);
        self.send_descriptors(commands, vk::PipelineBindPoint::COMPUTE)?;
        self.open_segments(commands, true).inspect_err(|_| self.close_segments())?;
        self.counters.draws += 1;
        Ok(commands)
    }
}
