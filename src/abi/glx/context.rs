//! Making contexts, and making them current.

use std::ffi::{c_int, c_ulong};

use super::config::config_to_create;
use super::{Bool, RawDisplay, Xid, open, settle};
use crate::abi::boundary::{Place, attributes, publish_binding};
use crate::winsys::glx::{Result, enums};
use crate::winsys::x11::xlib::VisualInfo;

fn create(display: RawDisplay, config: usize, render_type: c_int, share: usize) -> Result<usize> {
    let display = open(display)?;
    display.create_context(
        Some(display.config(config)?),
        share,
        &[(enums::RENDER_TYPE, render_type)],
    )
}

fn make_current(display: RawDisplay, draw: Xid, read: Xid, context: usize) -> Result<Bool> {
    let outcome = open(display)?.make_current([draw as u32, read as u32], context);
    publish_binding();
    outcome.map(|()| 1)
}

entry_points! {
    through |function, body| settle(display, function, body);

    fn glXCreateContext(display: RawDisplay, visual: Option<&VisualInfo>, share: usize, _direct: Bool) -> usize {
        let display = open(display)?;
        display.create_context(Some(config_to_create(&display, visual)?), share, &[])
    }

    fn glXCreateNewContext(display: RawDisplay, config: usize, render_type: c_int, share: usize, _direct: Bool) -> usize {
        create(display, config, render_type, share)
    }

    fn glXCreateContextWithConfigSGIX(display: RawDisplay, config: usize, render_type: c_int, share: usize, _direct: Bool) -> usize {
        create(display, config, render_type, share)
    }

    fn glXCreateContextAttribsARB(display: RawDisplay, config: usize, share: usize, _direct: Bool, wanted: *const c_int) -> usize {
        let display = open(display)?;
        let config = (config != 0).then(|| display.config(config)).transpose()?;
        // SAFETY: the caller vouches for the list.
        display.create_context(config, share, &unsafe { attributes(wanted, 0) })
    }

    fn glXDestroyContext(display: RawDisplay, context: usize) {
        open(display)?.destroy_context(context)
    }

    fn glXCopyContext(display: RawDisplay, source: usize, destination: usize, mask: c_ulong) {
        open(display)?.copy_context(source, destination, mask as u32)
    }

    fn glXIsDirect(display: RawDisplay, context: usize) -> Bool {
        if context == 0 { Ok(0) } else { open(display)?.context(context).map(|_| 1) }
    }

    fn glXQueryContext(display: RawDisplay, context: usize, name: c_int, value: Place<c_int>) -> c_int {
        let found = open(display)?.query_context(context, name)?;
        Ok(found.map(|found| value.store(found)).map_or(enums::BAD_ATTRIBUTE, |()| 0))
    }

    fn glXMakeCurrent(display: RawDisplay, drawable: Xid, context: usize) -> Bool {
        make_current(display, drawable, drawable, context)
    }

    fn glXMakeContextCurrent(display: RawDisplay, draw: Xid, read: Xid, context: usize) -> Bool {
        make_current(display, draw, read, context)
    }

    fn glXMakeCurrentReadSGI(display: RawDisplay, draw: Xid, read: Xid, context: usize) -> Bool {
        make_current(display, draw, read, context)
    }
}
