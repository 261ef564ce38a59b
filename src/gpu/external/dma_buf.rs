//! Images in dma-bufs: importing them, making them, and moving an image into one.

use super::{ImportError, SharedMemory, Unbound, check_image};
use crate::format::Format;
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::resource::backing::{Abilities, Backing};
use crate::gpu::{Device, Filter, Image, ImageDescription, Recorder, Result};
use crate::os::fd::{AsRawFd, FromRawFd};
use ash::vk::{self, FormatFeatureFlags as Features, ImageUsageFlags as Usage};
use ash::{ext, khr};
use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::sync::Arc;

pub const LINEAR: u64 = 0;
/// No modifier was named. Vulkan cannot ask the kernel for a buffer's layout, so it is taken as linear.
pub const IMPLICIT: u64 = (1 << 56) - 1;

const KIND: vk::ExternalMemoryHandleTypeFlags = vk::ExternalMemoryHandleTypeFlags::DMA_BUF_EXT;

#[derive(Clone, Debug)]
pub struct Plane {
    pub file: Arc<File>,
    pub offset: u32,
    pub stride: u32,
}

impl Plane {
    /// The size of its file in bytes, or zero if that has none.
    pub fn length(&self) -> u64 {
        (&*self.file).seek(SeekFrom::End(0)).unwrap_or(0)
    }

    fn identity(&self) -> Option<(u64, u64)> {
        crate::os::fd::identity(&self.file)
    }
}

/// A picture in dma-bufs. It has at least one plane, and its first row is texel row 0.
#[derive(Clone, Debug)]
pub struct DmaBuf {
    pub size: [u32; 2],
    pub modifier: u64,
    pub planes: Vec<Plane>,
}

impl DmaBuf {
    pub fn is_linear(&self) -> bool {
        matches!(self.modifier, LINEAR | IMPLICIT)
    }

    /// Where the last texel of a linear picture ends, if its rows are apart and inside its file.
    pub fn linear_length(&self, format: Format) -> Result<usize, ImportError> {
        let plane = self.planes.first().ok_or(ImportError::Layout)?;
        let [row, rows] =
            [u64::from(self.size[0]) * format.block_bytes() as u64, self.size[1].into()];
        let end = u64::from(plane.offset) + u64::from(plane.stride) * rows.saturating_sub(1) + row;
        let is_aligned = [plane.offset, plane.stride]
            .iter()
            .all(|bytes| (*bytes as usize).is_multiple_of(format.block_bytes()));
        let fits = is_aligned && u64::from(plane.stride) >= row && end <= plane.length();
        usize::try_from(end).ok().filter(|_| fits).ok_or(ImportError::Bounds)
    }
}

/// A layout in which the device can sample a format.
#[derive(Clone, Copy, Debug)]
pub struct Modifier {
    pub value: u64,
    pub planes: usize,
    pub renderable: bool,
}

impl Device {
    pub fn modifiers(&self, format: Format) -> Vec<Modifier> {
        if !self.capabilities().dma_buf
            || self.format_support(format).features.image_usage().is_empty()
        {
            return Vec::new();
        }
        let read = |list: &mut vk::DrmFormatModifierPropertiesListEXT| {
            let mut all = vk::FormatProperties2::default().push_next(list);
            // SAFETY: the device knows the structure, whose array has the length that it says.
            unsafe {
                self.instance.raw.get_physical_device_format_properties2(
                    self.adapter.handle,
                    vulkan_format(format),
                    &mut all,
                )
            };
        };
        let mut counted = vk::DrmFormatModifierPropertiesListEXT::default();
        read(&mut counted);
        let mut found = vec![Default::default(); counted.drm_format_modifier_count as usize];
        read(
            &mut vk::DrmFormatModifierPropertiesListEXT::default()
                .drm_format_modifier_properties(&mut found),
        );
        let needed = Features::SAMPLED_IMAGE | Features::TRANSFER_SRC | Features::TRANSFER_DST;
        found.retain(|one| one.drm_format_modifier_tiling_features.contains(needed));
        let describe = |one: &vk::DrmFormatModifierPropertiesEXT| Modifier {
            value: one.drm_format_modifier,
            planes: one.drm_format_modifier_plane_count as usize,
            renderable: one
                .drm_format_modifier_tiling_features
                .contains(Features::COLOR_ATTACHMENT),
        };
        found.iter().map(describe).collect()
    }
}

