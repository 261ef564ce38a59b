//! The `embed` feature. Cargo installs only executables, so for `cargo install` the library is
//! built once more here, and the command includes the file.

use std::env;
use std::path::Path;
use std::process::Command;

const FEATURE: &str = "CARGO_FEATURE_EMBED";

pub fn build_library(folder: &Path) {
    if env::var_os(FEATURE).is_none() {
        return;
    }
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=shaders");
    let variable = |name| env::var(name).expect("cargo sets it");
    let (target, profile, output) =
        (variable("TARGET"), variable("PROFILE"), folder.join("embedded"));
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args(["build", "--lib", "--locked", "--target", &target, "--target-dir"]).arg(&output);
    cargo.args((profile == "release").then_some("--release")).env_remove(FEATURE);
    assert!(cargo.status().is_ok_and(|status| status.success()), "the library does not build");
    println!(
        "cargo::rustc-env=EMBEDDED_LIBRARY={}",
        output.join(target).join(profile).join("libtachylite.so").display()
    );
}
