//! Surfaces.

use std::ffi::{c_ulong, c_void};

use super::{Boolean, Place, answer, list, settle};
use crate::winsys::Attributes;
use crate::winsys::SurfaceKind::{self, Pixmap, Window};
use crate::winsys::egl::{Display, Error, Platform, Result, enums, require};

/// Only entry points use this, and their callers vouch for the native handle.
fn create(
    kind: SurfaceKind,
    display: usize,
    config: usize,
    native: usize,
    wanted: &Attributes,
) -> Result<usize> {
    // SAFETY: as above.
    unsafe { Display::find(display)?.create_native_surface(kind, config, native, wanted) }
}

/// The platform forms take an X id by pointer, at the width that Xlib or XCB gives it.
fn create_for_platform(
    kind: SurfaceKind,
    display: usize,
    config: usize,
    native: *const c_void,
    wanted: &Attributes,
) -> Result<usize> {
    let found = Display::find(display)?;
    let native = match found.platform {
        _ if native.is_null() || !found.is_x11() => native as usize,
        // SAFETY: as in `create`.
        Platform::Xcb => unsafe { native.cast::<u32>().read() as usize },
        // SAFETY: as in `create`.
        _ => unsafe { native.cast::<c_ulong>().read() as usize },
    };
    create(kind, display, config, native, wanted)
}

/// Damage is a hint, and the whole frame is always shown.
fn swap_with_damage(
    display: usize,
    surface: usize,
    rectangles: *const i32,
    count: i32,
) -> Result<Boolean> {
    let display = Display::initialized(display)?;
    require(
        count == 0 || (count > 0 && !rectangles.is_null()),
        enums::BAD_PARAMETER,
        "the rectangles are missing",
    )?;
    display.swap_buffers(surface).map(|()| 1)
}

entry_points! {
    through settle;

    fn eglCreateWindowSurface(display: usize, config: usize, window: usize, wanted: *const i32) -> usize {
        create(Window, display, config, window, &list(wanted))
    }

    fn eglCreatePixmapSurface(display: usize, config: usize, pixmap: usize, wanted: *const i32) -> usize {
        create(Pixmap, display, config, pixmap, &list(wanted))
    }

    fn eglCreatePlatformWindowSurface(display: usize, config: usize, window: *const c_void, wanted: *const isize) -> usize {
        create_for_platform(Window, display, config, window, &list(wanted))
    }

    fn eglCreatePlatformWindowSurfaceEXT(display: usize, config: usize, window: *const c_void, wanted: *const i32) -> usize {
        create_for_platform(Window, display, config, window, &list(wanted))
    }

    fn eglCreatePlatformPixmapSurface(display: usize, config: usize, pixmap: *const c_void, wanted: *const isize) -> usize {
        create_for_platform(Pixmap, display, config, pixmap, &list(wanted))
    }

    fn eglCreatePlatformPixmapSurfaceEXT(display: usize, config: usize, pixmap: *const c_void, wanted: *const i32) -> usize {
        create_for_platform(Pixmap, display, config, pixmap, &list(wanted))
    }

    fn eglCreatePbufferSurface(display: usize, config: usize, wanted: *const i32) -> usize {
        Display::find(display)?.create_pbuffer(config, &list(wanted))
    }

    fn eglCreatePbufferFromClientBuffer(display: usize, _kind: i32, _buffer: usize, config: usize, _wanted: *const i32) -> usize {
        Display::find(display)?.config_attribute(config, enums::CONFIG_ID)?;
        Err(Error::new(enums::BAD_PARAMETER, "only OpenVG has client buffers"))
    }

    fn eglDestroySurface(display: usize, surface: usize) -> Boolean {
        Display::find(display)?.destroy_surface(surface).map(|()| 1)
    }

    fn eglQuerySurface(display: usize, surface: usize, name: i32, value: Place<i32>) -> Boolean {
        Display::find(display)?.query_surface(surface, name)?.map_or(Ok(1), |found| answer(value, found))
    }

    fn eglSurfaceAttrib(display: usize, surface: usize, name: i32, value: i32) -> Boolean {
        Display::find(display)?.set_surface_attribute(surface, name, value).map(|()| 1)
    }

    fn eglSwapInterval(display: usize, interval: i32) -> Boolean {
        Display::initialized(display)?.set_swap_interval(interval).map(|()| 1)
    }

    fn eglSwapBuffers(display: usize, surface: usize) -> Boolean {
        Display::find(display)?.swap_buffers(surface).map(|()| 1)
    }

    fn eglSwapBuffersWithDamageEXT(display: usize, surface: usize, rectangles: *const i32, count: i32) -> Boolean {
        swap_with_damage(display, surface, rectangles, count)
    }

    fn eglSwapBuffersWithDamageKHR(display: usize, surface: usize, rectangles: *const i32, count: i32) -> Boolean {
        swap_with_damage(display, surface, rectangles, count)
    }

    fn eglCopyBuffers(display: usize, surface: usize, pixmap: usize) -> Boolean {
        Display::find(display)?.copy_buffers(surface, pixmap).map(|()| 1)
    }
}
