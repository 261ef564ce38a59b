//! What a pixel command's pointer leads to: the program's memory, or a pixel buffer.

use std::sync::Arc;

use super::PixelTransfer;
use crate::client::{In, Out};
use crate::format::{Addressing, Aspect, Format};
use crate::gl::GlResult;
use crate::gl::argument::{Capacity, check_capacity};
use crate::gl::state::buffer::BufferTarget;
use crate::gpu::{self, Recorder};

/// A number of bytes that are known to be in bounds.
#[derive(Clone)]
pub struct Memory<Pointer> {
    place: Place<Pointer>,
    length: usize,
}

#[derive(Clone)]
enum Place<Pointer> {
    Client(Pointer),
    Buffer(Arc<gpu::Buffer>, usize),
}

impl<Pointer> Memory<Pointer> {
    /// The buffer and the layout with which the device itself can copy these rows, if it can.
    pub fn for_device(
        &self,
        rows: &Addressing,
        format: Format,
        aspect: Aspect,
    ) -> Option<(&Arc<gpu::Buffer>, gpu::BufferLayout)> {
        let Place::Buffer(buffer, offset) = &self.place else { return None };
        let (offset, texel_bytes) = (offset + rows.start, format.aspect_bytes(aspect));
        let aligned = offset.is_multiple_of(4)
            && offset.is_multiple_of(texel_bytes)
            && rows.row_stride.is_multiple_of(texel_bytes);
        let image_height = rows.image_stride.checked_div(rows.row_stride)?;
        let layout = gpu::BufferLayout {
            offset,
            row_length: (rows.row_stride / texel_bytes).try_into().ok()?,
            image_height: image_height.try_into().ok()?,
        };
        let separate = rows.row_stride >= rows.row_bytes && image_height >= rows.rows;
        (aligned && separate && rows.row_stride <= i32::MAX as usize).then_some((buffer, layout))
    }
}

impl Memory<In<u8>> {
    /// Waits for the device only if it is still writing to the pixel buffer.
    pub fn read<R>(
        &self,
        recorder: &mut Recorder,
        read: impl FnOnce(&mut Recorder, &[u8]) -> GlResult<R>,
    ) -> GlResult<R> {
        match &self.place {
            Place::Client(pointer) => read(recorder, pointer.bytes(self.length)?),
            Place::Buffer(buffer, offset) => {
                recorder.with_buffer(buffer, *offset..offset + self.length, read)?
            }
        }
    }

    pub fn to_vec(&self, recorder: &mut Recorder) -> GlResult<Vec<u8>> {
        self.read(recorder, |_, bytes| Ok(bytes.to_vec()))
    }
}

impl Memory<Out<u8>> {
    /// The pointer, if it leads to the program's memory. That can be written while the recorder is busy.
    pub fn client(&self) -> Option<(Out<u8>, usize)> {
        if let Place::Client(pointer) = self.place { Some((pointer, self.length)) } else { None }
    }

    pub fn write(&self, recorder: &mut Recorder, write: impl FnOnce(&mut [u8])) -> GlResult {
        match self.place.clone() {
            Place::Client(pointer) => pointer.fill(self.length, write)?,
            Place::Buffer(buffer, offset) => {
                recorder.modify_buffer(&buffer, offset..offset + self.length, write)?
            }
        }
        Ok(())
    }
}

impl PixelTransfer<'_> {
    /// The pixel buffer bound to `target`, checked for an access of `length` bytes at `offset`.
    fn pixel_buffer(
        &self,
        target: BufferTarget,
        offset: usize,
        length: usize,
        alignment: usize,
    ) -> GlResult<Option<Arc<gpu::Buffer>>> {
        let Some(buffer) = &self.buffers.bound[target as usize] else { return Ok(None) };
        buffer.check_unmapped()?;
        let aligned = offset.is_multiple_of(alignment);
        ensure!(aligned, InvalidOperation, "the offset {offset} is not a multiple of {alignment}");
        let fits =
            length == 0 || offset.checked_add(length).is_some_and(|end| end <= buffer.size());
        ensure!(
            fits,
            InvalidOperation,
            "{length} bytes at {offset} do not fit in the pixel buffer's {}",
            buffer.size()
        );
        Ok(Some(buffer.storage()))
    }

    /// `None` if there is nothing to read: no bytes, or a null pointer and no unpack buffer.
    pub(super) fn unpack_memory(
        &self,
        pointer: In<u8>,
        length: usize,
        alignment: usize,
    ) -> GlResult<Option<Memory<In<u8>>>> {
        let offset = pointer.address();
        let buffer = if self.pixel.replaying {
            None
        } else {
            self.pixel_buffer(BufferTarget::PixelUnpack, offset, length, alignment)?
        };
        let place = buffer
            .map(|buffer| Place::Buffer(buffer, offset))
            .or((offset != 0).then_some(Place::Client(pointer)));
        Ok(place.filter(|_| length != 0).map(|place| Memory { place, length }))
    }

    /// `capacity` is the `bufSize` of a robust command. `None` if there is nothing to write.
    pub fn pack_memory(
        &self,
        pointer: Out<u8>,
        length: usize,
        alignment: usize,
        capacity: Option<Capacity>,
    ) -> GlResult<Option<Memory<Out<u8>>>> {
        let offset = pointer.address();
        let buffer = self.pixel_buffer(BufferTarget::PixelPack, offset, length, alignment)?;
        check_capacity(capacity.filter(|_| buffer.is_none()), length)?;
        let place = buffer
            .map(|buffer| Place::Buffer(buffer, offset))
            .or((offset != 0).then_some(Place::Client(pointer)));
        Ok(place.filter(|_| length != 0).map(|place| Memory { place, length }))
    }
}

/// The rows of an image, or an error for one that no address space could hold.
pub(super) fn addressable(rows: Option<Addressing>) -> GlResult<Addressing> {
    rows.ok_or_else(|| error!(InvalidOperation, "the pixel store modes reach beyond all memory"))
}

/// Where bit `index` of a bitmap's row lies: its byte, and its mask.
pub fn bit_place(index: usize, lsb_first: bool) -> (usize, u8) {
    (index / 8, if lsb_first { 1 << (index % 8) } else { 0x80 >> (index % 8) })
}
