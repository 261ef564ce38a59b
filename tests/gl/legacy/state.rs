//! Matrix stacks and attribute stacks.

use super::*;

#[test]
fn a_frustum_has_the_matrix_of_its_reference_page() {
    let _gl = Gl::compatibility();
    unsafe { glFrustum(0.0, 2.0, -1.0, 3.0, 1.0, 3.0) };
    let rows =
        [[1.0, 0.0, 1.0, 0.0], [0.0, 0.5, 0.5, 0.0], [0.0, 0.0, -2.0, -3.0], [0.0, 0.0, -1.0, 0.0]];
    assert_eq!(floats::<16>(TRANSPOSE_MODELVIEW_MATRIX), rows.as_flattened());
}

#[test]
fn stacks_refuse_to_overflow_and_underflow() {
    type Command = fn();
    let _gl = Gl::compatibility();
    let stacks: [(Command, Command, i32); 3] = [
        (
            || unsafe { glPushMatrix() },
            || unsafe { glPopMatrix() },
            integer(MAX_MODELVIEW_STACK_DEPTH) - 1,
        ),
        (
            || unsafe { glPushAttrib(ALL_ATTRIB_BITS) },
            || unsafe { glPopAttrib() },
            integer(MAX_ATTRIB_STACK_DEPTH),
        ),
        (
            || unsafe { glPushClientAttrib(CLIENT_ALL_ATTRIB_BITS) },
            || unsafe { glPopClientAttrib() },
            integer(MAX_CLIENT_ATTRIB_STACK_DEPTH),
        ),
    ];
    for (push, pop, room) in stacks {
        for (command, error) in [(push, STACK_OVERFLOW), (pop, STACK_UNDERFLOW)] {
            (0..room).for_each(|_| command());
            expect_error(NO_ERROR);
            command();
            expect_error(error);
        }
    }
}

#[test]
fn popping_restores_only_the_groups_of_the_mask() {
    let _gl = Gl::compatibility();
    unsafe {
        glPushAttrib(ENABLE_BIT | LINE_BIT);
        glEnable(FOG);
        glFogf(FOG_END, 5.0);
        glLineWidth(2.0);
        glPointSize(2.0);
        glPopAttrib();
    }
    assert_eq!([FOG, FOG_END, LINE_WIDTH, POINT_SIZE].map(integer), [0, 5, 1, 2]);
}

#[test]
fn popped_state_reaches_the_next_draw() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[0, 255, 0, 255]]);
    unsafe {
        glPushAttrib(ALL_ATTRIB_BITS);
        enable_texture(RGBA, &[[255, 0, 0, 255]]);
        glColorMask(1, 0, 0, 0);
        glViewport(0, 0, HALF, SIZE);
        fill();
        expect_halves(RED_PIXEL, BLACK);
        glColor3f(0.0, 0.0, 0.0);
        glPopAttrib();
    }
    fill();
    expect_all(GREEN_PIXEL);
}

#[test]
fn the_depth_bounds_test_looks_at_the_stored_depth() {
    let _gl = Gl::compatibility();
    unsafe { glEnable(DEPTH_BOUNDS_TEST_EXT) };
    if !device().capabilities().depth_bounds {
        return expect_error(INVALID_ENUM);
    }
    unsafe {
        glClear(DEPTH_BUFFER_BIT);
        glClearDepth(0.25);
        crate::framebuffer::scissored([0, 0, HALF, SIZE], || glClear(DEPTH_BUFFER_BIT));
        glDepthBoundsEXT(0.2, 0.3);
        fill();
        glDepthBoundsEXT(0.9, 7.0);
        glColor3f(0.0, 1.0, 0.0);
        fill();
        glDepthBoundsEXT(0.5, 0.4);
    }
    expect_error(INVALID_VALUE);
    expect_halves(WHITE, GREEN_PIXEL);
    assert_eq!(floats(DEPTH_BOUNDS_EXT), [0.9, 1.0]);
}
