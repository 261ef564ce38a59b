//! Execution modes: what the layout qualifiers of a whole stage become.

use rspirv::spirv::{Capability, ExecutionMode};

use super::Lowering;
use crate::shader::Stage;
use crate::shader::generate::WORK_GROUP_SIZE;
use crate::shader::ir::{DepthLayout, Interlock, Primitive, Qualifiers, Spacing, Variable};

impl Lowering<'_> {
    pub(super) fn local_size(&self) -> [u32; 3] {
        self.shader.layout.local_size.unwrap_or(self.key.local_size.map(|size| size.max(1).into()))
    }

    pub(super) fn declare_modes(&mut self) {
        let (code, layout) = (self.code, &self.shader.layout);
        match self.runs_as() {
            Stage::Vertex => {}
            Stage::TessControl => {
                code.require(Capability::Tessellation);
                code.execution_mode(
                    ExecutionMode::OutputVertices,
                    &[layout.patch_vertices.unwrap_or(1)],
                );
            }
            Stage::TessEvaluation => self.declare_tessellation_modes(),
            Stage::Geometry => self.declare_geometry_modes(),
            Stage::Fragment => {
                // Row 0 is GL's bottom row, so Vulkan's "upper" left is GL's lower left.
                code.execution_mode(ExecutionMode::OriginUpperLeft, &[]);
                if layout.early_fragment_tests || layout.post_depth_coverage {
                    code.execution_mode(ExecutionMode::EarlyFragmentTests, &[]);
                }
                if layout.post_depth_coverage {
                    code.require(Capability::SampleMaskPostDepthCoverage);
                    code.execution_mode(ExecutionMode::PostDepthCoverage, &[]);
                }
                if let Some(interlock) = layout.interlock {
                    self.declare_interlock(interlock);
                }
            }
            Stage::Compute if self.key.role.is_computed() => {
                code.execution_mode(ExecutionMode::LocalSize, &[WORK_GROUP_SIZE, 1, 1])
            }
            Stage::Compute => code.execution_mode(ExecutionMode::LocalSize, &self.local_size()),
        }
        self.declare_unwritten_outputs();
        if self.job.outputs.ports.iter().any(|port| port.capture.is_some()) {
            code.require(Capability::TransformFeedback);
            code.execution_mode(ExecutionMode::Xfb, &[]);
        }
        // `precise` is rare enough to apply to the whole stage.
        if self.shader.variables.iter().any(is_precise) {
            code.forbid_contraction();
        }
        if self.shader.high_constants {
            code.keep_constants_high();
        }
    }

    fn declare_interlock(&self, interlock: Interlock) {
        use Capability::{FragmentShaderPixelInterlockEXT, FragmentShaderSampleInterlockEXT};
        let (capability, mode) = match interlock {
            Interlock::PixelOrdered => {
                (FragmentShaderPixelInterlockEXT, ExecutionMode::PixelInterlockOrderedEXT)
            }
            Interlock::PixelUnordered => {
                (FragmentShaderPixelInterlockEXT, ExecutionMode::PixelInterlockUnorderedEXT)
            }
            Interlock::SampleOrdered => {
                (FragmentShaderSampleInterlockEXT, ExecutionMode::SampleInterlockOrderedEXT)
            }
            Interlock::SampleUnordered => {
                (FragmentShaderSampleInterlockEXT, ExecutionMode::SampleInterlockUnorderedEXT)
            }
        };
        self.code.require(capability);
        self.code.execution_mode(mode, &[]);
    }

    fn declare_tessellation_modes(&self) {
        let (code, layout) = (self.code, &self.shader.layout);
        code.require(Capability::Tessellation);
        let domain = match layout.input_primitive {
            Some(Primitive::Quads) => ExecutionMode::Quads,
            Some(Primitive::Isolines) => ExecutionMode::Isolines,
            _ => ExecutionMode::Triangles,
        };
        let spacing = match layout.spacing {
            Some(Spacing::FractionalEven) => ExecutionMode::SpacingFractionalEven,
            Some(Spacing::FractionalOdd) => ExecutionMode::SpacingFractionalOdd,
            _ => ExecutionMode::SpacingEqual,
        };
        // Vulkan's domain is GL's upside down, which reverses the winding.
        let order = match layout.clockwise {
            Some(true) => ExecutionMode::VertexOrderCcw,
            _ => ExecutionMode::VertexOrderCw,
        };
        let points = layout.point_mode.then_some(ExecutionMode::PointMode);
        [domain, spacing, order]
            .into_iter()
            .chain(points)
            .for_each(|mode| code.execution_mode(mode, &[]));
    }

    fn declare_geometry_modes(&self) {
        let (code, layout) = (self.code, &self.shader.layout);
        code.require(Capability::Geometry);
        let input = match layout.input_primitive {
            Some(Primitive::Points) => ExecutionMode::InputPoints,
            Some(Primitive::Lines) => ExecutionMode::InputLines,
            Some(Primitive::LinesAdjacency) => ExecutionMode::InputLinesAdjacency,
            Some(Primitive::TrianglesAdjacency) => ExecutionMode::InputTrianglesAdjacency,
            _ => ExecutionMode::Triangles,
        };
        let output = match layout.output_primitive {
            Some(Primitive::Points) => ExecutionMode::OutputPoints,
            Some(Primitive::LineStrip) => ExecutionMode::OutputLineStrip,
            _ => ExecutionMode::OutputTriangleStrip,
        };
        code.execution_mode(input, &[]);
        code.execution_mode(output, &[]);
        code.execution_mode(ExecutionMode::Invocations, &[layout.invocations.unwrap_or(1).max(1)]);
        code.execution_mode(
            ExecutionMode::OutputVertices,
            &[layout.max_vertices.unwrap_or(1).max(1)],
        );
    }

    pub(super) fn declare_depth_modes(&self) {
        self.code.execution_mode(ExecutionMode::DepthReplacing, &[]);
        let promise = match self.shader.layout.depth {
            _ if self.key.depth_clamp => return,
            Some(DepthLayout::Greater) => ExecutionMode::DepthGreater,
            Some(DepthLayout::Less) => ExecutionMode::DepthLess,
            Some(DepthLayout::Unchanged) => ExecutionMode::DepthUnchanged,
            _ => return,
        };
        self.code.execution_mode(promise, &[]);
    }
}

fn is_precise(variable: &Variable) -> bool {
    let members = variable.ty.innermost().fields().iter().map(|field| &field.qualifiers);
    members.chain([&variable.qualifiers]).any(|qualifiers: &Qualifiers| qualifiers.precise)
}
