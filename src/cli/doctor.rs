//! `tachylite doctor`: why a program gets the GL that it gets, and whether ours draws.

use crate::conform::builtin;
use crate::info::Survey;
use crate::settings::Flags;
use crate::{Result, launch, loader};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use tachylite::config::TABLE;
use tachylite::gl::features::{self, VERSIONS};
use tachylite::gl::{self, Api};
use tachylite::gpu::Device;
use tachylite::os;

#[derive(clap::Args)]
pub struct Doctor {
    /// Print JSON, for a bug report
    #[arg(long)]
    json: bool,
    /// Save the test picture as a PNG file
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    settings: Flags,
}

/// A version that the device does not reach.
#[derive(Serialize)]
struct Unreached {
    version: String,
    /// The Vulkan features that this version adds to the needs, and the device lacks.
    missing: Vec<&'static str>,
}

#[derive(Serialize)]
struct Findings {
    format_version: u32,
    #[serde(flatten)]
    survey: Survey,
    loaded: Vec<loader::Loaded>,
    /// The libraries that `tachylite run` offers, or why there are none.
    run_offers: std::result::Result<Vec<String>, String>,
    profiles: Vec<String>,
    variables: Vec<String>,
    unreached: Vec<Unreached>,
    /// The features that the device lacks and that have a fallback, each with what happens instead.
    emulated: BTreeMap<&'static str, &'static str>,
    /// The workarounds in force, each with the driver's fault.
    quirks: BTreeMap<&'static str, &'static str>,
    /// What was wrong with the test picture, if anything.
    picture_problem: Option<String>,
}

fn unreached(device: &'static Device) -> Vec<Unreached> {
    let reached = |es| gl::versions(device).of(if es { Api::Es2 } else { Api::Compatibility });
    let rows = VERSIONS.iter().filter(|row| reached(row.es) < Some(row.version));
    rows.map(|row| Unreached {
        version: format!("{} {}", if row.es { "OpenGL ES" } else { "OpenGL" }, row.version),
        missing: features::missing(row.needs, device.capabilities()),
    })
    .collect()
}

/// Reads the manual's tables of fallbacks, so that the two cannot disagree. In each row the first
/// cell has capabilities between backticks, and the second says what stands in for them.
fn emulated(device: &'static Device) -> BTreeMap<&'static str, &'static str> {
    let mut sections = include_str!("../../docs/devices.md").split("\n## ");
    let section = sections.find(|section| section.starts_with("Features with a fallback"));
    let features = device.capabilities().features();
    let mut emulated = BTreeMap::new();
    for row in section.unwrap_or_default().lines() {
        let mut cells = row.split('|').skip(1);
        let (Some(names), Some(instead)) = (cells.next(), cells.next()) else { continue };
        for name in names.split('`').filter(|name| features.contains(&(name, false))) {
            emulated.insert(name, instead.trim());
        }
    }
    emulated
}

fn quirks(device: &'static Device) -> BTreeMap<&'static str, &'static str> {
    device.capabilities().quirks.in_force().map(|quirk| (quirk.name, quirk.fault())).collect()
}

impl Doctor {
    pub fn execute(self) -> Result {
        self.settings.install();
        let shown =
            |paths: Vec<PathBuf>| paths.iter().map(|path| path.display().to_string()).collect();
        let variable = |name: String| Some(format!("{name}={}", os::variable(&name)?.display()));
        let findings = Findings {
            format_version: 1,
            survey: Survey::take(),
            loaded: loader::survey(),
            run_offers: launch::libraries().map(shown).map_err(|error| error.to_string()),
            profiles: shown(os::profile_files().into_iter().filter(|path| path.exists()).collect()),
            variables: TABLE.iter().filter_map(|setting| variable(setting.variable())).collect(),
            unreached: Device::get().map(unreached).unwrap_or_default(),
            emulated: Device::get().map(emulated).unwrap_or_default(),
            quirks: Device::get().map(quirks).unwrap_or_default(),
            picture_problem: self.draw().err().map(|error| error.to_string()),
        };
        if self.json {
            say!("{}", serde_json::to_string_pretty(&findings)?);
        } else {
            findings.print();
        }
        Ok(if findings.picture_problem.is_none() && findings.run_offers.is_ok() {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        })
    }

    fn draw(&self) -> Result<()> {
        Device::get()?;
        let comparison = builtin::test_picture()?;
        if let Some(path) = &self.picture {
            comparison.save_actual(path)?;
        }
        Ok(comparison.check()?)
    }
}

impl Findings {
    fn print(&self) {
        self.survey.print(false);
        if !self.unreached.is_empty() {
            say!("\nVersions that this device does not reach:");
        }
        for Unreached { version, missing } in &self.unreached {
            match &missing[..] {
                [] => say!("  {version}: held back by an earlier version, or by --max-version"),
                missing => say!("  {version}: the Vulkan driver lacks {}", missing.join(", ")),
            }
        }
        if !self.emulated.is_empty() {
            say!("\nFeatures that this device lacks, and what happens instead:");
        }
        self.emulated.iter().for_each(|(name, instead)| say!("  {name}: {instead}"));
        if !self.quirks.is_empty() {
            say!("\nFaults of this Vulkan driver that are worked around (--quirks=0 stops that):");
        }
        self.quirks.iter().for_each(|(name, fault)| say!("  {name}: {fault}"));
        say!("\nA program started from this environment loads:");
        self.loaded.iter().for_each(|loaded| say!("  {loaded}"));
        match &self.run_offers {
            Ok(libraries) => say!("Under `tachylite run` it loads {}", libraries.join(" or ")),
            Err(error) => say!("`tachylite run` cannot work: {error}"),
        }
        let sources = [&self.variables[..], &self.profiles[..]].concat();
        say!(
            "\nSettings come from: {}",
            if sources.is_empty() { "the defaults".to_owned() } else { sources.join(", ") }
        );
        say!("Test picture: {}", self.picture_problem.as_deref().unwrap_or("right"));
    }
}
