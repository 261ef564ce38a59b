//! The Vulkan image behind an [`Image`](crate::gpu::Image), made for no more than it is used for.
//!
//! Storage usage and views in any format each cost a GPU its framebuffer compression, so an image
//! starts without them, and gets a new backing when it first needs more.

use super::sparse::ImagePages;
use super::view::{Role, ViewKey};
use crate::format::Format;
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::device::memory::{Heap, Memory};
use crate::gpu::{
    Aspects, Device, Error, ImageDescription, ImageKind, ImageRegion, Result, Swizzle, ViewKind,
};
use ash::vk::{self, ImageCreateFlags as Flags, ImageUsageFlags as Usage};
use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// An image that is viewed in more formats than this may be viewed in any.
const MOST_LISTED_FORMATS: usize = 3;
pub const ATTACHMENT: Usage =
    Usage::from_raw(Usage::COLOR_ATTACHMENT.as_raw() | Usage::DEPTH_STENCIL_ATTACHMENT.as_raw());

/// What a backing can be used for.
#[derive(Clone, Debug, PartialEq)]
pub struct Abilities {
    pub usage: Usage,
    /// The formats of views, beside the image's own. `None` allows any.
    pub other_formats: Option<Vec<Format>>,
    /// Its depth may be rendered at other sample locations than the standard ones.
    pub moved_samples: bool,
    /// It is in the texture table, so any draw may read it, even one that renders to it.
    pub has_handles: bool,
    pub is_sparse: bool,
}

impl Abilities {
    /// Those with which an image starts. Depth and samples are of little use but to render to.
    pub fn first(device: &Device, description: &ImageDescription) -> Self {
        let mut usage = Usage::SAMPLED;
        if description.samples > 1 || !description.format.is_color() {
            usage |= ATTACHMENT;
        }
        usage &= device.format_support(description.format).features.image_usage();
        Self::new(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST, Some(vec![]))
    }

    pub fn new(usage: Usage, other_formats: Option<Vec<Format>>) -> Self {
        Self { usage, other_formats, moved_samples: false, has_handles: false, is_sparse: false }
    }

    /// These with more, or `None` if they already have it all.
    pub fn with(&self, usage: Usage, other_format: Option<Format>) -> Option<Self> {
        let mut more = Self { usage: self.usage | usage, ..self.clone() };
        if let (Some(listed), Some(format)) = (&mut more.other_formats, other_format)
            && !listed.contains(&format)
        {
            listed.push(format);
            more.other_formats.take_if(|listed| listed.len() > MOST_LISTED_FORMATS);
        }
        (more != *self).then_some(more)
    }
}

/// How an image rests between batches, when something outside the device uses it then.
#[derive(Clone, Copy, Debug)]
pub struct Handover {
    /// The queue family that owns it, or `QUEUE_FAMILY_IGNORED` for ours.
    pub family: u32,
    pub layout: vk::ImageLayout,
}

/// What keeps an adopted image's memory.
pub type Owner = Arc<dyn Any + Send + Sync>;

#[derive(Debug)]
enum Keeper {
    Paged(Arc<ImagePages>),
    Nothing,
    Allocated {
        _memory: Memory,
    },
    Adopted(Owner),
    /// The swapchain destroys the image.
    Swapchain,
}

#[derive(Debug)]
pub struct Backing {
    /// Never used again.
    pub id: u64,
    pub handle: vk::Image,
    pub abilities: Abilities,
    pub handover: Option<Handover>,
    /// By the numbers of the image's views. Null until a command needs it.
    views: Vec<vk::ImageView>,
    device: &'static Device,
    keeper: Keeper,
}

impl Backing {
    pub fn new(
        device: &'static Device,
        description: &ImageDescription,
        abilities: Abilities,
    ) -> Result<Self> {
        device.may_allocate()?;
        let mut info = create_info(device, description, &abilities)?;
        let listed = abilities.other_formats.iter().flatten().chain([&description.format]);
        let formats: Vec<_> = listed.map(|&format| vulkan_format(format)).collect();
        let mut list = vk::ImageFormatListCreateInfo::default().view_formats(&formats);
        if formats.len() > 1 && device.capabilities().format_list {
            info = info.push_next(&mut list);
        }
        let is_transient = abilities.usage.contains(Usage::TRANSIENT_ATTACHMENT);
        let heap = if is_transient { Heap::Transient } else { Heap::Device };
        // SAFETY: `create_info` checked the description against the device, and the memory meets the
        // new image's requirements.
        unsafe {
            let mut backing =
                Self::around(device, device.raw.create_image(&info, None)?, abilities);
            if backing.abilities.is_sparse {
                backing.keeper =
                    Keeper::Paged(ImagePages::new(device, backing.handle, description)?);
                return Ok(backing);
            }
            let requirements = device.raw.get_image_memory_requirements(backing.handle);
            let memory = Memory::new(device, requirements, heap, false)?;
            let (object, offset) = memory.place();
            backing.keeper = Keeper::Allocated { _memory: memory };
            device.raw.bind_image_memory(backing.handle, object, offset)?;
            Ok(backing)
        }
    }

