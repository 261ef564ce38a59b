//! Images.

use super::view::ViewKey;
use super::{Usage, resource};
use crate::format::{Aspect, Format};
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::device::memory::{Heap, Memory};
use crate::gpu::recorder::labels::label_text;
use crate::gpu::{Aspects, Device, Error, FormatFeatures, Result};
use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageKind {
    D1,
    D2,
    D3,
    /// `layers` counts faces, and is a multiple of 6.
    Cube,
}

/// An image can be used in every way that its format supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDescription {
    pub kind: ImageKind,
    pub format: Format,
    /// Width, height and depth. Unused dimensions are 1.
    pub size: [u32; 3],
    pub levels: u32,
    pub layers: u32,
    pub samples: u32,
}

impl ImageDescription {
    /// A 2D image with one level and one layer.
    pub fn plain(format: Format, width: u32, height: u32, samples: u32) -> Self {
        let samples = samples.max(1);
        Self {
            kind: ImageKind::D2,
            format,
            size: [width, height, 1],
            levels: 1,
            layers: 1,
            samples,
        }
    }

    pub fn level_size(&self, level: u32) -> [u32; 3] {
        self.size.map(|size| size.unbounded_shr(level).max(1))
    }
}

/// A box in one level. z counts slices of a 3D image and layers of any other (1D arrays too).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageRegion {
    pub level: u32,
    pub offset: [u32; 3],
    pub size: [u32; 3],
    pub aspects: Aspects,
}

impl ImageRegion {
    pub(in crate::gpu) fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// Its size in a buffer, tightly packed.
    pub(in crate::gpu) fn bytes(&self, format: Format) -> usize {
        let aspect = match self.aspects {
            Aspects::DEPTH => Aspect::Depth,
            Aspects::STENCIL => Aspect::Stencil,
            _ => Aspect::Color,
        };
        let [block_width, block_height] = format.block_extent();
        let blocks =
            [self.size[0].div_ceil(block_width), self.size[1].div_ceil(block_height), self.size[2]];
        blocks
            .iter()
            .fold(format.aspect_bytes(aspect), |bytes, &count| bytes.saturating_mul(count as usize))
    }
}

impl Aspects {
    pub fn of(format: Format) -> Self {
        let mut aspects = Self::empty();
        aspects.set(Self::COLOR, format.is_color());
        aspects.set(Self::DEPTH, format.has_depth());
        aspects.set(Self::STENCIL, format.has_stencil());
        aspects
    }

    pub(in crate::gpu) fn to_vulkan(self) -> vk::ImageAspectFlags {
        vk::ImageAspectFlags::from_raw(self.bits().into())
    }
}

/// A region as Vulkan's copies want it.
pub struct Located {
    pub layers: vk::ImageSubresourceLayers,
    pub offset: vk::Offset3D,
    pub extent: vk::Extent3D,
}

#[derive(Debug)]
pub struct Image {
    usage: Usage,
    pub(in crate::gpu) handle: vk::Image,
    /// Whether a submission has given it its layout and its zeros.
    pub(in crate::gpu) initialized: AtomicBool,
    /// Bit `n`: level `n` is overwritten before anything reads it, so it needs no zeros.
    pub(in crate::gpu) overwritten_levels: AtomicU32,
    description: ImageDescription,
    pub(super) usable_as: vk::ImageUsageFlags,
    pub(super) views: Mutex<FxHashMap<ViewKey, vk::ImageView>>,
    pub(super) device: &'static Device,
    memory: Option<Memory>,
}

resource!(Image);

