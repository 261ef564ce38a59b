//! Profiles: TOML files that give settings per executable.
//!
//! ```toml
//! version = 1
//!
//! [all]
//! cache_size = 1024
//!
//! [program."quake3.x86"]
//! max_extension_year = 2002
//! ```

use super::{Setting, Settings};
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const FORMAT_VERSION: &str = "1";
const LARGEST_FILE: u64 = 1 << 20;

/// What comes along with text that is pasted from a web page, and is hard to see.
const LOOKALIKES: [(char, &str, &str); 6] = [
    ('\u{A0}', "no-break space", "a plain space"),
    ('\u{202F}', "narrow no-break space", "a plain space"),
    ('\u{2007}', "no-break figure space", "a plain space"),
    ('\u{200B}', "zero-width space", "nothing"),
    ('\u{201C}', "curly quote", "a straight one"),
    ('\u{201D}', "curly quote", "a straight one"),
];

/// The names that a profile may know this program by: its file's, and the one it was started with.
pub fn names_of_this_program() -> Vec<String> {
    let started_as = std::env::args_os().next().map(PathBuf::from);
    let paths = [std::env::current_exe().ok(), started_as].into_iter().flatten();
    // Wine starts programs with Windows paths.
    paths.filter_map(|path| Some(path.to_str()?.rsplit(['/', '\\']).next()?.to_owned())).collect()
}

/// Whether `file` is one of a program's names. Case does not matter in those of Windows programs.
pub fn is_named(names: &[String], file: &str) -> bool {
    let is_windows = file.to_ascii_lowercase().ends_with(".exe");
    names.iter().any(|name| name == file || (is_windows && name.eq_ignore_ascii_case(file)))
}

/// Applies every profile file for a program, and returns what was wrong with them.
pub fn apply_files(settings: &mut Settings, names: &[String]) -> Vec<String> {
    let mut problems = Vec::new();
    for path in crate::os::profile_files() {
        let mut bytes = Vec::new();
        match std::fs::File::open(&path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        {
            Ok(size) if size as u64 > LARGEST_FILE => {
                problems
                    .push(format!("{}: the file is ignored, as it is over 1 MiB", path.display()));
            }
            Ok(_) => problems.extend(apply(settings, &path, &bytes, names)),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
            Err(error) => problems.push(format!("{}: {error}", path.display())),
        }
    }
    problems
}

/// Applies one file's `[all]` table and then the tables of the named program. Each problem comes
/// back with its file and line, and costs only the entry that it is in.
pub fn apply(settings: &mut Settings, path: &Path, bytes: &[u8], names: &[String]) -> Vec<String> {
    let text = decode(bytes);
    let mut reader = Reader { path, text: &text, problems: Vec::new() };
    let (document, errors) = DeTable::parse_recoverable(&text);
    for error in errors.iter().take(20) {
        reader.report(error.span().unwrap_or(0..0), error.message());
    }
    reader.document(settings, document.get_ref(), names);
    reader.problems
}

/// Reads UTF-8 or UTF-16 of either byte order, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => {
            // In the 8-bit encodings of Windows, a no-break space is this byte alone.
            let lone = |bytes: &[u8]| if bytes == [0xA0] { "\u{A0}" } else { "\u{FFFD}" };
            let mut text = String::new();
            for chunk in bytes.utf8_chunks() {
                text += chunk.valid();
                text += if chunk.invalid().is_empty() { "" } else { lone(chunk.invalid()) };
            }
            text
        }
    };
    text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n")
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    problems: Vec<String>,
}

