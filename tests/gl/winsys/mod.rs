//! GLX and EGL, through C programs that run under `tachylite run` as a user's would.

pub mod programs;

use programs::*;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

/// Makes a test of each case of a program.
macro_rules! cases {
    ($program:ident: $($case:ident,)+) => {$(
        #[test]
        fn $case() {
            run_case(&$program(), stringify!($case), &[]);
        }
    )+};
}

cases! { glx_program:
    a_swap_shows_the_picture_and_keeps_the_back_buffer,
    a_flush_shows_the_front_buffer,
    the_front_buffer_holds_the_last_swap,
    the_buffers_follow_a_resize,
    a_window_may_be_hidden_or_destroyed_mid_frame,
    a_multisampled_srgb_window_is_shown,
    an_es_context_does_not_encode_srgb,
    gl_and_x_both_draw_to_a_pixmap,
    a_pixmap_is_a_texture,
    a_font_draws_as_x_draws_it,
    state_is_copied_between_contexts,
    errors_reach_the_x_handler_and_change_nothing,
    calls_before_any_display_or_context_do_nothing,
    every_name_opens_the_one_library,
    a_context_moves_between_threads,
    drawing_goes_on_after_a_fork,
    an_exit_handler_releases_a_context_that_has_work_waiting,
    closing_a_display_frees_its_files_and_threads,
}

cases! { egl_program:
    an_xlib_window_shows_a_swap,
    an_xcb_window_shows_a_swap,
    a_device_draws_with_no_display,
    a_pbuffer_is_a_texture,
    an_image_joins_contexts_that_share_nothing,
    stale_handles_are_errors_but_what_is_current_lives_on,
    rare_colours_and_depths_have_configs_that_draw,
    a_new_context_sees_all_that_a_lone_one_flushed,
a_forked_child_draws,
    a_pointer_that_is_no_display_is_refused,
}

fn windows_program() -> PathBuf {
    build("tests/programs/glx_windows.c", &["-lGL", "-lX11"])
}

cases! { windows_program:
    a_frame_begins_at_the_new_size,
    a_resize_within_a_frame_loses_nothing,
    the_front_buffer_outlasts_the_next_frame,
    a_partial_clear_keeps_the_rest_of_the_last_frame,
    part_of_the_back_buffer_is_copied_to_the_window,
    a_window_has_depth_whatever_context_came_first,
    the_first_config_of_a_visual_is_what_the_visual_says,
    choosing_a_visual_changes_no_other_answer,
    deep_depth_and_direct_colour_have_configs_that_draw,
    a_float_pbuffer_holds_colours_above_one,
    blanks_and_swaps_are_counted_and_waited_for,
}

#[test]
fn gamma_brightens_only_what_is_shown() {
    for flags in [&["--gamma=2"][..], &["--gamma=2", "--samples=4"]] {
        run_case(&windows_program(), "gamma_brightens_only_what_is_shown", flags);
    }
}

#[test]
fn added_samples_smooth_edges_and_break_nothing() {
    run_case(&windows_program(), "added_samples_smooth_edges_and_break_nothing", &["--samples=4"]);
}

#[test]
fn frames_keep_to_the_limit() {
    run_case(
        &windows_program(),
        "frames_keep_to_the_limit",
        &["--max-fps=20", "--swap-interval=0"],
    );
}

fn extensions_program() -> PathBuf {
    build("tests/programs/egl_extensions.c", &["-lEGL", "-lGL", "-lX11", "-lpthread"])
}

cases! { extensions_program:
    errors_reach_the_debug_callback_with_their_labels,
    a_reusable_sync_wakes_a_waiter_and_can_be_reset,
    a_frame_is_repaired_in_part,
    blended_visuals_are_chosen_last,
    a_context_tells_its_priority_and_a_display_its_device,
    compiled_shaders_go_to_the_program_s_cache_and_come_back,
}

fn sharing_program() -> PathBuf {
    build("tests/programs/sharing.c", &["-lEGL", "-lGL", "-lX11"])
}

cases! { sharing_program:
    an_image_of_a_pixmap_shows_what_x_drew_last,
    a_pinned_buffer_is_the_program_s_memory,
    rows_can_be_read_top_first,
    a_memory_object_that_is_empty_or_false_is_an_error,
}