impl Image {
    /// It reads as zero until it is written.
    pub fn new(device: &'static Device, description: &ImageDescription) -> Result<Arc<Self>> {
        device.may_allocate()?;
        let info = create_info(device, description)?;
        // SAFETY: `create_info` checked the description against the device.
        let handle = unsafe { device.raw.create_image(&info, None) }?;
        let mut image = Self {
            usage: Usage::default(),
            handle,
            initialized: false.into(),
            overwritten_levels: 0.into(),
            description: *description,
            usable_as: info.usage,
            views: Mutex::default(),
            device,
            memory: None,
        };
        // SAFETY: the image was just made.
        let requirements = unsafe { device.raw.get_image_memory_requirements(handle) };
        let (object, offset) =
            image.memory.insert(Memory::new(device, requirements, Heap::Device, false)?).place();
        // SAFETY: the memory meets the image's requirements.
        unsafe { device.raw.bind_image_memory(handle, object, offset) }?;
        Ok(Arc::new(image))
    }

    #[inline]
    pub fn description(&self) -> &ImageDescription {
        &self.description
    }

    pub fn aspects(&self) -> Aspects {
        Aspects::of(self.description.format)
    }

    /// Names it for Vulkan debuggers and the validation layer.
    pub fn set_label(&self, text: &[u8]) {
        if let Some(debug) = &self.device.extensions.debug {
            let text = label_text(text);
            let info = vk::DebugUtilsObjectNameInfoEXT::default()
                .object_handle(self.handle)
                .object_name(&text);
            let _exclusive = self.views.lock();
            // SAFETY: the image is alive, and the lock keeps others from naming it at once.
            _ = unsafe { debug.set_debug_utils_object_name(&info) };
        }
    }

    /// The whole of one level.
    pub fn level_region(&self, level: u32) -> ImageRegion {
        let [width, height, depth] = self.description.level_size(level);
        let size = [width, height, depth * self.description.layers];
        ImageRegion { level, offset: [0; 3], size, aspects: self.aspects() }
    }

    /// Whether the region lies inside the image. Blocks may hang over the edge of a level.
    pub(in crate::gpu) fn contains(&self, region: &ImageRegion) -> bool {
        let [width, height] = self.description.format.block_extent();
        let (whole, block) = (self.level_region(region.level), [width, height, 1]);
        let fits = |axis: usize| {
            region.offset[axis] < whole.size[axis]
                && region.size[axis]
                    <= whole.size[axis].next_multiple_of(block[axis]) - region.offset[axis]
        };
        region.level < self.description.levels
            && whole.aspects.contains(region.aspects)
            && (0..3).all(fits)
    }

    pub(in crate::gpu) fn locate(&self, region: &ImageRegion) -> Located {
        let ([x, y, z], [width, height, depth]) = (region.offset, region.size);
        let [level_width, level_height, _] = self.description.level_size(region.level);
        let (slices, layers) = match self.description.kind {
            ImageKind::D3 => ((z, depth), (0, 1)),
            _ => ((0, 1), (z, depth)),
        };
        Located {
            layers: vk::ImageSubresourceLayers {
                aspect_mask: region.aspects.to_vulkan(),
                mip_level: region.level,
                base_array_layer: layers.0,
                layer_count: layers.1,
            },
            offset: vk::Offset3D { x: x as i32, y: y as i32, z: slices.0 as i32 },
            extent: vk::Extent3D {
                width: width.min(level_width - x),
                height: height.min(level_height - y),
                depth: slices.1,
            },
        }
    }

    /// The layers of one level that a region touches.
    pub(in crate::gpu) fn subresources(&self, region: &ImageRegion) -> vk::ImageSubresourceRange {
        let layers = self.locate(region).layers;
        vk::ImageSubresourceRange {
            aspect_mask: layers.aspect_mask,
            base_mip_level: region.level,
            level_count: 1,
            base_array_layer: layers.base_array_layer,
            layer_count: layers.layer_count,
        }
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: no batch holds the image any more, and a view cannot outlive it.
        unsafe {
            for &view in self.views.get_mut().values() {
                self.device.raw.destroy_image_view(view, None);
            }
            self.device.raw.destroy_image(self.handle, None);
        }
    }
}

