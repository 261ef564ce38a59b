//! The built-in constants, which tell the context's limits.

use crate::shader::Extension::*;
use crate::shader::ir::{Constant, Expression, ExpressionKind, Literal, Scalar, Type};
use crate::shader::language::*;
use crate::shader::{Limits, Stage};

const VECTORS: Gate = Gate::new(410, 100, &[]);
const ES_300: Gate = Gate::new(0, 300, &[]);
const GLSL_150: Gate = Gate::new(150, 0, &[]);
const COUNTER_BUFFERS: Gate = Gate::new(420, 310, &[]);
const DESKTOP_IMAGES: Gate = Gate::new(420, 0, &[ARB_shader_image_load_store]);
const TEXEL_OFFSETS: Gate = Gate::new(420, 300, &[ARB_shading_language_420pack, EXT_gpu_shader4]);

/// The value of the constant `name`, if this language has it.
pub fn find(name: &str, language: &Language, limits: &Limits) -> Option<Expression> {
    let vector = |values: [u32; 3]| {
        let value: Constant = values.into_iter().map(clamped).collect();
        language
            .has(&COMPUTE)
            .then(|| Expression::new(Type::Vector(Scalar::Int, 3), ExpressionKind::Constant(value)))
    };
    match name {
        "gl_MaxComputeWorkGroupCount" => vector(limits.max_compute_work_group_count),
        "gl_MaxComputeWorkGroupSize" => vector(limits.max_compute_work_group_size),
        "gl_MinProgramTexelOffset" => language
            .has(&TEXEL_OFFSETS)
            .then(|| Expression::literal(Literal::Int(limits.min_program_texel_offset))),
        _ => {
            let name = name.strip_prefix("gl_Max")?;
            let (value, gate) = maximum(name, language, limits)
                .or_else(|| stage_maximum(name, language, limits))?;
            language.has(&gate).then(|| Expression::literal(clamped(value)))
        }
    }
}

fn clamped(value: u32) -> Literal {
    Literal::Int(value.try_into().unwrap_or(i32::MAX))
}

