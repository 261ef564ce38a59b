//! Things that commands use, and the record of which commands use them.

pub mod buffer;
pub mod dummy;
pub mod image;
pub mod query;
pub mod sampler;
pub mod view;

use crate::gpu::Device;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

/// Something that a batch keeps alive until the GPU has finished with it.
pub trait Resource: Send + Sync + 'static {
    fn usage(&self) -> &Usage;
}

/// How far into an open batch a resource is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// The batch used only storage that the resource has since left behind.
    Detached = 0,
    /// Only by the transfers that run ahead of the rest.
    Early = 1,
    Main = 2,
}

/// Which batches use a resource.
///
/// Stamps hold the number of an open batch, so that all but its first use cost one compare. Two
/// contexts may overwrite each other's stamps; the counts stay exact, and whoever finds a foreign
/// stamp assumes the worst.
#[derive(Debug, Default)]
pub struct Usage {
    pub held_by: AtomicU64,
    /// A batch's number plus a [`Reach`]. Batch numbers are multiples of four.
    pub used_by: AtomicU64,
    pub written_by: AtomicU64,
    pub open_users: AtomicU32,
    pub open_writers: AtomicU32,
    /// Of the last submission that used it.
    pub serial: AtomicU64,
    /// Of the last submission that wrote it.
    pub write_serial: AtomicU64,
}

impl Usage {
    /// Whether no open batch but `batch` uses it, and that one no further than `reach`.
    #[inline]
    pub fn is_within(&self, batch: u64, reach: Reach) -> bool {
        match self.open_users.load(Acquire) {
            0 => true,
            1 => self.used_by.load(Relaxed).wrapping_sub(batch) <= reach as u64,
            _ => false,
        }
    }

    /// Whether commands that have not finished use it.
    #[inline]
    pub fn is_busy(&self, device: &Device) -> bool {
        self.open_users.load(Acquire) != 0 || !device.has_completed(self.serial.load(Relaxed))
    }

    /// Whether commands that have not finished write it.
    #[inline]
    pub fn is_being_written(&self, device: &Device) -> bool {
        self.open_writers.load(Acquire) != 0
            || !device.has_completed(self.write_serial.load(Relaxed))
    }

    /// Turns one open batch's use into a submission's. Submissions take turns to call it.
    pub fn submit(&self, serial: u64, written: bool) {
        let (last, open) = match written {
            true => (&self.write_serial, &self.open_writers),
            false => (&self.serial, &self.open_users),
        };
        last.store(serial, Relaxed);
        open.fetch_sub(1, Release);
    }
}

/// Implements [`Resource`] for a type that has a `usage` field.
macro_rules! resource {
    ($type:ty) => {
        impl $crate::gpu::resource::Resource for $type {
            #[inline]
            fn usage(&self) -> &$crate::gpu::resource::Usage {
                &self.usage
            }
        }
    };
}
pub(super) use resource;