fn create_flags(device: &Device, description: &ImageDescription) -> vk::ImageCreateFlags {
    let ImageDescription { kind, format, size, layers, samples, .. } = *description;
    let mut flags = vk::ImageCreateFlags::empty();
    if format.is_color() {
        flags |= vk::ImageCreateFlags::MUTABLE_FORMAT;
    }
    // A view may treat six square layers of any 2D array as a cube.
    if matches!(kind, ImageKind::D2 | ImageKind::Cube)
        && size[0] == size[1]
        && layers >= 6
        && samples == 1
    {
        flags |= vk::ImageCreateFlags::CUBE_COMPATIBLE;
    }
    if kind == ImageKind::D3 && !format.is_compressed() {
        flags |= vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE;
        if device.capabilities().view_2d_of_3d {
            flags |= vk::ImageCreateFlags::TYPE_2D_VIEW_COMPATIBLE_EXT;
        }
    }
    flags
}

/// The most widely usable image that the device can make from the description.
fn create_info(
    device: &Device,
    description: &ImageDescription,
) -> Result<vk::ImageCreateInfo<'static>> {
    const UNSUPPORTED: Error = Error::Unsupported("an image of this format and shape");
    let ImageDescription { kind, format, size, levels, layers, samples } = *description;
    let longest = size.into_iter().max().unwrap_or_default();
    let own = device.format_support(format).features;
    if size.contains(&0)
        || layers == 0
        || levels == 0
        || levels > longest.ilog2() + 1
        || own.image_usage().is_empty()
    {
        return Err(UNSUPPORTED);
    }
    let info = vk::ImageCreateInfo::default()
        .image_type(match kind {
            ImageKind::D1 => vk::ImageType::TYPE_1D,
            ImageKind::D2 | ImageKind::Cube => vk::ImageType::TYPE_2D,
            ImageKind::D3 => vk::ImageType::TYPE_3D,
        })
        .format(vulkan_format(format))
        .extent(vk::Extent3D { width: size[0], height: size[1], depth: size[2] })
        .mip_levels(levels)
        .array_layers(layers)
        .samples(vk::SampleCountFlags::from_raw(samples));
    // Views in other formats may render or store where the image's own format cannot.
    let borrowed = match format.is_color() && !format.is_compressed() {
        true => FormatFeatures::COLOR_TARGET | FormatFeatures::STORAGE,
        false => FormatFeatures::empty(),
    };
    let allowed = match samples > 1 && !device.capabilities().storage_multisample {
        true => !FormatFeatures::STORAGE,
        false => FormatFeatures::all(),
    };
    let mut error = UNSUPPORTED;
    for features in [own | borrowed, own, own - FormatFeatures::STORAGE, FormatFeatures::SAMPLED] {
        let features = features & allowed;
        let mut flags = create_flags(device, description);
        if !own.contains(features) {
            flags |= vk::ImageCreateFlags::EXTENDED_USAGE;
        }
        let usage = features.image_usage()
            | vk::ImageUsageFlags::TRANSFER_SRC
            | vk::ImageUsageFlags::TRANSFER_DST;
        // SAFETY: the adapter belongs to the instance, and the usage is not empty.
        let limits = unsafe {
            device.instance.raw.get_physical_device_image_format_properties(
                device.adapter.handle,
                info.format,
                info.image_type,
                info.tiling,
                usage,
                flags,
            )
        };
        let Ok(limits) = limits else { continue };
        let largest = [limits.max_extent.width, limits.max_extent.height, limits.max_extent.depth];
        if (0..3).any(|axis| size[axis] > largest[axis])
            || layers > limits.max_array_layers
            || is_too_large(device, description)
        {
            error = Error::OutOfMemory;
        } else if limits.sample_counts.contains(info.samples) && levels <= limits.max_mip_levels {
            return Ok(info.usage(usage).flags(flags));
        }
    }
    Err(error)
}

fn is_too_large(device: &Device, description: &ImageDescription) -> bool {
    let base =
        ImageRegion { level: 0, offset: [0; 3], size: description.size, aspects: Aspects::COLOR };
    let copies = u64::from(description.layers) * u64::from(description.samples);
    (base.bytes(description.format) as u64).saturating_mul(copies)
        >= device.capabilities().limits.buffer_size
}
