//! Turns one context's state changes, draws and transfers into a [`Plan`], and submits it.
//!
//! A setter compares, stores and sets a dirty bit, and the next draw plans what changed and notes
//! what that uses. Between two draws of a pass, the setters of common bindings do that at once. A
//! draw that follows another with nothing planned in between joins its command.
//!
//! The open pass joins the plan's steps only when it ends. So a transfer goes ahead of it, unless
//! that would change what the pass reads or miss what it writes. Between the draws of one pass, GL
//! asks the program to place its own barriers.

mod blit;
mod buffers;
mod constants;
mod descriptors;
pub mod draw;
pub mod feedback;
pub mod images;
pub mod implicit;
pub mod labels;
pub mod mapping;
pub mod pass;
mod pipelines;
mod queries;
mod snapshots;
mod state;
mod stream;
pub mod table;
mod uses;
mod vertices;

use crate::gpu::device::queue::{Batch, Presentation};
use crate::gpu::external::Handshake;
use crate::gpu::plan::holdings::Holdings;
use crate::gpu::plan::{Command, Plan, Step};
use crate::gpu::{Device, Error, Fence, Image, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A batch is submitted unasked when it has this many commands, or pins this many bytes. Ending a
/// pass costs a tiled GPU dearly, so one that is open may go on for longer.
const MOST_COMMANDS: usize = 16 << 10;
const MOST_COMMANDS_IN_A_PASS: usize = 96 << 10;
const MOST_WEIGHT: u64 = 24 << 20;
/// A program may bind and delete things for ever without using them.
const MOST_HELD_IDLY: usize = 256;
const MOST_FENCE_POLLS: u32 = 64;
/// Some programs flush after every object, which would cost a submit and a pass each.
const LEAST_FLUSH_INTERVAL: Duration = Duration::from_millis(1);
const MOST_UNFLUSHED_STEPS: usize = 64;

/// Totals since a recorder was made. Passes, barriers and bytes count when they are submitted.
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
    /// What passes loaded, stored and resolved: a tiled GPU's traffic for its targets.
    pub target_bytes: u64,
}

bitflags::bitflags! {
    /// What the plan does not have yet.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Dirty: u32 {
        /// A pass that knows that it is drawn in.
        const PASS = 1;
        const PROGRAM = 1 << 1;
        const TOPOLOGY_CLASS = 1 << 2;
        const ASSEMBLY = 1 << 3;
        const RASTER = 1 << 4;
        const DEPTH_STENCIL = 1 << 5;
        const TARGET_BLENDS = 1 << 6;
/// The blend constant, and the logic op.
const COMMON_BLEND = 1 << 16;
const BLEND = Self::TARGET_BLENDS.bits() | Self::COMMON_BLEND.bits();
        const MULTISAMPLE = 1 << 7;
        const VIEWPORTS = 1 << 8;
        const VERTEX_LAYOUT = 1 << 9;
        const VERTEX_BUFFERS = 1 << 10;
        const INDEX_BUFFER = 1 << 11;
        const DESCRIPTORS = 1 << 12;
        /// The active queries, and the condition.
        const QUERIES = 1 << 13;
        const FEEDBACK = 1 << 14;
        /// The formats or the sample count of the render targets.
        const TARGETS = 1 << 15;
        const CONSTANTS = 1 << 17;
    }
}

/// State persists across submits. Ranges must lie inside their resources, except that bindings
/// are clipped.
pub struct Recorder {
    device: &'static Device,
    dirty: Dirty,

