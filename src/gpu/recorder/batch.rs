//! A batch: the command buffers of one submission, and everything that they keep alive.

use super::transfer::Lane;
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::Block;
use crate::gpu::pipeline::layout::Layout;
use crate::gpu::resource::{Reach, Resource, Usage};
use crate::gpu::{Device, Image, Result};
use arrayvec::ArrayVec;
use ash::vk;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

/// A batch is submitted unasked when it has this many commands, or pins this many bytes.
const MOST_COMMANDS: u32 = 8192;
const MOST_WEIGHT: u64 = 24 << 20;
const SETS_IN_A_POOL: u32 = 256;
const DESCRIPTORS_IN_A_POOL: u32 = 1024;

/// A reference to something that the recorder's open batch keeps alive. Unlike an `Arc`, it is
/// copied and dropped without atomic operations.
///
/// Only a recorder stores these, and it passes each to [`Batch::carry_over`] when it changes batch.
pub struct Held<T>(NonNull<T>);

// SAFETY: it is a shared reference.
unsafe impl<T: Sync> Send for Held<T> {}

impl<T> Held<T> {
    #[inline]
    pub fn is(self, other: &T) -> bool {
        std::ptr::eq(self.0.as_ptr(), other)
    }
}

impl<T: Resource> Held<T> {
    pub fn to_arc(self) -> Arc<T> {
        // SAFETY: a held resource comes from an `Arc` that a batch still has.
        unsafe {
            Arc::increment_strong_count(self.0.as_ptr());
            Arc::from_raw(self.0.as_ptr())
        }
    }
}

impl<T> Clone for Held<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Held<T> {}

impl<T> std::ops::Deref for Held<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the open batch has an `Arc` to it.
        unsafe { self.0.as_ref() }
    }
}

pub struct Batch {
    device: &'static Device,
    /// Unique in the process, and a multiple of four.
    pub id: u64,
    pool: vk::CommandPool,
    /// Gives new images their layout and their zeros. It runs first.
    setup: vk::CommandBuffer,
    /// Transfers that run ahead of `main`.
    pub early: Lane,
    pub main: Lane,
    pub command_count: u32,
    /// The bytes that it alone keeps from being reused.
    pub weight: u64,
    allocated_before: u64,
    held: Vec<Arc<dyn Resource>>,
    /// Each use that was counted in a `Usage`, and whether it was as a writer.
    uses: Vec<(Held<Usage>, bool)>,
    new_images: Vec<Held<Image>>,
    zeros: Option<Block>,
    /// Storage that buffers have left.
    blocks: Vec<Block>,
    descriptor_pools: Vec<vk::DescriptorPool>,
    descriptor_pools_used: usize,
}

