//! An XCB connection, as a safe way to send the requests of `x11rb-protocol` and read their replies.
//!
//! Every request is checked, so that no error of ours reaches the program's X error handler.

use crate::winsys::library::library;
use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashMap;
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd};
use std::ptr::{NonNull, null, null_mut};
use std::sync::Arc;
use std::sync::atomic::AtomicI32;
use x11rb_protocol::protocol::present::{self, EventMask, SelectInputRequest};
use x11rb_protocol::protocol::xproto::{QueryExtensionRequest, Setup};
use x11rb_protocol::x11_utils::{
    ReplyFDsRequest, ReplyRequest, Request, TryParse, TryParseFd, VoidRequest,
};

pub use x11rb_protocol::x11_utils::ExtensionInformation as Extension;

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

/// The bytes of a reply or a generic event, which this copies and frees, and a reply's descriptors.
///
/// # Safety
/// `block` is null, or a generic event or a reply from XCB. `has_files` is as its request said.
unsafe fn take(block: *mut u8, has_files: bool) -> Option<(Vec<u8>, Vec<OwnedFd>)> {
    const REPLY: u8 = 1;
    let block = NonNull::new(block)?.as_ptr();
    // SAFETY: such a block has 32 bytes, and as many more words as its second word says. XCB puts
    // a word of its own before the rest of an event, and a reply's descriptors after its end.
    unsafe {
        let head = std::slice::from_raw_parts(block, 32);
        let rest = block.add(if head[0] == REPLY { 32 } else { 36 });
        let rest = std::slice::from_raw_parts(rest, 4 * block.cast::<u32>().add(1).read() as usize);
        let count = if has_files { head[1].into() } else { 0 };
        let files = std::slice::from_raw_parts(rest.as_ptr_range().end.cast::<c_int>(), count);
        let files = files.iter().map(|file| OwnedFd::from_raw_fd(*file)).collect();
        let bytes = [head, rest].concat();
        libc::free(block.cast());
        Some((bytes, files))
    }
}

/// What the server answers a request with.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Nothing,
    Reply,
    ReplyWithFiles,
}

/// A subscription to some of a window's Present events, which stay out of the program's queue.
pub struct Events {
    connection: Arc<Connection>,
    queue: NonNull<c_void>,
    id: u32,
    window: u32,
}

// SAFETY: XCB locks the connection around every use of a queue.
unsafe impl Send for Events {}

impl Events {
    /// `None` if the server lacks the Present extension.
    pub fn new(connection: &Arc<Connection>, window: u32, mask: EventMask) -> Option<Self> {
        connection.extension(present::X11_EXTENSION_NAME)?;
        let id = connection.new_id();
        // SAFETY: the connection is open, and the key is static.
        let register = |raw| unsafe {
            (connection.xcb.xcb_register_for_special_xge)(raw, &PRESENT, id, null_mut())
        };
        let queue = connection.with(|raw| NonNull::new(register(raw)))?;
        connection.send(SelectInputRequest { eid: id, window, event_mask: mask });
        Some(Self { connection: connection.clone(), queue, id, window })
    }

    /// The next event, if one has arrived. The mask decides its type.
    pub fn poll<T: TryParse>(&self) -> Option<T> {
        // SAFETY: the queue is registered with this connection until it is dropped.
        let (bytes, _) = self.connection.with(|raw| unsafe {
            take((self.connection.xcb.xcb_poll_for_special_event)(raw, self.queue.as_ptr()), false)
        })?;
        Some(T::try_parse(&bytes).ok()?.0)
    }
}

impl Drop for Events {
    fn drop(&mut self) {
        let Self { connection, queue, id, window } = &*self;
        // Events still on their way would land in the program's queue, so wait for them.
        let event_mask = EventMask::NO_EVENT;
        connection.execute(SelectInputRequest { eid: *id, window: *window, event_mask });
        connection.with(|raw| {
            // SAFETY: the queue is registered, and is not used again.
            unsafe { (connection.xcb.xcb_unregister_for_special_event)(raw, queue.as_ptr()) };
            Some(())
        });
    }
}

