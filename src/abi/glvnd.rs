//! The libglvnd vendor interface, through which the library is `libGLX_tachylite.so.0` and
//! `libEGL_tachylite.so.0` beside other drivers. The layouts are those of `glvnd/lib{glx,egl}abi.h`.
//!
//! libglvnd routes core functions by itself. For an extension function it needs a stub that finds
//! the vendor of the call's display, config or context, since the program may be using another.

use std::ffi::{CStr, c_char, c_int, c_uint, c_ulong, c_void};
use std::ptr::null;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};

use super::lookup::find_function;
use crate::winsys::egl::{self, enums};
use crate::winsys::x11::xlib::VisualInfo;

type Vendor = usize;
type Function = *const c_void;
/// A pointer or a handle that is only passed on.
type Word = usize;

#[repr(C)]
pub struct GlxExports {
    vendor_of_screen: extern "C" fn(Word, c_int) -> Vendor,
    current_vendor: extern "C" fn() -> Vendor,
    function: extern "C" fn(Vendor, c_int) -> Function,
    _current_context: Word,
    add_context: extern "C" fn(Word, Word, Vendor) -> c_int,
    _remove_context: Word,
    _vendor_of_context: Word,
    add_config: extern "C" fn(Word, Word, Vendor) -> c_int,
    _remove_config: Word,
    vendor_of_config: extern "C" fn(Word, Word) -> Vendor,
    add_drawable: extern "C" fn(Word, c_ulong, Vendor) -> c_int,
    _remove_drawable: Word,
    vendor_of_drawable: extern "C" fn(Word, c_ulong) -> Vendor,
}

/// The part of `__GLXapiImports` that a vendor must fill in.
#[repr(C)]
pub struct GlxImports {
    is_screen_supported: extern "C" fn(Word, c_int) -> c_int,
    function: unsafe extern "C" fn(*const c_char) -> Function,
    stub: unsafe extern "C" fn(*const c_char) -> Function,
    set_stub_index: unsafe extern "C" fn(*const c_char, c_int),
}

#[repr(C)]
pub struct EglExports {
    start_thread: extern "C" fn(),
    _current_state: [Word; 5],
    function: extern "C" fn(Vendor, c_int) -> Function,
    set_error: extern "C" fn(i32),
    set_last_vendor: extern "C" fn(Vendor) -> c_uint,
    vendor_of_display: extern "C" fn(Word) -> Vendor,
    vendor_of_device: extern "C" fn(Word) -> Vendor,
}

/// The part of `__EGLapiImports` that a vendor must fill in.
#[repr(C)]
pub struct EglImports {
    display: unsafe extern "C" fn(i32, *mut c_void, *const isize) -> Word,
    supports_api: extern "C" fn(i32) -> c_uint,
    string: extern "C" fn(c_int) -> *const c_char,
    function: unsafe extern "C" fn(*const c_char) -> Function,
    stub: unsafe extern "C" fn(*const c_char) -> Function,
    set_stub_index: unsafe extern "C" fn(*const c_char, c_int),
}

static GLX: OnceLock<&GlxExports> = OnceLock::new();
static EGL: OnceLock<&EglExports> = OnceLock::new();

/// # Safety
/// Only libGLX calls this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn __glx_Main(
    version: u32,
    exports: &'static GlxExports,
    _vendor: Vendor,
    imports: *mut GlxImports,
) -> c_int {
    extern "C" fn is_screen_supported(_display: Word, _screen: c_int) -> c_int {
        super::boundary::contain("loading", || crate::gpu::Device::get().is_ok())
            .unwrap_or(false)
            .into()
    }
    if version >> 16 != 1 {
        return 0;
    }
    _ = GLX.set(exports);
    // SAFETY: in this major version, libGLX's structure begins with these fields.
    unsafe { imports.write(GlxImports { is_screen_supported, function, stub, set_stub_index }) };
    1
}

/// # Safety
/// Only libEGL calls this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn __egl_Main(
    version: u32,
    exports: &'static EglExports,
    _vendor: Vendor,
    imports: *mut EglImports,
) -> c_uint {
    unsafe extern "C" fn display(platform: i32, native: *mut c_void, wanted: *const isize) -> Word {
        // SAFETY: libEGL passes on the program's arguments.
        unsafe {
            match platform {
                enums::NONE => super::egl::eglGetDisplay(native),
                _ => super::egl::eglGetPlatformDisplay(platform, native, wanted),
            }
        }
    }
    extern "C" fn supports_api(api: i32) -> c_uint {
        matches!(api, enums::OPENGL_API | enums::OPENGL_ES_API).into()
    }
    extern "C" fn string(name: c_int) -> *const c_char {
        if name == 0 { egl::PLATFORM_EXTENSIONS.as_ptr() } else { null() }
    }
    if version >> 16 != 0 {
        return 0;
    }
    _ = EGL.set(exports);
    // SAFETY: in this major version, libEGL's structure begins with these fields.
    unsafe {
        imports.write(EglImports { display, supports_api, string, function, stub, set_stub_index })
    };
    1
}

