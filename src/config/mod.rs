//! Settings from flags, the environment and profiles, read once; and the disk cache.
//!
//! One table declares every setting. `max_version` there is the flag `--max-version`, the variable
//! `TACHYLITE_MAX_VERSION` and the profile key `max_version`. The command turns flags into
//! variables, which beat profiles, which beat the built-in profiles of `games`. A bad value is reported and ignored, so that the
//! program still starts.
#![forbid(unsafe_code)]

pub mod cache;
pub mod games;
pub mod paths;
pub mod profile;
mod value;

use crate::{log, os};
use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::OnceLock;
use value::Value;

/// One row of the table of settings.
pub struct Setting {
    /// The profile key, from which the flag and the variable are named.
    pub key: &'static str,
    /// What the value is called in help, or `None` for a switch.
    pub value_name: Option<&'static str>,
    documentation: &'static str,
    assign: fn(&mut Settings, &OsStr) -> Result<(), String>,
}

impl Setting {
    pub fn named(key: &str) -> Option<&'static Self> {
        TABLE.iter().find(|setting| setting.key == key)
    }

    pub fn flag(&self) -> String {
        self.key.replace('_', "-")
    }

    pub fn variable(&self) -> String {
        format!("TACHYLITE_{}", self.key.to_uppercase())
    }

    pub fn help(&self) -> &'static str {
        self.documentation.trim()
    }

    /// Parses `text` into `settings`, or says what was expected and changes nothing.
    pub fn assign(&self, settings: &mut Settings, text: &OsStr) -> Result<(), String> {
        (self.assign)(settings, text)
    }
}

macro_rules! settings {
    ($(#[doc = $help:literal] $key:ident: $type:ty = $default:expr $(, $value_name:literal $(in $range:expr)?)?;)+) => {
        #[derive(Clone, Debug, PartialEq)]
        pub struct Settings {
            $(#[doc = $help] pub $key: $type,)+
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($key: $default,)+ }
            }
        }

        /// Every setting, in the order of the help text.
        pub static TABLE: &[Setting] = &[$(Setting {
            key: stringify!($key),
            value_name: ([$($value_name)?].as_slice() as &[&str]).first().copied(),
            documentation: $help,
            assign: |settings, text| {
                let value = Value::parse(text)?;
                $($(value::check_range(&value, $range, text)?;)?)?
                settings.$key = value;
                Ok(())
            },
        },)+];
    };
}

