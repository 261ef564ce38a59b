//! The fixed-function state that a draw reads, as small plain values.
//!
//! Enums have Vulkan's numbers, so converting one is a cast.

use serde::{Deserialize, Serialize};

use bitflags::bitflags;

pub const MAX_COLOR_TARGETS: usize = 8;
pub const MAX_SAMPLE_LOCATIONS: usize = 32;
/// Every device with `multiview` has this many.
pub const MAX_VIEWS: usize = 6;
pub const MAX_VIEWPORTS: usize = 16;
pub const MAX_PUSHED_BYTES: usize = 256;
pub const MAX_VERTEX_BUFFERS: usize = 32;
pub const MAX_FEEDBACK_BUFFERS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Topology {
    Points,
    Lines,
    LineStrip,
    #[default]
    Triangles,
    TriangleStrip,
    TriangleFan,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    Patches,
}

/// How vertices become primitives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct InputAssembly {
    pub topology: Topology,
    /// Whether the largest index restarts the primitive. Lists need `Capabilities::list_restart`.
    pub restart: bool,
    /// Vertices in a patch. Other topologies ignore it.
    pub patch_size: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CullMode {
    #[default]
    None,
    Front,
    Back,
    FrontAndBack,
}

/// Winding in Vulkan's sense, where y grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FrontFace {
    CounterClockwise,
    #[default]
    Clockwise,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum PolygonMode {
    #[default]
    Fill,
    Line,
    Point,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LineMode {
    /// Whatever the device does when it is not told.
    #[default]
    Native,
    Rectangular,
    Bresenham,
    Smooth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LineStipple {
    /// From 1 to 256.
    pub factor: u16,
    pub pattern: u16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthBias {
    pub constant: f32,
    pub slope: f32,
    pub clamp: f32,
}

/// Rasterisation. The recorder ignores any field that the device cannot honour, so the caller
/// may set it and emulate it too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterState {
    pub discard: bool,
    pub cull: CullMode,
    pub front_face: FrontFace,
    pub polygon_mode: PolygonMode,
    pub provoking_vertex_last: bool,
    pub depth_clamp: bool,
    /// Clip-space depth runs from -w to w, not from 0 to w.
    pub depth_negative_one_to_one: bool,
    pub line_mode: LineMode,
    pub line_stipple: Option<LineStipple>,
    pub line_width: f32,
    pub depth_bias: Option<DepthBias>,
}

impl Default for RasterState {
    fn default() -> Self {
        Self {
            discard: false,
            cull: CullMode::None,
            front_face: FrontFace::Clockwise,
            polygon_mode: PolygonMode::Fill,
            provoking_vertex_last: false,
            depth_clamp: false,
            depth_negative_one_to_one: false,
            line_mode: LineMode::Native,
            line_stipple: None,
            line_width: 1.0,
            depth_bias: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CompareOp {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    #[default]
    Always,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum StencilOp {
    #[default]
    Keep,
    Zero,
    Replace,
    IncrementClamp,
    DecrementClamp,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StencilFace {
    pub compare: CompareOp,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
    pub reference: u8,
    pub compare_mask: u8,
    pub write_mask: u8,
}

/// The default tests and writes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DepthStencilState {
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_compare: CompareOp,
    /// The bits of the least and the greatest stored depth at which fragments pass. It needs
    /// `depth_bounds`.
    pub depth_bounds: Option<[u32; 2]>,
    pub stencil_test: bool,
    pub front: StencilFace,
    pub back: StencilFace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    DestinationColor,
    OneMinusDestinationColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SourceAlphaSaturate,
    Source1Color,
    OneMinusSource1Color,
    Source1Alpha,
    OneMinusSource1Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BlendOp {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[repr(C)]
pub struct BlendEquation {
    pub source: BlendFactor,
    pub destination: BlendFactor,
    pub op: BlendOp,
}

impl Default for BlendEquation {
    fn default() -> Self {
        Self { source: BlendFactor::One, destination: BlendFactor::Zero, op: BlendOp::Add }
    }
}

/// Blending for one colour target. Targets whose format cannot blend ignore `enabled`.
#[derive(Clone, Copy, Debug, Eq, Serialize, Deserialize)]
#[repr(C, align(8))]
pub struct TargetBlend {
    pub color: BlendEquation,
    pub alpha: BlendEquation,
    pub enabled: bool,
    /// Bits 0 to 3 are red, green, blue and alpha.
    pub write_mask: u8,
}

impl TargetBlend {
    /// All of it as one number, which is compared at once.
    #[inline(always)]
    fn bits(&self) -> u64 {
        let Self { enabled, color, alpha, write_mask } = *self;
        u64::from_ne_bytes([
            color.source as u8,
            color.destination as u8,
            color.op as u8,
            alpha.source as u8,
            alpha.destination as u8,
            alpha.op as u8,
            enabled.into(),
            write_mask,
        ])
    }
}

impl PartialEq for TargetBlend {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl std::hash::Hash for TargetBlend {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.bits());
    }
}

impl Default for TargetBlend {
    fn default() -> Self {
        let replace = BlendEquation::default();
        Self { enabled: false, color: replace, alpha: replace, write_mask: 0xF }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LogicOp {
    Clear,
    And,
    AndReverse,
    Copy,
    AndInverted,
    NoOp,
    Xor,
    Or,
    Nor,
    Equivalent,
    Invert,
    OrReverse,
    CopyInverted,
    OrInverted,
    Nand,
    Set,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BlendState {
    pub targets: [TargetBlend; MAX_COLOR_TARGETS],
    pub logic_op: Option<LogicOp>,
    pub constant: [f32; 4],
}

/// Where each sample lies in its pixel: x and y in sixteenths, each below 16.
pub type SampleLocations = [[u8; 2]; MAX_SAMPLE_LOCATIONS];

/// The sample count itself comes from the render targets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MultisampleState {
    pub sample_mask: u32,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// The least share of samples to shade, or 0 to shade once a pixel.
    pub min_sample_shading: f32,
}

impl Default for MultisampleState {
    fn default() -> Self {
        Self {
            sample_mask: u32::MAX,
            alpha_to_coverage: false,
            alpha_to_one: false,
            min_sample_shading: 0.0,
        }
    }
}

/// Any values are allowed: the recorder clamps them to the device's limits. A negative height
/// flips the picture, and nothing is drawn to an empty viewport.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
    pub min_depth: f32,
    pub max_depth: f32,
}

/// A rectangle of pixels. The recorder clips it to the render targets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    /// A scissor that cuts nothing.
    pub const EVERYTHING: Self = Self { x: 0, y: 0, width: u32::MAX, height: u32::MAX };
}

/// What the components of a vertex attribute are stored as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ComponentType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F16,
    F32,
    F64,
    /// Four bytes in the order blue, green, red, alpha.
    Bgra8,
    /// A word with red in its lowest ten bits.
    U2_10_10_10,
    I2_10_10_10,
    /// A word with blue in its lowest ten bits.
    BgraU2_10_10_10,
    BgraI2_10_10_10,
    F10_11_11,
}

/// How a shader sees stored integers. Floating-point components ignore it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Interpretation {
    Normalized,
    /// Converted to floats of the same value.
    Scaled,
    Integer,
}

/// See `Device::supports_vertex_format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VertexFormat {
    pub component: ComponentType,
    /// From 1 to 4. Packed types ignore it.
    pub count: u8,
    pub interpretation: Interpretation,
}

impl VertexFormat {
    pub const fn floats(count: u8) -> Self {
        Self { component: ComponentType::F32, count, interpretation: Interpretation::Scaled }
    }
}

/// One vertex input. Attributes that share a `binding` must agree on `stride` and `divisor`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VertexAttribute {
    pub location: u8,
    /// The vertex buffer slot that it reads.
    pub binding: u8,
    pub format: VertexFormat,
    pub offset: u16,
    /// Zero gives every vertex the same value.
    pub stride: u16,
    /// Zero steps once a vertex, and any other number once in that many instances.
    pub divisor: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IndexType {
    /// Needs `Capabilities::index_u8`.
    U8,
    U16,
    U32,
}

impl IndexType {
    pub const fn size(self) -> usize {
        1 << self as usize
    }
}

bitflags! {
    /// The parts of a texel.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Aspects: u8 {
        const COLOR = 1;
        const DEPTH = 2;
        const STENCIL = 4;
    }
}

/// A colour as the bits of four floats or integers, whichever the image's format holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ColorBits(pub [u32; 4]);

impl ColorBits {
    pub fn from_floats(color: [f32; 4]) -> Self {
        Self(color.map(f32::to_bits))
    }
}
