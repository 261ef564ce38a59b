//! `EXT_semaphore`: taking turns with a Vulkan program.

use std::sync::Arc;

use crate::client::{Descriptor, In, Out};
use crate::enums::*;
use crate::gl::{Context, Dirty, GlError, GlResult};
use crate::gpu::Image;
use crate::gpu::external::{Layout, Semaphore};

fn layout(token: u32) -> GlResult<Layout> {
    Ok(match token {
        NONE => Layout::Undefined,
        LAYOUT_GENERAL_EXT => Layout::General,
        LAYOUT_COLOR_ATTACHMENT_EXT => Layout::ColorAttachment,
        LAYOUT_DEPTH_STENCIL_ATTACHMENT_EXT => Layout::DepthStencilAttachment,
        LAYOUT_DEPTH_STENCIL_READ_ONLY_EXT => Layout::DepthStencilReadOnly,
        LAYOUT_SHADER_READ_ONLY_EXT => Layout::ShaderReadOnly,
        LAYOUT_TRANSFER_SRC_EXT => Layout::TransferSource,
        LAYOUT_TRANSFER_DST_EXT => Layout::TransferDestination,
        LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_EXT => Layout::DepthReadOnlyStencilAttachment,
        LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_EXT => Layout::DepthAttachmentStencilReadOnly,
        _ => return Err(GlError::bad_enum(token, "layout")),
    })
}

fn imported(context: &Context, name: u32) -> GlResult<Arc<Semaphore>> {
    let semaphores = context.shared.external.semaphores.lock();
    let found =
        semaphores.get(name).ok_or_else(|| error!(InvalidValue, "{name} is not a semaphore"))?;
    found
        .clone()
        .ok_or_else(|| error!(InvalidOperation, "nothing was imported into semaphore {name}"))
}

/// The images of textures, each with its layout. Names without an image are passed over.
fn images(
    context: &Context,
    count: u32,
    names: In<u32>,
    layouts: In<u32>,
) -> GlResult<Vec<(Arc<Image>, Layout)>> {
    let mut images = Vec::new();
    for (name, token) in names.slice(count as usize)?.iter().zip(&*layouts.slice(count as usize)?) {
        let layout = layout(*token)?;
        let surface =
            context.textures.find(*name).and_then(|texture| texture.lock().image(0, 0)?.surface());
        images.extend(surface.map(|surface| (surface.image, layout)));
    }
    Ok(images)
}

impl Context {
    #[doc(alias = "glGenSemaphoresEXT")]
    pub fn gen_semaphores(&mut self, count: usize, names: Out<u32>) {
        self.shared.external.semaphores.lock().create(count, names, |_| None);
    }

    #[doc(alias = "glDeleteSemaphoresEXT")]
    pub fn delete_semaphores(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter() {
            self.shared.external.semaphores.lock().remove(name);
        }
        Ok(())
    }

    #[doc(alias = "glIsSemaphoreEXT")]
    pub fn is_semaphore(&mut self, name: u32) -> bool {
        self.shared.external.semaphores.lock().get(name).is_some()
    }

    /// Only the semaphores of Direct3D have parameters.
    #[doc(alias = "gl{,Get}SemaphoreParameterui64vEXT")]
    pub fn semaphore_parameter(&mut self) -> GlResult {
        bail!(InvalidEnum, "a semaphore from a descriptor has no parameters")
    }

    #[doc(alias = "glImportSemaphoreFdEXT")]
    pub fn import_semaphore(&mut self, name: u32, kind: u32, file: Descriptor) -> GlResult {
        let is_opaque = kind == HANDLE_TYPE_OPAQUE_FD_EXT;
        ensure!(is_opaque, InvalidEnum, "only opaque descriptors are semaphores");
        let mut semaphores = self.shared.external.semaphores.lock();
        let slot = semaphores
            .get_mut(name)
            .ok_or_else(|| error!(InvalidValue, "{name} is not a semaphore"))?;
        let copy =
            file.duplicate().ok_or_else(|| error!(InvalidValue, "the descriptor is not open"))?;
        *slot = Some(Arc::new(Semaphore::import(self.setup.device, copy)?));
        // Only an import that succeeds takes the program's descriptor.
        drop(file.take());
        Ok(())
    }

    /// All memory is made visible, so the list of buffers is not needed.
    #[doc(alias = "glWaitSemaphoreEXT")]
    pub fn wait_semaphore(
        &mut self,
        name: u32,
        _buffer_count: u32,
        _buffers: In<u32>,
        count: u32,
        textures: In<u32>,
        layouts: In<u32>,
    ) -> GlResult {
        let (semaphore, images) = (imported(self, name)?, images(self, count, textures, layouts)?);
        self.dirty = Dirty::all();
        Ok(self.recorder.wait_for_semaphore(&semaphore, &images)?)
    }

    #[doc(alias = "glSignalSemaphoreEXT")]
    pub fn signal_semaphore(
        &mut self,
        name: u32,
        _buffer_count: u32,
        _buffers: In<u32>,
        count: u32,
        textures: In<u32>,
        layouts: In<u32>,
    ) -> GlResult {
        let (semaphore, images) = (imported(self, name)?, images(self, count, textures, layouts)?);
        Ok(self.recorder.signal_semaphore(&semaphore, &images)?)
    }
}
