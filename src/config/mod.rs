//! Settings from flags, the environment and profiles, read once.

use std::sync::OnceLock;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub log: bool,
    pub lenient: bool,
}

pub fn settings() -> &'static Settings {
    static SETTINGS: OnceLock<Settings> = OnceLock::new();
    SETTINGS.get_or_init(Settings::default)
}
