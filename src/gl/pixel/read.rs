//! `glReadPixels`.

use super::pack::{PixelDestination, Stored};
use super::{allocate, volume};
use crate::client::Out;
use crate::enums::*;
use crate::format::{
    Aspect, ClientFormat, Converter, Format, InternalFormat, Layout, Numeric, PixelClass, Texel,
};
use crate::gl::framebuffer::{Mapping, Role, Sampling, Surface, intersect};
use crate::gl::{Context, GlResult};
use crate::gpu::{Filter, Rect};

/// The pairs that ES guarantees for a buffer, with those of the extensions that we offer.
fn es_reads(surface: &Surface, client: ClientFormat) -> bool {
    let internal = surface.internal;
    let bits = internal.bits(surface.format);
    match (client.tokens(), internal.numeric()) {
        ((DEPTH_COMPONENT, UNSIGNED_SHORT | UNSIGNED_INT), Numeric::Unorm) => true,
        ((DEPTH_COMPONENT | DEPTH_STENCIL, UNSIGNED_INT_24_8), Numeric::Unorm) => true,
        (
            (DEPTH_COMPONENT, FLOAT) | (DEPTH_STENCIL, FLOAT_32_UNSIGNED_INT_24_8_REV),
            Numeric::Float,
        ) => true,
        ((STENCIL_INDEX, UNSIGNED_BYTE), _) => true,
        ((RGBA, UNSIGNED_BYTE), Numeric::Unorm) => true,
        (
            (BGRA, UNSIGNED_BYTE | UNSIGNED_SHORT_4_4_4_4_REV | UNSIGNED_SHORT_1_5_5_5_REV),
            Numeric::Unorm,
        ) => true,
        ((RGBA, UNSIGNED_INT_2_10_10_10_REV), Numeric::Unorm) => bits.red == 10,
        ((RGBA, UNSIGNED_SHORT), Numeric::Unorm) | ((RGBA, SHORT), Numeric::Snorm) => {
            bits.red >= 16
        }
        ((RGBA, BYTE), Numeric::Snorm) => bits.red == 8,
        ((RGBA, FLOAT), Numeric::Float) => true,
        ((RGBA_INTEGER, INT), Numeric::Sint) | ((RGBA_INTEGER, UNSIGNED_INT), Numeric::Uint) => {
            true
        }
        _ => false,
    }
}

impl Context {
    #[doc(alias = "glReadPixels")]
    pub fn read_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: u32,
        kind: u32,
        pixels: Out<u8>,
    ) -> GlResult {
        self.read_rectangle(Rect { x, y, width, height }, format, kind, None, pixels)
    }

    #[doc(alias = "glReadnPixels{,ARB}")]
    pub fn read_pixels_bounded(
        &mut self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: u32,
        kind: u32,
        capacity: i32,
        pixels: Out<u8>,
    ) -> GlResult {
        self.read_rectangle(
            Rect { x, y, width, height },
            format,
            kind,
            Some(capacity.max(0) as usize),
            pixels,
        )
    }

    fn read_rectangle(
        &mut self,
        area: Rect,
        format: u32,
        kind: u32,
        capacity: Option<usize>,
        pixels: Out<u8>,
    ) -> GlResult {
        let client = self.client_format(format, kind)?;
        let sources = self.pixel_sources()?;
        ensure!(
            client.class() != PixelClass::ColorIndex,
            InvalidOperation,
            "the read buffer holds no colour indices"
        );
        let aspects = client.base().aspects();
        let surface = sources.require(aspects[0])?;
        aspects.iter().try_for_each(|&aspect| sources.require(aspect).map(drop))?;
        let same_kind = (client.class() == PixelClass::Integer) == surface.internal.is_integer();
        ensure!(
            same_kind,
            InvalidOperation,
            "integer buffers and integer formats only go with each other"
        );
        if self.features.is_es() && !es_reads(surface, client) {
            let preferred = aspects == [Aspect::Color]
                && self.color_read_tokens(self.framebuffers.bound(Role::Read))? == (format, kind);
            ensure!(
                preferred,
                InvalidOperation,
                "this buffer cannot be read with that format and type"
            );
        }
        let destination =
            self.pack_destination(client, [area.width, area.height, 1], 2, pixels, capacity)?;
        let Some(mut destination) = destination else { return Ok(()) };
        destination.inverted = self.pixel.store.pack_invert;

        // Pixels outside the framebuffer are left as they are.
        let Some(clipped) = intersect(area, sources.bounds) else { return Ok(()) };
        let offset = [clipped.x.abs_diff(area.x), clipped.y.abs_diff(area.y), 0];
        let destination = destination.cropped(offset, [clipped.width, clipped.height, 1]);
        let (surface, clipped) = self.readable(surface, clipped, &destination)?;
        self.download_surface(&surface, clipped, &destination)
    }

    /// The area itself, or a copy of it that has no samples, or whose format lets the device write
    /// it to a pixel buffer without making the program wait.
    fn readable(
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
        let copy = Surface::new(self.device, internal, format, [area.width, area.height], 1)?;
        let sampling = Sampling {
            surface: &surface.with_srgb(false),
            aspect: Aspect::Color,
            mapping: Mapping::shift([area.x, area.y]),
            filter: Filter::Nearest,
        };
        let bounds = copy.bounds();
        self.blit(sampling, &copy, bounds)?;
        Ok((copy, bounds))
    }

    fn download_surface(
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
            && !self.features.is_es()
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
            &mut self.recorder,
            &stored,
            (transfer.is_some() || sums || clamps).then_some(&operation),
        )
    }

    /// An area of a surface in tight rows of `layout`, after the transfer operations.
    pub(in crate::gl) fn read_transferred(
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
}
