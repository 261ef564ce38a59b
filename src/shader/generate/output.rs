//! What code generation gives: SPIR-V, and what a pipeline must feed it.

use serde::{Deserialize, Serialize};

use crate::shader::Stage;

/// The SPIR-V of one pipeline. Every entry point is called `main`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Generated {
    /// Indexed by [`Stage`]. A control shader is added where only an evaluation shader was given.
    pub spirv: [Option<Vec<u32>>; 6],
    /// Entry `n` is binding `n` of descriptor set 0, and holds one descriptor.
    pub bindings: Vec<Binding>,
    /// The start and the end of the bytes of its default block that the vertex shader reads as push
    /// constants, at the same offsets, in whole slots of 16.
    pub pushed_bytes: Option<[u32; 2]>,
    /// The vertex input locations that are read, in rising order.
    pub vertex_inputs: Vec<VertexInput>,
    /// Bit `n`: colour attachment `n` is written.
    pub color_outputs: u8,
    /// By shelf.
    pub table: [super::handle::ShelfUse; 4],
    /// The shaders take the handle of a uniform that can only hold a unit.
    pub reads_bound_handles: bool,
    /// Some stage may write a buffer or an image.
    pub writes_memory: bool,
    /// Some stage reads a vertex, primitive or draw number, which merging draws would change.
    pub reads_draw_numbers: bool,
    /// Some stage asks for a level of detail, and so sees sampler state that changes no texel.
    pub queries_lod: bool,
    /// The words that a computed [`Role`](super::Role) writes for each vertex.
    pub record_words: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Binding {
    pub descriptor: Descriptor,
    pub source: Source,
    /// A stage of the program that `source` refers to.
    pub stage: Stage,
    /// Bit `stage as usize` for each stage that uses the binding.
    pub visibility: u8,
    /// The shader may write through it.
    pub written: bool,
    /// `texelFetch` reads through it, which decodes sRGB whatever the sampler says.
    pub fetched: bool,
    /// An image of floats is declared as one of unsigned integers.
    pub as_bits: bool,
    /// A 2D image is declared as the 3D one that it is a slice of.
    pub as_volume: bool,
    /// For the default block and the emulation block, the start and end of the bytes that may be
    /// read, in whole slots of 16. For any other source, 0 and `u32::MAX`.
    pub read_bytes: [u32; 2],
}

/// The Vulkan descriptor type of a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Descriptor {
    UniformBuffer,
    StorageBuffer,
    CombinedImageSampler,
    UniformTexelBuffer,
    StorageImage,
    StorageTexelBuffer,
    InputAttachment,
}

/// What feeds a binding. Each element of an array of blocks, samplers or images counts as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    /// The bytes of the program's default-block uniforms.
    DefaultBlock,
    /// The [`Emulation`](super::Emulation) block.
    Emulation,
    /// An index into the program's uniform blocks.
    UniformBlock(u32),
    /// An index into the program's shader storage blocks.
    StorageBlock(u32),
    /// An index into the program's atomic counter buffers.
    AtomicBuffer(u32),
    /// An index into the program's samplers.
    Sampler(u32),
    /// The same texture as that sampler's, with an opaque white border.
    WhiteBorder(u32),
    /// An index into the program's images.
    Image(u32),
    /// A colour attachment, which the pass itself binds.
    Framebuffer(u8),
    /// The buffer of a computed draw, laid out as [`Work`](super::Work) says.
    Work,
}

/// One vertex input location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VertexInput {
    pub location: u8,
    /// Its location in Vulkan. A device may have only GL's 16, so the inputs that we put above those
    /// take the lowest that are free.
    pub device_location: u8,
    pub kind: InputKind,
}

/// How the shader reads a vertex input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum InputKind {
    Float,
    Int,
    Uint,
    /// The x and y of a 64-bit attribute, as four unsigned words.
    WideLow,
    /// The z and w of the 64-bit attribute at `location - WIDE_HIGH_OFFSET`, as four unsigned words.
    WideHigh,
}

/// The distance between the two locations of a 64-bit attribute with three or four components.
pub const WIDE_HIGH_OFFSET: u8 = 16;
