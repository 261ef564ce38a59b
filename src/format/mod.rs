//! Texture formats and the conversion of pixels between them. Nothing here has state.

#![forbid(unsafe_code)]

pub mod compressed;
mod storage;

pub use storage::{Arrangement, Aspect, Format, FormatInfo, Numeric};
