//! A default framebuffer, and the window or pixmap that shows it.

use super::adjust::{Gamma, Pacer};
use super::{Config, TextureUse, binding, stats};
use crate::gl;
use crate::gl::{Drawable, DrawableConfig, Swap, Window};
use crate::gpu::{self, Device, Image, Recorder, Rect, Swapchain};
use parking_lot::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock, Weak};

/// The most vertical blanks that a program can have each swap wait for.
pub const LONGEST_SWAP_INTERVAL: i32 = 16;

/// A picture on its way to a window or a pixmap.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    /// With its bottom row first. It may be multisampled.
    pub image: &'a Arc<Image>,
    /// How many vertical blanks to wait for. A negative count tears when the frame is late.
    pub interval: i32,
    /// What differs from the frame before, from the lower left corner. Empty for everything.
    pub damage: &'a [Rect],
    /// The program draws to the front buffer, and expects its native drawing to come after.
    pub is_front: bool,
}

impl<'a> Frame<'a> {
    /// All of an image, at once.
    pub fn whole(image: &'a Arc<Image>) -> Self {
        Self { image, interval: 0, damage: &[], is_front: true }
    }

    pub(super) fn show_in(self, swapchain: &mut Swapchain, recorder: &mut Recorder) -> gpu::Result {
        swapchain.set_interval(self.interval);
        recorder.present(swapchain, self.image, self.damage)
    }
}

/// A window or a pixmap: all that a window system adds to a surface.
pub trait Native: Send {
    /// The size, or `None` if the window is known to be gone. Only an `exact` one costs a round trip.
    fn size(&mut self, exact: bool) -> Option<[u32; 2]>;

    /// Flushes the recorder and shows the frame.
    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result;

    /// Waits until the frames presented so far can be seen.
    fn wait(&mut self) {}

