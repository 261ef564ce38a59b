//! What programs can ask about framebuffers and their attachments.

use super::attachment::attachment_slots;
use super::object::max_framebuffer_samples;
use super::renderbuffer::max_renderbuffer_size;
use super::samples::{self, sample_switch};
use crate::enums::{self, *};
use crate::format::{Aspect, ChannelBits, InternalFormat};
use crate::gl::command::table::{Query, Read, Tables};
use crate::gl::operation::targets::Targeting;
use crate::gl::state::framebuffer::{Attachment, DEPTH_SLOT, Formats, FramebufferDefault};
use crate::gl::state::framebuffer::{FramebufferRef, Role, STENCIL_SLOT, rendered_bits};
use crate::gl::state::texture::Target;
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult, ParamsOut, Setup, Value};

pub static TABLES: Tables =
    Tables { queries: &[STATE, OF_IMAGES, samples::QUERIES], switches: &[] };

const STATE: &[Query] = queries! {
    DRAW_FRAMEBUFFER_BINDING => |c| c.framebuffers.bound(Role::Draw),
    READ_FRAMEBUFFER_BINDING if Desktop | Es30 => |c| c.framebuffers.bound(Role::Read),
    RENDERBUFFER_BINDING => |c| c.framebuffers.renderbuffer.as_ref().map_or(0, |bound| bound.name()),
    DRAW_BUFFER if Desktop => |c| c.framebuffers.draw_buffers()[0],
    DRAW_BUFFER0 if Shaders => |c| c.framebuffers.draw_buffers()[0],
    DRAW_BUFFER1 if Shaders => |c| c.framebuffers.draw_buffers()[1],
    DRAW_BUFFER2 if Shaders => |c| c.framebuffers.draw_buffers()[2],
    DRAW_BUFFER3 if Shaders => |c| c.framebuffers.draw_buffers()[3],
    DRAW_BUFFER4 if Shaders => |c| c.framebuffers.draw_buffers()[4],
    DRAW_BUFFER5 if Shaders => |c| c.framebuffers.draw_buffers()[5],
    DRAW_BUFFER6 if Shaders => |c| c.framebuffers.draw_buffers()[6],
    DRAW_BUFFER7 if Shaders => |c| c.framebuffers.draw_buffers()[7],
    READ_BUFFER if Desktop | Es30 => |c| c.framebuffers.read_buffer(),
    DOUBLEBUFFER if Desktop => |c| c.framebuffers.is_double_buffered(c.framebuffers.bound(Role::Draw)),
    STEREO if Desktop => |_| false,
    AUX_BUFFERS if Compatibility => |_| 0,
    RGBA_MODE if Compatibility => |_| true,
    INDEX_MODE if Compatibility => |_| false,
    INDEX_BITS if Compatibility => |_| 0,
    ACCUM_RED_BITS if Compatibility => |c| c.framebuffers.accumulation_bits(),
    ACCUM_GREEN_BITS if Compatibility => |c| c.framebuffers.accumulation_bits(),
    ACCUM_BLUE_BITS if Compatibility => |c| c.framebuffers.accumulation_bits(),
    ACCUM_ALPHA_BITS if Compatibility => |c| c.framebuffers.accumulation_bits(),
    MAX_COLOR_ATTACHMENTS if Shaders => |c| c.setup.limits.max_draw_buffers,
    MAX_VIEWS_OVR if OVR_multiview => |c| c.setup.limits.max_views,
    FRAGMENT_SHADER_DISCARDS_SAMPLES_EXT if EXT_shader_framebuffer_fetch_non_coherent => |_| true,
    MAX_RENDERBUFFER_SIZE => |c| max_renderbuffer_size(&c.setup),
    MAX_FRAMEBUFFER_WIDTH if ARB_framebuffer_no_attachments => |c| c.capabilities().limits.framebuffer_size[0],
    MAX_FRAMEBUFFER_HEIGHT if ARB_framebuffer_no_attachments => |c| c.capabilities().limits.framebuffer_size[1],
    MAX_FRAMEBUFFER_LAYERS if ARB_framebuffer_no_attachments => |c| c.capabilities().limits.framebuffer_layers,
    MAX_FRAMEBUFFER_SAMPLES if ARB_framebuffer_no_attachments => |c| max_framebuffer_samples(&c.setup),
};

const fn of_images(
    name: u32,
    needs: &'static [Feature],
    read: fn(&mut Context) -> GlResult<Value>,
) -> Query {
    Query { name, needs, read: Read::Fallible(read) }
}

const NOT_CORE: &[Feature] = &[Feature::Compatibility, Feature::Es];

