//! Surfaces.

use std::ffi::{c_ulong, c_void};

use super::{Boolean, Place, answer, list, settle};
use crate::abi::boundary::Wide;
use crate::client::In;
use crate::winsys::SurfaceKind::{self, Pixmap, Window};
use crate::winsys::egl::{Display, Error, Platform, Result, enums, require};

/// # Safety
/// The native handle is valid, and the list is null or terminated.
unsafe fn create<T: Copy + Into<Wide>>(
    kind: SurfaceKind,
    display: usize,
    config: usize,
    native: usize,
    wanted: *const T,
) -> Result<usize> {
    // SAFETY: the caller's promise is the same.
    unsafe {
        Display::initialized(display)?.create_native_surface(kind, config, native, &list(wanted))
    }
}

/// The platform forms take an X id by pointer, at the width that Xlib or XCB gives it.
///
/// # Safety
/// As for `create`.
unsafe fn create_for_platform<T: Copy + Into<Wide>>(
    kind: SurfaceKind,
    display: usize,
    config: usize,
    native: *const c_void,
    wanted: *const T,
) -> Result<usize> {
    let platform = Display::initialized(display)?.platform();
    // SAFETY: the caller's promise is the same.
    unsafe {
        let native = match platform {
            Platform::Xcb if !native.is_null() => native.cast::<u32>().read() as usize,
            Platform::Xlib if !native.is_null() => native.cast::<c_ulong>().read() as usize,
            _ => native as usize,
        };
        create(kind, display, config, native, wanted)
    }
}

fn swap_with_damage(
    display: usize,
    surface: usize,
    rectangles: In<[i32; 4]>,
    count: i32,
) -> Result<Boolean> {
    let display = Display::initialized(display)?;
    let damage = usize::try_from(count).ok().and_then(|count| rectangles.slice(count).ok());
    let damage =
        damage.ok_or_else(|| Error::new(enums::BAD_PARAMETER, "the rectangles are missing"))?;
    display.swap_buffers(surface, &damage).map(|()| 1)
}

entry_points! {
    through settle;

    fn eglCreateWindowSurface(display: usize, config: usize, window: usize, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the handle and the list.
        unsafe { create(Window, display, config, window, wanted) }
    }

    fn eglCreatePixmapSurface(display: usize, config: usize, pixmap: usize, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the handle and the list.
        unsafe { create(Pixmap, display, config, pixmap, wanted) }
    }

    fn eglCreatePlatformWindowSurface(display: usize, config: usize, window: *const c_void, wanted: *const isize) -> usize {
        // SAFETY: the caller vouches for the handle and the list.
        unsafe { create_for_platform(Window, display, config, window, wanted) }
    }

    fn eglCreatePlatformWindowSurfaceEXT(display: usize, config: usize, window: *const c_void, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the handle and the list.
        unsafe { create_for_platform(Window, display, config, window, wanted) }
    }

    fn eglCreatePlatformPixmapSurface(display: usize, config: usize, pixmap: *const c_void, wanted: *const isize) -> usize {
        // SAFETY: the caller vouches for the handle and the list.
        unsafe { create_for_platform(Pixmap, display, config, pixmap, wanted) }
    }

    fn eglCreatePlatformPixmapSurfaceEXT(display: usize, config: usize, pixmap: *const c_void, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the handle and the list.
        unsafe { create_for_platform(Pixmap, display, config, pixmap, wanted) }
    }

    fn eglCreatePbufferSurface(display: usize, config: usize, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the list.
        Display::find(display)?.create_pbuffer(config, &unsafe { list(wanted) })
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
        Display::find(display)?.swap_buffers(surface, &[]).map(|()| 1)
    }

    fn eglSwapBuffersWithDamageEXT(display: usize, surface: usize, rectangles: In<[i32; 4]>, count: i32) -> Boolean {
        swap_with_damage(display, surface, rectangles, count)
    }

    fn eglSwapBuffersWithDamageKHR(display: usize, surface: usize, rectangles: In<[i32; 4]>, count: i32) -> Boolean {
        swap_with_damage(display, surface, rectangles, count)
    }

    fn eglSetDamageRegionKHR(display: usize, surface: usize, _rectangles: *const i32, count: i32) -> Boolean {
        let display = Display::initialized(display)?;
        require(count >= 0, enums::BAD_PARAMETER, "the count is negative")?;
        display.set_damage_region(surface).map(|()| 1)
    }

    fn eglGetSyncValuesCHROMIUM(display: usize, surface: usize, time: Place<u64>, blank: Place<u64>, swaps: Place<u64>) -> Boolean {
        let (moment, count) = Display::find(display)?.sync_values(surface)?;
        answer(time, moment.time).and(answer(blank, moment.number)).and(answer(swaps, count))
    }

    fn eglGetMscRateANGLE(display: usize, surface: usize, numerator: Place<i32>, denominator: Place<i32>) -> Boolean {
        let [blanks, seconds] = Display::find(display)?.blank_rate(surface)?;
        answer(numerator, blanks).and(answer(denominator, seconds))
    }

    fn eglCopyBuffers(display: usize, surface: usize, pixmap: usize) -> Boolean {
        Display::find(display)?.copy_buffers(surface, pixmap).map(|()| 1)
    }
}
