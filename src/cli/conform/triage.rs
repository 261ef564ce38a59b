//! Runs each new failure again, to gather evidence and to find whose fault it is.
//!
//! A failure that is a known fault of this driver is expected from then on, as if a baseline had it.

use super::folder::{self, FAILURES, Folder};
use super::record::{Fault, Record, Status, Verdict};
use super::run::progress_bar;
use super::suite::{Conditions, Suite};
use super::{about, in_parallel};
use crate::Result;
use crate::settings::Flags;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use tachylite::config::settings;
use tachylite::gpu::{DeviceInfo, QUIRKS, Quirk};
use xxhash_rust::xxh3::xxh3_64;

// What the library logs, by which a log is judged.
const VALIDATION_ERROR: &str = "Vulkan validation:";
const NO_VALIDATION_LAYER: &str = "validation layer is not installed";
const INTERNAL_FAULT: &str = "fault in Tachylite itself";

pub struct Triage<'a> {
    pub suite: &'a dyn Suite,
    pub conditions: &'a Conditions,
    pub flags: &'a Flags,
    /// The variables that choose the reference device; none if there is none.
    pub reference: &'a [(String, OsString)],
    pub device: &'a DeviceInfo,
}

/// A case's run: the status of it and of each subtest, and what it logged.
struct Rerun {
    statuses: BTreeMap<String, Status>,
    log: String,
}

impl Rerun {
    fn status(&self, record: &Record) -> Status {
        self.statuses.get(&record.name).copied().unwrap_or(Status::Missing)
    }
}

/// How a case fares with the workarounds for the driver under test, and with all but one of them.
#[derive(Default)]
struct QuirkReruns {
    with_all: Option<Rerun>,
    without: Vec<(&'static Quirk, Rerun)>,
}

impl QuirkReruns {
    /// The known fault that makes this test fail, if a workaround makes it pass.
    fn cure(&self, record: &Record) -> Option<String> {
        if self.with_all.as_ref()?.status(record) >= Status::Skip {
            return None;
        }
        let (quirk, _) =
            self.without.iter().find(|(_, rerun)| rerun.status(record).is_failure())?;
        Some(format!(
            "{} ({}; the quirk `{}` avoids it)",
            quirk.fault(),
            quirk.drivers(),
            quirk.name
        ))
    }
}

fn switch(name: &str, value: impl Into<OsString>) -> (String, OsString) {
    (format!("TACHYLITE_{name}"), value.into())
}

impl Triage<'_> {
    pub fn run(&self, folder: &mut Folder) -> Result<()> {
        let mut by_case: BTreeMap<String, Vec<Record>> = BTreeMap::new();
        let unjudged = |record: &&Record| {
            record.is_regression() && record.status.is_failure() && record.verdict.is_none()
        };
        for record in folder.records.values().filter(unjudged) {
            by_case.entry(record.case.clone()).or_default().push(record.clone());
        }
        let failures: Vec<_> = by_case.into_iter().collect();
        let (bar, evidence, folder) = (
            progress_bar("finding faults", failures.len()),
            folder.path.join(FAILURES),
            Mutex::new(folder),
        );
        in_parallel(&failures, self.conditions.jobs, |_, (case, records)| {
            let judged = self.examine(case, records.clone(), &evidence)?;
            bar.inc(1);
            folder.lock().add(judged)
        })?;
        bar.finish_and_clear();
        Ok(())
    }

    fn examine(
        &self,
        case: &str,
        mut records: Vec<Record>,
        evidence: &Path,
    ) -> Result<Vec<Record>> {
        let name = folder_name(case);
        let path = evidence.join(&name);
        let watched = [("VALIDATE", "1"), ("LOG", "1"), ("CACHE", "0")]
            .map(|(name, value)| switch(name, value));
        let validated = self.rerun(
            case,
            watched.into_iter().chain([switch("DUMP_SHADERS", path.join("shaders"))]),
            &path,
        )?;
        about(&path, std::fs::write(path.join("command.sh"), self.script(case)?))?;
        // A failure that the layer hides is a flake only if it is gone without the layer too.
        let hidden = records.iter().any(|record| !validated.status(record).is_failure());
        let plain = hidden.then(|| self.rerun(case, [], &path.join("plain"))).transpose()?;
        let with_quirks = self.quirk_reruns(case, &records, &path)?;
        // The reference is there to be right, so its own known faults are worked around.
        let on_reference = [switch("QUIRKS", "1")].into_iter().chain(self.reference.to_vec());
        let reference = (!self.reference.is_empty())
            .then(|| self.rerun(case, on_reference, &path.join("reference")))
            .transpose()?;
        for record in &mut records {
            let passed_twice = plain.as_ref().is_some_and(|plain| {
                plain.status(record).max(validated.status(record)) < Status::Skip
            });
            let is_valid = judge(&validated.log, None).0 != Fault::Tachylite;
            let known = with_quirks
                .cure(record)
                .or_else(|| self.suite.known_fault(case, self.device).map(str::to_owned));
            let (fault, reason) = if passed_twice {
                record.status = Status::Flake;
                (Fault::Undecided, "it passed when it was run again".to_owned())
            } else if let Some(known) = known.filter(|_| is_valid) {
                (record.baseline, record.excuse) = (Some(record.status), Some(known.clone()));
                (Fault::Driver, known)
            } else {
                let on_reference = reference.as_ref().map(|reference| reference.status(record));
                let (fault, reason) = judge(&validated.log, on_reference);
                (fault, reason.to_owned())
            };
            record.verdict = Some(Verdict { fault, reason, folder: name.clone() });
        }
        Ok(records)
    }

