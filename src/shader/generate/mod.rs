//! Linked stages to SPIR-V.

mod key;
mod output;

pub use key::{AdvancedBlend, AlphaTest, DepthMode, Emulation, SamplerKey, Target, VariantKey};
pub use output::{
    Binding, Descriptor, Generated, InputKind, Source, VertexInput, WIDE_HIGH_OFFSET,
};

use super::link::LinkedStage;

/// The stages of one pipeline, indexed by [`Stage`](super::Stage). They may come from different programs.
pub type Stages<'a> = [Option<&'a LinkedStage>; 6];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("internal error in code generation: {0}")]
    Internal(String),
}

/// Which parts of a [`VariantKey`] matter to some stages.
#[derive(Clone, Copy, Debug)]
pub struct Relevance;

impl Relevance {
    pub fn new(_: Stages, _: &Target) -> Relevance {
        Relevance
    }

    /// Resets what the stages ignore, so that equal code has an equal key.
    pub fn filter(&self, key: VariantKey) -> VariantKey {
        key
    }
}

pub fn generate(_: Stages, _: &VariantKey, _: &Target) -> Result<Generated, Error> {
    todo!()
}
