//! Cargo installs only executables, so for `cargo install`, or with the `embed` feature, the library
//! is built once more here and the command includes the file.

use std::env;
use std::path::Path;
use std::process::Command;

/// Set for the inner build, which must not start another.
const INNER: &str = "TACHYLITE_BUILDING_EMBEDDED_LIBRARY";

pub fn build_library(folder: &Path) {
    println!("cargo::rustc-check-cfg=cfg(embedded_library)");
    // Unless it is given a target folder, `cargo install` builds in a temporary one of this name.
    let installing = folder.iter().any(|name| name.to_string_lossy().starts_with("cargo-install"));
    if env::var_os(INNER).is_some() || !(installing || env::var_os("CARGO_FEATURE_EMBED").is_some())
    {
        return;
    }
    println!("cargo::rustc-cfg=embedded_library");
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=shaders");
    let variable = |name| env::var(name).expect("cargo sets it");
    let (target, profile, output) =
        (variable("TARGET"), variable("PROFILE"), folder.join("embedded"));
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args(["build", "--lib", "--locked", "--target", &target, "--target-dir"]).arg(&output);
    cargo.args((profile == "release").then_some("--release")).env(INNER, "1");
    assert!(cargo.status().is_ok_and(|status| status.success()), "the library does not build");
    println!(
        "cargo::rustc-env=EMBEDDED_LIBRARY={}",
        output.join(target).join(profile).join("libtachylite.so").display()
    );
}
