//! Giving paletted images their colours.

use super::Texels;
use crate::gl::GlResult;
use crate::gl::state::texture::{Palette, TextureState, Volume, crop};

impl Texels<'_> {
    /// Makes the device images show the palette that applies now, unless they do already.
    pub fn apply_palette(&mut self, state: &mut TextureState) -> GlResult {
        if !state.is_paletted() {
            return Ok(());
        }
        let colored_by = state.colored_by;
        let palette = self.textures.palette_in_force().unwrap_or_else(|| state.own_palette());
        if colored_by == palette.stamp() {
            return Ok(());
        }
        let palette = palette.clone();
        for image in state.images.iter().flatten().filter(|image| image.indices.is_some()) {
            let whole = image.everything().with_border;
            let colors = palette.look_up(&image.kept_indices(whole));
            image.keep_rim(whole, &colors);
            let inside = Volume { offset: image.border, size: image.size };
            let colors = crop(Palette::FORMAT, whole.size, &colors, inside);
            self.write_texels(image, Volume::whole(image.size), &colors)?;
        }
        state.colored_by = palette.stamp();
        state.samplings.clear();
        Ok(())
    }
}
