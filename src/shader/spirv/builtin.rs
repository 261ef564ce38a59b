//! SPIR-V's built-in variables and execution modes, in GLSL's terms.

use rspirv::spirv::{BuiltIn, ExecutionMode, Word};

use super::{Operands, Reader, Result, invalid};
use crate::shader::ir::{BuiltinVariable as Glsl, DepthLayout, Primitive, Spacing, Stage};

const VARIABLES: [(BuiltIn, Glsl, &str); 41] = [
    (BuiltIn::Position, Glsl::Position, "gl_Position"),
    (BuiltIn::PointSize, Glsl::PointSize, "gl_PointSize"),
    (BuiltIn::ClipDistance, Glsl::ClipDistance, "gl_ClipDistance"),
    (BuiltIn::CullDistance, Glsl::CullDistance, "gl_CullDistance"),
    (BuiltIn::VertexId, Glsl::VertexId, "gl_VertexID"),
    (BuiltIn::VertexIndex, Glsl::VertexId, "gl_VertexID"),
    (BuiltIn::InstanceId, Glsl::InstanceId, "gl_InstanceID"),
    (BuiltIn::InstanceIndex, Glsl::InstanceId, "gl_InstanceID"),
    (BuiltIn::BaseVertex, Glsl::BaseVertex, "gl_BaseVertex"),
    (BuiltIn::BaseInstance, Glsl::BaseInstance, "gl_BaseInstance"),
    (BuiltIn::DrawIndex, Glsl::DrawId, "gl_DrawID"),
    (BuiltIn::PrimitiveId, Glsl::PrimitiveId, "gl_PrimitiveID"),
    (BuiltIn::InvocationId, Glsl::InvocationId, "gl_InvocationID"),
    (BuiltIn::Layer, Glsl::Layer, "gl_Layer"),
    (BuiltIn::ViewportIndex, Glsl::ViewportIndex, "gl_ViewportIndex"),
    (BuiltIn::TessLevelOuter, Glsl::TessLevelOuter, "gl_TessLevelOuter"),
    (BuiltIn::TessLevelInner, Glsl::TessLevelInner, "gl_TessLevelInner"),
    (BuiltIn::TessCoord, Glsl::TessCoord, "gl_TessCoord"),
    (BuiltIn::PatchVertices, Glsl::PatchVerticesIn, "gl_PatchVerticesIn"),
    (BuiltIn::FragCoord, Glsl::FragCoord, "gl_FragCoord"),
    (BuiltIn::PointCoord, Glsl::PointCoord, "gl_PointCoord"),
    (BuiltIn::FrontFacing, Glsl::FrontFacing, "gl_FrontFacing"),
    (BuiltIn::SampleId, Glsl::SampleId, "gl_SampleID"),
    (BuiltIn::SamplePosition, Glsl::SamplePosition, "gl_SamplePosition"),
    (BuiltIn::SampleMask, Glsl::SampleMask, "gl_SampleMask"),
    (BuiltIn::FragDepth, Glsl::FragDepth, "gl_FragDepth"),
    (BuiltIn::HelperInvocation, Glsl::HelperInvocation, "gl_HelperInvocation"),
    (BuiltIn::NumWorkgroups, Glsl::NumWorkGroups, "gl_NumWorkGroups"),
    (BuiltIn::WorkgroupId, Glsl::WorkGroupId, "gl_WorkGroupID"),
    (BuiltIn::LocalInvocationId, Glsl::LocalInvocationId, "gl_LocalInvocationID"),
    (BuiltIn::GlobalInvocationId, Glsl::GlobalInvocationId, "gl_GlobalInvocationID"),
    (BuiltIn::LocalInvocationIndex, Glsl::LocalInvocationIndex, "gl_LocalInvocationIndex"),
    (BuiltIn::NumSubgroups, Glsl::NumSubgroups, "gl_NumSubgroups"),
    (BuiltIn::SubgroupId, Glsl::SubgroupId, "gl_SubgroupID"),
    (BuiltIn::SubgroupSize, Glsl::SubgroupSize, "gl_SubgroupSize"),
    (BuiltIn::SubgroupLocalInvocationId, Glsl::SubgroupInvocation, "gl_SubgroupInvocationID"),
    (BuiltIn::SubgroupEqMask, Glsl::SubgroupEqMask, "gl_SubgroupEqMask"),
    (BuiltIn::SubgroupGeMask, Glsl::SubgroupGeMask, "gl_SubgroupGeMask"),
    (BuiltIn::SubgroupGtMask, Glsl::SubgroupGtMask, "gl_SubgroupGtMask"),
    (BuiltIn::SubgroupLeMask, Glsl::SubgroupLeMask, "gl_SubgroupLeMask"),
    (BuiltIn::SubgroupLtMask, Glsl::SubgroupLtMask, "gl_SubgroupLtMask"),
];

