//! `EXT_memory_object`: textures and buffers in memory that a Vulkan program has allocated.

use std::sync::Arc;

use crate::client::{Descriptor, In, Out};
use crate::enums::*;
use crate::gl::argument::Size;
use crate::gl::command::buffer::BufferSubject;
use crate::gl::operation::texels::Texels;
use crate::gl::state::buffer::{Store, Usage};
use crate::gl::state::external::MemoryObject;
use crate::gl::state::texture::{Place, Storage, Subject, TextureImage, Tiling};
use crate::gl::{Context, Dirty, GlError, GlResult};
use crate::gpu::external::{ImportError, OpaqueMemory};

impl From<ImportError> for GlError {
    fn from(cause: ImportError) -> Self {
        match cause {
            ImportError::Device(cause) => cause.into(),
            ImportError::Bounds => error!(InvalidValue, "{cause}"),
            ImportError::Layout | ImportError::File => error!(InvalidOperation, "{cause}"),
        }
    }
}

fn with_object<T>(
    context: &Context,
    name: u32,
    action: impl FnOnce(&mut MemoryObject) -> GlResult<T>,
) -> GlResult<T> {
    let mut objects = context.shared.external.memory.lock();
    action(
        objects
            .get_mut(name)
            .ok_or_else(|| error!(InvalidValue, "{name} is not a memory object"))?,
    )
}

fn imported(context: &Context, name: u32) -> GlResult<Arc<OpaqueMemory>> {
    with_object(context, name, |object| {
        object
            .memory
            .clone()
            .ok_or_else(|| error!(InvalidOperation, "memory object {name} has no memory"))
    })
}

/// Lets `define` check and describe a texture's storage as usual, and then puts that in the memory.
fn define_in_memory(
    context: &mut Context,
    subject: Subject,
    (name, offset): (u32, u64),
    define: impl FnOnce(&mut Context) -> GlResult,
) -> GlResult {
    let memory = imported(context, name)?;
    let texture = context.textures.select_whole(subject, |_| true, &context.setup)?;
    let before = texture.lock().images.clone();
    define(context)?;
    let state = texture.lock();
    let (base, immutable, tiling) =
        (state.image(0, 0).cloned(), state.immutable, state.parameters.tiling);
    drop(state);
    let Some((base, place)) = base.and_then(|base| base.place.clone().map(|place| (base, place)))
    else {
        return Ok(());
    };
    let description = *place.storage.image.description();
    match memory.image(&description, offset, tiling == Tiling::Linear) {
        Ok(image) => {
            let place = Some(Place { storage: Storage::new(image), ..place });
            Texels!(context).set_all_images(
                &texture,
                &TextureImage { place, ..base },
                description.levels,
                immutable,
            );
            Ok(())
        }
        Err(cause) => {
            let mut state = context.textures.change(&texture, &mut context.dirty);
            (state.images, state.immutable) = (before, None);
            Err(cause.into())
        }
    }
}

impl Context {
    #[doc(alias = "glCreateMemoryObjectsEXT")]
    pub fn create_memory_objects(&mut self, count: usize, names: Out<u32>) {
        self.shared.external.memory.lock().create(count, names, |_| MemoryObject::default());
    }

    #[doc(alias = "glDeleteMemoryObjectsEXT")]
    pub fn delete_memory_objects(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter() {
            self.shared.external.memory.lock().remove(name);
        }
        Ok(())
    }

    #[doc(alias = "glIsMemoryObjectEXT")]
    pub fn is_memory_object(&mut self, name: u32) -> bool {
        self.shared.external.memory.lock().get(name).is_some()
    }

    #[doc(alias = "glMemoryObjectParameterivEXT")]
    pub fn memory_object_parameter(
        &mut self,
        name: u32,
        parameter: u32,
        value: In<i32>,
    ) -> GlResult {
        with_object(self, name, |object| {
            ensure!(object.memory.is_none(), InvalidOperation, "memory object {name} is immutable");
            let is_known = parameter == DEDICATED_MEMORY_OBJECT_EXT;
            ensure!(is_known, InvalidEnum, "there is no such parameter");
            object.is_dedicated = value.read()? != 0;
            Ok(())
        })
    }

