//! Moving the blocks and texels of an image through the processor.

use super::Texels;
use crate::format::compressed::{self, image_size};
use crate::format::{Aspect, Converter, Layout};
use crate::gl::GlResult;
use crate::gl::state::texture::{TextureImage, Volume, crop};

/// An allocation whose size the program chose.
pub fn zeroed(length: usize) -> GlResult<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(length)
        .map_err(|_| error!(OutOfMemory, "no room for {length} bytes"))?;
    bytes.resize(length, 0);
    Ok(bytes)
}

impl Texels<'_> {
    /// Stores the bytes that the program would see: blocks, or the texels of a plain format.
    pub fn write_blocks(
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

    pub fn read_blocks(&mut self, image: &TextureImage, volume: Volume) -> GlResult<Vec<u8>> {
        match image.locate(volume) {
            None => Ok(Vec::new()),
            Some(_) if image.format.is_decoded() => Ok(image.kept_blocks(volume)),
            Some((device_image, region)) => {
                Ok(self.recorder.read_image(device_image, &region, <[u8]>::to_vec)?)
            }
        }
    }

    /// Stores texels of the image's plain format, encoding them if it is compressed.
    pub fn write_texels(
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
    pub fn read_texels(&mut self, image: &TextureImage, volume: Volume) -> GlResult<Vec<u8>> {
        let Some(encoding) = image.format.blocks() else { return self.read_blocks(image, volume) };
        let ([x, y, z], plain) = (volume.offset, image.format.plain());
        let slices =
            Volume { offset: [0, 0, z], size: [image.size[0], image.size[1], volume.size[2]] };
        let mut texels = zeroed(image_size(plain, slices.size))?;
        compressed::decode(encoding, slices.size, &self.read_blocks(image, slices)?, &mut texels);
        Ok(crop(plain, slices.size, &texels, Volume { offset: [x, y, 0], ..volume }))
    }
}