    /// Copies what a pixmap holds into an image of its size, bottom row first.
    fn load(&mut self, _recorder: &mut Recorder, _image: &Arc<Image>) -> gpu::Result {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceKind {
    Window,
    Pixmap,
    Pbuffer,
}

pub struct Surface {
    pub device: &'static Device,
    pub config: Config,
    pub kind: SurfaceKind,
    drawable: Mutex<Arc<Drawable>>,
    swap_interval: AtomicI32,
    swaps: AtomicU64,
    /// Set, if at all, as the surface is made.
    pub(super) texture_use: OnceLock<TextureUse>,
    /// How many times bindings hold it.
    pub(super) bindings: AtomicUsize,
    native: Mutex<Option<Box<dyn Native>>>,
    /// Whether the back buffer holds the last frame, as it does from a swap until a resize.
    has_last_frame: AtomicBool,
    /// Whether the program has asked for the buffer's age, and so redraws parts of its frames.
    repairs_frames: AtomicBool,
    /// Whether a pixmap may hold something that the colour buffer lacks.
    native_is_newer: AtomicBool,
    meter: Mutex<Option<stats::Meter>>,
    pacer: Mutex<Pacer>,
    gamma: Mutex<Gamma>,
}

impl Surface {
    /// A window or pixmap surface.
    pub fn native(
        device: &'static Device,
        config: Config,
        kind: SurfaceKind,
        mut native: Box<dyn Native>,
    ) -> gpu::Result<Arc<Self>> {
        let size = native.size(false).ok_or(gpu::Error::SurfaceLost)?;
        let double_buffered = config.double_buffered && kind == SurfaceKind::Window;
        Ok(Self::new(device, Config { double_buffered, ..config }, kind, size, Some(native)))
    }

    /// With `or_largest`, a size that is too large is cut down instead of refused.
    pub fn pbuffer(
        device: &'static Device,
        config: Config,
        size: [u32; 2],
        or_largest: bool,
    ) -> gpu::Result<Arc<Self>> {
        if !or_largest && size.iter().any(|length| *length > Self::largest_side(device)) {
            return Err(gpu::Error::OutOfMemory);
        }
        Ok(Self::new(device, config, SurfaceKind::Pbuffer, size, None))
    }

    /// The most pixels along each side of a surface.
    pub fn largest_side(device: &Device) -> u32 {
        let limits = &device.capabilities().limits;
        limits.framebuffer_size.into_iter().fold(limits.image_size_2d, u32::min)
    }

    fn new(
        device: &'static Device,
        config: Config,
        kind: SurfaceKind,
        size: [u32; 2],
        native: Option<Box<dyn Native>>,
    ) -> Arc<Self> {
        let size = size.map(|length| length.min(Self::largest_side(device)));
        Arc::new_cyclic(|this: &Weak<Self>| {
            let window = native.is_some().then(|| this.clone() as Weak<dyn Window>);
            let drawable =
                Drawable::new(device, config.drawable_config(device, kind), size, window);
            Self {
                device,
                config,
                kind,
                drawable: Mutex::new(drawable),
                swap_interval: 1.into(),
                swaps: 0.into(),
                texture_use: OnceLock::new(),
                bindings: 0.into(),
                native: Mutex::new(native),
                has_last_frame: false.into(),
                repairs_frames: false.into(),
                native_is_newer: (kind == SurfaceKind::Pixmap).into(),
                meter: Mutex::new(stats::Meter::if_wanted()),
                pacer: Mutex::default(),
                gamma: Mutex::default(),
            }
        })
    }

    pub(super) fn drawable(&self) -> Arc<Drawable> {
        self.drawable.lock().clone()
    }

    /// Changes which buffers the surface has, for the contexts that are bound to it from now on.
    /// Those that keep their format keep their contents.
    pub(super) fn reconfigure(&self, change: impl FnOnce(&mut DrawableConfig)) {
        let mut drawable = self.drawable.lock();
        let mut config = *drawable.config();
        change(&mut config);
        if config != *drawable.config() {
            *drawable = drawable.with_config(config);
        }
    }

    /// Lets go of the window or pixmap. The buffers stay, for any context that still draws to them.
    pub fn detach(&self) {
        let native = self.native.lock().take();
        drop(native);
    }

    pub fn is_bound(&self) -> bool {
        self.bindings.load(Relaxed) > 0
    }

    fn native_size(&self, exact: bool) -> Option<[u32; 2]> {
        self.native.lock().as_mut()?.size(exact)
    }

    /// Whether the window or pixmap still exists.
    pub fn has_native(&self) -> bool {
        self.native_size(true).is_some()
    }

    /// The size of the window as the server has it now, or of the buffers.
    pub fn query_size(&self) -> [u32; 2] {
        self.native_size(true).unwrap_or_else(|| self.drawable().size())
    }

    pub fn swap_interval(&self) -> i32 {
        self.swap_interval.load(Relaxed)
    }

    pub fn set_swap_interval(&self, interval: i32) {
        let longest = LONGEST_SWAP_INTERVAL;
        self.swap_interval.store(interval.clamp(-longest, longest), Relaxed);
    }

    /// How many swaps there have been.
    pub fn swaps(&self) -> u64 {
        self.swaps.load(Relaxed)
    }

    /// Notes whatever the server has done to the window or pixmap so far.
    pub(super) fn take_native_changes(&self) {
        self.query_size();
        self.native_is_newer.store(self.kind == SurfaceKind::Pixmap, Relaxed);
    }

    /// Brings the buffers up to date with the window or pixmap, before a context uses them.
    pub(super) fn prepare(&self, recorder: &mut Recorder) {
        self.follow_size();
        if self.native_is_newer.swap(false, Relaxed) {
            let loaded = self.drawable().color_image(recorder, true).and_then(|image| {
                self.native.lock().as_mut().map_or(Ok(()), |native| native.load(recorder, &image))
            });
            loaded.unwrap_or_else(|error| crate::log::warning!("cannot read a pixmap: {error}"));
        }
    }

    /// How many swaps ago the back buffer's picture was drawn, or 0 if it has none. The answer holds
    /// for the frame that begins now.
    pub fn buffer_age(&self) -> i32 {
        self.repairs_frames.store(true, Relaxed);
        self.drawable().begin_frame();
        self.has_last_frame.load(Relaxed).into()
    }

    /// Runs `action` on this thread's context's recorder, after all that the context has drawn, or on
    /// one of its own. The context then looks at its surfaces again.
    pub(super) fn record<T>(
        &self,
        action: impl FnOnce(&mut Recorder) -> gpu::Result<T>,
    ) -> gpu::Result<T> {
        let binding = binding::any();
        let Some(binding) = binding.filter(|binding| binding.context.is_on(self.device)) else {
            return action(&mut Recorder::new(self.device)?);
        };
        let in_context = |gl: &mut gl::Context| {
            let outcome = action(gl.recorder());
            binding::attach(gl, &binding);
            outcome
        };
        binding::with_gl(in_context).unwrap_or(Err(gpu::Error::DeviceLost))
    }

    /// Shows the back buffer, which keeps its picture. `damage` is as in [`Frame`].
    /// With `discards`, the program has no more use for the frame's depth, stencil and samples.
    pub fn swap(&self, damage: &[Rect], discards: bool) -> gpu::Result {
        let drawable = self.drawable();
        if !drawable.config().double_buffered {
            binding::with_gl(|gl| _ = gl.flush());
            return Ok(());
        }
        let manner = self.manner_of_swap();
        self.record(|recorder| {
            let mut image = drawable.swap(recorder, manner)?;
            if discards {
                image =
                    drawable.discard_all_but(recorder, image, self.repairs_frames.load(Relaxed))?;
            }
            if self.kind == SurfaceKind::Window && crate::config::settings().max_fps.is_some() {
                // The device draws the frame while we wait for its time.
                recorder.flush()?;
                self.pacer.lock().wait();
            }
            let with_hud =
                self.meter.lock().as_mut().and_then(|meter| meter.end_frame(recorder, &image));
            let is_repair = self.has_last_frame.swap(true, Relaxed) && with_hud.is_none();
            self.swaps.fetch_add(1, Relaxed);
            let frame = Frame {
                image: with_hud.as_ref().unwrap_or(&image),
                interval: self.effective_interval(),
                damage: if is_repair { damage } else { &[] },
                is_front: false,
            };
            self.show(recorder, frame)
        })
    }

    fn manner_of_swap(&self) -> Swap {
        let binding = binding::any();
        let own_uses = binding.as_ref().map_or(0, |binding| binding.count_uses(self));
        if self.bindings.load(Relaxed) > own_uses {
            // Another thread's context would go on drawing to the image that it has.
            Swap::Copy
        } else if binding.is_some_and(|binding| binding.context.is_es())
            || self.repairs_frames.load(Relaxed)
            || self.texture_use.get().is_some()
        {
            Swap::ShowOnly
        } else {
            Swap::Exchange
        }
    }

    fn effective_interval(&self) -> i32 {
        crate::config::settings().swap_interval.map_or_else(|| self.swap_interval(), i32::from)
    }

    /// Copies a rectangle of the back buffer to the front one, and shows that.
    pub fn show_part(&self, area: Rect) -> gpu::Result {
        self.record(|recorder| {
            let front = self.drawable().copy_to_front(recorder, area)?;
            self.show_front(recorder, &front, &[area])
        })
    }

    fn show_front(
        &self,
        recorder: &mut Recorder,
        image: &Arc<Image>,
        damage: &[Rect],
    ) -> gpu::Result {
        // A swapchain is rebuilt when its interval changes, so a window that also swaps keeps its own.
        let interval = if self.swaps() > 0 { self.effective_interval().signum() } else { 0 };
        self.show(recorder, Frame { interval, damage, ..Frame::whole(image) })
    }

    fn show(&self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        recorder.check_not_exiting()?;
        let mut corrected = None;
        if self.kind == SurfaceKind::Window {
            let outcome = self.gamma.lock().correct(recorder, frame.image);
            corrected = outcome
                .inspect_err(|error| crate::log::warning!("cannot apply the gamma: {error:?}"))
                .unwrap_or(None);
        }
        let frame = Frame { image: corrected.as_ref().unwrap_or(frame.image), ..frame };
        match self.native.lock().as_mut() {
            Some(native) => {
                native.present(recorder, frame).or_else(|error| recorder.flush().and(Err(error)))
            }
            None => recorder.flush(),
        }
    }

    /// The buffer that a program draws to unless it chooses another.
    pub(super) fn main_image(&self, recorder: &mut Recorder) -> gpu::Result<Arc<Image>> {
        self.drawable().color_image(recorder, false)
    }

    /// Copies the colour buffer to another window or pixmap.
    pub fn copy_to(&self, target: &mut dyn Native) -> gpu::Result {
        self.record(|recorder| {
            let image = self.main_image(recorder)?;
            target.present(recorder, Frame::whole(&image))
        })
    }
}

/// Fills an image of four bytes a texel from rows of blue, green, red and alpha bytes.
#[cfg(unix)]
pub(super) fn write_rows<'a>(
    recorder: &mut Recorder,
    image: &Arc<Image>,
    rows: impl Iterator<Item = &'a [u8]>,
) -> gpu::Result {
    let is_blue_first = image.description().format == crate::format::Format::B8G8R8A8Unorm;
    let order = if is_blue_first { [0, 1, 2, 3] } else { [2, 1, 0, 3] };
    let pixels = rows.flat_map(|row| row.as_chunks::<4>().0);
    recorder.write_image(image, &image.level_region(0), |texels| {
        for (texel, pixel) in texels.as_chunks_mut::<4>().0.iter_mut().zip(pixels) {
            *texel = order.map(|channel| pixel[channel]);
        }
    })
}

impl Window for Surface {
    fn follow_size(&self) {
        let Some(size) = self.native_size(false) else { return };
        if self.drawable().resize(size.map(|length| length.min(Self::largest_side(self.device)))) {
            self.has_last_frame.store(false, Relaxed);
        }
    }

    fn wait(&self) {
        if let Some(native) = self.native.lock().as_mut() {
            native.wait();
        }
    }

    fn present(&self, recorder: &mut Recorder, image: &Arc<Image>) {
        if let Err(error) = self.show_front(recorder, image, &[]) {
            crate::log::warning!("cannot show the front buffer: {error}");
        }
    }
}
