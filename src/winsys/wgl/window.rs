//! A window as the place where a surface's frames go.

use super::ErrorCode::*;
use super::{Dc, Result, device, format};
use crate::gpu::{self, Buffer, MemoryUse, Recorder, Swapchain, WindowHandle};
use crate::winsys::{Frame, Native, Surface, SurfaceKind, new_handle};
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Duration;
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{self, BITMAPINFO, BITMAPINFOHEADER};
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::WindowsAndMessaging::{GetClientRect, GetPropW, IsIconic, SetPropW};
use windows_sys::core::PCWSTR;

/// A property of each window that has a pixel format. It ends with the window, whose handle may come back.
const PROPERTY: PCWSTR = windows_sys::w!("Tachylite");

/// A window's handle. Windows checks it, so any number is safe to pass.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Handle(usize);

impl Handle {
    fn of(dc: Dc) -> Result<Self> {
        // SAFETY: Windows checks the handle.
        let window = unsafe { Gdi::WindowFromDC(dc.raw()) };
        if window.is_null() {
            return Err(InvalidHandle.because("the device context belongs to no window"));
        }
        Ok(Self(window as usize))
    }

    fn raw(self) -> HWND {
        self.0 as HWND
    }

    fn mark(self) -> usize {
        // SAFETY: the name is terminated.
        unsafe { GetPropW(self.raw(), PROPERTY) as usize }
    }
}

struct Known {
    handle: Handle,
    mark: usize,
    surface: Arc<Surface>,
}

static WINDOWS: Mutex<Vec<Known>> = Mutex::new(Vec::new());

/// Frees the surfaces of windows that have been destroyed.
pub fn forget_the_dead() {
    let dead: Vec<_> =
        WINDOWS.lock().extract_if(.., |known| known.handle.mark() != known.mark).collect();
    dead.iter().for_each(|known| known.surface.detach());
}

pub(super) fn surface(dc: Dc) -> Result<Arc<Surface>> {
    let mark = Handle::of(dc)?.mark();
    let found =
        WINDOWS.lock().iter().find(|known| known.mark == mark).map(|known| known.surface.clone());
    found.ok_or_else(|| InvalidPixelFormat.because("the window has no pixel format"))
}

/// `SetPixelFormat`. A window keeps the first format that it gets.
pub fn set_pixel_format(dc: Dc, number: i32) -> Result {
    let config = format::find(number)?;
    match dc.pixel_format() {
        0 => {}
        set if set == number => return Ok(()),
        _ => return Err(InvalidPixelFormat.because("the window already has another pixel format")),
    }
    forget_the_dead();
    let (handle, mark) = (Handle::of(dc)?, new_handle());
    let window = Window { handle, size: [1, 1], output: None };
    let surface = Surface::native(device()?, config, SurfaceKind::Window, Box::new(window))?;
    // SAFETY: the name is terminated.
    if unsafe { SetPropW(handle.raw(), PROPERTY, mark as _) } == 0 {
        return Err(InvalidHandle.because("the window cannot be marked"));
    }
    WINDOWS.lock().push(Known { handle, mark, surface });
    Ok(())
}

enum Output {
    Swapchain(Swapchain),
    /// GDI copies each frame from this buffer.
    Copies(Option<Arc<Buffer>>),
}

impl Output {
    fn without_vulkan(reason: gpu::Error) -> Self {
        crate::log::info!("frames are copied through GDI: {reason}");
        Self::Copies(None)
    }
}

struct Window {
    handle: Handle,
    size: [u32; 2],
    /// Made at the first frame: many windows exist only to make a context current.
    output: Option<Output>,
}

impl Window {
    fn open_output(&self, recorder: &Recorder) -> Output {
        // SAFETY: null names the program.
        let instance = unsafe { GetModuleHandleW(std::ptr::null()) } as isize;
        let handle = WindowHandle::Win32 { instance, window: self.handle.0 as isize };
        // SAFETY: nothing tells us before a window is destroyed, but Windows checks its handle.
        let swapchain = unsafe { Swapchain::new(recorder.device(), handle) };
        swapchain.map_or_else(Output::without_vulkan, Output::Swapchain)
    }
}

fn copy_frame(
    window: Handle,
    recorder: &mut Recorder,
    frame: Frame,
    kept: &mut Option<Arc<Buffer>>,
) -> gpu::Result {
    let [width, height, _] = frame.image.description().size;
    let length = width as usize * height as usize * 4;
    let buffer = match kept.take().filter(|buffer| buffer.size() == length) {
        Some(buffer) => buffer,
        None => Buffer::new(recorder.device(), length, MemoryUse::Readback)?,
    };
    let fence = recorder.capture_frame(frame.image, &buffer)?;
    while !fence.wait(Duration::from_secs(1)) {}
    let header = BITMAPINFOHEADER {
        biSize: size_of::<BITMAPINFOHEADER>() as u32,
        biWidth: width as i32,
        biHeight: -(height as i32),
        biPlanes: 1,
        biBitCount: 32,
        ..Default::default()
    };
    let layout = BITMAPINFO { bmiHeader: header, ..Default::default() };
    // SAFETY: the bytes are as many as the header describes.
    buffer.with_bytes(|bytes| unsafe {
        let (dc, bits) = (Gdi::GetDC(window.raw()), bytes.as_ptr().cast());
        Gdi::SetDIBitsToDevice(
            dc,
            0,
            0,
            width,
            height,
            0,
            0,
            0,
            height,
            bits,
            &layout,
            Gdi::DIB_RGB_COLORS,
        );
        Gdi::ReleaseDC(window.raw(), dc);
    });
    *kept = Some(buffer);
    Ok(())
}

impl Native for Window {
    /// A minimised window keeps its buffers.
    fn size(&mut self, _exact: bool) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: Windows checks the handle.
        let (exists, is_minimised) = unsafe {
            (GetClientRect(self.handle.raw(), &mut area) != 0, IsIconic(self.handle.raw()) != 0)
        };
        let size = [area.right, area.bottom].map(|length| length.max(1) as u32);
        if !is_minimised && size != self.size {
            self.size = size;
            // A driver may have refused the window only while the display changed its mode.
            self.output.take_if(|output| matches!(output, Output::Copies(_)));
        }
        exists.then_some(self.size)
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        let output = self.output.take().unwrap_or_else(|| self.open_output(recorder));
        match self.output.insert(output) {
            Output::Swapchain(swapchain) => match frame.show_in(swapchain, recorder) {
                // Drivers refuse a window that Direct3D holds, or whose pixel format they cannot set.
                Err(refusal @ gpu::Error::Unsupported(_)) => {
                    self.output = Some(Output::without_vulkan(refusal));
                    self.present(recorder, frame)
                }
                outcome => outcome,
            },
            Output::Copies(buffer) => copy_frame(self.handle, recorder, frame, buffer),
        }
    }
}
