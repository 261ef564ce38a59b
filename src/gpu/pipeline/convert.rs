//! Our state in Vulkan's terms, for pipelines and for dynamic state alike.

use crate::gpu::{
    Aspects, BlendEquation, Capabilities, CompareOp, DepthStencilState, LineMode,
    MAX_VERTEX_BUFFERS, MultisampleState, PolygonMode, RasterState, StencilFace, StencilOp,
    TargetBlend, Topology, VertexAttribute,
};
use arrayvec::ArrayVec;
use ash::vk;

impl Topology {
    pub(in crate::gpu) fn to_vulkan(self) -> vk::PrimitiveTopology {
        vk::PrimitiveTopology::from_raw(self as i32)
    }

    /// The vertices in each primitive of a list, or zero for any other topology.
    #[inline]
    pub(in crate::gpu) fn list_size(self) -> u32 {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
            Self::LinesAdjacency => 4,
            Self::TrianglesAdjacency => 6,
            _ => 0,
        }
    }

    /// The list topology of the same class. A pipeline serves a whole class.
    #[inline]
    pub(in crate::gpu) fn class(self) -> Self {
        match self {
            Self::Points | Self::Patches => self,
            Self::Lines | Self::LineStrip | Self::LinesAdjacency | Self::LineStripAdjacency => {
                Self::Lines
            }
            _ => Self::Triangles,
        }
    }
}

impl RasterState {
    /// Without what the device lacks, or cannot combine with this multisampling.
    pub(in crate::gpu) fn supported(
        mut self,
        has: &Capabilities,
        multisample: &MultisampleState,
    ) -> Self {
        if !has.fill_mode_non_solid
            || self.polygon_mode == PolygonMode::Point && !has.point_polygons
        {
            self.polygon_mode = PolygonMode::Fill;
        }
        self.provoking_vertex_last &= has.provoking_vertex_last;
        self.depth_clamp &= has.depth_clamp;
        self.depth_negative_one_to_one &= has.depth_clip_control;
        self.line_width =
            self.line_width.max(has.limits.line_width[0]).min(has.limits.line_width[1]);
        if let Some(bias) = self.depth_bias.as_mut().filter(|_| !has.depth_bias_clamp) {
            bias.clamp = 0.0;
        }
        self.line_stipple = self.line_stipple.filter(|_| has.line_stipple);
        let per_sample = multisample.alpha_to_coverage
            || multisample.alpha_to_one
            || multisample.min_sample_shading > 0.0;
        let is_solid = self.line_stipple.is_none();
        let available = |mode| match mode {
            LineMode::Native => is_solid,
            LineMode::Rectangular => {
                has.rectangular_lines && (is_solid || has.stippled_rectangular_lines)
            }
            LineMode::Bresenham => has.bresenham_lines && !per_sample,
            LineMode::Smooth => {
                has.smooth_lines && !per_sample && (is_solid || has.stippled_smooth_lines)
            }
        };
        let choices =
            [self.line_mode, LineMode::Native, LineMode::Bresenham, LineMode::Rectangular];
        match choices.into_iter().find(|&mode| available(mode)) {
            Some(mode) => self.line_mode = mode,
            None => (self.line_mode, self.line_stipple) = (LineMode::Native, None),
        }
        self
    }
}

impl MultisampleState {
    pub(in crate::gpu) fn supported(mut self, has: &Capabilities) -> Self {
        self.alpha_to_one &= has.alpha_to_one;
        let wanted = has.sample_shading && self.min_sample_shading > 0.0;
        self.min_sample_shading = if wanted { self.min_sample_shading.min(1.0) } else { 0.0 };
        self
    }
}

impl CompareOp {
    pub(in crate::gpu) fn to_vulkan(self) -> vk::CompareOp {
        vk::CompareOp::from_raw(self as i32)
    }
}

impl StencilFace {
    /// Without the masks and the reference, which are always dynamic.
    pub(in crate::gpu) fn to_vulkan(self) -> vk::StencilOpState {
        let op = |op| vk::StencilOp::from_raw(op as i32);
        vk::StencilOpState::default()
            .fail_op(op(self.fail))
            .pass_op(op(self.pass))
            .depth_fail_op(op(self.depth_fail))
            .compare_op(self.compare.to_vulkan())
    }

