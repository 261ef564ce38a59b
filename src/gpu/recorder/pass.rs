//! Render passes. One opens at the first draw or clear, and stays open until something needs it to end.

use super::state::clamp_depth;
use super::{Dirty, Recorder};
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{
    Attachment, Command, DEPTH_SLOT, Pass, Step, Subpass, Target, Texels, Transfer, bits,
};
use crate::gpu::resource::view::Role;
use crate::gpu::{
    Aspects, ClearValue, ColorBits, Error, FormatFeatures, Image, ImageDescription, ImageKind,
    ImageRegion, ImageView, MAX_COLOR_TARGETS, Rect, Result, SampleLocations,
};
use arrayvec::ArrayVec;
use ash::vk;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RenderTargets {
    pub colors: [Option<ImageView>; MAX_COLOR_TARGETS],
    /// If both depth and stencil are present, they are the same view.
    pub depth: Option<ImageView>,
    pub stencil: Option<ImageView>,
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    /// Each draw goes to every layer, as a view. There are from 2 to `MAX_VIEWS` of them.
    pub multiview: bool,
    /// Views with one sample may take part in any number. They get the resolved picture.
    pub samples: u32,
    /// In place of the standard ones, with several samples and `sample_locations`.
    pub sample_locations: Option<SampleLocations>,
}

impl RenderTargets {
    pub(super) fn depth_stencil(&self) -> Option<&ImageView> {
        self.depth.as_ref().or(self.stencil.as_ref())
    }

    /// Each view with its slot.
    fn views(&self) -> impl Iterator<Item = (u8, &ImageView)> {
        let all = self.colors.iter().map(Option::as_ref).chain([self.depth_stencil()]);
        (0..).zip(all).filter_map(|(slot, view)| Some((slot, view?)))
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
    /// What it does to the attachment in a slot.
    fn of_slot(&self, slot: u8, targets: &RenderTargets) -> (Aspects, ClearValue) {
        let mut aspects = Aspects::empty();
        if let Some(color) = self.colors.get(usize::from(slot)) {
            aspects.set(Aspects::COLOR, color.is_some());
            return (aspects, ClearValue::Color(color.unwrap_or_default()));
        }
        aspects.set(Aspects::DEPTH, self.depth.is_some() && targets.depth.is_some());
        aspects.set(Aspects::STENCIL, self.stencil.is_some() && targets.stencil.is_some());
        let depth = clamp_depth(self.depth.unwrap_or_default());
        (aspects, ClearValue::DepthStencil(depth, self.stencil.unwrap_or_default()))
    }
}

#[derive(Default)]
pub struct Passes {
    pub targets: RenderTargets,
    /// Masks of the colour targets that are there, and of those that can blend.
    pub present: u8,
    pub blendable: u8,
    /// Some colour target has fewer samples than the pass.
    is_implicit: bool,
    /// A target stays an input until the targets change, or a whole batch has read none.
    pub subpass: Subpass,
    needed_to_read: bool,
    open: Option<Pass>,
    /// The open pass has a draw or a clear.
    pub has_drawn: bool,
    /// Its attachments that shaders sample, each with the snapshot that they get instead.
    copies: Vec<[Held<Image>; 2]>,
    /// Slices that it cannot render to, each with the copy that it renders to instead.
    proxies: Vec<[Texels; 2]>,
    /// Levels that it samples, and that lose their contents when it ends.
    discards: Vec<(Held<Image>, u32, Aspects)>,
}

impl Passes {
    #[inline]
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Up to the last one that is present.
    #[inline]
    pub fn color_count(&self) -> usize {
        (u8::BITS - self.present.leading_zeros()) as usize
    }

    pub fn begin_batch(&mut self) {
        if !std::mem::take(&mut self.needed_to_read) {
            self.subpass.inputs = 0;
        }
    }

    /// How many queries in a row Vulkan uses for one that begins now.
    pub fn query_slots(&self) -> u32 {
        if self.is_open() { self.subpass.views.max(1).into() } else { 1 }
    }

    pub fn target_bytes(&self) -> usize {
        let RenderTargets { width, height, layers, samples, .. } = self.targets;
        let texel: usize =
            self.targets.views().map(|(_, view)| view.description().format.block_bytes()).sum();
        [width, height, layers, samples]
            .iter()
            .fold(texel, |all, &n| all.saturating_mul(n as usize))
    }

