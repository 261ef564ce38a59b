//! What the players' settings and the built-in profiles do to a program.

use crate::winsys::programs::*;
use std::fs;
use tachylite::config::games::GAMES;
use tachylite::config::{Setting, Settings};

/// What the program of `settings.c` printed.
struct Seen(String);

impl Seen {
    /// Runs it under the file name `name`, with flags and with the text of a user's profile.
    fn as_program(name: &str, flags: &[&str], profile: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let program = folder.path().join(name);
        let built = build("tests/gl/cli/settings.c", &["-lEGL", "-lGL"]);
        std::os::unix::fs::symlink(built, &program).unwrap();
        fs::create_dir(folder.path().join("tachylite")).unwrap();
        fs::write(folder.path().join("tachylite/profiles.toml"), profile).unwrap();
        let mut command = tachylite(&["run", "--validate"]);
        command.args(flags).arg(program).env("XDG_CONFIG_HOME", folder.path());
        Self(output_of(&mut command, 0))
    }

    fn with(flags: &[&str]) -> Self {
        Self::as_program("game", flags, "")
    }

    #[track_caller]
    fn number(&self, name: &str) -> i32 {
        self.value(name).parse().unwrap()
    }

    #[track_caller]
    fn value(&self, name: &str) -> &str {
        let mut lines = self.0.lines();
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).expect(&self.0)
    }

    fn lists(&self, extension: &str) -> bool {
        self.value("extensions").split(' ').any(|name| name == extension)
    }
}

#[test]
fn nothing_changes_unless_it_is_asked_for() {
    let seen = Seen::with(&[]);
    assert!(seen.value("vendor") == "Tachylite" && seen.value("renderer").starts_with("Tachylite"));
    assert!(seen.lists("GL_ARB_shader_texture_lod") && seen.number("shader with lod") == 1);
    assert!(seen.number("slanted mipmaps") < 55 && seen.number("memory") > 128 << 10);
}

#[test]
fn anisotropy_keeps_a_slanted_texture_sharp() {
    assert!(Seen::with(&["--anisotropy", "16"]).number("slanted mipmaps") > 200);
    let masked = Seen::with(&["--anisotropy", "16", "--mask-vulkan", "anisotropy"]);
    assert!(masked.number("slanted mipmaps") < 55);
}

#[test]
fn a_game_is_told_the_names_and_the_memory_that_the_player_gives() {
    let profile = "version = 1\n[program.game]\nrenderer = \"GeForce2 %s\"\nvideo_memory = 128\n";
    let seen = Seen::as_program("game", &["--vendor", "NVIDIA Corporation"], profile);
    assert_eq!(
        [seen.value("vendor"), seen.value("renderer")],
        ["NVIDIA Corporation", "GeForce2 %s"]
    );
    assert_eq!(seen.number("memory"), 128 << 10);
    assert!((32 << 10..40 << 10).contains(&seen.number("taken by a buffer")), "{}", seen.0);
}

#[test]
fn a_hidden_extension_is_gone_for_the_program_and_its_shaders() {
    let seen = Seen::with(&["--hide-extensions", "GL_ARB_shader_texture_lod, arb_sync,GL_FOO_bar"]);
    assert!(!seen.lists("GL_ARB_shader_texture_lod") && !seen.lists("GL_ARB_sync"));
    assert!(seen.lists("GL_ARB_multitexture") && seen.number("shader with lod") == 0);
}

#[test]
fn a_number_out_of_range_is_refused_with_the_range() {
    let text = output_of(&mut tachylite(&["run", "--anisotropy", "17", "true"]), 2);
    assert!(text.contains("a number from 1 to 16"), "{text}");
}

#[test]
fn an_old_game_gets_a_list_that_fits_its_buffer() {
    let seen = Seen::as_program("CoDSP.EXE", &["--log"], "");
    assert!(seen.value("extensions").len() < 4000 && seen.lists("GL_ARB_multitexture"));
    assert!(seen.0.contains("built-in profile for Call of Duty"), "{}", seen.0);
    assert_eq!(seen.value("sloppy shader"), "0");
    assert_eq!(Seen::as_program("heaven_x64", &[], "").value("sloppy shader"), "1");
}

#[test]
fn the_user_overrides_a_built_in_profile_or_turns_them_off() {
    let own = "version = 1\n[all]\nmax_extension_year = 2009\n";
    let seen = Seen::as_program("quake3.x86", &[], own);
    assert!(seen.lists("GL_ARB_sync") && !seen.lists("GL_KHR_debug"));
    assert!(Seen::as_program("quake3.x86", &["--builtin-profiles=0"], "").lists("GL_KHR_debug"));
    let off = "version = 1\n[program.\"Quake3.exe\"]\nbuiltin_profiles = false\n";
    assert!(Seen::as_program("quake3.exe", &[], off).lists("GL_KHR_debug"));
}

#[test]
fn each_built_in_profile_is_valid_and_documented() {
    let page = fs::read_to_string(format!("{ROOT}/docs/games.md")).unwrap();
    for game in GAMES {
        let (key, value) = game.setting;
        Setting::named(key).unwrap().assign(&mut Settings::default(), value.as_ref()).unwrap();
        assert!(page.contains(game.title), "{}", game.title);
    }
}
