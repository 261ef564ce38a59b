//! Memory objects and semaphores, which come from Vulkan programs.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::gl::Names;
use crate::gpu::external::{OpaqueMemory, Semaphore};

#[derive(Default)]
pub struct MemoryObject {
    pub is_dedicated: bool,
    /// `None` until it is imported, which makes the object immutable.
    pub memory: Option<Arc<OpaqueMemory>>,
}

#[derive(Default)]
pub struct Shared {
    pub memory: Mutex<Names<MemoryObject>>,
    /// Each is `None` until it is imported.
    pub semaphores: Mutex<Names<Option<Arc<Semaphore>>>>,
}
