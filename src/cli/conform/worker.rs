//! Runs the built-in suite in worker processes, so that a crash or a hang costs one case.
//!
//! A worker is `tachylite conform case NAME...`. It prints `name,Status` as each case ends.

use super::record::{Record, Status};
use super::suite::{Conditions, Suite};
use super::{about, builtin, in_parallel};
use crate::Result;
use parking_lot::Mutex;
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{ExitCode, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use tachylite::gpu::DeviceInfo;

pub fn serve(names: &[String], pictures: Option<&Path>) -> Result {
    let (cases, mut code) = (builtin::cases(), ExitCode::SUCCESS);
    for name in names {
        let case = cases
            .iter()
            .find(|case| case.name == *name)
            .ok_or_else(|| format!("there is no case named {name}"))?;
        let status = match case.run(pictures) {
            None => Status::Skip,
            Some(Ok(())) => Status::Pass,
            Some(Err(problem)) => {
                eprintln!("{name}: {problem}");
                code = ExitCode::FAILURE;
                Status::Fail
            }
        };
        say!("{name},{status}");
    }
    Ok(code)
}

pub struct Builtin {
    pub command: PathBuf,
}

impl Builtin {
    /// Runs one worker, and gives the outcomes up to and including the case that stopped it.
    fn run_worker(
        &self,
        cases: &[String],
        conditions: &Conditions,
        folder: &Path,
        log: &File,
    ) -> Result<Vec<Record>> {
        let mut command = conditions.command(&self.command);
        command.args(["conform", "case", "--pictures"]).arg(folder).args(cases);
        let mut child =
            about(&self.command, command.stdout(Stdio::piped()).stderr(log.try_clone()?).spawn())?;
        let output = BufReader::new(child.stdout.take().ok_or("a worker has no output")?);
        let (sender, statuses) = mpsc::channel();
        std::thread::spawn(move || {
            // Drivers and layers print here too.
            let status =
                |line: Vec<u8>| Status::parse(String::from_utf8_lossy(&line).rsplit_once(',')?.1);
            output
                .split(b'\n')
                .map_while(|line| line.ok())
                .filter_map(status)
                .try_for_each(|status| sender.send(status))
        });
        let mut records = Vec::new();
        for case in cases {
            let start = Instant::now();
            let outcome =
                statuses.recv_timeout(Duration::from_secs(conditions.timeout_seconds.into()));
            let status = outcome.unwrap_or_else(|cause| {
                if cause == RecvTimeoutError::Timeout { Status::Timeout } else { Status::Crash }
            });
            records.push(Record::new(case, case, status, start.elapsed().as_secs_f32()));
            if outcome.is_err() {
                break;
            }
        }
        _ = child.kill();
        child.wait()?;
        Ok(records)
    }
}

impl Suite for Builtin {
    fn title(&self) -> String {
        "built-in".to_owned()
    }

    fn cases(&self) -> Vec<String> {
        builtin::cases().into_iter().map(|case| case.name).collect()
    }

    fn batch_size(&self) -> usize {
        24
    }

    fn needs_display(&self) -> bool {
        false
    }

    fn known_fault(&self, case: &str, device: &DeviceInfo) -> Option<&'static str> {
        builtin::known_fault(case, device)
    }

    fn command_line(&self, case: &str) -> Vec<OsString> {
        vec![self.command.clone().into(), "conform".into(), "case".into(), case.into()]
    }

    fn run(&self, cases: &[String], conditions: &Conditions, folder: &Path) -> Result<Vec<Record>> {
        let shares: Vec<_> = cases.chunks(cases.len().div_ceil(conditions.jobs).max(1)).collect();
        let records = Mutex::new(Vec::new());
        in_parallel(&shares, conditions.jobs, |index, share| {
            let log = about(folder, File::create(folder.join(format!("worker-{index}.log"))))?;
            let mut rest = *share;
            while !rest.is_empty() {
                let done = self.run_worker(rest, conditions, folder, &log)?;
                rest = &rest[done.len()..];
                records.lock().extend(done);
            }
            Ok(())
        })?;
        Ok(records.into_inner())
    }
}
