//! The queue: submitting batches, and learning when they are done.
//!
//! Each submission gets the next serial and a Vulkan fence, which says that it and everything before
//! it has finished. Submitting never waits for the Vulkan queue, which a thread that presents may
//! hold for a whole frame: the batch is left for whoever holds it to send.

use super::{Device, exit};
use crate::config::settings;
use crate::gpu::encode::{self, Pools};
use crate::gpu::plan::Plan;
use crate::gpu::plan::holdings::Holdings;
use crate::gpu::{Counters, Error, Result};
use ash::vk;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// Submitting waits when the GPU is this far behind, so that memory stays bounded.
const MOST_BATCHES_IN_FLIGHT: usize = 16;
const MOST_WEIGHT_IN_FLIGHT: u64 = 96 << 20;

pub struct Queue {
    /// Locked for whatever Vulkan needs a queue to itself for. See [`Device::with_queue`].
    pub(super) handle: Mutex<vk::Queue>,
    /// Locked while a batch is encoded and numbered, so that the tracker sees the queue's order.
    encoder: Mutex<encode::Shared>,
    batches: Mutex<Batches>,
    /// The last serial that was given out, that Vulkan has, and that is known to have finished.
    submitted: AtomicU64,
    sent: AtomicU64,
    completed: AtomicU64,
    lost: AtomicBool,
}

#[derive(Default)]
struct Batches {
    in_flight: VecDeque<Batch>,
    spare: Vec<Batch>,
    /// The ids of open batches that a [`Fence`] refers to.
    promised: Vec<u64>,
}

/// The semaphores that tie a submission to a swapchain image.
#[derive(Clone, Copy)]
pub struct Presentation {
    pub acquired: vk::Semaphore,
    pub drawn: vk::Semaphore,
}

