//! Contexts, and what is current.

use super::{Boolean, Place, answer, list, settle};
use crate::abi::boundary::publish_binding;
use crate::winsys::egl::{self, Display, Result, enums, require};
use crate::winsys::{Binding, Interface, binding};

fn current() -> Option<Binding> {
    binding::current(Interface::Egl)
}

fn wait_for_gl() -> Result<Boolean> {
    current().inspect(binding::wait_for_gl);
    Ok(1)
}

entry_points! {
    through settle;

    fn eglBindAPI(api: i32) -> Boolean {
        egl::bind_api(api).map(|()| 1)
    }

    fn eglQueryAPI() -> i32 {
        Ok(egl::bound_api())
    }

    fn eglCreateContext(display: usize, config: usize, share: usize, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the list.
        Display::initialized(display)?.create_context(config, share, &unsafe { list(wanted) })
    }

    fn eglDestroyContext(display: usize, context: usize) -> Boolean {
        Display::find(display)?.destroy_context(context).map(|()| 1)
    }

    fn eglQueryContext(display: usize, context: usize, name: i32, value: Place<i32>) -> Boolean {
        answer(value, Display::find(display)?.query_context(context, name)?)
    }

    fn eglMakeCurrent(display: usize, draw: usize, read: usize, context: usize) -> Boolean {
        let outcome = Display::find(display)?.make_current([draw, read], context);
        publish_binding();
        outcome.map(|()| 1)
    }

    fn eglReleaseThread() -> Boolean {
        egl::release_thread();
        publish_binding();
        Ok(1)
    }

    fn eglGetCurrentContext() -> usize {
        Ok(current().map_or(0, |binding| binding.context.handle))
    }

    fn eglGetCurrentDisplay() -> usize {
        Ok(current().map_or(0, |binding| binding.display))
    }

    fn eglGetCurrentSurface(role: i32) -> usize {
        require(matches!(role, enums::DRAW | enums::READ), enums::BAD_PARAMETER, "expected EGL_DRAW or EGL_READ")?;
        Ok(current().map_or(0, |binding| binding.surface_handles[usize::from(role == enums::READ)]))
    }

    fn eglWaitClient() -> Boolean {
        wait_for_gl()
    }

    fn eglWaitGL() -> Boolean {
        wait_for_gl()
    }

    fn eglWaitNative(engine: i32) -> Boolean {
        require(engine == enums::CORE_NATIVE_ENGINE, enums::BAD_PARAMETER, "there is only the core native engine")?;
        current().inspect(binding::wait_for_native);
        Ok(1)
    }
}
