//! Gives the command buffer its descriptors: pushed where the device can, and else in sets.
//!
//! In a set, uniform buffers have dynamic offsets, so new uniforms only bind the same set again.
//! Sets with equal contents are shared within a batch.

use super::Encoder;
use super::tracker::layout_for;
use crate::gpu::Result;
use crate::gpu::pipeline::layout::Layout;
use crate::gpu::plan::{Access, Bound, bits};
use ash::vk::{self, DescriptorType as Type, Handle};
use rustc_hash::FxHashMap;

/// What Vulkan reads for one descriptor: its structure for a buffer or an image, or a texel view.
pub type Info = [u64; 3];

#[derive(Default)]
pub struct Descriptors {
    layout: Option<&'static Layout>,
    /// The layout's address, then each descriptor's `Info`.
    contents: Vec<Info>,
    offsets: [u32; Layout::MOST_DYNAMIC],
    /// A mask of the descriptors that differ from the command buffer's, by their index modulo 32.
    changed: u32,
    /// That, or an offset has changed.
    pub is_stale: bool,
    set: vk::DescriptorSet,
    /// That of the texture table, once this batch has filled it.
    table: Option<vk::DescriptorSet>,
    sets: FxHashMap<Vec<Info>, vk::DescriptorSet>,
    /// One for each descriptor, which points into `contents`.
    writes: Vec<vk::WriteDescriptorSet<'static>>,
    /// Those that one command pushes, where they are not neighbours.
    chosen: Vec<vk::WriteDescriptorSet<'static>>,
}

impl Descriptors {
    pub fn begin_batch(&mut self) {
        (self.layout, self.is_stale, self.table) = (None, false, None);
        self.sets.clear();
    }

    #[inline(never)]
    pub fn set_layout(&mut self, layout: &'static Layout) {
        self.layout = Some(layout);
        self.contents.resize(layout.entries.len() + 1, [0; 3]);
        self.contents[0][0] = std::ptr::from_ref(layout).addr() as u64;
        let unused = Layout::MOST_PUSHED.saturating_sub(layout.entries.len()) as u32;
        (self.changed, self.is_stale) =
            (u32::MAX.unbounded_shr(unused), !layout.entries.is_empty() || layout.table.is_some());
        let infos = self.contents.as_ptr();
        self.writes.clear();
        self.writes.extend(layout.entries.iter().enumerate().map(|(index, entry)| {
            let info = infos.wrapping_add(index + 1);
            vk::WriteDescriptorSet {
                dst_binding: index as u32,
                descriptor_count: 1,
                descriptor_type: entry.kind,
                p_image_info: info.cast(),
                p_buffer_info: info.cast(),
                p_texel_buffer_view: info.cast(),
                ..Default::default()
            }
        }));
    }

    /// The writes for a mask of descriptors.
    #[inline]
    fn writes_of(&mut self, mask: u32) -> &[vk::WriteDescriptorSet<'static>] {
        let first = mask.trailing_zeros();
        let run = mask >> first;
        if run & run.wrapping_add(1) == 0 {
            return &self.writes[first as usize..(u32::BITS - mask.leading_zeros()) as usize];
        }
        self.chosen.clear();
        self.chosen.extend(bits(mask).map(|index| self.writes[index]));
        &self.chosen
    }
}