unsafe extern "C" fn function(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a terminated name.
    unsafe { find_function(name) }
}

unsafe extern "C" fn stub(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a terminated name.
    find_stub(unsafe { CStr::from_ptr(name) }).map_or(null(), |(address, _)| address)
}

unsafe extern "C" fn set_stub_index(name: *const c_char, index: c_int) {
    // SAFETY: libglvnd passes a terminated name.
    if let Some((_, slot)) = find_stub(unsafe { CStr::from_ptr(name) }) {
        slot.store(index, Ordering::Relaxed);
    }
}

/// What picks the vendor of a call.
#[derive(Clone, Copy)]
enum Route {
    Current,
    Screen(Word, c_int),
    Config(Word, Word),
    /// A context's config, or else the screen that its attributes name.
    NewContext(Word, Word, *const c_int),
    Drawable(Word, c_ulong),
    EglDisplay(Word),
    EglDevice(Word),
}

impl Route {
    /// The vendor and its function of this index.
    ///
    /// # Safety
    /// A context's attribute list is null or terminated.
    unsafe fn follow(self, index: c_int) -> Option<(Vendor, Function)> {
        let vendor = match self {
            Self::Current => (GLX.get()?.current_vendor)(),
            Self::Screen(display, screen) => (GLX.get()?.vendor_of_screen)(display, screen),
            Self::NewContext(display, 0, wanted) => {
                // SAFETY: the caller vouches for the list.
                let wanted = unsafe { super::boundary::attributes(wanted, 0) };
                let screen =
                    wanted.iter().find(|(name, _)| *name == crate::winsys::glx::enums::SCREEN)?.1;
                (GLX.get()?.vendor_of_screen)(display, screen)
            }
            Self::Config(display, config) | Self::NewContext(display, config, _) => {
                (GLX.get()?.vendor_of_config)(display, config)
            }
            Self::Drawable(display, drawable) => (GLX.get()?.vendor_of_drawable)(display, drawable),
            Self::EglDisplay(display) => {
                return follow_egl(
                    |egl| (egl.vendor_of_display)(display),
                    enums::BAD_DISPLAY,
                    index,
                );
            }
            Self::EglDevice(device) => {
                return follow_egl(
                    |egl| (egl.vendor_of_device)(device),
                    enums::BAD_DEVICE_EXT,
                    index,
                );
            }
        };
        (vendor != 0).then(|| Some((vendor, (GLX.get()?.function)(vendor, index))))?
    }
}

fn follow_egl(
    vendor_of: impl FnOnce(&EglExports) -> Vendor,
    error: i32,
    index: c_int,
) -> Option<(Vendor, Function)> {
    let egl = EGL.get()?;
    (egl.start_thread)();
    let vendor = vendor_of(egl);
    let function = if vendor == 0 { null() } else { (egl.function)(vendor, index) };
    if function.is_null() {
        (egl.set_error)(error);
        return None;
    }
    (egl.set_last_vendor)(vendor);
    Some((vendor, function))
}

/// What a GLX call made, which libGLX must learn the vendor of.
#[derive(Clone, Copy)]
enum Made {
    Context(Word),
    Drawable(Word),
    Config(Word),
    /// An array of configs, and where its length is.
    Configs(Word, *const c_int),
}

impl Made {
    /// # Safety
    /// `made` is what the vendor's function returned.
    unsafe fn register(self, made: Word, vendor: Vendor) -> Word {
        let Some(glx) = GLX.get().filter(|_| made != 0) else { return made };
        match self {
            Self::Context(display) => _ = (glx.add_context)(display, made, vendor),
            Self::Drawable(display) => _ = (glx.add_drawable)(display, made as c_ulong, vendor),
            Self::Config(display) => _ = (glx.add_config)(display, made, vendor),
            Self::Configs(display, count) => {
                // SAFETY: the vendor returned this array, and stored its length.
                let configs = unsafe {
                    std::slice::from_raw_parts(
                        made as *const Word,
                        count.as_ref().map_or(0, |count| *count as usize),
                    )
                };
                for config in configs {
                    (glx.add_config)(display, *config, vendor);
                }
            }
        }
        made
    }
}

