//! Rectangles of pixels on their way between a program's memory and images.
//!
//! A command first turns its pointer into a [`PixelSource`] or a [`PixelDestination`], which raises
//! every error that the pixel store modes and pixel buffers can cause, and then moves the pixels.

mod capture;
mod legacy;
mod memory;
mod pack;
mod read;
mod store;
mod unpack;

pub use capture::CapturedPixels;
pub use legacy::{Transfer, TransferModes};
pub use pack::PixelDestination;
pub use store::StoreModes;
pub use unpack::PixelSource;

use super::get::Tables;
use super::{Context, Feature, GlError, GlResult, Setup};
use crate::format::{ClientFormat, Dialect, FormatError};

pub static TABLES: Tables = Tables {
    queries: &[store::QUERIES, legacy::TRANSFER_QUERIES, legacy::ACCUMULATION_QUERIES],
    switches: &[],
};

#[derive(Default)]
pub struct State {
    /// What `GL_CLIENT_PIXEL_STORE_BIT` saves, with the pixel buffer bindings.
    pub(super) store: StoreModes,
    pub(super) transfer: Transfer,
    pub(super) accumulation_clear: [f32; 4],
    /// A display list is replaying pixels that it copied, so the unpack buffer is ignored.
    replaying: bool,
}

impl State {
    pub(super) fn new(_: &Setup) -> Self {
        Self::default()
    }
}

impl From<FormatError> for GlError {
    fn from(cause: FormatError) -> Self {
        match cause {
            FormatError::InvalidEnum(message) => error!(InvalidEnum, "{message}"),
            FormatError::InvalidOperation(message) => error!(InvalidOperation, "{message}"),
        }
    }
}

impl Context {
    /// Whose rules about formats apply.
    pub(super) fn dialect(&self) -> Dialect {
        if self.features.is_es() {
            Dialect::Es
        } else if self.has(Feature::Compatibility) {
            Dialect::Compatibility
        } else {
            Dialect::Core
        }
    }

    pub(super) fn client_format(&self, format: u32, kind: u32) -> GlResult<ClientFormat> {
        Ok(ClientFormat::new(format, kind, self.dialect())?)
    }
}

/// Zeroed memory, or `GL_OUT_OF_MEMORY`: sizes come from the program.
fn allocate(bytes: usize) -> GlResult<Vec<u8>> {
    bytemuck::try_zeroed_vec(bytes)
        .map_err(|()| error!(OutOfMemory, "{bytes} bytes of pixels do not fit in memory"))
}

/// The number of bytes in a box of pixels, or the largest number if that overflows.
fn volume(size: [u32; 3], pixel_bytes: usize) -> usize {
    size.iter().fold(pixel_bytes, |bytes, &side| bytes.saturating_mul(side as usize))
}