impl Encoder<'_> {
    #[inline]
    pub(super) fn set_descriptor(&mut self, index: usize, bound: Bound) -> Result {
        let Some(layout) = self.shared.descriptors.layout else { return Ok(()) };
        let (entry, descriptors) = (&layout.entries[index], &mut self.shared.descriptors);
        let words = match bound {
            Bound::Nothing if entry.kind == Type::STORAGE_IMAGE => {
                image_words(vk::Sampler::null(), vk::ImageView::null(), vk::ImageLayout::GENERAL)
            }
            Bound::Nothing => [0, 0, vk::WHOLE_SIZE],
            Bound::Texels(view) => [view.as_raw(), 0, 0],
            Bound::Buffer { handle, mut offset, size } => {
                if entry.kind == Type::UNIFORM_BUFFER_DYNAMIC {
                    descriptors.offsets[usize::from(entry.dynamic_index)] = offset as u32;
                    offset &= !u64::from(u32::MAX);
                }
                [handle.as_raw(), offset, size.into()]
            }
            Bound::Image { image, view, sampler } if entry.kind == Type::INPUT_ATTACHMENT => {
                image_words(sampler, self.tracker.view(image, view)?, vk::ImageLayout::GENERAL)
            }
            Bound::Image { image, view, sampler } => {
                let format = self.held.images[image].resource.description().format;
                let layout =
                    layout_for(Access::FRAGMENT_READ, &self.tracker.image(image).backing, format);
                image_words(sampler, self.tracker.view(image, view)?, layout)
            }
        };
        // Compared as vectors, the words would go through memory and stall the processor.
        let (old, [first, second, third]) = (&mut descriptors.contents[index + 1], words);
        if (old[0] ^ first) | (old[1] ^ second) | (old[2] ^ third) != 0 {
            (old[0], old[1], old[2]) = (first, second, third);
            descriptors.changed |= 1 << (index % Layout::MOST_PUSHED);
        }
        descriptors.is_stale = true;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn send_descriptors(&mut self, point: vk::PipelineBindPoint) -> Result {
        let descriptors = &mut self.shared.descriptors;
        descriptors.is_stale = false;
        let Some(layout) = descriptors.layout else { return Ok(()) };
        let changed = std::mem::take(&mut descriptors.changed);
        if !layout.pushed {
            return self.bind_set(layout, point, changed != 0 || layout.entries.is_empty());
        }
        if changed != 0 {
            let (push, writes) = (&self.device.extensions.push, descriptors.writes_of(changed));
            // SAFETY: the writes match the layout, and point into `contents`, which has not moved.
            unsafe {
                push.cmd_push_descriptor_set(self.commands, point, layout.pipeline, 0, writes)
            };
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn send_constants(&self, slot: u32, bytes: &[u8]) {
        let Some(layout) = self.shared.descriptors.layout else { return };
        let stage = vk::ShaderStageFlags::VERTEX;
        // SAFETY: the recorder kept the bytes inside the range that every layout has.
        unsafe {
            self.device.raw.cmd_push_constants(
                self.commands,
                layout.pipeline,
                stage,
                16 * slot,
                bytes,
            )
        };
    }

    #[inline(never)]
    fn bind_set(&mut self, layout: &Layout, point: vk::PipelineBindPoint, is_new: bool) -> Result {
        if layout.table.is_some() && self.shared.descriptors.table.is_none() {
            self.shared.descriptors.table = Some(self.fill_table()?);
        }
        let (raw, descriptors) = (&self.device.raw, &mut self.shared.descriptors);
        if is_new {
            descriptors.set = match descriptors.sets.get(&descriptors.contents) {
                Some(&set) => set,
                None => {
                    let set = self.pools.descriptor_set(layout)?;
                    descriptors.writes.iter_mut().for_each(|write| write.dst_set = set);
                    // SAFETY: the set is new, and the writes match its layout and point into `contents`.
                    unsafe { raw.update_descriptor_sets(&descriptors.writes, &[]) };
                    descriptors.sets.insert(descriptors.contents.clone(), set);
                    set
                }
            };
        }
        let both = [descriptors.set, descriptors.table.unwrap_or_default()];
        let sets = &both[..1 + usize::from(layout.table.is_some())];
        let offsets = &descriptors.offsets[..layout.dynamic_count];
        // SAFETY: the set has the layout, and each offset keeps its range inside its buffer.
        unsafe {
            raw.cmd_bind_descriptor_sets(self.commands, point, layout.pipeline, 0, sets, offsets)
        };
        Ok(())
    }
}

/// The layout is the first half of the last word.
#[inline]
pub fn image_words(sampler: vk::Sampler, view: vk::ImageView, layout: vk::ImageLayout) -> Info {
    [sampler.as_raw(), view.as_raw(), bytemuck::cast([layout.as_raw(), 0])]
}
