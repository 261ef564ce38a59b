//! Finds the methods that implement GL commands, by their `#[doc(alias = "gl…")]` marks.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use syn::ext::IdentExt;
use syn::{Attribute, FnArg, ImplItem, ImplItemFn, Item, LitStr, Meta, Pat, PatType, Token, Type};

use crate::registry::Registry;

/// What `*` stands for in a mark.
const TYPE_SUFFIXES: &str = "{b,s,i,f,d,x,ub,us,ui}";
/// What `#` stands for: the number of components, or a matrix's columns and rows.
const VECTORS: &[&str] = &["1", "2", "3", "4"];
const MATRICES: &[&str] = &["2x2", "3x3", "4x4", "2x3", "2x4", "3x2", "3x4", "4x2", "4x3"];

/// The types of `gl::argument` and of the commands that stand for several C arguments.
#[rustfmt::skip]
static GROUPS: [(&str, Width); 7] = [
    ("Offset", Width::Run(&["xoffset", "yoffset", "zoffset"])),
    ("Size", Width::Run(&["width", "height", "depth"])),
    ("Rect", Width::Run(&["x", "y", "width", "height"])),
    ("Text", Width::Exactly(3)),
    ("Description", Width::Exactly(5)),
    ("ArraySource", Width::Run(&["type", "stride", "count", "pointer", "offset"])),
    ("Operands", Width::Run(&["arg1", "arg1Rep", "arg1Mod", "arg2", "arg2Rep", "arg2Mod", "arg3", "arg3Rep", "arg3Mod"])),
];

/// How many neighbouring C arguments a parameter takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    One,
    Exactly(usize),
    /// That many numbers, or one pointer to them.
    Array(usize),
    /// All that have one of these names.
    Run(&'static [&'static str]),
}

/// What a parameter of a method takes from a call.
#[derive(Clone)]
pub struct Takes {
    pub width: Width,
    /// For an `Option`, its name without underscores.
    pub optional: Option<String>,
}

impl Takes {
    fn of(input: &FnArg) -> Option<Self> {
        let FnArg::Typed(PatType { pat, ty, .. }) = input else { return None };
        let (inner, Pat::Ident(name)) = (inside_option(ty), &**pat) else {
            return Some(Self { width: width(ty), optional: None });
        };
        let optional = inner.map(|_| name.ident.unraw().to_string().replace('_', ""));
        Some(Self { width: width(inner.unwrap_or(ty)), optional })
    }
}

fn last_segment(ty: &Type) -> Option<&syn::PathSegment> {
    let Type::Path(ty) = ty else { return None };
    ty.path.segments.last()
}

fn inside_option(ty: &Type) -> Option<&Type> {
    let option = last_segment(ty).filter(|last| last.ident == "Option")?;
    let syn::PathArguments::AngleBracketed(list) = &option.arguments else { return None };
    let syn::GenericArgument::Type(inner) = list.args.first()? else { return None };
    Some(inner)
}

fn width(ty: &Type) -> Width {
    if let Type::Array(array) = ty
        && let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(length), .. }) = &array.len
    {
        return length.base10_parse().map_or(Width::One, Width::Array);
    }
    let group = last_segment(ty).and_then(|last| GROUPS.iter().find(|row| last.ident == row.0));
    group.map_or(Width::One, |row| row.1)
}

#[derive(Clone)]
pub struct Method {
    pub name: String,
    /// The folder of `src/gl` that holds the method.
    pub chapter: String,
    /// Those after `self`.
    pub parameters: Vec<Takes>,
    /// What the mark's `#` matched.
    pub shape: Option<&'static str>,
}

/// The method of each marked command. A file that does not parse is left for the compiler to report.
pub fn find(root: &Path, registry: &Registry) -> BTreeMap<String, Method> {
    let mut methods = BTreeMap::new();
    for path in rust_files(root) {
        let text = fs::read_to_string(&path).expect("source files are UTF-8");
        let Ok(file) = syn::parse_file(&text) else { continue };
        let chapter = path.strip_prefix(root).ok().and_then(|path| path.iter().next());
        let chapter = chapter.unwrap_or_default().to_string_lossy().replace(".rs", "");
        for function in context_methods(&file.items) {
            for mark in function.attrs.iter().flat_map(marks) {
                let mut commands = expand(&mark);
                commands.retain(|(command, _)| registry.commands.contains_key(command));
                if commands.is_empty() {
                    println!("cargo::error={}: no GL command matches {mark}", path.display());
                }
                for (command, shape) in commands {
                    let method = Method {
                        name: function.sig.ident.to_string(),
                        chapter: chapter.clone(),
                        parameters: function.sig.inputs.iter().filter_map(Takes::of).collect(),
                        shape,
                    };
                    if let Some(other) = methods.insert(command.clone(), method) {
                        println!("cargo::error={command} is also marked on {}", other.name);
                    }
                }
            }
        }
    }
    methods
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the source folder is readable");
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.retain(|path| path.is_dir() || path.extension().is_some_and(|ending| ending == "rs"));
    paths.into_iter().flat_map(|p| if p.is_dir() { rust_files(&p) } else { vec![p] }).collect()
}

/// The functions of every `impl Context` among `items`, and in the modules written within them.
fn context_methods(items: &[Item]) -> Vec<&ImplItemFn> {
    let mut functions = Vec::new();
    for item in items {
        match item {
            Item::Impl(block)
                if last_segment(&block.self_ty).is_some_and(|last| last.ident == "Context") =>
            {
                for item in &block.items {
                    if let ImplItem::Fn(function) = item {
                        functions.push(function);
                    }
                }
            }
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                functions.extend(context_methods(items));
            }
            _ => {}
        }
    }
    functions
}

/// The GL names in a `#[doc(alias = "…", alias = "…")]`.
fn marks(attribute: &Attribute) -> Vec<String> {
    let mut marks = Vec::new();
    if matches!(&attribute.meta, Meta::List(list) if list.path.is_ident("doc")) {
        // The compiler reports an attribute that is malformed.
        _ = attribute.parse_nested_meta(|entry| {
            if entry.path.is_ident("alias") && entry.input.peek(Token![=]) {
                marks.push(entry.value()?.parse::<LitStr>()?.value());
            }
            Ok(())
        });
    }
    marks.retain(|mark| mark.starts_with("gl"));
    marks
}

/// Every name that a mark stands for, with the shape that its `#` took.
fn expand(mark: &str) -> Vec<(String, Option<&'static str>)> {
    let names = expand_braces(&mark.replace('*', TYPE_SUFFIXES));
    let shapes = if mark.contains("Matrix") { MATRICES } else { VECTORS };
    // A square matrix is named by one side.
    let spelling =
        |shape: &'static str| if shape.ends_with(&shape[..1]) { &shape[..1] } else { shape };
    let shaped = |name: String| match name.contains('#') {
        true => {
            shapes.iter().map(|shape| (name.replace('#', spelling(shape)), Some(*shape))).collect()
        }
        false => vec![(name, None)],
    };
    names.into_iter().flat_map(shaped).collect()
}

fn expand_braces(text: &str) -> Vec<String> {
    let Some((before, rest)) = text.split_once('{') else { return vec![text.to_owned()] };
    let (choices, after) = rest.split_once('}').unwrap_or_default();
    choices.split(',').flat_map(|c| expand_braces(&format!("{before}{c}{after}"))).collect()
}
