//! The functions of `EGL_KHR_debug` that return their error code.

use super::{LAST_ERROR, list, settle};
use crate::winsys::egl::debug::{self, Callback};

entry_points! {
    through |function, body| {
        settle::<()>(function, body);
        LAST_ERROR.get()
    };

    fn eglDebugMessageControlKHR(callback: Option<Callback>, wanted: *const isize) -> i32 {
        // SAFETY: the caller vouches for the list.
        debug::control(callback, &unsafe { list(wanted) })
    }

    fn eglLabelObjectKHR(display: usize, kind: i32, object: usize, label: usize) -> i32 {
        debug::set_label(display, kind, object, label)
    }
}
