//! A binary with dEQP's command line and output, such as `glcts`, which is Khronos's conformance suite.

use super::about;
use super::record::{Record, Status};
use super::runner::invoke;
use super::suite::{Conditions, Suite};
use crate::Result;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use tachylite::config::profile::decode;

/// Where a build of `glcts` keeps its lists, from the folder that it is in.
const LISTS: &str = "gl_cts/data/mustpass";

/// What dEQP says as it dies on a device that lacks the GL version of a package.
const NO_SUCH_VERSION: &str = "EGL_BAD_MATCH: eglCreateContext";

/// How Khronos's lists are run, unless the user gives the same option.
const MUST_PASS_ARGUMENTS: [(&str, &str); 6] = [
    ("--deqp-surface-type", "pbuffer"),
    ("--deqp-surface-width", "256"),
    ("--deqp-surface-height", "256"),
    ("--deqp-gl-config-name", "rgba8888d24s8ms0"),
    // Some cases of robustness lose the device on purpose.
    ("--deqp-terminate-on-device-lost", "disable"),
    ("--deqp-watchdog", "disable"),
];

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum MustPass {
    Gles2,
    Gles3,
    Gles31,
    KhrEs,
    Gl33,
    Gl46,
    Egl,
}

impl MustPass {
    fn files(self) -> &'static [&'static str] {
        match self {
            Self::Gles2 => &["gles/aosp_mustpass/main/gles2-main.txt"],
            Self::Gles3 => &["gles/aosp_mustpass/main/gles3-main.txt"],
            Self::Gles31 => &["gles/aosp_mustpass/main/gles31-main.txt"],
            Self::KhrEs => &[
                "gles/khronos_mustpass/main/gles2-khr-main.txt",
                "gles/khronos_mustpass/main/gles3-khr-main.txt",
                "gles/khronos_mustpass/main/gles31-khr-main.txt",
                "gles/khronos_mustpass/main/gles32-khr-main.txt",
            ],
            Self::Gl33 => &["gl/khronos_mustpass/main/gl33-main.txt"],
            Self::Gl46 => &["gl/khronos_mustpass/main/gl46-main.txt"],
            Self::Egl => &["egl/aosp_mustpass/main/egl-main.txt"],
        }
    }
}

pub struct Deqp {
    binary: PathBuf,
    arguments: Vec<OsString>,
    cases: Vec<String>,
}

impl Deqp {
    pub fn open(
        binary: &Path,
        must_pass: &[MustPass],
        lists: &[PathBuf],
        arguments: &[OsString],
    ) -> Result<Self> {
        let binary = about(binary, binary.canonicalize())?;
        let (mut lists, mut arguments) = (lists.to_vec(), arguments.to_vec());
        let folder = binary.with_file_name(LISTS);
        lists.extend(must_pass.iter().flat_map(|list| list.files()).map(|file| folder.join(file)));
        if !must_pass.is_empty() {
            if !folder.is_dir() {
                let advice =
                    "--must-pass needs `glcts` in its build folder, with its data beside it";
                return Err(format!("{} is missing; {advice}", folder.display()).into());
            }
            for (option, value) in MUST_PASS_ARGUMENTS {
                if !arguments.iter().any(|given| given.to_string_lossy().starts_with(option)) {
                    arguments.push(format!("{option}={value}").into());
                }
            }
        }
        let mut cases = BTreeSet::new();
        for list in &lists {
            let text = decode(&about(list, fs::read(list))?);
            let names = text.lines().map(str::trim).filter(|line| {
                !line.is_empty() && !line.starts_with('#') && !line.starts_with("GROUP: ")
            });
            cases.extend(names.map(|line| line.trim_start_matches("TEST: ").to_owned()));
        }
        Ok(Self { binary, arguments, cases: cases.into_iter().collect() })
    }
}

impl Suite for Deqp {
    fn title(&self) -> String {
        self.binary.file_name().unwrap_or_default().display().to_string()
    }

    fn cases(&self) -> Vec<String> {
        self.cases.clone()
    }

    fn batch_size(&self) -> usize {
        500
    }

    fn needs_display(&self) -> bool {
        true
    }

    fn command_line(&self, case: &str) -> Vec<OsString> {
        let start = [
            "env".into(),
            "-C".into(),
            self.binary.with_file_name("").into(),
            self.binary.clone().into(),
        ];
        start
            .into_iter()
            .chain(self.arguments.clone())
            .chain([format!("--deqp-case={case}").into()])
            .collect()
    }

    /// A process dies if it cannot make one package's context, so each package runs by itself.
    fn run(&self, cases: &[String], conditions: &Conditions, folder: &Path) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for cases in cases.chunk_by(|one, next| one.split('.').next() == next.split('.').next()) {
            let list = folder.join("batch.txt");
            about(&list, fs::write(&list, cases.join("\n") + "\n"))?;
            let mut arguments: Vec<OsString> = vec!["--deqp".into(), self.binary.clone().into()];
            arguments.extend(["--caselist".into(), list.into(), "--".into()]);
            arguments.extend(self.arguments.iter().cloned());
            match invoke("deqp-runner", &arguments, cases, conditions, folder) {
                Err(error) if error.to_string().contains(NO_SUCH_VERSION) => {
                    let skip = |case: &String| Record::new(case, case, Status::Skip, 0.0);
                    records.extend(cases.iter().map(skip));
                }
                outcome => records.extend(outcome?),
            }
        }
        Ok(records)
    }
}
