//! deqp-runner's CSV files: `name,Status` on each line, with the seconds after it in a file of results.
//!
//! A comment gives the reason for the entries below it, up to the next blank line.

use super::about;
use super::record::{Record, Status};
use crate::Result;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use tachylite::config::profile::decode;

const VERSION_PREFIX: &str = "# baseline format ";
const VERSION: &str = "1";

pub struct Entry {
    pub status: Status,
    pub seconds: f32,
    pub reason: Option<String>,
}

pub type Baseline = BTreeMap<String, Entry>;

pub fn read(path: &Path) -> Result<Baseline> {
    let text = decode(&about(path, std::fs::read(path))?);
    Ok(parse(&text).map_err(|(line, problem)| format!("{}:{line}: {problem}", path.display()))?)
}

fn parse(text: &str) -> std::result::Result<Baseline, (usize, &'static str)> {
    let (mut baseline, mut reason, mut in_comment) = (Baseline::new(), Vec::new(), false);
    for (line, number) in text.lines().zip(1..) {
        if let Some(version) = line.strip_prefix(VERSION_PREFIX) {
            if version.trim() != VERSION {
                return Err((number, "this release cannot read that format"));
            }
            continue;
        }
        let comment = line.strip_prefix('#');
        if line.trim().is_empty() || (comment.is_some() && !in_comment) {
            reason.clear();
        }
        in_comment = comment.is_some();
        reason.extend(comment.map(str::trim));
        if !in_comment && !line.trim().is_empty() {
            let mut fields = line.split(',');
            let name = fields.next().unwrap_or_default().to_owned();
            let status = fields.next().and_then(|field| Status::parse(field.trim()));
            let status =
                status.ok_or((number, "expected a name, a comma, and a status such as Fail"))?;
            let seconds = fields
                .next()
                .and_then(|field| field.trim().parse().ok())
                .filter(|seconds: &f32| seconds.is_finite());
            let reason = Some(reason.join(" ")).filter(|reason| !reason.is_empty());
            baseline.insert(name, Entry { status, seconds: seconds.unwrap_or(0.0), reason });
        }
    }
    Ok(baseline)
}

/// The failures as a baseline, grouped under the reasons that the old baseline gave.
pub fn of_failures<'a>(records: impl Iterator<Item = &'a Record>) -> String {
    let mut groups: BTreeMap<Option<&str>, Vec<&Record>> = BTreeMap::new();
    for record in records.filter(|record| record.status.is_failure()) {
        groups.entry(record.excuse.as_deref()).or_default().push(record);
    }
    let mut text = format!("{VERSION_PREFIX}{VERSION}\n");
    for (reason, records) in groups {
        text += &reason.map_or_else(|| "\n".to_owned(), |reason| format!("\n# {reason}\n"));
        records.iter().for_each(|record| _ = writeln!(text, "{},{}", record.name, record.status));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_is_the_reason_until_a_blank_line() {
        let baseline =
            parse("# baseline format 1\n# two\n# lines\na,Fail\nb c,Crash,1.5\n\nd,ExpectedFail\n")
                .unwrap();
        let rows: Vec<_> = baseline
            .iter()
            .map(|(name, entry)| (&name[..], entry.status, entry.reason.as_deref()))
            .collect();
        assert_eq!(
            rows,
            [
                ("a", Status::Fail, Some("two lines")),
                ("b c", Status::Crash, Some("two lines")),
                ("d", Status::Fail, None)
            ]
        );
    }

    #[test]
    fn a_bad_line_or_version_is_refused_with_its_number() {
        assert_eq!(parse("a,Fail\nb,Broken\n").err().map(|error| error.0), Some(2));
        assert_eq!(parse("# baseline format 2\n").err().map(|error| error.0), Some(1));
    }
}
