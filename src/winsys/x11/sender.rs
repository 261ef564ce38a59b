//! Shows frames by handing their pixels to the X server: the path for pixmaps, and for a Vulkan
//! driver that cannot present well.
//!
//! The device copies each frame straight into memory shared with the server. A thread waits for
//! that copy and tells the server, so a swap itself waits for neither.

use super::connection::Connection;
use super::protocol::Target;
use crate::gpu::{self, Buffer, Device, Fence, Image, MemoryUse, Recorder};
use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;
use std::time::Duration;
use x11rb_protocol::protocol::shm::{AttachFdRequest, DetachRequest, PutImageRequest};
use x11rb_protocol::protocol::xproto::{CreateGCAux, ImageFormat};

const FRAMES_IN_FLIGHT: usize = 2;
/// How long a swap waits for a server that another client has grabbed, before it drops the frame.
const PATIENCE: Duration = Duration::from_secs(5);

/// Memory shared with the server through MIT-SHM.
struct Segment {
    connection: Arc<Connection>,
    id: u32,
    address: usize,
    length: usize,
}

impl Segment {
    fn new(connection: &Arc<Connection>, length: usize) -> Option<Self> {
        if !connection.is_local() {
            return None;
        }
        // SAFETY: the name is terminated, and a new descriptor has no other owner.
        let file = unsafe {
            let descriptor = libc::memfd_create(c"tachylite-frame".as_ptr(), libc::MFD_CLOEXEC);
            (descriptor >= 0).then(|| File::from_raw_fd(descriptor))?
        };
        file.set_len(length as u64).ok()?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: this is a new mapping of a file of that length.
        let address = unsafe {
            libc::mmap(std::ptr::null_mut(), length, access, libc::MAP_SHARED, file.as_raw_fd(), 0)
        };
        if address == libc::MAP_FAILED {
            return None;
        }
        let id = connection.new_id();
        let segment =
            Self { connection: connection.clone(), id, address: address as usize, length };
        let attach = AttachFdRequest { shmseg: id, shm_fd: file.into(), read_only: true };
        connection.execute(attach).then_some(segment)
    }

    fn put(&self, target: Target, size: [u32; 2]) -> bool {
        let [width, height] = size.map(|length| length as u16);
        self.connection.execute(PutImageRequest {
            drawable: target.drawable,
            gc: target.context,
            total_width: width,
            total_height: height,
            src_width: width,
            src_height: height,
            depth: target.depth,
            format: ImageFormat::Z_PIXMAP.into(),
            shmseg: self.id,
            ..Default::default()
        })
    }

    fn fill(&mut self, pixels: &[u8]) {
        // SAFETY: the mapping is ours and that long, and the server reads it only during `put`.
        let memory =
            unsafe { std::slice::from_raw_parts_mut(self.address as *mut u8, self.length) };
        memory[..pixels.len()].copy_from_slice(pixels);
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        self.connection.send(DetachRequest { shmseg: self.id });
        // SAFETY: `new` made this mapping, and the device has finished with it.
        unsafe { libc::munmap(self.address as *mut _, self.length) };
    }
}

/// Room for one frame on its way to the server.
struct Slot {
    size: [u32; 2],
    buffer: Arc<Buffer>,
    segment: Option<Segment>,
    /// Whether the buffer is the segment's own memory.
    imported: bool,
}

impl Slot {
    fn new(
        device: &'static Device,
        connection: &Arc<Connection>,
        size: [u32; 2],
    ) -> gpu::Result<Self> {
        let capabilities = device.capabilities();
        let alignment = capabilities.limits.host_memory_alignment.max(1) as usize;
        let length = (size[0] as usize * size[1] as usize * 4).next_multiple_of(alignment);
        let segment = Segment::new(connection, length);
        let importable = |segment: &&Segment| {
            capabilities.host_memory_import && segment.address.is_multiple_of(alignment)
        };
        let import = segment.as_ref().filter(importable).and_then(|segment| {
            // SAFETY: both are aligned, and `deliver` waits for the device before a slot can drop.
            unsafe { Buffer::from_host_memory(device, segment.address as *mut u8, length) }.ok()
        });
        let imported = import.is_some();
        let buffer = import.map_or_else(|| Buffer::new(device, length, MemoryUse::Readback), Ok)?;
        Ok(Self { size, buffer, segment, imported })
    }

