//! The commands that move rectangles of pixels, and their modes.

mod accumulation;
mod bitmap;
mod capture;
mod read;
mod rectangles;
mod store;
mod transfer;

pub use capture::{Captured, Extent, is_proxy};

use crate::enums;
use crate::format::ClientFormat;
use crate::gl::command::table::Tables;
use crate::gl::{GlResult, Setup};

fn bitmap_format(setup: &Setup) -> GlResult<ClientFormat> {
    setup.client_format(enums::COLOR_INDEX, enums::BITMAP)
}

pub static TABLES: Tables =
    Tables { queries: &[store::QUERIES, transfer::QUERIES, accumulation::QUERIES], switches: &[] };
