//! Decides what a pass loads and stores, now that all of it and the rest of its batch are known.

use super::Encoder;
use super::render_pass::{AttachmentKey, Operations, PassKey, Views};
use super::tracker::{Contents, plane};
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Access, Attachment, End, Pass, Step, Use};
use crate::gpu::{Aspects, ClearValue, ColorBits, Image, Result};
use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};

/// What lost contents become under validation, so that a test sees it if one was still needed.
fn poison(aspect: Aspects) -> ClearValue {
    match aspect {
        Aspects::COLOR => ClearValue::Color(ColorBits::from_floats([0.75, 0.25, 0.625, 0.375])),
        _ => ClearValue::DepthStencil(0.3125, 0xA5),
    }
}

/// For each image and plane, a mask of the levels that are replaced before anything reads them.
struct Doomed(Vec<[u32; 2]>);

impl Doomed {
    fn add(&mut self, image: Held<Image>, level: u32, aspects: Aspects) {
        aspects.iter().for_each(|aspect| self.0[image.number()][plane(aspect)] |= 1 << level);
    }

    fn spare(&mut self, image: Held<Image>, levels: u32) {
        self.0[image.number()].iter_mut().for_each(|doomed| *doomed &= !levels);
    }

    fn aspects(&self, image: Held<Image>, level: u32, among: Aspects) -> Aspects {
        among.iter().filter(|&a| self.0[image.number()][plane(a)] >> level & 1 != 0).collect()
    }
}

