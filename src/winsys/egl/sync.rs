//! Fences.

use super::enums::*;
use super::{Display, Error, Result, require};
use crate::gpu::Fence;
use crate::winsys::{Attributes, binding, new_handle};
use std::time::Duration;

impl Display {
    fn sync(&self, handle: usize) -> Result<Fence> {
        self.objects()?
            .syncs
            .get(&handle)
            .copied()
            .ok_or_else(|| Error::new(BAD_PARAMETER, "that is not a sync object"))
    }

    /// `bad_type` is the error for an unknown type, on which EGL 1.5 and `EGL_KHR_fence_sync` differ.
    pub fn create_sync(&self, kind: i32, attributes: &Attributes, bad_type: i32) -> Result<usize> {
        require(kind == SYNC_FENCE, bad_type, "only fences are supported")?;
        require(attributes.is_empty(), BAD_ATTRIBUTE, "a fence takes no attributes")?;
        let fence = self.binding().and_then(|_| binding::with_gl(|gl| gl.recorder().fence()));
        let fence = fence
            .ok_or_else(|| Error::new(BAD_MATCH, "no context of this display is current"))??;
        let handle = new_handle();
        self.objects()?.syncs.insert(handle, fence);
        Ok(handle)
    }

    pub fn destroy_sync(&self, handle: usize) -> Result {
        self.sync(handle)?;
        self.objects()?.syncs.remove(&handle);
        Ok(())
    }

    pub fn client_wait_sync(&self, handle: usize, nanoseconds: u64) -> Result<i32> {
        let signaled = self.sync(handle)?.wait(Duration::from_nanos(nanoseconds));
        binding::with_gl(|gl| gl.refresh_shared_objects());
        Ok(if signaled { CONDITION_SATISFIED } else { TIMEOUT_EXPIRED })
    }

    /// All contexts submit to one queue, and a fence is submitted when made, so the order already holds.
    pub fn wait_sync(&self, handle: usize, flags: i32) -> Result {
        self.sync(handle)?;
        require(flags == 0, BAD_PARAMETER, "no flags are defined")?;
        require(self.binding().is_some(), BAD_MATCH, "no context of this display is current")?;
        binding::with_gl(|gl| gl.refresh_shared_objects());
        Ok(())
    }

    pub fn sync_attribute(&self, handle: usize, name: i32) -> Result<i32> {
        let fence = self.sync(handle)?;
        match name {
            SYNC_TYPE => Ok(SYNC_FENCE),
            SYNC_CONDITION => Ok(SYNC_PRIOR_COMMANDS_COMPLETE),
            SYNC_STATUS => Ok(if fence.is_signaled() { SIGNALED } else { UNSIGNALED }),
            _ => Err(Error::unknown_attribute(name)),
        }
    }
}
