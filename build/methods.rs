//! Finds the methods that implement GL commands, by their `#[doc(alias = "gl…")]` marks.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::registry::Registry;

/// What `*` stands for in a mark.
const TYPE_SUFFIXES: &str = "{b,s,i,f,d,x,ub,us,ui}";
/// What `#` stands for: the number of components, or a matrix's columns and rows.
const VECTORS: &[&str] = &["1", "2", "3", "4"];
const MATRICES: &[&str] = &["2x2", "3x3", "4x4", "2x3", "2x4", "3x2", "3x4", "4x2", "4x3"];

#[derive(Clone)]
pub struct Method {
    pub name: String,
    /// The folder of `src/gl` that holds the method.
    pub chapter: String,
    /// The number of parameters after `self`.
    pub parameters: usize,
    /// What the mark's `#` matched.
    pub shape: Option<&'static str>,
}

/// The method of each marked command.
pub fn find(root: &Path, registry: &Registry) -> BTreeMap<String, Method> {
    let mut methods = BTreeMap::new();
    for path in rust_files(root) {
        let text = fs::read_to_string(&path).expect("source files are UTF-8");
        let chapter = path.strip_prefix(root).ok().and_then(|path| path.iter().next());
        let chapter = chapter.unwrap_or_default().to_string_lossy().replace(".rs", "");
        for (start, opening) in text.match_indices("\n    #[doc(") {
            let (marks, rest) = text[start + opening.len()..].split_once(")]").unwrap_or_default();
            let (name, parameters) = signature(rest);
            for mark in marks.split('"').skip(1).step_by(2).filter(|mark| mark.starts_with("gl")) {
                let mut commands = expand(mark);
                commands.retain(|(command, _)| registry.commands.contains_key(command));
                if commands.is_empty() {
                    println!("cargo::error={}: no GL command matches {mark}", path.display());
                }
                for (command, shape) in commands {
                    let (name, chapter) = (name.to_owned(), chapter.clone());
                    let method = Method { name, chapter, parameters, shape };
                    if let Some(other) = methods.insert(command.clone(), method) {
                        println!("cargo::warning={command} is also marked on {}", other.name);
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

/// The name and parameter count of the first method in `text`.
fn signature(text: &str) -> (&str, usize) {
    let (_, rest) = text.split_once(" fn ").unwrap_or_default();
    let (name, rest) = rest.split_once('(').unwrap_or_default();
    let mut depth = 0;
    let end = rest.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth < 0
    });
    (name, rest[..end.unwrap_or(0)].replace("::", "").matches(':').count())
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
