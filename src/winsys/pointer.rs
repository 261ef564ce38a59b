//! Telling what kind of native display a pointer leads to, when the program does not say.
//!
//! The kernel does the reading, so any address at all may be asked about.

use std::ffi::{CStr, c_int, c_void};
use std::io::Read;
use std::os::fd::AsRawFd;

/// The value at `address`, if that is readable memory.
fn peek<T: bytemuck::Pod>(address: usize) -> Option<T> {
    let (mut reader, writer) = std::io::pipe().ok()?;
    // SAFETY: the kernel checks the address, and the few bytes fit in the pipe.
    let written =
        unsafe { libc::write(writer.as_raw_fd(), address as *const c_void, size_of::<T>()) };
    if usize::try_from(written) != Ok(size_of::<T>()) {
        return None;
    }
    let mut value = T::zeroed();
    reader.read_exact(bytemuck::bytes_of_mut(&mut value)).ok()?;
    Some(value)
}

/// Whether the first word at `address` is the address of a symbol of a library that is loaded.
fn begins_with(address: usize, library: &CStr, symbol: &CStr) -> bool {
    // SAFETY: this loads nothing, and only compares the addresses that it finds.
    let known = unsafe {
        let library = libc::dlopen(library.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        if library.is_null() {
            return false;
        }
        // A program that names the symbol may have its own copy of it.
        let known = [library, libc::RTLD_DEFAULT].map(|scope| libc::dlsym(scope, symbol.as_ptr()));
        libc::dlclose(library);
        known
    };
    peek::<usize>(address).is_some_and(|word| word != 0 && known.contains(&(word as *mut c_void)))
}

pub fn is_readable(address: usize) -> bool {
    peek::<usize>(address).is_some()
}

pub fn is_wayland_display(address: usize) -> bool {
    begins_with(address, c"libwayland-client.so.0", c"wl_display_interface")
}

pub fn is_gbm_device(address: usize) -> bool {
    begins_with(address, c"libgbm.so.1", c"gbm_create_device")
}

/// The public part of an Xlib display has two pointers, the socket, a private number and then the
/// protocol's version, which has been 11.0 since 1987.
pub fn is_xlib_display(address: usize) -> bool {
    let numbers = peek::<[c_int; 4]>(address.wrapping_add(2 * size_of::<usize>()));
    numbers.is_some_and(|[socket, _, major, minor]| socket >= 0 && (major, minor) == (11, 0))
}
