//! A buffer's store: making, filling, copying and reading it.

use std::sync::Arc;

use super::BufferSubject;
use crate::client::{In, Out};
use crate::enums::*;
use crate::format::{Aspect, ClientFormat, Converter, InternalFormat, Layout};
use crate::gl::state::buffer::{BufferTarget, Store, Usage, overlap};
use crate::gl::state::texture::texel_format;
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Setup};
use crate::gpu::{self, MemoryUse};

const MAPPABLE: u32 = MAP_READ_BIT | MAP_WRITE_BIT;

impl Context {
    fn replace_store(
        &mut self,
        subject: BufferSubject,
        size: usize,
        data: In<u8>,
        usage: Usage,
        immutable_flags: Option<u32>,
    ) -> GlResult {
        let buffer = self.buffer(subject)?;
        let mut store = buffer.store();
        ensure!(!store.immutable, InvalidOperation, "buffer {} has immutable storage", buffer.name);
        let is_free = Arc::strong_count(&buffer.handles) == 1;
        ensure!(is_free, InvalidOperation, "a texture of buffer {} has a handle", buffer.name);
        let most = self.capabilities().limits.buffer_size;
        ensure!(size as u64 <= most, OutOfMemory, "a buffer holds at most {most} bytes");
        let memory = match (immutable_flags, usage) {
            (Some(flags), _) if flags & MAP_PERSISTENT_BIT != 0 => MemoryUse::Persistent,
            (Some(flags), _) if flags & MAP_READ_BIT != 0 => MemoryUse::Readback,
            (Some(0), _) => MemoryUse::Static,
            (_, Usage::StreamDraw | Usage::DynamicDraw) => MemoryUse::Dynamic,
            (_, Usage::StreamRead | Usage::StaticRead | Usage::DynamicRead) => MemoryUse::Readback,
            _ => MemoryUse::Static,
        };
        let is_pinned = matches!(subject, BufferSubject::Bound(BufferTarget::Pinned));
        let storage = match data.is_null() {
            _ if is_pinned => {
                gpu::Buffer::pinned(self.setup.device, data, size).map_err(|cause| {
                    error!(InvalidOperation, "the memory cannot be pinned: {cause}")
                })?
            }
            _ if immutable_flags.is_some_and(|flags| flags & SPARSE_STORAGE_BIT_ARB != 0) => {
                gpu::Buffer::sparse(self.setup.device, size)?
            }
            true => gpu::Buffer::new(self.setup.device, size, memory)?,
            false => gpu::Buffer::with_data(self.setup.device, data.bytes(size)?, memory)?,
        };
        let flags = immutable_flags.unwrap_or(MAPPABLE | DYNAMIC_STORAGE_BIT);
        if store.is_pinned {
            self.recorder.finish()?;
        }
        *store = Store {
            storage,
            usage,
            flags,
            immutable: immutable_flags.is_some(),
            is_pinned,
            mapping: None,
        };
        self.dirty |= Dirty::VERTEX_ARRAYS | Dirty::BLOCKS | Dirty::TEXTURES;
        Ok(())
    }

    #[doc(alias = "gl{,Named}BufferData{,EXT}")]
    pub fn buffer_data(
        &mut self,
        subject: BufferSubject,
        size: usize,
        data: In<u8>,
        usage: Usage,
    ) -> GlResult {
        self.replace_store(subject, size, data, usage, None)
    }

    #[doc(alias = "gl{,Named}BufferStorage{,EXT}")]
    pub fn buffer_storage(
        &mut self,
        subject: BufferSubject,
        size: usize,
        data: In<u8>,
        flags: u32,
    ) -> GlResult {
        let has = |bits: u32| flags & bits != 0;
        let sparse = if self.has(Feature::ARB_sparse_buffer) { SPARSE_STORAGE_BIT_ARB } else { 0 };
        let known = sparse
            | MAPPABLE
            | MAP_PERSISTENT_BIT
            | MAP_COHERENT_BIT
            | DYNAMIC_STORAGE_BIT
            | CLIENT_STORAGE_BIT;
        self.buffer(subject)?;
        ensure!(size > 0, InvalidValue, "immutable storage cannot be empty");
        ensure!(!has(!known), InvalidValue, "the flags {flags:#x} have an unknown bit");
        ensure!(!has(sparse) || !has(MAPPABLE), InvalidValue, "sparse storage cannot be mapped");
        let can_persist = has(MAPPABLE) || !has(MAP_PERSISTENT_BIT);
        ensure!(can_persist, InvalidValue, "persistent storage must be mappable");
        let can_cohere = has(MAP_PERSISTENT_BIT) || !has(MAP_COHERENT_BIT);
        ensure!(can_cohere, InvalidValue, "coherent storage must be persistent");
        self.replace_store(subject, size, data, Usage::DynamicDraw, Some(flags))
    }

    #[doc(alias = "gl{,Named}BufferPageCommitment{ARB,EXT}")]
    pub fn buffer_page_commitment(
        &mut self,
        subject: BufferSubject,
        offset: usize,
        size: usize,
        commit: bool,
    ) -> GlResult {
        let buffer = self.buffer(subject)?;
        let is_sparse = buffer.store().flags & SPARSE_STORAGE_BIT_ARB != 0;
        ensure!(is_sparse, InvalidOperation, "buffer {} is not sparse", buffer.name);
        let range = buffer.store().checked_range(offset, size)?;
        let is_whole = |bytes: usize| bytes.is_multiple_of(gpu::SPARSE_PAGE_SIZE);
        let is_paged = is_whole(offset) && (is_whole(size) || range.end == buffer.size());
        ensure!(is_paged, InvalidValue, "the range is not made of whole pages");
        Ok(self.recorder.commit(&buffer.storage(), range, commit)?)
    }

