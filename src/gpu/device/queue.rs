//! The queue: submitting batches, and learning when they are done.
//!
//! Each submission gets the next serial, which a timeline semaphore reaches when the GPU has
//! finished it and everything before it.

use super::{Device, exit};
use crate::config::settings;
use crate::gpu::recorder::batch::Batch;
use crate::gpu::{Error, Result};
use ash::vk;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

/// Submitting waits when the GPU is this far behind, so that memory stays bounded.
const MOST_BATCHES_IN_FLIGHT: usize = 16;
const MOST_WEIGHT_IN_FLIGHT: u64 = 96 << 20;

pub struct Queue {
    /// Locked for whatever Vulkan needs a queue to itself for.
    pub handle: Mutex<vk::Queue>,
    timeline: vk::Semaphore,
    batches: Mutex<Batches>,
    submitted: AtomicU64,
    completed: AtomicU64,
    lost: AtomicBool,
}

#[derive(Default)]
struct Batches {
    in_flight: VecDeque<(u64, Batch)>,
    spare: Vec<Batch>,
}

/// The semaphores that tie a submission to a swapchain image.
#[derive(Clone, Copy)]
pub struct Presentation {
    pub acquired: vk::Semaphore,
    pub drawn: vk::Semaphore,
}

/// A point in the device's work. Any thread may test or wait for it.
#[derive(Clone, Copy, Debug)]
pub struct Fence {
    device: &'static Device,
    serial: u64,
}

impl Fence {
    pub(in crate::gpu) fn new(device: &'static Device, serial: u64) -> Self {
        Self { device, serial }
    }

    pub fn is_signaled(&self) -> bool {
        self.device.has_completed(self.serial)
    }

    /// Whether it was signalled in time. A lost device signals everything.
    pub fn wait(&self, timeout: Duration) -> bool {
        self.device.wait_for_serial(self.serial, timeout)
    }
}

impl Queue {
    pub fn new(device: &ash::Device, family: u32) -> Result<Self, vk::Result> {
        let mut kind =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        // SAFETY: the device has a queue in this family, and timeline semaphores are in the floor.
        let (handle, timeline) =
            unsafe { (device.get_device_queue(family, 0), device.create_semaphore(&info, None)?) };
        Ok(Self {
            handle: Mutex::new(handle),
            timeline,
            batches: Mutex::default(),
            submitted: 0.into(),
            completed: 0.into(),
            lost: false.into(),
        })
    }
}

impl Device {
    pub fn is_lost(&self) -> bool {
        self.queue.lost.load(Relaxed)
    }

    /// Gives the device up: from now on nothing is submitted and nothing waits.
    pub fn lose(&self) {
        if self.close() {
            crate::log::error!("the Vulkan device was lost; nothing more will be drawn");
        }
    }

    /// `lose`, without a word. Returns whether the device was still in use.
    pub(super) fn close(&self) -> bool {
        // The GPU may in truth be alive, and must not be left with resources that are then freed.
        if !self.is_lost() && !self.is_inherited() {
            self.wait_on_timeline(self.last_serial(), Duration::from_secs(5)).ok();
        }
        let was_lost = self.queue.lost.swap(true, Relaxed);
        self.queue.completed.store(u64::MAX, Release);
        !was_lost
    }

    pub(in crate::gpu) fn last_serial(&self) -> u64 {
        self.queue.submitted.load(Acquire)
    }

    /// Like `has_completed`, but goes by what was last heard from the driver.
    #[inline]
    pub(in crate::gpu) fn is_known_complete(&self, serial: u64) -> bool {
        serial <= self.queue.completed.load(Acquire)
    }

    #[inline]
    pub(in crate::gpu) fn has_completed(&self, serial: u64) -> bool {
        self.is_known_complete(serial) || {
            self.poll();
            self.is_known_complete(serial)
        }
    }

    fn poll(&self) {
        // SAFETY: the semaphore lives as long as the device.
        match unsafe { self.raw.get_semaphore_counter_value(self.queue.timeline) } {
            Ok(serial) => _ = self.queue.completed.fetch_max(serial, Release),
            Err(_) => self.lose(),
        }
    }

