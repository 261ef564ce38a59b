//! The Vulkan objects that belong to one submission, and are reused once it has finished.

use crate::gpu::external::Handshake;
use crate::gpu::pipeline::layout::Layout;
use crate::gpu::resource::backing::Backing;
use crate::gpu::{Device, Result};
use ash::vk;

const SETS_IN_A_POOL: u32 = 256;
const DESCRIPTORS_IN_A_POOL: u32 = 1024;

pub struct Pools {
    pub(super) device: &'static Device,
    pool: vk::CommandPool,
    pub commands: vk::CommandBuffer,
    descriptor_pools: Vec<vk::DescriptorPool>,
    descriptor_pools_used: usize,
    /// What this submission, or one before it, is the last to use.
    pub(super) old_framebuffers: Vec<vk::Framebuffer>,
    pub(super) old_backings: Vec<Backing>,
    pub(super) table: Option<super::table::TableSet>,
    pub handshake: Handshake,
}

impl Pools {
    pub fn new(device: &'static Device) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.adapter.family);
        // SAFETY: the family is the device's, and the pool is new.
        let (pool, buffers) = unsafe {
            let pool = device.raw.create_command_pool(&info, None)?;
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let buffers = device.raw.allocate_command_buffers(&info);
            (pool, buffers.inspect_err(|_| device.raw.destroy_command_pool(pool, None))?)
        };
        Ok(Self {
            device,
            pool,
            commands: buffers[0],
            descriptor_pools: Vec::new(),
            descriptor_pools_used: 0,
            old_framebuffers: Vec::new(),
            old_backings: Vec::new(),
            table: None,
            handshake: Handshake::default(),
        })
    }

    pub(super) fn descriptor_set(&mut self, layout: &Layout) -> Result<vk::DescriptorSet> {
        if let Some(&pool) = self.descriptor_pools[..self.descriptor_pools_used].last()
            && let Ok(set) = self.allocate_set(pool, layout)
        {
            return Ok(set);
        }
        if self.descriptor_pools_used == self.descriptor_pools.len() {
            // Every type from COMBINED_IMAGE_SAMPLER to INPUT_ATTACHMENT.
            let sizes: Vec<_> = (1..=vk::DescriptorType::INPUT_ATTACHMENT.as_raw())
                .map(|kind| vk::DescriptorPoolSize {
                    ty: vk::DescriptorType::from_raw(kind),
                    descriptor_count: DESCRIPTORS_IN_A_POOL,
                })
                .collect();
            let info =
                vk::DescriptorPoolCreateInfo::default().max_sets(SETS_IN_A_POOL).pool_sizes(&sizes);
            // SAFETY: the structure is complete.
            let pool = unsafe { self.device.raw.create_descriptor_pool(&info, None) }?;
            self.descriptor_pools.push(pool);
        }
        self.descriptor_pools_used += 1;
        Ok(self.allocate_set(self.descriptor_pools[self.descriptor_pools_used - 1], layout)?)
    }

    fn allocate_set(
        &self,
        pool: vk::DescriptorPool,
        layout: &Layout,
    ) -> Result<vk::DescriptorSet, vk::Result> {
        let (layouts, mut set) = ([layout.set], vk::DescriptorSet::null());
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        let raw = &self.device.raw;
        // SAFETY: the pool is this batch's own, and there is room for the one set.
        unsafe { (raw.fp_v1_0().allocate_descriptor_sets)(raw.handle(), &info, &mut set) }
            .result_with_success(set)
    }

    /// The submission has finished.
    pub fn reset(&mut self) {
        let raw = &self.device.raw;
        // SAFETY: nothing from these pools is pending, nor is anything that was submitted earlier.
        unsafe {
            _ = raw.reset_command_pool(self.pool, Default::default());
            for &pool in &self.descriptor_pools[..self.descriptor_pools_used] {
                _ = raw.reset_descriptor_pool(pool, Default::default());
            }
            self.old_framebuffers.drain(..).for_each(|old| raw.destroy_framebuffer(old, None));
        }
        self.old_backings.clear();
        self.handshake = Handshake::default();
        self.descriptor_pools_used = 0;
    }
}

impl Drop for Pools {
    fn drop(&mut self) {
        // SAFETY: the device keeps a submitted batch until it has finished.
        unsafe {
            self.device.raw.destroy_command_pool(self.pool, None);
            for &pool in &self.descriptor_pools {
                self.device.raw.destroy_descriptor_pool(pool, None);
            }
        }
    }
}
