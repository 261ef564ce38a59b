//! The descriptors that a program needs. Programs that need the same share one layout, so
//! switching between them leaves bound what need not change.

use super::reflect::{self, ImageShape};
use crate::gpu::plan::Access;
use crate::gpu::resource::view::Traits;
use crate::gpu::{Device, ImageView, Result};
use crate::shader::generate::handle::Shelf;
use crate::shader::generate::{Descriptor, Generated, Source};
use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LayoutEntry {
    pub kind: vk::DescriptorType,
    pub stages: vk::ShaderStageFlags,
    pub access: Access,
    /// Its place among the dynamic offsets, if it has one.
    pub dynamic_index: u8,
    pub shape: ImageShape,
    /// For a subpass input, the slot of its colour target.
    pub target: Option<u8>,
    /// The `Traits` that it cares about, and the values that it needs.
    needs: [Traits; 2],
}

impl LayoutEntry {
    /// Whether Vulkan lets the shader use this view. GL leaves the result undefined where it does not.
    #[inline]
    pub fn takes(&self, view: &ImageView) -> bool {
        view.traits & self.needs[0] == self.needs[1]
    }

    fn set_shape(&mut self, shape: ImageShape) {
        let mut needed = Traits::empty();
        needed.set(Traits::SAMPLED, self.kind == vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
        needed.set(Traits::DEPTH, shape.shadow);
        needed.set(Traits::NEVER, self.target.is_some());
        let form = Traits::of_form(shape.kind, shape.scalar, shape.multisampled);
        (self.shape, self.needs) = (shape, [Traits::FORM | needed, form | needed]);
    }
}

#[derive(Debug)]
pub struct Layout {
    pub entries: Vec<LayoutEntry>,
    pub set: vk::DescriptorSetLayout,
    pub pipeline: vk::PipelineLayout,
    /// Descriptors go into the command buffer, not into sets from a pool.
    pub pushed: bool,
    pub dynamic_count: usize,
    /// What its shaders do with each shelf of the texture table, if they use any.
    pub table: TableAccess,
}

pub type TableAccess = Option<[Access; 4]>;
type Key = (Vec<LayoutEntry>, TableAccess);

/// By shelf.
pub const SHELF_TYPES: [vk::DescriptorType; 4] = [
    vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
    vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
    vk::DescriptorType::STORAGE_IMAGE,
    vk::DescriptorType::STORAGE_TEXEL_BUFFER,
];

/// Layouts are few and small, and are never freed.
#[derive(Default)]
pub struct Layouts {
    programs: Mutex<FxHashMap<Key, &'static Layout>>,
    table: Mutex<Option<vk::DescriptorSetLayout>>,
}

impl Device {
    /// The layout of the texture table's set, which is the same for all programs.
    pub(in crate::gpu) fn table_layout(&self) -> Result<vk::DescriptorSetLayout> {
        let mut made = self.layouts.table.lock();
        if let Some(layout) = *made {
            return Ok(layout);
        }
        let bindings = Shelf::ALL.map(|shelf| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(shelf as u32)
                .descriptor_type(SHELF_TYPES[shelf as usize])
                .descriptor_count(shelf.length())
                .stage_flags(vk::ShaderStageFlags::ALL)
        });
        let flags = [vk::DescriptorBindingFlags::PARTIALLY_BOUND; 4];
        let mut flags =
            vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
        // It is never updated after it is bound, but only such pools have limits this high.
        let info = vk::DescriptorSetLayoutCreateInfo::default()
            .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
            .bindings(&bindings)
            .push_next(&mut flags);
        self.may_allocate()?;
        // SAFETY: the device has the features and limits of `texture_table`, or no shader would ask.
        Ok(*made.insert(unsafe { self.raw.create_descriptor_set_layout(&info, None) }?))
    }
}

impl Layout {
    /// Dirty descriptors are the bits of one word.
    pub const MOST_PUSHED: usize = 32;
    /// Every device allows this many uniform buffers with dynamic offsets.
    pub const MOST_DYNAMIC: usize = 8;

