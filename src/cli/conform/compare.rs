//! `conform merge` and `conform diff`.

use super::folder::{self, FAILURES, Folder, Plan};
use super::{about, baseline, report};
use crate::Result;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub fn merge(paths: &[PathBuf], output: &Path) -> Result {
    let shards =
        paths.iter().map(|path| folder::read_finished(path)).collect::<Result<Vec<_>>>()?;
    let first = &shards[0].0;
    let mut numbers = BTreeSet::new();
    for (path, (plan, _)) in paths.iter().zip(&shards) {
        if (&plan.suite, &plan.cases, plan.shard[1]) != (&first.suite, &first.cases, first.shard[1])
        {
            return Err(format!(
                "{} and {} are not shards of one run",
                paths[0].display(),
                path.display()
            )
            .into());
        }
        if !numbers.insert(plan.shard[0]) {
            return Err(format!("shard {}/{} is given twice", plan.shard[0], plan.shard[1]).into());
        }
        if output.canonicalize().ok() == path.canonicalize().ok() {
            return Err("the output folder must not be one of the shards".into());
        }
    }
    if let Some(missing) = (1..=first.shard[1]).find(|number| !numbers.contains(number)) {
        return Err(format!("shard {missing}/{} is missing", first.shard[1]).into());
    }
    let devices: BTreeSet<&str> = shards.iter().map(|(plan, _)| &plan.device[..]).collect();
    let plan = Plan {
        shard: [1, 1],
        device: Vec::from_iter(devices).join("; "),
        conditions: "merged".to_owned(),
        ..first.clone()
    };
    let mut merged = Folder::open(output, plan, false)?;
    for (path, (_, records)) in paths.iter().zip(shards) {
        merged.add(records.into_values().collect())?;
        if path.join(FAILURES).exists() {
            about(path, copy_tree(&path.join(FAILURES), &merged.path.join(FAILURES)))?;
        }
    }
    report::conclude(&merged)
}

/// Copies folders and plain files, and no links.
fn copy_tree(source: &Path, destination: &Path) -> std::io::Result<()> {
    fs::create_dir_all(destination)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        let (kind, copy) = (entry.file_type()?, destination.join(entry.file_name()));
        if kind.is_dir() {
            copy_tree(&entry.path(), &copy)?;
        } else if kind.is_file() {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}

pub fn diff(before: &Path, after: &Path) -> Result {
    let read = |path: &Path| {
        if path.is_dir() {
            folder::read_finished(path).and_then(|_| baseline::read(&path.join("results.csv")))
        } else {
            baseline::read(path)
        }
    };
    let (before, after) = (read(before)?, read(after)?);
    let (mut worse, mut others) = (0, 0);
    for name in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
        let [old, new] =
            [&before, &after].map(|results| results.get(name).map(|entry| entry.status));
        if old != new {
            let is_worse = new.is_some_and(|new| new.is_worse_than(old));
            *if is_worse { &mut worse } else { &mut others } += 1;
            let [old, new] = [old, new].map(|status| {
                status.map_or_else(|| "absent".to_owned(), |status| status.to_string())
            });
            say!("{} {name}: {old} -> {new}", if is_worse { "worse  " } else { "changed" });
        }
    }
    say!("{worse} worse, {others} otherwise changed");
    Ok(if worse == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
