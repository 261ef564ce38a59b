//! What GL shares with the outside: the window system's images, and Vulkan's memory and semaphores.

mod egl_image;
mod memory;
mod semaphore;

pub use egl_image::{EglImage, SharedImage};

use crate::gl::operation::texels::Texels;
use crate::gl::state::surface::Surface;
use crate::gl::state::texture::{Immutable, Part, Target, Texture, TextureImage};
use crate::gl::{Context, GlResult};
use crate::gpu::ImageKind;

/// Why a texture's image cannot become an `EGLImage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ExportError {
    #[error("the name is not that of a complete texture of this target")]
    BadTexture,
    #[error("the texture has no such level")]
    BadLevel,
}

impl From<Surface> for TextureImage {
    fn from(surface: Surface) -> Self {
        Self::from_surface(surface)
    }
}

fn check_replacement(texture: &Texture, image: &TextureImage) -> GlResult {
    let is_mutable = texture.immutable_levels().is_none();
    ensure!(is_mutable, InvalidOperation, "texture {} is immutable", texture.name());
    texture.check_no_handles()?;
    let is_flat = |surface: Surface| {
        surface.samples() == 0 && surface.image.description().kind != ImageKind::D3
    };
    ensure!(
        image.surface().is_none_or(is_flat),
        InvalidOperation,
        "the image cannot be a {:?} texture",
        texture.target()
    );
    Ok(())
}

/// Makes `image` the immutable storage of a 2D texture, as `EXT_EGL_image_storage` does.
fn use_as_storage(context: &mut Context, texture: &Texture, image: &TextureImage) -> GlResult {
    check_replacement(texture, image)?;
    let immutable = Immutable { storage_levels: 1, levels: 1, layers: 1, ..Immutable::default() };
    Texels!(context).set_all_images(texture, image, 1, Some(immutable));
    Ok(())
}

/// Moves a 2D texture's only level out of storage that was made with room for mipmaps, since only a
/// plain image can become a dma-buf.
fn isolate_level(context: &mut Context, texture: &Texture) -> GlResult {
    let state = texture.lock();
    let is_alone = state.target == Target::D2
        && state.images.len() == 1
        && state.immutable.is_none()
        && !state.is_external
        && !state.has_handles;
    let Some(old) = state.image(0, 0).filter(|_| is_alone).and_then(TextureImage::surface) else {
        return Ok(());
    };
    drop(state);
    if old.image.description().levels > 1 && !old.internal.is_compressed() {
        let new = Surface::new(context.setup.device, old.internal, old.format, old.size(), 1)?;
        context.recorder.copy_image(
            &old.image,
            &old.image.level_region(old.level),
            &new.image,
            0,
            [0; 3],
        )?;
        Texels!(context).set_all_images(texture, &TextureImage::from_surface(new), 1, None);
    }
    Ok(())
}

impl Context {
    /// Replaces all images of the texture that is bound to `target`.
    pub fn bind_external_image(
        &mut self,
        target: Target,
        image: impl Into<TextureImage>,
    ) -> GlResult {
        let (texture, image) =
            (self.textures.bound(self.textures.active_unit, target).clone(), image.into());
        check_replacement(&texture, &image)?;
        let mut state = self.textures.change(&texture, &mut self.dirty);
        (state.images, state.is_external) = (vec![Some(image)], true);
        texture.note_new_images(&mut self.dirty);
        Ok(())
    }

    /// One slice of a level of texture `name`. `target` is GL's constant for a target or a face.
    pub fn export_texture_image(
        &mut self,
        name: u32,
        target: u32,
        level: u32,
        slice: u32,
    ) -> Result<Surface, ExportError> {
        let (target, part) = Target::parse_with_part(target, &self.setup.features)
            .map_err(|_| ExportError::BadTexture)?;
        let texture = self
            .textures
            .find(name)
            .filter(|texture| texture.target() == target && part != Part::Proxy);
        let texture = texture.ok_or(ExportError::BadTexture)?;
        isolate_level(self, &texture).map_err(|_| ExportError::BadTexture)?;
        let mut state = texture.lock();
        let levels = state.complete_levels(&state.parameters.sampler).map(|(_, levels)| levels);
        let has_only_level_0 = state.images.len() <= target.faces() as usize && level == 0;
        match levels {
            Some(levels) => Texels!(self)
                .gather_levels(&texture, &mut state, levels)
                .map_err(|_| ExportError::BadTexture)?,
            None if has_only_level_0 && state.level(0).is_some() => {}
            None => return Err(ExportError::BadTexture),
        }
        let surface = state
            .part(level, part)
            .and_then(|image| image.surface())
            .ok_or(ExportError::BadLevel)?;
        if slice >= surface.layers {
            return Err(ExportError::BadTexture);
        }
        state.is_external = true;
        Ok(surface.layer(slice))
    }
}