    plan: Plan,
    held: Holdings,
    work: uses::Work,
    counters: Counters,
    state: state::State,
    vertices: vertices::Vertices,
    descriptors: descriptors::Descriptors,
    table: table::Table,
    constants: constants::Constants,
    pipelines: pipelines::Pipelines,
    rings: stream::Rings,
    pass: pass::Passes,
    queries: queries::Queries,
    feedback: feedback::Feedback,
    snapshots: snapshots::Snapshots,
    companions: implicit::Companions,
    /// The caller's state is put aside, so nothing may be submitted.
    is_loading_samples: bool,
    /// Draws are hidden from queries and transform feedback, and are unconditional.
    internal: bool,
    /// Its own id, and that of its open batch.
    id: u64,
    batch: u64,
    /// `Device::memory_ever_allocated` when that batch began.
    allocated_before: u64,
    /// Whether a fence refers to it.
    has_promised: bool,
    /// How often a fence in it was looked at.
    fence_polls: u32,
    /// When `flush_unless_frequent` last flushed.
    flushed_at: Option<Instant>,
    /// The serial of this recorder's last submission.
    serial: u64,
    /// The last few images that resolves and presentation passed through.
    scratch_images: Vec<Arc<Image>>,
    /// What `read_buffer` last returned.
    scratch_bytes: Vec<u8>,
    /// The labelled regions that are open, outermost first.
    labels: Vec<std::ffi::CString>,
    /// How many were open when the batch began.
    resumed_labels: usize,
}

fn new_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

impl Recorder {
    pub fn new(device: &'static Device) -> Result<Self> {
        device.may_allocate()?;
        device.recorders.fetch_add(1, Relaxed);
        Ok(Self {
            device,
            dirty: Dirty::all(),

            plan: Plan::default(),
            held: Holdings::default(),
            work: Default::default(),
            counters: Counters::default(),
            state: Default::default(),
            vertices: Default::default(),
            descriptors: Default::default(),
            table: Default::default(),
            constants: Default::default(),
            pipelines: pipelines::Pipelines::new(device.capabilities()),
            rings: Default::default(),
            pass: Default::default(),
            queries: Default::default(),
            feedback: Default::default(),
            snapshots: Default::default(),
            companions: Default::default(),
            is_loading_samples: false,
            internal: false,
            id: new_id(),
            batch: new_id(),
            allocated_before: device.memory_ever_allocated(),
            has_promised: false,
            fence_polls: 0,
            flushed_at: None,
            serial: 0,
            scratch_images: Vec::new(),
            scratch_bytes: Vec::new(),
            labels: Vec::new(),
            resumed_labels: 0,
        })
    }