settings! {
    /// Explain every GL error, and the library's choices, on standard error
    log: bool = false;
    /// Accept the rule-breaking that shipped games rely on
    lenient: bool = false;
    /// Give well-known old programs the settings that they need (on by default)
    builtin_profiles: bool = true;
    /// The Vulkan device: its number in `tachylite info`, or a part of its name
    device: Option<String> = None, "DEVICE";
    /// Save the source and the SPIR-V of every shader in this folder
    dump_shaders: Option<PathBuf> = None, "DIR";
    /// Hide optional Vulkan features, extensions or formats; `all` leaves only the floor
    mask_vulkan: Vec<String> = Vec::new(), "NAME,...";
    /// List no extension from after this year, for programs that copy the list into a small buffer
    max_extension_year: Option<u16> = None, "YEAR";
    /// Offer no desktop GL version above this one
    max_version: Option<(u8, u8)> = None, "MAJOR.MINOR";
    /// Wait for this many vertical blanks in each swap, whatever the program asks for
    swap_interval: Option<u16> = None, "N";
    /// Show at most this many frames a second, evenly spaced
    max_fps: Option<f32> = None, "N" in 0.1..=10000.0;
    /// Smooth edges with this many samples in each pixel of a window
    samples: Option<u8> = None, "N" in 0..=64;
    /// Brighten the picture by this gamma; 1 changes nothing
    gamma: Option<f32> = None, "G" in 0.1..=10.0;
    /// Filter mipmapped textures with at least this degree of anisotropy
    anisotropy: Option<u8> = None, "N" in 1..=16;
    /// The vendor that programs are told, for those that choose their path by it
    vendor: Option<String> = None, "TEXT";
    /// The renderer that programs are told
    renderer: Option<String> = None, "TEXT";
    /// Extensions that programs and their shaders are not told about
    hide_extensions: Vec<String> = Vec::new(), "NAME,...";
    /// The size of video memory that programs are told, in MiB
    video_memory: Option<u64> = None, "MIB" in 1..=2_097_151;
    /// Keep compiled shaders and pipelines on disk (on by default)
    cache: bool = true;
    /// The largest size of the disk cache, in MiB (512 by default)
    cache_size: u64 = 512, "MIB";
    /// Where the disk cache lives (`tachylite` in the XDG cache folder by default)
    cache_dir: Option<PathBuf> = None, "DIR";
    /// How many threads compile shaders; 0 compiles on the program's own thread
    compile_threads: Option<u16> = None, "N";
    /// Report frame times and work per frame when the program ends
    stats: bool = false;
    /// Write the time and work of every frame to this CSV file
    stats_csv: Option<PathBuf> = None, "FILE";
    /// Draw a graph of frame times over the program's picture
    hud: bool = false;
    /// Run under the Vulkan validation layer, and log what it finds
    validate: bool = false;
    /// Work around the known faults of Vulkan drivers (on by default, except in `conform`)
    quirks: bool = true;
    /// Merge neighbouring draws that have equal state (on by default)
    merge_draws: bool = true;
    /// Move uploads ahead of the open render pass (on by default)
    reorder_uploads: bool = true;
    /// For tests: make the Nth Vulkan allocation fail, counting from 1
    fail_allocation: Option<u64> = None, "N";
    /// For tests: lose the Vulkan device at the Nth submission, counting from 1
    lose_device: Option<u64> = None, "N";
}

impl Settings {
    /// Reads the profiles of this executable, then the environment.
    pub fn load() -> Self {
        let names = profile::names_of_this_program();
        let mut settings = Self::default();
        for problem in settings.apply_sources(&names) {
            log::error!("{problem}");
        }
        log::set_verbose(settings.log);
        // Whether a built-in profile applies is itself a setting, so the stronger sources are read twice.
        if settings.builtin_profiles
            && let Some(games::Game { title, setting: (key, value), .. }) = games::find(&names)
            && let Some(setting) = Setting::named(key)
        {
            log::info!(
                "the built-in profile for {title} sets {key} = {value}, unless you have set it"
            );
            settings = Self::default();
            _ = setting.assign(&mut settings, value.as_ref());
            settings.apply_sources(&names);
        }
        settings
    }

    /// Applies what the user has set, and returns what was wrong with it.
    fn apply_sources(&mut self, names: &[String]) -> Vec<String> {
        let mut problems = profile::apply_files(self, names);
        problems.extend(self.apply_environment());
        problems
    }

    /// Whether `hide_extensions` names this extension. Case and a `GL_` at the start do not matter.
    pub fn hides(&self, extension: &str) -> bool {
        let bare = extension.strip_prefix("GL_").unwrap_or(extension);
        let is_it =
            |name: &String| name.eq_ignore_ascii_case(extension) || name.eq_ignore_ascii_case(bare);
        self.hide_extensions.iter().any(is_it)
    }

    /// Applies the `TACHYLITE_*` variables, and returns what was wrong with them.
    pub fn apply_environment(&mut self) -> Vec<String> {
        let apply = |setting: &Setting| {
            let variable = setting.variable();
            let expected = setting.assign(self, &os::variable(&variable)?).err()?;
            Some(format!("{variable} is ignored: {expected}"))
        };
        TABLE.iter().filter_map(apply).collect()
    }
}

static SETTINGS: OnceLock<Settings> = OnceLock::new();

/// The settings of this process.
pub fn settings() -> &'static Settings {
    SETTINGS.get_or_init(Settings::load)
}

/// Fixes the settings of this process. Returns false if they were already read.
pub fn install(settings: Settings) -> bool {
    let is_first = SETTINGS.set(settings).is_ok();
    log::set_verbose(self::settings().log);
    is_first
}
