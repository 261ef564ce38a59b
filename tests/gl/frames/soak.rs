//! Long runs leave memory and file descriptors flat. `SOAK_SCALE=100` makes them as long as a real
//! soak: 100,000 frames and 1,000 contexts.

use super::*;
use tachylite::config::{self, Settings};
use tachylite::winsys::egl::enums as e;

/// Resident bytes, the device's bytes and open files.
fn footprint() -> [u64; 3] {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    let kibibytes: u64 = resident.split_whitespace().next().unwrap().parse().unwrap();
    [
        kibibytes << 10,
        device().memory_in_use(),
        std::fs::read_dir("/proc/self/fd").unwrap().count() as u64,
    ]
}

/// Checks that `step` grows memory by less than `slack` MiB once it has settled.
fn stays_flat(steps: u32, slack: u64, setup: impl FnOnce() -> Option<Gl>, mut step: impl FnMut()) {
    in_own_process(|| {
        // The validation layer's own memory would be all that is measured.
        config::install(Settings { cache: false, ..Settings::load() });
        let scale = std::env::var("SOAK_SCALE").map_or(1, |scale| scale.parse().unwrap());
        let _gl = setup();
        (0..steps / 2).for_each(|_| step());
        let before = footprint();
        (0..steps * scale).for_each(|_| step());
        let after = footprint();
        let flat = (0..2).all(|index| after[index] < before[index] + (slack << 20))
            && after[2] == before[2];
        assert!(flat, "{before:?} grew to {after:?}");
    });
}

fn drawing_context() -> Option<Gl> {
    let gl = Gl::compatibility();
    textured_program();
    columns_buffer();
    texture(1, OPAQUE_GREEN);
    Some(gl)
}

#[test]
fn frames_that_make_and_delete_objects() {
    stays_flat(1000, 24, drawing_context, || unsafe {
        let target = texture(128, OPAQUE_RED);
        let (offscreen, query) = (framebuffer(target), generate(glGenQueries));
        let (sampled, vertices) = (texture(4, OPAQUE_GREEN), columns_buffer());
        glBeginQuery(SAMPLES_PASSED, query);
        draw_column(0);
        glEndQuery(SAMPLES_PASSED);
        glDeleteQueries(1, &query);
        glDeleteFramebuffers(1, &offscreen);
        glDeleteTextures(2, [target, sampled].as_ptr());
        glDeleteBuffers(1, &vertices);
        glFlush();
    });
}

#[test]
fn a_program_that_never_flushes() {
    // Unsubmitted, these frames would hold a gibibyte.
    let data = vec![0u8; 256 << 10];
    stays_flat(4000, 160, drawing_context, || unsafe {
        glBufferData(ARRAY_BUFFER, data.len() as isize, data.as_ptr().cast(), STREAM_DRAW);
        draw_column(0);
    });
}

#[test]
fn contexts_that_come_and_go() {
    stays_flat(
        10,
        24,
        || None,
        || {
            let _gl = drawing_context();
            texture(1024, OPAQUE_GREEN);
            draw_column(0);
            expect_pixel(0, 0, OPAQUE_GREEN);
        },
    );
}

#[test]
fn eight_threads_draw_with_shared_objects() {
    let owner = Gl::compatibility();
    let (program, vertices, sampled) =
        (textured_program(), columns_buffer(), texture(1, OPAQUE_GREEN));
    unsafe { glFinish() };
    let share = owner.context;
    let draw = || unsafe {
        let _gl = Gl::with(e::OPENGL_API, &[], share).unwrap();
        glUseProgram(program);
        glBindBuffer(ARRAY_BUFFER, vertices);
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        for x in 0..SIZE {
            let own = texture(2, OPAQUE_GREEN);
            glBindTexture(TEXTURE_2D, [sampled, own][x as usize % 2]);
            draw_column(x);
            glDeleteTextures(1, &own);
            glFlush();
        }
        expect_all(OPAQUE_GREEN);
    };
    std::thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(draw)));
}
