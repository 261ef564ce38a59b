//! What passes load and store. Under validation, whatever they drop is poisoned, so each picture
//! also shows that nothing was dropped that GL promises to keep.

use super::shapes::{clear, cost_of, scene};
use super::*;

/// The bytes of one RGBA8 target.
const TARGET: u64 = 4 * (SIZE * SIZE) as u64;

/// The passes of a steady frame, and the bytes that they load, store and resolve.
#[track_caller]
fn traffic_of(mut frame: impl FnMut()) -> (u64, u64) {
    let mut before = counters();
    let cost = cost_of(|| {
        before = counters();
        frame();
    });
    (cost.passes, counters().target_bytes - before.target_bytes)
}

fn invalidate(target: u32, attachments: &[u32]) {
    unsafe { glInvalidateFramebuffer(target, attachments.len() as i32, attachments.as_ptr()) };
}

fn attach_renderbuffer(point: u32, format: u32, samples: i32) {
    let name = generate(glGenRenderbuffers);
    unsafe {
        glBindRenderbuffer(RENDERBUFFER, name);
        glRenderbufferStorageMultisample(RENDERBUFFER, samples, format, SIZE, SIZE);
        glFramebufferRenderbuffer(FRAMEBUFFER, point, RENDERBUFFER, name);
    }
}

/// A bound framebuffer with colour, depth and stencil.
fn renderbuffers(samples: i32) -> u32 {
    let name = generate(glGenFramebuffers);
    unsafe { glBindFramebuffer(FRAMEBUFFER, name) };
    attach_renderbuffer(COLOR_ATTACHMENT0, RGBA8, samples);
    attach_renderbuffer(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, samples);
    name
}

#[test]
fn invalidated_depth_and_stencil_are_not_stored() {
    let _scene = scene();
    renderbuffers(0);
    unsafe { glEnable(DEPTH_TEST) };
    let traffic = traffic_of(|| {
        clear();
        (0..SIZE).for_each(draw_column);
        invalidate(FRAMEBUFFER, &[DEPTH_STENCIL_ATTACHMENT]);
    });
    assert_eq!(traffic, (1, TARGET));
    expect_all(OPAQUE_GREEN);
}

#[test]
fn an_invalidated_colour_is_not_loaded_but_is_stored_once_drawn_to() {
    let _scene = scene();
    let source = integer(TEXTURE_BINDING_2D) as u32;
    framebuffer(texture(SIZE, OPAQUE_RED));
    unsafe { glBindTexture(TEXTURE_2D, source) };
    let traffic = traffic_of(|| {
        invalidate(FRAMEBUFFER, &[COLOR_ATTACHMENT0]);
        draw_column(0);
        invalidate(FRAMEBUFFER, &[COLOR_ATTACHMENT0]);
        (0..SIZE).for_each(draw_column);
    });
    assert_eq!(traffic, (1, TARGET));
    expect_all(OPAQUE_GREEN);
}

#[test]
fn invalidating_one_aspect_or_a_part_keeps_the_rest() {
    let _scene = scene();
    renderbuffers(0);
    unsafe {
        glClearStencil(7);
        clear();
        glEnable(DEPTH_TEST);
        draw_column(0);
        invalidate(FRAMEBUFFER, &[DEPTH_ATTACHMENT]);
        glInvalidateSubFramebuffer(FRAMEBUFFER, 1, &COLOR_ATTACHMENT0, 8, 0, SIZE, SIZE);
        glFlush();
        glDisable(DEPTH_TEST);
        glEnable(STENCIL_TEST);
        glStencilFunc(EQUAL, 7, 0xFF);
    }
    draw_column(1);
    expect_area(0..2, 0..SIZE, OPAQUE_GREEN);
    expect_area(2..8, 0..SIZE, [0; 4]);
}

#[test]
fn a_resolve_joins_its_pass_and_no_sample_is_stored() {
    let _scene = scene();
    let [resolved, multisampled] = [0, 4].map(renderbuffers);
    unsafe { glEnable(DEPTH_TEST) };
    let traffic = traffic_of(|| unsafe {
        glBindFramebuffer(FRAMEBUFFER, multisampled);
        clear();
        (0..SIZE).for_each(draw_column);
        glBindFramebuffer(DRAW_FRAMEBUFFER, resolved);
        glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
        invalidate(READ_FRAMEBUFFER, &[COLOR_ATTACHMENT0, DEPTH_STENCIL_ATTACHMENT]);
    });
    assert_eq!(traffic, (1, TARGET));
    unsafe { glBindFramebuffer(READ_FRAMEBUFFER, resolved) };
    expect_all(OPAQUE_GREEN);
}