    /// Takes over an image that something outside the device shares. Without an owner it is a
    /// swapchain's, and is not destroyed.
    ///
    /// # Safety
    /// The image is bound and has these abilities, it matches the description of the `Image` that it
    /// is given to, and it stays valid until the owner or the swapchain is dropped.
    pub unsafe fn adopt(
        device: &'static Device,
        handle: vk::Image,
        abilities: Abilities,
        handover: Handover,
        owner: Option<Owner>,
    ) -> Self {
        let mut backing = Self::around(device, handle, abilities);
        backing.keeper = owner.map_or(Keeper::Swapchain, Keeper::Adopted);
        backing.handover = Some(handover);
        backing
    }

    fn around(device: &'static Device, handle: vk::Image, abilities: Abilities) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let (id, views) = (NEXT_ID.fetch_add(1, Relaxed), Vec::new());
        Self { id, handle, abilities, handover: None, views, device, keeper: Keeper::Nothing }
    }

    pub fn owner(&self) -> Option<&Owner> {
        if let Keeper::Adopted(owner) = &self.keeper { Some(owner) } else { None }
    }

    /// The Vulkan view for the key at `number`, which `Image::find_view` has checked.
    #[inline]
    pub fn view(&mut self, number: u32, keys: &[ViewKey]) -> Result<vk::ImageView> {
        match self.views.get(number as usize) {
            Some(&view) if view != vk::ImageView::null() => Ok(view),
            _ => self.create_view(number as usize, keys),
        }
    }

    #[cold]
    fn create_view(&mut self, number: usize, keys: &[ViewKey]) -> Result<vk::ImageView> {
        let ViewKey { description: view, role } = keys[number];
        let [r, g, b, a] = std::array::from_fn(|channel| match view.swizzle[channel] {
            same if same == Swizzle::IDENTITY[channel] => vk::ComponentSwizzle::IDENTITY,
            other => vk::ComponentSwizzle::from_raw(other as i32),
        });
        let whole_3d = view.kind == ViewKind::D3;
        let mut usage = role.usage(view.format);
        if role == Role::Target {
            usage |= self.abilities.usage & (Usage::TRANSIENT_ATTACHMENT | Usage::INPUT_ATTACHMENT);
        }
        let mut usage = vk::ImageViewUsageCreateInfo::default().usage(usage);
        let info = vk::ImageViewCreateInfo::default()
            .image(self.handle)
            .view_type(vk::ImageViewType::from_raw(view.kind as i32))
            .format(vulkan_format(view.format))
            .components(vk::ComponentMapping { r, g, b, a })
            .subresource_range(vk::ImageSubresourceRange {
                aspect_mask: view.aspects.to_vulkan(),
                base_mip_level: view.base_level,
                level_count: view.levels,
                base_array_layer: if whole_3d { 0 } else { view.base_layer },
                layer_count: if whole_3d { 1 } else { view.layers },
            })
            .push_next(&mut usage);
        self.views.resize(keys.len(), vk::ImageView::null());
        // SAFETY: the format, the range and the usage were checked against the image.
        self.views[number] = unsafe { self.device.raw.create_image_view(&info, None) }?;
        Ok(self.views[number])
    }
}

impl Backing {
    pub fn pages(&self) -> Option<&Arc<ImagePages>> {
        if let Keeper::Paged(pages) = &self.keeper { Some(pages) } else { None }
    }
}

impl Drop for Backing {
    fn drop(&mut self) {
        // SAFETY: batches keep the images that they use, and the backings that they replace.
        unsafe {
            for &view in &self.views {
                self.device.raw.destroy_image_view(view, None);
            }
            if !matches!(self.keeper, Keeper::Swapchain) {
                self.device.raw.destroy_image(self.handle, None);
            }
        }
    }
}

