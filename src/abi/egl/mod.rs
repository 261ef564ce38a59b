//! EGL's entry points. Every object is a handle, never an address.

mod context;
mod debug;
mod display;
mod image;
mod surface;
mod sync;

pub use super::boundary::Place;
pub use context::*;
pub use debug::*;
pub use display::*;
pub use image::*;
pub use surface::*;
pub use sync::*;

use std::cell::Cell;
use std::ffi::c_void;

use super::boundary::{attributes, contain};
use crate::winsys::egl::{self, Error, Result, enums, require};

pub type Boolean = u32;

thread_local! {
    static LAST_ERROR: Cell<i32> = const { Cell::new(enums::SUCCESS) };
}

/// Runs a function's body and notes the outcome for `eglGetError`. A failed function returns zero.
fn settle<T: Default>(function: &str, body: &mut dyn FnMut() -> Result<T>) -> T {
    let outcome = contain(function, body)
        .unwrap_or_else(|| Err(Error::new(enums::BAD_ALLOC, "internal error")));
    LAST_ERROR.set(outcome.as_ref().map_or_else(|error| error.code, |_| enums::SUCCESS));
    egl::debug::end_call(function, outcome.as_ref().err());
    outcome.unwrap_or_else(|Error { code, reason }| {
        // The log learns of `--log` when the settings are first read.
        crate::config::settings();
        crate::log::warning!("{function}: error {code:#x}: {reason}");
        T::default()
    })
}

/// # Safety
/// `list` is null, or leads to pairs that end with `EGL_NONE`.
unsafe fn list<T: Copy + Into<super::boundary::Wide>>(list: *const T) -> Vec<(i32, i32)> {
    // SAFETY: the caller's promise is the same.
    unsafe { attributes(list, enums::NONE) }
}

/// Stores the result of a query.
fn answer<T: Copy>(place: Place<T>, value: T) -> Result<Boolean> {
    require(!place.is_null(), enums::BAD_PARAMETER, "the pointer for the result is null")?;
    place.store(value);
    Ok(1)
}

/// Stores as many handles as fit, or counts them all if `place` is null.
fn answer_list<T: Copy>(
    handles: &[T],
    place: Place<T>,
    capacity: i32,
    count: Place<i32>,
) -> Result<Boolean> {
    let kept =
        if place.is_null() { handles.len() } else { handles.len().min(capacity.max(0) as usize) };
    answer(count, kept as i32).inspect(|_| place.store_all(&handles[..kept]))
}

pub(super) fn find(name: &[u8]) -> Option<*const c_void> {
    [
        context::address_of,
        debug::address_of,
        display::address_of,
        image::address_of,
        surface::address_of,
        sync::address_of,
    ]
    .iter()
    .find_map(|find| find(name))
}
