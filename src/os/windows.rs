//! Windows.
//!
//! Whatever runs as a thread or the process ends holds the loader's lock, and at the end of the
//! process every other thread is dead already. So nothing waits there.

use std::ffi::{OsString, c_void};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::windows::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::OnceLock;
use windows_sys::Win32::Foundation::HMODULE;
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleFileNameW,
    GetModuleHandleExW,
};

pub const NO_VULKAN_LOADER: &str = "there is no Vulkan driver (vulkan-1.dll is missing): install the latest driver for your graphics card";
pub const DRIVER_ADVICE: &str = "install the latest driver for your graphics card";

/// Extensions of the window system that programs look for in GL's list, each with a space after it.
pub const EXTENSIONS_IN_GL: &str = "WGL_EXT_swap_control ";

/// Whether code that runs as a thread or the process ends may wait for other threads.
pub const MAY_WAIT_AT_EXIT: bool = false;

/// An environment variable that is set and not empty.
pub fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

fn beside_program(name: &str) -> Option<PathBuf> {
    Some(std::env::current_exe().ok()?.with_file_name(name))
}

/// The profile files, weakest first.
pub fn profile_files() -> Vec<PathBuf> {
    let users =
        variable("APPDATA").map(|folder| Path::new(&folder).join(r"tachylite\profiles.toml"));
    users.into_iter().chain(beside_program("tachylite.toml")).collect()
}

/// Our folder inside the user's cache folder.
pub fn cache_folder() -> Option<PathBuf> {
    Some(Path::new(&variable("LOCALAPPDATA")?).join("tachylite"))
}

/// Makes a folder, and those above it. They take the rights of the user's own folder.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// Keeps this library loaded from now on, since its threads outlive a `FreeLibrary`.
pub fn pin_library() -> HMODULE {
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    let mut module = null_mut();
    // SAFETY: with that flag the name is an address, which is not read.
    unsafe { GetModuleHandleExW(flags, pin_library as *const u16, &mut module) };
    module
}

/// The file that this code was loaded from.
pub fn own_file() -> Option<PathBuf> {
    let mut name = vec![0; 1 << 15];
    // SAFETY: there is as much room as is said.
    let length = unsafe { GetModuleFileNameW(pin_library(), name.as_mut_ptr(), name.len() as u32) };
    (length > 0).then(|| OsString::from_wide(&name[..length as usize]).into())
}

/// Shows whole lines to the user. Games have no console, so the lines also go to a file beside the
/// program, or in the cache folder if that cannot be written.
pub fn write_log(text: &str) {
    static FILE: OnceLock<Option<File>> = OnceLock::new();
    let create = |path: PathBuf| {
        fs::create_dir_all(path.parent()?).ok()?;
        File::create(path).ok()
    };
    let file = FILE.get_or_init(|| {
        let fallback = || create(cache_folder()?.join("tachylite.log"));
        beside_program("tachylite.log").and_then(create).or_else(fallback)
    });
    if let Some(mut file) = file.as_ref() {
        _ = file.write_all(text.replace('\n', "\r\n").as_bytes());
    }
    _ = io::stderr().write_all(text.as_bytes());
}

/// Has `handler` called when the process ends.
pub fn at_exit(handler: extern "C" fn()) {
    unsafe extern "C" {
        fn atexit(handler: extern "C" fn()) -> i32;
    }
    pin_library();
    // SAFETY: the function outlives the process.
    unsafe { atexit(handler) };
}

/// Never calls `handler`, which may wait. WGL frees an ended thread's context in its own way.
pub fn at_thread_end(_handler: extern "C" fn(*mut c_void), _wanted: bool) {}

/// Windows has no thread whose end means that the process is exiting.
pub fn is_main_thread() -> bool {
    false
}

/// Windows has no signals.
pub fn leave_signals_to_the_program() {}

/// Windows has no fork.
pub fn retire_inherited_threads() {}

/// Windows has no fork.
pub fn watch_forked_exits() {}

pub fn renew_exit_watch() {}

pub fn at_fork(_: extern "C" fn(), _: extern "C" fn(), _: extern "C" fn()) {}

/// Rust's hash maps seed themselves with `ProcessPrng`, from a library that Wine 8 lacks. Since this
/// file defines that import, the linker takes it from here and never names the library.
extern "system" fn random_bytes(bytes: *mut u8, count: usize) -> i32 {
    #[link(name = "advapi32")]
    unsafe extern "system" {
        #[link_name = "SystemFunction036"]
        fn RtlGenRandom(bytes: *mut u8, count: u32) -> u8;
    }
    // SAFETY: the only caller is the standard library, which asks for 16 bytes that it has room for.
    unsafe { RtlGenRandom(bytes, count as u32) }.into()
}

std::arch::global_asm!(
    ".section .rdata",
    ".balign 8",
    ".globl __imp_ProcessPrng",
    "__imp_ProcessPrng:",
    ".dc.a {0}",
    ".text",
    ".globl ProcessPrng",
    "ProcessPrng:",
    "jmp {0}",
    sym random_bytes,
);

/// Windows has no file descriptors. None can be imported, and no driver there offers to export one,
/// so these only let the code that shares memory through them compile.
pub mod fd {
    use std::fs::File;

    pub type OwnedFd = File;

    pub trait AsRawFd {
        fn as_raw_fd(&self) -> i32 {
            -1
        }
    }

    pub trait IntoRawFd: Sized {
        fn into_raw_fd(self) -> i32 {
            -1
        }
    }

    pub trait FromRawFd: Sized {
        /// # Safety
        /// The number is that of an open descriptor, which on Windows no number is.
        unsafe fn from_raw_fd(_number: i32) -> Self {
            unreachable!("Windows has no file descriptors")
        }
    }

    impl AsRawFd for File {}
    impl IntoRawFd for File {}
    impl FromRawFd for File {}

    pub fn duplicate(_number: i32) -> Option<File> {
        None
    }

    pub fn identity(_file: &File) -> Option<(u64, u64)> {
        None
    }
}
