//! Pixels that a display list keeps. They are unpacked when it is compiled, and transferred each
//! time that it is called.

use super::{PixelTransfer, allocate, volume};
use crate::client::In;
use crate::format::{ClientFormat, PixelStore};
use crate::gl::GlResult;

/// A copy of the rows that a command read, with the modes that describe the copy.
pub struct CapturedPixels {
    bytes: Option<Vec<u8>>,
    pub store: PixelStore,
}

impl CapturedPixels {
    /// What the replayed pointer leads to; `None` replays a null pointer.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_deref()
    }
}

impl PixelTransfer<'_> {
    /// Copies `length` bytes from the pointer or the unpack buffer.
    pub fn capture_unpacked(&mut self, length: usize, pointer: In<u8>) -> GlResult<CapturedPixels> {
        Ok(CapturedPixels {
            bytes: self.unpack_bytes(length, 1, pointer)?,
            store: PixelStore::TIGHT,
        })
    }

    /// Copies an image. With bad arguments it copies nothing, and the replay raises the error.
    pub fn capture_image(
        &mut self,
        format: u32,
        kind: u32,
        size: [i32; 3],
        dimensions: usize,
        pointer: In<u8>,
    ) -> GlResult<CapturedPixels> {
        let PixelStore { swap_bytes, lsb_first, .. } = self.pixel.store.unpack;
        let mut captured = CapturedPixels {
            bytes: None,
            store: PixelStore { swap_bytes, lsb_first, ..PixelStore::TIGHT },
        };
        let client = ClientFormat::new(format, kind, self.setup.dialect())
            .ok()
            .filter(|_| size.iter().all(|&side| side > 0));
        let size = size.map(|side| side as u32);
        let source = client
            .map(|client| self.unpack_source(client, size, dimensions, pointer))
            .transpose()?;
        let Some(source) = source.flatten() else { return Ok(captured) };

        let rows = source.rows;
        let mut copy = allocate(volume([1, size[1], size[2]], rows.row_bytes))?;
        source.memory.read(self.recorder, |_, bytes| {
            copy.chunks_exact_mut(rows.row_bytes)
                .enumerate()
                .for_each(|(index, row)| row.copy_from_slice(&bytes[rows.row(index)]));
            Ok(())
        })?;
        // The rows of a bitmap may start within a byte.
        captured.store.skip[0] = rows.first_bit as u32;
        captured.store.row_length = size[0] + rows.first_bit as u32;
        captured.bytes = Some(copy);
        Ok(captured)
    }
}
