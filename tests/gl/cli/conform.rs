//! `tachylite conform`. Its built-in suite is part of the project's tests.

use crate::winsys::programs::*;
use serde_json::Value;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

fn conform(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = tachylite(&["conform"]);
    command.args(arguments).current_dir(folder);
    command
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// A run's names and statuses, without the times.
fn statuses(run: &Path) -> Vec<String> {
    read(run, "results.csv")
        .lines()
        .map(|line| line.rsplit_once(',').unwrap().0.to_owned())
        .collect()
}

/// Every case passes under validation, but for `skipped` and a driver's fault that no quirk avoids.
fn every_case_passes(flags: &[&str], skipped: &[&str]) {
    let list = ["conform", "--list", "--exclude", "near-clipped-lines"];
    let names = output_of(&mut tachylite(&list), 0);
    let text = output_of(
        tachylite(&["run", "--validate"])
            .args(flags)
            .args(["--", TACHYLITE, "conform", "case"])
            .args(names.lines()),
        0,
    );
    for name in names.lines().filter(|name| !skipped.iter().any(|part| name.ends_with(part))) {
        assert!(text.contains(&format!("{name},Pass\n")), "{name}: {text}");
    }
}

#[test]
fn the_built_in_suite_passes() {
    every_case_passes(&[], &[]);
}

#[test]
fn the_built_in_suite_passes_with_no_optional_feature() {
    every_case_passes(&["--mask-vulkan=all"], &["ignores-index-offset", "truncates-double-halves"]);
}

#[test]
fn known_faults_of_the_driver_are_shown_blamed_and_expected() {
    let folder = tempfile::tempdir().unwrap();
    let run = |more: &[&str]| {
        output_of(conform(folder.path(), &["--filter", "driver-faults@"]).args(more), 0);
        let results = read(folder.path(), "conform-results/results.json");
        let results: Value = serde_json::from_str(&results).unwrap();
        let tests = results["tests"].as_array().unwrap().iter();
        tests.filter(|test| test["status"] != "Pass").cloned().collect::<Vec<_>>()
    };
    let failures = run(&[]);
    assert!(failures.iter().all(|test| test["verdict"]["fault"] == "driver"), "{failures:?}");
    let doctor = output_of(&mut tachylite(&["doctor"]), 0);
    for quirk in ["forgets_blend_state", "forgets_independent_blend", "ignores_index_offset"] {
        let is_blamed = |test: &Value| test["verdict"]["reason"].as_str().unwrap().contains(quirk);
        assert_eq!(failures.iter().any(is_blamed), doctor.contains(quirk), "{failures:?}");
        assert!(!output_of(&mut tachylite(&["doctor", "--quirks=0"]), 0).contains(quirk));
    }
    assert!(
        run(&["--quirks"]).iter().all(|test| test["name"] == "driver-faults@near-clipped-lines")
    );
}

#[test]
fn a_piglit_program_that_is_not_installed_is_no_regression() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    fs::create_dir(root.join("tests")).unwrap();
    let test =
        r#"<Test type="gl" name="spec@gone"><option name="command" value="['gone']" /></Test>"#;
    fs::write(root.join("tests/quick.xml"), format!("<PiglitTestList>{test}</PiglitTestList>"))
        .unwrap();
    fs::write(root.join("before.csv"), "spec@gone,Pass\n").unwrap();
    let arguments =
        ["--piglit", "--piglit-folder", ".", "--baseline", "before.csv", "--output", "run"];
    assert!(output_of(&mut conform(root, &arguments), 0).contains("not installed"));
    assert_eq!(statuses(&root.join("run")), ["spec@gone,Skip"]);
}

