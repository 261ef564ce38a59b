//! `glGetTexLevelParameter`.

use crate::enums::*;
use crate::format::{ChannelBits, Numeric, compressed};
use crate::gl::state::texture::{Part, Subject, Target, TextureFormat, TextureImage, check_level};
use crate::gl::{Context, Feature, GlError, GlResult, ParamsOut};

/// How queries name the type of a channel of so many bits.
pub fn type_token(numeric: Numeric, bits: u8) -> u32 {
    match numeric {
        _ if bits == 0 => NONE,
        Numeric::Unorm => UNSIGNED_NORMALIZED,
        Numeric::Snorm => SIGNED_NORMALIZED,
        Numeric::Uint => UNSIGNED_INT,
        Numeric::Sint => INT,
        Numeric::Float => FLOAT,
    }
}

/// The size or the type of a channel, if `name` asks for one.
fn channel_parameter(name: u32, format: Option<TextureFormat>, is_legacy: bool) -> Option<u32> {
    let bits = format.map_or(ChannelBits::default(), |format| format.internal.bits(format.storage));
    let channels = [
        (TEXTURE_RED_SIZE, Some(TEXTURE_RED_TYPE), bits.red),
        (TEXTURE_GREEN_SIZE, Some(TEXTURE_GREEN_TYPE), bits.green),
        (TEXTURE_BLUE_SIZE, Some(TEXTURE_BLUE_TYPE), bits.blue),
        (TEXTURE_ALPHA_SIZE, Some(TEXTURE_ALPHA_TYPE), bits.alpha),
        (TEXTURE_DEPTH_SIZE, Some(TEXTURE_DEPTH_TYPE), bits.depth),
        (TEXTURE_STENCIL_SIZE, None, bits.stencil),
        (TEXTURE_SHARED_SIZE, None, bits.shared),
        (TEXTURE_LUMINANCE_SIZE, Some(TEXTURE_LUMINANCE_TYPE), bits.luminance),
        (TEXTURE_INTENSITY_SIZE, Some(TEXTURE_INTENSITY_TYPE), bits.intensity),
    ];
    channels[..if is_legacy { 9 } else { 7 }].iter().find_map(|&(size_name, type_name, bits)| {
        let kind = || format.map_or(NONE, |format| type_token(format.internal.numeric(), bits));
        (name == size_name).then_some(bits.into()).or_else(|| (type_name == Some(name)).then(kind))
    })
}

impl Context {
    #[doc(alias = "glGet{Tex,Texture,MultiTex}LevelParameter{i,f}v{,EXT}")]
    pub fn get_tex_level_parameter(
        &mut self,
        subject: Subject,
        level: u32,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let (texture, part) = self.textures.select(
            subject,
            &|target, part| (target, part) != (Target::Cube, Part::Whole) || subject.is_named(),
            &self.setup,
        )?;
        let target = texture.target();
        check_level(&self.setup, target, level)?;
        let state = texture.lock();
        let range = &state.buffer;
        let image = match (target, part) {
            (Target::Buffer, _) => range.format.map(|format| {
                let bytes = range.bytes(format.storage, &self.capabilities().limits).len();
                TextureImage::new(format, [(bytes / format.storage.block_bytes()) as u32, 1, 1])
            }),
            (_, Part::Face(face)) => state.image(level, face).cloned(),
            _ => state.image(level, 0).cloned(),
        };
        let format = image.as_ref().map(|image| image.format);
        let is_legacy = self.has(Feature::Compatibility);
        match (name, image.as_ref().and_then(|image| image.indices.as_ref())) {
            (TEXTURE_INDEX_SIZE_EXT, indices) if is_legacy => {
                return out.write(indices.map_or(0, |indices| indices.bits));
            }
            (TEXTURE_INTERNAL_FORMAT, Some(indices)) => return out.write(indices.token),
            _ => {}
        }
        if let Some(value) = channel_parameter(name, format, is_legacy) {
            return out.write(value);
        }
        let size = image.as_ref().map_or([0; 3], |image| target.arrange(image.size_with_border()));
        let (has_samples, has_ranges) = (
            self.has(Feature::ARB_texture_multisample),
            self.has(Feature::ARB_texture_buffer_range),
        );
        let whole_size = range.buffer.as_ref().map_or(0, |buffer| buffer.size());
        out.write(match name {
            TEXTURE_WIDTH => size[0] as usize,
            TEXTURE_HEIGHT => size[1] as usize,
            TEXTURE_DEPTH => size[2] as usize,
            TEXTURE_BORDER if is_legacy => image.map_or(0, |image| image.border[0] as usize),
            TEXTURE_INTERNAL_FORMAT if target == Target::Buffer => range.token as usize,
            // No generic compressed format is really compressed, and GL then reports its base format.
            TEXTURE_INTERNAL_FORMAT => format.map_or(RGBA, |TextureFormat { internal, .. }| {
                if internal.is_generic_compressed() {
                    internal.base.token()
                } else {
                    internal.token
                }
            }) as usize,
            TEXTURE_COMPRESSED => format.and_then(TextureFormat::blocks).is_some().into(),
            TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let blocks = format.and_then(TextureFormat::blocks).filter(|_| part != Part::Proxy);
                compressed::image_size(
                    blocks
                        .ok_or_else(|| error!(InvalidOperation, "the image is not compressed"))?,
                    size,
                )
            }
            TEXTURE_SAMPLES if has_samples => image.map_or(0, |image| image.samples as usize),
            TEXTURE_FIXED_SAMPLE_LOCATIONS if has_samples => {
                image.is_none_or(|image| image.fixed_sample_locations).into()
            }
            TEXTURE_BUFFER_DATA_STORE_BINDING => {
                range.buffer.as_ref().map_or(0, |buffer| buffer.name as usize)
            }
            TEXTURE_BUFFER_OFFSET if has_ranges => range.offset,
            TEXTURE_BUFFER_SIZE if has_ranges => range.size.unwrap_or(whole_size),
            _ => return Err(GlError::bad_enum(name, "level parameter")),
        })
    }
}
