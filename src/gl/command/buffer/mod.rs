//! The commands of buffer objects.

pub mod binding;
mod data;
mod mapping;

use std::sync::Arc;
use std::sync::atomic::Ordering;

pub use binding::check_binding_range;

use crate::client::{In, Out};
use crate::gl::state::buffer::{Buffer, BufferTarget};
use crate::gl::{Context, Enum, ExtName, GlEnum, GlResult};

/// The buffer that a command is about.
#[derive(Clone, Copy)]
pub enum BufferSubject {
    Bound(BufferTarget),
    Named(u32),
    NamedExt(u32),
}

conversions! {
    Enum => BufferSubject: |target, features| {
        BufferTarget::parse(target.0, features).map(Self::Bound)
    };
    u32 => BufferSubject: |name| Ok(Self::Named(name));
    ExtName => BufferSubject: |name| Ok(Self::NamedExt(name.0));
}

impl Context {
    #[inline]
    pub(super) fn buffer(&self, subject: BufferSubject) -> GlResult<Arc<Buffer>> {
        let buffer = match subject {
            BufferSubject::Bound(target) => self.bound_buffer(target).cloned(),
            BufferSubject::Named(name) => return self.shared.buffers.named(name),
            BufferSubject::NamedExt(name) => {
                self.shared.buffers.for_binding(name, false, &self.setup)?
            }
        };
        buffer.ok_or_else(|| error!(InvalidOperation, "no buffer is bound or named"))
    }

    #[doc(alias = "glGenBuffers")]
    pub fn generate_buffers(&mut self, count: usize, names: Out<u32>) {
        self.shared.buffers.names.lock().generate(count, names);
    }

    #[doc(alias = "glCreateBuffers")]
    pub fn create_buffers(&mut self, count: usize, results: Out<u32>) -> GlResult {
        let mut names = self.shared.buffers.names.lock();
        for index in 0..count {
            let name = names.reserve();
            names.insert(name, Buffer::new(name, self.setup.device)?);
            results.set(index, name);
        }
        Ok(())
    }

    #[doc(alias = "glIsBuffer")]
    pub fn is_buffer(&self, name: u32) -> bool {
        self.shared.buffers.names.lock().get(name).is_some()
    }

    #[doc(alias = "glDeleteBuffers")]
    pub fn delete_buffers(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter() {
            let removed = self.shared.buffers.names.lock().remove(name);
            if let Some(buffer) = removed {
                buffer.deleted.store(true, Ordering::Relaxed);
                if buffer.store().mapping.take().is_some() {
                    // Vertex arrays and other contexts may go on using what was written.
                    _ = self.recorder.unmap(&buffer.storage());
                }
                self.unbind_buffer(&buffer);
                if buffer.store().is_pinned {
                    self.recorder.finish()?;
                }
            }
        }
        Ok(())
    }
}
