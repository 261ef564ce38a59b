//! Orders of calls that a GPU gets wrong unless the library separates them. A software driver would
//! draw the right picture anyway, so these also count passes, and rely on the validation layer.

use super::shapes::{clear, scene};
use super::*;
use tachylite::winsys::egl::enums as e;

fn passes_of(work: impl FnOnce()) -> u64 {
    unsafe { glFlush() };
    let before = counters().passes;
    work();
    unsafe { glFlush() };
    counters().passes - before
}

#[test]
fn feedback_into_a_buffer_that_the_pass_has_read_begins_a_new_pass() {
    let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
    let program = unlinked_program(&[
        (VERTEX_SHADER, "attribute vec4 position; void main() { gl_Position = position; }"),
        (FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"),
    ]);
    unsafe {
        glTransformFeedbackVaryings(program, 1, &c"gl_Position".as_ptr(), INTERLEAVED_ATTRIBS);
    }
    link_and_use(program);
    let read = columns_buffer();
    let passes = passes_of(|| unsafe {
        draw_column(0);
        columns_buffer();
        glBindBufferBase(TRANSFORM_FEEDBACK_BUFFER, 0, read);
        glBeginTransformFeedback(TRIANGLES);
        draw_column(1);
        glEndTransformFeedback();
    });
    assert_eq!(passes, 2);
    expect_area(0..2, 0..SIZE, OPAQUE_GREEN);
}

#[test]
fn a_target_that_is_sampled_shows_what_came_before_each_barrier() {
    let _gl = Gl::compatibility();
    columns_buffer();
    framebuffer(texture(SIZE, OPAQUE_RED));
    use_program(
        "attribute vec4 position; void main() { gl_Position = position; }",
        "uniform sampler2D image;
        void main() { gl_FragColor = texture2D(image, gl_FragCoord.xy / 16.0) + vec4(0, 0.2, 0, 0); }",
    );
    unsafe {
        glClearColor(0.0, 0.2, 1.0, 1.0);
        clear();
        for _ in 0..3 {
            glTextureBarrierNV();
            draw_column(0);
        }
    }
    expect_pixel(0, 0, [0, 204, 255, 255]);
    expect_pixel(1, 0, [0, 51, 255, 255]);
}

#[test]
fn depth_that_is_only_tested_can_be_sampled_too() {
    let _scene = scene();
    framebuffer(texture(SIZE, OPAQUE_GREEN));
    let depth = texture(1, OPAQUE_GREEN);
    unsafe {
        let format = DEPTH_COMPONENT;
        glTexImage2D(TEXTURE_2D, 0, format as i32, SIZE, SIZE, 0, format, FLOAT, null());
        glFramebufferTexture2D(FRAMEBUFFER, DEPTH_ATTACHMENT, TEXTURE_2D, depth, 0);
        glClearDepth(0.8);
        glClear(DEPTH_BUFFER_BIT);
        glEnable(DEPTH_TEST);
        glDepthMask(0);
        draw_column(0);
        glDepthMask(1);
        texture(1, OPAQUE_RED);
        draw_column(1);
    }
    expect_pixel(0, 0, [204, 204, 204, 255]);
    expect_pixel(1, 0, OPAQUE_RED);
}

#[test]
fn a_texture_that_one_context_makes_a_target_keeps_what_another_writes() {
    let (first, _) = scene();
    let shared = texture(SIZE, OPAQUE_RED);
    draw_column(0);
    unsafe { glFinish() };
    let second = Gl::with(e::OPENGL_API, &[], first.context).unwrap();
    // Rendering to it takes a new Vulkan image.
    framebuffer(shared);
    unsafe {
        glEnable(SCISSOR_TEST);
        glScissor(4, 4, 8, 8);
        glClearColor(0.0, 1.0, 0.0, 1.0);
        clear();
    }
    expect_pixel(0, 0, OPAQUE_RED);
    drop(second);
    first.make_current();
    unsafe { glBindTexture(TEXTURE_2D, shared) };
    draw_column(1);
    expect_pixel(0, 0, OPAQUE_RED);
    expect_pixel(1, 0, OPAQUE_GREEN);
}

#[test]
fn sixteen_arrays_need_only_sixteen_bindings() {
    let _gl = Gl::compatibility();
    let names: Vec<_> = (1..16).map(|index| format!("a{index}")).collect();
    use_program(
        &format!(
            "attribute vec4 position; attribute float {}; varying float sum;
            void main() {{ gl_Position = position; sum = {}; }}",
            names.join(", "),
            names.join(" + ")
        ),
        "varying float sum; void main() { gl_FragColor = vec4(0, sum / 15.0, 0, 1); }",
    );
    columns_buffer();
    for index in 1..16 {
        buffer(ARRAY_BUFFER, &[1f32; 6]);
        unsafe {
            glVertexAttribPointer(index, 1, FLOAT, 0, 0, null());
            glEnableVertexAttribArray(index);
        }
    }
    draw_column(0);
    expect_pixel(0, 0, OPAQUE_GREEN);
}
