//! GLX, EGL and OSMesa, over one model that knows no operating system.
//!
//! A [`Config`] describes buffers. A [`Surface`] owns such buffers and, unless it is a pbuffer, a
//! [`Native`] window or pixmap that shows them. A [`Context`] wraps a GL context, and a thread's
//! [`Binding`] ties it to surfaces. [`glx`], [`egl`] and [`osmesa`] add only their handles, attribute
//! lists and errors.

mod adjust;
pub mod binding;
mod config;
mod context;
pub mod egl;
pub mod glx;
mod hud;
mod library;
pub mod osmesa;
mod pointer;
mod selection;
mod stats;
mod surface;
mod texturing;
pub mod wayland;
pub mod x11;

pub use binding::{Binding, Interface};
pub use config::Config;
pub use context::{Context, ContextError, ContextRequest};
pub use surface::{Frame, LONGEST_SWAP_INTERVAL, Native, Surface, SurfaceKind};
pub use texturing::{TextureError, TextureUse};

use crate::gpu::{DeviceInfo, DeviceKind};
use std::sync::atomic::{AtomicUsize, Ordering};

/// An attribute list: names with their values.
pub type Attributes = [(i32, i32)];

/// A handle that was never used before, so that a stale one can only ever be an error.
fn new_handle() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1 << 24);
    NEXT.fetch_add(8, Ordering::Relaxed)
}

/// Whether programs should be told that the device draws on the CPU.
fn is_software(device: &DeviceInfo) -> bool {
    device.kind == DeviceKind::Cpu
}

/// The value that a list gives an attribute last.
fn attribute(attributes: &Attributes, name: i32) -> Option<i32> {
    attributes.iter().rev().find(|(key, _)| *key == name).map(|(_, value)| *value)
}
