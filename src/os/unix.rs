//! Linux.

use std::ffi::{OsString, c_void};
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, fs};

pub const NO_VULKAN_LOADER: &str =
    "the Vulkan loader (libvulkan.so.1) is missing: install it and a Vulkan driver";
pub const DRIVER_ADVICE: &str =
    "install your GPU's Vulkan driver, or mesa-vulkan-drivers for one that needs no GPU";

/// Extensions of the window system that programs look for in GL's list, each with a space after it.
pub const EXTENSIONS_IN_GL: &str = "";

/// Whether code that runs as a thread or the process ends may wait for other threads.
pub const MAY_WAIT_AT_EXIT: bool = true;

/// An environment variable that is set and not empty. Setuid programs and the like see none.
pub fn variable(name: &str) -> Option<OsString> {
    // SAFETY: any key may be asked for.
    let is_privileged = unsafe { libc::getauxval(libc::AT_SECURE) != 0 };
    env::var_os(name).filter(|value| !value.is_empty() && !is_privileged)
}

fn xdg_folder(name: &str, in_home: &str) -> Option<PathBuf> {
    let absolute = |name| variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(absolute(name).or_else(|| Some(absolute("HOME")?.join(in_home)))?.join("tachylite"))
}

/// The profile files, weakest first.
pub fn profile_files() -> Vec<PathBuf> {
    let folders = [Some(PathBuf::from("/etc/tachylite")), xdg_folder("XDG_CONFIG_HOME", ".config")];
    folders.into_iter().flatten().map(|folder| folder.join("profiles.toml")).collect()
}

/// Our folder inside the user's cache folder.
pub fn cache_folder() -> Option<PathBuf> {
    xdg_folder("XDG_CACHE_HOME", ".cache")
}

/// Our folder inside the user's data folder.
pub fn data_folder() -> Option<PathBuf> {
    xdg_folder("XDG_DATA_HOME", ".local/share")
}

/// Makes a folder, and those above it, that only the user can enter.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// The file that this code was loaded from.
pub fn own_file() -> Option<PathBuf> {
    let here = own_file as *const () as usize;
    String::from_utf8_lossy(&fs::read("/proc/self/maps").ok()?).lines().find_map(|line| {
        let (start, end) = line.split_once(' ')?.0.split_once('-')?;
        let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        range.contains(&here).then(|| Some(line[line.find('/')?..].into()))?
    })
}

/// Shows whole lines to the user. A closed or full standard error must not stop the program.
pub fn write_log(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

/// Has `handler` called when the program calls `exit`.
pub fn at_exit(handler: extern "C" fn()) {
    // SAFETY: the library is never unloaded, so the function outlives the process.
    unsafe { libc::atexit(handler) };
}

/// Has one handler called before each `fork`, and one after it in each process.
pub fn at_fork(before: extern "C" fn(), in_parent: extern "C" fn(), in_child: extern "C" fn()) {
    // SAFETY: the library is never unloaded, so the functions outlive the process.
    unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
}

/// Has `handler` called when this thread ends, if `wanted`. Every call must give the same handler.
/// Unlike a thread local's destructor, it does not run inside `exit`.
pub fn at_thread_end(handler: extern "C" fn(*mut c_void), wanted: bool) {
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    // SAFETY: the library is never unloaded, so the handler stays valid, and it ignores the value.
    unsafe {
        let create = || {
            let mut key = 0;
            (libc::pthread_key_create(&mut key, Some(handler)) == 0).then_some(key)
        };
        if let Some(key) = KEY.get_or_init(create) {
            libc::pthread_setspecific(*key, std::ptr::without_provenance(wanted.into()));
        }
    }
}

pub fn is_main_thread() -> bool {
    // SAFETY: the system call has no arguments and cannot fail.
    unsafe { libc::syscall(libc::SYS_gettid) as u32 == std::process::id() }
}

/// Keeps the program's signals from this thread, which is one of ours.
pub fn leave_signals_to_the_program() {
    let mut all = std::mem::MaybeUninit::uninit();
    // SAFETY: the set is filled before it is read.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_BLOCK, all.as_ptr(), null_mut());
    }
}

/// For the child of a fork, before it loads a driver.
///
/// At exit, Mesa's drivers join the threads that they had in the parent too. That returns at once,
/// unless glibc has meanwhile given such a thread's stack, and so its identity, to a new one. So
/// threads that end at once and are never joined take those stacks out of use.
pub fn retire_inherited_threads() {
    const MOST_INHERITED_THREADS: usize = 1024;
    /// A new stack grows the address space by more than this, and a small allocation by less.
    const STACK_PAGES: u64 = 100;
    extern "C" fn nothing(_: *mut c_void) -> *mut c_void {
        null_mut()
    }
    let pages = || {
        let sizes = fs::read_to_string("/proc/self/statm").ok()?;
        sizes.split(' ').next()?.parse::<u64>().ok()
    };
    for retired in 0..MOST_INHERITED_THREADS {
        let (before, mut thread) = (pages(), 0);
        // SAFETY: the function takes no argument, and the attributes are the default ones.
        let failed = unsafe { libc::pthread_create(&mut thread, null(), nothing, null_mut()) } != 0;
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

/// Lets the children that this process forks exit, on a glibc that is known to need the help.
pub fn watch_forked_exits() {
    static WATCHING: std::sync::Once = std::sync::Once::new();
    extern "C" fn nothing() {}
    extern "C" fn in_child() {
        outlive_endless_join();
    }
    // SAFETY: the version is a constant string.
    let version = unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) };
    let minor = version.to_string_lossy().split('.').nth(1).and_then(|minor| minor.parse().ok());
    if minor >= Some(43u32) {
        WATCHING.call_once(|| at_fork(nothing, nothing, in_child));
    }
}

static MAY_JOIN_ENDLESSLY: AtomicBool = AtomicBool::new(false);

/// For the start of `exit`. Handlers run newest first, and a layer may have added one that joins.
pub fn renew_exit_watch() {
    if MAY_JOIN_ENDLESSLY.load(Relaxed) {
        outlive_endless_join();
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
    MAY_JOIN_ENDLESSLY.store(true, Relaxed);
    // SAFETY: the library is never unloaded, so the handler stays.
    unsafe { on_exit(watch, null_mut()) };
}

/// File descriptors, by which memory and semaphores are shared with other programs.
pub mod fd {
    use std::fs::File;
    pub use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
    use std::os::unix::fs::MetadataExt;

    /// A descriptor of our own for a file of the program's, if that is open.
    pub fn duplicate(number: i32) -> Option<File> {
        // SAFETY: any number may be asked about, and a new descriptor has no other owner.
        unsafe {
            let copy = libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3);
            (copy >= 0).then(|| File::from_raw_fd(copy))
        }
    }

    /// What two descriptors of one file have in common.
    pub fn identity(file: &File) -> Option<(u64, u64)> {
        file.metadata().ok().map(|facts| (facts.dev(), facts.ino()))
    }
}
