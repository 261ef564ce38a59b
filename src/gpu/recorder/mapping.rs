//! The CPU's view of buffers: reading and mapping.
//!
//! Safe callers get copies, since another context or the GPU could change the bytes under a slice.

use super::Recorder;
use super::buffers::checked_range;
use super::uses::Filling;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::Transfer;
use crate::gpu::resource::storage::{Mapping, Shadow, Storage};
use crate::gpu::{Buffer, Error, Result};
use std::ops::Range;
use std::sync::Arc;

/// How many bytes the CPU may copy to new storage, rather than wait.
const WORTH_COPYING_TO_AVOID_A_WAIT: usize = 2 << 20;
/// A buffer that is larger is read a range at a time, and keeps no shadow.
const LARGEST_KEPT_SHADOW: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapMode {
    /// Waits for the GPU's writes.
    Read,
    /// Waits for the GPU's reads and writes, unless a small buffer can move instead.
    Write,
    /// The range's contents may be lost. Only a persistent buffer waits.
    Replace,
    /// The whole buffer's contents may be lost. Only a persistent buffer waits.
    Discard,
    /// No earlier command needs the range. Does not wait, but for a first look at a static buffer.
    Unsynchronized,
    /// Both of those promises about the range. Does not wait.
    ReplaceUnsynchronized,
}

impl Recorder {
    /// Waits until no command writes the buffer, or none uses it at all. Other contexts' open
    /// batches are their own affair.
    pub(super) fn wait_for_buffer(&mut self, buffer: &Buffer, readers_too: bool) -> Result {
        let own = self.held.buffers.find(buffer).map(|held| &self.held.buffers[held].notes);
        if own.is_some_and(|notes| notes.writes || readers_too && notes.place.is_some()) {
            self.submit(None)?;
        }
        let storage = buffer.lock();
        let serial = if readers_too { storage.serial } else { storage.write_serial };
        drop(storage);
        self.wait(serial)
    }

    /// Appends bytes of a buffer that the CPU cannot see, by way of one that it can.
    fn fetch(&mut self, buffer: &Arc<Buffer>, range: Range<usize>, out: &mut Vec<u8>) -> Result {
        let copy = Buffer::scratch(self.device, range.len(), Heap::Cached)?;
        self.copy_buffer(buffer, range.start, &copy, 0, range.len())?;
        self.wait_for_buffer(&copy, false)?;
        copy.lock().read(0..range.len(), out)
    }

    /// Makes a range of the shadow of a buffer that the CPU cannot see right. What only the CPU ever
    /// wrote is fetched whole, and then never again.
    fn refresh_shadow(&mut self, buffer: &Arc<Buffer>, range: Range<usize>) -> Result {
        let mut storage = buffer.lock();
        let (version, is_blank) = (storage.version, storage.touched == 0);
        let is_settled = !storage.is_computed && buffer.size() <= LARGEST_KEPT_SHADOW;
        let shadow = shadow_of(&mut storage, buffer)?;
        if shadow.is_current || is_blank {
            return Ok(());
        }
        drop(storage);
        let (range, mut bytes) = (if is_settled { 0..buffer.size() } else { range }, Vec::new());
        self.fetch(buffer, range.clone(), &mut bytes)?;
        let mut storage = buffer.lock();
        let is_current = is_settled && storage.version == version && storage.open_writers == 0;
        let shadow = shadow_of(&mut storage, buffer)?;
        shadow.bytes(range).copy_from_slice(&bytes);
        (shadow.is_current, shadow.is_kept) = (is_current, is_current);
        Ok(())
    }

    fn read_into(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        out: &mut Vec<u8>,
    ) -> Result {
        let range = checked_range(buffer, range.start, range.len())?;
        out.clear();
        let mut storage = buffer.lock();
        if storage.is_visible() {
            if storage.is_being_written(self.device) {
                drop(storage);
                self.wait_for_buffer(buffer, false)?;
                storage = buffer.lock();
            }
            return storage.read(range, out);
        }
        if !storage.shadow.as_ref().is_some_and(|shadow| shadow.is_current) {
            let is_settled =
                !storage.is_computed && storage.touched > 0 && storage.mapping.is_none();
            drop(storage);
            if !is_settled || buffer.size() > LARGEST_KEPT_SHADOW {
                return self.fetch(buffer, range, out);
            }
            self.refresh_shadow(buffer, range.clone())?;
            storage = buffer.lock();
        }
        out.try_reserve(range.len()).map_err(|_| Error::OutOfMemory)?;
        out.extend_from_slice(shadow_of(&mut storage, buffer)?.bytes(range));
        Ok(())
    }

    /// A copy of the bytes, after waiting for the GPU's writes if there are any.
    pub fn read_buffer(&mut self, buffer: &Arc<Buffer>, range: Range<usize>) -> Result<&[u8]> {
        self.with_buffer(buffer, range, |_, _| ())?;
        Ok(&self.scratch_bytes)
    }

    /// Like `read_buffer`, but lets `read` use the recorder.
    pub fn with_buffer<R>(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        read: impl FnOnce(&mut Self, &[u8]) -> R,
    ) -> Result<R> {
        let mut bytes = std::mem::take(&mut self.scratch_bytes);
        bytes.clear();
        bytes.shrink_to(range.len().max(1 << 20));
        self.read_into(buffer, range, &mut bytes)?;
        let result = read(self, &bytes);
        self.scratch_bytes = bytes;
        Ok(result)
    }

