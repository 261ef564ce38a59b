//! WGL: pixel formats, windows, pbuffers and contexts, as `opengl32.dll` offers them.
//!
//! GDI's `ChoosePixelFormat`, `SetPixelFormat`, `DescribePixelFormat` and `SwapBuffers` call the
//! functions of those names in whichever `opengl32.dll` the process has, so they arrive here too.

pub mod context;
pub mod font;
pub mod format;
pub mod pbuffer;
pub mod window;

/// WGL's constants, without their prefix.
pub mod enums {
    include!(concat!(env!("OUT_DIR"), "/wgl_enums.rs"));
}

use super::Surface;
use crate::gpu::{self, Device};
use std::cell::Cell;
use std::ffi::{CStr, CString};
use std::fmt::Display;
use std::ptr::null_mut;
use std::sync::{Arc, Once};
use windows_sys::Win32::Foundation as win32;
use windows_sys::Win32::Graphics::Gdi::HDC;
use windows_sys::Win32::System::Console::{GetStdHandle, STD_ERROR_HANDLE};
use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MB_TOPMOST, MessageBoxA};

const EXTENSIONS: [&str; 20] = [
    "WGL_ARB_context_flush_control",
    "WGL_ARB_create_context",
    "WGL_ARB_create_context_no_error",
    "WGL_ARB_create_context_profile",
    "WGL_ARB_create_context_robustness",
    "WGL_ARB_extensions_string",
    "WGL_ARB_framebuffer_sRGB",
    "WGL_ARB_make_current_read",
    "WGL_ARB_multisample",
    "WGL_ARB_pbuffer",
    "WGL_ARB_pixel_format",
    "WGL_ARB_pixel_format_float",
    "WGL_ARB_render_texture",
    "WGL_ATI_pixel_format_float",
    "WGL_EXT_create_context_es2_profile",
    "WGL_EXT_create_context_es_profile",
    "WGL_EXT_extensions_string",
    "WGL_EXT_framebuffer_sRGB",
    "WGL_EXT_swap_control",
    "WGL_EXT_swap_control_tear",
];

/// What `GetLastError` gives after a failure. The last two are the extensions' own.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum ErrorCode {
    InvalidHandle = win32::ERROR_INVALID_HANDLE,
    InvalidData = win32::ERROR_INVALID_DATA,
    NotSupported = win32::ERROR_NOT_SUPPORTED,
    InvalidParameter = win32::ERROR_INVALID_PARAMETER,
    Busy = win32::ERROR_BUSY,
    NoResources = win32::ERROR_NO_SYSTEM_RESOURCES,
    InvalidPixelFormat = win32::ERROR_INVALID_PIXEL_FORMAT,
    InvalidOperation = win32::ERROR_INVALID_OPERATION,
    InvalidVersion = 0xC007_2095,
    InvalidProfile = 0xC007_2096,
}

#[derive(Debug)]
pub struct Error {
    pub code: ErrorCode,
    pub reason: String,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

impl ErrorCode {
    pub fn because(self, reason: impl Display) -> Error {
        Error { code: self, reason: reason.to_string() }
    }
}

impl From<gpu::Error> for Error {
    fn from(error: gpu::Error) -> Self {
        ErrorCode::NoResources.because(error)
    }
}

/// The device. It is opened at the first call that needs it, and never as the library loads.
fn device() -> Result<&'static Device> {
    static PINNED: Once = Once::new();
    thread_local!(static IS_OPENING: Cell<bool> = const { Cell::new(false) });
    PINNED.call_once(|| _ = crate::os::pin_library());
    // Vulkan's loader and drivers use GDI and DXGI as they start, and those may call the process's
    // `opengl32.dll`. Such a call would wait for itself.
    if IS_OPENING.replace(true) {
        return Err(ErrorCode::Busy.because("the Vulkan driver is still starting"));
    }
    let device = Device::get();
    IS_OPENING.set(false);
    device.map_err(|problem| {
        tell_the_player(problem);
        ErrorCode::NotSupported.because(problem)
    })
}

/// Shows a message once, if nobody would see standard error. The program goes on meanwhile.
fn tell_the_player(problem: &str) {
    static TOLD: Once = Once::new();
    // SAFETY: this only reads a number.
    if !unsafe { GetStdHandle(STD_ERROR_HANDLE) }.is_null() {
        return;
    }
    let text = CString::new(format!("OpenGL cannot start: {problem}.")).unwrap_or_default();
    let show = move || {
        let (title, style) = (c"Tachylite".as_ptr().cast(), MB_ICONERROR | MB_TOPMOST);
        // SAFETY: both strings are terminated.
        unsafe { MessageBoxA(null_mut(), text.as_ptr().cast(), title, style) };
    };
    TOLD.call_once(|| _ = std::thread::Builder::new().spawn(show));
}

pub fn extensions() -> &'static CStr {
    super::extension_string(&EXTENSIONS)
}

/// A device context of GDI. Its functions check their handles, so any number is safe to pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Dc(pub usize);

impl Dc {
    fn raw(self) -> HDC {
        self.0 as HDC
    }

    /// What a context draws to through it.
    pub fn surface(self) -> Result<Arc<Surface>> {
        match pbuffer::behind(self) {
            Some(pbuffer) => pbuffer.surface(),
            None => window::surface(self),
        }
    }

    /// The number of its pixel format, or 0 if it has none yet.
    pub fn pixel_format(self) -> i32 {
        self.surface().map_or(0, |surface| surface.config.id)
    }
}
