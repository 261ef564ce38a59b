//! Reading the pixels of a surface.

use super::pack::{PixelDestination, Stored};
use super::{PixelTransfer, allocate, volume};
use crate::enums::*;
use crate::format::{
    Aspect, Converter, Format, InternalFormat, Layout, Numeric, PixelClass, Texel,
};
use crate::gl::GlResult;
use crate::gl::operation::blit::{Blitter, Sampling};
use crate::gl::state::surface::{Mapping, Surface};
use crate::gpu::{Filter, Rect};

impl PixelTransfer<'_> {
    /// The area itself, or a copy of it that has no samples, or whose format lets the device write
    /// it to a pixel buffer without making the program wait.
    pub fn readable(
        &mut self,
        surface: &Surface,
        area: Rect,
        destination: &PixelDestination,
    ) -> GlResult<(Surface, Rect)> {
        let (surface, area) = self.resolved(surface, area)?;
        let format = match destination.client.tokens() {
            (RGBA, UNSIGNED_BYTE | UNSIGNED_INT_8_8_8_8_REV) => Format::R8G8B8A8Unorm,
            (BGRA, UNSIGNED_BYTE | UNSIGNED_INT_8_8_8_8_REV) => Format::B8G8R8A8Unorm,
            _ => return Ok((surface, area)),
        };
        let to_buffer = destination.memory.client().is_none();
        let converts =
            !Converter::new(surface.layout(Aspect::Color), destination.layout()).is_copy();
        let plain =
            !self.pixel.transfer.changes(PixelClass::Color) && !surface.internal.base.is_legacy();
        let Some(internal) = InternalFormat::get(RGBA8).filter(|_| to_buffer && converts && plain)
        else {
            return Ok((surface, area));
        };
        let copy = Surface::new(self.setup.device, internal, format, [area.width, area.height], 1)?;
        let sampling = Sampling {
            surface: &surface.with_srgb(false),
            aspect: Aspect::Color,
            mapping: Mapping::shift([area.x, area.y]),
            filter: Filter::Nearest,
        };
        let bounds = copy.bounds();
        Blitter!(self).blit(sampling, &copy, bounds)?;
        Ok((copy, bounds))
    }

    pub fn download_surface(
        &mut self,
        surface: &Surface,
        area: Rect,
        destination: &PixelDestination,
    ) -> GlResult {
        let client = destination.client;
        let numeric = surface.internal.numeric();
        let transfer = self.pixel.transfer.operation(client.class());
        let sums = client.is_luminance() && surface.internal.base.channel_mask() & 0b0110 != 0;
        let may_leave_range = numeric != Numeric::Unorm || transfer.is_some() || sums;
        let clamps = client.class() == PixelClass::Color
            && !self.setup.features.is_es()
            && may_leave_range
            && self.color.clamp_read.applies(numeric != Numeric::Float);
        let operation = |texels: &mut [Texel]| {
            if let Some(transfer) = &transfer {
                transfer(texels);
            }
            for texel in texels {
                if sums {
                    texel[0] += texel[1] + texel[2];
                }
                if clamps {
                    *texel = texel.map(|value| value.clamp(0.0, 1.0));
                }
            }
        };
        let region = surface.region(area, client.base().aspects()[0]);
        let stored = Stored {
            image: &surface.image,
            region,
            format: surface.format,
            base: surface.internal.base,
        };
        destination.download(
            self.recorder,
            &stored,
            (transfer.is_some() || sums || clamps).then_some(&operation),
        )
    }

    /// An area of a surface in tight rows of `layout`, after the transfer operations.
    pub fn read_transferred(
        &mut self,
        surface: &Surface,
        area: Rect,
        aspect: Aspect,
        layout: Layout,
    ) -> GlResult<Vec<u8>> {
        let (surface, area) = self.resolved(surface, area)?;
        let mut pixels = allocate(volume([area.width, area.height, 1], layout.pixel_bytes()))?;
        let transfer = self.pixel.transfer.operation(surface.class(aspect));
        let converter =
            Converter::with_operation(surface.layout(aspect), layout, transfer.as_deref());
        self.recorder.read_image(&surface.image, &surface.region(area, aspect), |stored| {
            converter.row(stored, &mut pixels)
        })?;
        Ok(pixels)
    }

    /// The surface and the area in it, or a single-sampled copy of that area.
    fn resolved(&mut self, source: &Surface, area: Rect) -> GlResult<(Surface, Rect)> {
        if source.samples() == 0 {
            return Ok((source.clone(), area));
        }
        let copy =
            Blitter!(self).copy_of_area(&source.clone().with_srgb(self.color.srgb), area, 1)?;
        Ok((copy, Rect { x: 0, y: 0, ..area }))
    }
}
