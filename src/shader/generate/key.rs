//! The inputs of code generation other than the shaders: the device, and the GL state that
//! shaders emulate.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::shader::Stage;

/// See [`VariantKey::expands_points`].
pub const VERTICES_PER_POINT: u32 = 6;
const COLOR_BUFFERS: usize = 8;
/// The threads in a work group of a computed [`Role`].
pub const WORK_GROUP_SIZE: u32 = 64;

/// What the Vulkan device can do. A feature that is `false` is emulated or left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Target {
    /// `VK_EXT_depth_clip_control`.
    pub depth_clip_control: bool,
    /// `shaderClipDistance`.
    pub clip_distance: bool,
    /// `shaderDemoteToHelperInvocation`.
    pub demote: bool,
    /// Without it, the second source colour is not an output. See [`VariantKey::blending`].
    pub dual_source_blend: bool,
    /// `shaderDrawParameters`.
    pub draw_parameters: bool,
    /// `geometryShader`.
    pub geometry_shader: bool,
    /// `VK_EXT_shader_viewport_index_layer`.
    pub vertex_layer: bool,
    /// `shaderTessellationAndGeometryPointSize`.
    pub geometry_point_size: bool,
    /// `shaderStorageImageReadWithoutFormat`.
    pub read_without_format: bool,
    /// Bit `stage as u8` for each stage whose subgroups can vote.
    pub vote_stages: u8,
    /// The same for subgroups at all. In any other stage each invocation is a group of its own.
    pub subgroup_stages: u8,
    /// `VK_EXT_transform_feedback`.
    pub transform_feedback: bool,
    /// Without it, `r32f` images are seen as integers, so that their texels can be exchanged.
    pub atomic_float: bool,
    /// `maxPerStageDescriptorUniformBuffers`. A stage that needs more reads the rest as storage
    /// buffers.
    pub max_uniform_buffers: u32,
    /// `maxUniformBufferRange`. A larger default block is read as a storage buffer.
    pub max_uniform_range: u32,
    /// How many bytes at the start of its default block a vertex shader may read as push constants.
    pub max_pushed_bytes: u32,
    /// A quirk: the driver compiles a shader again whenever a uniform that decides its branches
    /// changes, which can take seconds for a frame.
    pub recompiles_on_uniforms: bool,
    /// A quirk: the driver's `RoundEven` takes the halves of doubles towards zero.
    pub truncates_double_halves: bool,
    /// Run naga's validator on every module.
    pub validate: bool,
}

/// Which part of a draw is generated. Where the device lacks geometry shaders or transform feedback,
/// a draw is *computed*: its stages run as compute shaders, and keep their vertices in a buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    #[default]
    Whole,
    /// The vertex shader, with a thread for each corner of each primitive.
    Vertices,
    /// The geometry shader, with a thread for each invocation.
    Geometry,
    /// A vertex shader that reads what those left, and the fragment shader.
    Replay,
}

impl Role {
    pub fn is_computed(self) -> bool {
        matches!(self, Role::Vertices | Role::Geometry)
    }

    /// The Vulkan stage that does the work of a GL stage.
    pub(super) fn runs(self, stage: Stage) -> Stage {
        match self {
            Role::Vertices | Role::Geometry => Stage::Compute,
            Role::Replay if stage != Stage::Fragment => Stage::Vertex,
            _ => stage,
        }
    }
}

/// What one step of a computed draw works on. Places are words of [`Source::Work`](super::Source::Work).
///
/// A primitive is one word: twice the number of its last vertex's record, plus one if it is an odd
/// triangle of a strip. Its other vertices have the records just before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Work {
    /// The threads that have something to do.
    pub items: u32,
    /// The place of `gl_VertexID`, `gl_InstanceID` and `gl_PrimitiveID`, for each corner.
    pub numbers: u32,
    /// The places of the records that the stage reads, and of those that it writes or replays.
    pub inputs: u32,
    pub outputs: u32,
    /// The places at which each invocation of a geometry shader counts and lists its primitives.
    pub counts: u32,
    pub slots: u32,
    /// The place of all the primitives, in order.
    pub list: u32,
    /// The vertices that are drawn for each.
    pub corners: u32,
    /// Two bits for each of those, which count back from the last record: six fields for even
    /// primitives, then six for odd ones.
    pub corner_order: u32,
    /// Without [`Target::vertex_layer`], the only layer whose primitives are drawn.
    pub layer: u32,
    pub last_layer: u32,
    pub base_vertex: i32,
}

