//! Images that textures share with the window system: `EGLImage`, pixmaps and pbuffers.

mod egl_image;

pub use egl_image::EglImage;

use crate::gl::operation::texels::Texels;
use crate::gl::state::surface::Surface;
use crate::gl::state::texture::{Immutable, Part, Subject, Target, Texture, TextureImage};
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

fn check_replacement(texture: &Texture, surface: Option<&Surface>) -> GlResult {
    ensure!(
        texture.immutable_levels().is_none(),
        InvalidOperation,
        "texture {} is immutable",
        texture.name()
    );
    let is_flat = |surface: &Surface| {
        surface.samples() == 0 && surface.image.description().kind != ImageKind::D3
    };
    ensure!(
        surface.is_none_or(is_flat),
        InvalidOperation,
        "the image cannot be a {:?} texture",
        texture.target()
    );
    Ok(())
}

impl Context {
    /// Replaces all images of the texture that is bound to `target` by `surface`, or by nothing.
    pub fn bind_external_image(&mut self, target: Target, surface: Option<Surface>) -> GlResult {
        let texture = self.textures.bound(self.textures.active_unit, target).clone();
        check_replacement(&texture, surface.as_ref())?;
        let mut state = self.textures.change(&texture, &mut self.dirty);
        state.is_external = surface.is_some();
        state.images = vec![surface.map(TextureImage::from_surface)];
        texture.note_new_images(&mut self.dirty);
        Ok(())
    }

    /// Makes `surface` the immutable storage of a 2D texture, as `EXT_EGL_image_storage` does.
    pub fn use_external_storage(&mut self, texture: Subject, surface: Surface) -> GlResult {
        let texture = self.textures.select_whole(
            texture,
            |target| matches!(target, Target::D2 | Target::External),
            &self.setup,
        )?;
        ensure!(texture.name() != 0, InvalidOperation, "a default texture cannot be immutable");
        check_replacement(&texture, Some(&surface))?;
        let immutable =
            Immutable { storage_levels: 1, levels: 1, layers: 1, ..Immutable::default() };
        Texels!(self).set_all_images(
            &texture,
            &TextureImage::from_surface(surface),
            1,
            Some(immutable),
        );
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
