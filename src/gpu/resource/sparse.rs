//! Sparse images, whose memory comes and goes by pages. The levels that are too small for pages form a
//! tail, which comes and goes whole.

use super::backing::{ATTACHMENT, Abilities, Backing};
use super::image::{Image, ImageDescription, ImageKind, ImageRegion};
use crate::format::Format;
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::device::memory::{Heap, Memory};
use crate::gpu::{Aspects, Device, Error, Result};
use ash::vk::{self, ImageAspectFlags as Aspect, ImageUsageFlags as Usage};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A level, and where in it a page starts. A tail is level `paged_levels` of its layer.
type Page = (u32, [u32; 3]);

#[derive(Debug)]
pub struct ImagePages {
    device: &'static Device,
    image: vk::Image,
    page: vk::MemoryRequirements,
    shape: vk::SparseImageMemoryRequirements,
    committed: Mutex<FxHashMap<Page, Memory>>,
    /// What some devices keep beside the texels. It is bound for the image's whole life.
    metadata: Vec<Memory>,
}

/// A sparse image cannot be made again with more abilities, so it starts with all that its format has.
fn abilities(device: &Device, kind: ImageKind, format: Format) -> Abilities {
    let mut usage = device.format_support(format).features.image_usage();
    if !format.is_compressed() {
        // Views in other formats may have these.
        usage |= Usage::STORAGE | Usage::COLOR_ATTACHMENT;
    }
    match kind {
        ImageKind::D3 => usage &= !(ATTACHMENT | Usage::INPUT_ATTACHMENT),
        _ if usage.intersects(ATTACHMENT) => usage |= Usage::INPUT_ATTACHMENT,
        _ => {}
    }
    Abilities {
        is_sparse: true,
        ..Abilities::new(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST, None)
    }
}

fn has_one_tail(shape: &vk::SparseImageMemoryRequirements) -> bool {
    shape.format_properties.flags.contains(vk::SparseImageFormatFlags::SINGLE_MIPTAIL)
}

fn tail_bind(shape: &vk::SparseImageMemoryRequirements, layer: u32) -> vk::SparseMemoryBind {
    vk::SparseMemoryBind::default()
        .resource_offset(
            shape.image_mip_tail_offset + u64::from(layer) * shape.image_mip_tail_stride,
        )
        .size(shape.image_mip_tail_size)
}

impl Device {
    /// In texels, if there can be sparse images of this kind and format.
    pub fn sparse_page_size(&self, kind: ImageKind, format: Format) -> Option<[u32; 3]> {
        let usage = self.format_support(format).features.image_usage();
        if !self.capabilities().sparse_images
            || !format.is_color()
            || kind == ImageKind::D1
            || usage.is_empty()
        {
            return None;
        }
        let kind =
            if kind == ImageKind::D3 { vk::ImageType::TYPE_3D } else { vk::ImageType::TYPE_2D };
        // SAFETY: it only reads the device's properties.
        let found = unsafe {
            self.instance.raw.get_physical_device_sparse_image_format_properties(
                self.adapter.handle,
                vulkan_format(format),
                kind,
                vk::SampleCountFlags::TYPE_1,
                usage,
                vk::ImageTiling::OPTIMAL,
            )
        };
        let color =
            found.iter().find(|properties| properties.aspect_mask.contains(Aspect::COLOR))?;
        let vk::Extent3D { width, height, depth } = color.image_granularity;
        Some([width, height, depth])
    }
}

impl ImagePages {
    /// # Safety
    ///
    /// The image must be sparse, and outlive every use of the result.
    pub(super) unsafe fn new(
        device: &'static Device,
        image: vk::Image,
        description: &ImageDescription,
    ) -> Result<Arc<Self>> {
        // SAFETY: the caller vouches for the image.
        let (whole, shapes) = unsafe {
            (
                device.raw.get_image_memory_requirements(image),
                device.raw.get_image_sparse_memory_requirements(image),
            )
        };
        let of = |aspect| {
            shapes.iter().find(|shape| shape.format_properties.aspect_mask.contains(aspect))
        };
        let shape =
            *of(Aspect::COLOR).ok_or(Error::Unsupported("a sparse image of this format"))?;
        let (page, committed) = (whole.size(whole.alignment), Mutex::default());
        let mut this = Self { device, image, page, shape, committed, metadata: Vec::new() };
        if let Some(metadata) = of(Aspect::METADATA) {
            let mut binds = Vec::new();
            for layer in 0..if has_one_tail(metadata) { 1 } else { description.layers } {
                let mut bind =
                    tail_bind(metadata, layer).flags(vk::SparseMemoryBindFlags::METADATA);
                let memory = this.allocate(bind.size)?;
                (bind.memory, bind.memory_offset) = memory.place();
                this.metadata.push(memory);
                binds.push(bind);
            }
            this.bind(&[], &binds)?;
        }
        Ok(Arc::new(this))
    }

    fn allocate(&self, bytes: u64) -> Result<Memory> {
        self.device.may_allocate()?;
        Memory::new(self.device, self.page.size(bytes), Heap::Device, false)
    }

