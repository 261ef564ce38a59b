//! The functions that take no display, and act on what is current.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::ptr::null;
use std::sync::atomic::Ordering;

use super::{Bool, RawDisplay, Xid, config, font, open, settle};
use crate::abi::boundary::{Place, find_function};
use crate::winsys::glx::enums;
use crate::winsys::{Binding, Interface, binding};

fn current() -> Option<Binding> {
    binding::current(Interface::Glx)
}

fn display() -> RawDisplay {
    current().map_or(0, |binding| binding.display) as RawDisplay
}

fn drawable(index: usize) -> Xid {
    current().map_or(0, |binding| binding.surface_handles[index] as Xid)
}

fn set_swap_interval(interval: c_int, least: c_int) -> c_int {
    match current().as_ref().and_then(Binding::draw_surface) {
        _ if interval < least => enums::BAD_VALUE,
        None => enums::BAD_CONTEXT,
        Some(surface) => {
            surface.swap_interval.store(interval, Ordering::Relaxed);
            0
        }
    }
}

entry_points! {
    through |function, body| settle(display(), function, body);

    fn glXGetProcAddress(name: *const c_char) -> *const c_void {
        // SAFETY: the caller vouches for the name.
        Ok(unsafe { find_function(name) })
    }

    fn glXGetProcAddressARB(name: *const c_char) -> *const c_void {
        // SAFETY: the caller vouches for the name.
        Ok(unsafe { find_function(name) })
    }

    fn glXGetCurrentContext() -> usize {
        Ok(current().map_or(0, |binding| binding.context.handle))
    }

    fn glXGetCurrentDisplay() -> RawDisplay {
        Ok(display())
    }

    fn glXGetCurrentDisplayEXT() -> RawDisplay {
        Ok(display())
    }

    fn glXGetCurrentDrawable() -> Xid {
        Ok(drawable(0))
    }

    fn glXGetCurrentReadDrawable() -> Xid {
        Ok(drawable(1))
    }

    fn glXGetCurrentReadDrawableSGI() -> Xid {
        Ok(drawable(1))
    }

    fn glXWaitGL() {
        current().inspect(binding::wait_for_gl);
        Ok(())
    }

    fn glXWaitX() {
        current().inspect(binding::wait_for_native);
        Ok(())
    }

    fn glXUseXFont(font: Xid, first: c_int, count: c_int, first_list: c_int) {
        let Some(binding) = current() else { return Ok(()) };
        font::make_lists(&open(display())?, binding.context.screen, font as u32, first, count, first_list)
    }

    fn glXSwapIntervalSGI(interval: c_int) -> c_int {
        // The extension forbids 0, but games turn synchronisation off with it.
        Ok(set_swap_interval(interval, if crate::config::settings().lenient { 0 } else { 1 }))
    }

    fn glXSwapIntervalMESA(interval: c_int) -> c_int {
        Ok(set_swap_interval(interval, 0))
    }

    fn glXGetSwapIntervalMESA() -> c_int {
        let binding = current();
        Ok(binding.as_ref().and_then(Binding::draw_surface).map_or(0, |surface| surface.swap_interval.load(Ordering::Relaxed).abs()))
    }

    fn glXQueryCurrentRendererIntegerMESA(name: c_int, values: Place<c_uint>) -> Bool {
        // SAFETY: the contract is the same.
        Ok(current().map_or(0, |_| unsafe { config::glXQueryRendererIntegerMESA(display(), 0, 0, name, values) }))
    }

    fn glXQueryCurrentRendererStringMESA(name: c_int) -> *const c_char {
        // SAFETY: the contract is the same.
        Ok(current().map_or(null(), |_| unsafe { config::glXQueryRendererStringMESA(display(), 0, 0, name) }))
    }
}
