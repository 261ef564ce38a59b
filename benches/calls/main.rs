//! What call patterns cost on Tachylite beside Zink, on one Vulkan driver in one run, and how time
//! and memory grow with ten times the work. Arguments choose scenes by name, or `pack`.
//!
//! The benchmark runs itself once for each measurement, under the library in question.

mod gl;
mod pack;
mod scenes;

use std::path::Path;
use std::process::Command;

use scenes::{SCENES, Scene, Stage};

const WARM_UP_STEPS: u32 = 4;
const REPEATS: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Library {
    Tachylite,
    Zink,
    /// From the folder that `ANGLE_FOLDER` names, which has its `libEGL.so.1`.
    Angle,
}

#[derive(Clone, Copy)]
struct Cost {
    /// Of all threads, the driver's too.
    cpu_seconds: f64,
    peak_mebibytes: f64,
}

fn cost_so_far() -> Cost {
    // SAFETY: zeros are a valid `rusage`, which the call fills in.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    Cost {
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mebibytes: usage.ru_maxrss as f64 / 1024.0,
    }
}

/// The child's side: prints the cost of the steps, and the renderer.
fn perform(scene: Scene, steps: u32) {
    let stage = Stage::new(scene);
    (0..WARM_UP_STEPS).for_each(|number| stage.step(number));
    stage.finish();
    let before = cost_so_far();
    (0..steps).for_each(|number| stage.step(WARM_UP_STEPS + number));
    let renderer = stage.finish();
    let after = cost_so_far();
    println!("{}\n{}\n{renderer}", after.cpu_seconds - before.cpu_seconds, after.peak_mebibytes);
}

/// Runs this program again under a library, and gives the two numbers that it prints. `None` if the
/// library is missing, or another one answered in its place.
fn run_under(library: Library, arguments: &[&str], cache: Option<&Path>) -> Option<[f64; 2]> {
    let own_path = std::env::current_exe().ok()?;
    let mut command = match library {
        Library::Tachylite => Command::new(env!("CARGO_BIN_EXE_tachylite")),
        _ => Command::new(&own_path),
    };
    match library {
        Library::Tachylite => command.args(["run", "--"]).arg(&own_path),
        // Zink accepts a software Vulkan driver only when software rendering is asked for.
        Library::Zink if Path::new("/dev/dri").exists() => {
            command.env("MESA_LOADER_DRIVER_OVERRIDE", "zink")
        }
        Library::Zink => command.env("GALLIUM_DRIVER", "zink").env("LIBGL_ALWAYS_SOFTWARE", "1"),
        Library::Angle => command
            .env("LD_LIBRARY_PATH", std::env::var_os("ANGLE_FOLDER")?)
            .env("ANGLE_DEFAULT_PLATFORM", "vulkan"),
    };
    command.envs(cache.map(|folder| ("XDG_CACHE_HOME", folder)));
    let text =
        String::from_utf8(command.args(arguments).output().ok()?.stdout).ok()?.to_lowercase();
    let mut lines = text.lines();
    let numbers = [lines.next()?.parse().ok()?, lines.next()?.parse().ok()?];
    lines.next()?.contains(&format!("{library:?}").to_lowercase()).then_some(numbers)
}

fn measure_once(library: Library, scene: Scene, steps: u32) -> Option<Cost> {
    let arguments = ["--perform", &format!("{scene:?}"), &steps.to_string()];
    let [cpu_seconds, peak_mebibytes] = run_under(library, &arguments, None)?;
    Some(Cost { cpu_seconds, peak_mebibytes })
}

/// Loads the pack twice under each library: with an empty cache, and with what that left.
fn compare_packs() {
    println!(
        "
{:14} {:>12} {:>12} {:>12} {:>12}",
        "Shader pack", "Cold, s", "Longest, ms", "Warm, s", "Longest, ms"
    );
    for library in [Library::Tachylite, Library::Zink, Library::Angle] {
        let cache = tempfile::tempdir().expect("a temporary folder");
        let load = || match run_under(library, &["--pack"], Some(cache.path())) {
            Some([all, longest]) => format!("{all:12.2} {:12.0}", 1e3 * longest),
            None => format!("{:>25}", "did not run"),
        };
        println!("{:14} {} {}", format!("{library:?}"), load(), load());
    }
}

fn measure(library: Library, scene: Scene, steps: u32) -> Option<Cost> {
    let costs = (0..REPEATS).map_while(|_| measure_once(library, scene, steps));
    costs.min_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds))
}

fn compare(scenes: &[(Scene, u32)]) {
    println!("{:14} {:>12} {:>12} {:>8}", "CPU µs a step", "Tachylite", "Zink", "Ratio");
    let mut ratios = Vec::new();
    for &(scene, steps) in scenes {
        let microseconds = |library| {
            measure(library, scene, steps).map(|cost| cost.cpu_seconds * 1e6 / f64::from(steps))
        };
        let ours = microseconds(Library::Tachylite)
            .unwrap_or_else(|| panic!("{scene:?} failed on Tachylite"));
        let name = format!("{scene:?}");
        match microseconds(Library::Zink) {
            Some(theirs) => {
                println!("{name:14} {ours:12.2} {theirs:12.2} {:8.2}", theirs / ours);
                ratios.push(theirs / ours);
            }
            None => println!("{name:14} {ours:12.2} {:>12}", "did not run"),
        }
    }
    if !ratios.is_empty() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        ratios.sort_by(f64::total_cmp);
        let median = (ratios[(ratios.len() - 1) / 2] + ratios[ratios.len() / 2]) / 2.0;
        for (name, ratio) in [("Geometric mean", mean), ("Median", median), ("Worst", ratios[0])] {
            println!("{name:40} {ratio:8.2}");
        }
    }
}

fn show_growth(scenes: &[(Scene, u32)]) {
    println!("\n{:14} {:>12} {:>12} {:>12}", "Ten times", "Steps", "Time ratio", "Memory ratio");
    let grown = scenes
        .iter()
        .filter(|(scene, _)| matches!(scene, Scene::Draw | Scene::Uniform | Scene::NewObjects));
    for &(scene, steps) in grown {
        let [few, many] = [steps, 10 * steps]
            .map(|steps| measure(Library::Tachylite, scene, steps).expect("the scene runs"));
        let (time, memory) =
            (many.cpu_seconds / few.cpu_seconds, many.peak_mebibytes / few.peak_mebibytes);
        println!("{:14} {:12} {time:12.2} {memory:12.2}", format!("{scene:?}"), 10 * steps);
    }
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let names: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let is_chosen = |(scene, _): &(Scene, u32)| {
        names.is_empty()
            || names.iter().any(|name| name.eq_ignore_ascii_case(&format!("{scene:?}")))
    };
    let scenes: Vec<_> = SCENES.into_iter().filter(is_chosen).collect();
    match &arguments[..] {
        [flag, _, steps] if flag == "--perform" => {
            perform(scenes[0].0, steps.parse().expect("a count"))
        }
        [flag] if flag == "--pack" => pack::perform(),
        _ => {
            if !scenes.is_empty() {
                compare(&scenes);
                show_growth(&scenes);
            }
            if names.is_empty() || names.iter().any(|name| *name == "pack") {
                compare_packs();
            }
        }
    }
}
