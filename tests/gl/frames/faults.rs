//! Allocations that fail, and a device that is lost.

use super::*;
use tachylite::winsys::egl::enums as e;

/// Makes objects of every kind, draws green with them and reads it back. It stops at the first
/// error, which it returns.
fn frame_with_new_objects() -> Result<[u8; 4], u32> {
    let checked = || match unsafe { glGetError() } {
        NO_ERROR => Ok(()),
        error => Err(error),
    };
    let mut color = [0; 4];
    let steps: [&mut dyn FnMut(); 8] = [
        &mut || _ = framebuffer(texture(SIZE, OPAQUE_RED)),
        &mut || _ = texture(4, OPAQUE_GREEN),
        &mut || unsafe { glGenerateMipmap(TEXTURE_2D) },
        &mut || _ = columns_buffer(),
        &mut || _ = textured_program(),
        &mut || unsafe {
            glBeginQuery(SAMPLES_PASSED, generate(glGenQueries));
            glClear(COLOR_BUFFER_BIT);
            draw_column(0);
            glEndQuery(SAMPLES_PASSED);
        },
        &mut || unsafe { glBufferSubData(ARRAY_BUFFER, 0, 4, [0f32].as_ptr().cast()) },
        &mut || color = pixel(0, 0),
    ];
    for step in steps {
        step();
        checked()?;
    }
    Ok(color)
}

#[test]
fn each_allocation_failing_in_turn_is_an_error_that_the_context_survives() {
    let _gl = Gl::compatibility();
    for allocation in 0.. {
        device().fail_allocation(Some(allocation));
        let result = frame_with_new_objects();
        let never_reached = device().fail_allocation(None);
        assert!(
            matches!(result, Ok(OPAQUE_GREEN) | Err(OUT_OF_MEMORY)),
            "allocation {allocation}: {result:x?}"
        );
        while unsafe { glGetError() } != NO_ERROR {}
        if never_reached {
            assert!(allocation > 8 && result.is_ok());
            break;
        }
    }
}

#[test]
fn a_lost_device_reports_a_reset_and_nothing_waits() {
    in_own_process(|| unsafe {
        let attributes = [e::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, e::LOSE_CONTEXT_ON_RESET];
        let _gl = Gl::with(e::OPENGL_API, &attributes, 0).unwrap();
        assert_eq!(frame_with_new_objects(), Ok(OPAQUE_GREEN));
        assert_eq!(glGetGraphicsResetStatusARB(), NO_ERROR);
        draw_column(1);
        device().lose();
        glFinish();
        pixel(0, 0);
        assert_eq!(glGetGraphicsResetStatusARB(), UNKNOWN_CONTEXT_RESET);
        expect_error(CONTEXT_LOST);
        // Dropping it would look for further errors.
        std::mem::forget(_gl);
    });
}
