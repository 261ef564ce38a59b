//! OSMesa: contexts that draw to the program's own memory, which each flush brings up to date.

use super::{Attributes, SurfaceKind, binding};
use super::{Binding, Config, Context, ContextRequest, Frame, Interface, Native, Surface};
use crate::client::Out;
use crate::enums;
use crate::format::{Aspect, BaseFormat, ClientFormat, Converter, Dialect, Layout};
use crate::gl::Window;
use crate::gpu::{self, Device, Image, ImageRegion, Recorder};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;

const BGRA: u32 = 1;
const ARGB: u32 = 2;
const BGR: u32 = 4;
const RGB_565: u32 = 5;
const ROW_LENGTH: i32 = 0x10;
const Y_UP: i32 = 0x11;
const WIDTH: i32 = 0x20;
const HEIGHT: i32 = 0x21;
pub const FORMAT: i32 = 0x22;
const TYPE: i32 = 0x23;
const MAX_WIDTH: i32 = 0x24;
const MAX_HEIGHT: i32 = 0x25;
pub const DEPTH_BITS: i32 = 0x30;
pub const STENCIL_BITS: i32 = 0x31;
pub const ACCUM_BITS: i32 = 0x32;
const PROFILE: i32 = 0x33;
const CORE_PROFILE: i32 = 0x34;
const COMPAT_PROFILE: i32 = 0x35;
const MAJOR_VERSION: i32 = 0x36;
const MINOR_VERSION: i32 = 0x37;

/// The reason goes to the log: OSMesa has no error codes.
pub type Result<T = ()> = std::result::Result<T, String>;

/// The program's memory, and how pixels lie in it.
#[derive(Clone, Copy)]
pub struct Picture {
    pub memory: Out<u8>,
    pub size: [u32; 2],
    pub format: u32,
    kind: u32,
    /// In pixels, or zero for the width.
    row_length: u32,
    bottom_first: bool,
}

impl Picture {
    fn client_format(&self) -> Option<ClientFormat> {
        let is_plain =
            matches!(self.kind, enums::UNSIGNED_BYTE | enums::UNSIGNED_SHORT | enums::FLOAT);
        // The bytes alpha, red, green and blue, as one word.
        let argb = if cfg!(target_endian = "little") {
            enums::UNSIGNED_INT_8_8_8_8
        } else {
            enums::UNSIGNED_INT_8_8_8_8_REV
        };
        let (format, kind) = match (self.format, self.kind) {
            (enums::RGBA | enums::RGB, _) if is_plain => (self.format, self.kind),
            (BGRA, _) if is_plain => (enums::BGRA, self.kind),
            (BGR, _) if is_plain => (enums::BGR, self.kind),
            (ARGB, enums::UNSIGNED_BYTE) => (enums::BGRA, argb),
            (RGB_565, enums::UNSIGNED_SHORT_5_6_5) => (enums::RGB, self.kind),
            _ => return None,
        };
        ClientFormat::new(format, kind, Dialect::Compatibility).ok()
    }

    fn color_bits(&self) -> [u8; 4] {
        let bits = if matches!(self.kind, enums::UNSIGNED_SHORT | enums::FLOAT) { 32 } else { 8 };
        match self.format {
            RGB_565 => [5, 6, 5, 0],
            enums::RGB | BGR => [bits, bits, bits, 0],
            _ => [bits; 4],
        }
    }

    /// Converts one aspect of an image into the memory. It waits for the device.
    fn fill(
        &mut self,
        recorder: &mut Recorder,
        image: &Arc<Image>,
        client: ClientFormat,
    ) -> gpu::Result {
        let (base, aspect, aspects) = match client.base() {
            BaseFormat::Depth => (BaseFormat::Depth, Aspect::Depth, gpu::Aspects::DEPTH),
            _ => (BaseFormat::Rgba, Aspect::Color, gpu::Aspects::COLOR),
        };
        let stored = Layout::stored(image.description().format, base, aspect);
        let texel_bytes = stored.pixel_bytes();
        let converter = Converter::new(stored, client.layout());
        let region = ImageRegion { aspects, ..image.level_region(0) };
        let [width, height] = [region.size[0] as usize, region.size[1] as usize];
        let row_length = if self.row_length == 0 { width } else { self.row_length as usize };
        let (stride, kept) = (row_length * client.pixel_bytes(), width.min(row_length));
        let length = stride * (height - 1) + kept * client.pixel_bytes();
        let bottom_first = self.bottom_first;
        let convert = |texels: &[u8], memory: &mut [u8]| {
            for (y, row) in texels.chunks_exact(width * texel_bytes).enumerate() {
                let start = stride * if bottom_first { y } else { height - 1 - y };
                let destination = &mut memory[start..][..kept * client.pixel_bytes()];
                converter.row(&row[..kept * texel_bytes], destination);
            }
        };
        recorder.read_image(image, &region, |texels| {
            _ = self.memory.fill(length, |memory| convert(texels, memory))
        })
    }
}

