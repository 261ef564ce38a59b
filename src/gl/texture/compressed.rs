//! Compressed images: their commands, and moving their blocks and texels through the processor.

use std::ops::Range;

use super::object::{TextureImage, Volume};
use super::target::Part;
use super::upload::pad;
use super::{Subject, Target};
use crate::client::In;
use crate::enums;
use crate::format::compressed::{self, image_size, paletted::Paletted};
use crate::format::{Aspect, Converter, Format, InternalFormat, Layout};
use crate::gl::{Context, Feature, GlError, GlResult};
use crate::gpu::Aspects;

/// The bytes of each row of blocks, or of texels, that a box covers in a tightly packed image.
fn rows(format: Format, size: [u32; 3], volume: Volume) -> impl Iterator<Item = Range<usize>> {
    let blocks = |size| compressed::block_counts(format, size).map(|count| count as usize);
    let ([width, height, _], [x, y, z]) = (blocks(size), blocks(volume.offset));
    let ([columns, rows, slices], bytes) = (blocks(volume.size), format.block_bytes());
    let starts =
        (0..slices * rows).map(move |row| ((z + row / rows) * height + y + row % rows) * width + x);
    starts.map(move |start| start * bytes..(start + columns) * bytes)
}

fn crop(format: Format, size: [u32; 3], bytes: &[u8], volume: Volume) -> Vec<u8> {
    rows(format, size, volume).map(|row| &bytes[row]).collect::<Vec<_>>().concat()
}

/// An allocation whose size the program chose.
pub fn zeroed(length: usize) -> GlResult<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(length)
        .map_err(|_| error!(OutOfMemory, "no room for {length} bytes"))?;
    bytes.resize(length, 0);
    Ok(bytes)
}

impl TextureImage {
    /// Calls `access` with the kept blocks of the whole level, its size, and where a box lies in it.
    fn with_kept_blocks(
        &self,
        volume: Volume,
        access: impl FnOnce(Format, [u32; 3], &mut [u8], Volume),
    ) {
        let (Some(place), Some(format)) = (&self.place, self.format.blocks()) else { return };
        let (level, size) = (place.level as usize, place.storage.level_size(place.level));
        let mut levels = place.storage.blocks.lock();
        let count = levels.len().max(level + 1);
        levels.resize(count, Vec::new());
        levels[level].resize(image_size(format, size), 0);
        let offset = place.region(volume, Aspects::COLOR).offset;
        access(format, size, &mut levels[level], Volume { offset, ..volume });
    }

    pub fn kept_blocks(&self, volume: Volume) -> Vec<u8> {
        let mut blocks = Vec::new();
        self.with_kept_blocks(volume, |format, size, kept, volume| {
            blocks = crop(format, size, kept, volume)
        });
        blocks
    }

    pub fn keep_blocks(&self, volume: Volume, mut blocks: &[u8]) {
        self.with_kept_blocks(volume, |format, size, kept, volume| {
            for row in rows(format, size, volume) {
                let (given, rest) = blocks.split_at(row.len());
                kept[row].copy_from_slice(given);
                blocks = rest;
            }
        });
    }
}

impl Context {
    /// Stores the bytes that the program would see: blocks, or the texels of a plain format.
    pub(super) fn write_blocks(
        &mut self,
        image: &TextureImage,
        volume: Volume,
        blocks: &[u8],
    ) -> GlResult {
        let Some((device_image, region)) = image.locate(volume) else { return Ok(()) };
        let format = image.format;
        let Some(encoding) = format.blocks().filter(|_| format.is_decoded()) else {
            return Ok(self
                .recorder
                .write_image(device_image, &region, |bytes| bytes.copy_from_slice(blocks))?);
        };
        image.keep_blocks(volume, blocks);
        let decode = |texels: &mut [u8]| compressed::decode(encoding, volume.size, blocks, texels);
        if format.plain() == format.storage {
            return Ok(self.recorder.write_image(device_image, &region, decode)?);
        }
        let mut texels = zeroed(image_size(format.plain(), volume.size))?;
        decode(&mut texels);
        let layout = |stored| Layout::stored(stored, format.base(), Aspect::Color);
        let converter = Converter::new(layout(format.plain()), layout(format.storage));
        Ok(self
            .recorder
            .write_image(device_image, &region, |bytes| converter.row(&texels, bytes))?)
    }

