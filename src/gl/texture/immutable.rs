//! `glTexStorage`, and multisample textures.

use super::format::check_target;
use super::object::{Immutable, TextureImage};
use super::storage::Place;
use super::target::Part;
use super::upload::{check_shape, pad};
use super::{Subject, Target, Texture};
use crate::enums;
use crate::format::InternalFormat;
use crate::gl::{Context, GlError, GlResult};

/// The arguments of a multisample command, other than the texture and its size.
struct Multisample {
    samples: u32,
    token: u32,
    fixed_locations: bool,
    is_immutable: bool,
}

impl Context {
    #[doc(alias = "gl{Tex,Texture}Storage1D{,EXT}")]
    pub fn tex_storage_1d(
        &mut self,
        texture: Subject,
        levels: u32,
        format: u32,
        width: u32,
    ) -> GlResult {
        self.tex_storage(texture, levels, format, &[width])
    }

    #[doc(alias = "gl{Tex,Texture}Storage2D{,EXT}")]
    pub fn tex_storage_2d(
        &mut self,
        texture: Subject,
        levels: u32,
        format: u32,
        width: u32,
        height: u32,
    ) -> GlResult {
        self.tex_storage(texture, levels, format, &[width, height])
    }

    #[doc(alias = "gl{Tex,Texture}Storage3D{,EXT}")]
    pub fn tex_storage_3d(
        &mut self,
        texture: Subject,
        levels: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> GlResult {
        self.tex_storage(texture, levels, format, &[width, height, depth])
    }

    fn sized_format(&self, token: u32) -> GlResult<&'static InternalFormat> {
        let internal = self.find_internal_format(token).filter(|internal| internal.is_sized());
        internal.ok_or_else(|| GlError::bad_enum(token, "sized internal format"))
    }

    fn tex_storage(
        &mut self,
        subject: Subject,
        levels: u32,
        token: u32,
        sides: &[u32],
    ) -> GlResult {
        let (texture, part) = self.select_texture(subject, &|target, part| {
            target.has_pixels()
                && target.dimensions() == sides.len()
                && !matches!(part, Part::Face(_))
        })?;
        let target = texture.target();
        let (internal, size) = (self.sized_format(token)?, target.arrange(pad(sides, 1)));
        ensure!(
            levels > 0 && !size.contains(&0),
            InvalidValue,
            "immutable storage cannot be empty"
        );
        check_target(internal, target)?;
        check_shape(target, size)?;
        let most = target.levels_from(size).min(target.max_levels(&self.capabilities().limits));
        ensure!(levels <= most, InvalidOperation, "a size of {size:?} has only {most} levels");
        self.define_storage(
            &texture,
            part,
            TextureImage::new(self.choose_format(internal, target), size),
            levels,
        )
    }

    fn define_storage(
        &mut self,
        texture: &Texture,
        part: Part,
        mut base: TextureImage,
        levels: u32,
    ) -> GlResult {
        let target = texture.target();
        let fits = self.image_fits(target, part, 0, &base)?;
        if part == Part::Proxy {
            self.set_all_images(texture, &base, if fits { levels } else { 0 }, None);
            return Ok(());
        }
        ensure!(texture.name() != 0, InvalidOperation, "a default texture cannot be immutable");
        ensure!(
            texture.immutable_levels().is_none(),
            InvalidOperation,
            "texture {} is immutable",
            texture.name()
        );
        base.place = Some(self.allocate_storage(target, &base, levels)?);
        let layers = if target == Target::D3 { 1 } else { base.size[2] * target.faces() };
        let immutable =
            Immutable { storage_levels: levels, levels, layers, ..Immutable::default() };
        self.set_all_images(texture, &base, levels, Some(immutable));
        Ok(())
    }

