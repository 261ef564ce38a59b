//! Versions, strings, configs and visuals.

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::{null, null_mut};

use super::{Bool, RawDisplay, open, settle};
use crate::abi::boundary::{Place, attributes};
use crate::winsys::glx::{self, Display, ErrorCode, FbConfig, Result, enums};
use crate::winsys::x11::xlib::VisualInfo;

fn config_of(display: &Display, visual: Option<&VisualInfo>) -> Option<FbConfig> {
    display.config_of_info(visual?)
}

/// The config of a context or a pixmap that is made from a visual.
pub(super) fn config_to_create(display: &Display, visual: Option<&VisualInfo>) -> Result<FbConfig> {
    let config = visual.and_then(|visual| display.config_to_create(visual));
    config.ok_or_else(|| ErrorCode::BadValue.because("the visual does not support GL"))
}

fn visual_of(display: &Display, config: Option<FbConfig>) -> *mut VisualInfo {
    config.map_or(null_mut(), |config| display.visual_info(config))
}

/// The handles in a block that the program frees with `XFree`, or null if there are none.
fn list(configs: &[FbConfig], count: Place<c_int>) -> *mut usize {
    let handles: Vec<usize> = configs.iter().map(FbConfig::handle).collect();
    // SAFETY: any size may be asked for, and `store_all` skips null.
    let allocate = |size| unsafe { libc::malloc(size) }.cast();
    let block =
        Place(if handles.is_empty() { null_mut() } else { allocate(size_of_val(&*handles)) });
    block.store_all(&handles);
    count.store(if block.is_null() { 0 } else { handles.len() as c_int });
    block.0
}

fn store_attribute(config: FbConfig, name: c_int, value: Place<c_int>) -> c_int {
    config.attribute(name).map(|found| value.store(found)).map_or(enums::BAD_ATTRIBUTE, |()| 0)
}

fn string(display: Option<Display>, name: c_int) -> *const c_char {
    match name {
        enums::VENDOR => glx::VENDOR_NAME.as_ptr(),
        enums::VERSION => glx::VERSION_NAME.as_ptr(),
        enums::EXTENSIONS => glx::extension_names(display.as_ref()).as_ptr(),
        _ => null(),
    }
}

entry_points! {
    through |function, body| settle(display, function, body);

    fn glXQueryExtension(display: RawDisplay, first_error: Place<c_int>, first_event: Place<c_int>) -> Bool {
        let codes = open(display)?.codes();
        first_error.store(codes.first_error.into());
        first_event.store(codes.first_event.into());
        Ok(1)
    }

    fn glXQueryVersion(display: RawDisplay, major: Place<c_int>, minor: Place<c_int>) -> Bool {
        major.store(1);
        minor.store(4);
        Ok(1)
    }

    fn glXQueryExtensionsString(display: RawDisplay, _screen: c_int) -> *const c_char {
        Ok(string(open(display).ok(), enums::EXTENSIONS))
    }

    fn glXGetClientString(display: RawDisplay, name: c_int) -> *const c_char {
        Ok(string(open(display).ok(), name))
    }

    fn glXQueryServerString(display: RawDisplay, _screen: c_int, name: c_int) -> *const c_char {
        Ok(string(open(display).ok(), name))
    }

    fn glXChooseVisual(display: RawDisplay, screen: c_int, wanted: *const c_int) -> *mut VisualInfo {
        let (display, mut cursor) = (open(display)?, wanted);
        let next = || {
            // SAFETY: the list is read only up to its end.
            let element = unsafe { cursor.as_ref() }.copied();
            cursor = cursor.wrapping_add(1);
            element.unwrap_or(0)
        };
        Ok(visual_of(&display, display.choose_visual(screen as usize, next)))
    }

    fn glXGetConfig(display: RawDisplay, visual: Option<&VisualInfo>, name: c_int, value: Place<c_int>) -> c_int {
        Ok(match config_of(&open(display)?, visual) {
            Some(config) => store_attribute(config, name, value),
            None if name == enums::USE_GL => {
                value.store(0);
                0
            }
            None => enums::BAD_VISUAL,
        })
    }

    fn glXGetFBConfigs(display: RawDisplay, screen: c_int, count: Place<c_int>) -> *mut usize {
        Ok(list(&open(display)?.listed_configs(screen as usize), count))
    }

    fn glXChooseFBConfig(display: RawDisplay, screen: c_int, wanted: *const c_int, count: Place<c_int>) -> *mut usize {
        // SAFETY: the caller vouches for the list.
        let wanted = unsafe { attributes(wanted, 0) };
        Ok(list(&open(display)?.choose_configs(screen as usize, &wanted), count))
    }

    fn glXChooseFBConfigSGIX(display: RawDisplay, screen: c_int, wanted: *const c_int, count: Place<c_int>) -> *mut usize {
        // SAFETY: the contract is the same.
        Ok(unsafe { glXChooseFBConfig(display, screen, wanted, count) })
    }

    fn glXGetFBConfigAttrib(display: RawDisplay, config: usize, name: c_int, value: Place<c_int>) -> c_int {
        Ok(open(display)?.config(config).map_or(enums::BAD_VISUAL, |config| store_attribute(config, name, value)))
    }

    fn glXGetFBConfigAttribSGIX(display: RawDisplay, config: usize, name: c_int, value: Place<c_int>) -> c_int {
        // SAFETY: the contract is the same.
        Ok(unsafe { glXGetFBConfigAttrib(display, config, name, value) })
    }

    fn glXGetVisualFromFBConfig(display: RawDisplay, config: usize) -> *mut VisualInfo {
        let display = open(display)?;
        Ok(visual_of(&display, display.config(config).ok()))
    }

    fn glXGetVisualFromFBConfigSGIX(display: RawDisplay, config: usize) -> *mut VisualInfo {
        // SAFETY: the contract is the same.
        Ok(unsafe { glXGetVisualFromFBConfig(display, config) })
    }

    fn glXGetFBConfigFromVisualSGIX(display: RawDisplay, visual: Option<&VisualInfo>) -> usize {
        Ok(config_of(&open(display)?, visual).map_or(0, |config| config.handle()))
    }

    fn glXQueryRendererIntegerMESA(display: RawDisplay, _screen: c_int, renderer: c_int, name: c_int, values: Place<c_uint>) -> Bool {
        let found = glx::renderer_integers(name).filter(|_| renderer == 0);
        Ok(found.map(|found| values.store_all(&found)).is_some().into())
    }

    fn glXQueryRendererStringMESA(display: RawDisplay, _screen: c_int, renderer: c_int, name: c_int) -> *const c_char {
        Ok(glx::renderer_string(name).filter(|_| renderer == 0).map_or(null(), |text| text.as_ptr()))
    }
}
