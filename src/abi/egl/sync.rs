//! Sync objects.

use std::os::fd::IntoRawFd;

use super::{Boolean, Place, answer, list, settle};
use crate::winsys::egl::{Display, Error, Result, enums};

/// A descriptor, or -1 after a failure.
#[repr(transparent)]
pub struct NativeFence(pub i32);

impl Default for NativeFence {
    fn default() -> Self {
        Self(-1)
    }
}

/// To these functions, a display that is not initialised is no display.
fn open(display: usize) -> Result<&'static Display> {
    Display::initialized(display).map_err(|error| Error { code: enums::BAD_DISPLAY, ..error })
}

entry_points! {
    through settle;

    fn eglCreateSync(display: usize, kind: i32, wanted: *const isize) -> usize {
        // SAFETY: the caller vouches for the list, and for a descriptor in it.
        unsafe { open(display)?.create_sync(kind, &list(wanted), enums::BAD_PARAMETER) }
    }

    fn eglCreateSyncKHR(display: usize, kind: i32, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the list, and for a descriptor in it.
        unsafe { open(display)?.create_sync(kind, &list(wanted), enums::BAD_ATTRIBUTE) }
    }

    fn eglDestroySync(display: usize, sync: usize) -> Boolean {
        open(display)?.destroy_sync(sync).map(|()| 1)
    }

    fn eglDestroySyncKHR(display: usize, sync: usize) -> Boolean {
        open(display)?.destroy_sync(sync).map(|()| 1)
    }

    fn eglClientWaitSync(display: usize, sync: usize, flags: i32, nanoseconds: u64) -> i32 {
        open(display)?.client_wait_sync(sync, flags, nanoseconds)
    }

    fn eglClientWaitSyncKHR(display: usize, sync: usize, flags: i32, nanoseconds: u64) -> i32 {
        open(display)?.client_wait_sync(sync, flags, nanoseconds)
    }

    fn eglWaitSync(display: usize, sync: usize, flags: i32) -> Boolean {
        open(display)?.wait_sync(sync, flags).map(|()| 1)
    }

    fn eglWaitSyncKHR(display: usize, sync: usize, flags: i32) -> Boolean {
        open(display)?.wait_sync(sync, flags).map(|()| 1)
    }

    fn eglDupNativeFenceFDANDROID(display: usize, sync: usize) -> NativeFence {
        Ok(NativeFence(open(display)?.native_fence_file(sync)?.into_raw_fd()))
    }

    fn eglSignalSyncKHR(display: usize, sync: usize, mode: i32) -> Boolean {
        open(display)?.signal_sync(sync, mode).map(|()| 1)
    }

    fn eglGetSyncAttrib(display: usize, sync: usize, name: i32, value: Place<isize>) -> Boolean {
        answer(value, open(display)?.sync_attribute(sync, name)? as isize)
    }

    fn eglGetSyncAttribKHR(display: usize, sync: usize, name: i32, value: Place<i32>) -> Boolean {
        answer(value, open(display)?.sync_attribute(sync, name)?)
    }
}
