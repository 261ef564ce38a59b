//! Building and running the C programs in `tests/programs/`, and the servers that they need.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};

pub const TACHYLITE: &str = env!("CARGO_BIN_EXE_tachylite");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// A second Vulkan driver, which comes with Debian's Chromium.
pub const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

/// The library of this build.
pub fn library() -> PathBuf {
    Path::new(TACHYLITE).with_file_name("deps/libtachylite.so")
}

/// A command that the user's display, cache and profiles do not reach.
pub fn isolated(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("TACHYLITE_MASK_VULKAN")
        .env_remove("LD_LIBRARY_PATH");
    command
        .env("TACHYLITE_CACHE", "0")
        .env("XDG_CONFIG_HOME", "/nonexistent")
        .env("XDG_RUNTIME_DIR", env!("CARGO_TARGET_TMPDIR"));
    command
}

pub fn tachylite(arguments: &[&str]) -> Command {
    let mut command = isolated(TACHYLITE);
    command.args(arguments);
    command
}

/// Runs a command that must end with `code`, and gives all that it printed.
#[track_caller]
pub fn output_of(command: &mut Command, code: i32) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert_eq!(output.status.code(), Some(code), "{command:?}: {}\n{text}", output.status);
    assert!(!text.contains("Vulkan validation:"), "{text}");
    text
}

/// Compiles a C file of the project, once in each run of the tests.
pub fn build(source: &str, flags: &[&str]) -> PathBuf {
    static BUILT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let source = Path::new(ROOT).join(source);
    let output = Path::new(env!("CARGO_TARGET_TMPDIR")).join(source.file_stem().unwrap());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    if !built.contains(&output) {
        output_of(
            Command::new("cc")
                .args(["-Wall", "-Wextra", "-Werror", "-o"])
                .args([&output, &source])
                .args(flags),
            0,
        );
        built.insert(output.clone());
    }
    output
}

/// A server process that ends with the test.
pub struct Server(pub Child);

impl Drop for Server {
    fn drop(&mut self) {
        unsafe { libc::kill(self.0.id() as i32, libc::SIGTERM) };
        _ = self.0.wait();
    }
}

/// Starts Xvfb without the named extensions, and gives its `DISPLAY`.
pub fn x_server(without: &[&str]) -> (Server, String) {
    let mut command = Command::new("Xvfb");
    command.args(["-displayfd", "1", "-screen", "0", "320x240x24", "-nolisten", "tcp", "-noreset"]);
    command.args(without.iter().flat_map(|name| ["-extension", name]));
    let mut server =
        Server(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb"));
    let mut number = String::new();
    BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
    (server, format!(":{}", number.trim()))
}

/// Runs one case of a program under the validation layer, on a server that has no GLX. Frames go
/// through a Vulkan swapchain, as on a GPU, unless the flags give a mask of their own.
#[track_caller]
pub fn run_case(program: &Path, case: &str, flags: &[&str]) -> String {
    let (_server, display) = x_server(&["GLX"]);
    let mut command = tachylite(&["run", "--validate"]);
    command.args(flags).arg("--").arg(program).arg(case).env("DISPLAY", display);
    output_of(command.env("TACHYLITE_MASK_VULKAN", "swapchain_copies_through_socket"), 0)
}

pub fn glx_program() -> PathBuf {
    build("tests/programs/glx.c", &["-lGL", "-lX11", "-lpthread", "-ldl"])
}

pub fn egl_program() -> PathBuf {
    build("tests/programs/egl.c", &["-lEGL", "-lGL", "-lX11", "-lxcb"])
}