    pub(super) fn read_blocks(
        &mut self,
        image: &TextureImage,
        volume: Volume,
    ) -> GlResult<Vec<u8>> {
        match image.locate(volume) {
            None => Ok(Vec::new()),
            Some(_) if image.format.is_decoded() => Ok(image.kept_blocks(volume)),
            Some((device_image, region)) => {
                Ok(self.recorder.read_image(device_image, &region, <[u8]>::to_vec)?)
            }
        }
    }

    /// Stores texels of the image's plain format, encoding them if it is compressed.
    pub(super) fn write_texels(
        &mut self,
        image: &TextureImage,
        volume: Volume,
        texels: &[u8],
    ) -> GlResult {
        let Some(encoding) = image.format.blocks() else {
            return self.write_blocks(image, volume, texels);
        };
        let mut blocks = zeroed(image_size(encoding, volume.size))?;
        compressed::encode(encoding, volume.size, texels, &mut blocks);
        self.write_blocks(image, volume, &blocks)
    }

    /// Reads any box as texels of the image's plain format.
    pub(super) fn read_texels(
        &mut self,
        image: &TextureImage,
        volume: Volume,
    ) -> GlResult<Vec<u8>> {
        let Some(encoding) = image.format.blocks() else { return self.read_blocks(image, volume) };
        let ([x, y, z], plain) = (volume.offset, image.format.plain());
        let slices =
            Volume { offset: [0, 0, z], size: [image.size[0], image.size[1], volume.size[2]] };
        let mut texels = zeroed(image_size(plain, slices.size))?;
        compressed::decode(encoding, slices.size, &self.read_blocks(image, slices)?, &mut texels);
        Ok(crop(plain, slices.size, &texels, Volume { offset: [x, y, 0], ..volume }))
    }

