//! GBM: buffers that a program shows through KMS or hands to others, and surfaces made of them.
//!
//! The system's libgbm loads the library as its back end (`abi/gbm.rs`). EGL then meets the same
//! objects as pointers from the program, and finds them here by address.

mod buffer;
mod node;
mod surface;

pub use buffer::{Buffer, Usage, View};
pub use surface::{Surface, Window};

use crate::gpu;
use crate::winsys::egl::EglDevice;
use node::Node;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::sync::Arc;

/// The objects of one kind, by the addresses that the program knows them by.
pub struct Registry<T>(Mutex<BTreeMap<usize, Arc<T>>>);

impl<T> Registry<T> {
    const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn insert(&self, address: usize, object: Arc<T>) {
        self.0.lock().insert(address, object);
    }

    pub fn get(&self, address: usize) -> Option<Arc<T>> {
        self.0.lock().get(&address).cloned()
    }

    pub fn remove(&self, address: usize) -> Option<Arc<T>> {
        self.0.lock().remove(&address)
    }
}

pub static DEVICES: Registry<Device> = Registry::new();
pub static BUFFERS: Registry<Buffer> = Registry::new();
pub static SURFACES: Registry<Surface> = Registry::new();

/// GBM reports failures through `errno`.
fn refusal(code: i32, reason: impl std::fmt::Display) -> io::Error {
    crate::log::warning!("GBM: {reason}");
    io::Error::from_raw_os_error(code)
}

pub struct Device {
    node: Arc<Node>,
    pub vulkan: &'static gpu::Device,
    /// Whether the node is the Vulkan device's own. If not, it may be a display controller with no
    /// GPU, which can scan out only what it has allocated.
    is_own_node: bool,
}

impl Device {
    /// Takes the Vulkan device that has this node, or else the one that the settings choose.
    pub fn new(file: File) -> io::Result<Arc<Self>> {
        let node =
            Node::new(file).ok_or_else(|| refusal(libc::EINVAL, "that is not a DRM node"))?;
        let own =
            EglDevice::all().iter().find(|device| device.info.drm.contains(&Some(node.number)));
        let vulkan = own.map_or_else(gpu::Device::get, |own| gpu::Device::at(own.info.index));
        let vulkan = vulkan.map_err(|reason| refusal(libc::ENODEV, reason))?;
        if !vulkan.capabilities().dma_buf {
            let name = &vulkan.info().name;
            crate::log::error!(
                "there is no GBM, as the Vulkan device {name} cannot share dma-bufs"
            );
            return Err(io::Error::from_raw_os_error(libc::ENODEV));
        }
        Ok(Arc::new(Self { node, vulkan, is_own_node: own.is_some() }))
    }

    pub fn node_number(&self) -> (u32, u32) {
        self.node.number
    }
}
