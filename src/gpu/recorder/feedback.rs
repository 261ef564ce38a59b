//! Transform feedback. Counters in a buffer carry its progress from one pass to the next.

use super::{Dirty, Recorder};
use crate::gpu::resource::Reach;
use crate::gpu::{Buffer, MAX_FEEDBACK_BUFFERS, Result};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

const COUNTER_SIZE: usize = size_of::<u32>();

#[derive(Clone, Debug)]
pub struct FeedbackTargets {
    pub buffers: [Option<(Arc<Buffer>, Range<usize>)>; MAX_FEEDBACK_BUFFERS],
    /// 16 bytes: a `u32` count of bytes written for each buffer. A new `Buffer` begins, and an old
    /// one resumes.
    pub counters: Arc<Buffer>,
}

impl PartialEq for FeedbackTargets {
    fn eq(&self, other: &Self) -> bool {
        let identity = |target: &Option<(Arc<Buffer>, Range<usize>)>| {
            target.as_ref().map(|(buffer, range)| (Arc::as_ptr(buffer), range.clone()))
        };
        Arc::ptr_eq(&self.counters, &other.counters)
            && self.buffers.iter().map(identity).eq(other.buffers.iter().map(identity))
    }
}

#[derive(Default)]
pub struct Feedback {
    targets: Option<FeedbackTargets>,
    pub is_capturing: bool,
    /// Where the capture in progress keeps its counters.
    counters: ([vk::Buffer; MAX_FEEDBACK_BUFFERS], [u64; MAX_FEEDBACK_BUFFERS]),
    count: u32,
}

impl Recorder {
    /// `None` pauses or ends capture.
    pub fn set_feedback(&mut self, targets: Option<&FeedbackTargets>) {
        if self.feedback.targets.as_ref() != targets
            && self.device.capabilities().transform_feedback
        {
            self.interrupt_feedback();
            self.feedback.targets = targets.cloned();
        }
    }

    /// Draws as many vertices as `counters[buffer] / stride`.
    pub fn draw_feedback(
        &mut self,
        counters: &Arc<Buffer>,
        buffer: usize,
        stride: u32,
        instances: u32,
    ) -> Result {
        if stride == 0 || instances == 0 || !self.device.capabilities().transform_feedback {
            return Ok(());
        }
        let commands = self.prepare_single_draw()?;
        let (counters, offset) = self.use_parameters(counters, buffer * COUNTER_SIZE);
        let record = self.device.extensions.feedback.fp().cmd_draw_indirect_byte_count_ext;
        // SAFETY: the state is complete, and the device has transform feedback.
        unsafe { record(commands, instances, 0, counters, offset, 0, stride) };
        Ok(())
    }

    /// Stops capturing until the next draw. What was captured, and the counters, can be read only
    /// after a barrier, and that takes a new pass.
    pub(super) fn interrupt_feedback(&mut self) {
        if self.feedback.is_capturing {
            self.interrupt_pass();
        }
        self.dirty |= Dirty::FEEDBACK;
    }

    pub(super) fn begin_capture(&mut self, commands: vk::CommandBuffer) {
        let Feedback { targets: Some(targets), is_capturing: false, counters, count } =
            &mut self.feedback
        else {
            return;
        };
        if self.internal {
            return;
        }
        let functions = self.device.extensions.feedback.fp();
        let mut write = |buffer: &Arc<Buffer>, end| {
            let held = self.batch.hold(buffer);
            self.batch.note_use(held, Reach::Main, true);
            buffer.touch(end);
        };
        write(&targets.counters, targets.counters.size());
        let used = targets.buffers.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        // Vulkan wants every binding below the last to be bound.
        let nothing = (targets.counters.clone(), 0..0);
        let (mut handles, mut offsets, mut sizes) = (
            [vk::Buffer::null(); MAX_FEEDBACK_BUFFERS],
            [0; MAX_FEEDBACK_BUFFERS],
            [0; MAX_FEEDBACK_BUFFERS],
        );
        for (index, target) in targets.buffers[..used].iter().enumerate() {
            let (buffer, range) = target.as_ref().unwrap_or(&nothing);
            let range = range.start.min(buffer.size()) & !3..range.end.min(buffer.size());
            write(buffer, range.end);
            // An empty range still needs an offset inside the Vulkan buffer.
            (handles[index], offsets[index]) =
                buffer.locate(if range.is_empty() { 0 } else { range.start });
            sizes[index] = range.len() as u64;
            (counters.0[index], counters.1[index]) = targets.counters.locate(index * COUNTER_SIZE);
        }
        *count = used as u32;
        if used > 0 {
            // SAFETY: a pass is open, capture is not active, and each range is inside its buffer.
            unsafe {
                (functions.cmd_bind_transform_feedback_buffers_ext)(
                    commands,
                    0,
                    *count,
                    handles.as_ptr(),
                    offsets.as_ptr(),
                    sizes.as_ptr(),
                );
                (functions.cmd_begin_transform_feedback_ext)(
                    commands,
                    0,
                    *count,
                    counters.0.as_ptr(),
                    counters.1.as_ptr(),
                )
            };
            self.feedback.is_capturing = true;
        }
    }

    pub(super) fn end_capture(&mut self, commands: vk::CommandBuffer) {
        if std::mem::take(&mut self.feedback.is_capturing) {
            let Feedback { counters, count, .. } = &self.feedback;
            let record = self.device.extensions.feedback.fp().cmd_end_transform_feedback_ext;
            // SAFETY: capture is active with these counters.
            unsafe { record(commands, 0, *count, counters.0.as_ptr(), counters.1.as_ptr()) };
        }
    }
}
