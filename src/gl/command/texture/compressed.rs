//! `glCompressedTexImage` and `glCompressedTexSubImage`.

use super::upload::new_image;
use crate::client::In;
use crate::enums;
use crate::format::InternalFormat;
use crate::format::compressed::paletted::Paletted;
use crate::gl::argument::{Offset, Size};
use crate::gl::operation::texels::{Texels, image_fits, size_is_allowed};
use crate::gl::operation::transfer::PixelTransfer;
use crate::gl::state::texture::{Part, Subject, Target, Volume, choose_format, defined_image};
use crate::gl::{Context, Feature, GlError, GlResult, Setup};

fn specific_compressed_format(setup: &Setup, token: u32) -> GlResult<&'static InternalFormat> {
    let internal = setup.find_internal_format(token).filter(|internal| internal.is_compressed());
    internal.ok_or_else(|| GlError::bad_enum(token, "compressed format"))
}

fn paletted_format(setup: &Setup, token: u32) -> Option<Paletted> {
    let paletted = Paletted::from_index(token.wrapping_sub(enums::PALETTE4_RGB8_OES));
    paletted.filter(|_| setup.has(Feature::OES_compressed_paletted_texture))
}

impl Context {
    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}Image{1,2,3}D{,EXT}")]
    pub fn compressed_tex_image(
        &mut self,
        subject: Subject,
        level: i32,
        token: u32,
        Size { axes: size, dimensions }: Size,
        border: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        if let Some(paletted) = paletted_format(&self.setup, token).filter(|_| dimensions == 2) {
            let is_valid = level <= 0 && border == 0;
            ensure!(is_valid, InvalidValue, "a paletted image counts its levels down from 0");
            let levels = level.unsigned_abs() + 1;
            return self.paletted_tex_image(subject, paletted, levels, size, length, data);
        }
        ensure!(level >= 0, InvalidValue, "level {level} is negative");
        let level = level as u32;
        let (texture, part) =
            self.textures.select_new_image(subject, dimensions, level, &self.setup)?;
        let target = texture.target();
        let internal = specific_compressed_format(&self.setup, token)?;
        let image = new_image(
            &self.setup,
            target,
            choose_format(&self.setup, internal, target),
            size,
            border,
        )?;
        let mut blocks = None;
        if image_fits(&self.setup, target, part, level, &image)? && part != Part::Proxy {
            blocks = PixelTransfer!(self).unpack_compressed(
                internal.storage[0],
                size,
                dimensions,
                length,
                data,
            )?;
        }
        let image = Texels!(self).define_image(&texture, part, level, image)?;
        blocks.map_or(Ok(()), |blocks| {
            Texels!(self).write_blocks(&image, Volume::whole(size), &blocks)
        })?;
        Texels!(self).follow_base_level(&texture, part, level)
    }

    fn paletted_tex_image(
        &mut self,
        subject: Subject,
        paletted: Paletted,
        levels: u32,
        size: [u32; 3],
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.textures.select_new_image(subject, 2, 0, &self.setup)?;
        let target = texture.target();
        let is_allowed =
            size_is_allowed(&self.setup, target, 0, size) && levels <= target.levels_from(size);
        ensure!(is_allowed, InvalidValue, "{levels} levels of {size:?} are too many or too large");
        let sizes =
            (0..levels).map(|level| if level == 0 { size } else { Target::D2.shrink(size, level) });
        let texels = |[width, height, _]: [u32; 3]| (width * height) as usize;
        let index_bytes: usize = sizes.clone().map(|size| paletted.index_bytes(texels(size))).sum();
        let needed = paletted.palette_bytes() + index_bytes;
        ensure!(length == needed, InvalidValue, "the image has {needed} bytes, not {length}");
        let internal =
            self.setup.known_format(if paletted.has_alpha() { enums::RGBA } else { enums::RGB })?;
        let mut start = paletted.palette_bytes();
        for (level, size) in (0..).zip(sizes) {
            let image = new_image(
                &self.setup,
                target,
                choose_format(&self.setup, internal, target),
                size,
                0,
            )?;
            let image = Texels!(self).define_image(&texture, part, level, image)?;
            if let Ok(bytes) = data.bytes(length) {
                let colors = paletted.decode(
                    &bytes[..paletted.palette_bytes()],
                    &bytes[start..],
                    texels(size),
                );
                Texels!(self).write_texels(&image, Volume::whole(size), &colors)?;
            }
            start += paletted.index_bytes(texels(size));
        }
        Ok(())
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}SubImage{1,2,3}D{,EXT}")]
    pub fn compressed_tex_sub_image(
        &mut self,
        subject: Subject,
        level: u32,
        offset: Offset,
        Size { axes: size, dimensions }: Size,
        token: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.textures.select_sub_image(subject, dimensions, &self.setup)?;
        let is_whole_only = paletted_format(&self.setup, token).is_some();
        ensure!(!is_whole_only, InvalidOperation, "{} has no sub-images", enums::name(token));
        let is_plain =
            self.setup.find_internal_format(token).is_some_and(|known| !known.is_compressed());
        ensure!(
            !is_plain || !self.setup.features.is_es(),
            InvalidOperation,
            "{} is not compressed",
            enums::name(token)
        );
        let internal = specific_compressed_format(&self.setup, token)?;
        let image = defined_image(&self.setup, &texture, part, level)?;
        ensure!(
            image.format.internal == internal,
            InvalidOperation,
            "the image is not {}",
            enums::name(token)
        );

        let volume = image.clip_to_blocks(offset.axes, size)?.volume;
        let blocks = PixelTransfer!(self).unpack_compressed(
            internal.storage[0],
            size,
            dimensions,
            length,
            data,
        )?;
        blocks.map_or(Ok(()), |blocks| Texels!(self).write_blocks(&image, volume, &blocks))?;
        Texels!(self).follow_base_level(&texture, part, level)
    }
}
