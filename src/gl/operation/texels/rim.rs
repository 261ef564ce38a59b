//! The image through which samplers reach a texture's border texels.

use std::ops::Range;

use super::{Texels, allocate_storage};
use crate::gl::GlResult;
use crate::gl::state::texture::{Place, TextureImage, TextureState, Volume};
use crate::gpu::Aspects;

impl Texels<'_> {
    /// A copy of complete `levels`, twice as long on the `doubled` axes, with the border in the rest.
    pub fn doubled_copy(
        &mut self,
        state: &TextureState,
        levels: Range<u32>,
        doubled: [bool; 3],
    ) -> GlResult<Option<Place>> {
        let Some(base) = state.image(levels.start, 0) else { return Ok(None) };
        let size = [0, 1, 2].map(|axis| base.size[axis] << u32::from(doubled[axis]));
        let top = TextureImage::new(base.format, size);
        let copy = allocate_storage(self.setup, state.target, &top, levels.len() as u32)?;
        for (step, level) in (0..).zip(levels) {
            let Some(image) = state.image(level, 0) else { continue };
            let (size, border) =
                (copy.storage.level_size(step), if image.has_rim_texels() { image } else { base });
            let whole = copy.offset(step, 0).region(Volume::whole(size), Aspects::COLOR);
            let spread = |texels: &mut [u8]| border.spread_rim(doubled, size, texels);
            self.recorder.write_image(&copy.storage.image, &whole, spread)?;
            if let Some((source, inside)) = image.locate(Volume::whole(image.size)) {
                self.recorder.copy_image(source, &inside, &copy.storage.image, step, [0; 3])?;
            }
        }
        Ok(Some(copy))
    }
}
