//! Flushing, finishing and sync objects.

use std::time::Duration;

use crate::client::Out;
use crate::enums::*;
use crate::gl::{Context, GlError, GlResult, Shared};
use crate::gpu::Fence;

/// A `GLsync` is a name plus this, so that a small number or a stray pointer is not one.
const HANDLE_BASE: usize = 0x5C00_0000;

gl_enum! {
    pub enum SyncCondition {
        CommandsComplete = SYNC_GPU_COMMANDS_COMPLETE,
    }
}

pub fn sync_name(handle: usize) -> u32 {
    handle.wrapping_sub(HANDLE_BASE).try_into().unwrap_or(0)
}

fn fence_of(shared: &Shared, handle: usize) -> GlResult<Fence> {
    let fence = shared.syncs.lock().get(sync_name(handle)).copied();
    fence.ok_or_else(|| error!(InvalidValue, "{handle:#x} is not a sync object"))
}

impl Context {
    #[doc(alias = "glFlush")]
    pub fn flush_for_program(&mut self) -> GlResult {
        if self.framebuffers.front_drawn || self.shares_objects() {
            return self.flush();
        }
        Ok(self.recorder.flush_unless_frequent()?)
    }

    pub fn flush(&mut self) -> GlResult {
        self.recorder().flush()?;
        self.refresh_shared_objects();
        self.present_front_buffer(false)
    }

    #[doc(alias = "glFinish")]
    pub fn finish(&mut self) -> GlResult {
        self.recorder().finish()?;
        self.refresh_shared_objects();
        self.present_front_buffer(true)
    }

    #[doc(alias = "glFenceSync")]
    pub fn fence_sync(&mut self, _: SyncCondition, flags: u32) -> GlResult<usize> {
        ensure!(flags == 0, InvalidValue, "a fence has no flags");
        // Programs have other contexts wait for fences that they never flushed.
        let fence = match self.shares_objects() {
            true => self.recorder.fence()?,
            false => self.recorder.deferred_fence()?,
        };
        let mut names = self.shared.syncs.lock();
        let name = names.reserve();
        names.insert(name, fence);
        Ok(HANDLE_BASE + name as usize)
    }

    #[doc(alias = "glIsSync")]
    pub fn is_sync(&self, handle: usize) -> bool {
        fence_of(&self.shared, handle).is_ok()
    }

    #[doc(alias = "glDeleteSync")]
    pub fn delete_sync(&mut self, handle: usize) -> GlResult {
        if handle != 0 {
            fence_of(&self.shared, handle)?;
            self.shared.syncs.lock().remove(sync_name(handle));
        }
        Ok(())
    }

    #[doc(alias = "glClientWaitSync")]
    pub fn client_wait_sync(&mut self, handle: usize, flags: u32, timeout: u64) -> GlResult<u32> {
        let fence = fence_of(&self.shared, handle)?;
        let are_known = flags & !SYNC_FLUSH_COMMANDS_BIT == 0;
        ensure!(are_known, InvalidValue, "the flags {flags:#x} have an unknown bit");
        self.refresh_shared_objects();
        self.recorder.hasten(fence, timeout > 0 || flags != 0)?;
        Ok(match () {
            _ if fence.is_signaled() => ALREADY_SIGNALED,
            _ if timeout > 0 && fence.wait(Duration::from_nanos(timeout)) => CONDITION_SATISFIED,
            _ => TIMEOUT_EXPIRED,
        })
    }

    /// Every context submits to one queue, and a fence that others can see is submitted when it is
    /// made. So the GPU already runs our later commands after it.
    #[doc(alias = "glWaitSync")]
    pub fn wait_sync(&mut self, handle: usize, flags: u32, timeout: u64) -> GlResult {
        fence_of(&self.shared, handle)?;
        let is_plain = flags == 0 && timeout == TIMEOUT_IGNORED;
        ensure!(is_plain, InvalidValue, "the wait has no flags and no timeout");
        self.refresh_shared_objects();
        Ok(())
    }

    #[doc(alias = "glGetSynciv")]
    pub fn get_sync(
        &mut self,
        handle: usize,
        name: u32,
        capacity: usize,
        length: Out<i32>,
        result: Out<i32>,
    ) -> GlResult {
        let fence = fence_of(&self.shared, handle)?;
        if name == SYNC_STATUS {
            self.recorder.hasten(fence, false)?;
        }
        let value = match name {
            OBJECT_TYPE => SYNC_FENCE,
            SYNC_STATUS if fence.is_signaled() => SIGNALED,
            SYNC_STATUS => UNSIGNALED,
            SYNC_CONDITION => SYNC_GPU_COMMANDS_COMPLETE,
            SYNC_FLAGS => 0,
            _ => return Err(GlError::bad_enum(name, "sync parameter")),
        };
        result.write_slice(&[value as i32][..capacity.min(1)]);
        length.write(capacity.min(1) as i32);
        Ok(())
    }
}