impl Native for Arc<Mutex<Picture>> {
    fn size(&mut self, _exact: bool) -> Option<[u32; 2]> {
        Some(self.lock().size)
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        let mut picture = self.lock();
        let client = picture.client_format().ok_or(gpu::Error::SurfaceLost)?;
        picture.fill(recorder, frame.image, client)
    }
}

pub struct OffScreen {
    context: Arc<Context>,
    depth_stencil: (u8, u8),
    picture: Arc<Mutex<Picture>>,
    surface: Mutex<Option<Arc<Surface>>>,
    /// The copy of the depth buffer that the program was last given.
    depths: Mutex<Vec<u32>>,
}

static CONTEXTS: Mutex<BTreeMap<usize, Arc<OffScreen>>> = Mutex::new(BTreeMap::new());

pub fn find(handle: usize) -> Result<Arc<OffScreen>> {
    CONTEXTS.lock().get(&handle).cloned().ok_or_else(|| "that is not a context".into())
}

pub fn current_handle() -> usize {
    binding::current(Interface::OsMesa).map_or(0, |binding| binding.context.handle)
}

pub fn create(attributes: &Attributes, share: usize) -> Result<usize> {
    let mut request = ContextRequest { core_profile: false, ..ContextRequest::new(false) };
    // A program may free its memory before it releases the context.
    request.options.flush_on_release = false;
    let (mut format, mut depth_bits, mut stencil_bits) = (enums::RGBA, 0, 0);
    for &(name, value) in attributes {
        match (name, value as u32) {
            (FORMAT, enums::RGBA | enums::RGB | BGRA | ARGB | BGR | RGB_565) => {
                format = value as u32
            }
            (DEPTH_BITS, 0) => depth_bits = 0,
            (DEPTH_BITS, 1..=32) => depth_bits = if value <= 16 { 16 } else { 24 },
            (STENCIL_BITS, 0..=8) => stencil_bits = if value == 0 { 0 } else { 8 },
            (ACCUM_BITS, 0..=64) => {}
            (PROFILE, _) if matches!(value, CORE_PROFILE | COMPAT_PROFILE) => {
                request.core_profile = value == CORE_PROFILE;
            }
            (MAJOR_VERSION, _) => request.major = value,
            (MINOR_VERSION, _) => request.minor = value,
            _ => return Err(format!("the attribute {name:#x} cannot be {value:#x}")),
        }
    }
    if request.core_profile && (request.major, request.minor) < (3, 2) {
        (request.major, request.minor) = (3, 2);
    }
    let share = (share != 0).then(|| find(share)).transpose()?;
    let share = share.as_ref().map(|share| &*share.context);
    let context = Context::new(Device::get()?, &request, None, 0, share);
    let context = context.map_err(|error| error.to_string())?;
    let picture = Picture {
        memory: Out::NULL,
        size: [0; 2],
        format,
        kind: enums::UNSIGNED_BYTE,
        row_length: 0,
        bottom_first: true,
    };
    let handle = context.handle;
    let made = OffScreen {
        context,
        depth_stencil: (depth_bits, stencil_bits),
        picture: Arc::new(Mutex::new(picture)),
        surface: Mutex::default(),
        depths: Mutex::default(),
    };
    CONTEXTS.lock().insert(handle, Arc::new(made));
    Ok(handle)
}

pub fn release() {
    binding::with_gl(|gl| gl.recorder().flush());
    binding::release(Interface::OsMesa);
}

pub fn destroy(handle: usize) {
    if handle == current_handle() {
        release();
    }
    let removed = CONTEXTS.lock().remove(&handle);
    drop(removed);
}

