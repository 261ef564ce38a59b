//! Images, and surfaces as textures.

use super::{Boolean, list, settle};
use crate::winsys::egl::Display;

entry_points! {
    through settle;

    fn eglCreateImage(display: usize, context: usize, target: i32, buffer: usize, wanted: *const isize) -> usize {
        // SAFETY: the caller vouches for the list.
        Display::initialized(display)?.create_image(context, target, buffer, &unsafe { list(wanted) })
    }

    fn eglCreateImageKHR(display: usize, context: usize, target: i32, buffer: usize, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the list.
        Display::initialized(display)?.create_image(context, target, buffer, &unsafe { list(wanted) })
    }

    fn eglDestroyImage(display: usize, image: usize) -> Boolean {
        Display::find(display)?.destroy_image(image).map(|()| 1)
    }

    fn eglDestroyImageKHR(display: usize, image: usize) -> Boolean {
        Display::find(display)?.destroy_image(image).map(|()| 1)
    }

    fn eglBindTexImage(display: usize, surface: usize, buffer: i32) -> Boolean {
        Display::find(display)?.texture_surface(surface, buffer)?.bind_to_texture().map(|()| 1).map_err(Into::into)
    }

    fn eglReleaseTexImage(display: usize, surface: usize, buffer: i32) -> Boolean {
        Display::find(display)?.texture_surface(surface, buffer)?.release_from_texture();
        Ok(1)
    }
}