    #[doc(alias = "glGetMemoryObjectParameterivEXT")]
    pub fn get_memory_object_parameter(
        &mut self,
        name: u32,
        parameter: u32,
        value: Out<i32>,
    ) -> GlResult {
        with_object(self, name, |object| {
            let is_known = parameter == DEDICATED_MEMORY_OBJECT_EXT;
            ensure!(is_known, InvalidEnum, "there is no such parameter");
            value.write(object.is_dedicated.into());
            Ok(())
        })
    }

    #[doc(alias = "glImportMemoryFdEXT")]
    pub fn import_memory(&mut self, name: u32, size: u64, kind: u32, file: Descriptor) -> GlResult {
        let is_opaque = kind == HANDLE_TYPE_OPAQUE_FD_EXT;
        ensure!(is_opaque, InvalidEnum, "only opaque descriptors hold memory");
        with_object(self, name, |object| {
            ensure!(object.memory.is_none(), InvalidOperation, "memory object {name} is immutable");
            ensure!(size > 0, InvalidValue, "the memory is empty");
            let file =
                file.take().ok_or_else(|| error!(InvalidValue, "the descriptor is not open"))?;
            object.memory = Some(Arc::new(OpaqueMemory::new(
                self.setup.device,
                file,
                size,
                object.is_dedicated,
            )));
            Ok(())
        })
    }

    #[doc(alias = "gl{,Named}BufferStorageMemEXT")]
    pub fn buffer_storage_in_memory(
        &mut self,
        subject: BufferSubject,
        size: usize,
        name: u32,
        offset: u64,
    ) -> GlResult {
        let (buffer, memory) = (self.buffer(subject)?, imported(self, name)?);
        let mut store = buffer.store();
        ensure!(size > 0, InvalidValue, "immutable storage cannot be empty");
        ensure!(!store.immutable, InvalidOperation, "buffer {} has immutable storage", buffer.name);
        let storage = memory.buffer(size, offset)?;
        *store = Store {
            storage,
            usage: Usage::DynamicDraw,
            flags: 0,
            immutable: true,
            is_pinned: false,
            mapping: None,
        };
        self.dirty |= Dirty::VERTEX_ARRAYS | Dirty::BLOCKS | Dirty::TEXTURES;
        Ok(())
    }

    #[doc(alias = "gl{Tex,Texture}StorageMem{1,2,3}DEXT")]
    pub fn tex_storage_in_memory(
        &mut self,
        texture: Subject,
        levels: u32,
        format: u32,
        size: Size,
        name: u32,
        offset: u64,
    ) -> GlResult {
        let define = |gl: &mut Self| gl.tex_storage(texture, levels, format, size);
        define_in_memory(self, texture, (name, offset), define)
    }

    #[doc(alias = "gl{Tex,Texture}StorageMem{2,3}DMultisampleEXT")]
    pub fn tex_storage_multisample_in_memory(
        &mut self,
        texture: Subject,
        samples: u32,
        format: u32,
        size: Size,
        fixed: bool,
        name: u32,
        offset: u64,
    ) -> GlResult {
        let define =
            |gl: &mut Self| gl.tex_storage_multisample(texture, samples, format, size, fixed);
        define_in_memory(self, texture, (name, offset), define)
    }

    #[doc(alias = "glGetUnsignedByte{,i_}vEXT")]
    pub fn get_unsigned_bytes(&self, name: u32, index: Option<u32>, bytes: Out<u8>) -> GlResult {
        let exists = index.unwrap_or(0) == 0 || name != DEVICE_UUID_EXT;
        ensure!(exists, InvalidValue, "a context has one device");
        let info = self.setup.device.info();
        match name {
            DEVICE_UUID_EXT => bytes.write_slice(&info.device_uuid),
            DRIVER_UUID_EXT => bytes.write_slice(&info.driver_uuid),
            NUM_DEVICE_UUIDS_EXT => bytes.write(1),
            _ => return Err(GlError::bad_enum(name, "name of bytes")),
        }
        Ok(())
    }
}
