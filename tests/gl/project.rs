//! Rules that hold for the project as a whole.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use roxmltree::Node;
use tachylite::gl::features::{self, EXTENSIONS, VERSIONS};
use tachylite::gl::{Api, Version};
use tachylite::gpu::Capabilities;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The modules that follow each `crate::` in a text, those in a `crate::{…}` group included.
fn modules_named(text: &str) -> Vec<&str> {
    fn word(text: &str) -> &str {
        text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    }
    let after = text.split("crate::").skip(1);
    after
        .flat_map(|rest| match rest.strip_prefix('{') {
            Some(group) => group.split(';').next().unwrap().split(',').map(word).collect(),
            None => vec![word(rest)],
        })
        .collect()
}

#[test]
fn layers_use_only_those_below_them() {
    const LAYERS: [&str; 7] = ["cli", "abi", "winsys", "gl", "gpu", "shader", "format"];
    let rank =
        |module: &str| LAYERS.iter().position(|layer| *layer == module).unwrap_or(LAYERS.len());
    for file in sources(&root().join("src")) {
        let layer =
            file.strip_prefix(root().join("src")).unwrap().iter().next().unwrap().to_str().unwrap();
        let text = fs::read_to_string(&file).unwrap();
        for used in modules_named(&text) {
            assert!(rank(used) >= rank(layer), "{} uses {used}", file.display());
        }
        let names_vulkan = text
            .split(|c: char| !c.is_alphanumeric() && !":_".contains(c))
            .any(|word| word.starts_with("ash::"));
        assert!(layer == "gpu" || !names_vulkan, "{} names Vulkan", file.display());
        assert!(
            layer != "gpu" || !modules_named(&text).contains(&"enums"),
            "{} names GL",
            file.display()
        );
    }
}

/// The commands that a version or extension adds to one API.
fn required<'a>(feature: Node<'a, '_>, api: &str) -> Vec<&'a str> {
    let lists = feature.children().filter(|list| list.has_tag_name("require"));
    let lists = lists.filter(|list| list.attribute("api").is_none_or(|only| only == api));
    let commands =
        lists.flat_map(|list| list.children()).filter(|item| item.has_tag_name("command"));
    commands.map(|command| command.attribute("name").unwrap()).collect()
}

#[test]
fn every_command_of_every_version_and_extension_is_implemented() {
    let registry =
        roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML).unwrap()).unwrap();
    let mut commands = BTreeSet::new();
    for (api, name) in [(Api::Compatibility, "gl"), (Api::Es1, "gles1"), (Api::Es2, "gles2")] {
        let offered: Vec<_> = EXTENSIONS
            .iter()
            .filter(|row| row.is_offered(api, Version(4, 6)))
            .map(|row| row.name)
            .collect();
        for node in registry.descendants() {
            let version = node.has_tag_name("feature") && node.attribute("api") == Some(name);
            let extension = node.has_tag_name("extension")
                && offered.contains(&node.attribute("name").unwrap());
            if version || extension {
                commands.extend(required(node, name));
            }
        }
    }
    assert!(commands.len() > 1800);
    // `EXT_direct_state_access` also lists its forms of commands from extensions that we lack.
    let foreign = [
        "RenderbufferEXT",
        "CoverageEXT",
        "ParameterI4",
        "ParametersI4",
        "LocalParameterI",
        "PageCommitment",
        "TextureFaceEXT",
    ];
    let is_foreign = |name: &str| {
        name != "glFramebufferRenderbufferEXT"
            && (name.contains("Named") || name.contains("Tex"))
            && foreign.iter().any(|part| name.contains(part))
    };
    // `NV_half_float` does the same for `EXT_vertex_weighting`.
    commands.retain(|name| !name.starts_with("glVertexWeighth"));
    commands.retain(|name| {
        !is_foreign(name) && !tachylite::abi::export(name.as_bytes()).unwrap().implemented
    });
    assert_eq!(commands, BTreeSet::new());
}

#[test]
fn needs_name_real_capabilities() {
    let known: Vec<_> =
        Capabilities::default().features().into_iter().map(|(name, _)| name).collect();
    let needs = VERSIONS.iter().map(|row| row.needs).chain(EXTENSIONS.iter().map(|row| row.needs));
    needs.flatten().for_each(|need| assert!(known.contains(need), "{need}"));
}

#[test]
fn extensions_are_ordered_by_year() {
    assert!(EXTENSIONS.is_sorted_by_key(|row| row.year));
}

#[test]
fn extensions_page_is_current() {
    let page = root().join("docs/extensions.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&page, features::document()).unwrap();
    }
    assert!(fs::read_to_string(page).unwrap() == features::document(), "run with UPDATE_DOCS=1");
}
