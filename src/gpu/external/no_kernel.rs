//! What stands for `kernel` on a system that has no dma-bufs.

use std::fs::File;
use std::time::Duration;

pub struct SyncFile(pub File);

impl SyncFile {
    pub fn wait(&self, _timeout: Duration) -> bool {
        false
    }

    pub(super) fn of_dma_buf(_buffer: &File, _writes: bool) -> Option<Self> {
        None
    }

    pub(super) fn attach_to(&self, _buffer: &File, _writes: bool) -> bool {
        false
    }
}

pub(super) fn wait_for_dma_buf(_buffer: &File, _writes: bool) {}

pub(super) fn is_dma_buf(_file: &File) -> bool {
    false
}
