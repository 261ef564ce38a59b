//! Built-in variables and functions.

use serde::{Deserialize, Serialize};

use super::SubgroupFunction;

/// A built-in input or output; `Variable::storage` tells which.
///
/// `gl_PerVertex` is taken apart: `gl_in[i].gl_Position` is element `i` of an input array named `gl_Position` that is
/// marked `per_vertex`, and likewise for `gl_out`. For such arrays `Usage::highest_index` is that of the vertex, and
/// `Variable::member_usage[0]` has that of the inner array (`gl_ClipDistance`, `gl_CullDistance`, `gl_TexCoord`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BuiltinVariable {
    // Vertex attributes.
    Vertex,
    Normal,
    /// `gl_Color`: the attribute in a vertex shader; the front or back colour in a fragment shader.
    Color,
    /// As `Color`.
    SecondaryColor,
    FogCoord,
    MultiTexCoord(u8),
    VertexId,
    InstanceId,
    BaseVertex,
    BaseInstance,
    DrawId,
    // The members of `gl_PerVertex`.
    Position,
    PointSize,
    ClipDistance,
    CullDistance,
    ClipVertex,
    FrontColor,
    BackColor,
    FrontSecondaryColor,
    BackSecondaryColor,
    TexCoord,
    FogFragCoord,
    // Tessellation and geometry.
    /// `gl_PrimitiveIDIn` too.
    PrimitiveId,
    InvocationId,
    PatchVerticesIn,
    TessLevelOuter,
    TessLevelInner,
    TessCoord,
    /// A hint that may be dropped.
    BoundingBox,
    Layer,
    ViewportIndex,
    /// `gl_ViewID_OVR`, of vertex and fragment shaders.
    ViewId,
    // Fragment.
    FragCoord,
    FrontFacing,
    PointCoord,
    SampleId,
    SamplePosition,
    /// `gl_SampleMaskIn` as an input.
    SampleMask,
    HelperInvocation,
    FragColor,
    FragData,
    SecondaryFragColor,
    SecondaryFragData,
    LastFragData,
    FragDepth,
    FragStencilRef,
    // Compute.
    NumWorkGroups,
    WorkGroupId,
    LocalInvocationId,
    GlobalInvocationId,
    LocalInvocationIndex,
    /// `gl_LocalGroupSizeARB`.
    LocalGroupSize,
    // Subgroups. The masks are `uvec4`, or `uint64_t` in `ARB_shader_ballot`.
    NumSubgroups,
    SubgroupId,
    SubgroupSize,
    SubgroupInvocation,
    SubgroupEqMask,
    SubgroupGeMask,
    SubgroupGtMask,
    SubgroupLeMask,
    SubgroupLtMask,
}

