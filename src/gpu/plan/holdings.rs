//! Everything that one batch keeps alive, and what it notes about each thing.

use super::table::{Held, Table};
use super::{Access, Span};
use crate::gpu::device::pool::{Block, Slab};
use crate::gpu::resource::query::Segment;
use crate::gpu::{Buffer, BufferView, Device, Image, Program, Sampler};
use ash::vk;

/// A pass or a dispatch, counted from 1 in each batch.
pub type WorkNumber = u32;

/// Where a buffer's storage is.
#[derive(Clone, Copy)]
pub struct Place {
    pub slab: Held<Slab>,
    pub handle: vk::Buffer,
    pub offset: u64,
}

impl Place {
    pub fn span(self, offset: usize, size: usize) -> Span {
        Span { slab: self.slab, offset: self.offset + offset as u64, size: size as u64 }
    }
}

#[derive(Default)]
pub struct BufferNotes {
    /// Present while the buffer counts the batch among its users, which keeps it from moving.
    pub place: Option<Place>,
    /// The buffer also counts the batch among its writers.
    pub writes: bool,
    /// The last work that used it. The fields below describe that use.
    pub work: WorkNumber,
    pub access: Access,
    /// It used no byte from here on.
    pub used_until: usize,
    /// No command before this one refers to it.
    pub first_command: usize,
}

#[derive(Default)]
pub struct SlabNotes {
    pub work: WorkNumber,
    /// Where that work's use of it is in `Plan::uses`.
    pub use_index: usize,
}

#[derive(Default)]
pub struct ImageNotes {
    /// The last work that used it. The fields below describe that use.
    pub work: WorkNumber,
    /// By shaders.
    pub access: Access,
    /// Masks of the levels that shaders used, and of those that were attachments.
    pub levels: u32,
    pub attached_levels: u32,
    /// No command before this one refers to it.
    pub first_command: usize,
}

#[derive(Default)]
pub struct Holdings {
    pub buffers: Table<Buffer>,
    pub slabs: Table<Slab>,
    pub images: Table<Image>,
    pub texel_views: Table<BufferView>,
    pub samplers: Table<Sampler>,
    pub programs: Table<Program>,
    /// The notes give the work that began each, if this batch did.
    pub segments: Table<Segment>,
    /// Storage that buffers have left, and staging memory that belongs to no buffer.
    pub blocks: Vec<Block>,
    /// The bytes that the batch alone keeps from being reused.
    pub weight: u64,
}

impl Holdings {
    #[inline]
    pub fn place_of(&mut self, block: &Block) -> Place {
        let slab = block.slab();
        Place { slab: self.slabs.hold(slab), handle: slab.handle, offset: block.offset as u64 }
    }

    /// Keeps storage until the batch, and so every one before it, has finished.
    #[inline]
    pub fn keep_block(&mut self, block: Block, size: usize) {
        self.weight += size.max(crate::gpu::device::pool::ALIGNMENT) as u64;
        self.blocks.push(block);
    }

    pub fn count(&self) -> usize {
        let shader_side = self.samplers.entries().len() + self.programs.entries().len();
        self.buffers.entries().len() + self.images.entries().len() + shader_side
    }

    /// Turns the open batch's uses into those of a submission.
    pub fn mark_submitted(&self, serial: u64) {
        for entry in self.buffers.entries().iter().filter(|entry| entry.notes.place.is_some()) {
            entry.resource.lock().close_use(entry.notes.writes, serial);
        }
        for entry in self.segments.entries().iter().filter(|entry| entry.notes.is_some()) {
            entry.resource.mark_submitted(serial);
        }
    }

    /// Lets go of everything, once the GPU has finished.
    pub fn release(&mut self, device: &Device) {
        self.slabs.clear();
        self.texel_views.clear();
        self.buffers.clear();
        self.images.clear();
        self.samplers.clear();
        self.programs.clear();
        self.segments.clear();
        Block::free_all(device, &mut self.blocks);
        self.weight = 0;
    }
}
