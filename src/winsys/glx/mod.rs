//! GLX 1.4. Rendering is always direct, and nothing is asked of the server's own GLX.

mod config;
mod context;
mod drawable;
mod renderer;
mod timing;

pub use config::FbConfig;
pub use renderer::{renderer_integers, renderer_string};
pub use timing::Counts;

use super::x11::connection::Extension;
use super::x11::{Server, xlib};
use super::{Context, Surface};
use crate::gpu::Device;
use config::ScreenConfigs;
use parking_lot::Mutex;
use std::ffi::CStr;
use std::sync::{Arc, OnceLock};

/// The constants of the Khronos registry, without their `GLX_` prefix.
pub mod enums {
    include!(concat!(env!("OUT_DIR"), "/glx_enums.rs"));
}

pub const VENDOR_NAME: &CStr = c"Tachylite";
pub const VERSION_NAME: &CStr = c"1.4";
const EXTENSION_NAMES: &str = "GLX_ARB_context_flush_control GLX_ARB_create_context \
    GLX_ARB_create_context_no_error GLX_ARB_create_context_profile GLX_ARB_create_context_robustness \
    GLX_ARB_fbconfig_float GLX_ARB_framebuffer_sRGB GLX_ARB_get_proc_address GLX_ARB_multisample \
    GLX_EXT_buffer_age GLX_EXT_create_context_es2_profile GLX_EXT_create_context_es_profile \
    GLX_EXT_framebuffer_sRGB GLX_EXT_no_config_context GLX_EXT_swap_control GLX_EXT_swap_control_tear \
    GLX_EXT_texture_from_pixmap GLX_EXT_visual_info GLX_EXT_visual_rating GLX_MESA_copy_sub_buffer \
    GLX_MESA_query_renderer GLX_MESA_swap_control GLX_SGIX_fbconfig GLX_SGIX_pbuffer \
    GLX_SGI_make_current_read GLX_SGI_swap_control ";
/// These need a server that counts vertical blanks.
const TIMING_EXTENSION_NAMES: &str = "GLX_OML_sync_control GLX_SGI_video_sync ";

/// The extensions of a display, or with none, all that the library has.
pub fn extension_names(display: Option<&Display>) -> &'static CStr {
    let has_timing = display.is_none_or(|display| display.server().counts_blanks());
    super::extension_string(&[
        EXTENSION_NAMES,
        if has_timing { TIMING_EXTENSION_NAMES } else { "" },
    ])
}

/// The codes that we use on a server with no GLX: above any that a server hands out.
const OWN_CODES: Extension = Extension { major_opcode: 255, first_event: 111, first_error: 240 };

/// The errors of the core protocol and of GLX.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    BadValue,
    BadWindow,
    BadPixmap,
    BadFont,
    BadMatch,
    BadAccess,
    BadAlloc,
    BadImplementation,
    GlxBadContext,
    GlxBadDrawable,
    GlxBadPixmap,
    GlxBadFbConfig,
    GlxBadPbuffer,
    GlxBadWindow,
    GlxBadProfile,
}

impl ErrorCode {
    fn number(self, first_glx_error: u8) -> u8 {
        match self {
            Self::BadValue => 2,
            Self::BadWindow => 3,
            Self::BadPixmap => 4,
            Self::BadFont => 7,
            Self::BadMatch => 8,
            Self::BadAccess => 10,
            Self::BadAlloc => 11,
            Self::BadImplementation => 17,
            Self::GlxBadContext => first_glx_error,
            Self::GlxBadDrawable => first_glx_error + 2,
            Self::GlxBadPixmap => first_glx_error + 3,
            Self::GlxBadFbConfig => first_glx_error + 9,
            Self::GlxBadPbuffer => first_glx_error + 10,
            Self::GlxBadWindow => first_glx_error + 12,
            Self::GlxBadProfile => first_glx_error + 13,
        }
    }

    pub fn because(self, reason: impl ToString) -> Error {
        Error { code: self, resource: 0, reason: reason.to_string() }
    }

    pub fn about(self, resource: u32, reason: &str) -> Error {
        Error { code: self, resource, reason: format!("{resource:#x} {reason}") }
    }
}

#[derive(Debug)]
pub struct Error {
    code: ErrorCode,
    resource: u32,
    reason: String,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

impl From<crate::gpu::Error> for Error {
    fn from(cause: crate::gpu::Error) -> Self {
        ErrorCode::BadAlloc.because(cause)
    }
}

/// GLX draws on the device that the settings choose.
fn device() -> Result<&'static Device> {
    Device::get().map_err(|reason| ErrorCode::BadAlloc.because(reason))
}

/// GLX's state for one Xlib display.
struct DisplayState {
    server: Arc<Server>,
    screens: OnceLock<Vec<ScreenConfigs>>,
}

/// A drawable's id and its surface. A window has two ids once `glXCreateWindow` has named it.
struct DrawableEntry {
    server: Arc<Server>,
    id: u32,
    /// The X window or pixmap, or 0 for a pbuffer.
    native: u32,
    screen: usize,
    surface: Arc<Surface>,
    event_mask: u32,
    /// The blank at which the last swap that named one is shown.
    last_blank: u64,
}

/// The objects of all displays: a program may use one through another connection to its server.
struct Registry {
    displays: Vec<Arc<DisplayState>>,
    contexts: Vec<(Arc<Server>, Arc<Context>)>,
    drawables: Vec<DrawableEntry>,
}

static REGISTRY: Mutex<Registry> =
    Mutex::new(Registry { displays: Vec::new(), contexts: Vec::new(), drawables: Vec::new() });

/// Frees what was made through displays that have closed.
pub(super) fn forget_closed_displays() {
    let mut registry = REGISTRY.lock();
    registry.displays.retain(|display| display.server.is_open());
    let contexts: Vec<_> =
        registry.contexts.extract_if(.., |(server, _)| !server.is_open()).collect();
    let drawables: Vec<_> =
        registry.drawables.extract_if(.., |entry| !entry.server.is_open()).collect();
    drop((registry, contexts, drawables));
}

/// An Xlib display, for the length of one call.
pub struct Display {
    pub xlib: xlib::Display,
    state: Arc<DisplayState>,
}

impl Display {
    pub fn new(xlib: xlib::Display) -> Option<Self> {
        let server = xlib.server()?;
        let displays = &mut REGISTRY.lock().displays;
        let known = displays.iter().find(|state| Arc::ptr_eq(&state.server, &server)).cloned();
        let state = known.unwrap_or_else(|| {
            let state = Arc::new(DisplayState { server, screens: OnceLock::new() });
            displays.push(state.clone());
            state
        });
        Some(Self { xlib, state })
    }

    pub fn server(&self) -> &Arc<Server> {
        &self.state.server
    }

    /// The extension's opcode, and its first event and error.
    pub fn codes(&self) -> Extension {
        self.server().connection.extension("GLX").unwrap_or(OWN_CODES)
    }

    /// Tells the program of an error in `function`, whose request has the opcode `minor`.
    pub fn report(&self, function: &str, minor: u8, Error { code, resource, reason }: Error) {
        let codes = self.codes();
        // The log learns of `--log` when the settings are first read.
        crate::config::settings();
        crate::log::warning!("{function}: {code:?}: {reason}");
        let handled =
            self.xlib.raise([code.number(codes.first_error), codes.major_opcode, minor], resource);
        if !handled && !crate::log::enabled(crate::log::Level::Warning) {
            crate::log::error!("{function}: {code:?}: {reason}");
        }
    }
}
