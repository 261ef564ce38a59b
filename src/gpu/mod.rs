//! Vulkan: the device, memory, command recording, pipelines and presentation. It knows no GL.
//!
//! There is one [`Device`] in a process and one [`Recorder`] in a context. Resources are shared
//! through `Arc`s, and dropping one is always safe: a batch of commands keeps what it uses until
//! the GPU has finished. Commands take effect in the order of the calls. The recorder orders them
//! with barriers, begins and ends render passes and submits by itself, so callers see none of that.

#![allow(dead_code, unused_variables)]

mod api;
mod device {
    pub mod capabilities;
}
mod state;

pub use api::*;
pub use device::capabilities::{Capabilities, Limits};
pub use state::*;
