//! The parts of `gl.xml` that the generator needs.

use roxmltree::{Document, Node};
use std::collections::BTreeMap;

/// The kinds of context, as the bits of `gl::Gate`.
pub const COMPATIBILITY: u8 = 1;
pub const CORE: u8 = 2;
pub const ES1: u8 = 4;
pub const ES2: u8 = 8;

/// The constants of extensions that are newer than the registry.
const NEWER_ENUMS: [(&str, u64); 4] = [
    ("SUBGROUP_SIZE_KHR", 0x9532),
    ("SUBGROUP_SUPPORTED_STAGES_KHR", 0x9533),
    ("SUBGROUP_SUPPORTED_FEATURES_KHR", 0x9534),
    ("SUBGROUP_QUAD_ALL_STAGES_KHR", 0x9535),
];

pub struct Registry {
    /// Constants, without the `GL_` prefix.
    pub enums: BTreeMap<String, u64>,
    pub commands: BTreeMap<String, Command>,
}

pub struct Command {
    pub name: String,
    pub result: CType,
    pub parameters: Vec<Parameter>,
    pub alias_of: Option<String>,
    /// The kinds of context that have the command.
    pub apis: u8,
    /// Whether `EXT_direct_state_access` has the command.
    pub direct_state_access: bool,
}

pub struct Parameter {
    pub name: String,
    pub c_type: CType,
    /// The registry's expression for the number of elements behind a pointer.
    pub length: Option<String>,
}

#[derive(PartialEq)]
pub struct CType {
    /// The Rust type of the value, or of what the pointers lead to.
    pub scalar: &'static str,
    /// The type of `gl::argument` that tells this scalar from others of its width.
    pub wrapper: Option<&'static str>,
    pub pointers: usize,
    pub constant: bool,
}

impl Parameter {
    /// Whether this is a plain `GLuint`.
    pub fn is_name(&self) -> bool {
        matches!(self.c_type, CType { scalar: "u32", wrapper: None, pointers: 0, .. })
    }
}

impl Registry {
    pub fn read() -> Self {
        let text = std::str::from_utf8(khronos_api::GL_XML).expect("the registry is UTF-8");
        let document = Document::parse(text).expect("the registry is XML");
        let root = document.root_element();
        let enums = children(root, "enums").flat_map(|list| children(list, "enum"));
        let commands = children(root, "commands").flat_map(|list| children(list, "command"));
        let mut registry = Self {
            enums: enums.filter_map(read_enum).collect(),
            commands: commands.map(read_command).map(|c| (c.name.clone(), c)).collect(),
        };
        registry.enums.extend(NEWER_ENUMS.map(|(name, value)| (name.to_owned(), value)));
        for version in children(root, "feature") {
            registry.apply(version, apis(version.attribute("api")));
        }
        for extension in children(root, "extensions").flat_map(|all| children(all, "extension")) {
            let supported = extension.attribute("supported").unwrap_or_default().split('|');
            let bits = supported.map(|api| match api {
                "gl" => COMPATIBILITY,
                "glcore" => CORE,
                other => apis(Some(other)),
            });
            let name = extension.attribute("name").unwrap_or_default();
            let ours = if is_offered_in_core(name) { COMPATIBILITY | CORE } else { 0 };
            registry.apply(extension, bits.fold(ours, |all, bit| all | bit));
        }
        registry
    }

    /// Adds and removes the commands that a version or an extension lists.
    fn apply(&mut self, feature: Node, feature_apis: u8) {
        for list in feature.children().filter(Node::is_element) {
            let profile = match list.attribute("profile") {
                Some("core") => CORE,
                Some("compatibility") => COMPATIBILITY,
                _ => !0,
            };
            let bits = feature_apis & apis(list.attribute("api")) & profile;
            for name in children(list, "command").filter_map(|command| command.attribute("name")) {
                let Some(command) = self.commands.get_mut(name) else { continue };
                command.direct_state_access |=
                    feature.attribute("name") == Some("GL_EXT_direct_state_access");
                if list.has_tag_name("remove") {
                    command.apis &= !bits;
                } else {
                    command.apis |= if bits & CORE == 0 { bits } else { bits | COMPATIBILITY };
                }
            }
        }
    }
}

