//! Wayland windows, which present through the Vulkan driver.

use super::library::library;
use super::{Frame, Native};
use crate::gpu::{self, Recorder, Swapchain, WindowHandle};
use parking_lot::Mutex;
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{NonNull, null, null_mut};
use std::sync::Arc;

library! {
    Client = "libwayland-client.so.0" {
        wl_display_connect: unsafe extern "C" fn(*const c_char) -> *mut c_void,
        wl_display_disconnect: unsafe extern "C" fn(*mut c_void),
    }
}

/// A `wl_display`: the program's, or one that we opened.
pub struct Display {
    address: usize,
    owned: bool,
}

impl Display {
    /// Connects to `$WAYLAND_DISPLAY`.
    pub fn open_default() -> Option<Self> {
        // SAFETY: null asks for the default name.
        let raw = NonNull::new(unsafe { (Client::get()?.wl_display_connect)(null()) })?;
        Some(Self { address: raw.as_ptr() as usize, owned: true })
    }

    /// # Safety
    /// `raw` is a `wl_display` that outlives the result's windows.
    pub unsafe fn borrow(raw: *mut c_void) -> Self {
        Self { address: raw as usize, owned: false }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if self.owned
            && let Some(client) = Client::get()
        {
            // SAFETY: we opened it, and its windows hold it alive.
            unsafe { (client.wl_display_disconnect)(self.address as *mut c_void) }
        }
    }
}

/// `struct wl_egl_window` of `wayland-egl-backend.h`.
#[repr(C)]
struct EglWindow {
    version: isize,
    size: [c_int; 2],
    offset: [c_int; 2],
    attached_size: [c_int; 2],
    driver_data: *const Mutex<Link>,
    on_resize: Option<unsafe extern "C" fn(*const EglWindow, *const Mutex<Link>)>,
    on_destroy: Option<unsafe extern "C" fn(*const Mutex<Link>)>,
    surface: *mut c_void,
}

/// What we hold of the program's window. Both go when the program destroys it.
#[derive(Default)]
struct Link {
    window: Option<NonNull<EglWindow>>,
    swapchain: Option<Swapchain>,
    /// The window's size. The program may resize it in one thread while another draws.
    size: [c_int; 2],
}

// SAFETY: the window is touched only under the lock, and the program may not free it unannounced.
unsafe impl Send for Link {}

unsafe extern "C" fn on_resize(window: *const EglWindow, link: *const Mutex<Link>) {
    // SAFETY: libwayland-egl passes the window, and the callback is removed before the link is dropped.
    unsafe { (*link).lock().size = (*window).size };
}

unsafe extern "C" fn on_destroy(link: *const Mutex<Link>) {
    // SAFETY: the callback is removed before the link is dropped.
    let link = unsafe { &*link };
    _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| *link.lock() = Link::default()));
}

pub struct Window {
    link: Arc<Mutex<Link>>,
    display: Arc<Display>,
    transparent: bool,
}

impl Window {
    /// `None` if `raw` is null, is of another version, or already has a surface.
    ///
    /// # Safety
    /// `raw` is null or a `wl_egl_window`.
    pub unsafe fn new(display: &Arc<Display>, raw: *mut c_void, transparent: bool) -> Option<Self> {
        let mut pointer = NonNull::new(raw.cast::<EglWindow>())?;
        // SAFETY: the caller vouches for it.
        let window = unsafe { pointer.as_mut() };
        // Before version 3 the first word was a pointer.
        if !(3..4096).contains(&window.version) || !window.driver_data.is_null() {
            return None;
        }
        let link = Link { window: Some(pointer), swapchain: None, size: window.size };
        let link = Arc::new(Mutex::new(link));
        window.driver_data = Arc::as_ptr(&link);
        window.on_resize = Some(on_resize);
        window.on_destroy = Some(on_destroy);
        Some(Self { link, display: display.clone(), transparent })
    }
}

impl Native for Window {
    fn size(&mut self, _exact: bool) -> Option<[u32; 2]> {
        let link = self.link.lock();
        link.window.map(|_| link.size.map(|length| length.max(1) as u32))
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        let mut link = self.link.lock();
        let window = link.window.ok_or(gpu::Error::SurfaceLost)?.as_ptr();
        let [width, height, _] = frame.image.description().size;
        // SAFETY: the link holds the window only while it exists.
        let surface = unsafe {
            (*window).attached_size = [width as c_int, height as c_int];
            (*window).surface
        };
        let swapchain = match &mut link.swapchain {
            Some(swapchain) => swapchain,
            empty => {
                let handle = WindowHandle::Wayland { display: self.display.address as _, surface };
                // SAFETY: the swapchain goes with the window, which the surface must outlive.
                empty.insert(unsafe { Swapchain::new(recorder.device(), handle) }?)
            }
        };
        swapchain.set_transparent(self.transparent);
        frame.show_in(swapchain, recorder)
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(mut window) = std::mem::take(&mut *self.link.lock()).window {
            // SAFETY: as in `present`.
            let window = unsafe { window.as_mut() };
            (window.driver_data, window.on_resize, window.on_destroy) = (null_mut(), None, None);
        }
    }
}