impl Encoder<'_> {
    /// Marks as discarded what a pass would store only for the batch to replace it unread.
    pub(super) fn drop_dead_stores(&self, passes: &mut [Pass]) {
        let mut doomed = Doomed(vec![[0; 2]; self.held.images.entries().len()]);
        for step in self.plan.steps.iter().rev() {
            match step {
                &Step::Discard { image, level, aspects } => doomed.add(image, level, aspects),
                Step::Transfer(transfer) => {
                    let (source, destination) = transfer.ends();
                    if let End::Texels(to) = destination {
                        let replaced = self.replaced_by(destination).unwrap_or(Aspects::empty());
                        doomed.add(to.image, to.region.level, replaced);
                    }
                    if let Some(End::Texels(from)) = source {
                        doomed.spare(from.image, 1 << from.region.level);
                    }
                }
                Step::Work { pass, uses, .. } => {
                    for attachment in pass.map_or(&mut [][..], |pass| &mut passes[pass].attachments)
                    {
                        let Attachment { target, cleared, undefined, format, .. } = *attachment;
                        attachment.discarded |=
                            doomed.aspects(target.image, target.level, Aspects::of(format));
                        doomed.spare(target.image, 1 << target.level);
                        if target.is_whole {
                            doomed.add(target.image, target.level, cleared | undefined);
                        }
                        if let Some(resolve) = attachment.resolve.filter(|resolve| resolve.is_whole)
                        {
                            doomed.add(resolve.image, resolve.level, Aspects::COLOR);
                        }
                    }
                    for used in &self.plan.uses[uses.clone()] {
                        if let Use::Image { image, levels, .. } = *used {
                            doomed.spare(image, levels);
                        }
                    }
                }
            }
        }
    }

    fn lost_contents(&self, aspect: Aspects) -> Contents {
        if self.device.tuning.poisons {
            Contents::Cleared(poison(aspect))
        } else {
            Contents::Undefined
        }
    }

    pub(super) fn discard(&mut self, image: Held<Image>, level: u32, aspects: Aspects) {
        for aspect in aspects {
            let lost = self.lost_contents(aspect);
            let contents = &mut self.tracker.level(image, level).contents[plane(aspect)];
            // New memory keeps its zeros, so that nothing of its last owner shows.
            if *contents == Contents::Defined || lost != Contents::Undefined {
                *contents = lost;
            }
        }
    }

    /// A pass that only clears whole levels need not run: whatever uses them next can clear them.
    pub(super) fn put_off_clears(&mut self, pass: &Pass) -> bool {
        let can_wait = |attachment: &Attachment| {
            let image = &self.held.images[attachment.target.image].resource;
            let is_plain =
                attachment.target.is_whole && attachment.format == image.description().format;
            attachment.resolve.is_none() && (attachment.cleared.is_empty() || is_plain)
        };
        if !pass.attachments.iter().all(can_wait) {
            return false;
        }
        for &Attachment { target, cleared, clear, discarded, .. } in &pass.attachments {
            let level = self.tracker.level(target.image, target.level);
            cleared
                .iter()
                .for_each(|aspect| level.contents[plane(aspect)] = Contents::Cleared(clear));
            if target.is_whole {
                self.discard(target.image, target.level, discarded);
            }
        }
        true
    }

    /// How one aspect is loaded and stored, and the value if it is cleared.
    fn operations(&mut self, attachment: &Attachment, aspect: Aspects) -> (Operations, ClearValue) {
        let &Attachment { target, format, read_only, .. } = attachment;
        let own_format = self.held.images[target.image].resource.description().format;
        let contents = self.tracker.level(target.image, target.level).contents[plane(aspect)];
        let is_seen = attachment.used.contains(aspect) || attachment.resolve.is_some();
        let is_changed = (attachment.written | attachment.cleared).contains(aspect);
        let (mut load, mut value) = (Load::LOAD, attachment.clear);
        match contents {
            _ if read_only => {}
            _ if attachment.cleared.contains(aspect) => load = Load::CLEAR,
            _ if attachment.undefined.contains(aspect) && target.is_whole => load = Load::DONT_CARE,
            Contents::Defined if attachment.undefined.contains(aspect) => load = Load::DONT_CARE,
            Contents::Defined => {}
            Contents::Undefined => load = Load::DONT_CARE,
            Contents::Cleared(_) if !is_seen => load = Load::DONT_CARE,
            Contents::Cleared(promised) => {
                // Only zero means the same in every format.
                let is_same = format == own_format || promised == ClearValue::zero(own_format);
                if is_same && (target.is_whole || !is_changed) {
                    (load, value) = (Load::CLEAR, promised);
                }
            }
        }
        let store = match load {
            Load::LOAD if read_only => Store::NONE,
            _ if attachment.discarded.contains(aspect) => Store::DONT_CARE,
            _ if is_changed => Store::STORE,
            Load::LOAD if self.device.capabilities().store_op_none => Store::NONE,
            Load::LOAD => Store::STORE,
            _ => Store::DONT_CARE,
        };
        if load == Load::DONT_CARE && is_seen && self.device.tuning.poisons {
            (load, value) = (Load::CLEAR, poison(aspect));
        }
        (Operations { load, store }, value)
    }

    /// Readies the attachments along with whatever else is wanted, and begins the pass.
    pub(super) fn begin_pass(&mut self, pass: &Pass) -> Result {
        let mut key =
            PassKey { samples: pass.samples, subpass: pass.subpass, ..PassKey::default() };
        let mut views = Views::default();
        for attachment in &pass.attachments {
            let (operations, value) = self.want_attachment(attachment);
            let format = vulkan_format(attachment.format);
            key.attachments.push(AttachmentKey::new(attachment.slot, format, operations));
            views.clears.push(value.to_vulkan());
        }
        let is_input =
            |attachment: &&Attachment| u32::from(pass.subpass.inputs) >> attachment.slot & 1 != 0;
        for Attachment { target, .. } in pass.attachments.iter().filter(is_input) {
            self.tracker.want_levels(
                target.image,
                1 << target.level,
                Access::TARGET_READ,
                Aspects::empty(),
            );
        }
        self.tracker.synchronize()?;
        let texels =
            u64::from(pass.size.width) * u64::from(pass.size.height) * u64::from(pass.layers);
        for (attachment, key) in pass.attachments.iter().zip(&mut key.attachments) {
            key.layout = self.add_view(&mut views, attachment.target)?;
            self.note_stores(attachment, key.operations, texels * u64::from(pass.samples));
        }
        for (attachment, key) in pass.attachments.iter().zip(&mut key.attachments) {
            if let Some(resolve) = attachment.resolve {
                key.resolve_layout = Some(self.add_view(&mut views, resolve)?);
                self.tracker.level(resolve.image, resolve.level).contents[0] = Contents::Defined;
                self.counters.target_bytes += texels * attachment.format.block_bytes() as u64;
            }
        }
        if pass.subpass.views != 0 {
            // Vulkan forgets all state as such a pass begins.
            self.sent = Default::default();
        }
        self.counters.passes += 1;
        self.begin_render_pass(pass, &key, &views)
    }

    fn want_attachment(&mut self, attachment: &Attachment) -> ([Operations; 2], ClearValue) {
        let (target, aspects) = (attachment.target, Aspects::of(attachment.format));
        let mut operations = [Operations::NOTHING; 2];
        let (mut value, mut needed) = (attachment.clear, Aspects::empty());
        for aspect in aspects {
            let (own, own_value) = self.operations(attachment, aspect);
            (operations[plane(aspect)], value) = (own, value.with(aspect, own_value));
            // A store to part of a level makes all of it count as defined.
            if own.load == Load::LOAD || own.store == Store::STORE && !target.is_whole {
                needed |= aspect;
            } else if target.is_whole {
                let contents =
                    &mut self.tracker.level(target.image, target.level).contents[plane(aspect)];
                if *contents == Contents::Defined {
                    *contents = Contents::Undefined;
                }
            }
        }
        // Carrying out one promised clear carries out both, so then both must be kept.
        let contents = self.tracker.level(target.image, target.level).contents;
        let is_promised = |aspect: Aspects| matches!(contents[plane(aspect)], Contents::Cleared(_));
        if needed.iter().any(is_promised) {
            let others = aspects - needed - attachment.cleared - attachment.discarded;
            for aspect in others.iter().filter(|&aspect| is_promised(aspect)) {
                operations[plane(aspect)] = Operations { load: Load::LOAD, store: Store::STORE };
            }
        }
        let access = match aspects {
            Aspects::COLOR => Access::COLOR_TARGET,
            _ if attachment.read_only => Access::DEPTH_READ,
            _ => Access::DEPTH_TARGET,
        };
        self.tracker.want_levels(target.image, 1 << target.level, access, needed);
        if let Some(resolve) = attachment.resolve {
            let mut needed = Aspects::COLOR;
            if resolve.is_whole {
                self.tracker.level(resolve.image, resolve.level).contents[0] = Contents::Undefined;
                needed = Aspects::empty();
            }
            self.tracker.want_levels(resolve.image, 1 << resolve.level, access, needed);
        }
        (operations, value)
    }

    fn note_stores(&mut self, attachment: &Attachment, operations: [Operations; 2], samples: u64) {
        let Attachment { target, format, .. } = *attachment;
        for aspect in Aspects::of(format) {
            let Operations { load, store } = operations[plane(aspect)];
            let moves = u64::from(load == Load::LOAD) + u64::from(store == Store::STORE);
            let bytes = match aspect {
                Aspects::STENCIL => 1,
                _ => format.block_bytes() - usize::from(format.has_stencil()),
            };
            self.counters.target_bytes += moves * samples * bytes as u64;
            let is_lost = (attachment.discarded | attachment.undefined).contains(aspect);
            if store == Store::STORE {
                self.tracker.level(target.image, target.level).contents[plane(aspect)] =
                    Contents::Defined;
            } else if is_lost && target.is_whole {
                self.discard(target.image, target.level, aspect);
            }
        }
    }

    pub(super) fn want_uses(&mut self, uses: &[Use]) {
        for &used in uses {
            match used {
                Use::Slab(slab, access) => self.tracker.want_slab(slab, access),
                Use::Image { image, levels, access } => {
                    self.tracker.want_for_shaders(image, levels, access);
                }
            }
        }
    }
}
