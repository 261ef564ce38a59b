//! `tachylite run`: finds the library, gives it GL's names, and puts those first on the search path.

use crate::Result;
use crate::settings::Flags;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};
use tachylite::os;
use xxhash_rust::xxh3::xxh3_64;

const LIBRARY: &str = "libtachylite.so";
/// The folder of links beside the library.
const LINKS: &str = "tachylite-gl";
/// The names that the library answers to, one to a line. `packaging/install.sh` reads the same file.
const NAMES: &str = include_str!("library-names.txt");

#[derive(clap::Args)]
pub struct Run {
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM", value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
    #[command(flatten)]
    settings: Flags,
}

impl Run {
    /// Becomes the program. Returns only if it cannot be started, with the status that a shell would give.
    pub fn execute(self) -> Result {
        if let Some((file, cause)) = privilege_of(&self.command[0]) {
            tachylite::log::error!(
                "{} is {cause}, so the dynamic loader ignores LD_LIBRARY_PATH and it will not use Tachylite. \
                 To run it without that privilege: tachylite run -- setpriv --no-new-privs {0}",
                file.display()
            );
        }
        let error = Command::new(&self.command[0])
            .args(&self.command[1..])
            .envs(environment(&self.settings)?)
            .exec();
        tachylite::log::error!("cannot run {}: {error}", self.command[0].display());
        Ok(ExitCode::from(if error.kind() == ErrorKind::NotFound { 127 } else { 126 }))
    }
}

/// The program's file and what it is, if starting it would give it rights that we lack.
fn privilege_of(program: &OsStr) -> Option<(PathBuf, &'static str)> {
    let folders = env::var_os("PATH").filter(|_| !program.as_bytes().contains(&b'/'));
    let (file, facts) = env::split_paths(&folders.unwrap_or_default()).find_map(|folder| {
        let file = folder.join(program);
        let facts = fs::metadata(&file).ok()?;
        (facts.is_file() && facts.mode() & 0o111 != 0).then_some((file, facts))
    })?;
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let own = |name: &str| {
        let values = status.lines().find_map(|line| line.strip_prefix(name))?;
        values.split_whitespace().next()?.parse::<u32>().ok()
    };
    if own("NoNewPrivs:") == Some(1) {
        None
    } else if facts.mode() & libc::S_ISUID != 0 && Some(facts.uid()) != own("Uid:") {
        Some((file, "setuid"))
    } else if facts.mode() & libc::S_ISGID != 0 && Some(facts.gid()) != own("Gid:") {
        Some((file, "setgid"))
    } else {
        None
    }
}

/// The variables that make a program use Tachylite with these settings.
pub fn environment(settings: &Flags) -> Result<Vec<(String, OsString)>> {
    let mut folders =
        libraries()?.iter().map(|library| link_folder(library)).collect::<Result<Vec<_>>>()?;
    // libgbm looks for `tachylite_gbm.so` among the links.
    let gbm = [
        ("GBM_BACKEND".to_owned(), "tachylite".into()),
        ("GBM_BACKENDS_PATH".to_owned(), env::join_paths(&folders)?),
    ];
    let inherited = env::var_os("LD_LIBRARY_PATH").filter(|path| !path.is_empty());
    let others: Vec<_> = inherited
        .iter()
        .flat_map(env::split_paths)
        .filter(|folder| !folders.contains(folder))
        .collect();
    folders.extend(others);
    let flags = settings.variables().map(|(name, value)| (name, value.clone()));
    Ok(flags
        .chain(gbm)
        .chain([("LD_LIBRARY_PATH".to_owned(), env::join_paths(folders)?)])
        .collect())
}

/// The library of this command's width, then the 32-bit one if there is one. The dynamic loader
/// skips whichever does not fit a program.
pub fn libraries() -> Result<Vec<PathBuf>> {
    let command = env::current_exe()?;
    let here = command.parent().unwrap_or(Path::new("/"));
    let first_in = |folders: &[&str]| {
        folders.iter().find_map(|folder| here.join(folder).join(LIBRARY).canonicalize().ok())
    };
    let architecture = if cfg!(target_arch = "x86") { "i386" } else { env::consts::ARCH };
    // `cargo test` leaves its library only in `deps`.
    let native =
        first_in(&["deps", ".", &format!("../lib/{architecture}-linux-gnu"), "../lib64", "../lib"]);
    // A command that carries its library must not pick up another release's.
    let native = native
        .filter(|_| !cfg!(embedded_library))
        .map_or_else(|| embedded_library(&command), Ok)?;
    let profile = here.file_name().unwrap_or_default().display();
    let narrow = first_in(&[
        &format!("../i686-unknown-linux-gnu/{profile}"),
        "../lib/i386-linux-gnu",
        "../lib32",
    ]);
    let narrow = narrow.filter(|narrow| *narrow != native);
    Ok([native].into_iter().chain(narrow).collect())
}

/// Writes out the library that the command carries, once for each build.
#[cfg(embedded_library)]
fn embedded_library(_command: &Path) -> Result<PathBuf> {
    static BYTES: &[u8] = include_bytes!(env!("EMBEDDED_LIBRARY"));
    let folder =
        os::data_folder().ok_or("there is no folder for the library; set XDG_DATA_HOME")?;
    let folder = folder.join(format!("library-{:016x}", xxh3_64(BYTES)));
    let library = folder.join(LIBRARY);
    if !fs::metadata(&library).is_ok_and(|found| found.len() == BYTES.len() as u64) {
        let written = fs::create_dir_all(&folder)
            .and_then(|()| tachylite::config::paths::write_atomically(&library, &[BYTES]));
        written.map_err(|error| format!("cannot write {}: {error}", library.display()))?;
    }
    Ok(library)
}

#[cfg(not(embedded_library))]
fn embedded_library(command: &Path) -> Result<PathBuf> {
    let advice = "use `make install`, or `cargo install` with `--features embed`";
    Err(format!("{LIBRARY} is missing beside {}; {advice}", command.display()).into())
}

/// A lasting folder in which each of GL's names leads to `library`.
fn link_folder(library: &Path) -> Result<PathBuf> {
    // The loader splits its path at the first two, and expands the third.
    let searchable =
        |folder: &PathBuf| !folder.as_os_str().as_bytes().iter().any(|byte| b":;$".contains(byte));
    let beside = Some(library.with_file_name(LINKS)).filter(searchable);
    if let Some(folder) =
        beside.filter(|folder| make_links(folder, &Path::new("..").join(LIBRARY)).is_ok())
    {
        return Ok(folder);
    }
    let name = format!("links-{:016x}", xxh3_64(library.as_os_str().as_bytes()));
    let folder = os::data_folder().map(|folder| folder.join(name)).filter(searchable);
    let folder = folder.ok_or("there is no folder for the library's links; set XDG_DATA_HOME")?;
    make_links(&folder, library)
        .map_err(|error| format!("cannot make links in {}: {error}", folder.display()))?;
    Ok(folder)
}

fn make_links(folder: &Path, target: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for link in NAMES.lines().map(|name| folder.join(name)) {
        let is_right = || fs::read_link(&link).is_ok_and(|found| found == target);
        // Another run may make the same link at the same moment.
        if !is_right() {
            symlink(target, &link).or_else(|error| if is_right() { Ok(()) } else { Err(error) })?;
        }
    }
    Ok(())
}