    #[inline]
    pub fn device(&self) -> &'static Device {
        self.device
    }

    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// While true, draws are hidden from queries and transform feedback, and no condition applies
    /// to them: for blits and clears that draw.
    pub fn set_internal(&mut self, internal: bool) {
        if self.internal != internal {
            self.internal = internal;
            self.close_segments();
            self.interrupt_feedback();
        }
    }

    /// Comes before submitting. In an exit handler, even recording could call a driver that is gone.
    pub fn check_not_exiting(&self) -> Result {
        if self.device.close_if_too_late() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result {
        // The first steps only open the labelled regions again.
        let has_steps = self
            .plan
            .steps
            .iter()
            .skip(self.resumed_labels)
            .any(|step| !matches!(step, Step::Discard { .. }));
        if has_steps || self.pass.is_open() || self.held.count() > MOST_HELD_IDLY {
            self.check_not_exiting()?;
            self.submit(None)?;
        }
        if self.device.is_lost() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// A flush that is left out if it comes hard on the heels of another, would end a pass, and could
    /// be noticed only through this recorder, which submits before it shows anything.
    pub fn flush_unless_frequent(&mut self) -> Result {
        let now = Instant::now();
        let is_frequent = self.flushed_at.is_some_and(|last| now - last < LEAST_FLUSH_INTERVAL);
        if is_frequent && self.pass.is_open() && self.is_unwatched() && !self.device.is_lost() {
            return Ok(());
        }
        self.flushed_at = Some(now);
        self.flush()
    }

    /// Whether no other context, program or mapping, and no fence, waits for the open batch.
    fn is_unwatched(&self) -> bool {
        let (buffers, images) = (self.held.buffers.entries(), self.held.images.entries());
        self.device.recorders.load(Relaxed) == 1
            && !self.has_promised
            && self.plan.steps.len() < MOST_UNFLUSHED_STEPS
            && !buffers.iter().any(|entry| entry.notes.writes)
            && images.iter().all(|entry| entry.resource.owner().is_none())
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

    /// A fence that leaves the open pass open. It is signalled only after the next flush.
    pub fn deferred_fence(&mut self) -> Result<Fence> {
        self.has_promised |= self.pass.is_open();
        if self.pass.is_open() { Ok(Fence::promise(self.device, self.batch)) } else { self.fence() }
    }

    /// Comes before looking at a fence, and flushes if the fence is waiting for that: at once if the
    /// caller `insists`, and else only if it keeps looking, so that a loop that polls does end.
    pub fn hasten(&mut self, fence: Fence, insists: bool) -> Result {
        if fence.follows_batch(self.batch) {
            self.fence_polls += 1;
            if insists || self.fence_polls > MOST_FENCE_POLLS {
                self.submit(None)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, command: Command) {
        self.plan.commands.push(command);
    }

    /// Adds a command that may stand inside a pass or outside.
    fn push_anywhere(&mut self, command: Command) {
        self.push(command);
        if !self.pass.is_open() {
            self.close_work(None);
        }
    }

    pub(super) fn wait(&mut self, serial: u64) -> Result {
        if !self.device.has_completed(serial) {
            self.counters.waits += 1;
            self.device.wait_for_serial(serial, Duration::MAX);
        }
        if self.device.is_lost() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Of the memory allocated since the batch began, any may since have been deleted.
    #[inline]
    fn newly_allocated(&self) -> u64 {
        self.device.memory_ever_allocated() - self.allocated_before
    }

    #[inline]
    fn is_heavy(&self) -> bool {
        self.held.weight + self.newly_allocated() / 2 > MOST_WEIGHT
    }

    /// Keeps memory bounded in a program that never flushes. It may be called between any two
    /// operations, but not inside one: it renumbers all that is held.
    #[inline]
    fn submit_if_large(&mut self) -> Result {
        let Plan { commands, steps, runs, .. } = &self.plan;
        let most = if self.pass.is_open() { MOST_COMMANDS_IN_A_PASS } else { MOST_COMMANDS };
        let is_large = commands.len() + 4 * steps.len() + runs.len() / 2 > most || self.is_heavy();
        if is_large && !self.is_loading_samples {
            self.submit(None)?;
        }
        Ok(())
    }

    /// Submits the open batch and returns its serial. Without memory for that, nothing is submitted
    /// and nothing is lost.
    #[inline(never)]
    pub(super) fn submit(&mut self, presentation: Option<Presentation>) -> Result<u64> {
        self.submit_as(self.device.empty_batch()?, presentation)
    }

    /// Submits even an empty batch, with semaphores, and brings shared images up to date in it.
    pub(super) fn submit_with(&mut self, images: &[&Arc<Image>], handshake: Handshake) -> Result {
        self.check_not_exiting()?;
        let mut batch = self.device.empty_batch()?;
        batch.pools.handshake = handshake;
        images.iter().for_each(|image| _ = self.held.images.hold(image));
        self.submit_as(batch, None).map(drop)
    }

    fn submit_as(&mut self, mut batch: Batch, presentation: Option<Presentation>) -> Result<u64> {
        self.end_pass();
        self.suspend_labels();
        self.held.weight = self.held.weight.max(self.newly_allocated());
        std::mem::swap(&mut self.held, &mut batch.held);
        (batch.id, batch.presentation) =
            (std::mem::replace(&mut self.batch, new_id()), presentation);
        // What stays bound must be held by the new batch before the old one can let go of it.
        self.state.carry_over(&mut self.held, &batch.held);
        self.vertices.carry_over(&mut self.held, &batch.held);
        self.descriptors.carry_over(&mut self.held, &batch.held);
        self.table.begin_batch();
        self.rings.begin_batch();
        self.pipelines.begin_batch();
        self.pass.begin_batch();
        self.snapshots.begin_batch();
        let submitted = self.device.submit(&mut self.plan, batch, self.id, &mut self.counters);
        self.plan.clear();
        (self.dirty, self.work) = (Dirty::all(), Default::default());
        (self.allocated_before, self.fence_polls) = (self.device.memory_ever_allocated(), 0);
        self.has_promised = false;
        self.resume_labels();
        self.counters.submits += 1;
        self.serial = submitted?;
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
        if !crate::gpu::is_exiting() {
            _ = self.flush();
        }
        self.device.abandon(self.batch, std::mem::take(&mut self.held));
        self.device.recorders.fetch_sub(1, Relaxed);
    }
}
