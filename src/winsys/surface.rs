//! A default framebuffer, and the window or pixmap that shows it.

use super::{Config, TextureUse, binding, stats};
use crate::format::Format;
use crate::gl;
use crate::gl::{Drawable, DrawableConfig, Window};
use crate::gpu::{self, Device, Image, Recorder};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock, Weak};

/// A window or a pixmap.
pub trait Native: Send {
    /// The size, or `None` if the window is known to be gone. Only an `exact` one costs a round trip.
    fn size(&mut self, exact: bool) -> Option<[u32; 2]>;

    fn present(
        &mut self,
        recorder: &mut Recorder,
        image: &Arc<Image>,
        interval: i32,
    ) -> gpu::Result;

    /// Waits until the frames presented so far can be seen.
    fn wait(&mut self) {}

    /// What a pixmap holds, as rows of blue, green, red and alpha bytes, top first.
    fn contents(&mut self) -> Option<Vec<u8>> {
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceKind {
    Window,
    Pixmap,
    Pbuffer,
}

pub struct Surface {
    pub config: Config,
    pub kind: SurfaceKind,
    drawable: Mutex<Arc<Drawable>>,
    pub swap_interval: AtomicI32,
    /// Set, if at all, as the surface is made.
    pub(super) texture_use: OnceLock<TextureUse>,
    /// How many times bindings hold it.
    pub(super) bindings: AtomicUsize,
    native: Mutex<Option<Box<dyn Native>>>,
    /// Whether the back buffer holds the last frame, as it does from a swap until a resize.
    has_last_frame: AtomicBool,
    /// Whether a pixmap may hold something that the colour buffer lacks.
    native_is_newer: AtomicBool,
    meter: Mutex<Option<stats::Meter>>,
}

impl Surface {
    /// A window or pixmap surface.
    pub fn native(
        config: Config,
        kind: SurfaceKind,
        mut native: Box<dyn Native>,
    ) -> gpu::Result<Arc<Self>> {
        let size = native.size(false).ok_or(gpu::Error::SurfaceLost)?;
        let double_buffered = config.double_buffered && kind == SurfaceKind::Window;
        Self::new(Config { double_buffered, ..config }, kind, size, Some(native))
    }

    pub fn pbuffer(config: Config, size: [u32; 2]) -> gpu::Result<Arc<Self>> {
        if size.iter().any(|length| *length > Self::largest_side()) {
            return Err(gpu::Error::OutOfMemory);
        }
        Self::new(config, SurfaceKind::Pbuffer, size, None)
    }

    /// The most pixels along each side of a surface.
    pub fn largest_side() -> u32 {
        let side = |limits: &gpu::Limits| {
            limits.framebuffer_size.into_iter().fold(limits.image_size_2d, u32::min)
        };
        Device::get().map_or(0, |device| side(&device.capabilities().limits))
    }

    fn new(
        config: Config,
        kind: SurfaceKind,
        size: [u32; 2],
        native: Option<Box<dyn Native>>,
    ) -> gpu::Result<Arc<Self>> {
        let device = Device::get().map_err(|_| gpu::Error::DeviceLost)?;
        let [width, height] = size.map(|length| length.min(Self::largest_side()));
        Ok(Arc::new_cyclic(|this: &Weak<Self>| {
            let window = native.is_some().then(|| this.clone() as Weak<dyn Window>);
            Self {
                config,
                kind,
                drawable: Mutex::new(Drawable::new(
                    device,
                    config.drawable_config(),
                    width,
                    height,
                    window,
                )),
                swap_interval: AtomicI32::new(1),
                texture_use: OnceLock::new(),
                bindings: AtomicUsize::new(0),
                native: Mutex::new(native),
                has_last_frame: AtomicBool::new(false),
                native_is_newer: AtomicBool::new(kind == SurfaceKind::Pixmap),
                meter: Mutex::new(stats::Meter::if_wanted()),
            }
        }))
    }

    pub(super) fn drawable(&self) -> Arc<Drawable> {
        self.drawable.lock().clone()
    }

    /// Gives an sRGB surface new, linear buffers.
    pub(super) fn make_linear(self: &Arc<Self>) {
        let mut drawable = self.drawable.lock();
        if drawable.config().srgb
            && let Ok(device) = Device::get()
        {
            let (config, [width, height]) =
                (DrawableConfig { srgb: false, ..*drawable.config() }, drawable.size());
            let window = Arc::downgrade(self) as Weak<dyn Window>;
            *drawable = Drawable::new(device, config, width, height, Some(window));
        }
    }

    /// Lets go of the window or pixmap. The buffers stay, for any context that still draws to them.
    pub fn detach(&self) {
        let native = self.native.lock().take();
        drop(native);
    }

    pub fn is_bound(&self) -> bool {
        self.bindings.load(Ordering::Relaxed) > 0
    }

    /// Whether the window or pixmap still exists.
    pub fn has_native(&self) -> bool {
        self.native.lock().as_mut().is_some_and(|native| native.size(true).is_some())
    }

    /// The size of the window as the server has it now, or of the buffers.
    pub fn query_size(&self) -> [u32; 2] {
        self.native
            .lock()
            .as_mut()
            .and_then(|native| native.size(true))
            .unwrap_or_else(|| self.drawable().size())
    }

    /// Notes whatever the server has done to the window or pixmap so far.
    pub(super) fn take_native_changes(&self) {
        self.query_size();
        self.native_is_newer.store(self.kind == SurfaceKind::Pixmap, Ordering::Relaxed);
    }

    /// Brings the buffers up to date with the window or pixmap, before a context uses them.
    pub(super) fn prepare(&self, gl: &mut gl::Context) {
        self.follow_size();
        let is_newer = self.native_is_newer.swap(false, Ordering::Relaxed);
        let contents = is_newer.then(|| self.native.lock().as_mut()?.contents()).flatten();
        if let Some(pixels) = contents
            && let Err(error) = self.load(gl.recorder(), &pixels)
        {
            crate::log::warning!("cannot read a pixmap: {error}");
        }
    }

    fn load(&self, recorder: &mut Recorder, pixels: &[u8]) -> gpu::Result {
        let image = self.drawable().color_image(true)?;
        let description = *image.description();
        let order =
            if description.format == Format::B8G8R8A8Unorm { [0, 1, 2, 3] } else { [2, 1, 0, 3] };
        let width = description.size[0] as usize;
        recorder.write_image(&image, &image.level_region(0), |texels| {
            let rows = pixels.as_chunks::<4>().0.chunks_exact(width).rev();
            for (texel, pixel) in texels.as_chunks_mut::<4>().0.iter_mut().zip(rows.flatten()) {
                *texel = order.map(|channel| pixel[channel]);
            }
        })
    }

    /// How many swaps ago the back buffer's picture was drawn, or 0 if it has none.
    pub fn buffer_age(&self) -> i32 {
        self.has_last_frame.load(Ordering::Relaxed).into()
    }

    /// Shows the back buffer, which keeps its picture.
    pub fn swap(&self) -> gpu::Result {
        let swap = |gl: &mut gl::Context| {
            if !self.config.double_buffered {
                _ = gl.flush();
                return Ok(());
            }
            let size = self.drawable().size();
            let shown = self.show_frame(gl.recorder());
            if let Some(binding) = (self.drawable().size() != size).then(binding::any).flatten() {
                binding::attach(gl, &binding);
            }
            shown
        };
        binding::with_gl(swap).unwrap_or_else(|| {
            self.show_frame(&mut Recorder::new(Device::get().map_err(|_| gpu::Error::DeviceLost)?)?)
        })
    }

    fn show_frame(&self, recorder: &mut Recorder) -> gpu::Result {
        let image = &self.drawable().swap(recorder)?;
        let with_hud =
            self.meter.lock().as_mut().and_then(|meter| meter.end_frame(recorder, image));
        let shown = self.show(recorder, with_hud.as_ref().unwrap_or(image));
        self.has_last_frame.store(true, Ordering::Relaxed);
        self.follow_size();
        shown
    }

    fn show(&self, recorder: &mut Recorder, image: &Arc<Image>) -> gpu::Result {
        recorder.check_not_exiting()?;
        let forced = crate::config::settings().swap_interval.map(i32::from);
        let interval = forced.unwrap_or_else(|| self.swap_interval.load(Ordering::Relaxed));
        match self.native.lock().as_mut() {
            Some(native) => native
                .present(recorder, image, interval)
                .or_else(|error| recorder.flush().and(Err(error))),
            None => recorder.flush(),
        }
    }

    /// Copies the colour buffer to another window or pixmap.
    pub fn copy_to(&self, gl: &mut gl::Context, target: &mut dyn Native) -> gpu::Result {
        let image = self.drawable().color_image(!self.config.double_buffered)?;
        target.present(gl.recorder(), &image, 0)
    }
}

impl Window for Surface {
    fn follow_size(&self) {
        let size = self.native.lock().as_mut().and_then(|native| native.size(false));
        if let Some([width, height]) =
            size.map(|size| size.map(|length| length.min(Self::largest_side())))
            && self.drawable().resize(width, height)
        {
            self.has_last_frame.store(false, Ordering::Relaxed);
        }
    }

    fn wait(&self) {
        if let Some(native) = self.native.lock().as_mut() {
            native.wait();
        }
    }

    fn present(&self, recorder: &mut Recorder, image: &Arc<Image>) {
        if let Err(error) = self.show(recorder, image) {
            crate::log::warning!("cannot show the front buffer: {error}");
        }
        // Programs that draw to the front buffer mix in X requests, and expect them to come after.
        self.wait();
    }
}
