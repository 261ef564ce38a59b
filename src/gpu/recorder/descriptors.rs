//! What the program's bindings refer to.
//!
//! An `index` is a position in `Generated::bindings`. Binding `None`, or something that the shader
//! could not use, binds a stand-in that reads as zero.

use super::batch::{Batch, Held};
use super::vertices::bits;
use super::{Dirty, Recorder};
use crate::gpu::pipeline::layout::{Layout, LayoutEntry};
use crate::gpu::pipeline::reflect::Scalar;
use crate::gpu::resource::Reach;
use crate::gpu::{Aspects, Buffer, BufferView, FormatFeatures, Image, ImageView, Result, Sampler};
use ash::vk::{self, DescriptorType as Type};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy)]
enum Slot {
    Empty,
    Buffer {
        buffer: Held<Buffer>,
        offset: usize,
        size: usize,
    },
    Image {
        image: Held<Image>,
        view: vk::ImageView,
        sampler: Option<Held<Sampler>>,
    },
    Texels(Held<BufferView>),
    /// A block in the ring, of which the bytes from `start` to `end` are filled in.
    Data {
        buffer: Held<Buffer>,
        offset: usize,
        start: u32,
        end: u32,
    },
}

/// Drivers read whole vectors, and robust ones give zero for one that is partly outside the range.
#[inline]
fn padded(size: usize) -> usize {
    size.max(1).next_multiple_of(16)
}

/// What Vulkan reads for one descriptor. Only the field for its type matters.
#[derive(Clone, Copy, Default)]
struct Info {
    buffer: vk::DescriptorBufferInfo,
    image: vk::DescriptorImageInfo,
    texels: vk::BufferView,
}

static NO_LAYOUT: Layout = Layout {
    entries: Vec::new(),
    set: vk::DescriptorSetLayout::null(),
    pipeline: vk::PipelineLayout::null(),
    pushed: false,
};

pub struct Descriptors {
    layout: &'static Layout,
    slots: Vec<Slot>,
    /// A mask of the slots to push again. Pooled sets are always written whole.
    changed: u32,
    /// At least as long as `slots`.
    infos: Vec<Info>,
    writes: Vec<vk::WriteDescriptorSet<'static>>,
}

impl Default for Descriptors {
    fn default() -> Self {
        Self {
            layout: &NO_LAYOUT,
            slots: Vec::new(),
            changed: 0,
            infos: Vec::new(),
            writes: Vec::new(),
        }
    }
}

impl Descriptors {
    /// Whether the layout is another one. Then every slot is empty.
    #[inline]
    pub fn set_layout(&mut self, layout: &'static Layout) -> bool {
        let changes = !std::ptr::eq(self.layout, layout);
        if changes {
            let count = layout.entries.len();
            (self.layout, self.changed) = (layout, u32::MAX);
            self.slots.clear();
            self.slots.resize(count, Slot::Empty);
            self.infos.resize(count.max(self.infos.len()), Info::default());
        }
        changes
    }

    pub fn carry_over(&mut self, batch: &mut Batch) {
        self.changed = u32::MAX;
        for &slot in &self.slots {
            match slot {
                Slot::Empty => {}
                Slot::Buffer { buffer, .. } | Slot::Data { buffer, .. } => batch.carry_over(buffer),
                Slot::Texels(view) => batch.carry_over(view),
                Slot::Image { image, sampler, .. } => {
                    batch.carry_over(image);
                    sampler.into_iter().for_each(|sampler| batch.carry_over(sampler));
                }
            }
        }
    }

    /// Notes that a buffer's storage has moved, and says what must be sent again.
    #[inline]
    pub(super) fn forget(&mut self, moved: &Buffer) -> Dirty {
        let mut dirty = Dirty::empty();
        for (index, slot) in self.slots.iter().enumerate() {
            let uses_it = match slot {
                Slot::Buffer { buffer, .. } => buffer.is(moved),
                Slot::Texels(view) => std::ptr::eq(&*view.buffer, moved),
                _ => false,
            };
            if uses_it {
                self.changed |= 1 << (index % Layout::MOST_PUSHED);
                dirty = Dirty::DESCRIPTORS;
            }
        }
        dirty
    }
}

