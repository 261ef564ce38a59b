//! Attaching images to framebuffer objects.

use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

use super::buffers::color_attachment_index;
use super::renderbuffer::{RenderbufferRef, RenderbufferTarget};
use super::{FramebufferRef, MAX_COLOR_ATTACHMENTS, Renderbuffer, Role, Surface};
use crate::client::In;
use crate::enums;
use crate::gl::texture::{Target, Texture};
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult};

/// The attachment points are numbered: the colour ones, then these.
pub(super) const DEPTH_SLOT: usize = MAX_COLOR_ATTACHMENTS;
pub(super) const STENCIL_SLOT: usize = DEPTH_SLOT + 1;
pub(super) const SLOTS: usize = STENCIL_SLOT + 1;

const CUBE_FACES: std::ops::RangeInclusive<u32> =
    enums::TEXTURE_CUBE_MAP_POSITIVE_X..=enums::TEXTURE_CUBE_MAP_NEGATIVE_Z;

#[derive(Clone)]
pub(super) enum Attachment {
    Renderbuffer(Arc<Renderbuffer>),
    Texture {
        texture: Arc<Texture>,
        level: u32,
        /// A slice, an array layer or a cube face; `None` attaches all of them.
        layer: Option<u32>,
    },
}

/// The image behind an attachment, with what completeness asks about it.
pub(super) struct Attached {
    pub surface: Surface,
    pub fixed_sample_locations: bool,
    /// The texture's target, if all its layers are attached.
    pub layered: Option<Target>,
}

impl Attachment {
    /// `None` if the attachment names no texels.
    pub(super) fn image(&self) -> Option<Attached> {
        let (texture, level, layer) = match self {
            Self::Renderbuffer(renderbuffer) => {
                return Some(Attached {
                    surface: renderbuffer.surface()?,
                    fixed_sample_locations: true,
                    layered: None,
                });
            }
            Self::Texture { texture, level, layer } => (texture, *level, *layer),
        };
        let (mut surface, fixed_sample_locations) = texture.attachment(level, layer)?;
        if let Some(layer) = layer.filter(|_| texture.target() != Target::Cube) {
            surface = (layer < surface.layers).then(|| surface.layer(layer))?;
        }
        Some(Attached {
            surface,
            fixed_sample_locations,
            layered: layer.is_none().then(|| texture.target()),
        })
    }

    pub(super) fn is_same_object(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Renderbuffer(first), Self::Renderbuffer(second)) => Arc::ptr_eq(first, second),
            (Self::Texture { texture: first, .. }, Self::Texture { texture: second, .. }) => {
                Arc::ptr_eq(first, second)
            }
            _ => false,
        }
    }
}

impl Context {
    /// The attachment points of a framebuffer object that a token names.
    pub(super) fn attachment_slots(&self, attachment: u32) -> GlResult<SmallVec<[usize; 2]>> {
        Ok(match attachment {
            enums::DEPTH_ATTACHMENT => smallvec![DEPTH_SLOT],
            enums::STENCIL_ATTACHMENT => smallvec![STENCIL_SLOT],
            enums::DEPTH_STENCIL_ATTACHMENT if !self.has(Feature::Es1) => {
                smallvec![DEPTH_SLOT, STENCIL_SLOT]
            }
            _ => {
                let index = color_attachment_index(attachment)
                    .ok_or_else(|| GlError::bad_enum(attachment, "attachment"))?;
                let limit = self.limits.max_draw_buffers;
                ensure!(
                    index < limit,
                    InvalidOperation,
                    "colour attachment {index} is not below {limit}"
                );
                smallvec![index as usize]
            }
        })
    }

