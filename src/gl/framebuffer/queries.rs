//! What programs can ask about framebuffers and their attachments.

use super::attachment::{Attachment, DEPTH_SLOT, STENCIL_SLOT};
use super::drawable::DrawableBuffer;
use super::object::FramebufferDefault;
use super::{FramebufferRef, Role};
use crate::client::Out;
use crate::enums::{self, *};
use crate::format::{Aspect, ChannelBits, Format, InternalFormat, Numeric};
use crate::gl::get::{Query, Read, Tables};
use crate::gl::texture::Target;
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult, ParamsOut, Value};

pub static TABLES: Tables = Tables { queries: &[STATE, OF_IMAGES], switches: &[] };

const STATE: &[Query] = queries! {
    DRAW_FRAMEBUFFER_BINDING => |c| c.framebuffers.bound(Role::Draw),
    READ_FRAMEBUFFER_BINDING if Desktop | Es30 => |c| c.framebuffers.bound(Role::Read),
    RENDERBUFFER_BINDING => |c| c.framebuffers.renderbuffer.as_ref().map_or(0, |bound| bound.name()),
    DRAW_BUFFER if Desktop => |c| c.current_draw_buffers()[0],
    DRAW_BUFFER0 if Shaders => |c| c.current_draw_buffers()[0],
    DRAW_BUFFER1 if Shaders => |c| c.current_draw_buffers()[1],
    DRAW_BUFFER2 if Shaders => |c| c.current_draw_buffers()[2],
    DRAW_BUFFER3 if Shaders => |c| c.current_draw_buffers()[3],
    DRAW_BUFFER4 if Shaders => |c| c.current_draw_buffers()[4],
    DRAW_BUFFER5 if Shaders => |c| c.current_draw_buffers()[5],
    DRAW_BUFFER6 if Shaders => |c| c.current_draw_buffers()[6],
    DRAW_BUFFER7 if Shaders => |c| c.current_draw_buffers()[7],
    READ_BUFFER if Desktop | Es30 => |c| c.current_read_buffer(),
    DOUBLEBUFFER if Desktop => |c| c.is_double_buffered(c.framebuffers.bound(Role::Draw)),
    STEREO if Desktop => |_| false,
    AUX_BUFFERS if Compatibility => |_| 0,
    RGBA_MODE if Compatibility => |_| true,
    INDEX_MODE if Compatibility => |_| false,
    INDEX_BITS if Compatibility => |_| 0,
    ACCUM_RED_BITS if Compatibility => |c| c.accumulation_bits(),
    ACCUM_GREEN_BITS if Compatibility => |c| c.accumulation_bits(),
    ACCUM_BLUE_BITS if Compatibility => |c| c.accumulation_bits(),
    ACCUM_ALPHA_BITS if Compatibility => |c| c.accumulation_bits(),
    MAX_COLOR_ATTACHMENTS if Shaders => |c| c.limits.max_draw_buffers,
    MAX_RENDERBUFFER_SIZE => |c| c.max_renderbuffer_size(),
    MAX_FRAMEBUFFER_WIDTH if ARB_framebuffer_no_attachments => |c| c.capabilities().limits.framebuffer_size[0],
    MAX_FRAMEBUFFER_HEIGHT if ARB_framebuffer_no_attachments => |c| c.capabilities().limits.framebuffer_size[1],
    MAX_FRAMEBUFFER_LAYERS if ARB_framebuffer_no_attachments => |c| c.capabilities().limits.framebuffer_layers,
    MAX_FRAMEBUFFER_SAMPLES if ARB_framebuffer_no_attachments => |c| c.max_framebuffer_samples(),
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
    of_images(SAMPLES, &[], |c| Ok(c.draw_samples().into())),
    of_images(SAMPLE_BUFFERS, &[], |c| Ok((c.draw_samples() != 0).into())),
    of_images(RED_BITS, NOT_CORE, |c| Ok(c.draw_bits(Aspect::Color).red.into())),
    of_images(GREEN_BITS, NOT_CORE, |c| Ok(c.draw_bits(Aspect::Color).green.into())),
    of_images(BLUE_BITS, NOT_CORE, |c| Ok(c.draw_bits(Aspect::Color).blue.into())),
    of_images(ALPHA_BITS, NOT_CORE, |c| Ok(c.draw_bits(Aspect::Color).alpha.into())),
    of_images(DEPTH_BITS, NOT_CORE, |c| Ok(c.draw_bits(Aspect::Depth).depth.into())),
    of_images(STENCIL_BITS, NOT_CORE, |c| Ok(c.draw_bits(Aspect::Stencil).stencil.into())),
    of_images(RGBA_FLOAT_MODE_ARB, &[Feature::Compatibility], |c| {
        Ok((!c.draw_buffers_are_fixed_point()).into())
    }),
    of_images(RGBA_INTEGER_MODE_EXT, &[Feature::Desktop], |c| {
        Ok(c.draws_to_any(InternalFormat::is_integer).into())
    }),
    of_images(FRAMEBUFFER_SRGB_CAPABLE_EXT, &[Feature::Desktop], |c| {
        Ok(c.draws_to_any(InternalFormat::is_srgb).into())
    }),
    of_images(RGBA_SIGNED_COMPONENTS_EXT, &[Feature::Desktop], |c| {
        Ok(c.signed_components().into())
    }),
    of_images(IMPLEMENTATION_COLOR_READ_FORMAT, &[], |c| {
        Ok(c.color_read_tokens(c.framebuffers.bound(Role::Read))?.0.into())
    }),
    of_images(IMPLEMENTATION_COLOR_READ_TYPE, &[], |c| {
        Ok(c.color_read_tokens(c.framebuffers.bound(Role::Read))?.1.into())
    }),
];

