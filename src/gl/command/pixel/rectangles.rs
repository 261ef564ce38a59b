//! `glDrawPixels` and `glCopyPixels`.

use crate::client::In;
use crate::enums;
use crate::format::{BaseFormat, PixelClass};
use crate::gl::operation::draw::{Drawing, Origin};
use crate::gl::operation::targets::Targeting;
use crate::gl::operation::transfer::PixelTransfer;
use crate::gl::state::surface::intersect;
use crate::gl::{Context, GlResult};
use crate::gpu::Rect;

gl_enum! {
    pub enum CopiedBuffer {
        Color = COLOR,
        Depth = DEPTH,
        Stencil = STENCIL,
        DepthStencil = DEPTH_STENCIL,
        DepthStencilToRgba = DEPTH_STENCIL_TO_RGBA_NV,
        DepthStencilToBgra = DEPTH_STENCIL_TO_BGRA_NV,
    }
}

impl Context {
    #[doc(alias = "glDrawPixels")]
    pub fn draw_pixels(
        &mut self,
        [width, height]: [u32; 2],
        [format, kind]: [u32; 2],
        pixels: In<u8>,
    ) -> GlResult {
        let integer = self
            .setup
            .client_format(format, enums::INT)
            .is_ok_and(|client| client.class() == PixelClass::Integer);
        ensure!(!integer, InvalidOperation, "integer pixels cannot be drawn");
        let client = self.setup.client_format(format, kind)?;
        let targets = Targeting!(self).rectangle_targets(client.base())?;
        let source = PixelTransfer!(self).unpack_source(client, [width, height, 1], 2, pixels)?;
        let Some(source) =
            source.filter(|_| self.legacy.pixels_are_rendered(enums::DRAW_PIXEL_TOKEN))
        else {
            return Ok(());
        };
        let whole = Rect { x: 0, y: 0, width, height };
        Drawing!(self).draw_rectangle(Origin::Client(source), whole, whole, client.base(), &targets)
    }

    #[doc(alias = "glCopyPixels")]
    pub fn copy_pixels(&mut self, whole: Rect, buffer: CopiedBuffer) -> GlResult {
        let (base, drawn) = match buffer {
            CopiedBuffer::Color => (BaseFormat::Rgba, BaseFormat::Rgba),
            CopiedBuffer::Depth => (BaseFormat::Depth, BaseFormat::Depth),
            CopiedBuffer::Stencil => (BaseFormat::Stencil, BaseFormat::Stencil),
            CopiedBuffer::DepthStencil => (BaseFormat::DepthStencil, BaseFormat::DepthStencil),
            _ => (BaseFormat::DepthStencil, BaseFormat::Rgba),
        };
        let (targets, sources) =
            (Targeting!(self).rectangle_targets(drawn)?, Targeting!(self).pixel_sources()?);
        base.aspects().iter().try_for_each(|&aspect| sources.require(aspect).map(drop))?;
        let source = sources.require(base.aspects()[0])?.layer(0).with_srgb(self.color.srgb);
        ensure!(!source.internal.is_integer(), InvalidOperation, "integer pixels cannot be copied");
        let origin = match buffer {
            CopiedBuffer::DepthStencilToRgba => Origin::DepthStencilAsColor(source, enums::RGBA),
            CopiedBuffer::DepthStencilToBgra => Origin::DepthStencilAsColor(source, enums::BGRA),
            _ => Origin::Framebuffer(source),
        };

        let rendered = self.legacy.pixels_are_rendered(enums::COPY_PIXEL_TOKEN);
        let Some(readable) = intersect(whole, sources.bounds).filter(|_| rendered) else {
            return Ok(());
        };
        Drawing!(self).draw_rectangle(origin, whole, readable, drawn, &targets)
    }
}
