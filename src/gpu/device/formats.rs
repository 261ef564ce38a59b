//! What a device can do with each image and vertex format.

use super::Device;
use super::capabilities::Capabilities;
use super::instance::{Adapter, Instance};
use super::mask::Mask;
use crate::format::Format;
use crate::gpu::{ComponentType, Interpretation, VertexFormat};
use ash::vk;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct FormatFeatures: u16 {
        const SAMPLED = 1;
        const LINEAR_FILTER = 1 << 1;
        const COLOR_TARGET = 1 << 2;
        const BLEND = 1 << 3;
        const DEPTH_STENCIL_TARGET = 1 << 4;
        const STORAGE = 1 << 5;
        const STORAGE_ATOMIC = 1 << 6;
        const BLIT_SOURCE = 1 << 7;
        const BLIT_DESTINATION = 1 << 8;
        const TEXEL_BUFFER = 1 << 9;
        const STORAGE_TEXEL_BUFFER = 1 << 10;
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FormatSupport {
    pub features: FormatFeatures,
    /// A mask: `sample_counts & 4 != 0` allows 4 samples.
    pub sample_counts: u32,
}

const IMAGE_FEATURES: [(vk::FormatFeatureFlags, FormatFeatures); 9] = [
    (vk::FormatFeatureFlags::SAMPLED_IMAGE, FormatFeatures::SAMPLED),
    (vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR, FormatFeatures::LINEAR_FILTER),
    (vk::FormatFeatureFlags::COLOR_ATTACHMENT, FormatFeatures::COLOR_TARGET),
    (vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND, FormatFeatures::BLEND),
    (vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT, FormatFeatures::DEPTH_STENCIL_TARGET),
    (vk::FormatFeatureFlags::STORAGE_IMAGE, FormatFeatures::STORAGE),
    (vk::FormatFeatureFlags::STORAGE_IMAGE_ATOMIC, FormatFeatures::STORAGE_ATOMIC),
    (vk::FormatFeatureFlags::BLIT_SRC, FormatFeatures::BLIT_SOURCE),
    (vk::FormatFeatureFlags::BLIT_DST, FormatFeatures::BLIT_DESTINATION),
];

/// Formats that Vulkan does not require, which the mask `all` hides.
const OPTIONAL_FORMATS: [Format; 8] = [
    Format::R4G4B4A4Unorm,
    Format::R5G5B5A1Unorm,
    Format::A2R10G10B10Unorm,
    Format::R8Srgb,
    Format::R8G8Srgb,
    Format::X8D24Unorm,
    Format::D24UnormS8Uint,
    Format::S8Uint,
];

const FLOATS: [Format; 3] = [Format::R32Sfloat, Format::R32G32Sfloat, Format::R32G32B32A32Sfloat];
const SIGNED_BYTES: [Format; 3] = [Format::R8Snorm, Format::R8G8Snorm, Format::R8G8B8A8Snorm];
const TRIPLES: [Format; 3] =
    [Format::R32G32B32Sfloat, Format::R32G32B32Sint, Format::R32G32B32Uint];

/// Capabilities that say that some formats all have a feature. Masking one hides that feature.
const FORMAT_CAPABILITIES: [(&str, [Format; 3], FormatFeatures); 4] = [
    ("float32_filter", FLOATS, FormatFeatures::LINEAR_FILTER),
    ("float32_blend", FLOATS, FormatFeatures::BLEND),
    ("texel_buffer_rgb32", TRIPLES, FormatFeatures::TEXEL_BUFFER),
    ("render_snorm", SIGNED_BYTES, FormatFeatures::BLEND),
];

pub fn vulkan_format(format: Format) -> vk::Format {
    vk::Format::from_raw(format.vulkan_code())
}

pub fn format_from_vulkan(format: vk::Format) -> Option<Format> {
    Format::ALL.iter().copied().find(|&ours| vulkan_format(ours) == format)
}

impl FormatFeatures {
    /// Every way in which an image with these features can be used, besides transfers.
    pub(crate) fn image_usage(self) -> vk::ImageUsageFlags {
        let usages = [
            (Self::SAMPLED, vk::ImageUsageFlags::SAMPLED),
            (Self::STORAGE, vk::ImageUsageFlags::STORAGE),
            (Self::COLOR_TARGET, vk::ImageUsageFlags::COLOR_ATTACHMENT),
            (Self::DEPTH_STENCIL_TARGET, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT),
        ];
        let allowed = usages.into_iter().filter(|&(feature, _)| self.contains(feature));
        allowed.fold(vk::ImageUsageFlags::empty(), |all, (_, usage)| all | usage)
    }
}

pub struct Formats {
    images: [FormatSupport; Format::COUNT],
    /// Bit `n`: Vulkan's format `n` can be a vertex attribute.
    vertices: u128,
}

impl Formats {
    pub fn read(instance: &Instance, adapter: &Adapter, has: &Capabilities, mask: &Mask) -> Self {
        // SAFETY: the adapter belongs to the instance, and the formats are Vulkan 1.0's.
        let properties = |format| unsafe {
            instance.raw.get_physical_device_format_properties(adapter.handle, format)
        };
        let images = std::array::from_fn(|index| {
            let format = Format::ALL[index];
            if is_hidden(format, has, mask) {
                return FormatSupport::default();
            }
            let mut features = features_of(format, &properties(vulkan_format(format)));
            for (name, formats, feature) in FORMAT_CAPABILITIES {
                if mask.hides(&[name]) && formats.contains(&format) {
                    features -= feature;
                }
            }
            FormatSupport {
                features,
                sample_counts: sample_counts(instance, adapter, format, features),
            }
        });
        let only_required = mask.hides(&["optional_vertex_formats"]);
        let vertices = (0..=vk::Format::B10G11R11_UFLOAT_PACK32.as_raw())
            .map(vk::Format::from_raw)
            .filter(|&format| !only_required || is_required_for_vertices(format))
            .filter(|&f| {
                properties(f).buffer_features.contains(vk::FormatFeatureFlags::VERTEX_BUFFER)
            })
            .fold(0, |all, format| all | 1 << format.as_raw());
        Self { images, vertices }
    }

    /// Sets the capabilities that follow from formats.
    pub fn fill_in(&self, has: &mut Capabilities, mask: &Mask) {
        let all_have = |formats: [Format; 3], feature| {
            formats.iter().all(|&format| self.images[format as usize].features.contains(feature))
        };
        [has.float32_filter, has.float32_blend, has.texel_buffer_rgb32, has.render_snorm] =
            FORMAT_CAPABILITIES.map(|(_, formats, feature)| all_have(formats, feature));
        let shaders_blend = has.ordered_target_reads && has.readable_targets;
        has.render_snorm |= shaders_blend
            && all_have(SIGNED_BYTES, FormatFeatures::COLOR_TARGET)
            && !mask.hides(&["render_snorm"]);
    }
}

fn is_hidden(format: Format, has: &Capabilities, mask: &Mask) -> bool {
    let name = format.info().name;
    let families = [
        ("Bc", has.texture_bc),
        ("Etc2", has.texture_etc2),
        ("Eac", has.texture_etc2),
        ("Astc", has.texture_astc),
    ];
    mask.names_it(name)
        || mask.all && OPTIONAL_FORMATS.contains(&format)
        || families.iter().any(|&(prefix, present)| name.starts_with(prefix) && !present)
}

fn features_of(format: Format, properties: &vk::FormatProperties) -> FormatFeatures {
    let mut features = FormatFeatures::empty();
    // Copies need offsets that are multiples of the texel size, and pooled buffers begin at
    // multiples of powers of two.
    if format.block_bytes().is_power_of_two() {
        for (flag, feature) in IMAGE_FEATURES {
            features.set(feature, properties.optimal_tiling_features.contains(flag));
        }
    }
    let in_buffers = |flag| properties.buffer_features.contains(flag);
    features.set(
        FormatFeatures::TEXEL_BUFFER,
        in_buffers(vk::FormatFeatureFlags::UNIFORM_TEXEL_BUFFER),
    );
    features.set(
        FormatFeatures::STORAGE_TEXEL_BUFFER,
        in_buffers(vk::FormatFeatureFlags::STORAGE_TEXEL_BUFFER),
    );
    features
}

fn sample_counts(
    instance: &Instance,
    adapter: &Adapter,
    format: Format,
    features: FormatFeatures,
) -> u32 {
    if !features.intersects(FormatFeatures::COLOR_TARGET | FormatFeatures::DEPTH_STENCIL_TARGET) {
        return features.contains(FormatFeatures::SAMPLED).into();
    }
    // SAFETY: the adapter belongs to the instance, and the usage is not empty.
    let properties = unsafe {
        instance.raw.get_physical_device_image_format_properties(
            adapter.handle,
            vulkan_format(format),
            vk::ImageType::TYPE_2D,
            vk::ImageTiling::OPTIMAL,
            (features - FormatFeatures::STORAGE).image_usage(),
            vk::ImageCreateFlags::empty(),
        )
    };
    properties.map_or(1, |properties| properties.sample_counts.as_raw())
}

fn is_required_for_vertices(format: vk::Format) -> bool {
    // The formats of each size are numbered in runs of seven: UNORM, SNORM, USCALED, SSCALED, UINT,
    // SINT, then SRGB or SFLOAT.
    let runs = [
        vk::Format::R8_UNORM,
        vk::Format::R8G8_UNORM,
        vk::Format::R8G8B8A8_UNORM,
        vk::Format::R16_UNORM,
        vk::Format::R16G16_UNORM,
        vk::Format::R16G16B16A16_UNORM,
    ];
    runs.iter().any(|first| matches!(format.as_raw() - first.as_raw(), 0 | 1 | 4..=6))
        || (vk::Format::R32_UINT..=vk::Format::R32G32B32A32_SFLOAT).contains(&format)
        || [vk::Format::B8G8R8A8_UNORM, vk::Format::A2B10G10R10_UNORM_PACK32].contains(&format)
}

impl VertexFormat {
    /// `UNDEFINED` where Vulkan has no such format.
    #[inline]
    pub(crate) fn to_vulkan(self) -> vk::Format {
        use ComponentType::*;
        let extra = i32::from(self.count.clamp(1, 4)) - 1;
        let signed =
            i32::from(matches!(self.component, I8 | I16 | I32 | I2_10_10_10 | BgraI2_10_10_10));
        let variant = 2 * self.interpretation as i32 + signed;
        let (first, step) = match self.component {
            // The run of B8G8R8 formats lies between those with three and four components.
            U8 | I8 => (vk::Format::R8_UNORM, 7 * (extra + extra / 3) + variant),
            U16 | I16 => (vk::Format::R16_UNORM, 7 * extra + variant),
            F16 => (vk::Format::R16_SFLOAT, 7 * extra),
            U32 | I32 if self.interpretation == Interpretation::Integer => {
                (vk::Format::R32_UINT, 3 * extra + signed)
            }
            U32 | I32 => (vk::Format::UNDEFINED, 0),
            F32 => (vk::Format::R32_SFLOAT, 3 * extra),
            // Vulkan feeds these only to 64-bit inputs, and never converts them.
            F64 => (vk::Format::UNDEFINED, 0),
            Bgra8 => (vk::Format::B8G8R8A8_UNORM, variant),
            U2_10_10_10 | I2_10_10_10 => (vk::Format::A2B10G10R10_UNORM_PACK32, variant),
            BgraU2_10_10_10 | BgraI2_10_10_10 => (vk::Format::A2R10G10B10_UNORM_PACK32, variant),
            F10_11_11 => (vk::Format::B10G11R11_UFLOAT_PACK32, 0),
        };
        vk::Format::from_raw(first.as_raw() + step)
    }
}

impl Device {
    pub fn format_support(&self, format: Format) -> FormatSupport {
        self.formats.images[format as usize]
    }

    pub fn supports_vertex_format(&self, format: VertexFormat) -> bool {
        self.formats.vertices >> format.to_vulkan().as_raw() & 1 != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use {ComponentType::*, Interpretation::*};

    #[test]
    fn vertex_formats_have_vulkans_numbers() {
        for (component, count, interpretation, expected) in [
            (U8, 4, Normalized, vk::Format::R8G8B8A8_UNORM),
            (I8, 3, Scaled, vk::Format::R8G8B8_SSCALED),
            (I16, 2, Integer, vk::Format::R16G16_SINT),
            (F16, 4, Scaled, vk::Format::R16G16B16A16_SFLOAT),
            (I32, 3, Integer, vk::Format::R32G32B32_SINT),
            (U32, 1, Normalized, vk::Format::UNDEFINED),
            (F32, 4, Scaled, vk::Format::R32G32B32A32_SFLOAT),
            (BgraI2_10_10_10, 4, Normalized, vk::Format::A2R10G10B10_SNORM_PACK32),
        ] {
            assert_eq!(VertexFormat { component, count, interpretation }.to_vulkan(), expected);
        }
    }
}
