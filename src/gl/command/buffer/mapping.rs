//! Mapping buffers, and the queries of their state.

use super::BufferSubject;
use crate::client::Out;
use crate::enums::*;
use crate::gl::state::buffer::Mapping;
use crate::gl::{Context, Dirty, GlResult, ParamsOut, Value};
use crate::gpu::MapMode;

gl_enum! {
    pub enum Access {
        ReadOnly = READ_ONLY if Desktop,
        WriteOnly = WRITE_ONLY,
        ReadWrite = READ_WRITE if Desktop,
    }

    pub enum BufferParameter {
        Size = BUFFER_SIZE,
        Usage = BUFFER_USAGE,
        Access = BUFFER_ACCESS,
        Mapped = BUFFER_MAPPED,
        AccessFlags = BUFFER_ACCESS_FLAGS,
        MapOffset = BUFFER_MAP_OFFSET,
        MapLength = BUFFER_MAP_LENGTH,
        Immutable = BUFFER_IMMUTABLE_STORAGE if ARB_buffer_storage,
        StorageFlags = BUFFER_STORAGE_FLAGS if ARB_buffer_storage,
    }

    pub enum BufferPointer {
        Map = BUFFER_MAP_POINTER,
    }
}

const INVALIDATE: u32 = MAP_INVALIDATE_RANGE_BIT | MAP_INVALIDATE_BUFFER_BIT;

/// The access bits that the storage must have too.
const STORAGE: u32 = MAP_READ_BIT | MAP_WRITE_BIT | MAP_PERSISTENT_BIT | MAP_COHERENT_BIT;

impl Context {
    #[doc(alias = "glMap{,Named}Buffer{,EXT}")]
    pub fn map_buffer(&mut self, subject: BufferSubject, access: Access) -> GlResult<usize> {
        let access = match access {
            Access::ReadOnly => MAP_READ_BIT,
            Access::WriteOnly => MAP_WRITE_BIT,
            Access::ReadWrite => MAP_READ_BIT | MAP_WRITE_BIT,
        };
        self.map_buffer_range(subject, 0, self.buffer(subject)?.size(), access)
    }

    #[doc(alias = "glMap{,Named}BufferRange{,EXT}")]
    pub fn map_buffer_range(
        &mut self,
        subject: BufferSubject,
        offset: usize,
        length: usize,
        access: u32,
    ) -> GlResult<usize> {
        let buffer = self.buffer(subject)?;
        let mut store = buffer.store();
        let has = |bits: u32| access & bits != 0;
        let known = STORAGE | INVALIDATE | MAP_FLUSH_EXPLICIT_BIT | MAP_UNSYNCHRONIZED_BIT;
        ensure!(length > 0, InvalidOperation, "the range to map is empty");
        ensure!(!has(!known), InvalidValue, "the access bits {access:#x} have an unknown one");
        let has_access = has(MAP_READ_BIT | MAP_WRITE_BIT);
        ensure!(has_access, InvalidOperation, "the access is neither read nor write");
        let careless = has(INVALIDATE | MAP_UNSYNCHRONIZED_BIT);
        let is_careful = !careless || !has(MAP_READ_BIT);
        ensure!(is_careful, InvalidOperation, "reading rules out invalidating and not waiting");
        let can_flush = has(MAP_WRITE_BIT) || !has(MAP_FLUSH_EXPLICIT_BIT);
        ensure!(can_flush, InvalidOperation, "only writes can be flushed");
        let range = store.checked_range(offset, length)?;
        let is_allowed = !has(STORAGE & !store.flags);
        ensure!(is_allowed, InvalidOperation, "the buffer's storage forbids that access");
        ensure!(
            store.mapping.is_none(),
            InvalidOperation,
            "buffer {} is already mapped",
            buffer.name
        );

        let whole =
            has(MAP_INVALIDATE_BUFFER_BIT) || (has(INVALIDATE) && length == store.storage.size());
        let mode = match () {
            _ if whole => MapMode::Discard,
            _ if has(MAP_UNSYNCHRONIZED_BIT) && has(INVALIDATE) => MapMode::ReplaceUnsynchronized,
            _ if has(MAP_UNSYNCHRONIZED_BIT) => MapMode::Unsynchronized,
            _ if has(INVALIDATE) => MapMode::Replace,
            _ if has(MAP_WRITE_BIT) => MapMode::Write,
            _ => MapMode::Read,
        };
        let address = self.recorder.map_range(&store.storage, range.clone(), mode)? as usize;
        store.mapping = Some(Mapping { range, access, address });
        self.dirty |= Dirty::VERTEX_ARRAYS;
        Ok(address)
    }

    /// Only checks: a persistent mapping is coherent, and any other is flushed whole as it ends.
    #[doc(alias = "glFlushMapped{,Named}BufferRange{,EXT}")]
    pub fn flush_mapped_range(
        &mut self,
        subject: BufferSubject,
        offset: usize,
        length: usize,
    ) -> GlResult {
        let mapping = self.buffer(subject)?.store().mapping.clone().unwrap_or_default();
        let explicit = mapping.access & MAP_FLUSH_EXPLICIT_BIT != 0;
        ensure!(
            explicit,
            InvalidOperation,
            "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT"
        );
        let fits = offset.saturating_add(length) <= mapping.range.len();
        ensure!(fits, InvalidValue, "the range passes the end of the mapping");
        Ok(())
    }

    #[doc(alias = "glUnmap{,Named}Buffer{,EXT}")]
    pub fn unmap_buffer(&mut self, subject: BufferSubject) -> GlResult<bool> {
        let buffer = self.buffer(subject)?;
        let mapping = buffer.store().mapping.take();
        ensure!(mapping.is_some(), InvalidOperation, "buffer {} is not mapped", buffer.name);
        self.recorder.unmap(&buffer.storage())?;
        Ok(true)
    }

    #[doc(alias = "glGet{,Named}BufferParameter{i,i64}v{,EXT}")]
    pub fn get_buffer_parameter(
        &mut self,
        subject: BufferSubject,
        name: BufferParameter,
        result: ParamsOut,
    ) -> GlResult {
        let buffer = self.buffer(subject)?;
        let store = buffer.store();
        let mapping = store.mapping.clone().unwrap_or_default();
        result.write(match name {
            BufferParameter::Size => Value::from(store.storage.size()),
            BufferParameter::Usage => store.usage.into(),
            BufferParameter::Access => match mapping.access & (MAP_READ_BIT | MAP_WRITE_BIT) {
                MAP_READ_BIT => Access::ReadOnly.into(),
                bits if bits == MAP_WRITE_BIT || self.setup.features.is_es() => {
                    Access::WriteOnly.into()
                }
                _ => Access::ReadWrite.into(),
            },
            BufferParameter::Mapped => store.mapping.is_some().into(),
            BufferParameter::AccessFlags => mapping.access.into(),
            BufferParameter::MapOffset => mapping.range.start.into(),
            BufferParameter::MapLength => mapping.range.len().into(),
            BufferParameter::Immutable => store.immutable.into(),
            BufferParameter::StorageFlags => store.flags.into(),
        })
    }

    #[doc(alias = "glGet{,Named}BufferPointerv{,EXT}")]
    pub fn get_buffer_pointer(
        &mut self,
        subject: BufferSubject,
        _: BufferPointer,
        result: Out<usize>,
    ) -> GlResult {
        result.write(
            self.buffer(subject)?.store().mapping.as_ref().map_or(0, |mapping| mapping.address),
        );
        Ok(())
    }
}
