//! Sync objects: fences, the kernel's sync files, and reusable ones that the program signals itself.

use super::enums::*;
use super::{Display, Error, Result, require};
use crate::client::Descriptor;
use crate::gpu::external::SyncFile;
use crate::gpu::{self, Fence, Recorder};
use crate::winsys::{Attributes, attribute, binding, new_handle};
use parking_lot::{Condvar, Mutex};
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::Duration;

#[derive(Default)]
pub(super) struct Reusable {
    /// Odd while signalled. It only grows, so a waiter sees even a signal that is withdrawn at once.
    changes: Mutex<u64>,
    changed: Condvar,
}

impl Reusable {
    fn set(&self, signaled: bool) {
        let mut changes = self.changes.lock();
        *changes += u64::from((*changes % 2 == 1) != signaled);
        self.changed.notify_all();
    }

    fn wait(&self, timeout: Duration) -> bool {
        let mut changes = self.changes.lock();
        let at_start = *changes;
        let is_unsignaled = |changes: &mut u64| *changes == at_start && at_start.is_multiple_of(2);
        self.changed.wait_while_for(&mut changes, is_unsignaled, timeout);
        !is_unsignaled(&mut changes)
    }
}

#[derive(Clone)]
pub(super) enum Sync {
    Fence(Fence),
    /// No file means that it is signalled. `is_imported` if the program gave the file.
    Native {
        file: Option<Arc<SyncFile>>,
        is_imported: bool,
    },
    Reusable(Arc<Reusable>),
}

impl Sync {
    fn wait(&self, timeout: Duration) -> bool {
        match self {
            Self::Fence(fence) => fence.wait(timeout),
            Self::Native { file, .. } => file.as_ref().is_none_or(|file| file.wait(timeout)),
            Self::Reusable(reusable) => reusable.wait(timeout),
        }
    }

    /// Lets go of those who wait for an object that is being destroyed.
    pub fn abandon(&self) {
        if let Self::Reusable(reusable) = self {
            reusable.set(true);
        }
    }
}

impl Display {
    fn sync(&self, handle: usize) -> Result<Sync> {
        Ok(self.objects()?.syncs.get(handle)?.clone())
    }

    fn require_context(&self) -> Result {
        require(self.binding().is_some(), BAD_MATCH, "no context of this display is current")
    }

    fn record<T>(&self, action: impl FnOnce(&mut Recorder) -> gpu::Result<T>) -> Result<T> {
        self.require_context()?;
        let outcome = binding::with_gl(|gl| action(gl.recorder()));
        Ok(outcome.ok_or_else(|| Error::new(BAD_ACCESS, "the context is in use"))??)
    }

    /// # Safety
    /// A descriptor among the attributes is the program's to give away.
    unsafe fn native_fence(&self, attributes: &Attributes) -> Result<Sync> {
        if let Some((name, _)) =
            attributes.iter().find(|(name, _)| *name != SYNC_NATIVE_FENCE_FD_ANDROID)
        {
            return Err(Error::unknown_attribute(*name));
        }
        self.require_context()?;
        let Some(given) =
            attribute(attributes, SYNC_NATIVE_FENCE_FD_ANDROID).filter(|given| *given != -1)
        else {
            return Ok(Sync::Native {
                file: self.record(Recorder::sync_file)?.map(Arc::new),
                is_imported: false,
            });
        };
        // SAFETY: the caller vouches for it.
        let file = unsafe { Descriptor::new(given) }.take();
        let file = file.ok_or_else(|| Error::new(BAD_ATTRIBUTE, "the descriptor is not open"))?;
        Ok(Sync::Native { file: Some(Arc::new(SyncFile(file.into()))), is_imported: true })
    }

    /// A new descriptor for a native fence, which the program closes.
    pub fn native_fence_file(&self, handle: usize) -> Result<OwnedFd> {
        let Sync::Native { file: Some(file), .. } = self.sync(handle)? else {
            return Err(Error::new(BAD_PARAMETER, "the sync object has no descriptor"));
        };
        file.0.try_clone().map_err(|error| Error::new(BAD_ALLOC, error))
    }

