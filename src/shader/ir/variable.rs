//! Variables, interface blocks and their qualifiers.

use serde::{Deserialize, Serialize};

use super::{BuiltinVariable, Constant, ImageFormat, Name, Type};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    /// For a block, the instance name, which is empty if it has none.
    pub name: Name,
    pub ty: Type,
    pub storage: Storage,
    pub qualifiers: Qualifiers,
    /// An interface block: `ty` is a `Struct` with the block's name, or an array of it. The members of a block with
    /// no instance name are still reached as fields of this variable. `gl_PerVertex` is never a block here.
    pub block: bool,
    /// Set for built-in inputs and outputs. State uniforms are known by their names instead.
    pub builtin: Option<BuiltinVariable>,
    /// The value of a constant, or the initial value of a uniform or a global.
    pub initializer: Option<Constant>,
    pub usage: Usage,
    /// For a block, one entry for each member.
    pub member_usage: Vec<Usage>,
}

impl Variable {
    pub fn new(name: impl Into<Name>, ty: Type, storage: Storage) -> Variable {
        Variable {
            name: name.into(),
            ty,
            storage,
            qualifiers: Qualifiers::default(),
            block: false,
            builtin: None,
            initializer: None,
            usage: Usage::default(),
            member_usage: Vec::new(),
        }
    }

    /// A uniform that GL state feeds, such as `gl_ModelViewMatrix` or our own `gl_Tachylite...` ones.
    pub fn is_state_uniform(&self) -> bool {
        self.storage == Storage::Uniform && self.name.starts_with("gl_")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Storage {
    /// Declared in a function, by a `Statement::Declare` or as a temporary that has none.
    Local,
    Parameter(Direction),
    /// A plain global.
    Global,
    /// A global `const`. Uses are folded, so no expression names it.
    Constant,
    Input,
    Output,
    /// Subroutine uniforms too.
    Uniform,
    Buffer,
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Direction {
    In,
    Out,
    InOut,
}

/// Static use: what the text does, whether or not it can run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Usage {
    pub used: bool,
    pub written: bool,
    /// The highest constant index of the outermost dimension.
    pub highest_index: Option<u32>,
    /// A built-in that the shader declared again, alone or within `gl_PerVertex`.
    pub redeclared: bool,
}

/// Every qualifier but storage. Defaults from statements such as `layout(std140) uniform;` are already applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Qualifiers {
    /// Written or default; always `None` in desktop GLSL, where it has no meaning.
    pub precision: Option<Precision>,
    /// `None` if not written, which interpolates as `Smooth` (or as `glShadeModel` says, for the built-in colours).
    pub interpolation: Option<Interpolation>,
    pub centroid: bool,
    pub sample: bool,
    pub patch: bool,
    /// An input or output whose outermost array dimension counts vertices (geometry and tessellation stages).
    pub per_vertex: bool,
    pub invariant: bool,
    /// Invariant through `#pragma STDGL invariant(all)` alone, so the next stage need not say so.
    pub invariant_by_pragma: bool,
    pub precise: bool,
    /// `const` on a parameter, or on a local with a value that is not constant.
    pub constant: bool,
    /// A fragment output declared `inout`, which starts with the framebuffer's value.
    pub fetch: bool,
    pub memory: Memory,
    pub location: Option<u32>,
    pub component: Option<u32>,
    /// The dual-source blending index.
    pub index: Option<u32>,
    pub binding: Option<u32>,
    /// Always set for an atomic counter, as is `binding`.
    pub offset: Option<u32>,
    pub align: Option<u32>,
    /// Always set for uniform and storage blocks.
    pub packing: Option<Packing>,
    pub row_major: bool,
    pub format: Option<ImageFormat>,
    pub handles: Handles,
    pub stream: u32,
    /// Written, or inherited from the block or the current default; `None` stands for buffer 0.
    pub xfb_buffer: Option<u32>,
    pub xfb_offset: Option<u32>,
    pub strides: Strides,
}

/// The strides that SPIR-V gives a block's member, in bytes; 0 leaves one to the packing rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Strides {
    /// Outermost first.
    pub arrays: [u32; 4],
    pub matrix: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Precision {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Interpolation {
    Smooth,
    Flat,
    NoPerspective,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Packing {
    Shared,
    Packed,
    Std140,
    Std430,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub struct Memory: u8 {
        const COHERENT = 1;
        const VOLATILE = 2;
        const RESTRICT = 4;
        const READ_ONLY = 8;
        const WRITE_ONLY = 16;
    }
}

/// What the samplers and images in a uniform hold. Those anywhere else always hold handles.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub enum Handles {
    /// Only units, as without `ARB_bindless_texture`.
    #[default]
    Never,
    /// Units, of which the shader may ask for handles.
    Bound,
    /// Handles or units, as the program chooses.
    Bindless,
}
