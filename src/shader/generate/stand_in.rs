//! Shaders for the stages that GL lets a program leave out but Vulkan or the emulation needs.

use super::{Pipeline, last_vertex_stage};
use crate::shader::Stage;
use crate::shader::ir::{
    BuiltinVariable, Expression, ExpressionKind, Function, Shader, Statement, Storage, Type,
    Variable, VariableId,
};
use crate::shader::link::{LinkedStage, Place};

pub fn missing_stages(pipeline: Pipeline) -> Vec<LinkedStage> {
    let stage = |stage: Stage| pipeline.stages[stage as usize];
    let (key, mut missing) = (pipeline.key, Vec::new());
    if let (None, Some(evaluation)) = (stage(Stage::TessControl), stage(Stage::TessEvaluation)) {
        missing.push(control_shader(evaluation, key.patch_vertices.max(1).into()));
    }
    if let (Some(producer), None) = (last_vertex_stage(pipeline.stages), stage(Stage::Fragment))
        && (pipeline.discarding_clip_planes() != 0
            || key.depth_clamp
            || key.polygon_stipple
            || key.wide_lines
            || key.line_stipple)
    {
        let shader = Shader::new(Stage::Fragment, producer.shader.version);
        missing.push(with_main(shader, Vec::new(), producer));
    }
    missing
}

/// Copies each vertex's inputs. Lowering adds the default tessellation levels.
fn control_shader(evaluation: &LinkedStage, vertices: u32) -> LinkedStage {
    let mut shader = Shader::new(Stage::TessControl, evaluation.shader.version);
    shader.layout.patch_vertices = Some(vertices);
    let mut invocation = Variable::new("gl_InvocationID", Type::INT, Storage::Input);
    invocation.builtin = Some(BuiltinVariable::InvocationId);
    let invocation = shader.add_variable(invocation);
    let mut body = Vec::new();
    for input in &evaluation.shader.variables {
        let copied = input.storage == Storage::Input && input.qualifiers.per_vertex;
        let Some(ty) = input.ty.element().filter(|_| copied && input.usage.used) else { continue };
        let output = Variable {
            storage: Storage::Output,
            ty: ty.clone().array(Some(vertices)),
            ..input.clone()
        };
        let [output, input] = [output, input.clone()].map(|variable| {
            let id = shader.add_variable(variable);
            let element = ExpressionKind::Index(named(&shader, id), named(&shader, invocation));
            Box::new(Expression::new(ty.clone(), element))
        });
        let copy = ExpressionKind::Assign(None, output, input);
        body.push(Statement::Expression(Expression::new(ty, copy)));
    }
    with_main(shader, body, evaluation)
}

fn named(shader: &Shader, id: VariableId) -> Box<Expression> {
    Box::new(Expression::new(shader[id].ty.clone(), ExpressionKind::Variable(id)))
}

fn with_main(mut shader: Shader, body: Vec<Statement>, neighbour: &LinkedStage) -> LinkedStage {
    shader.add_function(Function {
        name: "main".into(),
        return_type: Type::Void,
        parameters: Vec::new(),
        body: Some(body),
        subroutine_types: Vec::new(),
        subroutine_index: None,
    });
    LinkedStage {
        places: vec![Place::None; shader.variables.len()],
        shader,
        subroutines: Vec::new(),
        feedback: None,
        program: neighbour.program.clone(),
    }
}
