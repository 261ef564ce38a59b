//! A GL context with what the window system knows about it.

use super::Config;
use super::binding::{self, Busy};
use crate::gl::{self, Api, ContextDescription, CreationError, Version};
use crate::gpu::Device;
use parking_lot::ReentrantMutex;
use std::cell::RefCell;
use std::ptr::NonNull;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Weak};

/// A context's attributes as every window system gives them.
#[derive(Clone, Copy, Debug)]
pub struct ContextRequest {
    pub es: bool,
    pub major: i32,
    pub minor: i32,
    /// Means nothing before GL 3.2.
    pub core_profile: bool,
    /// Whether a request for GL 3.1 gets the core profile. Old programs expect the other.
    pub core_for_3_1: bool,
    /// Its API and version follow from the fields above.
    pub options: ContextDescription,
}

#[derive(Debug, thiserror::Error)]
pub enum ContextError {
    #[error("no such version is defined")]
    UndefinedVersion,
    #[error("{0}")]
    Mismatch(&'static str),
    #[error(transparent)]
    Creation(#[from] CreationError),
}

impl ContextRequest {
    pub fn new(es: bool) -> Self {
        let options = ContextDescription::new(Api::Compatibility, Version(1, 0));
        Self { es, major: 1, minor: 0, core_profile: true, core_for_3_1: false, options }
    }

    fn description(&self, device: &'static Device) -> Result<ContextDescription, ContextError> {
        let options = self.options;
        let last_minors: &[i32] = if self.es { &[1, 0, 2] } else { &[5, 1, 3, 6] };
        let last_minor = (1..).zip(last_minors).find(|(major, _)| *major == self.major);
        if !last_minor.is_some_and(|(_, last)| (0..=*last).contains(&self.minor)) {
            return Err(ContextError::UndefinedVersion);
        }
        if options.forward_compatible && (self.es || self.major < 3) {
            return Err(ContextError::Mismatch("only GL 3.0 and later can be forward-compatible"));
        }
        if options.no_error && (options.debug || options.robust_access) {
            return Err(ContextError::Mismatch(
                "a context without errors cannot be a debug or robust one",
            ));
        }
        let version = Version(self.major as u8, self.minor as u8);
        let offered = |api| gl::versions(device).of(api) >= Some(version);
        let api = match (self.es, self.major, self.minor) {
            (true, 1, _) => Api::Es1,
            (true, ..) => Api::Es2,
            (_, 3, 0..=1) if options.forward_compatible && offered(Api::Core) => Api::Core,
            (_, 3, 1) if self.core_for_3_1 && offered(Api::Core) => Api::Core,
            (_, 3, 1) if !offered(Api::Compatibility) => Api::Core,
            (_, 3, 2..) | (_, 4, _) if self.core_profile => Api::Core,
            _ => Api::Compatibility,
        };
        Ok(ContextDescription { api, version, ..options })
    }
}

pub struct Context {
    /// The program's name for it.
    pub handle: usize,
    pub device: &'static Device,
    pub config: Option<Config>,
    pub screen: usize,
    pub description: ContextDescription,
    /// Weak, because a context that is alone in its group takes faster paths.
    share_group: Weak<gl::Shared>,
    /// Only the thread that set `bound` may follow this.
    pub(super) gl: NonNull<gl::Context>,
    pub(super) bound: AtomicBool,
    /// Held and borrowed while the window system itself uses `gl`.
    pub(super) borrowed: ReentrantMutex<RefCell<()>>,
}

// SAFETY: `bound` gives one thread at a time the GL context, which may move between threads.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub fn new(
        device: &'static Device,
        request: &ContextRequest,
        config: Option<Config>,
        screen: usize,
        share: Option<&Context>,
    ) -> Result<Arc<Self>, ContextError> {
        let description = request.description(device)?;
        if share.is_some_and(|share| !share.is_on(device)) {
            return Err(ContextError::Mismatch("contexts that share must be on one device"));
        }
        let must_agree =
            |description: &ContextDescription| (description.lose_on_reset, description.no_error);
        if share.is_some_and(|share| must_agree(&share.description) != must_agree(&description)) {
            return Err(ContextError::Mismatch(
                "contexts that share must agree on resets and on errors",
            ));
        }
        // A context that was alone may have put off a flush.
        binding::with_gl(|gl| _ = gl.recorder().flush());
        let gl = gl::Context::new(device, description, share.and_then(Self::share_group))?;
        let share_group = Arc::downgrade(&gl.share_group());
        let (handle, gl) = (super::new_handle(), NonNull::from(Box::leak(gl)));
        Ok(Arc::new(Self {
            handle,
            device,
            config,
            screen,
            description,
            share_group,
            gl,
            bound: AtomicBool::new(false),
            borrowed: ReentrantMutex::default(),
        }))
    }

    /// Copies the state that `glPushAttrib` would save for `mask`. The destination is current in no
    /// thread, and this context in no other.
    pub fn copy_state_to(&self, destination: &Self, mask: u32) -> Result<(), Busy> {
        if destination.gl.as_ptr() == binding::gl_pointer() {
            return Err(Busy);
        }
        let saved = binding::borrow_gl(self, |gl| {
            _ = gl.flush();
            gl.save_attributes(mask)
        })?;
        binding::borrow_gl(destination, |gl| {
            gl.recorder();
            gl.restore_attributes(saved);
        })
    }

    pub fn share_group(&self) -> Option<Arc<gl::Shared>> {
        self.share_group.upgrade()
    }

    pub fn is_on(&self, device: &Device) -> bool {
        std::ptr::eq(self.device, device)
    }

    pub fn is_es(&self) -> bool {
        matches!(self.description.api, Api::Es1 | Api::Es2)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if !self.device.is_inherited() {
            // SAFETY: `new` leaked this box, and a binding would have kept us alive.
            drop(unsafe { Box::from_raw(self.gl.as_ptr()) });
        }
    }
}
