//! Render passes. One begins at the first draw and stays open until something needs it to end.

use super::dynamic::clamp_depth;
use super::{Dirty, Recorder};
use crate::gpu::resource::Reach;
use crate::gpu::{ColorBits, FormatFeatures, ImageView, MAX_COLOR_TARGETS, Rect, Result};
use arrayvec::ArrayVec;
use ash::vk;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RenderTargets {
    pub colors: [Option<ImageView>; MAX_COLOR_TARGETS],
    /// If both depth and stencil are present, they are the same view.
    pub depth: Option<ImageView>,
    pub stencil: Option<ImageView>,
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
}

impl RenderTargets {
    fn views(&self) -> impl Iterator<Item = &ImageView> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }

    pub(super) fn clip(&self, area: Rect) -> vk::Rect2D {
        let span = |start: i32, length: u32, limit: u32| {
            let [start, end] = [i64::from(start), i64::from(start) + i64::from(length)]
                .map(|edge| edge.clamp(0, limit.into()));
            (start as i32, (end - start) as u32)
        };
        let ((x, width), (y, height)) =
            (span(area.x, area.width, self.width), span(area.y, area.height, self.height));
        vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } }
    }
}

/// Clears whole texels of the render targets, in every layer. Masked clears must be drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clear {
    pub colors: [Option<ColorBits>; MAX_COLOR_TARGETS],
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
}

impl Clear {
    fn depth_stencil(&self) -> vk::ClearValue {
        let (depth, stencil) =
            (self.depth.unwrap_or_default(), self.stencil.unwrap_or_default().into());
        vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil } }
    }
}

fn color_value(color: ColorBits) -> vk::ClearValue {
    vk::ClearValue { color: vk::ClearColorValue { uint32: color.0 } }
}

#[derive(Default)]
pub struct Pass {
    pub targets: RenderTargets,
    /// Masks of the colour targets that are there, and of those that can blend.
    pub present: u8,
    pub blendable: u8,
    is_open: bool,
    /// What the next pass clears as it begins.
    clears: Option<Clear>,
}

impl Pass {
    /// Up to the last one that is present.
    #[inline]
    pub fn color_count(&self) -> usize {
        (u8::BITS - self.present.leading_zeros()) as usize
    }

    pub fn has_clears(&self) -> bool {
        self.clears.is_some()
    }
}

pub fn attachment(
    view: Option<&ImageView>,
    clear: Option<vk::ClearValue>,
) -> vk::RenderingAttachmentInfo<'static> {
    vk::RenderingAttachmentInfo::default()
        .image_view(view.map(|view| view.handle).unwrap_or_default())
        .image_layout(vk::ImageLayout::GENERAL)
        .load_op(if clear.is_some() {
            vk::AttachmentLoadOp::CLEAR
        } else {
            vk::AttachmentLoadOp::LOAD
        })
        .store_op(vk::AttachmentStoreOp::STORE)
        .clear_value(clear.unwrap_or_default())
}

impl Recorder {
    pub fn set_render_targets(&mut self, targets: &RenderTargets) {
        if self.pass.targets == *targets {
            return;
        }
        self.end_pass();
        self.pass = Pass { targets: targets.clone(), ..Pass::default() };
        for (index, view) in targets.colors.iter().enumerate() {
            if let Some(view) = view {
                let features = self.device.format_support(view.description().format).features;
                self.pass.present |= 1 << index;
                self.pass.blendable |= u8::from(features.contains(FormatFeatures::BLEND)) << index;
            }
        }
        self.dirty |= Dirty::TARGETS
            | Dirty::VIEWPORTS
            | Dirty::DEPTH_STENCIL
            | Dirty::BLEND
            | Dirty::MULTISAMPLE
            | Dirty::RASTER;
    }

    pub fn clear(&mut self, clear: &Clear, area: Rect) -> Result {
        self.submit_if_large()?;
        let targets = &self.pass.targets;
        let clear = Clear {
            colors: std::array::from_fn(|index| {
                targets.colors[index].as_ref().and(clear.colors[index])
            }),
            depth: targets.depth.as_ref().and(clear.depth).map(clamp_depth),
            stencil: targets.stencil.as_ref().and(clear.stencil),
        };
        let area = targets.clip(area);
        if clear == Clear::default() || area.extent.width == 0 || area.extent.height == 0 {
            return Ok(());
        }
        if self.pass.is_open || area != targets.clip(Rect::EVERYTHING) {
            self.clear_in_pass(&clear, area);
            return Ok(());
        }
        let earlier = self.pass.clears.unwrap_or_default();
        self.pass.clears = Some(Clear {
            colors: std::array::from_fn(|index| clear.colors[index].or(earlier.colors[index])),
            depth: clear.depth.or(earlier.depth),
            stencil: clear.stencil.or(earlier.stencil),
        });
        // A later upload to a target must not run ahead of this clear.
        self.use_targets();
        Ok(())
    }

