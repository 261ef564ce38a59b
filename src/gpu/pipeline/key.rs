//! The state that is fixed in a pipeline. Fields that are dynamic on a device keep their defaults.

use super::convert::VertexLayout;
use crate::gpu::plan::Subpass;
use crate::gpu::{
    Capabilities, CullMode, DepthStencilState, FrontFace, InputAssembly, LineMode, LogicOp,
    MAX_COLOR_TARGETS, MultisampleState, PolygonMode, RasterState, RenderTargets, TargetBlend,
};
use arrayvec::ArrayVec;
use ash::vk;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PipelineKey {
    /// Where the topology is dynamic, the list of its class.
    pub assembly: InputAssembly,
    pub vertices: VertexLayout,
    pub raster: RasterKey,
    pub depth_stencil: DepthStencilState,
    pub samples: SampleKey,
    pub output: OutputKey,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RasterKey {
    pub polygon_mode: PolygonMode,
    pub provoking_vertex_last: bool,
    pub depth_clamp: bool,
    pub depth_negative_one_to_one: bool,
    pub line_mode: LineMode,
    pub line_stipple: bool,
    pub discard: bool,
    pub cull: CullMode,
    pub front_face: FrontFace,
    pub depth_bias: bool,
    pub viewports: u8,
}

impl RasterKey {
    /// For a device without `dynamic_raster`.
    pub fn new(state: &RasterState, viewports: usize, has: &Capabilities) -> Self {
        let modes = Self {
            polygon_mode: state.polygon_mode,
            provoking_vertex_last: state.provoking_vertex_last,
            depth_clamp: state.depth_clamp,
            depth_negative_one_to_one: state.depth_negative_one_to_one,
            line_mode: state.line_mode,
            line_stipple: state.line_stipple.is_some(),
            ..Self::default()
        };
        if has.dynamic_state {
            return modes;
        }
        Self {
            discard: state.discard,
            cull: state.cull,
            front_face: state.front_face,
            depth_bias: state.depth_bias.is_some(),
            viewports: viewports.max(1) as u8,
            ..modes
        }
    }
}

/// The default is one sample and nothing special.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SampleKey {
    pub count_log2: u8,
    pub masked_out: u32,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// The bits of a float.
    pub min_shading: u32,
    /// The samples are where a command says.
    pub moved: bool,
}

impl SampleKey {
    pub fn new(state: &MultisampleState, targets: &RenderTargets, has: &Capabilities) -> Self {
        Self {
            count_log2: targets.samples.max(1).ilog2() as u8,
            moved: targets.sample_locations.is_some(),
            masked_out: if has.dynamic_blend { 0 } else { !state.sample_mask },
            alpha_to_coverage: !has.dynamic_blend && state.alpha_to_coverage,
            alpha_to_one: state.alpha_to_one,
            min_shading: state.min_sample_shading.to_bits(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct OutputKey {
    pub colors: ArrayVec<TargetFormat, MAX_COLOR_TARGETS>,
    pub depth_stencil: TargetFormat,
    /// One for each colour, or none where blending is dynamic.
    pub blend: ArrayVec<TargetBlend, MAX_COLOR_TARGETS>,
    pub logic_op: Option<LogicOp>,
    /// That of the pass, which may have more inputs than this program reads.
    pub subpass: Subpass,
}

/// The number of a Vulkan format, which is zero where a slot has no target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TargetFormat(pub i32);

impl From<TargetFormat> for vk::Format {
    fn from(format: TargetFormat) -> Self {
        Self::from_raw(format.0)
    }
}
