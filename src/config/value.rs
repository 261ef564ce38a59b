//! How the text of a flag, a variable or a profile entry becomes a value.

use std::ffi::OsStr;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

pub trait Value: Sized {
    /// The value, or a phrase that says what was expected.
    fn parse(text: &OsStr) -> Result<Self, String>;
}

fn expected(what: &str, text: &OsStr) -> String {
    format!("expected {what}, found `{}`", text.display())
}

/// Requires that a number, if one is set, lies in a range.
pub fn check_range<T: PartialOrd + Display>(
    value: &Option<T>,
    range: RangeInclusive<T>,
    text: &OsStr,
) -> Result<(), String> {
    if value.as_ref().is_none_or(|value| range.contains(value)) {
        return Ok(());
    }
    Err(expected(&format!("a number from {} to {}", range.start(), range.end()), text))
}

impl Value for bool {
    fn parse(text: &OsStr) -> Result<Self, String> {
        match text.to_string_lossy().trim().to_lowercase().as_str() {
            "1" | "true" | "yes" | "on" => Ok(true),
            "0" | "false" | "no" | "off" => Ok(false),
            _ => Err(expected("1, 0, true or false", text)),
        }
    }
}

macro_rules! numbers {
    ($($type:ty: $what:literal,)+) => {$(
        impl Value for $type {
            fn parse(text: &OsStr) -> Result<Self, String> {
                text.to_string_lossy().trim().parse().map_err(|_| expected($what, text))
            }
        }
    )+};
}

numbers! {
    u8: "a small whole number",
    u16: "a whole number up to 65535",
    u64: "a whole number",
    f32: "a number such as 1.5",
}

impl Value for (u8, u8) {
    fn parse(text: &OsStr) -> Result<Self, String> {
        let parse = || {
            let (major, minor) = text.to_str()?.trim().split_once('.')?;
            Some((major.parse().ok().filter(|major| *major > 0)?, minor.parse().ok()?))
        };
        parse().ok_or_else(|| expected("a version such as 2.1", text))
    }
}

impl Value for String {
    fn parse(text: &OsStr) -> Result<Self, String> {
        let string = text.to_str().filter(|string| !string.contains('\0'));
        string.map(str::to_owned).ok_or_else(|| expected("UTF-8 text with no zero in it", text))
    }
}

impl Value for PathBuf {
    fn parse(text: &OsStr) -> Result<Self, String> {
        Ok(text.into())
    }
}

impl Value for Vec<String> {
    fn parse(text: &OsStr) -> Result<Self, String> {
        let list = String::parse(text)?;
        Ok(list
            .split(',')
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect())
    }
}

/// An empty value unsets what a weaker source set.
impl<T: Value> Value for Option<T> {
    fn parse(text: &OsStr) -> Result<Self, String> {
        if text.is_empty() { Ok(None) } else { T::parse(text).map(Some) }
    }
}
