//! Where a buffer's bytes are now, and who may still touch them.
//!
//! The CPU reaches the bytes only through a locked [`Storage`], and never reads memory that is not
//! cached: a buffer in the GPU's own memory is read and mapped through a [`Shadow`].

use crate::gpu::device::pool::Block;
use crate::gpu::{Device, Error, Result};
use std::ops::Range;

/// GL promises that mappings have this alignment.
const MAP_ALIGNMENT: usize = 64;

/// A copy of a buffer in ordinary memory. It starts as zeros.
#[derive(Debug)]
pub struct Shadow {
    memory: Vec<u8>,
    start: usize,
    /// Every byte is what the buffer will hold once all recorded commands have run.
    pub is_current: bool,
    /// Getting it again would take a wait, so it outlasts mappings.
    pub is_kept: bool,
}

impl Shadow {
    pub fn new(size: usize) -> Result<Self> {
        let memory = bytemuck::try_zeroed_vec::<u8>(size + MAP_ALIGNMENT - 1);
        let memory = memory.map_err(|()| Error::OutOfMemory)?;
        let start = memory.as_ptr().addr().wrapping_neg() % MAP_ALIGNMENT;
        Ok(Self { memory, start, is_current: false, is_kept: false })
    }

    pub fn bytes(&mut self, range: Range<usize>) -> &mut [u8] {
        &mut self.memory[self.start..][range]
    }

    pub fn address(&mut self) -> *mut u8 {
        self.memory.as_mut_ptr().wrapping_add(self.start)
    }
}

#[derive(Clone, Debug)]
pub struct Mapping {
    pub range: Range<usize>,
    pub writes: bool,
    /// The address leads into the shadow, and unmapping uploads the range.
    pub is_shadowed: bool,
    /// No earlier command cares what the range holds.
    pub is_unused: bool,
}

#[derive(Debug)]
pub struct Storage {
    pub block: Block,
    size: usize,
    pub shadow: Option<Shadow>,
    pub mapping: Option<Mapping>,
    /// It is mapped for good, so any byte may change at any time.
    pub is_persistent: bool,
    /// A texel view remembers where the block is.
    pub is_viewed: bool,
    /// Nothing from here on was written since it was made or discarded, so no command cares what
    /// those bytes hold.
    pub touched: usize,
    /// Changes with every write that is recorded or made by the CPU.
    pub version: u64,
    /// The GPU has put something in it that did not come from the CPU.
    pub is_computed: bool,
    /// The GPU may have written bytes that the CPU's caches hold.
    has_stale_cache: bool,
    /// How many open batches use the block, and how many of those write it.
    pub open_users: u32,
    pub open_writers: u32,
    /// Of the last submissions that used and that wrote the block.
    pub serial: u64,
    pub write_serial: u64,
}

impl Storage {
    /// `block` holds `size` bytes or more.
    pub fn new(block: Block, size: usize) -> Self {
        Self {
            block,
            size,
            shadow: None,
            mapping: None,
            is_persistent: false,
            is_viewed: false,
            touched: size,
            version: 0,
            is_computed: false,
            has_stale_cache: false,
            open_users: 0,
            open_writers: 0,
            serial: 0,
            write_serial: 0,
        }
    }

    #[inline]
    pub fn is_visible(&self) -> bool {
        self.block.slab().is_visible()
    }

    /// Whether something remembers where the block is.
    #[inline]
    pub fn is_pinned(&self) -> bool {
        self.is_persistent || self.is_viewed || self.mapping.is_some()
    }

    /// Whether unfinished commands use it. It asks the driver only if `poll`.
    #[inline]
    pub fn is_busy(&self, device: &Device, poll: bool) -> bool {
        let finished =
            device.is_known_complete(self.serial) || poll && device.has_completed(self.serial);
        self.open_users != 0 || !finished
    }

    #[inline]
    pub fn is_being_written(&self, device: &Device) -> bool {
        self.open_writers != 0 || !device.has_completed(self.write_serial)
    }

    /// Whether the CPU may write from `start` on, whatever commands use the rest. Without coherence,
    /// a cache line could span the GPU's bytes and the CPU's.
    #[inline]
    pub fn is_untouched_from(&self, start: usize, device: &Device) -> bool {
        start >= self.touched && (self.block.slab().is_coherent() || !self.is_being_written(device))
    }

    /// Notes a write that ends at `end`.
    #[inline]
    pub fn touch(&mut self, end: usize) {
        self.version += 1;
        self.touched = self.touched.max(end);
    }

    /// Notes that a command writes up to `end`: the CPU's data, or else something computed.
    pub fn touch_by_gpu(&mut self, end: usize, is_computed: bool) {
        self.touch(end);
        self.has_stale_cache = true;
        self.is_computed |= is_computed;
        if let Some(shadow) = self.shadow.as_mut().filter(|_| is_computed) {
            shadow.is_current = false;
        }
    }

    /// Turns one open batch's use into a submission's.
    pub fn close_use(&mut self, wrote: bool, serial: u64) {
        self.open_users -= 1;
        self.serial = serial;
        if wrote {
            self.open_writers -= 1;
            self.write_serial = serial;
        }
    }

    /// The address of a range of a visible block, with the CPU's caches up to date.
    #[inline]
    pub fn address(&mut self, range: &Range<usize>) -> *mut u8 {
        assert!(self.is_visible() && range.start <= range.end && range.end <= self.size);
        if self.has_stale_cache {
            self.block.invalidate(0..self.size);
            self.has_stale_cache = self.open_writers != 0;
        }
        self.block.address().wrapping_add(range.start)
    }

    /// Writes a visible block. The caller has made sure that no command needs those bytes.
    #[inline]
    pub fn write(&mut self, offset: usize, data: &[u8]) {
        let range = offset..offset + data.len();
        // SAFETY: `address` checked the range, and the lock keeps other threads from the block.
        unsafe { self.address(&range).copy_from(data.as_ptr(), data.len()) };
        self.touch(range.end);
        self.block.flush(range);
    }

    /// Appends bytes of a visible block.
    pub fn read(&mut self, range: Range<usize>, out: &mut Vec<u8>) -> Result {
        out.try_reserve(range.len()).map_err(|_| Error::OutOfMemory)?;
        // SAFETY: `address` checked the range, the lock keeps other threads from the block, and
        // there is room for the bytes.
        unsafe {
            let end = out.as_mut_ptr().add(out.len());
            end.copy_from_nonoverlapping(self.address(&range), range.len());
            out.set_len(out.len() + range.len());
        }
        Ok(())
    }

    /// Moves to a visible block that no command uses, and returns the old one. The bytes outside
    /// `replaced` come along, from the block if it is visible and else from a current shadow.
    #[inline]
    pub fn move_to(&mut self, block: Block, replaced: Range<usize>) -> Block {
        assert!(block.slab().is_visible());
        for kept in [0..replaced.start, replaced.end..self.size] {
            if kept.is_empty() {
                continue;
            }
            let from = match &mut self.shadow {
                Some(shadow) if shadow.is_current => shadow.bytes(kept.clone()).as_mut_ptr(),
                _ => self.address(&kept),
            };
            // SAFETY: both hold the buffer's size, and `bytes` or `address` checked the range.
            unsafe { block.address().add(kept.start).copy_from_nonoverlapping(from, kept.len()) };
            block.flush(kept);
        }
        (self.shadow, self.has_stale_cache) = (None, false);
        (self.open_users, self.open_writers, self.serial, self.write_serial) = (0, 0, 0, 0);
        std::mem::replace(&mut self.block, block)
    }
}
