//! The pixel commands that core profiles removed.

mod accumulation;
mod bitmap;
mod fragments;
mod rectangles;
mod stipple;
mod transfer;

pub(super) use accumulation::QUERIES as ACCUMULATION_QUERIES;
pub(super) use transfer::QUERIES as TRANSFER_QUERIES;
pub use transfer::{Transfer, TransferModes};

use crate::enums;
use crate::format::ClientFormat;
use crate::gl::{Context, GlResult};

impl Context {
    fn bitmap_format(&self) -> GlResult<ClientFormat> {
        self.client_format(enums::COLOR_INDEX, enums::BITMAP)
    }
}
