//! What the program's bindings refer to.
//!
//! An `index` is a position in `Generated::bindings`. Binding `None`, or something that the shader
//! could not use, binds a stand-in that reads as zero.

use super::stream::Chunk;
use super::{Dirty, Recorder};
use crate::gpu::pipeline::layout::{Layout, LayoutEntry};
use crate::gpu::pipeline::reflect::Scalar;
use crate::gpu::plan::holdings::Holdings;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Bound, Command, bits};
use crate::gpu::resource::view::{Role, ViewKey};
use crate::gpu::{Buffer, BufferView, Error, FormatFeatures, Image, ImageView, Result, Sampler};
use ash::vk::{self, DescriptorType as Type};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Empty,
    Buffer {
        buffer: Held<Buffer>,
        offset: usize,
        size: usize,
    },
    /// Without a sampler it is a storage image, and `view` is the sampled view that is like it.
    Image {
        image: Held<Image>,
        view: u32,
        levels: u32,
        sampler: Option<Held<Sampler>>,
    },
    Texels(Held<BufferView>),
    /// A block in the ring at `address`, of which the bytes from `start` to `end` are filled in.
    Data {
        buffer: Held<Buffer>,
        offset: u32,
        address: usize,
        start: u32,
        end: u32,
    },
}

/// Drivers read whole vectors, and robust ones give zero for one that is partly outside the range.
#[inline]
fn padded(size: usize) -> usize {
    size.max(1).next_multiple_of(16)
}

pub struct Descriptors {
    layout: &'static Layout,
    /// The plan's last layout is another one.
    is_new: bool,
    slots: Vec<Slot>,
    /// A mask of the slots to send again, by their index modulo 32.
    changed: u32,
}

impl Default for Descriptors {
    fn default() -> Self {
        Self { layout: Layout::none(), is_new: true, slots: Vec::new(), changed: 0 }
    }
}

impl Descriptors {
    /// Whether the layout is another one. Then every slot is empty.
    #[inline]
    pub fn set_layout(&mut self, layout: &'static Layout) -> bool {
        let changes = !std::ptr::eq(self.layout, layout);
        if changes {
            (self.layout, self.is_new, self.changed) = (layout, true, u32::MAX);
            self.slots.clear();
            self.slots.resize(layout.entries.len(), Slot::Empty);
        }
        changes
    }

    pub fn carry_over(&mut self, held: &mut Holdings, previous: &Holdings) {
        self.forget_layout();
        for slot in &mut self.slots {
            match slot {
                Slot::Empty => {}
                Slot::Buffer { buffer, .. } | Slot::Data { buffer, .. } => {
                    held.buffers.carry_over(&previous.buffers, buffer);
                }
                Slot::Texels(view) => held.texel_views.carry_over(&previous.texel_views, view),
                Slot::Image { image, sampler, .. } => {
                    held.images.carry_over(&previous.images, image);
                    if let Some(sampler) = sampler {
                        held.samplers.carry_over(&previous.samplers, sampler);
                    }
                }
            }
        }
    }

    pub fn forget_layout(&mut self) {
        (self.is_new, self.changed) = (true, u32::MAX);
    }

    pub fn forget_all(&mut self) {
        self.changed = u32::MAX;
    }

    #[inline]
    fn forget_where(&mut self, uses_it: impl Fn(&Slot) -> bool) -> Dirty {
        let mut dirty = Dirty::empty();
        for (index, _) in self.slots.iter().enumerate().filter(|(_, slot)| uses_it(slot)) {
            self.changed |= 1 << (index % Layout::MOST_PUSHED);
            dirty = Dirty::DESCRIPTORS;
        }
        dirty
    }

    /// Notes that later draws must bind a buffer afresh, and says what must be sent again.
    #[inline]
    pub(super) fn forget(&mut self, moved: Held<Buffer>) -> Dirty {
        self.forget_where(|slot| matches!(*slot, Slot::Buffer { buffer, .. } if buffer == moved))
    }

