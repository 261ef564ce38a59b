//! A run from its options to its reports.

use super::baseline::{self, Baseline};
use super::deqp::{Deqp, MustPass};
use super::folder::{self, Folder, Plan};
use super::piglit::Piglit;
use super::report;
use super::suite::{Conditions, Suite};
use super::triage::Triage;
use super::worker::Builtin;
use super::x_server::XServer;
use crate::settings::Flags;
use crate::{Result, launch};
use indicatif::{ProgressBar, ProgressStyle};
use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use tachylite::config::{cache, settings};
use tachylite::gpu::{Device, DeviceInfo};
use tachylite::os;
use xxhash_rust::xxh3::xxh3_64;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("lists").multiple(true)))]
pub struct Options {
    /// Run a profile of piglit in place of the built-in suite
    #[arg(long, value_name = "PROFILE", num_args = 0..=1, default_missing_value = "quick")]
    piglit: Option<String>,
    /// Where piglit is, if not where its package puts it
    #[arg(long, value_name = "DIR", requires = "piglit")]
    piglit_folder: Option<PathBuf>,
    /// Run a dEQP-style binary in place of the built-in suite
    #[arg(long, value_name = "BINARY", requires = "lists", conflicts_with = "piglit")]
    deqp: Option<PathBuf>,
    /// Lists of Khronos's conformance suite, if --deqp names its `glcts`
    #[arg(
        long,
        value_name = "LIST,...",
        value_delimiter = ',',
        requires = "deqp",
        group = "lists"
    )]
    must_pass: Vec<MustPass>,
    /// A file of case names for --deqp; may be given more than once
    #[arg(long, value_name = "FILE", requires = "deqp", group = "lists")]
    caselist: Vec<PathBuf>,
    /// Arguments for the --deqp binary
    #[arg(last = true, value_name = "ARGUMENT", requires = "deqp")]
    deqp_arguments: Vec<OsString>,

    /// Run only cases whose name holds this text, in which * stands for anything; may be given more than once
    #[arg(short = 't', long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Leave out cases whose name holds this text; may be given more than once
    #[arg(short = 'x', long, value_name = "TEXT")]
    exclude: Vec<String>,
    /// Run a sample of about one case in N, chosen by name alone
    #[arg(long, value_name = "N", default_value = "1")]
    sample: NonZero<u64>,
    /// Run the Ith of N equal parts, for `conform merge` to join
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
    shard: [usize; 2],
    /// Print the names of the cases, and run none
    #[arg(long)]
    list: bool,

    /// Where the reports go. An unfinished run there is resumed
    #[arg(short, long, value_name = "DIR", default_value = "conform-results")]
    output: PathBuf,
    /// Discard an unfinished run in the output folder
    #[arg(long)]
    restart: bool,
    /// The expected results, such as an earlier run's failures.csv
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// How many cases run at once [default: the number of processors]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// The time limit of one case
    #[arg(long, value_name = "SECONDS", default_value = "60")]
    timeout: NonZero<u32>,
    /// Run each failure on this Vulkan device too, to tell whether the driver is at fault
    #[arg(long, value_name = "DEVICE")]
    reference: Option<OsString>,
    /// A variable for those runs, such as VK_DRIVER_FILES=FILE to name another driver
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_variable)]
    reference_env: Vec<(String, OsString)>,
    #[command(flatten)]
    settings: Flags,
}

fn parse_shard(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some([index.parse().ok()?, count.parse().ok()?]));
    numbers
        .filter(|[index, count]| (1..=*count).contains(index))
        .ok_or("expected I/N, with I from 1 to N")
}

fn parse_variable(text: &str) -> std::result::Result<(String, OsString), &'static str> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.into()))
}

/// Whether `name` holds the parts of `pattern` between its stars, in order.
fn matches(pattern: &str, name: &str) -> bool {
    pattern
        .split('*')
        .try_fold(name, |rest, part| Some(&rest[rest.find(part)? + part.len()..]))
        .is_some()
}

fn device() -> Result<&'static DeviceInfo> {
    Ok(Device::get().map_err(|_| "there is no Vulkan device to test")?.info())
}

fn digest(text: &str) -> String {
    format!("{:016x}", xxh3_64(text.as_bytes()))
}

