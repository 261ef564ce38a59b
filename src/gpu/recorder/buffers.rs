//! Reading, writing and copying buffers.
//!
//! A write takes the first of these that is safe: straight into storage that no command needs,
//! into new storage, or through a copy that is ordered with the draws.

use super::Recorder;
use super::transfer::Part;
use crate::gpu::device::memory::Heap;
use crate::gpu::device::pool::Block;
use crate::gpu::resource::{Reach, Resource};
use crate::gpu::{Buffer, Error, Result};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// How many bytes a move to new storage may copy, by what the move saves.
const WORTH_COPYING_TO_KEEP_A_PASS: usize = 64 << 10;
const WORTH_COPYING_TO_AVOID_A_WAIT: usize = 2 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapMode {
    /// Waits for the GPU's writes.
    Read,
    /// Waits for the GPU's reads and writes, unless a small buffer can move instead.
    Write,
    /// The whole buffer's contents may be lost. Does not wait.
    Discard,
    /// Does not wait.
    Unsynchronized,
}

#[inline]
fn checked_range(buffer: &Buffer, offset: usize, size: usize) -> Result<Range<usize>> {
    let end = offset.checked_add(size).filter(|&end| end <= buffer.size());
    end.map(|end| offset..end).ok_or(Error::Unsupported("a range outside a buffer"))
}

/// Repeats `pattern` through `bytes`.
fn repeat(bytes: &mut [u8], pattern: &[u8]) {
    bytes.chunks_exact_mut(pattern.len()).for_each(|chunk| chunk.copy_from_slice(pattern));
}

impl Recorder {
    /// Never waits.
    #[inline]
    pub fn write_buffer(&mut self, buffer: &Arc<Buffer>, offset: usize, data: &[u8]) -> Result {
        let range = checked_range(buffer, offset, data.len())?;
        self.overwrite(buffer, range, |bytes| bytes.copy_from_slice(data))
    }