    /// Attaches what `find` gives, once the framebuffer and the attachment point have proved valid.
    fn attach(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        find: &dyn Fn(&Self) -> GlResult<Option<Attachment>>,
    ) -> GlResult {
        let name = self.framebuffer_object_name(framebuffer)?;
        let slots = self.attachment_slots(attachment)?;
        let found = find(self)?;
        for slot in slots {
            self.edit_framebuffer(name).attachments[slot] = found.clone();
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
                .find_texture(name)
                .ok_or_else(|| error!(InvalidOperation, "{name} names no texture"))?;
            let layer = choose_layer(context, texture.target())?;
            let levels = texture.target().max_levels(&context.capabilities().limits);
            ensure!((level as u32) < levels, InvalidValue, "level {level} is not below {levels}");
            Ok(Some(Attachment::Texture { texture, level: level as u32, layer }))
        })
    }

    fn checked_layer(&self, target: Target, layer: i32) -> GlResult<Option<u32>> {
        let limits = &self.capabilities().limits;
        let limit = match target {
            Target::D3 => limits.image_size_3d,
            Target::Cube => 6,
            _ => limits.image_layers,
        };
        ensure!((layer as u32) < limit, InvalidValue, "layer {layer} is not below {limit}");
        Ok(Some(layer as u32))
    }

    /// Checks the `textarget` of a command that takes the targets in `allowed`.
    fn check_image_target(
        &self,
        image_target: u32,
        allowed: &[Target],
        actual: Target,
    ) -> GlResult {
        let wanted = if CUBE_FACES.contains(&image_target) {
            Target::Cube
        } else {
            Target::parse(image_target, &self.features)?
        };
        let suits = allowed.contains(&wanted) && image_target != enums::TEXTURE_CUBE_MAP;
        ensure!(
            suits || !self.features.is_es(),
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
            context.check_image_target(image_target, &[Target::D1], target).map(|()| Some(0))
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
            let allowed = [Target::D2, Target::Cube, Target::Rectangle, Target::D2Multisample];
            context.check_image_target(image_target, &allowed, target)?;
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
            context.check_image_target(image_target, &[Target::D3], target)?;
            context.checked_layer(target, layer)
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
            context.checked_layer(target, layer)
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
        let exists = texture == 0 || self.find_texture(texture).is_some();
        ensure!(exists, InvalidValue, "{texture} names no texture");
        self.attach_texture(framebuffer, attachment, texture, level, &|_, target| {
            ensure!(
                target != Target::Buffer,
                InvalidOperation,
                "a buffer texture cannot be attached"
            );
            Ok((!target.is_layered()).then_some(0))
        })
    }

    /// Empties the attachment points of the bound framebuffers that hold a deleted object.
    pub(super) fn detach(&mut self, deleted: &Attachment) {
        for name in [Role::Draw, Role::Read].map(|role| self.framebuffers.bound(role)) {
            for slot in 0..SLOTS {
                let attachment = &self.framebuffers.get(name).attachments[slot];
                if attachment.as_ref().is_some_and(|attachment| attachment.is_same_object(deleted))
                {
                    self.edit_framebuffer(name).attachments[slot] = None;
                }
            }
        }
    }

    /// For `glDeleteTextures`.
    pub(in crate::gl) fn detach_texture(&mut self, texture: &Arc<Texture>) {
        self.detach(&Attachment::Texture { texture: texture.clone(), level: 0, layer: None });
    }

    /// Invalidation permits a loss of contents and never requires one, so it is only checked.
    #[doc(alias = "glInvalidate{Framebuffer,NamedFramebufferData}")]
    #[doc(alias = "glDiscardFramebufferEXT")]
    pub fn invalidate_framebuffer(
        &mut self,
        framebuffer: FramebufferRef,
        count: usize,
        attachments: In<u32>,
    ) -> GlResult {
        let name = self.framebuffer_name(framebuffer)?;
        for &attachment in attachments.slice(count)?.iter() {
            match attachment {
                _ if name != 0 => drop(self.attachment_slots(attachment)?),
                enums::COLOR | enums::DEPTH | enums::STENCIL => {}
                enums::FRONT_LEFT..=enums::BACK_RIGHT if self.has(Feature::Desktop) => {}
                enums::ACCUM | enums::AUX0..=enums::AUX3 if self.has(Feature::Compatibility) => {}
                _ => {
                    return Err(GlError::bad_enum(attachment, "buffer of the default framebuffer"));
                }
            }
        }
        Ok(())
    }

    #[doc(alias = "glInvalidate{SubFramebuffer,NamedFramebufferSubData}")]
    pub fn invalidate_sub_framebuffer(
        &mut self,
        framebuffer: FramebufferRef,
        count: usize,
        attachments: In<u32>,
        _x: i32,
        _y: i32,
        _width: u32,
        _height: u32,
    ) -> GlResult {
        self.invalidate_framebuffer(framebuffer, count, attachments)
    }
}