/// What an image in a dma-buf is made with.
struct Recipe {
    device: &'static Device,
    description: ImageDescription,
    abilities: Abilities,
}

impl Recipe {
    /// It can be sampled and copied, and drawn to if the modifier allows.
    fn new(
        device: &'static Device,
        format: Format,
        [width, height]: [u32; 2],
        modifier: Modifier,
    ) -> Self {
        let mut usage = Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        if modifier.renderable {
            usage |= Usage::COLOR_ATTACHMENT | Usage::INPUT_ATTACHMENT;
        }
        let other_formats = Some(Vec::from_iter(format.is_srgb().then(|| format.to_linear())));
        let description = ImageDescription::plain(format, width, height, 1);
        Self { device, description, abilities: Abilities::new(usage, other_formats) }
    }

    fn formats(&self) -> Vec<vk::Format> {
        let others = self.abilities.other_formats.iter().flatten();
        others.chain([&self.description.format]).map(|format| vulkan_format(*format)).collect()
    }

    fn info(&self) -> vk::ImageCreateInfo<'static> {
        let [width, height, depth] = self.description.size;
        let is_mutable = self.formats().len() > 1;
        vk::ImageCreateInfo::default()
            .flags(if is_mutable {
                vk::ImageCreateFlags::MUTABLE_FORMAT
            } else {
                Default::default()
            })
            .image_type(vk::ImageType::TYPE_2D)
            .format(vulkan_format(self.description.format))
            .extent(vk::Extent3D { width, height, depth })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .tiling(vk::ImageTiling::DRM_FORMAT_MODIFIER_EXT)
            .usage(self.abilities.usage)
    }

    fn check(&self, modifier: u64) -> Result<(), ImportError> {
        if self.description.size.contains(&0) {
            return Err(ImportError::Bounds);
        }
        check_image(self.device, &self.info(), KIND, Some(modifier), &self.formats())
    }

    /// # Safety
    /// `check` has passed each modifier that `layout` names, and its planes are as many as that has.
    unsafe fn create(
        &self,
        layout: &mut impl vk::ExtendsImageCreateInfo,
    ) -> Result<Unbound, ImportError> {
        let formats = self.formats();
        let mut external = vk::ExternalMemoryImageCreateInfo::default().handle_types(KIND);
        let mut list = vk::ImageFormatListCreateInfo::default().view_formats(&formats);
        let info = self.info().push_next(layout).push_next(&mut external).push_next(&mut list);
        // SAFETY: the caller vouches for the layout.
        unsafe { Unbound::new(self.device, &info) }
    }

    /// A new dma-buf, in the layout that the driver likes best among those that suit the recipe.
    fn allocate(&self, modifiers: &[Modifier]) -> Result<Backing, ImportError> {
        let (device, raw) = (self.device, &self.device.raw);
        let values: Vec<_> = modifiers
            .iter()
            .map(|one| one.value)
            .filter(|value| self.check(*value).is_ok())
            .collect();
        if values.is_empty() {
            return Err(ImportError::Layout);
        }
        let mut list =
            vk::ImageDrmFormatModifierListCreateInfoEXT::default().drm_format_modifiers(&values);
        // SAFETY: each modifier was checked.
        let image = unsafe { self.create(&mut list) }?;
        let requirements = image.requirements();
        let mut export = vk::ExportMemoryAllocateInfo::default().handle_types(KIND);
        let mut dedicated = vk::MemoryDedicatedAllocateInfo::default().image(image.1);
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(requirements.size)
            .memory_type_index(SharedMemory::choose_type(device, requirements.memory_type_bits)?)
            .push_next(&mut export)
            .push_next(&mut dedicated);
        let mut chosen = vk::ImageDrmFormatModifierPropertiesEXT::default();
        // SAFETY: the extensions are enabled, the memory meets the image's requirements, and the
        // exported descriptor has no other owner.
        let (mut memory, file) = unsafe {
            let memory =
                SharedMemory { device, handle: raw.allocate_memory(&info, None)?, dma_buf: None };
            raw.bind_image_memory(image.1, memory.handle, 0)?;
            ext::image_drm_format_modifier::Device::new(&device.instance.raw, raw)
                .get_image_drm_format_modifier_properties(image.1, &mut chosen)?;
            let export = vk::MemoryGetFdInfoKHR::default().memory(memory.handle).handle_type(KIND);
            let file = khr::external_memory_fd::Device::new(&device.instance.raw, raw)
                .get_memory_fd(&export)?;
            (memory, Arc::new(File::from_raw_fd(file)))
        };
        let modifier = modifiers
            .iter()
            .find(|one| one.value == chosen.drm_format_modifier)
            .ok_or(ImportError::Layout)?;
        let plane = |index| {
            let layout = plane_layout(&image, index);
            Plane {
                file: file.clone(),
                offset: layout.offset as u32,
                stride: layout.row_pitch as u32,
            }
        };
        let [width, height, _] = self.description.size;
        let planes = (0..modifier.planes).map(plane).collect();
        memory.dma_buf = Some(DmaBuf { size: [width, height], modifier: modifier.value, planes });
        // SAFETY: it was bound above.
        Ok(unsafe { image.into_backing(self.abilities.clone(), memory) })
    }
}

