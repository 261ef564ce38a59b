//! A run's reports: CSV, JSON, JUnit XML, one HTML page, and the summary on the terminal.

use super::baseline;
use super::folder::{self, FAILURES, Folder};
use super::record::{Record, Status};
use crate::Result;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// How many regressions the terminal shows.
const SUMMARY_LIMIT: usize = 25;
/// How much of each end of a log a report holds.
const LOG_END_CHARACTERS: usize = 4000;
const PAGE: &str = include_str!("report.html");

/// Writes the reports and the summary. A regression gives a failing exit code.
pub fn conclude(folder: &Folder) -> Result {
    let records = || folder.records.values();
    let row = |record: &Record| format!("{},{},{}\n", record.name, record.status, record.seconds);
    folder.write("results.csv", &records().map(row).collect::<String>())?;
    folder.write("failures.csv", &baseline::of_failures(records()))?;
    let json = serde_json::json!({ "run": folder.plan, "totals": totals(records()), "tests": records().collect::<Vec<_>>() });
    folder.write("results.json", &format!("{json:#}\n"))?;
    folder.write("junit.xml", &junit(folder))?;
    folder.write("report.html", &page(folder))?;
    folder.finish()?;

    let regressions: Vec<_> = records().filter(|record| record.is_regression()).collect();
    for record in regressions.iter().take(SUMMARY_LIMIT) {
        say!("{}: {}\n    {}", record.status, record.name, explanation(record));
    }
    if regressions.len() > SUMMARY_LIMIT {
        say!("and {} more", regressions.len() - SUMMARY_LIMIT);
    }
    let is_known = |record: &&Record| record.verdict.is_some() && !record.is_regression();
    let known = records().filter(is_known).filter(|record| record.status.is_failure());
    for record in known.take(SUMMARY_LIMIT) {
        say!("Expected on this driver: {}\n    {}", record.name, explanation(record));
    }
    let absent = records().filter(|record| record.absent).count();
    if absent > 0 {
        say!("{absent} tests are skipped, as their programs are not installed");
    }
    let fixed = records()
        .filter(|record| {
            record.baseline.is_some_and(Status::is_failure) && record.status == Status::Pass
        })
        .count();
    if fixed > 0 {
        say!("{fixed} expected failures now pass; failures.csv is the new baseline");
    }
    say!("{}\nReport: {}", summary(folder), folder.path.join("report.html").display());
    Ok(if regressions.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn totals<'a>(records: impl Iterator<Item = &'a Record>) -> BTreeMap<Status, usize> {
    let mut totals = BTreeMap::new();
    records.for_each(|record| *totals.entry(record.status).or_default() += 1);
    totals
}

fn summary(folder: &Folder) -> String {
    let counts = totals(folder.records.values())
        .into_iter()
        .map(|(status, count)| format!("{status} {count}"));
    let regressions = folder.records.values().filter(|record| record.is_regression()).count();
    format!("{}; regressions {regressions}", counts.collect::<Vec<_>>().join(", "))
}

fn explanation(record: &Record) -> String {
    match (&record.verdict, record.baseline) {
        _ if record.absent => "its program is not installed".to_owned(),
        (Some(verdict), _) => verdict.to_string(),
        (None, Some(before)) if record.is_regression() => format!("the baseline has {before}"),
        (None, Some(_)) if record.status.is_failure() => {
            format!("expected: {}", record.excuse.as_deref().unwrap_or("it is in the baseline"))
        }
        _ => String::new(),
    }
}

fn by_feature(folder: &Folder) -> BTreeMap<&str, Vec<&Record>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    folder
        .records
        .values()
        .for_each(|record| groups.entry(record.feature()).or_default().push(record));
    groups
}

/// A record's folder of evidence. Its name may come from another machine, so it cannot lead elsewhere.
fn evidence(folder: &Folder, record: &Record) -> Option<PathBuf> {
    Some(folder.path.join(FAILURES).join(Path::new(&record.verdict.as_ref()?.folder).file_name()?))
}

fn log_excerpt(evidence: &Path) -> String {
    let log: Vec<char> = folder::logs(evidence).chars().collect();
    match log.len().checked_sub(2 * LOG_END_CHARACTERS) {
        Some(cut @ 1..) => {
            let (start, end) = (
                String::from_iter(&log[..LOG_END_CHARACTERS]),
                String::from_iter(&log[LOG_END_CHARACTERS + cut..]),
            );
            format!("{start}\n[{cut} characters are left out]\n{end}")
        }
        _ => String::from_iter(log),
    }
}

/// Text for XML or HTML, in an element or an attribute.
fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in tachylite::log::printable(text).chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => _ = write!(safe, "&#{};", u32::from(character)),
            '\u{FFFE}' | '\u{FFFF}' => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(character),
        }
    }
    safe
}

