//! The kernel's side of dma-bufs and sync files.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::time::{Duration, Instant};

const READ: u32 = 1;
const WRITE: u32 = 2;

/// `struct dma_buf_export_sync_file`, which is also that of an import.
#[repr(C)]
struct Fences {
    access: u32,
    file: i32,
}

const EXPORT_SYNC_FILE: libc::Ioctl = libc::_IOWR::<Fences>(b'b' as u32, 2);
const IMPORT_SYNC_FILE: libc::Ioctl = libc::_IOW::<Fences>(b'b' as u32, 3);
const SYNC: libc::Ioctl = libc::_IOW::<u64>(b'b' as u32, 0);

/// Calls the kernel, again if a signal interrupts it.
///
/// # Safety
/// `T` is the structure of `request`, and the pointers in it are valid.
pub unsafe fn control<T>(
    file: &impl AsRawFd,
    request: libc::Ioctl,
    argument: &mut T,
) -> io::Result<()> {
    loop {
        // SAFETY: the caller vouches for the argument.
        if unsafe { libc::ioctl(file.as_raw_fd(), request, std::ptr::from_mut(argument)) } >= 0 {
            return Ok(());
        }
        let error = io::Error::last_os_error();
        if !matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock) {
            return Err(error);
        }
    }
}

/// Whether the events came in time. A file that cannot be waited for counts as ready.
fn poll(file: &impl AsRawFd, events: i16, timeout: Duration) -> bool {
    let deadline = Instant::now().checked_add(timeout);
    loop {
        let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let milliseconds =
            left.map_or(-1, |left| left.as_micros().div_ceil(1000).min(60_000) as i32);
        let mut entry = libc::pollfd { fd: file.as_raw_fd(), events, revents: 0 };
        // SAFETY: there is one entry.
        if unsafe { libc::poll(&mut entry, 1, milliseconds) } > 0 {
            return true;
        }
        if milliseconds == 0 {
            return false;
        }
    }
}

/// A fence of the kernel's, which other processes and devices can wait for.
#[derive(Debug)]
pub struct SyncFile(pub OwnedFd);

impl SyncFile {
    /// Whether it was signalled in time.
    pub fn wait(&self, timeout: Duration) -> bool {
        poll(&self.0, libc::POLLIN, timeout)
    }

    /// What a reader, or a writer, of a dma-buf must wait for. `None` before Linux 6.0.
    pub(super) fn of_dma_buf(buffer: &File, writes: bool) -> Option<Self> {
        let mut fences = Fences { access: if writes { READ | WRITE } else { READ }, file: -1 };
        // SAFETY: this is the request's structure, and the new descriptor has no other owner.
        unsafe {
            control(buffer, EXPORT_SYNC_FILE, &mut fences).ok()?;
            Some(Self(OwnedFd::from_raw_fd(fences.file)))
        }
    }

    /// Has later users of a dma-buf wait for it. Returns false before Linux 6.0.
    pub(super) fn attach_to(&self, buffer: &File, writes: bool) -> bool {
        let mut fences =
            Fences { access: if writes { WRITE } else { READ }, file: self.0.as_raw_fd() };
        // SAFETY: this is the request's structure.
        unsafe { control(buffer, IMPORT_SYNC_FILE, &mut fences) }.is_ok()
    }
}

/// Waits until a reader, or a writer, may use a dma-buf.
pub(super) fn wait_for_dma_buf(buffer: &File, writes: bool) {
    // A device that has hung elsewhere must not stop this program for good.
    const PATIENCE: Duration = Duration::from_secs(10);
    poll(buffer, if writes { libc::POLLOUT } else { libc::POLLIN }, PATIENCE);
}

/// The start of a dma-buf in our address space. While it lasts, the CPU's view of it is coherent.
pub struct Mapping {
    buffer: File,
    address: *mut u8,
    length: usize,
    access: u32,
}

impl Mapping {
    /// Waits for the devices that use the buffer.
    pub fn new(buffer: &File, length: usize, writes: bool) -> io::Result<Self> {
        let buffer = buffer.try_clone()?;
        let protection = libc::PROT_READ | if writes { libc::PROT_WRITE } else { 0 };
        // SAFETY: this is a new mapping.
        let address = unsafe {
            libc::mmap(
                std::ptr::null_mut(),
                length,
                protection,
                libc::MAP_SHARED,
                buffer.as_raw_fd(),
                0,
            )
        };
        if address == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        let access = if writes { READ | WRITE } else { READ };
        let mapping = Self { buffer, address: address.cast(), length, access };
        mapping.synchronize(access);
        Ok(mapping)
    }

    pub fn address(&self) -> *mut u8 {
        self.address
    }

    fn synchronize(&self, flags: u32) {
        // SAFETY: the request takes one 64-bit word of flags.
        _ = unsafe { control(&self.buffer, SYNC, &mut u64::from(flags)) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        const END: u32 = 4;
        self.synchronize(self.access | END);
        // SAFETY: `new` made this mapping.
        unsafe { libc::munmap(self.address.cast(), self.length) };
    }
}

/// Whether the file lives in the kernel's file system of dma-bufs.
pub(super) fn is_dma_buf(file: &File) -> bool {
    const DMA_BUF_MAGIC: u32 = 0x444D_4142;
    let mut facts = std::mem::MaybeUninit::<libc::statfs>::uninit();
    // SAFETY: the structure is filled before it is read.
    unsafe {
        libc::fstatfs(file.as_raw_fd(), facts.as_mut_ptr()) == 0
            && facts.assume_init().f_type as u32 == DMA_BUF_MAGIC
    }
}
