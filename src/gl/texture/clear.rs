//! `glClearTexImage` and `glInvalidateTexImage`.

use std::sync::Arc;

use super::object::{TextureImage, Volume};
use super::target::Part;
use super::{Target, Texture};
use crate::client::In;
use crate::format::{
    self, Aspect, BaseFormat, ClientFormat, Converter, Dialect, Layout, Numeric, PixelClass,
};
use crate::gl::{Context, GlResult};
use crate::gpu::{ClearValue, ColorBits, FormatFeatures};

/// The bytes of the largest texel.
const TEXEL_BYTES: usize = 16;

impl Context {
    #[doc(alias = "glClearTexImage")]
    pub fn clear_tex_image(
        &mut self,
        name: u32,
        level: u32,
        format: u32,
        kind: u32,
        data: In<u8>,
    ) -> GlResult {
        let (_, image) = self.cleared_image(name, level)?;
        self.clear_volume(&image, Volume::whole(image.size), [format, kind], data)
    }

    #[doc(alias = "glClearTexSubImage")]
    pub fn clear_tex_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        kind: u32,
        data: In<u8>,
    ) -> GlResult {
        let (target, image) = self.cleared_image(name, level)?;
        let clipped = image.clip(target.arrange([x, y, z]), target.arrange([width, height, depth]));
        let clipped =
            clipped.map_err(|outside| error!(InvalidOperation, "{}", outside.message()))?;
        self.clear_volume(&image, clipped.volume, [format, kind], data)
    }

    fn cleared_image(&self, name: u32, level: u32) -> GlResult<(Target, TextureImage)> {
        let texture = self.existing_texture(name)?;
        ensure!(
            texture.target() != Target::Buffer,
            InvalidOperation,
            "a buffer texture cannot be cleared"
        );
        let image = self.defined_image(&texture, Part::Whole, level)?;
        let internal = image.format.internal;
        let is_compressed = internal.is_compressed() || internal.is_generic_compressed();
        ensure!(!is_compressed, InvalidOperation, "a compressed texture cannot be cleared");
        Ok((texture.target(), image))
    }

    fn clear_volume(
        &mut self,
        image: &TextureImage,
        volume: Volume,
        [format, kind]: [u32; 2],
        data: In<u8>,
    ) -> GlResult {
        let client = ClientFormat::new(format, kind, self.dialect())?;
        let (base, storage) = (image.format.base(), image.format.storage);
        // Even in ES, any type may give the value.
        image.format.internal.for_upload(client, Dialect::Core)?;
        let has_both =
            (client.class() == PixelClass::DepthStencil) == (base == BaseFormat::DepthStencil);
        ensure!(has_both, InvalidOperation, "the format does not suit the texture");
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
            let is_target = self.format_features(storage).contains(FormatFeatures::COLOR_TARGET);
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

    fn invalidated_texture(&self, name: u32, level: u32) -> GlResult<Arc<Texture>> {
        let texture = self
            .find_texture(name)
            .ok_or_else(|| error!(InvalidValue, "{name} names no texture"))?;
        self.check_level(texture.target(), level).map(|()| texture)
    }

    /// Invalidation is a hint, and the texels stay as they are.
    #[doc(alias = "glInvalidateTexImage")]
    pub fn invalidate_tex_image(&mut self, name: u32, level: u32) -> GlResult {
        self.invalidated_texture(name, level).map(drop)
    }

    #[doc(alias = "glInvalidateTexSubImage")]
    pub fn invalidate_tex_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> GlResult {
        let texture = self.invalidated_texture(name, level)?;
        let (target, image) = (texture.target(), texture.lock().part(level, Part::Whole));
        let clip = |image: TextureImage| {
            image.clip(target.arrange([x, y, z]), target.arrange([width, height, depth]))
        };
        image.map(clip).transpose().map(drop)
    }
}
