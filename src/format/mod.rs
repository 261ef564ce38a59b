//! Texture formats and the conversion of pixels between them. Nothing here has state.

#![forbid(unsafe_code)]

mod client;
pub mod compressed;
mod convert;
mod float;
mod internal;
mod layout;
mod narrow;
mod storage;
mod store;
mod table;

pub use client::{ClientFormat, FormatError, PixelClass};
pub use convert::{Converter, TexelOperation};
pub use float::{linear_to_srgb, srgb_to_linear};
pub use internal::{BaseFormat, Channel, ChannelBits, Dialect, InternalFormat};
pub use layout::{DEPTH, Layout, STENCIL, Texel};
pub use storage::{Arrangement, Aspect, Format, FormatInfo, Numeric};
pub use store::{Addressing, PixelStore};

/// Runs a loop with the widest vector instructions that the processor has. The closure must be
/// `#[inline(always)]`, since only code that is inlined here is compiled for them.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The same for a loop over `length` items, where that is worth the choice.
#[inline(always)]
pub fn vectorized_if_long<T>(length: usize, work: impl FnOnce() -> T) -> T {
    if length < 32 { work() } else { vectorized(work) }
}
