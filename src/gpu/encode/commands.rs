//! Sends the commands of one pass or dispatch.

use super::Encoder;
use crate::gpu::plan::{Capture, Command, Pass, Shape, bits};
use crate::gpu::resource::query::Segment;
use crate::gpu::{IndexType, MAX_VERTEX_BUFFERS, Result};
use ash::vk::{self, PipelineBindPoint as Point};
use std::ops::Range;

/// Bindings that go out with the next draw.
#[derive(Default)]
pub struct Bindings {
    /// A mask of the vertex buffer slots that have changed.
    unsent: u32,
    handles: [vk::Buffer; MAX_VERTEX_BUFFERS],
    offsets: [u64; MAX_VERTEX_BUFFERS],
    sizes: [u64; MAX_VERTEX_BUFFERS],
    draw_count: Option<(vk::Buffer, u64)>,
}

impl Encoder<'_> {
    #[inline(never)]
    pub(super) fn send_commands(&mut self, range: Range<usize>, pass: Option<&Pass>) -> Result {
        let (raw, commands, plan) = (&self.device.raw, self.commands, self.plan);
        for command in &plan.commands[range] {
            match *command {
                Command::Descriptor(index, bound) => self.set_descriptor(index as usize, bound)?,
                Command::Constants { slot, first, count } => {
                    self.send_constants(
                        slot,
                        plan.constants[first as usize..][..count as usize].as_flattened(),
                    );
                }
                Command::Layout(layout) => self.shared.descriptors.set_layout(layout),
                Command::Draw { shape, first, count } => {
                    self.send_bindings()?;
                    self.send_draws(shape, &plan.runs[first as usize..][..count as usize]);
                }
                Command::VertexBuffer { slot, handle, offset, size } => {
                    let (bound, slot) = (&mut self.bound, usize::from(slot));
                    (bound.handles[slot], bound.offsets[slot], bound.sizes[slot]) =
                        (handle, offset, size);
                    bound.unsent |= 1 << slot;
                }
                Command::IndexBuffer { handle, offset, index_type } => {
                    let index_type = match index_type {
                        IndexType::U8 => vk::IndexType::UINT8_EXT,
                        IndexType::U16 => vk::IndexType::UINT16,
                        IndexType::U32 => vk::IndexType::UINT32,
                    };
                    // SAFETY: the command buffer is recording, and blocks are aligned for any index.
                    unsafe { raw.cmd_bind_index_buffer(commands, handle, offset, index_type) };
                }
                Command::Pipeline(point, pipeline) => {
                    // SAFETY: the command buffer is recording, and its batch holds the program.
                    unsafe { raw.cmd_bind_pipeline(commands, point, pipeline) };
                }
                Command::Assembly(state) => self.send_assembly(state),
                Command::Raster(ref state) => self.send_raster(state),
                Command::DepthStencil(ref state) => self.send_depth_stencil(state),
                Command::BlendConstant(ref color) => {
                    // SAFETY: the command buffer is recording.
                    unsafe { raw.cmd_set_blend_constants(commands, color) };
                }
                Command::LogicOp(op) => self.send_logic_op(op),
                Command::Blend { slot, new, old } => self.send_blend(slot.into(), old, new),
                Command::Viewports { first, count } => self.send_viewports(first..first + count),
                Command::VertexLayout { first, count } => {
                    self.send_vertex_layout(&plan.attributes[first..first + count]);
                }
                ref rare => self.send_rare_command(rare, pass)?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn send_rare_command(&mut self, command: &Command, pass: Option<&Pass>) -> Result {
        let layers = pass.map_or(1, Pass::addressed_layers);
        let subpass = pass.map(|pass| pass.subpass).unwrap_or_default();
        let (device, commands, held) = (self.device, self.commands, self.held);
        let (raw, extensions) = (&device.raw, &device.extensions);
        let label =
            |index: usize| vk::DebugUtilsLabelEXT::default().label_name(&self.plan.labels[index]);
        // SAFETY: the command buffer is recording. The recorder plans a command only where Vulkan
        // allows it, with its state complete, its ranges checked and its extension enabled.
        unsafe {
            match (*command, &extensions.debug) {
                (Command::Multisample { samples, mask, alpha_to_coverage }, _) => {
                    let (samples, mask) =
                        (vk::SampleCountFlags::from_raw(samples), [mask, u32::MAX]);
                    (extensions.dynamic3.fp().cmd_set_sample_mask_ext)(
                        commands,
                        samples,
                        mask.as_ptr(),
                    );
                    extensions
                        .dynamic3
                        .cmd_set_alpha_to_coverage_enable(commands, alpha_to_coverage);
                }
                (Command::DrawCount { handle, offset }, _) => {
                    self.bound.draw_count = Some((handle, offset));
                }
                (Command::DrawIndirect { indexed, handle, offset, count, stride }, _) => {
                    self.send_bindings()?;
                    self.send_indirect(indexed, (handle, offset), count, stride);
                }
                (Command::DrawFeedback { handle, offset, stride, instances }, _) => {
                    self.send_bindings()?;
                    let record = extensions.feedback.fp().cmd_draw_indirect_byte_count_ext;
                    record(commands, instances, 0, handle, offset, 0, stride);
                }
                (Command::Dispatch([x, y, z]), _) => {
                    self.send_descriptors(Point::COMPUTE)?;
                    raw.cmd_dispatch(commands, x, y, z);
                }
                (Command::DispatchIndirect { handle, offset }, _) => {
                    self.send_descriptors(Point::COMPUTE)?;
                    raw.cmd_dispatch_indirect(commands, handle, offset);
                }
                (Command::Clear { slot, aspects, value, area }, _) => {
                    let attachment = vk::ClearAttachment {
                        aspect_mask: aspects.to_vulkan(),
                        color_attachment: slot.into(),
                        clear_value: value.to_vulkan(),
                    };
                    let area =
                        vk::ClearRect { rect: area, base_array_layer: 0, layer_count: layers };
                    raw.cmd_clear_attachments(commands, &[attachment], &[area]);
                }
                (Command::SampleLocations, _) => {
                    pass.inspect(|pass| self.send_sample_locations(pass));
                }
                (Command::TargetBarrier, _) => self.tracker.order_target_reads(subpass),
                (Command::BeginQuery { segment, precise }, _) => {
                    self.begin_query(&held.segments[segment].resource, precise);
                }
                (Command::EndQuery(segment), _) => self.end_query(&held.segments[segment].resource),
                (Command::Timestamp(segment), _) => {
                    let Segment { pool, slot, .. } = *held.segments[segment].resource;
                    raw.cmd_write_timestamp(
                        commands,
                        vk::PipelineStageFlags::BOTTOM_OF_PIPE,
                        pool,
                        slot,
                    );
                }
                (Command::BeginCondition { place, inverted }, _) => {
                    let info = vk::ConditionalRenderingBeginInfoEXT::default()
                        .buffer(place.handle)
                        .offset(place.offset)
                        .flags(vk::ConditionalRenderingFlagsEXT::from_raw(inverted.into()));
                    (extensions.conditional.fp().cmd_begin_conditional_rendering_ext)(
                        commands, &info,
                    );
                }
                (Command::EndCondition, _) => {
                    (extensions.conditional.fp().cmd_end_conditional_rendering_ext)(commands);
                }
                (Command::BeginCapture { index }, _) => {
                    self.send_capture(&self.plan.captures[index], true)
                }
                (Command::EndCapture { index }, _) => {
                    self.send_capture(&self.plan.captures[index], false)
                }
                (Command::InsertLabel { index }, Some(debug)) => {
                    debug.cmd_insert_debug_utils_label(commands, &label(index));
                }
                (Command::BeginLabel { index }, Some(debug)) => {
                    debug.cmd_begin_debug_utils_label(commands, &label(index));
                }
                (Command::EndLabel, Some(debug)) => debug.cmd_end_debug_utils_label(commands),
                _ => {}
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn send_bindings(&mut self) -> Result {
        if self.bound.unsent != 0 {
            self.send_vertex_buffers();
        }
        if self.shared.descriptors.is_stale {
            self.send_descriptors(Point::GRAPHICS)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn send_vertex_buffers(&mut self) {
        let unsent = std::mem::take(&mut self.bound.unsent);
        let (raw, bound) = (&self.device.raw, &self.bound);
        // Each run of neighbouring slots takes one command.
        for first in bits(unsent & !(unsent << 1)) {
            let run = first..first + (unsent >> first).trailing_ones() as usize;
            let (handles, offsets) = (&bound.handles[run.clone()], &bound.offsets[run.clone()]);
            let (first, sizes) = (first as u32, Some(&bound.sizes[run]));
            // SAFETY: the command buffer is recording, and each range is inside its buffer.
            unsafe {
                match self.device.capabilities().dynamic_state {
                    true => raw.cmd_bind_vertex_buffers2(
                        self.commands,
                        first,
                        handles,
                        offsets,
                        sizes,
                        None,
                    ),
                    false => raw.cmd_bind_vertex_buffers(self.commands, first, handles, offsets),
                }
            }
        }
    }

    #[inline]
    fn send_draws(&self, shape: Shape, runs: &[vk::MultiDrawIndexedInfoEXT]) {
        let (device, commands) = (self.device, self.commands);
        let Shape { indexed, first_instance: base, instances } = shape;
        // SAFETY: a pass is open, and the recorder has planned all the state that a draw needs.
        unsafe {
            if runs.len() > 1 && device.capabilities().multi_draw {
                let (multi, count) = (device.extensions.multi_draw.fp(), runs.len() as u32);
                let (runs, stride) = (runs.as_ptr(), size_of_val(&runs[0]) as u32);
                if indexed {
                    let record = multi.cmd_draw_multi_indexed_ext;
                    record(commands, count, runs, instances, base, stride, std::ptr::null());
                } else {
                    (multi.cmd_draw_multi_ext)(
                        commands,
                        count,
                        runs.cast(),
                        instances,
                        base,
                        stride,
                    );
                }
                return;
            }
            let send = |run: &vk::MultiDrawIndexedInfoEXT| {
                let (first, count) = (run.first_index, run.index_count);
                if indexed {
                    device.raw.cmd_draw_indexed(
                        commands,
                        count,
                        instances,
                        first,
                        run.vertex_offset,
                        base,
                    );
                } else {
                    device.raw.cmd_draw(commands, count, instances, first, base);
                }
            };
            match runs {
                [only] => send(only),
                _ => runs.iter().for_each(send),
            }
        }
    }

    fn send_indirect(
        &mut self,
        indexed: bool,
        (handle, offset): (vk::Buffer, u64),
        count: u32,
        stride: u32,
    ) {
        let (core, counted) =
            (self.device.raw.fp_v1_0(), self.device.extensions.indirect_count.fp());
        let (plain, with_count) = match indexed {
            true => (core.cmd_draw_indexed_indirect, counted.cmd_draw_indexed_indirect_count_khr),
            false => (core.cmd_draw_indirect, counted.cmd_draw_indirect_count_khr),
        };
        // SAFETY: the state is complete, and the recorder checked the ranges and the features.
        unsafe {
            match self.bound.draw_count.take() {
                Some((counts, at)) => {
                    with_count(self.commands, handle, offset, counts, at, count, stride)
                }
                None => plain(self.commands, handle, offset, count, stride),
            }
        }
    }

    fn send_sample_locations(&self, pass: &Pass) {
        let locations = pass.sample_locations.unwrap_or_default().map(|sixteenths| {
            let [x, y] = sixteenths.map(|part| f32::from(part) / 16.0);
            vk::SampleLocationEXT { x, y }
        });
        let info = vk::SampleLocationsInfoEXT::default()
            .sample_locations_per_pixel(vk::SampleCountFlags::from_raw(pass.samples))
            .sample_location_grid_size(vk::Extent2D { width: 1, height: 1 })
            .sample_locations(&locations[..pass.samples as usize]);
        let record = self.device.extensions.locations.fp().cmd_set_sample_locations_ext;
        // SAFETY: only a device with the extension has such passes, and it can move any count.
        unsafe { record(self.commands, &info) };
    }

    fn begin_query(&self, segment: &Segment, precise: bool) {
        let (Segment { pool, slot, channel, .. }, commands) = (segment, self.commands);
        let flags = vk::QueryControlFlags::from_raw(precise.into());
        let indexed = self.device.extensions.feedback.fp().cmd_begin_query_indexed_ext;
        // SAFETY: the slot has been reset and its channel is free. Only a device with transform
        // feedback has streams above zero.
        unsafe {
            match channel.1 {
                0 => self.device.raw.cmd_begin_query(commands, *pool, *slot, flags),
                stream => indexed(commands, *pool, *slot, flags, stream.into()),
            }
        }
    }

    fn end_query(&self, segment: &Segment) {
        let indexed = self.device.extensions.feedback.fp().cmd_end_query_indexed_ext;
        // SAFETY: the query began in this work.
        unsafe {
            match segment.channel.1 {
                0 => self.device.raw.cmd_end_query(self.commands, segment.pool, segment.slot),
                stream => indexed(self.commands, segment.pool, segment.slot, stream.into()),
            }
        }
    }

    fn send_capture(&self, capture: &Capture, begins: bool) {
        let (functions, commands) = (self.device.extensions.feedback.fp(), self.commands);
        let Capture { count, buffers, offsets, sizes, counters, counter_offsets } = capture;
        let mut record = functions.cmd_end_transform_feedback_ext;
        // SAFETY: a pass is open, beginnings and ends alternate, and each range is inside its buffer.
        unsafe {
            if begins {
                let bind = functions.cmd_bind_transform_feedback_buffers_ext;
                bind(commands, 0, *count, buffers.as_ptr(), offsets.as_ptr(), sizes.as_ptr());
                record = functions.cmd_begin_transform_feedback_ext;
            }
            record(commands, 0, *count, counters.as_ptr(), counter_offsets.as_ptr());
        }
    }
}
