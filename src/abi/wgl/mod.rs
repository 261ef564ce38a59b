//! The entry points of `opengl32.dll` that are not GL's.

mod extensions;
mod font;

use std::ffi::{CStr, c_char};
use windows_sys::Win32::Foundation::SetLastError;
use windows_sys::Win32::Graphics::OpenGL::PIXELFORMATDESCRIPTOR;

use super::boundary::{Place, contain, publish_binding};
use crate::winsys::Binding;
use crate::winsys::wgl::enums::SWAP_MAIN_PLANE;
use crate::winsys::wgl::{Dc, ErrorCode, Result, context, format, window};

/// Runs a function's body. A failed function sets the thread's last error and returns zero.
fn settle<T: Default>(function: &str, body: &mut dyn FnMut() -> Result<T>) -> T {
    let outcome = contain(function, body);
    publish_binding();
    let outcome = outcome.unwrap_or_else(|| Err(ErrorCode::NoResources.because("internal error")));
    outcome.unwrap_or_else(|error| {
        // The log learns of `--log` when the settings are first read.
        crate::config::settings();
        crate::log::warning!("{function}: {}", error.reason);
        // SAFETY: this only stores a number.
        unsafe { SetLastError(error.code as u32) };
        T::default()
    })
}

fn require_context() -> Result<Binding> {
    context::current().ok_or_else(|| ErrorCode::InvalidOperation.because("no context is current"))
}

fn swap(dc: Dc) -> Result<i32> {
    dc.surface()?.swap(&[], false)?;
    Ok(1)
}

fn no_layers<T>() -> Result<T> {
    Err(ErrorCode::NotSupported.because("there are no overlay or underlay planes"))
}

fn no_metafiles() -> Result<i32> {
    Err(ErrorCode::NotSupported.because("GL commands cannot be played from a metafile"))
}

/// `WGLSWAP`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Swap {
    dc: Dc,
    planes: u32,
}

entry_points! {
    through settle;

    fn wglChoosePixelFormat(_dc: Dc, wanted: *const PIXELFORMATDESCRIPTOR) -> i32 {
        if wanted.is_null() {
            return Err(ErrorCode::InvalidParameter.because("there is no descriptor"));
        }
        // SAFETY: the caller vouches for it. Old compilers pack their structures.
        format::choose_classic(&unsafe { wanted.read_unaligned() })
    }

    fn wglDescribePixelFormat(_dc: Dc, number: i32, size: u32, descriptor: Place<u8>) -> i32 {
        if !descriptor.is_null() && size > 0 {
            const SIZE: usize = size_of::<PIXELFORMATDESCRIPTOR>();
            // SAFETY: the structure is all integers, with no padding.
            let bytes: [u8; SIZE] = unsafe { std::mem::transmute(format::describe(&format::find(number)?)) };
            descriptor.store_all(&bytes[..SIZE.min(size as usize)]);
        }
        format::classic_count()
    }

    fn wglSetPixelFormat(dc: Dc, number: i32, _descriptor: usize) -> i32 {
        window::set_pixel_format(dc, number).map(|()| 1)
    }

    fn wglGetPixelFormat(dc: Dc) -> i32 {
        Ok(dc.pixel_format())
    }

    fn wglCreateContext(dc: Dc) -> usize {
        context::create(dc, 0, &[])
    }

    fn wglCreateLayerContext(dc: Dc, plane: i32) -> usize {
        if plane == 0 { context::create(dc, 0, &[]) } else { no_layers() }
    }

    fn wglDeleteContext(handle: usize) -> i32 {
        context::delete(handle).map(|()| 1)
    }

    fn wglMakeCurrent(dc: Dc, handle: usize) -> i32 {
        context::make_current([dc; 2], handle).map(|()| 1)
    }

    fn wglGetCurrentContext() -> usize {
        Ok(context::current().map_or(0, |binding| binding.display))
    }

    fn wglGetCurrentDC() -> usize {
        Ok(context::current().map_or(0, |binding| binding.surface_handles[0]))
    }

    fn wglShareLists(first: usize, second: usize) -> i32 {
        context::share_lists(first, second).map(|()| 1)
    }

    fn wglCopyContext(source: usize, destination: usize, mask: u32) -> i32 {
        context::copy(source, destination, mask).map(|()| 1)
    }

    fn wglSwapBuffers(dc: Dc) -> i32 {
        swap(dc)
    }

    fn wglSwapLayerBuffers(dc: Dc, planes: u32) -> i32 {
        if planes & SWAP_MAIN_PLANE as u32 != 0 { swap(dc) } else { no_layers() }
    }

    /// Gives a bit for each swap that worked.
    fn wglSwapMultipleBuffers(count: u32, swaps: *const Swap) -> u32 {
        let mut done = 0;
        for index in 0..if swaps.is_null() { 0 } else { count.min(16) } {
            // SAFETY: the caller vouches for the array.
            let Swap { dc, planes } = unsafe { swaps.add(index as usize).read_unaligned() };
            done |= u32::from(planes & SWAP_MAIN_PLANE as u32 != 0 && swap(dc).is_ok()) << index;
        }
        Ok(done)
    }

    fn wglGetProcAddress(name: *const c_char) -> usize {
        // Numbers this small are ordinals, which some programs pass on from `GetProcAddress`.
        if name as usize <= 0xFFFF {
            return Err(ErrorCode::InvalidParameter.because("there is no name"));
        }
        // SAFETY: the caller vouches for the name.
        let name = unsafe { CStr::from_ptr(name) }.to_bytes();
        let ours = extensions::address_of(name).or_else(|| address_of(name)).or_else(|| font::address_of(name));
        // A function that is only there to refuse would make a program believe in its extension.
        let command = super::export(name).filter(|export| export.implemented);
        Ok(ours.or(command.map(|export| export.address)).map_or(0, |address| address as usize))
    }

    fn wglGetDefaultProcAddress(_name: usize) -> usize { Ok(0) }
    fn wglDescribeLayerPlane(_dc: Dc, _format: i32, _plane: i32, _size: u32, _descriptor: usize) -> i32 { no_layers() }
    fn wglGetLayerPaletteEntries(_dc: Dc, _plane: i32, _first: i32, _count: i32, _colors: usize) -> i32 { no_layers() }
    fn wglSetLayerPaletteEntries(_dc: Dc, _plane: i32, _first: i32, _count: i32, _colors: usize) -> i32 { no_layers() }
    fn wglRealizeLayerPalette(_dc: Dc, _plane: i32, _realize: i32) -> i32 { no_layers() }
    fn glDebugEntry(_first: u32, _second: u32) -> i32 { Ok(0) }
    fn GlmfInitPlayback(_dc: Dc, _header: usize, _area: usize) -> i32 { no_metafiles() }
    fn GlmfBeginGlsBlock(_dc: Dc) -> i32 { no_metafiles() }
    fn GlmfPlayGlsRecord(_dc: Dc, _size: u32, _record: usize, _bounds: usize) -> i32 { no_metafiles() }
    fn GlmfEndGlsBlock(_dc: Dc) -> i32 { no_metafiles() }
    fn GlmfEndPlayback(_dc: Dc) -> i32 { no_metafiles() }
    fn GlmfCloseMetaFile(_dc: Dc) -> i32 { no_metafiles() }
}