    fn specific_compressed_format(&self, token: u32) -> GlResult<&'static InternalFormat> {
        let internal = self.find_internal_format(token).filter(|internal| internal.is_compressed());
        internal.ok_or_else(|| GlError::bad_enum(token, "compressed format"))
    }

    fn paletted_format(&self, token: u32) -> Option<Paletted> {
        let paletted = Paletted::from_index(token.wrapping_sub(enums::PALETTE4_RGB8_OES));
        paletted.filter(|_| self.has(Feature::OES_compressed_paletted_texture))
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}Image1D{,EXT}")]
    pub fn compressed_tex_image_1d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: u32,
        width: u32,
        border: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_tex_image(texture, level, internal, &[width], border, length, data)
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}Image2D{,EXT}")]
    pub fn compressed_tex_image_2d(
        &mut self,
        texture: Subject,
        level: i32,
        internal: u32,
        width: u32,
        height: u32,
        border: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        if let Some(paletted) = self.paletted_format(internal) {
            ensure!(
                level <= 0 && border == 0,
                InvalidValue,
                "a paletted image counts its levels down from 0"
            );
            return self.paletted_tex_image(
                texture,
                paletted,
                level.unsigned_abs() + 1,
                [width, height, 1],
                length,
                data,
            );
        }
        ensure!(level >= 0, InvalidValue, "level {level} is negative");
        self.compressed_tex_image(
            texture,
            level as u32,
            internal,
            &[width, height],
            border,
            length,
            data,
        )
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}Image3D{,EXT}")]
    pub fn compressed_tex_image_3d(
        &mut self,
        texture: Subject,
        level: u32,
        internal: u32,
        width: u32,
        height: u32,
        depth: u32,
        border: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_tex_image(
            texture,
            level,
            internal,
            &[width, height, depth],
            border,
            length,
            data,
        )
    }

    fn compressed_tex_image(
        &mut self,
        subject: Subject,
        level: u32,
        token: u32,
        sides: &[u32],
        border: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.select_new_image(subject, sides.len(), level)?;
        let (target, size) = (texture.target(), pad(sides, 1));
        let internal = self.specific_compressed_format(token)?;
        let image = self.new_image(target, self.choose_format(internal, target), size, border)?;
        let mut blocks = None;
        if self.image_fits(target, part, level, &image)? && part != Part::Proxy {
            blocks =
                self.unpack_compressed(internal.storage[0], size, sides.len(), length, data)?;
        }
        let image = self.define_image(&texture, part, level, image)?;
        blocks.map_or(Ok(()), |blocks| self.write_blocks(&image, Volume::whole(size), &blocks))?;
        self.follow_base_level(&texture, part, level)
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
        let (texture, part) = self.select_new_image(subject, 2, 0)?;
        let target = texture.target();
        let is_allowed =
            self.size_is_allowed(target, 0, size) && levels <= target.levels_from(size);
        ensure!(is_allowed, InvalidValue, "{levels} levels of {size:?} are too many or too large");
        let sizes =
            (0..levels).map(|level| if level == 0 { size } else { Target::D2.shrink(size, level) });
        let texels = |[width, height, _]: [u32; 3]| (width * height) as usize;
        let index_bytes: usize = sizes.clone().map(|size| paletted.index_bytes(texels(size))).sum();
        let needed = paletted.palette_bytes() + index_bytes;
        ensure!(length == needed, InvalidValue, "the image has {needed} bytes, not {length}");
        let internal =
            self.known_format(if paletted.has_alpha() { enums::RGBA } else { enums::RGB })?;
        let mut start = paletted.palette_bytes();
        for (level, size) in (0..).zip(sizes) {
            let image = self.new_image(target, self.choose_format(internal, target), size, 0)?;
            let image = self.define_image(&texture, part, level, image)?;
            if let Ok(bytes) = data.bytes(length) {
                let colors = paletted.decode(
                    &bytes[..paletted.palette_bytes()],
                    &bytes[start..],
                    texels(size),
                );
                self.write_texels(&image, Volume::whole(size), &colors)?;
            }
            start += paletted.index_bytes(texels(size));
        }
        Ok(())
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}SubImage1D{,EXT}")]
    pub fn compressed_tex_sub_image_1d(
        &mut self,
        texture: Subject,
        level: u32,
        x: i32,
        width: u32,
        format: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_tex_sub_image(texture, level, &[x], &[width], format, length, data)
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}SubImage2D{,EXT}")]
    pub fn compressed_tex_sub_image_2d(
        &mut self,
        texture: Subject,
        level: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_tex_sub_image(
            texture,
            level,
            &[x, y],
            &[width, height],
            format,
            length,
            data,
        )
    }

    #[doc(alias = "glCompressed{Tex,Texture,MultiTex}SubImage3D{,EXT}")]
    pub fn compressed_tex_sub_image_3d(
        &mut self,
        texture: Subject,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        self.compressed_tex_sub_image(
            texture,
            level,
            &[x, y, z],
            &[width, height, depth],
            format,
            length,
            data,
        )
    }

    fn compressed_tex_sub_image(
        &mut self,
        subject: Subject,
        level: u32,
        offset: &[i32],
        sides: &[u32],
        token: u32,
        length: usize,
        data: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.select_sub_image(subject, sides.len())?;
        let is_whole_only = token == enums::ETC1_RGB8_OES || self.paletted_format(token).is_some();
        ensure!(!is_whole_only, InvalidOperation, "{} has no sub-images", enums::name(token));
        let internal = self.specific_compressed_format(token)?;
        let image = self.defined_image(&texture, part, level)?;
        ensure!(
            image.format.internal == internal,
            InvalidOperation,
            "the image is not {}",
            enums::name(token)
        );
        let size = pad(sides, 1);
        let volume = image.clip_to_blocks(pad(offset, 0), size)?.volume;
        let blocks =
            self.unpack_compressed(internal.storage[0], size, sides.len(), length, data)?;
        blocks.map_or(Ok(()), |blocks| self.write_blocks(&image, volume, &blocks))?;
        self.follow_base_level(&texture, part, level)
    }
}