pub struct Connection {
    xcb: &'static Xcb,
    /// `None` once closed, after which every request fails.
    raw: RwLock<Option<NonNull<c_void>>>,
    owned: bool,
    /// The extensions that have been asked about, by name.
    extensions: Mutex<FxHashMap<&'static str, Option<Extension>>>,
    /// The child of a fork must not write to its parent's socket.
    process: u32,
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
        let connection = Self::around(xcb, NonNull::new(raw)?, true);
        connection.setup().is_some().then_some((connection, screen as usize))
    }

    /// # Safety
    /// `raw` is an `xcb_connection_t` that stays open until `close`, or the last use of the result.
    pub unsafe fn borrow(raw: Raw) -> Option<Self> {
        Some(Self::around(Xcb::get()?, NonNull::new(raw)?, false))
    }

    fn around(xcb: &'static Xcb, raw: NonNull<c_void>, owned: bool) -> Self {
        let (raw, process) = (RwLock::new(Some(raw)), std::process::id());
        Self { xcb, raw, owned, extensions: Mutex::default(), process }
    }

    /// Whether this is a connection of our own that another process opened.
    pub fn is_inherited(&self) -> bool {
        self.owned && self.process != std::process::id()
    }

    pub fn close(&self) {
        let raw = self.raw.write().take();
        if let Some(raw) = raw.filter(|_| self.owned && !self.is_inherited()) {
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
        let raw = guard.filter(|_| !self.is_inherited())?.as_ptr();
        // SAFETY: the connection is open while the lock is held.
        if unsafe { (self.xcb.xcb_connection_has_error)(raw) } == 0 { action(raw) } else { None }
    }

    /// What the server said about itself when the connection opened.
    pub fn setup(&self) -> Option<Setup> {
        // SAFETY: the setup has 8 bytes, and as many more words as the last two of those say.
        self.with(|raw| unsafe {
            let setup = (self.xcb.xcb_get_setup)(raw);
            let length = 8 + 4 * usize::from(setup.cast::<u16>().add(3).read());
            Some(Setup::try_parse(std::slice::from_raw_parts(setup, length)).ok()?.0)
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

    /// Sleeps until the server sends something, or for a millisecond if another thread reads it first.
    pub fn wait_for_input(&self) {
        // SAFETY: the connection is open, and there is one entry.
        self.with(|raw| unsafe {
            let fd = (self.xcb.xcb_get_file_descriptor)(raw);
            Some(libc::poll(&mut libc::pollfd { fd, events: libc::POLLIN, revents: 0 }, 1, 1))
        });
    }

    pub fn extension(&self, name: &'static str) -> Option<Extension> {
        if let Some(known) = self.extensions.lock().get(name) {
            return *known;
        }
        let reply = self.ask(QueryExtensionRequest { name: name.as_bytes().into() })?;
        let found = reply.present.then_some(Extension {
            major_opcode: reply.major_opcode,
            first_event: reply.first_event,
            first_error: reply.first_error,
        });
        self.extensions.lock().insert(name, found);
        found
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

    /// Queues a request and hands its sequence number to `then`. `None` if its extension is missing.
    fn submit<R: Request, T>(
        &self,
        request: R,
        answer: Answer,
        then: impl FnOnce(Raw, c_uint) -> Option<T>,
    ) -> Option<T> {
        const CHECKED: c_int = 1;
        const REPLY_HAS_FILES: c_int = 8;
        let opcode =
            R::EXTENSION_NAME.map_or(Some(0), |name| Some(self.extension(name)?.major_opcode));
        let (mut bytes, files) = request.serialize(opcode?);
        let kind = RequestKind {
            parts: 1,
            extension: null(),
            opcode: *bytes.first()?,
            has_no_reply: (answer == Answer::Nothing).into(),
        };
        let flags = CHECKED | if answer == Answer::ReplyWithFiles { REPLY_HAS_FILES } else { 0 };
        let mut parts =
            [libc::iovec { iov_base: bytes.as_mut_ptr().cast(), iov_len: bytes.len() }; 3];
        self.with(|raw| {
            let mut files: Vec<c_int> = files.into_iter().map(IntoRawFd::into_raw_fd).collect();
            // SAFETY: XCB writes only to the request's first word, and to the two spare parts before
            // it, which it requires. It takes over the files.
            let sequence = unsafe {
                let (parts, count) = (parts.as_mut_ptr().add(2), files.len() as c_uint);
                (self.xcb.xcb_send_request_with_fds)(
                    raw,
                    flags,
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
    pub fn send(&self, request: impl VoidRequest) {
        // SAFETY: the connection is open, and the sequence number is this request's.
        self.submit(request, Answer::Nothing, |raw, sequence| unsafe {
            (self.xcb.xcb_discard_reply)(raw, sequence);
            Some((self.xcb.xcb_flush)(raw))
        });
    }

    /// Waits until the server has carried a request out, and says whether it succeeded.
    pub fn execute(&self, request: impl VoidRequest) -> bool {
        // SAFETY: as in `send`. The error, if any, is ours to free.
        let check = |raw, sequence| unsafe {
            let error = (self.xcb.xcb_request_check)(raw, Cookie(sequence));
            libc::free(error.cast());
            error.is_null().then_some(())
        };
        self.submit(request, Answer::Nothing, check).is_some()
    }

    fn reply<T: TryParseFd>(&self, request: impl Request, answer: Answer) -> Option<T> {
        // SAFETY: as in `execute`.
        let (bytes, mut files) = self.submit(request, answer, |raw, sequence| unsafe {
            let mut error = null_mut();
            let reply = (self.xcb.xcb_wait_for_reply)(raw, sequence, &mut error);
            libc::free(error.cast());
            take(reply, answer == Answer::ReplyWithFiles)
        })?;
        Some(T::try_parse_fd(&bytes, &mut files).ok()?.0)
    }

    /// Waits for a request's reply. `None` stands for any error.
    pub fn ask<R: ReplyRequest>(&self, request: R) -> Option<R::Reply> {
        self.reply(request, Answer::Reply)
    }

    pub fn ask_for_files<R: ReplyFDsRequest>(&self, request: R) -> Option<R::Reply> {
        self.reply(request, Answer::ReplyWithFiles)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.close();
    }
}
