//! What differs between operating systems, below the window systems: folders, the log's way out,
//! and the ends of threads and of the process. Each system's file has the same items.

#[cfg(unix)]
mod unix;
#[cfg(unix)]
pub use unix::*;

#[cfg(windows)]
mod windows;
#[cfg(windows)]
pub use windows::*;

mod background;
mod thread;

pub use background::BackgroundWork;
pub use thread::thread_pointer;