    /// Reads bytes, lets `modify` change them, and writes them back.
    pub fn modify_buffer<R>(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        modify: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        let mut bytes = Vec::new();
        self.read_into(buffer, range.clone(), &mut bytes)?;
        let result = modify(&mut bytes);
        self.write_buffer(buffer, range.start, &bytes)?;
        Ok(result)
    }

    /// Moves a buffer to where the GPU sees the CPU's writes at once, if it is free to move.
    #[cold]
    fn make_coherent(&mut self, buffer: &Arc<Buffer>) -> Result {
        let slab = buffer.lock().block.slab().clone();
        if slab.is_visible() && slab.is_coherent() {
            return Ok(());
        }
        let mut bytes = Vec::new();
        self.read_into(buffer, 0..buffer.size(), &mut bytes)?;
        let mut storage = buffer.lock();
        if self.move_buffer(buffer, &mut storage, 0..buffer.size(), Heap::Coherent)? {
            storage.write(0, &bytes);
        }
        Ok(())
    }

    /// The address of the range's start. It holds until [`unmap`](Self::unmap) or the next map, or
    /// for ever if the buffer is `Persistent`; then it is also coherent.
    pub fn map_range(
        &mut self,
        buffer: &Arc<Buffer>,
        range: Range<usize>,
        mode: MapMode,
    ) -> Result<*mut u8> {
        let range = checked_range(buffer, range.start, range.len())?;
        self.submit_if_large()?;
        buffer.lock().mapping = None;
        // Programs that break the rules draw from buffers that are still mapped.
        let is_drawn_from = mode != MapMode::Read && crate::config::settings().lenient;
        if is_drawn_from {
            self.make_coherent(buffer)?;
        }
        let mut storage = buffer.lock();
        let is_unused = matches!(mode, MapMode::Unsynchronized | MapMode::ReplaceUnsynchronized);
        let replaced = match mode {
            MapMode::Discard => 0..buffer.size(),
            MapMode::Replace | MapMode::ReplaceUnsynchronized => range.clone(),
            _ => 0..0,
        };
        let is_in_place = match mode {
            MapMode::Read => storage.is_visible() && !storage.is_being_written(self.device),
            // A write of ours that is still on its way would land on top of the program's.
            _ if is_unused => {
                storage.is_visible()
                    && (storage.is_persistent || !storage.is_being_written(self.device))
            }
            _ => {
                let most = if replaced.is_empty() {
                    WORTH_COPYING_TO_AVOID_A_WAIT
                } else {
                    super::buffers::WORTH_COPYING
                };
                // Discarding concerns even the bytes before the range.
                let wanted = if mode == MapMode::Discard { &replaced } else { &range };
                self.free_for_writing(buffer, &mut storage, wanted, replaced.clone(), most)?
            }
        };
        let is_blind = !replaced.is_empty() && !storage.is_persistent && !is_drawn_from;
        let is_shadowed = !is_in_place && (is_blind || !storage.is_visible());
        if !is_in_place && !is_blind {
            let is_blank = range.start >= storage.touched && storage.shadow.is_none();
            drop(storage);
            match is_shadowed {
                true if is_blank => {}
                true => self.refresh_shadow(buffer, range.clone())?,
                false => self.wait_for_buffer(buffer, mode != MapMode::Read && !is_unused)?,
            }
            storage = buffer.lock();
        }
        let writes = mode != MapMode::Read;
        storage.mapping = Some(Mapping { range: range.clone(), writes, is_shadowed, is_unused });
        if is_shadowed {
            return Ok(shadow_of(&mut storage, buffer)?.address().wrapping_add(range.start));
        }
        if mode == MapMode::Discard && !storage.is_persistent {
            storage.touched = 0;
        }
        if writes {
            storage.touch(range.end);
        }
        Ok(storage.address(&range))
    }

    /// Gives the GPU what was written through the buffer's mapping. A static buffer stays in the
    /// GPU's memory throughout.
    pub fn unmap(&mut self, buffer: &Arc<Buffer>) -> Result {
        let mut storage = buffer.lock();
        let Some(Mapping { range, writes, is_shadowed, is_unused }) = storage.mapping.take() else {
            return Ok(());
        };
        if !is_shadowed {
            storage.block.flush(range);
            return Ok(());
        }
        let mut from = None;
        if writes && !range.is_empty() {
            let bytes = shadow_of(&mut storage, buffer)?.bytes(range.clone());
            from = Some(self.stage(range.len(), |staging| staging.copy_from_slice(bytes))?);
        }
        storage.shadow.take_if(|shadow| !(shadow.is_kept && shadow.is_current));
        drop(storage);
        let Some(from) = from else { return Ok(()) };
        let filling = if is_unused { Filling::DataInUnusedBytes } else { Filling::Data };
        let to = self.bytes_to_write(buffer, range, filling);
        self.transfer(Transfer::CopyBuffer(from, to))
    }
}

fn shadow_of<'a>(storage: &'a mut Storage, buffer: &Buffer) -> Result<&'a mut Shadow> {
    let shadow = match storage.shadow.take() {
        Some(shadow) => shadow,
        None => Shadow::new(buffer.size())?,
    };
    Ok(storage.shadow.insert(shadow))
}