/// Declares the stubs, each with its route and with what it makes.
macro_rules! stubs {
    ($($name:ident($($parameter:ident: $type:ty),*) -> $result:ty => $route:expr $(, makes $made:expr)?;)+) => {
        fn find_stub(name: &CStr) -> Option<(Function, &'static AtomicI32)> {
            use Route::*;
            $(if name.to_bytes() == stringify!($name).as_bytes() {
                static INDEX: AtomicI32 = AtomicI32::new(-1);
                unsafe extern "C" fn stub($($parameter: $type),*) -> $result {
                    // SAFETY: the program vouches for its arguments.
                    let found = unsafe { $route.follow(INDEX.load(Ordering::Relaxed)) }.filter(|found| !found.1.is_null());
                    found.map_or_else(Default::default, |found| {
                        type Real = extern "C" fn($($type),*) -> $result;
                        // SAFETY: the vendor's function of this name has this signature.
                        let real = unsafe { std::mem::transmute::<Function, Real>(found.1) };
                        let made = || real($($parameter),*);
                        $(
                            // SAFETY: this is the vendor's result.
                            let made = || unsafe { $made.register(made(), found.0) };
                        )?
                        made()
                    })
                }
                return Some((stub as Function, &INDEX));
            })+
            None
        }
    };
}

/// The screen of an `XVisualInfo`.
fn screen_of(visual: Option<&VisualInfo>) -> c_int {
    visual.map_or(0, |visual| visual.screen)
}

