//! `glTexImage`, `glTexSubImage` and `glGenerateMipmap`.

use std::sync::Arc;

use crate::client::In;
use crate::enums;
use crate::format::{ClientFormat, Dialect, Format, InternalFormat, PixelClass};
use crate::gl::Enum;
use crate::gl::argument::{Offset, Size};
use crate::gl::operation::texels::{Texels, can_filter, image_fits};
use crate::gl::operation::texture_transfer::TextureTransfer;
use crate::gl::operation::transfer::PixelTransfer;
use crate::gl::state::texture::{CUBE_FACES, Part, Subject, Target, TextureFormat, TextureImage};
use crate::gl::state::texture::{Indices, check_target, choose_format, defined_image};
use crate::gl::{Context, Feature, GlResult, Setup};

/// Checks the rules of cube maps, which a proxy does not soften.
pub fn check_shape(target: Target, [width, height, layers]: [u32; 3]) -> GlResult {
    ensure!(!target.is_cube() || width == height, InvalidValue, "cube map faces must be square");
    let has_whole_cubes = target != Target::CubeArray || layers % CUBE_FACES == 0;
    ensure!(has_whole_cubes, InvalidValue, "{layers} layers are not whole cubes");
    Ok(())
}

/// The effective format of an image that is given such pixels.
fn uploaded_format(
    setup: &Setup,
    internal: &'static InternalFormat,
    client: ClientFormat,
) -> GlResult<&'static InternalFormat> {
    // ES's table of combinations leaves out the formats that its extensions let us encode.
    let dialect = if internal.is_compressed() { Dialect::Core } else { setup.dialect() };
    Ok(internal.for_upload(client, dialect)?)
}

fn check_indices(image: &TextureImage, client: ClientFormat) -> GlResult {
    let suits = image.indices.is_none() || client.class() == PixelClass::ColorIndex;
    ensure!(suits, InvalidOperation, "a paletted image takes only GL_COLOR_INDEX");
    Ok(())
}

/// Checks the size and border of a command, and describes the image that it defines.
pub(super) fn new_image(
    setup: &Setup,
    target: Target,
    format: TextureFormat,
    size: [u32; 3],
    border: u32,
) -> GlResult<TextureImage> {
    let allows_border = setup.has(Feature::Compatibility) && target != Target::Rectangle;
    let is_allowed = border <= u32::from(allows_border);
    ensure!(is_allowed, InvalidValue, "a border of {border} is not allowed");
    let (size, border) = (target.arrange(size), target.on_axes(border));
    let holds_border = (0..3).all(|axis| size[axis] >= 2 * border[axis]);
    ensure!(holds_border, InvalidValue, "the size {size:?} has no room for a border");
    check_shape(target, size)?;
    check_target(format.internal, target)?;
    let is_plain = border[0] == 0 || format.blocks().is_none();
    ensure!(is_plain, InvalidOperation, "a compressed image has no border");
    let size = [0, 1, 2].map(|axis| size[axis] - 2 * border[axis]);
    let rim = (border[0] != 0 && format.base().is_color()).then(Arc::default);
    Ok(TextureImage { border, rim, ..TextureImage::new(format, size) })
}

