//! Buffers: stable handles to storage that can move.

use super::storage::{Shadow, Storage};
use crate::format::Format;
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::{Block, Slab};
use crate::gpu::plan::holdings::{BufferNotes, Holdings};
use crate::gpu::plan::table::{Hint, resource};
use crate::gpu::plan::{Plan, Span, Step, Transfer};
use crate::gpu::{Device, Error, FormatFeatures, Recorder, Result};
use ash::vk;
use parking_lot::{Mutex, MutexGuard};
use std::ops::Range;
use std::sync::Arc;

/// A buffer in the GPU's memory that is no larger has a shadow from the start.
const LARGEST_SHADOWED: usize = 4096;
/// A dynamic buffer that is larger, and is given data, is likely to be drawn from many times.
const LARGEST_DYNAMIC: usize = 256 << 10;
/// First contents are submitted unasked when there are this many bytes or buffers.
const MOST_WAITING_BYTES: usize = 24 << 20;
const MOST_WAITING_BUFFERS: usize = 4096;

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
    hint: Hint,
    size: usize,
    storage: Mutex<Storage>,
    device: &'static Device,
}

resource!(Buffer, BufferNotes);

/// What new buffers in the GPU's memory are to hold. The next submission, whichever context makes
/// it, begins by filling them all.
#[derive(Default)]
pub struct FirstContents {
    waiting: Vec<Waiting>,
    bytes: usize,
}

struct Waiting {
    buffer: Arc<Buffer>,
    slab: Arc<Slab>,
    offset: usize,
    /// `None` for zeros.
    data: Option<Block>,
}

/// A visible block that holds `data`, or `size` zeros.
fn filled_block(
    device: &'static Device,
    size: usize,
    heap: Heap,
    data: Option<&[u8]>,
) -> Result<Block> {
    let block = Block::new(device, size, heap)?;
    // SAFETY: the block is visible, new and of this size, as is the data.
    unsafe {
        match data {
            Some(data) => block.address().copy_from_nonoverlapping(data[..size].as_ptr(), size),
            None => block.address().write_bytes(0, size),
        }
    }
    block.flush(0..size);
    Ok(block)
}

impl Buffer {
    /// Zeroed. A size of zero is allowed.
    pub fn new(device: &'static Device, size: usize, memory: MemoryUse) -> Result<Arc<Self>> {
        Self::create(device, size, None, memory)
    }

    pub fn with_data(device: &'static Device, data: &[u8], memory: MemoryUse) -> Result<Arc<Self>> {
        Self::create(device, data.len(), Some(data), memory)
    }

    fn create(
        device: &'static Device,
        size: usize,
        data: Option<&[u8]>,
        memory: MemoryUse,
    ) -> Result<Arc<Self>> {
        let heap = match memory {
            _ if size == 0 || device.capabilities().unified_memory => Heap::Cached,
            MemoryUse::Static => Heap::Device,
            MemoryUse::Dynamic if data.is_some() && size > LARGEST_DYNAMIC => Heap::Device,
            MemoryUse::Dynamic | MemoryUse::Readback => Heap::Cached,
            MemoryUse::Persistent => Heap::Coherent,
        };
        let block = match heap {
            Heap::Device => Block::new(device, size, heap)?,
            _ => filled_block(device, size, heap, data)?,
        };
        let mut storage = Storage::new(block, size);
        storage.is_persistent = memory == MemoryUse::Persistent;
        if data.is_none() && !storage.is_persistent {
            storage.touched = 0;
        }
        match heap {
            Heap::Device => Self::fill_later(device, storage, size, data),
            _ => Ok(Self::around(device, storage, size)),
        }
    }

    fn fill_later(
        device: &'static Device,
        mut storage: Storage,
        size: usize,
        data: Option<&[u8]>,
    ) -> Result<Arc<Self>> {
        if size <= LARGEST_SHADOWED {
            let shadow = storage.shadow.insert(Shadow::new(size)?);
            (shadow.is_current, shadow.is_kept) = (true, true);
            if let Some(data) = data {
                shadow.bytes(0..size).copy_from_slice(data);
            }
        }
        let stage = |data| filled_block(device, size, Heap::Staging, Some(data));
        let data = data.map(stage).transpose()?;
        let (slab, offset) = (storage.block.slab().clone(), storage.block.offset);
        let buffer = Self::around(device, storage, size);
        let mut first = device.first_contents.lock();
        first.waiting.push(Waiting { buffer: buffer.clone(), slab, offset, data });
        first.bytes = first.bytes.saturating_add(size);
        if first.bytes > MOST_WAITING_BYTES || first.waiting.len() > MOST_WAITING_BUFFERS {
            drop(first);
            Recorder::new(device)?.submit(None)?;
        }
        Ok(buffer)
    }

    /// Wraps host memory, such as an XShm segment. Needs `host_memory_import`.
    ///
    /// # Safety
    /// The address and the size are multiples of `Limits::host_memory_alignment`, and the memory
    /// stays valid as long as the buffer is used, and until the last command that uses it has finished.
    pub unsafe fn from_host_memory(
        device: &'static Device,
        memory: *mut u8,
        size: usize,
    ) -> Result<Arc<Self>> {
        // SAFETY: the caller's promise is the same.
        Ok(Self::adopt(device, unsafe { Slab::import(device, memory, size) }?, size))
    }

    /// A buffer that has memory only where [`Recorder::commit`] gives it some, and is never mapped.
    pub fn sparse(device: &'static Device, size: usize) -> Result<Arc<Self>> {
        Ok(Self::adopt(device, Slab::sparse(device, size)?, size))
    }

