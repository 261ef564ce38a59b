//! Each thread's current context.

use std::cell::Cell;

use crate::gl::Context;

thread_local! {
    static CURRENT: Cell<*mut Context> = const { Cell::new(std::ptr::null_mut()) };
}

/// Null if the thread has no context.
#[inline]
pub fn get() -> *mut Context {
    CURRENT.get()
}

/// # Safety
/// The pointer is null, or its context lives and is used by no other thread until the next call.
pub unsafe fn set(context: *mut Context) {
    CURRENT.set(context);
}
