//! One Vulkan swapchain. It is replaced when the window or our wishes change.

use super::surface::Surface;
use crate::format::Format;
use crate::gpu::device::formats::{format_from_vulkan, vulkan_format};
use crate::gpu::resource::backing::{Abilities, Backing, Handover};
use crate::gpu::{Device, Error, Image, ImageDescription, Result};
use ash::vk::{self, CompositeAlphaFlagsKHR as Alpha, PresentModeKHR as Mode};
use std::sync::Arc;

/// The CPU may be this many frames ahead of the GPU.
const FRAMES_IN_FLIGHT: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub struct Wishes {
    /// Only Wayland lets us choose the size.
    pub size: vk::Extent2D,
    /// That of the frames.
    pub format: Format,
    pub interval: i32,
    pub transparent: bool,
}

impl Wishes {
    fn format(&self, offered: &[vk::SurfaceFormatKHR]) -> Option<vk::SurfaceFormatKHR> {
        // A blit decodes and encodes sRGB, so it keeps the bytes only between like formats.
        let bytes = match self.format.is_srgb() {
            true => [Format::B8G8R8A8Srgb, Format::R8G8B8A8Srgb],
            false => [Format::B8G8R8A8Unorm, Format::R8G8B8A8Unorm],
        };
        let finer: &[Format] = match self.format.info().color_bits[0] {
            ..=8 => &[],
            9..=10 => &[Format::A2R10G10B10Unorm, Format::A2B10G10R10Unorm],
            _ => &[Format::R16G16B16A16Sfloat],
        };
        let offer_of = |format: &Format| {
            let is_usual = |offer: &&vk::SurfaceFormatKHR| {
                offer.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR
            };
            offered.iter().filter(is_usual).find(|offer| offer.format == vulkan_format(*format))
        };
        finer.iter().chain(&bytes).find_map(offer_of).or(offered.first()).copied()
    }

    fn mode(&self, offered: &[Mode]) -> Mode {
        let wanted: &[Mode] = match self.interval {
            0 => &[Mode::IMMEDIATE, Mode::MAILBOX],
            ..0 => &[Mode::FIFO_RELAXED],
            _ => &[],
        };
        wanted.iter().copied().find(|mode| offered.contains(mode)).unwrap_or(Mode::FIFO)
    }

    fn alpha(&self, offered: Alpha) -> Alpha {
        let order = [Alpha::PRE_MULTIPLIED, Alpha::INHERIT, Alpha::POST_MULTIPLIED];
        let opaque = (!self.transparent).then_some(Alpha::OPAQUE);
        opaque
            .into_iter()
            .chain(order)
            .find(|&alpha| offered.contains(alpha))
            .unwrap_or(Alpha::OPAQUE)
    }

    fn size(&self, limits: &vk::SurfaceCapabilitiesKHR) -> vk::Extent2D {
        let (least, most) = (limits.min_image_extent, limits.max_image_extent);
        match limits.current_extent.width {
            u32::MAX => vk::Extent2D {
                width: self.size.width.max(least.width).min(most.width),
                height: self.size.height.max(least.height).min(most.height),
            },
            _ => limits.current_extent,
        }
    }
}

pub struct Chain {
    pub handle: vk::SwapchainKHR,
    pub queue: vk::Queue,
    pub wishes: Wishes,
    size: vk::Extent2D,
    pub is_stale: bool,
    /// Whether the window has the frame before this one, which damage is counted from.
    pub shows_last_frame: bool,
    /// Each image, and the semaphore that says that it is drawn.
    pub images: Vec<(Arc<Image>, vk::Semaphore)>,
    /// Oldest first: a semaphore for acquiring, and the serial that last waited on it.
    frames: Vec<(vk::Semaphore, u64)>,
    device: &'static Device,
}