stubs! {
    glXCreateContextAttribsARB(display: Word, config: Word, share: Word, direct: c_int, wanted: *const c_int) -> Word
        => NewContext(display, config, wanted), makes Made::Context(display);
    glXCreateContextWithConfigSGIX(display: Word, config: Word, kind: c_int, share: Word, direct: c_int) -> Word
        => Config(display, config), makes Made::Context(display);
    glXChooseFBConfigSGIX(display: Word, screen: c_int, wanted: Word, count: *const c_int) -> Word
        => Screen(display, screen), makes Made::Configs(display, count);
    glXGetFBConfigFromVisualSGIX(display: Word, visual: Option<&VisualInfo>) -> Word
        => Screen(display, screen_of(visual)), makes Made::Config(display);
    glXGetFBConfigAttribSGIX(display: Word, config: Word, name: c_int, value: Word) -> c_int => Config(display, config);
    glXGetVisualFromFBConfigSGIX(display: Word, config: Word) -> Word => Config(display, config);
    glXCreateGLXPixmapWithConfigSGIX(display: Word, config: Word, pixmap: c_ulong) -> Word
        => Config(display, config), makes Made::Drawable(display);
    glXCreateGLXPbufferSGIX(display: Word, config: Word, width: c_uint, height: c_uint, wanted: Word) -> Word
        => Config(display, config), makes Made::Drawable(display);
    glXDestroyGLXPbufferSGIX(display: Word, drawable: c_ulong) -> () => Drawable(display, drawable);
    glXQueryGLXPbufferSGIX(display: Word, drawable: c_ulong, name: c_int, value: Word) -> () => Drawable(display, drawable);
    glXSelectEventSGIX(display: Word, drawable: c_ulong, mask: c_ulong) -> () => Drawable(display, drawable);
    glXGetSelectedEventSGIX(display: Word, drawable: c_ulong, mask: Word) -> () => Drawable(display, drawable);
    glXSwapIntervalEXT(display: Word, drawable: c_ulong, interval: c_int) -> () => Drawable(display, drawable);
    glXBindTexImageEXT(display: Word, drawable: c_ulong, buffer: c_int, wanted: Word) -> () => Drawable(display, drawable);
    glXReleaseTexImageEXT(display: Word, drawable: c_ulong, buffer: c_int) -> () => Drawable(display, drawable);
    glXCopySubBufferMESA(display: Word, drawable: c_ulong, x: c_int, y: c_int, width: c_int, height: c_int) -> ()
        => Drawable(display, drawable);
    glXGetSyncValuesOML(display: Word, drawable: c_ulong, time: Word, blank: Word, swaps: Word) -> c_int => Drawable(display, drawable);
    glXGetMscRateOML(display: Word, drawable: c_ulong, numerator: Word, denominator: Word) -> c_int => Drawable(display, drawable);
    glXSwapBuffersMscOML(display: Word, drawable: c_ulong, target: i64, divisor: i64, remainder: i64) -> i64
        => Drawable(display, drawable);
    glXWaitForMscOML(display: Word, drawable: c_ulong, target: i64, divisor: i64, remainder: i64, time: Word, blank: Word, swaps: Word)
        -> c_int => Drawable(display, drawable);
    glXWaitForSbcOML(display: Word, drawable: c_ulong, target: i64, time: Word, blank: Word, swaps: Word) -> c_int
        => Drawable(display, drawable);
    glXGetVideoSyncSGI(count: Word) -> c_int => Current;
    glXWaitVideoSyncSGI(divisor: c_int, remainder: c_int, count: Word) -> c_int => Current;
    glXSwapIntervalSGI(interval: c_int) -> c_int => Current;
    glXSwapIntervalMESA(interval: c_int) -> c_int => Current;
    glXGetSwapIntervalMESA() -> c_int => Current;
    glXGetCurrentDisplayEXT() -> Word => Current;
    glXGetCurrentReadDrawableSGI() -> c_ulong => Current;
    glXQueryCurrentRendererIntegerMESA(name: c_int, values: Word) -> c_int => Current;
    glXQueryCurrentRendererStringMESA(name: c_int) -> Word => Current;
    glXQueryRendererIntegerMESA(display: Word, screen: c_int, renderer: c_int, name: c_int, values: Word) -> c_int
        => Screen(display, screen);
    glXQueryRendererStringMESA(display: Word, screen: c_int, renderer: c_int, name: c_int) -> Word => Screen(display, screen);

    eglCreateImageKHR(display: Word, context: Word, target: i32, buffer: Word, wanted: Word) -> Word => EglDisplay(display);
    eglDestroyImageKHR(display: Word, image: Word) -> c_uint => EglDisplay(display);
    eglCreateSyncKHR(display: Word, kind: i32, wanted: Word) -> Word => EglDisplay(display);
    eglDestroySyncKHR(display: Word, sync: Word) -> c_uint => EglDisplay(display);
    eglClientWaitSyncKHR(display: Word, sync: Word, flags: i32, nanoseconds: u64) -> i32 => EglDisplay(display);
    eglWaitSyncKHR(display: Word, sync: Word, flags: i32) -> i32 => EglDisplay(display);
    eglGetSyncAttribKHR(display: Word, sync: Word, name: i32, value: Word) -> c_uint => EglDisplay(display);
    eglSwapBuffersWithDamageEXT(display: Word, surface: Word, rectangles: Word, count: i32) -> c_uint => EglDisplay(display);
    eglSwapBuffersWithDamageKHR(display: Word, surface: Word, rectangles: Word, count: i32) -> c_uint => EglDisplay(display);
    eglSetDamageRegionKHR(display: Word, surface: Word, rectangles: Word, count: i32) -> c_uint => EglDisplay(display);
    eglGetSyncValuesCHROMIUM(display: Word, surface: Word, time: Word, blank: Word, swaps: Word) -> c_uint => EglDisplay(display);
    eglGetMscRateANGLE(display: Word, surface: Word, numerator: Word, denominator: Word) -> c_uint => EglDisplay(display);
    eglDupNativeFenceFDANDROID(display: Word, sync: Word) -> super::egl::NativeFence => EglDisplay(display);
    eglQueryDmaBufFormatsEXT(display: Word, capacity: i32, formats: Word, count: Word) -> c_uint => EglDisplay(display);
    eglQueryDmaBufModifiersEXT(display: Word, format: i32, capacity: i32, modifiers: Word, external_only: Word, count: Word)
        -> c_uint => EglDisplay(display);
    eglExportDMABUFImageQueryMESA(display: Word, image: Word, format: Word, planes: Word, modifiers: Word) -> c_uint
        => EglDisplay(display);
    eglExportDMABUFImageMESA(display: Word, image: Word, files: Word, strides: Word, offsets: Word) -> c_uint => EglDisplay(display);
    eglSignalSyncKHR(display: Word, sync: Word, mode: i32) -> c_uint => EglDisplay(display);
    eglSetBlobCacheFuncsANDROID(display: Word, set: Word, get: Word) -> () => EglDisplay(display);
    eglQueryDeviceBinaryEXT(device: Word, name: i32, capacity: i32, value: Word, size: Word) -> c_uint => EglDevice(device);
    eglGetDisplayDriverName(display: Word) -> Word => EglDisplay(display);
    eglGetDisplayDriverConfig(display: Word) -> Word => EglDisplay(display);
    eglQueryDeviceAttribEXT(device: Word, name: i32, value: Word) -> c_uint => EglDevice(device);
    eglQueryDeviceStringEXT(device: Word, name: i32) -> Word => EglDevice(device);
}
