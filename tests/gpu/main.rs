//! The Vulkan layer on its own, under the validation layer with synchronisation checks.
//!
//! `TACHYLITE_MASK_VULKAN` and the choice of driver apply, so the same tests cover the fallbacks.

mod buffers;
mod draws;
mod images;
mod queries;
mod scene;

/// Runs every other test again on the floor, and on the paths that a GPU would take.
#[test]
fn the_same_holds_with_features_masked() {
    for mask in ["all", "unified_memory,pipeline_libraries,render_to_3d"] {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output = command
            .args(["--skip", "features_masked"])
            .env("TACHYLITE_MASK_VULKAN", mask)
            .output()
            .unwrap();
        assert!(output.status.success(), "{mask}: {}", String::from_utf8_lossy(&output.stdout));
    }
}
