//! Rectangles of pixels on their way between a program's memory and images.
//!
//! A command first turns its pointer into a [`PixelSource`] or a [`PixelDestination`], which raises
//! every error that the pixel store modes and pixel buffers can cause, and then moves the pixels.

mod capture;
mod memory;
mod pack;
mod read;
mod unpack;

pub use capture::CapturedPixels;
pub use memory::bit_place;
pub use unpack::PixelSource;

use crate::gl::state::render::Color;
use crate::gl::state::{buffer, pixel};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu;

borrowing! {
    /// Moves pixels between images and the program's memory or pixel buffers.
    pub struct PixelTransfer {
        reads {
            setup: Setup,
            color: Color,
            buffers: buffer::State,
            pixel: pixel::State,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
        }
    }
}

/// Zeroed memory, or `GL_OUT_OF_MEMORY`: sizes come from the program.
pub fn allocate(bytes: usize) -> GlResult<Vec<u8>> {
    bytemuck::try_zeroed_vec(bytes)
        .map_err(|()| error!(OutOfMemory, "{bytes} bytes of pixels do not fit in memory"))
}

/// The number of bytes in a box of pixels, or the largest number if that overflows.
fn volume(size: [u32; 3], pixel_bytes: usize) -> usize {
    size.iter().fold(pixel_bytes, |bytes, &side| bytes.saturating_mul(side as usize))
}
