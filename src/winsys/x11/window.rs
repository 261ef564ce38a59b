//! An X window as the place where a surface's frames go.

use super::Server;
use super::connection::{EventQueue, Request};
use super::sender::Sender;
use crate::gpu::{self, Image, Recorder, Swapchain, WindowHandle};
use crate::winsys::Native;
use std::sync::Arc;

const XFIXES_QUERY_VERSION: u8 = 0;
const PRESENT_SELECT_INPUT: u8 = 3;
const CONFIGURE_NOTIFY_MASK: u32 = 1;

enum Output {
    Swapchain(Swapchain),
    Sender(Sender),
}

/// A subscription to changes of size, which spares each frame a round trip to the server.
struct Watch {
    opcode: u8,
    id: u32,
    queue: EventQueue,
}

pub struct Window {
    /// Made at the first frame: many windows exist only to make a context current.
    output: Option<Output>,
    server: Arc<Server>,
    id: u32,
    depth: u8,
    size: [u32; 2],
    watch: Option<Watch>,
}

impl Window {
    /// `None` if `id` is not a window of a depth that we draw to.
    pub fn new(server: &Arc<Server>, id: u32) -> Option<Self> {
        let connection = &server.connection;
        connection.window_visual(id)?;
        let watch = server.present_extension().and_then(|present| {
            let event_id = connection.new_id();
            let queue = connection.open_queue(event_id)?;
            connection.send(Request::new(
                present.opcode,
                PRESENT_SELECT_INPUT,
                &[event_id, id, CONFIGURE_NOTIFY_MASK],
            ));
            Some(Watch { opcode: present.opcode, id: event_id, queue })
        });
        let mut window =
            Self { output: None, server: server.clone(), id, depth: 0, size: [0; 2], watch };
        let geometry =
            connection.geometry(id).filter(|geometry| matches!(geometry.depth, 24 | 32))?;
        (window.depth, window.size) = (geometry.depth, geometry.size);
        Some(window)
    }

    fn open_output(&self, recorder: &Recorder) -> Output {
        let device = recorder.device();
        // A CPU driver's swapchain copies each frame through the socket, which shared memory avoids.
        if !device.capabilities().runs_on_cpu
            && let Some(connection) = self.server.connection.raw()
        {
            // Mesa's drivers greet XFIXES once for each connection's address. After a program has
            // reopened its display at the same address, the server would refuse their requests.
            if let Some(fixes) = self.server.connection.extension("XFIXES") {
                self.server.connection.ask(Request::new(
                    fixes.opcode,
                    XFIXES_QUERY_VERSION,
                    &[6, 0],
                ));
            }
            // SAFETY: the server detaches its surfaces, and so drops this, before it closes.
            match unsafe {
                Swapchain::new(device, WindowHandle::Xcb { connection, window: self.id })
            } {
                Ok(mut swapchain) => {
                    swapchain.set_transparent(self.depth == 32);
                    return Output::Swapchain(swapchain);
                }
                Err(error) => crate::log::info!(
                    "frames are copied to the X server, as presenting failed: {error}"
                ),
            }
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
        let connection = &self.server.connection;
        if exact || self.watch.is_none() {
            self.size = connection.geometry(self.id)?.size;
        }
        while let Some(event) = self.watch.as_ref().and_then(|watch| connection.poll(&watch.queue))
        {
            self.size = event.size(24);
        }
        Some(self.size)
    }

    fn present(
        &mut self,
        recorder: &mut Recorder,
        image: &Arc<Image>,
        interval: i32,
    ) -> gpu::Result {
        let output = self.output.take().unwrap_or_else(|| self.open_output(recorder));
        match self.output.insert(output) {
            Output::Swapchain(swapchain) => {
                swapchain.set_interval(interval);
                recorder.present(swapchain, image)
            }
            Output::Sender(sender) => sender.send(recorder, image),
        }
    }

    fn wait(&mut self) {
        if let Some(Output::Sender(sender)) = &mut self.output {
            sender.wait();
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(watch) = self.watch.take() {
            // Events still on their way would land in the program's queue, so wait for them.
            let connection = &self.server.connection;
            connection.execute(Request::new(
                watch.opcode,
                PRESENT_SELECT_INPUT,
                &[watch.id, self.id, 0],
            ));
            connection.close_queue(watch.queue);
        }
    }
}
