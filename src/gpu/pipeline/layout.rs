//! The descriptors that a program needs. Programs that need the same share one layout, so
//! switching between them leaves bound what need not change.

use super::reflect::{self, ImageShape};
use crate::gpu::{Device, Result};
use crate::shader::generate::{Descriptor, Generated};
use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LayoutEntry {
    pub kind: vk::DescriptorType,
    pub stages: vk::ShaderStageFlags,
    pub written: bool,
    pub shape: ImageShape,
}

#[derive(Debug)]
pub struct Layout {
    pub entries: Vec<LayoutEntry>,
    pub set: vk::DescriptorSetLayout,
    pub pipeline: vk::PipelineLayout,
    /// Descriptors go into the command buffer, not into sets from a pool.
    pub pushed: bool,
}

/// Layouts are few and small, and are never freed.
#[derive(Default)]
pub struct Layouts(Mutex<FxHashMap<Vec<LayoutEntry>, &'static Layout>>);

impl Layout {
    /// Dirty descriptors are the bits of one word.
    pub const MOST_PUSHED: usize = 32;

    pub fn of(device: &Device, generated: &Generated) -> Result<&'static Self> {
        let mut entries: Vec<_> = (generated.bindings.iter())
            .map(|binding| LayoutEntry {
                kind: match binding.descriptor {
                    Descriptor::UniformBuffer => vk::DescriptorType::UNIFORM_BUFFER,
                    Descriptor::StorageBuffer => vk::DescriptorType::STORAGE_BUFFER,
                    Descriptor::CombinedImageSampler => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
                    Descriptor::UniformTexelBuffer => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
                    Descriptor::StorageImage => vk::DescriptorType::STORAGE_IMAGE,
                    Descriptor::StorageTexelBuffer => vk::DescriptorType::STORAGE_TEXEL_BUFFER,
                },
                // Stages are numbered in the order of Vulkan's flags.
                stages: vk::ShaderStageFlags::from_raw(binding.visibility.into()),
                written: binding.written,
                shape: ImageShape::default(),
            })
            .collect();
        for spirv in generated.spirv.iter().flatten() {
            reflect::image_shapes(spirv, |binding, shape| {
                if let Some(entry) = entries.get_mut(binding) {
                    entry.shape = shape;
                }
            });
        }
        let mut layouts = device.layouts.0.lock();
        if let Some(layout) = layouts.get(&entries) {
            return Ok(layout);
        }
        let layout = Box::leak(Box::new(Self::new(device, entries.clone())?));
        Ok(layouts.entry(entries).or_insert(layout))
    }

    fn new(device: &Device, entries: Vec<LayoutEntry>) -> Result<Self> {
        let pushed =
            (1..=device.tuning.push_descriptors.min(Self::MOST_PUSHED)).contains(&entries.len());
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
        device.may_allocate()?;
        // SAFETY: the linker kept the program within the device's limits.
        unsafe {
            let sets = [device.raw.create_descriptor_set_layout(&info, None)?];
            let pipeline = (device.raw)
                .create_pipeline_layout(
                    &vk::PipelineLayoutCreateInfo::default().set_layouts(&sets),
                    None,
                )
                .inspect_err(|_| device.raw.destroy_descriptor_set_layout(sets[0], None))?;
            Ok(Self { entries, set: sets[0], pipeline, pushed })
        }
    }
}