/// Whether Vulkan lets the shader use this view. GL leaves the result undefined where it does not.
#[inline]
fn fits(entry: &LayoutEntry, view: &ImageView, usage: vk::ImageUsageFlags) -> bool {
    let (shape, description) = (entry.shape, view.description());
    let scalar = match description.aspects {
        Aspects::STENCIL => Scalar::Uint,
        _ => Scalar::of(description.format),
    };
    view.usable_as.contains(usage)
        && shape.kind == description.kind
        && shape.scalar == scalar
        && shape.multisampled == (view.image().description().samples > 1)
        && (!shape.shadow || description.aspects == Aspects::DEPTH)
}

impl Recorder {
    #[inline]
    fn set_slot(&mut self, index: usize, slot: Slot) {
        let old = &mut self.descriptors.slots[index];
        if !matches!((&*old, &slot), (Slot::Empty, Slot::Empty)) {
            *old = slot;
            self.descriptors.changed |= 1 << (index % Layout::MOST_PUSHED);
            self.dirty |= Dirty::DESCRIPTORS;
        }
    }

    /// Streams the part of a uniform block that the binding's stages read, if that part has changed.
    /// It stays bound until it is replaced or the program changes.
    #[inline]
    pub fn set_uniform_data(&mut self, index: usize, data: &[u8]) -> Result {
        let has = self.device.capabilities();
        let [start, end] = self.state.program.map_or([0; 2], |program| program.read_bytes[index]);
        let end = data.len().min(end as usize);
        let read = end.min(start as usize)..end;
        let data = &data[read.clone()];
        // Other memory is too slow to read back.
        if let Slot::Data { buffer, offset, start, end } = self.descriptors.slots[index]
            && has.unified_memory
            && (start as usize..end as usize) == read
            // SAFETY: these bytes of the ring were written by an earlier call, and stay as they are.
            && data == unsafe { std::slice::from_raw_parts(buffer.address().add(offset + read.start), read.len()) }
        {
            return Ok(());
        }
        let alignment =
            has.limits.uniform_buffer_alignment.max(has.limits.storage_buffer_alignment);
        let fill = |bytes: &mut [u8]| bytes[read.clone()].copy_from_slice(data);
        let (buffer, offset) = self.rings.uniforms.push(
            self.device,
            &mut self.batch,
            padded(end),
            alignment as usize,
            fill,
        )?;
        self.set_slot(
            index,
            Slot::Data { buffer, offset, start: read.start as u32, end: end as u32 },
        );
        Ok(())
    }

    /// A uniform or storage buffer.
    #[inline]
    pub fn set_buffer(&mut self, index: usize, buffer: Option<(&Arc<Buffer>, Range<usize>)>) {
        let limits = &self.device.capabilities().limits;
        let largest = match self.descriptors.layout.entries[index].kind {
            Type::UNIFORM_BUFFER => limits.uniform_buffer_range,
            _ => limits.storage_buffer_range,
        };
        let Some((new, range)) =
            buffer.filter(|(buffer, range)| range.start < range.end.min(buffer.size()))
        else {
            return self.set_slot(index, Slot::Empty);
        };
        let wanted = (range.start, (range.end.min(new.size()) - range.start).min(largest as usize));
        if !matches!(self.descriptors.slots[index], Slot::Buffer { buffer, offset, size } if buffer.is(new) && (offset, size) == wanted)
        {
            let buffer = self.batch.hold(new);
            self.set_slot(index, Slot::Buffer { buffer, offset: wanted.0, size: wanted.1 });
        }
    }

