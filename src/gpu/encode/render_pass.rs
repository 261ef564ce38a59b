//! Begins and ends passes whose loads and stores are decided.
//!
//! Classic render passes are the base. With pipeline libraries, passes are dynamic instead: only
//! then can a program's shaders be compiled at link time, before its targets are known. A pass
//! with a subpass input or with views is always classic.

use super::Encoder;
use super::tracker::target_dependency;
use crate::gpu::pipeline::key::OutputKey;
use crate::gpu::plan::{DEPTH_SLOT, Pass, Subpass, Target};
use crate::gpu::{Device, MAX_COLOR_TARGETS, Result};
use arrayvec::ArrayVec;
use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageLayout as Layout};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// The attachments, and then the targets of their resolves.
const MOST_VIEWS: usize = 2 * MAX_COLOR_TARGETS + 1;
/// Framebuffers of images that are gone are dropped, along with all others, at this many.
const KEPT_FRAMEBUFFERS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operations {
    pub load: Load,
    pub store: Store,
}

impl Operations {
    pub const NOTHING: Self = Self { load: Load::DONT_CARE, store: Store::DONT_CARE };
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AttachmentKey {
    slot: u8,
    format: vk::Format,
    /// For colour or depth, and for stencil.
    pub operations: [Operations; 2],
    pub layout: Layout,
    pub resolve_layout: Option<Layout>,
}

impl AttachmentKey {
    pub fn new(slot: u8, format: vk::Format, operations: [Operations; 2]) -> Self {
        Self { slot, format, operations, layout: Layout::GENERAL, resolve_layout: None }
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct PassKey {
    pub attachments: ArrayVec<AttachmentKey, { MAX_COLOR_TARGETS + 1 }>,
    pub samples: u32,
    pub subpass: Subpass,
}

#[derive(Default)]
pub struct Views {
    handles: ArrayVec<vk::ImageView, MOST_VIEWS>,
    /// Each one's backing and number, which unlike a handle are never used again.
    names: ArrayVec<(u64, u32), MOST_VIEWS>,
    pub clears: ArrayVec<vk::ClearValue, { MAX_COLOR_TARGETS + 1 }>,
}

/// They are few and small, and are never freed. None waits for other commands or changes a layout: the
/// tracker's barriers do that.
#[derive(Default)]
pub struct RenderPasses(Mutex<FxHashMap<PassKey, vk::RenderPass>>);

#[derive(PartialEq, Eq, Hash)]
struct FramebufferKey {
    pass: vk::RenderPass,
    views: ArrayVec<(u64, u32), MOST_VIEWS>,
    size: [u32; 3],
}

#[derive(Default)]
pub struct Framebuffers(FxHashMap<FramebufferKey, vk::Framebuffer>);

impl Device {
    /// A render pass that is compatible with every one that has these targets.
    pub(in crate::gpu) fn render_pass_for(
        &self,
        output: &OutputKey,
        samples: u32,
    ) -> Result<vk::RenderPass> {
        let formats =
            (0..).zip(output.colors.iter().copied()).chain([(DEPTH_SLOT, output.depth_stencil)]);
        let formats = formats.map(|(slot, format)| (slot, vk::Format::from(format)));
        let present = formats.filter(|&(_, format)| format != vk::Format::UNDEFINED);
        let attachment =
            |(slot, format)| AttachmentKey::new(slot, format, [Operations::NOTHING; 2]);
        self.render_pass(&PassKey {
            attachments: present.map(attachment).collect(),
            samples,
            subpass: output.subpass,
        })
    }

    fn render_pass(&self, key: &PassKey) -> Result<vk::RenderPass> {
        let mut made = self.render_passes.0.lock();
        if let Some(&pass) = made.get(key) {
            return Ok(pass);
        }
        let unused = vk::AttachmentReference::default().attachment(vk::ATTACHMENT_UNUSED);
        let mut references = [unused; MAX_COLOR_TARGETS + 1];
        let mut resolves = [unused; MAX_COLOR_TARGETS];
        let mut descriptions = Vec::new();
        let mut add = |format, samples, [first, stencil]: [Operations; 2], layout| {
            descriptions.push(vk::AttachmentDescription {
                flags: Default::default(),
                format,
                samples: vk::SampleCountFlags::from_raw(samples),
                load_op: first.load,
                store_op: first.store,
                stencil_load_op: stencil.load,
                stencil_store_op: stencil.store,
                initial_layout: layout,
                final_layout: layout,
            });
            vk::AttachmentReference { attachment: descriptions.len() as u32 - 1, layout }
        };
        for a in &key.attachments {
            references[usize::from(a.slot)] = add(a.format, key.samples, a.operations, a.layout);
        }
        for a in &key.attachments {
            if let Some(layout) = a.resolve_layout {
                let stored = Operations { store: Store::STORE, ..Operations::NOTHING };
                resolves[usize::from(a.slot)] =
                    add(a.format, 1, [stored, Operations::NOTHING], layout);
            }
        }
        let is_used =
            |reference: &vk::AttachmentReference| reference.attachment != unused.attachment;
        let count =
            references[..MAX_COLOR_TARGETS].iter().rposition(is_used).map_or(0, |at| at + 1);
        let mut subpass = vk::SubpassDescription::default().color_attachments(&references[..count]);
        if resolves.iter().any(is_used) {
            subpass = subpass.resolve_attachments(&resolves[..count]);
        }
        if is_used(&references[MAX_COLOR_TARGETS]) {
            subpass = subpass.depth_stencil_attachment(&references[MAX_COLOR_TARGETS]);
        }
        let Subpass { inputs, views } = key.subpass;
        let read = |slot: usize| if inputs >> slot & 1 != 0 { references[slot] } else { unused };
        let read: Vec<_> = (0..(u8::BITS - inputs.leading_zeros()) as usize).map(read).collect();
        if inputs != 0 && self.capabilities().ordered_target_reads {
            subpass.flags =
                vk::SubpassDescriptionFlags::RASTERIZATION_ORDER_ATTACHMENT_COLOR_ACCESS_EXT;
        }
        let subpasses = [subpass.input_attachments(&read)];
        let dependencies = [target_dependency(key.subpass)];
        let mut info = vk::RenderPassCreateInfo::default()
            .attachments(&descriptions)
            .subpasses(&subpasses)
            .dependencies(&dependencies[..usize::from(inputs != 0)]);
        // Views are as a rule a pair of eyes, which see much the same.
        let all_views = [(1 << views) - 1];
        let mut multiview = vk::RenderPassMultiviewCreateInfo::default()
            .view_masks(&all_views)
            .correlation_masks(&all_views);
        if views != 0 {
            info = info.push_next(&mut multiview);
        }
        // SAFETY: the formats can be rendered to, and each reference is to one of the descriptions.
        let pass = unsafe { self.raw.create_render_pass(&info, None) }?;
        Ok(*made.entry(key.clone()).or_insert(pass))
    }
}

impl Encoder<'_> {
    /// Returns the layout that the tracker has given it.
    pub(super) fn add_view(&mut self, views: &mut Views, target: Target) -> Result<Layout> {
        views.handles.push(self.tracker.view(target.image, target.view)?);
        views.names.push((self.tracker.image(target.image).backing.id, target.view));
        Ok(self.tracker.level(target.image, target.level).layout)
    }

    pub(super) fn begin_render_pass(
        &mut self,
        pass: &Pass,
        key: &PassKey,
        views: &Views,
    ) -> Result {
        if self.is_dynamic(pass) {
            self.begin_rendering(pass, key, views);
            return Ok(());
        }
        let render_pass = self.device.render_pass(key)?;
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(render_pass)
            .framebuffer(self.framebuffer(render_pass, pass, views)?)
            .render_area(pass.size.into())
            .clear_values(&views.clears);
        // SAFETY: the command buffer is recording outside any pass, and the batch holds the images.
        unsafe {
            self.device.raw.cmd_begin_render_pass(self.commands, &info, vk::SubpassContents::INLINE)
        };
        Ok(())
    }

    fn is_dynamic(&self, pass: &Pass) -> bool {
        self.device.capabilities().pipeline_libraries && pass.subpass.is_plain()
    }

    pub(super) fn end_render_pass(&self, pass: &Pass) {
        // SAFETY: the pass is open, and the recorder has ended all that began in it.
        unsafe {
            match self.is_dynamic(pass) {
                true => self.device.raw.cmd_end_rendering(self.commands),
                false => self.device.raw.cmd_end_render_pass(self.commands),
            }
        }
    }

    fn framebuffer(
        &mut self,
        render_pass: vk::RenderPass,
        pass: &Pass,
        views: &Views,
    ) -> Result<vk::Framebuffer> {
        let size = [pass.size.width, pass.size.height, pass.addressed_layers()];
        let key = FramebufferKey { pass: render_pass, views: views.names.clone(), size };
        let made = &mut self.shared.framebuffers.0;
        if let Some(&framebuffer) = made.get(&key) {
            return Ok(framebuffer);
        }
        if made.len() >= KEPT_FRAMEBUFFERS {
            self.pools.old_framebuffers.extend(made.drain().map(|(_, framebuffer)| framebuffer));
        }
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(render_pass)
            .attachments(&views.handles)
            .width(size[0])
            .height(size[1])
            .layers(size[2]);
        // SAFETY: the views match the pass, and each is at least of this size.
        let framebuffer = unsafe { self.device.raw.create_framebuffer(&info, None) }?;
        Ok(*made.entry(key).or_insert(framebuffer))
    }

    fn begin_rendering(&self, pass: &Pass, key: &PassKey, views: &Views) {
        let mut slots = [vk::RenderingAttachmentInfo::default(); MAX_COLOR_TARGETS + 2];
        let mut resolve_views = views.handles[key.attachments.len()..].iter();
        let mut count = 0;
        for (index, (attachment, key)) in pass.attachments.iter().zip(&key.attachments).enumerate()
        {
            let describe = |Operations { load, store }| {
                vk::RenderingAttachmentInfo::default()
                    .image_view(views.handles[index])
                    .image_layout(key.layout)
                    .load_op(load)
                    .store_op(store)
                    .clear_value(views.clears[index])
            };
            let (slot, format) = (usize::from(key.slot), attachment.format);
            if format.is_color() || format.has_depth() {
                slots[slot] = describe(key.operations[0]);
            }
            if format.has_stencil() {
                slots[slot + 1] = describe(key.operations[1]);
            }
            if format.is_color() {
                count = slot + 1;
            }
            if let Some(layout) = key.resolve_layout {
                slots[slot].resolve_image_view = resolve_views.next().copied().unwrap_or_default();
                slots[slot].resolve_image_layout = layout;
                slots[slot].resolve_mode = match format.numeric().is_integer() {
                    true => vk::ResolveModeFlags::SAMPLE_ZERO,
                    false => vk::ResolveModeFlags::AVERAGE,
                };
            }
        }
        let mut info = vk::RenderingInfo::default()
            .render_area(pass.size.into())
            .layer_count(pass.layers)
            .color_attachments(&slots[..count]);
        let [.., depth, stencil] = &slots;
        if depth.image_view != vk::ImageView::null() {
            info = info.depth_attachment(depth);
        }
        if stencil.image_view != vk::ImageView::null() {
            info = info.stencil_attachment(stencil);
        }
        // SAFETY: the command buffer is recording outside any pass, and the batch holds the images.
        unsafe { self.device.raw.cmd_begin_rendering(self.commands, &info) };
    }
}