#[test]
fn khronos_s_lists_are_found_beside_glcts_and_a_missing_runner_is_explained() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    fs::write(root.join("glcts"), "").unwrap();
    let arguments = ["--deqp", "glcts", "--must-pass", "egl", "--output", "run"];
    assert!(output_of(&mut conform(root, &arguments), 2).contains("with its data beside it"));
    let lists = root.join("gl_cts/data/mustpass/egl/aosp_mustpass/main");
    fs::create_dir_all(&lists).unwrap();
    fs::write(lists.join("egl-main.txt"), "dEQP-EGL.b\ndEQP-EGL.a\n").unwrap();
    assert_eq!(output_of(conform(root, &arguments).arg("--list"), 0), "dEQP-EGL.a\ndEQP-EGL.b\n");
    let text = output_of(conform(root, &arguments).env("PATH", root).env("DISPLAY", "unused"), 2);
    assert!(text.contains("`cargo install deqp-runner --locked`"), "{text}");
}

#[test]
fn merged_shards_equal_the_whole_run() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    for (shard, output) in [("1/1", "whole"), ("1/2", "one"), ("2/2", "two")] {
        output_of(
            &mut conform(root, &["--filter", "depth@*l", "--shard", shard, "--output", output]),
            0,
        );
    }
    assert!(
        output_of(&mut conform(root, &["merge", "one", "--output", "merged"]), 2)
            .contains("shard 2/2 is missing")
    );
    output_of(&mut conform(root, &["merge", "one", "two", "--output", "merged"]), 0);
    assert_eq!(statuses(&root.join("merged")), statuses(&root.join("whole")));
    assert!(statuses(&root.join("one")).len() < statuses(&root.join("whole")).len());
    assert!(output_of(&mut conform(root, &["diff", "whole", "merged"]), 0).contains("0 worse"));
}

#[test]
fn a_wrong_vulkan_layer_is_caught_and_the_driver_is_blamed() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let layer = serde_json::json!({ "file_format_version": "1.1.2", "layer": {
        "name": "VK_LAYER_wrong", "type": "GLOBAL", "api_version": "1.3.0", "implementation_version": "1", "description": "wrong",
        "library_path": build("tests/programs/wrong_layer.c", &["-shared", "-fPIC", "-Wl,-z,nodelete"]),
    }});
    fs::write(root.join("wrong.json"), layer.to_string()).unwrap();
    let run = |more: &[&str], code| {
        let mut command = conform(
            root,
            &["--filter", "sampling@*repeat", "--reference-env", "VK_INSTANCE_LAYERS="],
        );
        output_of(
            command
                .args(more)
                .env("VK_ADD_LAYER_PATH", root)
                .env("VK_INSTANCE_LAYERS", "VK_LAYER_wrong"),
            code,
        )
    };
    assert!(run(&["--output", "wrong"], 1).contains("the driver's fault"));
    assert_eq!(
        statuses(&root.join("wrong")),
        ["sampling@mirrored-repeat,Fail", "sampling@repeat,Pass"]
    );

    let results: Value = serde_json::from_str(&read(root, "wrong/results.json")).unwrap();
    let verdict = &results["tests"][0]["verdict"];
    assert_eq!(verdict["fault"], "driver");
    let evidence = root.join("wrong/failures").join(verdict["folder"].as_str().unwrap());
    let shaders = output_of(Command::new("ls").arg(evidence.join("shaders")), 0);
    assert!(
        shaders.contains(".spv")
            && shaders.contains("frag")
            && read(&evidence, "worker-0.log").contains("pixels are wrong"),
        "{shaders}"
    );
    output_of(isolated("sh").arg(evidence.join("command.sh")), 0);
    assert_eq!(read(root, "wrong/report.html").matches("data:image/png").count(), 3);

    run(&["--baseline", "wrong/failures.csv"], 0);
}

const HOSTILE_NAME: &str = "dEQP-X.a.<img src=x onerror=\"document.title='broken'\">&\x1B";

/// Stands in for deqp-runner. It fails the odd name, and dies in its second batch if `$STOP` is set.
const RUNNER: &str = r#"#!/bin/sh
while [ "$1" != -- ]; do
  case $1 in --output) output=$2 ;; --caselist) list=$2 ;; esac
  shift
