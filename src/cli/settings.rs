//! The table of settings as command-line flags.

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use std::ffi::OsString;
use tachylite::config::{self, Setting, Settings, TABLE};
use tachylite::os;

/// The settings that were given as flags.
#[derive(Clone, Default)]
pub struct Flags(Vec<(&'static Setting, OsString)>);

impl Flags {
    /// The variables that hand these flags on to a program.
    pub fn variables(&self) -> impl Iterator<Item = (String, &OsString)> {
        self.0.iter().map(|(setting, value)| (setting.variable(), value))
    }

    /// Adds a flag, unless the user gave the setting as a flag or as a variable.
    pub fn default_to(&mut self, key: &str, value: &str) {
        let is_given = self.0.iter().any(|(setting, _)| setting.key == key);
        if let Some(setting) = Setting::named(key)
            && !is_given
            && os::variable(&setting.variable()).is_none()
        {
            self.0.push((setting, value.into()));
        }
    }

    /// Makes the flags this process's settings, over the environment and the profiles.
    pub fn install(&self) {
        let mut settings = Settings::load();
        for (setting, value) in &self.0 {
            // The values were checked when they were parsed.
            _ = setting.assign(&mut settings, value);
        }
        config::install(settings);
    }
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        command.args(TABLE.iter().map(|setting| {
            let help = format!("{} [{}]", setting.help(), setting.variable());
            let flag =
                Arg::new(setting.key).long(setting.flag()).help(help).help_heading("Settings");
            let flag = flag.value_parser(clap::value_parser!(OsString)).overrides_with(setting.key);
            match setting.value_name {
                Some(name) => flag.value_name(name),
                None => flag
                    .value_name("0|1")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("1"),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for setting in TABLE {
            let Some(value) = matches.get_one::<OsString>(setting.key) else { continue };
            let invalid = |reason| {
                clap::Error::raw(ErrorKind::InvalidValue, format!("--{}: {reason}", setting.flag()))
            };
            setting.assign(&mut Settings::default(), value).map_err(invalid)?;
            // Games change their working folder.
            let is_path = matches!(setting.value_name, Some("DIR" | "FILE"));
            let absolute = is_path.then(|| std::path::absolute(value).ok()).flatten();
            self.0.push((setting, absolute.map_or_else(|| value.clone(), Into::into)));
        }
        Ok(())
    }
}
