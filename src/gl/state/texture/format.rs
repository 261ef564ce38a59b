//! Which device format holds an internal format, and which targets may have it.

use super::target::Target;
use crate::enums;
use crate::format::{BaseFormat, Dialect, Format, InternalFormat, compressed};
use crate::gl::{Feature, GlError, GlResult, Setup};
use crate::gpu::{Aspects, FormatFeatures};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureFormat {
    pub internal: &'static InternalFormat,
    pub storage: Format,
}

impl TextureFormat {
    pub fn base(self) -> BaseFormat {
        self.internal.base
    }

    /// The format of the blocks that the program sees, if it is compressed.
    pub fn blocks(self) -> Option<Format> {
        Some(self.internal.storage[0]).filter(|format| format.is_compressed())
    }

    /// Whether the program sees blocks, and the device holds them decoded.
    pub fn is_decoded(self) -> bool {
        self.internal.is_compressed() && !self.storage.is_compressed()
    }

    /// Whether shaders must do what the device's samplers cannot, whatever the sampler state.
    pub fn needs_emulation(self, setup: &Setup) -> bool {
        self.holds_depth_as_float() || self.is_filtered_by_shaders(setup)
    }

    /// Desktop GL filters 32-bit floats on every device.
    pub fn is_filtered_by_shaders(self, setup: &Setup) -> bool {
        !setup.capabilities().float32_filter
            && self.internal.is_float32()
            && self.storage.is_color()
            && !setup.features.is_es()
    }

    /// Whether the program sees fixed-point depth, and the device holds floats.
    pub fn holds_depth_as_float(self) -> bool {
        self.base().has_depth() && self.internal.numeric() != self.storage.numeric()
    }

    /// The format in which the processor handles its texels.
    pub fn plain(self) -> Format {
        self.blocks().map_or(self.storage, compressed::decoded_format)
    }

    pub fn aspects(self) -> Aspects {
        match self.base() {
            BaseFormat::Depth => Aspects::DEPTH,
            BaseFormat::Stencil => Aspects::STENCIL,
            BaseFormat::DepthStencil => Aspects::DEPTH | Aspects::STENCIL,
            _ => Aspects::COLOR,
        }
    }

    /// False for the compressed formats that GL never encodes.
    pub fn is_encodable(self) -> bool {
        self.blocks().is_none_or(compressed::can_encode)
    }

    pub fn check_encodable(self) -> GlResult {
        let token = self.internal.token;
        ensure!(
            self.is_encodable(),
            InvalidOperation,
            "{} takes only compressed data",
            enums::name(token)
        );
        Ok(())
    }
}

/// Whether a texture of the target may have the format.
pub fn suits_target(internal: &InternalFormat, target: Target) -> bool {
    let blocks = internal.storage[0];
    match target {
        Target::D2 | Target::Cube => true,

        Target::D3 if internal.is_compressed() => {
            (Format::Bc6hUfloat..=Format::Bc7Srgb).contains(&blocks)
                || blocks >= Format::Astc4x4Unorm
        }
        Target::D3 => internal.base.is_color(),
        Target::D2Array | Target::CubeArray => true,
        _ => !internal.is_compressed(),
    }
}

pub fn check_target(internal: &InternalFormat, target: Target) -> GlResult {
    match target {
        _ if suits_target(internal, target) => Ok(()),
        Target::D1 | Target::Rectangle => {
            Err(GlError::bad_enum(internal.token, "format for this target"))
        }
        _ => bail!(
            InvalidOperation,
            "a {target:?} texture cannot be {}",
            enums::name(internal.token)
        ),
    }
}

/// The first storage format that the device can sample and, if any can be, also render to.
pub fn choose_format(
    setup: &Setup,
    internal: &'static InternalFormat,
    target: Target,
) -> TextureFormat {
    // Few devices have volumes of blocks.
    let skipped = usize::from(internal.is_compressed() && target == Target::D3);
    let candidates = &internal.storage[skipped..];
    let with =
        |wanted| candidates.iter().find(|&&format| setup.format_features(format).contains(wanted));
    let rendered = match internal.base.is_color() {
        _ if internal.is_compressed() => FormatFeatures::empty(),
        true => FormatFeatures::COLOR_TARGET,
        false => FormatFeatures::DEPTH_STENCIL_TARGET,
    };
    let best = with(FormatFeatures::SAMPLED | rendered).or_else(|| with(FormatFeatures::SAMPLED));
    TextureFormat { internal, storage: *best.unwrap_or(&candidates[candidates.len() - 1]) }
}

/// The sample counts that the format can be rendered with, from the most.
pub fn sample_counts(setup: &Setup, internal: &'static InternalFormat) -> Vec<u32> {
    let limits = &setup.capabilities().limits;
    let storage = choose_format(setup, internal, Target::D2Multisample).storage;
    let mask = setup.device.format_support(storage).sample_counts;
    let mask = mask & limits.color_samples & limits.depth_samples;
    (1..7).rev().map(|power| 1 << power).filter(|count| mask & count != 0).collect()
}

pub fn max_texture_samples(setup: &Setup, token: u32) -> u32 {
    let counts = InternalFormat::get(token).map(|internal| sample_counts(setup, internal));
    counts.and_then(|counts| counts.first().copied()).unwrap_or(1)
}

/// `GL_COMPRESSED_TEXTURE_FORMATS`. Desktop GL lists only formats fit for general use.
pub fn listed_compressed_formats(setup: &Setup) -> Vec<u32> {
    let is_listed = |internal: &&InternalFormat| match internal.storage[0] {
        _ if !internal.is_compressed() || !internal.exists_in(setup.dialect()) => false,
        _ if internal.token == enums::ETC1_RGB8_OES => true,
        Format::Bc1RgbUnorm | Format::Bc2Unorm | Format::Bc3Unorm => true,
        blocks if blocks >= Format::Astc4x4Unorm => {
            setup.dialect() == Dialect::Es && setup.has(Feature::Shaders)
        }
        blocks if blocks >= Format::Etc2R8G8B8Unorm => setup.has(Feature::ARB_ES3_compatibility),
        Format::Bc1RgbaUnorm => setup.dialect() == Dialect::Es,
        _ => setup.has(Feature::Es30),
    };
    let tokens = InternalFormat::all().iter().filter(is_listed).map(|internal| internal.token);
    let paletted = enums::PALETTE4_RGB8_OES..=enums::PALETTE8_RGB5_A1_OES;
    tokens.chain(paletted.filter(|_| setup.has(Feature::OES_compressed_paletted_texture))).collect()
}