    /// Replaces a texture's images by the mipmap that starts at `base`, and in its place.
    pub(super) fn set_all_images(
        &mut self,
        texture: &Texture,
        base: &TextureImage,
        levels: u32,
        immutable: Option<Immutable>,
    ) {
        let target = texture.target();
        let image = |level, face| TextureImage {
            size: target.shrink(base.size, level),
            place: base.place.as_ref().map(|place: &Place| place.offset(level, face)),
            ..*base
        };
        let mut state = self.change_texture(texture);
        let faces = |level| (0..target.faces()).map(move |face| Some(image(level, face)));
        state.images = (0..levels).flat_map(faces).collect();
        (state.immutable, state.is_external) = (immutable, false);
        self.note_new_images(texture);
    }

    #[doc(alias = "glTexImage2DMultisample")]
    pub fn tex_image_2d_multisample(
        &mut self,
        texture: Subject,
        samples: u32,
        token: u32,
        width: u32,
        height: u32,
        fixed_locations: bool,
    ) -> GlResult {
        self.define_multisample(
            texture,
            &[width, height],
            Multisample { samples, token, fixed_locations, is_immutable: false },
        )
    }

    #[doc(alias = "glTexImage3DMultisample")]
    pub fn tex_image_3d_multisample(
        &mut self,
        texture: Subject,
        samples: u32,
        token: u32,
        width: u32,
        height: u32,
        depth: u32,
        fixed_locations: bool,
    ) -> GlResult {
        self.define_multisample(
            texture,
            &[width, height, depth],
            Multisample { samples, token, fixed_locations, is_immutable: false },
        )
    }

    #[doc(alias = "gl{Tex,Texture}Storage2DMultisample{,EXT}")]
    pub fn tex_storage_2d_multisample(
        &mut self,
        texture: Subject,
        samples: u32,
        token: u32,
        width: u32,
        height: u32,
        fixed_locations: bool,
    ) -> GlResult {
        self.define_multisample(
            texture,
            &[width, height],
            Multisample { samples, token, fixed_locations, is_immutable: true },
        )
    }

    #[doc(alias = "gl{Tex,Texture}Storage3DMultisample{,EXT}")]
    pub fn tex_storage_3d_multisample(
        &mut self,
        texture: Subject,
        samples: u32,
        token: u32,
        width: u32,
        height: u32,
        depth: u32,
        fixed_locations: bool,
    ) -> GlResult {
        self.define_multisample(
            texture,
            &[width, height, depth],
            Multisample { samples, token, fixed_locations, is_immutable: true },
        )
    }

    fn define_multisample(
        &mut self,
        subject: Subject,
        sides: &[u32],
        request: Multisample,
    ) -> GlResult {
        let Multisample { samples, token, fixed_locations, is_immutable } = request;
        let (texture, part) = self.select_texture(subject, &|target, _| {
            target.is_multisample() && target.dimensions() == sides.len()
        })?;
        ensure!(samples > 0, InvalidValue, "a multisample texture needs samples");
        let internal =
            if is_immutable { self.sized_format(token)? } else { self.known_format(token)? };
        ensure!(
            internal.is_renderable(self.dialect()),
            InvalidEnum,
            "{} is not renderable",
            enums::name(token)
        );
        ensure!(
            !is_immutable || !sides.contains(&0),
            InvalidValue,
            "immutable storage cannot be empty"
        );
        let Some(samples) =
            self.sample_counts(internal).into_iter().rfind(|&count| count >= samples)
        else {
            ensure!(
                part == Part::Proxy,
                InvalidOperation,
                "{} cannot have {samples} samples",
                enums::name(token)
            );
            self.change_texture(&texture).images.clear();
            return Ok(());
        };
        let plain =
            TextureImage::new(self.choose_format(internal, texture.target()), pad(sides, 1));
        let image = TextureImage { samples, fixed_sample_locations: fixed_locations, ..plain };
        match is_immutable {
            true => self.define_storage(&texture, part, image, 1),
            false => self.define_image(&texture, part, 0, image).map(drop),
        }
    }
}
