//! `glGetTexImage` and `glGetCompressedTexImage`, with their bounded and partial forms.

use crate::client::Out;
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
    ensure!(
        image.is_some() || !is_whole_cube,
        InvalidOperation,
        "the faces of level {level} differ"
    );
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
    ensure!(
        offset.iter().all(|&start| start >= 0),
        InvalidValue,
        "the offset {offset:?} is negative"
    );
    let clipped = whole.image.clip(whole.target.arrange(offset), whole.target.arrange(size))?;
    Ok(Some(Reading { clipped, size, ..whole }))
}

impl Context {
    #[doc(alias = "glGetTexImage", alias = "glGet{Texture,MultiTex}ImageEXT")]
    pub fn get_tex_image(
        &mut self,
        texture: Subject,
        level: u32,
        format: u32,
        kind: u32,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = whole_reading(Texels!(self), texture, level)?;
        TextureTransfer!(self).read_texture(reading, [format, kind], None, pixels)
    }

    #[doc(alias = "glGetnTexImage{,ARB}", alias = "glGetTextureImage")]
    pub fn get_tex_image_bounded(
        &mut self,
        texture: Subject,
        level: u32,
        format: u32,
        kind: u32,
        capacity: i32,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading = whole_reading(Texels!(self), texture, level)?;
        TextureTransfer!(self).read_texture(
            reading,
            [format, kind],
            Some(capacity.max(0) as usize),
            pixels,
        )
    }

    #[doc(alias = "glGetTextureSubImage")]
    pub fn get_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        kind: u32,
        capacity: i32,
        pixels: Out<u8>,
    ) -> GlResult {
        let reading =
            partial_reading(Texels!(self), name, level, [x, y, z], [width, height, depth])?;
        TextureTransfer!(self).read_texture(
            reading,
            [format, kind],
            Some(capacity.max(0) as usize),
            pixels,
        )
    }

    #[doc(alias = "glGetCompressedTexImage", alias = "glGetCompressed{Texture,MultiTex}ImageEXT")]
    pub fn get_compressed_tex_image(
        &mut self,
        texture: Subject,
        level: u32,
        data: Out<u8>,
    ) -> GlResult {
        let reading = whole_reading(Texels!(self), texture, level)?;
        TextureTransfer!(self).read_compressed(reading, None, data)
    }

    #[doc(alias = "glGetnCompressedTexImage{,ARB}", alias = "glGetCompressedTextureImage")]
    pub fn get_compressed_tex_image_bounded(
        &mut self,
        texture: Subject,
        level: u32,
        capacity: i32,
        data: Out<u8>,
    ) -> GlResult {
        let reading = whole_reading(Texels!(self), texture, level)?;
        TextureTransfer!(self).read_compressed(reading, Some(capacity.max(0) as usize), data)
    }

    #[doc(alias = "glGetCompressedTextureSubImage")]
    pub fn get_compressed_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: u32,
        height: u32,
        depth: u32,
        capacity: i32,
        data: Out<u8>,
    ) -> GlResult {
        let reading =
            partial_reading(Texels!(self), name, level, [x, y, z], [width, height, depth])?;
        TextureTransfer!(self).read_compressed(reading, Some(capacity.max(0) as usize), data)
    }
}
