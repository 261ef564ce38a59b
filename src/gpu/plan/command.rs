//! The commands of a pass or a dispatch. State lasts until a later command of the plan replaces it.

use super::holdings::Place;
use super::table::Held;
use crate::gpu::pipeline::layout::Layout;
use crate::gpu::resource::query::Segment;
use crate::gpu::{
    Aspects, ClearValue, DepthStencilState, Image, IndexType, InputAssembly, LogicOp,
    MAX_FEEDBACK_BUFFERS, RasterState, TargetBlend,
};
use ash::vk;

/// What the draws of one multi-draw share.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shape {
    pub indexed: bool,
    pub first_instance: u32,
    pub instances: u32,
}

/// What one descriptor refers to.
#[derive(Clone, Copy)]
pub enum Bound {
    /// A null descriptor.
    Nothing,
    Buffer {
        handle: vk::Buffer,
        offset: u64,
        size: u32,
    },
    Image {
        image: Held<Image>,
        view: u32,
        sampler: vk::Sampler,
    },
    Texels(vk::BufferView),
}

/// The buffers of transform feedback, each with the place of its counter.
#[derive(Clone, Copy, Default)]
pub struct Capture {
    pub count: u32,
    pub buffers: [vk::Buffer; MAX_FEEDBACK_BUFFERS],
    pub offsets: [u64; MAX_FEEDBACK_BUFFERS],
    pub sizes: [u64; MAX_FEEDBACK_BUFFERS],
    pub counters: [vk::Buffer; MAX_FEEDBACK_BUFFERS],
    pub counter_offsets: [u64; MAX_FEEDBACK_BUFFERS],
}

/// State holds only what the device has, and commands for dynamic state come only where it is
/// dynamic. Fields named `first` and `index` are positions in the plan's lists.
#[derive(Clone, Copy)]
pub enum Command {
    Pipeline(vk::PipelineBindPoint, vk::Pipeline),
    Assembly(InputAssembly),
    Raster(RasterState),
    DepthStencil(DepthStencilState),
    BlendConstant([f32; 4]),
    LogicOp(Option<LogicOp>),
    Blend {
        slot: u8,
        old: Option<TargetBlend>,
        new: TargetBlend,
    },
    Multisample {
        samples: u32,
        mask: u32,
        alpha_to_coverage: bool,
    },
    Viewports {
        first: usize,
        count: usize,
    },
    VertexLayout {
        first: usize,
        count: usize,
    },
    VertexBuffer {
        slot: u8,
        handle: vk::Buffer,
        offset: u64,
        size: u64,
    },
    IndexBuffer {
        handle: vk::Buffer,
        offset: u64,
        index_type: IndexType,
    },
    /// Every descriptor follows before the next draw or dispatch.
    Layout(&'static Layout),
    Descriptor(u32, Bound),
    /// Push constants from `slot` on. A layout comes before.
    Constants {
        slot: u32,
        first: u32,
        count: u32,
    },
    Draw {
        shape: Shape,
        first: u32,
        count: u32,
    },
    /// Those of the pass.
    SampleLocations,
    /// Where the next indirect draw finds how many draws it has.
    DrawCount {
        handle: vk::Buffer,
        offset: u64,
    },
    DrawIndirect {
        indexed: bool,
        handle: vk::Buffer,
        offset: u64,
        count: u32,
        stride: u32,
    },
    DrawFeedback {
        handle: vk::Buffer,
        offset: u64,
        stride: u32,
        instances: u32,
    },
    Dispatch([u32; 3]),
    DispatchIndirect {
        handle: vk::Buffer,
        offset: u64,
    },
    Clear {
        slot: u8,
        aspects: Aspects,
        value: ClearValue,
        area: vk::Rect2D,
    },
    /// Shows what draws have written to the subpass input of later ones.
    TargetBarrier,
    BeginQuery {
        segment: Held<Segment>,
        precise: bool,
    },
    EndQuery(Held<Segment>),
    Timestamp(Held<Segment>),
    BeginCondition {
        place: Place,
        inverted: bool,
    },
    EndCondition,
    BeginCapture {
        index: usize,
    },
    EndCapture {
        index: usize,
    },
    InsertLabel {
        index: usize,
    },
    BeginLabel {
        index: usize,
    },
    EndLabel,
}

impl Command {
    /// The buffer that it makes draws read, if any.
    pub fn buffer_mut(&mut self) -> Option<(&mut vk::Buffer, &mut u64)> {
        match self {
            Self::VertexBuffer { handle, offset, .. }
            | Self::IndexBuffer { handle, offset, .. }
            | Self::Descriptor(_, Bound::Buffer { handle, offset, .. })
            | Self::DrawCount { handle, offset }
            | Self::DrawIndirect { handle, offset, .. }
            | Self::DrawFeedback { handle, offset, .. } => Some((handle, offset)),
            _ => None,
        }
    }
}
