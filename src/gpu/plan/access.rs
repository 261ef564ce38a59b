//! The ways in which commands use memory, and what one use must wait for.

use crate::gpu::Capabilities;
use ash::vk::{self, AccessFlags as Memory, PipelineStageFlags as Stages};

bitflags::bitflags! {
    /// Each flag is one kind of use at one place in the pipeline. "Geometry" is any shader before
    /// the rasteriser.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Access: u32 {
        const INDIRECT = 1;
        const INDICES = 1 << 1;
        const VERTICES = 1 << 2;
        const CONDITION = 1 << 3;
        const GEOMETRY_READ = 1 << 4;
        const FRAGMENT_READ = 1 << 5;
        const COMPUTE_READ = 1 << 6;
        const TRANSFER_READ = 1 << 7;
        const DEPTH_READ = 1 << 8;
        const COUNTER_READ = 1 << 9;
        const HOST_READ = 1 << 10;
        const GEOMETRY_WRITE = 1 << 11;
        const FRAGMENT_WRITE = 1 << 12;
        const COMPUTE_WRITE = 1 << 13;
        const TRANSFER_WRITE = 1 << 14;
        const COLOR_TARGET = 1 << 15;
        const DEPTH_TARGET = 1 << 16;
        const FEEDBACK = 1 << 17;
        /// Through a subpass input.
        const TARGET_READ = 1 << 18;

        const WRITES = 0b111_1111 << 11;
        const TARGETS = Self::COLOR_TARGET.bits() | Self::DEPTH_TARGET.bits();
        const BEFORE_RASTERIZER = 0b1_1111
            | Self::COUNTER_READ.bits()
            | Self::GEOMETRY_WRITE.bits()
            | Self::FEEDBACK.bits();
    }
}

const ACCESS_BITS: u32 = 19;

const fn both(first: Memory, second: Memory) -> Memory {
    Memory::from_raw(first.as_raw() | second.as_raw())
}

const SHADER_READS: Memory = both(Memory::SHADER_READ, Memory::UNIFORM_READ);
const DEPTH_TESTS: Stages =
    Stages::from_raw(Stages::EARLY_FRAGMENT_TESTS.as_raw() | Stages::LATE_FRAGMENT_TESTS.as_raw());
const NONE: Memory = Memory::empty();

/// For each flag in order: its stages, what it reads and what it writes.
const IN_VULKAN: [(Stages, Memory, Memory); ACCESS_BITS as usize] = [
    (Stages::DRAW_INDIRECT, Memory::INDIRECT_COMMAND_READ, NONE),
    (Stages::VERTEX_INPUT, Memory::INDEX_READ, NONE),
    (Stages::VERTEX_INPUT, Memory::VERTEX_ATTRIBUTE_READ, NONE),
    (Stages::CONDITIONAL_RENDERING_EXT, Memory::CONDITIONAL_RENDERING_READ_EXT, NONE),
    (Stages::VERTEX_SHADER, SHADER_READS, NONE),
    (Stages::FRAGMENT_SHADER, SHADER_READS, NONE),
    (Stages::COMPUTE_SHADER, SHADER_READS, NONE),
    (Stages::TRANSFER, Memory::TRANSFER_READ, NONE),
    (DEPTH_TESTS, Memory::DEPTH_STENCIL_ATTACHMENT_READ, NONE),
    (
        Stages::from_raw(Stages::DRAW_INDIRECT.as_raw() | Stages::TRANSFORM_FEEDBACK_EXT.as_raw()),
        both(Memory::TRANSFORM_FEEDBACK_COUNTER_READ_EXT, Memory::INDIRECT_COMMAND_READ),
        NONE,
    ),
    (Stages::HOST, Memory::HOST_READ, NONE),
    (Stages::VERTEX_SHADER, Memory::SHADER_READ, Memory::SHADER_WRITE),
    (Stages::FRAGMENT_SHADER, Memory::SHADER_READ, Memory::SHADER_WRITE),
    (Stages::COMPUTE_SHADER, Memory::SHADER_READ, Memory::SHADER_WRITE),
    (Stages::TRANSFER, NONE, Memory::TRANSFER_WRITE),
    (
        Stages::COLOR_ATTACHMENT_OUTPUT,
        Memory::COLOR_ATTACHMENT_READ,
        Memory::COLOR_ATTACHMENT_WRITE,
    ),
    (DEPTH_TESTS, Memory::DEPTH_STENCIL_ATTACHMENT_READ, Memory::DEPTH_STENCIL_ATTACHMENT_WRITE),
    (
        Stages::TRANSFORM_FEEDBACK_EXT,
        NONE,
        both(Memory::TRANSFORM_FEEDBACK_WRITE_EXT, Memory::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT),
    ),
    (Stages::FRAGMENT_SHADER, Memory::INPUT_ATTACHMENT_READ, NONE),
];

