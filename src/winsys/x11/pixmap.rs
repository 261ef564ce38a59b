//! An X pixmap, kept in step with an image by copies in both directions.

use super::Server;
use super::sender::Sender;
use crate::gpu::{self, Image, Recorder};
use crate::winsys::surface::write_rows;
use crate::winsys::{Frame, Native};
use std::sync::Arc;

pub struct Pixmap {
    sender: Sender,
    server: Arc<Server>,
    id: u32,
    depth: u8,
    size: [u32; 2],
}

impl Pixmap {
    /// `None` if `id` is not a drawable of a depth that we draw to.
    pub fn new(server: &Arc<Server>, id: u32) -> Option<Self> {
        let geometry =
            server.connection.geometry(id).filter(|geometry| matches!(geometry.depth, 24 | 32))?;
        let sender = Sender::new(server.connection.clone(), id, geometry.depth, false);
        Some(Self {
            sender,
            server: server.clone(),
            id,
            depth: geometry.depth,
            size: geometry.size,
        })
    }
}

impl Native for Pixmap {
    fn size(&mut self, _exact: bool) -> Option<[u32; 2]> {
        Some(self.size)
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        self.sender.send(recorder, frame.image)
    }

    fn load(&mut self, recorder: &mut Recorder, image: &Arc<Image>) -> gpu::Result {
        let [width, height, _] = image.description().size;
        let pixels = self.server.connection.get_image(self.id, [width, height]);
        let mut pixels = pixels.ok_or(gpu::Error::SurfaceLost)?;
        if self.depth != 32 {
            pixels.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        write_rows(recorder, image, pixels.chunks_exact(width as usize * 4).rev())
    }
}
