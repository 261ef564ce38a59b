//! Compiles a sequence, runs it on one GL, and compares the results of two.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::sequence::Choice;

const SWIFTSHADER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";
pub const DIFFERENT: &str = "different results";
const SECONDS_FOR_A_RUN: &str = "300";

/// A GL to run sequences on.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Player {
    pub driver: Driver,
    pub mask: String,
    /// It finishes after every line, and neither merges nor reorders.
    pub stepwise: bool,
    pub validated: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Driver {
    /// Tachylite on the Vulkan driver that the environment gives.
    #[default]
    Tachylite,
    /// Tachylite on SwiftShader.
    SwiftShader,
    /// Mesa's own GL, without Tachylite.
    Llvmpipe,
}

impl fmt::Display for Player {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}", self.driver)?;
        if !self.mask.is_empty() && self.driver != Driver::Llvmpipe {
            write!(formatter, " --mask-vulkan {}", self.mask)?;
        }
        formatter.write_str(if self.stepwise { " (stepwise)" } else { "" })
    }
}

/// Something that must not happen.
pub struct Fault {
    /// What two faults share if they are likely to have one cause.
    pub kind: String,
    pub details: String,
}

/// A compiled C program, which is deleted with this value.
pub struct Program(tempfile::TempDir);

impl Program {
    pub fn compile(source: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("harness.h"), include_str!("harness.h")).unwrap();
        std::fs::write(folder.path().join("sequence.c"), source).unwrap();
        let mut compiler = Command::new("cc");
        compiler.args(["sequence.c", "-o", "sequence", "-lGL", "-lEGL"]).current_dir(&folder);
        let output = compiler.output().expect("a C compiler");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self(folder)
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("sequence")
    }
}

impl Player {
    fn run(&self, program: &Program, steps: &str) -> Output {
        let mut command = Command::new("timeout");
        command.arg(SECONDS_FOR_A_RUN);
        if self.driver == Driver::Llvmpipe {
            command.env("LIBGL_ALWAYS_SOFTWARE", "1").env("GALLIUM_DRIVER", "llvmpipe");
        } else {
            let built = env!("CARGO_BIN_EXE_tachylite");
            command.arg(crate::variable("COMMAND").unwrap_or(built.into()));
            command.args(["run", "--cache=0", "--mask-vulkan", &self.mask]);
            command.args(self.validated.then_some("--validate"));
            if self.stepwise {
                command.args(["--merge-draws=0", "--reorder-uploads=0"]);
            }
        }
        if self.driver == Driver::SwiftShader {
            command.env("VK_ICD_FILENAMES", SWIFTSHADER).env("VK_DRIVER_FILES", SWIFTSHADER);
        }
        // The pictures are tiny, so Mesa's time goes to optimising shaders and waking threads.
        command.env("GALLIVM_PERF", "nopt").env("LP_NUM_THREADS", "1");
        command.arg(program.path()).arg(steps).args(self.stepwise.then_some("stepwise"));
        command.output().expect("the `timeout` command")
    }

    /// The extensions and versions that it has, or `None` if it is not installed.
    pub fn features(&self, probe: &Program) -> Option<BTreeSet<String>> {
        if self.driver == Driver::SwiftShader && !Path::new(SWIFTSHADER).exists() {
            return None;
        }
        let output = self.run(probe, "");
        let text = String::from_utf8_lossy(&output.stdout);
        if self.driver == Driver::Llvmpipe && !text.contains("llvmpipe") {
            return None;
        }
        assert!(output.status.success(), "{self}: {}", String::from_utf8_lossy(&output.stderr));
        let versions = ["3.0", "3.2", "3.3", "4.1", "4.3"].into_iter().filter(|v| **v <= text[..3]);
        let extensions = text.split_whitespace().filter_map(|word| word.strip_prefix("GL_"));
        Some(versions.chain(extensions).map(str::to_owned).collect())
    }

    /// What the chosen steps show. A crash, a GL error and invalid use of Vulkan are faults.
    pub fn play(&self, program: &Program, taken: &Choice) -> Result<Vec<u8>, Fault> {
        let steps: String = taken.iter().map(|&taken| if taken { '1' } else { '0' }).collect();
        let output = self.run(program, &steps);
        let log = String::from_utf8_lossy(&output.stderr);
        // A mask may name what this device lacks anyway.
        let is_ours = |line: &&str| {
            line.starts_with("sequence: ")
                || (line.starts_with("tachylite: ") && !line.contains("cannot mask"))
        };
        let kind = match log.lines().find(is_ours) {
            Some(line) => {
                let mut words = line.split_whitespace();
                let rule =
                    words.find(|word| word.starts_with("VUID-") || word.starts_with("SYNC-"));
                rule.map_or_else(|| line.chars().take(24).collect(), str::to_owned)
            }
            None if output.status.success() => return Ok(output.stdout),
            None => output.status.to_string(),
        };
        let log: String = log.chars().take(2000).collect();
        Err(Fault { kind, details: format!("{self} ends with {}:\n{log}", output.status) })
    }
}

/// The source of the program that [`Player::features`] runs.
pub const PROBE: &str = "#include \"harness.h\"\nint main(void) { start(0); printf(\"%s %s %s\", \
    glGetString(GL_VERSION), glGetString(GL_RENDERER), glGetString(GL_EXTENSIONS)); }";

/// Takes the name and the bytes of one result from the front of a program's output.
fn next_result<'a>(output: &mut &'a [u8]) -> Option<(&'a str, &'a [u8])> {
    let end = output.iter().position(|&byte| byte == b'\n')?;
    let (size, name) = std::str::from_utf8(&output[..end]).ok()?.split_once(' ')?;
    let bytes;
    (bytes, *output) = output[end + 1..].split_at_checked(size.parse().ok()?)?;
    Some((name, bytes))
}

/// Requires that two programs showed the same bytes, to within `tolerance`.
pub fn compare(mut actual: &[u8], mut expected: &[u8], tolerance: u8) -> Result<(), Fault> {
    let fault = |details| Err(Fault { kind: DIFFERENT.to_owned(), details });
    while let Some((name, wanted)) = next_result(&mut expected) {
        let got = next_result(&mut actual).map_or(&[][..], |(_, bytes)| bytes);
        if got.len() != wanted.len() {
            return fault(format!("{name} has {} bytes, not {}", got.len(), wanted.len()));
        }
        let words = got.chunks(4).zip(wanted.chunks(4)).enumerate();
        let differ = |got: &[u8], wanted: &[u8]| {
            got != wanted && got.iter().zip(wanted).any(|(a, b)| a.abs_diff(*b) > tolerance)
        };
        let mut wrong = words.filter(|(_, (got, wanted))| differ(got, wanted));
        if let Some((at, (got, wanted))) = wrong.next() {
            let (byte, more) = (at * 4, wrong.count());
            return fault(format!(
                "{name} at byte {byte} is {got:?}, not {wanted:?}; {more} more words differ"
            ));
        }
    }
    Ok(())
}
