//! The images of the default framebuffer. They are our own, in GL's orientation; the window system
//! presents a copy.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use crate::format::{Format, InternalFormat};
use crate::gl::state::surface::{Surface, target_storage};
use crate::{enums, gpu};

/// The buffers that a window system configuration promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawableConfig {
    /// 8 bits for each colour, 5, 6 and 5, or 10; with or without alpha.
    pub color_bits: [u8; 4],
    pub srgb: bool,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// Zero for no sample buffers.
    pub samples: u32,
    pub double_buffered: bool,
    pub accumulation: bool,
}

impl DrawableConfig {
    fn color_format(&self) -> u32 {
        match (self.color_bits[0], self.color_bits[3] != 0, self.srgb) {
            (5, ..) => enums::RGB565,
            (10, true, _) => enums::RGB10_A2,
            (10, false, _) => enums::RGB10,
            (_, true, true) => enums::SRGB8_ALPHA8,
            (_, false, true) => enums::SRGB8,
            (_, true, false) => enums::RGBA8,
            (_, false, false) => enums::RGB8,
        }
    }

    fn depth_stencil_format(&self) -> Option<u32> {
        Some(match (self.depth_bits, self.stencil_bits) {
            (0, 0) => return None,
            (0, _) => enums::STENCIL_INDEX8,
            (1..=16, 0) => enums::DEPTH_COMPONENT16,
            (17..=24, 0) => enums::DEPTH_COMPONENT24,
            (_, 0) => enums::DEPTH_COMPONENT32F,
            _ => enums::DEPTH24_STENCIL8,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawableBuffer {
    Front,
    Back,
    DepthStencil,
    Accumulation,
}

struct Images {
    size: [u32; 2],
    /// Indexed by [`DrawableBuffer`]. Each is made when it is first used.
    buffers: [Option<Surface>; 4],
}

/// What shows a drawable.
pub trait Window: Send + Sync {
    /// Resizes the drawable if the window's size has changed.
    fn follow_size(&self);

    /// Shows the front buffer.
    fn present(&self, recorder: &mut gpu::Recorder, front: &Arc<gpu::Image>);

    /// Returns once what was presented is on the screen.
    fn wait(&self);
}

/// The buffers of one window, pixmap or pbuffer.
pub struct Drawable {
    device: &'static gpu::Device,
    pub config: DrawableConfig,
    window: Option<Weak<dyn Window>>,
    images: Mutex<Images>,
}

impl Drawable {
    pub fn new(
        device: &'static gpu::Device,
        config: DrawableConfig,
        width: u32,
        height: u32,
        window: Option<Weak<dyn Window>>,
    ) -> Arc<Self> {
        let images = Mutex::new(Images { size: [width, height], buffers: Default::default() });
        Arc::new(Self { device, config, window, images })
    }

    pub fn window(&self) -> Option<Arc<dyn Window>> {
        self.window.as_ref()?.upgrade()
    }

    pub fn config(&self) -> &DrawableConfig {
        &self.config
    }

    pub fn size(&self) -> [u32; 2] {
        self.images.lock().size
    }

    /// Returns whether the size changed, in which case the contents are lost and each context that
    /// uses the drawable must be given it again.
    pub fn resize(&self, width: u32, height: u32) -> bool {
        let mut images = self.images.lock();
        let changed = images.size != [width, height];
        if changed {
            *images = Images { size: [width, height], buffers: Default::default() };
        }
        changed
    }

    /// The front or the back buffer. A single-buffered drawable has only a front.
    pub fn color_image(&self, front: bool) -> gpu::Result<Arc<gpu::Image>> {
        let back = self.config.double_buffered && !front;
        let surface =
            self.surface(if back { DrawableBuffer::Back } else { DrawableBuffer::Front })?;
        surface.map(|surface| surface.image).ok_or(gpu::Error::Unsupported("the window's format"))
    }

    /// Makes the back buffer's picture the front buffer's, and returns the image to present.
    pub fn swap(&self, recorder: &mut gpu::Recorder) -> gpu::Result<Arc<gpu::Image>> {
        if self.has_made_front() {
            self.copy_back_to_front(recorder)?;
        }
        self.color_image(false)
    }

    fn has_made_front(&self) -> bool {
        self.images.lock().buffers[DrawableBuffer::Front as usize].is_some()
    }

    fn copy_back_to_front(&self, recorder: &mut gpu::Recorder) -> gpu::Result {
        let (back, front) = (self.color_image(false)?, self.color_image(true)?);
        if Arc::ptr_eq(&back, &front) || back.description() != front.description() {
            return Ok(());
        }
        recorder.copy_image(&back, &back.level_region(0), &front, 0, [0; 3])
    }

    /// Few programs touch the front buffer, so swaps keep it up to date only from its first use on.
    /// Until then the back buffer, which survives swaps, stands for the picture on the screen.
    pub fn front(&self, recorder: &mut gpu::Recorder) -> gpu::Result<Option<Surface>> {
        if !self.has_made_front() {
            self.copy_back_to_front(recorder)?;
        }
        self.surface(DrawableBuffer::Front)
    }

    /// The internal and storage formats of a buffer, if the drawable has it.
    pub(super) fn formats(
        &self,
        buffer: DrawableBuffer,
    ) -> Option<(&'static InternalFormat, Format)> {
        let token = match buffer {
            DrawableBuffer::Back if !self.config.double_buffered => return None,
            DrawableBuffer::Front | DrawableBuffer::Back => self.config.color_format(),
            DrawableBuffer::DepthStencil => self.config.depth_stencil_format()?,
            DrawableBuffer::Accumulation if !self.config.accumulation => return None,
            DrawableBuffer::Accumulation => {
                let features = self.device.format_support(Format::R32G32B32A32Sfloat).features;
                if features.contains(gpu::FormatFeatures::BLEND) {
                    enums::RGBA32F
                } else {
                    enums::RGBA16F
                }
            }
        };
        let internal = InternalFormat::get(token)?;
        // Window systems put blue first, so this order makes presenting a plain copy.
        let format = match target_storage(self.device, internal) {
            Format::R8G8B8A8Unorm => Format::B8G8R8A8Unorm,
            Format::R8G8B8A8Srgb => Format::B8G8R8A8Srgb,
            other => other,
        };
        Some((internal, format))
    }

    pub fn surface(&self, buffer: DrawableBuffer) -> gpu::Result<Option<Surface>> {
        let mut images = self.images.lock();
        let largest = self.device.capabilities().limits.image_size_2d;
        let size = images.size.map(|side| side.clamp(1, largest));
        let slot = &mut images.buffers[buffer as usize];
        if slot.is_none()
            && let Some((internal, format)) = self.formats(buffer)
        {
            let samples =
                if buffer == DrawableBuffer::Accumulation { 1 } else { self.config.samples.max(1) };
            // The image itself is linear, so that presenting it converts nothing.
            let linear = Surface::new(self.device, internal, format.to_linear(), size, samples)?;
            *slot = Some(Surface { format, ..linear });
        }
        Ok(slot.clone())
    }
}