impl Chain {
    /// `None` while the window has no area.
    pub fn new(device: &'static Device, surface: &Surface, wishes: Wishes) -> Result<Option<Self>> {
        let (adapter, functions) = (device.adapter.handle, &surface.functions);
        // SAFETY: the surface is alive, and the device can present to it.
        let (limits, formats, modes) = unsafe {
            (
                functions.get_physical_device_surface_capabilities(adapter, surface.handle)?,
                functions.get_physical_device_surface_formats(adapter, surface.handle)?,
                functions.get_physical_device_surface_present_modes(adapter, surface.handle)?,
            )
        };
        let size = wishes.size(&limits);
        if size.width == 0 || size.height == 0 {
            return Ok(None);
        }
        let format = wishes
            .format(&formats)
            .filter(|_| limits.supported_usage_flags.contains(vk::ImageUsageFlags::TRANSFER_DST));
        let format = format.ok_or(Error::Unsupported("copying to this window"))?;
        let most_images =
            if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        let upright = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let families = [device.adapter.family, surface.family];
        let mut info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.handle)
            .min_image_count(
                limits.min_image_count.max(FRAMES_IN_FLIGHT as u32 + 1).min(most_images),
            )
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(size)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
            .pre_transform(if limits.supported_transforms.contains(upright) {
                upright
            } else {
                limits.current_transform
            })
            .composite_alpha(wishes.alpha(limits.supported_composite_alpha))
            .present_mode(wishes.mode(&modes))
            .clipped(true);
        if families[0] != families[1] {
            info = info
                .image_sharing_mode(vk::SharingMode::CONCURRENT)
                .queue_family_indices(&families);
        }
        device.may_allocate()?;
        // SAFETY: the surface offers all that is asked, and the device has a queue in each family.
        unsafe {
            let mut chain = Self {
                handle: device.extensions.swapchain.create_swapchain(&info, None)?,
                queue: device.raw.get_device_queue(surface.family, 0),
                wishes,
                size,
                is_stale: false,
                shows_last_frame: false,
                images: Vec::new(),
                frames: Vec::new(),
                device,
            };
            let semaphore = || device.raw.create_semaphore(&Default::default(), None);
            // Only blits touch the images, and to those all colour formats are alike.
            let format = format_from_vulkan(format.format).unwrap_or(Format::B8G8R8A8Unorm);
            let description = ImageDescription::plain(format, size.width, size.height, 1);
            let abilities = Abilities::new(info.image_usage, Some(Vec::new()));
            let handover = Handover {
                family: vk::QUEUE_FAMILY_IGNORED,
                layout: vk::ImageLayout::PRESENT_SRC_KHR,
            };
            for image in device.extensions.swapchain.get_swapchain_images(chain.handle)? {
                let backing = Backing::adopt(device, image, abilities.clone(), handover, None);
                chain.images.push((Image::around(device, &description, backing), semaphore()?));
            }
            for _ in 0..FRAMES_IN_FLIGHT {
                chain.frames.push((semaphore()?, 0));
            }
            Ok(Some(chain))
        }
    }

    /// Whether a new chain would have another size.
    pub fn has_outgrown_window(&self, surface: &Surface) -> bool {
        let (functions, adapter) = (&surface.functions, self.device.adapter.handle);
        // SAFETY: the surface is alive, and the device can present to it.
        let limits =
            unsafe { functions.get_physical_device_surface_capabilities(adapter, surface.handle) };
        !limits.is_ok_and(|limits| self.wishes.size(&limits) == self.size)
    }

    /// The semaphore to acquire with, and the serial to wait for first.
    pub fn next_frame(&self) -> (vk::Semaphore, u64) {
        self.frames[0]
    }

    pub fn end_frame(&mut self, serial: u64) {
        self.frames[0].1 = serial;
        self.frames.rotate_left(1);
    }

    /// Sorts the result of acquiring or presenting. `None` means that the frame is dropped.
    pub fn check<T>(&mut self, result: Result<T, vk::Result>) -> Result<Option<T>> {
        self.is_stale |=
            !matches!(result, Ok(_) | Err(vk::Result::TIMEOUT | vk::Result::NOT_READY));
        match result {
            Ok(value) => Ok(Some(value)),
            Err(
                vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::TIMEOUT | vk::Result::NOT_READY,
            ) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        let device = self.device;
        if device.is_inherited() {
            return;
        }
        // The long part of the wait keeps nobody from the queue.
        let last = self.frames.iter().map(|frame| frame.1).max().unwrap_or_default();
        device.wait_for_serial(last, std::time::Duration::MAX);
        let semaphores =
            self.images.iter().map(|image| image.1).chain(self.frames.iter().map(|frame| frame.0));
        // SAFETY: nothing else uses any queue, and once this one is idle nothing uses these objects.
        device.with_queue(|_| unsafe {
            _ = device.raw.queue_wait_idle(self.queue);
            device.extensions.swapchain.destroy_swapchain(self.handle, None);
            semaphores.for_each(|semaphore| device.raw.destroy_semaphore(semaphore, None));
        });
    }
}
