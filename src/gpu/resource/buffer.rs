//! Buffers: stable handles to storage that can move.

use super::{Usage, resource};
use crate::format::Format;
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::{Block, Slab};
use crate::gpu::{Device, Error, FormatFeatures, Recorder, Result};
use ash::vk::{self, Handle};
use parking_lot::Mutex;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryUse {
    /// Written rarely, read by the GPU often.
    Static,
    /// Written by the CPU often.
    Dynamic,
    /// Read by the CPU.
    Readback,
    /// Mapped for as long as the caller likes: its address never changes.
    Persistent,
}

/// The handle is stable. When the storage behind it moves, the recorder refreshes its own bindings.
#[derive(Debug)]
pub struct Buffer {
    usage: Usage,
    // These three mirror the block, so that a draw takes no lock.
    handle: AtomicU64,
    offset: AtomicUsize,
    address: AtomicPtr<u8>,
    size: usize,
    /// Nothing from here on was ever written, so no command can care what it holds.
    untouched_from: AtomicUsize,
    version: AtomicU64,
    /// Something remembers where the storage is: a persistent mapping, or a view.
    pinned: AtomicBool,
    storage: Mutex<Storage>,
    device: &'static Device,
}

#[derive(Debug)]
struct Storage {
    block: Block,
    /// The block out of the CPU's reach that the buffer left when it was first mapped. Other
    /// contexts' open batches may still use it.
    former: Option<Block>,
}

resource!(Buffer);

impl Buffer {
    /// Zeroed. A size of zero is allowed.
    pub fn new(device: &'static Device, size: usize, memory: MemoryUse) -> Result<Arc<Self>> {
        let buffer = Self::for_use(device, size, memory)?;
        if buffer.address().is_null() {
            Recorder::run_once(device, |recorder| recorder.fill_buffer(&buffer, 0..size, &[0]))?;
        } else {
            // SAFETY: the storage is visible, new and of this size.
            unsafe { buffer.address().write_bytes(0, size) };
        }
        if memory != MemoryUse::Persistent {
            buffer.untouched_from.store(0, Relaxed);
        }
        Ok(buffer)
    }

    pub fn with_data(device: &'static Device, data: &[u8], memory: MemoryUse) -> Result<Arc<Self>> {
        let buffer = Self::for_use(device, data.len(), memory)?;
        if buffer.address().is_null() {
            Recorder::run_once(device, |recorder| recorder.write_buffer(&buffer, 0, data))?;
        } else {
            // SAFETY: the storage is visible, new and of this size.
            unsafe { buffer.address().copy_from_nonoverlapping(data.as_ptr(), data.len()) };
        }
        Ok(buffer)
    }

    /// Wraps host memory, such as an XShm segment, for transfers. Needs `host_memory_import`.
    ///
    /// # Safety
    /// The address and the size are multiples of `Limits::host_memory_alignment`, and the memory
    /// stays valid until the last command that uses it has finished.
    pub unsafe fn from_host_memory(
        device: &'static Device,
        memory: *mut u8,
        size: usize,
    ) -> Result<Arc<Self>> {
        // SAFETY: the caller's promise is the same.
        let block = unsafe { Block::import(device, memory, size) }?;
        Ok(Self::around(device, block, size, true))
    }

    fn for_use(device: &'static Device, size: usize, memory: MemoryUse) -> Result<Arc<Self>> {
        // Filling unreachable memory takes a submission, which a small buffer is not worth.
        const SMALLEST_UNREACHABLE: usize = 4096;
        let heap = match memory {
            _ if device.capabilities().unified_memory => Heap::Cached,
            MemoryUse::Static if size >= SMALLEST_UNREACHABLE => Heap::Device,
            MemoryUse::Static | MemoryUse::Dynamic => Heap::Upload,
            MemoryUse::Readback | MemoryUse::Persistent => Heap::Cached,
        };
        let block = Block::new(device, size, heap)?;
        Ok(Self::around(device, block, size, memory == MemoryUse::Persistent))
    }

    /// A buffer whose contents are undefined.
    pub(in crate::gpu) fn scratch(
        device: &'static Device,
        size: usize,
        heap: Heap,
    ) -> Result<Arc<Self>> {
        let heap = if device.capabilities().unified_memory { Heap::Cached } else { heap };
        Ok(Self::around(device, Block::new(device, size, heap)?, size, true))
    }

    fn around(device: &'static Device, block: Block, size: usize, pinned: bool) -> Arc<Self> {
        Arc::new(Self {
            usage: Usage::default(),
            handle: block.slab().handle.as_raw().into(),
            offset: block.offset.into(),
            address: block.address().into(),
            size,
            untouched_from: size.into(),
            version: 0.into(),
            pinned: pinned.into(),
            storage: Mutex::new(Storage { block, former: None }),
            device,
        })
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether unfinished commands use it.
    pub fn is_busy(&self) -> bool {
        self.usage.is_busy(self.device)
    }

    /// Changes whenever a recorder writes it, maps it for writing or records a command that writes it.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    /// Reads the buffer without waiting, as after [`Fence::wait`](crate::gpu::Fence::wait). Only a
    /// `Static` one can be out of reach.
    pub fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        let storage = self.storage.lock();
        let address = storage.block.address();
        // SAFETY: the block is visible and of this size, and the lock keeps it in place.
        (!address.is_null())
            .then(|| read(unsafe { std::slice::from_raw_parts(address, self.size) }))
    }

