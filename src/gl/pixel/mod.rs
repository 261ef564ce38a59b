//! The `pixel` chapter.
#![allow(unused)]

use super::get::Tables;
use super::{Context, GlResult, Setup};

#[derive(Default)]
pub struct State {}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {}
    }
}

#[derive(Default)]
pub struct Shared {}

pub static TABLES: Tables = Tables { queries: &[], switches: &[] };

/// Client pixels as a display list keeps them.
pub struct CapturedPixels {}

impl CapturedPixels {
    /// What the replayed pointer leads to; `None` replays a null pointer.
    pub fn bytes(&self) -> Option<&[u8]> {
        None
    }
}

impl Context {
    /// Copies `length` bytes from the pointer or the unpack buffer.
    pub(super) fn capture_unpacked(
        &mut self,
        length: usize,
        pointer: crate::client::In<u8>,
    ) -> GlResult<CapturedPixels> {
        todo!()
    }

    /// Copies an image. With bad arguments it copies nothing, and the replay raises the error.
    pub(super) fn capture_image(
        &mut self,
        format: u32,
        kind: u32,
        size: [i32; 3],
        dimensions: usize,
        pointer: crate::client::In<u8>,
    ) -> GlResult<CapturedPixels> {
        todo!()
    }

    /// Runs `run` with the unpack modes that suit the copy, and no unpack buffer.
    pub(super) fn with_captured_pixels(
        &mut self,
        pixels: &CapturedPixels,
        run: &mut dyn FnMut(&mut Self),
    ) {
        todo!()
    }
}
