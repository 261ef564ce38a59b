//! `glTexStorage`, and multisample textures.

use super::upload::{check_shape, pad};
use crate::enums;
use crate::format::InternalFormat;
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

    fn tex_storage(
        &mut self,
        subject: Subject,
        levels: u32,
        token: u32,
        sides: &[u32],
    ) -> GlResult {
        let (texture, part) = self.textures.select(
            subject,
            &|target, part| {
                target.has_pixels()
                    && target.dimensions() == sides.len()
                    && !matches!(part, Part::Face(_))
            },
            &self.setup,
        )?;
        let target = texture.target();
        let (internal, size) = (sized_format(&self.setup, token)?, target.arrange(pad(sides, 1)));
        ensure!(
            levels > 0 && !size.contains(&0),
            InvalidValue,
            "immutable storage cannot be empty"
        );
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
        let (texture, part) = self.textures.select(
            subject,
            &|target, _| target.is_multisample() && target.dimensions() == sides.len(),
            &self.setup,
        )?;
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
        ensure!(
            !is_immutable || !sides.contains(&0),
            InvalidValue,
            "immutable storage cannot be empty"
        );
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
        let plain = TextureImage::new(
            choose_format(&self.setup, internal, texture.target()),
            pad(sides, 1),
        );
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