    fn wait_on_timeline(&self, serial: u64, timeout: Duration) -> Result<(), vk::Result> {
        let (semaphores, values) = ([self.queue.timeline], [serial]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        // SAFETY: the semaphore lives as long as the device.
        unsafe {
            self.raw.wait_semaphores(&info, timeout.as_nanos().try_into().unwrap_or(u64::MAX))
        }
    }

    /// Whether the serial completed in time.
    pub(in crate::gpu) fn wait_for_serial(&self, serial: u64, timeout: Duration) -> bool {
        if self.is_known_complete(serial) {
            return true;
        }
        match if self.is_inherited() {
            Err(vk::Result::ERROR_DEVICE_LOST)
        } else {
            self.wait_on_timeline(serial, timeout)
        } {
            Ok(()) => _ = self.queue.completed.fetch_max(serial, Release),
            Err(vk::Result::TIMEOUT) => return false,
            Err(_) => self.lose(),
        }
        true
    }

    /// Lets go of what finished batches kept alive.
    pub(in crate::gpu) fn retire(&self) {
        loop {
            let mut batches = self.queue.batches.lock();
            let finished =
                batches.in_flight.pop_front_if(|(serial, _)| self.has_completed(*serial));
            drop(batches);
            let Some((_, mut batch)) = finished else { break };
            batch.release();
            self.queue.batches.lock().spare.push(batch);
        }
        self.pool.trim_if_large();
    }

    /// An empty batch, ready to record.
    pub(in crate::gpu) fn begin_batch(&'static self) -> Result<Batch> {
        self.retire();
        let spare = self.queue.batches.lock().spare.pop();
        let mut batch = spare.map_or_else(|| Batch::new(self), Ok)?;
        batch.begin()?;
        Ok(batch)
    }

    /// Submits a batch and returns its serial. The batch is consumed even on failure.
    pub(in crate::gpu) fn submit(
        &self,
        mut batch: Batch,
        presentation: Option<Presentation>,
    ) -> Result<u64> {
        exit::watch_thread();
        let queue = self.queue.handle.lock();
        if exit::is_too_late(self) {
            self.close();
        }
        let serial = self.last_serial() + 1;
        let mut result = Err(Error::DeviceLost);
        if !self.is_lost() && settings().lose_device != Some(serial) {
            result = self.send(*queue, &mut batch, serial, presentation);
        }
        // Commands that were dropped leave resources in no known state, whatever the reason.
        match result {
            Ok(()) => self.queue.submitted.store(serial, Release),
            Err(_) => self.lose(),
        }
        batch.mark_submitted(serial);
        self.queue.batches.lock().in_flight.push_back((serial, batch));
        result.map(|()| serial).map_err(|_| Error::DeviceLost)
    }

    fn send(
        &self,
        queue: vk::Queue,
        batch: &mut Batch,
        serial: u64,
        presentation: Option<Presentation>,
    ) -> Result {
        let commands = batch.end()?;
        let extra = usize::from(presentation.is_some());
        let waits = [presentation.map(|p| p.acquired).unwrap_or_default()];
        let signals = [self.queue.timeline, presentation.map(|p| p.drawn).unwrap_or_default()];
        let values = [serial, 0];
        let mut timeline = vk::TimelineSemaphoreSubmitInfo::default()
            .signal_semaphore_values(&values[..1 + extra]);
        let info = vk::SubmitInfo::default()
            .command_buffers(&commands)
            .wait_semaphores(&waits[..extra])
            .wait_dst_stage_mask(&[vk::PipelineStageFlags::TRANSFER][..extra])
            .signal_semaphores(&signals[..1 + extra])
            .push_next(&mut timeline);
        // SAFETY: the queue is locked, and the batch keeps all that its commands use.
        Ok(unsafe { self.raw.queue_submit(queue, &[info], vk::Fence::null()) }?)
    }

    /// The serial to wait for before recording more, if the GPU has fallen far behind.
    pub(in crate::gpu) fn backlog(&self) -> Option<u64> {
        let batches = self.queue.batches.lock();
        let weight: u64 = batches.in_flight.iter().map(|(_, batch)| batch.weight).sum();
        let count = batches.in_flight.len();
        (count > MOST_BATCHES_IN_FLIGHT || count > 1 && weight > MOST_WEIGHT_IN_FLIGHT)
            .then(|| batches.in_flight[0].0)
    }
}