impl Context {
    #[doc(alias = "glTexImage{1,2,3}D", alias = "gl{Texture,MultiTex}Image{1,2,3}DEXT")]
    pub fn tex_image(
        &mut self,
        subject: Subject,
        level: u32,
        Enum(token): Enum,
        Size { axes: size, dimensions }: Size,
        border: u32,
        [format, kind]: [u32; 2],
        pixels: In<u8>,
    ) -> GlResult {
        let (texture, part) =
            self.textures.select_new_image(subject, dimensions, level, &self.setup)?;
        let target = texture.target();
        let indices = Indices::of_format(token).filter(|_| self.has(Feature::EXT_paletted_texture));
        let token = if indices.is_some() { enums::RGBA8 } else { token };
        // ES compresses only the formats that its extensions say it does.
        let is_allowed = |internal: &&InternalFormat| {
            let blocks = internal.storage[0];
            !self.setup.features.is_es() || !blocks.is_compressed() || blocks <= Format::Bc7Srgb
        };
        let Some(internal) = self.setup.find_internal_format(token).filter(is_allowed) else {
            bail!(InvalidValue, "{} is not an internal format here", enums::name(token));
        };
        let client = ClientFormat::new(format, kind, self.setup.dialect())?;
        let may_differ = self.has(Feature::Shaders);
        let are_same = may_differ || token == format;
        ensure!(are_same, InvalidOperation, "the two formats must be the same");
        let is_offered = may_differ || internal.base.is_color();
        ensure!(is_offered, InvalidValue, "ES 1.1 has no depth or stencil textures");
        let format =
            choose_format(&self.setup, uploaded_format(&self.setup, internal, client)?, target);
        let mut image = new_image(&self.setup, target, format, size, border)?;
        image.is_unsized =
            self.setup.features.is_es() && !internal.is_sized() && format.internal.is_sized();
        image.indices = indices.map(Arc::new);
        check_indices(&image, client)?;
        format.check_encodable()?;
        let mut source = None;
        if image_fits(&self.setup, target, part, level, &image)? && part != Part::Proxy {
            source = PixelTransfer!(self).unpack_source(client, size, dimensions, pixels)?;
        }

        let image = Texels!(self).define_image(&texture, part, level, image)?;
        TextureTransfer!(self).store_pixels(&texture, &image, image.everything(), source)?;
        Texels!(self).follow_base_level(&texture, part, level)
    }

    #[doc(alias = "gl{Tex,Texture,MultiTex}SubImage{1,2,3}D{,EXT}")]
    pub fn tex_sub_image(
        &mut self,
        subject: Subject,
        level: u32,
        offset: Offset,
        Size { axes: size, dimensions }: Size,
        [format, kind]: [u32; 2],
        pixels: In<u8>,
    ) -> GlResult {
        let (texture, part) = self.textures.select_sub_image(subject, dimensions, &self.setup)?;
        let target = texture.target();
        let client = ClientFormat::new(format, kind, self.setup.dialect())?;
        let image = defined_image(&self.setup, &texture, part, level)?;
        uploaded_format(&self.setup, image.format.internal, client)?;
        check_indices(&image, client)?;
        let clipped = image.clip_to_blocks(target.arrange(offset.axes), target.arrange(size))?;
        image.format.check_encodable()?;
        let source = PixelTransfer!(self).unpack_source(client, size, dimensions, pixels)?;
        TextureTransfer!(self).store_pixels(&texture, &image, clipped, source)?;
        Texels!(self).follow_base_level(&texture, part, level)
    }

    #[doc(alias = "glGenerate{,Texture,MultiTex}Mipmap{,EXT,OES}")]
    pub fn generate_mipmap(&mut self, texture: Subject) -> GlResult {
        let texture = self.textures.select_whole(texture, Target::has_mipmaps, &self.setup)?;
        let state = texture.lock();
        let (base, levels) = match state.base_and_levels() {
            Some((base, levels)) => (Some(base.clone()), levels),
            // An image with no texels has nothing to fill, but its format still counts.
            None => (state.level(state.parameters.base_level).cloned(), 0..0),
        };
        let filters_floats = state.filters_floats;
        drop(state);
        let is_es = self.setup.features.is_es();
        let Some(base) = base else {
            let must_exist = texture.target().is_cube() || is_es;
            ensure!(
                !must_exist,
                InvalidOperation,
                "the base level is undefined, or its faces differ"
            );
            return Ok(());
        };
        let internal = base.format.internal;
        let suits_es = internal.base.is_color()
            && (filters_floats || !internal.is_float32())
            && (!internal.is_sized()
                || internal.base.is_legacy()
                || self.setup.is_renderable(internal));
        ensure!(
            can_filter(&base) && (!is_es || suits_es),
            InvalidOperation,
            "{} has no generated mipmaps",
            enums::name(internal.token)
        );
        Texels!(self).fill_levels(&texture, Part::Whole, &base, levels)
    }
}
