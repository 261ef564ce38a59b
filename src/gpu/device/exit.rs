//! Stops work when the process exits.
//!
//! A driver whose threads still draw while the C runtime runs its destructors crashes the process.
//! `exit` first destroys the calling thread's locals, and then calls handlers, newest first. The
//! driver may register some at any time, so only a thread local is sure to come before them all.

use super::instance::DeviceKind;
use super::{Device, Process};
use crate::os::{self, is_main_thread};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// A GPU that hangs must not keep the process alive.
const PATIENCE: Duration = Duration::from_secs(10);

static MAIN_THREAD_IS_EXITING: AtomicBool = AtomicBool::new(false);

struct Watcher;

impl Drop for Watcher {
    fn drop(&mut self) {
        if is_main_thread() {
            MAIN_THREAD_IS_EXITING.store(true, Relaxed);
            os::renew_exit_watch();
        }
        for device in Process::current().open_devices() {
            device.settle();
            if is_main_thread() {
                drop(device.optimizer.pause(PATIENCE));
            }
        }
    }
}

/// Makes this thread wait for the GPU when it ends.
pub fn watch_thread() {
    thread_local!(static WATCHER: Watcher = const { Watcher });
    if os::MAY_WAIT_AT_EXIT {
        _ = WATCHER.try_with(|_| ());
    }
}

/// Handlers that the program registered earlier run after the driver's own. They find the device
/// closed, so that destroying a context there submits nothing.
pub fn watch_process() {
    extern "C" fn close() {
        for device in Process::current().open_devices() {
            let _compiler = device.optimizer.pause(PATIENCE);
            device.save_pipeline_cache();
            let _queue = device.queue.handle.try_lock_for(PATIENCE);
            device.close();
        }
    }
    if os::MAY_WAIT_AT_EXIT {
        os::at_exit(close);
    }
    watch_thread();
}

/// Whether `exit` has been called. Work that a context leaves behind is then of no use to anyone,
/// and any driver may have lost its compiler to a destructor.
pub fn is_exiting() -> bool {
    MAIN_THREAD_IS_EXITING.load(Relaxed)
}

/// Whether it is too late to submit even what the program asks for. Exit handlers may still draw on a GPU, but a driver on the
/// CPU would compile with a library whose destructors may have run.
fn is_too_late(device: &Device) -> bool {
    is_exiting() && (device.info().kind == DeviceKind::Cpu || !is_main_thread())
}

impl Device {
    /// Closes the device if it is too late to submit, and says whether it is.
    pub(in crate::gpu) fn close_if_too_late(&self) -> bool {
        let too_late = is_too_late(self);
        if too_late {
            let _queue = self.queue.handle.try_lock_for(PATIENCE);
            self.close();
        }
        too_late
    }

    /// Whether work in the background must stop.
    pub(in crate::gpu) fn is_ending(&self) -> bool {
        self.is_lost() || is_exiting()
    }

    /// Waits for all that has been submitted.
    fn settle(&self) {
        self.wait_for_serial(self.last_serial(), PATIENCE);
    }
}
