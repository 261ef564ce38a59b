//! A run's output folder: what was asked for, and a journal of every outcome so far.
//!
//! The journal only grows, a batch to a line, and a later record replaces an earlier one of the same
//! name. So a run that is killed at any moment can go on from its last whole line.

use super::about;
use super::record::Record;
use crate::Result;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use tachylite::config::paths::write_atomically;

pub const FORMAT_VERSION: u32 = 1;
const PLAN: &str = "run.json";
const JOURNAL: &str = "journal.jsonl";
pub const FAILURES: &str = "failures";
const SCRATCH: &str = "scratch";

/// What a run is of. It resumes only if all of this is the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub format_version: u32,
    pub tachylite: String,
    pub suite: String,
    /// A hash of the names of the cases of all shards.
    pub cases: String,
    /// The shard's number, from 1, and how many there are.
    pub shard: [usize; 2],
    pub device: String,
    /// A hash of the build, the settings and the other options that bear on the results.
    pub conditions: String,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(flatten)]
    plan: Plan,
    finished: bool,
}

pub type Records = BTreeMap<String, Record>;

pub struct Folder {
    pub path: PathBuf,
    pub plan: Plan,
    pub records: Records,
    journal: File,
}

fn read_plan(folder: &Path) -> Result<Stored> {
    let path = folder.join(PLAN);
    let stored = serde_json::from_slice::<Stored>(&about(&path, fs::read(&path))?).ok();
    let stored = stored.filter(|stored| stored.plan.format_version == FORMAT_VERSION);
    Ok(stored
        .ok_or_else(|| format!("{} is damaged, or is from another release", path.display()))?)
}

/// The records of the journal's whole lines, and how many bytes those take.
fn read_journal(folder: &Path) -> Result<(Records, u64)> {
    let path = folder.join(JOURNAL);
    let (mut records, mut length) = (Records::new(), 0);
    for line in about(&path, fs::read(&path))?.split_inclusive(|byte| *byte == b'\n') {
        let Some(Ok(batch)) = line.strip_suffix(b"\n").map(serde_json::from_slice::<Vec<Record>>)
        else {
            break;
        };
        records.extend(batch.into_iter().map(|record| (record.name.clone(), record)));
        length += line.len() as u64;
    }
    Ok((records, length))
}

/// The plan and the records of a finished run.
pub fn read_finished(folder: &Path) -> Result<(Plan, Records)> {
    match read_plan(folder)? {
        Stored { plan, finished: true } => Ok((plan, read_journal(folder)?.0)),
        _ => Err(format!(
            "the run in {} has not finished; give its command again to resume it",
            folder.display()
        )
        .into()),
    }
}

impl Folder {
    /// Goes on with an unfinished run of this plan, or else starts afresh in a folder that is ours.
    pub fn open(path: &Path, plan: Plan, restart: bool) -> Result<Self> {
        about(path, fs::create_dir_all(path))?;
        let path = about(path, path.canonicalize())?;
        let is_ours = path.join(JOURNAL).exists();
        if !is_ours && about(&path, fs::read_dir(&path))?.next().is_some() {
            return Err(format!(
                "{} holds other files; name a new or an empty folder",
                path.display()
            )
            .into());
        }
        let journal =
            about(&path, File::options().append(true).create(true).open(path.join(JOURNAL)))?;
        if let Err(fs::TryLockError::WouldBlock) = journal.try_lock() {
            return Err(format!("another run is using {}", path.display()).into());
        }
        let earlier =
            (path.join(PLAN).exists() && !restart).then(|| read_plan(&path)).transpose()?;
        let (records, length) = match earlier.filter(|earlier| !earlier.finished) {
            Some(earlier) if earlier.plan == plan => read_journal(&path)?,
            Some(_) => {
                let advice = "give its own command to resume it, or --restart to discard it";
                return Err(format!(
                    "{} holds an unfinished run of something else; {advice}",
                    path.display()
                )
                .into());
            }
            None => {
                _ = fs::remove_file(path.join(PLAN));
                _ = fs::remove_dir_all(path.join(FAILURES));
                Default::default()
            }
        };
        about(&path, journal.set_len(length))?;
        let folder = Self { path, plan, records, journal };
        folder.write_plan(false).map(|()| folder)
    }

    fn write_plan(&self, finished: bool) -> Result<()> {
        self.write(
            PLAN,
            &serde_json::to_string_pretty(&Stored { plan: self.plan.clone(), finished })?,
        )
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.path.join(name);
        about(&path, write_atomically(&path, &[text.as_bytes()]))
    }

    pub fn add(&mut self, batch: Vec<Record>) -> Result<()> {
        let line = serde_json::to_string(&batch)? + "\n";
        about(
            &self.path,
            self.journal.write_all(line.as_bytes()).and_then(|()| self.journal.sync_data()),
        )?;
        self.records.extend(batch.into_iter().map(|record| (record.name.clone(), record)));
        Ok(())
    }

    /// Room for files that end with the run.
    pub fn scratch(&self) -> PathBuf {
        self.path.join(SCRATCH)
    }

    pub fn finish(&self) -> Result<()> {
        _ = fs::remove_dir_all(self.scratch());
        self.write_plan(true)
    }
}

/// Makes `path` an empty folder.
pub fn renew(path: &Path) -> Result<()> {
    _ = fs::remove_dir_all(path);
    about(path, fs::create_dir_all(path))
}

/// The files of a folder that have this extension, by name.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    files.retain(|path| path.extension().is_some_and(|found| found == extension));
    files.sort();
    files
}

/// The text of all the logs in a folder.
pub fn logs(folder: &Path) -> String {
    let read = |path| Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned());
    files(folder, "log").into_iter().filter_map(read).collect()
}
