//! `glInvalidateFramebuffer`, which spares a tiled GPU loads and stores.

use smallvec::SmallVec;

use super::attachment::attachment_slots;
use crate::client::In;
use crate::enums;
use crate::format::Aspect;
use crate::gl::state::framebuffer::{
    DEPTH_SLOT, DrawableBuffer, FramebufferRef, Role, STENCIL_SLOT,
};
use crate::gl::state::surface::{Surface, intersect};
use crate::gl::{Context, Feature, GlError, GlResult, Setup};
use crate::gpu;

impl Context {
    /// Only an area that covers an attachment gains anything.
    #[doc(alias = "glInvalidate{,Sub}Framebuffer", alias = "glDiscardFramebufferEXT")]
    #[doc(alias = "glInvalidateNamedFramebuffer{,Sub}Data")]
    pub fn invalidate_framebuffer(
        &mut self,
        framebuffer: FramebufferRef,
        count: usize,
        attachments: In<u32>,
        area: Option<gpu::Rect>,
    ) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        let mut slots = SmallVec::<[usize; 4]>::new();
        for &attachment in attachments.slice(count)?.iter() {
            match name {
                0 => slots.extend(drawable_slot(&self.setup, attachment)?),
                _ => slots.extend(attachment_slots(&self.setup, attachment)?),
            }
        }
        let is_read = matches!(framebuffer, FramebufferRef::Bound(Role::Read));
        let drawable = self.framebuffers.drawable(if is_read { Role::Read } else { Role::Draw });
        for slot in slots {
            let (aspect, buffer) = match slot {
                DEPTH_SLOT => (Aspect::Depth, DrawableBuffer::DepthStencil),
                STENCIL_SLOT => (Aspect::Stencil, DrawableBuffer::DepthStencil),
                _ => (Aspect::Color, DrawableBuffer::Back),
            };
            let surface = match drawable.filter(|_| name == 0) {
                Some(drawable) => drawable.surface(&mut self.recorder, buffer)?,
                None => {
                    let attachment = self.framebuffers.get(name).attachments[slot].clone();
                    attachment.and_then(|attachment| attachment.image()).map(|image| image.surface)
                }
            };
            if let Some(surface) = surface {
                invalidate(&mut self.recorder, &surface, aspect, area.unwrap_or(surface.bounds()));
            }
        }
        Ok(())
    }
}

/// The attachment point to invalidate for a buffer of the default framebuffer, if any. On desktop GL
/// the back buffer's image may stand for the front's too, so it is left alone.
fn drawable_slot(setup: &Setup, buffer: u32) -> GlResult<Option<usize>> {
    Ok(match buffer {
        enums::COLOR => setup.features.is_es().then_some(0),
        enums::DEPTH => Some(DEPTH_SLOT),
        enums::STENCIL => Some(STENCIL_SLOT),
        enums::FRONT_LEFT..=enums::BACK_RIGHT if setup.has(Feature::Desktop) => None,
        enums::ACCUM | enums::AUX0..=enums::AUX3 if setup.has(Feature::Compatibility) => None,
        _ => return Err(GlError::bad_enum(buffer, "buffer of the default framebuffer")),
    })
}

fn invalidate(recorder: &mut gpu::Recorder, surface: &Surface, aspect: Aspect, area: gpu::Rect) {
    if let Some(area) = intersect(area, surface.bounds()) {
        let mut region = surface.region(area, aspect);
        region.size[2] = surface.layers;
        recorder.invalidate(&surface.image, &region);
    }
}