    pub(super) fn forget_image(&mut self, moved: Held<Image>) -> Dirty {
        self.forget_where(|slot| matches!(*slot, Slot::Image { image, .. } if image == moved))
    }
}

impl Recorder {
    #[inline]
    fn set_slot(&mut self, index: usize, slot: Slot) {
        if std::mem::replace(&mut self.descriptors.slots[index], slot) != slot {
            self.send_later(index);
        }
    }

    #[inline]
    fn send_later(&mut self, index: usize) {
        self.descriptors.changed |= 1 << (index % Layout::MOST_PUSHED);
        self.dirty |= Dirty::DESCRIPTORS;
    }

    /// Whether the open pass has every descriptor, so that a new one can be planned at once.
    #[inline]
    fn has_descriptors(&self) -> bool {
        !self.dirty.intersects(Dirty::PASS | Dirty::DESCRIPTORS)
    }

    /// The part of a uniform block that a binding's stages read.
    #[inline(always)]
    fn read_part(&self, index: usize, data: &[u8]) -> Range<usize> {
        let read_bytes = |program| self.held.programs[program].resource.read_bytes[index];
        let [start, end] = self.state.program.map_or([0; 2], read_bytes);
        let end = data.len().min(end as usize);
        end.min(start as usize)..end
    }

    /// Streams the part of a uniform block that the binding's stages read, if that part has changed.
    /// It stays bound until it is replaced or the program changes.
    #[inline]
    pub fn set_uniform_data(&mut self, index: usize, data: &[u8]) -> Result {
        let read = self.read_part(index, data);
        // Other memory is too slow to read back.
        if let Slot::Data { address, start, end, .. } = self.descriptors.slots[index]
            && self.device.capabilities().unified_memory
            && (start as usize..end as usize) == read
            // SAFETY: an earlier call wrote these bytes of a chunk that the batch still holds, and
            // nothing writes them again.
            && data[read.clone()] == *unsafe { std::slice::from_raw_parts((address + read.start) as *const u8, read.len()) }
        {
            return Ok(());
        }
        self.replace_uniform_data(index, data)
    }

    /// The same, for a caller who knows that the part has changed.
    #[inline(never)]
    pub fn replace_uniform_data(&mut self, index: usize, data: &[u8]) -> Result {
        let (read, limits) = (self.read_part(index, data), &self.device.capabilities().limits);
        let alignment = limits.uniform_buffer_alignment.max(limits.storage_buffer_alignment);
        let (size, mut address) = (padded(read.end), 0);
        let fill = |bytes: &mut [u8]| {
            address = bytes.as_ptr() as usize;
            bytes[read.clone()].copy_from_slice(&data[read.clone()]);
        };
        let (Chunk { buffer, place, .. }, offset) = self.rings.uniforms.push(
            self.device,
            &mut self.held,
            size,
            alignment as usize,
            fill,
        )?;
        let (start, end) = (read.start as u32, read.end as u32);
        self.descriptors.slots[index] =
            Slot::Data { buffer, offset: offset as u32, address, start, end };
        if self.has_descriptors() {
            let (handle, offset) = (place.handle, place.offset + offset as u64);
            let bound = Bound::Buffer { handle, offset, size: size as u32 };
            self.push(Command::Descriptor(index as u32, bound));
        } else {
            self.send_later(index);
        }
        Ok(())
    }

    /// A uniform or storage buffer.
    #[inline]
    pub fn set_buffer(&mut self, index: usize, buffer: Option<(&Arc<Buffer>, Range<usize>)>) {
        let limits = &self.device.capabilities().limits;
        let largest = match self.descriptors.layout.entries[index].kind {
            Type::STORAGE_BUFFER => limits.storage_buffer_range,
            _ => limits.uniform_buffer_range,
        };
        let mut slot = Slot::Empty;
        if let Some((buffer, range)) = buffer {
            let size =
                range.end.min(buffer.size()).saturating_sub(range.start).min(largest as usize);
            if size > 0 {
                slot = Slot::Buffer {
                    buffer: self.held.buffers.hold(buffer),
                    offset: range.start,
                    size,
                };
            }
        }
        self.set_slot(index, slot);
    }