/// Whoever waits for it shares it, so that it is not reset under them.
struct Signal(&'static Device, vk::Fence);

impl Signal {
    fn new(device: &'static Device) -> Result<Arc<Self>> {
        // SAFETY: the structure is complete.
        Ok(Arc::new(Self(device, unsafe { device.raw.create_fence(&Default::default(), None) }?)))
    }
}

impl Drop for Signal {
    fn drop(&mut self) {
        // SAFETY: a batch keeps it until it is signalled.
        unsafe { self.0.raw.destroy_fence(self.1, None) };
    }
}

/// One submission, and everything that must last until it has finished.
pub struct Batch {
    /// That of the recorder's open batch, which it was.
    pub id: u64,
    pub held: Holdings,
    pub presentation: Option<Presentation>,
    pub pools: Pools,
    signal: Arc<Signal>,
    serial: u64,
}

/// A point in the device's work. Any thread may test or wait for it.
#[derive(Clone, Copy, Debug)]
pub struct Fence {
    device: &'static Device,
    point: Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Point {
    Serial(u64),
    /// The end of the batch with this id, which was still open.
    Batch(u64),
}

impl Fence {
    pub(in crate::gpu) fn new(device: &'static Device, serial: u64) -> Self {
        Self { device, point: Point::Serial(serial) }
    }

    pub(in crate::gpu) fn promise(device: &'static Device, batch: u64) -> Self {
        let promised = &mut device.queue.batches.lock().promised;
        if !promised.contains(&batch) {
            promised.push(batch);
        }
        Self { device, point: Point::Batch(batch) }
    }

    pub(in crate::gpu) fn follows_batch(&self, batch: u64) -> bool {
        self.point == Point::Batch(batch)
    }

    /// `None` until its batch is submitted.
    fn serial(&self) -> Option<u64> {
        match self.point {
            Point::Serial(serial) => Some(serial),
            Point::Batch(id) => {
                let batches = self.device.queue.batches.lock();
                if batches.promised.contains(&id) && !self.device.is_lost() {
                    return None;
                }
                let found = batches.in_flight.iter().find(|batch| batch.id == id);
                Some(found.map_or(0, |batch| batch.serial))
            }
        }
    }

    pub fn is_signaled(&self) -> bool {
        self.serial().is_some_and(|serial| self.device.has_completed(serial))
    }

    /// Whether it was signalled in time. A lost device signals everything.
    pub fn wait(&self, timeout: Duration) -> bool {
        let start = Instant::now();
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            match self.serial() {
                Some(serial) => return self.device.wait_for_serial(serial, left),
                None if left.is_zero() => return false,
                // Another thread's context has yet to flush, which is rare.
                None => std::thread::sleep(left.min(Duration::from_micros(200))),
            }
        }
    }
}

impl Queue {
    pub fn new(device: &ash::Device, family: u32) -> Self {
        Self {
            // SAFETY: the device has a queue in this family.
            handle: Mutex::new(unsafe { device.get_device_queue(family, 0) }),
            encoder: Mutex::default(),
            batches: Mutex::default(),
            submitted: 0.into(),
            sent: 0.into(),
            completed: 0.into(),
            lost: false.into(),
        }
    }
}

impl Device {
    pub fn is_lost(&self) -> bool {
        self.queue.lost.load(Relaxed)
    }

    /// Gives the device up: from now on nothing is submitted and nothing waits.
    pub fn lose(&self) {
        let _queue = self.queue.handle.try_lock_for(Duration::from_secs(1));
        self.lose_with_queue();
    }

    fn lose_with_queue(&self) {
        if self.close() {
            crate::log::error!("the Vulkan device was lost; nothing more will be drawn");
        }
    }

    /// `lose`, without a word, for a caller that holds the queue. Returns whether the device was
    /// still in use.
    pub(super) fn close(&self) -> bool {
        // The GPU may in truth be alive, and must not be left with resources that are then freed.
        if !self.is_lost() && !self.is_inherited() {
            _ = self.wait_on_fence(self.queue.sent.load(Acquire), Duration::from_secs(5));
        }
        let was_lost = self.queue.lost.swap(true, Relaxed);
        self.queue.completed.store(u64::MAX, Release);
        !was_lost
    }

    pub(in crate::gpu) fn last_serial(&self) -> u64 {
        self.queue.submitted.load(SeqCst)
    }

    /// Like `has_completed`, but goes by what was last heard from the driver.
    #[inline]
    pub(in crate::gpu) fn is_known_complete(&self, serial: u64) -> bool {
        serial <= self.queue.completed.load(Acquire)
    }

    #[inline]
    pub(in crate::gpu) fn has_completed(&self, serial: u64) -> bool {
        self.is_known_complete(serial) || self.poll(serial)
    }

    fn poll(&self, serial: u64) -> bool {
        if serial > self.queue.sent.load(Acquire) {
            return false;
        }
        let Some(signal) = self.signal_of(serial) else { return true };
        // SAFETY: the fence has been submitted, and is not reset while it is shared.
        match unsafe { self.raw.get_fence_status(signal.1) } {
            Ok(false) => return false,
            Ok(true) => _ = self.queue.completed.fetch_max(serial, Release),
            Err(_) => self.lose(),
        }
        true
    }

    /// `None` if the batch has been retired.
    fn signal_of(&self, serial: u64) -> Option<Arc<Signal>> {
        let batches = self.queue.batches.lock();
        let found = batches.in_flight.iter().find(|batch| batch.serial == serial);
        found.map(|batch| batch.signal.clone())
    }

    /// The serial has been sent.
    fn wait_on_fence(&self, serial: u64, timeout: Duration) -> Result<(), vk::Result> {
        let Some(signal) = self.signal_of(serial) else { return Ok(()) };
        let nanoseconds = timeout.as_nanos().try_into().unwrap_or(u64::MAX);
        // SAFETY: the fence has been submitted, and is not reset while it is shared.
        unsafe { self.raw.wait_for_fences(&[signal.1], true, nanoseconds) }
    }

    /// Whether the serial completed in time.
    pub(in crate::gpu) fn wait_for_serial(&self, serial: u64, timeout: Duration) -> bool {
        if self.is_known_complete(serial) {
            return true;
        }
        if self.is_inherited() {
            self.lose_with_queue();
            return true;
        }
        if serial > self.last_serial() {
            // Resources learn a serial just before its batch joins the others.
            drop(self.queue.encoder.lock());
        }
        if serial > self.queue.sent.load(Acquire) {
            let Some(queue) = self.queue.handle.try_lock_for(timeout) else { return false };
            self.send_all(*queue);
            drop(queue);
            self.send_unless_busy();
        }
        if !self.is_lost() {
            match self.wait_on_fence(serial, timeout) {
                Ok(()) => _ = self.queue.completed.fetch_max(serial, Release),
                Err(vk::Result::TIMEOUT) => return false,
                Err(_) => self.lose(),
            }
        }
        true
    }

    /// Lets go of what finished batches kept alive.
    pub(in crate::gpu) fn retire(&self) {
        loop {
            let oldest = self.queue.batches.lock().in_flight.front().map(|batch| batch.serial);
            let Some(serial) = oldest.filter(|&serial| self.has_completed(serial)) else { break };
            let mut batches = self.queue.batches.lock();
            let finished = batches.in_flight.pop_front_if(|batch| batch.serial == serial);
            drop(batches);
            if let Some(mut batch) = finished {
                batch.pools.reset();
                batch.held.release(self);
                self.queue.batches.lock().spare.push(batch);
            }
        }
        self.pool.trim_if_large();
    }

    /// A batch that holds nothing. This is the part of submitting that may fail harmlessly.
    pub(in crate::gpu) fn empty_batch(&'static self) -> Result<Batch> {
        if self.is_inherited() {
            self.lose_with_queue();
            return Err(Error::DeviceLost);
        }
        self.retire();
        let spare = self.queue.batches.lock().spare.pop();
        let Some(mut batch) = spare else {
            self.may_allocate()?;
            let (pools, signal) = (Pools::new(self)?, Signal::new(self)?);
            let held = Holdings::default();
            return Ok(Batch { id: 0, held, presentation: None, pools, signal, serial: 0 });
        };
        match Arc::get_mut(&mut batch.signal) {
            // SAFETY: its submission has finished, and nobody else has the fence.
            Some(signal) => unsafe { self.raw.reset_fences(&[signal.1]) }?,
            None => batch.signal = Signal::new(self)?,
        }
        Ok(batch)
    }

    /// Encodes and submits a plan, adds its cost to `counters` and returns its serial. Commands that
    /// were dropped leave resources in no known state, so any failure loses the device.
    pub(in crate::gpu) fn submit(
        &'static self,
        plan: &mut Plan,
        mut batch: Batch,
        author: u64,
        counters: &mut Counters,
    ) -> Result<u64> {
        exit::watch_thread();
        self.close_if_too_late();
        let mut shared = self.queue.encoder.lock();
        let serial = self.last_serial() + 1;
        if !self.is_lost() {
            self.plan_first_contents(plan, &mut batch.held);
            let (held, pools) = (&batch.held, &mut batch.pools);
            if settings().lose_device == Some(serial)
                || encode::encode(&mut shared, plan, held, pools, author, counters).is_err()
            {
                self.lose();
            }
        }
        let is_awaited_outside = !batch.pools.handshake.is_empty();
        batch.serial = serial;
        batch.held.mark_submitted(serial);
        let mut batches = self.queue.batches.lock();
        batches.promised.retain(|&promised| promised != batch.id);
        batches.in_flight.push_back(batch);
        drop(batches);
        self.queue.submitted.store(serial, SeqCst);
        drop(shared);
        if is_awaited_outside {
            // The caller may go on to tell another process, whose wait must find the batch's signal.
            self.with_queue(|_| ());
        }
        self.send_unless_busy();
        if self.is_lost() { Err(Error::DeviceLost) } else { Ok(serial) }
    }

    /// Ends an open batch that will never be submitted.
    pub(in crate::gpu) fn abandon(&self, id: u64, mut held: Holdings) {
        held.mark_submitted(self.last_serial());
        let mut batches = self.queue.batches.lock();
        batches.promised.retain(|&promised| promised != id);
        // Earlier batches may still use the storage that it took from buffers.
        if let Some(last) = batches.in_flight.back_mut() {
            last.held.blocks.append(&mut held.blocks);
        }
    }

    /// Runs `work` with every queue of the device to itself, after all that has been submitted.
    pub(in crate::gpu) fn with_queue<R>(&self, work: impl FnOnce(vk::Queue) -> R) -> R {
        let queue = self.queue.handle.lock();
        self.send_all(*queue);
        let result = work(*queue);
        drop(queue);
        self.send_unless_busy();
        result
    }

    /// Whoever lets go of the queue calls this, so that no batch is left behind.
    fn send_unless_busy(&self) {
        std::sync::atomic::fence(SeqCst);
        while self.queue.sent.load(Acquire) < self.last_serial()
            && !self.is_lost()
            && let Some(queue) = self.queue.handle.try_lock()
        {
            self.send_all(*queue);
            drop(queue);
            std::sync::atomic::fence(SeqCst);
        }
    }

    /// The caller holds the queue.
    fn send_all(&self, queue: vk::Queue) {
        for serial in self.queue.sent.load(Acquire) + 1..=self.last_serial() {
            match self.send(queue, serial) {
                Ok(()) => self.queue.sent.store(serial, Release),
                Err(_) => return self.lose_with_queue(),
            }
        }
    }

    fn send(&self, queue: vk::Queue, serial: u64) -> Result {
        let batches = self.queue.batches.lock();
        let found = batches.in_flight.iter().find(|batch| batch.serial == serial);
        let batch = found.filter(|_| !self.is_lost()).ok_or(Error::DeviceLost)?;
        let (commands, signal) = ([batch.pools.commands], batch.signal.clone());
        let acquired = batch.presentation.map(|presentation| presentation.acquired);
        let drawn = batch.presentation.map(|presentation| presentation.drawn);
        let (device, mut handshake) = (signal.0, batch.pools.handshake.clone());
        drop(batches);
        let [mut waits, mut signals] = handshake.begin(device);
        let mut stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; waits.len()];
        waits.extend(acquired);
        stages.extend(acquired.map(|_| vk::PipelineStageFlags::TRANSFER));
        signals.extend(drawn);
        let info = vk::SubmitInfo::default()
            .command_buffers(&commands)
            .wait_semaphores(&waits)
            .wait_dst_stage_mask(&stages)
            .signal_semaphores(&signals);
        // SAFETY: the queue is locked, and the batch keeps all that its commands use.
        unsafe { self.raw.queue_submit(queue, &[info], signal.1) }?;
        if !handshake.is_empty() {
            if !handshake.end() {
                self.wait_on_fence(serial, Duration::MAX)?;
            }
            // The batch keeps the semaphores that were made just now too.
            let mut batches = self.queue.batches.lock();
            if let Some(batch) = batches.in_flight.iter_mut().find(|batch| batch.serial == serial) {
                batch.pools.handshake = handshake;
            }
        }
        Ok(())
    }

    /// The serial to wait for before recording more, if the GPU has fallen far behind.
    pub(in crate::gpu) fn backlog(&self) -> Option<u64> {
        let batches = self.queue.batches.lock();
        let weight: u64 = batches.in_flight.iter().map(|batch| batch.held.weight).sum();
        let count = batches.in_flight.len();
        (count > MOST_BATCHES_IN_FLIGHT || count > 1 && weight > MOST_WEIGHT_IN_FLIGHT)
            .then(|| batches.in_flight[0].serial)
    }
}