    /// A buffer that is the first `size` bytes of a slab of its own, and never moves.
    pub(in crate::gpu) fn adopt(device: &'static Device, slab: Slab, size: usize) -> Arc<Self> {
        let mut storage = Storage::new(Block::whole(slab), size);
        storage.is_persistent = true;
        Self::around(device, storage, size)
    }

    /// A buffer in the GPU's memory that the caller fills before anything reads it.
    pub fn unfilled(device: &'static Device, size: usize) -> Result<Arc<Self>> {
        Self::scratch(device, size, Heap::Device)
    }

    /// A buffer whose contents are undefined.
    pub(in crate::gpu) fn scratch(
        device: &'static Device,
        size: usize,
        heap: Heap,
    ) -> Result<Arc<Self>> {
        Ok(Self::around(device, Storage::new(Block::new(device, size, heap)?, size), size))
    }

    fn around(device: &'static Device, storage: Storage, size: usize) -> Arc<Self> {
        Arc::new(Self { hint: Hint::default(), size, storage: Mutex::new(storage), device })
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// Nothing may submit or wait for a serial that it holds while it is locked.
    #[inline]
    pub(in crate::gpu) fn lock(&self) -> MutexGuard<'_, Storage> {
        self.storage.lock()
    }

    /// The Vulkan buffer and the offset in it, which hold only for a buffer that never moves.
    pub(in crate::gpu) fn location(&self) -> (vk::Buffer, u64) {
        let block = &self.lock().block;
        (block.slab().handle, block.offset as u64)
    }

    /// Reads the buffer in place, as after [`Fence::wait`](crate::gpu::Fence::wait). `None` if it is
    /// out of the CPU's reach or the GPU is still writing it. Any use of it inside `read` deadlocks.
    pub fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        let mut storage = self.lock();
        if !storage.is_visible() || storage.is_being_written(self.device) {
            return None;
        }
        let address = storage.address(&(0..self.size));
        // SAFETY: nothing writes the block now, and neither the CPU nor a command can begin to
        // without the lock.
        Some(read(unsafe { std::slice::from_raw_parts(address, self.size) }))
    }
}

impl Device {
    /// Puts the first contents of new buffers at the start of a plan.
    pub(in crate::gpu) fn plan_first_contents(&self, plan: &mut Plan, held: &mut Holdings) {
        let FirstContents { waiting, .. } = std::mem::take(&mut *self.first_contents.lock());
        let mut steps = Vec::new();
        for Waiting { buffer, slab, offset, data } in waiting {
            if Arc::strong_count(&buffer) == 1 {
                continue;
            }
            held.buffers.hold(&buffer);
            // Blocks are whole words, and fills must be.
            let size = buffer.size.next_multiple_of(4);
            let to =
                Span { slab: held.slabs.hold(&slab), offset: offset as u64, size: size as u64 };
            steps.push(Step::Transfer(match data {
                None => Transfer::FillBuffer(0, to),
                Some(block) => {
                    let from = held.place_of(&block).span(0, size);
                    held.keep_block(block, size);
                    Transfer::CopyBuffer(from, to)
                }
            }));
        }
        plan.steps.splice(0..0, steps);
    }
}

/// A buffer as texels. The buffer's storage no longer moves.
#[derive(Debug)]
pub struct BufferView {
    hint: Hint,
    pub(in crate::gpu) buffer: Arc<Buffer>,
    pub(in crate::gpu) format: Format,
    /// Null for a view of nothing, which Vulkan does not have.
    pub(in crate::gpu) handle: vk::BufferView,
}

resource!(BufferView, ());

impl BufferView {
    /// The range is cut to the buffer, to whole texels and to the device's limit.
    pub fn new(buffer: &Arc<Buffer>, format: Format, range: Range<usize>) -> Result<Arc<Self>> {
        let (device, limits) = (buffer.device, &buffer.device.capabilities().limits);
        let features = device.format_support(format).features;
        if !features.contains(FormatFeatures::TEXEL_BUFFER) {
            return Err(Error::Unsupported("this format in a buffer"));
        }
        if !range.start.is_multiple_of(limits.texel_buffer_alignment as usize) {
            return Err(Error::Unsupported("texels at this offset in a buffer"));
        }
        let texels = range.end.min(buffer.size).saturating_sub(range.start) / format.block_bytes();
        let texels = texels.min(limits.texel_buffer_elements as usize);
        let mut handle = vk::BufferView::null();
        if texels > 0 {
            let mut storage = buffer.lock();
            storage.is_viewed = true;
            let slab = storage.block.slab();
            let writable = features.contains(FormatFeatures::STORAGE_TEXEL_BUFFER);
            let info = vk::BufferViewCreateInfo::default()
                .buffer(if writable { slab.handle } else { slab.sampled_alias()? })
                .format(vulkan_format(format))
                .offset((storage.block.offset + range.start) as u64)
                .range((texels * format.block_bytes()) as u64);
            device.may_allocate()?;
            // SAFETY: the format is supported, and the range is whole texels inside the buffer.
            handle = unsafe { device.raw.create_buffer_view(&info, None) }?;
        }
        Ok(Arc::new(Self { hint: Hint::default(), buffer: buffer.clone(), format, handle }))
    }
}

impl Drop for BufferView {
    fn drop(&mut self) {
        // SAFETY: no batch holds the view any more.
        unsafe { self.buffer.device.raw.destroy_buffer_view(self.handle, None) };
    }
}