    fn writes(self) -> bool {
        self.write_mask != 0 && [self.fail, self.depth_fail, self.pass] != [StencilOp::Keep; 3]
    }
}

impl DepthStencilState {
    /// The aspects that draws test, and those that they write.
    pub(in crate::gpu) fn aspects(&self) -> (Aspects, Aspects) {
        let (mut used, mut written) = (Aspects::empty(), Aspects::empty());
        used.set(Aspects::DEPTH, self.depth_test || self.depth_bounds.is_some());
        used.set(Aspects::STENCIL, self.stencil_test);
        written.set(Aspects::DEPTH, self.depth_write);
        written.set(Aspects::STENCIL, self.front.writes() || self.back.writes());
        (used, written & used)
    }

    /// What a pipeline holds of it on a device without `dynamic_state`.
    pub(in crate::gpu) fn fixed_part(mut self) -> Self {
        if !self.depth_test {
            self.depth_compare = CompareOp::default();
        }
        self.depth_bounds = self.depth_bounds.and(Some([0; 2]));
        for face in [&mut self.front, &mut self.back] {
            (face.reference, face.compare_mask, face.write_mask) = (0, 0, 0);
            if !self.stencil_test {
                *face = StencilFace::default();
            }
        }
        self
    }
}

pub fn provoking_vertex(last: bool) -> vk::ProvokingVertexModeEXT {
    if last {
        vk::ProvokingVertexModeEXT::LAST_VERTEX
    } else {
        vk::ProvokingVertexModeEXT::FIRST_VERTEX
    }
}

impl BlendEquation {
    fn to_vulkan(self) -> (vk::BlendFactor, vk::BlendFactor, vk::BlendOp) {
        let factor = |factor| vk::BlendFactor::from_raw(factor as i32);
        (factor(self.source), factor(self.destination), vk::BlendOp::from_raw(self.op as i32))
    }
}

impl TargetBlend {
    pub(in crate::gpu) fn equation(&self) -> vk::ColorBlendEquationEXT {
        let (src_color_blend_factor, dst_color_blend_factor, color_blend_op) =
            self.color.to_vulkan();
        let (src_alpha_blend_factor, dst_alpha_blend_factor, alpha_blend_op) =
            self.alpha.to_vulkan();
        vk::ColorBlendEquationEXT {
            src_color_blend_factor,
            dst_color_blend_factor,
            color_blend_op,
            src_alpha_blend_factor,
            dst_alpha_blend_factor,
            alpha_blend_op,
        }
    }

    pub(in crate::gpu) fn components(&self) -> vk::ColorComponentFlags {
        vk::ColorComponentFlags::from_raw(u32::from(self.write_mask & 0xF))
    }

    pub(in crate::gpu) fn to_vulkan(self) -> vk::PipelineColorBlendAttachmentState {
        let equation = self.equation();
        vk::PipelineColorBlendAttachmentState {
            blend_enable: self.enabled.into(),
            src_color_blend_factor: equation.src_color_blend_factor,
            dst_color_blend_factor: equation.dst_color_blend_factor,
            color_blend_op: equation.color_blend_op,
            src_alpha_blend_factor: equation.src_alpha_blend_factor,
            dst_alpha_blend_factor: equation.dst_alpha_blend_factor,
            alpha_blend_op: equation.alpha_blend_op,
            color_write_mask: self.components(),
        }
    }
}

pub type VertexLayout = ArrayVec<VertexAttribute, MAX_VERTEX_BUFFERS>;

/// The first attribute of each binding, which speaks for the rest.
pub fn vertex_bindings(layout: &[VertexAttribute]) -> impl Iterator<Item = &VertexAttribute> {
    let mut seen = 0u32;
    layout.iter().filter(move |attribute| {
        let bit = 1 << attribute.binding;
        let is_new = seen & bit == 0;
        seen |= bit;
        is_new
    })
}

impl VertexAttribute {
    pub(in crate::gpu) fn input_rate(&self) -> vk::VertexInputRate {
        if self.divisor == 0 { vk::VertexInputRate::VERTEX } else { vk::VertexInputRate::INSTANCE }
    }
}
