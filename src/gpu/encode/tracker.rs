//! The one place that writes barriers.
//!
//! The encoder says what the next commands want of each slab and of each level of each image. The
//! tracker knows how they were last used, by any context, and orders the commands after just that.
//! It also knows which levels hold nothing worth keeping, and which are yet to be cleared.

use crate::format::Format;
use crate::gpu::device::pool::Slab;
use crate::gpu::external::Handshake;
use crate::gpu::plan::holdings::Holdings;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Access, History, Subpass, bits};
use crate::gpu::resource::backing::ATTACHMENT;
use crate::gpu::resource::backing::Backing;
use crate::gpu::resource::image::ImageState;
use crate::gpu::{Aspects, ClearValue, Device, Image, Result};
use ash::vk::{self, ImageLayout as Layout, PipelineStageFlags as Stages};
use parking_lot::MutexGuard;
use std::sync::atomic::Ordering::Relaxed;

/// Each pixel waits only for itself, so a tiled GPU stays on its chip.
pub fn target_dependency(subpass: Subpass) -> vk::SubpassDependency {
    let mut dependency_flags = vk::DependencyFlags::BY_REGION;
    if subpass.views != 0 {
        dependency_flags |= vk::DependencyFlags::VIEW_LOCAL;
    }
    vk::SubpassDependency {
        src_subpass: 0,
        dst_subpass: 0,
        src_stage_mask: Stages::COLOR_ATTACHMENT_OUTPUT,
        dst_stage_mask: Stages::FRAGMENT_SHADER,
        src_access_mask: vk::AccessFlags::COLOR_ATTACHMENT_WRITE,
        dst_access_mask: vk::AccessFlags::INPUT_ATTACHMENT_READ,
        dependency_flags,
    }
}

/// What one aspect of a level holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contents {
    Defined,
    Undefined,
    /// It is to be cleared before anything sees it, which a pass can do as it loads.
    Cleared(ClearValue),
}

/// The place of an aspect in pairs such as [`Level::contents`].
pub fn plane(aspect: Aspects) -> usize {
    usize::from(aspect == Aspects::STENCIL)
}

/// One level of an image, with all its layers, in the order of the queue.
#[derive(Clone, Debug)]
pub struct Level {
    pub layout: Layout,
    history: History,
    /// Colour or depth, and stencil.
    pub contents: [Contents; 2],
    /// It rests as its backing's `Handover` says.
    is_away: bool,
    /// Since it came back.
    was_written: bool,
    /// What the next commands do with it, and the aspects whose contents they need.
    wanted: Access,
    needed: Aspects,
}

impl Level {
    pub fn first(format: Format, backing: &Backing) -> Self {
        let is_transient =
            backing.abilities.usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT);
        let is_foreign = backing.owner().is_some();
        let start = match backing.handover {
            Some(_) if is_foreign => Contents::Defined,
            // Its pages are zeroed as they are committed.
            None if backing.abilities.is_sparse => Contents::Defined,
            None if !is_transient => Contents::Cleared(ClearValue::zero(format)),
            _ => Contents::Undefined,
        };
        let mut contents = [Contents::Undefined; 2];
        Aspects::of(format).iter().for_each(|aspect| contents[plane(aspect)] = start);
        let layout = backing.handover.filter(|_| is_foreign).map(|handover| handover.layout);
        Self {
            layout: layout.unwrap_or_default(),
            history: History::default(),
            contents,
            is_away: backing.handover.is_some(),
            was_written: false,
            wanted: Access::empty(),
            needed: Aspects::empty(),
        }
    }

    /// Gives up the contents and the layout of a level that is away.
    pub fn forget(&mut self) {
        (self.layout, self.contents) = (Layout::UNDEFINED, [Contents::Undefined; 2]);
    }

    /// Whether no command has touched it.
    pub fn is_unused(&self) -> bool {
        self.layout == Layout::UNDEFINED
    }
}

impl Level {
    #[inline]
    pub fn set_contents(&mut self, aspects: Aspects, contents: Contents) {
        for part in [Aspects::COLOR | Aspects::DEPTH, Aspects::STENCIL] {
            if aspects.intersects(part) {
                self.contents[plane(part)] = contents;
            }
        }
    }
}

