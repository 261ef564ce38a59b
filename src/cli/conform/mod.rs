//! `tachylite conform`: runs a test suite on a Vulkan driver, and says whose fault each failure is.
//!
//! A [`suite::Suite`] lists cases and runs them. `run` feeds it batches and keeps every outcome in
//! the [`folder`]'s journal, `triage` runs each new failure again, and `report` writes the results.

mod baseline;
pub mod builtin;
mod compare;
mod deqp;
mod folder;
mod piglit;
mod record;
mod report;
mod run;
mod runner;
mod suite;
mod triage;
mod worker;
mod x_server;

use crate::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Conform {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Options,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Join the shards of a run into one set of reports
    Merge {
        /// The shards' output folders
        #[arg(required = true, value_name = "DIR")]
        shards: Vec<PathBuf>,
        /// Where the joined reports go
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// Compare two runs or two drivers; fails if the second is worse in any test
    Diff {
        /// An output folder, or a CSV file of results
        before: PathBuf,
        /// Another
        after: PathBuf,
    },
    /// Run built-in cases in this process, as a run's workers do
    Case {
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        /// Save the pictures of a failed case here
        #[arg(long, value_name = "DIR")]
        pictures: Option<PathBuf>,
    },
}

impl Conform {
    pub fn execute(self) -> Result {
        match self.command {
            None => self.run.execute(),
            Some(Command::Merge { shards, output }) => compare::merge(&shards, &output),
            Some(Command::Diff { before, after }) => compare::diff(&before, &after),
            Some(Command::Case { names, pictures }) => worker::serve(&names, pictures.as_deref()),
        }
    }
}

/// Names the file in an I/O error.
fn about<T>(path: &std::path::Path, outcome: std::io::Result<T>) -> Result<T> {
    Ok(outcome.map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Applies `work` to every item, on up to `jobs` threads.
fn in_parallel<T: Sync>(
    items: &[T],
    jobs: usize,
    work: impl Fn(usize, &T) -> Result<()> + Sync,
) -> Result<()> {
    let queue = parking_lot::Mutex::new(items.iter().enumerate());
    let next = || queue.lock().next();
    let drain = || std::iter::from_fn(next).try_for_each(|(index, item)| work(index, item));
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs.min(items.len())).map(|_| scope.spawn(drain)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().map_err(|_| "a job failed")?)
    })
}
