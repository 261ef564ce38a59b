//! Vulkan surfaces for the windows of each window system.

use crate::gpu::{Device, Error, Result};
use ash::{khr, vk};
use std::ffi::{CStr, c_ulong, c_void};
use std::sync::OnceLock;

const UNSUPPORTED: Error = Error::Unsupported("presenting to this window");

#[derive(Clone, Copy, Debug)]
pub enum WindowHandle {
    Xlib { display: *mut c_void, window: c_ulong },
    Xcb { connection: *mut c_void, window: u32 },
    Wayland { display: *mut c_void, surface: *mut c_void },
    Win32 { instance: isize, window: isize },
}

pub struct Surface {
    pub handle: vk::SurfaceKHR,
    pub functions: khr::surface::Instance,
    /// The queue family that presents to it.
    pub family: u32,
}

impl Surface {
    /// # Safety
    /// The handles stay valid until it is dropped.
    pub unsafe fn new(device: &Device, window: WindowHandle) -> Result<Self> {
        if !device.capabilities().swapchain {
            return Err(UNSUPPORTED);
        }
        let mut surface = Self {
            // SAFETY: the caller's promise is the same.
            handle: unsafe { create(device, window) }?,
            functions: khr::surface::Instance::new(&device.instance.entry, &device.instance.raw),
            family: 0,
        };
        let adapter = &device.adapter;
        let mut families =
            [adapter.family].into_iter().chain(0..adapter.queue_families.len() as u32);
        // SAFETY: the surface and the adapter belong to one instance.
        let presents = |&family: &u32| unsafe {
            surface.functions.get_physical_device_surface_support(
                adapter.handle,
                family,
                surface.handle,
            ) == Ok(true)
        };
        surface.family = families.find(presents).ok_or(UNSUPPORTED)?;
        Ok(surface)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: its swapchain has been destroyed.
        unsafe { self.functions.destroy_surface(self.handle, None) };
    }
}

/// # Safety
/// The handles are valid.
#[cfg_attr(windows, allow(clippy::unnecessary_cast, reason = "a `long` has 32 bits there"))]
unsafe fn create(device: &Device, window: WindowHandle) -> Result<vk::SurfaceKHR> {
    let (entry, raw) = (&device.instance.entry, &device.instance.raw);
    let has = |name: &CStr| device.instance.extensions.contains(&name);
    // SAFETY: each extension is enabled where it is used, and the caller vouches for the handles.
    unsafe {
        Ok(match window {
            WindowHandle::Xlib { display, window } if has(khr::xlib_surface::NAME) => {
                let info = vk::XlibSurfaceCreateInfoKHR::default().dpy(display).window(window);
                khr::xlib_surface::Instance::new(entry, raw).create_xlib_surface(&info, None)?
            }
            WindowHandle::Xlib { display, window } => {
                let connection = connection_of_display().ok_or(UNSUPPORTED)?(display);
                create(device, WindowHandle::Xcb { connection, window: window as u32 })?
            }
            WindowHandle::Xcb { connection, window } if has(khr::xcb_surface::NAME) => {
                let info =
                    vk::XcbSurfaceCreateInfoKHR::default().connection(connection).window(window);
                khr::xcb_surface::Instance::new(entry, raw).create_xcb_surface(&info, None)?
            }
            WindowHandle::Wayland { display, surface } if has(khr::wayland_surface::NAME) => {
                let info =
                    vk::WaylandSurfaceCreateInfoKHR::default().display(display).surface(surface);
                khr::wayland_surface::Instance::new(entry, raw)
                    .create_wayland_surface(&info, None)?
            }
            WindowHandle::Win32 { instance, window } if has(khr::win32_surface::NAME) => {
                let info =
                    vk::Win32SurfaceCreateInfoKHR::default().hinstance(instance).hwnd(window);
                khr::win32_surface::Instance::new(entry, raw).create_win32_surface(&info, None)?
            }
            _ => return Err(UNSUPPORTED),
        })
    }
}

type ConnectionOfDisplay = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// `XGetXCBConnection`, for drivers that know XCB and not Xlib.
fn connection_of_display() -> Option<ConnectionOfDisplay> {
    static LIBRARY: OnceLock<Option<libloading::Library>> = OnceLock::new();
    // SAFETY: the library has no initialisers, is never unloaded, and the function has this type.
    unsafe {
        let library = LIBRARY.get_or_init(|| libloading::Library::new("libX11-xcb.so.1").ok());
        Some(*library.as_ref()?.get(b"XGetXCBConnection\0").ok()?)
    }
}
