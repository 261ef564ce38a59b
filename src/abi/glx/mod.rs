//! GLX's entry points. Contexts and configs are handles, never addresses.

mod absent;
pub mod config;
pub mod context;
pub mod current;
pub mod drawable;
mod font;
pub mod timing;

use std::ffi::{c_int, c_void};

use super::boundary::contain;
use crate::winsys::glx::{Display, ErrorCode, Result};
use crate::winsys::x11::xlib;
use crate::winsys::{Interface, binding};

/// An Xlib `Display *` that is null or open. Only the program makes these, and it vouches for them.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct RawDisplay(*mut c_void);

impl Default for RawDisplay {
    fn default() -> Self {
        Self(std::ptr::null_mut())
    }
}

impl RawDisplay {
    /// The display of this thread's context, if the program has not closed it.
    fn current() -> Self {
        let address = binding::current(Interface::Glx).map(|binding| binding.display);
        address
            .filter(|address| xlib::is_open(*address))
            .map_or_else(Self::default, |address| Self(address as _))
    }
}

pub type Bool = c_int;
pub type Xid = std::ffi::c_ulong;

/// The protocol's request for each function, which an X error names.
static OPCODES: &[(&str, u8)] = &[
    ("glXCreateContext", 3),
    ("glXDestroyContext", 4),
    ("glXMakeCurrent", 5),
    ("glXIsDirect", 6),
    ("glXCopyContext", 10),
    ("glXSwapBuffers", 11),
    ("glXUseXFont", 12),
    ("glXCreateGLXPixmap", 13),
    ("glXDestroyGLXPixmap", 15),
    ("glXCreatePixmap", 22),
    ("glXDestroyPixmap", 23),
    ("glXCreateNewContext", 24),
    ("glXQueryContext", 25),
    ("glXMakeContextCurrent", 26),
    ("glXCreatePbuffer", 27),
    ("glXDestroyPbuffer", 28),
    ("glXQueryDrawable", 29),
    ("glXGetSelectedEvent", 29),
    ("glXSelectEvent", 30),
    ("glXCreateWindow", 31),
    ("glXDestroyWindow", 32),
    ("glXCreateContextAttribsARB", 34),
];
const VENDOR_PRIVATE: u8 = 16;

fn open(display: RawDisplay) -> Result<Display> {
    // SAFETY: a `RawDisplay` is null or open.
    let display = unsafe { xlib::Display::new(display.0) }.and_then(Display::new);
    display.ok_or_else(|| ErrorCode::BadValue.because("the display cannot be used"))
}

/// Runs a function's body. An error goes to the display's handler, and the function returns zero.
fn settle<T: Default>(
    display: RawDisplay,
    function: &str,
    body: &mut dyn FnMut() -> Result<T>,
) -> T {
    let outcome = contain(function, body)
        .unwrap_or_else(|| Err(ErrorCode::BadImplementation.because("internal error")));
    outcome.unwrap_or_else(|error| {
        let opcode = OPCODES
            .iter()
            .find(|(name, _)| *name == function)
            .map_or(VENDOR_PRIVATE, |(_, opcode)| *opcode);
        contain(function, || open(display).map(|display| display.report(function, opcode, error)));
        T::default()
    })
}

pub(super) fn find(name: &[u8]) -> Option<*const c_void> {
    [
        config::address_of,
        context::address_of,
        current::address_of,
        drawable::address_of,
        timing::address_of,
    ]
    .iter()
    .find_map(|find| find(name))
}
