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

/// The name that a text starts with, or each name in the `{…}` group that it starts with.
fn leading_names(text: &str) -> Vec<&str> {
    fn word(text: &str) -> &str {
        text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    }
    match text.strip_prefix('{') {
        Some(group) => {
            let names = group.split(';').next().unwrap().split(',').map(word);
            names.filter(|name| !name.is_empty()).collect()
        }
        None => vec![word(text)],
    }
}

fn modules_named(text: &str) -> Vec<&str> {
    text.split("crate::").skip(1).flat_map(leading_names).collect()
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

/// The modules of each row of `gl`, from the top down.
const GL_ROWS: [(&str, &str); 3] = [
    (
        "command",
        "get legacy external debug feedback query texture framebuffer pixel program assembly draw \
         vertex buffer render table context",
    ),
    (
        "operation",
        "draw texture_transfer transfer clear fixed software units targets blit texels recolor",
    ),
    (
        "state",
        "external assembly feedback program legacy framebuffer texture render vertex query pixel surface debug buffer",
    ),
];

/// The paths below `gl` that a file names, as a row and a module in it.
fn gl_modules_named(text: &str) -> Vec<(&str, &str)> {
    let mut named = Vec::new();
    for (row, _) in GL_ROWS {
        for rest in text.split(&format!("gl::{row}::")).skip(1) {
            named.extend(leading_names(rest).into_iter().map(|module| (row, module)));
        }
    }
    named
}

#[test]
fn rows_and_folders_of_gl_point_one_way() {
    let order: Vec<_> = GL_ROWS
        .iter()
        .flat_map(|(row, modules)| modules.split_whitespace().map(move |module| (*row, module)))
        .collect();
    let rank = |module: (&str, &str)| {
        let found = order.iter().position(|known| *known == module);
        found.unwrap_or_else(|| panic!("{module:?} has no place in GL_ROWS"))
    };
    let gl = root().join("src/gl");
    for file in sources(&gl) {
        let path = file.strip_prefix(&gl).unwrap().with_extension("");
        let path: Vec<_> = path.iter().map(|part| part.to_str().unwrap()).collect();
        let text = fs::read_to_string(&file).unwrap();
        let code: String = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
        let own = match path[..] {
            ["mod" | "macros"] | [_, "mod"] => continue,
            [row @ ("command" | "operation" | "state"), module, ..] => rank((row, module)),
            _ => order.len(),
        };
        for used in gl_modules_named(&code) {
            assert!(rank(used) >= own, "{} uses {used:?}", file.display());
        }
        // A path through the parent would get past the check above.
        let is_top_of_module = path.len() == 2 || path.get(2) == Some(&"mod");
        let climbs =
            code.contains("super::super") || (is_top_of_module && code.contains("use super::"));
        assert!(own == order.len() || !climbs, "{} leaves its module by `super`", file.display());
        let names_context =
            code.split(|c: char| !c.is_alphanumeric()).any(|word| word == "Context");
        assert!(path[0] == "command" || !names_context, "{} names Context", file.display());
    }
}

#[test]
fn few_methods_of_a_context_are_not_commands() {
    let mut helpers = 0;
    for file in sources(&root().join("src/gl/command")) {
        let text = fs::read_to_string(&file).unwrap();
        for block in text.split("\nimpl Context {\n").skip(1) {
            let methods = block.split("\n}\n").next().unwrap().split("\n    }\n");
            helpers += methods.filter(|method| !method.contains("#[doc(")).count();
        }
    }
    assert!(helpers <= 150, "{helpers} helpers: move some to state, or to an operation");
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