#[test]
fn samples_that_are_not_invalidated_survive_a_resolve() {
    let _scene = scene();
    let [resolved, multisampled] = [0, 4].map(renderbuffers);
    for x in 0..2 {
        unsafe {
            glBindFramebuffer(FRAMEBUFFER, multisampled);
            draw_column(x);
            glBindFramebuffer(DRAW_FRAMEBUFFER, resolved);
            glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
            glFlush();
        }
    }
    unsafe { glBindFramebuffer(READ_FRAMEBUFFER, resolved) };
    expect_area(0..2, 0..SIZE, OPAQUE_GREEN);
    expect_area(2..SIZE, 0..SIZE, [0; 4]);
}

#[test]
fn a_clear_waits_for_the_pass_that_follows_it() {
    let _scene = scene();
    let source = integer(TEXTURE_BINDING_2D) as u32;
    let [first, second] = [(); 2].map(|()| framebuffer(texture(SIZE, OPAQUE_RED)));
    unsafe { glBindTexture(TEXTURE_2D, source) };
    let traffic = traffic_of(|| {
        for (target, draws) in [(first, false), (second, true), (first, true)] {
            unsafe { glBindFramebuffer(FRAMEBUFFER, target) };
            if target == second || !draws {
                clear();
            }
            if draws {
                draw_column(0);
            }
        }
    });
    assert_eq!(traffic, (2, 2 * TARGET));
    expect_pixel(0, 0, OPAQUE_GREEN);
    expect_pixel(1, 0, [0; 4]);
}

#[test]
fn fences_queries_and_polls_leave_the_pass_open() {
    let _scene = scene();
    let (query, mut fence, mut available) = (generate(glGenQueries), Default::default(), 0);
    let cost = cost_of(|| unsafe {
        glBeginQuery(SAMPLES_PASSED, query);
        draw_column(0);
        glEndQuery(SAMPLES_PASSED);
        glGetQueryObjectuiv(query, QUERY_RESULT_AVAILABLE, &mut available);
        fence = glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
        assert_eq!(glClientWaitSync(fence, 0, 0), TIMEOUT_EXPIRED);
        draw_column(1);
    });
    assert_eq!(cost.passes, 1);
    unsafe {
        glFinish();
        assert_eq!(glClientWaitSync(fence, 0, 0), ALREADY_SIGNALED);
        let before = counters().submits;
        glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
        glFlush();
        assert_eq!(counters().submits, before);
        // A program that only polls must get its answer too.
        draw_column(2);
        fence = glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
        while glClientWaitSync(fence, 0, 0) == TIMEOUT_EXPIRED {
            std::thread::yield_now();
        }
    }
}

#[test]
fn a_level_of_static_buffers_loads_in_one_submit() {
    in_own_process(|| {
        let _scene = scene();
        let cost = cost_of(|| {
            for x in 0..SIZE {
                buffer(ARRAY_BUFFER, &[column(x); 200]);
                unsafe { glVertexAttribPointer(0, 2, FLOAT, 0, 0, null()) };
                draw_column(0);
            }
        });
        assert!(cost.passes == 1 && cost.barriers <= 3, "{cost:?}");
        expect_all(OPAQUE_GREEN);
    });
}

#[test]
fn a_static_buffer_is_mapped_between_draws_without_a_wait() {
    let _scene = scene();
    buffer(ARRAY_BUFFER, &[column(0); 200]);
    unsafe { glVertexAttribPointer(0, 2, FLOAT, 0, 0, null()) };
    let cost = cost_of(|| unsafe {
        for x in 0..SIZE {
            let mapped = glMapBuffer(ARRAY_BUFFER, READ_WRITE).cast::<[f32; 12]>();
            assert_eq!(mapped.add(199).read(), column(0));
            mapped.write(column(x));
            glUnmapBuffer(ARRAY_BUFFER);
            draw_column(0);
        }
    });
    assert_eq!(cost.passes, 1);
    expect_all(OPAQUE_GREEN);
}

#[test]
fn glyphs_added_between_draws_leave_the_pass_open() {
    let _scene = scene();
    texture(63, [0; 4]);
    let mut frame = 0;
    let cost = cost_of(|| unsafe {
        frame += 1;
        for x in 0..SIZE {
            // The program samples the middle texel.
            for (place, color) in [(31, [frame, x as u8, 0, 255]), (x, OPAQUE_RED)] {
                let texel = color.as_ptr().cast();
                glTexSubImage2D(TEXTURE_2D, 0, place, place, 1, 1, RGBA, UNSIGNED_BYTE, texel);
            }
            draw_column(x);
        }
    });
    assert_eq!(cost.passes, 1);
    assert!((0..SIZE).all(|x| pixel(x, 0) == [2, x as u8, 0, 255]));
}

