//! The built-in inputs and outputs.

use super::*;
use crate::shader::Extension::*;
use crate::shader::Limits;
use crate::shader::ir::BuiltinVariable::{self, *};
use crate::shader::ir::{Storage, Type, Variable};
use crate::shader::language::*;

#[derive(Clone, Copy)]
enum Length {
    NotArray,
    Unsized,
    Of(fn(&Limits) -> u32),
}

pub struct Row {
    pub name: &'static str,
    ty: &'static str,
    length: Length,
    builtin: BuiltinVariable,
    storage: Storage,
    stages: Stages,
    gate: Gate,
}

const fn input(
    name: &'static str,
    ty: &'static str,
    builtin: BuiltinVariable,
    stages: Stages,
    gate: Gate,
) -> Row {
    Row { name, ty, length: Length::NotArray, builtin, storage: Storage::Input, stages, gate }
}

const fn output(
    name: &'static str,
    ty: &'static str,
    builtin: BuiltinVariable,
    stages: Stages,
    gate: Gate,
) -> Row {
    Row { storage: Storage::Output, ..input(name, ty, builtin, stages, gate) }
}

impl Row {
    const fn array(self, length: fn(&Limits) -> u32) -> Row {
        Row { length: Length::Of(length), ..self }
    }

    const fn open_array(self) -> Row {
        Row { length: Length::Unsized, ..self }
    }

    pub fn variable(&self, limits: &Limits) -> Variable {
        let element = types::named(self.ty).unwrap_or(Type::Void);
        let ty = match self.length {
            Length::NotArray => element,
            Length::Unsized => element.array(None),
            Length::Of(length) => element.array(Some(length(limits).max(1))),
        };
        let mut variable = Variable::new(self.name, ty, self.storage);
        variable.builtin = Some(self.builtin);
        variable.qualifiers.patch =
            matches!(self.builtin, TessLevelOuter | TessLevelInner | BoundingBox);
        variable
    }
}

const BEFORE_FRAGMENT: Stages = VERTEX.and(EVALUATION).and(GEOMETRY_STAGE);
const TESSELLATION_STAGES: Stages = CONTROL.and(EVALUATION);
const FRAGMENT_COLOR: Gate = ALWAYS.removed_in(420);
const DRAW_PARAMETERS: Gate = Gate::only(&[ARB_shader_draw_parameters]);
const GLSL_460: Gate = Gate::new(460, 0, &[]);
const BALLOT: Gate = Gate::only(&[ARB_shader_ballot]);
const DUAL_SOURCE: Gate = Gate::only(&[EXT_blend_func_extended]).removed_in(140);

/// The members of `gl_PerVertex`, as the outputs that they are outside `gl_in` and `gl_out`.
#[rustfmt::skip]
static PER_VERTEX: &[Row] = &[
    output("gl_Position", "vec4", Position, BEFORE_FRAGMENT, ALWAYS),
    output("gl_PointSize", "float", PointSize, BEFORE_FRAGMENT, ALWAYS),
    output("gl_ClipDistance", "float", ClipDistance, BEFORE_FRAGMENT, CLIP_DISTANCE).open_array(),
    output("gl_CullDistance", "float", CullDistance, BEFORE_FRAGMENT, CULL_DISTANCE).open_array(),
    output("gl_ClipVertex", "vec4", ClipVertex, BEFORE_FRAGMENT, COMPATIBILITY),
    output("gl_FrontColor", "vec4", FrontColor, BEFORE_FRAGMENT, COMPATIBILITY),
    output("gl_BackColor", "vec4", BackColor, BEFORE_FRAGMENT, COMPATIBILITY),
    output("gl_FrontSecondaryColor", "vec4", FrontSecondaryColor, BEFORE_FRAGMENT, COMPATIBILITY),
    output("gl_BackSecondaryColor", "vec4", BackSecondaryColor, BEFORE_FRAGMENT, COMPATIBILITY),
    output("gl_TexCoord", "vec4", TexCoord, BEFORE_FRAGMENT, COMPATIBILITY).open_array(),
    output("gl_FogFragCoord", "float", FogFragCoord, BEFORE_FRAGMENT, COMPATIBILITY),
];