/// The comparison of the alpha test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AlphaTest {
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

/// `GL_DEPTH_TEXTURE_MODE`: where `shadow2D` and its kin put the result of the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthMode {
    Luminance,
    Intensity,
    Alpha,
    Red,
}

/// Where the channels of a buffer texture with a legacy format go. Texel buffers have no swizzle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferSwizzle {
    None,
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
}

/// The equations of `KHR_blend_equation_advanced`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AdvancedBlend {
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    HslHue,
    HslSaturation,
    HslColor,
    HslLuminosity,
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

/// The factors of the source and of the destination, and what joins the two terms.
pub type Blending = (BlendFactor, BlendFactor, BlendOp);

/// For each colour buffer that the shader must blend into, the equations of colour and of alpha.
pub type Blendings = [Option<[Blending; 2]>; COLOR_BUFFERS];

/// What a colour buffer holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BufferKind {
    Missing,
    #[default]
    Unorm,
    Snorm,
    Float,
    Int,
    Uint,
}

/// The colour buffers, as a shader that reads them must know them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ColorBuffers {
    pub kinds: [BufferKind; COLOR_BUFFERS],
    /// A bit for each whose stored alpha is padding, and reads as one.
    pub opaque: u8,
}

/// How shaders read the framebuffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Destination {
    #[default]
    SingleSampled,
    /// Each sample is shaded with its own colour.
    EachSample,
    /// The first covered sample stands for all, on a device that cannot shade them apart.
    FirstSample,
}

/// Texture state that Vulkan samplers cannot express. Bit `n` of each mask is about the sampler
/// that [`Source::Sampler`](super::Source::Sampler) calls `n`; samplers from 32 on have none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SamplerKey {
    /// For s, t and r: the wrap mode is `GL_CLAMP` and a filter is linear. The shader clamps the
    /// coordinate to [0, 1], and the Vulkan sampler must clamp to the border.
    pub clamp: [u32; 3],
    /// For s, t and r: the image is twice as long and repeats, with the texels of the texture's
    /// border in its second half. Never for a cube, a rectangle or a buffer.
    pub doubled: [u32; 3],
    /// The low and the high bit of each [`DepthMode`].
    pub depth_mode: [u32; 2],
    /// The reference value is clamped to [0, 1], which Vulkan does only for fixed-point formats.
    pub clamp_reference: u32,
    /// The Vulkan sampler's border is transparent black. The shader samples
    /// [`Source::WhiteBorder`](super::Source::WhiteBorder) too, and adds [`Emulation::border_colors`].
    pub border: u32,
    /// The Vulkan sampler has no bias, and the shader adds [`Emulation::lod_biases`].
    pub lod_bias: u32,
    /// The fields of each [`Filters`].
    pub filters: [u32; 4],
    /// Of the first 16 images, not samplers: a 2D one is a slice of a 3D texture, which the device cannot
    /// view so. The shader sees the whole texture, at [`Emulation::image_slices`].
    pub slices: u16,
}

/// What a shader filters linearly itself, with a Vulkan sampler that takes the nearest texel and level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filters {
    pub magnifies: bool,
    pub minifies: bool,
    pub blends_levels: bool,
    pub has_mipmaps: bool,
}

impl SamplerKey {
    pub fn set_depth_mode(&mut self, sampler: u32, mode: DepthMode) {
        scatter(&mut self.depth_mode, sampler, mode as usize);
    }

    pub fn depth_mode(&self, sampler: u32) -> DepthMode {
        use DepthMode::{Alpha, Intensity, Luminance, Red};
        [Luminance, Intensity, Alpha, Red][gather(&self.depth_mode, sampler)]
    }

    pub fn set_filters(&mut self, sampler: u32, filters: Filters) {
        let Filters { magnifies, minifies, blends_levels, has_mipmaps } = filters;
        let bits = [magnifies, minifies, blends_levels, has_mipmaps].into_iter().rev();
        scatter(&mut self.filters, sampler, bits.fold(0, |all, bit| all << 1 | usize::from(bit)));
    }

