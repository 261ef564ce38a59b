//! The rules for a stage as a whole: its layout declarations and its built-in variables.

use super::declaration::join_optional;
use super::{LinkOptions, LinkResult};
use crate::shader::ir::{
    BuiltinFunction, BuiltinVariable, ExpressionKind, Name, Primitive, Shader, Spacing, Stage,
    StageLayout, Storage, Type, Variable,
};

pub(super) fn find_builtin(
    shader: &Shader,
    storage: Storage,
    builtin: BuiltinVariable,
) -> Option<&Variable> {
    shader.variables.iter().find(|found| found.builtin == Some(builtin) && found.storage == storage)
}

/// The member names of the shader's redeclaration of `gl_PerVertex`.
pub(super) fn per_vertex_members(shader: &Shader, storage: Storage) -> Option<&[Name]> {
    let layout = &shader.layout;
    if storage == Storage::Input { &layout.per_vertex_input } else { &layout.per_vertex_output }
        .as_deref()
}

pub(super) fn is_per_vertex_member(variable: &Variable) -> bool {
    use BuiltinVariable::*;
    matches!(
        variable.builtin,
        Some(Position | PointSize | ClipDistance | CullDistance | ClipVertex | TexCoord)
            | Some(
                FrontColor | BackColor | FrontSecondaryColor | BackSecondaryColor | FogFragCoord
            )
    )
}

/// Whether the shader uses `gl_PerVertex` as it is predeclared.
pub(super) fn uses_implicit_per_vertex(shader: &Shader, storage: Storage) -> bool {
    let is_use = |v: &Variable| v.storage == storage && v.usage.used && is_per_vertex_member(v);
    per_vertex_members(shader, storage).is_none() && shader.variables.iter().any(is_use)
}

pub(super) fn merge_layouts(shaders: &[&Shader]) -> LinkResult<StageLayout> {
    let mut into = StageLayout::default();
    for shader in shaders {
        let other = &shader.layout;
        let agreements = [
            ("input primitive", join_optional(&mut into.input_primitive, &other.input_primitive)),
            (
                "output primitive",
                join_optional(&mut into.output_primitive, &other.output_primitive),
            ),
            ("num_views", join_optional(&mut into.views, &other.views)),
            ("max_vertices", join_optional(&mut into.max_vertices, &other.max_vertices)),
            ("invocations", join_optional(&mut into.invocations, &other.invocations)),
            ("vertices", join_optional(&mut into.patch_vertices, &other.patch_vertices)),
            ("spacing", join_optional(&mut into.spacing, &other.spacing)),
            ("vertex order", join_optional(&mut into.clockwise, &other.clockwise)),
            ("local size", join_optional(&mut into.local_size, &other.local_size)),
            ("gl_FragDepth layout", join_optional(&mut into.depth, &other.depth)),
            ("interlock", join_optional(&mut into.interlock, &other.interlock)),
            ("gl_in", join_optional(&mut into.per_vertex_input, &other.per_vertex_input)),
            ("gl_PerVertex", join_optional(&mut into.per_vertex_output, &other.per_vertex_output)),
        ];
        for (what, agree) in agreements {
            require!(agree, "the {} shaders declare {what} differently", shader.stage);
        }
        into.point_mode |= other.point_mode;
        into.local_size_variable |= other.local_size_variable;
        into.early_fragment_tests |= other.early_fragment_tests;
        into.post_depth_coverage |= other.post_depth_coverage;
        into.origin_upper_left |= other.origin_upper_left;
        into.pixel_center_integer |= other.pixel_center_integer;
        into.declares_xfb |= other.declares_xfb;
        into.blend_support |= other.blend_support;
        for &(buffer, stride) in &other.xfb_strides {
            match into.xfb_strides.iter().find(|known| known.0 == buffer) {
                Some(known) => require!(known.1 == stride, "buffer {buffer} has two xfb_strides"),
                None => into.xfb_strides.push((buffer, stride)),
            }
        }
    }
    check_frag_coord(shaders)?;
    shaders.iter().try_for_each(|shader| check_redeclarations(shader, &into))?;
    Ok(into)
}

/// The shaders that name `gl_FragCoord` must all redeclare it alike, or none of them.
fn check_frag_coord(shaders: &[&Shader]) -> LinkResult {
    let mut forms = shaders.iter().filter_map(|shader| {
        let variable = find_builtin(shader, Storage::Input, BuiltinVariable::FragCoord)?;
        let layout = &shader.layout;
        Some((variable.usage.redeclared, layout.origin_upper_left, layout.pixel_center_integer))
    });
    let first = forms.next();
    require!(
        forms.all(|form| Some(form) == first),
        "the fragment shaders declare gl_FragCoord differently"
    );
    Ok(())
}

/// A redeclaration in one shader of a stage must be repeated in the others that use the variable.
fn check_redeclarations(shader: &Shader, merged: &StageLayout) -> LinkResult {
    let layout = &shader.layout;
    let depth = find_builtin(shader, Storage::Output, BuiltinVariable::FragDepth);
    require!(
        !depth.is_some_and(|depth| depth.usage.written) || layout.depth == merged.depth,
        "every fragment shader that writes gl_FragDepth must redeclare it if one does"
    );
    for (storage, members) in
        [(Storage::Input, &merged.per_vertex_input), (Storage::Output, &merged.per_vertex_output)]
    {
        require!(
            members.is_none() || !uses_implicit_per_vertex(shader, storage),
            "every {} shader that uses gl_PerVertex must redeclare it if one does",
            shader.stage
        );
    }
    Ok(())
}