#[rustfmt::skip]
static OTHERS: &[Row] = &[
    input("gl_Vertex", "vec4", Vertex, VERTEX, COMPATIBILITY),
    input("gl_Normal", "vec3", Normal, VERTEX, COMPATIBILITY),
    input("gl_Color", "vec4", Color, VERTEX.and(FRAGMENT), COMPATIBILITY),
    input("gl_SecondaryColor", "vec4", SecondaryColor, VERTEX.and(FRAGMENT), COMPATIBILITY),
    input("gl_FogCoord", "float", FogCoord, VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord0", "vec4", MultiTexCoord(0), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord1", "vec4", MultiTexCoord(1), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord2", "vec4", MultiTexCoord(2), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord3", "vec4", MultiTexCoord(3), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord4", "vec4", MultiTexCoord(4), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord5", "vec4", MultiTexCoord(5), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord6", "vec4", MultiTexCoord(6), VERTEX, COMPATIBILITY),
    input("gl_MultiTexCoord7", "vec4", MultiTexCoord(7), VERTEX, COMPATIBILITY),
    input("gl_VertexID", "int", VertexId, VERTEX, INTEGERS),
    input("gl_InstanceID", "int", InstanceId, VERTEX,
          Gate::new(140, 300, &[ARB_draw_instanced, EXT_draw_instanced, EXT_gpu_shader4])),
    input("gl_InstanceIDARB", "int", InstanceId, VERTEX, Gate::only(&[ARB_draw_instanced])),
    input("gl_InstanceIDEXT", "int", InstanceId, VERTEX, Gate::only(&[EXT_draw_instanced])),
    input("gl_BaseVertex", "int", BaseVertex, VERTEX, GLSL_460),
    input("gl_BaseInstance", "int", BaseInstance, VERTEX, GLSL_460),
    input("gl_DrawID", "int", DrawId, VERTEX, GLSL_460),
    input("gl_BaseVertexARB", "int", BaseVertex, VERTEX, DRAW_PARAMETERS),
    input("gl_BaseInstanceARB", "int", BaseInstance, VERTEX, DRAW_PARAMETERS),
    input("gl_DrawIDARB", "int", DrawId, VERTEX, DRAW_PARAMETERS),
    input("gl_ViewID_OVR", "uint", ViewId, VERTEX.and(FRAGMENT), MULTIVIEW),
    output("gl_Layer", "int", Layer, VERTEX, Gate::only(&[AMD_vertex_shader_layer])),
    output("gl_ViewportIndex", "int", ViewportIndex, VERTEX, Gate::only(&[AMD_vertex_shader_viewport_index])),
    output("gl_Layer", "int", Layer, VERTEX.and(EVALUATION), Gate::only(&[ARB_shader_viewport_layer_array])),
    output("gl_ViewportIndex", "int", ViewportIndex, VERTEX.and(EVALUATION),
           Gate::only(&[ARB_shader_viewport_layer_array])),

    input("gl_PatchVerticesIn", "int", PatchVerticesIn, TESSELLATION_STAGES, ALWAYS),
    input("gl_PrimitiveID", "int", PrimitiveId, TESSELLATION_STAGES, ALWAYS),
    input("gl_InvocationID", "int", InvocationId, CONTROL, ALWAYS),
    output("gl_TessLevelOuter", "float", TessLevelOuter, CONTROL, ALWAYS).array(|_| 4),
    output("gl_TessLevelInner", "float", TessLevelInner, CONTROL, ALWAYS).array(|_| 2),
    output("gl_BoundingBox", "vec4", BoundingBox, CONTROL, Gate::new(0, 320, &[ARB_ES3_2_compatibility])).array(|_| 2),
    output("gl_BoundingBoxEXT", "vec4", BoundingBox, CONTROL, Gate::only(&[EXT_primitive_bounding_box])).array(|_| 2),
    output("gl_BoundingBoxOES", "vec4", BoundingBox, CONTROL, Gate::only(&[OES_primitive_bounding_box])).array(|_| 2),
    input("gl_TessLevelOuter", "float", TessLevelOuter, EVALUATION, ALWAYS).array(|_| 4),
    input("gl_TessLevelInner", "float", TessLevelInner, EVALUATION, ALWAYS).array(|_| 2),
    input("gl_TessCoord", "vec3", TessCoord, EVALUATION, ALWAYS),

    input("gl_PrimitiveIDIn", "int", PrimitiveId, GEOMETRY_STAGE, ALWAYS),
    input("gl_InvocationID", "int", InvocationId, GEOMETRY_STAGE, Gate::new(400, 310, &[ARB_gpu_shader5])),
    output("gl_PrimitiveID", "int", PrimitiveId, GEOMETRY_STAGE, ALWAYS),
    output("gl_Layer", "int", Layer, GEOMETRY_STAGE, ALWAYS),
    output("gl_ViewportIndex", "int", ViewportIndex, GEOMETRY_STAGE, VIEWPORT_ARRAY),

    input("gl_FragCoord", "vec4", FragCoord, FRAGMENT, ALWAYS),
    input("gl_FrontFacing", "bool", FrontFacing, FRAGMENT, ALWAYS),
    input("gl_PointCoord", "vec2", PointCoord, FRAGMENT, Gate::new(120, 100, &[])),
    input("gl_TexCoord", "vec4", TexCoord, FRAGMENT, COMPATIBILITY).open_array(),
    input("gl_FogFragCoord", "float", FogFragCoord, FRAGMENT, COMPATIBILITY),
    input("gl_ClipDistance", "float", ClipDistance, FRAGMENT, CLIP_DISTANCE_INPUT).open_array(),
    input("gl_CullDistance", "float", CullDistance, FRAGMENT, CULL_DISTANCE).open_array(),
    input("gl_PrimitiveID", "int", PrimitiveId, FRAGMENT,
          Gate::new(150, 320, &[EXT_gpu_shader4, EXT_geometry_shader, OES_geometry_shader])),
    input("gl_Layer", "int", Layer, FRAGMENT,
          Gate::new(430, 320, &[ARB_fragment_layer_viewport, EXT_geometry_shader, OES_geometry_shader])),
    input("gl_ViewportIndex", "int", ViewportIndex, FRAGMENT,
          Gate::new(430, 0, &[ARB_fragment_layer_viewport, OES_viewport_array])),
    input("gl_SampleID", "int", SampleId, FRAGMENT, SAMPLE_VARIABLES),
    input("gl_SamplePosition", "vec2", SamplePosition, FRAGMENT, SAMPLE_VARIABLES),
    input("gl_SampleMaskIn", "int", SampleMask, FRAGMENT, Gate::new(400, 320, &[ARB_gpu_shader5, OES_sample_variables]))
        .array(|limits| limits.max_samples.div_ceil(32)),
    input("gl_HelperInvocation", "bool", HelperInvocation, FRAGMENT, Gate::new(450, 310, &[ARB_ES3_1_compatibility])),
    input("gl_LastFragData", "vec4", LastFragData, FRAGMENT, FRAMEBUFFER_FETCH.removed_in(140))
        .array(|limits| limits.max_draw_buffers),
    output("gl_FragColor", "vec4", FragColor, FRAGMENT, FRAGMENT_COLOR),
    output("gl_FragData", "vec4", FragData, FRAGMENT, FRAGMENT_COLOR).array(|limits| limits.max_draw_buffers),
    output("gl_SecondaryFragColorEXT", "vec4", SecondaryFragColor, FRAGMENT, DUAL_SOURCE),
    output("gl_SecondaryFragDataEXT", "vec4", SecondaryFragData, FRAGMENT, DUAL_SOURCE)
        .array(|limits| limits.max_dual_source_draw_buffers),
    output("gl_FragDepth", "float", FragDepth, FRAGMENT, Gate::new(110, 300, &[])),
    output("gl_FragDepthEXT", "float", FragDepth, FRAGMENT, Gate::only(&[EXT_frag_depth])),
    output("gl_FragStencilRefARB", "int", FragStencilRef, FRAGMENT, Gate::only(&[ARB_shader_stencil_export])),
    output("gl_FragStencilRefAMD", "int", FragStencilRef, FRAGMENT, Gate::only(&[AMD_shader_stencil_export])),
    output("gl_SampleMask", "int", SampleMask, FRAGMENT, SAMPLE_VARIABLES).array(|limits| limits.max_samples.div_ceil(32)),

    input("gl_NumWorkGroups", "uvec3", NumWorkGroups, COMPUTE_STAGE, ALWAYS),
    input("gl_WorkGroupID", "uvec3", WorkGroupId, COMPUTE_STAGE, ALWAYS),
    input("gl_LocalInvocationID", "uvec3", LocalInvocationId, COMPUTE_STAGE, ALWAYS),
    input("gl_GlobalInvocationID", "uvec3", GlobalInvocationId, COMPUTE_STAGE, ALWAYS),
    input("gl_LocalInvocationIndex", "uint", LocalInvocationIndex, COMPUTE_STAGE, ALWAYS),
    input("gl_LocalGroupSizeARB", "uvec3", LocalGroupSize, COMPUTE_STAGE, Gate::only(&[ARB_compute_variable_group_size])),

    input("gl_NumSubgroups", "uint", NumSubgroups, COMPUTE_STAGE, SUBGROUPS),
    input("gl_SubgroupID", "uint", SubgroupId, COMPUTE_STAGE, SUBGROUPS),
    input("gl_SubgroupSize", "uint", SubgroupSize, EVERYWHERE, SUBGROUPS),
    input("gl_SubgroupInvocationID", "uint", SubgroupInvocation, EVERYWHERE, SUBGROUPS),
    input("gl_SubgroupEqMask", "uvec4", SubgroupEqMask, EVERYWHERE, SUBGROUP_BALLOT),
    input("gl_SubgroupGeMask", "uvec4", SubgroupGeMask, EVERYWHERE, SUBGROUP_BALLOT),
    input("gl_SubgroupGtMask", "uvec4", SubgroupGtMask, EVERYWHERE, SUBGROUP_BALLOT),
    input("gl_SubgroupLeMask", "uvec4", SubgroupLeMask, EVERYWHERE, SUBGROUP_BALLOT),
    input("gl_SubgroupLtMask", "uvec4", SubgroupLtMask, EVERYWHERE, SUBGROUP_BALLOT),
    input("gl_SubGroupSizeARB", "uint", SubgroupSize, EVERYWHERE, BALLOT),
    input("gl_SubGroupInvocationARB", "uint", SubgroupInvocation, EVERYWHERE, BALLOT),
    input("gl_SubGroupEqMaskARB", "uint64_t", SubgroupEqMask, EVERYWHERE, BALLOT),
    input("gl_SubGroupGeMaskARB", "uint64_t", SubgroupGeMask, EVERYWHERE, BALLOT),
    input("gl_SubGroupGtMaskARB", "uint64_t", SubgroupGtMask, EVERYWHERE, BALLOT),
    input("gl_SubGroupLeMaskARB", "uint64_t", SubgroupLeMask, EVERYWHERE, BALLOT),
    input("gl_SubGroupLtMaskARB", "uint64_t", SubgroupLtMask, EVERYWHERE, BALLOT),
];

fn is_available(row: &Row, language: &Language) -> bool {
    let gate = match (row.builtin, language.stage) {
        (PointSize, Stage::Geometry) => {
            Gate::new(110, 0, &[EXT_geometry_point_size, OES_geometry_point_size])
        }
        (PointSize, Stage::TessControl | Stage::TessEvaluation) => {
            Gate::new(110, 0, &[EXT_tessellation_point_size, OES_tessellation_point_size])
        }
        (LastFragData, _) if language.has(&GLSL_130) => NEVER,
        _ => row.gate,
    };
    language.has(&gate)
}

fn in_stage<'a>(name: &'a str, stage: Stage) -> impl Iterator<Item = &'static Row> + use<'a> {
    PER_VERTEX
        .iter()
        .chain(OTHERS)
        .filter(move |row| row.name == name && row.stages.contains(stage))
}

