//! `glGetInternalformativ`, with all of `ARB_internalformat_query2`.

use super::level_query::type_token;
use crate::enums::*;
use crate::format::{Format, InternalFormat};
use crate::gl::operation::texels::page_size;
use crate::gl::state::texture::texel_format;
use crate::gl::state::texture::{CUBE_FACES, Target, TextureFormat, choose_format, image_format};
use crate::gl::state::texture::{max_texels, max_texture_size, sample_counts, suits_target};
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult, ParamsOut, Setup};
use crate::gpu::FormatFeatures;

/// A format that a target supports. A renderbuffer has no target.
struct Resource {
    target: Option<Target>,
    format: TextureFormat,
    features: FormatFeatures,
    is_renderable: bool,
    max_size: [u32; 3],
    sample_counts: Vec<u32>,
}

fn support(is_supported: bool) -> u32 {
    if is_supported { FULL_SUPPORT } else { NONE }
}

fn is_parameter(name: u32) -> bool {
    matches!(name, INTERNALFORMAT_SUPPORTED..=SRGB_DECODE_ARB | FILTER..=IMAGE_PIXEL_TYPE)
        || matches!(
            name,
            SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST..=SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE
        )
        || matches!(name, TEXTURE_COMPRESSED_BLOCK_WIDTH..=VIEW_COMPATIBILITY_CLASS)
        || matches!(name, TEXTURE_COMPRESSED | IMAGE_FORMAT_COMPATIBILITY_TYPE | CLEAR_TEXTURE)
        || name == TEXTURE_REDUCTION_MODE_ARB
}

impl Resource {
    fn is(&self, test: fn(Target) -> bool) -> bool {
        self.target.is_some_and(test)
    }

    fn channel_parameter(&self, name: u32) -> u32 {
        let TextureFormat { internal, storage } = self.format;
        let bits = internal.bits(storage);
        let sizes =
            [bits.red, bits.green, bits.blue, bits.alpha, bits.depth, bits.stencil, bits.shared];
        match name {
            INTERNALFORMAT_RED_SIZE..=INTERNALFORMAT_SHARED_SIZE => {
                sizes[(name - INTERNALFORMAT_RED_SIZE) as usize].into()
            }
            INTERNALFORMAT_STENCIL_TYPE => type_token(crate::format::Numeric::Uint, bits.stencil),
            _ => type_token(internal.numeric(), sizes[(name - INTERNALFORMAT_RED_TYPE) as usize]),
        }
    }

    fn size_parameter(&self, name: u32) -> u64 {
        let target = self.target.unwrap_or(Target::D2);
        let size = target.arrange(self.max_size).map(u64::from);
        let side = |axis: usize| if axis < target.dimensions() { size[axis] } else { 0 };
        let samples = self
            .sample_counts
            .first()
            .filter(|_| target.is_multisample())
            .map_or(1, |&count| count);
        match name {
            MAX_WIDTH => side(0),
            MAX_HEIGHT => side(1),
            MAX_DEPTH => side(2),
            MAX_LAYERS => u64::from(self.max_size[2]) * u64::from(target.is_array()),
            _ => {
                size.iter().product::<u64>()
                    * u64::from(samples * if target.is_cube() { CUBE_FACES } else { 1 })
            }
        }
    }

    fn image_parameter(&self, name: u32) -> u32 {
        let needed = if self.target == Some(Target::Buffer) {
            FormatFeatures::STORAGE_TEXEL_BUFFER
        } else {
            FormatFeatures::STORAGE
        };
        let internal = self.format.internal;
        if image_format(internal.token).is_none()
            || self.target.is_none()
            || !self.features.contains(needed)
        {
            return NONE;
        }
        let storage = internal.storage[0];
        match name {
            SHADER_IMAGE_LOAD | SHADER_IMAGE_STORE => FULL_SUPPORT,
            SHADER_IMAGE_ATOMIC => support(matches!(storage, Format::R32Uint | Format::R32Sint)),
            IMAGE_TEXEL_SIZE => storage.block_bytes() as u32 * 8,
            IMAGE_PIXEL_FORMAT => internal.natural_client_tokens().0,
            IMAGE_PIXEL_TYPE => internal.natural_client_tokens().1,
            _ => match (storage.info().color_bits[0], storage.channels()) {
                (11, _) => IMAGE_CLASS_11_11_10,
                (10, _) => IMAGE_CLASS_10_10_10_2,
                // The constants run from 4×32 through 2×32 and 1×32 to 1×8.
                (bits, channels) => {
                    IMAGE_CLASS_4_X_32 + 3 * (5 - bits.ilog2()) + 2 - channels.ilog2()
                }
            },
        }
    }

