//! What every source of tests offers to a run.

use super::record::Record;
use crate::Result;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use tachylite::gpu::DeviceInfo;

/// How a batch of cases is to be run.
#[derive(Clone)]
pub struct Conditions {
    pub variables: Vec<(String, OsString)>,
    pub jobs: usize,
    pub timeout_seconds: u32,
}

impl Conditions {
    /// The same with more variables, which beat the others.
    pub fn with(&self, variables: impl IntoIterator<Item = (String, OsString)>) -> Self {
        Self { variables: self.variables.iter().cloned().chain(variables).collect(), ..*self }
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .envs(self.variables.iter().map(|(name, value)| (name, value)))
            .stdin(std::process::Stdio::null());
        command
    }
}

pub trait Suite: Sync {
    fn title(&self) -> String;

    /// Every case's name, in an order that is the same on every machine.
    fn cases(&self) -> Vec<String>;

    /// How many cases each job gets between two entries in the journal.
    fn batch_size(&self) -> usize;

    fn needs_display(&self) -> bool;

    /// What a known driver does wrong in this case, where no workaround exists.
    fn known_fault(&self, _case: &str, _device: &DeviceInfo) -> Option<&'static str> {
        None
    }

    /// The words of a command that runs one case by itself.
    fn command_line(&self, case: &str) -> Vec<OsString>;

    /// Runs cases, and leaves the `*.log` and `*.png` files of those that fail in the empty `folder`.
    fn run(&self, cases: &[String], conditions: &Conditions, folder: &Path) -> Result<Vec<Record>>;
}