    pub fn samples_a_copy_of(&self, image: Held<Image>) -> bool {
        self.copies.iter().any(|pair| pair[0] == image)
    }

    /// The image has been written since any invalidation.
    pub fn keep(&mut self, image: Held<Image>) {
        self.discards.retain(|discard| discard.0 != image);
    }

    pub fn attachments(&mut self) -> &mut [Attachment] {
        self.open.as_mut().map_or(&mut [], |pass| &mut pass.attachments)
    }
}

impl Recorder {
    pub fn set_render_targets(&mut self, targets: &RenderTargets) {
        if self.pass.targets == *targets {
            return;
        }
        self.forget_implicit_depth();
        self.end_pass();
        self.pass.targets.clone_from(targets);
        let views = if targets.multiview { targets.layers as u8 } else { 0 };
        self.pass.subpass = Subpass { inputs: 0, views };
        self.pass.is_implicit = targets
            .colors
            .iter()
            .flatten()
            .any(|view| view.image().description().samples < targets.samples);
        (self.pass.present, self.pass.blendable) = (0, 0);
        for (slot, view) in targets.views().filter(|&(slot, _)| slot != DEPTH_SLOT) {
            let features = self.device.format_support(view.description().format).features;
            self.pass.present |= 1 << slot;
            self.pass.blendable |= u8::from(features.contains(FormatFeatures::BLEND)) << slot;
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
        let (area, everything) = (targets.clip(area), targets.clip(Rect::EVERYTHING));
        let parts: ArrayVec<_, { MAX_COLOR_TARGETS + 1 }> =
            targets.views().map(|(slot, _)| clear.of_slot(slot, targets)).collect();
        if area.extent.width == 0
            || area.extent.height == 0
            || parts.iter().all(|part| part.0.is_empty())
        {
            return Ok(());
        }
        self.open_pass_to_write(parts.iter().map(|part| part.0).collect())?;
        if self.pass.is_implicit && area != everything {
            self.load_samples()?;
        }
        self.pass.has_drawn = true;
        for (index, (aspects, value)) in parts.into_iter().enumerate() {
            let attachment = &mut self.pass.attachments()[index];
            // What the pass has not touched yet is cleared as it begins.
            let early =
                if area == everything { aspects - attachment.used } else { Aspects::empty() };
            attachment.clear = attachment.clear.with(early, value);
            attachment.cleared |= early;
            attachment.undefined -= early;
            attachment.discarded -= aspects;
            let (slot, aspects) = (attachment.slot, aspects - early);
            if !aspects.is_empty() {
                attachment.used |= aspects;
                attachment.written |= aspects;
                // Some drivers clear by drawing, and would count those samples.
                self.close_segments();
                self.push(Command::Clear { slot, aspects, value, area });
            }
        }
        // Rasterisation order is promised only among draws.
        if self.pass.subpass.inputs != 0 {
            self.order_target_reads();
        }
        Ok(())
    }

    /// Makes earlier shader and attachment writes visible to later draws.
    pub fn barrier(&mut self) {
        self.end_pass_with_draws();
    }

    /// Makes what earlier draws wrote visible to a program that reads its colour targets. A pass
    /// without inputs needs nothing, since it ends at the first such program.
    pub fn target_barrier(&mut self) {
        if self.pass.subpass.inputs != 0 && !self.device.capabilities().ordered_target_reads {
            self.order_target_reads();
        }
    }

    fn order_target_reads(&mut self) {
        if self.feedback.is_capturing() {
            self.end_pass_with_draws();
        } else if self.pass.is_open() && self.has_commands() {
            self.push(Command::TargetBarrier);
        }
    }

    /// Readies passes for a program that has subpass inputs.
    #[cold]
    pub(super) fn read_targets(&mut self) -> Result {
        self.pass.needed_to_read = true;
        for slot in bits((self.state.inputs & !self.pass.subpass.inputs).into()) {
            let view = self.pass.targets.colors[slot].as_ref();
            let image = view.ok_or(Error::Unsupported("reading a target that is missing"))?.image();
            image.require(
                &mut image.lock(),
                vk::ImageUsageFlags::INPUT_ATTACHMENT,
                image.description().format,
            )?;
            match image.description().kind {
                ImageKind::D3 => self.end_pass(),
                _ => self.end_pass_with_draws(),
            }
            self.pass.subpass.inputs |= 1 << slot;
            self.dirty |= Dirty::TARGETS;
        }
        Ok(())
    }

    /// A pass that so far only clears as it begins has nothing to keep apart from later draws.
    pub(super) fn end_pass_with_draws(&mut self) {
        if self.has_commands() {
            self.end_pass();
        }
    }

    /// Says that nothing will read what some aspects of whole layers hold, so that passes need not
    /// load or store it. Any smaller region is ignored.
    pub fn invalidate(&mut self, image: &Arc<Image>, region: &ImageRegion) {
        let (whole, level) = (image.level_region(region.level), region.level);
        let is_compressed = image.description().format.is_compressed();
        if !image.contains(region) || region.size[..2] != whole.size[..2] || is_compressed {
            return;
        }
        let (image, is_whole) = (self.held.images.hold(image), region.size == whole.size);
        let notes = &self.held.images[image].notes;
        let is_used = notes.work == self.work.number;
        if is_used && notes.access.writes() {
            return;
        }
        if is_used && notes.attached_levels >> level & 1 != 0 {
            self.invalidate_attachments(image, region);
        } else if is_whole && is_used && notes.levels >> level & 1 != 0 {
            self.pass.discards.push((image, level, region.aspects));
        } else if is_whole {
            self.plan.steps.push(Step::Discard { image, level, aspects: region.aspects });
        }
    }

    fn invalidate_attachments(&mut self, image: Held<Image>, region: &ImageRegion) {
        let Some(Pass { attachments, layers, .. }) = &mut self.pass.open else { return };
        for attachment in attachments {
            let target = attachment.resolve.unwrap_or(attachment.target);
            let Target { level, first_layer, .. } = target;
            let is_inside = first_layer >= region.offset[2]
                && first_layer + *layers <= region.offset[2] + region.size[2];
            if target.image == image && level == region.level && is_inside {
                let untouched = region.aspects - attachment.used;
                if !attachment.read_only {
                    attachment.undefined |= untouched;
                    attachment.cleared -= untouched;
                }
                attachment.discarded |= region.aspects;
                // A later draw must take that back.
                self.dirty |= Dirty::PASS;
            }
        }
    }

    /// Opens a pass if need be, and notes what draws with the current state do to its attachments.
    /// False if that took draws of its own, which leave all state dirty.
    pub(super) fn note_drawing(&mut self) -> Result<bool> {
        let (used, written) = self.depth_stencil().aspects();
        let (used, written) = (used | Aspects::COLOR, written | Aspects::COLOR);
        self.open_pass_to_write(written)?;
        if self.pass.is_implicit && self.load_samples()? {
            return Ok(false);
        }
        for attachment in self.pass.attachments() {
            let own = Aspects::of(attachment.format);
            attachment.used |= used & own;
            attachment.written |= written & own;
            attachment.discarded -= written;
        }
        Ok(true)
    }

    fn open_pass_to_write(&mut self, aspects: Aspects) -> Result {
        let is_read_only = self.pass.attachments().last().is_some_and(|last| last.read_only);
        if is_read_only && aspects.intersects(Aspects::DEPTH | Aspects::STENCIL) {
            self.end_pass();
        }
        if self.pass.is_open() { Ok(()) } else { self.open_pass() }
    }

    fn open_pass(&mut self) -> Result {
        let targets = &self.pass.targets;
        let [width, height, layers, samples] =
            [targets.width, targets.height, targets.layers, targets.samples].map(|n| n.max(1));
        let size = vk::Extent2D { width, height };
        let mut pass = Pass { work: self.work.number, size, layers, samples, ..Pass::default() };
        pass.sample_locations = targets.sample_locations;
        let mut proxies = Vec::new();
        for (slot, view) in targets.views() {
            let (image, description) = (view.image(), view.description());
            let [level_width, level_height, _] =
                image.description().level_size(description.base_level);
            // No descriptor may show the slices of a 3D image.
            let is_input = u32::from(self.pass.subpass.inputs) >> slot & 1 != 0;
            let by_proxy = image.is_drawn_by_proxy()
                || (is_input && image.description().kind == ImageKind::D3);
            let can_have_companion =
                image.description().samples == 1 && (layers == 1 || targets.multiview) && !by_proxy;
            if view.role != Some(Role::Target)
                || description.format.is_color() == (slot == DEPTH_SLOT)
                || image.description().samples != samples && !can_have_companion
                || level_width < width
                || level_height < height
                || description.layers < layers
            {
                return Err(Error::Unsupported("rendering to this set of targets"));
            }
            let moves_samples =
                targets.sample_locations.is_some() && description.format.has_depth();
            let target = pass.target(self.held.images.hold(image), view);
            let mut attachment = Attachment::new(slot, target, description.format);
            if image.description().samples != samples || by_proxy {
                let plain = ImageDescription::plain(description.format, width, height, samples);
                let wanted = ImageDescription { layers, ..plain };
                let companion = self.companions.view(self.device, slot, &wanted, moves_samples)?;
                attachment.target =
                    pass.target(self.held.images.hold(companion.image()), &companion);
                if by_proxy {
                    let region = companion.image().level_region(0);
                    let slices = ImageRegion {
                        level: target.level,
                        offset: [0, 0, target.first_layer],
                        ..region
                    };
                    proxies.push([
                        Texels { image: target.image, region: slices },
                        Texels { image: attachment.target.image, region },
                    ]);
                } else if slot != DEPTH_SLOT {
                    attachment.resolve = Some(target);
                }
            } else if moves_samples {
                image.allow_moved_samples()?;
            }
            pass.attachments.push(attachment);
        }
        for target in pass.targets() {
            self.image_notes(target.image).attached_levels |= 1 << target.level;
        }
        for &[slices, proxy] in &proxies {
            self.image_notes(slices.image).attached_levels |= 1 << slices.region.level;
            self.plan.steps.push(Step::Transfer(Transfer::CopyImage(slices, proxy)));
        }
        (self.pass.open, self.pass.proxies) = (Some(pass), proxies);
        if self.pass.subpass.views != 0 {
            // Vulkan forgets all state as such a pass begins.
            (self.dirty, self.pipelines.bound) = (Dirty::all(), vk::Pipeline::null());
            self.state.forget_blend();
            self.descriptors.forget_layout();
        }
        Ok(())
    }

    /// What shaders sample in place of an attachment of the open pass, or `None` if that pass must
    /// end first.
    ///
    /// GL defines such reads only of texels that were not written since the last barrier, so a
    /// snapshot from the start of the pass serves them all, and Vulkan sees no feedback loop. Depth
    /// that the pass only tests needs none.
    #[cold]
    pub(super) fn sampled_attachment(&mut self, image: Held<Image>) -> Result<Option<Held<Image>>> {
        if let Some(&[_, copy]) = self.pass.copies.iter().find(|pair| pair[0] == image) {
            return Ok(Some(copy));
        }
        if let Some(depth) = self.pass.attachments().last_mut()
            && (depth.slot, depth.target.image) == (DEPTH_SLOT, image)
            && (depth.written | depth.cleared | depth.undefined).is_empty()
            && self.device.capabilities().store_op_none
        {
            depth.read_only = true;
            return Ok(Some(image));
        }
        if self.pass.has_drawn {
            return Ok(None);
        }
        let copy = self.take_snapshot(image)?;
        self.pass.copies.push([image, copy]);
        Ok(Some(copy))
    }

    pub(super) fn end_pass(&mut self) {
        if !self.pass.is_open() {
            return;
        }

        self.end_capture();
        self.close_segments();
        self.plan.passes.extend(self.pass.open.take());
        let index = self.plan.passes.len() - 1;
        let pass = &mut self.plan.passes[index];
        pass.subpass = self.pass.subpass;
        // Only companions have a resolve so far.
        for companion in
            pass.attachments.iter_mut().filter(|attachment| attachment.resolve.is_some())
        {
            companion.resolve.take_if(|_| (companion.cleared | companion.written).is_empty());
            companion.discarded = Aspects::COLOR;
        }
        pass.targets().for_each(|target| self.held.images[target.image].resource.touch());
        self.close_work(Some(index));
        for [slices, proxy] in self.pass.proxies.drain(..) {
            self.held.images[slices.image].resource.touch();
            self.plan.steps.push(Step::Transfer(Transfer::CopyImage(proxy, slices)));
        }
        let discards = self.pass.discards.drain(..);
        self.plan.steps.extend(discards.map(|(image, level, aspects)| Step::Discard {
            image,
            level,
            aspects,
        }));
        self.pass.copies.clear();
        self.pass.has_drawn = false;
    }
}