/// The variable that a built-in is in GLSL, and its name.
pub(super) fn variable(builtin: BuiltIn) -> Result<(Glsl, &'static str)> {
    let row = VARIABLES.iter().find(|row| row.0 == builtin);
    row.map_or_else(|| invalid(format!("GL has no built-in {builtin:?}")), |row| Ok((row.1, row.2)))
}

impl Reader<'_> {
    pub(super) fn read_modes(&mut self, entry: Word) -> Result {
        use ExecutionMode::*;
        let (stage, layout) = (self.shader.stage, &mut self.shader.layout);
        for declaration in &self.module.execution_modes {
            let operands = Operands(&declaration.operands);
            let mode = ExecutionMode::from_u32(operands.word(1)?);
            let Some(mode) = mode.filter(|_| operands.word(0) == Ok(entry)) else { continue };
            match mode {
                Invocations => layout.invocations = Some(operands.word(2)?),
                OutputVertices if stage == Stage::Geometry => {
                    layout.max_vertices = Some(operands.word(2)?)
                }
                OutputVertices => layout.patch_vertices = Some(operands.word(2)?),
                LocalSize => {
                    layout.local_size =
                        Some([operands.word(2)?, operands.word(3)?, operands.word(4)?]);
                }
                SpacingEqual => layout.spacing = Some(Spacing::Equal),
                SpacingFractionalEven => layout.spacing = Some(Spacing::FractionalEven),
                SpacingFractionalOdd => layout.spacing = Some(Spacing::FractionalOdd),
                VertexOrderCw | VertexOrderCcw => layout.clockwise = Some(mode == VertexOrderCw),
                PointMode => layout.point_mode = true,
                PixelCenterInteger => layout.pixel_center_integer = true,
                OriginUpperLeft => layout.origin_upper_left = true,
                EarlyFragmentTests => layout.early_fragment_tests = true,
                Xfb => layout.declares_xfb = true,
                DepthGreater => layout.depth = Some(DepthLayout::Greater),
                DepthLess => layout.depth = Some(DepthLayout::Less),
                DepthUnchanged => layout.depth = Some(DepthLayout::Unchanged),
                InputPoints => layout.input_primitive = Some(Primitive::Points),
                InputLines => layout.input_primitive = Some(Primitive::Lines),
                InputLinesAdjacency => layout.input_primitive = Some(Primitive::LinesAdjacency),
                Triangles => layout.input_primitive = Some(Primitive::Triangles),
                InputTrianglesAdjacency => {
                    layout.input_primitive = Some(Primitive::TrianglesAdjacency)
                }
                Quads => layout.input_primitive = Some(Primitive::Quads),
                Isolines => layout.input_primitive = Some(Primitive::Isolines),
                OutputPoints => layout.output_primitive = Some(Primitive::Points),
                OutputLineStrip => layout.output_primitive = Some(Primitive::LineStrip),
                OutputTriangleStrip => layout.output_primitive = Some(Primitive::TriangleStrip),
                _ => {}
            }
        }
        Ok(())
    }
}