    fn parameter(&self, name: u32, context: &Context) -> u64 {
        let (internal, base) = (self.format.internal, self.format.base());
        let (has, is_texture) = (|feature| context.has(feature), self.target.is_some());
        let is_attachable = self.is_renderable && self.target != Some(Target::Buffer);
        let can_gather = has(Feature::ARB_texture_gather)
            && self.is(|target| target.has_pixels() && target.axes() == 2);
        let can_filter = self.is(Target::has_pixels) && !internal.numeric().is_integer();
        let can_generate = can_filter
            && self.is(Target::has_mipmaps)
            && !base.has_stencil()
            && self.format.is_encodable();
        let blocks = self.format.blocks().map(Format::info);
        let (client_format, client_type) = internal.natural_client_tokens();
        u64::from(match name {
            INTERNALFORMAT_SUPPORTED => 1,
            INTERNALFORMAT_PREFERRED => internal.token,
            INTERNALFORMAT_RED_SIZE..=INTERNALFORMAT_STENCIL_TYPE => self.channel_parameter(name),
            MAX_WIDTH..=MAX_COMBINED_DIMENSIONS => return self.size_parameter(name),
            COLOR_COMPONENTS => base.is_color().into(),
            DEPTH_COMPONENTS => base.has_depth().into(),
            STENCIL_COMPONENTS => base.has_stencil().into(),
            COLOR_RENDERABLE => (self.is_renderable && base.is_color()).into(),
            DEPTH_RENDERABLE => (self.is_renderable && base.has_depth()).into(),
            STENCIL_RENDERABLE => (self.is_renderable && base.has_stencil()).into(),
            FRAMEBUFFER_RENDERABLE | READ_PIXELS => support(is_attachable),
            FRAMEBUFFER_RENDERABLE_LAYERED => support(is_attachable && self.is(Target::is_layered)),
            FRAMEBUFFER_BLEND => {
                support(is_attachable && self.features.contains(FormatFeatures::BLEND))
            }
            READ_PIXELS_FORMAT if is_attachable => client_format,
            READ_PIXELS_TYPE if is_attachable => client_type,
            TEXTURE_IMAGE_FORMAT | GET_TEXTURE_IMAGE_FORMAT if self.is(Target::has_pixels) => {
                client_format
            }
            TEXTURE_IMAGE_TYPE | GET_TEXTURE_IMAGE_TYPE if self.is(Target::has_pixels) => {
                client_type
            }
            MIPMAP => self.is(Target::has_mipmaps).into(),
            MANUAL_GENERATE_MIPMAP => support(can_generate),
            AUTO_GENERATE_MIPMAP => support(can_generate && has(Feature::Compatibility)),
            COLOR_ENCODING if base.is_color() => [LINEAR, SRGB][usize::from(internal.is_srgb())],
            SRGB_READ => support(internal.is_srgb()),
            SRGB_WRITE => support(internal.is_srgb() && is_attachable),
            SRGB_DECODE_ARB => support(internal.is_srgb() && is_texture),
            FILTER => support(can_filter && self.features.contains(FormatFeatures::LINEAR_FILTER)),
            TEXTURE_REDUCTION_MODE_ARB => {
                (can_filter && has(Feature::ARB_texture_filter_minmax)).into()
            }
            VERTEX_TEXTURE | FRAGMENT_TEXTURE => support(is_texture),
            TESS_CONTROL_TEXTURE | TESS_EVALUATION_TEXTURE => {
                support(is_texture && has(Feature::ARB_tessellation_shader))
            }
            GEOMETRY_TEXTURE => support(is_texture && has(Feature::Gl32)),
            COMPUTE_TEXTURE => support(is_texture && has(Feature::ARB_compute_shader)),
            TEXTURE_SHADOW => support(self.is(Target::has_pixels) && base.has_depth()),
            TEXTURE_GATHER => support(can_gather),
            TEXTURE_GATHER_SHADOW => support(can_gather && base.has_depth()),
            SHADER_IMAGE_LOAD..=IMAGE_PIXEL_TYPE if has(Feature::ARB_shader_image_load_store) => {
                self.image_parameter(name)
            }
            IMAGE_FORMAT_COMPATIBILITY_TYPE if self.is(|target| target != Target::Buffer) => {
                IMAGE_FORMAT_COMPATIBILITY_BY_SIZE
            }
            TEXTURE_COMPRESSED => blocks.is_some().into(),
            TEXTURE_COMPRESSED_BLOCK_WIDTH => blocks.map_or(0, |info| info.block_extent[0].into()),
            TEXTURE_COMPRESSED_BLOCK_HEIGHT => blocks.map_or(0, |info| info.block_extent[1].into()),
            TEXTURE_COMPRESSED_BLOCK_SIZE => blocks.map_or(0, |info| info.block_bytes.into()),
            CLEAR_BUFFER => support(self.target == Some(Target::Buffer)),
            CLEAR_TEXTURE => support(
                self.is(|target| target != Target::Buffer)
                    && blocks.is_none()
                    && !internal.is_generic_compressed(),
            ),
            TEXTURE_VIEW => {
                support(self.is(|target| target != Target::Buffer) && internal.is_sized())
            }
            VIEW_COMPATIBILITY_CLASS if self.is(|target| target != Target::Buffer) => {
                internal.view_class
            }
            _ => NONE,
        })
    }
}