    /// `bad_type` is the error for an unknown type, on which EGL 1.5 and `EGL_KHR_fence_sync` differ.
    ///
    /// # Safety
    /// A descriptor among the attributes is the program's to give away.
    pub unsafe fn create_sync(
        &self,
        kind: i32,
        attributes: &Attributes,
        bad_type: i32,
    ) -> Result<usize> {
        let has_files = self.objects()?.device.capabilities().sync_file;
        let sync = match (kind, attributes) {
            (SYNC_FENCE, []) => Sync::Fence(self.record(Recorder::fence)?),
            (SYNC_NATIVE_FENCE_ANDROID, _) if has_files => {
                // SAFETY: the caller's promise is the same.
                unsafe { self.native_fence(attributes) }?
            }
            (SYNC_REUSABLE_KHR, []) => Sync::Reusable(Arc::default()),
            (SYNC_FENCE | SYNC_REUSABLE_KHR, [(name, _), ..]) => {
                return Err(Error::unknown_attribute(*name));
            }
            _ => return Err(Error::new(bad_type, "there is no such type of sync object")),
        };
        Ok(self.objects()?.syncs.insert(new_handle(), sync))
    }

    pub fn destroy_sync(&self, handle: usize) -> Result {
        self.objects()?.syncs.remove(handle)?.inspect(Sync::abandon);
        Ok(())
    }

    pub fn signal_sync(&self, handle: usize, mode: i32) -> Result {
        let Sync::Reusable(reusable) = self.sync(handle)? else {
            return Err(Error::new(BAD_MATCH, "only a reusable sync object can be signalled"));
        };
        require(matches!(mode, SIGNALED | UNSIGNALED), BAD_PARAMETER, "there is no such mode")?;
        reusable.set(mode == SIGNALED);
        Ok(())
    }

    pub fn client_wait_sync(&self, handle: usize, flags: i32, nanoseconds: u64) -> Result<i32> {
        let sync = self.sync(handle)?;
        if flags & SYNC_FLUSH_COMMANDS_BIT != 0 && !sync.wait(Duration::ZERO) {
            binding::with_gl(|gl| _ = gl.flush());
        }
        let signaled = sync.wait(Duration::from_nanos(nanoseconds));
        binding::refresh_shared_objects();
        Ok(if signaled { CONDITION_SATISFIED } else { TIMEOUT_EXPIRED })
    }

    pub fn wait_sync(&self, handle: usize, flags: i32) -> Result {
        let sync = self.sync(handle)?;
        require(flags == 0, BAD_PARAMETER, "no flags are defined")?;
        self.require_context()?;
        match sync {
            // All contexts submit to one queue, and a fence is submitted when made, so the order holds.
            Sync::Fence(_) | Sync::Native { file: None, .. } => {}
            Sync::Native { file: Some(file), .. } => {
                self.record(|recorder| recorder.wait_for_sync_file(&file))?
            }
            Sync::Reusable(_) => _ = sync.wait(Duration::MAX),
        }
        binding::refresh_shared_objects();
        Ok(())
    }

    pub fn sync_attribute(&self, handle: usize, name: i32) -> Result<i32> {
        let sync = self.sync(handle)?;
        Ok(match (name, &sync) {
            (SYNC_TYPE, Sync::Fence(_)) => SYNC_FENCE,
            (SYNC_TYPE, Sync::Reusable(_)) => SYNC_REUSABLE_KHR,
            (SYNC_TYPE, Sync::Native { .. }) => SYNC_NATIVE_FENCE_ANDROID,
            (SYNC_CONDITION, Sync::Native { is_imported: true, .. }) => {
                SYNC_NATIVE_FENCE_SIGNALED_ANDROID
            }
            (SYNC_CONDITION, Sync::Fence(_) | Sync::Native { .. }) => SYNC_PRIOR_COMMANDS_COMPLETE,
            (SYNC_CONDITION, Sync::Reusable(_)) => {
                return Err(Error::new(BAD_MATCH, "a reusable sync object has no condition"));
            }
            (SYNC_STATUS, _) if sync.wait(Duration::ZERO) => SIGNALED,
            (SYNC_STATUS, _) => UNSIGNALED,
            _ => return Err(Error::unknown_attribute(name)),
        })
    }
}