/// SwiftShader can share semaphores, and lavapipe cannot.
#[test]
fn the_example_shares_a_texture_with_vulkan_both_ways() {
    let example = build("examples/vulkan_texture.c", &["-lvulkan", "-lEGL", "-lGL"]);
    for driver in [None, Some(SWIFTSHADER)] {
        let mut command = tachylite(&["run", "--validate", "--"]);
        if let Some(driver) = driver {
            command.env("VK_ICD_FILENAMES", driver).env("VK_DRIVER_FILES", driver);
        }
        let text = output_of(command.arg(&example), 0);
        assert!(text.contains("GL reads: 255 102 0"), "{text}");
        assert!(text.contains("Vulkan reads: 0 0 255, then 255 102 0"), "{text}");
        assert!(driver.is_none() || text.contains("through semaphores"), "{text}");
    }
}

fn osmesa_program() -> PathBuf {
    build("tests/programs/osmesa.c", &["-ldl"])
}

cases! { osmesa_program:
    each_format_arrives_at_a_finish,
    rows_follow_the_storage_modes_and_depth_can_be_read,
    bad_arguments_fail_and_freed_memory_is_left_alone,
}

/// Runs a case as it is, on a server without the named extensions.
fn run_on_server(without: &[&str], program: &Path, case: &str) {
    let (_server, display) = x_server(without);
    let mut command = tachylite(&["run", "--validate", "--"]);
    output_of(command.arg(program).arg(case).env("DISPLAY", display), 0);
}

#[test]
fn visuals_and_configs_agree_on_a_server_with_many_visuals() {
    for case in [
        "the_first_config_of_a_visual_is_what_the_visual_says",
        "choosing_a_visual_changes_no_other_answer",
        "deep_depth_and_direct_colour_have_configs_that_draw",
    ] {
        run_on_server(&[], &windows_program(), case);
    }
}

#[test]
fn two_devices_draw_in_one_process() {
    let mut command = tachylite(&["run", "--validate", "--"]);
    command.arg(extensions_program()).arg("two_devices_draw_in_one_process");
    output_of(command.env("VK_ADD_DRIVER_FILES", SWIFTSHADER), 0);
}

#[test]
fn a_setgid_program_gets_a_message_with_the_cause_and_the_cure() {
    let folder = tempfile::tempdir().unwrap();
    let game = folder.path().join("game");
    std::fs::copy("/bin/true", &game).unwrap();
    // Only root can give a file to any group, but Debian gives `chage` to one.
    let is_root = std::os::unix::fs::chown(&game, None, Some(60)).is_ok();
    output_of(Command::new("chmod").arg("g+s").arg(&game), 0);
    let game = if is_root { game } else { "/usr/bin/chage".into() };
    let text = output_of(tachylite(&["run", "--"]).arg(&game).arg("--help"), 0);
    assert!(text.contains("is setgid") && text.contains("setpriv --no-new-privs"), "{text}");
    assert_eq!(output_of(&mut tachylite(&["run", "--", "true"]), 0), "");
}

/// The validation layer is left out: `exit` destroys its state under the thread that still draws.
#[test]
fn a_program_exits_while_another_thread_draws() {
    let ((_server, display), case) =
        (x_server(&["GLX"]), "a_program_exits_while_another_thread_draws");
    output_of(tachylite(&["run", "--"]).arg(glx_program()).arg(case).env("DISPLAY", display), 0);
}

/// The validation layer is left out, since its own memory would be all that is measured.
#[test]
fn things_come_and_go_and_leave_nothing() {
    let (_server, display) = x_server(&["GLX"]);
    let mut run = tachylite(&["run", "--"]);
    run.arg(build("tests/programs/soak.c", &["-lGL", "-lX11", "-pthread"]));
    println!(
        "{}",
        output_of(run.arg("things_come_and_go_and_leave_nothing").env("DISPLAY", display), 0)
    );
}

const SWAP: &str = "a_swap_shows_the_picture_and_keeps_the_back_buffer";

#[test]
fn the_strings_suit_naive_parsers() {
    run_case(
        &glx_program(),
        "the_strings_suit_naive_parsers",
        &["--max-extension-year=2002", "--max-version=1.5"],
    );
}

#[test]
fn frames_arrive_without_shared_memory_or_present_events() {
    for case in [SWAP, "the_buffers_follow_a_resize"] {
        run_on_server(&["GLX", "MIT-SHM", "Present"], &glx_program(), case);
    }
}

