//! Built-in profiles, for programs whose need is on public record. `docs/games.md` gives the sources.

/// A program that needs one setting.
pub struct Game {
    pub title: &'static str,
    /// The file names of its executables.
    pub files: &'static [&'static str],
    /// A profile key and its value.
    pub setting: (&'static str, &'static str),
}

/// These print or copy the list of extensions through a buffer of 4,096 bytes, or one like it.
const SHORT_LIST: (&str, &str) = ("max_extension_year", "2002");
const LENIENT: (&str, &str) = ("lenient", "true");

const fn game(
    title: &'static str,
    files: &'static [&'static str],
    setting: (&'static str, &'static str),
) -> Game {
    Game { title, files, setting }
}

/// The name `quake2` is left out, since newer engines use it on Linux and the cap would hide what they need.
#[rustfmt::skip]
pub static GAMES: &[Game] = &[
    game("Quake", &["glquake.exe", "glqwcl.exe"], SHORT_LIST),
    game("Hexen II", &["glh2.exe"], SHORT_LIST),
    game("Quake II", &["quake2.exe"], SHORT_LIST),
    game("Soldier of Fortune", &["sof.exe", "sof-bin"], SHORT_LIST),
    game("Quake III Arena", &["quake3.exe", "quake3.x86"], SHORT_LIST),
    game("Return to Castle Wolfenstein", &["wolfsp.exe", "wolfmp.exe", "wolfsp.x86", "wolf.x86"], SHORT_LIST),
    game("Medal of Honor: Allied Assault", &["mohaa.exe", "moh_spearhead.exe", "moh_breakthrough.exe"], SHORT_LIST),
    game("Soldier of Fortune II", &["sof2.exe", "sof2mp.exe"], SHORT_LIST),
    game("Jedi Outcast", &["jk2sp.exe", "jk2mp.exe"], SHORT_LIST),
    game("Jedi Academy", &["jasp.exe", "jamp.exe"], ("max_extension_year", "2003")),
    game("Call of Duty", &["codsp.exe", "codmp.exe", "coduosp.exe", "coduomp.exe"], ("max_extension_year", "2003")),
    game("Unigine Heaven", &["heaven_x86", "heaven_x64", "heaven.exe"], LENIENT),
    game("Unigine Valley", &["valley_x86", "valley_x64", "valley.exe"], LENIENT),
    game("Oil Rush", &["OilRush_x86", "OilRush_x64"], LENIENT),
    game("Dead Island", &["DeadIslandGame", "DeadIslandRiptideGame"], LENIENT),
    game("Dying Light", &["DyingLightGame"], LENIENT),
    game("Divinity: Original Sin", &["EoCApp"], LENIENT),
    game("Doom 3: BFG Edition", &["doom3bfg.exe"], LENIENT),
    game("Rage", &["rage.exe", "rage64.exe"], LENIENT),
    game("Warsow", &["warsow.i386", "warsow.x86_64"], LENIENT),
    game("Topogun", &["topogun32", "topogun64"], LENIENT),
];

/// The game that goes by one of these names.
pub fn find(names: &[String]) -> Option<&'static Game> {
    GAMES.iter().find(|game| game.files.iter().any(|file| super::profile::is_named(names, file)))
}
