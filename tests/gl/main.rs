//! Tests that call the C entry points, on a real Vulkan driver under the validation layer.

// Every call here is a GL call with the pointers that its reference page asks for.
#![allow(clippy::undocumented_unsafe_blocks)]

mod support;

mod assembly;
mod cli;
mod draw;
mod execution;
mod framebuffer;
mod frames;
mod glsl;
mod legacy;
mod pixel;
mod program;
mod project;
mod texture;
mod winsys;

/// Runs the tests that draw again, on a device that has no optional feature.
#[test]
fn the_same_holds_with_features_masked() {
    let skipped = ["features_masked", "cli::", "glsl::", "project::", "soak::", "winsys::"];
    let output = std::process::Command::new(std::env::current_exe().unwrap())
        .args(skipped.iter().flat_map(|name| ["--skip", name]))
        .env("TACHYLITE_MASK_VULKAN", "all")
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}