    /// Runs a case with this driver's workarounds on. If that helps, it leaves out each in turn.
    fn quirk_reruns(&self, case: &str, records: &[Record], path: &Path) -> Result<QuirkReruns> {
        let affects = |quirk: &&Quirk| quirk.affects(self.device.driver_release);
        let quirks: Vec<&Quirk> = QUIRKS.iter().filter(affects).collect();
        let mut reruns = QuirkReruns::default();
        if settings().quirks || quirks.is_empty() {
            return Ok(reruns);
        }
        let (on, path) = (switch("QUIRKS", "1"), path.join("quirks"));
        let with_all = self.rerun(case, [on.clone()], &path)?;
        if records.iter().any(|record| with_all.status(record) < Status::Skip) {
            for quirk in quirks {
                let mask = [&settings().mask_vulkan[..], &[quirk.name.to_owned()]].concat();
                let variables = [on.clone(), switch("MASK_VULKAN", mask.join(","))];
                reruns.without.push((quirk, self.rerun(case, variables, &path.join(quirk.name))?));
            }
        }
        reruns.with_all = Some(with_all);
        Ok(reruns)
    }

    fn rerun(
        &self,
        case: &str,
        variables: impl IntoIterator<Item = (String, OsString)>,
        path: &Path,
    ) -> Result<Rerun> {
        folder::renew(path)?;
        let conditions = Conditions { jobs: 1, ..self.conditions.with(variables) };
        let records = self.suite.run(&[case.to_owned()], &conditions, path)?;
        Ok(Rerun {
            statuses: records.into_iter().map(|record| (record.name, record.status)).collect(),
            log: folder::logs(path),
        })
    }

    /// A shell script that runs the case as the run did.
    fn script(&self, case: &str) -> Result<String> {
        let assignments = self
            .flags
            .variables()
            .map(|(name, value)| format!("export {name}={}\n", quoted(value)));
        let words = [std::env::current_exe()?.into(), "run".into(), "--".into()]
            .into_iter()
            .chain(self.suite.command_line(case));
        let words: Vec<String> = words.map(|word| quoted(&word)).collect();
        Ok(format!("#!/bin/sh\n{}exec {}\n", assignments.collect::<String>(), words.join(" ")))
    }
}

fn judge(log: &str, on_reference: Option<Status>) -> (Fault, &'static str) {
    match on_reference {
        _ if log.contains(VALIDATION_ERROR) => {
            (Fault::Tachylite, "the validation layer found invalid Vulkan usage")
        }
        _ if log.contains(INTERNAL_FAULT) => {
            (Fault::Tachylite, "the library met an internal error")
        }
        _ if log.contains(NO_VALIDATION_LAYER) => {
            (Fault::Undecided, "the Vulkan validation layer is not installed")
        }
        None => {
            (Fault::Undecided, "the Vulkan usage is valid; name a --reference device to tell more")
        }
        Some(Status::Skip) => {
            (Fault::Undecided, "the Vulkan usage is valid, but the reference cannot run the test")
        }
        Some(status) if status.is_failure() => {
            (Fault::Tachylite, "it fails on the reference too, unless the test itself is wrong")
        }
        Some(_) => {
            (Fault::Driver, "the Vulkan usage is valid, and the test passes on the reference")
        }
    }
}

/// A safe file name that is the case's alone.
fn folder_name(case: &str) -> String {
    let safe = |character: char| if character.is_ascii_alphanumeric() { character } else { '_' };
    format!(
        "{}-{:08x}",
        case.chars().take(120).map(safe).collect::<String>(),
        xxh3_64(case.as_bytes()) as u32
    )
}

fn quoted(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain = !word.is_empty()
        && word
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "_-./@=".contains(character));
    if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invalid_usage_is_ours_whatever_the_reference_does() {
        assert_eq!(judge(VALIDATION_ERROR, Some(Status::Pass)).0, Fault::Tachylite);
        assert_eq!(judge("", Some(Status::Pass)).0, Fault::Driver);
        assert_eq!(judge(NO_VALIDATION_LAYER, Some(Status::Pass)).0, Fault::Undecided);
    }

    #[test]
    fn a_name_stays_text_in_a_path_and_in_a_script() {
        assert!(folder_name("../a b/$(x)").starts_with("___a_b___x_-"));
        assert_eq!(quoted("it's $(x)".as_ref()), r"'it'\''s $(x)'");
    }
}
