//! Numbers the resources of a pipeline as they are first used.

use std::sync::Arc;

use super::{Binding, Descriptor, Pipeline, Source};
use crate::shader::Stage;
use crate::shader::link::LinkedStage;

/// The binding through which `user` reaches `source`.
///
/// Stages of one program share bindings, but the fragment stage has its own for the blocks that
/// change between draws: on lavapipe, a new fragment binding makes a draw five times as dear.
pub fn bind(
    bindings: &mut Vec<Binding>,
    pipeline: Pipeline,
    user: &LinkedStage,
    source: Source,
    descriptor: Descriptor,
) -> u32 {
    let stage = user.shader.stage;
    let streamed = matches!(source, Source::DefaultBlock | Source::Emulation);
    let same_source = |binding: &Binding| {
        let owner = pipeline.stages[binding.stage as usize];
        let shared = matches!(source, Source::Emulation | Source::Framebuffer(_))
            || owner.is_some_and(|owner| Arc::ptr_eq(&owner.program, &user.program));
        let apart = streamed && (binding.stage == Stage::Fragment) != (stage == Stage::Fragment);
        shared && !apart && (binding.source, binding.descriptor) == (source, descriptor)
    };
    let index = bindings.iter().position(same_source).unwrap_or_else(|| {
        let read_bytes = if streamed { [u32::MAX, 0] } else { [0, u32::MAX] };
        bindings.push(Binding {
            descriptor,
            source,
            stage,
            visibility: 0,
            written: false,
            fetched: false,
            as_bits: false,
            as_volume: false,
            read_bytes,
        });
        bindings.len() - 1
    });
    bindings[index].visibility |= 1 << pipeline.key.role.runs(stage) as u8;
    index as u32
}

/// The size of a source that is read as a uniform buffer, or `None` for a storage buffer.
///
/// The blocks that GL does not count give way when the device's limits are reached.
pub fn uniform_buffer_size(pipeline: Pipeline, user: &LinkedStage, source: Source) -> Option<u32> {
    let (program, target) = (&user.program, pipeline.target);
    let blocks = program.uniform_blocks.iter();
    let taken = blocks.filter(|block| block.stages.contains(user.shader.stage)).count() as u32;
    let (size, buffers) = match source {
        Source::UniformBlock(index) => return Some(program.uniform_blocks[index as usize].size),
        Source::DefaultBlock => (program.default_block.len() as u32, taken + 1),
        Source::Emulation => (size_of::<super::Emulation>() as u32, taken + 2),
        _ => return None,
    };
    (buffers <= target.max_uniform_buffers && size <= target.max_uniform_range).then_some(size)
}