/// The state that depends on the images of the bound framebuffers.
const OF_IMAGES: &[Query] = &[
    of_images(SAMPLES, &[], |c| Ok(Targeting!(c).draw_samples().into())),
    of_images(SAMPLE_BUFFERS, &[], |c| Ok((Targeting!(c).draw_samples() != 0).into())),
    of_images(RED_BITS, NOT_CORE, |c| Ok(c.framebuffers.draw_bits(Aspect::Color).red.into())),
    of_images(GREEN_BITS, NOT_CORE, |c| Ok(c.framebuffers.draw_bits(Aspect::Color).green.into())),
    of_images(BLUE_BITS, NOT_CORE, |c| Ok(c.framebuffers.draw_bits(Aspect::Color).blue.into())),
    of_images(ALPHA_BITS, NOT_CORE, |c| Ok(c.framebuffers.draw_bits(Aspect::Color).alpha.into())),
    of_images(DEPTH_BITS, NOT_CORE, |c| Ok(c.framebuffers.draw_bits(Aspect::Depth).depth.into())),
    of_images(STENCIL_BITS, NOT_CORE, |c| {
        Ok(c.framebuffers.draw_bits(Aspect::Stencil).stencil.into())
    }),
    of_images(RGBA_FLOAT_MODE_ARB, &[Feature::Compatibility], |c| {
        Ok((!c.framebuffers.draws_fixed_point()).into())
    }),
    of_images(RGBA_INTEGER_MODE_EXT, &[Feature::Desktop], |c| {
        Ok(c.framebuffers.draws_to_any(InternalFormat::is_integer).into())
    }),
    of_images(FRAMEBUFFER_SRGB_CAPABLE_EXT, &[Feature::Desktop], |c| {
        Ok(c.framebuffers.draws_to_any(InternalFormat::is_srgb).into())
    }),
    of_images(RGBA_SIGNED_COMPONENTS_EXT, &[Feature::Desktop], |c| {
        Ok(c.framebuffers.signed_components().into())
    }),
    of_images(IMPLEMENTATION_COLOR_READ_FORMAT, &[], |c| {
        Ok(Targeting!(c).preferred_read_tokens()?.0.into())
    }),
    of_images(IMPLEMENTATION_COLOR_READ_TYPE, &[], |c| {
        Ok(Targeting!(c).preferred_read_tokens()?.1.into())
    }),
];

impl Context {
    #[doc(alias = "glGet{,Named}FramebufferParameteriv")]
    #[doc(alias = "glGetNamedFramebufferParameterivEXT")]
    pub fn get_framebuffer_parameter(
        &mut self,
        framebuffer: FramebufferRef,
        parameter: u32,
        out: ParamsOut,
    ) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        if let Some(switch) = sample_switch(&self.setup, parameter) {
            return out.write(*switch(&mut self.framebuffers.get(name).samples.clone()));
        }
        let desktop = self.has(Feature::Desktop);
        out.write(match parameter {
            DOUBLEBUFFER if desktop => self.framebuffers.is_double_buffered(name).into(),
            STEREO if desktop => 0,
            SAMPLES if desktop => Targeting!(self).samples_of(name),
            SAMPLE_BUFFERS if desktop => Targeting!(self).samples_of(name).min(1),
            IMPLEMENTATION_COLOR_READ_FORMAT if desktop => {
                Targeting!(self).color_read_tokens(name)?.0
            }
            IMPLEMENTATION_COLOR_READ_TYPE if desktop => {
                Targeting!(self).color_read_tokens(name)?.1
            }
            _ => {
                let parameter = FramebufferDefault::parse(parameter, &self.setup.features)?;
                ensure!(
                    name != 0,
                    InvalidOperation,
                    "the default framebuffer has no {parameter:?} parameter"
                );
                self.framebuffers.get(name).defaults[parameter as usize]
            }
        })
    }

    #[doc(alias = "glGetFramebufferParameterivEXT")]
    pub fn get_framebuffer_buffers(
        &mut self,
        framebuffer: FramebufferRef,
        parameter: u32,
        out: ParamsOut,
    ) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        let framebuffer = self.framebuffers.get(name);
        out.write(match parameter {
            DRAW_BUFFER => framebuffer.draw_buffers[0],
            DRAW_BUFFER0..=DRAW_BUFFER7 => {
                framebuffer.draw_buffers[(parameter - DRAW_BUFFER0) as usize]
            }
            READ_BUFFER => framebuffer.read_buffer,
            _ => return Err(GlError::bad_enum(parameter, "framebuffer parameter")),
        })
    }

    #[doc(alias = "glGet{,Named}FramebufferAttachmentParameteriv{,EXT,OES}")]
    pub fn get_attachment_parameter(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        parameter: u32,
        out: ParamsOut,
    ) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        let slot = if name == 0 {
            drawable_slot(&self.setup, attachment)?
        } else {
            attachment_slots(&self.setup, attachment)?[0]
        };
        let attachments = &self.framebuffers.get(name).attachments;
        if attachment == DEPTH_STENCIL_ATTACHMENT {
            let same = match (&attachments[DEPTH_SLOT], &attachments[STENCIL_SLOT]) {
                (Some(depth), Some(stencil)) => depth.is_same_object(stencil),
                (depth, stencil) => depth.is_none() && stencil.is_none(),
            };
            ensure!(same, InvalidOperation, "different objects are attached for depth and stencil");
            let has_one_type = parameter != FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE;
            ensure!(has_one_type, InvalidOperation, "depth and stencil have two types");
        }
        let formats = self.framebuffers.formats_at(name, slot);
        let (kind, object) = match &attachments[slot] {
            Some(Attachment::Renderbuffer(renderbuffer)) => (RENDERBUFFER, renderbuffer.name()),
            Some(Attachment::Texture { texture, .. }) => (TEXTURE, texture.name()),
            None if formats.is_some() => (FRAMEBUFFER_DEFAULT, 0),
            None => (NONE, 0),
        };
        let modern = self.has(Feature::Desktop) || self.has(Feature::Es30);
        let value = match (parameter, &attachments[slot]) {
            (FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => Some(kind),
            (_, None) if !modern => None,
            (FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, _) => {
                Some(object).filter(|_| kind != FRAMEBUFFER_DEFAULT)
            }
            _ if kind == NONE => {
                bail!(InvalidOperation, "nothing is attached at {}", enums::name(attachment))
            }
            (
                FRAMEBUFFER_ATTACHMENT_TEXTURE_SAMPLES_EXT,
                Some(Attachment::Texture { implicit_samples, .. }),
            ) if self.has(Feature::EXT_multisampled_render_to_texture) => Some(*implicit_samples),
            (
                FRAMEBUFFER_ATTACHMENT_TEXTURE_NUM_VIEWS_OVR,
                Some(Attachment::Texture { views, .. }),
            ) if self.has(Feature::OVR_multiview) => Some(*views),
            (
                FRAMEBUFFER_ATTACHMENT_TEXTURE_BASE_VIEW_INDEX_OVR,
                Some(Attachment::Texture { views, layer, .. }),
            ) if self.has(Feature::OVR_multiview) => {
                if *views == 0 {
                    Some(0)
                } else {
                    *layer
                }
            }
            (_, Some(Attachment::Texture { texture, level, layer, .. })) => {
                texture_parameter(parameter, texture.target(), *level, *layer)
                    .or_else(|| format_parameter(parameter, formats, slot))
            }
            _ => format_parameter(parameter, formats, slot),
        };
        out.write(
            value.ok_or_else(|| GlError::bad_enum(parameter, "parameter of this attachment"))?,
        )
    }
}

