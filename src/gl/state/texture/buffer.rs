//! Buffer textures.

use std::ops::Range;
use std::sync::Arc;

use super::State;
use super::format::TextureFormat;
use super::sampling::shader_scalar;
use super::target::Target;
use crate::format::{Arrangement, BaseFormat, Format, InternalFormat, Numeric};
use crate::gl::state::buffer::Buffer;
use crate::gl::{Feature, Features, GlResult};
use crate::shader::generate::BufferSwizzle;
use crate::shader::ir::Scalar;
use crate::{enums, gpu};

pub struct BufferRange {
    pub buffer: Option<Arc<Buffer>>,
    pub token: u32,
    /// `None` without a buffer.
    pub format: Option<TextureFormat>,
    pub offset: usize,
    /// `None` follows the size of the buffer.
    pub size: Option<usize>,
    /// The last view, with the store and the format that it was made for.
    pub view: Option<(Arc<gpu::Buffer>, Format, Arc<gpu::BufferView>)>,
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

impl State {
    pub fn active_buffer_range(&self) -> (u32, u32) {
        let state = self.bound(self.active_unit, Target::Buffer).lock();
        (state.buffer.buffer.as_ref().map_or(0, |buffer| buffer.name), state.buffer.token)
    }
}
