//! Oversized input: each is answered under a cap on memory and time, on a small stack, and GL goes on.

use std::process::Command;

use super::text::{compile, draw};
use crate::support::*;

const IN_CHILD: &str = "OVERSIZED_TEST_CHILD";

fn main_with(body: String) -> String {
    format!(
        "#version 430 compatibility\nuniform float u; void main() {{ float x = u; {body} gl_FragColor = vec4(x); }}"
    )
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|n| line(n, n + 1)).collect()
}

fn too_large() -> Vec<String> {
    vec![
        main_with(format!("x = {}x{};", "(".repeat(200_000), ")".repeat(200_000))),
        main_with(format!("x = x{};", "+x".repeat(500_000))),
        main_with(format!("x = {}x;", "- ".repeat(200_000))),
        main_with("if (x > 0) x++; else ".repeat(100_000) + ";"),
        main_with("do ".repeat(100_000)),
        main_with("{".repeat(200_000)),
        main_with("float a[2000000000];".into()),
        main_with("float a[]; a[2000000000] = 1;".into()),
        format!(
            "#define M0 x\n{}M40",
            numbered(40, |n, next| format!("#define M{next} M{n} M{n}\n"))
        ),
        format!(
            "#define M0\n{}M40",
            numbered(40, |n, next| format!("#define M{next} M{n} M{n}\n"))
        ),
        format!("#define F(x) x\n{}{}", "F(".repeat(10_000), ")".repeat(10_000)),
        format!("#if {}1\n#endif", "(".repeat(200_000)),
        format!(
            "struct S0 {{ int a; }};{}",
            numbered(40, |n, next| format!("struct S{next} {{ S{n} a, b; }};"))
        ),
        format!(
            "struct S0 {{ int a; }};{}",
            numbered(10_000, |n, next| format!("struct S{next} {{ S{n} a; }};"))
        ),
        " ".repeat(17 << 20),
    ]
}

fn answer_everything() {
    let _gl = Gl::compatibility();
    for source in too_large() {
        let (_, compiled, log) = compile(source.as_bytes());
        assert!(!compiled && log.contains("exceeds the limit of"), "{log} for {}", &source[..100]);
    }
    unsafe {
        glBindBuffer(ARRAY_BUFFER, generate(glGenBuffers));
        glBufferData(
            ARRAY_BUFFER,
            isize::try_from(64u64 << 40).unwrap_or(isize::MAX),
            null(),
            STATIC_DRAW,
        );
        expect_error(OUT_OF_MEMORY);
        glTexImage2D(TEXTURE_2D, 0, RGBA as _, 1 << 30, 1, 0, RGBA, UNSIGNED_BYTE, null());
        expect_error(INVALID_VALUE);
    }
    // Just within the limits, trees are deep but must work.
    draw(main_with(format!("x = 1{};", "+x".repeat(1900))).as_bytes());
    expect_all([255; 3]);
    draw(main_with("if (x > 0) x--; else ".repeat(200) + "x = 0.5;").as_bytes());
    expect_all([128; 3]);
}

/// Caps apply to a whole process, so the test runs itself again in one of its own.
#[test]
fn oversized_shaders_get_a_log_that_names_the_limit() {
    if std::env::var_os(IN_CHILD).is_none() {
        let name = "glsl::oversized::oversized_shaders_get_a_log_that_names_the_limit";
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", name])
            .env(IN_CHILD, "1")
            .output()
            .unwrap();
        let output = String::from_utf8_lossy(&child.stdout);
        assert!(
            child.status.success() && output.contains("1 passed"),
            "{}: {output}",
            child.status
        );
        return;
    }
    let seconds = 2 * (too_large().len() as libc::rlim_t + 2);
    for (resource, cap) in [(libc::RLIMIT_DATA, 2 << 30), (libc::RLIMIT_CPU, seconds)] {
        assert_eq!(
            unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: cap, rlim_max: cap }) },
            0
        );
    }
    device();
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(answer_everything)
        .unwrap()
        .join()
        .unwrap();
}
