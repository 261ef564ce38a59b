//! The rules for copying from the read buffer to a texture.

use super::Targeting;
use crate::enums;
use crate::format::{Aspect, ChannelBits, Dialect, InternalFormat, Numeric};
use crate::gl::state::texture::TextureFormat;
use crate::gl::{Feature, GlResult};

impl Targeting<'_> {
    /// Checks that the read framebuffer can be copied to a texture of this format.
    fn check_copy_source(&mut self, internal: &InternalFormat) -> GlResult {
        let sources = self.pixel_sources()?;
        let es = self.setup.features.is_es();
        for &aspect in internal.base.aspects() {
            let source = sources.require(aspect)?.internal;
            let suits = if aspect != Aspect::Color {
                !es
            } else if es {
                let has_channels = internal.base.channel_mask() & !source.base.channel_mask() == 0;
                let unsized_float = !internal.is_sized() && source.numeric() == Numeric::Float;
                let same_kind = internal.numeric() == source.numeric()
                    || (unsized_float && !self.setup.has(Feature::Es30));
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
    pub fn check_copy_sizes(&mut self, internal: &InternalFormat) -> GlResult {
        if self.setup.dialect() != Dialect::Es || !self.setup.has(Feature::Es30) {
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

    pub fn check_copy(&mut self, format: TextureFormat) -> GlResult {
        self.check_copy_source(format.internal)?;
        let is_refused = self.setup.features.is_es() && format.blocks().is_some();
        ensure!(!is_refused, InvalidOperation, "nothing can be copied to a compressed image");
        format.check_encodable()
    }
}