/// `index` is below the number of planes of the image's modifier.
fn plane_layout(image: &Unbound, index: usize) -> vk::SubresourceLayout {
    let aspect =
        vk::ImageAspectFlags::from_raw(vk::ImageAspectFlags::MEMORY_PLANE_0_EXT.as_raw() << index);
    // SAFETY: the image has a modifier, and that has this plane.
    unsafe {
        image.0.raw.get_image_subresource_layout(
            image.1,
            vk::ImageSubresource::default().aspect_mask(aspect),
        )
    }
}

impl Image {
    /// An image of the dma-buf itself. Its planes must lie in one file.
    pub fn import(
        device: &'static Device,
        format: Format,
        buffer: &DmaBuf,
    ) -> Result<Arc<Self>, ImportError> {
        let value = if buffer.is_linear() { LINEAR } else { buffer.modifier };
        let modifier = device
            .modifiers(format)
            .into_iter()
            .find(|one| one.value == value && one.planes == buffer.planes.len());
        let (modifier, first) = modifier.zip(buffer.planes.first()).ok_or(ImportError::Layout)?;
        let (recipe, length) = (Recipe::new(device, format, buffer.size, modifier), first.length());
        recipe.check(value)?;
        if !super::kernel::is_dma_buf(&first.file)
            || buffer.planes.iter().any(|plane| plane.identity() != first.identity())
        {
            return Err(ImportError::File);
        }
        if buffer.is_linear() {
            buffer.linear_length(format)?;
        } else if buffer.planes.iter().any(|plane| u64::from(plane.offset) >= length) {
            return Err(ImportError::Bounds);
        }
        let layout = |plane: &Plane| {
            vk::SubresourceLayout::default()
                .offset(plane.offset.into())
                .row_pitch(plane.stride.into())
        };
        let layouts: Vec<_> = buffer.planes.iter().map(layout).collect();
        let mut explicit = vk::ImageDrmFormatModifierExplicitCreateInfoEXT::default()
            .drm_format_modifier(value)
            .plane_layouts(&layouts);
        // SAFETY: the modifier and the number of planes were checked.
        let image = unsafe { recipe.create(&mut explicit) }?;
        let requirements = image.requirements();
        if requirements.size > length {
            return Err(ImportError::Bounds);
        }
        let mut importable = vk::MemoryFdPropertiesKHR::default();
        let mut dedicated = vk::MemoryDedicatedAllocateInfo::default().image(image.1);
        // SAFETY: the extension is enabled, the file is a dma-buf, and it meets the image's requirements.
        let backing = unsafe {
            khr::external_memory_fd::Device::new(&device.instance.raw, &device.raw)
                .get_memory_fd_properties(KIND, first.file.as_raw_fd(), &mut importable)?;
            let types = importable.memory_type_bits & requirements.memory_type_bits;
            let info = vk::MemoryAllocateInfo::default()
                .allocation_size(requirements.size)
                .memory_type_index(SharedMemory::choose_type(device, types)?)
                .push_next(&mut dedicated);
            let mut memory = SharedMemory::import(device, &first.file, KIND, info)?;
            device.raw.bind_image_memory(image.1, memory.handle, 0)?;
            memory.dma_buf = Some(buffer.clone());
            image.into_backing(recipe.abilities, memory)
        };
        Ok(Self::around(device, &recipe.description, backing))
    }

