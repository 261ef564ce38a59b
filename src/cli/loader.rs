//! Which GL libraries the dynamic loader and libglvnd would choose, worked out without loading any.

use serde::Serialize;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const LIBRARIES: [&str; 3] = ["libGL.so.1", "libEGL.so.1", "libGLESv2.so.2"];
const EGL_VENDOR_FOLDERS: &str = "/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d";

#[derive(Serialize)]
pub struct Loaded {
    name: &'static str,
    path: Option<String>,
    found_by: Option<&'static str>,
    provider: String,
}

impl fmt::Display for Loaded {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.path.as_ref().zip(self.found_by) {
            Some((path, source)) => write!(
                formatter,
                "{}: {}\n      {path}, found through {source}",
                self.name, self.provider
            ),
            None => write!(formatter, "{}: {}", self.name, self.provider),
        }
    }
}

pub fn survey() -> Vec<Loaded> {
    let describe = |name| match find(name) {
        Some((path, bytes, source)) => Loaded {
            name,
            path: Some(path.display().to_string()),
            found_by: Some(source),
            provider: provider(name, &bytes),
        },
        None => Loaded {
            name,
            path: None,
            found_by: None,
            provider: "nothing, as it is not installed".to_owned(),
        },
    };
    LIBRARIES.map(describe).into()
}

fn folders(list: impl AsRef<std::ffi::OsStr>) -> Vec<PathBuf> {
    env::split_paths(&list).collect()
}

/// The first file of our word size in the loader's order, its bytes, and how it was found.
fn find(name: &str) -> Option<(PathBuf, Vec<u8>, &'static str)> {
    let preloaded = env::var("LD_PRELOAD").unwrap_or_default();
    let preloaded = preloaded
        .split([':', ' '])
        .map(PathBuf::from)
        .filter(|path| path.ends_with(name))
        .collect();
    let within =
        |folders: Vec<PathBuf>| folders.into_iter().map(|folder| folder.join(name)).collect();
    let standard = format!("/usr/lib/{}-linux-gnu:/usr/lib64:/usr/lib", env::consts::ARCH);
    let sources: [(&str, Vec<PathBuf>); 4] = [
        ("LD_PRELOAD", preloaded),
        (
            "LD_LIBRARY_PATH",
            within(env::var_os("LD_LIBRARY_PATH").map(folders).unwrap_or_default()),
        ),
        ("the loader's cache", cached(name)),
        ("the standard folders", within(folders(standard))),
    ];
    let class = (usize::BITS / 32) as u8;
    sources.into_iter().find_map(|(source, paths)| {
        paths.into_iter().find_map(|path| {
            let bytes = fs::read(&path)
                .ok()
                .filter(|bytes| bytes.starts_with(&[0x7F, b'E', b'L', b'F', class]))?;
            Some((path, bytes, source))
        })
    })
}

fn cached(name: &str) -> Vec<PathBuf> {
    let listing = Command::new("/sbin/ldconfig")
        .arg("-p")
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();
    let listing = String::from_utf8_lossy(&listing);
    let entries = listing.lines().filter(|line| line.split_whitespace().next() == Some(name));
    entries.filter_map(|line| Some(line.split_once(" => ")?.1.into())).collect()
}

fn provider(name: &str, library: &[u8]) -> String {
    let mentions = |text: &[u8]| library.windows(text.len()).any(|window| window == text);
    if mentions(b"\0tachylite_version\0") {
        "Tachylite".to_owned()
    } else if !mentions(b"libGLdispatch.so") {
        "another GL, which does not use libglvnd".to_owned()
    } else if name == "libGL.so.1" {
        match env::var("__GLX_VENDOR_LIBRARY_NAME") {
            Ok(vendor) => format!("libglvnd, with the vendor `{vendor}` that __GLX_VENDOR_LIBRARY_NAME names"),
            Err(_) => "libglvnd, with the vendor that the X server names; __GLX_VENDOR_LIBRARY_NAME=tachylite picks ours".to_owned(),
        }
    } else {
        format!("libglvnd, which tries these vendors in order: {}", egl_vendors().join(", "))
    }
}

fn egl_vendors() -> Vec<String> {
    let in_folder = |folder: PathBuf| {
        let mut files: Vec<_> = fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        files.sort();
        files
    };
    let files = env::var_os("__EGL_VENDOR_LIBRARY_FILENAMES").map(folders).unwrap_or_else(|| {
        let list =
            env::var_os("__EGL_VENDOR_LIBRARY_DIRS").unwrap_or_else(|| EGL_VENDOR_FOLDERS.into());
        folders(list).into_iter().flat_map(in_folder).collect()
    });
    files.iter().filter_map(|file| vendor_library(file)).collect()
}

fn vendor_library(file: &Path) -> Option<String> {
    let description: serde_json::Value = serde_json::from_slice(&fs::read(file).ok()?).ok()?;
    Some(description["ICD"]["library_path"].as_str()?.to_owned())
}