fn create_flags(device: &Device, description: &ImageDescription, abilities: &Abilities) -> Flags {
    let ImageDescription { kind, format, size, layers, samples, .. } = *description;
    let (has, usage) = (device.capabilities(), abilities.usage);
    let own = device.format_support(format).features.image_usage();
    let is_square = matches!(kind, ImageKind::D2 | ImageKind::Cube) && size[0] == size[1];
    // A sparse 3D image cannot be viewed by slices.
    let is_3d = kind == ImageKind::D3 && !abilities.is_sparse;
    let wanted = [
        (abilities.other_formats.as_ref().is_none_or(|f| !f.is_empty()), Flags::MUTABLE_FORMAT),
        // Views in other formats may render or store where the image's own format cannot.
        (!own.contains(usage & (ATTACHMENT | Usage::STORAGE)), Flags::EXTENDED_USAGE),
        (abilities.is_sparse, Flags::SPARSE_BINDING | Flags::SPARSE_RESIDENCY),
        (abilities.moved_samples, Flags::SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_EXT),
        // A view may treat six square layers of any 2D array as a cube.
        (is_square && layers >= 6 && samples == 1, Flags::CUBE_COMPATIBLE),
        (is_3d && usage.intersects(ATTACHMENT), Flags::TYPE_2D_ARRAY_COMPATIBLE),
        (
            is_3d && usage.contains(Usage::STORAGE) && has.view_2d_of_3d,
            Flags::TYPE_2D_VIEW_COMPATIBLE_EXT,
        ),
    ];
    let set = wanted.into_iter().filter(|(wanted, _)| *wanted);
    set.fold(Flags::empty(), |all, (_, flag)| all | flag)
}

/// Fails unless the device can make the image.
pub fn create_info(
    device: &Device,
    description: &ImageDescription,
    abilities: &Abilities,
) -> Result<vk::ImageCreateInfo<'static>> {
    const UNSUPPORTED: Error = Error::Unsupported("an image of this format and shape");
    let ImageDescription { kind, format, size, levels, layers, samples } = *description;
    let longest = size.into_iter().max().unwrap_or_default();
    let is_shaped = match kind {
        ImageKind::D1 => size[1..] == [1, 1],
        ImageKind::D2 | ImageKind::Cube => size[2] == 1,
        ImageKind::D3 => layers == 1,
    };
    let stores_samples = samples > 1 && abilities.usage.contains(Usage::STORAGE);
    if size.contains(&0)
        || layers == 0
        || !(1..=longest.ilog2() + 1).contains(&levels)
        || !is_shaped
        || !samples.is_power_of_two()
        || samples > 1 && levels > 1
        || stores_samples && !device.capabilities().storage_multisample
        || device.format_support(format).features.image_usage().is_empty()
    {
        return Err(UNSUPPORTED);
    }
    let info = vk::ImageCreateInfo::default()
        .flags(create_flags(device, description, abilities))
        .image_type(match kind {
            ImageKind::D1 => vk::ImageType::TYPE_1D,
            ImageKind::D2 | ImageKind::Cube => vk::ImageType::TYPE_2D,
            ImageKind::D3 => vk::ImageType::TYPE_3D,
        })
        .format(vulkan_format(format))
        .extent(vk::Extent3D { width: size[0], height: size[1], depth: size[2] })
        .mip_levels(levels)
        .array_layers(layers)
        .samples(vk::SampleCountFlags::from_raw(samples))
        .usage(abilities.usage);
    // SAFETY: the adapter belongs to the instance, and the usage is not empty.
    let limits = unsafe {
        device.instance.raw.get_physical_device_image_format_properties(
            device.adapter.handle,
            info.format,
            info.image_type,
            info.tiling,
            info.usage,
            info.flags,
        )
    };
    let limits = limits.map_err(|_| UNSUPPORTED)?;
    let largest = [limits.max_extent.width, limits.max_extent.height, limits.max_extent.depth];
    let base = ImageRegion { level: 0, offset: [0; 3], size, aspects: Aspects::COLOR };
    let bytes = (base.bytes(format) as u64).saturating_mul(u64::from(layers) * u64::from(samples));
    let most_bytes = match abilities.is_sparse {
        true => {
            limits.max_resource_size.min(device.adapter.properties.limits.sparse_address_space_size)
        }
        false => device.capabilities().limits.buffer_size,
    };
    if (0..3).any(|axis| size[axis] > largest[axis])
        || layers > limits.max_array_layers
        || bytes >= most_bytes
    {
        return Err(Error::OutOfMemory);
    }
    let fits = limits.sample_counts.contains(info.samples) && levels <= limits.max_mip_levels;
    if fits { Ok(info) } else { Err(UNSUPPORTED) }
}
