//! The functions that take no display, and act on what is current.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::null;

use super::{Bool, RawDisplay, Xid, config, font, open, settle};
use crate::abi::boundary::Place;
use crate::winsys::glx::{Result, enums};
use crate::winsys::{Binding, Interface, binding};

fn current() -> Option<Binding> {
    binding::current(Interface::Glx)
}

fn drawable(index: usize) -> Xid {
    current().map_or(0, |binding| binding.surface_handles[index] as Xid)
}

fn set_swap_interval(interval: c_int, least: c_int) -> c_int {
    match current().as_ref().and_then(Binding::draw_surface) {
        _ if interval < least => enums::BAD_VALUE,
        None => enums::BAD_CONTEXT,
        Some(surface) => {
            surface.set_swap_interval(interval);
            0
        }
    }
}

/// Waits for a blank whose number leaves `remainder`, unless `divisor` is zero, and stores its number.
fn video_sync(divisor: c_int, remainder: c_int, count: Place<c_uint>) -> Result<c_int> {
    let Some(binding) = current() else { return Ok(enums::BAD_CONTEXT) };
    let (drawable, blank) =
        (binding.surface_handles[0] as u32, [0, divisor.into(), remainder.into()]);
    let number = open(RawDisplay::current())?.screen_blank(binding.context.screen, drawable, blank);
    Ok(number.map(|number| count.store(number as c_uint)).map_or(enums::BAD_VALUE, |()| 0))
}

entry_points! {
    through |function, body| settle(RawDisplay::current(), function, body);

    fn glXGetCurrentContext() -> usize {
        Ok(current().map_or(0, |binding| binding.context.handle))
    }

    fn glXGetCurrentDisplay() -> RawDisplay {
        Ok(RawDisplay::current())
    }

    fn glXGetCurrentDisplayEXT() -> RawDisplay {
        Ok(RawDisplay::current())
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
        font::make_lists(&open(RawDisplay::current())?, binding.context.screen, font as u32, first, count, first_list)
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
        Ok(binding.as_ref().and_then(Binding::draw_surface).map_or(0, |surface| surface.swap_interval().abs()))
    }

    fn glXGetVideoSyncSGI(count: Place<c_uint>) -> c_int {
        video_sync(0, 0, count)
    }

    fn glXWaitVideoSyncSGI(divisor: c_int, remainder: c_int, count: Place<c_uint>) -> c_int {
        if divisor <= 0 { Ok(enums::BAD_VALUE) } else { video_sync(divisor, remainder, count) }
    }

    fn glXQueryCurrentRendererIntegerMESA(name: c_int, values: Place<c_uint>) -> Bool {
        // SAFETY: the contract is the same.
        Ok(current().map_or(0, |_| unsafe { config::glXQueryRendererIntegerMESA(RawDisplay::current(), 0, 0, name, values) }))
    }

    fn glXQueryCurrentRendererStringMESA(name: c_int) -> *const c_char {
        // SAFETY: the contract is the same.
        Ok(current().map_or(null(), |_| unsafe { config::glXQueryRendererStringMESA(RawDisplay::current(), 0, 0, name) }))
    }
}
