//! Buffer textures.

use std::ops::Range;
use std::sync::Arc;

use super::format::TextureFormat;
use super::sampling::shader_scalar;
use super::{Subject, Target};
use crate::enums;
use crate::format::{Arrangement, BaseFormat, Format, InternalFormat, Numeric};
use crate::gl::buffer::Buffer;
use crate::gl::get::Query;
use crate::gl::{Context, Feature, Features, GlError, GlResult};
use crate::gpu;
use crate::shader::generate::BufferSwizzle;
use crate::shader::ir::Scalar;

pub struct BufferRange {
    pub buffer: Option<Arc<Buffer>>,
    pub token: u32,
    /// `None` without a buffer.
    pub format: Option<TextureFormat>,
    pub offset: usize,
    /// `None` follows the size of the buffer.
    pub size: Option<usize>,
    /// The last view, with the store and the format that it was made for.
    view: Option<(Arc<gpu::Buffer>, Format, Arc<gpu::BufferView>)>,
}

/// How a buffer holds texels of the format, if it may: table 8.16 of OpenGL 4.6.
pub fn texel_format(internal: &InternalFormat) -> Option<Format> {
    let stored = internal.storage[0].info();
    let bits = stored.color_bits[0];
    let channels = internal.base.channel_mask().count_ones() as usize;
    let is_exact = match internal.base {
        base if base.is_legacy() => !HINTED_SIZES.contains(&internal.token),
        BaseFormat::Rgb => bits == 32,
        _ => internal.view_class != 0,
    };
    if !is_exact || !internal.is_sized() || stored.numeric == Numeric::Snorm || stored.srgb {
        return None;
    }
    Format::ALL.iter().copied().filter(|_| stored.arrangement == Arrangement::Rgba).find(|format| {
        (format.numeric(), format.channels(), format.info().color_bits[0])
            == (stored.numeric, channels, bits)
    })
}

/// The sized legacy formats whose channels are not whole bytes.
static HINTED_SIZES: [u32; 10] = [
    enums::ALPHA4,
    enums::ALPHA12,
    enums::LUMINANCE4,
    enums::LUMINANCE12,
    enums::INTENSITY4,
    enums::INTENSITY12,
    enums::LUMINANCE4_ALPHA4,
    enums::LUMINANCE6_ALPHA2,
    enums::LUMINANCE12_ALPHA4,
    enums::LUMINANCE12_ALPHA12,
];

impl BufferRange {
    pub fn new(features: &Features) -> Self {
        let token =
            if features.has(Feature::Compatibility) { enums::LUMINANCE8 } else { enums::R8 };
        Self { buffer: None, token, format: None, offset: 0, size: None, view: None }
    }

    /// A device's buffer views have no swizzle, so the shader spreads the channels of legacy formats.
    pub fn swizzle(&self) -> BufferSwizzle {
        match self.format.map(|format| format.base()) {
            Some(BaseFormat::Alpha) => BufferSwizzle::Alpha,
            Some(BaseFormat::Luminance) => BufferSwizzle::Luminance,
            Some(BaseFormat::LuminanceAlpha) => BufferSwizzle::LuminanceAlpha,
            Some(BaseFormat::Intensity) => BufferSwizzle::Intensity,
            _ => BufferSwizzle::None,
        }
    }

    /// The bytes of the whole texels that lie in both the range and the buffer.
    pub fn bytes(&self, format: Format, limits: &gpu::Limits) -> Range<usize> {
        let available =
            self.buffer.as_ref().map_or(0, |buffer| buffer.size().saturating_sub(self.offset));
        let texels = available.min(self.size.unwrap_or(available)) / format.block_bytes();
        self.offset..self.offset + texels.min(max_texels(limits) as usize) * format.block_bytes()
    }

