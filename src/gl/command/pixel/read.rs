//! `glReadPixels`.

use crate::client::Out;
use crate::enums::*;
use crate::format::{Aspect, ClientFormat, Numeric, PixelClass};
use crate::gl::argument::Capacity;
use crate::gl::operation::targets::Targeting;
use crate::gl::operation::transfer::PixelTransfer;
use crate::gl::state::surface::{Surface, intersect};
use crate::gl::{Context, GlResult};
use crate::gpu::Rect;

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
    #[doc(alias = "glRead{,n}Pixels{,ARB}")]
    pub fn read_pixels(
        &mut self,
        area: Rect,
        [format, kind]: [u32; 2],
        buf_size: Option<Capacity>,
        pixels: Out<u8>,
    ) -> GlResult {
        let client = self.setup.client_format(format, kind)?;
        let sources = Targeting!(self).pixel_sources()?;
        let has_colors = client.class() != PixelClass::ColorIndex;
        ensure!(has_colors, InvalidOperation, "the read buffer holds no colour indices");
        let aspects = client.base().aspects();
        let surface = sources.require(aspects[0])?;
        aspects.iter().try_for_each(|&aspect| sources.require(aspect).map(drop))?;
        let same_kind = (client.class() == PixelClass::Integer) == surface.internal.is_integer();
        ensure!(
            same_kind,
            InvalidOperation,
            "integer buffers and integer formats only go with each other"
        );
        if self.setup.features.is_es() && !es_reads(surface, client) {
            let preferred = aspects == [Aspect::Color]
                && Targeting!(self).preferred_read_tokens()? == (format, kind);
            ensure!(
                preferred,
                InvalidOperation,
                "this buffer cannot be read with that format and type"
            );
        }
        let size = [area.width, area.height, 1];
        let destination =
            PixelTransfer!(self).pack_destination(client, size, 2, pixels, buf_size)?;
        let Some(mut destination) = destination else { return Ok(()) };
        destination.inverted = self.pixel.store.pack_invert;

        // Pixels outside the framebuffer are left as they are.
        let Some(clipped) = intersect(area, sources.bounds) else { return Ok(()) };
        let offset = [clipped.x.abs_diff(area.x), clipped.y.abs_diff(area.y), 0];
        let destination = destination.cropped(offset, [clipped.width, clipped.height, 1]);
        let (surface, clipped) = PixelTransfer!(self).readable(surface, clipped, &destination)?;
        PixelTransfer!(self).download_surface(&surface, clipped, &destination)
    }
}