impl Batch {
    pub fn new(device: &'static Device) -> Result<Self> {
        device.may_allocate()?;
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.adapter.family);
        // SAFETY: the family is the device's, and the pool is new.
        let (pool, buffers) = unsafe {
            let pool = device.raw.create_command_pool(&info, None)?;
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(3);
            let buffers = device.raw.allocate_command_buffers(&info);
            (pool, buffers.inspect_err(|_| device.raw.destroy_command_pool(pool, None))?)
        };
        Ok(Self {
            device,
            id: 0,
            pool,
            setup: buffers[0],
            early: Lane::new(buffers[1]),
            main: Lane::new(buffers[2]),
            command_count: 0,
            weight: 0,
            allocated_before: 0,
            held: Vec::new(),
            uses: Vec::new(),
            new_images: Vec::new(),
            zeros: None,
            blocks: Vec::new(),
            descriptor_pools: Vec::new(),
            descriptor_pools_used: 0,
        })
    }

    pub fn begin(&mut self) -> Result {
        static NEXT_ID: AtomicU64 = AtomicU64::new(4);
        self.id = NEXT_ID.fetch_add(4, Relaxed);
        self.allocated_before = self.device.memory_ever_allocated();
        self.main.begin(self.device)
    }

    /// Keeps a resource alive until the batch has finished.
    #[inline]
    pub fn hold<T: Resource>(&mut self, resource: &Arc<T>) -> Held<T> {
        if resource.usage().held_by.load(Relaxed) != self.id {
            self.keep(resource.clone());
        }
        // SAFETY: an `Arc` is never null.
        Held(unsafe { NonNull::new_unchecked(Arc::as_ptr(resource).cast_mut()) })
    }

    fn keep(&mut self, resource: Arc<dyn Resource>) {
        resource.usage().held_by.store(self.id, Relaxed);
        self.held.push(resource);
    }

    /// Holds what the previous batch, which has not been submitted yet, holds.
    pub fn carry_over<T: Resource>(&mut self, held: Held<T>) {
        self.hold(&held.to_arc());
    }

    /// Notes that a command uses the resource.
    #[inline]
    pub fn note_use<T: Resource>(&mut self, resource: Held<T>, reach: Reach, writes: bool) {
        let usage = resource.usage();
        if usage.used_by.load(Relaxed) != self.id + reach as u64 || writes {
            self.count_use(usage, reach, writes);
        }
    }

    fn count_use(&mut self, usage: &Usage, reach: Reach, writes: bool) {
        if usage.used_by.load(Relaxed) & !3 != self.id {
            usage.open_users.fetch_add(1, AcqRel);
            self.uses.push((Held(usage.into()), false));
        }
        usage.used_by.store(self.id + reach as u64, Relaxed);
        if writes && usage.written_by.load(Relaxed) != self.id {
            usage.written_by.store(self.id, Relaxed);
            usage.open_writers.fetch_add(1, AcqRel);
            self.uses.push((Held(usage.into()), true));
        }
    }

    #[inline]
    pub fn note_image_use(&mut self, image: Held<Image>, reach: Reach) {
        if !image.initialized.load(Relaxed) && image.usage().used_by.load(Relaxed) & !3 != self.id {
            self.new_images.push(image);
        }
        self.note_use(image, reach, false);
    }

    /// Keeps storage that a buffer has left until the commands that use it have finished.
    #[inline]
    pub fn keep_block(&mut self, block: Block, size: usize) {
        self.weight += size.max(crate::gpu::device::pool::ALIGNMENT) as u64;
        self.blocks.push(block);
    }

    pub fn descriptor_set(&mut self, layout: &Layout) -> Result<vk::DescriptorSet> {
        if let Some(&pool) = self.descriptor_pools[..self.descriptor_pools_used].last()
            && let Ok(set) = self.allocate_set(pool, layout)
        {
            return Ok(set);
        }
        if self.descriptor_pools_used == self.descriptor_pools.len() {
            // Every type from COMBINED_IMAGE_SAMPLER to STORAGE_BUFFER.
            let sizes: Vec<_> = (1..=vk::DescriptorType::STORAGE_BUFFER.as_raw())
                .map(|kind| vk::DescriptorPoolSize {
                    ty: vk::DescriptorType::from_raw(kind),
                    descriptor_count: DESCRIPTORS_IN_A_POOL,
                })
                .collect();
            let info =
                vk::DescriptorPoolCreateInfo::default().max_sets(SETS_IN_A_POOL).pool_sizes(&sizes);
            self.device.may_allocate()?;
            // SAFETY: the structure is complete.
            self.descriptor_pools
                .push(unsafe { self.device.raw.create_descriptor_pool(&info, None) }?);
        }
        self.descriptor_pools_used += 1;
        Ok(self.allocate_set(self.descriptor_pools[self.descriptor_pools_used - 1], layout)?)
    }

    fn allocate_set(
        &self,
        pool: vk::DescriptorPool,
        layout: &Layout,
    ) -> Result<vk::DescriptorSet, vk::Result> {
        let (layouts, mut set) = ([layout.set], vk::DescriptorSet::null());
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        let raw = &self.device.raw;
        // SAFETY: the pool is this batch's own, and there is room for the one set.
        unsafe { (raw.fp_v1_0().allocate_descriptor_sets)(raw.handle(), &info, &mut set) }
            .result_with_success(set)
    }

    pub fn is_worth_submitting(&self) -> bool {
        // A program may bind and delete things for ever without using them.
        const MOST_HELD_IDLY: usize = 256;
        self.command_count > 0 || !self.uses.is_empty() || self.held.len() > MOST_HELD_IDLY
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.command_count > MOST_COMMANDS || self.weight + self.newly_allocated() / 2 > MOST_WEIGHT
    }

    /// Of the memory allocated since the batch began, any may since have been deleted.
    #[inline]
    fn newly_allocated(&self) -> u64 {
        self.device.memory_ever_allocated() - self.allocated_before
    }

    /// Does the part of ending that may run out of memory, and says how many barriers the rest adds.
    pub fn prepare_to_end(&mut self) -> Result<u64> {
        self.new_images.retain(|image| !image.initialized.load(Relaxed));
        let zeros = self
            .new_images
            .iter()
            .map(|image| super::images::zeros_needed(image))
            .max()
            .unwrap_or(0);
        if zeros > 0 {
            let block = self.zeros.insert(Block::new(self.device, zeros, Heap::Cached)?);
            // SAFETY: the block is visible, new and of this size.
            unsafe { block.address().write_bytes(0, zeros) };
        }
        self.weight = self.weight.max(self.newly_allocated());
        let lanes =
            [&self.early, &self.main].into_iter().filter(|lane| lane.needs_barrier()).count();
        Ok(lanes as u64 + if self.new_images.is_empty() { 0 } else { 2 })
    }

    /// Ends the command buffers and lists them in order. The queue must be locked, so that
    /// whichever batch claims a new image is also the first to run.
    pub fn end(&mut self) -> Result<ArrayVec<vk::CommandBuffer, 3>> {
        let mut buffers = ArrayVec::new();
        self.new_images.retain(|image| !image.initialized.swap(true, Relaxed));
        if !self.new_images.is_empty() {
            let mut setup = Lane::new(self.setup);
            setup.begin(self.device)?;
            super::images::initialize(
                self.device,
                &mut setup,
                &self.new_images,
                self.zeros.as_ref(),
            );
            buffers.extend(setup.end(self.device)?);
        }
        buffers.extend(self.early.end(self.device)?);
        buffers.extend(self.main.end(self.device)?);
        Ok(buffers)
    }

    pub fn mark_submitted(&mut self, serial: u64) {
        for (usage, written) in self.uses.drain(..) {
            usage.submit(serial, written);
        }
    }

    /// Lets go of everything, once the GPU has finished.
    pub fn release(&mut self) {
        // SAFETY: nothing from these pools is pending.
        unsafe {
            _ = self.device.raw.reset_command_pool(self.pool, Default::default());
            for &pool in &self.descriptor_pools[..self.descriptor_pools_used] {
                _ = self.device.raw.reset_descriptor_pool(pool, Default::default());
            }
        }
        self.early.reset();
        self.main.reset();
        self.new_images.clear();
        self.held.clear();
        Block::free_all(self.device, &mut self.blocks);
        self.zeros = None;
        (self.command_count, self.weight, self.descriptor_pools_used) = (0, 0, 0);
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        // SAFETY: the device keeps a submitted batch until it has finished.
        unsafe {
            self.device.raw.destroy_command_pool(self.pool, None);
            for &pool in &self.descriptor_pools {
                self.device.raw.destroy_descriptor_pool(pool, None);
            }
        }
    }
}