    /// `None` samples as (0, 0, 0, 1).
    #[inline(always)]
    pub fn set_texture(&mut self, index: usize, texture: Option<(&ImageView, &Arc<Sampler>)>) {
        let entry = &self.descriptors.layout.entries[index];
        let Some((view, sampler)) = texture.filter(|(view, _)| entry.takes(view)) else {
            return self.set_slot(index, Slot::Empty);
        };
        let (image, levels) = (self.held.images.hold(view.image()), view.levels());
        let held = Some(self.held.samplers.hold(sampler));
        let slot = Slot::Image { image, view: view.number, levels, sampler: held };
        if std::mem::replace(&mut self.descriptors.slots[index], slot) == slot {
            return;
        }
        if self.has_descriptors() && self.image_notes(image).attached_levels == 0 {
            self.use_image(image, levels, entry.access);
            let bound = Bound::Image { image, view: view.number, sampler: sampler.handle };
            self.push(Command::Descriptor(index as u32, bound));
        } else {
            self.send_later(index);
        }
    }

    pub fn set_storage_image(&mut self, index: usize, view: Option<&ImageView>) {
        let entry = &self.descriptors.layout.entries[index];
        let view = view.filter(|view| entry.takes(view));
        let slot = view.map_or(Slot::Empty, |view| self.image_slot(view, None));
        self.set_slot(index, slot);
    }

    #[inline]
    fn image_slot(&mut self, view: &ImageView, sampler: Option<&Arc<Sampler>>) -> Slot {
        let sampler = sampler.map(|sampler| self.held.samplers.hold(sampler));
        let image = self.held.images.hold(view.image());
        Slot::Image { image, view: view.number, levels: view.levels(), sampler }
    }

    /// A sampled or storage texel buffer.
    pub fn set_texel_buffer(&mut self, index: usize, view: Option<&Arc<BufferView>>) {
        let entry = &self.descriptors.layout.entries[index];
        let usable = |view: &&Arc<BufferView>| {
            let features = self.device.format_support(view.format).features;
            view.handle != vk::BufferView::null()
                && entry.shape.scalar == Scalar::of(view.format)
                && (entry.kind != Type::STORAGE_TEXEL_BUFFER
                    || features.contains(FormatFeatures::STORAGE_TEXEL_BUFFER))
        };
        let view = view.filter(usable).map(|view| self.held.texel_views.hold(view));
        self.set_slot(index, view.map_or(Slot::Empty, Slot::Texels));
    }

