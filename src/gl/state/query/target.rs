//! What a query can measure.

use crate::gpu::{Capabilities, QueryKind, Statistic};

gl_enum! {
    pub enum QueryTarget {
        Samples = SAMPLES_PASSED if Desktop,
        AnySamples = ANY_SAMPLES_PASSED,
        AnySamplesConservative = ANY_SAMPLES_PASSED_CONSERVATIVE,
        TimeElapsed = TIME_ELAPSED if ARB_timer_query | Gl33,
        Timestamp = TIMESTAMP if ARB_timer_query | Gl33,
        Generated = PRIMITIVES_GENERATED if Gl30 | OES_geometry_shader,
        Written = TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN if EXT_transform_feedback,
        Overflow = TRANSFORM_FEEDBACK_OVERFLOW if ARB_transform_feedback_overflow_query,
        StreamOverflow = TRANSFORM_FEEDBACK_STREAM_OVERFLOW if ARB_transform_feedback_overflow_query,
        Vertices = VERTICES_SUBMITTED if ARB_pipeline_statistics_query,
        Primitives = PRIMITIVES_SUBMITTED if ARB_pipeline_statistics_query,
        VertexInvocations = VERTEX_SHADER_INVOCATIONS if ARB_pipeline_statistics_query,
        ControlPatches = TESS_CONTROL_SHADER_PATCHES if ARB_pipeline_statistics_query,
        EvaluationInvocations = TESS_EVALUATION_SHADER_INVOCATIONS if ARB_pipeline_statistics_query,
        GeometryInvocations = GEOMETRY_SHADER_INVOCATIONS if ARB_pipeline_statistics_query,
        GeometryPrimitives = GEOMETRY_SHADER_PRIMITIVES_EMITTED if ARB_pipeline_statistics_query,
        FragmentInvocations = FRAGMENT_SHADER_INVOCATIONS if ARB_pipeline_statistics_query,
        ComputeInvocations = COMPUTE_SHADER_INVOCATIONS if ARB_pipeline_statistics_query,
        ClippingInput = CLIPPING_INPUT_PRIMITIVES if ARB_pipeline_statistics_query,
        ClippingOutput = CLIPPING_OUTPUT_PRIMITIVES if ARB_pipeline_statistics_query,
    }
}

impl QueryTarget {
    pub fn is_occlusion(self) -> bool {
        matches!(self, Self::Samples | Self::AnySamples | Self::AnySamplesConservative)
    }

    pub fn is_overflow(self) -> bool {
        matches!(self, Self::Overflow | Self::StreamOverflow)
    }

    pub fn has_streams(self) -> bool {
        matches!(self, Self::Generated | Self::Written | Self::StreamOverflow)
    }

    pub fn bits(self, capabilities: &Capabilities) -> u32 {
        match self {
            Self::AnySamples
            | Self::AnySamplesConservative
            | Self::Overflow
            | Self::StreamOverflow => 1,
            Self::TimeElapsed | Self::Timestamp => capabilities.limits.timestamp_bits,
            _ => 64,
        }
    }

    /// `None` for a timestamp, which does not begin and end.
    pub fn kind(self, stream: u8) -> Option<QueryKind> {
        let statistic = QueryKind::Statistic;
        Some(match self {
            Self::Samples => QueryKind::SamplesPassed,
            Self::AnySamples | Self::AnySamplesConservative => QueryKind::AnySamplesPassed,
            Self::TimeElapsed => QueryKind::TimeElapsed,
            Self::Timestamp => return None,
            Self::Generated => QueryKind::PrimitivesGenerated(stream),
            Self::Written => QueryKind::PrimitivesWritten(stream),
            Self::Overflow => QueryKind::FeedbackOverflow(None),
            Self::StreamOverflow => QueryKind::FeedbackOverflow(Some(stream)),
            Self::Vertices => statistic(Statistic::InputVertices),
            Self::Primitives => statistic(Statistic::InputPrimitives),
            Self::VertexInvocations => statistic(Statistic::VertexInvocations),
            Self::ControlPatches => statistic(Statistic::ControlPatches),
            Self::EvaluationInvocations => statistic(Statistic::EvaluationInvocations),
            Self::GeometryInvocations => statistic(Statistic::GeometryInvocations),
            Self::GeometryPrimitives => statistic(Statistic::GeometryPrimitives),
            Self::FragmentInvocations => statistic(Statistic::FragmentInvocations),
            Self::ComputeInvocations => statistic(Statistic::ComputeInvocations),
            Self::ClippingInput => statistic(Statistic::ClippingInput),
            Self::ClippingOutput => statistic(Statistic::ClippingOutput),
        })
    }
}
