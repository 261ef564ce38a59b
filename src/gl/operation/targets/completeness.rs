//! Finding a framebuffer's images, and judging whether they can be used together.

use super::Targeting;
use super::pairing::packed_format;
use crate::enums;
use crate::format::InternalFormat;
use crate::gl::state::framebuffer::STENCIL_SLOT;
use crate::gl::state::framebuffer::{Attached, DEPTH_SLOT, DrawableBuffer, FRONT_LEFT};
use crate::gl::state::framebuffer::{FramebufferDefault, MAX_COLOR_ATTACHMENTS, Role, SLOTS};
use crate::gl::state::surface::{Surface, is_target_format, round_up_samples};
use crate::gl::{Feature, GlResult};

/// The images of a complete framebuffer.
#[derive(Default)]
pub struct Complete {
    /// For a drawable: the front buffer if it is in use, and the back buffer.
    pub colors: [Option<Surface>; MAX_COLOR_ATTACHMENTS],
    pub depth: Option<Surface>,
    pub stencil: Option<Surface>,
    pub size: [u32; 2],
    pub layers: u32,
    pub multiview: bool,
    pub samples: u32,
    /// Reads see the colours resolved.
    pub is_implicit: bool,
}

/// A status other than `GL_FRAMEBUFFER_COMPLETE`, and its cause.
pub struct Incomplete(pub u32, pub &'static str);

impl Targeting<'_> {
    /// The framebuffer's images, or `GL_INVALID_FRAMEBUFFER_OPERATION`.
    pub(super) fn complete(&mut self, name: u32, role: Role) -> GlResult<Complete> {
        self.judge(name, role)?.map_err(|Incomplete(_, cause)| {
            error!(InvalidFramebufferOperation, "framebuffer {name} is incomplete: {cause}")
        })
    }

    pub fn judge(&mut self, name: u32, role: Role) -> GlResult<Result<Complete, Incomplete>> {
        if name == 0 {
            let undefined = Incomplete(enums::FRAMEBUFFER_UNDEFINED, "the context has no drawable");
            return Ok(self.drawable_images(role)?.ok_or(undefined));
        }
        self.pair_depth_and_stencil(name)?;
        let mut images: [Option<Attached>; SLOTS] = Default::default();
        for (slot, image) in images.iter_mut().enumerate() {
            let Some(attachment) = &self.framebuffers.get(name).attachments[slot] else { continue };
            *image = attachment.image();
            if image.is_none() {
                return Ok(Err(Incomplete(
                    enums::FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
                    "an attachment has no image",
                )));
            }
        }
        Ok(self.judge_images(name, images))
    }

    fn drawable_images(&mut self, role: Role) -> GlResult<Option<Complete>> {
        let Some(drawable) = self.framebuffers.drawable(role).cloned() else { return Ok(None) };
        if role == Role::Draw {
            drawable.begin_frame();
        }
        let default = &self.framebuffers.default;
        let buffers = if role == Role::Draw {
            &default.draw_buffers[..2]
        } else {
            std::slice::from_ref(&default.read_buffer)
        };
        let mut complete =
            Complete { layers: 1, samples: drawable.config().samples, ..Complete::default() };
        if buffers
            .iter()
            .any(|&buffer| self.framebuffers.selected_buffers(0, role, buffer) & FRONT_LEFT != 0)
        {
            complete.colors[0] = drawable.surface(self.recorder, DrawableBuffer::Front)?;
        }
        complete.colors[1] = drawable.surface(self.recorder, DrawableBuffer::Back)?;
        let depth_stencil = drawable.surface(self.recorder, DrawableBuffer::DepthStencil)?;
        complete.depth = depth_stencil.clone().filter(|_| drawable.config().depth_bits != 0);
        complete.stencil = depth_stencil.filter(|_| drawable.config().stencil_bits != 0);
        // Another thread may resize the drawable between the calls above.
        let surfaces = complete.colors.iter().chain([&complete.depth, &complete.stencil]).flatten();
        complete.size = surfaces.map(Surface::size).fold(drawable.size(), smaller);
        Ok(Some(complete))
    }

    /// Section 9.4.2 of OpenGL 4.6.
    fn judge_images(
        &self,
        name: u32,
        images: [Option<Attached>; SLOTS],
    ) -> Result<Complete, Incomplete> {
        let check = |holds: bool, status: u32, cause| {
            if holds { Ok(()) } else { Err(Incomplete(status, cause)) }
        };
        let present =
            || images.iter().enumerate().filter_map(|(slot, image)| Some((slot, image.as_ref()?)));
        let Some((_, first)) = present().next() else { return self.without_attachments(name) };
        let same_size_needed = self.setup.features.is_es() && !self.setup.has(Feature::Es30);
        for (slot, Attached { surface, may_be_target, .. }) in present() {
            let suits = match slot {
                DEPTH_SLOT => surface.internal.base.has_depth(),
                STENCIL_SLOT => surface.internal.base.has_stencil(),
                _ => surface.internal.base.is_color(),
            };
            let renderable = suits && *may_be_target && self.setup.is_renderable(surface.internal);
            check(
                renderable,
                enums::FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
                "a format does not suit its attachment point",
            )?;
        }
        for (slot, image) in present() {
            let same_samples = (image.samples(), image.implicit_samples)
                == (first.samples(), first.implicit_samples)
                && (image.samples() == 0
                    || image.fixed_sample_locations == first.fixed_sample_locations);
            check(
                same_samples,
                enums::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE,
                "the attachments' samples differ",
            )?;
            let same_layering = if slot < DEPTH_SLOT {
                image.layered == first.layered
            } else {
                image.layered.is_some() == first.layered.is_some()
            };
            check(
                same_layering,
                enums::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS,
                "the attachments are not layered alike",
            )?;
            check(
                image.views == first.views,
                enums::FRAMEBUFFER_INCOMPLETE_VIEW_TARGETS_OVR,
                "the attachments' numbers of views differ",
            )?;
            let same_size = !same_size_needed || image.surface.size() == first.surface.size();
            check(
                same_size,
                enums::FRAMEBUFFER_INCOMPLETE_DIMENSIONS,
                "the attachments' sizes differ",
            )?;
        }
        let supported =
            present().all(|(_, image)| is_target_format(self.setup.device, image.surface.format));
        check(supported, enums::FRAMEBUFFER_UNSUPPORTED, "the device cannot render to a format")?;
        let counts =
            |image: &Attached| self.setup.device.format_support(image.surface.format).sample_counts;
        check(
            present().all(|(_, image)| image.implicit_samples & !counts(image) == 0),
            enums::FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
            "a format cannot have that many samples",
        )?;
        if let (Some(depth), Some(stencil)) = (&images[DEPTH_SLOT], &images[STENCIL_SLOT]) {
            check(
                depth.surface.is_same_image(&stencil.surface),
                enums::FRAMEBUFFER_UNSUPPORTED,
                "depth and stencil are not one image",
            )?;
        }

        let limits = &self.setup.capabilities().limits;
        let size =
            present().map(|(_, image)| image.surface.size()).fold(limits.framebuffer_size, smaller);
        let layers = present()
            .map(|(_, image)| image.surface.layers)
            .fold(limits.framebuffer_layers, u32::min);
        let (samples, is_implicit) = (first.samples(), first.implicit_samples != 0);
        let multiview = first.views != 0;
        let [colors @ .., mut depth, mut stencil] =
            images.map(|image| image.map(|image| image.surface));
        if let (Some(depth), Some(stencil)) = (&mut depth, &mut stencil)
            && let Some(packed) = InternalFormat::get(packed_format(depth))
        {
            // To blits and reads, a pair is a packed image.
            (depth.internal, stencil.internal) = (packed, packed);
        }
        Ok(Complete { colors, depth, stencil, size, layers, multiview, samples, is_implicit })
    }

    fn without_attachments(&self, name: u32) -> Result<Complete, Incomplete> {
        let default = |parameter: FramebufferDefault| {
            self.framebuffers.get(name).defaults[parameter as usize]
        };
        let size = [FramebufferDefault::Width, FramebufferDefault::Height].map(default);
        if size.contains(&0) {
            return Err(Incomplete(
                enums::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT,
                "nothing is attached",
            ));
        }
        let samples = round_up_samples(
            default(FramebufferDefault::Samples),
            self.setup.capabilities().limits.no_attachment_samples,
        );
        let samples = samples.filter(|&samples| samples > 1).unwrap_or(0);
        Ok(Complete {
            size,
            layers: default(FramebufferDefault::Layers).max(1),
            samples,
            ..Complete::default()
        })
    }
}

fn smaller(first: [u32; 2], second: [u32; 2]) -> [u32; 2] {
    [first[0].min(second[0]), first[1].min(second[1])]
}