done
if [ -n "$STOP" ] && [ -e "$CALLS" ]; then exit 9; fi
wc -l <"$list" >>"$CALLS"
sed 's/$/,Pass,0.1/; /img/s/Pass/Fail/' "$list" >"$output/results.csv"
echo '</pre><script>document.title="broken"</script>]]>' >"$output/case.log"
"#;

fn run_mock_deqp(root: &Path, stop: bool) -> String {
    let runner = root.join("deqp-runner");
    // Written by another process, since a file that any thread here has open for writing cannot be run.
    output_of(
        Command::new("sh").args(["-c", "printf %s \"$1\" >\"$2\"", "sh", RUNNER]).arg(&runner),
        0,
    );
    fs::set_permissions(&runner, fs::Permissions::from_mode(0o755)).unwrap();
    let names: String = (0..599).map(|number| format!("dEQP-X.b.{number}\r\n")).collect();
    fs::write(root.join("cases.txt"), format!("\u{FEFF}{names}{HOSTILE_NAME}\n")).unwrap();
    let mut command = conform(
        root,
        &["--deqp", "/bin/true", "--caselist", "cases.txt", "--jobs", "1", "--output", "run"],
    );
    command.env("PATH", format!("{}:{}", root.display(), std::env::var("PATH").unwrap()));
    output_of(
        command.env("CALLS", root.join("calls")).env("STOP", if stop { "1" } else { "" }),
        if stop { 2 } else { 1 },
    )
}

#[test]
fn an_interrupted_run_resumes_after_its_last_whole_batch() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    run_mock_deqp(root, true);
    fs::write(
        root.join("run/journal.jsonl"),
        read(root, "run/journal.jsonl") + "[{\"name\":\"torn",
    )
    .unwrap();
    assert!(output_of(&mut conform(root, &["--output", "run"]), 2).contains("--restart"));
    assert!(run_mock_deqp(root, false).contains("Resuming after 500 cases"));
    // The one failure runs again for its blame, and once more with the quirks of the driver.
    assert_eq!(read(root, "calls"), "500\n100\n1\n1\n");
    assert_eq!(statuses(&root.join("run")).len(), 600);
}

#[test]
fn a_full_disk_loses_no_baseline() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["--filter", "depth@never", "--output", "run"];
    output_of(&mut conform(folder.path(), &arguments), 0);
    let baseline = read(folder.path(), "run/failures.csv");
    let mut cramped = isolated("sh");
    cramped
        .args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh", TACHYLITE, "conform"])
        .args(arguments);
    output_of(cramped.args(["--baseline", "run/failures.csv"]).current_dir(&folder), 2);
    assert_eq!(read(folder.path(), "run/failures.csv"), baseline);
}

#[test]
fn a_folder_of_other_files_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("results.csv"), "precious").unwrap();
    output_of(&mut conform(folder.path(), &["--output", "."]), 2);
    assert_eq!(read(folder.path(), "results.csv"), "precious");
}

#[test]
fn names_and_logs_stay_text_in_xml_and_in_a_browser() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    assert!(!run_mock_deqp(root, false).contains('\x1B'));
    let xml = read(root, "run/junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    assert!(
        failure
            .parent()
            .unwrap()
            .attribute("name")
            .unwrap()
            .starts_with(HOSTILE_NAME.trim_end_matches('\x1B'))
    );

    let typing =
        "<script>filter.value = 'B.59'; filter.dispatchEvent(new Event('input'));</script></body>";
    fs::write(root.join("typed.html"), read(root, "run/report.html").replace("</body>", typing))
        .unwrap();
    let mut browser = isolated("chromium");
    browser.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--no-first-run",
        "--dump-dom",
    ]);
    browser
        .arg(format!("--user-data-dir={}/browser", root.display()))
        .arg(format!("file://{}/typed.html", root.display()));
    let page = output_of(&mut browser, 0);
    assert!(
        page.contains("10 of 600 shown")
            && page.contains("&lt;img src=x")
            && !page.contains("<title>broken"),
        "{page}"
    );
}
