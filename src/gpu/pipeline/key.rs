//! The state that is fixed in a pipeline. Fields that are dynamic on a device keep their defaults.

use super::convert::VertexLayout;
use crate::gpu::{
    LineMode, LogicOp, MAX_COLOR_TARGETS, PolygonMode, RasterState, TargetBlend, Topology,
};
use arrayvec::ArrayVec;
use ash::vk;

/// Its four parts are those of a graphics pipeline library.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub input: InputKey,
    pub raster: RasterKey,
    pub samples: SampleKey,
    pub output: OutputKey,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct InputKey {
    pub topology_class: Topology,
    pub vertices: VertexLayout,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RasterKey {
    pub patch_size: u8,
    pub polygon_mode: PolygonMode,
    pub provoking_vertex_last: bool,
    pub depth_clamp: bool,
    pub depth_negative_one_to_one: bool,
    pub line_mode: LineMode,
    pub line_stipple: bool,
}

impl From<&RasterState> for RasterKey {
    fn from(state: &RasterState) -> Self {
        Self {
            patch_size: 0,
            polygon_mode: state.polygon_mode,
            provoking_vertex_last: state.provoking_vertex_last,
            depth_clamp: state.depth_clamp,
            depth_negative_one_to_one: state.depth_negative_one_to_one,
            line_mode: state.line_mode,
            line_stipple: state.line_stipple.is_some(),
        }
    }
}

/// The default is one sample and nothing special.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SampleKey {
    pub count_log2: u8,
    pub masked_out: u32,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// The bits of a float.
    pub min_shading: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct OutputKey {
    pub colors: ArrayVec<vk::Format, MAX_COLOR_TARGETS>,
    pub depth: vk::Format,
    pub stencil: vk::Format,
    pub blend: [TargetBlend; MAX_COLOR_TARGETS],
    pub logic_op: Option<LogicOp>,
}