/// Whether our table offers an extension in core profiles. The registry leaves them, or all of
/// desktop GL, out of many that drivers offer there.
fn is_offered_in_core(name: &str) -> bool {
    let row = |line: &'static str| line.trim().split_once(": ");
    let mut rows = include_str!("../src/gl/features/extensions.rs").lines().filter_map(row);
    let found = rows.find(|(row, _)| name.strip_prefix("GL_") == Some(row));
    found.is_some_and(|(_, fields)| fields.split([',', '|', ';']).any(|field| field.trim() == "GL"))
}

fn apis(name: Option<&str>) -> u8 {
    match name {
        None => !0,
        Some("gl") => COMPATIBILITY | CORE,
        Some("gles1") => ES1,
        Some("gles2") => ES2,
        Some(_) => 0,
    }
}

fn children<'a, 'x>(node: Node<'a, 'x>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn read_enum(node: Node) -> Option<(String, u64)> {
    let name = node.attribute("name")?.strip_prefix("GL_")?;
    let value = node.attribute("value")?;
    let value = match value.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok()?,
        None => value.parse().ok()?,
    };
    Some((name.to_owned(), value))
}

fn read_command(node: Node) -> Command {
    let prototype = read_parameter(children(node, "proto").next().expect("a prototype"));
    Command {
        name: prototype.name,
        result: prototype.c_type,
        parameters: children(node, "param").map(read_parameter).collect(),
        alias_of: children(node, "alias").find_map(|a| a.attribute("name")).map(str::to_owned),
        apis: 0,
        direct_state_access: false,
    }
}

fn read_parameter(node: Node) -> Parameter {
    let text_of = |tag| children(node, tag).next().and_then(|child| child.text());
    let rest: String = node.children().filter(Node::is_text).filter_map(|t| t.text()).collect();
    let pointers = rest.matches(['*', '[']).count();
    let (scalar, wrapper) = match text_of("ptype").unwrap_or("void") {
        "void" => ("c_void", None),
        "GLchar" | "GLcharARB" => ("c_char", None),
        "GLenum" => ("u32", (pointers == 0).then_some("Enum")),
        "GLboolean" => ("u8", Some("Boolean")),
        "GLfixed" | "GLclampx" => ("i32", Some("Fixed")),
        "GLhalfNV" => ("u16", Some("Half")),
        "GLbyte" => ("i8", None),
        "GLubyte" => ("u8", None),
        "GLshort" => ("i16", None),
        "GLushort" => ("u16", None),
        "GLint" if text_of("name") == Some("fd") => ("i32", Some("Descriptor")),
        "GLint" | "GLsizei" => ("i32", None),
        "GLuint" | "GLbitfield" | "GLhandleARB" => ("u32", None),
        "GLint64" | "GLint64EXT" => ("i64", None),
        "GLuint64" | "GLuint64EXT" => ("u64", None),
        "GLfloat" | "GLclampf" => ("f32", None),
        "GLdouble" | "GLclampd" => ("f64", None),
        "GLintptr" | "GLintptrARB" | "GLsizeiptr" | "GLsizeiptrARB" => ("isize", None),
        name if name.starts_with("GLDEBUGPROC") => ("usize", Some("Callback")),
        // Handles: GLsync, GLeglImageOES and the like.
        _ => ("usize", None),
    };
    Parameter {
        name: text_of("name").expect("a name").to_owned(),
        c_type: CType { scalar, wrapper, pointers, constant: rest.contains("const") },
        length: node.attribute("len").map(str::to_owned),
    }
}