    #[doc(alias = "gl{,Named}BufferSubData{,EXT}")]
    #[inline]
    pub fn buffer_sub_data(
        &mut self,
        subject: BufferSubject,
        offset: usize,
        size: usize,
        data: In<u8>,
    ) -> GlResult {
        let buffer = self.buffer(subject)?;
        let store = buffer.store();
        store.usable_range(offset, size)?;
        let writable = !store.immutable || store.flags & DYNAMIC_STORAGE_BIT != 0;
        ensure!(writable, InvalidOperation, "buffer {} lacks GL_DYNAMIC_STORAGE_BIT", buffer.name);
        if let Ok(bytes @ [_, ..]) = data.bytes(size) {
            self.recorder.write_buffer(&store.storage, offset, bytes)?;
        }
        Ok(())
    }

    #[doc(alias = "glGet{,Named}BufferSubData{,EXT}")]
    pub fn get_buffer_sub_data(
        &mut self,
        subject: BufferSubject,
        offset: usize,
        size: usize,
        data: Out<u8>,
    ) -> GlResult {
        let buffer = self.buffer(subject)?;
        let range = buffer.store().checked_range(offset, size)?;
        buffer.check_unmapped()?;
        data.write_slice(self.recorder.read_buffer(&buffer.storage(), range)?);
        Ok(())
    }

    #[doc(alias = "glCopy{,Named}BufferSubData")]
    pub fn copy_buffer_sub_data(
        &mut self,
        source: BufferSubject,
        destination: BufferSubject,
        source_offset: usize,
        destination_offset: usize,
        size: usize,
    ) -> GlResult {
        let (source, destination) = (self.buffer(source)?, self.buffer(destination)?);
        source.check_unmapped()?;
        destination.check_unmapped()?;
        let from = source.store().checked_range(source_offset, size)?;
        let to = destination.store().checked_range(destination_offset, size)?;
        let same = std::sync::Arc::ptr_eq(&source, &destination);
        ensure!(!same || !overlap(&from, &to), InvalidValue, "the ranges overlap");
        if size > 0 {
            self.recorder.copy_buffer(
                &source.storage(),
                from.start,
                &destination.storage(),
                to.start,
                size,
            )?;
        }
        Ok(())
    }

    #[doc(alias = "glNamedCopyBufferSubDataEXT")]
    pub fn copy_buffer_sub_data_ext(
        &mut self,
        source: BufferSubject,
        destination: u32,
        source_offset: usize,
        destination_offset: usize,
        size: usize,
    ) -> GlResult {
        let destination = BufferSubject::NamedExt(destination);
        self.copy_buffer_sub_data(source, destination, source_offset, destination_offset, size)
    }

    #[doc(alias = "glClear{,Named}Buffer{,Sub}Data{,EXT}")]
    pub fn clear_buffer_data(
        &mut self,
        subject: BufferSubject,
        internal_format: u32,
        offset: Option<usize>,
        size: Option<usize>,
        [format, kind]: [u32; 2],
        data: In<u8>,
    ) -> GlResult {
        if let BufferSubject::Bound(target) = subject {
            ensure!(self.bound_buffer(target).is_some(), InvalidValue, "no buffer is bound");
        }
        let buffer = self.buffer(subject)?;
        let (offset, size) = (offset.unwrap_or(0), size.unwrap_or(buffer.size()));
        let range = buffer.store().usable_range(offset, size)?;
        let texel = buffer_texel(&self.setup, internal_format, format, kind, data)?;
        let aligned = offset.is_multiple_of(texel.len()) && size.is_multiple_of(texel.len());
        ensure!(
            aligned,
            InvalidValue,
            "the range is not made of whole {}-byte texels",
            texel.len()
        );
        if size > 0 {
            self.recorder.fill_buffer(&buffer.storage(), range, &texel)?;
        }
        Ok(())
    }

    /// Only checks: a write to a busy buffer never waits, so knowing that it is dead gains nothing.
    #[doc(alias = "glInvalidateBuffer{,Sub}Data")]
    pub fn invalidate_buffer_data(
        &self,
        name: u32,
        offset: Option<usize>,
        length: Option<usize>,
    ) -> GlResult {
        let Ok(buffer) = self.shared.buffers.named(name) else {
            bail!(InvalidValue, "{name} is not a buffer")
        };
        let size = length.unwrap_or(buffer.size());
        buffer.store().usable_range(offset.unwrap_or(0), size).map(drop)
    }
}

/// One client pixel as a buffer texture of this format would hold it. Null data is zero.
fn buffer_texel(
    setup: &Setup,
    internal_format: u32,
    format: u32,
    kind: u32,
    data: In<u8>,
) -> GlResult<Vec<u8>> {
    let internal = InternalFormat::find(internal_format, setup.dialect());
    let Some((internal, storage)) = internal.and_then(|known| Some((known, texel_format(known)?)))
    else {
        return Err(GlError::bad_enum(internal_format, "buffer format"));
    };
    let client = ClientFormat::new(format, kind, setup.dialect())
        .ok()
        .filter(|client| client.base().is_color());
    let Some(client) = client else {
        bail!(InvalidValue, "the format and type describe no colour")
    };
    internal.for_upload(client, setup.dialect())?;
    let mut texel = vec![0; storage.block_bytes()];
    if let Ok(given) = data.bytes(client.pixel_bytes()) {
        let stored = Layout::stored(storage, internal.base, Aspect::Color);
        Converter::new(client.layout(), stored).row(given, &mut texel);
    }
    Ok(texel)
}
