//! Buffer objects.

mod binding;
mod data;
mod mapping;

use parking_lot::{Mutex, MutexGuard};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use binding::{BufferTarget, IndexedBinding, State, TABLES};

use super::{Argument, Context, Enum, ExtName, Feature, Features, GlEnum, GlResult, Names};
use crate::client::{In, Out};
use crate::gpu;
use data::Usage;
use mapping::Mapping;

#[derive(Default)]
pub struct Shared {
    pub(super) names: Mutex<Names<Arc<Buffer>>>,
}

#[derive(Debug)]
pub struct Buffer {
    pub name: u32,
    /// Its name is free again, but something still uses it.
    deleted: AtomicBool,
    store: Mutex<Store>,
}

#[derive(Debug)]
pub struct Store {
    /// `glBufferData` replaces it.
    pub storage: Arc<gpu::Buffer>,
    usage: Usage,
    /// The bits of `glBufferStorage`.
    flags: u32,
    immutable: bool,
    mapping: Option<Mapping>,
}

impl Store {
    /// Whether GL must keep away from the buffer. A persistent mapping does not count.
    #[inline]
    pub fn is_mapped(&self) -> bool {
        self.mapping.as_ref().is_some_and(|mapping| !mapping.is_persistent())
    }

    fn checked_range(&self, offset: usize, length: usize) -> GlResult<Range<usize>> {
        let (end, size) = (offset.saturating_add(length), self.storage.size());
        ensure!(end <= size, InvalidValue, "bytes {offset} to {end} pass the end, which is {size}");
        Ok(offset..end)
    }

    /// A range that GL may read or write now.
    fn usable_range(&self, offset: usize, length: usize) -> GlResult<Range<usize>> {
        let range = self.checked_range(offset, length)?;
        let mapped = self.mapping.as_ref().filter(|mapping| !mapping.is_persistent());
        let clashes = mapped.is_some_and(|mapping| overlap(&mapping.range, &range));
        ensure!(!clashes, InvalidOperation, "that part of the buffer is mapped");
        Ok(range)
    }
}

fn overlap(first: &Range<usize>, second: &Range<usize>) -> bool {
    first.start < second.end && second.start < first.end
}

impl Buffer {
    fn new(name: u32, device: &'static gpu::Device) -> GlResult<Arc<Self>> {
        let storage = gpu::Buffer::new(device, 0, gpu::MemoryUse::Static)?;
        let store =
            Store { storage, usage: Usage::StaticDraw, flags: 0, immutable: false, mapping: None };
        Ok(Arc::new(Self { name, deleted: AtomicBool::new(false), store: Mutex::new(store) }))
    }

    #[inline]
    pub fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock()
    }

    pub fn storage(&self) -> Arc<gpu::Buffer> {
        self.store().storage.clone()
    }

    pub fn size(&self) -> usize {
        self.store().storage.size()
    }

    #[inline]
    pub fn is_deleted(&self) -> bool {
        self.deleted.load(Ordering::Relaxed)
    }

    pub fn check_unmapped(&self) -> GlResult {
        ensure!(!self.store().is_mapped(), InvalidOperation, "buffer {} is mapped", self.name);
        Ok(())
    }
}

/// The name of an optional buffer, for a query.
pub fn name_of(buffer: &Option<Arc<Buffer>>) -> u32 {
    buffer.as_ref().map_or(0, |buffer| buffer.name)
}

/// The buffer that a command is about.
#[derive(Clone, Copy)]
pub enum BufferSubject {
    Bound(BufferTarget),
    Named(u32),
    NamedExt(u32),
}

impl Argument<Enum> for BufferSubject {
    #[inline]
    fn decode(target: Enum, features: &Features) -> GlResult<Self> {
        BufferTarget::parse(target.0, features).map(Self::Bound)
    }
}

impl Argument<u32> for BufferSubject {
    fn decode(name: u32, _: &Features) -> GlResult<Self> {
        Ok(Self::Named(name))
    }
}

impl Argument<ExtName> for BufferSubject {
    fn decode(name: ExtName, _: &Features) -> GlResult<Self> {
        Ok(Self::NamedExt(name.0))
    }
}

impl Context {
    /// An existing buffer, or `GL_INVALID_OPERATION`.
    pub(super) fn named_buffer(&self, name: u32) -> GlResult<Arc<Buffer>> {
        let buffer = self.shared.buffers.names.lock().get(name).cloned();
        buffer.ok_or_else(|| error!(InvalidOperation, "{name} is not a buffer"))
    }

    /// The buffer to bind for a name, made if this is its first use. Zero is no buffer.
    pub(super) fn buffer_to_bind(
        &self,
        name: u32,
        generated_only: bool,
    ) -> GlResult<Option<Arc<Buffer>>> {
        if name == 0 {
            return Ok(None);
        }
        let mut names = self.shared.buffers.names.lock();
        if let Some(buffer) = names.get(name) {
            return Ok(Some(buffer.clone()));
        }
        let buffer = Buffer::new(name, self.device)?;
        let generated_only = generated_only || self.has(Feature::Core);
        Ok(Some(names.get_or_make(name, generated_only, || buffer)?.clone()))
    }

    #[inline]
    fn buffer(&self, subject: BufferSubject) -> GlResult<Arc<Buffer>> {
        let buffer = match subject {
            BufferSubject::Bound(target) => self.bound_buffer(target).cloned(),
            BufferSubject::Named(name) => return self.named_buffer(name),
            BufferSubject::NamedExt(name) => self.buffer_to_bind(name, false)?,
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
            names.insert(name, Buffer::new(name, self.device)?);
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
                buffer.store().mapping = None;
                self.unbind_buffer(&buffer);
            }
        }
        Ok(())
    }
}
