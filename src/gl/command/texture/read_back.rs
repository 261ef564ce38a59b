//! `glGetTexImage` and `glGetCompressedTexImage`, with their bounded and partial forms.

use crate::client::Out;
use crate::gl::argument::{Capacity, Offset, Size};
use crate::gl::operation::texels::Texels;
use crate::gl::operation::texture_transfer::{Reading, TextureTransfer};
use crate::gl::state::texture::{Part, Subject, Target, check_level};
use crate::gl::{Context, GlResult};

/// `None` if the level is undefined.
fn whole_reading(mut texels: Texels, subject: Subject, level: u32) -> GlResult<Option<Reading>> {
    let (setup, textures) = (texels.setup, texels.textures);
    let (texture, part) = textures.select(
        subject,
        &|target, part| match (target, part) {
            (_, Part::Proxy) => false,
            (Target::Cube, Part::Whole) => subject.is_named(),
            _ => target.has_pixels(),
        },
        setup,
    )?;
    let target = texture.target();
    check_level(setup, target, level)?;
    texels.apply_palette(&mut texture.lock())?;
    let image = texture.lock().part(level, part);
    let is_whole_cube = (target, part) == (Target::Cube, Part::Whole);
    let are_alike = image.is_some() || !is_whole_cube;
    ensure!(are_alike, InvalidOperation, "the faces of level {level} differ");
    Ok(image.map(|image| Reading::new(target, part, image)))
}

fn partial_reading(
    texels: Texels,
    name: u32,
    level: u32,
    offset: [i32; 3],
    size: [u32; 3],
) -> GlResult<Option<Reading>> {
    let Some(whole) = whole_reading(texels, Subject::Named { name }, level)? else {
        ensure!(size.contains(&0), InvalidValue, "level {level} is empty");
        return Ok(None);
    };
    let is_inside = offset.iter().all(|&start| start >= 0);
    ensure!(is_inside, InvalidValue, "the offset {offset:?} is negative");
    let clipped = whole.image.clip(whole.target.arrange(offset), whole.target.arrange(size))?;
    Ok(Some(Reading { clipped, size, ..whole }))
}

impl Context {
    #[doc(alias = "glGet{,n}TexImage{,ARB}", alias = "glGet{Texture,MultiTex}Image{,EXT}")]
    pub fn get_tex_image(
        &mut self,
        texture: Subject,
        level: u32,
        pixel_type: [u32; 2],
        buf_size: Option<Capacity>,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = whole_reading(Texels!(self), texture, level)?;
        TextureTransfer!(self).read_texture(reading, pixel_type, buf_size, pixels)
    }

    #[doc(alias = "glGetTextureSubImage")]
    pub fn get_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        offset: Offset,
        size: Size,
        pixel_type: [u32; 2],
        capacity: Capacity,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = partial_reading(Texels!(self), name, level, offset.axes, size.axes)?;
        TextureTransfer!(self).read_texture(reading, pixel_type, Some(capacity), pixels)
    }

    #[doc(
        alias = "glGet{,n}CompressedTexImage{,ARB}",
        alias = "glGetCompressed{Texture,MultiTex}Image{,EXT}"
    )]
    pub fn get_compressed_tex_image(
        &mut self,
        texture: Subject,
        level: u32,
        buf_size: Option<Capacity>,
        data: Out<u8>,
    ) -> GlResult {
        let reading = whole_reading(Texels!(self), texture, level)?;
        TextureTransfer!(self).read_compressed(reading, buf_size, data)
    }

    #[doc(alias = "glGetCompressedTextureSubImage")]
    pub fn get_compressed_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        offset: Offset,
        size: Size,
        capacity: Capacity,
        data: Out<u8>,
    ) -> GlResult {
        let reading = partial_reading(Texels!(self), name, level, offset.axes, size.axes)?;
        TextureTransfer!(self).read_compressed(reading, Some(capacity), data)
    }
}
