//! An X window as the place where a surface's frames go.

use super::Server;
use super::connection::Events;
use super::sender::Sender;
use crate::gpu::{self, Device, Recorder, Swapchain, WindowHandle};
use crate::winsys::{Frame, Native};
use std::sync::Arc;
use x11rb_protocol::protocol::present::{ConfigureNotifyEvent, EventMask};
use x11rb_protocol::protocol::xfixes;

/// In a `ConfigureNotifyEvent`: the window has been destroyed.
const WINDOW_DESTROYED: u32 = 1;

enum Output {
    Swapchain(Swapchain),
    Sender(Sender),
}

pub struct Window {
    /// Made at the first frame: many windows exist only to make a context current.
    output: Option<Output>,
    server: Arc<Server>,
    id: u32,
    depth: u8,
    size: [u32; 2],
    /// Whether the window is opaque even if its visual has alpha.
    opaque: bool,
    /// Changes of size, which spare each frame a round trip to the server.
    changes: Option<Events>,
}

impl Window {
    /// `None` if `id` is not a window of a depth that we draw to.
    pub fn new(server: &Arc<Server>, id: u32, opaque: bool) -> Option<Self> {
        let connection = &server.connection;
        connection.window_visual(id)?;
        let changes = Events::new(connection, id, EventMask::CONFIGURE_NOTIFY);
        let geometry =
            connection.geometry(id).filter(|geometry| matches!(geometry.depth, 24 | 32))?;
        let (depth, size) = (geometry.depth, geometry.size);
        Some(Self { output: None, server: server.clone(), id, depth, size, opaque, changes })
    }

    fn open_swapchain(&self, device: &'static Device) -> gpu::Result<Swapchain> {
        let connection = self.server.connection.raw().ok_or(gpu::Error::SurfaceLost)?;
        // Mesa's drivers greet XFIXES once for each connection's address. After a program has
        // reopened its display at the same address, the server would refuse their requests.
        let greeting =
            xfixes::QueryVersionRequest { client_major_version: 6, client_minor_version: 0 };
        self.server.connection.ask(greeting);
        let handle = WindowHandle::Xcb { connection, window: self.id };
        // SAFETY: the server detaches its surfaces, and so drops this, before it closes.
        let mut swapchain = unsafe { Swapchain::new(device, handle) }?;
        swapchain.set_transparent(self.depth == 32 && !self.opaque);
        Ok(swapchain)
    }

    fn open_output(&self, device: &'static Device) -> Output {
        let swapchain = match device.capabilities().quirks.swapchain_copies_through_socket {
            true => Err(gpu::Error::Unsupported("presenting through shared memory")),
            false => self.open_swapchain(device),
        };
        match swapchain {
            Ok(swapchain) => return Output::Swapchain(swapchain),
            Err(error) => crate::log::info!("frames are copied to the X server: {error}"),
        }
        // The window must exist, and be mapped if it is going to be, before another connection draws to it.
        self.server.connection.synchronize();
        let private = self.server.private_connection();
        let connection = private.clone().unwrap_or_else(|| self.server.connection.clone());
        Output::Sender(Sender::new(connection, self.id, self.depth, private.is_some()))
    }
}

impl Native for Window {
    fn size(&mut self, exact: bool) -> Option<[u32; 2]> {
        if exact || self.changes.is_none() {
            self.size = self.server.connection.geometry(self.id)?.size;
        }
        while let Some(change) =
            self.changes.as_ref().and_then(Events::poll::<ConfigureNotifyEvent>)
        {
            if change.pixmap_flags & WINDOW_DESTROYED == 0 {
                self.size = [change.width, change.height].map(u32::from);
            }
        }
        Some(self.size)
    }

    fn present(&mut self, recorder: &mut Recorder, frame: Frame) -> gpu::Result {
        let output = self.output.take().unwrap_or_else(|| self.open_output(recorder.device()));
        match self.output.insert(output) {
            Output::Swapchain(swapchain) => frame.show_in(swapchain, recorder),
            Output::Sender(sender) => {
                sender.send(recorder, frame.image)?;
                if frame.is_front {
                    sender.wait();
                }
                Ok(())
            }
        }
    }

    fn wait(&mut self) {
        if let Some(Output::Sender(sender)) = &mut self.output {
            sender.wait();
        }
    }
}
