//! What one run leaves on disk for the next.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tachylite::config::{self, Settings};

use super::*;

/// Every file with its inode, which writing it again would change.
fn files(folder: &Path) -> BTreeSet<(PathBuf, u64)> {
    let within = |path: PathBuf| match path.metadata().unwrap() {
        data if data.is_dir() => files(&path),
        data => [(path, data.ino())].into(),
    };
    folder.read_dir().unwrap().flat_map(|entry| within(entry.unwrap().path())).collect()
}

fn draw_with_cache() {
    config::install(Settings { cache: true, compile_threads: Some(1), ..Settings::load() });
    let _gl = Gl::compatibility();
    let block = "struct S { float unused; vec4 colors[2]; }; S s = S(0.0, vec4[](vec4(1), vec4(0, 1, 0, 1)));";
    let padding = " ".repeat(4096);
    let source =
        format!("#version 120\n{block}{padding} void main() {{ gl_FragColor = s.colors[1]; }}");
    draw_with(compile(FRAGMENT_SHADER, source));
    expect_all(GREEN_PIXEL);
    // The one worker takes this after the writes that it has queued.
    let last = compile(VERTEX_SHADER, VERTEX);
    while parameter(glGetShaderiv, last, COMPLETION_STATUS_KHR) == 0 {
        std::thread::yield_now();
    }
}

#[test]
fn a_second_start_reuses_shaders_and_a_damaged_cache_is_harmless() {
    if std::env::var_os("ALONE").is_some() {
        return draw_with_cache();
    }
    let folder = tempfile::tempdir().unwrap();
    let run = || {
        run_again_with(&[("ALONE", "1".as_ref()), ("TACHYLITE_CACHE_DIR", folder.path().as_ref())]);
        files(folder.path())
    };
    let (first, second) = (run(), run());
    assert!(
        first.intersection(&second).count() >= 3,
        "a shader was checked, linked or generated again"
    );
    assert_eq!(first.len(), second.len());
    for (path, _) in second {
        std::fs::write(path, b"damaged").unwrap();
    }
    run();
}

#[test]
fn a_second_start_has_its_pipelines_before_it_draws() {
    if let Some(expected) = std::env::var_os("COMPILES") {
        config::install(Settings { cache: true, compile_threads: Some(1), ..Settings::load() });
        let _gl = Gl::compatibility();
        use_program(
            "attribute vec4 position; void main() { gl_Position = position; }",
            "void main() { gl_FragColor = vec4(0, 1, 0, 1); }",
        );
        unsafe {
            glAlphaFunc(GREATER, 0.5);
            glEnable(ALPHA_TEST);
        }
        draw_quad();
        assert_eq!(*counters().pipeline_compiles.to_string(), expected);
        return expect_all(GREEN_PIXEL);
    }
    let folder = tempfile::tempdir().unwrap();
    for compiles in ["1", "0"] {
        run_again_with(&[
            ("COMPILES", compiles.as_ref()),
            ("TACHYLITE_MASK_VULKAN", "pipeline_libraries".as_ref()),
            ("TACHYLITE_CACHE_DIR", folder.path().as_ref()),
        ]);
    }
}
