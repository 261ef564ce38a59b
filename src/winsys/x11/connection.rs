//! An XCB connection, as a safe way to send requests and read replies.
//!
//! Every request is checked, so that no error of ours reaches the program's X error handler.

use crate::winsys::library::library;
use parking_lot::RwLock;
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::ptr::{NonNull, null, null_mut};
use std::sync::atomic::AtomicI32;

type Raw = *mut c_void;

/// `xcb_protocol_request_t`.
#[repr(C)]
struct RequestKind {
    parts: usize,
    extension: *const c_void,
    opcode: u8,
    has_no_reply: u8,
}

/// `xcb_extension_t`, in which XCB stores a number of its own.
#[repr(C)]
struct ExtensionKey {
    name: &'static [u8; 8],
    id: AtomicI32,
}

static PRESENT: ExtensionKey = ExtensionKey { name: b"Present\0", id: AtomicI32::new(0) };

library! {
    Xcb = "libxcb.so.1" {
        xcb_connect: unsafe extern "C" fn(*const c_char, *mut c_int) -> Raw,
        xcb_disconnect: unsafe extern "C" fn(Raw),
        xcb_connection_has_error: unsafe extern "C" fn(Raw) -> c_int,
        xcb_get_setup: unsafe extern "C" fn(Raw) -> *const u8,
        xcb_get_file_descriptor: unsafe extern "C" fn(Raw) -> c_int,
        xcb_get_maximum_request_length: unsafe extern "C" fn(Raw) -> u32,
        xcb_generate_id: unsafe extern "C" fn(Raw) -> u32,
        xcb_flush: unsafe extern "C" fn(Raw) -> c_int,
        xcb_send_request_with_fds:
            unsafe extern "C" fn(Raw, c_int, *mut libc::iovec, *const RequestKind, c_uint, *mut c_int) -> c_uint,
        xcb_wait_for_reply: unsafe extern "C" fn(Raw, c_uint, *mut *mut u8) -> *mut u8,
        xcb_request_check: unsafe extern "C" fn(Raw, Cookie) -> *mut u8,
        xcb_discard_reply: unsafe extern "C" fn(Raw, c_uint),
        xcb_register_for_special_xge: unsafe extern "C" fn(Raw, *const ExtensionKey, u32, *mut u32) -> *mut c_void,
        xcb_unregister_for_special_event: unsafe extern "C" fn(Raw, *mut c_void),
        xcb_poll_for_special_event: unsafe extern "C" fn(Raw, *mut c_void) -> *mut u8,
    }
}

#[repr(C)]
struct Cookie(c_uint);

/// A request: its opcode, the byte after that, its fixed words, and any trailing bytes.
pub struct Request<'a> {
    pub opcode: u8,
    pub detail: u8,
    pub words: &'a [u32],
    pub bytes: &'a [u8],
    pub file: Option<OwnedFd>,
}

impl<'a> Request<'a> {
    pub fn new(opcode: u8, detail: u8, words: &'a [u32]) -> Self {
        Self { opcode, detail, words, bytes: &[], file: None }
    }
}

/// Two 16-bit fields as one word of a request.
pub fn pair(first: u32, second: u32) -> u32 {
    bytemuck::cast([first as u16, second as u16])
}

/// A reply or an event. Fields beyond its end read as zero.
pub struct Message(pub Vec<u8>);

impl Message {
    pub fn field<T: bytemuck::Pod>(&self, offset: usize) -> T {
        self.0
            .get(offset..offset + size_of::<T>())
            .map_or_else(T::zeroed, bytemuck::pod_read_unaligned)
    }

    /// The two 16-bit fields at `offset`, such as a width and a height.
    pub fn size(&self, offset: usize) -> [u32; 2] {
        self.field::<[u16; 2]>(offset).map(u32::from)
    }

