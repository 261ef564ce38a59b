//! The read buffer as the source of `glCopyTexImage` and `glCopyTexSubImage`.

use std::sync::Arc;

use super::surface::is_target_format;
use super::{Mapping, Sampling, Surface, intersect};
use crate::enums;
use crate::format::{Aspect, ChannelBits, Dialect, InternalFormat, Numeric};
use crate::gl::{Context, Feature, GlResult};
use crate::gpu::{self, Filter, Rect};

impl Context {
    /// Checks that the read framebuffer can be copied to a texture of this format.
    pub(in crate::gl) fn check_copy_source(&mut self, internal: &InternalFormat) -> GlResult {
        let sources = self.pixel_sources()?;
        let es = self.features.is_es();
        for &aspect in internal.base.aspects() {
            let source = sources.require(aspect)?.internal;
            let suits = if aspect != Aspect::Color {
                !es
            } else if es {
                let has_channels = internal.base.channel_mask() & !source.base.channel_mask() == 0;
                let unsized_float = !internal.is_sized() && source.numeric() == Numeric::Float;
                let same_kind = internal.numeric() == source.numeric()
                    || (unsized_float && !self.has(Feature::Es30));
                has_channels
                    && same_kind
                    && internal.is_srgb() == source.is_srgb()
                    && internal.token != enums::RGB9_E5
            } else {
                internal.is_integer() == source.is_integer()
                    && (!source.is_integer() || internal.numeric() == source.numeric())
            };
            ensure!(
                suits,
                InvalidOperation,
                "{} cannot be copied to {}",
                enums::name(source.token),
                enums::name(internal.token)
            );
        }
        Ok(())
    }

    /// The further rule of `glCopyTexImage2D` in ES 3: a sized format has the read buffer's sizes.
    pub(in crate::gl) fn check_copy_sizes(&mut self, internal: &InternalFormat) -> GlResult {
        if self.dialect() != Dialect::Es || !self.has(Feature::Es30) {
            return Ok(());
        }
        let sources = self.pixel_sources()?;
        let source = sources.require(Aspect::Color)?;
        let channels =
            |bits: ChannelBits| [bits.red.max(bits.luminance), bits.green, bits.blue, bits.alpha];
        let (have, want) = (
            channels(source.internal.bits(source.format)),
            channels(internal.bits(internal.storage[0])),
        );
        let suits = if internal.is_sized() {
            want.iter().zip(have).all(|(&want, have)| want == 0 || want == have)
        } else {
            source.internal.token != enums::RGB10_A2
        };
        ensure!(
            suits,
            InvalidOperation,
            "{} has not the sizes of the read buffer",
            enums::name(internal.token)
        );
        Ok(())
    }

    /// Copies a rectangle of the read buffer to `offset` in one level of an image that holds
    /// `internal`. Texels whose pixels lie outside the read buffer are left alone.
    pub(in crate::gl) fn copy_from_read_buffer(
        &mut self,
        [x, y]: [i32; 2],
        [width, height]: [u32; 2],
        internal: &'static InternalFormat,
        image: &Arc<gpu::Image>,
        level: u32,
        offset: [u32; 3],
    ) -> GlResult {
        let sources = self.pixel_sources()?;
        let Some(from) = intersect(Rect { x, y, width, height }, sources.bounds) else {
            return Ok(());
        };
        let to =
            Rect { x: offset[0] as i32 + (from.x - x), y: offset[1] as i32 + (from.y - y), ..from };
        let format = image.description().format.to_linear();
        let destination = Surface {
            image: image.clone(),
            internal,
            format,
            level,
            first_layer: offset[2],
            layers: 1,
        };
        let aspects = internal.base.aspects();
        let surface = &sources.require(aspects[0])?.layer(0).with_srgb(false);
        let transformed =
            aspects.iter().any(|&aspect| self.pixel.transfer.changes(surface.class(aspect)));
        if !transformed && is_target_format(self.device, format) {
            let mapping = Mapping::shift([from.x - to.x, from.y - to.y]);
            let sampling =
                Sampling { surface, aspect: aspects[0], mapping, filter: Filter::Nearest };
            return self.blit_aspects(sampling, aspects, &destination, to);
        }
        self.slow_path("a copy to a texture goes through the CPU");
        for &aspect in aspects {
            let pixels =
                self.read_transferred(surface, from, aspect, destination.layout(aspect))?;
            self.recorder.write_image(image, &destination.region(to, aspect), |bytes| {
                bytes.copy_from_slice(&pixels)
            })?;
        }
        Ok(())
    }
}