impl Reader<'_> {
    fn report(&mut self, span: Range<usize>, message: &str) {
        let line = 1 + self.text.bytes().take(span.start).filter(|byte| *byte == b'\n').count();
        let mut problem = format!("{}:{line}: {message}", self.path.display());
        let text = self.text.lines().nth(line - 1).unwrap_or_default();
        if let Some((character, name, cure)) = LOOKALIKES.iter().find(|row| text.contains(row.0)) {
            let code = u32::from(*character);
            problem +=
                &format!("; this line holds a {name} (U+{code:04X}), so type {cure} in its place");
        }
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }

    fn document(&mut self, settings: &mut Settings, document: &DeTable, names: &[String]) {
        match document.get("version") {
            Some(version) if self.text_of(version).as_deref() != Some(FORMAT_VERSION) => {
                let message = format!(
                    "the file is ignored, as this release reads only version {FORMAT_VERSION}"
                );
                return self.report(version.span(), &message);
            }
            None if !document.is_empty() => {
                self.report(
                    0..0,
                    &format!("the file should begin with `version = {FORMAT_VERSION}`"),
                );
            }
            _ => {}
        }
        for key in document
            .keys()
            .filter(|key| !matches!(key.get_ref().as_ref(), "version" | "all" | "program"))
        {
            self.report(
                key.span(),
                &format!("`{key}` is unknown here; settings go under [all] or [program.NAME]"),
            );
        }
        if let Some(all) = document.get("all") {
            self.section(settings, all);
        }
        let programs = document.get("program").and_then(|programs| self.table(programs));
        for (name, section) in programs.into_iter().flatten() {
            if is_named(names, name.get_ref()) {
                self.section(settings, section);
            }
        }
    }

    fn table<'v, 'i>(&mut self, value: &'v Spanned<DeValue<'i>>) -> Option<&'v DeTable<'i>> {
        let table = value.get_ref().as_table();
        if table.is_none() {
            self.report(value.span(), "expected a table");
        }
        table
    }

    fn section(&mut self, settings: &mut Settings, section: &Spanned<DeValue>) {
        for (key, value) in self.table(section).into_iter().flatten() {
            let name = key.get_ref().replace('-', "_");
            let result = match (Setting::named(&name), self.text_of(value)) {
                (None, _) => Err("there is no such setting".to_owned()),
                (_, None) => Err("expected a string, a number, a boolean or a list".to_owned()),
                (Some(setting), Some(text)) => setting.assign(settings, text.as_ref()),
            };
            if let Err(reason) = result {
                self.report(key.span(), &format!("`{key}` is ignored: {reason}"));
            }
        }
    }

    /// A value as it would be written in a variable.
    fn text_of(&self, value: &Spanned<DeValue>) -> Option<String> {
        match value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Array(items) => Some(
                items.iter().map(|item| self.text_of(item)).collect::<Option<Vec<_>>>()?.join(","),
            ),
            DeValue::Table(_) => None,
            _ => self.text.get(value.span()).map(|literal| literal.replace('_', "")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "version = 1\n[all]\nlog = true\nmax_version = 3.3\n\
        [program.game]\nmax_version = \"2.1\"\nmask_vulkan = [\"a\", \"b\"]\n[program.other]\nhud = true\n";

    fn read(bytes: &[u8]) -> (Settings, Vec<String>) {
        let mut settings = Settings::default();
        let problems = apply(&mut settings, Path::new("p.toml"), bytes, &["game".to_owned()]);
        (settings, problems)
    }

    #[test]
    fn a_program_s_table_beats_the_one_for_all() {
        let mask_vulkan = vec!["a".to_owned(), "b".to_owned()];
        let expected =
            Settings { log: true, max_version: Some((2, 1)), mask_vulkan, ..Settings::default() };
        assert_eq!(read(CLEAN.as_bytes()), (expected, Vec::new()));
    }

    #[test]
    fn files_from_windows_editors_read_as_clean_ones() {
        let plain = CLEAN.replace('\n', "\r\n");
        for text in [format!("\u{FEFF}{plain}"), plain] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(read(bytes), read(CLEAN.as_bytes()));
            }
        }
    }

    #[test]
    fn a_wrong_entry_is_reported_with_its_line_and_the_rest_applies() {
        let (settings, mut problems) =
            read(b"version = 1\n[all]\nlenint = true\nhud = 7\nlog = true\n");
        problems.sort();
        assert!(problems[0].starts_with("p.toml:3: `lenint`"), "{problems:?}");
        assert!(problems[1].starts_with("p.toml:4: `hud`"), "{problems:?}");
        assert_eq!(settings, Settings { log: true, ..Settings::default() });
    }

    #[test]
    fn a_pasted_no_break_space_is_named() {
        for line in [&b"log\xC2\xA0= true"[..], b"\xC2\xA0log = true", b"log =\xA0true"] {
            let (_, problems) = read(&[b"version = 1\n[all]\n", line, b"\n"].concat());
            assert!(problems[0].starts_with("p.toml:3: "), "{problems:?}");
            assert!(problems[0].contains("no-break space (U+00A0)"), "{problems:?}");
        }
        assert_eq!(read("version = 1 # a\u{A0}comment\n".as_bytes()).1, [""; 0]);
    }

    #[test]
    fn a_file_of_another_version_is_refused() {
        let (settings, problems) = read(b"version = 2\n[all]\nlog = true\n");
        assert_eq!((settings, problems.len()), (Settings::default(), 1));
    }
}
