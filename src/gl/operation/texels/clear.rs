//! Filling a box of an image with one value.

use super::Texels;
use crate::client::In;
use crate::format::{Aspect, BaseFormat, ClientFormat, Converter, Dialect, Layout, Numeric};
use crate::gl::GlResult;
use crate::gl::state::texture::{TextureImage, Volume};
use crate::gpu::{ClearValue, ColorBits, FormatFeatures};
use crate::{enums, format};

/// The bytes of the largest texel.
const TEXEL_BYTES: usize = 16;

impl Texels<'_> {
    pub fn clear_volume(
        &mut self,
        image: &TextureImage,
        volume: Volume,
        [format, kind]: [u32; 2],
        data: In<u8>,
    ) -> GlResult {
        let (base, storage) = (image.format.base(), image.format.storage);
        let has_both = (format == enums::DEPTH_STENCIL) == (base == BaseFormat::DepthStencil);
        ensure!(has_both, InvalidOperation, "the format does not suit the texture");
        let client = ClientFormat::new(format, kind, self.setup.dialect())?;
        // Even in ES, any type may give the value.
        image.format.internal.for_upload(client, Dialect::Core)?;

        let Some((device_image, region)) = image.locate(volume) else { return Ok(()) };

        // A pass through the stored layout rounds and clamps the value as an upload would.
        let stored = |aspect| {
            let (layout, mut bytes, mut texel) =
                (Layout::stored(storage, base, aspect), [0; TEXEL_BYTES], [[0.0; 4]]);
            if let Ok(given) = data.bytes(client.pixel_bytes()) {
                Converter::new(client.layout(), layout.clone())
                    .row(given, &mut bytes[..layout.pixel_bytes()]);
            }
            layout.decode(&bytes[..layout.pixel_bytes()], &mut texel);
            (bytes, texel[0])
        };
        let value = if base.is_color() {
            let (bytes, color) = stored(Aspect::Color);
            let is_target =
                self.setup.format_features(storage).contains(FormatFeatures::COLOR_TARGET);
            if image.samples == 0 && (!is_target || storage != device_image.description().format) {
                let texel = &bytes[..storage.block_bytes()];
                let fill = |texels: &mut [u8]| {
                    texels.chunks_exact_mut(texel.len()).for_each(|to| to.copy_from_slice(texel))
                };
                return Ok(self.recorder.write_image(device_image, &region, fill)?);
            }
            ClearValue::Color(ColorBits(std::array::from_fn(|channel| match storage.numeric() {
                Numeric::Uint | Numeric::Sint => color[channel] as i64 as u32,
                _ if storage.is_srgb() && channel < 3 => {
                    (format::srgb_to_linear(color[channel]) as f32).to_bits()
                }
                _ => (color[channel] as f32).to_bits(),
            })))
        } else {
            let depth = if base.has_depth() { stored(Aspect::Depth).1[format::DEPTH] } else { 0.0 };
            let stencil = if base.has_stencil() { stored(Aspect::Stencil).0[0] } else { 0 };
            ClearValue::DepthStencil(depth.clamp(0.0, 1.0) as f32, stencil)
        };
        Ok(self.recorder.clear_image(device_image, &region, value)?)
    }
}
