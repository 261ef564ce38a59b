//! A DRM node: the kernel's handles for buffers, and the plain buffers that any display can scan out.

use crate::gpu::external::control;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::sync::Arc;

/// `struct drm_mode_create_dumb`.
#[repr(C)]
#[derive(Default)]
struct CreateDumb {
    height: u32,
    width: u32,
    bits_per_pixel: u32,
    flags: u32,
    handle: u32,
    stride: u32,
    size: u64,
}

/// `struct drm_prime_handle`.
#[repr(C)]
struct Prime {
    handle: u32,
    flags: i32,
    file: i32,
}

const DRM: u32 = b'd' as u32;
const CLOSE_HANDLE: libc::Ioctl = libc::_IOW::<[u32; 2]>(DRM, 0x09);
const HANDLE_TO_FILE: libc::Ioctl = libc::_IOWR::<Prime>(DRM, 0x2D);
const FILE_TO_HANDLE: libc::Ioctl = libc::_IOWR::<Prime>(DRM, 0x2E);
const CREATE_DUMB: libc::Ioctl = libc::_IOWR::<CreateDumb>(DRM, 0xB2);

pub struct Node {
    file: File,
    /// Major and minor.
    pub number: (u32, u32),
    /// The kernel gives a buffer the same handle each time and does not count, so this counts.
    users: Mutex<FxHashMap<u32, usize>>,
}

/// The node's name for a buffer, which is what KMS takes.
pub struct Handle {
    node: Arc<Node>,
    pub value: u32,
}

impl Node {
    /// `None` if the file is no device.
    pub fn new(file: File) -> Option<Arc<Self>> {
        let facts = file.metadata().ok().filter(|facts| facts.file_type().is_char_device())?;
        let number = (libc::major(facts.rdev()), libc::minor(facts.rdev()));
        Some(Arc::new(Self { file, number, users: Mutex::default() }))
    }

    fn hold(self: &Arc<Self>, open: impl FnOnce() -> io::Result<u32>) -> io::Result<Handle> {
        let mut users = self.users.lock();
        let value = open()?;
        *users.entry(value).or_default() += 1;
        Ok(Handle { node: self.clone(), value })
    }

    pub fn handle_of(self: &Arc<Self>, dma_buf: &File) -> io::Result<Handle> {
        let mut prime = Prime { handle: 0, flags: 0, file: dma_buf.as_raw_fd() };
        self.hold(|| {
            // SAFETY: this is the request's structure.
            unsafe { control(&self.file, FILE_TO_HANDLE, &mut prime) }.map(|()| prime.handle)
        })
    }

    /// A new linear buffer, as a dma-buf with its stride. A render node cannot make one.
    pub fn create_dumb(
        self: &Arc<Self>,
        [width, height]: [u32; 2],
        pixel_bytes: u32,
    ) -> io::Result<(File, u32, Handle)> {
        let mut dumb =
            CreateDumb { width, height, bits_per_pixel: pixel_bytes * 8, ..CreateDumb::default() };
        let handle = self.hold(|| {
            // SAFETY: this is the request's structure.
            unsafe { control(&self.file, CREATE_DUMB, &mut dumb) }.map(|()| dumb.handle)
        })?;
        let mut prime =
            Prime { handle: handle.value, flags: libc::O_CLOEXEC | libc::O_RDWR, file: -1 };
        // SAFETY: this is the request's structure, and the new descriptor has no other owner.
        unsafe {
            control(&self.file, HANDLE_TO_FILE, &mut prime)?;
            Ok((File::from_raw_fd(prime.file), dumb.stride, handle))
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let mut users = self.node.users.lock();
        let count = users.entry(self.value).or_insert(1);
        *count -= 1;
        if *count == 0 {
            users.remove(&self.value);
            // SAFETY: the request takes a handle and a word of padding.
            _ = unsafe { control(&self.node.file, CLOSE_HANDLE, &mut [self.value, 0]) };
        }
    }
}
