use super::show_attribute;
use crate::support::*;

/// Draws through a scissor of this width, and returns the query and its result.
fn count_samples(width: i32) -> (u32, u32) {
    let (query, mut samples) = (generate(glGenQueries), 0);
    unsafe {
        glEnable(SCISSOR_TEST);
        glScissor(0, 0, width, SIZE);
        glBeginQuery(SAMPLES_PASSED, query);
        glDrawArrays(TRIANGLE_STRIP, 0, 4);
        glEndQuery(SAMPLES_PASSED);
        glDisable(SCISSOR_TEST);
        glGetQueryObjectuiv(query, QUERY_RESULT, &mut samples);
    }
    (query, samples)
}

#[test]
fn an_occlusion_query_decides_conditional_rendering() {
    let _gl = Gl::compatibility();
    show_attribute();
    let (hidden, none) = count_samples(0);
    assert_eq!(none, 0);
    for (mode, color) in [(QUERY_WAIT, BLACK), (QUERY_WAIT_INVERTED, GREEN_PIXEL)] {
        unsafe {
            glBeginConditionalRender(hidden, mode);
            glDrawArrays(TRIANGLE_STRIP, 0, 4);
            glEndConditionalRender();
        }
        expect_all(color);
    }
    let (_, some) = count_samples(3);
    assert!(some == 3 * SIZE as u32 || (some > 0 && !device().capabilities().precise_occlusion));
}

#[test]
fn a_fence_is_signalled_after_the_work_before_it() {
    let _gl = Gl::compatibility();
    unsafe {
        glClear(COLOR_BUFFER_BIT);
        let (fence, mut status) = (glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0), 0);
        assert!(matches!(
            glClientWaitSync(fence, 0, u64::MAX),
            ALREADY_SIGNALED | CONDITION_SATISFIED
        ));
        glGetSynciv(fence, SYNC_STATUS, 1, null_mut(), &mut status);
        assert_eq!(status as u32, SIGNALED);
        glDeleteSync(fence);
        assert_eq!(glClientWaitSync(fence, 0, 0), WAIT_FAILED);
    }
    expect_error(INVALID_VALUE);
}

#[test]
fn state_is_converted_to_the_type_asked_for() {
    let _gl = Gl::compatibility();
    let (mut integers, mut flag, mut width) = ([0; 4], 0, 0.0);
    unsafe {
        glClearColor(1.0, 0.0, 0.5, 1.0);
        glLineWidth(2.5);
        glGetIntegerv(COLOR_CLEAR_VALUE, integers.as_mut_ptr());
        glGetBooleanv(LINE_WIDTH, &mut flag);
        glGetDoublev(LINE_WIDTH, &mut width);
    }
    assert_eq!((integers, flag, width), ([i32::MAX, 0, i32::MAX / 2, i32::MAX], 1, 2.5));
    assert_eq!(integer(STENCIL_WRITEMASK), -1);
}
