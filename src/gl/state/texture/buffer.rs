//! Buffer textures.

use std::ops::Range;
use std::sync::Arc;

use super::State;
use super::format::TextureFormat;
use super::sampling::shader_scalar;
use super::target::Target;
use crate::format::{BaseFormat, Format};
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
