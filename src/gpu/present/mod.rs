//! Shows our own images in windows, with one flipping blit to a swapchain image.

mod chain;
mod surface;

pub use surface::WindowHandle;

use crate::gpu::device::queue::Presentation;
use crate::gpu::{Device, Filter, Image, Recorder, Rect, Result};
use ash::vk;
use chain::{Chain, Wishes};
use std::sync::Arc;
use surface::Surface;

/// A frame is dropped if no image comes in this time, as when a compositor hides the window.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 1_000_000_000;

pub struct Swapchain {
    // The chain must be dropped before the surface.
    chain: Option<Chain>,
    surface: Surface,
    device: &'static Device,
    interval: i32,
    transparent: bool,
}

impl Swapchain {
    /// # Safety
    /// The handles stay valid until it is dropped.
    pub unsafe fn new(device: &'static Device, window: WindowHandle) -> Result<Self> {
        // SAFETY: the caller's promise is the same.
        let surface = unsafe { Surface::new(device, window) }?;
        Ok(Self { chain: None, surface, device, interval: 1, transparent: false })
    }

    /// 0 does not wait for the display, a negative number tears when late, and others wait.
    pub fn set_interval(&mut self, interval: i32) {
        self.interval = interval;
    }

    /// Whether the compositor blends the window by its alpha. Off at first.
    pub fn set_transparent(&mut self, transparent: bool) {
        self.transparent = transparent;
    }

    /// Leaves no chain while the window has no area.
    fn suit_chain_to(&mut self, image: &Image) -> Result {
        let [width, height, _] = image.description().size;
        let wishes = Wishes {
            size: vk::Extent2D { width, height },
            format: image.description().format,
            interval: self.interval.signum(),
            transparent: self.transparent,
        };
        if self.chain.as_ref().is_none_or(|chain| chain.is_stale || chain.wishes != wishes) {
            // A window can have one swapchain, and some drivers cannot replace one in place.
            self.chain = None;
            self.chain = Chain::new(self.device, &self.surface, wishes)?;
        }
        Ok(())
    }
}

impl Recorder {
    /// Flushes, and shows level 0 of a colour image (multisampled too) the right way up, scaled to
    /// the window. `damage` is what has changed in the image since the last frame, or empty for all of it.
    pub fn present(
        &mut self,
        swapchain: &mut Swapchain,
        image: &Arc<Image>,
        damage: &[Rect],
    ) -> Result {
        let image = self.single_sampled(image)?;
        // Vulkan has no interval above one, but showing a frame again takes another blank.
        let mut repeats = swapchain.interval.unsigned_abs().max(1);
        let mut attempts = repeats + 1;
        while repeats > 0 && attempts > 0 && !self.device().is_lost() {
            swapchain.suit_chain_to(&image).inspect_err(|_| _ = self.flush())?;
            let Some(chain) = &mut swapchain.chain else { break };
            match self.show(chain, &swapchain.surface, &image, damage)? {
                true => repeats -= 1,
                false if chain.is_stale => {}
                false => break,
            }
            attempts -= 1;
        }
        self.flush()
    }

    /// Whether the image was shown.
    fn show(
        &mut self,
        chain: &mut Chain,
        surface: &Surface,
        image: &Arc<Image>,
        damage: &[Rect],
    ) -> Result<bool> {
        let (device, functions) = (self.device(), &self.device().extensions.swapchain);
        let (acquired, last_use) = chain.next_frame();
        self.wait(last_use)?;
        // SAFETY: the submission that last waited on the semaphore has finished.
        let result = unsafe {
            functions.acquire_next_image(
                chain.handle,
                ACQUIRE_TIMEOUT_NANOSECONDS,
                acquired,
                vk::Fence::null(),
            )
        };
        let follows_a_frame = std::mem::take(&mut chain.shows_last_frame);
        let Some((index, suboptimal)) = chain.check(result)? else { return Ok(false) };
        let (target, drawn) = chain.images[index as usize].clone();
        // Whatever fails from here on, the chain is left with an image that it will not get back.
        chain.is_stale = true;
        let (from, to) = (image.level_region(0), target.level_region(0));
        let filter = if from.size == to.size { Filter::Nearest } else { Filter::Linear };
        self.blit_to_window(image, &from, &target, &to, filter)?;
        let serial =
            self.submit(Some(Presentation { acquired, drawn })).inspect_err(|_| device.lose())?;
        chain.end_frame(serial);
        let (semaphores, chains, indices) = ([drawn], [chain.handle], [index]);
        let changed: Vec<_> = damage.iter().filter_map(|area| flipped(*area, from.size)).collect();
        let regions = [vk::PresentRegionKHR::default().rectangles(&changed)];
        let mut regions = vk::PresentRegionsKHR::default().regions(&regions);
        let mut info = vk::PresentInfoKHR::default()
            .wait_semaphores(&semaphores)
            .swapchains(&chains)
            .image_indices(&indices);
        let is_repair = follows_a_frame && from.size == to.size && !changed.is_empty();
        if device.capabilities().incremental_present && is_repair {
            info = info.push_next(&mut regions);
        }
        // SAFETY: nothing else uses any queue, and the image is acquired and in its layout.
        let result = device.with_queue(|_| unsafe { functions.queue_present(chain.queue, &info) });
        // Some displays call every chain suboptimal, as a rotated phone's does.
        chain.is_stale = (suboptimal || result == Ok(true)) && chain.has_outgrown_window(surface);
        chain.shows_last_frame = chain.check(result)?.is_some();
        Ok(chain.shows_last_frame)
    }
}

/// The part of a rectangle that lies in an image, counted from the other end of its rows.
fn flipped(area: Rect, [width, height, _]: [u32; 3]) -> Option<vk::RectLayerKHR> {
    let span = |start: i32, length: u32, side: u32| {
        [0, length].map(|past| (i64::from(start) + i64::from(past)).clamp(0, side.into()) as u32)
    };
    let ([left, right], [bottom, top]) =
        (span(area.x, area.width, width), span(area.y, area.height, height));
    (left < right && bottom < top).then_some(vk::RectLayerKHR {
        offset: vk::Offset2D { x: left as i32, y: (height - top) as i32 },
        extent: vk::Extent2D { width: right - left, height: top - bottom },
        layer: 0,
    })
}
