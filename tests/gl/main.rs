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

fn run_again(mask: &str, arguments: &[&str]) {
    let mut tests = std::process::Command::new(std::env::current_exe().unwrap());
    let output = tests.args(arguments).env("TACHYLITE_MASK_VULKAN", mask).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

/// Runs the tests that draw again, on a device that has no optional feature.
#[test]
fn the_same_holds_with_features_masked() {
    let skipped = ["_masked", "cli::", "glsl::", "project::", "soak::", "winsys::"];
    run_again("all", skipped.map(|name| ["--skip", name]).as_flattened());
}

/// Such a device still has GL 3.3, with or without layers from vertex shaders.
#[test]
fn the_same_holds_with_geometry_shaders_masked() {
    run_again("geometry_shader", &["draw::", "execution::stages"]);
    run_again(
        "geometry_shader,viewport_index_layer,large_points,provoking_vertex_last",
        &["draw::geometry"],
    );
    run_again("primitives_generated_query,bresenham_lines", &["draw::geometry", "wide_line"]);
}