    /// That of a recorder without a program.
    pub fn none() -> &'static Self {
        static NONE: Layout = Layout {
            entries: Vec::new(),
            set: vk::DescriptorSetLayout::null(),
            pipeline: vk::PipelineLayout::null(),
            pushed: false,
            dynamic_count: 0,
            table: None,
        };
        &NONE
    }

    pub fn of(device: &Device, generated: &Generated) -> Result<&'static Self> {
        let mut entries: Vec<_> = (generated.bindings.iter())
            .map(|binding| LayoutEntry {
                kind: match binding.descriptor {
                    Descriptor::UniformBuffer => vk::DescriptorType::UNIFORM_BUFFER,
                    Descriptor::StorageBuffer => vk::DescriptorType::STORAGE_BUFFER,
                    Descriptor::InputAttachment => vk::DescriptorType::INPUT_ATTACHMENT,
                    Descriptor::CombinedImageSampler => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
                    Descriptor::UniformTexelBuffer => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
                    Descriptor::StorageImage => vk::DescriptorType::STORAGE_IMAGE,
                    Descriptor::StorageTexelBuffer => vk::DescriptorType::STORAGE_TEXEL_BUFFER,
                },
                // Stages are numbered in the order of Vulkan's flags.
                stages: vk::ShaderStageFlags::from_raw(binding.visibility.into()),
                access: Access::of_shaders(
                    vk::ShaderStageFlags::from_raw(binding.visibility.into()),
                    binding.written,
                ),
                dynamic_index: 0,
                shape: ImageShape::default(),
                needs: [Traits::NEVER; 2],
                target: match binding.source {
                    Source::Framebuffer(slot) => Some(slot),
                    _ => None,
                },
            })
            .collect();
        entries.iter_mut().for_each(|entry| entry.set_shape(entry.shape));
        for spirv in generated.spirv.iter().flatten() {
            reflect::image_shapes(spirv, |binding, shape| {
                if let Some(entry) = entries.get_mut(binding) {
                    entry.set_shape(shape);
                }
            });
        }
        let shelves = generated.table.map(|usage| {
            Access::of_shaders(
                vk::ShaderStageFlags::from_raw(usage.visibility.into()),
                usage.written,
            )
        });
        let key = (entries, shelves.iter().any(|access| !access.is_empty()).then_some(shelves));
        let mut layouts = device.layouts.programs.lock();
        if let Some(layout) = layouts.get(&key) {
            return Ok(layout);
        }
        let layout = Box::leak(Box::new(Self::new(device, key.clone())?));
        Ok(layouts.entry(key).or_insert(layout))
    }

    fn new(device: &Device, (mut entries, table): Key) -> Result<Self> {
        let table_set = table.map(|_| device.table_layout()).transpose()?;
        let pushed = table.is_none()
            && (1..=device.tuning.push_descriptors.min(Self::MOST_PUSHED)).contains(&entries.len());
        let mut dynamic_count = 0;
        for entry in &mut entries {
            if !pushed
                && entry.kind == vk::DescriptorType::UNIFORM_BUFFER
                && dynamic_count < Self::MOST_DYNAMIC
            {
                (entry.kind, entry.dynamic_index) =
                    (vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC, dynamic_count as u8);
                dynamic_count += 1;
            }
        }
        let bindings: Vec<_> = ((0..).zip(&entries))
            .map(|(number, entry)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(number)
                    .descriptor_type(entry.kind)
                    .descriptor_count(1)
                    .stage_flags(entry.stages)
            })
            .collect();
        let mut info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        if pushed {
            info.flags = vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR;
        }
        // Every layout has the same, so push constants outlast a change of program.
        let constants = [vk::PushConstantRange::default()
            .stage_flags(vk::ShaderStageFlags::VERTEX)
            .size(device.capabilities().limits.push_constant_bytes)];
        device.may_allocate()?;
        // SAFETY: the linker kept the program within the device's limits.
        unsafe {
            let own = device.raw.create_descriptor_set_layout(&info, None)?;
            let sets: Vec<_> = [own].into_iter().chain(table_set).collect();
            let pipeline = (device.raw)
                .create_pipeline_layout(
                    &vk::PipelineLayoutCreateInfo::default()
                        .set_layouts(&sets)
                        .push_constant_ranges(&constants),
                    None,
                )
                .inspect_err(|_| device.raw.destroy_descriptor_set_layout(own, None))?;
            Ok(Self { entries, set: own, pipeline, pushed, dynamic_count, table })
        }
    }
}