    fn bind(&self, pages: &[vk::SparseImageMemoryBind], tails: &[vk::SparseMemoryBind]) -> Result {
        let paged = [vk::SparseImageMemoryBindInfo::default().image(self.image).binds(pages)];
        let opaque =
            [vk::SparseImageOpaqueMemoryBindInfo::default().image(self.image).binds(tails)];
        let info = vk::BindSparseInfo::default()
            .image_binds(&paged[..pages.len().min(1)])
            .image_opaque_binds(&opaque[..tails.len().min(1)]);
        // SAFETY: the ranges come from the image's own requirements, and so does the memory.
        unsafe { self.device.bind_pages(info) }
    }

    /// The pages that a region touches, and the size of a page along the same axes.
    fn pages_of(&self, region: &ImageRegion) -> (Vec<Page>, [u32; 3]) {
        let (ImageRegion { level, offset, size, .. }, tail) =
            (*region, self.shape.image_mip_tail_first_lod);
        let vk::Extent3D { width, height, depth } = self.shape.format_properties.image_granularity;
        let steps = [width, height, depth];
        let starts = |axis: usize| {
            (offset[axis] - offset[axis] % steps[axis]..offset[axis] + size[axis])
                .step_by(steps[axis] as usize)
        };
        let pages = match level >= tail {
            true if has_one_tail(&self.shape) || depth > 1 => vec![(tail, [0; 3])],
            true => starts(2).map(|layer| (tail, [0, 0, layer])).collect(),
            false => {
                let rows = starts(2).flat_map(|z| starts(1).map(move |y| (y, z)));
                rows.flat_map(|(y, z)| starts(0).map(move |x| (level, [x, y, z]))).collect()
            }
        };
        (pages, steps)
    }

    /// The texels of a page, or of each level of a tail.
    fn regions_of(
        &self,
        image: &Image,
        (level, offset): Page,
        steps: [u32; 3],
    ) -> Vec<ImageRegion> {
        let whole = image.level_region(level);
        if level < self.shape.image_mip_tail_first_lod {
            let size = [0, 1, 2].map(|axis| steps[axis].min(whole.size[axis] - offset[axis]));
            return vec![ImageRegion { level, offset, size, aspects: Aspects::COLOR }];
        }
        let is_of_one_layer =
            !has_one_tail(&self.shape) && image.description().kind != ImageKind::D3;
        let of_level = |level| match image.level_region(level) {
            all @ ImageRegion { size: [width, height, _], .. } if is_of_one_layer => {
                ImageRegion { offset, size: [width, height, 1], ..all }
            }
            all => all,
        };
        (level..image.description().levels).map(of_level).collect()
    }
}

impl Image {
    pub fn sparse(device: &'static Device, description: &ImageDescription) -> Result<Arc<Self>> {
        let abilities = abilities(device, description.kind, description.format);
        Ok(Self::around(device, description, Backing::new(device, description, abilities)?))
    }

    /// The levels before the tail.
    pub fn paged_levels(&self) -> u32 {
        let tail =
            self.lock().backing.pages().map_or(0, |pages| pages.shape.image_mip_tail_first_lod);
        tail.min(self.description().levels)
    }

    /// Binds or frees the pages that a region touches, and returns the texels of those that changed.
    /// The GPU must have finished with any that are freed.
    pub(in crate::gpu) fn commit(
        &self,
        region: &ImageRegion,
        commit: bool,
    ) -> Result<Vec<ImageRegion>> {
        let pages = self.lock().backing.pages().cloned().filter(|_| self.contains(region));
        let pages = pages.ok_or(Error::Unsupported("pages outside a sparse image"))?;
        let mut committed = pages.committed.lock();
        let (mut changed, steps) = pages.pages_of(region);
        // A tail that the layers share stays until they all give it up.
        let is_shared = |page: &Page| {
            page.0 >= pages.shape.image_mip_tail_first_lod && has_one_tail(&pages.shape)
        };
        let spares_layers = !commit && region.size[2] < self.description().layers;
        changed.retain(|page| {
            committed.contains_key(page) != commit && !(spares_layers && is_shared(page))
        });
        let (mut binds, mut tails, mut added, mut texels) = (vec![], vec![], vec![], vec![]);
        for &page @ (level, offset) in &changed {
            let is_tail = level >= pages.shape.image_mip_tail_first_lod;
            let bytes = if is_tail { pages.shape.image_mip_tail_size } else { pages.page.size };
            let allocation = commit.then(|| pages.allocate(bytes)).transpose()?;
            let (memory, at) = allocation.as_ref().map(Memory::place).unwrap_or_default();
            let regions = pages.regions_of(self, page, steps);
            if is_tail {
                tails.push(tail_bind(&pages.shape, offset[2]).memory(memory).memory_offset(at));
            } else {
                let located = self.locate(&regions[0]);
                let array_layer = located.layers.base_array_layer;
                let subresource = vk::ImageSubresource {
                    aspect_mask: Aspect::COLOR,
                    mip_level: level,
                    array_layer,
                };
                let bind =
                    vk::SparseImageMemoryBind::default().subresource(subresource).memory(memory);
                binds.push(bind.memory_offset(at).offset(located.offset).extent(located.extent));
            }
            added.extend(allocation.map(|allocation| (page, allocation)));
            texels.extend(regions);
        }
        if !changed.is_empty() {
            pages.bind(&binds, &tails)?;
        }
        changed.iter().for_each(|page| drop(committed.remove(page)));
        committed.extend(added);
        Ok(texels)
    }
}
