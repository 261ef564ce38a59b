//! The descriptor set of the texture table. Each batch in flight has its own, and leaves it for the next
//! batch that gets the same pools. A place with no entry holds a null descriptor.

use super::Encoder;
use super::descriptors::{Info, image_words};
use super::tracker::layout_for;
use crate::gpu::pipeline::layout::SHELF_TYPES;
use crate::gpu::plan::{Access, Bound, TablePlace};
use crate::gpu::{Device, Result, Sampler, SamplerDescription};
use crate::shader::generate::handle::Shelf;
use ash::vk::{self, Handle};
use std::sync::Arc;

pub struct TableSet {
    device: &'static Device,
    pool: vk::DescriptorPool,
    set: vk::DescriptorSet,
    /// Even a null texture needs one.
    sampler: Arc<Sampler>,
    /// What the last batch put in, which may be gone by now.
    filled: Vec<TablePlace>,
}

impl TableSet {
    fn new(device: &'static Device) -> Result<Self> {
        let layouts = [device.table_layout()?];
        let sampler = device.sampler(&SamplerDescription::default())?;
        let sizes = Shelf::ALL.map(|shelf| vk::DescriptorPoolSize {
            ty: SHELF_TYPES[shelf as usize],
            descriptor_count: shelf.length(),
        });
        let info = vk::DescriptorPoolCreateInfo::default()
            .flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
            .max_sets(1)
            .pool_sizes(&sizes);
        let all =
            Shelf::ALL.into_iter().flat_map(|shelf| (0..shelf.length()).map(move |at| (shelf, at)));
        // SAFETY: the pool has room for one set of the layout, and its owner destroys it.
        unsafe {
            let pool = device.raw.create_descriptor_pool(&info, None)?;
            let mut this = Self {
                device,
                pool,
                set: vk::DescriptorSet::null(),
                sampler,
                filled: all.collect(),
            };
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(pool)
                .set_layouts(&layouts);
            this.set = device.raw.allocate_descriptor_sets(&info)?[0];
            Ok(this)
        }
    }

    fn nothing(&self, shelf: Shelf) -> Info {
        match shelf {
            Shelf::TextureBuffers | Shelf::ImageBuffers => [0; 3],
            _ => image_words(self.sampler.handle, vk::ImageView::null(), vk::ImageLayout::GENERAL),
        }
    }

    fn replace_contents(&mut self, contents: &[(TablePlace, Info)]) {
        let mut is_kept = Shelf::ALL.map(|shelf| vec![false; shelf.length() as usize]);
        contents.iter().for_each(|&((shelf, at), _)| is_kept[shelf as usize][at as usize] = true);
        let nothing = Shelf::ALL.map(|shelf| self.nothing(shelf));
        let gone = self.filled.iter().filter(|&&(shelf, at)| !is_kept[shelf as usize][at as usize]);
        let emptied = gone.map(|place| (place, &nothing[place.0 as usize]));
        let write = |(&(shelf, at), info): (&TablePlace, &Info)| vk::WriteDescriptorSet {
            dst_set: self.set,
            dst_binding: shelf as u32,
            dst_array_element: at,
            descriptor_count: 1,
            descriptor_type: SHELF_TYPES[shelf as usize],
            p_image_info: info.as_ptr().cast(),
            p_texel_buffer_view: info.as_ptr().cast(),
            ..Default::default()
        };
        let writes: Vec<_> =
            emptied.chain(contents.iter().map(|(place, info)| (place, info))).map(write).collect();
        // SAFETY: the last batch that used the set is finished, and this one holds all that it names.
        unsafe { self.device.raw.update_descriptor_sets(&writes, &[]) };
        self.filled = contents.iter().map(|entry| entry.0).collect();
    }
}

impl Drop for TableSet {
    fn drop(&mut self) {
        // SAFETY: pools are dropped only when their batch is finished.
        unsafe { self.device.raw.destroy_descriptor_pool(self.pool, None) };
    }
}

impl Encoder<'_> {
    #[cold]
    pub(super) fn fill_table(&mut self) -> Result<vk::DescriptorSet> {
        let mut contents = Vec::with_capacity(self.plan.table.len());
        for &(place, bound) in &self.plan.table {
            let info = match bound {
                Bound::Image { image, view, sampler } => {
                    let format = self.held.images[image].resource.description().format;
                    let layout = layout_for(
                        Access::FRAGMENT_READ,
                        &self.tracker.image(image).backing,
                        format,
                    );
                    image_words(sampler, self.tracker.view(image, view)?, layout)
                }
                Bound::Texels(view) => [view.as_raw(), 0, 0],
                Bound::Nothing | Bound::Buffer { .. } => continue,
            };
            contents.push((place, info));
        }
        let table = match &mut self.pools.table {
            Some(table) => table,
            none => none.insert(TableSet::new(self.device)?),
        };
        table.replace_contents(&contents);
        Ok(table.set)
    }
}