/// The layout in which an image is used so. One that shaders may write has no compression to lose,
/// and keeping it in one layout lets a descriptor span levels that are used in different ways.
#[inline]
pub fn layout_for(access: Access, backing: &Backing, format: Format) -> Layout {
    let transfers = Access::TRANSFER_READ | Access::TRANSFER_WRITE;
    // A change of layout loses depth whose sample locations it is not told.
    let abilities = &backing.abilities;
    let may_read_itself = abilities.has_handles && abilities.usage.intersects(ATTACHMENT);
    if abilities.usage.contains(vk::ImageUsageFlags::STORAGE)
        || abilities.moved_samples
        || may_read_itself
    {
        return Layout::GENERAL;
    }
    match access {
        Access::COLOR_TARGET => Layout::COLOR_ATTACHMENT_OPTIMAL,
        Access::DEPTH_TARGET => Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        Access::TRANSFER_READ => Layout::TRANSFER_SRC_OPTIMAL,
        Access::TRANSFER_WRITE => Layout::TRANSFER_DST_OPTIMAL,
        _ if access.intersects(Access::WRITES | transfers) => Layout::GENERAL,
        _ if format.is_color() => Layout::SHADER_READ_ONLY_OPTIMAL,
        _ => Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    }
}

/// One barrier command in the making.
#[derive(Default)]
struct Barrier {
    before: Access,
    after: Access,
    /// The uses that memory, as opposed to single images, passes between.
    memory: (Access, Access),
    images: Vec<vk::ImageMemoryBarrier<'static>>,
}

/// What waits before the rasteriser is kept apart from what waits after it. In one command, vertex
/// work that needs only an upload would also wait for all the fragments before it.
struct Barriers {
    device: &'static Device,
    commands: vk::CommandBuffer,
    groups: [Barrier; 2],
    count: u64,
}

impl Barriers {
    fn group(&mut self, before: Access, after: Access) -> &mut Barrier {
        let group = &mut self.groups[usize::from(after.intersects(Access::BEFORE_RASTERIZER))];
        group.before |= before;
        group.after |= after;
        group
    }

    #[inline]
    fn order(&mut self, before: Access, after: Access) {
        if !before.is_empty() {
            let memory = &mut self.group(before, after).memory;
            *memory = (memory.0 | before, memory.1 | after);
        }
    }

    /// Readies a level for a use.
    fn ready(
        &mut self,
        backing: &Backing,
        format: Format,
        index: usize,
        level: &mut Level,
        new: Access,
    ) {
        let layout = layout_for(new, backing, format);
        let was_away = std::mem::take(&mut level.is_away);
        level.was_written |= new.writes();
        let changes = layout != level.layout || was_away;
        let before = level.history.add(new, changes);
        if !changes {
            return self.order(before, new);
        }
        let mut families = [vk::QUEUE_FAMILY_IGNORED; 2];
        if let Some(handover) = backing.handover.filter(|_| was_away)
            && handover.family != vk::QUEUE_FAMILY_IGNORED
        {
            families = [handover.family, self.device.adapter.family];
        }
        let keeps = level.contents.contains(&Contents::Defined);
        let old = std::mem::replace(&mut level.layout, layout);
        let layouts = [if keeps { old } else { Layout::UNDEFINED }, layout];
        // What comes back from elsewhere is ordered by a semaphore, which this barrier must follow.
        let before = if was_away { Access::TRANSFER_READ | new } else { before };
        self.transition(backing, format, index, [before, new], layouts, families);
    }

    fn transition(
        &mut self,
        backing: &Backing,
        format: Format,
        level: usize,
        [before, after]: [Access; 2],
        layouts: [Layout; 2],
        families: [u32; 2],
    ) {
        let has = self.device.capabilities();
        let (_, reads, writes) = after.to_vulkan(has);
        let barrier = vk::ImageMemoryBarrier::default()
            .image(backing.handle)
            .src_access_mask(before.to_vulkan(has).2)
            .dst_access_mask(reads | writes)
            .old_layout(layouts[0])
            .new_layout(layouts[1])
            .src_queue_family_index(families[0])
            .dst_queue_family_index(families[1])
            .subresource_range(vk::ImageSubresourceRange {
                aspect_mask: Aspects::of(format).to_vulkan(),
                base_mip_level: level as u32,
                level_count: 1,
                base_array_layer: 0,
                layer_count: vk::REMAINING_ARRAY_LAYERS,
            });
        self.group(before, after).images.push(barrier);
    }