/// The built-in input or output that `name` means on its own.
pub fn find(name: &str, language: &Language) -> Option<&'static Row> {
    in_stage(name, language.stage).find(|row| is_available(row, language))
}

/// The same by its meaning, in any version.
pub fn of_stage(builtin: BuiltinVariable, storage: Storage, stage: Stage) -> Option<&'static Row> {
    let is_it =
        |row: &&Row| (row.builtin, row.storage) == (builtin, storage) && row.stages.contains(stage);
    PER_VERTEX.iter().chain(OTHERS).find(is_it)
}

/// A member of `gl_PerVertex`, described as an output.
pub fn per_vertex_member(name: &str, language: &Language) -> Option<&'static Row> {
    let fragment = language.stage == Stage::Fragment;
    // A fragment shader's block has only its interpolated built-ins, with the two-sided colours already chosen.
    let in_fragment_block = |row: &&Row| {
        matches!(
            row.builtin,
            Color | SecondaryColor | TexCoord | FogFragCoord | ClipDistance | CullDistance
        )
    };
    match fragment {
        true => find(name, language).filter(in_fragment_block),
        false => PER_VERTEX.iter().find(|row| row.name == name && is_available(row, language)),
    }
}

/// Why a built-in variable of some other version is missing here.
pub fn explain_absence(name: &str, language: &Language) -> Option<String> {
    in_stage(name, language.stage)
        .next()
        .map(|row| language.explain(&format!("`{name}`"), &row.gate))
}

/// The largest size of an implicitly sized built-in array, and the constant that tells it.
pub fn largest_size(builtin: BuiltinVariable, limits: &Limits) -> Option<(u32, &'static str)> {
    match builtin {
        TexCoord => Some((limits.max_texture_coords, "gl_MaxTextureCoords")),
        ClipDistance => Some((limits.max_clip_distances, "gl_MaxClipDistances")),
        CullDistance => Some((limits.max_cull_distances, "gl_MaxCullDistances")),
        _ => None,
    }
}