/// A built-in function that takes no sampler, named as in GLSL.
///
/// `ftransform`, `noise*` and `min3`/`max3` are not here: the front end writes them with other operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BuiltinFunction {
    Radians,
    Degrees,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    /// `atan(y, x)`.
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Pow,
    Exp,
    Log,
    Exp2,
    Log2,
    Sqrt,
    InverseSqrt,
    Abs,
    Sign,
    Floor,
    Trunc,
    Round,
    RoundEven,
    Ceil,
    Fract,
    Mod,
    Modf,
    Min,
    Max,
    Mid3,
    Clamp,
    Mix,
    /// `mix(a, b, boolean)`.
    MixSelect,
    Step,
    SmoothStep,
    IsNan,
    IsInf,
    /// `floatBitsToInt` and its like, and the packing of 64-bit values from and to two 32-bit ones
    /// (`packDouble2x32`, `unpackInt2x32`, ...): the same bits in the result's type.
    Bitcast,
    Fma,
    Frexp,
    Ldexp,
    PackUnorm2x16,
    PackSnorm2x16,
    PackUnorm4x8,
    PackSnorm4x8,
    PackHalf2x16,
    UnpackUnorm2x16,
    UnpackSnorm2x16,
    UnpackUnorm4x8,
    UnpackSnorm4x8,
    UnpackHalf2x16,
    Length,
    Distance,
    Dot,
    Cross,
    Normalize,
    FaceForward,
    Reflect,
    Refract,
    MatrixCompMult,
    OuterProduct,
    Transpose,
    Determinant,
    Inverse,
    LessThan,
    LessThanEqual,
    GreaterThan,
    GreaterThanEqual,
    Equal,
    NotEqual,
    Any,
    All,
    Not,
    UaddCarry,
    UsubBorrow,
    /// `umulExtended` and `imulExtended`.
    MulExtended,
    BitfieldExtract,
    BitfieldInsert,
    BitfieldReverse,
    BitCount,
    FindLsb,
    FindMsb,
    DFdx,
    DFdy,
    Fwidth,
    DFdxFine,
    DFdyFine,
    FwidthFine,
    DFdxCoarse,
    DFdyCoarse,
    FwidthCoarse,
    InterpolateAtCentroid,
    InterpolateAtSample,
    InterpolateAtOffset,
    EmitVertex,
    EndPrimitive,
    EmitStreamVertex,
    EndStreamPrimitive,
    Barrier,
    MemoryBarrier,
    MemoryBarrierAtomicCounter,
    MemoryBarrierBuffer,
    MemoryBarrierShared,
    MemoryBarrierImage,
    GroupMemoryBarrier,
    /// `atomicCounter`.
    AtomicCounterLoad,
    AtomicCounterIncrement,
    AtomicCounterDecrement,
    /// `atomicCounterAdd` and its like.
    AtomicCounter(AtomicOperation),
    /// `atomicAdd` and its like, on a buffer or shared variable.
    Atomic(AtomicOperation),
    ImageLoad,
    ImageStore,
    ImageSize,
    ImageSamples,
    ImageAtomic(AtomicOperation),
    Subgroup(SubgroupFunction),
    SubgroupBarrier,
    /// `subgroupMemoryBarrier`, and its forms for one kind of memory.
    SubgroupMemoryBarrier,
    BeginInterlock,
    EndInterlock,
    /// `clock2x32ARB` and `clockARB`, told apart by the result's type.
    Clock,
    /// The `demote` statement.
    Demote,
    /// `helperInvocationEXT`.
    IsHelperInvocation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AtomicOperation {
    Add,
    Subtract,
    Min,
    Max,
    And,
    Or,
    Xor,
    Exchange,
    CompareSwap,
}

impl BuiltinFunction {
    /// Whether the function writes its argument at `index`.
    pub fn writes_argument(self, index: usize) -> bool {
        use BuiltinFunction::*;
        matches!(
            (self, index),
            (Modf | Frexp, 1) | (UaddCarry | UsubBorrow, 2) | (MulExtended, 2 | 3) | (Atomic(_), 0)
        )
    }

    /// Whether a call matters even if its result is unused.
    pub fn has_side_effects(self) -> bool {
        self.has_effects() || (0..3).any(|index| self.writes_argument(index))
    }

    /// Whether a call does more than give its result and write its arguments.
    pub fn has_effects(self) -> bool {
        use BuiltinFunction::*;
        let emits = matches!(
            self,
            EmitVertex | EndPrimitive | EmitStreamVertex | EndStreamPrimitive | Demote
        );
        let orders = matches!(
            self,
            Barrier
                | MemoryBarrier
                | MemoryBarrierAtomicCounter
                | MemoryBarrierBuffer
                | MemoryBarrierShared
                | MemoryBarrierImage
                | GroupMemoryBarrier
                | SubgroupBarrier
                | SubgroupMemoryBarrier
                | BeginInterlock
                | EndInterlock
        );
        let stores = matches!(
            self,
            AtomicCounterIncrement
                | AtomicCounterDecrement
                | AtomicCounter(_)
                | ImageStore
                | ImageAtomic(_)
        );
        emits || orders || stores
    }
}
