//! `EGL_EXT_device_base`. A process has one Vulkan device, the one that the settings choose.

use super::enums::*;
use super::{Error, Result, require};
use crate::gpu::{Device, DeviceKind};
use std::ffi::{CStr, CString};
use std::sync::OnceLock;

/// The `EGLDeviceEXT`.
pub const HANDLE: usize = 0x7AC0;

pub fn list() -> &'static [usize] {
    if Device::get().is_ok() { &[HANDLE] } else { &[] }
}

pub fn check(handle: usize) -> Result {
    require(list().contains(&handle), BAD_DEVICE_EXT, "that is not a device")
}

pub fn string(handle: usize, name: i32) -> Result<&'static CStr> {
    static DEVICE_NAME: OnceLock<CString> = OnceLock::new();
    check(handle)?;
    let info = Device::get().map_err(|reason| Error::new(BAD_DEVICE_EXT, reason))?.info();
    match name {
        EXTENSIONS if info.kind == DeviceKind::Cpu => {
            Ok(c"EGL_EXT_device_query_name EGL_MESA_device_software")
        }
        EXTENSIONS => Ok(c"EGL_EXT_device_query_name"),
        VENDOR => Ok(super::VENDOR_NAME),
        RENDERER_EXT => {
            Ok(DEVICE_NAME.get_or_init(|| CString::new(info.name.as_str()).unwrap_or_default()))
        }
        _ => Err(Error::new(BAD_PARAMETER, format!("a device has no string {name:#x}"))),
    }
}