    fn send(&mut self) {
        let has = self.device.capabilities();
        for group in &mut self.groups {
            if group.memory.0.is_empty() && group.images.is_empty() {
                continue;
            }
            let stages = |access: Access, none: Stages| {
                if access.is_empty() { none } else { access.to_vulkan(has).0 }
            };
            let (_, reads, writes) = group.memory.1.to_vulkan(has);
            let memory = (!group.memory.0.is_empty()).then(|| {
                vk::MemoryBarrier::default()
                    .src_access_mask(group.memory.0.to_vulkan(has).2)
                    .dst_access_mask(reads | writes)
            });
            // SAFETY: the command buffer is recording outside any pass, and the batch keeps the images.
            unsafe {
                self.device.raw.cmd_pipeline_barrier(
                    self.commands,
                    stages(group.before, Stages::TOP_OF_PIPE),
                    stages(group.after, Stages::BOTTOM_OF_PIPE),
                    vk::DependencyFlags::empty(),
                    memory.as_slice(),
                    &[],
                    &group.images,
                );
            }
            self.count += 1;
            group.images.clear();
            (group.before, group.after, group.memory) = Default::default();
        }
    }
}

pub struct Tracker<'a> {
    held: &'a Holdings,
    /// By their numbers in the batch.
    images: Vec<MutexGuard<'a, ImageState>>,
    slabs: Vec<Access>,
    /// What the next commands want something of.
    wanted_slabs: Vec<Held<Slab>>,
    wanted_levels: Vec<(Held<Image>, usize)>,
    /// For each image, the levels and the reading that it was last made ready for, if nothing has
    /// touched it since. It spares a pass the work for each of thousands of resident textures.
    settled: Vec<(u32, Access)>,
    /// The writes that the CPU may go on to read.
    for_host: Access,
    barriers: Barriers,
    /// The recorder whose batch it is.
    author: u64,
}

impl<'a> Tracker<'a> {
    pub fn new(
        device: &'static Device,
        commands: vk::CommandBuffer,
        held: &'a Holdings,
        author: u64,
    ) -> Self {
        Self {
            held,
            images: held.images.entries().iter().map(|entry| entry.resource.lock()).collect(),
            slabs: vec![Access::empty(); held.slabs.entries().len()],
            wanted_slabs: Vec::new(),
            wanted_levels: Vec::new(),
            settled: vec![Default::default(); held.images.entries().len()],
            for_host: Access::empty(),
            barriers: Barriers { device, commands, groups: Default::default(), count: 0 },
            author,
        }
    }

    #[inline]
    pub fn image(&mut self, image: Held<Image>) -> &mut ImageState {
        &mut self.images[image.number()]
    }

    pub fn level(&mut self, image: Held<Image>, level: u32) -> &mut Level {
        self.settled[image.number()].0 = 0;
        &mut self.image(image).levels[level as usize]
    }

    #[inline]
    pub fn view(&mut self, image: Held<Image>, number: u32) -> Result<vk::ImageView> {
        let state = self.image(image);
        state.backing.view(number, &state.views)
    }

    pub fn slab_wish(&self, slab: Held<Slab>) -> Access {
        self.slabs[slab.number()]
    }

    pub fn level_wish(&self, image: Held<Image>, level: u32) -> Access {
        self.images[image.number()].levels[level as usize].wanted
    }

    #[inline]
    pub fn want_slab(&mut self, slab: Held<Slab>, access: Access) {
        let wanted = &mut self.slabs[slab.number()];
        if wanted.is_empty() {
            self.wanted_slabs.push(slab);
        }
        *wanted |= access;
    }

