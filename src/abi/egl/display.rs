//! Displays, devices and configs.

use std::ffi::{c_char, c_void};

use super::{Boolean, LAST_ERROR, Place, answer, answer_list, list, settle};

use crate::winsys::egl::blobs::{GetBlob, SetBlob};
use crate::winsys::egl::{self, Display, EglDevice, Error, Platform, enums, require};

entry_points! {
    through settle;

    fn eglGetError() -> i32 {
        Ok(LAST_ERROR.get())
    }

    fn eglQueryDebugKHR(name: i32, value: Place<usize>) -> Boolean {
        answer(value, egl::debug::query(name)?)
    }

    fn eglGetDisplay(native: *mut c_void) -> usize {
        // SAFETY: the caller vouches for the native display.
        Ok(unsafe { Display::get(Platform::detect(native as usize)?, native as usize, &[]) }?.handle)
    }

    fn eglGetPlatformDisplay(platform: i32, native: *mut c_void, wanted: *const isize) -> usize {
        // SAFETY: the caller vouches for the native display and the list.
        Ok(unsafe { Display::get(Platform::from_enum(platform)?, native as usize, &list(wanted)) }?.handle)
    }

    fn eglGetPlatformDisplayEXT(platform: i32, native: *mut c_void, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the native display and the list.
        Ok(unsafe { Display::get(Platform::from_enum(platform)?, native as usize, &list(wanted)) }?.handle)
    }

    fn eglInitialize(display: usize, major: Place<i32>, minor: Place<i32>) -> Boolean {
        Display::find(display)?.initialize()?;
        major.store(1);
        minor.store(5);
        Ok(1)
    }

    fn eglTerminate(display: usize) -> Boolean {
        Display::find(display)?.terminate();
        Ok(1)
    }

    fn eglQueryString(display: usize, name: i32) -> *const c_char {
        let text = match (display, name) {
            (0, enums::EXTENSIONS) => egl::CLIENT_EXTENSIONS,
            (0, enums::VERSION) => egl::VERSION_NAME,
            _ => Display::initialized(display)?.string(name)?,
        };
        Ok(text.as_ptr())
    }

    fn eglGetConfigs(display: usize, configs: Place<usize>, capacity: i32, count: Place<i32>) -> Boolean {
        answer_list(&Display::find(display)?.configs()?, configs, capacity, count)
    }

    fn eglChooseConfig(display: usize, wanted: *const i32, configs: Place<usize>, capacity: i32, count: Place<i32>) -> Boolean {
        // SAFETY: the caller vouches for the list.
        answer_list(&Display::initialized(display)?.choose_configs(&unsafe { list(wanted) })?, configs, capacity, count)
    }

    fn eglGetConfigAttrib(display: usize, config: usize, name: i32, value: Place<i32>) -> Boolean {
        answer(value, Display::find(display)?.config_attribute(config, name)?)
    }

    fn eglQueryDevicesEXT(capacity: i32, devices: Place<usize>, count: Place<i32>) -> Boolean {
        require(devices.is_null() || capacity > 0, enums::BAD_PARAMETER, "the list has no room")?;
        let handles: Vec<_> = EglDevice::all().iter().map(|device| device.handle).collect();
        answer_list(&handles, devices, capacity, count)
    }

    fn eglQueryDeviceStringEXT(handle: usize, name: i32) -> *const c_char {
        Ok(EglDevice::find(handle)?.string(name)?.map_or(std::ptr::null(), |text| text.as_ptr()))
    }

    fn eglQueryDeviceBinaryEXT(handle: usize, name: i32, capacity: i32, value: Place<u8>, size: Place<i32>) -> Boolean {
        let bytes = EglDevice::find(handle)?.binary(name)?;
        require(!size.is_null() && (value.is_null() || capacity > 0), enums::BAD_ATTRIBUTE, "there is no room for the value")?;
        answer_list(bytes, value, capacity, size)
    }

    fn eglQueryDeviceAttribEXT(handle: usize, _name: i32, _value: Place<isize>) -> Boolean {
        EglDevice::find(handle)?;
        Err(Error::new(enums::BAD_ATTRIBUTE, "a device has no attributes"))
    }

    fn eglQueryDisplayAttribEXT(display: usize, name: i32, value: Place<isize>) -> Boolean {
        let device = Display::find(display)?.device()?;
        require(name == enums::DEVICE_EXT, enums::BAD_ATTRIBUTE, "a display's only attribute is its device")?;
        answer(value, device.handle as isize)
    }

    fn eglSetBlobCacheFuncsANDROID(display: usize, set: Option<SetBlob>, get: Option<GetBlob>) {
        Display::find(display)?.set_blob_functions(set, get)
    }

    fn eglGetDisplayDriverName(display: usize) -> *const c_char {
        Display::initialized(display).map(|_| c"tachylite".as_ptr())
    }

    /// The XML description of our `drirc` options, of which there are none. The program frees it.
    fn eglGetDisplayDriverConfig(display: usize) -> *mut c_char {
        Display::initialized(display)?;
        // SAFETY: the text is terminated.
        Ok(unsafe { libc::strdup(c"<?xml version=\"1.0\" standalone=\"yes\"?>\n<driinfo></driinfo>\n".as_ptr()) })
    }
}