    /// The Vulkan buffer, and the offset in it of byte `offset`.
    #[inline]
    pub(in crate::gpu) fn locate(&self, offset: usize) -> (vk::Buffer, u64) {
        let handle = vk::Buffer::from_raw(self.handle.load(Relaxed));
        (handle, (self.offset.load(Relaxed) + offset) as u64)
    }

    /// Null if the CPU cannot see it.
    #[inline]
    pub(in crate::gpu) fn address(&self) -> *mut u8 {
        self.address.load(Relaxed)
    }

    #[inline]
    pub(in crate::gpu) fn is_pinned(&self) -> bool {
        self.pinned.load(Relaxed)
    }

    #[inline]
    pub(in crate::gpu) fn is_untouched_from(&self, offset: usize) -> bool {
        offset >= self.untouched_from.load(Relaxed)
    }

    /// Notes a write that ends at `end`.
    #[inline]
    pub(in crate::gpu) fn touch(&self, end: usize) {
        self.version.store(self.version().wrapping_add(1), Relaxed);
        if end > self.untouched_from.load(Relaxed) {
            self.untouched_from.fetch_max(end, Relaxed);
        }
    }

    /// Moves to new storage in the same heap, and returns the old. The bytes outside `replaced`
    /// come along, unless there are more than it is worth copying: then nothing happens.
    #[inline]
    pub(in crate::gpu) fn rename(
        &self,
        replaced: Range<usize>,
        worth_copying: usize,
    ) -> Result<Option<Block>> {
        let mut storage = self.storage.lock();
        let heap = storage.block.heap();
        let worth_copying = match heap {
            Heap::Cached => worth_copying,
            // It is read a word at a time, uncached.
            Heap::Upload => worth_copying / 64,
            Heap::Device => return Ok(None),
        };
        if self.size - replaced.len() > worth_copying {
            return Ok(None);
        }
        let block = Block::new(self.device, self.size, heap)?;
        for kept in [0..replaced.start, replaced.end..self.size] {
            if !kept.is_empty() {
                // SAFETY: both blocks are visible and of the buffer's size, which holds the range.
                unsafe {
                    let from = storage.block.address().add(kept.start);
                    block.address().add(kept.start).copy_from_nonoverlapping(from, kept.len());
                }
            }
        }
        Ok(Some(self.install(&mut storage, block)))
    }

    /// Moves for good to a block that the CPU can see.
    pub(in crate::gpu) fn migrate(&self, block: Block) {
        let mut storage = self.storage.lock();
        storage.former = Some(self.install(&mut storage, block));
    }

    #[inline]
    fn install(&self, storage: &mut Storage, block: Block) -> Block {
        self.handle.store(block.slab().handle.as_raw(), Relaxed);
        self.offset.store(block.offset, Relaxed);
        self.address.store(block.address(), Relaxed);
        std::mem::replace(&mut storage.block, block)
    }
}

/// A buffer as texels. It follows the buffer when its storage moves.
#[derive(Debug)]
pub struct BufferView {
    usage: Usage,
    pub(in crate::gpu) buffer: Arc<Buffer>,
    pub(in crate::gpu) format: Format,
    range: Range<usize>,
    /// One for each place that the buffer has had since it was pinned: two at most.
    handles: Mutex<Vec<(Arc<Slab>, vk::BufferView)>>,
}

resource!(BufferView);

impl BufferView {
    /// The range is cut to the buffer, to whole texels and to the device's limit.
    pub fn new(buffer: &Arc<Buffer>, format: Format, range: Range<usize>) -> Result<Arc<Self>> {
        let device = buffer.device;
        if !device.format_support(format).features.contains(FormatFeatures::TEXEL_BUFFER) {
            return Err(Error::Unsupported("this format in a buffer"));
        }
        let texels = range.end.min(buffer.size).saturating_sub(range.start) / format.block_bytes();
        let texels = texels.min(device.capabilities().limits.texel_buffer_elements as usize);
        buffer.pinned.store(true, Relaxed);
        Ok(Arc::new(Self {
            usage: Usage::default(),
            buffer: buffer.clone(),
            format,
            range: range.start..range.start + texels * format.block_bytes(),
            handles: Mutex::default(),
        }))
    }

    /// Vulkan has no view of nothing, so a dummy must stand in for it.
    pub(in crate::gpu) fn is_empty(&self) -> bool {
        self.range.is_empty()
    }

    pub(in crate::gpu) fn handle(&self) -> Result<vk::BufferView> {
        let (buffer, offset) = self.buffer.locate(self.range.start);
        let mut handles = self.handles.lock();
        if let Some(&(_, handle)) = handles.last().filter(|(slab, _)| slab.handle == buffer) {
            return Ok(handle);
        }
        let slab = self.buffer.storage.lock().block.slab().clone();
        let features = self.buffer.device.format_support(self.format).features;
        let writable = features.contains(crate::gpu::FormatFeatures::STORAGE_TEXEL_BUFFER);
        let info = vk::BufferViewCreateInfo::default()
            .buffer(if writable { buffer } else { slab.sampled_alias()? })
            .format(vulkan_format(self.format))
            .offset(offset)
            .range(self.range.len() as u64);
        self.buffer.device.may_allocate()?;
        // SAFETY: the format is supported, and the range is whole texels inside the buffer.
        let handle = unsafe { self.buffer.device.raw.create_buffer_view(&info, None) }?;
        handles.push((slab, handle));
        Ok(handle)
    }
}

impl Drop for BufferView {
    fn drop(&mut self) {
        for (_, handle) in self.handles.get_mut() {
            // SAFETY: no batch holds the view any more.
            unsafe { self.buffer.device.raw.destroy_buffer_view(*handle, None) };
        }
    }
}