    /// `needed` are the aspects whose contents the commands may see, or change only in part.
    #[inline]
    pub fn want_levels(
        &mut self,
        image: Held<Image>,
        levels: u32,
        access: Access,
        needed: Aspects,
    ) {
        self.settled[image.number()].0 = 0;
        for index in bits(levels) {
            let level = &mut self.images[image.number()].levels[index];
            if level.wanted.is_empty() {
                self.wanted_levels.push((image, index));
            }
            level.wanted |= access;
            level.needed |= needed;
        }
    }

    /// A use by shaders, which need all the contents.
    #[inline]
    pub fn want_for_shaders(&mut self, image: Held<Image>, levels: u32, access: Access) {
        if self.settled[image.number()] != (levels, access) {
            let is_alone =
                self.images[image.number()].levels.iter().all(|level| level.wanted.is_empty());
            self.want_levels(image, levels, access, Aspects::all());
            if is_alone && !access.writes() {
                self.settled[image.number()] = (levels, access);
            }
        }
    }

    /// Makes all that is wanted safe to use.
    pub fn synchronize(&mut self) -> Result {
        self.carry_out_clears()?;
        for slab in self.wanted_slabs.drain(..) {
            let access = std::mem::take(&mut self.slabs[slab.number()]);
            let slab = &self.held.slabs[slab].resource;
            let mut history = History::from_bits(slab.history.load(Relaxed));
            self.barriers.order(history.add(access, false), access);
            slab.history.store(history.to_bits(), Relaxed);
            if slab.is_visible() {
                self.for_host |= access & Access::WRITES;
            }
        }
        for (held, index) in self.wanted_levels.drain(..) {
            let (image, state) =
                (&self.held.images[held].resource, &mut *self.images[held.number()]);
            let (format, level) = (image.description().format, &mut state.levels[index]);
            let access = std::mem::take(&mut level.wanted);
            level.needed = Aspects::empty();
            self.barriers.ready(&state.backing, format, index, level, access);
            // What a pass leaves in its attachments depends on how it stores them.
            if access.intersects(Access::WRITES - Access::TARGETS) {
                level.set_contents(image.aspects(), Contents::Defined);
            }
            if access.writes()
                && std::mem::replace(&mut state.last_author, self.author) != self.author
            {
                image.touch();
            }
        }
        self.barriers.send();
        Ok(())
    }

    /// The one barrier that may stand inside a pass, which must be one that reads its target.
    pub fn order_target_reads(&mut self, subpass: Subpass) {
        let dependency = target_dependency(subpass);
        let vk::SubpassDependency { src_stage_mask, dst_stage_mask, dependency_flags, .. } =
            dependency;
        let barrier = vk::MemoryBarrier::default()
            .src_access_mask(dependency.src_access_mask)
            .dst_access_mask(dependency.dst_access_mask);
        let Barriers { device, commands, .. } = self.barriers;
        // SAFETY: the open pass declares this dependency on itself.
        unsafe {
            device.raw.cmd_pipeline_barrier(
                commands,
                src_stage_mask,
                dst_stage_mask,
                dependency_flags,
                &[barrier],
                &[],
                &[],
            );
        }
        self.barriers.count += 1;
    }

    /// Clears the wanted levels whose contents are needed, and are still only promised.
    fn carry_out_clears(&mut self) -> Result {
        let mut clears = Vec::new();
        for &(held, index) in &self.wanted_levels {
            let (image, state) =
                (&self.held.images[held].resource, &mut *self.images[held.number()]);
            let level = &mut state.levels[index];
            let is_due = |aspect| matches!(level.contents[plane(aspect)], Contents::Cleared(_));
            if !(is_due(Aspects::COLOR) || is_due(Aspects::STENCIL))
                || !(level.needed & image.aspects()).iter().any(is_due)
            {
                continue;
            }
            let format = image.description().format;
            self.barriers.ready(&state.backing, format, index, level, Access::TRANSFER_WRITE);
            // Both aspects go in one command, since two would need a barrier between them.
            let (mut aspects, mut value) = (Aspects::empty(), ClearValue::zero(format));
            for aspect in image.aspects() {
                if let Contents::Cleared(own) = level.contents[plane(aspect)] {
                    (aspects, value) = (aspects | aspect, value.with(aspect, own));
                    level.contents[plane(aspect)] = Contents::Defined;
                }
            }
            let region = crate::gpu::ImageRegion { aspects, ..image.level_region(index as u32) };
            clears.push((&**image, (state.backing.handle, level.layout), region, value));
        }
        if clears.is_empty() {
            return Ok(());
        }
        self.barriers.send();
        let Barriers { device, commands, .. } = self.barriers;
        clears.into_iter().try_for_each(|(image, place, region, value)| {
            super::transfer::clear(device, commands, image, place, &region, value)
        })
    }

