//! Generates GL's constants and C entry points from the Khronos registry.
//!
//! `methods` finds the methods of `Context` that are marked with GL command names, and `entry`
//! writes an exported function for every command of the registry. `src/gl/mod.rs` explains the marks.

mod embed;
mod entry;
mod lists;
mod methods;
mod registry;
mod window_enums;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use registry::Registry;

fn main() {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=src/gl");
    if env::var_os("CARGO_CFG_UNIX").is_some() {
        choose_elf_options();
    }

    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let registry = Registry::read();
    let methods = methods::find(Path::new("src/gl"), &registry);
    write(&folder.join("enums.rs"), &enums(&registry));
    window_enums::write(&folder);
    embed::build_library(&folder);
    write(&folder.join("entry.rs"), &entry::entry_points(&registry, &methods));
}

fn choose_elf_options() {
    // A tracer that defines GL's names must not capture our own references to them.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic");
    // Worker threads and exit handlers outlive a `dlclose`.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    if loader_reads_packed_relocations() {
        // The plain table is most of a megabyte, which every process would read.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,pack-relative-relocs");
    }
}

/// Whether we build for this machine, and its glibc is 2.36 or later.
fn loader_reads_packed_relocations() -> bool {
    let minor = || {
        let output = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?.stdout;
        String::from_utf8(output).ok()?.trim().strip_prefix("glibc 2.")?.parse::<u32>().ok()
    };
    env::var("HOST") == env::var("TARGET") && minor() >= Some(36)
}

fn write(path: &Path, text: &str) {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::write(path, text).expect("OUT_DIR is writable");
    }
}

/// The constants, and for messages one text of their names with the place of each in it.
fn enums(registry: &Registry) -> String {
    let mut text = String::new();
    let mut names = std::collections::BTreeMap::new();
    for (name, value) in &registry.enums {
        let underscore = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        let width = if *value > u32::MAX.into() { "u64" } else { "u32" };
        _ = writeln!(text, "pub const {underscore}{name}: {width} = {value:#x};");
        if (0x200..0x10000).contains(value) && !name.contains("_BIT") {
            let shortest = names.entry(*value).or_insert(name);
            if name.len() < shortest.len() {
                *shortest = name;
            }
        }
    }
    let (mut joined, mut places) = (String::new(), Vec::new());
    for (value, name) in names {
        places.push((value, joined.len(), name.len()));
        joined.push_str(name);
    }
    _ = writeln!(text, "static NAMES: &str = {joined:?};");
    _ = writeln!(text, "static PLACES: &[(u32, u32, u8)] = &{places:?};");
    text
}