    /// What to bind in place of nothing. It is empty where a null descriptor does the job.
    #[cold]
    fn stand_in(&mut self, entry: &LayoutEntry) -> Result<Slot> {
        let (device, shape, written) = (self.device, entry.shape, entry.access.writes());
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
            Type::STORAGE_IMAGE => self.image_slot(&device.dummy_image(shape, written)?, None),
            Type::STORAGE_TEXEL_BUFFER | Type::UNIFORM_TEXEL_BUFFER => Slot::Texels(
                self.held.texel_views.hold(&device.dummy_texel_buffer(shape, written)?),
            ),
            _ => {
                let buffer = self.held.buffers.hold(&device.dummy_buffer(written)?);
                // Every device allows a uniform buffer of this size.
                Slot::Buffer { buffer, offset: 0, size: 16 << 10 }
            }
        })
    }

    /// Notes the use of what a slot refers to. `None` if the open pass must end first.
    #[inline(always)]
    fn resolve(&mut self, entry: &LayoutEntry, slot: Slot) -> Result<Option<Bound>> {
        Ok(Some(match slot {
            Slot::Data { buffer, offset, end, .. } => {
                let place = self.held.claim(buffer);
                let (offset, size) =
                    (place.offset + u64::from(offset), padded(end as usize) as u32);
                Bound::Buffer { handle: place.handle, offset, size }
            }
            Slot::Buffer { buffer, offset, size } => {
                let place = self.use_buffer(buffer, entry.access, offset + size);
                Bound::Buffer {
                    handle: place.handle,
                    offset: place.offset + offset as u64,
                    size: size as u32,
                }
            }
            Slot::Image { mut image, mut view, levels, sampler: Some(sampler) } => {
                if self.image_notes(image).attached_levels & levels != 0 {
                    let Some(sampled) = self.sampled_attachment(image)? else { return Ok(None) };
                    (view, image) = (self.same_view(image, view, sampled)?, sampled);
                }
                self.use_image(image, levels, entry.access);
                Bound::Image { image, view, sampler: self.held.samplers[sampler].resource.handle }
            }
            _ => self.resolve_rare(entry, slot)?,
        }))
    }

    #[inline(never)]
    fn resolve_rare(&mut self, entry: &LayoutEntry, slot: Slot) -> Result<Bound> {
        if let Some(read) = self.pass.attachments().iter().find(|a| Some(a.slot) == entry.target) {
            let (image, view) = (read.target.image, read.target.view);
            return Ok(Bound::Image { image, view, sampler: vk::Sampler::null() });
        }
        if let Slot::Texels(view) = slot {
            let view = &self.held.texel_views[view].resource;
            let (handle, size) = (view.handle, view.buffer.size());
            let buffer = self.held.buffers.hold(&view.buffer);
            self.use_buffer(buffer, entry.access, size);
            return Ok(Bound::Texels(handle));
        }
        if let Some(bound) = self.resolve_storage_image(entry, slot)? {
            return Ok(bound);
        }
        match self.stand_in(entry)? {
            Slot::Empty => Ok(Bound::Nothing),
            slot @ Slot::Image { sampler: None, .. } => {
                let bound = self.resolve_storage_image(entry, slot)?;
                bound.ok_or(Error::Unsupported("a storage image of this kind"))
            }
            slot => Ok(self.resolve(entry, slot)?.unwrap_or(Bound::Nothing)),
        }
    }

    /// `None` if the slot has no image that can be one.
    fn resolve_storage_image(&mut self, entry: &LayoutEntry, slot: Slot) -> Result<Option<Bound>> {
        let Slot::Image { image, view, levels, .. } = slot else { return Ok(None) };
        let resource = &self.held.images[image].resource;
        let description = resource.lock().views[view as usize].description;
        let view = match resource.find_view(ViewKey { description, role: Role::Storage }) {
            Err(Error::Unsupported(_)) => return Ok(None),
            found => found?.number,
        };
        self.use_image(image, levels, entry.access);
        Ok(Some(Bound::Image { image, view, sampler: vk::Sampler::null() }))
    }

    /// Plans the descriptors that have changed. False if the open pass must end first.
    #[inline(always)]
    pub(super) fn send_descriptors(&mut self) -> Result<bool> {
        let Descriptors { layout, changed, .. } = self.descriptors;
        if std::mem::take(&mut self.descriptors.is_new) {
            self.plan.commands.push(Command::Layout(layout));
        }
        if let Some(access) = layout.table {
            self.use_table(access);
        }
        let count = layout.entries.len();
        for first in bits(changed).take_while(|&first| first < count) {
            let mut index = first;
            while index < count {
                let slot = self.descriptors.slots[index];
                let Some(bound) = self.resolve(&layout.entries[index], slot)? else {
                    return Ok(false);
                };
                self.plan.commands.push(Command::Descriptor(index as u32, bound));
                index += Layout::MOST_PUSHED;
            }
        }
        self.descriptors.changed = 0;
        Ok(true)
    }
}
