//! `glTextureView`.

use crate::enums;
use crate::format::InternalFormat;
use crate::gl::operation::texels::{Texels, size_is_allowed};
use crate::gl::state::texture::TextureImage;
use crate::gl::state::texture::{CUBE_FACES, Immutable, Target, Texture, TextureFormat};
use crate::gl::{Context, GlEnum, GlResult};

/// Whether one format's bits may be read as the other.
pub fn formats_are_compatible(first: &InternalFormat, second: &InternalFormat) -> bool {
    first == second || (first.view_class != 0 && first.view_class == second.view_class)
}

/// Table 8.21 of OpenGL 4.6.
fn targets_are_compatible(original: Target, view: Target) -> bool {
    use Target::*;
    match original {
        D1 | D1Array => matches!(view, D1 | D1Array),
        D2 => matches!(view, D2 | D2Array),
        Cube | D2Array | CubeArray => matches!(view, D2 | D2Array | Cube | CubeArray),
        D2Multisample | D2MultisampleArray => view.is_multisample(),
        D3 | Rectangle => view == original,
        Buffer | External => false,
    }
}

impl Context {
    #[doc(alias = "glTextureView")]
    pub fn texture_view(
        &mut self,
        name: u32,
        target: u32,
        original: u32,
        token: u32,
        first_level: u32,
        levels: u32,
        first_layer: u32,
        layers: u32,
    ) -> GlResult {
        ensure!(name != 0, InvalidValue, "texture 0 cannot be a view");
        let original = self
            .textures
            .find(original)
            .ok_or_else(|| error!(InvalidValue, "{original} names no texture"))?;
        let is_new = self.textures.shared.textures.lock().is_used(name) && !self.is_texture(name);
        ensure!(is_new, InvalidOperation, "a view needs a generated name that was never bound");
        let Some(whole) = original.lock().immutable else {
            bail!(InvalidOperation, "texture {} is not immutable", original.name());
        };
        let compatible = |&view: &Target| targets_are_compatible(original.target(), view);
        let Some(target) = Target::parse(target, &self.setup.features).ok().filter(compatible)
        else {
            bail!(
                InvalidOperation,
                "a {:?} texture has no {} view",
                original.target(),
                enums::name(target)
            );
        };
        let base =
            original.lock().image(first_level, 0).cloned().filter(|_| first_layer < whole.layers);
        let base =
            base.ok_or_else(|| error!(InvalidValue, "the view starts beyond the texture"))?;
        let internal = self
            .setup
            .find_internal_format(token)
            .filter(|view| formats_are_compatible(view, base.format.internal));
        let internal = internal.ok_or_else(|| {
            error!(InvalidOperation, "{} is of another view class", enums::name(token))
        })?;

        let is_single = !target.is_array() && target != Target::Cube;
        ensure!(!is_single || layers == 1, InvalidValue, "a {target:?} view has one layer");
        let (levels, layers) =
            (levels.min(whole.levels - first_level), layers.min(whole.layers - first_layer));
        let [width, height, depth] = base.size;
        let has_cubes =
            layers % CUBE_FACES == 0 && (target == Target::CubeArray || layers == CUBE_FACES);
        let has_faces = !target.is_cube() || has_cubes;
        ensure!(has_faces, InvalidValue, "{layers} layers do not suit a {target:?} view");
        ensure!(levels > 0 && layers > 0, InvalidValue, "the view is empty");
        let size =
            [width, height, if target == Target::D3 { depth } else { layers / target.faces() }];
        let is_legal =
            (!target.is_cube() || width == height) && size_is_allowed(&self.setup, target, 0, size);
        ensure!(is_legal, InvalidOperation, "a {target:?} texture cannot have the size {size:?}");

        // Where a device holds a format in a wider one, its views take the same fallback.
        let is_alike = |format: &&crate::format::Format| {
            let stored = base.format.storage;
            (format.block_bytes(), format.block_extent())
                == (stored.block_bytes(), stored.block_extent())
        };
        let format = match internal.storage.iter().find(is_alike) {
            _ if internal == base.format.internal => base.format,
            Some(&storage) => TextureFormat { internal, storage },
            None => bail!(
                InvalidOperation,
                "this device cannot view the texture as {}",
                enums::name(token)
            ),
        };
        let place = base.place.as_ref().map(|place| place.offset(0, first_layer));
        let immutable = Immutable {
            first_level: whole.first_level + first_level,
            first_layer: whole.first_layer + first_layer,
            levels,
            layers,
            ..whole
        };
        let view = Texture::new(name, target, &self.setup.features);
        view.lock().parameters.is_sparse = original.lock().parameters.is_sparse;
        Texels!(self).set_all_images(
            &view,
            &TextureImage { format, size, place, ..base },
            levels,
            Some(immutable),
        );
        self.textures.shared.textures.lock().insert(name, view);
        Ok(())
    }
}