impl Access {
    pub fn of_shaders(stages: vk::ShaderStageFlags, written: bool) -> Self {
        use vk::ShaderStageFlags as Shaders;
        let geometry = !(Shaders::FRAGMENT | Shaders::COMPUTE);
        let places = [
            (geometry, Self::GEOMETRY_READ, Self::GEOMETRY_WRITE),
            (Shaders::FRAGMENT, Self::FRAGMENT_READ, Self::FRAGMENT_WRITE),
            (Shaders::COMPUTE, Self::COMPUTE_READ, Self::COMPUTE_WRITE),
        ];
        let used = places.into_iter().filter(|(shaders, ..)| stages.intersects(*shaders));
        used.map(|(_, read, write)| if written { write } else { read }).collect()
    }

    /// The same shaders, with their writes turned to reads.
    pub fn only_reading(self) -> Self {
        let shift = (Self::GEOMETRY_WRITE.bits() / Self::GEOMETRY_READ.bits()).ilog2();
        (self - Self::WRITES) | Self::from_bits_retain((self & Self::WRITES).bits() >> shift)
    }

    #[inline]
    pub fn writes(self) -> bool {
        self.intersects(Self::WRITES)
    }

    /// Its stages, what it reads and what it writes.
    #[inline]
    pub fn to_vulkan(self, has: &Capabilities) -> (Stages, Memory, Memory) {
        let (mut stages, mut reads, mut writes) = (Stages::empty(), NONE, NONE);
        for flag in super::bits(self.bits()) {
            stages |= IN_VULKAN[flag].0;
            reads |= IN_VULKAN[flag].1;
            writes |= IN_VULKAN[flag].2;
        }
        if stages.contains(Stages::VERTEX_SHADER) && has.geometry_shader {
            stages |= Stages::GEOMETRY_SHADER;
        }
        if stages.contains(Stages::VERTEX_SHADER) && has.tessellation_shader {
            stages |= Stages::TESSELLATION_CONTROL_SHADER | Stages::TESSELLATION_EVALUATION_SHADER;
        }
        (stages, reads, writes)
    }
}

/// How some memory has been used, in the order of the queue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct History {
    /// The last use that wrote it or changed its layout.
    changed: Access,
    /// The reads since, each of which has waited for that.
    read: Access,
}

impl History {
    /// Notes a use, and returns the earlier ones that it must wait for.
    #[inline]
    pub fn add(&mut self, new: Access, changes_layout: bool) -> Access {
        if new.writes() || changes_layout {
            let earlier = if self.read.is_empty() { self.changed } else { self.read };
            let read = if new.writes() { Access::empty() } else { new };
            *self = Self { changed: new, read };
            return earlier;
        }
        let has_waited = self.read.contains(new);
        self.read |= new;
        if has_waited { Access::empty() } else { self.changed }
    }

    #[inline]
    pub fn to_bits(self) -> u64 {
        u64::from(self.changed.bits()) << 32 | u64::from(self.read.bits())
    }

    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        let [changed, read] = [bits >> 32, bits].map(|half| Access::from_bits_retain(half as u32));
        Self { changed, read }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_wait_once_for_a_write_and_a_write_waits_for_them() {
        let mut history = History::default();
        assert_eq!(history.add(Access::TRANSFER_WRITE, false), Access::empty());
        assert_eq!(history.add(Access::VERTICES, false), Access::TRANSFER_WRITE);
        assert_eq!(history.add(Access::VERTICES, false), Access::empty());
        assert_eq!(history.add(Access::INDICES, false), Access::TRANSFER_WRITE);
        assert_eq!(History::from_bits(history.to_bits()), history);
        assert_eq!(history.add(Access::FEEDBACK, false), Access::VERTICES | Access::INDICES);
        assert_eq!(history.add(Access::FEEDBACK, false), Access::FEEDBACK);
    }
}
