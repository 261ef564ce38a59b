//! What is known about one test.

use serde::{Deserialize, Serialize};
use std::fmt;

/// The statuses of deqp-runner, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    Pass,
    Warn,
    Flake,
    Skip,
    Fail,
    Missing,
    Timeout,
    Crash,
}

impl Status {
    /// Reads a status of deqp-runner's, which may be relative to a baseline.
    pub fn parse(text: &str) -> Option<Self> {
        let improved =
            text.strip_prefix("UnexpectedImprovement(").and_then(|text| text.strip_suffix(')'));
        match improved.unwrap_or(text) {
            "ExpectedFail" => Some(Self::Fail),
            "KnownFlake" => Some(Self::Flake),
            "UnexpectedPass" => Some(Self::Pass),
            name => serde_json::from_value(name.into()).ok(),
        }
    }

    pub fn is_failure(self) -> bool {
        self >= Self::Fail
    }

    /// Whether this is a regression from `before`, which is `None` for a test that a baseline omits.
    pub fn is_worse_than(self, before: Option<Self>) -> bool {
        match before {
            Some(before) if before < Self::Skip => self >= Self::Skip,
            Some(before) if before.is_failure() => before == Self::Fail && self > before,
            _ => self.is_failure(),
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fault {
    Tachylite,
    Driver,
    Undecided,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    pub fault: Fault,
    pub reason: String,
    /// The name of the folder of evidence, inside `failures`.
    pub folder: String,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let whose = match self.fault {
            Fault::Tachylite => "Tachylite's fault",
            Fault::Driver => "the driver's fault",
            Fault::Undecided => "undecided",
        };
        write!(formatter, "{whose}: {}", self.reason)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub name: String,
    /// The case to run for it, which differs from the name for a subtest.
    pub case: String,
    pub status: Status,
    pub seconds: f32,
    pub baseline: Option<Status>,
    /// The baseline's reason for expecting a failure.
    pub excuse: Option<String>,
    pub verdict: Option<Verdict>,
    /// The test's program is not installed, which says nothing about the driver.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absent: bool,
}

impl Record {
    pub fn new(name: &str, case: &str, status: Status, seconds: f32) -> Self {
        Self {
            name: name.to_owned(),
            case: case.to_owned(),
            status,
            seconds,
            baseline: None,
            excuse: None,
            verdict: None,
            absent: false,
        }
    }

    pub fn is_regression(&self) -> bool {
        !self.absent && self.status.is_worse_than(self.baseline)
    }

    /// The group that totals are given for, such as `spec@glsl-1.10` or `dEQP-GLES2.functional.clipping`.
    pub fn feature(&self) -> &str {
        let (separator, depth) = match &self.case {
            case if case.starts_with("spec@") => ('@', 2),
            case if case.contains('@') => ('@', 1),
            _ => ('.', 3),
        };
        self.case
            .match_indices(separator)
            .take(depth)
            .last()
            .map_or(&self.case, |(end, _)| &self.case[..end])
    }
}