    /// Copies and frees a block from XCB.
    ///
    /// # Safety
    /// `block` is null, or a reply or generic event that XCB allocated.
    unsafe fn take(block: *mut u8) -> Option<Self> {
        let block = NonNull::new(block)?.as_ptr();
        // SAFETY: such a block has 32 bytes, and as many more words as its second word says.
        unsafe {
            let length = 32 + 4 * block.cast::<u32>().add(1).read() as usize;
            let bytes = std::slice::from_raw_parts(block, length).to_vec();
            libc::free(block.cast());
            Some(Self(bytes))
        }
    }
}

/// The Present events of one event id, kept out of the program's queue.
pub struct EventQueue(NonNull<c_void>);

// SAFETY: XCB locks the connection around every use of a queue.
unsafe impl Send for EventQueue {}

pub struct Connection {
    xcb: &'static Xcb,
    /// `None` once closed, after which every request fails.
    raw: RwLock<Option<NonNull<c_void>>>,
    owned: bool,
}

// SAFETY: XCB connections are thread-safe.
unsafe impl Send for Connection {}
// SAFETY: as above.
unsafe impl Sync for Connection {}

impl Connection {
    /// Connects to the named display, or to `$DISPLAY`, and gives its default screen too.
    pub fn open(name: Option<&CStr>) -> Option<(Self, usize)> {
        let (xcb, mut screen) = (Xcb::get()?, 0);
        // SAFETY: both pointers are valid. A failed connection must be disconnected too.
        let raw = unsafe { (xcb.xcb_connect)(name.map_or(null(), CStr::as_ptr), &mut screen) };
        let connection = Self { xcb, raw: RwLock::new(NonNull::new(raw)), owned: true };
        connection.setup().is_some().then_some((connection, screen as usize))
    }

    /// # Safety
    /// `raw` is an `xcb_connection_t` that stays open until `close`, or the last use of the result.
    pub unsafe fn borrow(raw: Raw) -> Option<Self> {
        Some(Self { xcb: Xcb::get()?, raw: RwLock::new(Some(NonNull::new(raw)?)), owned: false })
    }

    pub fn close(&self) {
        if let Some(raw) = self.raw.write().take().filter(|_| self.owned) {
            // SAFETY: we opened it, and nothing can reach it any more.
            unsafe { (self.xcb.xcb_disconnect)(raw.as_ptr()) }
        }
    }

    pub fn raw(&self) -> Option<Raw> {
        self.with(Some)
    }

    /// Runs `action` on the connection while it is open and sound.
    fn with<T>(&self, action: impl FnOnce(Raw) -> Option<T>) -> Option<T> {
        let guard = self.raw.read();
        let raw = (*guard)?.as_ptr();
        // SAFETY: the connection is open while the lock is held.
        if unsafe { (self.xcb.xcb_connection_has_error)(raw) } == 0 { action(raw) } else { None }
    }

    /// What the server said about itself when the connection opened.
    pub fn setup(&self) -> Option<Message> {
        // SAFETY: the setup has 8 bytes, and as many more words as the last two of those say.
        self.with(|raw| unsafe {
            let setup = (self.xcb.xcb_get_setup)(raw);
            let length = 8 + 4 * usize::from(setup.cast::<u16>().add(3).read());
            Some(Message(std::slice::from_raw_parts(setup, length).to_vec()))
        })
    }

    /// Whether the socket is of the kind that carries file descriptors.
    pub fn is_local(&self) -> bool {
        let (mut domain, mut size) = (0, size_of::<c_int>() as libc::socklen_t);
        // SAFETY: the connection is open, and `size` is that of `domain`.
        self.with(|raw| unsafe {
            let socket = (self.xcb.xcb_get_file_descriptor)(raw);
            Some(libc::getsockopt(
                socket,
                libc::SOL_SOCKET,
                libc::SO_DOMAIN,
                (&raw mut domain).cast(),
                &mut size,
            ))
        });
        domain == libc::AF_UNIX
    }

    pub fn largest_request_bytes(&self) -> usize {
        // SAFETY: the connection is open.
        let words = |raw| unsafe { (self.xcb.xcb_get_maximum_request_length)(raw) };
        self.with(|raw| Some(words(raw) as usize * 4)).unwrap_or(0)
    }

