//! Mesa's `piglit-runner` and `deqp-runner`, which isolate crashes and run each failure twice.
//!
//! They write their results only when they end, so each call gets a list of just one batch.

use super::baseline;
use super::record::{Record, Status};
use super::suite::Conditions;
use crate::Result;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::Path;

/// Runs `runner` with `arguments` after the common ones, and reads what it found.
pub fn invoke(
    runner: &str,
    arguments: &[OsString],
    cases: &[String],
    conditions: &Conditions,
    folder: &Path,
) -> Result<Vec<Record>> {
    let results = folder.join("results.csv");
    _ = std::fs::remove_file(&results);
    let mut command = conditions.command(runner);
    command.args([
        "run",
        "--jobs",
        &conditions.jobs.to_string(),
        "--timeout",
        &conditions.timeout_seconds.to_string(),
    ]);
    let output =
        command.arg("--output").arg(folder).args(arguments).output().map_err(
            |error| match error.kind() {
                ErrorKind::NotFound => format!(
                    "{runner} is not on the PATH; `cargo install deqp-runner --locked` installs it"
                ),
                _ => format!("cannot run {runner}: {error}"),
            },
        )?;
    if !results.exists() {
        return Err(format!(
            "{runner} stopped ({}): {}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    let mut unreported: BTreeSet<&str> = cases.iter().map(String::as_str).collect();
    let known = unreported.clone();
    let mut records = Vec::new();
    for (name, entry) in baseline::read(&results)? {
        let parents = name.rmatch_indices('@').map(|(end, _)| &name[..end]);
        if let Some(case) =
            std::iter::once(&name[..]).chain(parents).find_map(|case| known.get(case))
        {
            unreported.remove(&name[..]);
            records.push(Record::new(&name, case, entry.status, entry.seconds));
        }
    }
    records
        .extend(unreported.into_iter().map(|case| Record::new(case, case, Status::Missing, 0.0)));
    Ok(records)
}
