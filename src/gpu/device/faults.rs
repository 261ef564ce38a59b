//! Faults injected on purpose, so that tests reach the paths that handle real ones.

use super::Device;
use crate::config::settings;
use crate::gpu::{Error, Result};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Whether any thread ever asked for a fault. It keeps the usual path to one load.
static ARMED: AtomicBool = AtomicBool::new(false);
static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static UNTIL_FAILURE: Cell<Option<u32>> = const { Cell::new(None) };
}

impl Device {
    /// For tests: this thread's allocation after the next `after` fails, once. `None` disarms.
    /// Returns whether an earlier request was still waiting for its turn.
    pub fn fail_allocation(&self, after: Option<u32>) -> bool {
        ARMED.store(true, Relaxed);
        UNTIL_FAILURE.replace(after).is_some()
    }

    /// Comes before everything that takes memory from the driver or from a pool.
    #[inline]
    pub(in crate::gpu) fn may_allocate(&self) -> Result {
        let by_setting = (settings().fail_allocation)
            .is_some_and(|number| ALLOCATIONS.fetch_add(1, Relaxed) + 1 == number);
        let by_call = ARMED.load(Relaxed) && {
            let left = UNTIL_FAILURE.get();
            UNTIL_FAILURE.set(left.and_then(|left| left.checked_sub(1)));
            left == Some(0)
        };
        if by_setting || by_call { Err(Error::OutOfMemory) } else { Ok(()) }
    }
}
