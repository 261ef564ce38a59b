//! The tests of a piglit profile.

use super::about;
use super::record::{Record, Status};
use super::runner::invoke;
use super::suite::{Conditions, Suite};
use crate::Result;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

/// `piglit-runner` 0.24 panics on a list in which no test may run beside others. This one names no
/// real program, and its result is dropped.
const FILLER: &str = r#"<Test type="gl" name="tachylite-filler">
    <option name="command" value="['tachylite-filler']" /><option name="run_concurrent" value="True" />
</Test>"#;

pub struct Piglit {
    folder: PathBuf,
    profile: String,
    /// Each test's element in its profile.
    tests: BTreeMap<String, String>,
}

impl Piglit {
    pub fn open(folder: Option<&Path>, profile: &str) -> Result<Self> {
        let usual = [
            format!("/usr/lib/{}-linux-gnu/piglit", std::env::consts::ARCH),
            "/usr/lib64/piglit".into(),
            "/usr/lib/piglit".into(),
        ];
        let folder = folder
            .map(PathBuf::from)
            .or_else(|| usual.into_iter().map(PathBuf::from).find(|folder| folder.exists()));
        let folder = folder
            .ok_or("piglit is not installed; install its package, or give --piglit-folder")?;
        let mut piglit = Self {
            folder: about(&folder, folder.canonicalize())?,
            profile: profile.to_owned(),
            tests: BTreeMap::new(),
        };
        piglit.read_profile(profile, &mut BTreeSet::new()).map(|()| piglit)
    }

    fn read_profile(&mut self, profile: &str, seen: &mut BTreeSet<String>) -> Result<()> {
        if !seen.insert(profile.to_owned()) {
            return Ok(());
        }
        let paths = ["meta.xml", "xml.gz", "xml"]
            .map(|extension| self.folder.join(format!("tests/{profile}.{extension}")));
        let path = paths.iter().find(|path| path.exists());
        let path = path.ok_or_else(|| {
            format!("there is no profile `{profile}` in {}/tests", self.folder.display())
        })?;
        let (mut file, mut text) = (about(path, fs::File::open(path))?, String::new());
        let zipped = path.extension().is_some_and(|extension| extension == "gz");
        about(
            path,
            if zipped {
                flate2::read::GzDecoder::new(file).read_to_string(&mut text)
            } else {
                file.read_to_string(&mut text)
            },
        )?;
        let document = roxmltree::Document::parse(&text)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        for node in document.root_element().children() {
            match (node.tag_name().name(), node.attribute("name")) {
                ("Profile", _) => self.read_profile(node.text().unwrap_or_default(), seen)?,
                // The runner writes a comma as a dash, for the sake of its CSV.
                ("Test", Some(name)) => {
                    _ = self.tests.insert(name.replace(',', "-"), text[node.range()].to_owned())
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Packages of piglit list tests whose programs they leave out.
    fn is_installed(&self, case: &str) -> bool {
        let words = self.words(case).unwrap_or_default();
        words.first().is_none_or(|program| self.folder.join("bin").join(program).exists())
    }

    /// The program and arguments in a test's element, where they are written as Python values.
    fn words(&self, case: &str) -> Option<Vec<String>> {
        let document = roxmltree::Document::parse(self.tests.get(case)?).ok()?;
        let test = document.root_element();
        let option = |name| {
            test.children()
                .find(|option| option.attribute("name") == Some(name))?
                .attribute("value")
        };
        let strings = |value: &str| {
            value.split('\'').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>()
        };
        let flags: &[&str] = match (test.attribute("type")?, option("run_concurrent")) {
            ("asm_parser", _) => {
                return Some(
                    [
                        vec!["asmparsertest".to_owned()],
                        strings(option("type_")?),
                        strings(option("filename")?),
                    ]
                    .concat(),
                );
            }
            ("glsl_parser", _) => &[],
            (_, Some("True")) => &["-auto", "-fbo"],
            _ => &["-auto"],
        };
        Some(
            strings(option("command")?)
                .into_iter()
                .chain(flags.iter().map(|flag| flag.to_string()))
                .collect(),
        )
    }
}

impl Suite for Piglit {
    fn title(&self) -> String {
        format!("piglit {}", self.profile)
    }

    fn cases(&self) -> Vec<String> {
        self.tests.keys().cloned().collect()
    }

    fn batch_size(&self) -> usize {
        24
    }

    fn needs_display(&self) -> bool {
        true
    }

    fn command_line(&self, case: &str) -> Vec<OsString> {
        let mut words = self.words(case).unwrap_or_default().into_iter();
        let program = self.folder.join("bin").join(words.next().unwrap_or_default());
        let start = [
            "env".into(),
            "-C".into(),
            self.folder.clone().into(),
            "PIGLIT_SOURCE_DIR=.".into(),
            program.into(),
        ];
        start.into_iter().chain(words.map(OsString::from)).collect()
    }

    fn run(&self, cases: &[String], conditions: &Conditions, folder: &Path) -> Result<Vec<Record>> {
        let (cases, absent): (Vec<String>, Vec<String>) =
            cases.iter().cloned().partition(|case| self.is_installed(case));
        let skip =
            |case: &String| Record { absent: true, ..Record::new(case, case, Status::Skip, 0.0) };
        let mut records: Vec<Record> = absent.iter().map(skip).collect();
        if cases.is_empty() {
            return Ok(records);
        }
        let elements: String =
            cases.iter().filter_map(|case| self.tests.get(case).map(String::as_str)).collect();
        about(
            folder,
            fs::write(
                folder.join("batch.xml"),
                format!("<PiglitTestList>{elements}{FILLER}</PiglitTestList>"),
            ),
        )?;
        let arguments = [
            "--piglit-folder".into(),
            self.folder.clone().into(),
            "--profile".into(),
            folder.join("batch").into(),
        ];
        records.extend(invoke("piglit-runner", &arguments, &cases, conditions, folder)?);
        Ok(records)
    }
}