    /// The texels as `format`, unless there are none.
    pub fn view(
        &mut self,
        format: Format,
        limits: &gpu::Limits,
    ) -> GlResult<Option<Arc<gpu::BufferView>>> {
        let bytes = self.bytes(format, limits);
        let Some(store) =
            self.buffer.as_ref().filter(|_| !bytes.is_empty()).map(|buffer| buffer.storage())
        else {
            return Ok(None);
        };
        if !self.view.as_ref().is_some_and(|view| Arc::ptr_eq(&view.0, &store) && view.1 == format)
        {
            let view = gpu::BufferView::new(&store, format, bytes)?;
            self.view = Some((store, format, view));
        }
        Ok(self.view.as_ref().map(|view| view.2.clone()))
    }

    pub fn sampled_view(
        &mut self,
        scalar: Scalar,
        limits: &gpu::Limits,
    ) -> GlResult<Option<Arc<gpu::BufferView>>> {
        match self.format.map(|format| format.storage) {
            Some(format) if shader_scalar(format.numeric()) == scalar => self.view(format, limits),
            _ => Ok(None),
        }
    }
}

pub fn max_texels(limits: &gpu::Limits) -> u32 {
    limits.texel_buffer_elements.min(1 << 27)
}

impl Context {
    #[doc(alias = "gl{Tex,Texture,MultiTex}Buffer{,EXT}")]
    pub fn tex_buffer(&mut self, texture: Subject, format: u32, buffer: u32) -> GlResult {
        self.attach_buffer(texture, format, buffer, None)
    }

    #[doc(alias = "gl{Tex,Texture}BufferRange{,EXT}")]
    pub fn tex_buffer_range(
        &mut self,
        texture: Subject,
        format: u32,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> GlResult {
        self.attach_buffer(texture, format, buffer, Some((offset, size)))
    }

    fn attach_buffer(
        &mut self,
        subject: Subject,
        token: u32,
        name: u32,
        range: Option<(isize, isize)>,
    ) -> GlResult {
        let texture = self.select_whole_texture(subject, |target| target == Target::Buffer)?;
        let is_offered = |internal: &&InternalFormat| {
            !internal.base.is_legacy() || self.has(Feature::Compatibility)
        };
        let internal = self.find_internal_format(token).filter(is_offered);
        let format = internal.and_then(|internal| {
            Some(TextureFormat { internal, storage: texel_format(internal)? })
        });
        let format = format.ok_or_else(|| GlError::bad_enum(token, "buffer texture format"))?;
        let buffer = (name != 0).then(|| self.named_buffer(name)).transpose()?;
        let format = buffer.is_some().then_some(format);
        let mut attached = BufferRange { buffer, token, format, offset: 0, size: None, view: None };
        if let (Some(buffer), Some((offset, size))) = (&attached.buffer, range) {
            let is_inside =
                offset >= 0 && size > 0 && offset as usize + size as usize <= buffer.size();
            ensure!(
                is_inside,
                InvalidValue,
                "{size} bytes at {offset} are not inside buffer {name}"
            );
            let alignment = self.capabilities().limits.texel_buffer_alignment as usize;
            ensure!(
                (offset as usize).is_multiple_of(alignment),
                InvalidValue,
                "{offset} is not a multiple of {alignment}"
            );
            (attached.offset, attached.size) = (offset as usize, Some(size as usize));
        }
        self.shared.textures.note_emulation(attached.swizzle() != BufferSwizzle::None);
        self.change_texture(&texture).buffer = attached;
        Ok(())
    }

    fn active_buffer_range(&self) -> (u32, u32) {
        let state = self.textures.bound(self.textures.active_unit, Target::Buffer).lock();
        (state.buffer.buffer.as_ref().map_or(0, |buffer| buffer.name), state.buffer.token)
    }
}

pub static QUERIES: &[Query] = queries! {
    MAX_TEXTURE_BUFFER_SIZE if ARB_texture_buffer_object => |c| max_texels(&c.capabilities().limits),
    TEXTURE_BUFFER_OFFSET_ALIGNMENT if ARB_texture_buffer_range => |c| c.capabilities().limits.texel_buffer_alignment,
    TEXTURE_BUFFER_DATA_STORE_BINDING if ARB_texture_buffer_object => |c| c.active_buffer_range().0,
    TEXTURE_BUFFER_FORMAT_ARB if Desktop => |c| c.active_buffer_range().1,
};