/// Answers for the current context. The largest size needs none.
pub fn query(name: i32) -> Result<i32> {
    if matches!(name, MAX_WIDTH | MAX_HEIGHT) {
        return Ok(Surface::largest_side(Device::get()?) as i32);
    }
    let picture = find(current_handle())?.picture();
    let value = match name {
        WIDTH => picture.size[0],
        HEIGHT => picture.size[1],
        FORMAT => picture.format,
        TYPE => picture.kind,
        ROW_LENGTH => picture.row_length,
        Y_UP => picture.bottom_first.into(),
        _ => return Err(format!("there is no value {name:#x}")),
    };
    Ok(value as i32)
}

impl OffScreen {
    pub fn picture(&self) -> Picture {
        *self.picture.lock()
    }

    pub fn make_current(&self, memory: Out<u8>, kind: u32, size: [i32; 2]) -> Result {
        let device = self.context.device;
        let size = size.map(|length| length as u32);
        let fits = |length: &u32| (1..=Surface::largest_side(device)).contains(length);
        let picture = Picture { memory, size, kind, ..self.picture() };
        if memory.is_null() || !size.iter().all(fits) || picture.client_format().is_none() {
            return Err("the buffer is null, or its size or type is not supported".into());
        }
        binding::borrow_gl(&self.context, |_| ()).map_err(|_| "it is current in another thread")?;
        release();
        *self.picture.lock() = picture;
        let config = Config::new(picture.color_bits(), self.depth_stencil);
        let mut slot = self.surface.lock();
        let surface = match slot.take() {
            Some(surface) if surface.config.color == config.color => surface,
            _ => {
                Surface::native(device, config, SurfaceKind::Pixmap, Box::new(self.picture.clone()))
                    .map_err(|error| error.to_string())?
            }
        };
        *slot = Some(surface.clone());
        let binding = Binding {
            interface: Interface::OsMesa,
            display: 0,
            context: self.context.clone(),
            surfaces: Some([surface.clone(), surface]),
            surface_handles: [0; 2],
        };
        binding::replace(Some(binding)).map_err(|_| "it is current in another thread".into())
    }

    /// Sets a storage mode. The memory follows it from the next flush on.
    pub fn set_mode(&self, name: i32, value: i32) -> Result {
        let mut picture = self.picture.lock();
        match name {
            ROW_LENGTH if value >= 0 => picture.row_length = value as u32,
            Y_UP => picture.bottom_first = value != 0,
            _ => return Err(format!("the mode {name:#x} cannot be {value}")),
        }
        Ok(())
    }

    fn surface(&self) -> Result<Arc<Surface>> {
        self.surface.lock().clone().ok_or_else(|| "the context has never been current".into())
    }

    /// Brings the program's memory up to date.
    pub fn update(&self) -> Result {
        let surface = self.surface()?;
        let updated = surface.record(|recorder| {
            let image = surface.main_image(recorder)?;
            surface.present(recorder, &image);
            Ok(())
        });
        updated.map_err(|error| error.to_string())
    }

    /// A copy of the depth buffer that lasts until the next call, and the bytes in each value. A value
    /// is normalised to 16 or 32 bits.
    pub fn depth_buffer(&self) -> Result<(*mut u32, usize)> {
        let surface = self.surface()?;
        let kind =
            if self.depth_stencil.0 == 16 { enums::UNSIGNED_SHORT } else { enums::UNSIGNED_INT };
        let client = ClientFormat::new(enums::DEPTH_COMPONENT, kind, Dialect::Compatibility);
        let client = client.map_err(|error| error.to_string())?;
        let (mut depths, size) = (self.depths.lock(), surface.drawable().size());
        depths.resize(size[0] as usize * size[1] as usize, 0);
        // SAFETY: the vector has room for a word of each pixel, and outlives the copy.
        let memory = unsafe { Out::new(depths.as_mut_ptr() as usize) };
        let mut copy = Picture { memory, row_length: 0, bottom_first: true, ..self.picture() };
        let copied = surface.record(|recorder| {
            let image = surface.drawable().depth_image(recorder)?;
            let fits = image.description().size[..2] == size;
            if fits { copy.fill(recorder, &image, client) } else { Err(gpu::Error::SurfaceLost) }
        });
        copied.map_err(|error| error.to_string())?;
        Ok((depths.as_mut_ptr(), client.pixel_bytes()))
    }
}