/// Vulkan's standard sample positions for 2, 4, 8 and 16 samples in turn. Each is two hexadecimal
/// digits: x and y in sixteenths of a pixel.
const SAMPLE_POSITIONS: [u8; 30] = [
    0xCC, 0x44, 0x62, 0xE6, 0x2A, 0xAE, 0x95, 0x7B, 0xD9, 0x53, 0x3D, 0x17, 0xBF, 0xF1, 0x99, 0x75,
    0x5A, 0xC7, 0x36, 0xAD, 0xDB, 0xB3, 0x6E, 0x81, 0x42, 0x2C, 0x08, 0xF4, 0xEF, 0x10,
];

/// An internal format, and the storage that holds it.
type Formats = (&'static InternalFormat, Format);

impl Context {
    fn is_double_buffered(&self, name: u32) -> bool {
        name == 0
            && self
                .framebuffers
                .drawable(Role::Draw)
                .is_some_and(|drawable| drawable.config().double_buffered)
    }

    fn accumulation_bits(&self) -> u8 {
        let drawable = self
            .framebuffers
            .drawable(Role::Draw)
            .filter(|_| self.framebuffers.bound(Role::Draw) == 0);
        if drawable.is_some_and(|drawable| drawable.config().accumulation) { 16 } else { 0 }
    }

    fn samples_of(&mut self, name: u32) -> u32 {
        self.complete(name, Role::Draw).map_or(0, |complete| complete.samples)
    }

    /// `GL_SAMPLES`.
    pub(in crate::gl) fn draw_samples(&mut self) -> u32 {
        self.samples_of(self.framebuffers.bound(Role::Draw))
    }

    /// Whether no draw buffer is floating-point, for `GL_FIXED_ONLY`.
    pub(in crate::gl) fn draw_buffers_are_fixed_point(&self) -> bool {
        !self.draws_to_any(|internal| internal.numeric() == Numeric::Float)
    }

    fn draws_to_any(&self, test: fn(&InternalFormat) -> bool) -> bool {
        let name = self.framebuffers.bound(Role::Draw);
        let framebuffer = self.framebuffers.get(name);
        let selected = framebuffer
            .draw_buffers
            .iter()
            .fold(0, |set, &buffer| set | self.selected_buffers(name, Role::Draw, buffer));
        let drawn = (0..DEPTH_SLOT).filter(|slot| selected >> slot & 1 != 0);
        drawn.filter_map(|slot| self.formats_at(name, slot)).any(|(internal, _)| test(internal))
    }

    /// The formats at an attachment point, whether or not the framebuffer is complete.
    fn formats_at(&self, name: u32, slot: usize) -> Option<Formats> {
        if name != 0 {
            let surface = self.framebuffers.get(name).attachments[slot].as_ref()?.image()?.surface;
            return Some((surface.internal, surface.format));
        }
        let drawable = self.framebuffers.drawable(Role::Draw)?;
        drawable.formats(match slot {
            0 => DrawableBuffer::Front,
            1 => DrawableBuffer::Back,
            DEPTH_SLOT if drawable.config().depth_bits != 0 => DrawableBuffer::DepthStencil,
            STENCIL_SLOT if drawable.config().stencil_bits != 0 => DrawableBuffer::DepthStencil,
            _ => return None,
        })
    }

    /// Of the draw framebuffer's depth buffer, stencil buffer or first draw buffer.
    fn draw_formats(&self, aspect: Aspect) -> Option<Formats> {
        let name = self.framebuffers.bound(Role::Draw);
        let slot = match aspect {
            Aspect::Color if name == 0 => 0,
            Aspect::Color => self
                .selected_buffers(name, Role::Draw, self.current_draw_buffers()[0])
                .checked_ilog2()? as usize,
            Aspect::Depth => DEPTH_SLOT,
            Aspect::Stencil => STENCIL_SLOT,
        };
        self.formats_at(name, slot)
    }

    fn draw_bits(&self, aspect: Aspect) -> ChannelBits {
        self.draw_formats(aspect).map_or(ChannelBits::default(), rendered_bits)
    }

    fn signed_components(&self) -> [bool; 4] {
        let Some((internal, storage)) = self.draw_formats(Aspect::Color) else { return [false; 4] };
        let signed = !matches!(internal.numeric(), Numeric::Unorm | Numeric::Uint)
            && internal.token != R11F_G11F_B10F;
        internal.swizzle(storage).map(|channel| signed && (channel as usize) < 4)
    }

    /// `GL_IMPLEMENTATION_COLOR_READ_FORMAT` and `GL_IMPLEMENTATION_COLOR_READ_TYPE`.
    pub(in crate::gl) fn color_read_tokens(&mut self, name: u32) -> GlResult<(u32, u32)> {
        let sources = self
            .sources_of(name)
            .map_err(|cause| error!(InvalidOperation, "{}", cause.message()))?;
        let surface = sources.require(Aspect::Color)?;
        Ok(match surface.format.to_linear() {
            Format::R8G8B8A8Unorm | Format::B8G8R8A8Unorm => (RGBA, UNSIGNED_BYTE),
            _ => surface.internal.natural_client_tokens(),
        })
    }

    #[doc(alias = "glGetMultisamplefv")]
    pub fn get_multisample(&mut self, parameter: u32, index: u32, position: Out<f32>) -> GlResult {
        ensure!(
            parameter == SAMPLE_POSITION,
            InvalidEnum,
            "the parameter must be GL_SAMPLE_POSITION"
        );
        let samples = self.draw_samples();
        ensure!(index < samples.max(1), InvalidValue, "sample {index} is not below {samples}");
        let digits = samples
            .checked_sub(2)
            .and_then(|first| SAMPLE_POSITIONS.get((first + index) as usize))
            .unwrap_or(&0x88);
        position.write_slice(
            &[digits >> 4, digits & 0xF].map(|sixteenths| f32::from(sixteenths) / 16.0),
        );
        Ok(())
    }

    #[doc(alias = "glGet{,Named}FramebufferParameteriv")]
    #[doc(alias = "glGetNamedFramebufferParameterivEXT")]
    pub fn get_framebuffer_parameter(
        &mut self,
        framebuffer: FramebufferRef,
        parameter: u32,
        out: ParamsOut,
    ) -> GlResult {
        let name = self.framebuffer_name(framebuffer)?;
        let desktop = self.has(Feature::Desktop);
        out.write(match parameter {
            DOUBLEBUFFER if desktop => self.is_double_buffered(name).into(),
            STEREO if desktop => 0,
            SAMPLES if desktop => self.samples_of(name),
            SAMPLE_BUFFERS if desktop => self.samples_of(name).min(1),
            IMPLEMENTATION_COLOR_READ_FORMAT if desktop => self.color_read_tokens(name)?.0,
            IMPLEMENTATION_COLOR_READ_TYPE if desktop => self.color_read_tokens(name)?.1,
            _ => {
                let parameter = FramebufferDefault::parse(parameter, &self.features)?;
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
        let name = self.framebuffer_name(framebuffer)?;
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

    /// The attachment point of the default framebuffer that a token names. Slot 2 is always empty.
    fn drawable_slot(&self, attachment: u32) -> GlResult<usize> {
        let (desktop, has_queries) = (self.has(Feature::Desktop), self.has(Feature::Es30));
        ensure!(
            desktop || has_queries,
            InvalidOperation,
            "the default framebuffer has no attachments"
        );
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

    #[doc(alias = "glGet{,Named}FramebufferAttachmentParameteriv{,EXT,OES}")]
    pub fn get_attachment_parameter(
        &mut self,
        framebuffer: FramebufferRef,
        attachment: u32,
        parameter: u32,
        out: ParamsOut,
    ) -> GlResult {
        let name = self.framebuffer_name(framebuffer)?;
        let slot = if name == 0 {
            self.drawable_slot(attachment)?
        } else {
            self.attachment_slots(attachment)?[0]
        };
        let attachments = &self.framebuffers.get(name).attachments;
        if attachment == DEPTH_STENCIL_ATTACHMENT {
            let same = match (&attachments[DEPTH_SLOT], &attachments[STENCIL_SLOT]) {
                (Some(depth), Some(stencil)) => depth.is_same_object(stencil),
                (depth, stencil) => depth.is_none() && stencil.is_none(),
            };
            ensure!(same, InvalidOperation, "different objects are attached for depth and stencil");
            ensure!(
                parameter != FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
                InvalidOperation,
                "depth and stencil have two types"
            );
        }
        let formats = self.formats_at(name, slot);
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
            (_, Some(Attachment::Texture { texture, level, layer })) => {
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

/// Luminance and intensity are rendered as red.
fn rendered_bits((internal, storage): Formats) -> ChannelBits {
    let bits = internal.bits(storage);
    ChannelBits { red: bits.red.max(bits.luminance).max(bits.intensity), ..bits }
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
