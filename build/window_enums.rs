//! The constants of GLX, EGL and WGL.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

pub fn write(folder: &Path) {
    super::write(&folder.join("glx_enums.rs"), &constants(khronos_api::GLX_XML, "GLX_"));
    super::write(&folder.join("egl_enums.rs"), &constants(khronos_api::EGL_XML, "EGL_"));
    super::write(&folder.join("wgl_enums.rs"), &constants(khronos_api::WGL_XML, "WGL_"));
}

/// Every constant that is a plain 32-bit number, as the `i32` of an attribute list.
fn constants(xml: &[u8], prefix: &str) -> String {
    let xml = String::from_utf8_lossy(xml);
    let document = roxmltree::Document::parse(&xml).expect("the registry is XML");
    let constant = |node: roxmltree::Node| {
        let (name, value) =
            (node.attribute("name")?.strip_prefix(prefix)?, node.attribute("value")?);
        let (digits, radix) = value.strip_prefix("0x").map_or((value, 10), |digits| (digits, 16));
        let value = u32::from_str_radix(digits, radix).ok()?;
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            .then(|| (name.to_uppercase(), value as i32))
    };
    let constants: BTreeMap<_, _> = document
        .descendants()
        .filter(|node| node.has_tag_name("enum"))
        .filter_map(constant)
        .collect();
    let mut text = String::new();
    for (name, value) in constants {
        _ = writeln!(text, "pub const {name}: i32 = {value};");
    }
    text
}
