//! The little that must go through Xlib: its connection, its visuals, its errors and its closing.

use super::Server;
use super::connection::Connection;
use crate::winsys::library::library;
use parking_lot::Mutex;
use std::ffi::{CStr, c_char, c_int, c_long, c_ulong, c_void};
use std::ptr::NonNull;
use std::sync::Arc;

type Raw = *mut c_void;
type ErrorHandler = unsafe extern "C" fn(Raw, *mut ErrorEvent) -> c_int;
type CloseHook = unsafe extern "C" fn(Raw, *mut c_int) -> c_int;

/// `XVisualInfo`.
#[repr(C)]
#[derive(Default)]
pub struct VisualInfo {
    visual: usize,
    pub id: c_ulong,
    pub screen: c_int,
    depth_and_class: [c_int; 2],
    masks: [c_ulong; 3],
    colormap_size: c_int,
    bits_per_rgb: c_int,
}

/// Where a description that we give out carries a mark: above the bits of `bits_per_rgb` in use.
const MARK_SHIFT: u32 = 8;

impl VisualInfo {
    /// What [`Display::visual_info`] was given. Xlib's own descriptions have zero.
    pub fn mark(&self) -> i32 {
        self.bits_per_rgb >> MARK_SHIFT
    }
}

/// `XErrorEvent`.
#[repr(C)]
struct ErrorEvent {
    kind: c_int,
    display: Raw,
    resource: c_ulong,
    serial: c_ulong,
    codes: [u8; 3],
}

library! {
    Xlib = "libX11.so.6" {
        XAddExtension: unsafe extern "C" fn(Raw) -> *mut c_int,
        XESetCloseDisplay: unsafe extern "C" fn(Raw, c_int, CloseHook) -> *const c_void,
        XDefaultScreen: unsafe extern "C" fn(Raw) -> c_int,
        XDisplayString: unsafe extern "C" fn(Raw) -> *const c_char,
        XGetVisualInfo: unsafe extern "C" fn(Raw, c_long, *const VisualInfo, *mut c_int) -> *mut VisualInfo,
        XNextRequest: unsafe extern "C" fn(Raw) -> c_ulong,
        XFlush: unsafe extern "C" fn(Raw) -> c_int,
        XNoOp: unsafe extern "C" fn(Raw) -> c_int,
        _XDefaultError: usize,
        _XErrorFunction: &'static std::sync::atomic::AtomicUsize,
    }
}

library! {
    XlibXcb = "libX11-xcb.so.1" {
        XGetXCBConnection: unsafe extern "C" fn(Raw) -> Raw,
    }
}

/// The servers of the Xlib displays that are open.
static SERVERS: Mutex<Vec<(usize, Arc<Server>)>> = Mutex::new(Vec::new());

/// Whether an Xlib display that we have met is still open.
pub fn is_open(address: usize) -> bool {
    SERVERS.lock().iter().any(|(known, _)| *known == address)
}

/// An open Xlib display of the program's.
#[derive(Clone, Copy)]
pub struct Display {
    xlib: &'static Xlib,
    raw: NonNull<c_void>,
}

impl Display {
    /// # Safety
    /// `raw` is null, or an Xlib display that stays open while the result is in use.
    pub unsafe fn new(raw: Raw) -> Option<Self> {
        Some(Self { raw: NonNull::new(raw)?, xlib: Xlib::get()? })
    }

    pub fn address(self) -> usize {
        self.raw.as_ptr() as usize
    }

    /// What we know of this display's server. It is closed when the display is.
    pub fn server(self) -> Option<Arc<Server>> {
        let known = |servers: &[(usize, Arc<Server>)]| {
            servers
                .iter()
                .find(|(address, _)| *address == self.address())
                .map(|(_, server)| server.clone())
        };
        if let Some(server) = known(&SERVERS.lock()) {
            return Some(server);
        }
        let (xlib, raw) = (self.xlib, self.raw.as_ptr());
        // SAFETY: the display is open, and the hook closes the connection before Xlib does. The
        // codes of an extension begin with its number.
        let server = unsafe {
            let connection = Connection::borrow((XlibXcb::get()?.XGetXCBConnection)(raw))?;
            (xlib.XESetCloseDisplay)(raw, *(xlib.XAddExtension)(raw).as_ref()?, on_close);
            let name = CStr::from_ptr((xlib.XDisplayString)(raw)).to_owned();
            Server::new(connection, Some(name), (xlib.XDefaultScreen)(raw) as usize)
        };
        let mut servers = SERVERS.lock();
        known(&servers).or_else(|| {
            servers.push((self.address(), server.clone()));
            Some(server)
        })
    }

    /// Sends the program's queued requests.
    pub fn flush(self) {
        // SAFETY: the display is open.
        unsafe { (self.xlib.XFlush)(self.raw.as_ptr()) };
    }

    /// A visual's description, which the program frees with `XFree`; or null. Copies of it keep `mark`.
    pub fn visual_info(self, screen: usize, visual: u32, mark: i32) -> *mut VisualInfo {
        const BY_ID_AND_SCREEN: c_long = 3;
        let template =
            VisualInfo { id: visual as c_ulong, screen: screen as c_int, ..VisualInfo::default() };
        // SAFETY: the display is open, both pointers are valid, and the result is null or new.
        unsafe {
            let found =
                (self.xlib.XGetVisualInfo)(self.raw.as_ptr(), BY_ID_AND_SCREEN, &template, &mut 0);
            if let Some(found) = found.as_mut() {
                found.bits_per_rgb |= mark << MARK_SHIFT;
            }
            found
        }
    }

    /// Hands an error (its code, and the major and minor opcodes) to the program's X error handler.
    /// Returns false if there is none, since Xlib's own would end the program.
    pub fn raise(self, codes: [u8; 3], resource: u32) -> bool {
        let (xlib, display) = (self.xlib, self.raw.as_ptr());
        let handler = xlib._XErrorFunction.load(std::sync::atomic::Ordering::Relaxed);
        if handler == 0 || handler == xlib._XDefaultError {
            return false;
        }
        // SAFETY: the display is open, and the variable holds an `XErrorHandler`.
        unsafe {
            // Toolkits match errors to the serial numbers that a call used up.
            let serial = (xlib.XNextRequest)(display);
            (xlib.XNoOp)(display);
            let mut event =
                ErrorEvent { kind: 0, display, resource: resource as c_ulong, serial, codes };
            std::mem::transmute::<usize, ErrorHandler>(handler)(display, &mut event);
        }
        true
    }
}

extern "C" fn on_close(display: Raw, _codes: *mut c_int) -> c_int {
    let closed: Vec<_> =
        SERVERS.lock().extract_if(.., |(address, _)| *address == display as usize).collect();
    for (_, server) in closed {
        _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| server.close()));
    }
    0
}
