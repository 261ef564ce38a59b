//! Layout that belongs to a whole stage, and image formats.

use serde::{Deserialize, Serialize};

use super::Scalar;

/// What one shader declared. The linker merges the shaders of a stage.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StageLayout {
    /// A vertex shader's `num_views`.
    pub views: Option<u32>,
    /// A geometry shader's input, or the tessellation domain.
    pub input_primitive: Option<Primitive>,
    pub output_primitive: Option<Primitive>,
    pub max_vertices: Option<u32>,
    pub invocations: Option<u32>,
    /// `layout(vertices = N) out`.
    pub patch_vertices: Option<u32>,
    pub spacing: Option<Spacing>,
    pub clockwise: Option<bool>,
    pub point_mode: bool,
    pub local_size: Option<[u32; 3]>,
    pub local_size_variable: bool,
    pub early_fragment_tests: bool,
    pub post_depth_coverage: bool,
    pub interlock: Option<Interlock>,
    /// From a redeclaration of `gl_FragCoord`.
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
    /// From a redeclaration of `gl_FragDepth`.
    pub depth: Option<DepthLayout>,
    /// Each buffer that has an `xfb_stride`, and the stride in bytes.
    pub xfb_strides: Vec<(u32, u32)>,
    /// Whether any `xfb_` qualifier appears.
    pub declares_xfb: bool,
    /// What layout statements have made the default for samplers and for images: bound, bindless.
    pub handle_defaults: [[bool; 2]; 2],
    /// One bit for each `blend_support_` equation, in the order of [`BLEND_EQUATIONS`].
    pub blend_support: u16,
    /// The member names of a redeclared `in gl_PerVertex`.
    pub per_vertex_input: Option<Vec<super::Name>>,
    /// The member names of a redeclared `out gl_PerVertex`.
    pub per_vertex_output: Option<Vec<super::Name>>,
}

/// The advanced blend equations, as `blend_support_` spells them.
pub const BLEND_EQUATIONS: [&str; 15] = [
    "multiply",
    "screen",
    "overlay",
    "darken",
    "lighten",
    "colordodge",
    "colorburn",
    "hardlight",
    "softlight",
    "difference",
    "exclusion",
    "hsl_hue",
    "hsl_saturation",
    "hsl_color",
    "hsl_luminosity",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
    LineStrip,
    TriangleStrip,
    Quads,
    Isolines,
}

impl Primitive {
    /// The number of vertices in one primitive.
    pub fn vertices(self) -> u32 {
        match self {
            Primitive::Points => 1,
            Primitive::Lines | Primitive::LineStrip | Primitive::Isolines => 2,
            Primitive::Triangles | Primitive::TriangleStrip => 3,
            Primitive::LinesAdjacency | Primitive::Quads => 4,
            Primitive::TrianglesAdjacency => 6,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Spacing {
    Equal,
    FractionalEven,
    FractionalOdd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum DepthLayout {
    Any,
    Greater,
    Less,
    Unchanged,
}

/// Which fragments a critical section keeps apart, and whether in the order of their primitives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Interlock {
    #[default]
    PixelOrdered,
    PixelUnordered,
    SampleOrdered,
    SampleUnordered,
}

/// An image's format qualifier. `format as u32` is SPIR-V's `ImageFormat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ImageFormat {
    Rgba32f = 1,
    Rgba16f,
    R32f,
    Rgba8,
    Rgba8Snorm,
    Rg32f,
    Rg16f,
    R11fG11fB10f,
    R16f,
    Rgba16,
    Rgb10A2,
    Rg16,
    Rg8,
    R16,
    R8,
    Rgba16Snorm,
    Rg16Snorm,
    Rg8Snorm,
    R16Snorm,
    R8Snorm,
    Rgba32i,
    Rgba16i,
    Rgba8i,
    R32i,
    Rg32i,
    Rg16i,
    Rg8i,
    R16i,
    R8i,
    Rgba32ui,
    Rgba16ui,
    Rgba8ui,
    R32ui,
    Rgb10A2ui,
    Rg32ui,
    Rg16ui,
    Rg8ui,
    R16ui,
    R8ui,
}

impl ImageFormat {
    /// The component type that an image of this format gives.
    pub fn scalar(self) -> Scalar {
        match self as u32 {
            number if number >= ImageFormat::Rgba32ui as u32 => Scalar::Uint,
            number if number >= ImageFormat::Rgba32i as u32 => Scalar::Int,
            _ => Scalar::Float,
        }
    }
}
