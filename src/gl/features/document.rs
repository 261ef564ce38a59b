//! Writes `docs/extensions.md` from the tables of versions and extensions.

use std::fmt::Write;

use super::{Api, EXTENSIONS, VERSIONS, Version};

/// Extensions that programs ask for and do not find, and why.
const ABSENT: &[(&str, &str)] = &[
    ("NV_timeline_semaphore", "Only binary semaphores are shared"),
    (
        "MESA_framebuffer_flip_y",
        "Every image keeps GL's orientation, so that no shader has a flipped variant",
    ),
    (
        "EXT_texture_storage_compression EXT_EGL_image_storage_compression EGL_EXT_surface_compression",
        "No image is compressed at a fixed rate, so they would offer no rate",
    ),
    (
        "MESA_texture_signed_rgba NV_ES1_1_compatibility",
        "The registry has no specification for them. `EXT_texture_snorm` and ES 1.1 contexts do their jobs",
    ),
    (
        "EGL_KHR_cl_event2 EGL_MESA_gl_interop",
        "They need an OpenCL driver that knows the library's insides",
    ),
    ("EGL_MESA_x11_native_visual_id", "The registry has no specification for it"),
    ("ARB_imaging", "It is optional, and was removed with the core profile"),
];

fn listed(needs: &[&str]) -> String {
    needs.iter().map(|need| format!("`{need}`")).collect::<Vec<_>>().join(", ")
}

pub fn document() -> String {
    let mut text = String::from(
        "# Versions and extensions\n\n\
         This page is generated from the tables in `src/gl/features/`: after changing them, run\n\
         `UPDATE_DOCS=1 cargo test extensions_page`. A version also needs what the versions before it\n\
         need. The needs are names that `--mask-vulkan` takes, and [devices.md](devices.md) gives the\n\
         floor beneath them all. \"GL\" means both profiles.\n\n\
         | Name | Year | APIs | Needs from Vulkan |\n|---|---|---|---|\n",
    );
    for row in VERSIONS {
        let api = if row.es { "OpenGL ES" } else { "OpenGL" };
        _ = writeln!(text, "| {api} {} | | | {} |", row.version, listed(row.needs));
    }
    for row in EXTENSIONS {
        let offered = |api| row.is_offered(api, Version(4, 6));
        let desktop = if offered(Api::Core) { "GL" } else { "GL compatibility" };
        let mut es = VERSIONS.iter().filter(|es| es.es && row.is_offered(Api::Es2, es.version));
        let apis = [
            offered(Api::Compatibility).then(|| desktop.to_owned()),
            offered(Api::Es1).then(|| "ES 1.1".to_owned()),
            es.next().map(|first| format!("ES {}", first.version)),
        ];
        let apis = apis.into_iter().flatten().collect::<Vec<_>>().join(", ");
        _ = writeln!(text, "| `{}` | {} | {apis} | {} |", row.name, row.year, listed(row.needs));
    }
    text += "\n## Not offered\n\n| Name | Why |\n|---|---|\n";
    for (names, reason) in ABSENT {
        _ = writeln!(text, "| {} | {reason} |", listed(&names.split(' ').collect::<Vec<_>>()));
    }
    text
}
