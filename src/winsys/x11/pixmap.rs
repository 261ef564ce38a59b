//! An X pixmap. Through DRI3 the device reaches its memory; otherwise its pixels cross the connection.

use super::Server;
use super::sender::Sender;
use crate::enums;
use crate::format::{Format, InternalFormat};
use crate::gl::{self, GlResult, Origin, SharedImage};
use crate::gpu::external::{DmaBuf, Plane};
use crate::gpu::{self, Device, Image, Recorder};
use crate::winsys::surface::write_rows;
use crate::winsys::{Frame, Native};
use std::sync::Arc;
use x11rb_protocol::protocol::dri3::{BuffersFromPixmapRequest, QueryVersionRequest};

pub struct Pixmap {
    server: Arc<Server>,
    device: &'static Device,
    id: u32,
    internal: &'static InternalFormat,
    size: [u32; 2],
    /// The pixmap's own memory, top row first.
    shared: Option<Arc<Image>>,
    sender: Option<Sender>,
}

/// `None` unless the server has DRI3 1.2, and the device can read what it gives.
fn share(server: &Server, id: u32, device: &'static Device) -> Option<Arc<Image>> {
    let connection = &server.connection;
    if !device.capabilities().dma_buf || !connection.is_local() {
        return None;
    }
    let version = connection.ask(QueryVersionRequest { major_version: 1, minor_version: 2 })?;
    if (version.major_version, version.minor_version) < (1, 2) {
        return None;
    }
    let reply = connection.ask_for_files(BuffersFromPixmapRequest { pixmap: id })?;
    let planes = (reply.buffers.into_iter().zip(reply.offsets).zip(reply.strides))
        .map(|((file, offset), stride)| Plane { file: Arc::new(file.into()), offset, stride });
    let size = [reply.width, reply.height].map(u32::from);
    let buffer = DmaBuf { size, modifier: reply.modifier, planes: planes.collect() };
    // A server that names no layout may well have a tiled one.
    if reply.bpp != 32 || buffer.modifier == gpu::external::IMPLICIT {
        return None;
    }
    let imported = Image::import(device, Format::B8G8R8A8Unorm, &buffer);
    imported.inspect_err(|error| crate::log::info!("a pixmap is copied, not shared: {error}")).ok()
}

impl Pixmap {
    /// `None` if `id` is not a drawable of a depth that we draw to.
    pub fn new(server: &Arc<Server>, id: u32, device: &'static Device) -> Option<Self> {
        let geometry =
            server.connection.geometry(id).filter(|geometry| matches!(geometry.depth, 24 | 32))?;
        let internal =
            InternalFormat::get(if geometry.depth == 32 { enums::RGBA8 } else { enums::RGB8 })?;
        let shared = share(server, id, device);
        Some(Self {
            server: server.clone(),
            device,
            id,
            internal,
            size: geometry.size,
            shared,
            sender: None,
        })
    }

    pub fn into_image(self) -> SharedImage {
        match &self.shared {
            Some(image) => SharedImage::Itself(gl::Surface::whole(image.clone(), self.internal)),
            None => SharedImage::Copied(Arc::new(Fetched(parking_lot::Mutex::new(self)))),
        }
    }

    fn has_alpha(&self) -> bool {
        self.internal.token == enums::RGBA8
    }

    fn fetch(&self, recorder: &mut Recorder, image: &Arc<Image>, top_first: bool) -> gpu::Result {
        let [width, height, _] = image.description().size;
        let pixels = self.server.connection.get_image(self.id, [width, height]);
        let mut pixels = pixels.ok_or(gpu::Error::SurfaceLost)?;
        if !self.has_alpha() {
            pixels.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        let rows = pixels.chunks_exact(width as usize * 4);
        if top_first {
            write_rows(recorder, image, rows)
        } else {
            write_rows(recorder, image, rows.rev())
        }
    }
}

impl Native for Pixmap {
    fn size(&mut self, _exact: bool) -> Option<[u32; 2]> {
        Some(self.size)
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        if let Some(shared) = &self.shared {
            recorder.copy_flipped(frame.image, shared)?;
            return recorder.flush();
        }
        let depth = if self.has_alpha() { 32 } else { 24 };
        let open = || Sender::new(self.server.connection.clone(), self.id, depth, false);
        self.sender.get_or_insert_with(open).send(recorder, frame.image)
    }

    fn load(&mut self, recorder: &mut Recorder, image: &Arc<Image>) -> gpu::Result {
        let Some(shared) = &self.shared else { return self.fetch(recorder, image, false) };
        // The server must have sent its drawing to the kernel before we ask for the buffer's fences.
        self.server.connection.synchronize();
        recorder.copy_flipped(shared, image)
    }
}

/// A pixmap that is read again each time that its texture is bound.
struct Fetched(parking_lot::Mutex<Pixmap>);

impl Origin for Fetched {
    fn device(&self) -> &'static Device {
        self.0.lock().device
    }

    fn shape(&self) -> (&'static InternalFormat, [u32; 2]) {
        let pixmap = self.0.lock();
        (pixmap.internal, pixmap.size)
    }

    fn is_external_only(&self) -> bool {
        false
    }

    fn is_on_device(&self) -> bool {
        false
    }

    fn copy_to(&self, recorder: &mut Recorder, copy: &gl::Surface) -> GlResult {
        match self.0.lock().fetch(recorder, &copy.image, true) {
            // An image outlives its pixmap, with what that last held.
            Err(gpu::Error::SurfaceLost) => Ok(()),
            fetched => Ok(fetched?),
        }
    }
}
