//! Views of images. An image owns its Vulkan views; an [`ImageView`] names one and keeps the image.

use crate::format::Format;
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::{Aspects, Error, Image, ImageKind, Result};
use ash::vk;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewKind {
    D1,
    D2,
    D3,
    Cube,
    D1Array,
    D2Array,
    CubeArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Zero = 1,
    One,
    Red,
    Green,
    Blue,
    Alpha,
}

impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewDescription {
    pub kind: ViewKind,
    pub format: Format,
    /// One aspect, to sample.
    pub aspects: Aspects,
    pub base_level: u32,
    pub levels: u32,
    pub base_layer: u32,
    pub layers: u32,
    pub swizzle: [Swizzle; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewKey {
    description: ViewDescription,
    is_target: bool,
}

/// A plain value that keeps its image alive. Equality is one compare.
#[derive(Clone, Debug)]
pub struct ImageView {
    pub(in crate::gpu) handle: vk::ImageView,
    image: Arc<Image>,
    description: ViewDescription,
    pub(in crate::gpu) usable_as: vk::ImageUsageFlags,
}

impl PartialEq for ImageView {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.handle == other.handle
    }
}

impl Eq for ImageView {}

impl ImageView {
    #[inline]
    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    #[inline]
    pub fn description(&self) -> &ViewDescription {
        &self.description
    }
}

impl Image {
    /// A view for shaders. Finding it takes a lock and a hash, so keep it on hot paths.
    pub fn view(self: &Arc<Self>, description: &ViewDescription) -> Result<ImageView> {
        self.find_view(ViewKey { description: *description, is_target: false })
    }

    /// A view to render to. `layers` are slices of a 3D image.
    pub fn target_view(
        self: &Arc<Self>,
        format: Format,
        level: u32,
        layers: Range<u32>,
    ) -> Result<ImageView> {
        let description = ViewDescription {
            kind: match (self.description().kind, layers.len()) {
                (ImageKind::D1, 1) => ViewKind::D1,
                (ImageKind::D1, _) => ViewKind::D1Array,
                (_, 1) => ViewKind::D2,
                _ => ViewKind::D2Array,
            },
            format,
            aspects: self.aspects(),
            base_level: level,
            levels: 1,
            base_layer: layers.start,
            layers: layers.len() as u32,
            swizzle: Swizzle::IDENTITY,
        };
        self.find_view(ViewKey { description, is_target: true })
    }

    fn find_view(self: &Arc<Self>, key: ViewKey) -> Result<ImageView> {
        let usable_as = self.view_usage(&key);
        let mut views = self.views.lock();
        let handle = match views.get(&key) {
            Some(&handle) => handle,
            None => {
                let handle = self.create_view(&key.description, usable_as)?;
                *views.entry(key).or_insert(handle)
            }
        };
        Ok(ImageView { handle, image: self.clone(), description: key.description, usable_as })
    }

    fn view_usage(&self, key: &ViewKey) -> vk::ImageUsageFlags {
        use vk::ImageUsageFlags as Usage;
        let view = &key.description;
        let is_slice = self.description().kind == ImageKind::D3 && view.kind != ViewKind::D3;
        let wanted = match (key.is_target, is_slice) {
            (true, _) => Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT,
            (false, true) if self.device.capabilities().view_2d_of_3d => Usage::STORAGE,
            (false, true) => Usage::empty(),
            (false, false) => Usage::SAMPLED | Usage::STORAGE,
        };
        wanted & self.usable_as & self.device.format_support(view.format).features.image_usage()
    }

    fn create_view(
        &self,
        view: &ViewDescription,
        usage: vk::ImageUsageFlags,
    ) -> Result<vk::ImageView> {
        let image = self.description();
        let layers = self.level_region(view.base_level).size[2];
        let inside =
            |first: u32, count: u32, all: u32| count > 0 && first < all && count <= all - first;
        let same_bits = view.format == image.format
            || view.format.is_color()
                && image.format.is_color()
                && view.format.block_bytes() == image.format.block_bytes()
                && view.format.block_extent() == image.format.block_extent();
        if usage.is_empty()
            || !same_bits
            || !inside(view.base_level, view.levels, image.levels)
            || !inside(view.base_layer, view.layers, layers)
        {
            return Err(Error::Unsupported("this view of an image"));
        }
        let [r, g, b, a] = std::array::from_fn(|channel| match view.swizzle[channel] {
            same if same == Swizzle::IDENTITY[channel] => vk::ComponentSwizzle::IDENTITY,
            other => vk::ComponentSwizzle::from_raw(other as i32),
        });
        let whole_3d = view.kind == ViewKind::D3;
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
        self.device.may_allocate()?;
        // SAFETY: the format, the range and the usage were checked against the image.
        Ok(unsafe { self.device.raw.create_image_view(&info, None) }?)
    }
}
