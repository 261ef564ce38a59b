//! Errors and warnings, kept structured for the command line and printed as an info log for GL.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A place in shader text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// The source string number, which `#line` can set.
    pub string: u32,
    /// The line as `#line` renumbered it, from 1.
    pub line: u32,
    /// The byte in the line, from 1.
    pub column: u32,
    /// The line of the text that was given, whatever `#line` says; in an included file, that of the `#include`.
    pub physical_line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub position: Position,
    pub message: String,
}

/// Everything that one compile had to say. `Display` gives the info log.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostics {
    pub list: Vec<Diagnostic>,
}

/// An error that ends a step of the compiler.
pub(super) struct Failure {
    pub position: Position,
    pub message: String,
    /// Whether the text is too large, so that trying again more leniently is wasted time.
    pub oversized: bool,
}

impl Failure {
    pub fn new(position: Position, message: impl Into<String>) -> Failure {
        Failure { position, message: message.into(), oversized: false }
    }

    pub fn limit(position: Position, what: &str, limit: impl fmt::Display) -> Failure {
        Failure {
            position,
            message: format!("the shader exceeds the limit of {limit} {what}"),
            oversized: true,
        }
    }
}

impl Diagnostics {
    pub(super) fn warn(&mut self, position: Position, message: String) {
        if self.list.len() < super::bounds::DIAGNOSTICS {
            self.list.push(Diagnostic { severity: Severity::Warning, position, message });
        }
    }

    pub(super) fn error(&mut self, Failure { position, message, .. }: Failure) {
        self.list.push(Diagnostic { severity: Severity::Error, position, message });
    }

    pub fn has_errors(&self) -> bool {
        self.list.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

impl fmt::Display for Diagnostic {
    /// The `0:LINE(COLUMN): error: ...` form that editors and engines parse.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Position { string, line, column, .. } = self.position;
        write!(f, "{string}:{line}({column}): {}: {}", self.severity, self.message)
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.list.iter().try_for_each(|diagnostic| writeln!(f, "{diagnostic}"))
    }
}