#[test]
fn conditions_and_query_buffers_stay_on_the_gpu() {
    let Some(_gl) = Gl::compatibility_from(4, 4) else { return };
    columns_buffer();
    texture(1, OPAQUE_GREEN);
    textured_program();
    let queries = [(); 2].map(|()| generate(glGenQueries));
    let results = buffer(QUERY_BUFFER, &[9u32; 2]);
    let before = counters().waits;
    for (x, query) in (0..).zip(queries) {
        unsafe {
            glBeginQuery(SAMPLES_PASSED, query);
            glDrawArrays(TRIANGLES, 0, 3 + 3 * x);
            glEndQuery(SAMPLES_PASSED);
            glGetQueryObjectuiv(query, QUERY_RESULT, (4 * x as usize) as *mut u32);
            glBeginConditionalRender(query, [QUERY_WAIT, QUERY_WAIT_INVERTED][x as usize]);
            draw_column(2 + x);
            glEndConditionalRender();
        }
    }
    assert!(counters().waits == before || !device().capabilities().conditional_rendering);
    let mut counts = [0u32; 2];
    unsafe { glGetNamedBufferSubData(results, 0, 8, counts.as_mut_ptr().cast()) };
    assert_eq!(counts, [SIZE as u32 / 2, SIZE as u32]);
    expect_pixel(2, 0, OPAQUE_GREEN);
    expect_pixel(3, 0, [0; 4]);
}

/// An ES context that draws green to a red texture with four samples, and to a depth texture.
fn implicit_samples() -> Gl {
    let gl = Gl::es(3, 0).unwrap();
    let (color, depth) = (texture(SIZE, OPAQUE_RED), generate(glGenTextures));
    unsafe {
        glBindTexture(TEXTURE_2D, depth);
        glTexStorage2D(TEXTURE_2D, 1, DEPTH_COMPONENT16, SIZE, SIZE);
        glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
        for (point, name) in [(COLOR_ATTACHMENT0, color), (DEPTH_ATTACHMENT, depth)] {
            glFramebufferTexture2DMultisampleEXT(FRAMEBUFFER, point, TEXTURE_2D, name, 0, 4);
        }
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_COMPLETE);
    }
    assert_eq!(integer(SAMPLES), 4);
    columns_buffer();
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "void main() { gl_FragColor = vec4(0, 1, 0, 1); }",
    );
    gl
}

#[test]
fn implicit_samples_never_leave_their_pass() {
    let _gl = implicit_samples();
    let own = integer(FRAMEBUFFER_BINDING) as u32;
    unsafe { glEnable(DEPTH_TEST) };
    let traffic = traffic_of(|| unsafe {
        glBindFramebuffer(FRAMEBUFFER, own);
        clear();
        (0..SIZE).for_each(draw_column);
        glBindFramebuffer(FRAMEBUFFER, 0);
        clear();
    });
    assert_eq!(traffic, (1, TARGET));
    unsafe { glBindFramebuffer(FRAMEBUFFER, own) };
    expect_all(OPAQUE_GREEN);
}

#[test]
fn implicit_samples_start_from_the_texture_and_resolve_to_it() {
    let _gl = implicit_samples();
    draw_column(0);
    expect_pixel(1, 0, OPAQUE_RED);
    unsafe {
        glEnable(SAMPLE_COVERAGE);
        glSampleCoverage(0.5, 0);
    }
    draw_column(1);
    expect_pixel(0, 0, OPAQUE_GREEN);
    expect_pixel(1, 0, [128, 128, 0, 255]);
    expect_area(2..SIZE, 0..SIZE, OPAQUE_RED);
}

#[test]
fn an_implicit_renderbuffer_is_read_without_a_resolve_and_mixes_with_no_other() {
    let _gl = implicit_samples();
    unsafe {
        let name = generate(glGenRenderbuffers);
        glBindRenderbuffer(RENDERBUFFER, name);
        glRenderbufferStorageMultisampleEXT(RENDERBUFFER, 4, RGBA8, SIZE, SIZE);
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, name);
        draw_column(0);
        expect_pixel(0, 0, OPAQUE_GREEN);
        attach_renderbuffer(COLOR_ATTACHMENT0, RGBA8, 4);
        assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
        glRenderbufferStorageMultisampleEXT(RENDERBUFFER, 1000, RGBA8, SIZE, SIZE);
    }
    expect_error(INVALID_VALUE);
}
