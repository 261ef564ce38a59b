//! What linking gives: one merged shader for each stage, and where everything lives.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Layout, Resources};
use crate::shader::Stage;
use crate::shader::ir::{FunctionId, Scalar, Shader, TextureType, VariableId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    /// Indexed by [`Stage`].
    pub stages: [Option<Arc<LinkedStage>>; 6],
    pub layout: Arc<ProgramLayout>,
    pub resources: Resources,
    pub separable: bool,
}

impl Program {
    pub fn stage(&self, stage: Stage) -> Option<&LinkedStage> {
        self.stages[stage as usize].as_deref()
    }

    pub fn linked_stages(&self) -> impl DoubleEndedIterator<Item = &LinkedStage> {
        self.stages.iter().flatten().map(|stage| &**stage)
    }

    /// The captures of the last stage before the rasteriser; `None` if there are none.
    pub fn feedback(&self) -> Option<&Feedback> {
        self.linked_stages().find_map(|stage| stage.feedback.as_ref())
    }

    /// Points every stage at the program's layout, which serialisation does not keep.
    pub fn share_layout(&mut self) {
        for stage in self.stages.iter_mut().flatten() {
            Arc::make_mut(stage).program = self.layout.clone();
        }
    }
}

/// All the shaders of one stage, merged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkedStage {
    /// Every array has a length, but for one that ends a storage block. Code that cannot matter is
    /// gone, and `Usage::used` is true only of what the rest names.
    /// Used vertex inputs (the legacy ones too) and user-defined fragment outputs have a
    /// `location`. The stage's layout has all that the stage requires.
    pub shader: Shader,
    /// Indexed like `shader.variables`.
    pub places: Vec<Place>,
    /// The functions that subroutine uniforms can select, each with its index.
    pub subroutines: Vec<(FunctionId, u32)>,
    pub feedback: Option<Feedback>,
    /// The stages of one program hold the same allocation.
    #[serde(skip)]
    pub program: Arc<ProgramLayout>,
}

impl LinkedStage {
    pub fn place(&self, variable: VariableId) -> &Place {
        &self.places[variable.0 as usize]
    }
}

/// Where a variable lives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Place {
    /// Not a uniform or a buffer, or not used.
    None,
    /// In the default block, under std140 rules in which samplers and images take no room. A
    /// `bool` is 0 or 1, and a subroutine uniform is a `uint`.
    Uniform {
        offset: u32,
        layout: Layout,
        /// The index of the first sampler within; the others follow, depth first.
        sampler: u32,
        /// The same for images.
        image: u32,
    },
    /// The first counter, in one of [`ProgramLayout::atomic_buffers`]. Elements are 4 bytes apart.
    AtomicCounter { buffer: u32, offset: u32 },
    /// A uniform or storage block: the index of the first of an array, and the layout of each one.
    Block { index: u32, layout: Layout },
}

/// What a program needs to be fed with.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ProgramLayout {
    /// The initial bytes of the default block; a multiple of 16.
    pub default_block: Vec<u8>,
    /// The scalars, vectors and matrices of GL state that are read, such as
    /// `gl_LightSource[2].diffuse`, each with its offset in the default block.
    pub state_uniforms: Vec<(String, u32)>,
    pub samplers: Vec<TextureSlot>,
    pub images: Vec<TextureSlot>,
    pub uniform_blocks: Vec<BufferSlot>,
    pub storage_blocks: Vec<BufferSlot>,
    pub atomic_buffers: Vec<BufferSlot>,
    /// Indexed by uniform location.
    pub locations: Vec<UniformSlot>,
}

/// One sampler or image.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TextureSlot {
    pub ty: TextureType,
    /// The initial unit.
    pub unit: u32,
    pub stages: StageSet,
    /// Where the default block holds its handle, with `ARB_bindless_texture`.
    pub handle: Option<u32>,
    /// The program may give it a handle in place of a unit.
    pub is_bindless: bool,
}

/// One uniform block, storage block or atomic counter buffer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BufferSlot {
    /// The initial binding point.
    pub binding: u32,
    /// The least size of a buffer that holds it.
    pub size: u32,
    pub stages: StageSet,
}

/// What one uniform location names: an element, and the rest of its array.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct UniformSlot {
    pub kind: UniformKind,
    /// The offset in the default block, or the index of the sampler or image.
    pub start: u32,
    /// How far `start` is from that of the next element; 0 for a uniform that is not an array.
    pub stride: u32,
    /// The elements from this one to the end.
    pub remaining: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum UniformKind {
    /// No uniform has the location.
    Free,
    /// The explicit location of a uniform that is not active.
    Inactive,
    /// A scalar, vector (one column) or matrix.
    Value {
        scalar: Scalar,
        columns: u8,
        rows: u8,
    },
    Sampler,
    Image,
}

/// Transform feedback.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Feedback {
    pub captures: Vec<Capture>,
    /// The bytes that one vertex takes in each buffer; 0 for a buffer that is not used.
    pub strides: [u32; 4],
    /// The vertex stream of each buffer.
    pub streams: [u32; 4],
}

/// One scalar, vector or matrix, or an array of them, that transform feedback records.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Capture {
    pub variable: VariableId,
    /// Counts the variable's components in order of declaration, as 32-bit words with no padding.
    pub first_word: u32,
    pub words: u32,
    pub buffer: u32,
    /// In bytes.
    pub offset: u32,
    pub stream: u32,
}

/// Bit `stage as usize` for each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StageSet(pub u8);

impl StageSet {
    pub fn contains(self, stage: Stage) -> bool {
        self.0 >> stage as u8 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Stage> {
        Stage::ALL.into_iter().filter(move |&stage| self.contains(stage))
    }
}

impl FromIterator<Stage> for StageSet {
    fn from_iter<I: IntoIterator<Item = Stage>>(stages: I) -> StageSet {
        StageSet(stages.into_iter().fold(0, |bits, stage| bits | 1 << stage as u8))
    }
}