    /// `None` samples as (0, 0, 0, 1).
    #[inline]
    pub fn set_texture(&mut self, index: usize, texture: Option<(&ImageView, &Arc<Sampler>)>) {
        if let (Some((new_view, new_sampler)), Slot::Image { view, sampler: Some(sampler), .. }) =
            (texture, self.descriptors.slots[index])
            && view == new_view.handle
            && sampler.is(new_sampler)
        {
            return;
        }
        let entry = &self.descriptors.layout.entries[index];
        let slot = match texture.filter(|(view, _)| fits(entry, view, vk::ImageUsageFlags::SAMPLED))
        {
            Some((view, sampler)) => self.image_slot(view, Some(sampler)),
            None => Slot::Empty,
        };
        self.set_slot(index, slot);
    }

    pub fn set_storage_image(&mut self, index: usize, view: Option<&ImageView>) {
        let entry = &self.descriptors.layout.entries[index];
        let slot = match (
            view.filter(|view| fits(entry, view, vk::ImageUsageFlags::STORAGE)),
            self.descriptors.slots[index],
        ) {
            (Some(new), Slot::Image { view, .. }) if view == new.handle => return,
            (Some(new), _) => self.image_slot(new, None),
            (None, _) => Slot::Empty,
        };
        self.set_slot(index, slot);
    }

    #[inline]
    fn image_slot(&mut self, view: &ImageView, sampler: Option<&Arc<Sampler>>) -> Slot {
        let sampler = sampler.map(|sampler| self.batch.hold(sampler));
        Slot::Image { image: self.batch.hold(view.image()), view: view.handle, sampler }
    }

    /// A sampled or storage texel buffer.
    pub fn set_texel_buffer(&mut self, index: usize, view: Option<&Arc<BufferView>>) {
        let entry = &self.descriptors.layout.entries[index];
        let usable = |view: &&Arc<BufferView>| {
            let features = self.device.format_support(view.format).features;
            !view.is_empty()
                && entry.shape.scalar == Scalar::of(view.format)
                && (entry.kind != Type::STORAGE_TEXEL_BUFFER
                    || features.contains(FormatFeatures::STORAGE_TEXEL_BUFFER))
        };
        let slot = match (view.filter(usable), self.descriptors.slots[index]) {
            (Some(new), Slot::Texels(old)) if old.is(new) => return,
            (Some(new), _) => Slot::Texels(self.batch.hold(new)),
            (None, _) => Slot::Empty,
        };
        self.set_slot(index, slot);
    }

    /// What to bind in place of nothing. It is empty where a null descriptor does the job.
    #[cold]
    fn stand_in(&mut self, entry: &LayoutEntry) -> Result<Slot> {
        let (device, shape) = (self.device, entry.shape);
        Ok(match entry.kind {
            Type::COMBINED_IMAGE_SAMPLER => self.image_slot(
                &device.dummy_image(shape, false)?,
                Some(&device.dummy_sampler(shape)?),
            ),
            Type::STORAGE_BUFFER
            | Type::STORAGE_IMAGE
            | Type::STORAGE_TEXEL_BUFFER
            | Type::UNIFORM_TEXEL_BUFFER
                if device.capabilities().null_descriptor =>
            {
                Slot::Empty
            }
            Type::STORAGE_IMAGE => {
                self.image_slot(&device.dummy_image(shape, entry.written)?, None)
            }
            Type::STORAGE_TEXEL_BUFFER | Type::UNIFORM_TEXEL_BUFFER => {
                Slot::Texels(self.batch.hold(&device.dummy_texel_buffer(shape, entry.written)?))
            }
            _ => {
                let buffer = self.batch.hold(&device.dummy_buffer(entry.written)?);
                Slot::Buffer { buffer, offset: 0, size: buffer.size() }
            }
        })
    }

    #[inline]
    fn use_bound_buffer(&mut self, buffer: Held<Buffer>, written: bool) {
        self.batch.note_use(buffer, Reach::Main, written);
        if written {
            buffer.touch(buffer.size());
        }
    }

