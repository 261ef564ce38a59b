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
type Info = [u64; 3];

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
    sets: FxHashMap<Vec<Info>, vk::DescriptorSet>,
    writes: Vec<vk::WriteDescriptorSet<'static>>,
}

impl Descriptors {
    pub fn begin_batch(&mut self) {
        (self.layout, self.is_stale) = (None, false);
        self.sets.clear();
    }

    pub fn set_layout(&mut self, layout: &'static Layout) {
        self.layout = Some(layout);
        self.contents.resize(layout.entries.len() + 1, [0; 3]);
        self.contents[0][0] = std::ptr::from_ref(layout).addr() as u64;
        (self.changed, self.is_stale) = (u32::MAX, !layout.entries.is_empty());
    }

    #[inline]
    fn add_write(&mut self, layout: &Layout, index: usize, set: vk::DescriptorSet) {
        let info = self.contents[index + 1].as_ptr();
        self.writes.push(vk::WriteDescriptorSet {
            dst_set: set,
            dst_binding: index as u32,
            descriptor_count: 1,
            descriptor_type: layout.entries[index].kind,
            p_image_info: info.cast(),
            p_buffer_info: info.cast(),
            p_texel_buffer_view: info.cast(),
            ..Default::default()
        });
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
        if std::mem::replace(&mut descriptors.contents[index + 1], words) != words {
            descriptors.changed |= 1 << (index % Layout::MOST_PUSHED);
        }
        descriptors.is_stale = true;
        Ok(())
    }

    #[inline]
    pub(super) fn send_descriptors(&mut self, point: vk::PipelineBindPoint) -> Result {
        let descriptors = &mut self.shared.descriptors;
        descriptors.is_stale = false;
        let Some(layout) = descriptors.layout else { return Ok(()) };
        let changed = std::mem::take(&mut descriptors.changed);
        if !layout.pushed {
            return self.bind_set(layout, point, changed != 0);
        }
        if changed != 0 {
            descriptors.writes.clear();
            for index in bits(changed & u32::MAX >> (Layout::MOST_PUSHED - layout.entries.len())) {
                descriptors.add_write(layout, index, vk::DescriptorSet::null());
            }
            let (push, writes) = (&self.device.extensions.push, &descriptors.writes);
            // SAFETY: the writes match the layout, and point into `contents`, which has not moved.
            unsafe {
                push.cmd_push_descriptor_set(self.commands, point, layout.pipeline, 0, writes)
            };
        }
        Ok(())
    }

    fn bind_set(&mut self, layout: &Layout, point: vk::PipelineBindPoint, is_new: bool) -> Result {
        let (raw, descriptors) = (&self.device.raw, &mut self.shared.descriptors);
        if is_new {
            descriptors.set = match descriptors.sets.get(&descriptors.contents) {
                Some(&set) => set,
                None => {
                    let set = self.pools.descriptor_set(layout)?;
                    descriptors.writes.clear();
                    (0..layout.entries.len()).for_each(|at| descriptors.add_write(layout, at, set));
                    // SAFETY: the set is new, and the writes match its layout and point into `contents`.
                    unsafe { raw.update_descriptor_sets(&descriptors.writes, &[]) };
                    descriptors.sets.insert(descriptors.contents.clone(), set);
                    set
                }
            };
        }
        let (sets, offsets) = ([descriptors.set], &descriptors.offsets[..layout.dynamic_count]);
        // SAFETY: the set has the layout, and each offset keeps its range inside its buffer.
        unsafe {
            raw.cmd_bind_descriptor_sets(self.commands, point, layout.pipeline, 0, &sets, offsets)
        };
        Ok(())
    }
}

/// The layout is the first half of the last word.
#[inline]
fn image_words(sampler: vk::Sampler, view: vk::ImageView, layout: vk::ImageLayout) -> Info {
    [sampler.as_raw(), view.as_raw(), bytemuck::cast([layout.as_raw(), 0])]
}
