//! Finding any function by its name, whichever interface asks.

use std::ffi::{CStr, c_char, c_void};

use super::{egl, glx, osmesa, tachylite};

/// Any function of GL, GLX, EGL, OSMesa or `tachylite.h`, or null.
///
/// # Safety
/// `name` is null or a terminated string.
pub unsafe fn find_function(name: *const c_char) -> *const c_void {
    if name.is_null() {
        return std::ptr::null();
    }
    // SAFETY: the caller vouches for it.
    let name = unsafe { CStr::from_ptr(name) }.to_bytes();
    let found = match name {
        [b'g', b'l', b'X', ..] => glx::find(name).or_else(|| address_of(name)),
        [b'e', ..] => egl::find(name).or_else(|| address_of(name)),
        [b'O', ..] => osmesa::address_of(name).or_else(|| address_of(name)),
        [b't', ..] => tachylite::address_of(name),
        _ => None,
    };
    found.unwrap_or_else(|| super::proc_address(name))
}

macro_rules! lookups {
    ($($function:ident),+) => {
        entry_points! {
            through |_, body: &mut dyn FnMut() -> *const c_void| body();
            $(fn $function(name: *const c_char) -> *const c_void {
                // SAFETY: the caller vouches for the name.
                unsafe { find_function(name) }
            })+
        }
    };
}

lookups!(eglGetProcAddress, glXGetProcAddress, glXGetProcAddressARB, OSMesaGetProcAddress);
