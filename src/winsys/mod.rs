//! GLX, EGL, OSMesa and WGL, over one model that knows no operating system.
//!
//! A [`Config`] describes buffers. A [`Surface`] owns such buffers and, unless it is a pbuffer, a
//! [`Native`] window or pixmap that shows them. A [`Context`] wraps a GL context, and a thread's
//! [`Binding`] ties it to surfaces. Each interface adds only its handles, attribute lists and errors.

mod adjust;
pub mod binding;
mod config;
mod context;
#[cfg(unix)]
pub mod dma_buf;
#[cfg(unix)]
pub mod egl;
#[cfg(unix)]
pub mod gbm;
#[cfg(unix)]
pub mod glx;
mod hud;
#[cfg(unix)]
mod library;
#[cfg(unix)]
pub mod osmesa;
#[cfg(unix)]
mod pointer;
pub mod selection;
mod stats;
mod surface;
mod texturing;
#[cfg(unix)]
pub mod wayland;
#[cfg(windows)]
pub mod wgl;
#[cfg(unix)]
pub mod x11;
#[cfg(unix)]
pub mod yuv;

pub use binding::{Binding, Interface};
pub use config::Config;
pub use context::{Context, ContextError, ContextRequest};
pub use surface::{Frame, LONGEST_SWAP_INTERVAL, Native, Surface, SurfaceKind};
pub use texturing::{TextureError, TextureUse};

use parking_lot::Mutex;
use std::ffi::{CStr, CString};
use std::sync::atomic::{AtomicUsize, Ordering};

/// An attribute list: names with their values.
pub type Attributes = [(i32, i32)];

/// A character of a font, as `glBitmap` takes it.
#[derive(Default)]
pub struct Glyph {
    pub size: [u32; 2],
    pub origin: [f32; 2],
    pub advance: f32,
    /// Rows from the bottom up, each padded to a byte, with the leftmost pixel in the highest bit.
    pub bits: Vec<u8>,
}

/// A handle that was never used before, so that a stale one can only ever be an error.
fn new_handle() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1 << 24);
    NEXT.fetch_add(8, Ordering::Relaxed)
}

/// A list of extensions, without those that the user has hidden. It is never freed, as a program may
/// keep the strings that it is given.
fn extension_string(lists: &[&str]) -> &'static CStr {
    static TEXTS: Mutex<Vec<&'static CStr>> = Mutex::new(Vec::new());
    let names = lists.iter().flat_map(|list| list.split_whitespace());
    let names = names.filter(|name| !crate::config::settings().hides(name));
    let text: String = names.flat_map(|name| [name, " "]).collect();
    let (mut texts, text) = (TEXTS.lock(), CString::new(text).unwrap_or_default());
    texts.iter().copied().find(|known| **known == *text).unwrap_or_else(|| {
        let text = &*Box::leak(text.into_boxed_c_str());
        texts.push(text);
        text
    })
}

/// Whether programs should be told that the device draws on the CPU.
#[cfg(unix)]
fn is_software(device: &crate::gpu::DeviceInfo) -> bool {
    device.kind == crate::gpu::DeviceKind::Cpu
}

/// The value that a list gives an attribute last.
fn attribute(attributes: &Attributes, name: i32) -> Option<i32> {
    attributes.iter().rev().find(|(key, _)| *key == name).map(|(_, value)| *value)
}