    /// A new image in a dma-buf with one of these modifiers.
    pub fn new_dma_buf(
        device: &'static Device,
        format: Format,
        size: [u32; 2],
        wanted: &[u64],
    ) -> Result<Arc<Self>, ImportError> {
        let mut modifiers = device.modifiers(format);
        modifiers.retain(|one| wanted.contains(&one.value));
        let best = *modifiers.iter().max_by_key(|one| one.renderable).ok_or(ImportError::Layout)?;
        let recipe = Recipe::new(device, format, size, best);
        Ok(Self::around(device, &recipe.description, recipe.allocate(&modifiers)?))
    }

    /// The dma-buf that it lies in, if any.
    pub fn dma_buf(&self) -> Option<DmaBuf> {
        self.owner()?.downcast_ref::<SharedMemory>()?.dma_buf.clone()
    }
}

impl Recorder {
    /// Moves a plain 2D image into a linear dma-buf, which any consumer can read, unless it is in one
    /// already. It flushes, so that the dma-buf holds all that has been recorded.
    pub fn export(&mut self, image: &Arc<Image>) -> Result<DmaBuf, ImportError> {
        if image.owner().is_none() {
            let (device, description) = (self.device(), *image.description());
            let [width, height, _] = description.size;
            let is_plain =
                description == ImageDescription::plain(description.format, width, height, 1);
            let linear = device
                .modifiers(description.format)
                .into_iter()
                .find(|one| one.value == LINEAR && is_plain);
            let linear = linear.ok_or(ImportError::Layout)?;
            let mut recipe = Recipe::new(device, description.format, [width, height], linear);
            // Views that have been given out must go on working.
            let had = image.lock().newest().abilities.clone();
            let formats = had.other_formats.ok_or(ImportError::Layout)?;
            recipe.abilities.usage |= had.usage;
            for format in formats {
                recipe.abilities =
                    recipe.abilities.with(Usage::empty(), Some(format)).unwrap_or(recipe.abilities);
            }
            image.move_to(recipe.allocate(&[linear])?);
        }
        self.submit_with(&[image], Default::default())?;
        image.dma_buf().ok_or(ImportError::Layout)
    }

    /// Fills all of one colour image from all of another, which may be multisampled, upside down.
    pub fn copy_flipped(&mut self, source: &Arc<Image>, destination: &Arc<Image>) -> Result {
        let source = self.single_sampled(source)?;
        let (from, to) = (source.level_region(0), destination.level_region(0));
        self.blit_to_window(&source, &from, destination, &to, Filter::Nearest)
    }
}