fn junit(folder: &Folder) -> String {
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{}\">\n",
        escaped(&folder.plan.suite)
    );
    for (feature, records) in by_feature(folder) {
        let is_skipped = |record: &Record| !record.is_regression() && record.status >= Status::Skip;
        let (feature, tests) = (escaped(feature), records.len());
        let failures = records.iter().filter(|record| record.is_regression()).count();
        let skipped = records.iter().filter(|record| is_skipped(record)).count();
        _ = writeln!(
            text,
            r#"  <testsuite name="{feature}" tests="{tests}" failures="{failures}" skipped="{skipped}">"#
        );
        for record in records {
            let message = escaped(&explanation(record));
            _ = write!(
                text,
                r#"    <testcase classname="{feature}" name="{}" time="{}">"#,
                escaped(&record.name),
                record.seconds
            );
            if record.is_regression() {
                let log = escaped(
                    &evidence(folder, record).map(|path| log_excerpt(&path)).unwrap_or_default(),
                );
                _ = write!(
                    text,
                    r#"<failure type="{}" message="{message}">{log}</failure>"#,
                    record.status
                );
            } else if is_skipped(record) {
                _ = write!(text, r#"<skipped message="{message}"/>"#);
            }
            text += "</testcase>\n";
        }
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}

fn page(folder: &Folder) -> String {
    let mut features = String::new();
    for (feature, records) in by_feature(folder) {
        let count =
            |test: fn(&Record) -> bool| records.iter().filter(|record| test(record)).count();
        let counts = [
            count(|record| record.status < Status::Skip),
            count(|record| record.status == Status::Skip),
            count(|record| record.status.is_failure()),
            count(Record::is_regression),
        ];
        let cells = counts.map(|count| format!("<td>{count}</td>")).concat();
        _ = writeln!(
            features,
            r#"<tr><td><button type="button">{}</button></td>{cells}</tr>"#,
            escaped(feature)
        );
    }
    let mut records: Vec<_> = folder.records.values().collect();
    records.sort_by_key(|record| {
        (!record.is_regression(), std::cmp::Reverse(record.status.is_failure()))
    });
    let tests: String = records.into_iter().map(|record| test_row(folder, record)).collect();
    let title = escaped(&format!("{} on {}", folder.plan.suite, folder.plan.device));
    // The odd pieces of the template are the names of its slots.
    let fill = |(index, piece)| match piece {
        _ if index % 2 == 0 => String::from(piece),
        "title" => title.clone(),
        "summary" => format!("Tachylite {}: {}", escaped(&folder.plan.tachylite), summary(folder)),
        "features" => features.clone(),
        "script" => include_str!("report.js").to_owned(),
        _ => tests.clone(),
    };
    PAGE.split("%%").enumerate().map(fill).collect()
}

fn test_row(folder: &Folder, record: &Record) -> String {
    let class = match record.status {
        _ if record.is_regression() => "regression",
        status if status.is_failure() => "expected",
        Status::Skip => "skip",
        _ => "pass",
    };
    let mut details = escaped(&explanation(record));
    if let Some(path) = evidence(folder, record) {
        let name = escaped(&path.file_name().unwrap_or_default().to_string_lossy());
        _ = write!(details, r#" (<a href="{FAILURES}/{name}/">files</a>)<div class="pictures">"#);
        for (label, data) in pictures(&path) {
            let label = escaped(&label);
            _ = write!(
                details,
                r#"<figure><img alt="{label}" src="data:image/png;base64,{data}"><figcaption>{label}</figcaption></figure>"#
            );
        }
        _ = write!(
            details,
            "</div><details><summary>Log</summary><pre>{}</pre></details>",
            escaped(&log_excerpt(&path))
        );
    }
    format!(
        "<tr class=\"{class}\"><td>{}</td><td>{}</td><td>{details}</td></tr>\n",
        escaped(&record.name),
        record.status
    )
}

/// The labels and Base64 PNG data of a failure's pictures: our own files, and those in a dEQP log.
fn pictures(evidence: &Path) -> Vec<(String, String)> {
    let own = |label: &str| {
        Some((
            label.to_owned(),
            base64(&std::fs::read(evidence.join(format!("{label}.png"))).ok()?),
        ))
    };
    let mut pictures: Vec<_> =
        ["expected", "actual", "difference"].into_iter().filter_map(own).collect();
    for log in
        folder::files(evidence, "qpa").into_iter().filter_map(|path| std::fs::read(path).ok())
    {
        let picture = |element: &str| {
            let (attributes, data) = element
                .split_once("</Image>")?
                .0
                .split_once('>')
                .filter(|parts| parts.0.contains("\"PNG\""))?;
            let data = data.chars().filter(|character| {
                character.is_ascii_alphanumeric() || "+/=".contains(*character)
            });
            Some((
                attributes.split_once("Name=\"")?.1.split('"').next()?.to_owned(),
                data.collect(),
            ))
        };
        pictures.extend(
            String::from_utf8_lossy(&log).split("<Image ").skip(1).filter_map(picture).take(6),
        );
    }
    pictures
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let encode = |chunk: &[u8]| {
        let bits = (0..3)
            .fold(0, |bits, index| bits << 8 | usize::from(chunk.get(index).copied().unwrap_or(0)));
        [0, 1, 2, 3].map(|place| {
            if place <= chunk.len() { DIGITS[bits >> (18 - 6 * place) & 63].into() } else { '=' }
        })
    };
    bytes.chunks(3).flat_map(encode).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base64_is_that_of_rfc_4648() {
        assert_eq!([&b"fo"[..], b"foob", b"foobar"].map(base64), ["Zm8=", "Zm9vYg==", "Zm9vYmFy"]);
    }
}