    /// Waits for the frame and shows it. Returns false if the drawable is gone.
    fn deliver(&mut self, fence: Fence, connection: &Connection, target: Target) -> bool {
        while !fence.wait(PATIENCE) {}
        let [width, height] = self.size;
        let length = width as usize * height as usize * 4;
        match &mut self.segment {
            Some(segment) => {
                if !self.imported {
                    self.buffer.with_bytes(|bytes| segment.fill(&bytes[..length]));
                }
                segment.put(target, self.size)
            }
            None => {
                self.buffer
                    .with_bytes(|bytes| connection.put_image(target, width, &bytes[..length]))
                    == Some(true)
            }
        }
    }
}

struct Worker {
    frames: mpsc::Sender<(Slot, Fence)>,
    delivered: Receiver<(Slot, bool)>,
    thread: JoinHandle<()>,
    process: u32,
}

impl Worker {
    fn start(connection: Arc<Connection>, target: Target) -> Option<Self> {
        let (frames, inbox) = mpsc::channel::<(Slot, Fence)>();
        let (outbox, delivered) = mpsc::channel();
        let run = move || {
            crate::os::leave_signals_to_the_program();
            for (mut slot, fence) in inbox {
                let shown = slot.deliver(fence, &connection, target);
                _ = outbox.send((slot, shown));
            }
        };
        let thread = std::thread::Builder::new().name("tachylite-x11".into()).spawn(run).ok()?;
        Some(Self { frames, delivered, thread, process: std::process::id() })
    }
}

pub struct Sender {
    connection: Arc<Connection>,
    target: Target,
    worker: Option<Worker>,
    spare: Option<Slot>,
    in_flight: usize,
}

impl Sender {
    /// With `threaded`, the connection must be one that the program does not read.
    pub fn new(connection: Arc<Connection>, drawable: u32, depth: u8, threaded: bool) -> Self {
        let target = connection.create_target(drawable, depth, CreateGCAux::new());
        let worker = threaded.then(|| Worker::start(connection.clone(), target)).flatten();
        Self { connection, target, worker, spare: None, in_flight: 0 }
    }

    pub fn send(&mut self, recorder: &mut Recorder, image: &Arc<Image>) -> gpu::Result {
        if self.in_flight == FRAMES_IN_FLIGHT && !self.reclaim()? {
            return recorder.flush();
        }
        let [width, height, _] = image.description().size;
        let mut slot = match self.spare.take().filter(|slot| slot.size == [width, height]) {
            Some(slot) => slot,
            None => Slot::new(recorder.device(), &self.connection, [width, height])?,
        };
        let fence = recorder.capture_frame(image, &slot.buffer)?;
        let shown = match &self.worker {
            Some(worker) => {
                self.in_flight += 1;
                worker.frames.send((slot, fence)).is_ok()
            }
            None => {
                let shown = slot.deliver(fence, &self.connection, self.target);
                self.spare = Some(slot);
                shown
            }
        };
        if shown { Ok(()) } else { Err(gpu::Error::SurfaceLost) }
    }

    /// Waits for the oldest frame in flight, and says whether it came back in time.
    fn reclaim(&mut self) -> gpu::Result<bool> {
        let Some((slot, shown)) =
            self.worker.as_ref().and_then(|worker| worker.delivered.recv_timeout(PATIENCE).ok())
        else {
            return Ok(false);
        };
        self.in_flight -= 1;
        self.spare = Some(slot);
        if shown { Ok(true) } else { Err(gpu::Error::SurfaceLost) }
    }

    /// Waits until the server has drawn every frame sent.
    pub fn wait(&mut self) {
        while self.in_flight > 0 && self.reclaim() != Ok(false) {}
    }
}

impl Drop for Sender {
    fn drop(&mut self) {
        // The child of a fork has no thread to wait for, and must not write to its parent's socket.
        if self.worker.as_ref().is_some_and(|worker| worker.process != std::process::id()) {
            return std::mem::forget((self.worker.take(), self.spare.take()));
        }
        self.wait();
        if let Some(Worker { frames, thread, .. }) =
            self.worker.take().filter(|_| self.in_flight == 0)
        {
            drop(frames);
            _ = thread.join();
        }
        self.connection.free_target(self.target);
    }
}
