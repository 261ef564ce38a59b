//! Transform feedback. Counters in a buffer carry its progress from one pass to the next.

use super::draw::parameters_end;
use super::{Dirty, Recorder};
use crate::gpu::plan::{Access, Capture, Command};
use crate::gpu::{Buffer, Draw, MAX_FEEDBACK_BUFFERS, Result};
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
    /// The capture in progress, by its position in the plan.
    capture: Option<usize>,
}

impl Feedback {
    #[inline]
    pub fn is_capturing(&self) -> bool {
        self.capture.is_some()
    }
}

impl Recorder {
    /// `None` pauses or ends capture.
    pub fn set_feedback(&mut self, targets: Option<&FeedbackTargets>) {
        let targets = targets.filter(|t| t.counters.size() >= MAX_FEEDBACK_BUFFERS * COUNTER_SIZE);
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
        let has = self.device.capabilities();
        if stride == 0 || instances == 0 {
            return Ok(());
        }
        let start = buffer.saturating_mul(COUNTER_SIZE);
        let bytes = start..parameters_end(counters, start, COUNTER_SIZE)?;
        if !has.feedback_draw {
            let written: u32 = bytemuck::pod_read_unaligned(self.read_buffer(counters, bytes)?);
            return self.draw(Draw { instances, ..Draw::new(0, written / stride) });
        }
        self.prepare_single_draw()?;
        let (handle, offset) = self.use_parameters(counters, bytes, Access::COUNTER_READ);
        self.push(Command::DrawFeedback { handle, offset, stride, instances });
        Ok(())
    }

    /// Stops capturing until the next draw. What was captured, and the counters, can be read only
    /// after a barrier, and that takes a new pass.
    pub(super) fn interrupt_feedback(&mut self) {
        if self.feedback.is_capturing() {
            self.end_pass();
        }
        self.dirty |= Dirty::FEEDBACK;
    }

    /// The targets of a capture that the next draw begins.
    fn due_capture(&self) -> Option<FeedbackTargets> {
        let is_due = !self.feedback.is_capturing() && !self.internal;
        self.feedback.targets.as_ref().filter(|_| is_due).cloned()
    }

    /// Ends the pass if its draws have used a buffer that capture is about to write.
    pub(super) fn prepare_capture(&mut self) {
        let Some(targets) = self.due_capture() else { return };
        for buffer in
            targets.buffers.iter().flatten().map(|target| &target.0).chain([&targets.counters])
        {
            let held = self.held.buffers.hold(buffer);
            if self.held.buffers[held].notes.work == self.work.number {
                self.end_pass();
            }
        }
    }

    pub(super) fn begin_capture(&mut self) {
        let Some(targets) = self.due_capture() else { return };
        let Some(last) = targets.buffers.iter().rposition(Option::is_some) else { return };
        let mut capture = Capture { count: last as u32 + 1, ..Capture::default() };
        let all_counters = 0..targets.counters.size();
        let access = Access::FEEDBACK | Access::COUNTER_READ;
        let (counters, first_counter) =
            self.use_parameters(&targets.counters, all_counters, access);
        // Vulkan wants every binding below the last to be bound.
        let nothing = (targets.counters.clone(), 0..0);
        for (index, target) in targets.buffers[..=last].iter().enumerate() {
            let (buffer, range) = target.as_ref().unwrap_or(&nothing);
            let range = range.start.min(buffer.size()) & !3..range.end.min(buffer.size());
            // An empty range still needs an offset inside the Vulkan buffer.
            let range = if range.is_empty() { 0..0 } else { range };
            capture.sizes[index] = range.len() as u64;
            (capture.buffers[index], capture.offsets[index]) =
                self.use_parameters(buffer, range, Access::FEEDBACK);
            capture.counters[index] = counters;
            capture.counter_offsets[index] = first_counter + (index * COUNTER_SIZE) as u64;
        }
        let index = self.plan.captures.len();
        self.plan.captures.push(capture);
        self.push(Command::BeginCapture { index });
        self.feedback.capture = Some(index);
    }

    pub(super) fn end_capture(&mut self) {
        if let Some(index) = self.feedback.capture.take() {
            self.push(Command::EndCapture { index });
        }
    }
}
