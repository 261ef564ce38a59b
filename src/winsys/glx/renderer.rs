//! `GLX_MESA_query_renderer`: facts about the device, without a context.

use super::enums::*;
use crate::gl::{self, Api};
use crate::gpu::{Device, DeviceKind};
use std::ffi::{CStr, CString};
use std::sync::OnceLock;

pub fn renderer_integers(name: i32) -> Option<Vec<u32>> {
    let device = Device::get().ok()?;
    let (info, versions) = (device.info(), gl::versions(device));
    let version = |api| {
        versions.of(api).map_or(vec![0, 0], |version| vec![version.0.into(), version.1.into()])
    };
    let profile = if versions.of(Api::Core).is_some() {
        CONTEXT_CORE_PROFILE_BIT_ARB
    } else {
        CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB
    };
    Some(match name {
        RENDERER_VENDOR_ID_MESA => vec![info.vendor_id],
        RENDERER_DEVICE_ID_MESA => vec![info.device_id],
        RENDERER_VERSION_MESA => env!("CARGO_PKG_VERSION")
            .split('.')
            .take(3)
            .map(|part| part.parse().unwrap_or(0))
            .collect(),
        RENDERER_ACCELERATED_MESA => vec![(!crate::winsys::is_software(info)).into()],
        RENDERER_VIDEO_MEMORY_MESA => vec![(gl::video_memory(device) >> 20) as u32],
        RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => {
            vec![(info.kind != DeviceKind::Discrete).into()]
        }
        RENDERER_PREFERRED_PROFILE_MESA => vec![profile as u32],
        RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA => version(Api::Core),
        RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => version(Api::Compatibility),
        RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => version(Api::Es1),
        RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => version(Api::Es2),
        _ => return None,
    })
}

pub fn renderer_string(name: i32) -> Option<&'static CStr> {
    static NAMES: OnceLock<[CString; 2]> = OnceLock::new();
    let device = Device::get().ok()?;
    let [vendor, renderer] = NAMES.get_or_init(|| {
        let settings = crate::config::settings();
        let vendor = super::VENDOR_NAME.to_string_lossy().into_owned();
        let renderer = format!("Tachylite ({})", device.info().name);
        [settings.vendor.clone().unwrap_or(vendor), settings.renderer.clone().unwrap_or(renderer)]
            .map(|text| CString::new(text).unwrap_or_default())
    });
    match name {
        RENDERER_VENDOR_ID_MESA => Some(vendor),
        RENDERER_DEVICE_ID_MESA => Some(renderer),
        _ => None,
    }
}
