//! Turns one context's state changes, draws and transfers into batches of Vulkan commands.
//!
//! A setter compares, stores and sets a dirty bit. A draw with nothing dirty joins the pending
//! ones; any other draw sends those, then what changed.
//!
//! Draws check no hazards. Within a render pass GL asks the program to place its own barriers,
//! and one barrier at the start of the pass covers everything that came before. Transfers
//! run ahead of the batch's passes when they touch nothing that those use.

pub mod batch;
pub mod blit;
pub mod buffers;
mod descriptors;
pub mod draw;
mod dynamic;
pub mod feedback;
pub mod images;
pub mod labels;
pub mod pass;
mod pipelines;
mod queries;
mod state;
mod stream;
mod transfer;
mod vertices;

use crate::gpu::device::queue::Presentation;
use crate::gpu::{Device, Error, Fence, Image, Result};
use ash::vk;
use batch::Batch;
use std::sync::Arc;
use std::time::Duration;

/// Totals since a recorder was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Vulkan's draw commands and dispatches. Draws that went out together count as one.
    pub draws: u64,
    pub passes: u64,
    pub barriers: u64,
    pub submits: u64,
    /// Times that the CPU needed the GPU to finish something.
    pub waits: u64,
    /// Copies from staging memory.
    pub uploads: u64,
    pub pipeline_compiles: u64,
}

bitflags::bitflags! {
    /// What the command buffer does not have yet.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Dirty: u32 {
        const PASS = 1;
        const PROGRAM = 1 << 1;
        const TOPOLOGY_CLASS = 1 << 2;
        const ASSEMBLY = 1 << 3;
        const RASTER = 1 << 4;
        const DEPTH_STENCIL = 1 << 5;
        const BLEND = 1 << 6;
        const MULTISAMPLE = 1 << 7;
        const VIEWPORTS = 1 << 8;
        const VERTEX_LAYOUT = 1 << 9;
        const VERTEX_BUFFERS = 1 << 10;
        const INDEX_BUFFER = 1 << 11;
        const DESCRIPTORS = 1 << 12;
        const QUERIES = 1 << 13;
        const FEEDBACK = 1 << 14;
        /// The formats or the sample count of the render targets.
        const TARGETS = 1 << 15;
    }
}

/// State persists across submits. Ranges must lie inside their resources, except that bindings
/// are clipped.
pub struct Recorder {
    device: &'static Device,
    dirty: Dirty,
    pending: draw::Pending,
    batch: Batch,
    counters: Counters,
    state: state::State,
    sent: dynamic::Sent,
    vertices: vertices::Vertices,
    descriptors: descriptors::Descriptors,
    pipelines: pipelines::Pipelines,
    rings: stream::Rings,
    pass: pass::Pass,
    queries: queries::Queries,
    feedback: feedback::Feedback,
    /// Draws are hidden from queries and transform feedback.
    internal: bool,
    /// The serial of this recorder's last submission.
    serial: u64,
    /// The last few images that resolves and presentation passed through.
    scratch_images: Vec<Arc<Image>>,
    /// The labelled regions that are open, outermost first.
    labels: Vec<std::ffi::CString>,
}

impl Recorder {
    pub fn new(device: &'static Device) -> Result<Self> {
        Ok(Self {
            device,
            dirty: Dirty::all(),
            pending: Default::default(),
            batch: device.begin_batch()?,
            counters: Counters::default(),
            state: Default::default(),
            sent: Default::default(),
            vertices: Default::default(),
            descriptors: Default::default(),
            pipelines: pipelines::Pipelines::new(device.capabilities()),
            rings: Default::default(),
            pass: Default::default(),
            queries: Default::default(),
            feedback: Default::default(),
            internal: false,
            serial: 0,
            scratch_images: Vec::new(),
            labels: Vec::new(),
        })
    }

    /// Submits what `record` records, apart from any context.
    pub(super) fn run_once(
        device: &'static Device,
        record: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let mut recorder = Self::new(device)?;
        record(&mut recorder)?;
        recorder.flush()
    }

    #[inline]
    pub fn device(&self) -> &'static Device {
        self.device
    }

    pub fn counters(&self) -> Counters {
        self.counters
    }

    pub(super) fn count_barriers(&mut self, count: u64) {
        self.counters.barriers += count;
    }

    /// While true, draws are hidden from queries and transform feedback: for blits and clears that draw.
    pub fn set_internal(&mut self, internal: bool) {
        if self.internal != internal {
            self.internal = internal;
            self.close_segments();
            self.interrupt_feedback();
        }
    }

    /// Comes before work that releasing a context causes. In an exit handler, even recording it would
    /// call a driver that may be gone.
    pub fn check_not_exiting(&self) -> Result {
        if self.device.close_if_too_late() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result {
        if self.batch.is_worth_submitting() || self.pass.has_clears() {
            self.check_not_exiting()?;
            self.submit(None)?;
        }
        if self.device.is_lost() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    pub fn finish(&mut self) -> Result {
        self.flush()?;
        self.wait(self.serial)?;
        self.device.retire();
        Ok(())
    }

    /// Flushes.
    pub fn fence(&mut self) -> Result<Fence> {
        self.flush()?;
        Ok(Fence::new(self.device, self.serial))
    }

    /// The command buffer, with every pending draw in it. All recording goes through here.
    #[inline]
    fn commands(&mut self) -> vk::CommandBuffer {
        self.send_pending_draws();
        self.batch.main.commands
    }

    pub(super) fn wait(&mut self, serial: u64) -> Result {
        if !self.device.is_known_complete(serial) {
            self.counters.waits += 1;
            self.device.wait_for_serial(serial, Duration::MAX);
        }
        if self.device.is_lost() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Keeps memory bounded in a program that never flushes. It may be called between any two
    /// operations, but not inside one.
    #[inline]
    fn submit_if_large(&mut self) -> Result {
        if self.batch.is_large() { self.submit(None).map(drop) } else { Ok(()) }
    }

    /// Submits the open batch and returns its serial. Without memory for the next batch, nothing
    /// is submitted and nothing is lost.
    #[inline(never)]
    pub(super) fn submit(&mut self, presentation: Option<Presentation>) -> Result<u64> {
        self.end_pass();
        let closing_barriers = self.batch.prepare_to_end()?;
        let finished = std::mem::replace(&mut self.batch, self.device.begin_batch()?);
        // What stays bound must be held by the new batch before the old one can let go of it.
        self.state.carry_over(&mut self.batch);
        self.vertices.carry_over(&mut self.batch);
        self.descriptors.carry_over(&mut self.batch);
        self.carry_over_labels(finished.main.commands);
        self.pipelines.bound = vk::Pipeline::null();
        self.sent = Default::default();
        self.dirty = Dirty::all();
        self.count_barriers(closing_barriers);
        self.counters.submits += 1;
        self.serial = self.device.submit(finished, presentation)?;
        self.device.save_pipeline_cache_when_due();
        if let Some(serial) = self.device.backlog() {
            self.wait(serial)?;
        }
        Ok(self.serial)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        // Contexts that share its resources expect its commands to take effect.
        if self.flush().is_err() {
            self.batch.mark_submitted(self.device.last_serial());
        }
    }
}
