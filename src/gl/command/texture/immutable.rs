//! `glTexStorage`, and multisample textures.

use super::upload::check_shape;
use crate::enums;
use crate::format::InternalFormat;
use crate::gl::argument::Size;
use crate::gl::operation::texels::Texels;
use crate::gl::state::texture::sample_counts;
use crate::gl::state::texture::{Part, Subject, TextureImage, check_target, choose_format};
use crate::gl::{Context, GlError, GlResult, Setup};

/// The arguments of a multisample command, other than the texture and its size.
struct Multisample {
    samples: u32,
    token: u32,
    fixed_locations: bool,
    is_immutable: bool,
}

impl Context {
    #[doc(alias = "gl{Tex,Texture}Storage{1,2,3}D{,EXT}")]
    pub fn tex_storage(
        &mut self,
        subject: Subject,
        levels: u32,
        token: u32,
        Size { axes: size, dimensions }: Size,
    ) -> GlResult {
        let (texture, part) = self.textures.select(
            subject,
            &|target, part| {
                target.has_pixels()
                    && target.dimensions() == dimensions
                    && !matches!(part, Part::Face(_))
            },
            &self.setup,
        )?;
        let target = texture.target();
        let (internal, size) = (sized_format(&self.setup, token)?, target.arrange(size));
        let has_texels = levels > 0 && !size.contains(&0);
        ensure!(has_texels, InvalidValue, "immutable storage cannot be empty");
        check_target(internal, target)?;
        check_shape(target, size)?;
        let most = target.levels_from(size).min(target.max_levels(&self.capabilities().limits));
        ensure!(levels <= most, InvalidOperation, "a size of {size:?} has only {most} levels");
        Texels!(self).define_storage(
            &texture,
            part,
            TextureImage::new(choose_format(&self.setup, internal, target), size),
            levels,
        )
    }

    #[doc(alias = "glTexImage{2,3}DMultisample")]
    pub fn tex_image_multisample(
        &mut self,
        texture: Subject,
        samples: u32,
        token: u32,
        size: Size,
        fixed_locations: bool,
    ) -> GlResult {
        let request = Multisample { samples, token, fixed_locations, is_immutable: false };
        self.define_multisample(texture, size, request)
    }

    #[doc(alias = "gl{Tex,Texture}Storage{2,3}DMultisample{,EXT}")]
    pub fn tex_storage_multisample(
        &mut self,
        texture: Subject,
        samples: u32,
        token: u32,
        size: Size,
        fixed_locations: bool,
    ) -> GlResult {
        let request = Multisample { samples, token, fixed_locations, is_immutable: true };
        self.define_multisample(texture, size, request)
    }

    fn define_multisample(
        &mut self,
        subject: Subject,
        Size { axes: size, dimensions }: Size,
        request: Multisample,
    ) -> GlResult {
        let Multisample { samples, token, fixed_locations, is_immutable } = request;
        let (texture, part) = self.textures.select(
            subject,
            &|target, _| target.is_multisample() && target.dimensions() == dimensions,
            &self.setup,
        )?;
        texture.check_no_handles()?;
        ensure!(samples > 0, InvalidValue, "a multisample texture needs samples");
        let internal = if is_immutable {
            sized_format(&self.setup, token)?
        } else {
            self.setup.known_format(token)?
        };
        ensure!(
            self.setup.is_renderable(internal),
            InvalidEnum,
            "{} is not renderable",
            enums::name(token)
        );
        let has_texels = !is_immutable || !size.contains(&0);
        ensure!(has_texels, InvalidValue, "immutable storage cannot be empty");
        let Some(samples) =
            sample_counts(&self.setup, internal).into_iter().rfind(|&count| count >= samples)
        else {
            ensure!(
                part == Part::Proxy,
                InvalidOperation,
                "{} cannot have {samples} samples",
                enums::name(token)
            );
            self.textures.change(&texture, &mut self.dirty).images.clear();
            return Ok(());
        };
        let plain = TextureImage::new(choose_format(&self.setup, internal, texture.target()), size);
        let image = TextureImage { samples, fixed_sample_locations: fixed_locations, ..plain };
        match is_immutable {
            true => Texels!(self).define_storage(&texture, part, image, 1),
            false => Texels!(self).define_image(&texture, part, 0, image).map(drop),
        }
    }
}

fn sized_format(setup: &Setup, token: u32) -> GlResult<&'static InternalFormat> {
    let internal = setup.find_internal_format(token).filter(|internal| internal.is_sized());
    internal.ok_or_else(|| GlError::bad_enum(token, "sized internal format"))
}
