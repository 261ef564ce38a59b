//! Attaching images to framebuffer objects.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::renderbuffer::{RenderbufferRef, RenderbufferTarget};
use crate::enums;
use crate::gl::state::framebuffer::color_attachment_index;
use crate::gl::state::framebuffer::{Attachment, DEPTH_SLOT, FramebufferRef, STENCIL_SLOT};
use crate::gl::state::surface::round_up_samples;
use crate::gl::state::texture::{Target, Texture, max_texture_size};
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult, Setup};

const CUBE_FACES: std::ops::RangeInclusive<u32> =
    enums::TEXTURE_CUBE_MAP_POSITIVE_X..=enums::TEXTURE_CUBE_MAP_NEGATIVE_Z;

/// The attachment points of a framebuffer object that a token names.
pub(super) fn attachment_slots(setup: &Setup, attachment: u32) -> GlResult<SmallVec<[usize; 2]>> {
    Ok(match attachment {
        enums::DEPTH_ATTACHMENT => smallvec![DEPTH_SLOT],
        enums::STENCIL_ATTACHMENT => smallvec![STENCIL_SLOT],
        enums::DEPTH_STENCIL_ATTACHMENT if !setup.has(Feature::Es1) => {
            smallvec![DEPTH_SLOT, STENCIL_SLOT]
        }
        _ => {
            let index = color_attachment_index(attachment)
                .ok_or_else(|| GlError::bad_enum(attachment, "attachment"))?;
            let limit = setup.limits.max_draw_buffers;
            let exists = index < limit;
            ensure!(exists, InvalidOperation, "colour attachment {index} is not below {limit}");
            smallvec![index as usize]
        }
    })
}

impl Context {
    /// Attaches what `find` gives, once the framebuffer and the attachment point have proved valid.
    fn attach(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        find: &dyn Fn(&Self) -> GlResult<Option<Attachment>>,
    ) -> GlResult {
        let name = self.framebuffers.object_name_of(framebuffer)?;
        let slots = attachment_slots(&self.setup, attachment)?;
        let found = find(self)?;
        for slot in slots {
            self.framebuffers.edit(name, &mut self.dirty).attachments[slot] = found.clone();
        }
        Ok(())
    }

    /// Attaches a level of a texture. `choose_layer` checks the texture's target and picks the layer.
    fn attach_texture(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        name: u32,
        level: i32,
        choose_layer: &dyn Fn(&Self, Target) -> GlResult<Option<u32>>,
    ) -> GlResult {
        self.attach(framebuffer, attachment, &|context| {
            if name == 0 {
                return Ok(None);
            }
            let texture = context
                .textures
                .find(name)
                .ok_or_else(|| error!(InvalidOperation, "{name} names no texture"))?;
            let layer = choose_layer(context, texture.target())?;
            let most = texture.target().max_levels(&context.capabilities().limits);
            let levels = texture.immutable_levels().unwrap_or(most);
            ensure!((level as u32) < levels, InvalidValue, "level {level} is not below {levels}");
            Ok(Some(Attachment::Texture {
                texture,
                level: level as u32,
                layer,
                views: 0,
                implicit_samples: 0,
            }))
        })
    }

    #[doc(alias = "gl{,Named}FramebufferRenderbuffer{,EXT,OES}")]
    pub fn framebuffer_renderbuffer(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        _target: RenderbufferTarget,
        name: u32,
    ) -> GlResult {
        self.attach(framebuffer, attachment, &|context| {
            let renderbuffer =
                (name != 0).then(|| context.find_renderbuffer(RenderbufferRef::Named(name)));
            Ok(renderbuffer.transpose()?.map(Attachment::Renderbuffer))
        })
    }

    #[doc(alias = "gl{,Named}FramebufferTexture1D{,EXT}")]
    pub fn framebuffer_texture_1d(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        image_target: u32,
        texture: u32,
        level: i32,
    ) -> GlResult {
        self.attach_texture(framebuffer, attachment, texture, level, &|context, target| {
            check_image_target(&context.setup, image_target, &[Target::D1], target)
                .map(|()| Some(0))
        })
    }