    /// Adds the write for one slot, and notes the use of what it refers to.
    #[inline]
    fn add_write(&mut self, index: usize, set: vk::DescriptorSet) -> Result {
        let entry = &self.descriptors.layout.entries[index];
        let mut slot = self.descriptors.slots[index];
        if let Slot::Empty = slot {
            slot = self.stand_in(entry)?;
        }
        match slot {
            Slot::Empty => {
                let buffer = vk::DescriptorBufferInfo::default().range(vk::WHOLE_SIZE);
                let image =
                    vk::DescriptorImageInfo::default().image_layout(vk::ImageLayout::GENERAL);
                self.descriptors.infos[index] =
                    Info { buffer, image, texels: vk::BufferView::null() };
            }
            Slot::Buffer { buffer, offset, size } => {
                self.use_bound_buffer(buffer, entry.written);
                let (buffer, offset) = buffer.locate(offset);
                self.descriptors.infos[index].buffer =
                    vk::DescriptorBufferInfo { buffer, offset, range: size as u64 };
            }
            Slot::Data { buffer, offset, end, .. } => {
                let ((buffer, offset), range) =
                    (buffer.locate(offset), padded(end as usize) as u64);
                self.descriptors.infos[index].buffer =
                    vk::DescriptorBufferInfo { buffer, offset, range };
            }
            Slot::Image { image, view, sampler } => {
                self.batch.note_image_use(image, Reach::Main);
                self.descriptors.infos[index].image = vk::DescriptorImageInfo {
                    sampler: sampler.map(|sampler| sampler.handle).unwrap_or_default(),
                    image_view: view,
                    image_layout: vk::ImageLayout::GENERAL,
                };
            }
            Slot::Texels(view) => {
                let buffer = self.batch.hold(&view.buffer);
                self.use_bound_buffer(buffer, entry.written);
                self.descriptors.infos[index].texels = view.handle()?;
            }
        }
        let info = &self.descriptors.infos[index];
        self.descriptors.writes.push(vk::WriteDescriptorSet {
            dst_set: set,
            dst_binding: index as u32,
            descriptor_count: 1,
            descriptor_type: entry.kind,
            p_image_info: &info.image,
            p_buffer_info: &info.buffer,
            p_texel_buffer_view: &info.texels,
            ..Default::default()
        });
        Ok(())
    }

    #[inline]
    pub(super) fn send_descriptors(
        &mut self,
        commands: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
    ) -> Result {
        let (device, layout) = (self.device, self.descriptors.layout);
        let count = layout.entries.len();
        self.descriptors.writes.clear();
        if count == 0 || self.descriptors.changed == 0 {
            return Ok(());
        }
        if layout.pushed {
            for index in bits(self.descriptors.changed & u32::MAX >> (Layout::MOST_PUSHED - count))
            {
                self.add_write(index, vk::DescriptorSet::null())?;
            }
            // SAFETY: the writes match the layout, and point into `infos`, which has not moved.
            unsafe {
                device.extensions.push.cmd_push_descriptor_set(
                    commands,
                    point,
                    layout.pipeline,
                    0,
                    &self.descriptors.writes,
                )
            };
        } else {
            self.send_descriptor_set(commands, point)?;
        }
        self.descriptors.changed = 0;
        Ok(())
    }

    #[inline(never)]
    fn send_descriptor_set(
        &mut self,
        commands: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
    ) -> Result {
        let layout = self.descriptors.layout;
        let set = self.batch.descriptor_set(layout)?;
        for index in 0..layout.entries.len() {
            self.add_write(index, set)?;
        }
        // SAFETY: the set is new, and the writes match its layout and point into `infos`.
        unsafe {
            self.device.raw.update_descriptor_sets(&self.descriptors.writes, &[]);
            self.device.raw.cmd_bind_descriptor_sets(
                commands,
                point,
                layout.pipeline,
                0,
                &[set],
                &[],
            );
        }
        Ok(())
    }
}
