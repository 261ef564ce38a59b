//! Windows, pixmaps and pbuffers.

use std::ffi::{c_int, c_uint, c_ulong};

use super::config::config_to_create;
use super::{RawDisplay, Xid, open, settle};
use crate::abi::boundary::{Place, attributes};
use crate::gpu::Rect;
use crate::winsys::glx::{ErrorCode, Result, enums};
use crate::winsys::x11::xlib::VisualInfo;
use crate::winsys::{Attributes, SurfaceKind};

fn create_pixmap(
    display: RawDisplay,
    config: usize,
    pixmap: Xid,
    wanted: &Attributes,
) -> Result<Xid> {
    let display = open(display)?;
    display.create_pixmap(display.config(config)?, pixmap as u32, wanted).map(Xid::from)
}

fn create_pbuffer(display: RawDisplay, config: usize, wanted: &Attributes) -> Result<Xid> {
    let display = open(display)?;
    display.create_pbuffer(display.config(config)?, wanted).map(Xid::from)
}

fn query(display: RawDisplay, drawable: Xid, name: c_int, value: Place<c_uint>) -> Result {
    open(display)?.query_drawable(drawable as u32, name)?.inspect(|found| value.store(*found));
    Ok(())
}

fn selected_events(display: RawDisplay, drawable: Xid, mask: Place<c_ulong>) -> Result {
    mask.store(
        open(display)?.query_drawable(drawable as u32, enums::EVENT_MASK)?.unwrap_or(0).into(),
    );
    Ok(())
}

entry_points! {
    through |function, body| settle(display, function, body);

    fn glXCreateWindow(display: RawDisplay, config: usize, window: Xid, _wanted: *const c_int) -> Xid {
        let display = open(display)?;
        display.create_window(display.config(config)?, window as u32).map(Xid::from)
    }

    fn glXDestroyWindow(display: RawDisplay, window: Xid) {
        open(display)?.destroy_drawable(SurfaceKind::Window, window as u32)
    }

    fn glXCreatePixmap(display: RawDisplay, config: usize, pixmap: Xid, wanted: *const c_int) -> Xid {
        // SAFETY: the caller vouches for the list.
        create_pixmap(display, config, pixmap, &unsafe { attributes(wanted, 0) })
    }

    fn glXCreateGLXPixmap(display: RawDisplay, visual: Option<&VisualInfo>, pixmap: Xid) -> Xid {
        create_pixmap(display, config_to_create(&open(display)?, visual)?.handle(), pixmap, &[])
    }

    fn glXCreateGLXPixmapWithConfigSGIX(display: RawDisplay, config: usize, pixmap: Xid) -> Xid {
        create_pixmap(display, config, pixmap, &[])
    }

    fn glXDestroyPixmap(display: RawDisplay, pixmap: Xid) {
        open(display)?.destroy_drawable(SurfaceKind::Pixmap, pixmap as u32)
    }

    fn glXDestroyGLXPixmap(display: RawDisplay, pixmap: Xid) {
        open(display)?.destroy_drawable(SurfaceKind::Pixmap, pixmap as u32)
    }

    fn glXCreatePbuffer(display: RawDisplay, config: usize, wanted: *const c_int) -> Xid {
        // SAFETY: the caller vouches for the list.
        create_pbuffer(display, config, &unsafe { attributes(wanted, 0) })
    }

    fn glXCreateGLXPbufferSGIX(display: RawDisplay, config: usize, width: c_int, height: c_int, wanted: *const c_int) -> Xid {
        // SAFETY: the caller vouches for the list.
        let mut wanted = unsafe { attributes(wanted, 0) };
        wanted.extend([(enums::PBUFFER_WIDTH, width), (enums::PBUFFER_HEIGHT, height)]);
        create_pbuffer(display, config, &wanted)
    }

    fn glXDestroyPbuffer(display: RawDisplay, pbuffer: Xid) {
        open(display)?.destroy_drawable(SurfaceKind::Pbuffer, pbuffer as u32)
    }

    fn glXDestroyGLXPbufferSGIX(display: RawDisplay, pbuffer: Xid) {
        open(display)?.destroy_drawable(SurfaceKind::Pbuffer, pbuffer as u32)
    }

    fn glXQueryDrawable(display: RawDisplay, drawable: Xid, name: c_int, value: Place<c_uint>) {
        query(display, drawable, name, value)
    }

    fn glXQueryGLXPbufferSGIX(display: RawDisplay, drawable: Xid, name: c_int, value: Place<c_uint>) {
        query(display, drawable, name, value)
    }

    fn glXSelectEvent(display: RawDisplay, drawable: Xid, mask: c_ulong) {
        open(display)?.select_events(drawable as u32, mask as u32)
    }

    fn glXSelectEventSGIX(display: RawDisplay, drawable: Xid, mask: c_ulong) {
        open(display)?.select_events(drawable as u32, mask as u32)
    }

    fn glXGetSelectedEvent(display: RawDisplay, drawable: Xid, mask: Place<c_ulong>) {
        selected_events(display, drawable, mask)
    }

    fn glXGetSelectedEventSGIX(display: RawDisplay, drawable: Xid, mask: Place<c_ulong>) {
        selected_events(display, drawable, mask)
    }

    fn glXSwapBuffers(display: RawDisplay, drawable: Xid) {
        open(display)?.swap_buffers(drawable as u32)
    }

    fn glXCopySubBufferMESA(display: RawDisplay, drawable: Xid, x: c_int, y: c_int, width: c_int, height: c_int) {
        open(display)?.copy_sub_buffer(drawable as u32, Rect { x, y, width: width.max(0) as u32, height: height.max(0) as u32 })
    }

    fn glXBindTexImageEXT(display: RawDisplay, pixmap: Xid, buffer: c_int, _wanted: *const c_int) {
        open(display)?.texture_surface(pixmap as u32, buffer)?.bind_to_texture().map_err(|error| ErrorCode::BadMatch.because(error))
    }

    fn glXReleaseTexImageEXT(display: RawDisplay, pixmap: Xid, buffer: c_int) {
        open(display)?.texture_surface(pixmap as u32, buffer).map(|surface| surface.release_from_texture())
    }

    fn glXSwapIntervalEXT(display: RawDisplay, drawable: Xid, interval: c_int) {
        open(display)?.set_swap_interval(drawable as u32, interval)
    }
}
