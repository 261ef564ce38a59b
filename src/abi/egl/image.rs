//! Images, and surfaces as textures.

use std::os::fd::IntoRawFd;

use super::{Boolean, Place, answer_list, list, settle};
use crate::winsys::egl::{Display, Error, Result, enums, require};

/// Stores as much of a list as fits, or with no room, counts all of it.
fn answer_or_count<T: Copy>(
    all: &[T],
    place: Place<T>,
    capacity: i32,
    count: Place<i32>,
) -> Result<Boolean> {
    require(
        capacity == 0 || (capacity > 0 && !place.is_null()),
        enums::BAD_PARAMETER,
        "the list has no room",
    )?;
    answer_list(
        all,
        if capacity == 0 { Place(std::ptr::null_mut()) } else { place },
        capacity,
        count,
    )
}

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

    fn eglQueryDmaBufFormatsEXT(display: usize, capacity: i32, formats: Place<i32>, count: Place<i32>) -> Boolean {
        answer_or_count(&Display::find(display)?.dma_buf_formats()?, formats, capacity, count)
    }

    fn eglQueryDmaBufModifiersEXT(
        display: usize, format: i32, capacity: i32, modifiers: Place<u64>, external_only: Place<Boolean>, count: Place<i32>,
    ) -> Boolean {
        let all = Display::find(display)?.dma_buf_modifiers(format)?;
        let values: Vec<_> = all.iter().map(|modifier| modifier.value).collect();
        answer_or_count(&values, modifiers, capacity, count)?;
        // Compositors take a layout that is not external-only to be one that they can draw to.
        let limited: Vec<Boolean> = all.iter().take(capacity as usize).map(|modifier| (!modifier.renderable).into()).collect();
        external_only.store_all(&limited);
        Ok(1)
    }

    fn eglExportDMABUFImageQueryMESA(display: usize, image: usize, format: Place<u32>, planes: Place<i32>, modifiers: Place<u64>) -> Boolean {
        let (drm_format, buffer) = Display::find(display)?.export_image(image)?;
        format.store(drm_format.code as u32);
        planes.store(buffer.planes.len() as i32);
        modifiers.store_all(&vec![buffer.modifier; buffer.planes.len()]);
        Ok(1)
    }

    fn eglExportDMABUFImageMESA(display: usize, image: usize, files: Place<i32>, strides: Place<u32>, offsets: Place<u32>) -> Boolean {
        let planes = Display::find(display)?.export_image(image)?.1.planes;
        if !files.is_null() {
            let copies: std::io::Result<Vec<_>> = planes.iter().map(|plane| plane.file.try_clone()).collect();
            let copies = copies.map_err(|error| Error::new(enums::BAD_ALLOC, error))?;
            files.store_all(&copies.into_iter().map(IntoRawFd::into_raw_fd).collect::<Vec<_>>());
        }
        strides.store_all(&planes.iter().map(|plane| plane.stride).collect::<Vec<_>>());
        offsets.store_all(&planes.iter().map(|plane| plane.offset).collect::<Vec<_>>());
        Ok(1)
    }

    fn eglBindTexImage(display: usize, surface: usize, buffer: i32) -> Boolean {
        Display::find(display)?.texture_surface(surface, buffer)?.bind_to_texture().map(|()| 1).map_err(Into::into)
    }

    fn eglReleaseTexImage(display: usize, surface: usize, buffer: i32) -> Boolean {
        Display::find(display)?.texture_surface(surface, buffer)?.release_from_texture();
        Ok(1)
    }
}