    /// `None` if the shader filters nothing.
    pub fn filters(&self, sampler: u32) -> Option<Filters> {
        let [magnifies, minifies, blends_levels, has_mipmaps] =
            self.filters.map(|mask| has_bit(mask, sampler));
        (magnifies || minifies || blends_levels).then_some(Filters {
            magnifies,
            minifies,
            blends_levels,
            has_mipmaps,
        })
    }

    /// A buffer texture has no wrap modes, so this takes the bits of `clamp`.
    pub fn set_buffer_swizzle(&mut self, sampler: u32, swizzle: BufferSwizzle) {
        scatter(&mut self.clamp, sampler, swizzle as usize);
    }

    pub fn buffer_swizzle(&self, sampler: u32) -> BufferSwizzle {
        use BufferSwizzle::{Alpha, Intensity, Luminance, LuminanceAlpha, None};
        [None, Alpha, Luminance, LuminanceAlpha, Intensity][gather(&self.clamp, sampler).min(4)]
    }
}

/// Stores each bit of `value` in one of the masks.
fn scatter(masks: &mut [u32], sampler: u32, value: usize) {
    let bit = 1u32.checked_shl(sampler).unwrap_or(0);
    for (index, mask) in masks.iter_mut().enumerate() {
        *mask = if value >> index & 1 == 1 { *mask | bit } else { *mask & !bit };
    }
}

fn gather(masks: &[u32], sampler: u32) -> usize {
    masks.iter().rev().fold(0, |value, &mask| value << 1 | usize::from(has_bit(mask, sampler)))
}

pub fn has_bit(mask: u32, bit: u32) -> bool {
    mask.checked_shr(bit).is_some_and(|rest| rest & 1 == 1)
}

/// The GL state that changes the generated code. The default is GL's initial state when drawing
/// triangles to one colour buffer, with no colour clamped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VariantKey {
    pub alpha_test: AlphaTest,
    /// `glShadeModel(GL_FLAT)`.
    pub flat_shading: bool,
    /// Back faces take `gl_BackColor` and `gl_BackSecondaryColor`.
    pub two_sided: bool,
    pub clamp_vertex_color: bool,
    pub clamp_fragment_color: bool,
    /// Bit `n`: `GL_CLIP_DISTANCEn`, also known as `GL_CLIP_PLANEn`, is enabled.
    pub clip_planes: u8,
    /// The clip control depth mode is `GL_ZERO_TO_ONE`.
    pub zero_to_one_depth: bool,
    /// Depth is clamped and not clipped, by a fragment shader that writes it from
    /// [`Emulation::depth_range`] and [`Emulation::depth_offset`].
    pub depth_clamp: bool,
    /// The rasteriser gets points, from the draw, a later stage or the polygon mode.
    pub points: bool,
    /// The size of points is `gl_PointSize`, where written, and not [`Emulation::point_size`].
    pub program_point_size: bool,
    /// Bit `n`: `gl_TexCoord[n]` is replaced by the point sprite coordinate.
    pub coord_replace: u8,
    /// The point sprite origin is the corner nearest to row 0 (`GL_LOWER_LEFT`).
    pub point_origin_lower_left: bool,
    pub smooth_points: bool,
    /// A point smaller than [`Emulation::point_fade_threshold`] has that size, and less alpha.
    pub fades_points: bool,
    /// Stipple is enabled and the rasteriser gets filled polygons.
    pub polygon_stipple: bool,
    /// `GL_MULTISAMPLE` is enabled and the framebuffer has sample buffers.
    pub multisample: bool,
    /// `GL_SAMPLE_SHADING` asks for more than one invocation for a pixel. Each must have inputs of
    /// its own, which Vulkan promises only to those that are interpolated at samples.
    pub shades_samples: bool,
    /// How many draw buffers after the first also get `gl_FragColor`.
    pub extra_draw_buffers: u8,
    /// `GL_PATCH_VERTICES`, for evaluation shaders that have no control shader.
    pub patch_vertices: u8,
    /// Blend in the shader, with [`Source::Framebuffer`](super::Source::Framebuffer).
    pub advanced_blend: Option<AdvancedBlend>,
    /// The same for ordinary equations that the device cannot apply.
    pub blending: Option<Blendings>,
    /// For each colour buffer, the channels that the shader must give the values that they had.
    pub kept_channels: [u8; COLOR_BUFFERS],
    /// Apply a logic op to the first colour buffer in the shader, with
    /// [`Source::Framebuffer`](super::Source::Framebuffer). It is the low four bits of GL's enum,
    /// which are its truth table.
    pub logic_op: Option<u8>,
    pub destination: Destination,
    pub color_buffers: ColorBuffers,
    /// Each point comes as [`VERTICES_PER_POINT`] equal vertices, to be made two triangles.
    pub expands_points: bool,
    /// Lines move by [`Emulation::line_offset`], and vanish unless [`Emulation::line_axis`] is
    /// their minor axis.
    pub wide_lines: bool,
    /// The pattern starts again at each line's provoking vertex.
    pub line_stipple: bool,
    pub role: Role,
    /// The work group size of a compute shader that declares `local_size_variable`.
    pub local_size: [u16; 3],
    /// Describes the samplers of the last stage's program.
    pub samplers: SamplerKey,
}

