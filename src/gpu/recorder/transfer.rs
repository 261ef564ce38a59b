//! Where a transfer goes in a batch, and which barriers it needs.

use super::Recorder;
use crate::gpu::resource::{Reach, Resource, Usage};
use crate::gpu::{Buffer, Device, Image, ImageRegion, Result};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

/// A barrier is placed rather than remember more accesses than this.
const MOST_ACCESSES: usize = 128;

/// One end of a transfer.
#[derive(Clone)]
pub enum Part<'a> {
    Buffer(&'a Arc<Buffer>, Range<usize>),
    Image(&'a Arc<Image>, &'a ImageRegion),
}

impl Part<'_> {
    fn usage(&self) -> &Usage {
        match self {
            Self::Buffer(buffer, _) => buffer.usage(),
            Self::Image(image, _) => image.usage(),
        }
    }

    fn access(&self, writes: bool) -> Access {
        let (level, spans) = match self {
            Self::Buffer(_, range) => (0, [range.clone(), 0..1, 0..1]),
            // The validation layer cannot tell compressed boxes apart, and would report hazards.
            Self::Image(image, region) if image.description().format.is_compressed() => {
                (region.level, [0..1, 0..1, 0..1])
            }
            Self::Image(_, ImageRegion { level, offset, size, .. }) => (
                *level,
                [0, 1, 2].map(|axis| offset[axis] as usize..(offset[axis] + size[axis]) as usize),
            ),
        };
        Access { resource: std::ptr::from_ref(self.usage()).addr(), level, spans, writes }
    }
}

struct Access {
    resource: usize,
    level: u32,
    spans: [Range<usize>; 3],
    writes: bool,
}

impl Access {
    fn conflicts_with(&self, other: &Self) -> bool {
        self.resource == other.resource
            && self.level == other.level
            && (self.writes || other.writes)
            && self.spans.iter().zip(&other.spans).all(|(a, b)| a.start < b.end && b.start < a.end)
    }
}

/// A command buffer, and what it has done since its last barrier.
pub struct Lane {
    pub commands: vk::CommandBuffer,
    is_recording: bool,
    accesses: Vec<Access>,
    /// It has done things that `accesses` does not list: a pass or a dispatch.
    pub has_untracked_work: bool,
}

impl Lane {
    pub fn new(commands: vk::CommandBuffer) -> Self {
        Self { commands, is_recording: false, accesses: Vec::new(), has_untracked_work: false }
    }

    pub fn begin(&mut self, device: &Device) -> Result {
        if !self.is_recording {
            let info = vk::CommandBufferBeginInfo::default()
                .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            // SAFETY: the command buffer is new, or its pool has been reset.
            unsafe { device.raw.begin_command_buffer(self.commands, &info) }?;
            self.is_recording = true;
        }
        Ok(())
    }

    /// Ends with a barrier, so that what runs later and the CPU need none. Gives nothing if it
    /// never began.
    pub fn end(&mut self, device: &Device) -> Result<Option<vk::CommandBuffer>> {
        if !self.is_recording {
            return Ok(None);
        }
        if self.needs_barrier() {
            self.barrier(device, true);
        }
        // SAFETY: the command buffer is recording, outside any pass.
        unsafe { device.raw.end_command_buffer(self.commands) }?;
        Ok(Some(self.commands))
    }

    pub fn reset(&mut self) {
        self.accesses.clear();
        (self.is_recording, self.has_untracked_work) = (false, false);
    }

    pub fn needs_barrier(&self) -> bool {
        self.has_untracked_work || !self.accesses.is_empty()
    }

    fn barrier(&mut self, device: &Device, for_host: bool) {
        let all = vk::PipelineStageFlags::ALL_COMMANDS;
        let (mut stages, mut access) =
            (all, vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        if for_host {
            stages |= vk::PipelineStageFlags::HOST;
            access |= vk::AccessFlags::HOST_READ | vk::AccessFlags::HOST_WRITE;
        }
        let barrier = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(access);
        // SAFETY: the command buffer is recording, outside any pass.
        unsafe {
            device.raw.cmd_pipeline_barrier(
                self.commands,
                all,
                stages,
                Default::default(),
                &[barrier],
                &[],
                &[],
            )
        };
        self.accesses.clear();
        self.has_untracked_work = false;
    }
}

impl Recorder {
    /// Orders a pass or a dispatch after everything so far.
    pub(super) fn begin_untracked_work(&mut self) {
        if self.batch.main.needs_barrier() {
            self.batch.main.barrier(self.device, false);
            self.counters.barriers += 1;
        }
        self.batch.main.has_untracked_work = true;
        self.batch.command_count += 1;
    }

    /// Ends the pass and orders what the caller records after everything so far, for work on an
    /// image that `transfer` cannot describe.
    pub(in crate::gpu) fn exclusive_commands(
        &mut self,
        images: &[&Arc<Image>],
    ) -> vk::CommandBuffer {
        self.end_pass();
        self.begin_untracked_work();
        for image in images {
            let image = self.batch.hold(image);
            self.batch.note_image_use(image, Reach::Main);
        }
        self.commands()
    }

    /// Whether a transfer between these parts can run ahead of the batch's passes.
    pub(super) fn can_run_early(&self, part: &Part) -> bool {
        self.device.tuning.reorder_uploads && part.usage().is_within(self.batch.id, Reach::Early)
    }

    /// The command buffer in which to record one transfer. Staging memory is no `source`.
    pub(super) fn transfer(
        &mut self,
        source: Option<Part>,
        destination: Part,
    ) -> Result<vk::CommandBuffer> {
        let parts = || source.iter().map(|part| (part, false)).chain([(&destination, true)]);
        let early = parts().all(|(part, _)| self.can_run_early(part));
        if !early {
            self.end_pass();
        }
        let (lane, reach) = match early {
            true => (&mut self.batch.early, Reach::Early),
            false => (&mut self.batch.main, Reach::Main),
        };
        lane.begin(self.device)?;
        let accesses = || parts().map(|(part, writes)| part.access(writes));
        if lane.has_untracked_work
            || lane.accesses.len() >= MOST_ACCESSES
            || accesses().any(|new| lane.accesses.iter().any(|old| old.conflicts_with(&new)))
        {
            lane.barrier(self.device, false);
            self.counters.barriers += 1;
        }
        lane.accesses.extend(accesses());
        let commands = lane.commands;
        self.batch.command_count += 1;
        for (part, writes) in parts() {
            match part {
                Part::Buffer(buffer, range) => {
                    let held = self.batch.hold(buffer);
                    self.batch.note_use(held, reach, writes);
                    if writes {
                        buffer.touch(range.end);
                    }
                }
                Part::Image(image, _) => {
                    let held = self.batch.hold(image);
                    self.batch.note_image_use(held, reach);
                }
            }
        }
        Ok(commands)
    }
}
