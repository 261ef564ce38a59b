//! Depth and stencil attachments that are separate images.
//!
//! Vulkan has one attachment for both. So when a framebuffer first pairs two such images, both move
//! into the two aspects of a new one, and stay there until either is paired with another. Drawing then
//! costs nothing more.

use super::Targeting;
use crate::enums;
use crate::format::{BaseFormat, Numeric};
use crate::gl::operation::blit::{Blitter, Sampling};
use crate::gl::state::framebuffer::{Attachment, DEPTH_SLOT, STENCIL_SLOT};
use crate::gl::state::surface::{Mapping, Surface, target_storage};
use crate::gl::state::texture::{Target, TextureImage};
use crate::gl::{Dirty, GlResult, Version};
use crate::gpu::Filter;

/// The image of an attachment, if it holds only `base` and nothing else knows where it is.
fn movable(attachment: &Attachment, base: BaseFormat) -> Option<Surface> {
    if let Attachment::Texture { texture, .. } = attachment {
        let state = texture.lock();
        let is_flat =
            matches!(state.target, Target::D2 | Target::Rectangle | Target::D2Multisample);
        let is_alone = state.images.iter().flatten().count() == 1;
        // A view of an immutable texture would be left behind.
        if !is_flat || !is_alone || state.immutable.is_some() || state.is_external {
            return None;
        }
    }
    attachment.image().map(|image| image.surface).filter(|surface| surface.internal.base == base)
}

impl Targeting<'_> {
    /// Puts a framebuffer's depth and stencil in one image, if they are not yet and can be.
    pub(super) fn pair_depth_and_stencil(&mut self, name: u32) -> GlResult {
        let attachments = &self.framebuffers.get(name).attachments;
        let (Some(depth_owner), Some(stencil_owner)) =
            (&attachments[DEPTH_SLOT], &attachments[STENCIL_SLOT])
        else {
            return Ok(());
        };
        // ES 3 forbids the pair, but a program that was written for ES 2 cannot know that.
        let is_forbidden =
            self.setup.features.is_es() && self.setup.description.version >= Version(3, 0);
        if is_forbidden || depth_owner.is_same_object(stencil_owner) {
            return Ok(());
        }
        let (Some(depth), Some(stencil)) =
            (movable(depth_owner, BaseFormat::Depth), movable(stencil_owner, BaseFormat::Stencil))
        else {
            return Ok(());
        };
        let (size, samples) = (depth.size(), depth.samples());
        if depth.is_same_image(&stencil) || (size, samples) != (stencil.size(), stencil.samples()) {
            return Ok(());
        }

        let owners = [depth_owner.clone(), stencil_owner.clone()];
        let packed = self.setup.known_format(packed_format(&depth))?;
        let storage = target_storage(self.setup.device, packed);
        let both = Surface::new(self.setup.device, packed, storage, size, samples.max(1))?;
        for old in [&depth, &stencil] {
            let (aspect, mapping) = (old.internal.base.aspects()[0], Mapping::shift([0, 0]));
            let sampling = Sampling { surface: old, aspect, mapping, filter: Filter::Nearest };
            Blitter!(self).blit(sampling, &both, both.bounds())?;
        }
        for (owner, old) in owners.iter().zip([depth, stencil]) {
            self.move_attachment(owner, Surface { internal: old.internal, ..both.clone() });
        }
        *self.dirty |= Dirty::FRAMEBUFFER;
        Ok(())
    }

    fn move_attachment(&mut self, owner: &Attachment, surface: Surface) {
        match owner {
            Attachment::Renderbuffer(renderbuffer) => {
                renderbuffer.storage.lock().surface = Some(surface)
            }
            Attachment::Texture { texture, .. } => {
                let TextureImage { format, place, .. } = TextureImage::from_surface(surface);
                self.textures.shared.note_emulation(format.holds_depth_as_float());
                if let Some(image) =
                    self.textures.change(texture, self.dirty).images.iter_mut().flatten().next()
                {
                    (image.format, image.place) = (format, place);
                }
            }
        }
    }
}

/// The format that holds stencil beside such depth.
pub(super) fn packed_format(depth: &Surface) -> u32 {
    let is_float = depth.internal.numeric() == Numeric::Float;
    if is_float { enums::DEPTH32F_STENCIL8 } else { enums::DEPTH24_STENCIL8 }
}