/// The attachment point of the default framebuffer that a token names. Slot 2 is always empty.
fn drawable_slot(setup: &Setup, attachment: u32) -> GlResult<usize> {
    let (desktop, has_queries) = (setup.has(Feature::Desktop), setup.has(Feature::Es30));
    ensure!(desktop || has_queries, InvalidOperation, "the default framebuffer has no attachments");
    Ok(match attachment {
        BACK => 0,
        FRONT | FRONT_LEFT if desktop => 0,
        BACK_LEFT if desktop => 1,
        FRONT_RIGHT | BACK_RIGHT if desktop => 2,
        DEPTH => DEPTH_SLOT,
        STENCIL => STENCIL_SLOT,
        _ => return Err(GlError::bad_enum(attachment, "buffer of the default framebuffer")),
    })
}

fn texture_parameter(
    parameter: u32,
    target: Target,
    level: u32,
    layer: Option<u32>,
) -> Option<u32> {
    let (face, slice) = if target == Target::Cube { (layer, None) } else { (None, layer) };
    Some(match parameter {
        FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => level,
        FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => {
            face.map_or(NONE, |face| TEXTURE_CUBE_MAP_POSITIVE_X + face)
        }
        FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => slice.unwrap_or(0),
        FRAMEBUFFER_ATTACHMENT_LAYERED => layer.is_none().into(),
        _ => return None,
    })
}

fn format_parameter(parameter: u32, formats: Option<Formats>, slot: usize) -> Option<u32> {
    let bits = formats.map_or(ChannelBits::default(), rendered_bits);
    let internal = formats.map(|(internal, _)| internal);
    Some(match parameter {
        FRAMEBUFFER_ATTACHMENT_RED_SIZE => bits.red.into(),
        FRAMEBUFFER_ATTACHMENT_GREEN_SIZE => bits.green.into(),
        FRAMEBUFFER_ATTACHMENT_BLUE_SIZE => bits.blue.into(),
        FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => bits.alpha.into(),
        FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => bits.depth.into(),
        FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits.stencil.into(),
        FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING if internal.is_some_and(InternalFormat::is_srgb) => {
            SRGB
        }
        FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => LINEAR,
        FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE if slot == STENCIL_SLOT => UNSIGNED_INT,
        FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => {
            internal.map_or(NONE, |internal| internal.numeric().token())
        }
        _ => return None,
    })
}
