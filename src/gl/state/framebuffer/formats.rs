//! The formats of a framebuffer's buffers, which it has whether or not it is complete.

use super::attachment::{DEPTH_SLOT, STENCIL_SLOT};
use super::drawable::DrawableBuffer;
use super::{Role, State};
use crate::enums::*;
use crate::format::{Aspect, ChannelBits, Format, InternalFormat, Numeric};

/// An internal format, and the storage that holds it.
pub type Formats = (&'static InternalFormat, Format);

impl State {
    pub fn is_double_buffered(&self, name: u32) -> bool {
        name == 0
            && self.drawable(Role::Draw).is_some_and(|drawable| drawable.config().double_buffered)
    }

    pub fn accumulation_bits(&self) -> u8 {
        let drawable = self.drawable(Role::Draw).filter(|_| self.bound(Role::Draw) == 0);
        if drawable.is_some_and(|drawable| drawable.config().accumulation) { 16 } else { 0 }
    }

    /// Whether no draw buffer is floating-point, for `GL_FIXED_ONLY`.
    pub fn draws_fixed_point(&self) -> bool {
        !self.draws_to_any(|internal| internal.numeric() == Numeric::Float)
    }

    pub fn draws_to_any(&self, test: fn(&InternalFormat) -> bool) -> bool {
        let name = self.bound(Role::Draw);
        let framebuffer = self.get(name);
        let selected = framebuffer
            .draw_buffers
            .iter()
            .fold(0, |set, &buffer| set | self.selected_buffers(name, Role::Draw, buffer));
        let drawn = (0..DEPTH_SLOT).filter(|slot| selected >> slot & 1 != 0);
        drawn.filter_map(|slot| self.formats_at(name, slot)).any(|(internal, _)| test(internal))
    }

    /// The formats at an attachment point, whether or not the framebuffer is complete.
    pub fn formats_at(&self, name: u32, slot: usize) -> Option<Formats> {
        if name != 0 {
            let surface = self.get(name).attachments[slot].as_ref()?.image()?.surface;
            return Some((surface.internal, surface.format));
        }
        let drawable = self.drawable(Role::Draw)?;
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
        let name = self.bound(Role::Draw);
        let slot = match aspect {
            Aspect::Color if name == 0 => 0,
            Aspect::Color => self
                .selected_buffers(name, Role::Draw, self.draw_buffers()[0])
                .checked_ilog2()? as usize,
            Aspect::Depth => DEPTH_SLOT,
            Aspect::Stencil => STENCIL_SLOT,
        };
        self.formats_at(name, slot)
    }

    pub fn draw_bits(&self, aspect: Aspect) -> ChannelBits {
        self.draw_formats(aspect).map_or(ChannelBits::default(), rendered_bits)
    }

    pub fn signed_components(&self) -> [bool; 4] {
        let Some((internal, storage)) = self.draw_formats(Aspect::Color) else { return [false; 4] };
        let signed = !matches!(internal.numeric(), Numeric::Unorm | Numeric::Uint)
            && internal.token != R11F_G11F_B10F;
        internal.swizzle(storage).map(|channel| signed && (channel as usize) < 4)
    }
}

/// Luminance and intensity are rendered as red.
pub fn rendered_bits((internal, storage): Formats) -> ChannelBits {
    let bits = internal.bits(storage);
    ChannelBits { red: bits.red.max(bits.luminance).max(bits.intensity), ..bits }
}
