//! The entry points of `libOSMesa.so.8`.

use std::ffi::{c_char, c_int};

use super::boundary::{Place, attributes, contain, publish_binding};
use super::entry::glClampColor;
use crate::client::Out;
use crate::enums;
use crate::winsys::osmesa::{self, ACCUM_BITS, DEPTH_BITS, FORMAT, Result, STENCIL_BITS};

/// Runs a function's body. A failed function returns zero.
fn settle<T: Default>(function: &str, body: &mut dyn FnMut() -> Result<T>) -> T {
    let outcome = contain(function, body).unwrap_or_else(|| Err("internal error".into()));
    publish_binding();
    outcome.unwrap_or_else(|reason| {
        // The log learns of `--log` when the settings are first read.
        crate::config::settings();
        crate::log::warning!("{function}: {reason}");
        T::default()
    })
}

entry_points! {
    through settle;

    fn OSMesaCreateContext(format: c_int, share: usize) -> usize {
        osmesa::create(&[(FORMAT, format), (DEPTH_BITS, 24), (STENCIL_BITS, 8)], share)
    }

    fn OSMesaCreateContextExt(format: c_int, depth: c_int, stencil: c_int, accumulation: c_int, share: usize) -> usize {
        osmesa::create(&[(FORMAT, format), (DEPTH_BITS, depth), (STENCIL_BITS, stencil), (ACCUM_BITS, accumulation)], share)
    }

    fn OSMesaCreateContextAttribs(wanted: *const c_int, share: usize) -> usize {
        // SAFETY: the caller vouches for the list.
        osmesa::create(&unsafe { attributes(wanted, 0) }, share)
    }

    fn OSMesaDestroyContext(context: usize) {
        osmesa::destroy(context);
        Ok(())
    }

    fn OSMesaMakeCurrent(context: usize, memory: Out<u8>, kind: u32, width: c_int, height: c_int) -> u8 {
        if context == 0 && memory.is_null() {
            osmesa::release();
            return Ok(1);
        }
        osmesa::find(context)?.make_current(memory, kind, [width, height]).map(|()| 1)
    }

    fn OSMesaGetCurrentContext() -> usize {
        Ok(osmesa::current_handle())
    }

    fn OSMesaPixelStore(name: c_int, value: c_int) {
        osmesa::find(osmesa::current_handle())?.set_mode(name, value)
    }

    fn OSMesaGetIntegerv(name: c_int, value: Place<c_int>) {
        osmesa::query(name).map(|found| value.store(found))
    }

    fn OSMesaGetColorBuffer(context: usize, width: Place<u32>, height: Place<u32>, format: Place<u32>, memory: Place<usize>) -> u8 {
        [width, height, format].into_iter().for_each(|place| place.store(0));
        memory.store(0);
        let context = osmesa::find(context)?;
        context.update()?;
        let picture = context.picture();
        width.store(picture.size[0]);
        height.store(picture.size[1]);
        format.store(picture.format);
        memory.store(picture.memory.address());
        Ok(1)
    }

    fn OSMesaGetDepthBuffer(context: usize, width: Place<u32>, height: Place<u32>, value_bytes: Place<u32>, memory: Place<usize>) -> u8 {
        [width, height, value_bytes].into_iter().for_each(|place| place.store(0));
        memory.store(0);
        let context = osmesa::find(context)?;
        let (depths, bytes) = context.depth_buffer()?;
        width.store(context.picture().size[0]);
        height.store(context.picture().size[1]);
        value_bytes.store(bytes as u32);
        memory.store(depths as usize);
        Ok(1)
    }

    fn OSMesaColorClamp(enable: u8) {
        // SAFETY: the command takes no pointer.
        unsafe { glClampColor(enums::CLAMP_FRAGMENT_COLOR, if enable == 0 { enums::FIXED_ONLY } else { 1 }) };
        Ok(())
    }

    fn OSMesaPostprocess(_context: usize, _filter: *const c_char, _strength: u32) {
        Err("there are no post-processing filters".into())
    }
}