pub fn progress_bar(label: &'static str, length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len} {msg} ({eta} left)");
    ProgressBar::new(length as u64)
        .with_prefix(label)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

impl Options {
    pub fn execute(mut self) -> Result {
        let suite = self.suite()?;
        let all = self.select(&*suite)?;
        let cases: Vec<String> =
            all.iter().skip(self.shard[0] - 1).step_by(self.shard[1]).cloned().collect();
        if self.list {
            cases.iter().for_each(|case| say!("{case}"));
            return Ok(ExitCode::SUCCESS);
        }
        // The run is there to find the driver's faults, which workarounds would hide.
        self.settings.default_to("quirks", "0");
        self.settings.install();
        let baseline =
            self.baseline.as_deref().map(baseline::read).transpose()?.unwrap_or_default();
        let mut folder = Folder::open(&self.output, self.plan(&*suite, &all)?, self.restart)?;
        say!("Running {} {} cases on {}", cases.len(), folder.plan.suite, folder.plan.device);

        folder::renew(&folder.scratch())?;
        let needs_server = suite.needs_display() && os::variable("DISPLAY").is_none();
        let server = needs_server.then(|| XServer::start(&folder.scratch())).transpose()?;
        let mut variables = launch::environment(&self.settings)?;
        variables.extend(server.iter().flat_map(|server| server.variables.clone()));
        let jobs =
            self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
        let conditions = Conditions { variables, jobs, timeout_seconds: self.timeout.get() };

        run_batches(&*suite, cases, &conditions, &baseline, &mut folder)?;
        Triage {
            suite: &*suite,
            conditions: &conditions,
            flags: &self.settings,
            reference: &self.reference_variables(),
            device: device()?,
        }
        .run(&mut folder)?;
        drop(server);
        report::conclude(&folder)
    }

    fn suite(&self) -> Result<Box<dyn Suite>> {
        Ok(match (&self.piglit, &self.deqp) {
            (Some(profile), _) => Box::new(Piglit::open(self.piglit_folder.as_deref(), profile)?),
            (_, Some(binary)) => {
                Box::new(Deqp::open(binary, &self.must_pass, &self.caselist, &self.deqp_arguments)?)
            }
            _ => Box::new(Builtin { command: std::env::current_exe()? }),
        })
    }

    /// The cases of all shards.
    fn select(&self, suite: &dyn Suite) -> Result<Vec<String>> {
        let mut cases = suite.cases();
        cases.retain(|name| {
            let named_in =
                |patterns: &[String]| patterns.iter().any(|pattern| matches(pattern, name));
            (self.filter.is_empty() || named_in(&self.filter))
                && !named_in(&self.exclude)
                && xxh3_64(name.as_bytes()) % self.sample == 0
        });
        if cases.is_empty() {
            Err("no case is left to run; --list without a filter shows their names".into())
        } else {
            Ok(cases)
        }
    }

    fn reference_variables(&self) -> Vec<(String, OsString)> {
        // With another driver named, the choice of device under test must not carry over.
        let device =
            self.reference.clone().or_else(|| (!self.reference_env.is_empty()).then(OsString::new));
        device
            .map(|device| ("TACHYLITE_DEVICE".to_owned(), device))
            .into_iter()
            .chain(self.reference_env.clone())
            .collect()
    }

    fn plan(&self, suite: &dyn Suite, all: &[String]) -> Result<Plan> {
        let info = device()?;
        let baseline = self.baseline.as_ref().map(std::fs::read).transpose()?;
        let conditions = (
            cache::build_id(),
            settings(),
            baseline,
            self.reference_variables(),
            &self.deqp_arguments,
        );
        Ok(Plan {
            format_version: folder::FORMAT_VERSION,
            tachylite: env!("CARGO_PKG_VERSION").to_owned(),
            suite: suite.title(),
            cases: digest(&all.join("\n")),
            shard: self.shard,
            device: format!("{} ({})", info.name, info.driver),
            conditions: digest(&format!("{conditions:?}")),
        })
    }
}

fn run_batches(
    suite: &dyn Suite,
    mut cases: Vec<String>,
    conditions: &Conditions,
    baseline: &Baseline,
    folder: &mut Folder,
) -> Result<()> {
    let total = cases.len();
    cases.retain(|case| !folder.records.contains_key(case));
    if cases.len() < total {
        say!("Resuming after {} cases", total - cases.len());
    }
    let (bar, mut regressions) = (progress_bar("testing", cases.len()), 0);
    let batch_folder = folder.scratch().join("batch");
    for batch in cases.chunks(suite.batch_size().saturating_mul(conditions.jobs)) {
        folder::renew(&batch_folder)?;
        let mut records = suite.run(batch, conditions, &batch_folder)?;
        for record in &mut records {
            let entry = baseline.get(&record.name);
            (record.baseline, record.excuse) =
                (entry.map(|entry| entry.status), entry.and_then(|entry| entry.reason.clone()));
        }
        regressions += records.iter().filter(|record| record.is_regression()).count();
        folder.add(records)?;
        bar.set_message(format!("{regressions} regressions"));
        bar.inc(batch.len() as u64);
    }
    bar.finish_and_clear();
    Ok(())
}