    fn clear_in_pass(&mut self, clear: &Clear, rect: vk::Rect2D) {
        let mut attachments = ArrayVec::<_, { MAX_COLOR_TARGETS + 2 }>::new();
        let mut add = |aspect_mask, color_attachment, clear_value| {
            attachments.push(vk::ClearAttachment { aspect_mask, color_attachment, clear_value });
        };
        for (index, color) in (0..).zip(clear.colors) {
            if let Some(color) = color {
                add(vk::ImageAspectFlags::COLOR, index, color_value(color));
            }
        }
        let aspects = [
            (clear.depth.is_some(), vk::ImageAspectFlags::DEPTH),
            (clear.stencil.is_some(), vk::ImageAspectFlags::STENCIL),
        ];
        if let Some(aspects) = aspects
            .into_iter()
            .filter(|aspect| aspect.0)
            .map(|aspect| aspect.1)
            .reduce(|a, b| a | b)
        {
            add(aspects, 0, clear.depth_stencil());
        }
        // Some drivers clear by drawing, and would count those samples.
        self.close_segments();
        self.begin_pass();
        let commands = self.commands();
        let area = vk::ClearRect {
            rect,
            base_array_layer: 0,
            layer_count: self.pass.targets.layers.max(1),
        };
        // SAFETY: the pass is open, has each of these attachments and contains the area.
        unsafe { self.device.raw.cmd_clear_attachments(commands, &attachments, &[area]) };
        self.batch.command_count += 1;
    }

    /// Makes earlier shader and attachment writes visible to later draws.
    pub fn barrier(&mut self) {
        self.interrupt_pass();
    }

    fn use_targets(&mut self) {
        for view in self.pass.targets.views() {
            let image = self.batch.hold(view.image());
            self.batch.note_image_use(image, Reach::Main);
        }
    }

    pub(super) fn begin_pass(&mut self) {
        if self.pass.is_open {
            return;
        }
        self.begin_untracked_work();
        self.use_targets();
        let clears = self.pass.clears.take().unwrap_or_default();
        let targets = &self.pass.targets;
        let mut colors = ArrayVec::<_, MAX_COLOR_TARGETS>::new();
        colors.extend((0..self.pass.color_count()).map(|index| {
            attachment(targets.colors[index].as_ref(), clears.colors[index].map(color_value))
        }));
        let depth =
            attachment(targets.depth.as_ref(), clears.depth.map(|_| clears.depth_stencil()));
        let stencil =
            attachment(targets.stencil.as_ref(), clears.stencil.map(|_| clears.depth_stencil()));
        let mut info = vk::RenderingInfo::default()
            .render_area(
                vk::Extent2D { width: targets.width.max(1), height: targets.height.max(1) }.into(),
            )
            .layer_count(targets.layers.max(1))
            .color_attachments(&colors);
        if targets.depth.is_some() {
            info = info.depth_attachment(&depth);
        }
        if targets.stencil.is_some() {
            info = info.stencil_attachment(&stencil);
        }
        // SAFETY: the command buffer is recording outside any pass, and the batch holds the images.
        unsafe { self.device.raw.cmd_begin_rendering(self.batch.main.commands, &info) };
        self.pass.is_open = true;
        self.counters.passes += 1;
    }

    /// Ends the pass, and carries out any clear that is still waiting for one.
    pub(super) fn end_pass(&mut self) {
        if self.pass.has_clears() {
            self.begin_pass();
        }
        self.interrupt_pass();
    }

    /// Ends the pass if it is open. The next one begins with a barrier.
    pub(super) fn interrupt_pass(&mut self) {
        if self.pass.is_open {
            let commands = self.commands();
            self.end_capture(commands);
            self.close_segments();
            // SAFETY: the pass is open, and nothing that began in it is still active.
            unsafe { self.device.raw.cmd_end_rendering(commands) };
            self.pass.is_open = false;
            self.dirty |= Dirty::PASS | Dirty::FEEDBACK;
        }
    }
}
