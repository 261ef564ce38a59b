//! The `tachylite` command, the C interface and the installer.

mod conform;
mod install;
mod settings;

use crate::winsys::programs::*;
use serde_json::Value;
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use tachylite::config::TABLE;

fn json_of(command: &mut Command) -> Value {
    serde_json::from_slice(&command.output().unwrap().stdout).unwrap()
}

#[test]
fn run_becomes_the_program() {
    assert_eq!(
        output_of(
            &mut tachylite(&["run", "--", "sh", "-c", "echo \"$1\"; exit 7", "sh", "--log $(x)"]),
            7
        ),
        "--log $(x)\n"
    );
    assert_eq!(
        tachylite(&["run", "sh", "-c", "kill -TERM $$"]).status().unwrap().signal(),
        Some(libc::SIGTERM)
    );
    assert!(
        output_of(&mut tachylite(&["run", "--", "no-such-program"]), 127)
            .contains("cannot run no-such-program")
    );
}

#[test]
fn run_hands_flags_on_and_keeps_the_search_path() {
    let mut command =
        tachylite(&["run", "--lenient", "--cache=0", "--max-version", "2.1", "--", "env"]);
    let text = output_of(
        command.env("LD_LIBRARY_PATH", "/game/lib").env("TACHYLITE_MAX_VERSION", "3.3"),
        0,
    );
    let value = |name: &str| text.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    assert_eq!([value("TACHYLITE_LENIENT="), value("TACHYLITE_MAX_VERSION=")], ["1", "2.1"]);
    let folders: Vec<_> = std::env::split_paths(value("LD_LIBRARY_PATH=")).collect();
    assert_eq!(
        folders[0].join("libGL.so.1").canonicalize().unwrap(),
        library().canonicalize().unwrap()
    );
    assert_eq!(folders.last().unwrap().as_os_str(), "/game/lib");
    assert!(
        output_of(&mut tachylite(&["run", "--max-version", "two", "true"]), 2)
            .contains("a version such as 2.1")
    );
}

#[test]
fn flags_beat_variables_which_beat_profiles() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("tachylite")).unwrap();
    fs::write(
        folder.path().join("tachylite/profiles.toml"),
        "version = 1\n[program.tachylite]\nmax_version = 1.5\nhdu = true\n",
    )
    .unwrap();
    let info = |flags: &[&str], variable: &str| {
        output_of(
            tachylite(&["info"])
                .args(flags)
                .env("XDG_CONFIG_HOME", folder.path())
                .env("TACHYLITE_MAX_VERSION", variable),
            0,
        )
    };
    let from_profile = info(&[], "");
    assert!(
        from_profile.contains("compatibility  1.5")
            && from_profile.contains("profiles.toml:4: `hdu`"),
        "{from_profile}"
    );
    assert!(info(&[], "2.0").contains("compatibility  2.0"));
    assert!(info(&["--max-version=2.1"], "2.0").contains("compatibility  2.1"));
}

#[test]
fn a_setgid_program_ignores_the_environment() {
    const NO_GROUP: u32 = 65534;
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let copy = folder.path().join("tachylite");
    output_of(Command::new("cp").arg(TACHYLITE).arg(&copy), 0);
    // Only root can give a file away.
    if std::os::unix::fs::chown(&copy, None, Some(NO_GROUP)).is_ok() {
        output_of(Command::new("chmod").arg("g+s").arg(&copy), 0);
        let text = output_of(isolated(copy).arg("info").env("TACHYLITE_MAX_VERSION", "1.5"), 0);
        assert!(!text.contains("compatibility  1.5"), "{text}");
    }
}

#[test]
fn info_marks_one_device_and_refuses_an_unknown_one() {
    let survey = json_of(&mut tachylite(&["info", "--json"]));
    assert_eq!(
        survey["devices"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|device| device["chosen"] == true)
            .count(),
        1
    );
    assert!(output_of(&mut tachylite(&["info", "--device", "abacus"]), 1).contains("abacus"));
}

