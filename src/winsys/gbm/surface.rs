//! GBM's surfaces: a few buffers that take turns. A swap fills a free one, and the program locks that
//! for as long as the display shows it.

use super::{Buffer, Device, Usage, refusal};
use crate::gpu::{self, Recorder};
use crate::winsys::dma_buf::DrmFormat;
use crate::winsys::{Frame, Native};
use parking_lot::Mutex;
use std::io;
use std::sync::{Arc, Weak};

/// One on the screen, one waiting for a blank, one finished and one being filled.
const MOST_BUFFERS: usize = 4;

#[derive(Default)]
struct Ring {
    /// Each buffer, and whether the program has locked it.
    buffers: Vec<(Arc<Buffer>, bool)>,
    /// The place of the last frame, until the program locks it.
    newest: Option<usize>,
}

pub struct Surface {
    device: Arc<Device>,
    pub format: &'static DrmFormat,
    size: [u32; 2],
    usage: Usage,
    modifiers: Vec<u64>,
    ring: Mutex<Ring>,
}

impl Surface {
    pub fn new(
        device: Arc<Device>,
        size: [u32; 2],
        code: u32,
        usage: Usage,
        modifiers: &[u64],
    ) -> io::Result<Self> {
        let usage = usage | Usage::RENDERING;
        let layouts = device.choose_layouts(code, usage, modifiers);
        let (format, modifiers) = layouts.ok_or_else(|| {
            refusal(libc::EINVAL, format_args!("cannot draw to the format {code:#x}"))
        })?;
        device.check_size(size)?;
        Ok(Self { device, format, size, usage, modifiers, ring: Mutex::default() })
    }

    pub fn vulkan(&self) -> &'static gpu::Device {
        self.device.vulkan
    }

    /// The frame of the last swap, once.
    pub fn lock_front(&self) -> io::Result<Arc<Buffer>> {
        let mut ring = self.ring.lock();
        let newest = ring
            .newest
            .take()
            .ok_or_else(|| refusal(libc::EINVAL, "there is no new frame to lock"))?;
        ring.buffers[newest].1 = true;
        Ok(ring.buffers[newest].0.clone())
    }

    pub fn release(&self, buffer: &Arc<Buffer>) {
        for (own, is_locked) in &mut self.ring.lock().buffers {
            *is_locked &= !Arc::ptr_eq(own, buffer);
        }
    }

    pub fn has_free_buffer(&self) -> bool {
        self.ring.lock().buffers.iter().filter(|(_, is_locked)| *is_locked).count() < MOST_BUFFERS
    }

    fn present(&self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        let mut ring = self.ring.lock();
        let place =
            ring.buffers.iter().position(|(_, is_locked)| !is_locked).unwrap_or(ring.buffers.len());
        if place == MOST_BUFFERS {
            return Err(gpu::Error::OutOfMemory);
        }
        if place == ring.buffers.len() {
            // Later buffers take the first one's layout, which the display has been set up for.
            let first = ring.buffers.first().map(|(first, _)| [first.dma_buf.modifier]);
            let modifiers = first.as_ref().map_or(&self.modifiers[..], |first| first);
            let buffer = self.device.create_buffer(
                self.size,
                self.format.code as u32,
                self.usage,
                modifiers,
            );
            ring.buffers.push((Arc::new(buffer.map_err(|_| gpu::Error::OutOfMemory)?), false));
        }
        recorder.copy_flipped(frame.image, &ring.buffers[place].0.image()?)?;
        ring.newest = Some(place);
        recorder.flush()
    }
}

/// A GBM surface as the window of an EGL surface. The program may destroy it first.
pub struct Window(pub Weak<Surface>);

impl Native for Window {
    fn size(&mut self, _exact: bool) -> Option<[u32; 2]> {
        Some(self.0.upgrade()?.size)
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        self.0.upgrade().ok_or(gpu::Error::SurfaceLost)?.present(recorder, frame)
    }
}
