//! Generating mipmaps, on the device where it can filter the format.

use std::ops::Range;
use std::sync::Arc;

use super::Texels;
use super::blocks::zeroed;
use crate::format::{self, Aspect, Layout, Texel, compressed};
use crate::gl::GlResult;
use crate::gl::state::texture::{Part, Target, Texture, TextureImage, Volume};
use crate::gpu::FormatFeatures;

impl Texels<'_> {
    /// Called after a change to the texels of `level`.
    #[inline]
    pub fn follow_base_level(&mut self, texture: &Texture, part: Part, level: u32) -> GlResult {
        let state = texture.lock();
        let parameters = &state.parameters;
        if !parameters.generate_mipmap || level != parameters.base_level {
            return Ok(());
        }
        let Some(base) =
            state.part(level, part).filter(|base| base.place.is_some() && can_filter(base))
        else {
            return Ok(());
        };
        let end = (level + state.target.levels_from(base.size)).min(parameters.max_level + 1);
        let end = state.immutable.map_or(end, |immutable| end.min(immutable.levels));
        drop(state);
        self.fill_levels(texture, part, &base, level..end)
    }

    /// Derives the rest of `levels` from the first, which is `base`.
    pub fn fill_levels(
        &mut self,
        texture: &Texture,
        part: Part,
        base: &TextureImage,
        levels: Range<u32>,
    ) -> GlResult {
        let target = texture.target();
        let levels =
            levels.start..levels.end.min(target.max_levels(&self.setup.capabilities().limits));
        if levels.len() < 2 {
            return Ok(());
        }
        if texture.immutable_levels().is_none() {
            self.define_levels(texture, part, base, levels.clone())?;
        }
        let images: Vec<_> =
            levels.clone().filter_map(|level| texture.lock().part(level, part)).collect();
        let Some((image, region)) =
            images.first().and_then(|base| base.locate(Volume::whole(base.size)))
        else {
            return Ok(());
        };
        let blits = FormatFeatures::BLIT_SOURCE
            | FormatFeatures::BLIT_DESTINATION
            | FormatFeatures::LINEAR_FILTER;
        let storage = base.format.storage;
        let is_plain = base.format.base().is_color() && base.format.blocks().is_none();
        if !is_plain
            || storage != image.description().format
            || !self.setup.format_features(storage).contains(blits)
        {
            return self.filter_in_memory(&images);
        }
        let layers = if target == Target::D3 {
            0..1
        } else {
            region.offset[2]..region.offset[2] + region.size[2]
        };
        Ok(self.recorder.generate_mipmaps(
            image,
            region.level..region.level + images.len() as u32,
            layers,
        )?)
    }

    /// Gives a mutable texture the levels that follow from `base`, all in one storage.
    fn define_levels(
        &mut self,
        texture: &Texture,
        part: Part,
        base: &TextureImage,
        levels: Range<u32>,
    ) -> GlResult {
        let target = texture.target();
        let (parts, size) = match (target, part) {
            (Target::Cube, Part::Whole) => {
                ((0..target.faces()).map(Part::Face).collect(), [base.size[0], base.size[1], 1])
            }
            _ => (vec![part], base.size),
        };
        for (step, level) in (0..).zip(levels.clone()).skip(1) {
            for &part in &parts {
                let rim = base.rim.as_ref().map(|_| Arc::default());
                let image = TextureImage {
                    size: target.shrink(size, step),
                    place: None,
                    rim,
                    indices: None,
                    ..*base
                };
                self.define_image(texture, part, level, image)?;
            }
        }
        let face = if let Part::Face(face) = part { face } else { 0 };
        self.gather_face(texture, &mut texture.lock(), levels, face)
    }

    fn filter_in_memory(&mut self, images: &[TextureImage]) -> GlResult {
        let format = images[0].format;
        let aspect = if format.base().is_color() { Aspect::Color } else { Aspect::Depth };
        let (layout, is_srgb) =
            (Layout::stored(format.plain(), format.base(), aspect), format.storage.is_srgb());
        let mut larger = self.read_texels(&images[0], Volume::whole(images[0].size))?;
        for pair in images.windows(2) {
            let (from, to) = (pair[0].size, pair[1].size);
            let mut smaller = zeroed(
                compressed::image_size(format.plain(), to) / format.plain().block_bytes()
                    * layout.pixel_bytes(),
            )?;
            halve(&layout, is_srgb, from, &larger, to, &mut smaller);
            self.write_texels(&pair[1], Volume::whole(to), &smaller)?;
            larger = smaller;
        }
        Ok(())
    }
}

pub fn can_filter(image: &TextureImage) -> bool {
    let format = image.format;
    !format.internal.is_integer()
        && !format.base().has_stencil()
        && format.is_encodable()
        && image.indices.is_none()
}

/// A box filter over two texels of each axis that shrinks.
fn halve(
    layout: &Layout,
    is_srgb: bool,
    from: [u32; 3],
    larger: &[u8],
    to: [u32; 3],
    smaller: &mut [u8],
) {
    let (from, to) = (from.map(|side| side as usize), to.map(|side| side as usize));
    let [step_x, step_y, step_z] = [0, 1, 2].map(|axis| if to[axis] < from[axis] { 2 } else { 1 });
    let recode = |texels: &mut [Texel], transfer: fn(f64) -> f64| {
        for texel in texels.iter_mut().filter(|_| is_srgb) {
            texel[..3].iter_mut().for_each(|channel| *channel = transfer(*channel));
        }
    };
    let weight = 1.0 / (step_x * step_y * step_z) as f64;
    let row_bytes = from[0] * layout.pixel_bytes();
    let (mut row, mut sums) = (vec![[0.0; 4]; from[0]], vec![[0.0; 4]; to[0]]);
    for (index, output) in smaller.chunks_exact_mut(to[0] * layout.pixel_bytes()).enumerate() {
        sums.fill([0.0; 4]);
        for corner in 0..step_y * step_z {
            let (y, z) = (
                index % to[1] * step_y + corner % step_y,
                index / to[1] * step_z + corner / step_y,
            );
            layout.decode(&larger[(z * from[1] + y) * row_bytes..][..row_bytes], &mut row);
            recode(&mut row, format::srgb_to_linear);
            for (sum, texels) in sums.iter_mut().zip(row.chunks_exact(step_x)) {
                *sum = std::array::from_fn(|c| {
                    sum[c] + weight * texels.iter().map(|texel| texel[c]).sum::<f64>()
                });
            }
        }
        recode(&mut sums, format::linear_to_srgb);
        layout.encode(&sums, output);
    }
}