fn supported_resource(
    setup: &Setup,
    target: Option<Target>,
    internal: &'static InternalFormat,
) -> Option<Resource> {
    let shape = target.unwrap_or(Target::D2Multisample);
    let mut format = choose_format(setup, internal, shape);
    let mut max_size = max_texture_size(setup, shape);
    if shape == Target::Buffer {
        format.storage = texel_format(internal)?;
        max_size = [max_texels(&setup.capabilities().limits), 1, 1];
    }
    let features = setup.format_features(format.storage);
    let targets = FormatFeatures::COLOR_TARGET | FormatFeatures::DEPTH_STENCIL_TARGET;
    let is_renderable = setup.is_renderable(internal) && features.intersects(targets);
    let is_es30_integer =
        internal.is_integer() && setup.features.is_es() && !setup.has(Feature::Es31);
    let has_samples = shape.is_multisample() && !is_es30_integer;
    let sample_counts = if has_samples { sample_counts(setup, internal) } else { Vec::new() };
    let is_supported = suits_target(internal, shape) && (is_renderable || !shape.is_multisample());
    is_supported.then_some(Resource {
        target,
        format,
        features,
        is_renderable,
        max_size,
        sample_counts,
    })
}

impl Context {
    #[doc(alias = "glGetInternalformati{,64}v")]
    pub fn get_internal_format(
        &mut self,
        target: u32,
        token: u32,
        name: u32,
        capacity: usize,
        out: ParamsOut,
    ) -> GlResult {
        let knows_all = self.has(Feature::ARB_internalformat_query2);
        let texture_target = Target::from_gl(target).filter(|found| {
            knows_all || (found.is_multisample() && found.is_allowed(&self.setup.features))
        });
        if texture_target.is_none() && target != RENDERBUFFER {
            return Err(GlError::bad_enum(target, "target"));
        }
        let internal = self
            .setup
            .find_internal_format(token)
            .filter(|_| texture_target.is_none_or(|found| found.is_allowed(&self.setup.features)));
        let resource =
            internal.and_then(|internal| supported_resource(&self.setup, texture_target, internal));
        ensure!(
            knows_all || resource.is_some(),
            InvalidEnum,
            "{} is not renderable",
            crate::enums::name(token)
        );
        let counts = resource.as_ref().map_or(&[][..], |resource| &resource.sample_counts);
        let values = match name {
            SAMPLES => counts.iter().copied().map(u64::from).collect(),
            NUM_SAMPLE_COUNTS => vec![counts.len() as u64],
            NUM_TILING_TYPES_EXT | TILING_TYPES_EXT if self.has(Feature::EXT_memory_object) => {
                // Vulkan promises linear tiling only to plain colour images.
                let is_plain = texture_target == Some(Target::D2)
                    && internal.is_some_and(|internal| {
                        internal.base.is_color() && !internal.is_compressed()
                    });
                let count = if resource.is_some() { 1 + usize::from(is_plain) } else { 0 };
                let types = [OPTIMAL_TILING_EXT, LINEAR_TILING_EXT].map(u64::from);
                if name == TILING_TYPES_EXT { types[..count].to_vec() } else { vec![count as u64] }
            }
            NUM_VIRTUAL_PAGE_SIZES_ARB | VIRTUAL_PAGE_SIZE_X_ARB..=VIRTUAL_PAGE_SIZE_Z_ARB
                if self.has(Feature::ARB_sparse_texture) =>
            {
                let page =
                    resource.and_then(|found| page_size(&self.setup, found.target?, found.format));
                match name {
                    NUM_VIRTUAL_PAGE_SIZES_ARB => vec![page.is_some().into()],
                    _ => page
                        .iter()
                        .map(|page| page[(name - VIRTUAL_PAGE_SIZE_X_ARB) as usize].into())
                        .collect(),
                }
            }
            _ if knows_all && is_parameter(name) => {
                vec![resource.map_or(0, |resource| resource.parameter(name, self))]
            }
            _ => return Err(GlError::bad_enum(name, "format parameter")),
        };
        out.write(&values[..values.len().min(capacity)])
    }
}
