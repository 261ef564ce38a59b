//! The Vulkan instance and devices of this process.
//!
//! The child of a fork has none of the threads of its parent's driver, so it starts afresh. What it
//! inherited is never used or freed.

use super::Device;
use super::instance::Instance;
use std::sync::OnceLock;

const MOST_DEVICES: usize = 32;

static FIRST: OnceLock<Box<Process>> = OnceLock::new();

#[derive(Default)]
pub struct Process {
    id: u32,
    pub instance: OnceLock<Result<Instance, String>>,
    /// The index of the device that the settings choose.
    pub chosen: OnceLock<Result<usize, String>>,
    pub devices: [OnceLock<Result<Box<Device>, String>>; MOST_DEVICES],
    /// Set only in a child's copy of the memory.
    child: OnceLock<Box<Process>>,
}

impl Process {
    pub fn current() -> &'static Self {
        let id = std::process::id();
        let new = || Box::new(Self { id, ..Self::default() });
        let mut process = FIRST.get_or_init(new);
        while process.id != id {
            process = process.child.get_or_init(new);
        }
        process
    }

    /// Comes before this process loads a driver.
    pub fn retire_inherited_threads(&self) {
        crate::os::watch_forked_exits();
        if FIRST.get().is_some_and(|first| first.id != self.id) {
            crate::os::retire_inherited_threads();
        }
    }

    pub fn open_devices(&self) -> impl Iterator<Item = &Device> {
        self.devices.iter().filter_map(|slot| slot.get()?.as_deref().ok())
    }
}
