//! Writes `docs/extensions.md` from the tables of versions and extensions.

use std::fmt::Write;

use super::{Api, EXTENSIONS, VERSIONS, Version};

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
    text
}
