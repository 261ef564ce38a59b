//! The functions of WGL's extensions.

use super::{require_context, settle};
use crate::abi::boundary::{Place, attributes};
use crate::abi::entry::{
    glBindFramebuffer, glCopyTexImage1D, glCopyTexImage2D, glGetIntegerv, glReadBuffer,
};
use crate::client::In;
use crate::enums::*;
use crate::winsys::wgl::enums::NUMBER_PIXEL_FORMATS_ARB;
use crate::winsys::wgl::pbuffer::{self, TextureImage};
use crate::winsys::wgl::{self, Dc, ErrorCode, Result, context, format};

fn format_values(number: i32, plane: i32, count: u32, names: In<i32>) -> Result<Vec<i32>> {
    let names = names
        .slice(count as usize)
        .map_err(|_| ErrorCode::InvalidParameter.because("there is no list"))?;
    if plane != 0 {
        return super::no_layers();
    }
    // The number of formats may be asked of any format, even one that does not exist.
    let value = |name| {
        format::value(
            &format::find(if name == NUMBER_PIXEL_FORMATS_ARB { 1 } else { number })?,
            name,
        )
    };
    names.iter().copied().map(value).collect()
}

fn integer(name: u32) -> u32 {
    let mut value = 0;
    // SAFETY: this file asks only for single numbers.
    unsafe { glGetIntegerv(name, &mut value) };
    value as u32
}

/// Copies from the read framebuffer to the bound texture.
fn copy_to_texture(image: TextureImage) {
    let TextureImage { target, level, internal_format, buffer, .. } = image;
    let [width, height] = image.size.map(|length| length as i32);
    // SAFETY: none of these commands takes a pointer.
    unsafe {
        glReadBuffer(buffer);
        if target == TEXTURE_1D {
            glCopyTexImage1D(target, level, internal_format, 0, 0, width, 0);
        } else {
            glCopyTexImage2D(target, level, internal_format, 0, 0, width, height, 0);
        }
    }
}

entry_points! {
    through settle;

    fn wglGetExtensionsStringARB(_dc: Dc) -> usize {
        Ok(wgl::extensions().as_ptr() as usize)
    }

    fn wglGetExtensionsStringEXT() -> usize {
        Ok(wgl::extensions().as_ptr() as usize)
    }

    fn wglGetPixelFormatAttribivARB(_dc: Dc, number: i32, plane: i32, count: u32, names: In<i32>, values: Place<i32>) -> i32 {
        values.store_all(&format_values(number, plane, count, names)?);
        Ok(1)
    }

    fn wglGetPixelFormatAttribfvARB(_dc: Dc, number: i32, plane: i32, count: u32, names: In<i32>, values: Place<f32>) -> i32 {
        let found = format_values(number, plane, count, names)?;
        values.store_all(&Vec::from_iter(found.into_iter().map(|value| value as f32)));
        Ok(1)
    }

    fn wglChoosePixelFormatARB(_dc: Dc, integers: *const i32, floats: *const f32, room: u32, formats: Place<i32>, count: Place<u32>) -> i32 {
        // SAFETY: the caller vouches for the lists.
        let wanted = unsafe { [attributes(integers, 0), attributes(floats, 0)].concat() };
        let mut found = format::choose(&wanted)?;
        // With no room, the program wants to know how much it needs.
        if room > 0 {
            found.truncate(room as usize);
            formats.store_all(&found);
        }
        count.store(found.len() as u32);
        Ok(1)
    }

    fn wglCreateContextAttribsARB(dc: Dc, share: usize, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the list.
        context::create(dc, share, &unsafe { attributes(wanted, 0) })
    }

    fn wglMakeContextCurrentARB(draw: Dc, read: Dc, handle: usize) -> i32 {
        context::make_current([draw, read], handle).map(|()| 1)
    }

    fn wglGetCurrentReadDCARB() -> usize {
        Ok(context::current().map_or(0, |binding| binding.surface_handles[1]))
    }

    fn wglSwapIntervalEXT(interval: i32) -> i32 {
        require_context()?.draw_surface().inspect(|surface| surface.set_swap_interval(interval));
        Ok(1)
    }

    fn wglGetSwapIntervalEXT() -> i32 {
        Ok(require_context()?.draw_surface().map_or(0, |surface| surface.swap_interval()))
    }

    fn wglCreatePbufferARB(_dc: Dc, number: i32, width: i32, height: i32, wanted: *const i32) -> usize {
        // SAFETY: the caller vouches for the list.
        pbuffer::create(number, [width, height], &unsafe { attributes(wanted, 0) })
    }

    fn wglGetPbufferDCARB(handle: usize) -> Dc {
        Ok(pbuffer::find(handle)?.dc)
    }

    fn wglReleasePbufferDCARB(handle: usize, dc: Dc) -> i32 {
        Ok((pbuffer::find(handle)?.dc == dc).into())
    }

    fn wglDestroyPbufferARB(handle: usize) -> i32 {
        pbuffer::destroy(handle).map(|()| 1)
    }

    fn wglQueryPbufferARB(handle: usize, name: i32, value: Place<i32>) -> i32 {
        value.store(pbuffer::find(handle)?.query(name)?);
        Ok(1)
    }

    fn wglSetPbufferAttribARB(handle: usize, changes: *const i32) -> i32 {
        // SAFETY: the caller vouches for the list.
        pbuffer::find(handle)?.set(&unsafe { attributes(changes, 0) }).map(|()| 1)
    }

    fn wglBindTexImageARB(handle: usize, buffer: i32) -> i32 {
        let (pbuffer, framebuffer) = (pbuffer::find(handle)?, integer(READ_FRAMEBUFFER_BINDING));
        // SAFETY: none of these commands takes a pointer.
        let outcome = unsafe {
            glBindFramebuffer(READ_FRAMEBUFFER, 0);
            let usual_buffer = integer(READ_BUFFER);
            let outcome = pbuffer.bind_to_texture(buffer, copy_to_texture);
            glReadBuffer(usual_buffer);
            glBindFramebuffer(READ_FRAMEBUFFER, framebuffer);
            outcome
        };
        outcome.map(|()| 1)
    }

    /// The texture keeps its copy, which is allowed: what it holds after a release is undefined.
    fn wglReleaseTexImageARB(handle: usize, buffer: i32) -> i32 {
        pbuffer::find(handle)?.texture_buffer(buffer).map(|_| 1)
    }
}
