//! Buffer objects.

mod binding;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Mutex, MutexGuard};

pub use binding::{BufferTarget, IndexedBinding, State};

use crate::enums::*;
use crate::gl::{Feature, GlResult, Names, Setup};
use crate::gpu;

#[derive(Default)]
pub struct Shared {
    pub names: Mutex<Names<Arc<Buffer>>>,
}

#[derive(Debug)]
pub struct Buffer {
    pub name: u32,
    /// Its name is free again, but something still uses it.
    pub deleted: AtomicBool,
    /// Each handle of a texture that shows this buffer holds a clone.
    pub handles: Arc<()>,
    store: Mutex<Store>,
}

#[derive(Debug)]
pub struct Store {
    /// `glBufferData` replaces it.
    pub storage: Arc<gpu::Buffer>,
    pub usage: Usage,
    /// The bits of `glBufferStorage`.
    pub flags: u32,
    pub immutable: bool,
    /// The storage is the program's own memory, which it may free as soon as the buffer lets go of it.
    pub is_pinned: bool,
    pub mapping: Option<Mapping>,
}

impl Store {
    /// Whether GL must keep away from the buffer. A persistent mapping does not count.
    #[inline]
    pub fn is_mapped(&self) -> bool {
        self.mapping.as_ref().is_some_and(|mapping| !mapping.is_persistent())
    }

    /// Refuses a draw from a mapped buffer. Desktop drivers draw from it, and programs rely on that.
    #[inline]
    pub fn check_drawable(&self, name: u32) -> GlResult {
        let is_usable = !self.is_mapped() || crate::config::settings().lenient;
        ensure!(is_usable, InvalidOperation, "buffer {name} is mapped; --lenient draws from it");
        Ok(())
    }

    pub fn checked_range(&self, offset: usize, length: usize) -> GlResult<Range<usize>> {
        let (end, size) = (offset.saturating_add(length), self.storage.size());
        ensure!(end <= size, InvalidValue, "bytes {offset} to {end} pass the end, which is {size}");
        Ok(offset..end)
    }

    /// A range that GL may read or write now.
    pub fn usable_range(&self, offset: usize, length: usize) -> GlResult<Range<usize>> {
        let range = self.checked_range(offset, length)?;
        let mapped = self.mapping.as_ref().filter(|mapping| !mapping.is_persistent());
        let clashes = mapped.is_some_and(|mapping| overlap(&mapping.range, &range));
        ensure!(!clashes, InvalidOperation, "that part of the buffer is mapped");
        Ok(range)
    }
}

pub fn overlap(first: &Range<usize>, second: &Range<usize>) -> bool {
    first.start < second.end && second.start < first.end
}

impl Buffer {
    pub fn new(name: u32, device: &'static gpu::Device) -> GlResult<Arc<Self>> {
        let storage = gpu::Buffer::new(device, 0, gpu::MemoryUse::Static)?;
        let store = Store {
            storage,
            usage: Usage::StaticDraw,
            flags: 0,
            immutable: false,
            is_pinned: false,
            mapping: None,
        };
        Ok(Arc::new(Self {
            name,
            deleted: AtomicBool::new(false),
            handles: Arc::default(),
            store: Mutex::new(store),
        }))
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

impl Shared {
    /// An existing buffer, or `GL_INVALID_OPERATION`.
    pub fn named(&self, name: u32) -> GlResult<Arc<Buffer>> {
        let buffer = self.names.lock().get(name).cloned();
        buffer.ok_or_else(|| error!(InvalidOperation, "{name} is not a buffer"))
    }

    /// The buffer to bind for a name, made if this is its first use. Zero is no buffer.
    pub fn for_binding(
        &self,
        name: u32,
        generated_only: bool,
        setup: &Setup,
    ) -> GlResult<Option<Arc<Buffer>>> {
        if name == 0 {
            return Ok(None);
        }
        let mut names = self.names.lock();
        if let Some(buffer) = names.get(name) {
            return Ok(Some(buffer.clone()));
        }
        let buffer = Buffer::new(name, setup.device)?;
        let generated_only = generated_only || setup.has(Feature::Core);
        Ok(Some(names.get_or_make(name, generated_only, || buffer)?.clone()))
    }
}

gl_enum! {
    pub enum Usage {
        StreamDraw = STREAM_DRAW if Shaders,
        StreamRead = STREAM_READ if Desktop | Es30,
        StreamCopy = STREAM_COPY if Desktop | Es30,
        StaticDraw = STATIC_DRAW,
        StaticRead = STATIC_READ if Desktop | Es30,
        StaticCopy = STATIC_COPY if Desktop | Es30,
        DynamicDraw = DYNAMIC_DRAW,
        DynamicRead = DYNAMIC_READ if Desktop | Es30,
        DynamicCopy = DYNAMIC_COPY if Desktop | Es30,
    }
}

#[derive(Clone, Debug, Default)]
pub struct Mapping {
    pub range: Range<usize>,
    /// The bits of `glMapBufferRange`.
    pub access: u32,
    pub address: usize,
}

impl Mapping {
    #[inline]
    pub fn is_persistent(&self) -> bool {
        self.access & MAP_PERSISTENT_BIT != 0
    }
}
