//! The passes, barriers, submits and waits of common frames. Buffers of different tests share
//! memory, and so hazards: a test that counts barriers runs in a process of its own.

use super::*;
use tachylite::gpu::Counters;

/// What a frame costs the second time, when its objects and pipelines exist.
#[track_caller]
pub fn cost_of(mut frame: impl FnMut()) -> Counters {
    frame();
    unsafe { glFinish() };
    let before = counters();
    frame();
    unsafe { glFlush() };
    let after = counters();
    assert_eq!(after.pipeline_compiles, before.pipeline_compiles);
    assert_eq!((after.submits - before.submits, after.waits - before.waits), (1, 0));
    Counters {
        draws: after.draws - before.draws,
        passes: after.passes - before.passes,
        barriers: after.barriers - before.barriers,
        uploads: after.uploads - before.uploads,
        ..Counters::default()
    }
}

pub fn scene() -> (Gl, u32) {
    let gl = Gl::compatibility();
    columns_buffer();
    texture(1, OPAQUE_GREEN);
    (gl, textured_program())
}

pub fn clear() {
    unsafe { glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT) };
}

fn replace_texel(color: [u8; 4]) {
    unsafe {
        glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 1, 1, RGBA, UNSIGNED_BYTE, color.as_ptr().cast())
    };
}

#[test]
fn a_plain_frame_is_one_pass_whatever_state_changes() {
    in_own_process(|| {
        let (_gl, program) = scene();
        let textures = [OPAQUE_GREEN, OPAQUE_RED].map(|color| texture(1, color));
        let cost = cost_of(|| unsafe {
            clear();
            for x in 0..SIZE {
                glBindTexture(TEXTURE_2D, textures[x as usize % 2]);
                glUniform4f(
                    glGetUniformLocation(program, c"tint".as_ptr()),
                    1.0,
                    1.0,
                    x as f32,
                    1.0,
                );
                [glEnable, glDisable][x as usize % 2](BLEND);
                draw_column(x);
            }
        });
        assert_eq!(
            cost,
            Counters { draws: SIZE as u64, passes: 1, barriers: 1, ..Counters::default() }
        );
        expect_pixel(1, 0, OPAQUE_RED);
    });
}

#[test]
fn state_that_is_set_to_what_it_was_does_not_part_draws() {
    let (_gl, program) = scene();
    let name = integer(TEXTURE_BINDING_2D) as u32;
    let cost = cost_of(|| unsafe {
        for x in 0..SIZE {
            glUseProgram(program);
            glBindTexture(TEXTURE_2D, name);
            glEnable(BLEND);
            glDisable(BLEND);
            draw_column(x);
        }
    });
    assert_eq!(cost.draws, 1);
    expect_all(OPAQUE_GREEN);
}

#[test]
fn rendering_to_a_texture_adds_one_pass_and_one_barrier() {
    in_own_process(|| {
        let _scene = scene();
        let source = integer(TEXTURE_BINDING_2D) as u32;
        let rendered = texture(SIZE, OPAQUE_RED);
        let offscreen = framebuffer(rendered);
        let cost = cost_of(|| unsafe {
            for (target, sampled) in [(offscreen, source), (0, rendered)] {
                glBindFramebuffer(FRAMEBUFFER, target);
                glBindTexture(TEXTURE_2D, sampled);
                clear();
                (0..SIZE).for_each(draw_column);
            }
        });
        assert_eq!(cost, Counters { draws: 2, passes: 2, barriers: 2, ..Counters::default() });
        expect_all(OPAQUE_GREEN);
    });
}

#[test]
fn vertices_streamed_in_any_way_leave_the_pass_open() {
    in_own_process(|| {
        const BYTES: isize = size_of::<[f32; 12]>() as isize;
        let _scene = scene();
        let ways: [unsafe fn(*const f32); 3] = [
            |data| unsafe { glBufferData(ARRAY_BUFFER, BYTES, data.cast(), STREAM_DRAW) },
            |data| unsafe { glBufferSubData(ARRAY_BUFFER, 0, BYTES, data.cast()) },
            |data| unsafe {
                glMapBuffer(ARRAY_BUFFER, WRITE_ONLY).cast::<f32>().copy_from(data, 12);
                glUnmapBuffer(ARRAY_BUFFER);
            },
        ];
        for stream in ways {
            let cost = cost_of(|| unsafe {
                clear();
                for x in 0..SIZE {
                    stream(column(x).as_ptr());
                    draw_column(0);
                }
            });
            assert_eq!((cost.passes, cost.barriers, cost.uploads), (1, 1, 0));
            expect_all(OPAQUE_GREEN);
        }
    });
}

#[test]
fn client_arrays_merge_into_one_draw() {
    in_own_process(|| {
        let _scene = scene();
        let cost = cost_of(|| unsafe {
            glBindBuffer(ARRAY_BUFFER, 0);
            for x in 0..SIZE {
                let vertices = column(x);
                glVertexAttribPointer(0, 2, FLOAT, 0, 0, vertices.as_ptr().cast());
                draw_column(0);
            }
        });
        assert_eq!(cost, Counters { draws: 1, passes: 1, barriers: 1, ..Counters::default() });
        expect_all(OPAQUE_GREEN);
    });
}

#[test]
fn an_upload_to_a_texture_not_yet_drawn_with_runs_ahead_of_the_pass() {
    in_own_process(|| {
        let _scene = scene();
        let textures = [OPAQUE_RED; 4].map(|color| texture(1, color));
        let cost = cost_of(|| {
            for (x, name) in (0..).zip(textures) {
                unsafe { glBindTexture(TEXTURE_2D, name) };
                replace_texel(OPAQUE_GREEN);
                draw_column(x);
            }
        });
        assert_eq!(
            cost,
            Counters { draws: 4, passes: 1, barriers: 2, uploads: 4, ..Counters::default() }
        );
        expect_area(0..4, 0..SIZE, OPAQUE_GREEN);
    });
}

#[test]
fn an_upload_to_a_texture_in_use_leaves_the_pass_open() {
    in_own_process(|| {
        let _scene = scene();
        let cost = cost_of(|| {
            for (x, color) in (0..).zip([OPAQUE_RED, OPAQUE_GREEN]) {
                replace_texel(color);
                draw_column(x);
            }
        });
        assert_eq!(
            cost,
            Counters { draws: 2, passes: 1, barriers: 4, uploads: 2, ..Counters::default() }
        );
        expect_pixel(0, 0, OPAQUE_RED);
        expect_pixel(1, 0, OPAQUE_GREEN);
    });
}

#[test]
fn reading_into_a_pixel_buffer_does_not_wait() {
    let _scene = scene();
    let target = texture(SIZE, OPAQUE_RED);
    framebuffer(target);
    texture(1, OPAQUE_GREEN);
    buffer(PIXEL_PACK_BUFFER, &[0u8; 4]);
    let cost = cost_of(|| unsafe {
        draw_column(0);
        glReadPixels(0, 0, 1, 1, RGBA, UNSIGNED_BYTE, null_mut());
    });
    assert_eq!((cost.draws, cost.passes), (1, 1));
    let mut color = [0u8; 4];
    unsafe { glGetBufferSubData(PIXEL_PACK_BUFFER, 0, 4, color.as_mut_ptr().cast()) };
    assert_eq!(color, OPAQUE_GREEN);
}
