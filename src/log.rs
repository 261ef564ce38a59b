//! The library's log: lines on standard error, or calls to the host's callback.
//!
//! Errors that leave the user without GL are always shown. Everything else needs `TACHYLITE_LOG`
//! or a callback, and is not even formatted otherwise. `config` hands that setting down when it is
//! read, so this module does not depend on that one.

use parking_lot::RwLock;
use std::fmt::Arguments;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How much a message matters. The numbers are those of `tachylite.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The user must act: there is no Vulkan driver, or a setting is wrong.
    Error = 0,
    /// The program made a mistake, such as a GL error.
    Warning = 1,
    /// A choice that the library made.
    Info = 2,
}

/// Receives every message in place of standard error.
pub type Sink = Arc<dyn Fn(Level, &str) + Send + Sync>;

static SINK: RwLock<Option<Sink>> = RwLock::new(None);
static VERBOSE: AtomicBool = AtomicBool::new(false);

/// Says whether warnings and choices go to standard error.
pub fn set_verbose(verbose: bool) {
    VERBOSE.store(verbose, Ordering::Relaxed);
}

pub fn set_sink(sink: Option<Sink>) {
    *SINK.write() = sink;
}

/// Whether a message of this level would reach anyone.
pub fn enabled(level: Level) -> bool {
    level == Level::Error || VERBOSE.load(Ordering::Relaxed) || SINK.read().is_some()
}

#[cold]
pub fn write(level: Level, message: Arguments) {
    if !enabled(level) {
        return;
    }
    let text = printable(&message.to_string());
    let sink = SINK.read().clone();
    match sink {
        Some(sink) => sink(level, &text),
        None => crate::os::write_log(&format!("tachylite: {text}\n")),
    }
}

/// Escapes control characters, so that a name from a program cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            clean.extend(character.escape_default());
        } else {
            clean.push(character);
        }
    }
    clean
}

#[macro_export]
#[doc(hidden)]
macro_rules! log_error {
    ($($message:tt)+) => { $crate::log::write($crate::log::Level::Error, format_args!($($message)+)) };
}

#[macro_export]
#[doc(hidden)]
macro_rules! log_warning {
    ($($message:tt)+) => { $crate::log::write($crate::log::Level::Warning, format_args!($($message)+)) };
}

#[macro_export]
#[doc(hidden)]
macro_rules! log_info {
    ($($message:tt)+) => { $crate::log::write($crate::log::Level::Info, format_args!($($message)+)) };
}

pub use crate::{log_error as error, log_info as info, log_warning as warning};