fn maximum(name: &str, language: &Language, limits: &Limits) -> Option<(u32, Gate)> {
    let [vertex, fragment] = [Stage::Vertex, Stage::Fragment].map(|stage| limits.stage(stage));
    Some(match name {
        "Lights" => (limits.max_lights, COMPATIBILITY),
        "ClipPlanes" => (limits.max_clip_planes, COMPATIBILITY),
        "TextureUnits" => (limits.max_texture_units, COMPATIBILITY),
        "TextureCoords" => (limits.max_texture_coords, COMPATIBILITY),
        "VertexAttribs" => (limits.max_vertex_attribs, ALWAYS),
        "VertexUniformComponents" => (vertex.max_uniform_components, DESKTOP),
        "FragmentUniformComponents" => (fragment.max_uniform_components, DESKTOP),
        "VertexUniformVectors" => (vertex.max_uniform_components / 4, VECTORS),
        "FragmentUniformVectors" => (fragment.max_uniform_components / 4, VECTORS),
        "VaryingFloats" => (limits.max_varying_components, DESKTOP.removed_in(420)),
        "VaryingComponents" => (limits.max_varying_components, Gate::new(130, 0, &[])),
        "VaryingVectors" if !language.has(&ES_300) => (limits.max_varying_components / 4, VECTORS),
        "VertexOutputVectors" => (vertex.max_output_components / 4, ES_300),
        "FragmentInputVectors" => (fragment.max_input_components / 4, ES_300),
        "VertexOutputComponents" => (vertex.max_output_components, GLSL_150),
        "FragmentInputComponents" => (fragment.max_input_components, GLSL_150),
        "TextureImageUnits" => (fragment.max_texture_image_units, ALWAYS),
        "CombinedTextureImageUnits" => (limits.max_combined_texture_image_units, ALWAYS),
        "DrawBuffers" => (limits.max_draw_buffers, ALWAYS),
        "DualSourceDrawBuffersEXT" => {
            (limits.max_dual_source_draw_buffers, Gate::only(&[EXT_blend_func_extended]))
        }
        "ProgramTexelOffset" => (limits.max_program_texel_offset, TEXEL_OFFSETS),
        "ClipDistances" => (limits.max_clip_distances, CLIP_DISTANCE),
        "CullDistances" => (limits.max_cull_distances, CULL_DISTANCE),
        "CombinedClipAndCullDistances" => {
            (limits.max_combined_clip_and_cull_distances, CULL_DISTANCE)
        }
        "GeometryOutputVertices" => (limits.max_geometry_output_vertices, GEOMETRY),
        "GeometryTotalOutputComponents" => (limits.max_geometry_total_output_components, GEOMETRY),
        "GeometryVaryingComponents" => {
            (limits.stage(Stage::Geometry).max_output_components, GLSL_150)
        }
        "Viewports" => (limits.max_viewports, VIEWPORT_ARRAY),
        "PatchVertices" => (limits.max_patch_vertices, TESSELLATION),
        "TessGenLevel" => (limits.max_tess_gen_level, TESSELLATION),
        "TessPatchComponents" => (limits.max_tess_patch_components, TESSELLATION),
        "TessControlTotalOutputComponents" => {
            (limits.max_tess_control_total_output_components, TESSELLATION)
        }
        "Samples" => (
            limits.max_samples,
            Gate::new(450, 320, &[OES_sample_variables, ARB_ES3_1_compatibility]),
        ),
        "CombinedAtomicCounters" => (limits.max_combined_atomic_counters, ATOMIC_COUNTERS),
        "AtomicCounterBindings" => (limits.max_atomic_counter_buffer_bindings, ATOMIC_COUNTERS),
        "CombinedAtomicCounterBuffers" => {
            (limits.max_combined_atomic_counter_buffers, COUNTER_BUFFERS)
        }
        "AtomicCounterBufferSize" => (limits.max_atomic_counter_buffer_size, COUNTER_BUFFERS),
        "ImageUnits" => (limits.max_image_units, IMAGES),
        "ImageSamples" => (limits.max_image_samples, DESKTOP_IMAGES),
        "CombinedImageUniforms" => (limits.max_combined_image_uniforms, IMAGES),
        "CombinedImageUnitsAndFragmentOutputs" => {
            (limits.max_combined_shader_output_resources, DESKTOP_IMAGES)
        }
        "CombinedShaderOutputResources" => (
            limits.max_combined_shader_output_resources,
            Gate::new(430, 310, &[ARB_ES3_1_compatibility]),
        ),
        "TransformFeedbackBuffers" => (limits.max_transform_feedback_buffers, ENHANCED_LAYOUTS),
        "TransformFeedbackInterleavedComponents" => {
            (limits.max_transform_feedback_interleaved_components, ENHANCED_LAYOUTS)
        }
        _ => return None,
    })
}

/// The constants that are named after a stage.
fn stage_maximum(name: &str, language: &Language, limits: &Limits) -> Option<(u32, Gate)> {
    let prefixes = ["Vertex", "TessControl", "TessEvaluation", "Geometry", "Fragment", "Compute"];
    let (stage, rest) = Stage::ALL
        .into_iter()
        .zip(prefixes)
        .find_map(|(stage, prefix)| Some((stage, name.strip_prefix(prefix)?)))?;
    let stage_gate = super::stage_gate(stage);
    let limits = limits.stage(stage);
    let (value, gate) = match rest {
        "UniformComponents" if stage != Stage::Vertex && stage != Stage::Fragment => {
            (limits.max_uniform_components, stage_gate)
        }
        "InputComponents" if !matches!(stage, Stage::Vertex | Stage::Compute) => {
            (limits.max_input_components, stage_gate)
        }
        "OutputComponents" if stage < Stage::Fragment => (limits.max_output_components, stage_gate),
        "TextureImageUnits" if stage != Stage::Fragment => {
            (limits.max_texture_image_units, stage_gate)
        }
        "ImageUniforms" => (limits.max_image_uniforms, IMAGES),
        "AtomicCounters" => (limits.max_atomic_counters, ATOMIC_COUNTERS),
        "AtomicCounterBuffers" => (limits.max_atomic_counter_buffers, COUNTER_BUFFERS),
        _ => return None,
    };
    // The compute extension brings all of its constants; the desktop ones for other stages come with their feature.
    let exists = language.has(&stage_gate) || (!language.is_es() && stage != Stage::Compute);
    exists.then_some((value, if stage == Stage::Compute { stage_gate } else { gate }))
}