    #[doc(alias = "gl{,Named}FramebufferTexture2D{,EXT,OES}")]
    pub fn framebuffer_texture_2d(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        image_target: u32,
        texture: u32,
        level: i32,
    ) -> GlResult {
        self.attach_texture(framebuffer, attachment, texture, level, &|context, target| {
            let is_array = (target, image_target) == (Target::D2Array, enums::TEXTURE_2D_ARRAY);
            if is_array && crate::config::settings().lenient {
                return Ok(Some(0));
            }
            let allowed = [Target::D2, Target::Cube, Target::Rectangle, Target::D2Multisample];
            check_image_target(&context.setup, image_target, &allowed, target)?;
            Ok(Some(if target == Target::Cube { image_target - CUBE_FACES.start() } else { 0 }))
        })
    }

    #[doc(alias = "gl{,Named}FramebufferTexture3D{,EXT,OES}")]
    pub fn framebuffer_texture_3d(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        image_target: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> GlResult {
        self.attach_texture(framebuffer, attachment, texture, level, &|context, target| {
            if context.setup.features.is_es() {
                // `OES_texture_3D` has only this error for a wrong target.
                let is_3d = image_target == enums::TEXTURE_3D;
                ensure!(is_3d, InvalidOperation, "the target is not 3D");
            }
            check_image_target(&context.setup, image_target, &[Target::D3], target)?;
            checked_layer(&context.setup, target, layer)
        })
    }

    #[doc(alias = "gl{,Named}FramebufferTextureLayer{,EXT}")]
    pub fn framebuffer_texture_layer(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> GlResult {
        self.attach_texture(framebuffer, attachment, texture, level, &|context, target| {
            let allowed =
                target.is_layered() && (target != Target::Cube || context.has(Feature::Desktop));
            ensure!(allowed, InvalidOperation, "texture {texture} has no layers");
            checked_layer(&context.setup, target, layer)
        })
    }

    #[doc(alias = "glNamedFramebufferTextureFaceEXT")]
    pub fn framebuffer_texture_face(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        texture: u32,
        level: i32,
        face: u32,
    ) -> GlResult {
        ensure!(
            CUBE_FACES.contains(&face),
            InvalidEnum,
            "{} is not a cube face",
            enums::name(face)
        );
        self.framebuffer_texture_2d(framebuffer, attachment, face, texture, level)
    }

    #[doc(alias = "gl{,Named}FramebufferTexture{,EXT}")]
    pub fn framebuffer_texture(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        texture: u32,
        level: i32,
    ) -> GlResult {
        let exists = texture == 0 || self.textures.find(texture).is_some();
        ensure!(exists, InvalidValue, "{texture} names no texture");
        self.attach_texture(framebuffer, attachment, texture, level, &|_, target| {
            let is_image = target != Target::Buffer;
            ensure!(is_image, InvalidOperation, "a buffer texture cannot be attached");
            Ok((!target.is_layered()).then_some(0))
        })
    }

    /// `EXT_multisampled_render_to_texture`, and its successor that allows every attachment point.
    #[doc(alias = "glFramebufferTexture2DMultisampleEXT")]
    pub fn framebuffer_texture_2d_multisample(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        image_target: u32,
        texture: u32,
        level: i32,
        samples: u32,
    ) -> GlResult {
        let face = CUBE_FACES.contains(&image_target).then(|| image_target - CUBE_FACES.start());
        let suits = face.is_some() || image_target == enums::TEXTURE_2D;
        ensure!(
            suits || texture == 0,
            InvalidEnum,
            "{} is not a 2D image",
            enums::name(image_target)
        );
        let found = self.textures.find(texture).filter(|_| texture != 0);
        let count = implicit_sample_count(&self.setup, found, level, face, samples)?;
        self.framebuffer_texture_2d(framebuffer, attachment, image_target, texture, level)?;
        self.set_views_and_samples(framebuffer, attachment, 0, count)
    }

    #[doc(alias = "gl{,Named}FramebufferTextureMultiviewOVR")]
    pub fn framebuffer_texture_multiview(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        texture: u32,
        level: i32,
        first: i32,
        views: i32,
    ) -> GlResult {
        ensure!(self.has(Feature::OVR_multiview), InvalidOperation, "the device has no views");
        self.attach_texture(framebuffer, attachment, texture, level, &|context, target| {
            // The specification has only the first, but engines such as Godot attach both.
            let is_array = matches!(target, Target::D2Array | Target::D2MultisampleArray);
            ensure!(is_array, InvalidOperation, "texture {texture} is not a 2D array");
            let most = context.setup.limits.max_views as i32;
            ensure!((1..=most).contains(&views), InvalidValue, "there must be 1 to {most} views");
            checked_layer(&context.setup, target, first.saturating_add(views - 1))?;
            checked_layer(&context.setup, target, first)
        })?;
        self.set_views_and_samples(framebuffer, attachment, views as u32, 0)
    }

    #[doc(alias = "glFramebufferTextureMultisampleMultiviewOVR")]
    pub fn framebuffer_texture_multisample_multiview(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        texture: u32,
        level: i32,
        samples: u32,
        first: i32,
        views: i32,
    ) -> GlResult {
        let found = self.textures.find(texture).filter(|_| texture != 0);
        let target = found.as_ref().map(|found| found.target());
        let is_array = texture == 0 || target == Some(Target::D2Array);
        ensure!(is_array, InvalidOperation, "texture {texture} is not a 2D array");
        let count = implicit_sample_count(&self.setup, found, level, None, samples)?;
        self.framebuffer_texture_multiview(framebuffer, attachment, texture, level, first, views)?;
        self.set_views_and_samples(framebuffer, attachment, views as u32, count)
    }

    /// Completes the attachment of a texture.
    fn set_views_and_samples(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        view_count: u32,
        samples: u32,
    ) -> GlResult {
        let name = self.framebuffers.object_name_of(framebuffer)?;
        for slot in attachment_slots(&self.setup, attachment)? {
            let attached = &mut self.framebuffers.edit(name, &mut self.dirty).attachments[slot];
            if let Some(Attachment::Texture { views, implicit_samples, .. }) = attached {
                (*views, *implicit_samples) = (view_count, samples);
            }
        }
        Ok(())
    }
}

/// The samples that an image is drawn with when a program asks for `samples`, or zero.
fn implicit_sample_count(
    setup: &Setup,
    texture: Option<Arc<Texture>>,
    level: i32,
    face: Option<u32>,
    samples: u32,
) -> GlResult<u32> {
    let (device, most) = (setup.device, setup.limits.max_samples);
    ensure!(samples <= most, InvalidValue, "{samples} samples are more than {most}");
    let levels = |texture: &Texture| texture.target().max_levels(&device.capabilities().limits);
    let image = texture
        .filter(|found| (level as u32) < levels(found))
        .and_then(|found| found.attachment(level as u32, face)?.surface());
    let supported = image.map_or(device.capabilities().limits.color_samples, |surface| {
        device.format_support(surface.format).sample_counts
    });
    let Some(count) = round_up_samples(samples, supported) else {
        bail!(InvalidOperation, "the texture's format cannot have {samples} samples");
    };
    Ok(if count > 1 { count } else { 0 })
}

fn checked_layer(setup: &Setup, target: Target, layer: i32) -> GlResult<Option<u32>> {
    let limit = match target {
        Target::D3 => max_texture_size(setup, target)[2],
        Target::Cube => 6,
        _ => setup.capabilities().limits.image_layers,
    };
    ensure!((layer as u32) < limit, InvalidValue, "layer {layer} is not below {limit}");
    Ok(Some(layer as u32))
}

/// Checks the `textarget` of a command that takes the targets in `allowed`.
fn check_image_target(
    setup: &Setup,
    image_target: u32,
    allowed: &[Target],
    actual: Target,
) -> GlResult {
    let wanted = if CUBE_FACES.contains(&image_target) {
        Target::Cube
    } else {
        Target::parse(image_target, &setup.features)?
    };
    let suits = allowed.contains(&wanted) && image_target != enums::TEXTURE_CUBE_MAP;
    ensure!(
        suits || !setup.features.is_es(),
        InvalidEnum,
        "{} is not a 2D image",
        enums::name(image_target)
    );
    ensure!(
        suits && wanted == actual,
        InvalidOperation,
        "{} does not suit the command and the texture",
        enums::name(image_target)
    );
    Ok(())
}
