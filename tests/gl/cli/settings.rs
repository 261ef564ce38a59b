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