impl VariantKey {
    /// Whether the shader does to colour buffers what the device would have done in order.
    pub fn combines(&self) -> bool {
        self.logic_op.is_some()
            || self.blending.is_some()
            || self.kept_channels != [0; COLOR_BUFFERS]
    }
}

/// The numbers that emulation reads, bound as [`Source::Emulation`](super::Source::Emulation).
/// No vector straddles a slot of 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Emulation {
    pub alpha_reference: f32,
    pub point_size: f32,
    /// The limits of `gl_PointSize`.
    pub point_size_range: [f32; 2],
    /// In pixels, for `origin_upper_left`.
    pub framebuffer_height: f32,
    /// The `gl_VertexID` of the first vertex, when expanding points.
    pub first_vertex: i32,
    /// Added to Vulkan's draw index to give `gl_DrawID`.
    pub draw_id: u32,
    /// Added to Vulkan's vertex index to give `gl_VertexID`, for draws whose vertices were moved.
    pub vertex_id_offset: i32,
    /// 1 in a draw with indices. Other draws have a `gl_BaseVertex` of zero.
    pub indexed: u32,
    /// Read only without [`Target::draw_parameters`].
    pub base_instance: u32,
    pub tessellation_inner: [f32; 2],
    pub tessellation_outer: [f32; 4],
    /// In eye space, for stages that write `gl_ClipVertex`.
    pub eye_clip_planes: [[f32; 4]; 8],
    /// In clip space, for stages that write only `gl_Position`.
    pub clip_planes: [[f32; 4]; 8],
    /// One word for each row, from the bottom. Bit 31 is the leftmost pixel.
    pub polygon_stipple: [u32; 32],
    /// For each atomic counter binding point: the words between where Vulkan lets the buffer be
    /// bound and where GL bound it.
    pub atomic_skipped_words: [u32; 8],
    /// For [`VariantKey::logic_op`]: the greatest value of each channel, such as 255.
    pub channel_maximum: [f32; 4],
    /// The size of a pixel in normalised device coordinates.
    pub pixel_size: [f32; 2],
    /// In pixels.
    pub line_offset: [f32; 2],
    /// 0 for x and 1 for y.
    pub line_axis: u32,
    /// The factor in the upper 16 bits, and the pattern in the lower.
    pub line_stipple: u32,
    pub work: Work,
    pub point_fade_threshold: f32,
    pub padding: u32,
    /// For [`VariantKey::blending`].
    pub blend_color: [f32; 4],
    /// For [`SamplerKey::border`], after the swizzle. For a shadow sampler: the least reference value
    /// for which the black border stands in, and below which the white one does.
    pub border_colors: [[u32; 4]; 32],
    /// For [`VariantKey::depth_clamp`]: the depths of the near and the far plane.
    pub depth_range: [f32; 2],
    /// The polygon offset: what multiplies the slope, and what is added.
    pub depth_offset: [f32; 2],
    /// For [`SamplerKey::lod_bias`].
    pub lod_biases: [f32; 32],
    /// For [`SamplerKey::slices`].
    pub image_slices: [u32; 16],
}

impl Default for Emulation {
    fn default() -> Self {
        Self {
            point_size: 1.0,
            point_size_range: [0.0, f32::MAX],
            tessellation_inner: [1.0; 2],
            tessellation_outer: [1.0; 4],
            polygon_stipple: [u32::MAX; 32],
            channel_maximum: [255.0; 4],
            ..Self::zeroed()
        }
    }
}
