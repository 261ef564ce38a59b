//! The Vulkan instance and devices of this process.
//!
//! The child of a fork has none of the threads of its parent's driver, so it starts afresh. What it
//! inherited is never used or freed.

use super::Device;
use super::instance::Instance;
use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

const MOST_DEVICES: usize = 32;
const MOST_INHERITED_THREADS: usize = 1024;
/// A new stack grows the address space by more than this, and a small allocation by less.
const STACK_PAGES: u64 = 100;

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
    ///
    /// At exit, Mesa's drivers join the threads that they had in the parent too. That returns at once,
    /// unless glibc has meanwhile given such a thread's stack, and so its identity, to a new one. So
    /// threads that end at once and are never joined take those stacks out of use.
    pub fn retire_inherited_threads(&self) {
        extern "C" fn nothing(_: *mut c_void) -> *mut c_void {
            null_mut()
        }
        let pages = || {
            let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
            sizes.split(' ').next()?.parse::<u64>().ok()
        };
        if FIRST.get().is_some_and(|first| first.id == self.id) {
            return;
        }
        for retired in 0..MOST_INHERITED_THREADS {
            let (before, mut thread) = (pages(), 0);
            // SAFETY: the function takes no argument, and the attributes are the default ones.
            let failed =
                unsafe { libc::pthread_create(&mut thread, null(), nothing, null_mut()) } != 0;
            let is_new_stack =
                before.zip(pages()).is_none_or(|(before, now)| now >= before + STACK_PAGES);
            if is_new_stack && retired == 0 {
                outlive_endless_join();
            }
            if failed || is_new_stack {
                break;
            }
        }
    }

    pub fn open_devices(&self) -> impl Iterator<Item = &Device> {
        self.devices.iter().filter_map(|slot| slot.get()?.as_deref().ok())
    }
}

/// A glibc that gives no inherited stack to a new thread takes those threads to be running still, so
/// the driver's join at exit never returns. This ends the process once `exit` is stuck in one wait.
fn outlive_endless_join() {
    unsafe extern "C" {
        fn on_exit(handler: extern "C" fn(i32, *mut c_void), argument: *mut c_void) -> i32;
    }
    extern "C" fn watch(status: i32, _: *mut c_void) {
        let Ok(thread) = std::fs::read_link("/proc/thread-self") else { return };
        let path = std::path::Path::new("/proc").join(thread).join("syscall");
        _ = std::thread::Builder::new().spawn(move || {
            let (wait, mut last) = (format!("{} ", libc::SYS_futex), String::new());
            loop {
                let call = std::fs::read_to_string(&path).unwrap_or_default();
                if call.starts_with(&wait) && call == last {
                    // SAFETY: a null stream means all of them, and nothing runs after `_exit`.
                    unsafe {
                        libc::fflush(null_mut());
                        libc::_exit(status);
                    }
                }
                last = call;
                std::thread::sleep(std::time::Duration::from_secs(1));
            }
        });
    }
    // SAFETY: the library is never unloaded, so the handler stays.
    unsafe { on_exit(watch, null_mut()) };
}