#[test]
fn frames_arrive_through_shared_memory_where_there_is_no_swapchain() {
    let cases = [
        SWAP,
        "a_flush_shows_the_front_buffer",
        "the_buffers_follow_a_resize",
        "a_window_may_be_hidden_or_destroyed_mid_frame",
        "a_multisampled_srgb_window_is_shown",
        "closing_a_display_frees_its_files_and_threads",
    ];
    for case in cases {
        run_case(&glx_program(), case, &["--mask-vulkan=swapchain"]);
    }
}

#[test]
fn the_other_tests_do_use_a_swapchain() {
    let log = run_case(&glx_program(), SWAP, &["--log"]);
    assert!(!log.contains("frames are copied"), "{log}");
}

#[test]
fn frames_arrive_from_a_device_with_no_optional_feature() {
    run_case(&glx_program(), SWAP, &["--mask-vulkan=all"]);
}

#[test]
fn no_driver_gives_one_message_that_says_what_to_install() {
    let mut command = tachylite(&["run", "--"]);
    command.arg(egl_program()).arg("no_driver_fails_to_initialise");
    let text = output_of(
        command.env("VK_ICD_FILENAMES", "/nonexistent.json").env_remove("VK_DRIVER_FILES"),
        0,
    );
    assert!(text.lines().count() == 1 && text.contains("mesa-vulkan-drivers"), "{text}");
}

#[test]
fn the_library_survives_being_closed() {
    output_of(
        tachylite(&["run", "--"]).arg(build("tests/programs/unload.c", &["-ldl", "-lpthread"])),
        0,
    );
}

fn first_triangle() -> PathBuf {
    build("tests/programs/first_triangle.c", &["-lglfw", "-lSDL2", "-lGL"])
}

#[test]
fn glfw_draws_a_first_triangle() {
    run_case(&first_triangle(), "glfw", &[]);
}

#[test]
fn sdl_draws_a_first_triangle() {
    run_case(&first_triangle(), "sdl", &[]);
}

#[test]
fn a_wayland_window_is_shown_resized_and_destroyed() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().to_str().unwrap();
    let [header, code] = ["h", "c"].map(|extension| format!("{root}/xdg-shell.{extension}"));
    for (part, file) in [("client-header", &header), ("private-code", &code)] {
        output_of(
            Command::new("wayland-scanner").args([
                part,
                "/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml",
                file,
            ]),
            0,
        );
    }
    let libraries = ["-lEGL", "-lGLESv2", "-lwayland-client", "-lwayland-egl", "-ldl"];
    let program =
        build("tests/programs/wayland.c", &[&["-I", root, &code][..], &libraries].concat());
    let mut weston = Command::new("weston");
    weston
        .args(["--backend=headless-backend.so", "--no-config", "--socket=test"])
        .env("XDG_RUNTIME_DIR", folder.path());
    let _server = Server(weston.stderr(Stdio::null()).spawn().expect("weston"));
    (0..600)
        .take_while(|_| !folder.path().join("test").exists())
        .for_each(|_| std::thread::sleep(Duration::from_millis(50)));
    let mut command = tachylite(&["run", "--validate", "--"]);
    command.arg(program).env("XDG_RUNTIME_DIR", folder.path());
    output_of(command.env("WAYLAND_DISPLAY", "test"), 0);
}

#[test]
fn libglvnd_loads_the_library_as_a_vendor() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["libGLX_tachylite.so.0", "libEGL_tachylite.so.0"] {
        std::os::unix::fs::symlink(library(), folder.path().join(name)).unwrap();
    }
    let (_server, display) = x_server(&[]);
    let glx = [SWAP, "a_pixmap_is_a_texture", "a_multisampled_srgb_window_is_shown"]
        .map(|case| (glx_program(), case));
    let egl = ["an_xlib_window_shows_a_swap", "a_device_draws_with_no_display"]
        .map(|case| (egl_program(), case));
    for (program, case) in glx.into_iter().chain(egl) {
        let mut command = isolated(program);
        command.arg(case).env("DISPLAY", &display).env("LD_LIBRARY_PATH", folder.path());
        command.env("__GLX_VENDOR_LIBRARY_NAME", "tachylite");
        output_of(
            command
                .env("__EGL_VENDOR_LIBRARY_FILENAMES", format!("{ROOT}/packaging/egl-vendor.json")),
            0,
        );
    }
}
