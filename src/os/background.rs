//! Keeps `fork` from copying a lock that one of our threads holds.
//!
//! A thread of ours that compiles is inside the Vulkan driver and its layers, which have locks for
//! the whole process. A child that inherited one of those would wait for it for ever. Only atomics
//! are used here, since crash handlers fork from wherever the signal found them.

use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How long a fork waits for the work under way.
const PATIENCE: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_millis(1);

static WORKING: AtomicUsize = AtomicUsize::new(0);
static FORKING: AtomicUsize = AtomicUsize::new(0);

/// Held by a thread of ours for as long as one piece of its work takes.
pub struct BackgroundWork(());

impl BackgroundWork {
    pub fn begin() -> Self {
        static WATCHING: Once = Once::new();
        WATCHING.call_once(|| super::at_fork(before_fork, in_parent, in_child));
        loop {
            WORKING.fetch_add(1, SeqCst);
            let work = Self(());
            if FORKING.load(SeqCst) == 0 {
                return work;
            }
            drop(work);
            sleep(PAUSE);
        }
    }
}

impl Drop for BackgroundWork {
    fn drop(&mut self) {
        WORKING.fetch_sub(1, SeqCst);
    }
}

extern "C" fn before_fork() {
    FORKING.fetch_add(1, SeqCst);
    let start = Instant::now();
    while WORKING.load(SeqCst) != 0 && start.elapsed() < PATIENCE {
        sleep(PAUSE);
    }
}

extern "C" fn in_parent() {
    FORKING.fetch_sub(1, SeqCst);
}

extern "C" fn in_child() {
    FORKING.store(0, SeqCst);
    WORKING.store(0, SeqCst);
}