    #[inline]
    fn overwrite(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result {
        if range.is_empty() {
            return Ok(());
        }
        let in_reach = !buffer.address().is_null();
        if in_reach
            && (buffer.is_untouched_from(range.start)
                || self.free_for_writing(buffer, range.clone(), WORTH_COPYING_TO_KEEP_A_PASS)?)
        {
            buffer.touch(range.end);
            // SAFETY: the range is inside visible storage, and no command needs what it holds.
            fill(unsafe {
                std::slice::from_raw_parts_mut(buffer.address().add(range.start), range.len())
            });
        } else {
            let (staging, offset) =
                self.rings.staging.push(self.device, &mut self.batch, range.len(), 16, fill)?;
            let commands = self.transfer(None, Part::Buffer(buffer, range.clone()))?;
            self.record_copy(
                commands,
                staging.locate(offset),
                buffer.locate(range.start),
                range.len(),
            );
            self.counters.uploads += 1;
        }
        self.submit_if_large()
    }

    /// Whether no command uses the buffer's storage, after moving to new storage if that helps.
    /// A move loses the bytes in `replaced`.
    #[inline]
    fn free_for_writing(
        &mut self,
        buffer: &Arc<Buffer>,
        replaced: Range<usize>,
        worth_copying: usize,
    ) -> Result<bool> {
        let usage = buffer.usage();
        if !usage.is_busy(self.device) {
            return Ok(true);
        }
        // Another context's open batch would be left with storage that this one frees.
        if !usage.is_within(self.batch.id, Reach::Main) {
            return Ok(false);
        }
        if usage.used_by.load(Relaxed) == self.batch.id + Reach::Detached as u64 {
            return Ok(true);
        }
        if buffer.is_pinned()
            || self.feedback.is_capturing
            || replaced.len() < buffer.size() && usage.is_being_written(self.device)
        {
            return Ok(false);
        }
        let Some(old) = buffer.rename(replaced, worth_copying)? else { return Ok(false) };
        let held = self.batch.hold(buffer);
        self.batch.note_use(held, Reach::Detached, false);
        self.batch.keep_block(old, buffer.size());
        self.rebind(buffer);
        Ok(true)
    }

    #[inline]
    fn rebind(&mut self, moved: &Buffer) {
        self.dirty |= self.vertices.forget(moved) | self.descriptors.forget(moved);
    }

    /// Waits until no command writes the buffer, or none uses it at all.
    fn wait_for_buffer(&mut self, buffer: &Buffer, readers_too: bool) -> Result {
        let usage = buffer.usage();
        let (open, serial) = match readers_too {
            true => (&usage.open_users, &usage.serial),
            false => (&usage.open_writers, &usage.write_serial),
        };
        if open.load(Relaxed) != 0 {
            self.flush()?;
        }
        self.wait(serial.load(Relaxed))
    }

    /// Moves a buffer that the CPU cannot see to where it can.
    #[cold]
    fn bring_in_reach(&mut self, buffer: &Arc<Buffer>) -> Result {
        let block = Block::new(self.device, buffer.size(), Heap::Cached)?;
        let commands = self.transfer(None, Part::Buffer(buffer, 0..buffer.size()))?;
        self.record_copy(
            commands,
            buffer.locate(0),
            (block.slab().handle, block.offset as u64),
            buffer.size(),
        );
        buffer.migrate(block);
        self.rebind(buffer);
        self.wait_for_buffer(buffer, false)
    }

    /// The coherent address of the range's start. It holds until the next write or map, or for ever
    /// if the buffer is `Persistent`. No unmap is needed.
    pub fn map_range(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        mode: MapMode,
    ) -> Result<*mut u8> {
        let range = checked_range(buffer, range.start, range.len())?;
        if buffer.address().is_null() {
            self.bring_in_reach(buffer)?;
        }
        match mode {
            MapMode::Read => self.wait_for_buffer(buffer, false)?,
            MapMode::Unsynchronized => {}
            MapMode::Write if buffer.is_untouched_from(range.start) => {}
            MapMode::Write | MapMode::Discard => {
                self.submit_if_large()?;
                let replaced = if mode == MapMode::Discard { 0..buffer.size() } else { 0..0 };
                if !self.free_for_writing(buffer, replaced, WORTH_COPYING_TO_AVOID_A_WAIT)? {
                    self.wait_for_buffer(buffer, true)?;
                }
            }
        }
        if mode != MapMode::Read {
            buffer.touch(range.end);
        }
        Ok(buffer.address().wrapping_add(range.start))
    }

    /// Waits for the GPU's writes, if there are any. The bytes borrow the recorder.
    pub fn read_buffer<'a>(
        &'a mut self,
        buffer: &'a Arc<Buffer>,
        range: Range<usize>,
    ) -> Result<&'a [u8]> {
        let address = self.map_range(buffer, range.clone(), MapMode::Read)?;
        // SAFETY: the range is inside visible storage, which this recorder cannot move or write
        // while it is borrowed.
        Ok(unsafe { std::slice::from_raw_parts(address, range.len()) })
    }

    /// Like `read_buffer`, but lets `read` use the recorder for anything but writing this buffer.
    pub fn with_buffer<R>(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        read: impl FnOnce(&mut Self, &[u8]) -> R,
    ) -> Result<R> {
        let bytes = std::ptr::from_ref(self.read_buffer(buffer, range)?);
        // SAFETY: the caller's `Arc` keeps the storage, and only a write to the buffer would move it.
        Ok(read(self, unsafe { &*bytes }))
    }

    /// Changes bytes in place on the CPU, as mapping with `MapMode::Write` would.
    pub fn modify_buffer<R>(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        modify: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        let address = self.map_range(buffer, range.clone(), MapMode::Write)?;
        // SAFETY: the range is inside visible storage that no command uses.
        Ok(modify(unsafe { std::slice::from_raw_parts_mut(address, range.len()) }))
    }

    /// Within one buffer, the two ranges must not overlap.
    pub fn copy_buffer(
        &mut self,
        source: &Arc<Buffer>,
        source_offset: usize,
        destination: &Arc<Buffer>,
        destination_offset: usize,
        size: usize,
    ) -> Result {
        let from = checked_range(source, source_offset, size)?;
        let to = checked_range(destination, destination_offset, size)?;
        if size > 0 {
            let commands =
                self.transfer(Some(Part::Buffer(source, from)), Part::Buffer(destination, to))?;
            self.record_copy(
                commands,
                source.locate(source_offset),
                destination.locate(destination_offset),
                size,
            );
        }
        self.submit_if_large()
    }

    fn record_copy(
        &self,
        commands: vk::CommandBuffer,
        from: (vk::Buffer, u64),
        to: (vk::Buffer, u64),
        size: usize,
    ) {
        let region = vk::BufferCopy { src_offset: from.1, dst_offset: to.1, size: size as u64 };
        // SAFETY: the command buffer is recording outside any pass, and both ranges were checked.
        unsafe { self.device.raw.cmd_copy_buffer(commands, from.0, to.0, &[region]) };
    }

    /// Repeats `pattern`, whose length divides the range's.
    pub fn fill_buffer(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        pattern: &[u8],
    ) -> Result {
        // The GPU can fill with one word. That pays when the CPU would need much staging memory.
        const SMALLEST_GPU_FILL: usize = 4096;
        let mut range = checked_range(buffer, range.start, range.len())?;
        let mut word = [0; 4];
        if pattern.is_empty() {
            return Ok(());
        }
        if word.len().is_multiple_of(pattern.len())
            && range.start.is_multiple_of(word.len())
            && range.len() >= SMALLEST_GPU_FILL
            && (buffer.address().is_null() || buffer.is_busy())
        {
            repeat(&mut word, pattern);
            let words = range.start..range.end & !3;
            let commands = self.transfer(None, Part::Buffer(buffer, words.clone()))?;
            let (handle, offset) = buffer.locate(words.start);
            // SAFETY: the command buffer is recording outside any pass, and the range is whole words.
            unsafe {
                self.device.raw.cmd_fill_buffer(
                    commands,
                    handle,
                    offset,
                    words.len() as u64,
                    u32::from_ne_bytes(word),
                )
            };
            range.start = words.end;
        }
        self.overwrite(buffer, range, |bytes| repeat(bytes, pattern))
    }
}
