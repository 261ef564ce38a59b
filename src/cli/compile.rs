//! `tachylite compile`: checks and links shaders with no device.

use crate::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use tachylite::config::{paths, settings};
use tachylite::log::printable;
use tachylite::shader::offline::{self, Output};
use tachylite::shader::{Diagnostic, Stage};

/// The extensions that mark each stage's files. Outputs get the first.
const EXTENSIONS: [&[&str]; 6] = [
    &["vert", "vs", "vsh"],
    &["tesc", "tcs"],
    &["tese", "tes"],
    &["geom", "gs", "gsh"],
    &["frag", "fs", "fsh"],
    &["comp", "cs"],
];
/// How much of a long line is shown on each side of an error.
const CONTEXT_BYTES: usize = 100;

#[derive(clap::Args)]
pub struct Compile {
    /// The shaders of one program, named *.vert, *.tesc, *.tese, *.geom, *.frag or *.comp
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write PREFIX.STAGE.spv and PREFIX.json [default: the first file's name, in the current folder]
    #[arg(short, long, value_name = "PREFIX")]
    output: Option<PathBuf>,
    /// Only check, and write nothing
    #[arg(long, conflicts_with = "output")]
    check: bool,
    /// Accept the rule-breaking that shipped games rely on [TACHYLITE_LENIENT]
    #[arg(long)]
    lenient: bool,
}

impl Compile {
    pub fn execute(self) -> Result {
        let read = |path: &PathBuf| -> Result<(Stage, Vec<u8>)> {
            let text = fs::read(path)
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            Ok((stage_of(path)?, text))
        };
        let files = self.files.iter().map(read).collect::<Result<Vec<_>>>()?;
        let sources: Vec<_> = files.iter().map(|(stage, text)| (*stage, &text[..])).collect();
        let build = offline::build(&sources, self.lenient || settings().lenient);
        for ((path, (_, text)), diagnostics) in
            self.files.iter().zip(sources).zip(&build.diagnostics)
        {
            diagnostics
                .list
                .iter()
                .for_each(|diagnostic| eprint!("{}", printable(&annotate(path, text, diagnostic))));
        }
        build.link_error.inspect(|error| eprintln!("{}", printable(error)));
        let Some(output) = build.output else { return Ok(ExitCode::FAILURE) };
        if !self.check {
            let stem =
                || PathBuf::from(self.files[0].with_extension("").file_name().unwrap_or_default());
            write(&self.output.clone().unwrap_or_else(stem), &output)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The stage that a name such as `sky.frag` or `sky.frag.glsl` stands for.
fn stage_of(path: &Path) -> Result<Stage> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let extension = name.trim_end_matches(".glsl").rsplit('.').next().unwrap_or_default();
    let stage =
        Stage::ALL.into_iter().find(|stage| EXTENSIONS[*stage as usize].contains(&extension));
    let known = || EXTENSIONS.map(|names| format!(".{}", names[0])).join(", ");
    Ok(stage.ok_or_else(|| {
        format!(
            "cannot tell the stage of {}: its name should end in one of {}",
            path.display(),
            known()
        )
    })?)
}

/// A diagnostic with its file, its line of source, and a mark under its column.
fn annotate(
    path: &Path,
    text: &[u8],
    Diagnostic { severity, position, message }: &Diagnostic,
) -> String {
    let (number, column) = (position.physical_line, position.column);
    let heading = format!("{}:{number}:{column}: {severity}: {message}\n", path.display());
    let line = number
        .checked_sub(1)
        .and_then(|index| text.split(|byte| *byte == b'\n').nth(index as usize));
    let Some(line) = line.map(<[u8]>::trim_ascii_end) else { return heading };
    let (before, after) = line.split_at((column as usize).saturating_sub(1).min(line.len()));
    let before =
        printable(&String::from_utf8_lossy(&before[before.len().saturating_sub(CONTEXT_BYTES)..]));
    let after = String::from_utf8_lossy(&after[..after.len().min(CONTEXT_BYTES)]);
    let indent: String =
        before.chars().map(|character| if character == '\t' { '\t' } else { ' ' }).collect();
    format!("{heading}{number:5} | {before}{after}\n      | {indent}^\n")
}

fn write(prefix: &Path, output: &Output) -> Result<()> {
    let reflection = format!("{:#}\n", output.reflection);
    let modules = output.spirv.iter().zip(EXTENSIONS).filter_map(|(words, names)| {
        Some((format!(".{}.spv", names[0]), bytemuck::cast_slice::<u32, u8>(words.as_ref()?)))
    });
    for (suffix, bytes) in modules.chain([(".json".to_owned(), reflection.as_bytes())]) {
        let mut path = prefix.as_os_str().to_owned();
        path.push(suffix);
        paths::write_atomically(path.as_ref(), &[bytes])
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        say!("{}", path.display());
    }
    Ok(())
}
