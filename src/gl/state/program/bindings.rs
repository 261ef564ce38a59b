//! The bindings of a variant, sorted by what feeds them.

use std::ops::Range;

use super::current::Executables;
use crate::gl::Dirty;
use crate::gl::state::texture::Reading;
use crate::shader::Stage;
use crate::shader::generate::{Binding, Generated, Source};

/// An `index` is a position in `Generated::bindings`.
#[derive(Default)]
pub struct Bindings {
    pub blocks: Vec<DefaultBlock>,
    pub samplers: Vec<Samplers>,
    /// The rest, each with its index and what makes it stale.
    pub others: Vec<(usize, Binding, Dirty)>,
    /// What makes any of the rest stale.
    pub others_stale_after: Dirty,
    /// The shaders use the texture table, so uniforms that hold units may need handles.
    pub uses_table: bool,
    pub reads_bound_handles: bool,
}

/// The default block of the executable that serves `stage`.
pub struct DefaultBlock {
    pub stage: Stage,
    pub has_state: bool,
    /// The slots of 16 bytes that are push constants.
    pub pushed: Range<usize>,
    /// The index of each binding, with the start and the end of the bytes that it reads.
    pub parts: Vec<(usize, [u32; 2])>,
}

/// The samplers of the executable that serves `stage`.
pub struct Samplers {
    pub stage: Stage,
    pub each: Vec<SamplerBinding>,
}

pub struct SamplerBinding {
    pub index: usize,
    /// Its place among the executable's samplers.
    pub sampler: usize,
    pub reading: Reading,
}

impl Bindings {
    pub fn new(generated: &Generated, stages: &Executables) -> Self {
        let uses_table = generated.table.iter().any(|shelf| shelf.visibility != 0);
        let mut sorted = Self {
            uses_table,
            reads_bound_handles: generated.reads_bound_handles,
            ..Self::default()
        };
        sorted.others_stale_after.set(Dirty::TEXTURES | Dirty::SOME_TEXTURES, uses_table);
        let id = |stage: Stage| stages[stage as usize].as_ref().map(|executable| executable.id);
        if let (Some([start, end]), Some(owner)) =
            (generated.pushed_bytes, &stages[Stage::Vertex as usize])
        {
            let has_state = !owner.program.layout.state_uniforms.is_empty();
            let pushed = start as usize / 16..end as usize / 16;
            sorted.blocks.push(DefaultBlock {
                stage: Stage::Vertex,
                has_state,
                pushed,
                parts: Vec::new(),
            });
        }
        for (index, &binding) in generated.bindings.iter().enumerate() {
            let stage = binding.stage;
            let layout = stages[stage as usize].as_ref().map(|owner| &owner.program.layout);
            match (binding.source, layout) {
                (Source::DefaultBlock, Some(layout)) => {
                    let (blocks, part) = (&mut sorted.blocks, (index, binding.read_bytes));
                    let has_state = !layout.state_uniforms.is_empty();
                    match blocks.iter_mut().find(|block| id(block.stage) == id(stage)) {
                        Some(block) => block.parts.push(part),
                        None => blocks.push(DefaultBlock {
                            stage,
                            has_state,
                            pushed: 0..0,
                            parts: vec![part],
                        }),
                    }
                }
                (Source::Sampler(sampler), Some(layout)) => {
                    let (lists, sampler) = (&mut sorted.samplers, sampler as usize);
                    let ty = layout.samplers[sampler].ty;
                    let reading = Reading::new(ty, generated.queries_lod, binding.fetched);
                    let binding = SamplerBinding { index, sampler, reading };
                    match lists.iter_mut().find(|list| id(list.stage) == id(stage)) {
                        Some(list) => list.each.push(binding),
                        None => lists.push(Samplers { stage, each: vec![binding] }),
                    }
                }
                (source, _) => {
                    sorted.others.push((index, binding, stale_after(source)));
                    sorted.others_stale_after |= stale_after(source);
                }
            }
        }
        sorted
    }
}

fn stale_after(source: Source) -> Dirty {
    match source {
        Source::Emulation | Source::Work => Dirty::EMULATION,
        Source::UniformBlock(_) | Source::StorageBlock(_) | Source::AtomicBuffer(_) => {
            Dirty::BLOCKS
        }
        Source::WhiteBorder(_) | Source::Image(_) => Dirty::TEXTURES,
        Source::DefaultBlock | Source::Sampler(_) | Source::Framebuffer(_) => Dirty::empty(),
    }
}
