//! What an integrator gets from `make install` and `make deb`.

use crate::winsys::programs::*;
use std::path::Path;
use std::process::Command;
use std::{fs, os};
use tempfile::TempDir;

/// Lays this build out as a release build is, with a folder to install into beside it.
fn workplace() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("release")).unwrap();
    os::unix::fs::symlink(TACHYLITE, folder.path().join("release/tachylite")).unwrap();
    os::unix::fs::symlink(library(), folder.path().join("release/libtachylite.so")).unwrap();
    folder
}

fn make(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = isolated("make");
    command
        .args(["-s", "-C", ROOT, "PREFIX=/opt"])
        .args(arguments)
        .env("TARGET_DIR", folder)
        .env("DESTDIR", folder);
    command
}

fn find(folder: &Path, conditions: &[&str]) -> String {
    output_of(Command::new("find").arg(folder.join("opt")).args(conditions), 0).trim().to_owned()
}

#[test]
fn the_c_example_builds_and_runs_against_an_installation() {
    let folder = workplace();
    let root = folder.path();
    output_of(&mut make(root, &["install"]), 0);
    let mut query = Command::new("pkg-config");
    query
        .args(["--cflags", "--libs", &find(root, &["-name", "tachylite.pc"])])
        .env("PKG_CONFIG_SYSROOT_DIR", root);
    let example = build(
        "examples/triangle.c",
        &output_of(&mut query, 0).split_whitespace().collect::<Vec<_>>(),
    );
    let library = find(root, &["-name", "libtachylite.so"]);
    let text = output_of(
        isolated(example).env("LD_LIBRARY_PATH", Path::new(&library).parent().unwrap()),
        0,
    );
    for expected in [
        env!("CARGO_PKG_VERSION"),
        "magic 07230203",
        "centre: 255 102 0",
        "draws: 1",
        "log: ",
        "glLineWidth",
    ] {
        assert!(text.contains(expected), "{expected} is not in: {text}");
    }

    let mut installed = isolated(root.join("opt/bin/tachylite"));
    assert!(
        output_of(installed.args(["run", "--", "sh", "-c", "echo $LD_LIBRARY_PATH"]), 0)
            .starts_with(root.to_str().unwrap())
    );
    output_of(&mut make(root, &["uninstall"]), 0);
    assert_eq!(find(root, &["-not", "-type", "d"]), "");
}

#[test]
#[ignore = "`make test32` builds the 32-bit library and runs this"]
fn an_installation_serves_programs_of_both_widths() {
    const NARROW: &str = "i686-unknown-linux-gnu";
    let (folder, (_server, display)) = (workplace(), x_server(&["GLX"]));
    let root = folder.path();
    let built = Path::new(TACHYLITE).ancestors().nth(2).unwrap().join(NARROW);
    fs::create_dir(root.join(NARROW)).unwrap();
    os::unix::fs::symlink(built.join("debug"), root.join(NARROW).join("release")).unwrap();
    output_of(&mut make(root, &["install"]), 0);

    let mut compiler = Command::new("i686-linux-gnu-gcc");
    compiler.arg(format!("{ROOT}/tests/programs/glx.c")).arg("-o").arg(root.join("narrow"));
    compiler.args(["-mpreferred-stack-boundary=2", "-idirafter", "/usr/include", "-lGL", "-lX11"]);
    output_of(&mut compiler, 0);
    for program in [root.join("narrow"), glx_program()] {
        let mut run = isolated(root.join("opt/bin/tachylite"));
        run.args(["run", "--"]).arg(program).arg("every_depth_of_the_stack_draws");
        output_of(run.env("DISPLAY", &display), 0);
    }
}

#[test]
fn installing_takes_over_no_other_gl() {
    let folder = workplace();
    let root = folder.path();
    output_of(&mut make(root, &["install"]), 0);
    let other = Path::new(&find(root, &["-name", "libtachylite.so"])).with_file_name("libGL.so.1");
    assert!(!other.exists());
    fs::write(&other, "another GL").unwrap();
    assert!(output_of(&mut make(root, &["install", "SYSTEM_GL=1"]), 2).contains("would take over"));
    output_of(&mut make(root, &["uninstall"]), 0);
    assert_eq!(fs::read_to_string(&other).unwrap(), "another GL");
    output_of(&mut make(root, &["install", "SYSTEM_GL=1", "FORCE=1"]), 0);
    assert_eq!(fs::read_link(other).unwrap().as_os_str(), "libtachylite.so");
}

#[test]
fn only_one_debian_package_replaces_the_system_s_gl() {
    let folder = workplace();
    let mut script = isolated(format!("{ROOT}/packaging/deb.sh"));
    output_of(script.env("TARGET_DIR", folder.path()).env("DEB_COMPRESSION", "none"), 0);
    let architecture = output_of(Command::new("dpkg").arg("--print-architecture"), 0);
    for (name, is_system_gl) in [("tachylite", false), ("tachylite-libgl", true)] {
        let package = folder.path().join(format!(
            "{name}_{}_{}.deb",
            env!("CARGO_PKG_VERSION"),
            architecture.trim()
        ));
        let [contents, control] = ["--contents", "--field"]
            .map(|part| output_of(Command::new("dpkg-deb").arg(part).arg(&package), 0));
        assert!(
            ["bin/tachylite", "tachylite.h", "tachylite.pc", "tachylite.1.gz", "_tachylite"]
                .iter()
                .all(|file| contents.contains(file))
        );
        assert_eq!(
            [contents.contains("-gnu/libGL.so.1"), control.contains("Conflicts: libgl1")],
            [is_system_gl; 2]
        );
    }
}