    pub fn new_id(&self) -> u32 {
        // SAFETY: the connection is open.
        self.with(|raw| Some(unsafe { (self.xcb.xcb_generate_id)(raw) })).unwrap_or(0)
    }

    /// Queues a request and hands its sequence number to `then`.
    fn submit<T>(
        &self,
        request: Request,
        has_reply: bool,
        then: impl FnOnce(Raw, c_uint) -> Option<T>,
    ) -> Option<T> {
        const CHECKED: c_int = 1;
        let mut head = vec![bytemuck::cast([0, request.detail, 0, 0])];
        head.extend_from_slice(request.words);
        let padding = &[0u8; 3][..request.bytes.len().wrapping_neg() % 4];
        let part = |bytes: &[u8]| libc::iovec {
            iov_base: bytes.as_ptr().cast_mut().cast(),
            iov_len: bytes.len(),
        };
        let head = libc::iovec { iov_base: head.as_mut_ptr().cast(), iov_len: head.len() * 4 };
        let mut parts = [part(&[]), part(&[]), head, part(request.bytes), part(padding)];
        let kind = RequestKind {
            parts: 3,
            extension: null(),
            opcode: request.opcode,
            has_no_reply: (!has_reply).into(),
        };
        self.with(|raw| {
            let mut files: Vec<c_int> =
                request.file.into_iter().map(IntoRawFd::into_raw_fd).collect();
            // SAFETY: XCB writes only to the head and to the two spare parts before it, which it
            // requires. It takes over the files.
            let sequence = unsafe {
                let (parts, count) = (parts.as_mut_ptr().add(2), files.len() as c_uint);
                (self.xcb.xcb_send_request_with_fds)(
                    raw,
                    CHECKED,
                    parts,
                    &kind,
                    count,
                    files.as_mut_ptr(),
                )
            };
            if sequence == 0 { None } else { then(raw, sequence) }
        })
    }

    /// Sends a request whose failure does not matter.
    pub fn send(&self, request: Request) {
        // SAFETY: the connection is open, and the sequence number is this request's.
        self.submit(request, false, |raw, sequence| unsafe {
            (self.xcb.xcb_discard_reply)(raw, sequence);
            Some((self.xcb.xcb_flush)(raw))
        });
    }

    /// Waits until the server has carried a request out, and says whether it succeeded.
    pub fn execute(&self, request: Request) -> bool {
        // SAFETY: as in `send`. The error, if any, is ours to free.
        let check = |raw, sequence| unsafe {
            let error = (self.xcb.xcb_request_check)(raw, Cookie(sequence));
            libc::free(error.cast());
            error.is_null().then_some(())
        };
        self.submit(request, false, check).is_some()
    }

    /// Waits for a request's reply. `None` stands for any error.
    pub fn ask(&self, request: Request) -> Option<Message> {
        // SAFETY: as in `execute`.
        self.submit(request, true, |raw, sequence| unsafe {
            let mut error = null_mut();
            let reply = (self.xcb.xcb_wait_for_reply)(raw, sequence, &mut error);
            libc::free(error.cast());
            Message::take(reply)
        })
    }

    pub fn open_queue(&self, event_id: u32) -> Option<EventQueue> {
        // SAFETY: the connection is open, and the key is static.
        let register = |raw| unsafe {
            (self.xcb.xcb_register_for_special_xge)(raw, &PRESENT, event_id, null_mut())
        };
        self.with(|raw| NonNull::new(register(raw)).map(EventQueue))
    }

    /// The next event, if one has arrived.
    pub fn poll(&self, queue: &EventQueue) -> Option<Message> {
        // SAFETY: the queue is registered until `close_queue` consumes it.
        self.with(|raw| unsafe {
            Message::take((self.xcb.xcb_poll_for_special_event)(raw, queue.0.as_ptr()))
        })
    }

    pub fn close_queue(&self, queue: EventQueue) {
        self.with(|raw| {
            // SAFETY: the queue is registered, and is not used again.
            unsafe { (self.xcb.xcb_unregister_for_special_event)(raw, queue.0.as_ptr()) };
            Some(())
        });
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.close();
    }
}