#[test]
fn doctor_names_missing_features_and_the_library_in_use() {
    let findings = json_of(&mut tachylite(&[
        "run",
        "--",
        TACHYLITE,
        "doctor",
        "--json",
        "--mask-vulkan=tessellation_shader,logic_op",
    ]));
    assert_eq!(findings["picture_problem"], Value::Null);
    assert_eq!(
        findings["unreached"][0],
        serde_json::json!({ "version": "OpenGL 4.0", "missing": ["tessellation_shader"] })
    );
    let emulated = findings["emulated"].as_object().unwrap();
    assert!(emulated.contains_key("logic_op") && !emulated.contains_key("clip_distance"));
    assert_eq!(
        [&findings["loaded"][0]["provider"], &findings["loaded"][0]["found_by"]],
        ["Tachylite", "LD_LIBRARY_PATH"]
    );
}

#[test]
fn compile_writes_valid_spirv_and_reflection() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("sky.vert"),
        "attribute vec4 at; void main() { gl_Position = at; }",
    )
    .unwrap();
    fs::write(
        folder.path().join("sky.frag"),
        "uniform vec3 tint; void main() { gl_FragColor = tint.rgbb; }",
    )
    .unwrap();
    output_of(tachylite(&["compile", "sky.vert", "sky.frag"]).current_dir(&folder), 0);
    for module in ["sky.vert.spv", "sky.frag.spv"] {
        output_of(
            Command::new("spirv-val")
                .args(["--target-env", "vulkan1.3", module])
                .current_dir(&folder),
            0,
        );
    }
    let reflection: Value =
        serde_json::from_slice(&fs::read(folder.path().join("sky.json")).unwrap()).unwrap();
    assert_eq!(
        [&reflection["uniforms"][0]["name"], &reflection["uniforms"][0]["type"]],
        ["tint", "vec3"]
    );
}

#[test]
fn compile_points_at_an_error_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("bad.frag"),
        "void main() {\r\n  gl_FragColor = tint; // \x1B[2J\r\n}",
    )
    .unwrap();
    let text = output_of(tachylite(&["compile", "bad.frag"]).current_dir(&folder), 1);
    let lines: Vec<_> = text.lines().collect();
    assert!(lines[0].starts_with("bad.frag:2:18: error: ") && !text.contains('\x1B'), "{text}");
    assert_eq!(lines[2].find('^'), lines[1].find("tint"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(
        output_of(tachylite(&["compile", "none.frag"]).current_dir(&folder), 2)
            .contains("cannot read none.frag")
    );
}

#[test]
fn stats_count_each_frame_s_work() {
    let folder = tempfile::tempdir().unwrap();
    let csv = folder.path().join("frames.csv");
    let text =
        run_case(&glx_program(), "ten_frames", &["--stats", "--stats-csv", csv.to_str().unwrap()]);
    assert!(
        text.contains("10 frames")
            && text.contains("p99")
            && text.contains("1.00 draws, 1.00 passes"),
        "{text}"
    );
    let rows = fs::read_to_string(csv).unwrap();
    assert!(rows.starts_with("frame,milliseconds,draws,") && rows.lines().count() == 11, "{rows}");
}

#[test]
fn the_hud_is_on_the_screen_but_not_in_the_back_buffer() {
    let text = run_case(&glx_program(), "ten_frames", &["--hud"]);
    assert!(text.contains("back 0000ff") && !text.contains("shown 0000ff"), "{text}");
}

#[test]
fn every_setting_is_in_the_manual_the_completions_and_the_docs() {
    let page = fs::read_to_string(format!("{ROOT}/docs/settings.md")).unwrap();
    let (manual, completions) = (
        output_of(&mut tachylite(&["manual"]), 0),
        output_of(&mut tachylite(&["completions", "bash"]), 0),
    );
    for setting in TABLE {
        let flag = format!("--{}", setting.flag());
        assert!(
            page.contains(&flag)
                && completions.contains(&flag)
                && manual.contains(&setting.variable()),
            "{flag}"
        );
    }
}
