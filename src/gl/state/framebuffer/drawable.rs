//! The images of the default framebuffer. They are our own, in GL's orientation; the window system
//! presents a copy.
//!
//! A swap leaves the frame in both the front and the back buffer, and a resize keeps what fits. Neither
//! copies at once: a buffer only notes the image that it *inherits* from, and is filled when it is next
//! used. A frame that begins by clearing the back buffer therefore costs no copy at all.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use crate::format::{Format, InternalFormat};
use crate::gl::state::surface::{Surface, is_target_format, target_storage};
use crate::{enums, gpu};

/// The buffers that a window system configuration promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawableConfig {
    /// 8 bits for each colour, 5, 6 and 5, 10, or floats of 16 or 32; with or without alpha.
    pub color_bits: [u8; 4],
    pub srgb: bool,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// Zero for no sample buffers.
    pub samples: u32,
    /// The user asked for the samples, and the program takes the buffers to have none.
    pub samples_are_hidden: bool,
    pub double_buffered: bool,
    pub accumulation: bool,
}

impl DrawableConfig {
    fn color_format(&self) -> u32 {
        match (self.color_bits[0], self.color_bits[3] != 0, self.srgb) {
            (5, ..) => enums::RGB565,
            (10, true, _) => enums::RGB10_A2,
            (10, false, _) => enums::RGB10,
            (16, true, _) => enums::RGBA16F,
            (16, false, _) => enums::RGB16F,
            (32, true, _) => enums::RGBA32F,
            (32, false, _) => enums::RGB32F,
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
            (..=24, _) => enums::DEPTH24_STENCIL8,
            _ => enums::DEPTH32F_STENCIL8,
        })
    }

    /// The internal and storage formats of a buffer, if the configuration has it.
    fn formats(
        &self,
        device: &gpu::Device,
        buffer: DrawableBuffer,
    ) -> Option<(&'static InternalFormat, Format)> {
        let token = match buffer {
            DrawableBuffer::Back if !self.double_buffered => return None,
            DrawableBuffer::Front | DrawableBuffer::Back => self.color_format(),
            DrawableBuffer::DepthStencil => self.depth_stencil_format()?,
            DrawableBuffer::Accumulation if !self.accumulation => return None,
            DrawableBuffer::Accumulation => {
                let features = device.format_support(Format::R32G32B32A32Sfloat).features;
                if features.contains(gpu::FormatFeatures::BLEND) {
                    enums::RGBA32F
                } else {
                    enums::RGBA16F
                }
            }
        };
        let internal = InternalFormat::get(token)?;
        // Window systems put blue first, so this order makes presenting a plain copy.
        let format = match target_storage(device, internal) {
            Format::R8G8B8A8Unorm => Format::B8G8R8A8Unorm,
            Format::R8G8B8A8Srgb => Format::B8G8R8A8Srgb,
            other => other,
        };
        Some((internal, format))
    }

    /// Whether the device draws to colours of exactly these sizes, and depths of at least this size.
    pub fn is_exact_on(&self, device: &gpu::Device) -> bool {
        let stored = |buffer| self.formats(device, buffer).map(|(_, format)| format);
        let has_color = stored(DrawableBuffer::Front).is_some_and(|format| {
            is_target_format(device, format) && format.info().color_bits[0] == self.color_bits[0]
        });
        let depth = stored(DrawableBuffer::DepthStencil);
        has_color && depth.is_none_or(|format| format.info().depth_bits >= self.depth_bits)
    }

    /// `needed`, but with every ancillary bit and the alpha that this one has too, so that contexts
    /// that take turns on one window do not lose each other's buffers.
    pub fn extended_for(self, needed: Self) -> Self {
        let mut color_bits = needed.color_bits;
        if color_bits[0] == self.color_bits[0] {
            color_bits[3] = color_bits[3].max(self.color_bits[3]);
        }
        Self {
            color_bits,
            depth_bits: self.depth_bits.max(needed.depth_bits),
            stencil_bits: self.stencil_bits.max(needed.stencil_bits),
            ..needed
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawableBuffer {
    Front,
    Back,
    DepthStencil,
    Accumulation,
}

/// How a swap gives the frame to the front buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swap {
    /// The two buffers exchange images. Each context that uses the drawable must be given it again.
    Exchange,
    /// The back buffer keeps its image, and is copied.
    Copy,
    /// Like `Copy` once the front buffer has been used. Until then, a context that may never use it
    /// pays nothing for it.
    ShowOnly,
}

#[derive(Clone, Default)]
struct Slot {
    /// Made when it is first used.
    surface: Option<Surface>,
    /// What the surface must be filled from before its next use.
    inherits: Option<Arc<gpu::Image>>,
}

impl Slot {
    /// A slot with the same contents and no image of its own yet.
    fn heir(&self) -> Self {
        let own = self.surface.as_ref().map(|surface| surface.image.clone());
        Self { surface: None, inherits: self.inherits.clone().or(own) }
    }
}

#[derive(Default)]
struct Images {
    size: [u32; 2],
    /// Indexed by [`DrawableBuffer`].
    slots: [Slot; 4],
    has_used_front: bool,
    /// Whether the window's size has been looked at for the frame that is being drawn.
    frame_has_begun: bool,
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
    config: DrawableConfig,
    window: Option<Weak<dyn Window>>,
    images: Mutex<Images>,
}

const NO_SUCH_BUFFER: gpu::Error = gpu::Error::Unsupported("this buffer of a window");

impl Drawable {
    pub fn new(
        device: &'static gpu::Device,
        config: DrawableConfig,
        size: [u32; 2],
        window: Option<Weak<dyn Window>>,
    ) -> Arc<Self> {
        let images = Mutex::new(Images { size, ..Images::default() });
        Arc::new(Self { device, config, window, images })
    }

    /// A drawable for the same window. Buffers whose format is unchanged keep their contents.
    pub fn with_config(&self, config: DrawableConfig) -> Arc<Self> {
        let images = self.images.lock();
        let changed = Self::new(self.device, config, images.size, self.window.clone());
        changed.images.lock().slots = images.slots.each_ref().map(Slot::heir);
        changed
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

    /// Returns whether the size changed, in which case each context that uses the drawable must be
    /// given it again. The lower left corner of each buffer is kept.
    pub fn resize(&self, size: [u32; 2]) -> bool {
        let mut images = self.images.lock();
        let changed = images.size != size;
        if changed {
            (images.size, images.slots) = (size, images.slots.each_ref().map(Slot::heir));
        }
        changed
    }

    /// Comes before drawing. The first call in a frame gives the buffers the window's size.
    pub fn begin_frame(&self) {
        let had_begun = std::mem::replace(&mut self.images.lock().frame_has_begun, true);
        if !had_begun && let Some(window) = self.window() {
            window.follow_size();
        }
    }

    /// Comes when the front buffer is shown other than by a swap.
    pub fn end_frame(&self) {
        self.images.lock().frame_has_begun = false;
    }

    /// Says that every bit of the back buffer is about to be replaced.
    pub fn discard_back(&self) {
        self.images.lock().slots[DrawableBuffer::Back as usize].inherits = None;
    }

    /// The front or the back buffer. A single-buffered drawable has only a front.
    pub fn color_image(
        &self,
        recorder: &mut gpu::Recorder,
        front: bool,
    ) -> gpu::Result<Arc<gpu::Image>> {
        let back = self.config.double_buffered && !front;
        self.image(recorder, if back { DrawableBuffer::Back } else { DrawableBuffer::Front })
    }

    pub fn depth_image(&self, recorder: &mut gpu::Recorder) -> gpu::Result<Arc<gpu::Image>> {
        let image = self.image(recorder, DrawableBuffer::DepthStencil);
        image.and_then(
            |image| if self.config.depth_bits > 0 { Ok(image) } else { Err(NO_SUCH_BUFFER) },
        )
    }

    fn image(
        &self,
        recorder: &mut gpu::Recorder,
        buffer: DrawableBuffer,
    ) -> gpu::Result<Arc<gpu::Image>> {
        Ok(self.surface(recorder, buffer)?.ok_or(NO_SUCH_BUFFER)?.image)
    }

    /// Makes the back buffer's picture the front buffer's too, and returns the image to present.
    pub fn swap(&self, recorder: &mut gpu::Recorder, manner: Swap) -> gpu::Result<Arc<gpu::Image>> {
        let frame = self.image(recorder, DrawableBuffer::Back)?;
        let mut images = self.images.lock();
        images.frame_has_begun = false;
        let copies_now =
            manner == Swap::Copy || (manner == Swap::ShowOnly && images.has_used_front);
        let [front, back, ..] = &mut images.slots;
        if manner == Swap::Exchange {
            std::mem::swap(front, back);
            back.inherits = Some(frame.clone());
        } else {
            front.inherits = Some(frame.clone());
        }
        drop(images);
        if copies_now {
            self.surface(recorder, DrawableBuffer::Front)?;
        }
        Ok(frame)
    }

    /// Spares a tiled GPU from storing the frame's depth and stencil, and unless `keeps_samples`, its
    /// samples. Returns the image to present in place of `frame`.
    pub fn discard_all_but(
        &self,
        recorder: &mut gpu::Recorder,
        frame: Arc<gpu::Image>,
        keeps_samples: bool,
    ) -> gpu::Result<Arc<gpu::Image>> {
        let depth_stencil =
            self.images.lock().slots[DrawableBuffer::DepthStencil as usize].surface.clone();
        if let Some(Surface { image, .. }) = depth_stencil {
            recorder.invalidate(&image, &image.level_region(0));
        }
        if keeps_samples || self.config.samples == 0 || self.config.samples_are_hidden {
            return Ok(frame);
        }
        let resolved = recorder.single_sampled(&frame)?;
        recorder.invalidate(&frame, &frame.level_region(0));
        Ok(resolved)
    }

    /// Copies what lies in a rectangle of the back buffer, and returns the front buffer.
    pub fn copy_to_front(
        &self,
        recorder: &mut gpu::Recorder,
        area: gpu::Rect,
    ) -> gpu::Result<Arc<gpu::Image>> {
        let (back, front) = (self.color_image(recorder, false)?, self.color_image(recorder, true)?);
        self.end_frame();
        if !Arc::ptr_eq(&back, &front) {
            copy_overlap(recorder, &back, &front, area)?;
        }
        Ok(front)
    }

    pub(super) fn formats(
        &self,
        buffer: DrawableBuffer,
    ) -> Option<(&'static InternalFormat, Format)> {
        self.config.formats(self.device, buffer)
    }

    /// A buffer with all that it should hold, if the drawable has it.
    pub fn surface(
        &self,
        recorder: &mut gpu::Recorder,
        buffer: DrawableBuffer,
    ) -> gpu::Result<Option<Surface>> {
        if buffer == DrawableBuffer::Front {
            // The back buffer may inherit from the image that is about to be drawn to.
            self.surface(recorder, DrawableBuffer::Back)?;
        }
        let mut images = self.images.lock();
        images.has_used_front |= buffer == DrawableBuffer::Front;
        let slot = self.allocate(&mut images, buffer)?;
        if let (Some(source), Some(surface)) = (&slot.inherits, &slot.surface) {
            copy_overlap(recorder, source, &surface.image, surface.bounds())?;
        }
        slot.inherits = None;
        Ok(slot.surface.clone())
    }

    /// The accumulation buffer, if the drawable has one. It starts afresh at a resize.
    pub fn accumulation(&self) -> gpu::Result<Option<Surface>> {
        let mut images = self.images.lock();
        let slot = self.allocate(&mut images, DrawableBuffer::Accumulation)?;
        slot.inherits = None;
        Ok(slot.surface.clone())
    }

    fn allocate<'a>(
        &self,
        images: &'a mut Images,
        buffer: DrawableBuffer,
    ) -> gpu::Result<&'a mut Slot> {
        let size = images.size.map(|side| side.max(1));
        let slot = &mut images.slots[buffer as usize];
        if slot.surface.is_none()
            && let Some((internal, format)) = self.formats(buffer)
        {
            let samples =
                if buffer == DrawableBuffer::Accumulation { 1 } else { self.config.samples.max(1) };
            // The image itself is linear, so that presenting it converts nothing.
            let linear = Surface::new(self.device, internal, format.to_linear(), size, samples)?;
            slot.surface = Some(Surface { format, ..linear });
        }
        Ok(slot)
    }
}

/// Copies the part of `area` that both images have, if they are of one format.
fn copy_overlap(
    recorder: &mut gpu::Recorder,
    source: &Arc<gpu::Image>,
    destination: &Arc<gpu::Image>,
    area: gpu::Rect,
) -> gpu::Result {
    let (from, to) = (source.description(), destination.description());
    let mut region = source.level_region(0);
    for (axis, (start, length)) in
        [(area.x, area.width), (area.y, area.height)].into_iter().enumerate()
    {
        let side = i64::from(from.size[axis].min(to.size[axis]));
        let [start, end] =
            [0, length].map(|past| (i64::from(start) + i64::from(past)).clamp(0, side) as u32);
        (region.offset[axis], region.size[axis]) = (start, end - start);
    }
    if (from.format, from.samples) != (to.format, to.samples) || region.size.contains(&0) {
        return Ok(());
    }
    recorder.copy_image(source, &region, destination, 0, region.offset)
}