/// Requires the layout declarations that the stage needs, and fills in the defaults of the others.
pub(super) fn complete(shader: &mut Shader, options: &LinkOptions) -> LinkResult {
    let stage = shader.stage;
    let layout = &mut shader.layout;
    let needs = |what: &str, declared: bool| {
        require!(declared, "no {stage} shader declares {what}");
        Ok(())
    };
    match stage {
        Stage::Vertex => {}
        Stage::Fragment => check_interlock(shader)?,
        Stage::TessControl => needs("the number of vertices", layout.patch_vertices.is_some())?,
        Stage::TessEvaluation => {
            needs("a primitive mode", layout.input_primitive.is_some())?;
            layout.spacing.get_or_insert(Spacing::Equal);
            layout.clockwise.get_or_insert(false);
        }
        Stage::Geometry => {
            needs("an input primitive", layout.input_primitive.is_some())?;
            needs("an output primitive", layout.output_primitive.is_some())?;
            needs("max_vertices", layout.max_vertices.is_some())?;
            layout.invocations.get_or_insert(1);
            check_streams(shader, options)?;
        }
        Stage::Compute => {
            needs("a local size", layout.local_size.is_some() || layout.local_size_variable)?;
            require!(
                layout.local_size.is_none() || !layout.local_size_variable,
                "the local size is declared both fixed and variable"
            );
        }
    }
    Ok(())
}

/// A shader has one critical section, with the default order unless it declares one, or has none.
fn check_interlock(shader: &mut Shader) -> LinkResult {
    use BuiltinFunction::{BeginInterlock, EndInterlock};
    let mut calls = Vec::new();
    for statement in shader.statements() {
        statement.walk(&mut |call| {
            if let ExpressionKind::Builtin(end @ (BeginInterlock | EndInterlock), _) = call.kind {
                calls.push(end);
            }
        });
    }
    require!(
        calls.is_empty() || calls == [BeginInterlock, EndInterlock],
        "an interlock must begin once, and then end once"
    );
    let order = shader.layout.interlock.unwrap_or_default();
    shader.layout.interlock = (!calls.is_empty()).then_some(order);
    Ok(())
}

fn check_streams(shader: &Shader, options: &LinkOptions) -> LinkResult {
    use BuiltinFunction::{EmitStreamVertex, EndStreamPrimitive};
    let mut streams = Vec::new();
    for statement in shader.statements() {
        statement.walk(&mut |call| {
            if let ExpressionKind::Builtin(EmitStreamVertex | EndStreamPrimitive, list) = &call.kind
            {
                streams.extend(list[0].as_integer());
            }
        });
    }
    let limit = options.limits.max_vertex_streams;
    for stream in streams {
        require!((0..limit.into()).contains(&stream), "stream {stream} is not one of the {limit}");
        require!(
            stream == 0 || shader.layout.output_primitive == Some(Primitive::Points),
            "a geometry shader that emits to stream {stream} must output points"
        );
    }
    Ok(())
}

/// The rules about which built-in outputs a stage writes.
pub(super) fn check_builtins(shader: &Shader, options: &LinkOptions) -> LinkResult {
    use BuiltinVariable::*;
    let stage = shader.stage;
    let written = |builtin| {
        find_builtin(shader, Storage::Output, builtin).filter(|found| found.usage.written)
    };
    let needs_position = stage == Stage::Vertex && !shader.version.at_least(140, 100);
    let records = !options.requests.feedback_varyings.is_empty();
    require!(
        !needs_position || records || options.lenient || written(Position).is_some(),
        "a {} vertex shader must write gl_Position",
        shader.version
    );
    let is_user_output = |variable: &Variable| {
        variable.storage == Storage::Output && variable.builtin.is_none() && variable.usage.written
    };
    let colors = [
        written(FragColor).is_some(),
        written(FragData).is_some(),
        shader.variables.iter().any(is_user_output),
    ];
    require!(
        colors.iter().filter(|&&kind| kind).count() <= 1,
        "a fragment shader may write only one of gl_FragColor, gl_FragData and its own outputs"
    );
    require!(
        written(ClipVertex).is_none() || written(ClipDistance).or(written(CullDistance)).is_none(),
        "the {stage} shader writes gl_ClipVertex and also gl_ClipDistance or gl_CullDistance"
    );
    let length = |builtin| {
        written(builtin).map_or(0, |variable| match &variable.ty {
            Type::Array(element, _) if variable.qualifiers.per_vertex => element.element_count(),
            ty => ty.element_count(),
        })
    };
    let limit = options.limits.max_combined_clip_and_cull_distances;
    require!(
        length(ClipDistance).saturating_add(length(CullDistance)) <= limit,
        "the {stage} shader has more than {limit} clip and cull distances"
    );
    Ok(())
}