    /// Moves each image that has a successor over to it, and returns the backings that they left.
    pub fn replace_backings(&mut self) -> Vec<Backing> {
        let mut left = Vec::new();
        for (entry, state) in self.held.images.entries().iter().zip(&mut self.images) {
            let (image, state) = (&entry.resource, &mut **state);
            let Some(successor) = state.successor.take() else { continue };
            let old = std::mem::replace(&mut state.backing, successor);
            let (format, barriers) = (image.description().format, &mut self.barriers);
            let mut copies = Vec::new();
            for (index, level) in state.levels.iter_mut().enumerate() {
                let is_defined = level.contents.contains(&Contents::Defined);
                if is_defined {
                    barriers.ready(&old, format, index, level, Access::TRANSFER_READ);
                }
                let from = (old.handle, level.layout);
                (level.layout, level.history) = Default::default();
                if is_defined || state.backing.handover.is_some() {
                    barriers.ready(&state.backing, format, index, level, Access::TRANSFER_WRITE);
                }
                if is_defined {
                    copies.push((from, (state.backing.handle, level.layout), index as u32));
                }
            }
            barriers.send();
            for (from, to, level) in copies {
                let whole = image.locate(&image.level_region(level));
                super::transfer::copy(
                    barriers.device,
                    barriers.commands,
                    (from, &whole),
                    (to, &whole),
                );
            }
            left.push(old);
        }
        left
    }

    /// Ends the batch: hands over the images that others share, and shows writes to the CPU.
    /// Returns how many barriers the batch has, and lists those images in `handshake`.
    pub fn finish(mut self, handshake: &mut Handshake) -> Result<u64> {
        let mut shared = Vec::new();
        for held in self.held.images.all() {
            let state = &self.images[held.number()];
            let Some(handover) = state.backing.handover else { continue };
            for (index, level) in state.levels.iter().enumerate() {
                let is_due = level.contents.iter().any(|c| matches!(c, Contents::Cleared(_)));
                // The outside may have asked for a layout other than the one that it rests in.
                let must_turn = level.is_away
                    && level.layout != handover.layout
                    && state.backing.owner().is_some();
                if is_due || must_turn || !level.is_away {
                    let access = if is_due {
                        Some(Access::TRANSFER_WRITE)
                    } else {
                        must_turn.then_some(Access::TRANSFER_READ)
                    };
                    shared.push((held, index, handover, access));
                }
            }
        }
        for &(held, index, _, access) in &shared {
            access.inspect(|&access| self.want_levels(held, 1 << index, access, Aspects::all()));
        }
        self.synchronize()?;
        for (held, index, handover, _) in shared {
            let image = &self.held.images[held].resource;
            let (format, state) = (image.description().format, &mut *self.images[held.number()]);
            let level = &mut state.levels[index];
            let mut families = [vk::QUEUE_FAMILY_IGNORED; 2];
            if handover.family != vk::QUEUE_FAMILY_IGNORED {
                families = [self.barriers.device.adapter.family, handover.family];
            }
            handshake
                .images
                .extend(state.backing.owner().map(|owner| (owner.clone(), level.was_written)));
            let uses = [level.history.add(Access::empty(), true), Access::empty()];
            let layouts = [level.layout, handover.layout];
            self.barriers.transition(&state.backing, format, index, uses, layouts, families);
            *level = Level::first(format, &state.backing);
            image.touch();
        }
        if !handshake.images.is_empty() {
            // A change of queue family cannot share a barrier with the host's stage.
            self.barriers.send();
        }
        self.barriers.order(self.for_host, Access::HOST_READ);
        self.barriers.send();
        Ok(self.barriers.count)
    }
}
